"""Where the Markov chain that is fitted to a table of window counts settles."""

from typing import Any

import numpy as np

from ..exact.walsh import Array
from ..optional import scipy

_LARGEST_DIRECT = 2048  # prefixes; beyond it the factors of their graph fill in


def stationary_distribution(counts: np.ndarray, symbols: int) -> Array:
    """Find the share of each symbol in the long run, from π = π P over the prefixes.

    A step that leads only to an end of the data is left out, as what follows it is unknown. The
    shares are nan unless just one set of prefixes is never left.
    """
    if len(counts) == symbols:
        return counts / counts.sum()
    states, seen = len(counts) // symbols, np.flatnonzero(counts)
    starts, ends = seen % states, seen // symbols
    steps = scipy.sparse.csr_matrix((counts[seen], (starts, ends)), (states, states), float)

    # Within a component, every prefix leads to every other.
    _, component = scipy.sparse.csgraph.connected_components(steps, connection="strong")
    stays = component[starts] == component[ends]
    distance_to_cycle = scipy.sparse.csgraph.dijkstra(steps.T, indices=starts[stays], min_only=True)
    escapes = ~stays & np.isfinite(distance_to_cycle[ends])
    closed = np.setdiff1d(component[starts[stays]], component[starts[escapes]])
    if len(closed) != 1:
        return np.full(symbols, np.nan)
    kept = np.flatnonzero(component == closed[0])
    return np.bincount(kept % symbols, _fixed_point(steps[kept][:, kept]), symbols).astype(float)


def never_left(pairs: np.ndarray, symbols: int) -> Array:
    """Count the moves into each symbol that no other symbol ever follows; 0 for the rest."""
    moves = pairs.reshape(symbols, symbols).copy()  # [to, from]
    np.fill_diagonal(moves, 0)
    return np.where(moves.any(axis=0), 0.0, moves.sum(axis=1))


def _fixed_point(steps: Any) -> Array:
    """Find the stationary distribution π of an irreducible chain, from sparse counts of steps."""
    visits = np.asarray(steps.sum(axis=1)).ravel()
    # With π = x visits, as much flows out of each state as into it. One x is free, and is set to 1.
    balance = (scipy.sparse.diags(visits) - steps.T).tolil()
    balance[visits.argmax(), visits.argmax()] += visits.max()
    source = np.where(np.arange(len(visits)) == visits.argmax(), visits.max(), 0)
    if len(visits) <= _LARGEST_DIRECT:
        x = scipy.sparse.linalg.spsolve(balance.tocsc(), source)
    else:
        scale = scipy.sparse.diags(1 / visits)
        x, failed = scipy.sparse.linalg.lgmres(
            balance.tocsr(), source, np.ones(len(visits)), rtol=1e-10, maxiter=200, M=scale
        )
        x = x * np.nan if failed else x
    return x * visits / (x @ visits)
