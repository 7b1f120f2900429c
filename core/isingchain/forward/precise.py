"""The forward problem in as many digits as it takes, for cold chains of short range.

When ground states are tied, their weights are set by how the chain passes between them, at a
rate that may be far below rounding. Here z closes in on the leading eigenvalue from above, and
the resolvent G = 1/(z − T) becomes the projector on its eigenvectors.
"""

import math
from contextlib import AbstractContextManager
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from functools import partial

import numpy as np

from ..exact import walsh
from ..exact.walsh import Array
from ..progress import give_way
from . import markov
from .markov import Solution

_CLOSEST = 165  # z comes within 10^−165 at most: rates below about 10^−150 count as frozen
_ISOLATED = Decimal("1e-13")  # the distance to the leading eigenvalue, as a share of the gap


def solve_precisely(couplings: Array, period: int, log_estimate: float) -> Solution:
    """Solve the chain with these couplings by mask, given ln λ to double precision."""
    with _digits(_CLOSEST):
        weights = _weights(couplings) / Decimal(log_estimate).exp()
        matrix = markov.dense_matrix(weights, period)
        margin = Decimal(1e-11 * (1 + np.abs(couplings).sum()))
        z, resolvent, closeness, frozen = _approach(matrix, 1 + margin)
    prefix, suffix = markov.ends(len(weights), period)
    with _digits(closeness):
        visits = resolvent.diagonal()
        # Inverse iteration, from the prefixes that the chain visits often.
        left = right = np.where(visits > visits.max() / 1000, 1, 0).astype(object)
        for _ in range(8):
            give_way()
            left, right = left @ resolvent, resolvent @ right
        onward = weights * right[suffix]
        transitions = onward / onward.reshape(1 << period, -1).sum(axis=0)[prefix]
        probabilities = left[prefix] * onward
        probabilities /= probabilities.sum()
        future = z * resolvent * right / right[:, None]  # Σ_t P^t
    # Not closures, so that a state can be pickled. Stored states name these two functions.
    tables = {"probabilities": probabilities, "transitions": transitions}
    covariance = partial(markov.covariance, **tables, period=period, sum_future=future.dot)
    variance = partial(_variance, covariance, closeness, frozen)
    log_eigenvalue = log_estimate + float(_log(np.array([z - 1 / resolvent.trace()]))[0])
    return Solution(log_eigenvalue, _log(transitions), _log(probabilities), variance, frozen)


def _variance(covariance: partial, closeness: int, frozen: bool, observable: Array) -> float:
    """Compute the variance per cell of an observable; inf if frozen ground states differ in it."""
    with _digits(closeness):
        found = covariance(np.array([[Decimal(value) for value in observable]])).item()
    return math.inf if frozen and found.adjusted() > _CLOSEST // 2 else float(found)


def _digits(closeness: int) -> AbstractContextManager[Context]:
    """Set enough digits for a z that is within 10^−closeness of the eigenvalue."""
    return localcontext(Context(prec=2 * closeness + 30, Emax=MAX_EMAX, Emin=MIN_EMIN))


def _log(values: np.ndarray) -> Array:
    """Take the logarithms of decimals, as floats."""
    context = Context(prec=19, Emax=MAX_EMAX, Emin=MIN_EMIN)
    logs = []
    for value in values:
        excess = context.subtract(value, 1)
        # Close to 1, ln x = x − 1 to double precision, and the series is slow to confirm it.
        logs.append(excess if excess.adjusted() < -17 else context.ln(value))
    return np.array(logs, dtype=float)


def _weights(couplings: Array) -> np.ndarray:
    """Compute Π_μ exp(j_μ O_μ). A product keeps ties that a rounded sum would break."""
    weights = np.full(len(couplings), Decimal(1))
    for mask in np.flatnonzero(couplings):
        give_way()
        factor = Decimal(couplings[mask]).exp()
        odd = walsh.operator(mask, np.arange(len(weights))) < 0
        weights *= np.where(odd, np.array(1 / factor), np.array(factor))
    return weights


def _approach(matrix: np.ndarray, z: Decimal) -> tuple[Decimal, np.ndarray, int, bool]:
    """Lower z until one eigenvalue dominates the resolvent G.

    Returns z, G, −log10 of the distance from z to that eigenvalue, and whether the chain is frozen,
    in that several eigenvalues could not be told apart.

    Newton's step 1/tr G is always safe, but slow towards a cluster of k eigenvalues. Then
    (tr G)²/tr G² is close to k, and its miss tells how far short of k steps to stop.
    """
    with _digits(15):
        resolvent = _resolvent(matrix, z)
    while True:
        if resolvent is None:
            raise ArithmeticError("The leading eigenvalue is above its estimate.")
        newton = 1 / resolvent.trace()
        closeness = min(max(-newton.adjusted(), 15), _CLOSEST)
        cluster = 1 / (newton * newton * (resolvent * resolvent.T).sum())
        if abs(cluster - 1) < _ISOLATED or closeness == _CLOSEST:
            return z, resolvent, closeness, abs(cluster - 1) > 1e-3
        count = max(round(cluster), 1)
        shortfall = max(4 * abs(cluster / count - 1).sqrt(), Decimal(10) ** -(closeness // 2))
        with _digits(closeness):
            resolvent = None
            while resolvent is None and count > 1 and shortfall < 0.2:
                trial = z - count * newton * (1 - shortfall)
                resolvent, shortfall = _resolvent(matrix, trial), shortfall.sqrt()
            if resolvent is None:
                trial = z - newton * (1 - Decimal("1e-9"))
                resolvent = _resolvent(matrix, trial)
        z = trial


def _resolvent(matrix: np.ndarray, z: Decimal) -> np.ndarray | None:
    """Compute 1/(z − T) by Gauss–Jordan. If z is too low a pivot is not positive: return None."""
    work = matrix * Decimal(1)  # rounds to the present precision
    for k in range(len(work)):
        give_way()
        pivot = z - work[k, k]
        if pivot <= 0:
            return None
        work[k, k] = 1
        column, row = work[:, k].copy(), work[k] / pivot
        work[k], work[:, k] = 0, 0
        rows, columns = np.flatnonzero(column), np.flatnonzero(row)
        work[np.ix_(rows, columns)] += np.outer(column[rows], row[columns])
    return work
