"""What the user can choose about a file, and how large it may be."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from isingchain.errors import IsingError
from isingchain.inference.analysis.sample import BOUNDARIES, DESIGNS, MODELS, FitOptions, Notes
from isingchain.progress import Progress, no_progress, stage

# The first value of each is the default.
CHOICES = {
    "coding": ("auto", "symbols", "above", "at-least", "median", "changes"),
    "ties": ("down", "up", "previous", "gap"),
    "model": MODELS,
    "boundary": BOUNDARIES,
    "design": DESIGNS,
    "layout": (
        *("auto", "columns", "rows", "joined", "counts", "correlations"),
        *("transitions", "transposed", "stacked"),
    ),
    "split": ("auto", "none", "letters", "words", "arrows", "dashes", "slashes", "bits"),
    "guess": ("yes", "no"),
    "order": ("auto", "file", "reversed", "day-first", "month-first"),
    "header": ("auto", "yes", "no"),
    "separator": (
        *("auto", "comma", "semicolon", "tab", "space", "bar", "none"),
        *("signs", "label", "picture"),
    ),
    "decimal": ("auto", "point", "comma"),
    "blank_rows": ("skip", "gap"),
    "comments": ("auto", "skip", "keep"),
    "case": ("auto", "keep", "merge"),
}
NONE = "none"  # in place of a column's name: no column has this role
# The layouts that read a block of sites, or a column of whole sequences.
ROW_LAYOUTS = ("rows", "joined", "counts", "transposed", "stacked")
# The options on which the table depends, as opposed to the sample that is found in it.
TABLE_OPTIONS = (
    *("separator", "header", "header_line", "lines", "ignore", "blank_rows", "comments"),
    *("skip", "case", "encoding", "sheet", "guess"),
)
MOST_UNTRIMMED = 1 << 26  # the free memory that glibc keeps at the end of a thread's heap


@dataclass(frozen=True)
class Options(FitOptions):
    """How to read, code and fit a file. Each field is a flag of the command and a page control."""

    columns: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    time: str = ""
    sites: str = ""  # FIRST:LAST
    weights: str = ""
    bin: float = 0.0
    recode: tuple[str, ...] = ()  # each OLD=NEW
    case: str = "auto"
    coding: str = "auto"
    threshold: float = 0.0
    ties: str = "down"
    up: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    layout: str = "auto"
    order: str = "auto"
    header: str = "auto"
    separator: str = "auto"
    decimal: str = "auto"
    blank_rows: str = "skip"
    comments: str = "auto"
    skip: int = 0  # lines above the table
    encoding: str = ""
    sheet: str = ""
    where: tuple[str, ...] = ()  # each COLUMN=VALUE
    durations: str = ""  # a column, or START:END
    split: str = "auto"
    width: int = 0  # of patterns whose leading zeros are left out
    header_line: int = 0
    lines: str = ""  # FIRST:LAST
    ignore: tuple[str, ...] = ()  # how the lines begin that stand between the rows
    guess: str = "yes"
    lattice: str = ""  # ROWSxCOLUMNS or "auto"; empty for a chain
    terms: tuple[str, ...] = ("h", "j")  # of a lattice
    periodic: bool = False  # whether a lattice wraps round

    @property
    def by_rule(self) -> bool:
        """Whether numbers become spins by a threshold or a change."""
        return self.coding not in ("auto", "symbols")


Changes = dict[str, Any]  # new values for some fields of `Options`
Answer = tuple[str, Changes]  # to a question: its label, and what it changes


def _unbudgeted(memory: int) -> None:
    """Count nothing, as where a program has the machine to itself."""


@dataclass(frozen=True)
class Limits:
    """The largest input accepted: bytes (also after unpacking), and cells of a table.

    A step of reading calls `reserve` with the further bytes of memory that it is about to take.
    That raises IsingError if they cannot be had. A reader calls `leave_behind` with the part of
    them that the allocator may not give back once they are freed, as after many small objects.
    """

    size: int
    cells: int
    cure: str = "Keep a part of it, or use the command isingchain fit, which takes more."
    reserve: Callable[[int], None] = _unbudgeted
    leave_behind: Callable[[int], None] = _unbudgeted

    def check_size(self, size: int, subject: str = "The file is") -> None:
        """Refuse more bytes than the limit, in a message that begins with `subject`."""
        if size > self.size:
            raise IsingError(
                f"{subject} larger than the limit of {self.size / 1e6:,.0f} MB. {self.cure}"
            )

    def check_cells(self, cells: int) -> None:
        """Refuse more cells than the limit."""
        if cells > self.cells:
            raise IsingError(f"The table has more than {self.cells:,} cells. {self.cure}")


PAGE_LIMITS = Limits(size=32_000_000, cells=5_000_000)
COMMAND_LIMITS = Limits(
    500_000_000, 50_000_000, "Keep a part of it, or count its windows and give the table of counts."
)


@dataclass(frozen=True)
class Context(Options):
    """What each step of reading is handed: the options, the limits, and where to report."""

    notes: Notes = field(default_factory=Notes)
    progress: Progress = no_progress
    limits: Limits = COMMAND_LIMITS
    # Slow results that both the guess and its application need, kept for one reading.
    memo: dict[object, Any] = field(default_factory=dict)

    def silent(self) -> "Context":
        """Make a context for a trial, whose notes are thrown away."""
        return replace(self, notes=Notes())

    def state(self, topic: str, text: str) -> None:
        """Note a decision, for the user to read under this topic."""
        self.notes.state(topic, text)

    def warn(self, text: str) -> None:
        """Note a doubt, for the user to read before trusting the result."""
        self.notes.warn(text)

    def during(self, start: float, end: float) -> "Context":
        """Make the context of a step that takes the work from fraction `start` to `end`."""
        return replace(self, progress=stage(self.progress, start, end))
