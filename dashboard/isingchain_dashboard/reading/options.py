"""What the user can choose, what we tell them back, and how we ask when a file is ambiguous."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeVar

from isingchain.errors import IsingError

Progress = Callable[[float], None]
Item = TypeVar("Item")

# The first value of each is the default.
CHOICES = {
    "coding": ("auto", "symbols", "above", "at-least", "median", "changes"),
    "ties": ("down", "up", "previous", "gap"),
    "model": ("potts", "beg", "spins"),
    "layout": ("auto", "columns", "rows", "joined", "counts", "correlations"),
    "order": ("auto", "file", "reversed", "day-first", "month-first"),
    "header": ("auto", "yes", "no"),
    "separator": ("auto", "comma", "semicolon", "tab", "space", "bar", "none"),
    "decimal": ("auto", "point", "comma"),
    "blank_rows": ("skip", "gap"),
}


@dataclass(frozen=True)
class Options:
    """How to read, code and fit a file. Each field is a flag of the command and a page control."""

    columns: tuple[str, ...] = ()
    coding: str = "auto"
    threshold: float = 0.0
    ties: str = "down"
    up: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    model: str = "potts"
    window: int = 0  # 0 leaves it to BIC
    smoothing: float = 0.0
    by_site: bool = False
    period: int = 1
    layout: str = "auto"
    order: str = "auto"
    header: str = "auto"
    separator: str = "auto"
    decimal: str = "auto"
    blank_rows: str = "skip"
    encoding: str = ""
    sheet: str = ""


@dataclass(frozen=True)
class Limits:
    """The largest input accepted: bytes (also after unpacking), and cells of a table."""

    size: int
    cells: int

    def check_size(self, size: int, subject: str = "The file is") -> None:
        if size > self.size:
            raise IsingError(
                f"{subject} larger than the limit of {self.size / 1e6:,.0f} MB. {self._cure}"
            )

    def check_cells(self, cells: int) -> None:
        if cells > self.cells:
            raise IsingError(f"The table has more than {self.cells:,} cells. {self._cure}")

    @property
    def _cure(self) -> str:
        if self.size < COMMAND_LIMITS.size:
            return "Keep a part of it, or use the command isingchain fit, which takes more."
        return "Keep a part of it, or count its windows and give the table of counts."


PAGE_LIMITS = Limits(size=32_000_000, cells=5_000_000)
COMMAND_LIMITS = Limits(size=500_000_000, cells=50_000_000)


class Question(IsingError):
    """The input allows several readings. Each answer is a label and the options that select it.

    The page shows the answers as buttons and the command as flags.
    """

    def __init__(self, message: str, answers: Iterable[tuple[str, dict[str, Any]]]) -> None:
        super().__init__(message)
        self.answers = list(answers)


@dataclass
class Notes:
    """What was understood, by topic, and what the user should know before trusting the result."""

    facts: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)  # the file's symbols, before any grouping

    def state(self, topic: str, text: str) -> None:
        known = self.facts.get(topic)
        if known is None or text not in known:
            self.facts[topic] = f"{known}; {text}" if known else text

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)


def no_progress(fraction: float) -> None:
    """The progress callback of a caller that shows none."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that takes the part from `start` to `end` of the whole work."""
    return lambda fraction: progress(start + (end - start) * fraction)


def paced(items: Collection[Item], progress: Progress, batch: int = 4096) -> Iterator[Item]:
    """The items, with a report of progress after each batch."""
    remaining = iter(items)
    for done in range(0, len(items), batch):
        progress(done / len(items))
        yield from islice(remaining, batch)


def shown(text: str, longest: int = 40) -> str:
    """A user's text, quoted and cut to fit in a message."""
    return f'"{text}"' if len(text) <= longest else f'"{text[: longest - 1]}…"'


def listed(texts: Iterable[str], most: int = 8, total: int | None = None) -> str:
    """The first few texts. With their `total` given, the rest are never made."""
    items = list(texts if total is None else islice(texts, most))
    left_out = (total or len(items)) - most
    return ", ".join(items[:most]) + (f" and {left_out:,} more" if left_out > 0 else "")


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"
