"""A page's long work, with a progress bar and Cancel."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import panel as pn
import param

from isingchain import IsingError

from . import computation
from .component import Component, explain, script, styles
from .computation import Computation, Work
from .scheduler import OverLimitError
from .session import Session

Failed = Callable[[str], object]

CANCELLED = "Cancelled."


class Job(Component):
    """One piece of work at a time. Starting another drops it, and so does closing the tab.

    With `on_again`, work that was cancelled or that the server could not afford leaves a button,
    Compute again, which calls it.
    """

    running = param.Boolean(False)
    interrupted = param.Boolean(False, doc="Whether Compute again is on offer.")
    fraction = param.Number(0.0)
    status = param.String("")

    _esm = script("ui/components/job.js")
    _stylesheets = styles("ui/components/job.css")

    def __init__(self, session: Session, on_again: Callable[[], object] | None = None) -> None:
        super().__init__(session)
        self._on_again = on_again
        self._order: _Order | None = None
        session.jobs.append(self)
        session.param.watch(lambda _: self._withdraw(), "closed")

    def start(
        self,
        label: str,
        work: Work,
        done: Callable[[Any], object],
        failed: Failed | None = None,
        key: Hashable | None = None,
    ) -> None:
        """Run `work(progress)` in a thread, and then `done(result)` on the page.

        Parameters
        ----------
        label
            What the bar says meanwhile.
        work
            It must not touch the page. It calls `progress(fraction)` every 20 ms or so, and
            `progress(fraction, result)` to have `done` show an early result.
        done
            Takes the result.
        failed
            Takes the message of an error, or of the user's Cancel. Without it the message shows
            beside the bar.
        key
            All that the result depends on. Users who give equal keys share one computation.
        """
        self.stop()
        self._order = _Order(self, work, done, failed, key)
        self.param.update(running=True, fraction=0.0, status=label)
        if not self._session.unseen:
            # Panel drops whatever changes while the browser is still loading the page.
            pn.state.onload(self._order.place)

    def run_here(self, progress: Callable[..., None]) -> None:
        """Do the work of an unseen session, as a part of the job that calls this."""
        assert self._order
        work, failed = self._order.work, self._order.on_failure
        try:
            self._finish(work(progress))
        except IsingError as error:
            self._fail(str(error), failed)

    def stop(self) -> None:
        """Drop the work without a word."""
        self._withdraw()
        self.assign(running=False, interrupted=False, status="")

    def offer_again(self, reason: str) -> None:
        """Drop the work, and show why beside the button Compute again."""
        self._withdraw()
        self.assign(running=False, interrupted=True, status=reason)

    def resume(self) -> None:
        """Do what the button Compute again does, if it is on offer."""
        if self.interrupted and self._on_again:
            self._on_again()

    def wait(self) -> None:
        """Block until the work, and any that it starts here, has ended. For use with no server."""
        awaited = None
        while self._order and self._order is not awaited:
            awaited = self._order
            if awaited.computation:
                awaited.computation.thread.join()

    def receive(self, request: dict[str, Any]) -> None:
        if "again" in request:
            self.resume()
        elif self.running and self._order:
            self._fail(CANCELLED, self._order.on_failure, interrupted=True)

    def _withdraw(self) -> None:
        if self._order:
            self._order.withdraw()

    def _finish(self, result: Any) -> None:
        assert self._order
        done = self._order.done
        self.stop()
        done(result)

    def _fail(self, message: str, failed: Failed | None, interrupted: bool = False) -> None:
        self.stop()
        if interrupted and self._on_again:
            self.offer_again(message)
        elif not failed:
            self.status = message
        if failed:
            failed(message)


@dataclass(eq=False)
class _Order:
    """What one `Job.start` asked for. It carries the computation's news over to the page."""

    job: Job
    work: Any  # these three are the arguments of `Job.start`, until the order is withdrawn
    done: Any
    on_failure: Any
    key: Hashable | None
    computation: Computation | None = None
    is_wanted: bool = True
    _newest: Any = None  # of the early results; a busy page draws only that one

    def place(self) -> None:
        if self.is_wanted:
            self.computation = computation.join(self.key, self.work, self)

    def withdraw(self) -> None:
        self.is_wanted = False
        # These may hold a user's file.
        self.work = self.done = self.on_failure = self._newest = None
        if self.computation:
            self.computation.leave(self)

    def advanced(self, fraction: float) -> None:
        self._on_page(partial(self.job.assign, fraction=fraction))

    def previewed(self, early_result: Any) -> None:
        self._newest = early_result

        def show_unless_overtaken() -> None:
            if self._newest is early_result:
                self.done(early_result)

        self._on_page(show_unless_overtaken)

    def finished(self, result: Any) -> None:
        self._newest = None
        self._on_page(partial(self.job._finish, result))

    def failed(self, error: Exception) -> None:
        over_limit = isinstance(error, OverLimitError)
        message = str(error) if over_limit else explain(error)
        self._on_page(partial(self.job._fail, message, self.on_failure, interrupted=over_limit))

    def _on_page(self, action: Callable[[], object]) -> None:
        def if_still_wanted() -> None:
            failed = self.on_failure  # `action` may withdraw the order, and then raise
            try:
                if self.is_wanted:
                    action()
            except Exception as error:
                self.job._fail(explain(error), failed)

        self.job._session.soon(if_still_wanted)
