"""Serving the dashboard, to this machine or to a classroom."""

import errno
import gc
import ipaddress
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import panel as pn
import psutil
from bokeh.settings import settings as bokeh_settings
from panel.io.resources import BASE_TEMPLATE
from panel.io.server import Server, get_server

from isingchain import IsingError

from .. import assets
from ..pages.app import Dashboard
from ..pages.lessons.library import Library
from ..ui.frame import Frame
from .workers import Worker, share_visits

DEFAULT_PORT = 5006
LOOPBACK = "127.0.0.1"
EVERYWHERE = "0.0.0.0"
_PORTS_TRIED = 50
_TEMPLATE = BASE_TEMPLATE.environment.from_string(
    assets.text("ui/page.html"), {"page": BASE_TEMPLATE}
)


@dataclass(frozen=True)
class Site:
    """What every process of one server has in common."""

    library: Library
    address: str
    classroom: bool = False
    origins: Sequence[str] = ()

    @property
    def hosts(self) -> list[str]:
        return network_addresses() if self.address == EVERYWHERE else [self.address]

    def join_addresses(self, port: int) -> list[str]:
        return [f"http://{host}:{port}/" for host in self.hosts] if self.classroom else []

    def listen(self, ports: range, front_port: int | None = None) -> Server:
        """A server on the first free port. Links name `front_port`, or else that same port."""
        _warm_up(self.library)
        for port in ports:
            joins = [] if self.origins else self.join_addresses(front_port or port)
            page = partial(_page, self.library, joins[0] if joins else "")
            allowed = [*allowed_origins(self.hosts, port, self.classroom), *self.origins]
            if server := _listen(page, self.address, port, allowed):
                return server
        busy = f"Port {ports[0]} is" if len(ports) == 1 else f"Ports {ports[0]} to {ports[-1]} are"
        raise IsingError(f"{busy} in use. Stop what runs there, or choose another with --port.")


def serve(site: Site, port: int | None, browser: bool, processes: int = 1) -> None:
    """Runs until interrupted. Without a `port`, takes the first free one from the default up."""
    server = site.listen(range(port, port + 1) if port else _ports_from(DEFAULT_PORT))
    if processes > 1:
        further = partial(site.listen, _ports_from(server.port + 1), server.port)
        share_visits(server, [Worker(further) for _ in range(processes - 1)])

    here = f"http://{LOOPBACK if site.address == EVERYWHERE else site.address}:{server.port}/"
    lines = [f"isingchain is at {here}  (Ctrl+C stops it)"]
    joins = site.join_addresses(server.port)
    lines += [f"Students join at {join}  (Share > Show QR code)" for join in joins]
    if site.classroom and not joins:
        lines.append("This machine is on no network, so nobody else can join.")
    if processes > 1:
        lines.append(f"{processes} processes share the users, on this port and the next free ones.")
    print("\n".join(lines), flush=True)
    server.start()
    if browser:
        threading.Thread(target=webbrowser.open, args=(here,), daemon=True).start()
    server.io_loop.start()


def _ports_from(first: int) -> range:
    return range(min(first, 65535), min(first + _PORTS_TRIED, 65536))


def network_addresses() -> list[str]:
    """This machine's IPv4 addresses on live networks, the likeliest for a classroom first."""
    live = {name for name, status in psutil.net_if_stats().items() if status.isup}
    found = [
        (name.startswith(("docker", "br-", "virbr", "vmnet", "vEthernet", "tun", "utun")), address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in live and entry.family == socket.AF_INET
        if not (address := ipaddress.IPv4Address(entry.address)).is_loopback
    ]
    found.sort(key=lambda pair: (pair[0], pair[1].is_link_local))
    return [str(address) for _, address in found]


def allowed_origins(hosts: Sequence[str], port: int, classroom: bool) -> list[str]:
    """The pages that may open a websocket. The list replaces Bokeh's own, and each needs a port."""
    machine = socket.gethostname().lower()
    names = [machine, f"{machine.partition('.')[0]}.local"] if classroom else []
    return [f"{host}:{port}" for host in dict.fromkeys(["localhost", LOOPBACK, *hosts, *names])]


def _listen(page: partial[Frame], address: str, port: int, origins: list[str]) -> Server | None:
    """The server, or None if the port is busy."""
    try:
        return get_server(
            lambda: page(),
            port=port,
            address=address,
            websocket_origin=origins,
            title="isingchain",
            location=False,
            liveness=True,
            check_unused_sessions_milliseconds=2000,
            unused_session_lifetime_milliseconds=10_000,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            return None
        raise IsingError(f"Cannot listen on {address}:{port}: {error.strerror}.") from None
    except ValueError as error:
        raise IsingError(f"Cannot allow that origin: {error}. Give HOST or HOST:PORT.") from None


def _page(library: Library, join_address: str) -> Frame:
    arguments = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    dashboard = Dashboard(arguments, library, join_address)
    pn.state.on_session_destroyed(lambda _: dashboard.close())
    pn.state.curdoc.template = _TEMPLATE
    return dashboard.frame


def _warm_up(library: Library) -> None:
    """Fills the caches before the first visit, and tunes the interpreter for many users."""
    Dashboard(library=library).close()
    pn.config.browser_info = False
    bokeh_settings.perform_document_validation = False  # a tenth of the cost of a visit
    gc.freeze()  # what is loaded by now need never be searched for garbage again
    gc.set_threshold(50_000)  # a visit makes many objects, nearly all of which it keeps
    sys.setswitchinterval(0.001)  # how long a job may keep a slider's request waiting
