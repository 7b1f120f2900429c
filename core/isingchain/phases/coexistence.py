"""The equations of the lines of a phase diagram, in forms that stay regular where minima merge."""

from __future__ import annotations

import numpy as np

from ..exact.walsh import Array
from .systems import Systems

CENTRE = 1e-3  # with a symmetry, a smaller m stands for the state m = 0 itself


def first_order(systems: Systems, m: Array) -> Array:
    """Zero where `m[2, system]` are stationary and level.

    Two equal m would solve that anywhere, so powers of their distance are divided out. With a
    symmetry the distance is that in m², and the first may be m = 0, which needs no equation.
    """
    both = systems.repeated(2)
    state = both.at(m.ravel())
    first, second = both.excess(m.ravel(), state).reshape(2, -1)
    potential = m**2 - state.log_z.reshape(2, -1) / systems.j_mf
    distance = m[1] ** 2 - m[0] ** 2 if systems.symmetry else 2 * (m[1] - m[0])
    chord = (potential[1] - potential[0]) / distance
    mean = (first + second) / 2
    apart = np.array([mean, (second - first) / distance, (chord - mean) / distance**2])
    if not systems.symmetry:
        return apart
    return np.where(np.abs(m[0]) < CENTRE, [m[0], second, (chord - second) / distance], apart)


def spinodal(systems: Systems, m: Array) -> Array:
    """Zero where m is stationary and f(m) has no curvature there."""
    state = systems.at(m)
    excess, softness = systems.excess(m, state), np.log(2 * systems.j_mf * state.chi)
    if systems.symmetry:  # or the whole critical line would be a solution
        softness = (softness - np.log1p(-excess)) / m**2
    return np.array([excess, softness])


def critical_point(systems: Systems, m: Array) -> Array:
    """Zero where a first-order line ends: f′ = f″ = f‴ = 0."""
    chain_m, chi, bend = systems.derivatives(m, 3)
    force = 2 * systems.j_mf
    return np.array([m - chain_m, 1 - force * chi, force**2 * bend])


def isolated_first_order(systems: Systems, m: Array, warmth: Array) -> Array:
    """Zero where two stationary states have one energy and one entropy.

    They are `m[2, system]`, at e to the `warmth[2, system]` times the system's temperature.
    """
    both, flat = systems.repeated(2).scaled(np.exp(-warmth.ravel())), m.ravel()
    state = both.at(flat)
    misses = both.excess(flat, state)
    if systems.symmetry:
        misses = np.where(np.abs(flat) < CENTRE, flat, misses)
    entropy = state.entropy.reshape(2, -1)
    energy = np.exp(warmth) * ((both.j_mf * flat**2 - state.log_z).reshape(2, -1) + entropy)
    distance = m[1] ** 2 - m[0] ** 2 if systems.symmetry else m[1] - m[0]
    heat = energy[1] - energy[0]
    advantage = entropy[1] - entropy[0] - heat * np.exp(-warmth).mean(axis=0)
    return np.vstack([misses.reshape(2, -1), heat / distance, advantage / distance**2])
