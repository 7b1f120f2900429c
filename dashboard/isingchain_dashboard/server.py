"""Serving the dashboard, to this machine or to a classroom."""

import errno
import gc
import ipaddress
import socket
import sys
import webbrowser
from collections.abc import Sequence
from functools import partial

import panel as pn
import psutil
from bokeh.settings import settings as bokeh_settings
from panel.io.resources import BASE_TEMPLATE
from panel.io.server import Server, get_server

from isingchain import IsingError

from . import assets
from .app import Dashboard
from .pages.lessons.library import Library
from .ui.frame import Frame

DEFAULT_PORT = 5006
LOOPBACK = "127.0.0.1"
_PORTS_TRIED = 50
_TEMPLATE = BASE_TEMPLATE.environment.from_string(
    assets.text("ui/page.html"), {"page": BASE_TEMPLATE}
)


def serve(
    port: int | None,
    browser: bool,
    classroom: bool,
    library: Library,
    address: str | None = None,
    origins: Sequence[str] = (),
) -> None:
    """Runs until interrupted. Without a `port`, takes the first free one from the default up."""
    address = address or ("0.0.0.0" if classroom else LOOPBACK)
    everywhere = address == "0.0.0.0"
    hosts = network_addresses() if everywhere else [address]
    _warm_up(library)
    candidates = [port] if port else range(DEFAULT_PORT, DEFAULT_PORT + _PORTS_TRIED)
    for candidate in candidates:
        joins = [f"http://{host}:{candidate}/" for host in hosts] if classroom else []
        page = partial(_page, library, joins[0] if joins and not origins else "")
        allowed = [*allowed_origins(hosts, candidate, classroom), *origins]
        server = _listen(page, address, candidate, allowed)
        if server:
            break
    else:
        busy = f"Port {port} is" if port else f"Ports {DEFAULT_PORT} to {candidate} are"
        raise IsingError(f"{busy} in use. Stop what runs there, or choose another with --port.")

    here = f"http://{LOOPBACK if everywhere else address}:{candidate}/"
    print(f"isingchain is at {here}  (Ctrl+C stops it)", flush=True)
    for join in joins:
        print(f"Students join at {join}  (Share > Show QR code)", flush=True)
    if classroom and not joins:
        print("This machine is on no network, so nobody else can join.", flush=True)
    server.start()
    if browser:
        server.io_loop.run_in_executor(None, webbrowser.open, here)
    server.io_loop.start()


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
    sys.setswitchinterval(0.001)  # how long a job may keep a slider's request waiting
