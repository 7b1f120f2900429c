"""The forward problem for long ranges, where the transfer matrix is applied but never formed."""

from typing import Any

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from ..progress import give_way
from .markov import Solution, ends, sparse_matrix

_TOO_COLD = (
    "The chain is too cold to solve at this range: rounding would choose between its ground "
    "states. Raise the temperature, or shorten the range to 8."
)


def solve_iteratively(log_weights: Array, period: int) -> Solution:
    """The solution by power iteration, or if that does not settle, by a slower, careful way."""
    top = log_weights.max()
    prefix, suffix = ends(len(log_weights), period)
    if top - log_weights.min() < 20:
        matrix = sparse_matrix(np.exp(log_weights - top), period)
        right = _power_iterate(matrix)
        left = None if right is None else _power_iterate(matrix.T)
        if left is not None and right is not None:
            image = matrix @ right
            log_onward = log_weights - top + np.log(right)[suffix]
            total = left @ image
            return Solution(
                float(top + np.log(total / (left @ right))),
                log_onward - np.log(image)[prefix],
                log_onward + np.log(left / total)[prefix],
            )
    # A tie that rounding decides shows as an answer that depends on the start.
    starts = np.random.default_rng(0).random((2, len(log_weights) >> period))
    first, second = (_solve_carefully(log_weights, period, start) for start in starts)
    if np.abs(np.exp(first.log_probabilities) - np.exp(second.log_probabilities)).sum() > 1e-9:
        raise IsingError(_TOO_COLD)
    return first


def _power_iterate(matrix: Any) -> Array | None:
    vector = np.ones(matrix.shape[0])
    for _ in range(40):
        for _ in range(7):
            give_way()
            vector = matrix @ vector
        vector /= vector.max()
        image = matrix @ vector
        growth = image / vector
        if np.ptp(growth) < 4e-15 * growth[0]:  # the eigenvalue lies between these ratios
            return image
        vector = image
    return None


def _solve_carefully(log_weights: Array, period: int, start: Array) -> Solution:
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
    """Alternates damped steps on logarithms, which find the scale of every component and calm
    periodic ground states, with Arnoldi's method on the rescaled matrix, which closes small gaps.
    """
    from scipy import sparse
    from scipy.sparse import linalg

    states, even = len(log_vector), np.allclose(log_weights, log_weights[::-1], 0, 0)
    order = np.argsort(rows, kind="stable").reshape(states, -1).T  # [entry, row]
    log_weights, rows, columns = log_weights[order], rows[order], columns[order]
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
        matrix = sparse.csr_array((entries.ravel(), (rows.ravel(), columns.ravel())))
        try:
            _, found = linalg.eigs(matrix, 1, which="LR", v0=np.ones(states), maxiter=20)
        except linalg.ArpackError:
            continue
        log_vector = log_vector + np.log(np.abs(found[:, 0]) + 1e-30)
    raise IsingError(_TOO_COLD)
