"""Shares the processor between the long jobs of all users, and keeps the sliders first.

Each job has a thread, but only one runs at a time. At every report of progress the turn goes to
the job that has had least, so a short job never waits for a long one.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from isingchain import IsingError

MOST_JOBS = 64
LONGEST_JOB = 600.0  # seconds of its own turns
_BUSY_REQUESTS = 1.0  # seconds for which a request to a control marks the server as busy
_REST = 2.0  # while it is, jobs rest this many times as long as they ran


class CancelledError(Exception):
    """Raised inside a job that is no longer wanted."""


class Ticket:
    """One job's place in the queue."""

    def __init__(self) -> None:
        self.used = 0.0
        self.cancelled = False


class Scheduler:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._tickets: list[Ticket] = []
        self._running: Ticket | None = None
        self._turn_started = 0.0
        self._last_request = 0.0

    def note_request(self) -> None:
        self._last_request = time.monotonic()

    def idle_time(self) -> float:
        """Seconds since the last request to a control; none while there is a job."""
        return 0.0 if self._tickets else time.monotonic() - self._last_request

    def cancel(self, ticket: Ticket) -> None:
        with self._changed:
            ticket.cancelled = True
            self._changed.notify_all()

    @contextmanager
    def turn(self, ticket: Ticket) -> Iterator[None]:
        """Joins the queue, waits for the first turn, and leaves the queue at the end."""
        with self._changed:
            if len(self._tickets) >= MOST_JOBS:
                raise IsingError(f"The server is running {MOST_JOBS} jobs. Try again in a moment.")
            self._tickets.append(ticket)
        try:
            self._wait(ticket)
            yield
        finally:
            with self._changed:
                self._tickets.remove(ticket)
                if self._running is ticket:
                    self._running = None
                self._changed.notify_all()

    def pass_turn(self, ticket: Ticket) -> None:
        """Lets the others run, and returns when it is this job's turn again."""
        now = time.monotonic()
        ran = now - self._turn_started
        ticket.used += ran
        if ticket.used > LONGEST_JOB:
            raise IsingError(f"The job was stopped after {LONGEST_JOB:g} s. Choose a smaller one.")
        # The request that started a job does not count: only those that came while it ran.
        if now - self._last_request < min(_BUSY_REQUESTS, ticket.used) and not ticket.cancelled:
            time.sleep(min(_REST * ran, 0.1))
        self._wait(ticket)

    def _wait(self, ticket: Ticket) -> None:
        def is_next() -> bool:
            return self._running is None and min(self._tickets, key=lambda t: t.used) is ticket

        with self._changed:
            if self._running is ticket:
                self._running = None
                self._changed.notify_all()
            self._changed.wait_for(lambda: ticket.cancelled or is_next())
            if ticket.cancelled:
                raise CancelledError
            self._running, self._turn_started = ticket, time.monotonic()


SCHEDULER = Scheduler()
