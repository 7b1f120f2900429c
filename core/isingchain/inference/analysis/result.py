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
from .sample import Sample, pattern_name, spelled

_CHECK_COLUMNS = ("name", "verdict", "p", "sentence")
_DESIGNS = {
    "subjects": "The sequences are taken for subjects, followed through time.",
    "snapshots": "The rows are taken for independent snapshots.",
    "sweeps": "The rows are taken for successive sweeps.",
}
_SITE_COLUMNS = ("name", "value", "error", "significant")


class LabelMap(ValueMap[Any]):
    """A read-only mapping with a value for each run of labels, such as a transition probability.

    A key lists the labels, oldest first: ``("wet", "dry")``, or ``"AC"`` for single letters.
    `to_frame()` may have further columns, such as errors and counts.
    """

    def __init__(self, labels: tuple[str, ...], length: int, **columns: np.ndarray) -> None:
        # Each column is an array indexed by pattern, and the first holds the values.
        self._labels, self._length = labels, length
        self._arrays = {n: array.reshape((len(labels),) * length).T for n, array in columns.items()}
        self._index = ("after", "next") if length > 1 else ("symbol",)

    def __getitem__(self, key: Any) -> float:
        names = label_texts(tuple(key) if isinstance(key, str) and self._length > 1 else key)
        if len(names) != self._length or set(names) - set(self._labels):
            raise KeyError(key)
        values = next(iter(self._arrays.values()))
        return float(values[tuple(self._labels.index(name) for name in names)])

    def __iter__(self) -> Iterator[Any]:
        if self._length == 1:
            return iter(self._labels)
        return product(self._labels, repeat=self._length)

    def __len__(self) -> int:
        return len(self._labels) ** self._length

    def _columns(self) -> Columns:
        values = {name: array.ravel().tolist() for name, array in self._arrays.items()}
        if self._length == 1:
            return {"symbol": self._labels, **values}
        return {
            "after": (spelled(key[:-1], self._labels) for key in self),
            "next": (key[-1] for key in self),
            **values,
        }


