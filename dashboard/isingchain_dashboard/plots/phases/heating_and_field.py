"""What heating does to a chain, and what a field does as it rises and falls."""

from collections.abc import Sequence
from typing import NamedTuple

import holoviews as hv
import numpy as np

from isingchain.phases.ensembles import States
from isingchain.phases.meanfield import KINDS, Branch, Landscape
from isingchain.phases.thermal import ThermalBranches

from ..chain import free_energy
from ..chain.entropy_map import entropy_map
from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer
from ..engine.marks import NOW, XY, dot
from ..style import palette
from ..style.axes import M, Span, energy_axis, rounded_up

CHAIN = dot("chain")
_M_SPAN = (-1.1, 1.1)
_FIELDS = 401
_RISING = layer(hv.Curve, "h rising", "h rising", color=palette.VERMILION, line_width=3, hover=XY)
_FALLING = layer(
    hv.Curve,
    "h falling",
    "h falling",
    color=palette.BLUE,
    line_width=3,
    line_dash="dashed",
    hover=XY,
)


class Heating(NamedTuple):
    """The curves of every branch, for both signs of m, on the axes of two plots."""

    against_temperature: Layers  # m against T
    on_map: Layers  # g against m


def heating(thermal: ThermalBranches | None) -> Heating:
    """Draw every branch, or none while there is no result."""
    arcs = [(kind, _thinned(states)) for kind, states in thermal.arcs()] if thermal else []
    if thermal and thermal.model.symmetric:
        arcs += [(kind, states._replace(m=-states.m)) for kind, states in arcs if states.m.any()]
    rows = [(kind, *np.array([s.temperature, s.m, s.g], np.float32)) for kind, s in arcs]
    return Heating(
        free_energy.arcs((kind, t, m) for kind, t, m, _ in rows),
        free_energy.arcs((kind, m, g) for kind, _, m, g in rows),
    )


def magnetisation(
    arcs: Layers, span: Span, per: str = "", now: float = 0, branches: Sequence[Branch] = ()
) -> Drawing:
    """Draw m(T) from the `arcs` of `heating`, and mark any `branches` at the temperature `now`.

    `per` is the unit of the temperature, as in "/J".
    """
    layers, key = arcs, free_energy.ARCS
    if branches:
        marks = free_energy.stationary(branches, [now] * len(branches), [b.m for b in branches])
        layers, key = {NOW: ([now],)} | arcs | marks, free_energy.POINTS
    x = energy_axis("temperature", per)
    return Drawing("Magnetisation m(T)", x, M, layers, [*key.values()], xlim=span, ylim=_M_SPAN)


def path(arcs: Layers, states: Sequence[Branch] = ()) -> Drawing:
    """Draw the `arcs` of `heating` on the map of s(m, g), and mark some states."""
    marks = {dot(): ([b.m for b in states], [b.g for b in states])} if states else {}
    key = [*marks, *(free_energy.ARCS[kind] for kind in KINDS)]
    return entropy_map(arcs | marks).but(title="Path on s(m, g)", key=key)


def loop_reach(found: Landscape, bond: float, unit: float = 1.0) -> float:
    """Choose how far to sweep the field, in multiples of `unit`. `bond` is j/T.

    That is past the last spinodal, or without any, far enough for m(h) to bend.
    """
    spinodals = found.spinodal_fields()
    smooth = 1 + 2 * max(-bond, 0) + 2 * max(-found.j_mf, 0)
    reach = 1.25 * np.abs(spinodals).max() if spinodals.size else smooth
    return rounded_up(max(unit * reach, 1.05 * unit * abs(found.h), 1e-4))


def hysteresis(found: Landscape, span: Span, unit: float = 1.0, per: str = "") -> Drawing:
    """Draw m as the field rises and falls over a `span`, which is h/T times `unit`."""
    fields = np.linspace(*span, _FIELDS)
    rising, falling = found.hysteresis(fields / unit)
    layers: Layers = {_RISING: (fields, rising), _FALLING: (fields, falling)}
    return Drawing("Hysteresis", energy_axis("h", per), M, layers, xlim=span, ylim=_M_SPAN)


def loop_of(drawing: Drawing) -> np.ndarray:
    """List the points [h or m, point] of a drawn hysteresis loop, once around."""
    return np.hstack([drawing.layers[_RISING], np.fliplr(drawing.layers[_FALLING])])


def _thinned(states: States) -> States:
    """Keep only the ends of an arc at m = 0, and those of its g: it is straight in both plots."""
    if states.m.any():
        return states
    return states.select(np.unique([0, len(states.g) - 1, states.g.argmin(), states.g.argmax()]))
