"""Kardar's model in zero field: the lines of its phase diagram, in both ensembles.

H = −(K/2) Σ (s s' − 1) − (Σ s)²/(2N), in units of the mean-field coupling J. So j = K/(2T) and
j_MF = 1/(2T), and the energy per spin is −m²/2 + K (1 − g)/2.

An ordered state is the nearest-neighbour chain with bond j in the field x = m/T. Every line
below is traced along x, where it is smooth from the tricritical point (x → 0) to T = 0 (x → ∞).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import lambertw, xlog1py

from ..errors import IsingError, finite_number
from ..exact.walsh import Array

__all__ = [
    "CanonicalTransition",
    "MicrocanonicalTransition",
    "TricriticalPoint",
    "transition",
    "tricritical_point",
]

Ensemble = Literal["canonical", "microcanonical"]

LAST_ORDERED_K = -0.5  # below it ↑↓ has less energy than ↑↑
_WEAKEST_FIELD = 1e-3  # closer to the tricritical point, rounding hides the x⁴ term
_POINTS = 120
_STRONGEST_FIELD = 150.0  # here K is −1/2 to the last digit


@dataclass(frozen=True)
class TricriticalPoint:
    """Where the transition changes from second to first order."""

    k: float
    temperature: float
    energy: float


@dataclass(frozen=True)
class CanonicalTransition:
    """A transition at fixed temperature; `m` is the magnetisation just below it."""

    order: int
    temperature: float
    m: float


@dataclass(frozen=True)
class MicrocanonicalTransition:
    """A transition at fixed energy; `m` and the two temperatures are those beside `energy`."""

    order: int
    energy: float
    m: float
    temperature_below: float
    temperature_above: float


class Line(NamedTuple):
    """A line of the diagram. `h` is zero except on the edge of a wing."""

    k: Array
    temperature: Array
    h: Array | float = 0.0


class Coexistence(NamedTuple):
    """An ordered state, and the m = 0 state that has its energy."""

    k: float
    m: float
    energy: float
    temperature: float
    disordered_temperature: float


def tricritical_point(ensemble: Ensemble = "canonical") -> TricriticalPoint:
    """The point of the critical line at which the m⁴ term of the potential vanishes."""
    if ensemble not in ("canonical", "microcanonical"):
        raise IsingError(f"Unknown ensemble {ensemble!r}. Use 'canonical' or 'microcanonical'.")
    return _tricritical_point(ensemble)


@cache
def _tricritical_point(ensemble: Ensemble) -> TricriticalPoint:
    def quartic(j: float) -> float:
        """The x⁴ coefficient of `_advantage`, over the susceptibility."""
        chi = np.exp(2 * j)
        constraint = ((1 + chi) * (1 + 1 / (2 * j))) ** 2 / 8
        return (3 * chi**2 - 1) / 24 + (constraint if ensemble == "microcanonical" else 0)

    # Beyond j = −1/2 the critical line doubles back, and holds only a spurious root.
    j = brentq(quartic, -0.5, -0.25, xtol=1e-15)
    temperature = float(np.exp(2 * j))
    k = 2 * j * temperature
    return TricriticalPoint(k, temperature, k / (1 + temperature))


@overload
def transition(k: float, ensemble: Literal["canonical"] = ...) -> CanonicalTransition: ...
@overload
def transition(k: float, ensemble: Literal["microcanonical"]) -> MicrocanonicalTransition: ...
def transition(
    k: float, ensemble: Ensemble = "canonical"
) -> CanonicalTransition | MicrocanonicalTransition:
    """The transition between m ≠ 0 and m = 0 at K/J = `k`, which must be above −1/2."""
    tricritical = tricritical_point(ensemble)
    k = finite_number(k, "K/J")
    if k <= LAST_ORDERED_K:
        raise IsingError(
            f"There is no transition at K/J = {k}: the chain orders only above −0.5. "
            "Choose a larger value."
        )
    if k >= tricritical.k:
        order, temperature = 2, float(np.exp(lambertw(k).real))  # K = T ln T
        state = Coexistence(k, 0.0, k / (1 + temperature), temperature, temperature)
    else:
        order, state = 1, _coexistence_at(k, ensemble)
    if ensemble == "canonical":
        return CanonicalTransition(order, state.temperature, state.m)
    return MicrocanonicalTransition(
        order, state.energy, state.m, state.temperature, state.disordered_temperature
    )


def critical_line(temperature: ArrayLike) -> Line:
    """K = T ln T, where m = 0 turns unstable: a spinodal below the tricritical point."""
    temperature = np.asarray(temperature, dtype=float)
    return Line(temperature * np.log(temperature), temperature)


def ordered_spinodal(points: int = 200) -> Line:
    """Where the metastable ordered state ends: χ = m/x, which gives 1 − m² = tanh(x)/x."""
    x = np.geomspace(_WEAKEST_FIELD, 4 * _STRONGEST_FIELD, points)
    m = np.sqrt(1 - np.tanh(x) / x)
    twice_j = np.log(m / np.sqrt(1 - m**2) / np.sinh(x))
    return Line(twice_j * m / x, m / x)


def wing_edge(points: int = 200) -> Line:
    """The critical line that bounds the first-order wing at h > 0: χ = T and dχ/dx = 0."""
    # With c = exp(2j), χ peaks where 2 c² sinh² x = 1 − 3 c².
    x = np.geomspace(_WEAKEST_FIELD, _STRONGEST_FIELD, points)
    c = 1 / np.sqrt(3 + 2 * np.sinh(x) ** 2)
    stretch = np.hypot(1, c * np.sinh(x))
    temperature = c * np.cosh(x) / stretch**3
    return Line(temperature * np.log(c), temperature, temperature * x - c * np.sinh(x) / stretch)


@cache
def first_order_line(ensemble: Ensemble, points: int = _POINTS) -> tuple[Coexistence, ...]:
    """The first-order line, from the tricritical point to its end at K = −1/2, T = 0."""
    return (
        *(_coexistence(x, ensemble) for x in _fields(points)),
        Coexistence(LAST_ORDERED_K, 1.0, LAST_ORDERED_K, 0.0, 0.0),
    )


def _fields(points: int) -> Array:
    return np.append([_WEAKEST_FIELD, 0.02], np.geomspace(0.05, 25, points - 3))


def _ordered(j: float, x: float) -> tuple[float, float, float]:
    """m, the gain in ln λ over x = 0, and how many more walls m = 0 has at equal energy.

    The last is measured from the wall density 1/(1 + e^2j) of x = 0. Differences are formed
    without cancellation, because near a tricritical point their leading terms must cancel.
    """
    wall, sinh = np.exp(-2 * j), np.sinh(x)
    root = np.hypot(sinh, wall)
    root_gain = sinh**2 / (root + wall)
    gain = np.log1p((2 * np.sinh(x / 2) ** 2 + root_gain) / (1 + wall))
    m = sinh / root
    wall_gain = wall / (1 + wall) * np.expm1(-gain - np.log1p(root_gain / wall))
    return m, gain, wall_gain - x * m / (4 * j)


def _advantage(j: float, x: float, ensemble: Ensemble) -> float:
    """By how much the ordered state beats m = 0: in −f/T, or in entropy at equal energy."""
    m, gain, extra_walls = _ordered(j, x)
    if ensemble == "canonical":
        return gain - x * m / 2
    # The m = 0 state pays for its shifted wall density with a relative entropy.
    walls, links = 1 / (1 + np.exp(2 * j)), 1 / (1 + np.exp(-2 * j))
    possible = min(extra_walls, links)  # past this there is no m = 0 state, and order wins
    price = xlog1py(walls + possible, possible / walls)
    price += xlog1py(links - possible, -possible / links)
    return gain - x * m / 2 + price


def _coexistence(x: float, ensemble: Ensemble) -> Coexistence:
    """The point of the first-order line whose ordered state feels the field `x`."""
    j = brentq(_advantage, -0.5 - x / 4, -0.25, args=(x, ensemble), xtol=1e-15)
    m, _, extra_walls = _ordered(j, x)
    k = 2 * j * m / x
    walls = 1 / (1 + np.exp(2 * j)) + extra_walls
    links = max(1 / (1 + np.exp(-2 * j)) - extra_walls, np.finfo(float).tiny)
    return Coexistence(*map(float, (k, m, k * walls, m / x, k / np.log(links / walls))))


def _coexistence_at(k: float, ensemble: Ensemble) -> Coexistence:
    weakest = first_order_line(ensemble)[0]
    if k > weakest.k:
        # On this last stretch, 1e-7 long, m² and everything else are linear in K.
        top = tricritical_point(ensemble)
        part = (top.k - k) / (top.k - weakest.k)
        return Coexistence(
            k,
            weakest.m * part**0.5,
            top.energy + part * (weakest.energy - top.energy),
            top.temperature + part * (weakest.temperature - top.temperature),
            top.temperature + part * (weakest.disordered_temperature - top.temperature),
        )
    # The points of the line bracket the field, which saves most of the search.
    beyond = sum(point.k > k for point in first_order_line(ensemble)[:-1])
    bracket = np.append(_fields(_POINTS), _STRONGEST_FIELD)[max(beyond - 1, 0) :][:2]
    x = brentq(lambda x: _coexistence(x, ensemble).k - k, *bracket, xtol=1e-14)
    return _coexistence(x, ensemble)
