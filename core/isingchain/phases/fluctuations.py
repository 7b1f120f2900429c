"""How the total spin M and the exponent E = Σ j_μ O_μ of finite-range chains fluctuate.

Whole batches are solved at once, in double precision. A cold chain may pass between its ground
states too seldom for that; whatever then depends on rounding is reported as nan. All is per spin.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..exact import nearest, walsh
from ..exact.walsh import Array
from ..forward import markov, transfer
from ..forward.state import State, spin_energy_covariance
from ..progress import give_way
from .resolution import Symmetry, tolerance
from .response import solve_in_field

_LEAST_GAP = 1e-7  # between eigenvalues, as a share of the largest; a smaller one is not resolved
_RARE = 1e-7  # a chain whose every window is likelier than this has a wide gap
_REGULARISER = 1e-14  # keeps 1 − P invertible for a chain that never mixes
_ROUNDING = 1e-15  # of a coupling, as a share of the largest
_MOST_SHIFT = 1e-3  # of m or g, under a nudge of a thousand roundings


class Fluctuations(NamedTuple):
    """The state of each chain of a batch."""

    log_z: Array
    m: Array
    g: Array
    entropy: Array
    of_spin: Array  # the variance of M
    mixed: Array  # the covariance of M and E
    of_energy: Array  # the variance of E
    length: Array  # ξ
    is_slow: np.ndarray  # the gap is not resolved, so `of_spin` is only a lower bound


def of_state(state: State) -> Fluctuations:
    """Read a batch of one from the full solver's state, which is right however cold it is."""
    correlations = state.correlations(2)
    values = (
        -state.free_energy,
        correlations[(1,)],
        correlations[1, 2],
        state.entropy,
        state.susceptibility,
        spin_energy_covariance(state),
        state.specific_heat,
        state.correlation_length,
        False,
    )
    return Fluctuations._make(np.array([value]) for value in values)


def of_nearest(x: Array, j: Array) -> Fluctuations:
    """Solve nearest-neighbour chains in the fields x by closed forms, in logarithms.

    With q = e^−2j and R² = sinh² x + q², the eigenvalues are e^j (cosh x ± R).
    """
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        log_sinh, log_cosh = nearest.log_sinh(x), np.logaddexp(x, -x) - np.log(2)
        log_root = np.logaddexp(2 * log_sinh, -4 * j) / 2
        log_sum = np.logaddexp(log_cosh, log_root)
        m = np.sign(x) * np.exp(log_sinh - log_root)
        unlike = np.exp(-4 * j - log_root - log_sum)  # the share of bonds whose spins differ
        alike = np.exp(np.logaddexp(log_root + log_cosh, 2 * log_sinh) - log_root - log_sum)

        # E is `per_spin` times M, plus a part that is not correlated with M. Their variances are
        # both positive, so nothing cancels where ground states tie.
        log_variance = log_cosh - 4 * j - 3 * log_root  # of M
        per_spin = x + 2 * j * np.tanh(x)
        mixed = np.sign(per_spin) * np.exp(np.log(np.abs(per_spin)) + log_variance)
        uncorrelated = 4 * j**2 * unlike * np.exp(-log_cosh - log_sum)

        ratio = np.exp(-np.abs(log_root - log_cosh))
        log_product = np.log(2) - 2 * j + nearest.log_sinh(2 * j)  # of cosh x ± R, in modulus
        decay = np.where(ratio < 0.5, 2 * np.arctanh(ratio), 2 * log_sum - log_product)

        log_z, g = j + log_sum, alike - unlike
        return Fluctuations(
            log_z=log_z,
            m=m,
            g=g,
            entropy=np.maximum(log_z - x * m - j * g, 0),
            of_spin=np.exp(log_variance),
            mixed=mixed,
            of_energy=per_spin * mixed + uncorrelated,
            length=1 / decay,
            is_slow=np.zeros(len(x), dtype=bool),
        )


