"""A solved chain is a Markov chain: the R − ρ spins of a prefix set the odds of the next cell.

Tables run over the patterns of a window; see `subsets` for the order of their bits.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from . import krylov

DENSE_STATES = 128  # up to this many prefixes, matrices are formed in full
_LONGEST_SPARSE = 1e7  # in cells: Krylov methods lose a smaller gap than one over this


@dataclass(frozen=True)
class Solution:
    """What the leading eigenvectors of the transfer matrix give."""

    log_eigenvalue: float
    log_transitions: Array  # ln P(last cell | prefix)
    log_probabilities: Array  # ln p(window)
    # The variance per cell of a sum over windows, where double precision would not do.
    precise_variance: Callable[[Array], float] | None = None
    # Ground states are tied, and the chain passes between them too seldom to resolve.
    frozen: bool = False


def ends(size: int, period: int, symbols: int = 2) -> tuple[np.ndarray, np.ndarray]:
    """Return the index of the prefix and that of the suffix, for each of `size` patterns."""
    patterns, cell = np.arange(size, dtype=np.int32), symbols**period
    return patterns % (size // cell), patterns // cell


def dense_matrix(table: np.ndarray, period: int, symbols: int = 2) -> np.ndarray:
    """Arrange a table [..., window] as [..., prefix, suffix], summed over spins in neither."""
    *batch, size = table.shape
    states = size // symbols**period
    if states * states < size:
        return table.reshape(*batch, states, -1, states).sum(axis=-2).swapaxes(-1, -2)
    matrix = np.zeros((*batch, states, states), dtype=table.dtype)
    prefix, suffix = ends(size, period, symbols)
    matrix[..., prefix, suffix] = table
    return matrix


def products(table: Array, period: int) -> tuple[krylov.Operator, krylov.Operator]:
    """Return v → T v and v → v T for the T of `dense_matrix`, without forming a large one."""
    cell = 1 << period
    if len(table) <= cell * cell:
        matrix = dense_matrix(table, period)
        return matrix.__matmul__, matrix.__rmatmul__
    # A prefix is a window's first cell and its middle; a suffix is the middle and the last cell.
    by_first_cell = np.ascontiguousarray(table.reshape(cell, -1, cell).transpose(2, 0, 1))

    def times_column(vector: Array) -> Array:
        by_prefix = np.einsum("flm,lm->fm", by_first_cell, vector.reshape(cell, -1))
        return np.stack(list(by_prefix), axis=1).ravel()

    def times_row(vector: Array) -> Array:
        by_prefix = np.ascontiguousarray(vector.reshape(-1, cell).T)
        return np.einsum("flm,fm->lm", by_first_cell, by_prefix).ravel()

    return times_column, times_row


def covariance(
    observables: np.ndarray,
    probabilities: np.ndarray,
    transitions: np.ndarray,
    period: int,
    sum_future: Callable[[np.ndarray], np.ndarray] | None = None,
) -> np.ndarray:
    """Compute the covariance per cell of sums along the chain of `observables[k, window]`.

    It is ⟨ab⟩ + Σ_t>0 (⟨a b_t⟩ + ⟨a_t b⟩) for centred a and b. `sum_future` applies Σ_t P^t to
    [prefix, k]; with it given, the tables may hold numbers of any type.
    """
    count, cell = len(observables), 1 << period
    centred = observables - (observables @ probabilities)[:, None]
    weighted = centred * probabilities
    expected = (centred * transitions).reshape(count, cell, -1).sum(axis=1).T  # [prefix, k]
    if sum_future is None:
        future = _solve_poisson(transitions, probabilities, expected, period)
    else:
        future = sum_future(expected)
    lagged = weighted.reshape(count, -1, cell).sum(axis=2) @ future
    return weighted @ centred.T + lagged + lagged.T


def slopes(observables: Array, probabilities: Array, transitions: Array, period: int) -> Array:
    """Compute ∂ ln P(last cell | prefix) / ∂(the coupling of `observables[k]`) as [k, window]."""
    centred = observables - (observables @ probabilities)[:, None]
    expected = (centred * transitions).reshape(len(observables), 1 << period, -1).sum(axis=1).T
    future = _solve_poisson(transitions, probabilities, expected, period).T
    prefix, suffix = ends(len(transitions), period)
    return centred + future[:, suffix] - future[:, prefix]


def _solve_poisson(transitions: Array, probabilities: Array, sources: Array, period: int) -> Array:
    """Solve (1 − P) u = source for each column, with the mean of u fixed at zero.

    Then u = Σ_t P^t source: what the source adds up to over the whole future of each prefix.
    """
    stationary = probabilities.reshape(1 << period, -1).sum(axis=0)
    states = len(stationary)
    too_cold = IsingError(
        "The chain is too cold for its fluctuations to be summed at this range; "
        "raise the temperature or shorten the range."
    )
    if states <= 8 * DENSE_STATES:
        try:
            return np.linalg.solve(
                np.eye(states) - dense_matrix(transitions, period) + stationary, sources
            )
        except np.linalg.LinAlgError:
            raise too_cold from None
    step, _ = products(transitions, period)
    columns = []
    for source in sources.T:
        column = krylov.solve(lambda u: u - step(u) + stationary @ u, source)
        if column is None:
            raise too_cold
        columns.append(column)
    return np.stack(columns, axis=1)


def memory(transitions: Array, period: int) -> float:
    """Compute −1/ln|λ₂|, the number of cells over which the chain forgets its state."""
    states = len(transitions) >> period
    if states == 1:
        return 0.0
    if states > DENSE_STATES:
        return _sparse_memory(transitions, period)
    return _dense_memory(transitions, period)


def _dense_memory(transitions: Array, period: int) -> float:
    """Read λ₂ from the last of the powers P, P², P⁴, ... that has not yet mixed.

    In the cold |λ₂| itself rounds to 1. Squaring keeps small rates accurate, as it subtracts
    nothing.
    """
    powers = [dense_matrix(transitions, period)]
    while np.ptp(powers[-1], axis=0).max() > 0.01:
        if len(powers) > 1000:
            return np.inf
        squared = powers[-1] @ powers[-1]
        powers.append(squared / squared.sum(axis=1, keepdims=True))
    while True:
        second = np.sort(np.abs(np.linalg.eigvals(powers.pop())))[-2]
        if second > 0.05 or not powers:
            break
    steps = 2.0 ** len(powers)
    return float(steps / -np.log(second)) if second > 1e-15 else 0.0


def _sparse_memory(transitions: Array, period: int) -> float:
    """Find λ₂ by Arnoldi's method, without forming the matrix."""
    step, _ = products(transitions, period)
    start = np.random.default_rng(0).standard_normal(len(transitions) >> period)

    def deflated_step(vector: Array) -> Array:
        """Taking out the mean moves the eigenvalue 1 to 0, and leaves the others."""
        image = step(vector)
        return image - image.mean()

    found = krylov.leading_eigenvector(deflated_step, start, np.abs, restarts=200)
    second = abs(found[0]) if found else 1.0
    if second > 1 - 1 / _LONGEST_SPARSE:
        raise IsingError(
            "The correlation length cannot be resolved at this range; "
            "raise the temperature or shorten the range."
        )
    return float(-1 / np.log(second)) if second else 0.0
