"""The eigenvalues of the transfer matrix, and the decay of correlations that they govern.

All of it is read from the state's Markov matrix P. That is the transfer matrix over λ₁ in another
basis, and its entries are probabilities, which never overflow.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import IsingError, wrong_type
from ..exact import walsh
from ..exact.walsh import Array
from ..progress import give_way
from . import markov
from .matrix import check_rows

Complex = NDArray[np.complex128]

LONGEST_CORRELATION = 1e9  # sites; rounding moves S(q) by about 1e-16 ξ of its size

_LONGEST_SUMMED = 2500  # ξ in sites, where the matrix is too large to invert
_LENGTHS_SUMMED = 40  # e^−40 is below rounding
_EVEN_STEPS = 100  # of q in a plot
_SLOW = 0.9  # a mode with a larger |λ/λ₁| makes a peak that those steps are too coarse for
_BLOCK = 1 << 16  # matrix entries that are solved for at once


class Solved(Protocol):
    """What is asked of a `State`."""

    chain: Any

    @property
    def logarithms(self) -> tuple[Array, Array]: ...
    @property
    def correlation_length(self) -> float: ...


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The eigenvalues of a transfer matrix, and what λ₂ tells. Both are None if it is lost."""

    relative: Complex  # λ/λ₁, largest first
    correlation_length: float | None  # in sites
    wavenumber: float | None  # the angle of λ₂; None too if it is zero, or the period is not 1


class _Fluctuations(NamedTuple):
    """The spins of a cell less their means, as the Markov chain carries them along."""

    transitions: Array  # [window]
    stationary: Array  # [prefix]: its probability
    within: Array  # [site, site]: the covariance within a cell
    leaving: Array  # [site, suffix]: the spin in the last cell, summed with its probability
    arriving: Array  # [site, prefix]: the mean of the spin in the next cell


def relative_eigenvalues(state: Solved) -> Complex:
    """Compute λ/λ₁ for all eigenvalues, by falling modulus and then by distance from angle 0."""
    return _ordered(np.linalg.eigvals(_markov_matrix(state)))


def spectrum_of(state: Solved) -> Spectrum:
    """Find the eigenvalues of a state, and read λ₂ if it stands out from rounding."""
    relative = relative_eigenvalues(state)
    if state.chain.range == state.chain.period:
        return Spectrum(relative, 0.0, None)
    if not _is_resolved(state, abs(relative[1])):
        return Spectrum(relative, None, None)
    wavenumber = abs(float(np.angle(relative[1]))) if state.chain.period == 1 else None
    return Spectrum(relative, state.correlation_length, wavenumber)


def connected_correlation(state: Solved, distance: int) -> Array:
    """Compute ⟨s s′⟩ − ⟨s⟩⟨s′⟩ at the distances 0 to `distance`, as a mean over the cell's sites.

    The means are taken out first, so it keeps its digits where nearly every spin points one way.
    """
    period, spins = state.chain.period, _fluctuations(state)
    cells = distance // period + 1
    _, suffix = markov.ends(len(spins.transitions), period)

    by_site = [spins.within]  # each is [site of the first cell, site of a later one]
    expected = spins.arriving
    for _ in range(cells):
        give_way()
        by_site.append(spins.leaving @ expected.T)
        onward = spins.transitions * expected[:, suffix]
        expected = onward.reshape(period, 1 << period, -1).sum(axis=1)

    rows = np.concatenate(by_site, axis=1)
    return np.mean([rows[site, site : site + distance + 1] for site in range(period)], axis=0)


def structure_factor(state: Solved, q: ArrayLike) -> Array:
    """Compute S(q) per site, in the shape of `q`."""
    wavenumbers = _checked_wavenumbers(q)
    log_transitions, _ = state.logarithms
    is_small = len(log_transitions) >> state.chain.period <= markov.DENSE_STATES
    longest = LONGEST_CORRELATION if is_small else _LONGEST_SUMMED
    if state.correlation_length > longest:
        raise IsingError(
            f"S(q) is not resolved where ξ is beyond {longest:,.0f} sites; raise the temperature."
        )
    method = _by_inversion if is_small else _by_summing
    return np.maximum(method(state, wavenumbers.ravel()), 0).reshape(wavenumbers.shape)


def sampled_structure_factor(state: Solved, spectrum: Spectrum) -> tuple[Array, Array]:
    """Choose q from 0 to π for a plot, and compute S(q) there.

    The steps are even, with more across the narrow peaks that each slow mode can make.
    """
    period, modes = state.chain.period, spectrum.relative[1:]
    slow = modes[np.abs(modes) > _SLOW]
    # A mode's angle is per cell, so it gives q only up to multiples of 2π/ρ.
    centres = (np.angle(slow)[:, None] + 2 * np.pi * np.arange(period)) / period
    widths = (1 - np.abs(slow)) / period
    across_peaks = centres[..., None] + widths[:, None, None] * np.sinh(np.linspace(-5, 5, 41))
    inside = across_peaks[(across_peaks > 0) & (across_peaks < np.pi)]
    q = np.union1d(np.linspace(0, np.pi, _EVEN_STEPS + 1), inside)
    return q, structure_factor(state, q)


