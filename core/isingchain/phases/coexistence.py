"""The equations of the lines of a phase diagram, in forms that stay regular where minima merge."""

from __future__ import annotations

import numpy as np

from ..exact.walsh import Array
from .systems import Systems

_CENTRE = 1e-3  # with a symmetry, a smaller m stands for the state m = 0 itself


def is_clear_of_centre(m: Array) -> np.ndarray:
    """Tell whether a solution m of `first_order` can be trusted, for a symmetric model.

    Those conditions take a very small m for the state m = 0. So m must be zero, or well above that.
    """
    return (np.abs(m) < 1e-9) | (m > 3 * _CENTRE)


def first_order(systems: Systems, m: Array) -> Array:
    """Three conditions [3, system] that vanish where `m[2, system]` are stationary and level.

    Two equal m would solve that anywhere, so powers of their distance are divided out. With a
    symmetry the distance is that in m², and the first may be m = 0, which needs no equation.
    """
    both = systems.repeated(2)
    state = both.at(m.ravel())
    # Against the distance, each excess is the slope of Φ / j_MF at its m.
    first, second = both.excess(m.ravel(), state).reshape(2, -1)
    potential = m**2 - state.log_z.reshape(2, -1) / systems.j_mf
    distance = m[1] ** 2 - m[0] ** 2 if systems.symmetry else 2 * (m[1] - m[0])
    chord = (potential[1] - potential[0]) / distance
    mean = (first + second) / 2
    general = np.array([mean, (second - first) / distance, (chord - mean) / distance**2])
    if not systems.symmetry:
        return general
    from_zero = [m[0], second, (chord - second) / distance]
    return np.where(np.abs(m[0]) < _CENTRE, from_zero, general)


def spinodal(systems: Systems, m: Array) -> Array:
    """Two conditions [2, system] that vanish where m is stationary and f(m) has no curvature."""
    state = systems.at(m)
    excess = systems.excess(m, state)
    softness = np.log(2 * systems.j_mf * state.chi)
    if systems.symmetry:  # or the whole critical line would be a solution
        softness = (softness - np.log1p(-excess)) / m**2
    return np.array([excess, softness])


def critical_point(systems: Systems, m: Array) -> Array:
    """Three conditions [3, system] that vanish where a first-order line ends: f′ = f″ = f‴ = 0."""
    chain_m, chi, chi_slope = systems.derivatives(m, 3)
    field_per_m = 2 * systems.j_mf
    return np.array([m - chain_m, 1 - field_per_m * chi, field_per_m**2 * chi_slope])


def isolated_first_order(systems: Systems, m: Array, log_temperature: Array) -> Array:
    """Four conditions [4, system] that vanish where two stationary states share e and s.

    The states are `m[2, system]`, at `log_temperature[2, system]` in units of the system's own
    temperature. As in `first_order`, powers of their distance are divided out.
    """
    both = systems.repeated(2).scaled(np.exp(-log_temperature.ravel()))
    both_m = m.ravel()
    state = both.at(both_m)
    misses = both.excess(both_m, state)
    if systems.symmetry:
        misses = np.where(np.abs(both_m) < _CENTRE, both_m, misses)
    entropy = state.entropy.reshape(2, -1)
    free_energy = (both.j_mf * both_m**2 - state.log_z).reshape(2, -1)
    energy = np.exp(log_temperature) * (free_energy + entropy)
    distance = m[1] ** 2 - m[0] ** 2 if systems.symmetry else m[1] - m[0]
    energy_gap = energy[1] - energy[0]
    # The gap in entropy that is left once both are moved to one energy, along ds = de / T.
    entropy_gap = entropy[1] - entropy[0] - energy_gap * np.exp(-log_temperature).mean(axis=0)
    return np.vstack([misses.reshape(2, -1), energy_gap / distance, entropy_gap / distance**2])
