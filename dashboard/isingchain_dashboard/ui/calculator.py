"""Physics for a page: at once where that is quick, and otherwise by a job.

One event loop serves every user, and a cold chain can turn a call of a millisecond into one of
several seconds. So a page asks its calculator, which gives up on a call after a moment and starts
it again as a job. The page shows that it is waiting, and asks again when the job has ended.
"""

import math
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar, cast

from isingchain import IsingError
from isingchain.progress import giving_way

from . import computation
from .component import TooSoonError
from .job import Job
from .session import Session

Answer = TypeVar("Answer")

COMPUTING = "Computing…"
PATIENCE = 0.08  # seconds of processor time for which a call may keep the other users waiting
_MOST_OUTCOMES = 12
_processor_time = getattr(time, "thread_time", time.monotonic)  # a browser has only the clock


class NotReadyError(TooSoonError):
    """A value is still being computed, or was cancelled. The message says which."""


class TooSlowError(Exception):
    """Ends a call that is tried at once. A function may raise it before a step known to be slow."""


@dataclass(frozen=True)
class Outcome(Generic[Answer]):
    """What became of a task: its `answer`, the `trouble` that prevents one, or neither yet.

    It is not final while the task is awaited, when `answer` may be an early one, and after Cancel.
    """

    answer: Answer | None = None
    trouble: str = ""
    is_final: bool = True

    @property
    def is_awaited(self) -> bool:
        """Whether a job will yet bring the final answer."""
        return not (self.is_final or self.trouble)


_AWAITED: Outcome[Any] = Outcome(is_final=False)


@dataclass(frozen=True)
class Task(Generic[Answer]):
    """The call `function(*arguments)`, whose result depends on nothing else and is never changed.

    Attributes
    ----------
    label
        What the progress bar says.
    is_long
        Whether to go straight to a job, without trying it at once.
    takes_progress
        Whether the function has the keyword `progress`. It is None when tried at once. In a job,
        `progress(fraction)` moves the bar, and `progress(fraction, answer)` gives an early answer.
    """

    function: Callable[..., Answer]
    arguments: tuple[Hashable, ...]
    label: str = field(default=COMPUTING, compare=False)
    is_long: bool = field(default=False, compare=False)
    takes_progress: bool = field(default=False, compare=False)

    def run(self, job_progress: Callable[..., None] | None = None) -> Outcome[Answer]:
        """Make the call. A refusal by the core is an outcome too."""

        def progress(fraction: float, early: Answer | None = None) -> None:
            assert job_progress
            job_progress(fraction, None if early is None else Outcome(early, is_final=False))

        keywords = {"progress": progress if job_progress else None} if self.takes_progress else {}
        try:
            return Outcome(self.function(*self.arguments, **keywords))
        except IsingError as refusal:
            return Outcome(trouble=str(refusal))


@dataclass(frozen=True)
class _Action:
    """The arguments of a `Calculator.when_ready` that waits for a job."""

    run: Callable[[], object]
    on_cancel: Callable[[], object] | None


class Calculator:
    """One page's tasks, of which `job` runs one at a time.

    `on_change` is called when an awaited task has ended or was cancelled, and `on_again` for the
    job's button Compute again.
    """

    def __init__(
        self,
        session: Session,
        on_change: Callable[[], object],
        on_again: Callable[[], object] | None = None,
    ) -> None:
        self.job = Job(session, on_again)
        self.patience = PATIENCE if session.has_event_loop else math.inf
        self._session, self._on_change = session, on_change
        self._outcomes: dict[Task[Any], Outcome[Any]] = {}  # the one asked for last comes last
        self._missing: list[Task[Any]] = []
        self._wanted: Sequence[Task[Any]] = ()
        self._running: Task[Any] | None = None
        self._action: _Action | None = None

    def ask(self, task: Task[Answer]) -> Outcome[Answer]:
        """Return the outcome of a task so far, for a card that can be drawn without it."""
        outcome = self._outcomes.pop(task, None) or self._try_at_once(task)
        self._outcomes[task] = outcome
        if not outcome.is_final:
            self._missing.append(task)
        return outcome

    def value(self, function: Callable[..., Answer], *arguments: Hashable) -> Answer:
        """Return `function(*arguments)`, or raise `NotReadyError` if that needs a job."""
        outcome = self.ask(Task(function, arguments))
        if not outcome.is_final:
            raise NotReadyError(outcome.trouble or COMPUTING)
        if outcome.trouble:
            raise IsingError(outcome.trouble)
        return cast(Answer, outcome.answer)

    @contextmanager
    def noting_missing(self) -> Iterator[list[Task[Any]]]:
        """Collect the tasks that were asked for in the block, and have no final outcome."""
        outer, self._missing = self._missing, []
        try:
            yield self._missing
        finally:
            self._missing = outer

    def pursue(self, wanted: Sequence[Task[Any]], then: _Action | None = None) -> None:
        """Work on these tasks, and give up every other that is unfinished."""
        self._wanted, self._action = wanted, then
        final = [task for task, outcome in self._outcomes.items() if outcome.is_final]
        kept = {*final[-_MOST_OUTCOMES:], *wanted}
        self._outcomes = {task: known for task, known in self._outcomes.items() if task in kept}
        unfinished = [task for task in wanted if not self._outcomes[task].is_final]
        awaited = [task for task in unfinished if self._outcomes[task].is_awaited]
        if not unfinished:
            self.job.stop()
        elif not awaited:
            self.job.offer_again(self._outcomes[unfinished[0]].trouble)
        elif not (self.job.running and self._running in awaited):
            task = self._running = awaited[0]
            self.job.start(task.label, task.run, self._received, self._stopped, key=task)

    def when_ready(
        self, action: Callable[[], object], on_cancel: Callable[[], object] | None = None
    ) -> None:
        """Run an action that calls `value`, now or once that is known.

        If a setting changes first, the user has moved on and the action is dropped. If the job is
        cancelled or fails, `on_cancel` is called in its place.
        """
        with self.noting_missing() as missing:
            try:
                action()
            except NotReadyError as reason:
                if any(self._outcomes[task].trouble for task in missing):
                    raise TooSoonError(f"{reason} Choose Compute again first.") from None
                self.pursue([*self._wanted, *missing], then=_Action(action, on_cancel))

    def _try_at_once(self, task: Task[Answer]) -> Outcome[Answer]:
        if known := computation.known_result(task):
            return known
        if task.is_long:
            return _AWAITED
        try:
            if self.patience == math.inf:  # nobody else waits, or this is itself inside a job
                return task.run()
            if computation.is_running(task):
                return _AWAITED
            with giving_way(partial(_check_time, _processor_time() + self.patience)):
                return task.run()
        except TooSlowError:
            return _AWAITED

    def _received(self, outcome: Outcome[Any]) -> None:
        assert self._running
        self._outcomes[self._running] = outcome
        action = self._action
        self._on_change()
        if action:
            try:
                self.when_ready(action.run, action.on_cancel)
            except IsingError as refusal:  # as if the request had been answered at once
                self._session.refuse([str(refusal)])

    def _stopped(self, reason: str) -> None:
        for task in self._wanted:
            if self._outcomes[task].is_awaited:
                self._outcomes[task] = Outcome(trouble=reason, is_final=False)
        if self._action and self._action.on_cancel:
            self._action.on_cancel()
        self._on_change()


def _check_time(deadline: float) -> None:
    if _processor_time() >= deadline:
        raise TooSlowError
