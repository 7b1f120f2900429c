"""What an analysis starts from: the data as they were understood, and the user's choices."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ...errors import IsingError, one_of, whole_number
from ...exact.subsets import Subset, pattern
from ...wording import counted
from ..counting import GAP
from ..fitting import check_smoothing
from ..snapshots.rows import Snapshots, check_weights

MAX_PATTERNS = 1 << 16
MODELS = ("potts", "beg", "spins")
BOUNDARIES = ("auto", "stretch", "ring", "open")


@dataclass(frozen=True)
class FitOptions:
    model: str = "potts"
    window: int = 0  # 0 leaves it to BIC
    smoothing: float = 0.0
    by_site: bool = False
    period: int = 1
    boundary: str = "auto"
    pairs_only: bool = False  # a fit by site, of fields and pairs alone

    @property
    def needs_snapshots(self) -> bool:
        return self.by_site or self.pairs_only or self.boundary in ("ring", "open")

    def checked(self) -> Self:
        """The same options as plain numbers, if they are valid."""
        one_of(self.model, "The model", MODELS)
        one_of(self.boundary, "The boundary", BOUNDARIES)
        return replace(
            self,
            window=whole_number(self.window, "The window", 0, 10**9),
            smoothing=check_smoothing(self.smoothing),
            period=whole_number(self.period, "The period", 1, 10**9),
        )


@dataclass
class Notes:
    """What was understood, by topic, and what the user should know before trusting the result."""

    facts: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)  # the data's symbols, before any grouping
    spin_labels: tuple[str, ...] = ()  # those for up and down, if each has just one

    def state(self, topic: str, text: str) -> None:
        known = self.facts.get(topic)
        if known is None or text not in known:
            self.facts[topic] = f"{known}; {text}" if known else text

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)


@dataclass
class Sample:
    """Exactly one of `codes`, `counts` and `correlations` is given.

    A step is one symbol of the sequence; in a ladder, one row with a spin on each leg. Codes and
    counts are those of `counting`. Of two symbols, the first is up.
    """

    notes: Notes
    symbols: tuple[str, ...]
    codes: np.ndarray | None = None
    counts: np.ndarray | None = None
    correlations: dict[Subset, float] | None = None
    legs: tuple[str, ...] = ()  # the columns of a ladder
    sites: int = 0  # the length of each snapshot, if the codes are snapshots
    weights: np.ndarray | None = None  # how often each snapshot was seen
    errors: dict[Subset, float] | None = None  # the standard errors of the correlations

    @property
    def snapshots(self) -> Snapshots | None:
        """In `codes` a gap follows each snapshot."""
        if self.codes is None or not self.sites:
            return None
        rows = self.codes.reshape(-1, self.sites + 1)[:, :-1]
        weights = None if self.weights is None else check_weights(self.weights, len(rows))
        return Snapshots(rows, len(self.symbols), weights)

    def describe(self) -> None:
        """Notes the length and the gaps of the codes."""
        assert self.codes is not None
        present = self.codes != GAP
        starts = np.r_[present[:1], present[1:] > present[:-1]]
        length, runs = (self._weighed(marks) for marks in (present, starts))
        if length < 2:
            raise IsingError(
                f"The sequence has only {counted(length, 'usable value')}. Give a longer one."
            )
        self.notes.state("Length", counted(length, step_name(self.symbols, len(self.legs))))
        crossing = f"split into {runs:,} stretches; no window crosses from one to the next"
        # The ends of snapshots are no gaps, and a ring's windows do cross them.
        whole = self.sites and present.reshape(-1, self.sites + 1)[:, :-1].all()
        self.notes.state("Gaps", crossing if runs > 1 and not whole else "none")

    def _weighed(self, marks: np.ndarray) -> int:
        """How many of the codes are marked."""
        if self.weights is None:
            return int(np.count_nonzero(marks))
        return math.ceil(marks.reshape(len(self.weights), -1).sum(axis=1) @ self.weights - 1e-9)


def spin_symbols(legs: int) -> tuple[str, ...]:
    """The patterns of a row of spins in the order of their codes: ++, -+, +-, --."""
    return tuple(pattern(code, legs) for code in range(1 << legs))


def step_name(symbols: tuple[str, ...], legs: int) -> str:
    return "row" if legs > 1 else "spin" if len(symbols) == 2 else "symbol"


def pattern_name(index: int | np.integer, window: int, symbols: tuple[str, ...]) -> str:
    """The window with this index, oldest symbol first; long symbols are set apart by spaces."""
    steps = [symbols[index // len(symbols) ** site % len(symbols)] for site in range(window)]
    return ("" if max(map(len, symbols)) == 1 else " ").join(steps)
