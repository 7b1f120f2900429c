"""More processes for a class, each on a port of its own.

A visit lives in one process. The first keeps the address that students know; once it has a few
users, it sends each newcomer to the process with the fewest. It also restarts one that dies or
hangs.
"""

import multiprocessing
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import psutil
from panel.io.server import Server
from tornado.httputil import HTTPServerRequest
from tornado.ioloop import PeriodicCallback
from tornado.web import RequestHandler

from isingchain import IsingError

from . import hosts
from .visits import Visits

Listen = Callable[[], tuple[Server, Visits]]

_FEW_USERS = 6  # up to this many stay with the first process
_MOST_FAILED_STARTS = 3
_LONGEST_QUERY = 4096  # characters, all ASCII
_CHECK_EVERY = 1000  # milliseconds between a worker's reports, and between our looks at them
# Silence is counted in looks, not by the clock, which runs on while a laptop sleeps.
_SLOW_AFTER = 3  # looks without a report, after which a worker is sent no newcomers
_STUCK_AFTER = 20  # looks without a report or any use of the processor
_SPINNING_AFTER = 120  # looks without a report, however hard the worker computes


class Pulse:
    """Tells a process that hangs from one that is only busy."""

    def __init__(self) -> None:
        self.silent_looks = 0
        self._idle_looks = 0  # the latest of those in which it did not compute either
        self._reports = 0
        self._processor_time = 0.0

    @property
    def has_stopped(self) -> bool:
        return self._idle_looks >= _STUCK_AFTER or self.silent_looks >= _SPINNING_AFTER

    def is_prompt(self, reports: int) -> bool:
        """Tell whether the process has reported lately, perhaps since the last look."""
        return reports != self._reports or self.silent_looks < _SLOW_AFTER

    def look(self, reports: int, processor_time: float) -> None:
        """Note how many reports the process has made so far, and its seconds of computing."""
        if reports != self._reports:
            self.silent_looks = self._idle_looks = 0
        else:
            self.silent_looks += 1
            has_computed = processor_time != self._processor_time
            self._idle_looks = 0 if has_computed else self._idle_looks + 1
        self._reports, self._processor_time = reports, processor_time


class Worker:
    """A further process, which runs `listen` to make its server.

    It writes its `port` and its number of `users` to memory that it shares with this process,
    and reads there the query of the link by which a class is expected.
    """

    def __init__(self, listen: Listen) -> None:
        self._listen = listen
        self._failed_starts = 0
        self._start()

    @property
    def ready(self) -> bool:
        """Whether it would answer a newcomer now."""
        is_prompt = self._pulse.is_prompt(self._reports.value)
        return bool(self.port.value) and is_prompt and self._process.is_alive()

    def expect(self, query: str) -> None:
        """Tell the process by which link a class is expected, unless its query is too long."""
        if len(query) < _LONGEST_QUERY:
            self._expected.value = query.encode()

    def revive(self) -> None:
        """Look at the process: kill it if it hangs, and start another if it has ended."""
        if self._process.is_alive():
            with suppress(psutil.Error):  # it has just ended
                times = psutil.Process(self._process.pid).cpu_times()
                self._pulse.look(self._reports.value, times.user + times.system)
            if self._pulse.has_stopped:
                self._process.kill()
        elif self._failed_starts < _MOST_FAILED_STARTS:
            self._restart()

    def _restart(self) -> None:
        port, cause = self.port.value, self._cause_of_end()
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

    def _cause_of_end(self) -> str:
        if self._pulse.has_stopped:
            return "it no longer answered"
        code = self._process.exitcode or 0
        return f"signal {-code}" if code < 0 else f"status {code}"

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        # Without locks, since a process that was killed would never give one back.
        self.port, self.users, self._reports = (context.RawValue("i", 0) for _ in range(3))
        self._expected = context.RawArray("c", _LONGEST_QUERY)
        self._pulse = Pulse()
        shared = self.port, self.users, self._reports, self._expected
        self._process = context.Process(target=_work, args=(self._listen, *shared), daemon=True)
        self._process.start()


def share_visits(visits: Visits, port: int, workers: list[Worker]) -> None:
    """Have the first process, which listens on `port`, send newcomers on and watch the workers."""

    def elsewhere(request: HTTPServerRequest) -> str | None:
        name, asked_port = hosts.split(request.host)
        if (asked_port or 80) != port:
            return None  # it came through a tunnel, which leads to this process alone
        own_users = visits.users
        freer = [worker for worker in workers if worker.ready and worker.users.value < own_users]
        if own_users < _FEW_USERS or not freer:
            return None
        chosen = min(freer, key=lambda worker: worker.users.value)
        chosen.users.value += 1  # until its next report
        address = hosts.url(name, chosen.port.value)
        return f"{address}?{request.query}" if request.query else address

    def look_after(worker: Worker) -> None:
        worker.revive()
        worker.expect(visits.expected)

    visits.elsewhere = elsewhere
    visits.has_worker_on = lambda asked: any(worker.port.value == asked for worker in workers)
    for worker in workers:
        PeriodicCallback(partial(look_after, worker), _CHECK_EVERY).start()


class WorkerGone(RequestHandler):
    """Answers /gone/PORT only if no worker has that port, and otherwise hangs up.

    A worker's tab asks this to tell a dead process from a bad network. It is on another port than
    the first process, so its browser lets it know whether an answer came, but not what it was.
    """

    def initialize(self, visits: Visits) -> None:
        self._visits = visits

    def get(self, port: str) -> None:
        if self._visits.has_worker_on(int(port)):
            self.detach().close()


def _work(listen: Listen, port: Any, users: Any, reports: Any, expected: Any) -> None:
    """Serve in a worker's own process, until the first process ends."""

    def report() -> None:
        users.value = visits.users
        reports.value += 1
        visits.expected = expected.value.decode()
        parent = multiprocessing.parent_process()
        if parent and not parent.is_alive():
            server.io_loop.stop()

    try:
        server, visits = listen()
        server.start()
        port.value = server.port
        report()
        PeriodicCallback(report, _CHECK_EVERY).start()
        server.io_loop.start()
    except IsingError as error:
        sys.exit(f"isingchain: {error}")
    except KeyboardInterrupt:  # it reaches every process, and the first one answers it
        pass


def _tell(news: str) -> None:
    print(f"isingchain: {news}", file=sys.stderr, flush=True)
