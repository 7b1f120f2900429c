"""Whether a table of counts holds overlapping windows of long sequences, or whole snapshots."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from ...optional import scipy


def table_kind(table: Mapping[Any, float]) -> Literal["windows", "snapshots"] | None:
    """Tell what a table of patterns of one length counts; None if the counts cannot tell.

    Along a sequence each window hands its suffix on as the next one's prefix, so the two occur
    equally often, but for the ends. Independent snapshots balance only to within their noise,
    which gives χ² ≈ 1 for each degree of freedom, or more if the sites differ.
    """
    moves = {key: count for key, count in table.items() if count and key[:-1] != key[1:]}
    if not moves:
        return None
    statistic, freedom, fewest_sequences = _imbalance(moves)
    is_one_sequence = fewest_sequences <= 1
    # Whole counts balance exactly far more often than a continuous χ² would be zero.
    p_of_balance = scipy.special.chdtr(freedom, max(statistic, freedom / sum(moves.values())))
    level = 0.01 if is_one_sequence else 1e-6
    if p_of_balance < level and statistic < 0.2 * freedom:
        return "windows"
    is_like_noise = freedom >= 7 and statistic > 0.4 * freedom
    if is_like_noise and not is_one_sequence:
        return "snapshots"
    return "snapshots" if scipy.special.chdtrc(freedom, statistic) < 0.01 else None


def _imbalance(moves: Mapping[Any, float]) -> tuple[float, int, float]:
    """Measure how far the prefixes and the suffixes of the patterns fail to balance.

    Returns χ², its degrees of freedom, and the fewest sequences whose ends could explain it.
    """
    parts = dict.fromkeys(part for key in moves for part in (key[:-1], key[1:]))
    number = {part: index for index, part in enumerate(parts)}
    prefixes, suffixes = np.array([(number[key[:-1]], number[key[1:]]) for key in moves]).T
    counts, size = np.array(list(moves.values()), dtype=float), len(parts)
    excess = np.bincount(prefixes, counts, size) - np.bincount(suffixes, counts, size)
    graph = scipy.sparse.coo_array((counts, (prefixes, suffixes)), (size, size)).tocsr()
    components, _ = scipy.sparse.csgraph.connected_components(graph, directed=False)
    covariance = scipy.sparse.csgraph.laplacian(graph + graph.T)
    solved, _ = scipy.sparse.linalg.cg(covariance, excess, maxiter=500)
    return max(0.0, excess @ solved), size - components, np.abs(excess).sum() / 2
