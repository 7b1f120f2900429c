"""How finite-range chains answer a uniform field, for whole batches at once. All per spin."""

from __future__ import annotations

from math import factorial
from typing import NamedTuple

import numpy as np

from ..exact import nearest, walsh
from ..exact.walsh import Array
from ..forward import markov, transfer
from .resolution import Symmetry

# Lifts the degeneracy of chains too cold to mix, whose susceptibility then saturates near 1e14.
_FORGETTING = 1e-14
_CHUNK = 1 << 17  # matrix entries solved at once: they stay in the cache
_SLOPE_STEP = 1e-6


class Response(NamedTuple):
    """The state of a chain in a field x."""

    field: Array
    log_z: Array  # ln λ / ρ
    m: Array
    chi: Array  # dm/dx
    g: Array  # the nearest-neighbour correlation
    entropy: Array

    def select(self, index: np.ndarray | slice) -> Response:
        return Response(*(values[index] for values in self))


def respond(
    log_weights: Array, field: Array, period: int = 1, symmetry: Symmetry | None = None
) -> Response:
    """Chains with the tables `log_weights[batch, window]`, or one table, in `field[batch]`.

    The window must be longer than the period, so that it holds every bond of a cell.
    """
    size = log_weights.shape[-1]
    if size == 4:
        return _respond_nearest(log_weights, field, bool(symmetry))
    tables = log_weights + field[:, None] * _cell_spin(size, period)
    log_z, probabilities = _solve(tables, period)
    if period == 1:
        _impose(symmetry, probabilities, field)
    m = probabilities @ _cell_spin(size, period) / period
    if size >> period > markov.DENSE_STATES:
        nudged = _solve(tables + _SLOPE_STEP * _cell_spin(size, period), period)[1]
        chi = (nudged @ _cell_spin(size, period) / period - m) / _SLOPE_STEP
    else:
        chi = _cumulants(probabilities, _cell_spin(size, period), period, 2)[1]
    bonds = sum(walsh.operator(3 << site, np.arange(size)) for site in range(period))
    if symmetry:
        m[field == 0] = 0
    entropy = (log_z - np.einsum("bw,bw->b", probabilities, tables)) / period
    g = probabilities @ bonds / period
    return Response(field, log_z / period, np.clip(m, -1, 1), np.maximum(chi, 0), g, entropy)


def derivatives(
    log_weights: Array, field: Array, order: int, symmetry: Symmetry | None = None
) -> Array:
    """The derivatives 1 to `order` of ln λ with respect to the field, as [order, batch]; ρ = 1."""
    probabilities = window_probabilities(log_weights, field)
    _impose(symmetry, probabilities, field)
    return _cumulants(probabilities, _cell_spin(log_weights.shape[-1], 1), 1, order)


def window_probabilities(log_weights: Array, field: Array) -> Array:
    """p[batch, window] of chains of period 1 in `field[batch]`."""
    return _solve(log_weights + field[:, None] * _cell_spin(log_weights.shape[-1], 1), 1)[1]


def weigh(table: Array, strengths: Array) -> tuple[Array, Array, Array]:
    """ln λ of the chains a·`table` + x·spin for `strengths[a or x, batch]`, with ρ = 1.

    Also its gradient [batch, 2] and its Hessian [batch, 2, 2] in a and x.
    """
    both = np.array([table, _cell_spin(len(table), 1)])
    log_z, probabilities = _solve(strengths.T @ both, 1)
    aa, xx, total = (_cumulants(probabilities, o, 1, 2)[1] for o in (*both, both.sum(axis=0)))
    ax = (total - aa - xx) / 2
    return log_z, probabilities @ both.T, np.array([[aa, ax], [ax, xx]]).T


def _impose(symmetry: Symmetry | None, probabilities: Array, field: Array) -> None:
    """In zero field, gives mirror images the equal weights that rounding loses in the cold."""
    if symmetry and not field.all():
        sites = probabilities.shape[1].bit_length() - 1
        image = np.arange(1 << sites)[::-1].reshape((2,) * sites)
        image = (image if symmetry.sense > 0 else image.T).ravel()
        free = probabilities[field == 0]
        probabilities[field == 0] = (free + free[:, image]) / 2


def _cell_spin(size: int, period: int) -> Array:
    """The total spin of the last cell of each pattern."""
    return period - 2.0 * np.bitwise_count(np.arange(size) // (size >> period))


def _respond_nearest(log_weights: Array, field: Array, symmetric: bool) -> Response:
    up_up, down_up, up_down, down_down = log_weights.T
    j = (up_up + down_down - down_up - up_down) / 4
    x = field if symmetric else field + (up_up - down_down) / 2
    free_energy, m, g = nearest.solve(x, j)
    # χ = e^2j cosh x / (1 + e^4j sinh² x)^(3/2), in logarithms.
    log_chi = np.logaddexp(x, -x) + 2 * j - 1.5 * np.logaddexp(0, 2 * nearest.log_sinh(x) + 4 * j)
    chi = np.exp(np.minimum(log_chi, 100)) / 2
    return Response(field, -free_energy, m, chi, g, -free_energy - x * m - j * g)


def _solve(tables: Array, period: int) -> tuple[Array, Array]:
    size = tables.shape[1]
    if size >> period > markov.DENSE_STATES:
        solved = [transfer.solve(walsh.transform(table) / size, period) for table in tables]
        return (
            np.array([solution.log_eigenvalue for solution in solved]),
            np.exp([solution.log_probabilities for solution in solved]),
        )
    step = max(1, _CHUNK // max(size, (size >> period) ** 2))
    parts = [
        transfer.solve_batch(tables[at : at + step], period) for at in range(0, len(tables), step)
    ]
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def _cumulants(probabilities: Array, observable: Array, period: int, order: int) -> Array:
    """The cumulants 1 to `order` of the sum of `observable[window]` along the chain, per spin.

    A weight t on it tilts the Markov matrix to P e^(t a), with a the centred
    observable. Perturbation theory gives its eigenvalue Σ Λ_n tⁿ and eigenvector Σ r_n tⁿ order by
    order, with one linear solve each, and ln Λ(t) generates the cumulants.
    """
    batch, size = probabilities.shape
    states, (_, suffix) = size >> period, markov.ends(size, period)
    by_prefix = probabilities.reshape(batch, -1, states)
    stationary = by_prefix.sum(axis=1)
    moves = (by_prefix / np.maximum(stationary[:, None], 1e-300)).reshape(batch, size)
    mean = probabilities @ observable
    centred = observable - mean[:, None]
    system = stationary[:, None] - markov.dense_matrix(moves, period)
    system += (1 + _FORGETTING) * np.eye(states)

    tilts, vectors = [moves], [np.ones((batch, states))]
    values: list[Array] = [np.ones(batch)]
    logs: list[Array] = [np.zeros(batch)]
    for n in range(1, order + 1):
        tilts.append(tilts[-1] * centred / n)
        pushed = np.sum([tilts[k] * vectors[n - k][:, suffix] for k in range(1, n + 1)], axis=0)
        source = pushed.reshape(batch, -1, states).sum(axis=1)
        values.append(np.einsum("bs,bs->b", stationary, source))
        logs.append(values[n] - sum(k * logs[k] * values[n - k] for k in range(1, n)) / n)
        if n < order:
            source -= sum(values[k][:, None] * vectors[n - k] for k in range(1, n + 1))
            vectors.append(np.linalg.solve(system, source[..., None])[..., 0])
    return np.array([mean, *(factorial(n) * logs[n] for n in range(2, order + 1))]) / period
