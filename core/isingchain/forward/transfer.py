"""The forward problem: the leading eigenvectors of the transfer matrix T[prefix, suffix].

Short ranges square the matrix, which subtracts nothing and so keeps rare patterns accurate.
Where that is not enough `precise` takes over, and long ranges go to `iterative`.
"""

from typing import NamedTuple

import numpy as np

from ..exact import walsh
from ..exact.walsh import Array
from ..progress import give_way
from .iterative import solve_iteratively
from .markov import DENSE_STATES, Solution, dense_matrix, ends
from .precise import solve_precisely

_FIRST_SQUARINGS = 6  # few chains need less, and the test costs more than the product
_MOST_SQUARINGS = 60
_TRUSTED_SQUARINGS = 17  # more than this means a gap below 1e-4, which magnifies rounding
_WORTH_DROPPING = 2000  # finished entries; fewer are cheaper to keep squaring
_SMALLEST = 1e-280
_SHIFT = 0.6180339887  # a round number would make eigenvalues of cycles cancel in the trace


class _Squared(NamedTuple):
    """What squaring the transfer matrices of a batch of chains finds."""

    log_eigenvalue: Array  # [batch]
    onward: Array  # [batch, window]: T times the right eigenvector at the suffix
    probabilities: Array  # [batch, window]
    squarings: int


def solve(couplings: Array, period: int) -> Solution:
    """Solve the chain with these couplings by mask, by the quickest way that is accurate."""
    log_weights = walsh.transform(couplings)
    if len(couplings) >> period > DENSE_STATES:
        return solve_iteratively(log_weights, period)
    if len(couplings) == 1 << period:  # independent cells
        log_sum = float(np.logaddexp.reduce(log_weights))
        return Solution(log_sum, log_weights - log_sum, log_weights - log_sum)
    found = _square(log_weights[None], period, confirmations=6)
    log_eigenvalue, probabilities = float(found.log_eigenvalue[0]), found.probabilities[0]
    if found.squarings > _TRUSTED_SQUARINGS or probabilities.min() < _SMALLEST:
        return solve_precisely(couplings, period, log_eigenvalue)
    onward = found.onward[0].reshape(1 << period, -1)
    return Solution(log_eigenvalue, _log_shares(onward).ravel(), np.log(probabilities))


def solve_batch(log_weights: Array, period: int = 1) -> tuple[Array, Array]:
    """Compute ln λ [batch] and p [batch, window] for many tables `log_weights[batch, window]`.

    It never overflows. Where ground states are tied to within rounding, ln λ is still right and p
    is some mixture of them, symmetric if the weights are even. It is meant for short ranges: time
    and memory grow as 8^R and 4^R.
    """
    found = _square(log_weights, period, confirmations=2)
    probabilities = found.probabilities
    even = (log_weights == log_weights[:, ::-1]).all(axis=1)
    probabilities[even] = (probabilities[even] + probabilities[even, ::-1]) / 2
    return found.log_eigenvalue, probabilities


def is_tied(log_weights: Array, period: int) -> bool:
    """Whether ground states are so nearly tied that `solve_batch` may weigh them wrongly."""
    return _square(log_weights[None], period, confirmations=2).squarings > 2 * _TRUSTED_SQUARINGS


def _log_shares(parts: Array) -> Array:
    """Compute ln(part / total) down each column, accurately also for a share near 1."""
    ratios = parts / parts.max(axis=0)
    return np.log(ratios) - np.log1p(np.sort(ratios, axis=0)[:-1].sum(axis=0))


def _square(log_weights: Array, period: int, confirmations: int) -> _Squared:
    """Find ln λ and the probabilities of a batch of chains, by squaring their matrices."""
    ground, balanced = balance(log_weights, period)
    weights = np.exp(balanced)
    left, right, squarings = _leading_eigenvectors(
        dense_matrix(weights, period), period, confirmations
    )
    prefix, suffix = ends(weights.shape[1], period)
    onward = weights * right[:, suffix]
    joint = left[:, prefix] * onward
    total = joint.sum(axis=1)
    log_eigenvalue = ground + np.log(total / (left * right).sum(axis=1))
    return _Squared(log_eigenvalue, onward, joint / total[:, None], squarings)


def _leading_eigenvectors(
    matrices: Array, period: int, confirmations: int
) -> tuple[Array, Array, int]:
    """Return the left and right eigenvectors [batch, prefix], and the squarings that they needed.

    A high power of T is the product of the two. It is squared until it has passed for rank one
    `confirmations` times running, which settles the small components too. A shift of T removes
    the oscillation of a periodic ground state.
    """
    power = matrices + _SHIFT * np.eye(matrices.shape[-1])
    squarings = _FIRST_SQUARINGS if period < 4 else 4  # λ may be 2^ρ, and must not overflow
    for _ in range(squarings):
        power = power @ power
    left, right = np.empty((2, *power.shape[:2]))
    pending, passed = np.arange(len(power)), np.zeros(len(power), dtype=int)
    trace = np.einsum("bii->b", power)
    while len(pending):
        give_way()
        power = power @ power
        squarings += 1
        next_trace, total = np.einsum("bii->b", power), np.einsum("bij->b", power)
        is_rank_one = np.abs(next_trace - trace * trace) <= 1e-7 * next_trace  # tr A² = (tr A)²
        passed = np.where(is_rank_one, passed + 1, 0)
        power *= 1 / total[:, None, None]
        trace = next_trace / total
        done = (passed >= confirmations) | (squarings == _MOST_SQUARINGS)
        if done.all() or np.count_nonzero(done) * power[0].size > _WORTH_DROPPING:
            left[pending[done]] = np.einsum("bij->bj", power)[done]
            right[pending[done]] = np.einsum("bij->bi", power)[done]
            going = ~done
            pending, passed = pending[going], passed[going]
            power, trace = power[going], trace[going]
    return left, right, squarings - confirmations


def balance(log_weights: Array, period: int) -> tuple[Array, Array]:
    """Return the ground state's log-weight per cell, and the tables with it taken out.

    Each new table describes the same chain, is nowhere positive, and is zero along the ground
    state, so that 1 ≤ λ ≤ 2^ρ and nothing overflows. This is Karp's maximum mean cycle.
    """
    batch, size = log_weights.shape
    states = size >> period
    prefix, suffix = ends(size, period)
    by_window = np.ascontiguousarray(log_weights.T)
    best = np.zeros((states + 1, states, batch))  # [steps, start]: the heaviest path
    for steps in range(states):
        extended = by_window + best[steps].take(suffix, axis=0)
        np.maximum.reduce(extended.reshape(-1, states, batch), out=best[steps + 1])
    lengths = np.arange(states)[:, None, None]
    ground = ((best[-1] - best[:-1]) / (states - lengths)).min(axis=0).max(axis=0)
    potential = (best[:-1] - lengths * ground).max(axis=0)
    return ground, (by_window - ground + potential[suffix] - potential[prefix]).T
