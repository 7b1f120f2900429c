"""The free energy f(m), and its stationary points along a parameter, each marked by its kind."""

from collections.abc import Iterable, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from isingchain.phases.meanfield import KINDS, Branch, Kind, Landscape
from isingchain.tree.states import Tree

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer
from ..engine.marks import NOW, XY
from ..style import palette
from ..style.axes import M_SPAN, M, Span, padded, rounded_up
from ..style.text import number

F = hv.Dimension("f", label="free energy f")
PARAMETERS = {
    "h": hv.Dimension("h", label="field h"),
    "j_mf": hv.Dimension("j_mf", label="mean field j_{MF}"),
}
_HEIGHT = hv.Dimension("height", label="(f − lowest f) / T")
_LEAST_HEIGHT = 0.01  # a flatter curve is drawn flat, not magnified into its rounding

# The colour, marker and dashes of each kind of stationary state.
LOOKS = {
    "stable": (palette.STATE, "circle", "solid"),
    "metastable": (palette.AMBER, "diamond", "dashed"),
    "unstable": (palette.PURPLE, "triangle", "dotted"),
}
_POINT: dict[str, Any] = {"size": 15, "line_color": palette.PAPER, "level": "annotation"}
POINTS = {
    kind: layer(
        hv.Scatter, "stationary", kind, (M, F), color=c, marker=marker, hover=("m", "f"), **_POINT
    )
    for kind, (c, marker, _) in LOOKS.items()
}
ARCS = {
    kind: layer(hv.Path, "branches", kind, color=c, line_dash=dash, line_width=2.6, hover=XY)
    for kind, (c, _, dash) in LOOKS.items()
}
_CURVE = layer(hv.Curve, "curve", line_width=2.2, hover=XY)
_RING = layer(hv.Scatter, "ring", size=28, fill_color=None, line_width=2.5, level="annotation")


def free_energy(
    landscape: Landscape | Tree, branches: Sequence[Branch], ringed: Branch | None = None
) -> Drawing:
    """Draw f(m) with its stationary states, and a ring around one of them.

    Heights are measured from the lowest state, so that the curve stays in the frame during a drag.
    """
    m, f = landscape.curve()
    lowest = min(branch.free_energy for branch in branches)
    heights = [branch.free_energy - lowest for branch in branches]
    layers: Layers = {_CURVE: (m.astype(np.float32), (f - lowest).astype(np.float32))}
    layers |= stationary(branches, [branch.m for branch in branches], heights)
    if ringed:
        layers[_RING] = ([ringed.m], [ringed.free_energy - lowest])
    top = max(float(f.max() - lowest), _LEAST_HEIGHT)
    if len(heights) > 1:
        # A shallow barrier is the thing to see, so then the walls may leave the frame.
        top = min(top, max(3 * max(heights), top / 6))
    spans = {"xlim": M_SPAN, "ylim": height_span(top)}
    return Drawing("Free energy f(m)", M, _HEIGHT, layers, list(POINTS.values()), **spans)


def height_span(height: float) -> Span:
    """Choose the y axis of a drawing of f(m) that reaches at least this height."""
    top = rounded_up(height)
    return -0.07 * top, 1.02 * top


def sweep(
    landscape: Landscape,
    branches: Sequence[Branch],
    quantity: str,
    against: str,
    span: Span,
    now: float,
    unit: float = 1.0,
) -> Drawing:
    """Draw the `quantity` "m" or "f" of every stationary state `against` "h" or "j_mf".

    The `branches` are marked at the parameter's present value, `now`. That and the `span` are the
    landscape's values times `unit`, which is the temperature where they are energies.
    """
    trace = landscape.against_field if against == "h" else landscape.against_j_mf
    name = "m" if quantity == "m" else "free_energy"
    found = [
        (arc.kind, arc.parameter * unit, getattr(arc, name))
        for arc in trace(*np.divide(span, unit))
    ]
    marked = [getattr(branch, name) for branch in branches]
    layers = {NOW: ([now],)} | arcs(found) | stationary(branches, [now] * len(marked), marked)
    heights = np.concatenate([*(y for *_, y in found), marked])
    return Drawing(
        "Branches",
        PARAMETERS[against],
        M if quantity == "m" else F,
        layers,
        key=list(POINTS.values()),
        xlim=span,
        ylim=(-1.08, 1.08) if quantity == "m" else padded(heights),
    )


def around_loops(landscape: Landscape, h: float, widest: float, unit: float = 1.0) -> Span:
    """Choose a span of fields: up to `widest`, or less if that shows a hysteresis loop better."""
    found = landscape.against_field(-widest / unit, widest / unit)
    loops = [np.abs(arc.parameter).max() * unit for arc in found if arc.kind == "unstable"]
    if not loops:
        return -widest, widest
    reach = min(widest, rounded_up(max(1.5 * max(loops), 1.1 * abs(h), 0.1)))
    return -reach, reach


def stationary(branches: Sequence[Branch], x: Sequence[float], y: Sequence[float]) -> Layers:
    """Mark each branch at its x and y by its kind, with the stable ones in front."""
    rows: dict[str, list[tuple[float, ...]]] = {kind: [] for kind in KINDS[::-1]}
    for branch, *place in zip(branches, x, y, strict=True):
        rows[branch.kind].append((*place, branch.m, branch.free_energy))
    return {POINTS[kind]: tuple(zip(*found, strict=True)) for kind, found in rows.items()}


def arcs(found: Iterable[tuple[Kind, Any, Any]]) -> Layers:
    """Draw curves given as (kind, x, y), with the stable ones in front."""
    curves = list(found)
    return {ARCS[kind]: [(x, y) for k, x, y in curves if k == kind] for kind in KINDS[::-1]}


def described(branches: Sequence[Branch]) -> str:
    """List the branches in words, for a screen reader."""
    return "; ".join(f"{branch.kind} at m = {number(branch.m)}" for branch in branches)
