"""A quantity against the distance from a continuous transition, where a power law is straight."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import holoviews as hv
import numpy as np

from isingchain import IsingError
from isingchain.phases import exponents
from isingchain.phases.branch_curves import BranchCurves, Change
from isingchain.phases.exponents import DISTANCES, Approach

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer
from ..style import palette
from ..style.text import number
from .branches import STATE, Present, axis_options
from .frame import Frame
from .variables import Quantity, symbol_of

SIDES = {-1: "below", 1: "above"}
_LOOKS = {-1: (palette.BLUE, "circle", 11), 1: (palette.VERMILION, "square", 6)}
_SLOPE = hv.Dimension("slope", label="local slope")
_SPAN = (DISTANCES[0] / 1.6, DISTANCES[-1] * 1.6)
_TANGENT = layer(hv.Path, "tangent", "tangent", color=palette.STATE, line_width=2.6)


class PowerLaw(NamedTuple):
    """The size of a quantity on one side of a transition, nearest first, with its local slopes."""

    side: int
    distances: np.ndarray
    sizes: np.ndarray
    slopes: np.ndarray

    def slope_at(self, distance: float) -> float:
        """Interpolate the local slope; nan beyond the distances that were solved."""
        if not 0.999 * self.distances[0] <= distance <= 1.001 * self.distances[-1]:
            return math.nan
        return float(np.interp(math.log(distance), np.log(self.distances), self.slopes))


def nearest_continuous(curves: BranchCurves, value: float) -> Change:
    """Pick the continuous transition that is nearest to a value of the parameter."""
    continuous = [change for change in curves.changes if change.point]
    if continuous:
        return min(continuous, key=lambda change: abs(change.value - value))
    along = f"As {symbol_of(curves.axis.parameter)} varies,"
    if curves.changes:
        raise IsingError(f"{along} the transition is of first order, so it has no exponents.")
    if curves.axis.parameter == "h":
        raise IsingError(
            f"{along} there is a critical point only at T_{{c}}, and with a mean field."
        )
    raise IsingError(
        f"{along} there is no continuous transition. One needs a positive j_{{MF}}, and no field."
    )


def power_laws(quantity: Quantity, change: Change, sides: Sequence[Approach]) -> list[PowerLaw]:
    """Read a quantity on each side of a transition, but not where it is zero."""
    found = []
    for side, distances, states in sides:
        sizes = exponents.sizes(quantity.name, quantity.of(states), change)
        known = np.isfinite(sizes)
        if np.count_nonzero(known) > 2:
            slopes = exponents.local_slopes(distances[known], sizes[known])
            found.append(PowerLaw(side, distances[known], sizes[known], slopes))
    return found


def offset_of(parameter: str, change: Change, value: float) -> float:
    """Give the distance of a value from a transition, with the sign of its side."""
    return (value - change.value) / exponents.unit_of_distance(parameter, change)


def power_law(
    quantity: Quantity, parameter: str, change: Change, laws: Sequence[PowerLaw], present: Present
) -> Drawing:
    """Draw both sides with their slopes nearest to the transition, and a tangent at the state."""
    if not laws:
        raise IsingError(f"{quantity.symbol} does not change on either side of this transition.")
    sizes = np.concatenate([law.sizes for law in laws])
    low, high = np.log10([sizes.min(), sizes.max()])
    margin = 0.12 * max(high - low, 1) + max(1 - (high - low), 0) / 2
    frame = Frame(_SPAN, (float(10 ** (low - margin)), float(10 ** (high + margin))), True, True)

    layers: Layers = {}
    key = [STATE]
    is_highest = {law.side: law.sizes[0] == max(each.sizes[0] for each in laws) for law in laws}
    for index, law in enumerate(laws):
        colour, marker, size = _LOOKS[law.side]
        hover = ("x", "y", "slope")
        points = layer(
            hv.Scatter,
            "sides",
            SIDES[law.side],
            (_SLOPE,),
            color=colour,
            marker=marker,
            size=size,
            hover=hover,
        )
        layers[layer(hv.Path, "power laws", color=colour, line_width=1.5)] = [law[1:3]]
        layers[points] = (law.distances, law.sizes, law.slopes)
        goes_above = is_highest[law.side] and not (index and all(is_highest.values()))
        layers[layer(hv.Labels, "names", color=colour)] = _slope_label(frame, law, goes_above)
        key.append(points)
    layers |= _state(quantity, parameter, change, laws, present)
    return Drawing(
        f"Power law of {quantity.symbol}",
        _distance_dimension(parameter, change),
        _size_dimension(quantity, change),
        layers,
        key,
        **axis_options("x", frame.x, is_log=True),
        **axis_options("y", frame.y, is_log=True),
    )


def _slope_label(frame: Frame, law: PowerLaw, goes_above: bool) -> tuple[list, list, list]:
    """Write the slope nearest to the transition, clear of that end of the line."""
    across, up = frame.shares(law.distances, law.sizes)
    beside = up[across < across[0] + 0.36]
    height = beside.max() + 0.04 if goes_above else beside.min() - 0.04
    text = f"slope {number(law.slopes[0])}"
    return [frame.x_at(across[0] + 0.16)], [frame.y_at(height)], [text]


def _state(
    quantity: Quantity, parameter: str, change: Change, laws: Sequence[PowerLaw], present: Present
) -> Layers:
    """Mark the present state with its tangent, if it is on one of the lines."""
    offset = offset_of(parameter, change, present.model.value(parameter))
    for law in laws:
        distance = law.side * offset
        slope = law.slope_at(distance)
        if not math.isnan(slope):
            size = exponents.sizes(quantity.name, quantity.of(present.state), change)
            stretch = np.array([0.25, 4])
            return {
                _TANGENT: [(distance * stretch, size * stretch**slope)],
                STATE: ([distance], size),
            }
    return {}


def _distance_dimension(parameter: str, change: Change) -> hv.Dimension:
    symbol = symbol_of(parameter)
    if parameter == "temperature":
        label = "|T − T_{c}| / T_{c}"
    elif change.value == 0:
        label = f"|{symbol}|"
    else:
        label = f"|{symbol} − its critical value|"
    return hv.Dimension("distance", label=f"distance {label}")


def _size_dimension(quantity: Quantity, change: Change) -> hv.Dimension:
    if not exponents.is_measured_from_limit(quantity.name):
        return hv.Dimension(quantity.name, label=quantity.label)
    symbol = quantity.symbol
    is_zero_there = abs(quantity.of(change.sides)[0]) < 1e-9
    size = f"|{symbol}|" if is_zero_there else f"|{symbol} − {symbol}_{{c}}|"
    return hv.Dimension(quantity.name, label=f"{quantity.title.lower()} {size}")
