"""What an analysis finds, as the page and the command use it and as a notebook shows it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ...caching import cached_property
from ...exact import subsets
from ...exact.mappings import ValueMap
from ...exact.tabular import Columns, Records, Tabular
from .. import selection
from ..selection import Score
from ..snapshots.boundaries import Choice
from ..snapshots.fitted import NAMES
from ..snapshots.sweeps import Scatter
from .checks import Check, Correlations
from .labels import label_texts
from .models import Coupling, Model
from .sample import Sample, pattern_name

_CHECK_COLUMNS = ("name", "verdict", "p", "sentence")
_SITE_COLUMNS = ("name", "value", "error", "significant")


class LabelMap(ValueMap[Any]):
    """A value for each run of `length` labels, oldest first: ("wet", "dry"), or "AC" for letters.

    Each column is an array indexed by pattern, and the first holds the values.
    """

    def __init__(self, labels: tuple[str, ...], length: int, **columns: np.ndarray) -> None:
        self._labels, self._length = labels, length
        self._arrays = {n: array.reshape((len(labels),) * length).T for n, array in columns.items()}
        self._index = ("after", "next") if length > 1 else ("symbol",)

    def __getitem__(self, key: Any) -> float:
        names = label_texts(tuple(key) if isinstance(key, str) and self._length > 1 else key)
        if len(names) != self._length or set(names) - set(self._labels):
            raise KeyError(key)
        return float(next(iter(self._arrays.values()))[tuple(map(self._labels.index, names))])

    def __iter__(self) -> Iterator[Any]:
        return (
            product(self._labels, repeat=self._length) if self._length > 1 else iter(self._labels)
        )

    def __len__(self) -> int:
        return len(self._labels) ** self._length

    def _columns(self) -> Columns:
        values = {name: array.ravel().tolist() for name, array in self._arrays.items()}
        if self._length == 1:
            return {"symbol": self._labels, **values}
        join = ("" if max(map(len, self._labels)) == 1 else " ").join
        return {"after": (join(k[:-1]) for k in self), "next": (k[-1] for k in self), **values}


class TermMap(ValueMap[str]):
    """The value or the error of each term of a Potts or BEG chain, by names such as "1,2:A,C"."""

    _index = ("subset",)

    def __init__(self, rows: list[Coupling], attribute: str) -> None:
        self._rows, self._attribute = {row.name: row for row in rows}, attribute

    def __getitem__(self, key: str) -> float:
        return getattr(self._rows[key], self._attribute)

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def _columns(self) -> Columns:
        spins = (subsets.dots(row.subset) for row in self._rows.values())
        return {"subset": self, "spins": spins, "value": self.values()}


@dataclass(repr=False, eq=False)
class Analysis(Tabular):
    """What `analyse` returns. As a table, it lists the couplings."""

    sample: Sample
    symbols: tuple[str, ...]
    steps: int  # the window in symbols, or in rows of a ladder
    table: np.ndarray  # counts of windows; probabilities if correlations were given
    model: Model
    legs: int = 1
    scores: Records[Score] = field(default_factory=Records)
    checks: Records[Check] = field(default_factory=partial(Records, (), _CHECK_COLUMNS))
    correlations: Correlations | None = None
    halves: np.ndarray | None = None  # [half, probability or error, prefix, symbol]
    by_site: Records[Coupling] = field(default_factory=partial(Records, (), _SITE_COLUMNS))
    choice: Choice | None = None  # of the boundary, for snapshots
    scatter: Scatter | None = None
    # By pattern: p, P(last | prefix) and its error, where they are not simply those of the counts.
    chain: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
    runner_up: "Analysis | None" = None  # the fit in a window that is nearly as good
    shares: np.ndarray = field(init=False)  # the stationary distribution, by code
    warnings: list[str] = field(default_factory=list)

    _index = ("subset",)

    @property
    def window(self) -> int:
        """R, in sites."""
        return self.steps * self.legs

    @property
    def best_window(self) -> int | None:
        return selection.best_window(self.scores) * self.legs if self.scores else None

    @property
    def boundary(self) -> str:
        return self.choice.boundary if self.choice else "stretch"

    @property
    def system(self) -> str:
        """The model's name, with the boundary if it has one."""
        name, sites = self.model.name, self.sample.sites * self.legs
        bounded = {"ring": f"{name} on a ring of {sites:,}", "open": f"Open {name} of {sites:,}"}
        return bounded.get(self.boundary, name)

    @property
    def frequencies(self) -> np.ndarray:
        """Weights of the patterns in the infinite chain with the fitted couplings."""
        return self.chain[0] if self.chain else self.table

    @property
    def is_counted(self) -> bool:
        return self.sample.correlations is None

    @property
    def has_standard_errors(self) -> bool:
        """Otherwise the errors only bound rounding."""
        return self.is_counted or self.sample.errors is not None

    @property
    def labels(self) -> tuple[str, ...]:
        """The symbols by the data's own names. Of two, the first is up."""
        return (len(self.symbols) == 2 and self.sample.notes.spin_labels) or self.symbols

    @property
    def understood(self) -> dict[str, str]:
        """The decisions taken in reading the data, by topic."""
        return {topic.lower(): text for topic, text in self.sample.notes.facts.items()}

    @cached_property
    def couplings(self) -> Mapping[Any, float]:
        spins = self.model.spins
        return spins.couplings if spins else TermMap(self.model.couplings, "value")

    @cached_property
    def errors(self) -> Mapping[Any, float]:
        spins = self.model.spins
        return spins.errors if spins else TermMap(self.model.couplings, "error")

    @cached_property
    def transitions(self) -> LabelMap:
        """For each window of labels, the probability of its last, given those before."""
        probability, error, count = (part.T for part in self.transition_table)
        return LabelMap(self.labels, self.steps, probability=probability, error=error, count=count)

    @cached_property
    def transition_errors(self) -> LabelMap:
        return LabelMap(self.labels, self.steps, error=self.transition_table[1].T)

    @property
    def stationary(self) -> LabelMap:
        """The share of each label that the transitions lead to in the long run."""
        return LabelMap(self.labels, 1, probability=self.shares)

    @property
    def entropy_rate(self) -> float:
        return selection.entropies(self.frequencies, len(self.symbols))[0]

    @property
    def excess_entropy(self) -> float:
        return selection.entropies(self.frequencies, len(self.symbols))[1]

    @property
    def prefixes(self) -> list[str]:
        states = len(self.table) // len(self.symbols)
        return [pattern_name(index, self.steps - 1, self.symbols) for index in range(states)]

    @property
    def transition_table(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Probabilities, errors and counts as [prefix, symbol]; nan for what is not known."""
        probabilities, errors = selection.transitions(self.table, len(self.symbols))
        if self.chain:
            probabilities, errors = (a.reshape(len(self.symbols), -1).T for a in self.chain[1:])
        counts: np.ndarray = self.table.reshape(len(self.symbols), -1).T
        if not self.is_counted:
            errors = counts = np.full(errors.shape, np.nan)
        # √(P(1 − P)/n) = 0 would claim a certainty that no finite count gives.
        return probabilities, np.where(errors > 1e-9, errors, np.nan), counts

    def _columns(self) -> Columns:
        rows = self.model.couplings
        return {
            "subset": [row.name for row in rows],
            "spins": [subsets.dots(row.subset) for row in rows],
            "meaning": [row.meaning for row in rows],
            "coupling": [row.value for row in rows],
            "error": [row.error for row in rows],
            "significant": [row.significant for row in rows],
        }

    def _title(self) -> str:
        return f"{self.system}, window {self.window} (Markov order {self.steps - 1})"

    def _remarks(self) -> list[str]:
        facts = "; ".join(f"{topic}: {text}" for topic, text in self.understood.items())
        verdicts = [f"Check {check.verdict}: {check.sentence}" for check in self.checks]
        why = [f"Fitted as {NAMES[self.boundary]}. {self.choice.reason}"] if self.choice else []
        return [f"Understood: {facts}.", *why, self.model.gauge, *verdicts, *self.warnings]
