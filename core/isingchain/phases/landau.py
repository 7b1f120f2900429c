"""The expansion about m = 0 for a symmetric chain: Φ = Φ₀ + j_MF (b₂m² + b₄m⁴ + b₆m⁶ + …).

Φ is the potential of `systems`, which has the minima of the free energy. Near a tricritical point
these differ by less than rounding, so comparing them cannot tell the order of a transition. The
signs of the terms can.
"""

from __future__ import annotations

from math import factorial
from typing import NamedTuple

import numpy as np

from ..exact.walsh import Array
from .resolution import FLAT
from .systems import Systems

CRITICAL = "critical point"  # b₂ = 0
TRICRITICAL = "tricritical point"  # b₂ = b₄ = 0
FOURTH_ORDER = "fourth-order point"  # b₂ = b₄ = b₆ = 0

_NEGLIGIBLE_TERM = 10 * FLAT
_NEGLIGIBLE_ISOLATED_TERM = 100 * FLAT  # those rest on differences in temperature
_WEAKEST_MEAN_FIELD = 1e-6  # below it χ is so large at an onset that higher terms are lost
_LARGEST_M_SQUARED = 0.01  # beyond it the expansion is not trusted


class Onset(NamedTuple):
    """How order sets in near b₂ = 0: continuously at a named `point`, or else by a jump."""

    point: str = ""
    m: float = 0.0  # to which the chain jumps; 1 stands for any m beyond the expansion
    b2: float = 0.0  # at which it jumps


def terms(systems: Systems, count: int) -> Array:
    """The first `count` coefficients b₂, b₄, …, as [term, system]."""
    even_cumulants = systems.derivatives(0, 2 * count)[1::2]
    field_per_m = 2 * systems.j_mf
    coefficients = np.array(
        [
            -2 * cumulant * field_per_m ** (2 * n - 1) / factorial(2 * n)
            for n, cumulant in enumerate(even_cumulants, 1)
        ]
    )
    coefficients[0] += 1  # from the term j_MF m² of Φ
    return coefficients


def allows_continuous_onset(systems: Systems) -> np.ndarray:
    """Whether b₄ is not negative, so that order can set in continuously where b₂ = 0."""
    _, b4 = terms(systems, 2)
    return (systems.j_mf < _WEAKEST_MEAN_FIELD) | (b4 > -_NEGLIGIBLE_TERM)


def isolated_terms(systems: Systems) -> Array:
    """b₂, b₄ and b₆ of an isolated chain, as [term, system]. Its b₄ is the larger one.

    They expand the energy at fixed entropy, whose minima are the maxima of the entropy at fixed
    energy. The temperature then shifts by `heating` · m², to first order, as the chain orders.
    """
    (_, b2, b4, b6), slopes, curvatures = systems.with_temperature_slopes(_entropy_and_terms)
    specific_heat, b2_slope, b4_slope, _ = slopes
    entropy_curvature, b2_curvature, _, _ = curvatures
    heating = _heating(systems, b2_slope, specific_heat)
    quartic = b4 + b2_slope * heating / 2
    sextic = b6 + b4_slope * heating + b2_curvature * heating**2 / 2
    sextic -= entropy_curvature * heating**3 / (6 * systems.j_mf)
    return np.array([b2, quartic, sextic])


def isolated_heating(systems: Systems) -> Array:
    """The rise in ln T for each unit of m², as an isolated chain begins to order."""
    _, (specific_heat, b2_slope, *_), _ = systems.with_temperature_slopes(_entropy_and_terms)
    return _heating(systems, b2_slope, specific_heat)


def _entropy_and_terms(systems: Systems) -> Array:
    return np.vstack([systems.at(0).entropy, terms(systems, 3)])


def _heating(systems: Systems, b2_slope: Array, specific_heat: Array) -> Array:
    return systems.j_mf * b2_slope / np.maximum(specific_heat, 1e-12)


def isolated_onset(b4: float, b6: float) -> str:
    """Name the continuous onset of an isolated chain with these terms; "" if it jumps instead."""
    if abs(b4) > _NEGLIGIBLE_ISOLATED_TERM:
        return CRITICAL if b4 > 0 else ""
    if abs(b6) > 100 * _NEGLIGIBLE_ISOLATED_TERM:
        return TRICRITICAL if b6 > 0 else ""
    return FOURTH_ORDER


def specific_heat_jump(systems: Systems) -> Array:
    """How much more specific heat the ordered side of a critical point has than the other."""
    _, (b2_slope,), _ = systems.with_temperature_slopes(lambda copies: terms(copies, 1))
    _, b4 = terms(systems, 2)
    return systems.j_mf * b2_slope**2 / (2 * b4)


def allows_isolated_onset(systems: Systems) -> np.ndarray:
    """Whether order can set in continuously at fixed energy, where b₂ = 0."""
    _, b4, _ = isolated_terms(systems)
    return b4 > -_NEGLIGIBLE_ISOLATED_TERM


def onset(system: Systems) -> Onset:
    """Classify one system with b₂ = 0: a continuous onset, or one that a jump comes before."""
    if system.j_mf[0] < _WEAKEST_MEAN_FIELD:
        return Onset(CRITICAL)
    _, b4, b6, b8 = terms(system, 4)[:, 0]
    point, leading = CRITICAL, b4
    if abs(b4) < _NEGLIGIBLE_TERM:
        point, leading, b4 = TRICRITICAL, b6, 0.0
        if abs(b6) < _NEGLIGIBLE_TERM:
            point, leading, b6 = FOURTH_ORDER, b8, 0.0

    # (Φ − Φ₀) / (j_MF m²) as a polynomial in m². A dip below zero is a jump, at b₂ = its depth.
    excess = np.polynomial.Polynomial([0, b4, b6, b8])
    roots = map(complex, excess.deriv().roots())
    turns = [root.real for root in roots if root.imag == 0 and 0 < root.real < _LARGEST_M_SQUARED]
    m_squared = min(turns, key=excess, default=0.0)
    if excess(m_squared) < 0:
        return Onset(m=float(np.sqrt(m_squared)), b2=float(-excess(m_squared)))
    return Onset(point) if leading > 0 else Onset(m=1.0)
