"""The inverse problem of Gori and Trombettoni (2011): entropy and couplings from correlations.

    p(τ) = 2^−R Σ_μ g_μ O_μ(τ)        s = −Σ_τ p(τ) ln[p(τ) / p(first R − ρ spins of τ)]

The slopes j_μ = −∂s/∂g_μ are the Walsh coefficients of that logarithm, summed over translates.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import IsingError
from ..wording import listed
from . import subsets, walsh
from .mappings import SubsetMap, period_of, subset_columns
from .tabular import Columns, Tabular
from .walsh import Array

ROUNDING = 8 * np.finfo(float).eps  # what a correlation, and so a probability, may be off by
_CLEARLY_NEGATIVE = -1e-12
_LARGEST_SIGN_TABLE = 1 << 22


@dataclass(frozen=True, repr=False)
class Inversion(Tabular):
    """Couplings with their errors, each a read-only mapping from subsets.

    A coupling is ±inf where it diverges and nan where the input does not determine it; its error
    is then inf, and `warnings` says why in words.
    """

    couplings: SubsetMap
    errors: SubsetMap
    warnings: tuple[str, ...] = ()

    _index = ("subset",)

    @property
    def window(self) -> int:
        return self.couplings.window

    @property
    def period(self) -> int:
        return self.couplings.period

    def _columns(self) -> Columns:
        return subset_columns(self.couplings, coupling=self.couplings, error=self.errors)

    def _title(self) -> str:
        return f"Couplings in a window of {self.window}, period {self.period}"

    def _remarks(self) -> tuple[str, ...]:
        return self.warnings


def entropy(correlations: Mapping[Any, float], period: int | None = None) -> float:
    """The largest entropy per cell of any chain with these correlations, all those of a window.

    The period defaults to that of the correlations if they come from a state, and otherwise to 1.
    """
    table = complete_table(correlations, period)
    probabilities = np.maximum(window_probabilities(table), 0)
    logs = log_conditionals(probabilities, table.period)
    occurring = probabilities > 0
    return float(-probabilities[occurring] @ logs[occurring]) + 0.0


def invert_complete(correlations: Mapping[Any, float], period: int | None = None) -> Inversion:
    """The couplings that give all these correlations of a window, with bounds on their rounding."""
    table = complete_table(correlations, period)
    probabilities, period = window_probabilities(table), table.period
    lost = probabilities <= ROUNDING
    probabilities[lost] = 0
    couplings = couplings_from(log_conditionals(probabilities, period), period)

    # ln p and ln p(prefix) are each off by at most r/(p − r), the prefix being no rarer.
    slack = 2 * ROUNDING * np.sum(1 / (probabilities[~lost] - ROUNDING)) / len(lost)
    errors = slack * subsets.fold(np.ones(len(lost)), period)
    errors[~np.isfinite(couplings)] = np.inf
    warnings = []
    if lost.any():
        warnings.append(
            f"To within rounding these correlations rule out {name_patterns(lost)}, "
            "so some couplings diverge or are not determined."
        )
    return Inversion(SubsetMap(couplings, period), SubsetMap(errors, period), tuple(warnings))


def complete_table(correlations: Mapping[Any, float], period: int | None) -> SubsetMap:
    """The correlations over an array, once it is sure that none in their window is missing."""
    period = period_of(correlations, period)
    if isinstance(correlations, SubsetMap) and correlations.window >= period:
        if period % correlations.period:
            raise IsingError(
                f"These correlations have period {correlations.period}, not {period}; "
                f"pass period={correlations.period}."
            )
        if np.isfinite(correlations.array).all():
            if period == correlations.period:
                return correlations
            return SubsetMap(subsets.spread(correlations.array, correlations.period), period)
    given = subsets.parse_values(correlations, period, "correlation")
    window = max([period, *(subset[-1] for subset in given)])
    absent = subsets.class_count(window, period) - len(given)
    if absent:
        missing = (s for s in subsets.classes(window, period) if s not in given)
        names = listed((f"{{{subsets.name(subset)}}}" for subset in missing), 6, absent)
        raise IsingError(
            f"A window of {window} also needs the correlation of {names}. Give them, or give "
            "their couplings to `invert` with known= or others=."
        )
    check_range(given)
    return SubsetMap(subsets.by_mask(given, window), period)


def check_range(correlations: Mapping[subsets.Subset, float]) -> None:
    for subset, value in correlations.items():
        if abs(value) > 1 + ROUNDING:
            raise IsingError(
                f"The correlation of {subsets.braced(subset)} is {value:g}; "
                "a correlation lies between −1 and 1."
            )


def window_probabilities(correlations: SubsetMap) -> Array:
    """p(τ) from a complete table; refuses correlations that no chain can have."""
    full = subsets.spread(correlations.array, correlations.period)
    full[0] = 1
    probabilities = walsh.transform(full)
    probabilities /= len(full)
    worst = int(probabilities.argmin())
    if probabilities[worst] < _CLEARLY_NEGATIVE:
        raise IsingError(
            "No chain has these correlations: they give the pattern "
            f"{subsets.pattern(worst, correlations.window)} the probability "
            f"{probabilities[worst]:.3g}. Check them, or fit the sequence that they came from."
        )
    return probabilities


def log_conditionals(weights: Array, period: int) -> Array:
    """ln P(last cell | prefix) from probabilities or counts of windows.

    It is −inf for a pattern that never occurs, and nan if its prefix never does either.
    """
    by_prefix = weights.reshape(1 << period, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(by_prefix / by_prefix.sum(axis=0)).ravel()


def couplings_from(logs: Array, period: int) -> Array:
    """The couplings, by mask, of the chain with these `log_conditionals`.

    Each coupling is linear in the logarithms. It stays finite if none of the infinite or unknown
    ones enters it, diverges if they all push it the same way, and otherwise is nan.
    """
    size, finite = len(logs), np.isfinite(logs)
    couplings = subsets.fold(walsh.transform(np.where(finite, logs, 0)), period) / size
    open_patterns = np.flatnonzero(~finite)
    if len(open_patterns) * size > _LARGEST_SIGN_TABLE:
        couplings[subsets.fold(np.ones(size), period) > 0] = np.nan
    elif len(open_patterns):
        weights = subsets.fold(walsh.operator(np.arange(size), open_patterns[:, None]), period)
        mark_unbounded(couplings, weights, np.isinf(logs[open_patterns]))
    return couplings


def mark_unbounded(values: Array, weights: Array, forbidden: np.ndarray) -> None:
    """Sets to ±inf or nan the `values` that logarithms with no finite value enter.

    They enter with `weights[logarithm, value]`. The `forbidden` ones are −inf, the rest unknown.
    """
    falls, rises = (weights > 0).any(axis=0), (weights < 0).any(axis=0)
    driven = weights[forbidden].any(axis=0)
    values[falls | rises] = np.nan
    values[driven & ~rises] = -np.inf
    values[driven & ~falls] = np.inf


def name_patterns(chosen: np.ndarray) -> str:
    """The patterns marked in a boolean table, as in "++-, +-- and 3 more"."""
    indices = np.flatnonzero(chosen)
    window = subsets.window_of(chosen)
    return listed((subsets.pattern(int(index), window) for index in indices), 4, len(indices))
