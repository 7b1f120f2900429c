"""What an analysis starts from: the data as they were understood, and the user's choices."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ...errors import IsingError, one_of, whole_number, yes_or_no
from ...exact.subsets import Subset, pattern
from ...wording import counted
from ..counting import GAP
from ..fitting import check_smoothing
from ..snapshots.rows import Snapshots, check_weights

MAX_PATTERNS = 1 << 16
MODELS = ("potts", "beg", "spins")
BOUNDARIES = ("auto", "stretch", "ring", "open")
DESIGNS = ("auto", "subjects", "snapshots", "sweeps")


@dataclass(frozen=True)
class FitOptions:
    """The user's choices for a fit, as the arguments of `analyse` describe them."""

    model: str = "potts"
    window: int = 0  # 0 leaves it to BIC
    smoothing: float = 0.0
    by_site: bool = False
    period: int = 1
    boundary: str = "auto"
    pairs_only: bool = False  # a fit by site, of fields and pairs alone
    design: str = "auto"  # what the rows are

    @property
    def needs_snapshots(self) -> bool:
        """Whether these choices make sense only for whole rows, and not for counts of windows."""
        is_finite = self.boundary in ("ring", "open")
        return self.by_site or self.pairs_only or is_finite or self.design != "auto"

    def checked(self) -> Self:
        """Refuse options that are not valid, and return the others with plain numbers."""
        one_of(self.model, "The model", MODELS)
        one_of(self.boundary, "The boundary", BOUNDARIES)
        one_of(self.design, "The design", DESIGNS)
        return replace(
            self,
            window=whole_number(self.window, "The window", 0, 10**9),
            smoothing=check_smoothing(self.smoothing),
            period=whole_number(self.period, "The period", 1, 10**9),
            by_site=yes_or_no(self.by_site, "by_site"),
            pairs_only=yes_or_no(self.pairs_only, "pairs_only"),
        )


@dataclass
class Notes:
    """What was understood, by topic, and what the user should know before trusting the result."""

    facts: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)  # the data's symbols, before any grouping
    spin_labels: tuple[str, ...] = ()  # those for up and down, if each has just one

    def state(self, topic: str, text: str) -> None:
        """Add a fact under its topic, unless it is there already."""
        known = self.facts.get(topic)
        if known is None or text not in known:
            self.facts[topic] = f"{known}; {text}" if known else text

    def warn(self, text: str) -> None:
        """Add a warning, unless it is there already."""
        if text not in self.warnings:
            self.warnings.append(text)


@dataclass
class Sample:
    """Data that are ready to fit: exactly one of `codes`, `counts` and `correlations`.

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
    # Sequences that are not of one length, as [sequence, wave] with gaps. `codes` has them too.
    panel: np.ndarray | None = None
    why_subjects: str = ""  # a clause on what shows the sequences to be subjects, if anything does

    @property
    def labels(self) -> tuple[str, ...]:
        """The symbols by the data's own names. Of two, the first is up."""
        spin_labels = self.notes.spin_labels
        return spin_labels if spin_labels and len(self.symbols) == 2 else self.symbols

    @property
    def has_rows(self) -> bool:
        """Whether the codes are several sequences: subjects, snapshots or sweeps."""
        return bool(self.sites or self.why_subjects) or self.panel is not None

    @property
    def snapshots(self) -> Snapshots | None:
        """The codes as rows, without the gap that follows each; None if they are no snapshots."""
        if self.codes is None or not self.sites:
            return None
        rows = self.codes.reshape(-1, self.sites + 1)[:, :-1]
        weights = None if self.weights is None else check_weights(self.weights, len(rows))
        return Snapshots(rows, len(self.symbols), weights)

    @property
    def waves(self) -> Snapshots | None:
        """The panel as rows, or else the snapshots; None if there are neither."""
        return self.snapshots if self.panel is None else Snapshots(self.panel, len(self.symbols))

    def describe(self) -> None:
        """Note the length and the gaps of the codes, and refuse them if they are too few."""
        assert self.codes is not None
        present = self.codes != GAP
        begins_stretch = np.r_[present[:1], present[1:] > present[:-1]]
        length, stretches = self._weighed(present), self._weighed(begins_stretch)
        if length < 2:
            raise IsingError(
                f"The sequence has only {counted(length, 'usable value')}. Give a longer one."
            )
        self.notes.state("Length", counted(length, step_name(self.symbols, len(self.legs))))
        # The ends of snapshots are no gaps, and a ring's windows do cross them.
        are_whole = self.sites and present.reshape(-1, self.sites + 1)[:, :-1].all()
        gaps = "none"
        if stretches > 1 and not are_whole:
            gaps = f"split into {stretches:,} stretches; no window crosses from one to the next"
        self.notes.state("Gaps", gaps)

    def _weighed(self, marks: np.ndarray) -> int:
        """Count the codes that are marked, each as often as its snapshot was seen."""
        if self.weights is None:
            return int(np.count_nonzero(marks))
        return math.ceil(marks.reshape(len(self.weights), -1).sum(axis=1) @ self.weights - 1e-9)


def spin_symbols(legs: int) -> tuple[str, ...]:
    """List the patterns of a row of spins in the order of their codes: ++, -+, +-, --."""
    return tuple(pattern(code, legs) for code in range(1 << legs))


def step_name(symbols: tuple[str, ...], legs: int) -> str:
    """Choose the noun for one step of the sequence."""
    if legs > 1:
        return "row"
    return "spin" if len(symbols) == 2 else "symbol"


def spelled(steps: Iterable[str], symbols: tuple[str, ...]) -> str:
    """Write steps one after another, with spaces between them if any symbol is long."""
    separator = "" if max(map(len, symbols)) == 1 else " "
    return separator.join(steps)


def pattern_name(index: int | np.integer, window: int, symbols: tuple[str, ...]) -> str:
    """Write the window with this index, oldest symbol first."""
    steps = [symbols[index // len(symbols) ** site % len(symbols)] for site in range(window)]
    return spelled(steps, symbols)
