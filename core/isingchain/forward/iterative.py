"""The forward problem for long ranges, where the transfer matrix is applied but never formed."""

from functools import partial

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from ..progress import give_way
from . import krylov
from .markov import Solution, ends, products

_WIDEST_QUICK = 20  # the spread of the log-weights up to which power iteration is tried
_TOO_COLD = (
    "The chain is too cold to solve at this range: rounding would choose between its ground "
    "states. Raise the temperature, or shorten the range to 8."
)


def solve_iteratively(log_weights: Array, period: int) -> Solution:
    """Solve a chain by power iteration or, if that does not settle, in a slower, careful way."""
    if solution := _solve_quickly(log_weights, period):
        return solution
    # A tie that rounding decides shows as an answer that depends on the start.
    starts = np.random.default_rng(0).random((2, len(log_weights) >> period))
    first, second = (_solve_carefully(log_weights, period, start) for start in starts)
    if np.abs(np.exp(first.log_probabilities) - np.exp(second.log_probabilities)).sum() > 1e-9:
        raise IsingError(_TOO_COLD)
    return first


def _solve_quickly(log_weights: Array, period: int) -> Solution | None:
    """Solve a warm chain by power iteration. Return None if it is too cold for that."""
    top = log_weights.max()
    if top - log_weights.min() >= _WIDEST_QUICK:
        return None
    times_column, times_row = products(np.exp(log_weights - top), period)
    states = len(log_weights) >> period
    if (right := _power_iterate(times_column, states)) is None:
        return None
    if (left := _power_iterate(times_row, states)) is None:
        return None
    prefix, suffix = ends(len(log_weights), period)
    image = times_column(right)
    log_onward = log_weights - top + np.log(right)[suffix]
    total = left @ image
    return Solution(
        log_eigenvalue=float(top + np.log(total / (left @ right))),
        log_transitions=log_onward - np.log(image)[prefix],
        log_probabilities=log_onward + np.log(left / total)[prefix],
    )


def _power_iterate(apply: krylov.Operator, states: int) -> Array | None:
    """Find the leading eigenvector, or None if it does not settle."""
    vector = np.ones(states)
    for _ in range(40):
        for _ in range(7):
            give_way()
            vector = apply(vector)
        vector /= vector.max()
        image = apply(vector)
        growth = image / vector
        if np.ptp(growth) < 4e-15 * growth[0]:  # the eigenvalue lies between these ratios
            return image
        vector = image
    return None


def _solve_carefully(log_weights: Array, period: int, start: Array) -> Solution:
    """Solve a cold chain in logarithms, from a `start` for ln of its eigenvectors."""
    prefix, suffix = ends(len(log_weights), period)
    log_right, log_eigenvalue = _log_eigenvector(log_weights, prefix, suffix, start)
    log_left, _ = _log_eigenvector(log_weights, suffix, prefix, start)
    log_onward = log_weights + log_right[suffix]
    log_image = np.logaddexp.reduce(log_onward.reshape(1 << period, -1), axis=0)
    log_joint = log_onward + log_left[prefix]
    log_joint -= log_joint.max()
    log_joint -= np.log(np.exp(log_joint).sum())
    return Solution(log_eigenvalue, log_onward - log_image[prefix], log_joint)


def _log_eigenvector(
    log_weights: Array, rows: np.ndarray, columns: np.ndarray, log_vector: Array
) -> tuple[Array, float]:
    """Find ln of the leading eigenvector and eigenvalue of the matrix with these entries.

    Two methods take turns. Damped steps on the logarithms find the scale of every component, and
    calm periodic ground states. Arnoldi's method on the rescaled matrix then closes small gaps.
    """
    states = len(log_vector)
    even = np.array_equal(log_weights, log_weights[::-1])  # reversing the table flips every spin
    order = np.argsort(rows, kind="stable").reshape(states, -1).T  # [entry, row]
    log_weights, columns = log_weights[order], columns[order]
    tolerance = 2e-14 * (1 + np.abs(log_weights).max())
    for _ in range(30):
        if even:
            log_vector = np.logaddexp(log_vector, log_vector[::-1])
        for _ in range(100):
            give_way()
            log_vector = log_vector - log_vector.max()
            growth = np.logaddexp.reduce(log_weights + log_vector[columns], axis=0) - log_vector
            if np.ptp(growth) < tolerance:
                return log_vector, float(growth.mean())
            log_vector = log_vector + growth / 2
        entries = np.exp(log_weights + log_vector[columns] - log_vector - growth.max())
        rescaled = partial(_sparse_product, entries, columns)
        if found := krylov.leading_eigenvector(rescaled, np.ones(states), np.real, restarts=12):
            log_vector = log_vector + np.log(np.abs(found[1]) + 1e-30)
    raise IsingError(_TOO_COLD)


def _sparse_product(entries: Array, columns: np.ndarray, vector: Array) -> Array:
    """Apply the matrix that has `entries[entry, row]` in `columns[entry, row]`."""
    return np.einsum("er,er->r", entries, vector[columns])
