"""The free energy near m = 0 for a symmetric chain: Φ = Φ₀ + j_MF (b₂m² + b₄m⁴ + b₆m⁶ + …).

Near a tricritical point the minima differ by less than rounding, so comparing them cannot tell the
order of a transition. The signs of these terms can.
"""

from __future__ import annotations

from math import factorial

import numpy as np

from ..exact.walsh import Array
from .resolution import FLAT
from .systems import Systems

# By the number of leading terms that vanish.
POINTS = ("", "critical point", "tricritical point", "fourth-order point")

_WEAKEST_MEAN_FIELD = 1e-6  # below it χ is so large at an onset that higher terms are lost
_STEP = 1e-4


def terms(systems: Systems, count: int) -> Array:
    """b₂, b₄, … as [term, system]."""
    cumulants, force = systems.derivatives(0, 2 * count)[1::2], 2 * systems.j_mf
    found = np.array(
        [-2 * k * force ** (2 * n - 1) / factorial(2 * n) for n, k in enumerate(cumulants, 1)]
    )
    found[0] += 1
    return found


def is_stiff(systems: Systems) -> np.ndarray:
    """Whether b₄ is not negative, so that order can set in continuously where b₂ = 0."""
    return (systems.j_mf < _WEAKEST_MEAN_FIELD) | (terms(systems, 2)[1] > -10 * FLAT)


def isolated_quartic(systems: Systems) -> Array:
    """b₄ at fixed energy, where b₂ = 0. It is larger, since ordering heats the chain."""
    count = len(systems.j_mf)
    beside = systems.repeated(2).scaled(np.repeat([1 - _STEP, 1 + _STEP], count))
    state = beside.at(0)
    slope, heat = (
        (values[:count] - values[count:]) / (2 * _STEP)
        for values in (2 * beside.j_mf * state.chi, state.entropy)
    )
    return terms(systems, 2)[1] + systems.j_mf * slope**2 / (2 * np.maximum(heat, 1e-12))


def onset(system: Systems) -> tuple[str, float, float]:
    """For one system with b₂ = 0: the name of that point, or else how it is forestalled.

    That is the m to which the chain jumps, and the b₂ at which it does. Both are zero at a
    continuous onset, and are good for small m only.
    """
    if system.j_mf[0] < _WEAKEST_MEAN_FIELD:
        return POINTS[1], 0.0, 0.0
    b = terms(system, 4)[1:, 0]
    vanishing = int(np.cumprod(np.abs(b[:2]) < 10 * FLAT).sum())
    b[:vanishing] = 0
    gain = np.polynomial.Polynomial([0, *b])  # (Φ − Φ₀)/(j_MF m²), in m²
    turns = [u.real for u in map(complex, gain.deriv().roots()) if not u.imag and 0 < u.real < 0.01]
    best = min(turns, key=gain, default=0.0)
    if gain(best) < 0:
        return "", float(np.sqrt(best)), float(-gain(best))
    return (POINTS[1 + vanishing], 0.0, 0.0) if b[vanishing] > 0 else ("", 1.0, 0.0)
