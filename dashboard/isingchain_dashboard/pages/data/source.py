"""One user's file, and how far it gets on the way to a fit."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from isingchain import IsingError
from isingchain.errors import Question
from isingchain.inference.analysis.pipeline import analyse_sample
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.analysis.sample import Notes, Sample
from isingchain.lattice.analysis import LatticeAnalysis
from isingchain.progress import Progress, stage

from ...reading.apply.roles import Roles
from ...reading.formats.matlab import is_mat
from ...reading.lattices.offers import certain_lattice
from ...reading.lattices.pictures import fit_pictures, read_pictures
from ...reading.options import PAGE_LIMITS, TABLE_OPTIONS, Limits, Options
from ...reading.pipeline import read_table, understand
from ...reading.table.table import Table
from . import footprint
from .budget import Claim, NoRoomError, return_freed_memory

TRY_AGAIN: tuple[str, dict[str, Any]] = ("Try again", {})  # an answer that changes no option


@dataclass
class Outcome:
    """What is known of a file so far. With no result and no problem, the fit is still running.

    Each of the `answers` to a problem is a label, and the options that it changes. `previews`
    say, by label, what they give.
    """

    notes: Notes = field(default_factory=Notes)
    table: Table | None = None
    roles: Roles = field(default_factory=Roles)
    sample: Sample | None = None
    analysis: Analysis | None = None
    lattice: LatticeAnalysis | None = None
    problem: str = ""
    answers: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    previews: dict[str, str] = field(default_factory=dict)

    @property
    def result(self) -> Analysis | LatticeAnalysis | None:
        """The fit of the chain or of the lattice, if there is one."""
        return self.analysis or self.lattice


class _Reading(NamedTuple):
    options: list[Any]  # the values of those on which the table depends
    table: Table
    notes: Notes


@dataclass(eq=False)
class Source:
    """The bytes of a file or an example. Its table is kept, as reading is the slow step.

    An upload has a `claim` to the memory of its bytes, and makes further ones as it needs them.
    """

    name: str
    data: bytes = field(repr=False)
    credit: str = ""
    claim: Claim | None = None
    _reading: _Reading | None = None
    _left_behind: Claim | None = None  # by the last reading, even if that ended in a question

    @property
    def is_workbook(self) -> bool:
        """Whether it may be one: any zip archive counts."""
        return self.data.startswith(b"PK")

    @property
    def is_packed(self) -> bool:
        """Whether it may hold far more than its size suggests."""
        return self.data.startswith((b"PK", b"\x1f\x8b", b"BZh", b"\xfd7zXZ")) or is_mat(self.data)

    def read(self, options: Options, progress: Progress) -> tuple[Table, Notes]:
        """Return the file's table under these options, and the notes taken while reading it."""
        relevant = [getattr(options, name) for name in TABLE_OPTIONS]
        names_no_sheet = not options.sheet or options.sheet.lower().endswith(".xlsx")
        if self.is_workbook and names_no_sheet:
            relevant.append(options.columns)  # they pick the sheet
        reading = self._reading
        if reading is None or reading.options != relevant:
            reading = None
            self.forget_table()
            notes = Notes()
            with self._working() as limits:
                table = read_table(self.data, options, limits, notes, progress)
                # The allocator may hold on to some of the freed copies of the file.
                self._count(table.grid, footprint.of_table(table) + len(self.data) // 2)
            reading = self._reading = _Reading(relevant, table, notes)
        return reading.table, deepcopy(reading.notes)

    def lattice_option(self, table: Table) -> str:
        """Return the option `lattice` if the file's table can only hold pictures, or else ""."""
        try:
            with self._working() as limits:
                return certain_lattice(table, limits)
        except IsingError:  # no room to look: the file still opens, as a chain
            return ""

    def forget_table(self) -> None:
        """Keep only the bytes. The next reading, of any file, reuses what this one left behind."""
        self._reading = self._left_behind = None

    def fit(self, options: Options, progress: Callable[..., None]) -> Outcome:
        """Read, understand and analyse the file, as far as it goes.

        `progress` is a job's: it is also given the outcome as soon as the file is understood.
        """
        outcome = Outcome()
        try:
            table, outcome.notes = self.read(options, stage(progress, 0, 0.3))
            outcome.table = table
            fit = self._fit_lattice if options.lattice else self._fit_chain
            fit(table, options, outcome, progress)
        except IsingError as error:
            outcome.problem = str(error)
            if isinstance(error, Question):
                outcome.answers = error.answers
                outcome.previews = error.previews
            elif isinstance(error, NoRoomError):
                outcome.answers = [TRY_AGAIN]
        if outcome.problem and self.claim:
            return_freed_memory()  # only now has the error let go of the stage's objects
        return outcome

    def _fit_chain(
        self, table: Table, options: Options, outcome: Outcome, progress: Callable[..., None]
    ) -> None:
        """Fill in the outcome with the sample that the table holds, and with its analysis."""
        with self._working() as limits:
            report = stage(progress, 0.3, 0.5)
            sample = understand(table, options, outcome.notes, report, outcome.roles, limits)
            groups = outcome.roles.keys.series
            self._count(sample, footprint.of_sample(sample) + 3 * groups.nbytes)
        outcome.sample = sample
        progress(0.5, replace(outcome))
        with self._working() as limits:
            limits.reserve(footprint.to_analyse(sample, options))
            outcome.analysis = analyse_sample(sample, options, stage(progress, 0.5, 1))
            self._count(outcome.analysis, footprint.of_analysis(outcome.analysis))

    def _fit_lattice(
        self, table: Table, options: Options, outcome: Outcome, progress: Callable[..., None]
    ) -> None:
        """Fill in the outcome with the fit of the pictures that the table holds."""
        outcome.roles.fixed = True  # the preview's roles are those of a chain
        with self._working() as limits:
            report = stage(progress, 0.3, 0.6)
            pictures = read_pictures(table, options, outcome.notes, report, limits)
            self._count(pictures.spins, footprint.of_pictures(pictures.spins))
        with self._working() as limits:
            outcome.lattice = fit_pictures(pictures, options, stage(progress, 0.6, 1), limits)
            self._count(outcome.lattice, footprint.of_lattice(outcome.lattice))

    @contextmanager
    def _working(self) -> Iterator[Limits]:
        """Give the limits for one stage of the work, whose reservations end with it."""
        if self.claim is None:
            yield PAGE_LIMITS
            return
        with self.claim.another() as work:
            work.add(footprint.TO_START + len(self.data) // 2)
            left: list[int] = []
            try:
                yield replace(PAGE_LIMITS, reserve=work.add, leave_behind=left.append)
            finally:
                if left:
                    self._left_behind = work.part(sum(left))

    def _count(self, holder: object, memory: int) -> None:
        if self.claim:
            self.claim.leave_with(holder, memory)
