"""A phase diagram: a shaded picture, and its lines and special points over that."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from isingchain.phases.diagram import Diagram
from isingchain.phases.ground_regions import GroundStates
from isingchain.phases.lines import Lines
from isingchain.phases.model import ENERGY

from ..engine.drawing import Drawing
from ..engine.layers import Layers, key_symbol, layer
from ..engine.marks import XY, dot
from ..style import palette
from ..style.axes import Span
from .ground_states import ground_layers
from .shading import Shading

Shapes = dict[str, Sequence[Any]]  # by kind: arrays [x or y, point] for lines, pairs for points

BAND = "temperatures jumped"
ISOLATED = "microcanonical "  # the prefix of that ensemble's kinds of lines and points
# The kinds of line that only an axis of energy has.
LATENT, INFINITE = "canonical latent heat", "T = ±∞"
LOWEST, HIGHEST = "lowest energy", "highest energy"
STATE = dot(hover=())

# By kind, from back to front: colour, width and dashes.
_LINES = {
    LOWEST: (palette.MUTED, 1.5, "solid"),
    HIGHEST: (palette.MUTED, 1.5, "solid"),
    INFINITE: (palette.MUTED, 1.6, "dotted"),
    LATENT: (palette.INK, 1.5, "solid"),
    "spinodal": (palette.PURPLE, 1.6, "dotted"),
    "wing edge": (palette.AMBER, 2.5, "dashdot"),
    f"{ISOLATED}first order": (palette.MICRO, 2.5, "solid"),
    f"{ISOLATED}second order": (palette.MICRO, 3, "dashed"),
    "second order": (palette.INK, 2.5, "dashed"),
    "first order": (palette.INK, 3.5, "solid"),
}
_MARKERS = {
    "tricritical": ("star", 19),
    "fourth-order point": ("diamond", 22),
    "critical point": ("square", 11),
    "critical end point": ("inverted_triangle", 14),
    "triple point": ("triangle", 14),
    "not resolved": ("plus", 15),
}
_ISOLATED_KEY = key_symbol("orange:", ISOLATED.strip(), palette.MICRO)
_BAND = layer(hv.Polygons, BAND, BAND, color=palette.MICRO, fill_alpha=0.3, line_color=None)


def diagram(
    x: hv.Dimension,
    y: hv.Dimension,
    window: tuple[Span, Span],
    picture: Shading | None,
    shapes: Shapes,
    ground_states: GroundStates | None = None,
) -> Drawing:
    """Draw the `shapes` and the ground states over a picture, if there is one yet.

    `window` has the spans of x and y.
    """
    x_span, y_span = window
    layers: Layers = {picture.layer: picture.data} if picture else {}
    ground: Layers = {}
    ground_key: list[hv.Element] = []
    if ground_states:
        ground, ground_key = ground_layers(ground_states, window, shapes.get(LOWEST, ()))
    layers |= {part: data for part, data in ground.items() if isinstance(part, hv.Path)}
    drawn = {kind for kind, places in shapes.items() if len(places)}
    for kind in (BAND, *_LINES):
        if kind in drawn:
            layers[_BAND if kind == BAND else _line(kind)] = [tuple(xy) for xy in shapes[kind]]
    for kind, places in _by_marker(shapes).items():
        layers[_point(kind)] = tuple(np.transpose(places))
    layers |= ground  # which leaves its borders behind the lines, and puts its names in front
    key = [*_key(drawn), *ground_key, *(picture.key if picture else ())]
    axes: dict[str, Any] = {"xlim": x_span, "ylim": y_span, "xticks": 4, "show_grid": False}
    return Drawing("Phase diagram", x, y, layers, key, **axes)


def _key(drawn: set[str]) -> list[hv.Element]:
    """Make the key. A kind that both ensembles have is listed once, in the canonical colour."""

    def is_listed(kind: str) -> bool:
        return kind in drawn and not (kind.startswith(ISOLATED) and _shared(kind) in drawn)

    lines = [kind for kind in reversed(_LINES) if is_listed(kind) and kind not in (LOWEST, HIGHEST)]
    points = [prefix + kind for kind in _MARKERS for prefix in ("", ISOLATED)]
    key = [_line(kind, _shared(kind)) for kind in lines]
    key += [_point(kind, _shared(kind)) for kind in filter(is_listed, points)]
    if any(kind.startswith(ISOLATED) for kind in drawn):
        key.append(_ISOLATED_KEY)
    if BAND in drawn:
        key.append(_BAND)
    return key


def _shared(kind: str) -> str:
    return kind.removeprefix(ISOLATED)


def special_points(shapes: Shapes) -> list[tuple[str, float, float]]:
    """List the points among the shapes, each as its kind, x and y."""
    return [(kind, float(x), float(y)) for kind, xy in _by_marker(shapes).items() for x, y in xy]


def computed_shapes(found: Diagram, microcanonical: bool) -> Shapes:
    """Sort a diagram's lines and points by kind. `microcanonical` ones replace the spinodals."""
    jumps = LATENT if ENERGY in found.names else "first order"
    shapes: Shapes = {jumps: found.first_order, "second order": found.second_order}
    if not microcanonical:
        return shapes | _points(found) | {"spinodal": found.spinodals}
    if isolated := found.microcanonical:
        shapes |= {ISOLATED + kind: points for kind, points in _points(isolated).items()}
        shapes |= {
            f"{ISOLATED}second order": isolated.beyond_the_bath,
            f"{ISOLATED}first order": isolated.first_order,
            BAND: isolated.bands,
            LOWEST: isolated.lowest_energy,
            HIGHEST: isolated.highest_energy,
            INFINITE: isolated.infinite_temperature,
        }
    return shapes | _points(found)


def _points(lines: Lines) -> Shapes:
    return {
        "tricritical": lines.tricritical_points,
        "fourth-order point": lines.fourth_order_points,
        "critical point": lines.critical_points,
        "critical end point": lines.critical_end_points,
        "triple point": lines.triple_points,
        "not resolved": lines.unresolved_points,
    }


def _by_marker(shapes: Shapes) -> Shapes:
    kinds = [prefix + kind for prefix in (ISOLATED, "") for kind in _MARKERS]
    return {kind: shapes[kind] for kind in kinds if len(shapes.get(kind, ()))}


def _line(kind: str, label: str = "") -> hv.Element:
    colour, width, dash = _LINES[kind]
    cap = "round" if dash == "solid" else "butt"
    return layer(
        hv.Path, kind, label or kind, color=colour, line_width=width, line_dash=dash, line_cap=cap
    )


def _point(kind: str, label: str = "") -> hv.Element:
    marker, size = _MARKERS[kind.removeprefix(ISOLATED)]
    colour = palette.MICRO if kind.startswith(ISOLATED) else palette.INK
    look = {"color": colour, "line_color": palette.PAPER, "marker": marker, "size": size}
    return layer(hv.Scatter, "points", label or kind, hover=XY, **look)
