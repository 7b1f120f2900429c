"""A finite chain of spins whose couplings differ from site to site, fitted to snapshots of it.

With every coupling of a window, an open chain is a product of tables, and needs no search:

    ln p(snapshot) = Σ_i ln P_i(spin i | the R − 1 spins before it)

With pairs only, or on a ring, the likelihood is maximised, with ln Z from one pass along the chain.
Sites are counted from 1 along the snapshot; on a ring of 9, (9, 1) is the bond that closes it.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...exact import subsets, walsh
from ...exact.subsets import Subset
from ...exact.walsh import Array
from ...progress import Progress, no_progress
from ..likelihood import Point, maximise, widened
from ..potts import linear_estimate
from ..selection import log_shifts, step
from .rows import Snapshots
from .sweeps import Scatter

MAX_WINDOW = 8
MOST_COUPLINGS = 20_000
MOST_SEARCHED = 2_000
_LARGEST_WORK = 1 << 27

Couplings = dict[Subset, tuple[float, float]]  # with their standard errors


def is_searched(window: int, is_ring: bool, pairs_only: bool) -> bool:
    """Whether the fit has no closed form, and so needs snapshots without gaps."""
    return is_ring or (pairs_only and window > 2)


def is_feasible(sites: int, window: int, is_ring: bool, pairs_only: bool) -> bool:
    """Whether the fit is within the limits on its couplings and its work."""
    if window > MAX_WINDOW:
        return False
    terms = sites * (window if pairs_only else 1 << (window - 1))
    if not is_searched(window, is_ring, pairs_only):
        return terms <= MOST_COUPLINGS
    first_prefixes = 2 ** (window - 1) if is_ring else 1  # a ring must remember how it began
    work = sites * terms * 2**window * first_prefixes
    return terms <= MOST_SEARCHED and work <= _LARGEST_WORK


def best_window(rows: Snapshots, longest: int) -> int:
    """Find the window of least BIC for an open chain fitted by site, from 2 to `longest`."""
    bics = {min(longest, 2): 0.0}
    for window in range(3, longest + 1):
        if not is_feasible(rows.sites, window, is_ring=False, pairs_only=False):
            break
        steps = [step(counts, rows.symbols) for counts in rows.counts_by_site(window)]
        changes = (s.parameters * np.log(max(s.compared, 1)) - 2 * s.gain for s in steps)
        bics[window] = bics[window - 1] + sum(changes)
    return min(bics, key=bics.__getitem__)


def fit_sites(
    scatter: Scatter,
    window: int,
    is_ring: bool = False,
    pairs_only: bool = False,
    smoothing: float = 0.0,
    progress: Progress = no_progress,
) -> Couplings:
    """Fit the couplings of every subset of sites that lies within a window, with their errors.

    Patterns that never occur at some place make the couplings there ±inf or nan.
    """
    if is_searched(window, is_ring, pairs_only):
        shapes = [s for s in subsets.classes(window) if len(s) <= 2 or not pairs_only]
        found = _search(scatter, shapes, is_ring, smoothing, progress)
    else:
        found = _from_tables(scatter, window, smoothing, progress)
    return {subset: found[subset] for subset in sorted(found, key=lambda s: (len(s), s))}


def _from_tables(scatter: Scatter, window: int, smoothing: float, progress: Progress) -> Couplings:
    """Compute the couplings of an open chain in closed form, from a table of counts at each site.

    A coupling sums the Walsh coefficients of several tables, whose errors are independent.
    """
    snapshots = scatter.snapshots
    values: dict[Subset, float] = defaultdict(float)
    variances: dict[Subset, float] = defaultdict(float)
    shifts: dict[Subset, Array] = {}

    def tables(rows: Snapshots) -> Array:
        """Count the windows as [last site, pattern]. The first few are shorter, and padded."""
        opening = np.zeros((window - 1, 1 << window))
        for length, table in enumerate(opening, 1):
            table[: 1 << length] = rows.first(length).counts(length)
        return np.vstack([opening, rows.counts_by_site(window)])

    noise = scatter.widening(tables)
    for end, table in enumerate(tables(snapshots), 1):
        start = max(0, end - window)
        counts = table[: 1 << (end - start)] + smoothing
        patterns = np.arange(len(counts))
        weights = walsh.operator(patterns[1:, None], patterns) / len(counts)
        estimates = zip(*linear_estimate(weights, counts, 2), strict=True)
        if noise is not None:
            moved = weights @ log_shifts(counts, noise[:, end - 1, : len(counts)], 2).T
        for mask, (value, error) in enumerate(estimates, 1):
            subset = tuple(start + bit + 1 for bit in range(end - start) if mask >> bit & 1)
            values[subset] += float(value)
            variances[subset] += float(error) ** 2
            if noise is not None:
                shifts[subset] = shifts.get(subset, 0) + moved[mask - 1]
        progress(end / snapshots.sites)
    errors = np.sqrt(list(variances.values()))
    errors = widened(errors, np.array(list(shifts.values())).T if shifts else None)
    return _with_errors(values, values.values(), errors.tolist())


def _search(
    scatter: Scatter, shapes: list[Subset], is_ring: bool, smoothing: float, progress: Progress
) -> Couplings:
    """Maximise the likelihood, with a coupling for each of the `shapes` at every place."""
    sites, window = scatter.snapshots.sites, max(2, *map(max, shapes))
    starts, masks, names = zip(*_placed_terms(shapes, sites, is_ring), strict=True)
    tables = walsh.operator(np.array(masks)[:, None], np.arange(1 << window))
    edges = np.searchsorted(starts, np.arange(sites + 1))

    def totals(rows: Snapshots) -> Array:
        # On an open chain no term reaches the spins that closing adds.
        counts = rows.counts_by_site(window, around=True)
        return np.einsum("kp,kp->k", tables, counts[list(starts)])

    observed = totals(scatter.snapshots)
    number = scatter.snapshots.total + smoothing * (1 << window)

    def evaluate(couplings: Array) -> Point:
        log_z, mean, covariance = _moments(couplings, tables, edges, is_ring)
        likelihood = float(couplings @ observed - number * log_z)
        rounding = 1e-15 * number * (len(couplings) + np.abs(couplings).sum())
        return Point(likelihood, observed - number * mean, number * covariance, rounding)

    estimate = maximise(evaluate, np.zeros(len(names)), progress)
    estimate = replace(estimate, noise=scatter.widening(totals))
    values, errors = estimate.read()
    return _with_errors(names, values.tolist(), errors.tolist())


def _placed_terms(shapes: list[Subset], sites: int, is_ring: bool) -> list[tuple[int, int, Subset]]:
    """Put each shape at every place: its first site from 0, its mask and its sites, in order."""
    terms: dict[frozenset[int], tuple[int, int, Subset]] = {}
    for shape in sorted(shapes, key=max):  # on a short ring, a term goes by its shortest name
        places = sites if is_ring else sites - shape[-1] + 1
        for start in range(places):
            named = tuple((start + site - 1) % sites + 1 for site in shape)
            terms.setdefault(frozenset(named), (start, subsets.mask(shape), named))
    return sorted(terms.values())


def _with_errors(
    names: Iterable[Subset], values: Iterable[float], errors: Iterable[float]
) -> Couplings:
    return {name: (value, error) for name, value, error in zip(names, values, errors, strict=True)}


def _moments(
    couplings: Array, tables: Array, edges: np.ndarray, is_ring: bool
) -> tuple[float, Array, Array]:
    """Compute ln Z, and the mean and covariance of the terms, in a pass each way along the chain.

    The terms that start on site i are those from `edges[i]` up to `edges[i + 1]`.

    Arrays are [first prefix, prefix or pattern]: a ring must end on the prefix that it began with.
    An open chain needs no such memory, and ends in free spins that only multiply Z.
    """
    size = tables.shape[1]
    groups = [slice(first, last) for first, last in pairwise(edges)]
    logs = np.array([couplings[own] @ tables[own] for own in groups])
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    log_z = float(logs.max(axis=1).sum())
    start = np.eye(size // 2) if is_ring else np.ones((1, size // 2))
    futures = [start]  # the weight of all that follows each site, from the last site back
    for table in reversed(weights[1:]):
        future = (table * futures[-1].repeat(2, axis=1)).reshape(len(start), 2, -1).sum(axis=1)
        futures.append(future / future.max())

    mean, second = np.zeros(len(couplings)), np.zeros((len(couplings), len(couplings)))
    past = start[None]  # the weight so far, then its derivative in each coupling so far
    for own, table, future in zip(groups, weights, futures[::-1], strict=True):
        moved = np.tile(past, 2) * table
        marginals = np.einsum("ksp,sp->kp", moved, future.repeat(2, axis=1))
        marginals /= marginals[0].sum()
        mean[own] = tables[own] @ marginals[0]
        second[: own.start, own] = marginals[1:] @ tables[own].T
        second[own, own] = tables[own] * marginals[0] @ tables[own].T / 2
        moved = np.concatenate([moved, moved[0] * tables[own][:, None]])
        past = moved[..., 0::2] + moved[..., 1::2]
        largest = past[0].max()
        log_z += np.log(largest)
        past /= largest
    return log_z + np.log(np.sum(past[0] * start)), mean, second + second.T - np.outer(mean, mean)
