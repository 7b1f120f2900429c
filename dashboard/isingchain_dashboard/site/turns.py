"""Long jobs in a browser's worker, which has no threads. Both classes stand in for `Threads`."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from importlib import import_module
from typing import Any

from isingchain.progress import giving_way

from ..ui.scheduler import Threads

_PAUSE_BEFORE_RESTART = 0.3  # seconds without a request


class SuspendedJobs(Threads):
    """For a browser that can suspend a call. Between a job's turns, requests are answered."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.loop = loop
        self._run_sync = import_module("pyodide.ffi").run_sync

    def start(self, work: Callable[[], None]) -> Any:
        async def suspendable() -> None:
            work()

        return self.loop.create_task(suspendable())

    def event(self) -> Any:
        return asyncio.Event()

    def wait(self, event: Any) -> None:
        self.sleep(0)
        self._suspend_until(event.wait())

    def sleep(self, seconds: float) -> None:
        self._suspend_until(asyncio.sleep(seconds))

    def _suspend_until(self, awaited: Awaitable[Any]) -> None:
        with giving_way(_go_on):  # all calls share one thread, and the others are not this job
            self._run_sync(awaited)


class _Interrupted(BaseException):
    """Ends a job for now. No handler of errors may catch it."""


class RestartedJobs(Threads):
    """For any other browser. A request ends the job, which starts again once the user pauses.

    Between its turns a job shows its progress through `send`, and asks `is_request_waiting`.
    """

    def __init__(
        self,
        loop: asyncio.AbstractEventLoop,
        send: Callable[[], None],
        is_request_waiting: Callable[[], bool],
    ) -> None:
        self.loop = self  # what a job hands to the page cannot wait for the real loop
        self._real_loop, self._send, self._is_request_waiting = loop, send, is_request_waiting
        self._actions: deque[Callable[[], None]] = deque()

    def call_soon_threadsafe(self, action: Callable[[], None]) -> None:
        self._actions.append(action)
        self._real_loop.call_soon(self._run_actions)

    def start(self, work: Callable[[], None]) -> Any:
        return self._real_loop.call_soon(self._run, work)

    def wait(self, event: Any) -> None:
        """Never waits, since only the job that runs is in the queue."""
        self._run_actions()
        if self._is_request_waiting():
            raise _Interrupted

    def sleep(self, seconds: float) -> None:
        """Nobody would gain by it."""

    def _run(self, work: Callable[[], None]) -> None:
        try:
            work()
        except _Interrupted:
            self._real_loop.call_later(_PAUSE_BEFORE_RESTART, self._run, work)

    def _run_actions(self) -> None:
        with giving_way(_go_on):  # the page's own calls are no part of the job
            while self._actions:
                self._actions.popleft()()
        self._send()


def _go_on() -> None:
    """Give way to nothing."""
