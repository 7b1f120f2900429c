"""The inverse problem of Gori and Trombettoni (2011): entropy and couplings from correlations.

    p(τ) = 2^−R Σ_μ g_μ O_μ(τ)        s = −Σ_τ p(τ) ln[p(τ) / p(first R − ρ spins of τ)]

The slopes j_μ = −∂s/∂g_μ are the Walsh coefficients of that logarithm, summed over translates.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import IsingError, require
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
    """Couplings with their errors: what `invert` and `fit` return.

    It prints as a table, and `to_frame()` gives that table to pandas.

    Attributes
    ----------
    couplings : mapping from subset to float
        The coupling j_μ of every subset of the window, in units of the temperature:
        ``couplings[1,]`` is the field h, and ``couplings[1, 2]`` or ``couplings["1,2"]`` is j.
        It is ±inf if the coupling diverges, and nan if the input does not determine it.
        ``Chain(couplings)`` is the chain that they describe.
    errors : mapping from subset to float
        The error of each coupling, with the same keys. From `fit`, or from correlations with
        errors, it is one standard error; from exact correlations it bounds the effect of rounding.
        It is 0 for a coupling that was held fixed, and inf for one that is not finite.
    warnings : tuple of str
        Sentences to read before trusting the result.

    Examples
    --------
    >>> import isingchain as ic
    >>> result = ic.invert({(1,): 0.0, (1, 2): 0.5})
    >>> round(result.couplings[1, 2], 4), result.window, result.warnings
    (0.5493, 2, ())
    >>> list(result.to_frame().columns)
    ['spins', 'coupling', 'error']
    """

    couplings: SubsetMap
    errors: SubsetMap
    warnings: tuple[str, ...] = ()

    _index = ("subset",)

    def __post_init__(self) -> None:
        require(self.couplings, "couplings", Mapping, "couplings by subset")
        require(self.errors, "errors", Mapping, "errors by subset")

    @property
    def window(self) -> int:
        """The number of consecutive sites within which the couplings lie."""
        return self.couplings.window

    @property
    def period(self) -> int:
        """The number of spins in a unit cell."""
        return self.couplings.period

    def _columns(self) -> Columns:
        return subset_columns(self.couplings, coupling=self.couplings, error=self.errors)

    def _title(self) -> str:
        return f"Couplings in a window of {self.window}, period {self.period}"

    def _remarks(self) -> tuple[str, ...]:
        return self.warnings


def entropy(correlations: Mapping[Any, float], period: int | None = None) -> float:
    """Compute the entropy from all the correlations of a window.

    It is the largest entropy of any chain with these correlations, and so the exact one if the
    chain's couplings fit in the window.

    Parameters
    ----------
    correlations : mapping from subset to float
        The mean product of spins g_μ, for every subset of a window: for a window of 2,
        ``{(1,): m, (1, 2): g}``. `State.correlations` gives such a mapping.
    period : int, optional
        The number of spins in a unit cell. By default it is that of the state that the
        correlations came from, or else 1.

    Returns
    -------
    float
        The entropy per cell, in nats (k_B = 1).

    Raises
    ------
    IsingError
        If a correlation of the window is missing, or no chain can have these.

    Examples
    --------
    >>> import isingchain as ic
    >>> round(ic.entropy({(1,): 0.0, (1, 2): 0.0}), 4)  # free spins: ln 2
    0.6931
    >>> round(ic.entropy({(1,): 0.2, (1, 2): 0.4}), 4)
    0.602
    """
    table = complete_table(correlations, period)
    probabilities = np.maximum(window_probabilities(table), 0)
    logs = log_conditionals(probabilities, table.period)
    occurring = probabilities > 0
    return float(-probabilities[occurring] @ logs[occurring]) + 0.0  # never −0.0


def invert_complete(correlations: Mapping[Any, float], period: int | None = None) -> Inversion:
    """Find the couplings from all the correlations of a window, with bounds on their rounding."""
    table = complete_table(correlations, period)
    probabilities, period = window_probabilities(table), table.period
    forbidden = probabilities <= ROUNDING
    probabilities[forbidden] = 0
    couplings = couplings_from(log_conditionals(probabilities, period), period)

    # With r the rounding, ln p and ln p(prefix) are each off by at most r/(p − r).
    slack = 2 * ROUNDING * np.sum(1 / (probabilities[~forbidden] - ROUNDING)) / len(forbidden)
    translates = subsets.fold(np.ones(len(forbidden)), period)
    errors = slack * translates
    errors[~np.isfinite(couplings)] = np.inf
    warnings = []
    if forbidden.any():
        warnings.append(
            f"To within rounding these correlations rule out {name_patterns(forbidden)}, "
            "so some couplings diverge or are not determined."
        )
    return Inversion(SubsetMap(couplings, period), SubsetMap(errors, period), tuple(warnings))


def complete_table(correlations: Mapping[Any, float], period: int | None) -> SubsetMap:
    """Put the correlations into an array, and refuse them if any of their window is missing."""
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
    """Refuse a correlation that is not between −1 and 1."""
    for subset, value in correlations.items():
        if abs(value) > 1 + ROUNDING:
            raise IsingError(
                f"The correlation of {subsets.braced(subset)} is {value:g}; "
                "a correlation lies between −1 and 1."
            )


def window_probabilities(correlations: SubsetMap) -> Array:
    """Compute p(τ) from a complete table, and refuse correlations that no chain can have."""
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
    """Compute ln P(last cell | prefix) from the probabilities or the counts of windows.

    It is −inf for a pattern that never occurs, and nan if its prefix never does either.
    """
    by_prefix = weights.reshape(1 << period, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(by_prefix / by_prefix.sum(axis=0)).ravel()


def couplings_from(logs: Array, period: int) -> Array:
    """Compute the couplings, by mask, of the chain with these `log_conditionals`.

    Each coupling is linear in the logarithms. It stays finite if none of the infinite or unknown
    ones enters it, diverges if they all push it the same way, and otherwise is nan.
    """
    size, finite = len(logs), np.isfinite(logs)
    couplings = subsets.fold(walsh.transform(np.where(finite, logs, 0)), period) / size
    unseen = np.flatnonzero(~finite)
    if len(unseen) * size > _LARGEST_SIGN_TABLE:  # too many to follow: nothing is determined
        stands_for_class = subsets.fold(np.ones(size), period) > 0
        couplings[stands_for_class] = np.nan
    elif len(unseen):
        weights = subsets.fold(walsh.operator(np.arange(size), unseen[:, None]), period)
        mark_unbounded(couplings, weights, forbidden=np.isinf(logs[unseen]))
    return couplings


def mark_unbounded(values: Array, weights: Array, forbidden: np.ndarray) -> None:
    """Set to ±inf or nan each of the `values` that depends on a logarithm which is not finite.

    Those logarithms enter the values with `weights[logarithm, value]`. The ones marked `forbidden`
    are −inf, and the rest are unknown.
    """
    may_fall, may_rise = (weights > 0).any(axis=0), (weights < 0).any(axis=0)
    diverges = weights[forbidden].any(axis=0)
    values[may_fall | may_rise] = np.nan
    values[diverges & ~may_rise] = -np.inf
    values[diverges & ~may_fall] = np.inf


def name_patterns(chosen: np.ndarray) -> str:
    """List the patterns that are marked in a boolean table, as in "++-, +-- and 3 more"."""
    indices = np.flatnonzero(chosen)
    window = subsets.window_of(chosen)
    return listed((subsets.pattern(int(index), window) for index in indices), 4, len(indices))
