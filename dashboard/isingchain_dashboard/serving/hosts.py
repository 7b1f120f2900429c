"""The names by which the server is reached, and the refusal of all others.

Any web site can point a name of its own at this machine, and its pages then count as ours in the
browser. Only the name in the request tells them apart.
"""

import ipaddress
import re
import socket
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from bokeh.server.util import match_host
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import RequestHandler

from isingchain import IsingError

from .adapters import network_addresses

LOOPBACK = "127.0.0.1"
EVERYWHERE = "0.0.0.0"
EVERYWHERE_IPV6 = "::"
_HOST_AND_PORT = re.compile(r"(?P<name>\[[0-9a-f:.]+\]|[\w*.-]+)(:(?P<port>\d{1,5}))?", re.ASCII)
_LONGEST_NAME = 253  # characters, as in the DNS


def url(host: str, port: int) -> str:
    """Write the address of the page, with the brackets that an IPv6 host needs."""
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def from_here(address: str) -> str:
    """Give the host at which this machine reaches a server that listens on `address`."""
    return {EVERYWHERE: LOOPBACK, EVERYWHERE_IPV6: "::1"}.get(address, address)


def from_outside(address: str) -> list[str]:
    """List the hosts at which other machines reach that server, the likeliest first."""
    if address == EVERYWHERE:
        return network_addresses(socket.AF_INET)
    if address == EVERYWHERE_IPV6:
        return network_addresses(socket.AF_INET6)
    return [address]


def split(host: str) -> tuple[str, int | None]:
    """Split HOST[:PORT] into the name and the port. The name is empty if that is malformed."""
    found = _HOST_AND_PORT.fullmatch(host.lower())
    if not found:
        return "", None
    name = found["name"].strip("[]").removesuffix(".")
    return name, int(found["port"]) if found["port"] else None


@dataclass(frozen=True)
class Names:
    """The names to which the server answers."""

    own: Sequence[str]  # of this machine
    origins: Sequence[str]  # given by --origin, perhaps with * for a part

    @classmethod
    def of(cls, address: str, classroom: bool, origins: Sequence[str]) -> "Names":
        """Collect the names that the options of `isingchain serve` allow."""
        for origin in origins:
            if not split(origin)[0]:
                raise IsingError(
                    f"--origin cannot be “{origin}”. Give HOST or HOST:PORT, "
                    "as in ising.example.edu, without http:// or a path."
                )
        own = ["localhost", LOOPBACK, "::1", address.lower()]
        if classroom:
            machine = socket.gethostname().lower()
            short = machine.partition(".")[0]
            own += [machine, short, f"{short}.local"]
        return cls(own, [split(origin)[0] for origin in origins])

    def refused(self, host: str, origin: str | None) -> str | None:
        """Find the name that bars a request with these Host and Origin headers, if one does."""
        name, port = split(host)
        if not (name in self.own or _is_numeric(name) or self._is_origin(name)):
            return name
        if origin is None:
            return None
        _, _, page = origin.partition("://")  # the host of the page that made the request
        if page.lower() == host.lower():
            return None
        # A proxy may rewrite Host. Any other page on another port is another program's.
        page_name, page_port = split(page)
        if self._is_origin(page_name) or (page_name in self.own and page_port == port):
            return None
        return page_name

    def _is_origin(self, name: str) -> bool:
        return any(name == origin or match_host(name, origin) for origin in self.origins)


def _is_numeric(name: str) -> bool:
    """Tell whether a name is an IP address.

    All are allowed: no web site can point one elsewhere, and a laptop's changes with its network.
    """
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


class Unlisted(Matcher):
    """Matches a request, for a page or a websocket, that `Refusal` must answer."""

    def __init__(self, names: Names) -> None:
        self._names = names

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        name = self._names.refused(request.host, request.headers.get("Origin"))
        if name is None:
            return None
        return {"target_kwargs": {"name": name[:_LONGEST_NAME]}}


class Refusal(RequestHandler):
    """Refuses a request, and says how to allow the name that barred it."""

    def initialize(self, name: str) -> None:
        self._name = name

    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.finish(_announce(self._name))


@lru_cache(maxsize=256)  # so the console is told once for each name
def _announce(name: str) -> str:
    """Print the refusal of a name in the terminal, and return its words."""
    message = (
        f"isingchain does not answer to the name “{name or '?'}”. "
        f"If that name is yours, start the server with --origin {name or 'NAME'}\n"
    )
    print(message, end="", file=sys.stderr, flush=True)
    return message
