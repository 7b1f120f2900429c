"""Couplings with standard errors, from observed spins.

The frequencies n(window)/n(prefix) estimate the transition probabilities, and the couplings are
linear in their logarithms. Given its prefix, the last cell of a window is multinomial, so

    Cov[ln P(τ), ln P(τ')] = δ_ττ' / n(τ) − 1 / n(prefix)   if τ and τ' share a prefix, else 0.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import IsingError, finite_number, one_of
from ..exact import subsets, walsh
from ..exact.inversion import Inversion, couplings_from, log_conditionals
from ..exact.mappings import SubsetMap
from ..exact.walsh import Array
from ..progress import Progress, no_progress
from .likelihood import widened
from .observations import observed_counts, spin_snapshots
from .rare import pattern_warnings
from .restricted import Request, Restriction, fit_restricted
from .selection import log_shifts
from .snapshots import sweeps
from .snapshots.fitted import NAMES
from .snapshots.overlap import table_kind
from .snapshots.rows import weight_warnings
from .snapshots.spins import doubts, fit_system


def fit(
    data: Any,
    window: int,
    period: int = 1,
    *,
    boundary: str = "stretch",
    weights: Any = None,
    smoothing: float = 0.0,
    only: Iterable[Any] | None = None,
    known: Mapping[Any, float] | None = None,
    progress: Progress | None = None,
) -> Inversion:
    """The couplings within `window` sites that describe the data; `errors` are standard errors.

    `data` is a sequence of ±1, several of them (a list, or the rows of an array), or a table of
    window counts such as {"+-+": 104}. Each sequence starts on the first site of a cell. NaN is
    a missing spin; no window crosses it, or an end. `weights` say how often each row was seen.

    Each sequence is a "stretch" of an infinite chain, unless the `boundary` is "ring" or "open":
    the rows, or a table's patterns, are then whole snapshots of such a system. Snapshots that
    contradict a stretch are named in `warnings`, as are correlated rows, which widen the errors.

    A pattern that never occurs makes some couplings ±inf or nan, and is named in `warnings`.
    `smoothing` is added to the count of every pattern. With `only`, just those subsets are
    fitted and the other couplings are zero; `known` holds couplings at given values.
    """
    period = subsets.check_period(period)
    window = subsets.check_window(window, period)
    smoothing, progress = check_smoothing(smoothing), progress or no_progress
    one_of(boundary, "The boundary", NAMES)
    restriction = _restriction(only, known, window, period)
    request = Request(window, period, smoothing, restriction, progress)
    snapshots, is_table = spin_snapshots(data, weights), isinstance(data, Mapping)
    scatter = sweeps.measure(snapshots) if snapshots else None
    if boundary != "stretch":
        if scatter is None:
            raise IsingError(
                f"{NAMES[boundary].capitalize()} is fitted to snapshots of one length: give them "
                "as the rows of an array, even if there is only one."
            )
        result = fit_system(scatter, boundary, request)
    else:
        # Short rows hold more windows of the length that the free couplings need.
        reach = max(restriction.reach, period) if restriction else window
        noise = None
        if scatter is None or is_table:
            reach = window if is_table else reach
            counts = observed_counts(data, reach, period, progress)
        else:
            counts = scatter.snapshots.counts(reach, period)
            noise = scatter.widening(lambda rows: rows.counts(reach, period))
        result = _fit_stretch(counts, noise, request)
    remarks = []
    if scatter:
        if boundary == "stretch" and (not is_table or table_kind(data) == "snapshots"):
            remarks += doubts(scatter, window, period)
        remarks += [scatter.sentence()] * scatter.is_correlated
        remarks += weight_warnings(scatter.snapshots.weights)
    return Inversion(result.couplings, result.errors, (*remarks, *result.warnings))


def fit_counts(
    counts: np.ndarray,
    period: int = 1,
    *,
    smoothing: float = 0.0,
    only: Iterable[Any] | None = None,
    known: Mapping[Any, float] | None = None,
    progress: Progress | None = None,
    noise: Array | None = None,
) -> Inversion:
    """`fit` for an array of counts, indexed by pattern.

    Errors are raised to what draws of the `noise` in the counts show. A row of counts for each of
    many independent runs gives such draws, so the samples within a run may be correlated.
    """
    runs = np.atleast_2d(counts)
    window = subsets.check_window(subsets.window_of(runs), period)
    if len(runs) > 1:
        noise = (runs - runs.mean(axis=0)) * len(runs) / np.sqrt(len(runs) - 1)
    restriction, smoothing = _restriction(only, known, window, period), check_smoothing(smoothing)
    request = Request(window, period, smoothing, restriction, progress or no_progress)
    return _fit_stretch(runs.sum(axis=0), noise, request)


def _restriction(
    only: Iterable[Any] | None, known: Mapping[Any, float] | None, window: int, period: int
) -> Restriction | None:
    return None if only is None and known is None else Restriction.of(only, known, window, period)


def _fit_stretch(counts: np.ndarray, noise: Array | None, request: Request) -> Inversion:
    window, period, smoothing, restriction, _ = request
    if not counts.any():
        raise IsingError(
            f"The data hold no complete window of {subsets.window_of(counts)} spins. Choose a "
            "shorter window, or give longer sequences; in an array, each row is one sequence."
        )
    smoothed = counts + smoothing
    if restriction:
        measured = measured_correlations(smoothed, period).array
        estimate = fit_restricted(smoothed, noise, measured, request)
        couplings, errors = restriction.by_mask(window, estimate)
    else:
        couplings = couplings_from(log_conditionals(smoothed, period), period)
        errors = _standard_errors(smoothed, period)
        if noise is not None:
            shifts = walsh.transform(log_shifts(smoothed, noise, 1 << period))
            errors = widened(errors, subsets.fold(shifts, period) / len(counts))
        errors[~np.isfinite(couplings)] = np.inf
    warnings = pattern_warnings(counts, couplings, request)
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


def _reciprocal(counts: Array) -> Array:
    return np.divide(1, counts, out=np.zeros(len(counts)), where=counts > 0)
