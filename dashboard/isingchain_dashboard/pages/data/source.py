"""One user's file, and how far it gets on the way to a fit."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from isingchain import IsingError
from isingchain.errors import Question
from isingchain.inference.analysis.pipeline import analyse_sample
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.analysis.sample import Notes, Sample
from isingchain.progress import Progress, stage

from ...reading.apply.layouts import read_table, understand
from ...reading.guess.roles import Roles
from ...reading.options import PAGE_LIMITS, Options
from ...reading.table.table import Table
from .budget import Claim, return_freed_memory

_LARGE_BYTES = 2_000_000
_READING = ("separator", "header", "blank_rows", "comments", "skip", "case", "encoding", "sheet")


@dataclass
class Outcome:
    """What is known so far. With no analysis and no problem, the fit is still running."""

    notes: Notes = field(default_factory=Notes)
    table: Table | None = None
    roles: Roles = field(default_factory=Roles)
    sample: Sample | None = None
    analysis: Analysis | None = None
    problem: str = ""
    answers: list[tuple[str, dict[str, Any]]] = field(default_factory=list)


@dataclass(eq=False)
class Source:
    """The bytes of a file or an example. Its table is kept, as reading is the slow step."""

    name: str
    data: bytes = field(repr=False)
    credit: str = ""
    claim: Claim | None = None
    _read: tuple[list[Any], Table, Notes] | None = None

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK")

    def read(self, options: Options, progress: Progress) -> tuple[Table, Notes]:
        key = [getattr(options, name) for name in _READING]
        if self.is_workbook and not options.sheet:
            key.append(options.columns)  # they pick the sheet
        read = self._read
        if read is None or read[0] != key:
            notes = Notes()
            table = read_table(self.data, options, PAGE_LIMITS, notes, progress)
            if self.claim:
                self.claim.cover(table.grid)
            self._read = read = key, table, notes
        return read[1], deepcopy(read[2])

    def fit(self, options: Options, progress: Any) -> Outcome:
        """`progress` is a job's: it is also given the outcome as soon as the file is understood."""
        outcome = Outcome()
        try:
            outcome.table, outcome.notes = self.read(options, stage(progress, 0, 0.3))
            outcome.sample = understand(
                outcome.table, options, outcome.notes, stage(progress, 0.3, 0.5), outcome.roles
            )
            progress(0.5, replace(outcome))
            outcome.analysis = analyse_sample(outcome.sample, options, stage(progress, 0.5, 1))
        except IsingError as error:
            outcome.problem = str(error)
            outcome.answers = error.answers if isinstance(error, Question) else []
        finally:
            if len(self.data) > _LARGE_BYTES:
                return_freed_memory()
        return outcome
