"""More processes for a class, each on a port of its own.

A visit lives in one process. The first keeps the address that students know; once it has a few
users, it sends each newcomer to the process with the fewest. It also restarts one that dies.
"""

import multiprocessing
import sys
from collections.abc import Callable
from typing import Any

from panel.io.server import Server
from tornado.httputil import HTTPServerRequest
from tornado.ioloop import PeriodicCallback

from isingchain import IsingError

from . import hosts
from .visits import Visits

Listen = Callable[[], tuple[Server, Visits]]

_FEW_USERS = 6  # up to this many stay with the first process
_REPORT_EVERY = 1000  # milliseconds
_MOST_FAILED_STARTS = 3


class Worker:
    """A further process, which runs `listen` to make its server."""

    def __init__(self, listen: Listen) -> None:
        self._listen = listen
        self._failed_starts = 0
        self._start()

    @property
    def ready(self) -> bool:
        return bool(self.port.value) and self._process.is_alive()

    def revive(self) -> None:
        if self._process.is_alive() or self._failed_starts == _MOST_FAILED_STARTS:
            return
        port, code = self.port.value, self._process.exitcode or 0
        cause = f"signal {-code}" if code < 0 else f"status {code}"
        self._failed_starts = 0 if port else self._failed_starts + 1
        if port:
            _tell(
                f"the process on port {port} stopped ({cause}), and is being restarted. "
                "Its users return by themselves with their settings, but not their files."
            )
        elif self._failed_starts < _MOST_FAILED_STARTS:
            _tell(f"a further process did not start ({cause}); trying again.")
        else:
            _tell(f"a further process did not start ({cause}); going on without it.")
            return
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        # Without locks, since a process that was killed would never give one back.
        self.port, self.users = context.RawValue("i", 0), context.RawValue("i", 0)
        self._process = context.Process(
            target=_work, args=(self._listen, self.port, self.users), daemon=True
        )
        self._process.start()


def share_visits(visits: Visits, port: int, workers: list[Worker]) -> None:
    def elsewhere(request: HTTPServerRequest) -> str | None:
        name, asked = hosts.split(request.host)
        own = visits.users
        freer = [worker for worker in workers if worker.ready and worker.users.value < own]
        # Who asked for another port came through a tunnel, which leads to this process alone.
        if own < _FEW_USERS or not freer or (asked or 80) != port:
            return None
        chosen = min(freer, key=lambda worker: worker.users.value)
        chosen.users.value += 1
        return hosts.url(name, chosen.port.value) + (request.query and f"?{request.query}")

    visits.elsewhere = elsewhere
    for worker in workers:
        PeriodicCallback(worker.revive, _REPORT_EVERY).start()


def _work(listen: Listen, port: Any, users: Any) -> None:
    def report() -> None:
        users.value = visits.users
        parent = multiprocessing.parent_process()
        if parent and not parent.is_alive():
            server.io_loop.stop()

    try:
        server, visits = listen()
        server.start()
        port.value = server.port
        PeriodicCallback(report, _REPORT_EVERY).start()
        server.io_loop.start()
    except IsingError as error:
        sys.exit(f"isingchain: {error}")
    except KeyboardInterrupt:  # it reaches every process, and the first one answers it
        pass


def _tell(news: str) -> None:
    print(f"isingchain: {news}", file=sys.stderr, flush=True)
