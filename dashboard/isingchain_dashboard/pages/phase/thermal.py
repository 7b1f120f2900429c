"""The chain's branches at every temperature: at once where that is quick, and else by a job."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from isingchain.phases.model import Model
from isingchain.phases.thermal import ThermalBranches, thermal_branches

from ...plots.axes import Span
from ...ui.job import Job
from ...ui.session import Session


class Thermal:
    """`branches` is None while a job runs, or after `trouble`. `on_end` follows every job."""

    def __init__(self, session: Session, on_end: Callable[[], None]) -> None:
        self.job = Job(session)
        self.branches: ThermalBranches | None = None
        self.trouble = ""
        self._on_end = on_end
        self._asked: tuple[Model, Span] | None = None

    def ask(self, model: Model, temperatures: Span) -> None:
        question = replace(model, temperature=1.0), temperatures
        if question == self._asked:
            return
        self.job.stop()
        self._asked, self.branches, self.trouble = None, None, ""
        work = partial(thermal_branches, question[0], *temperatures)
        if model.chain.range <= 2:
            self.branches = work()
        else:
            self.job.start("Heating the chain…", work, self._end, partial(self._end, None))
        self._asked = question

    def forget(self) -> None:
        """Stops unfinished work, which the next `ask` then starts afresh."""
        self.job.stop()
        if not self.branches:
            self._asked = None

    def _end(self, branches: ThermalBranches | None, trouble: str = "") -> None:
        self.branches, self.trouble = branches, trouble
        self._on_end()
