"""Serving the dashboard, to this machine or to a classroom."""

import errno
import gc
import logging
import math
import sys
import threading
import webbrowser
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import panel as pn
from bokeh.settings import settings as bokeh_settings
from panel.io.server import Server, get_server
from tornado.routing import PathMatches, Rule
from tornado.websocket import WebSocketClosedError

from isingchain import IsingError

from ..pages.app import Dashboard
from ..pages.lessons.library import Library
from . import hosts
from .bundles import Bundle, Compressible
from .resuming import BrowserSocket, Connections, Resumable
from .visits import TOKEN_LIFETIME, Arrival, Visits
from .workers import Worker, WorkerGone, share_visits

DEFAULT_PORT = 5006
CLASS_SIZE = 32  # so many can join at once without waiting for their pages to be built
LINGER = 10_000  # milliseconds for which a visit outlives its tab
_PORTS_TRIED = 1000  # Windows reserves them by the hundred


@dataclass(frozen=True)
class Site:
    """What every process of one server has in common: the options of `isingchain serve`."""

    library: Library
    address: str
    classroom: bool = False
    origins: Sequence[str] = ()
    processes: int = 1
    expected_lesson: str = ""

    def join_addresses(self, port: int) -> list[str]:
        """List the links by which a class may join, the likeliest first."""
        if not self.classroom:
            return []
        return [hosts.url(host, port) for host in hosts.from_outside(self.address)]

    def listen(self, ports: range, front_port: int = 0) -> tuple[Server, Visits]:
        """Make this process's server, on the first free one of `ports`.

        `front_port` is the first process's port, which links name. It is 0 in that process itself.
        """
        names = hosts.Names.of(self.address, self.classroom, self.origins)
        _warm_up(self.library)
        # The visits need the port, so they are made after the server that will call them.
        server = _first_free(lambda: visits.build(), self.address, ports)
        join_address = self._join_address(front_port or server.port)
        visits = Visits(self.library, self._seats(), join_address, server.port, front_port)
        if self.expected_lesson:
            visits.announce(self.expected_lesson)
        _route(server, visits, names)
        logging.getLogger("asyncio").addFilter(_is_fault)
        server.io_loop.add_callback(visits.keep_stock)
        return server, visits

    def _seats(self) -> int:
        """The number of users for whom each process builds pages ahead."""
        expects_class = self.classroom or self.origins or self.expected_lesson
        return math.ceil(CLASS_SIZE / self.processes) if expects_class else 0

    def _join_address(self, port: int) -> str:
        """The address for copied links and the QR code, or "" to use the browser's own."""
        joins = self.join_addresses(port)
        return joins[0] if joins and not self.origins else ""


def serve(site: Site, port: int | None, browser: bool) -> None:
    """Serve the dashboard until interrupted, and open it in a browser if `browser` is true.

    Without a `port`, the first free one from the default up is taken.
    """
    ports = range(port, port + 1) if port else _ports_from(DEFAULT_PORT)
    server, visits = site.listen(ports)
    listen_further = partial(site.listen, _ports_from(server.port + 1), server.port)
    workers = [Worker(listen_further) for _ in range(site.processes - 1)]
    share_visits(visits, server.port, workers)

    here = hosts.url(hosts.from_here(site.address), server.port)
    print(_welcome(site, here, server.port), flush=True)
    server.start()
    if browser:
        threading.Thread(target=webbrowser.open, args=(here,), daemon=True).start()
    server.io_loop.start()


def _welcome(site: Site, here: str, port: int) -> str:
    """What the terminal says once the server listens."""
    lines = [f"isingchain is at {here}  (Ctrl+C stops it)"]
    joins = site.join_addresses(port)
    lines += [f"Students join at {join}  (Share > Show QR code)" for join in joins]
    if site.classroom and not joins:
        lines.append("This machine is on no network, so nobody else can join.")
    if site.processes > 1:
        lines.append(
            f"{site.processes} processes share the users, on this port and the next free ones."
        )
    return "\n".join(lines)


def _ports_from(first: int) -> range:
    """The ports to try, from `first` up."""
    return range(min(first, 65535), min(first + _PORTS_TRIED, 65536))


def _first_free(page: Callable[[], object], address: str, ports: range) -> Server:
    """Make a server of `page` on the first port that can be had, or say why none can."""
    causes = set()
    for port in ports:
        try:
            return get_server(
                page,
                port=port,
                address=address,
                title="isingchain",
                location=False,
                liveness=True,
                check_unused_sessions_milliseconds=LINGER // 5,
                unused_session_lifetime_milliseconds=LINGER,
                session_token_expiration=TOKEN_LIFETIME,
                compress_response=True,
                websocket_compression_level=1,
            )
        except PermissionError:
            causes.add("reserved by the system")
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise IsingError(
                    f"Cannot listen on the address “{address}”: {error.strerror}. "
                    "Give --address one of this machine's."
                ) from None
            causes.add("in use")
    which = f"Port {ports[0]} is" if len(ports) == 1 else f"Ports {ports[0]} to {ports[-1]} are"
    raise IsingError(f"{which} {' or '.join(sorted(causes))}. Choose another with --port.")


def _route(server: Server, visits: Visits, names: hosts.Names) -> None:
    """Put our routes before Bokeh's."""
    # Bokeh puts `extra_patterns` behind its own routes, where they would see none of these.
    application = server._tornado
    visits.context = application.applications["/"]
    page = {"visits": visits, "application_context": visits.context, "bokeh_websocket_path": "/ws"}
    connections = Connections(visits.context)
    server.io_loop.add_callback(connections.start_beating)
    rules = [
        Rule(hosts.Unlisted(names), hosts.Refusal),
        Rule(Compressible(), Bundle),
        Rule(Resumable(), BrowserSocket, {"connections": connections}),
        Rule(PathMatches(r"/gone/(\d{1,5})"), WorkerGone, {"visits": visits}),
        Rule(PathMatches("/"), Arrival, page),
    ]
    application.add_handlers(".*", rules)
    # The first rule has checked the origin. Bokeh's list knows neither tunnels nor IPv6.
    application.websocket_origins.add("*")


def _is_fault(record: logging.LogRecord) -> bool:
    """Tell whether to log this record. A write to a tab that has just closed is no fault."""
    return not (record.exc_info and record.exc_info[0] is WebSocketClosedError)


def _warm_up(library: Library) -> None:
    """Fill the caches before the first visit, and tune the interpreter for many users."""
    Dashboard(library=library).close()
    pn.config.browser_info = False
    bokeh_settings.perform_document_validation = False  # a tenth of the cost of a visit
    bokeh_settings.compression_level = 0  # of each array; the websocket compresses the whole
    gc.freeze()  # what is loaded by now need never be searched for garbage again
    gc.set_threshold(50_000)  # a visit makes many objects, nearly all of which it keeps
    sys.setswitchinterval(0.001)  # how long a job may keep a slider's request waiting
