"""The equilibrium at ever smaller distances from a continuous transition, for its exponents."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..exact.walsh import Array
from ..progress import give_way
from . import landau
from .branch_curves import BranchCurves, Change
from .scanning import Quantities, quantities

DISTANCES = np.geomspace(1e-6, 0.1, 21)

# The others grow without bound, or tend to a limit that is of interest itself.
_MEASURED_FROM_THEIR_LIMIT = ("m", "g", "free_energy", "energy", "entropy")
_LEADING_POWER = {landau.CRITICAL: 4, landau.TRICRITICAL: 6, landau.FOURTH_ORDER: 8}  # of m in f
_SMALLEST = 1e-11  # a smaller size is lost in rounding


class Approach(NamedTuple):
    """The equilibria on the `side` −1 (below) or +1 (above) of a transition, nearest first."""

    side: int
    distances: Array
    states: Quantities


def of_mean_field(point: str) -> dict[str, Fraction]:
    """Landau's exponents at a point, such as the "tricritical point"; α is for the ordered side."""
    power = _LEADING_POWER[point]
    return {
        "β": Fraction(1, power - 2),
        "γ": Fraction(1),
        "δ": Fraction(power - 1),
        "α": Fraction(power - 4, power - 2),
    }


def unit_of_distance(parameter: str, change: Change) -> float:
    """T_c for the temperature, whose distance is the reduced |T − T_c| / T_c; otherwise 1."""
    return change.value if parameter == "temperature" else 1.0


def approaches(curves: BranchCurves, change: Change, with_length: bool = False) -> list[Approach]:
    """Solve both sides of a continuous transition, as far as its own phases last on the axis."""
    model, axis = curves.model, curves.axis
    limits = [axis.lowest, axis.highest]
    limits += [other.value for other in curves.changes if other is not change]
    lowest = max((limit for limit in limits if limit < change.value), default=change.value)
    highest = min((limit for limit in limits if limit > change.value), default=change.value)

    sides, distances = np.repeat([-1, 1], len(DISTANCES)), np.tile(DISTANCES, 2)
    values = change.value + sides * distances * unit_of_distance(axis.parameter, change)
    inside = (values > lowest) & (values < highest)
    sides, distances, values = sides[inside], distances[inside], values[inside]

    systems = model.varied({axis.parameter: values}, give_way)
    m = systems.relax(_rough_m(curves, values), 1e-9).m
    states = quantities(model, axis.parameter, values, m, with_length)
    return [
        Approach(side, distances[sides == side], states.select(sides == side))
        for side in (-1, 1)
        if side in sides
    ]


def is_measured_from_limit(quantity: str) -> bool:
    """Whether it is the departure from the value at the transition that follows a power law."""
    return quantity in _MEASURED_FROM_THEIR_LIMIT


def sizes(quantity: str, values: Array, change: Change) -> Array:
    """The positive sizes that follow a power law; nan where they are 0, or lost in rounding."""
    if is_measured_from_limit(quantity):
        values = values - getattr(change.sides, quantity)[0]
    return np.where(np.isfinite(values) & (np.abs(values) > _SMALLEST), np.abs(values), np.nan)


def local_slopes(distances: Array, sizes: Array) -> Array:
    """d ln(size) / d ln(distance) at each distance."""
    if len(distances) < 2:
        return np.full(len(distances), np.nan)
    return np.gradient(np.log(sizes), np.log(distances))


def _rough_m(curves: BranchCurves, values: Array) -> Array:
    """Interpolate the equilibrium's m. Near a transition its cube is the straighter."""
    known_values = np.concatenate([arc.values for arc in curves.stable])
    known_m = np.concatenate([arc.states.m for arc in curves.stable])
    return np.cbrt(np.interp(values, known_values, known_m**3))
