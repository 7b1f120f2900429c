"""How finite-range chains respond to a uniform field, for whole batches at once. All per spin.

A chain is given by its log-weights: one for each window, or pattern of consecutive spins.
"""

from __future__ import annotations

from math import factorial
from typing import NamedTuple

import numpy as np

from ..exact import nearest, walsh
from ..exact.walsh import Array
from ..forward import markov, transfer
from .resolution import Symmetry

NEAREST_WINDOWS = 4  # a table of this size is a nearest-neighbour chain, which has closed forms

# Lifts the degeneracy of chains too cold to mix, whose susceptibility then saturates near 1e14.
_REGULARISER = 1e-14
_CHUNK = 1 << 17  # matrix entries solved at once: they stay in the cache
_FIELD_STEP = 1e-6  # for χ as a difference quotient


class Response(NamedTuple):
    """The state of each chain of a batch, in a field x."""

    field: Array
    log_z: Array  # ln λ / ρ
    m: Array
    chi: Array  # dm/dx
    g: Array  # the nearest-neighbour correlation
    entropy: Array

    def select(self, index: np.ndarray | slice) -> Response:
        """The part of the batch that `index` picks."""
        return Response(*(values[index] for values in self))


def respond(
    log_weights: Array, field: Array, period: int = 1, symmetry: Symmetry | None = None
) -> Response:
    """Solve the chains with `log_weights[batch, window]`, or one such table, in `field[batch]`.

    The window must be longer than the period, so that it holds every bond of a cell.
    """
    size = log_weights.shape[-1]
    if size == NEAREST_WINDOWS:
        return _respond_nearest(log_weights, field, bool(symmetry))
    spin = _cell_spin(size, period)
    tables = log_weights + field[:, None] * spin
    log_z, probabilities = _solve(tables, period)
    if period == 1:
        _symmetrise(probabilities, field, symmetry)
    m = probabilities @ spin / period
    if _is_large(size, period):
        _, nudged = _solve(tables + _FIELD_STEP * spin, period)
        chi = (nudged @ spin / period - m) / _FIELD_STEP
    else:
        _, chi = _cumulants(probabilities, spin, period, 2)
    if symmetry:
        m[field == 0] = 0
    bonds = sum(walsh.operator(0b11 << site, np.arange(size)) for site in range(period))
    g = probabilities @ bonds / period
    entropy = (log_z - np.einsum("bw,bw->b", probabilities, tables)) / period
    return Response(field, log_z / period, np.clip(m, -1, 1), np.maximum(chi, 0), g, entropy)


def magnetisation(log_weights: Array, field: Array, symmetry: Symmetry | None) -> Array:
    """m alone, of chains of period 1 in `field[batch]`. It takes half as long as `respond`."""
    size = log_weights.shape[-1]
    if size == NEAREST_WINDOWS:
        h, j = nearest_couplings(log_weights, bool(symmetry))
        return nearest.magnetisation(field + h, j)
    _, probabilities = solve_in_field(log_weights, field, symmetry)
    return np.clip(probabilities @ _cell_spin(size, 1), -1, 1)


def derivatives(
    log_weights: Array, field: Array, order: int, symmetry: Symmetry | None = None
) -> Array:
    """The derivatives 1 to `order` of ln λ with respect to the field, as [order, batch]; ρ = 1."""
    _, probabilities = solve_in_field(log_weights, field, symmetry)
    return _cumulants(probabilities, _cell_spin(log_weights.shape[-1], 1), 1, order)


def solve_in_field(
    log_weights: Array, field: Array, symmetry: Symmetry | None
) -> tuple[Array, Array]:
    """ln λ [batch] and the probabilities [batch, window] in `field[batch]`, for a period of 1."""
    spin = _cell_spin(log_weights.shape[-1], 1)
    log_z, probabilities = _solve(log_weights + field[:, None] * spin, 1)
    _symmetrise(probabilities, field, symmetry)
    return log_z, probabilities


def ground_log_weight(log_weights: Array, field: Array) -> Array:
    """The log-weight per spin of the ground state, of chains of period 1 in `field[batch]`."""
    spin = _cell_spin(log_weights.shape[-1], 1)
    ground, _ = transfer.balance(log_weights + field[:, None] * spin, 1)
    return ground


def log_z_with_derivatives(table: Array, strengths: Array) -> tuple[Array, Array, Array]:
    """ln λ of the chains of period 1 with the log-weights a·`table` + x·spin.

    `strengths` is [a or x, batch]. Returns ln λ [batch], and its gradient [batch, 2] and Hessian
    [batch, 2, 2] in a and x: the means and covariances of the table and the spin.
    """
    spin = _cell_spin(len(table), 1)
    observables = np.array([table, spin])
    log_z, probabilities = _solve(strengths.T @ observables, 1)

    def variance(observable: Array) -> Array:
        return _cumulants(probabilities, observable, 1, 2)[1]

    of_table, of_spin = variance(table), variance(spin)
    covariance = (variance(table + spin) - of_table - of_spin) / 2
    hessian = np.array([[of_table, covariance], [covariance, of_spin]]).T
    return log_z, probabilities @ observables.T, hessian