class TermMap(ValueMap[str]):
    """A read-only mapping with the value, or the error, of each term of a chain of many symbols.

    A key such as "1,2:A,C" lists the term's sites, and then its symbols on them.
    """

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
    """A fitted chain, with its checks: what `analyse` and `fit_file` return.

    Printed, it is a report; `to_frame()` lists the couplings. Most of what it holds is described
    under its properties: `couplings` and `errors`; `window`, `best_window` and `boundary`;
    `labels`, `transitions`, `transition_errors` and `stationary`; `entropy_rate` and
    `excess_entropy`; and how the data were `understood`.

    Attributes
    ----------
    warnings : list of str
        Sentences to read before trusting the result.
    design : {"subjects", "snapshots", "sweeps"} or None
        What several sequences were taken for. It is None for a single one, or a table of windows.
    design_reason : str
        A sentence that says why.
    checks : list
        The tests of the fit, each with `name`, `verdict` ("passed", "failed" or "untested"), `p`
        and `sentence`. Like the next two, the list has `to_frame()`.
    scores : list
        The windows that were compared, each with `window`, `log_likelihood`, `parameters` and
        `bic`, and the `statistic`, `freedom` and `p` of its test against the one before.
    by_site : list
        If it was asked for, each site's own couplings, with `name`, `value`, `error` and
        `significant`.
    runner_up : Analysis or None
        After a near tie, the result in the other window.

    Notes
    -----
    The other fields serve the dashboard and the plots, and may change.

    Examples
    --------
    >>> import isingchain as ic
    >>> result = ic.analyse({"ww": 300, "wd": 100, "dw": 100, "dd": 500})
    >>> result.transitions["w", "d"], round(result.stationary["w"], 3)
    (0.25, 0.4)
    >>> [check.name for check in result.checks]
    ['correlations', 'stationarity', 'reversibility']
    """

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
    design: str | None = None
    design_reason: str = ""
    absorbing: tuple[str, ...] = ()  # the labels that are entered and never left

    _index = ("subset",)

    @property
    def window(self) -> int:
        """The window in use, in sites. For a single sequence it is the Markov order plus 1."""
        return self.steps * self.legs

    @property
    def best_window(self) -> int | None:
        """The window of least BIC, in sites; None if the data were correlations."""
        return selection.best_window(self.scores) * self.legs if self.scores else None

    @property
    def boundary(self) -> str:
        """What was fitted: a "stretch" of an infinite chain, a "ring" or an "open" chain."""
        return self.choice.boundary if self.choice else "stretch"

    @property
    def design_remark(self) -> str:
        """Sentences on what the rows were taken for, and why; empty if there are none."""
        if self.design is None:
            return ""
        return f"{_DESIGNS[self.design]} {self.design_reason}"

    @property
    def system(self) -> str:
        """The model's name, with the boundary if it has one."""
        name, sites = self.model.name, self.sample.sites * self.legs
        bounded = {"ring": f"{name} on a ring of {sites:,}", "open": f"Open {name} of {sites:,}"}
        return bounded.get(self.boundary, name)

    @property
    def frequencies(self) -> np.ndarray:
        """The weights of the patterns of a window, in the infinite chain with these couplings."""
        return self.chain[0] if self.chain else self.table

    @property
    def is_counted(self) -> bool:
        """Whether the data were sequences or counts, rather than correlations."""
        return self.sample.correlations is None

    @property
    def has_standard_errors(self) -> bool:
        """Whether `errors` are standard errors. Otherwise they only bound rounding."""
        return self.is_counted or self.sample.errors is not None

    @property
    def labels(self) -> tuple[str, ...]:
        """The symbols as text, by the data's own names. Of two, the first is up."""
        return self.sample.labels

    @property
    def understood(self) -> dict[str, str]:
        """The decisions that were taken in reading the data, as sentences by topic."""
        return {topic.lower(): text for topic, text in self.sample.notes.facts.items()}

    @cached_property
    def couplings(self) -> Mapping[Any, float]:
        """The couplings in units of the temperature, as a read-only mapping.

        For spins the keys are subsets: ``couplings[1,]`` is h and ``couplings[1, 2]`` is j. For
        more symbols they are names such as "1,2:A,C". A coupling is ±inf if it diverges, and nan
        if the data do not determine it.
        """
        spins = self.model.spins
        return spins.couplings if spins else TermMap(self.model.couplings, "value")

    @cached_property
    def errors(self) -> Mapping[Any, float]:
        """The standard error of each coupling, with the keys of `couplings`."""
        spins = self.model.spins
        return spins.errors if spins else TermMap(self.model.couplings, "error")

    @cached_property
    def transitions(self) -> LabelMap:
        """For each window of labels, the probability of its last label given those before.

        ``transitions["wet", "dry"]`` is the probability that dry follows wet.
        """
        probability, error, count = (part.T for part in self.transition_table)
        return LabelMap(self.labels, self.steps, probability=probability, error=error, count=count)

    @cached_property
    def transition_errors(self) -> LabelMap:
        """The standard error of each of the `transitions`, with the same keys; nan if unknown."""
        _, errors, _ = self.transition_table
        return LabelMap(self.labels, self.steps, error=errors.T)

    @property
    def stationary(self) -> LabelMap:
        """The share of each label that the transitions lead to in the long run; nan if unknown."""
        return LabelMap(self.labels, 1, probability=self.shares)

    @property
    def entropy_rate(self) -> float:
        """The entropy of the fitted chain, in nats per symbol or per row of a ladder."""
        rate, _ = selection.entropies(self.frequencies, len(self.symbols))
        return rate

    @property
    def excess_entropy(self) -> float:
        """The information that the fitted chain's past holds about its future, in nats."""
        _, excess = selection.entropies(self.frequencies, len(self.symbols))
        return excess

    @property
    def prefixes(self) -> list[str]:
        """The states of the Markov chain as text, in the order of `transition_table`."""
        states = len(self.table) // len(self.symbols)
        return [pattern_name(index, self.steps - 1, self.symbols) for index in range(states)]

    @property
    def transition_table(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Three arrays [state, next symbol]: probabilities, errors and counts; nan if unknown."""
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
        why = [self.design_remark] if self.design else []
        if self.choice and self.design != "subjects":
            why.append(f"Fitted as {NAMES[self.boundary]}. {self.choice.reason}")
        return [f"Understood: {facts}.", *why, self.model.gauge, *verdicts, *self.warnings]
