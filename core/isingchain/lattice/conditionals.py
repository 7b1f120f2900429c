"""The couplings that maximise Σ ln P(s₀ | the rest), the pseudolikelihood. It is concave."""

from dataclasses import dataclass

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from ..optional import scipy
from ..progress import give_way
from .neighbourhoods import Neighbourhoods

_MOST_STEPS = 100
_WORST_CONDITION = 1e13
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Maximum:
    """The maximum of the pseudolikelihood, which may be a ridge or lie at infinity.

    Attributes
    ----------
    couplings : array [term]
        ±inf where one diverges, and nan where one is not determined.
    fields : array [kind]
        The local field Σ j_a X_a. It is infinite where the model never errs.
    directions : array [term, direction]
        An orthonormal basis of the combinations of couplings that are finite and determined.
    """

    couplings: Array
    fields: Array
    directions: Array


def maximise(seen: Neighbourhoods) -> Maximum:
    """Find the couplings that best predict each spin from its neighbours."""
    alignments = seen.sums * seen.spins[:, None]  # s₀ X_a
    is_certain = np.zeros(len(alignments), bool)
    climbed = _climb(alignments, seen.counts)
    if climbed is None:
        is_certain = _predicted_without_fail(alignments)
        climbed = _climb(alignments[~is_certain], seen.counts[~is_certain])
    if climbed is None:
        raise IsingError("The weights are too unequal for a fit; leave out the rarest pictures.")
    couplings, directions = climbed
    fields = seen.sums @ couplings
    fields[is_certain] = np.inf * seen.spins[is_certain]

    is_lost = (directions**2).sum(axis=1) < 1 - _ROUNDING
    couplings[is_lost] = np.nan
    # Where several run off together, their signs are an accident of the few spins that differ.
    if is_lost.sum() == 1 and is_certain.any():
        couplings[is_lost] = np.inf * np.sign(alignments[is_certain][:, is_lost].sum())
    return Maximum(couplings, fields, directions)


def _independent_directions(rows: Array) -> Array:
    """Find an orthonormal basis [column, direction] of the space that the rows span."""
    sizes, vectors = np.linalg.eigh(rows.T @ rows)
    return vectors[:, sizes > _ROUNDING * max(sizes.max(), 1)]


def _climb(alignments: Array, counts: Array) -> tuple[Array, Array] | None:
    """Climb by Newton's method. Return the top and the directions searched, or None if endless."""
    directions = _independent_directions(alignments)
    rows, position = alignments @ directions, np.zeros(directions.shape[1])
    if not position.size:
        return np.zeros(len(directions)), directions
    for _ in range(_MOST_STEPS):
        give_way()
        wrong = scipy.special.expit(-2 * rows @ position)
        gradient = 2 * (counts * wrong) @ rows
        curvature = 4 * (rows.T * (counts * wrong * (1 - wrong))) @ rows
        if np.linalg.cond(curvature) > _WORST_CONDITION:
            break
        step = np.linalg.solve(curvature, gradient)
        largest_change = np.abs(rows @ step).max()  # of a local field
        position += step / max(1, largest_change)
        if largest_change < 1e-7:  # Newton's method has squared that error already
            return directions @ position, directions
    return None


def _predicted_without_fail(alignments: Array) -> np.ndarray:
    """Mark the kinds whose spins some infinite couplings predict, while contradicting no others.

    A linear programme seeks couplings that give as many kinds as possible a margin of 1.
    """
    kinds, terms = alignments.shape
    found = scipy.optimize.linprog(
        np.r_[np.zeros(terms), -np.ones(kinds)],
        A_ub=scipy.sparse.hstack([scipy.sparse.csr_array(-alignments), scipy.sparse.eye(kinds)]),
        b_ub=np.zeros(kinds),
        bounds=[(None, None)] * terms + [(0, 1)] * kinds,
    )
    return found.x[terms:] > 0.5