def _symmetrise(probabilities: Array, field: Array, symmetry: Symmetry | None) -> None:
    """In zero field, give mirror images the equal weights that rounding loses in the cold."""
    if not symmetry or field.all():
        return
    sites = probabilities.shape[1].bit_length() - 1
    # Counting down flips every spin. With one axis a site, transposing reverses the sites.
    images = np.arange(1 << sites)[::-1].reshape((2,) * sites)
    if symmetry.sense < 0:
        images = images.T
    in_zero_field = probabilities[field == 0]
    probabilities[field == 0] = (in_zero_field + in_zero_field[:, images.ravel()]) / 2


def _cell_spin(size: int, period: int) -> Array:
    """The total spin of the last cell of each window."""
    last_cell = np.arange(size) // (size >> period)
    return period - 2.0 * np.bitwise_count(last_cell)


def _is_large(size: int, period: int) -> bool:
    """Whether a table of this size has too many states for a dense transfer matrix."""
    return size >> period > markov.DENSE_STATES


def nearest_couplings(log_weights: Array, symmetric: bool) -> tuple[Array | float, Array]:
    """h and j of nearest-neighbour chains. If they are `symmetric`, h is exactly 0."""
    up_up, down_up, up_down, down_down = log_weights.T
    j = (up_up + down_down - down_up - up_down) / 4
    return 0.0 if symmetric else (up_up - down_down) / 2, j


def _respond_nearest(log_weights: Array, field: Array, symmetric: bool) -> Response:
    """`respond` for nearest neighbours, from the closed forms."""
    h, j = nearest_couplings(log_weights, symmetric)
    x = field + h
    free_energy, m, g = nearest.solve(x, j)
    # χ = e^2j cosh x / (1 + e^4j sinh² x)^(3/2), in logarithms.
    log_numerator = np.logaddexp(x, -x) + 2 * j
    log_denominator = 1.5 * np.logaddexp(0, 2 * nearest.log_sinh(x) + 4 * j)
    chi = np.exp(np.minimum(log_numerator - log_denominator, 100)) / 2
    return Response(field, -free_energy, m, chi, g, -free_energy - x * m - j * g)


def _solve(tables: Array, period: int) -> tuple[Array, Array]:
    """ln λ [batch] and the probabilities [batch, window], from log-weights [batch, window]."""
    size = tables.shape[1]
    if _is_large(size, period):
        solved = [transfer.solve(walsh.transform(table) / size, period) for table in tables]
        return (
            np.array([solution.log_eigenvalue for solution in solved]),
            np.exp([solution.log_probabilities for solution in solved]),
        )
    step = max(1, _CHUNK // max(size, (size >> period) ** 2))
    chunks = [tables[start : start + step] for start in range(0, len(tables), step)]
    log_z, probabilities = zip(
        *(transfer.solve_batch(chunk, period) for chunk in chunks), strict=True
    )
    return np.concatenate(log_z), np.concatenate(probabilities)


def _cumulants(probabilities: Array, observable: Array, period: int, order: int) -> Array:
    """The cumulants 1 to `order` of the sum of `observable[window]` along the chain, per spin.

    A weight t on it tilts the Markov matrix to P e^(t a), with a the centred observable.
    Perturbation theory gives its eigenvalue Λ(t) and eigenvector r(t) order by order, with one
    linear solve each, and ln Λ(t) generates the cumulants.
    """
    batch, size = probabilities.shape
    states = size >> period
    _, suffix = markov.ends(size, period)
    by_prefix = probabilities.reshape(batch, -1, states)
    stationary = by_prefix.sum(axis=1)
    moves = (by_prefix / np.maximum(stationary[:, None], 1e-300)).reshape(batch, size)
    mean = probabilities @ observable
    centred = observable - mean[:, None]
    # 1 − P is singular. Adding the projector on the stationary state makes it invertible.
    system = stationary[:, None] - markov.dense_matrix(moves, period)
    system += (1 + _REGULARISER) * np.eye(states)

    # Entry n of each list is the coefficient of tⁿ: in P e^(t a), r(t), Λ(t) and ln Λ(t).
    matrix = [moves]
    vector = [np.ones((batch, states))]
    value: list[Array] = [np.ones(batch)]
    log_value: list[Array] = [np.zeros(batch)]
    for n in range(1, order + 1):
        matrix.append(matrix[-1] * centred / n)
        by_window = np.sum([matrix[k] * vector[n - k][:, suffix] for k in range(1, n + 1)], axis=0)
        source = by_window.reshape(batch, -1, states).sum(axis=1)
        value.append(np.einsum("bs,bs->b", stationary, source))
        log_value.append(value[n] - sum(k * log_value[k] * value[n - k] for k in range(1, n)) / n)
        if n < order:
            source -= sum(value[k][:, None] * vector[n - k] for k in range(1, n + 1))
            vector.append(np.linalg.solve(system, source[..., None])[..., 0])
    higher = [factorial(n) * log_value[n] for n in range(2, order + 1)]
    return np.array([mean, *higher]) / period
