"""Whether a table of counts holds overlapping windows of long sequences, or whole snapshots."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import scipy


def table_kind(table: Mapping[Any, float]) -> Literal["windows", "snapshots"] | None:
    """None if the counts cannot tell. The keys are patterns of one length: strings or tuples.

    Along a sequence each window hands its suffix on as the next one's prefix, so the two occur
    equally often, but for the ends. Independent snapshots balance only to within their noise,
    which gives χ² ≈ 1 for each degree of freedom, or more if the sites differ.
    """
    moves = {key: count for key, count in table.items() if count and key[:-1] != key[1:]}
    if not moves:
        return None
    nodes = Counter(part for key in moves for part in (key[:-1], key[1:]))
    number = {part: index for index, part in enumerate(nodes)}
    tails, heads = np.array([(number[key[:-1]], number[key[1:]]) for key in moves]).T
    counts, size = np.array(list(moves.values()), dtype=float), len(nodes)
    excess = np.bincount(tails, counts, size) - np.bincount(heads, counts, size)
    graph = scipy.sparse.coo_array((counts, (tails, heads)), (size, size)).tocsr()
    freedom = size - scipy.sparse.csgraph.connected_components(graph, directed=False)[0]
    covariance = scipy.sparse.csgraph.laplacian(graph + graph.T)
    statistic = max(0.0, excess @ scipy.sparse.linalg.cg(covariance, excess, maxiter=500)[0])
    fewest_sequences = np.abs(excess).sum() / 2
    # Whole counts balance exactly far more often than a continuous χ² would be zero.
    as_balanced = scipy.special.chdtr(freedom, max(statistic, freedom / counts.sum()))
    if as_balanced < (0.01 if fewest_sequences <= 1 else 1e-6) and statistic < 0.2 * freedom:
        return "windows"
    if fewest_sequences > 1 and statistic > 0.4 * freedom and freedom >= 7:
        return "snapshots"
    return "snapshots" if scipy.special.chdtrc(freedom, statistic) < 0.01 else None