def _is_resolved(state: Solved, second: float) -> bool:
    """Tell whether this |λ₂/λ₁| is good to three digits.

    Rounding moves k eigenvalues that are nearly zero by up to its own k-th root. So a small λ₂
    must stay put when every entry of the matrix is moved by more than rounding.
    """
    if second > 0.1:
        return True
    matrix = _markov_matrix(state)
    noise = 1e-14 * np.random.default_rng(0).standard_normal(matrix.shape)
    moved = _ordered(np.linalg.eigvals(matrix + noise))
    return bool(abs(abs(moved[1]) - second) < 1e-4 * second)


def _markov_matrix(state: Solved) -> Array:
    """Write out P, with at least two rows like `matrix.log_matrix`."""
    log_transitions, _ = state.logarithms
    rows = len(log_transitions) >> state.chain.period
    check_rows(rows)
    if rows == 1:
        return np.diag([1.0, 0.0])
    return markov.dense_matrix(np.exp(log_transitions), state.chain.period)


def _ordered(eigenvalues: np.ndarray) -> Complex:
    """Sort the eigenvalues of P. In the cold others round to modulus 1, yet 1 itself is first."""
    others = np.delete(eigenvalues.astype(complex), np.abs(eigenvalues - 1).argmin())
    others /= np.maximum(np.abs(others), 1)
    size = np.round(np.log(np.abs(others) + 1e-300), 12)  # equal moduli stay equal
    order = np.lexsort([-others.imag, np.abs(np.angle(others)), -size])
    return np.concatenate([[1], others[order]])


def _fluctuations(state: Solved) -> _Fluctuations:
    period = state.chain.period
    transitions, probabilities = np.exp(state.logarithms)
    cell, prefixes = 1 << period, len(transitions) >> period
    last_cell = np.arange(len(transitions)) // prefixes
    is_up = np.array([walsh.operator(1 << site, last_cell) > 0 for site in range(period)])

    # s − m is 2 P(down) for a spin up, and −2 P(up) for a spin down: nothing is subtracted.
    up, down = is_up @ probabilities, ~is_up @ probabilities
    centred = np.where(is_up, 2 * down[:, None], -2 * up[:, None])
    weighted = centred * probabilities
    return _Fluctuations(
        transitions,
        stationary=probabilities.reshape(cell, prefixes).sum(axis=0),
        within=weighted @ centred.T,
        leaving=weighted.reshape(period, prefixes, cell).sum(axis=2),
        arriving=(centred * transitions).reshape(period, cell, prefixes).sum(axis=1),
    )


def _by_inversion(state: Solved, q: Array) -> Array:
    """Sum over all distances at once, as the geometric series Σ zᵗ Pᵗ⁻¹ with z = exp(iqρ)."""
    period, spins = state.chain.period, _fluctuations(state)
    # Without its eigenvalue 1, which the centred spins do not feel, 1 − zP is never singular.
    decaying = markov.dense_matrix(spins.transitions, period) - spins.stationary
    identity, block = np.eye(len(decaying)), max(_BLOCK // decaying.size, 1)

    found = np.empty(len(q))
    for start in range(0, len(q), block):
        give_way()
        part = q[start : start + block]
        phases = np.exp(1j * np.outer(part, np.arange(period)))  # [q, site]
        z = np.exp(1j * part * period)
        sources = (phases @ spins.arriving)[..., None]
        future = np.linalg.solve(identity - z[:, None, None] * decaying, sources)[..., 0]
        within = np.sum((phases.conj() @ spins.within) * phases, axis=1)
        beyond = z * np.sum((phases.conj() @ spins.leaving) * future, axis=1)
        found[start : start + block] = (within + 2 * beyond).real / period
    return found


def _by_summing(state: Solved, q: Array) -> Array:
    """Sum distance by distance, until the correlation is below rounding."""
    reach = int(_LENGTHS_SUMMED * state.correlation_length) + 2 * state.chain.range
    correlation, distances = connected_correlation(state, reach), np.arange(reach + 1)
    return np.array([2 * correlation @ np.cos(k * distances) - correlation[0] for k in q])


def _checked_wavenumbers(q: Any) -> Array:
    expected = "a finite wavenumber in radians per site, or an array of them"
    try:
        given = np.asarray(q)
    except ValueError:  # rows of unequal length
        raise wrong_type(q, "q", expected) from None
    if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
        raise wrong_type(q, "q", expected)
    return given.astype(float)
