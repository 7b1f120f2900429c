"""Kardar's model in zero field: the lines of its phase diagram, in both ensembles.

H = −(K/2) Σ (s s' − 1) − (Σ s)²/(2N), in units of the mean-field coupling J. So j = K/(2T) and
j_MF = 1/(2T), and the energy per spin is −m²/2 + K (1 − g)/2.

`transition` gives the transition at one K/J, and `tricritical_point` the place where its order
changes. For whole lines, or a field or further couplings, see `isingchain.phases.phase_diagram`.

Notes
-----
An ordered state is the nearest-neighbour chain with bond j in the field x = m/T. Every line is
traced along x, where it is smooth from the tricritical point (x → 0) to T = 0 (x → ∞).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from ..errors import IsingError, finite_number
from ..exact.walsh import Array
from .roots import root_between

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
    """The point at which the transition changes from second to first order.

    Attributes
    ----------
    k : float
        K/J. Below it the transition is of first order.
    temperature : float
        T/J.
    energy : float
        Per spin, in units of J.
    """

    k: float
    temperature: float
    energy: float


@dataclass(frozen=True)
class CanonicalTransition:
    """A transition at fixed temperature, from `kardar.transition`.

    Attributes
    ----------
    order : {1, 2}
        1 if m jumps, and 2 if order sets in continuously.
    temperature : float
        T/J.
    m : float
        The magnetisation just below that temperature; 0 for order 2. Above it, m is 0.
    """

    order: int
    temperature: float
    m: float


@dataclass(frozen=True)
class MicrocanonicalTransition:
    """A transition at fixed energy, from `kardar.transition`.

    Attributes
    ----------
    order : {1, 2}
        1 if m and the temperature jump, and 2 if order sets in continuously.
    energy : float
        Per spin, in units of J.
    m : float
        The magnetisation just below that energy; 0 for order 2. Above it, m is 0.
    temperature_below, temperature_above : float
        T/J just below and just above that energy. At a jump, the first is the higher.
    """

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
    """Find the point of the critical line at which the transition turns first order.

    Parameters
    ----------
    ensemble : {"canonical", "microcanonical"}, default "canonical"
        Whether the temperature or the energy is fixed.

    Returns
    -------
    TricriticalPoint
        The floats ``k`` (K/J), ``temperature`` (T/J) and ``energy`` (per spin, in units of J).

    Examples
    --------
    >>> import isingchain as ic
    >>> point = ic.kardar.tricritical_point("microcanonical")
    >>> round(point.k, 6), round(point.temperature, 6)
    (-0.359457, 0.449361)
    """
    if not isinstance(ensemble, str) or ensemble not in ("canonical", "microcanonical"):
        raise IsingError(f"Unknown ensemble {ensemble!r}. Use 'canonical' or 'microcanonical'.")
    return _tricritical_point(ensemble)


@cache
def _tricritical_point(ensemble: Ensemble) -> TricriticalPoint:
    def quartic(j: float) -> float:
        """The x⁴ coefficient of `_advantage`, over the susceptibility."""
        chi = np.exp(2 * j)
        canonical = (3 * chi**2 - 1) / 24
        if ensemble == "canonical":
            return canonical
        return canonical + ((1 + chi) * (1 + 1 / (2 * j))) ** 2 / 8

    # Beyond j = −1/2 the critical line doubles back, and holds only a spurious root.
    j = root_between(quartic, -0.5, -0.25)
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
    """Find the transition between m ≠ 0 and m = 0 at one value of K/J.

    Parameters
    ----------
    k : float
        K/J, above −1/2: at and below that, the chain never orders.
    ensemble : {"canonical", "microcanonical"}, default "canonical"
        Whether the temperature or the energy is fixed.

    Returns
    -------
    CanonicalTransition or MicrocanonicalTransition
        Both have the ``order`` (1 or 2), and ``m`` on the ordered side. The first has the
        ``temperature``. The second has the ``energy`` per spin, with ``temperature_below`` and
        ``temperature_above`` that energy. Temperatures and energies are in units of J.

    Examples
    --------
    Between the two tricritical points, the ensembles disagree on the order:

    >>> import isingchain as ic
    >>> ic.kardar.transition(-0.34).order, ic.kardar.transition(-0.34, "microcanonical").order
    (1, 2)
    >>> round(ic.kardar.transition(-0.4).temperature, 4)
    0.4036
    """
    tricritical = tricritical_point(ensemble)
    k = finite_number(k, "K/J")
    if k <= LAST_ORDERED_K:
        raise IsingError(
            f"There is no transition at K/J = {k}: the chain orders only above −0.5. "
            "Choose a larger value."
        )
    if k >= tricritical.k:
        order = 2
        temperature = _critical_temperature(k)
        state = Coexistence(k, 0.0, k / (1 + temperature), temperature, temperature)
    else:
        order = 1
        state = _coexistence_at(k, ensemble)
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
    root = np.hypot(1, c * np.sinh(x))
    m = c * np.sinh(x) / root
    temperature = c * np.cosh(x) / root**3
    return Line(temperature * np.log(c), temperature, h=temperature * x - m)


@cache
def first_order_line(ensemble: Ensemble, points: int = _POINTS) -> tuple[Coexistence, ...]:
    """The first-order line, from the tricritical point to its end at K = −1/2, T = 0."""
    return (
        *(_coexistence(x, ensemble) for x in _fields(points)),
        Coexistence(LAST_ORDERED_K, 1.0, LAST_ORDERED_K, 0.0, 0.0),
    )


def _fields(points: int) -> Array:
    """The fields x at which the first-order line is solved: all its points but the last."""
    return np.append([_WEAKEST_FIELD, 0.02], np.geomspace(0.05, 25, points - 3))


def _bond_fractions(j: float) -> tuple[float, float]:
    """In zero field, the fractions of bonds that are domain walls, and that are aligned."""
    return 1 / (1 + np.exp(2 * j)), 1 / (1 + np.exp(-2 * j))


def _ordered(j: float, x: float) -> tuple[float, float, float]:
    """Compare the chain in the field x with the chain in zero field.

    Returns its m, its gain in ln λ, and the further domain walls per spin that the chain in zero
    field would need to have the same energy. Differences are formed without cancellation, because
    near a tricritical point their leading terms must cancel.
    """
    # λ = e^j (cosh x + root)
    wall_weight, sinh = np.exp(-2 * j), np.sinh(x)
    root = np.hypot(sinh, wall_weight)
    root_gain = sinh**2 / (root + wall_weight)
    gain = np.log1p((2 * np.sinh(x / 2) ** 2 + root_gain) / (1 + wall_weight))
    m = sinh / root
    relative_change = np.expm1(-gain - np.log1p(root_gain / wall_weight))
    change_in_walls = wall_weight / (1 + wall_weight) * relative_change
    return m, gain, change_in_walls - x * m / (4 * j)


def _advantage(j: float, x: float, ensemble: Ensemble) -> float:
    """By how much the ordered state beats m = 0: in −f/T, or in entropy at equal energy."""
    m, gain, extra_walls = _ordered(j, x)
    if ensemble == "canonical":
        return gain - x * m / 2
    # The m = 0 state loses the relative entropy of its shifted density of walls.
    walls, aligned = _bond_fractions(j)
    shift = min(extra_walls, aligned)  # past this there is no m = 0 state, and order wins
    loss = _relative_entropy(walls, shift) + _relative_entropy(aligned, -shift)
    return gain - x * m / 2 + loss


def _relative_entropy(p: float, shift: float) -> float:
    """The term q ln(q/p) of a relative entropy, for q = p + `shift`, which may be 0."""
    return (p + shift) * np.log1p(shift / p) if p + shift > 0 else 0.0


def _critical_temperature(k: float) -> float:
    """Solve K = T ln T for the root above 1/e."""
    return root_between(lambda t: np.log(t) - k / t, np.exp(-1), 3 + k)


def _coexistence(x: float, ensemble: Ensemble) -> Coexistence:
    """The point of the first-order line whose ordered state feels the field `x`."""
    j = root_between(lambda j: _advantage(j, x, ensemble), -0.5 - x / 4, -0.25)
    m, _, extra_walls = _ordered(j, x)
    k = 2 * j * m / x
    walls, aligned = _bond_fractions(j)
    walls += extra_walls
    aligned = max(aligned - extra_walls, np.finfo(float).tiny)
    return Coexistence(
        k=float(k),
        m=float(m),
        energy=float(k * walls),
        temperature=float(m / x),
        disordered_temperature=float(k / np.log(aligned / walls)),
    )


def _coexistence_at(k: float, ensemble: Ensemble) -> Coexistence:
    """The point of the first-order line at K/J = `k`."""
    line = first_order_line(ensemble)
    weakest = line[0]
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
    fields = np.append(_fields(_POINTS), _STRONGEST_FIELD)
    after = max(1, sum(point.k > k for point in line[:-1]))
    bracket = fields[after - 1], fields[after]
    x = root_between(lambda x: _coexistence(x, ensemble).k - k, *bracket, 1e-14)
    return _coexistence(x, ensemble)
