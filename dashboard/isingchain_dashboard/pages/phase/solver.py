"""What a model does at all temperatures: at once where that is quick, and else by a job."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Generic, TypeVar

from isingchain.phases.model import Model

from ...ui.job import Job
from ...ui.session import Session

Answer = TypeVar("Answer")


class Solver(Generic[Answer]):
    """`answer` is None while a job runs, or after `trouble`. `on_end` follows every job."""

    def __init__(
        self, session: Session, label: str, solve: Callable[..., Answer], on_end: Callable[[], None]
    ) -> None:
        self.job = Job(session)
        self.answer: Answer | None = None
        self.trouble = ""
        self._label, self._solve, self._on_end = label, solve, on_end
        self._asked: object = None

    def ask(self, model: Model, *numbers: float) -> None:
        """For `solve(model, *numbers, progress)`, unless that is known or on its way."""
        question = replace(model, temperature=1.0), *numbers
        if question == self._asked:
            return
        self.job.stop()
        self._asked, self.answer, self.trouble = None, None, ""
        work = partial(self._solve, *question)
        if model.chain.range <= 2:
            self.answer = work()
        else:
            self.job.start(self._label, work, self._end, partial(self._end, None))
        self._asked = question

    def forget(self) -> None:
        """Stops unfinished work, which the next `ask` then starts afresh."""
        self.job.stop()
        if self.answer is None:
            self._asked = None

    def _end(self, answer: Answer | None, trouble: str = "") -> None:
        self.answer, self.trouble = answer, trouble
        self._on_end()
