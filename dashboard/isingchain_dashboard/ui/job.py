"""Long work off the event loop, with a progress bar and Cancel."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import param

from isingchain import IsingError

from .component import Component, explain, script, styles
from .scheduler import SCHEDULER, CancelledError, Ticket
from .session import Session

_REPORT_EVERY = 0.15  # seconds between moves of the bar


class Job(Component):
    """One piece of work at a time. Starting another drops it, and so does closing the tab."""

    running = param.Boolean(False)
    fraction = param.Number(0.0)
    status = param.String("")

    _esm = script("ui/components/job.js")
    _stylesheets = styles("ui/components/job.css")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._ticket = Ticket()
        self._worker: threading.Thread | None = None
        self._failed: Callable[[str], object] | None = None
        session.jobs.append(self)
        session.param.watch(lambda _: SCHEDULER.cancel(self._ticket), "closed")

    def start(
        self,
        label: str,
        work: Callable[[Callable[..., None]], Any],
        done: Callable[[Any], object],
        failed: Callable[[str], object] | None = None,
    ) -> None:
        """Runs `work(progress)` in a thread, then `done(result)` on the page.

        `work` must not touch the page. It calls `progress(fraction)` every 20 ms or so, and
        `progress(fraction, result)` to have `done` show an early result. `failed` gets the message
        of an error, or of the user's Cancel; without it the message shows beside the bar.
        """
        self.stop()
        self._ticket, self._failed = Ticket(), failed
        self.param.update(running=True, fraction=0.0, status=label)
        if self._session.unseen:
            self._waiting = work, done
            return
        self._worker = threading.Thread(
            target=self._run, args=(self._ticket, work, done), daemon=True
        )
        # Panel drops whatever changes while the browser is still loading the page.
        pn.state.onload(self._worker.start)

    def run_here(self, progress: Callable[..., None]) -> None:
        """Does the work of an unseen session, as a part of the job that calls this."""
        work, done = self._waiting
        try:
            self._finish(done, work(progress))
        except IsingError as error:
            self._fail(str(error))

    def stop(self) -> None:
        """Drops the work without a word."""
        SCHEDULER.cancel(self._ticket)
        self.assign(running=False, status="")

    def wait(self) -> None:
        """Blocks until the work has ended. For use without a server."""
        while self._worker and self._worker.is_alive():
            self._worker.join()

    def receive(self, request: dict[str, Any]) -> None:
        if self.running:
            self._fail("Cancelled.")

    def _run(self, ticket: Ticket, work: Callable[..., Any], done: Callable[[Any], object]) -> None:
        reported = time.monotonic()

        def deliver(action: Callable[[], object]) -> None:
            def if_still_wanted() -> None:
                try:
                    if not ticket.cancelled:
                        action()
                except Exception as error:
                    self._fail(explain(error))

            self._session.soon(if_still_wanted)

        def progress(fraction: float, early: Any = None) -> None:
            nonlocal reported
            if early is not None:
                deliver(partial(done, early))
            if time.monotonic() - reported > _REPORT_EVERY:
                reported = time.monotonic()
                deliver(partial(self.param.update, fraction=float(fraction)))
            SCHEDULER.pass_turn(ticket)

        try:
            with SCHEDULER.turn(ticket):
                result = work(progress)
        except CancelledError:
            return
        except Exception as error:
            deliver(partial(self._fail, explain(error)))
        else:
            deliver(partial(self._finish, done, result))

    def _finish(self, done: Callable[[Any], object], result: Any) -> None:
        self.stop()
        done(result)

    def _fail(self, message: str) -> None:
        self.stop()
        if self._failed:
            self._failed(message)
        else:
            self.status = message
