"""More processes for a class, each on a port of its own.

A visit lives in one process. The first keeps the address that students know; once it has a few
users, it sends each newcomer to the process with the fewest.
"""

import multiprocessing
from collections.abc import Callable
from typing import Any

from panel.io.server import Server
from tornado.httputil import HTTPServerRequest
from tornado.ioloop import PeriodicCallback
from tornado.routing import Matcher, Rule
from tornado.web import RequestHandler

_FEW_USERS = 6  # up to this many stay with the first process
_REPORT_EVERY = 2000  # milliseconds


class Worker:
    """A further process, which runs `listen` to make its server."""

    def __init__(self, listen: Callable[[], Server]) -> None:
        context = multiprocessing.get_context("spawn")
        self.port, self.users = context.Value("i", 0), context.Value("i", 0)
        self._process = context.Process(
            target=_work, args=(listen, self.port, self.users), daemon=True
        )
        self._process.start()

    @property
    def ready(self) -> bool:
        return bool(self.port.value) and self._process.is_alive()


def share_visits(server: Server, workers: list[Worker]) -> None:
    # Bokeh puts `extra_patterns` behind the application's own route, where they never see "/".
    server._tornado.add_handlers(".*", [Rule(_Overflow(server, workers), _SendOn)])


def _work(listen: Callable[[], Server], port: Any, users: Any) -> None:
    def report() -> None:
        users.value = len(server.get_sessions())
        parent = multiprocessing.parent_process()
        if parent and not parent.is_alive():
            server.io_loop.stop()

    try:
        server = listen()
        server.start()
        port.value = server.port
        PeriodicCallback(report, _REPORT_EVERY).start()
        server.io_loop.start()
    except KeyboardInterrupt:  # it reaches every process, and the first one answers it
        pass


class _Overflow(Matcher):
    """Matches a new visit that another process should take."""

    def __init__(self, server: Server, workers: list[Worker]) -> None:
        self._server, self._workers = server, workers

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        if request.path != "/":
            return None
        own = len(self._server.get_sessions())
        freer = [worker for worker in self._workers if worker.ready and worker.users.value < own]
        if own < _FEW_USERS or not freer:
            return None
        chosen = min(freer, key=lambda worker: worker.users.value)
        chosen.users.value += 1
        return {"target_kwargs": {"port": chosen.port.value}}


class _SendOn(RequestHandler):
    def initialize(self, port: int) -> None:
        self._port = port

    def get(self) -> None:
        self.redirect(f"//{self.request.host_name}:{self._port}{self.request.uri}")
