"""Couplings with standard errors, from observed spins.

The frequencies n(window)/n(prefix) estimate the transition probabilities, and the couplings are
linear in their logarithms. Given its prefix, the last cell of a window is multinomial, so

    Cov[ln P(τ), ln P(τ')] = δ_ττ' / n(τ) − 1 / n(prefix)   if τ and τ' share a prefix, else 0.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import IsingError, check_progress, finite_number, one_of
from ..exact import subsets, walsh
from ..exact.inversion import Inversion, couplings_from, log_conditionals
from ..exact.mappings import SubsetMap
from ..exact.walsh import Array
from ..progress import Progress, no_progress
from .lattices import lattice_warning, likeness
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
from .snapshots.sweeps import Scatter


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
    """Fit couplings, with standard errors, to observed spins.

    The data are pieces of an infinite chain or, with `boundary`, snapshots of a ring or of an open
    chain. To have the window and the boundary chosen and the fit checked, or for symbols other
    than ±1, use `analyse`.

    Parameters
    ----------
    data : sequence of ±1, array of shape (snapshots, sites), list of sequences, or mapping
        One sequence, several, or counts of patterns such as ``{"+-+": 104}``. Each sequence starts
        on the first site of a cell. NaN is a missing spin; no window crosses it.
    window : int
        The number of consecutive sites within which spins are coupled: 2 fits the field h and the
        neighbours' j, and 3 adds the subsets (1, 3) and (1, 2, 3).
    period : int, default 1
        The number of spins in a unit cell; for a ladder, its number of legs.
    boundary : {"stretch", "ring", "open"}, default "stretch"
        With "stretch", each sequence is cut from an infinite chain. With "ring" or "open", each
        row, or each pattern of a table, is a whole snapshot of a ring or of a chain with free
        ends. These take windows up to 8, and leave out rows with a missing spin.
    weights : sequence of float, optional
        How often each row was seen.
    smoothing : float, default 0
        A count that is added to that of every pattern. It keeps the couplings finite where a
        pattern never occurs, but biases them.
    only : list of subsets, optional
        Fit just these couplings, such as ``[(1,), (1, 2)]``, and hold the others at zero.
    known : mapping from subset to float, optional
        Couplings to hold at these values, in units of the temperature.
    progress : callable, optional
        It is called with the fraction done, and may raise to stop the work.

    Returns
    -------
    Inversion
        ``couplings[subset]`` is in units of the temperature, and ``errors[subset]`` is its
        standard error; the subset (1,) is h and (1, 2) is j. Read ``warnings`` too. They name
        patterns that never occur, which make some couplings ±inf or nan; snapshots that contradict
        a stretch; rows that look like a square lattice; and rows that are correlated, as Monte
        Carlo sweeps are, for which the errors have been widened.

    Examples
    --------
    One long sequence:

    >>> import isingchain as ic
    >>> spins = ic.Chain({(1, 2): 0.5}).solve().sample(100_000, seed=1)
    >>> result = ic.fit(spins, window=2)
    >>> print(f"j = {result.couplings[1, 2]:.1f} ± {result.errors[1, 2]:.3f}")
    j = 0.5 ± 0.004

    Snapshots of a ring, one a row. Here 5,000 are drawn from the 256 states of 8 spins:

    >>> from itertools import product
    >>> import numpy as np
    >>> states = np.array(list(product([1, -1], repeat=8)))
    >>> boltzmann = np.exp(0.5 * (states * np.roll(states, 1, axis=1)).sum(axis=1))
    >>> rows = np.random.default_rng(1).choice(states, 5000, p=boltzmann / boltzmann.sum())
    >>> result = ic.fit(rows, window=2, boundary="ring")
    >>> print(f"j = {result.couplings[1, 2]:.1f} ± {result.errors[1, 2]:.3f}")
    j = 0.5 ± 0.006
    """
    period = subsets.check_period(period)
    window = subsets.check_window(window, period)
    smoothing = check_smoothing(smoothing)
    one_of(boundary, "The boundary", NAMES)
    check_progress(progress)
    restriction = _restriction(only, known, window, period)
    request = Request(window, period, smoothing, restriction, progress or no_progress)
    snapshots = spin_snapshots(data, weights)
    scatter = sweeps.measure(snapshots) if snapshots else None
    if boundary == "stretch":
        result = _fit_stretch(*_stretch_counts(data, scatter, request), request)
    elif scatter:
        result = fit_system(scatter, boundary, request)
    else:
        raise IsingError(
            f"{NAMES[boundary].capitalize()} is fitted to snapshots of one length: give them "
            "as the rows of an array, even if there is only one."
        )
    remarks = _snapshot_warnings(data, scatter, boundary, request) if scatter else []
    return Inversion(result.couplings, result.errors, (*remarks, *result.warnings))


def _stretch_counts(
    data: Any, scatter: Scatter | None, request: Request
) -> tuple[np.ndarray, Array | None]:
    """Count the windows, with draws of the noise in the counts if the rows are correlated."""
    window, period, _, restriction, progress = request
    if isinstance(data, Mapping):
        return observed_counts(data, window, period, progress), None
    # Short sequences hold more windows of just the length that the couplings need.
    reach = max(restriction.reach, period) if restriction else window
    if scatter is None:
        return observed_counts(data, reach, period, progress), None
    noise = scatter.widening(lambda rows: rows.counts(reach, period))
    return scatter.snapshots.counts(reach, period), noise


def _snapshot_warnings(data: Any, scatter: Scatter, boundary: str, request: Request) -> list[str]:
    """Warn of a lattice, a doubtful boundary, correlated rows and weights that are no counts."""
    warnings = []
    rows = scatter.snapshots
    found = likeness(rows.codes, rows.weights is None) if request.period == 1 else None
    if found and not (found.may_be_sweeps and boundary != "stretch"):
        warnings.append(lattice_warning(found))
    if boundary == "stretch":
        # A table may count the overlapping windows of long sequences, which have no boundary.
        are_whole = not isinstance(data, Mapping) or table_kind(data) == "snapshots"
        if are_whole:
            warnings += doubts(scatter, request.window, request.period)
    if scatter.is_correlated:
        warnings.append(scatter.sentence())
    return warnings + weight_warnings(scatter.snapshots.weights)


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
    """Fit a stretch as `fit` does, to an array of counts that is indexed by pattern.

    Errors are raised to what draws of the `noise` in the counts show. A row of counts for each of
    many independent runs gives such draws, so the samples within a run may be correlated.
    """
    runs = np.atleast_2d(counts)
    window = subsets.check_window(subsets.window_of(runs), period)
    if len(runs) > 1:
        noise = (runs - runs.mean(axis=0)) * len(runs) / np.sqrt(len(runs) - 1)
    restriction = _restriction(only, known, window, period)
    smoothing = check_smoothing(smoothing)
    check_progress(progress)
    request = Request(window, period, smoothing, restriction, progress or no_progress)
    return _fit_stretch(runs.sum(axis=0), noise, request)


def _restriction(
    only: Iterable[Any] | None, known: Mapping[Any, float] | None, window: int, period: int
) -> Restriction | None:
    return None if only is None and known is None else Restriction.of(only, known, window, period)


def _fit_stretch(counts: np.ndarray, noise: Array | None, request: Request) -> Inversion:
    """Fit an infinite chain to counts of windows: in closed form, unless it is restricted."""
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
    """Return the smoothing as a float, if it is a number from 0 up."""
    if finite_number(smoothing, "The smoothing") < 0:
        raise IsingError(f"The smoothing is {smoothing}; give a count from 0 up, such as 0.5.")
    return float(smoothing)


def measured_correlations(counts: np.ndarray, period: int = 1) -> SubsetMap:
    """Estimate g_μ from counts of windows, as the mean over the translates of μ in the window."""
    sums = subsets.fold(walsh.transform(counts / counts.sum()), period)
    translates = np.maximum(subsets.fold(np.ones(len(sums)), period), 1)
    averages = subsets.spread(sums / translates, period)
    averages[0] = 1
    return SubsetMap(averages, period)


def _standard_errors(counts: Array, period: int) -> Array:
    """Compute the couplings' errors by mask, from the covariance at the top of this module.

    Patterns that never occur are left out, as no finite coupling depends on them.
    """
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
        orders = 2 if lag else 1  # either of two different translates can come first
        variances[: len(masks)] += orders * subsets.fold(covariances, period)
    return np.sqrt(np.maximum(variances, 0)) / size


def _reciprocal(counts: Array) -> Array:
    """Return 1/n, or 0 where nothing was counted."""
    return np.divide(1, counts, out=np.zeros(len(counts)), where=counts > 0)
