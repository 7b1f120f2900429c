"""The equations of the lines of a phase diagram, in forms that stay regular where minima merge."""

from __future__ import annotations

import numpy as np

from ..exact.walsh import Array
from .fixed_energy import infinite_temperature_energy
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


def isolated_critical_point(systems: Systems, m: Array) -> Array:
    """`critical_point` for an isolated chain: the derivatives are taken at fixed entropy.

    The temperature then moves with m, at the rate `heating`.
    """
    field_per_m = 2 * systems.j_mf

    def response(copies: Systems) -> Array:
        """s; and the chain's own m with its first two derivatives in the m that acts on it."""
        acting_m = np.tile(m, len(copies.j_mf) // len(m))
        own_m = copies.derivatives(acting_m, 3) * (2 * copies.j_mf) ** np.arange(3)[:, None]
        return np.vstack([copies.at(acting_m).entropy, own_m])

    (_, own_m, gain, gain_by_m), slopes, curvatures = systems.with_temperature_slopes(response)
    specific_heat, m_slope, gain_slope, _ = slopes
    entropy_curvature, m_curvature, _, _ = curvatures
    heating = -field_per_m * m_slope / specific_heat
    third = gain_by_m + 3 * gain_slope * heating + 3 * m_curvature * heating**2
    third += entropy_curvature * heating**3 / field_per_m
    return np.array([m - own_m, 1 - gain - m_slope * heating, third])


def isolated_first_order(systems: Systems, m: Array, log_temperature: Array) -> tuple[Array, Array]:
    """Four conditions [4, system] that vanish where two stationary states share e and s; and e.

    The `systems` are given at the temperature 1, and the states by `m[2, system]` and
    `log_temperature[2, system]`. As in `first_order`, powers of their distance are divided out.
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
    level = np.vstack([misses.reshape(2, -1), energy_gap / distance, entropy_gap / distance**2])
    return level, energy.mean(axis=0) + infinite_temperature_energy(systems)
