"""Shares the processor between the long jobs of all users, and keeps the sliders first.

Each job has a thread, but only one runs at a time. At every report of progress the turn goes to
the job that has had least, so a short job never waits for a long one.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

MOST_JOBS = 200  # a large class, in which everybody has another chain and a few jobs
LONGEST_JOB = 600.0  # seconds of its own turns
TURN = 0.02  # seconds after which a job should offer its turn
_BUSY_REQUESTS = 1.0  # seconds for which a request to a control marks the server as busy
_REST = 2.0  # while it is, jobs rest this many times as long as they ran
_LONGEST_REST = 0.1  # seconds


class CancelledError(Exception):
    """Raised inside a job that is no longer wanted."""


class OverLimitError(Exception):
    """Raised inside a job that the server cannot afford. The message is for the user."""


class Threads:
    """How jobs run beside the page. Where there are no threads, site/turns.py replaces this."""

    loop: Any = None  # on which a session with no server answers its requests, if there is one

    def start(self, work: Callable[[], None]) -> Any:
        """Run the work apart from the caller, and return its thread."""
        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        return thread

    def event(self) -> Any:
        """Make a flag that a job can wait for."""
        return threading.Event()

    def wait(self, event: Any) -> None:
        """Hold the calling job until the flag is set."""
        event.wait()

    def sleep(self, seconds: float) -> None:
        """Hold the calling job for a time."""
        time.sleep(seconds)


class Ticket:
    """One job's place in the queue."""

    def __init__(self) -> None:
        self.seconds_used = 0.0
        self.cancelled = False
        self.called = SCHEDULER.threads.event()  # set when its turn comes, or it is cancelled


class Scheduler:
    """The queue of one process."""

    def __init__(self) -> None:
        self.threads = Threads()
        self._lock = threading.Lock()
        self._tickets: list[Ticket] = []
        self._running: Ticket | None = None
        self._turn_started = 0.0
        self._last_request = 0.0

    def note_request(self) -> None:
        """Record that a user has just touched a control."""
        self._last_request = time.monotonic()

    def idle_time(self) -> float:
        """Return the seconds since the last request to a control; zero while there is a job."""
        return 0.0 if self._tickets else time.monotonic() - self._last_request

    def cancel(self, ticket: Ticket) -> None:
        """Make the job raise `CancelledError` when it next waits for a turn."""
        ticket.cancelled = True
        ticket.called.set()

    @contextmanager
    def queued(self, ticket: Ticket) -> Iterator[None]:
        """Join the queue, wait for the first turn, and leave the queue when the block ends."""
        with self._lock:
            if len(self._tickets) >= MOST_JOBS:
                raise OverLimitError(
                    f"The server is running {MOST_JOBS} jobs. Try again in a moment."
                )
            self._tickets.append(ticket)
            if self._running is None:
                self._call_next()
        try:
            self._wait_for_turn(ticket)
            yield
        finally:
            with self._lock:
                self._tickets.remove(ticket)
                if self._running is ticket:
                    self._call_next()

    def is_turn_over(self) -> bool:
        """Tell the running job whether it has had a whole turn."""
        return time.monotonic() - self._turn_started > TURN

    def pass_turn(self, ticket: Ticket) -> None:
        """Let the others run, and return when it is this job's turn again."""
        now = time.monotonic()
        ran = now - self._turn_started
        ticket.seconds_used += ran
        if ticket.seconds_used > LONGEST_JOB:
            raise OverLimitError(
                f"The job was stopped after {LONGEST_JOB:g} s. Choose a smaller one."
            )
        # The request that started a job does not count: only those that came while it ran.
        users_are_active = now - self._last_request < min(_BUSY_REQUESTS, ticket.seconds_used)
        if users_are_active and not ticket.cancelled:
            self.threads.sleep(min(_REST * ran, _LONGEST_REST))
        with self._lock:
            ticket.called.clear()
            self._call_next()
        self._wait_for_turn(ticket)

    def _call_next(self) -> None:
        self._running = min(self._tickets, key=lambda ticket: ticket.seconds_used, default=None)
        if self._running:
            self._running.called.set()

    def _wait_for_turn(self, ticket: Ticket) -> None:
        if not ticket.cancelled:
            self.threads.wait(ticket.called)
        if ticket.cancelled:
            raise CancelledError
        self._turn_started = time.monotonic()


SCHEDULER = Scheduler()