def of_tables(
    log_weights: Array, field: Array, symmetry: Symmetry | None, with_length: bool
) -> Fluctuations:
    """Solve the chains with `log_weights[batch, window]` in `field[batch]`.

    ξ costs as much as all the rest, so it is left as nan unless `with_length`.
    """
    spin, bond = _spin_and_bond(log_weights.shape[1])
    log_z, probabilities = solve_in_field(log_weights, field, symmetry)
    moves = _moves(probabilities)
    # ln P sums to E up to a constant, and is small on the patterns that matter.
    log_moves = np.log(np.maximum(moves, 1e-300))
    observables = np.stack([np.broadcast_to(spin, moves.shape), log_moves], axis=1)
    covariance = _covariance(observables, probabilities, moves)

    examined = with_length | (probabilities.min(axis=1) < _RARE)
    is_slow, length = np.zeros(len(field), dtype=bool), np.full(len(field), np.nan)
    if examined.any():
        is_slow[examined], lengths = _gaps(log_weights[examined] + field[examined, None] * spin)
        if with_length:
            # Rounding lifts k zero eigenvalues to its own k-th root, which would give ξ ≈ 0.1.
            length = np.where(_are_independent(log_weights), 0, lengths)

    m, g = probabilities @ spin, probabilities @ bond
    if is_slow.any():
        m_is_lost, g_is_lost = _lost_to_ties(log_weights[is_slow], field[is_slow], symmetry)
        m[np.flatnonzero(is_slow)[m_is_lost]] = np.nan
        g[np.flatnonzero(is_slow)[g_is_lost]] = np.nan
    if symmetry:
        m[field == 0] = 0
    return Fluctuations(
        log_z=log_z,
        m=np.clip(m, -1, 1),
        g=np.clip(g, -1, 1),
        entropy=-np.einsum("bw,bw->b", probabilities, log_moves) + 0.0,
        of_spin=np.maximum(covariance[:, 0, 0], 0),
        mixed=covariance[:, 0, 1],
        of_energy=np.maximum(covariance[:, 1, 1], 0),
        length=length,
        is_slow=is_slow,
    )


def _spin_and_bond(size: int) -> tuple[Array, Array]:
    """The last spin of each window, and the product of the first two."""
    windows = np.arange(size)
    return walsh.operator(size // 2, windows), walsh.operator(0b11, windows)


def _are_independent(log_weights: Array) -> np.ndarray:
    """Whether each chain has no coupling but a field, to within rounding."""
    couplings = np.abs(walsh.transform(log_weights))
    joins_spins = np.bitwise_count(np.arange(log_weights.shape[1])) > 1
    return couplings[:, joins_spins].max(axis=1) <= _ROUNDING * couplings.max(axis=1)


def _moves(probabilities: Array) -> Array:
    """P(last spin | the spins before it), as [batch, window]."""
    by_last_spin = probabilities.reshape(len(probabilities), 2, -1)
    of_prefix = np.maximum(by_last_spin.sum(axis=1, keepdims=True), 1e-300)
    return (by_last_spin / of_prefix).reshape(probabilities.shape)


def _covariance(observables: Array, probabilities: Array, moves: Array) -> Array:
    """`markov.covariance` for a batch: [batch, k, k] from `observables[batch, k, window]`."""
    batch, count, size = observables.shape
    centred = observables - observables @ probabilities[:, :, None]
    weighted = centred * probabilities[:, None]
    expected = (centred * moves[:, None]).reshape(batch, count, 2, -1).sum(axis=2)
    # 1 − P is singular. Adding the projector on the stationary state makes it invertible.
    stationary = probabilities.reshape(batch, 2, -1).sum(axis=1)
    system = stationary[:, None] - markov.dense_matrix(moves, 1)
    system += (1 + _REGULARISER) * np.eye(size // 2)
    future = np.linalg.solve(system, expected.mT)
    lagged = weighted.reshape(batch, count, -1, 2).sum(axis=3) @ future
    return weighted @ centred.mT + lagged + lagged.mT


def _gaps(tables: Array) -> tuple[np.ndarray, Array]:
    """Whether a second eigenvalue is too near the first to resolve, and ξ where it is resolved.

    An antiferromagnet's second eigenvalue is near minus the first: that spoils ξ alone.
    """
    give_way()
    _, balanced = transfer.balance(tables, 1)
    eigenvalues = np.linalg.eigvals(markov.dense_matrix(np.exp(balanced), 1))
    ratios = eigenvalues / np.abs(eigenvalues).max(axis=1, keepdims=True)
    is_slow = np.sort(np.abs(1 - ratios), axis=1)[:, 1] < _LEAST_GAP
    second = np.sort(np.abs(ratios), axis=1)[:, -2]
    with np.errstate(divide="ignore"):
        return is_slow, np.where(second < 1 - _LEAST_GAP, -1 / np.log(second), np.nan)


def _lost_to_ties(
    log_weights: Array, field: Array, symmetry: Symmetry | None
) -> tuple[np.ndarray, np.ndarray]:
    """Whether rounding decides m, and g: they then leap when the couplings are nudged."""
    spin, bond = _spin_and_bond(log_weights.shape[1])
    nudge = 10 * tolerance(np.abs(log_weights).max(axis=1) + np.abs(field))
    # A symmetric chain in zero field stays there. The odd factor keeps two nudges from cancelling.
    field_nudge = np.where(bool(symmetry) & (field == 0), 0, np.pi * nudge)
    _, probabilities = solve_in_field(
        np.concatenate([log_weights + sign * nudge[:, None] * bond for sign in (1, -1)]),
        np.concatenate([field + field_nudge, field - field_nudge]),
        symmetry,
    )
    raised, lowered = np.split(probabilities, 2)
    shift = raised - lowered
    return np.abs(shift @ spin) > _MOST_SHIFT, np.abs(shift @ bond) > _MOST_SHIFT
