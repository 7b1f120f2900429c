"""Couplings with standard errors, from observed spins.

The frequencies n(window)/n(prefix) estimate the transition probabilities, and the couplings are
linear in their logarithms. Given its prefix, the last cell of a window is multinomial, so

    Cov[ln P(τ), ln P(τ')] = δ_ττ' / n(τ) − 1 / n(prefix)   if τ and τ' share a prefix, else 0.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import IsingError, finite_number
from ..exact import subsets, walsh
from ..exact.inversion import Inversion, couplings_from, log_conditionals, name_patterns
from ..exact.mappings import SubsetMap
from ..exact.walsh import Array
from .counting import FEW_COUNTS
from .observations import observed_counts
from .partial import match_correlations


def fit(
    data: Any,
    window: int,
    period: int = 1,
    *,
    smoothing: float = 0.0,
    only: Iterable[Any] | None = None,
    known: Mapping[Any, float] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Inversion:
    """The couplings within `window` sites that describe the data; `errors` are standard errors.

    `data` is a sequence of ±1, several of them (a list, or the rows of an array), or a table of
    window counts such as {"+-+": 104}. Each sequence starts on the first site of a cell. NaN is
    a missing spin; no window crosses it, or an end.

    A pattern that never occurs makes some couplings ±inf or nan, and is named in `warnings`.
    `smoothing` is added to the count of every pattern. With `only`, just those subsets are
    fitted and the other couplings are zero; `known` holds couplings at given values.
    """
    period = subsets.check_period(period)
    window = subsets.check_window(window, period)
    counts = observed_counts(data, window, period, progress)
    return fit_counts(
        counts, period, smoothing=smoothing, only=only, known=known, progress=progress
    )


def fit_counts(
    counts: np.ndarray,
    period: int = 1,
    *,
    smoothing: float = 0.0,
    only: Iterable[Any] | None = None,
    known: Mapping[Any, float] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Inversion:
    """`fit` for an array of counts, indexed by pattern.

    With a row for each of many independent runs, the samples within a run may be correlated: an
    error is then raised to what the scatter between the runs shows.
    """
    runs = np.atleast_2d(counts)
    counts = runs.sum(axis=0)
    window = subsets.check_window(subsets.window_of(counts), period)
    smoothing = check_smoothing(smoothing)
    if not counts.any():
        raise IsingError(
            f"The data hold no complete window of {window} spins. Choose a shorter window, or "
            "give longer sequences; in an array, each row is one sequence."
        )
    smoothed = counts + smoothing
    if only is not None or known is not None:
        couplings, errors = _fit_some(smoothed, runs, period, only, known, progress)
    else:
        couplings = couplings_from(log_conditionals(smoothed, period), period)
        errors = _standard_errors(smoothed, period)
        if len(runs) > 1:
            errors = np.maximum(errors, _scatter(_influences(smoothed, runs, period)))
        errors[~np.isfinite(couplings)] = np.inf
    warnings = _warnings(counts, smoothing, couplings, every_coupling=only is None)
    return Inversion(SubsetMap(couplings, period), SubsetMap(errors, period), warnings)


def check_smoothing(smoothing: float) -> float:
    if finite_number(smoothing, "The smoothing") < 0:
        raise IsingError(f"The smoothing is {smoothing}; give a count from 0 up, such as 0.5.")
    return float(smoothing)


def measured_correlations(counts: np.ndarray, period: int = 1) -> SubsetMap:
    """g_μ from counts of windows, averaged over the translates of μ within the window."""
    sums = subsets.fold(walsh.transform(counts / counts.sum()), period)
    translates = np.maximum(subsets.fold(np.ones(len(sums)), period), 1)
    averages = subsets.spread(sums / translates, period)
    averages[0] = 1
    return SubsetMap(averages, period)


def _standard_errors(counts: Array, period: int) -> Array:
    """By mask. Patterns that never occur are left out: no finite coupling depends on them."""
    size, cell, window = len(counts), 1 << period, subsets.window_of(counts)
    # The covariance of the Walsh coefficients μ and ν is one of these tables at μ xor ν.
    of_windows = walsh.transform(_reciprocal(counts))
    of_prefixes = cell**2 * walsh.transform(_reciprocal(counts.reshape(cell, -1).sum(axis=0)))
    variances = np.zeros(size)
    for lag in range(0, window, period):
        masks = np.arange(size >> lag)  # μ such that μ + lag still lies in the window
        difference = masks ^ (masks << lag)
        covariances = of_windows[difference]
        in_prefix = len(masks) >> period
        covariances[:in_prefix] -= of_prefixes[difference[:in_prefix]]
        variances[: len(masks)] += (2 if lag else 1) * subsets.fold(covariances, period)
    return np.sqrt(np.maximum(variances, 0)) / size


def _influences(counts: Array, runs: np.ndarray, period: int) -> Array:
    """[run, mask]: how far each run moves each coupling, to first order."""
    by_prefix = runs.reshape(len(runs), 1 << period, -1)
    prefixes = counts.reshape(1 << period, -1).sum(axis=0)
    of_prefix = by_prefix.sum(axis=1, keepdims=True) * _reciprocal(prefixes)
    shifts = by_prefix * _reciprocal(counts).reshape(1 << period, -1) - of_prefix
    return subsets.fold(walsh.transform(shifts.reshape(len(runs), -1)), period) / len(counts)


def _scatter(influences: Array) -> Array:
    """The standard error of a sum over independent runs."""
    return np.sqrt(len(influences) * influences.var(axis=0, ddof=1))


def _reciprocal(counts: Array) -> Array:
    return np.divide(1, counts, out=np.zeros(len(counts)), where=counts > 0)


def _fit_some(
    counts: Array,
    runs: np.ndarray,
    period: int,
    only: Iterable[Any] | None,
    known: Mapping[Any, float] | None,
    progress: Callable[[float], None] | None,
) -> tuple[Array, Array]:
    """Maximum likelihood for some couplings: match their correlations, and only theirs."""
    window = subsets.window_of(counts)
    fixed = subsets.parse_values({} if known is None else known, period, "coupling")
    if isinstance(only, str) or not isinstance(only, Iterable | None):
        raise IsingError('Give `only` as a list of subsets, such as [(1,), (1, 2)] or ["1,2"].')
    chosen = subsets.classes(window, period)
    if only is not None:
        chosen = (subsets.parse(key, period) for key in only)
    free = [subset for subset in dict.fromkeys(chosen) if subset not in fixed]
    for subset in (*free, *fixed):
        if subset[-1] > window:
            raise IsingError(
                f"{{{subsets.name(subset)}}} does not fit in a window of {window}; "
                f"choose a window of {subset[-1]} or more."
            )
    measured = measured_correlations(counts, period).array
    targets = {subset: measured[subsets.mask(subset)] for subset in free}
    found = match_correlations(targets, fixed, window, period, progress)
    errors = np.zeros(len(counts))
    errors[found.free] = np.sqrt(np.diag(found.response) / counts.sum())
    if len(runs) > 1:
        excess = [
            (measured_correlations(run, period).array - measured)[found.free] * run.sum()
            for run in runs
        ]
        scatter = _scatter(np.array(excess) @ found.response / counts.sum())
        errors[found.free] = np.maximum(errors[found.free], scatter)
    return found.couplings, errors


def _warnings(
    counts: np.ndarray, smoothing: float, couplings: Array, every_coupling: bool
) -> tuple[str, ...]:
    warnings = []
    unseen, rare = counts == 0, (counts > 0) & (counts < FEW_COUNTS)
    if smoothing:
        warnings.append(
            f"Smoothing added {smoothing:g} to the count of every pattern, which biases the "
            "couplings."
        )
    if unseen.any():
        diverging, unknown = int(np.isinf(couplings).sum()), int(np.isnan(couplings).sum())
        effect = ""
        if diverging or unknown:
            fates = {"infinite": diverging, "undetermined": unknown}
            listed = " and ".join(f"{count:,} {fate}" for fate, count in fates.items() if count)
            effect = (
                f" Of the couplings, that leaves {listed}. "
                "Try more data, a shorter window or smoothing."
            )
        elif smoothing and every_coupling:
            effect = " The couplings that depend on them reflect the smoothing, not the data."
        warnings.append(f"Patterns that never occur: {name_patterns(unseen)}.{effect}")
    if rare.any() and every_coupling and couplings[np.isfinite(couplings)].any():
        warnings.append(
            f"Patterns seen fewer than {FEW_COUNTS} times: {name_patterns(rare)}. "
            "The errors are rough."
        )
    return tuple(warnings)
