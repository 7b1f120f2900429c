"""A finite open chain whose couplings differ from site to site, fitted to snapshots of it.

    ln p(snapshot) = Σ_i ln P_i(spin i | the R − 1 spins before it)

Each P_i has its own table of counts. A coupling is the sum of the Walsh coefficients that the
tables give to its sites, and the tables' errors are independent.
"""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ..exact import walsh
from ..exact.subsets import Subset
from .counting import GAP, table_size
from .potts import linear_estimate

_CHUNK = 1 << 20


def count_by_site(snapshots: np.ndarray, window: int, symbols: int = 2) -> np.ndarray:
    """[first site, pattern]: the windows of `snapshots[snapshot, site]`, apart for each position.

    The entries are codes as in `counting`, and windows that hold a gap are left out.
    """
    size, positions = table_size(window, symbols), snapshots.shape[1] - window + 1
    counts = np.zeros(positions * size, np.int64)
    step = max(_CHUNK // positions, size)
    for first in range(0, len(snapshots), step):
        rows = snapshots[first : first + step]
        index = np.tile(np.arange(positions) * size, (len(rows), 1))
        whole = np.ones(index.shape, bool)
        for site in range(window):
            codes = rows[:, site : site + positions]
            index += codes.astype(np.intp) * symbols**site
            whole &= codes != GAP
        counts += np.bincount(index[whole], minlength=len(counts))
    return counts.reshape(positions, size)


def fit_sites(
    snapshots: np.ndarray,
    window: int,
    smoothing: float = 0.0,
    progress: Callable[[float], None] | None = None,
) -> dict[Subset, tuple[float, float]]:
    """The coupling and standard error of every subset of sites that fits in a window.

    Sites are counted from 1 along the snapshot, and translates are distinct. Patterns that never
    occur at some position make couplings there ±inf or nan, with an infinite error.
    """
    length = snapshots.shape[1]
    values: dict[Subset, float] = defaultdict(float)
    variances: dict[Subset, float] = defaultdict(float)
    for end in range(1, length + 1):
        start = max(0, end - window)
        (counts,) = count_by_site(snapshots[:, start:end], end - start)
        patterns = np.arange(len(counts))
        weights = walsh.operator(patterns[1:, None], patterns) / len(counts)
        estimates = zip(*linear_estimate(weights, counts + smoothing, 2), strict=True)
        for mask, (value, error) in enumerate(estimates, 1):
            subset = tuple(start + bit + 1 for bit in range(end - start) if mask >> bit & 1)
            values[subset] += float(value)
            variances[subset] += float(error) ** 2
        if progress:
            progress(end / length)
    order = sorted(values, key=lambda subset: (len(subset), subset))
    return {subset: (values[subset], variances[subset] ** 0.5) for subset in order}
