"""The entropy s(m, g) as a contour map on its triangle, with states on it."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import holoviews as hv
import numpy as np
from contourpy import contour_generator

from isingchain.exact import nearest
from isingchain.phases.meanfield import Branch
from isingchain.tree import surface

from ..engine.drawing import Drawing
from ..engine.layers import Layers, key_symbol, layer, options_of
from ..engine.marks import XY, dot
from ..style import palette
from ..style.axes import UNIT_TICKS, G, M, S
from .free_energy import POINTS

_LEVELS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
# Each label lies in another direction, so that they stay apart however small the map is.
_LABELLED = {0.2: (1, 1), 0.4: (0.4, 1), 0.6: (-1, 1)}
_LABELLED_ON_TREE = {0.2: (0, -1), 0.6: (0, -1)}  # ordered states would cover the others
_PROBED = (M, G, S, hv.Dimension("h", label="h/T"), hv.Dimension("j", label="j/T"))
_STEPS = key_symbol("▰", "s, in steps of 0.1", palette.RAMP[-1])
_OTHERS = {
    kind: layer(hv.Scatter, "other states", kind, **options_of(POINTS[kind]) | {"size": 17})
    for kind in ("unstable", "metastable")
}
NEGATIVE = layer(hv.Polygons, "contours", "s < 0", color="#d5d9df", line_color=palette.RAMP[-1])
NOT_CONCAVE = layer(
    hv.Polygons,
    "not concave",
    "not concave",
    color=palette.PURPLE,
    fill_alpha=0.15,
    line_width=2,
)
_TARGET = layer(
    hv.Scatter,
    "target",
    "wanted",
    color=palette.VERMILION,
    fill_color=None,
    size=28,
    line_width=4,
    hover=XY,
)


def entropy_map(layers: Layers, z: float = 2) -> Drawing:
    """Draw `layers` over the filled contours of s(m, g), for a chain or a tree of z neighbours."""
    return Drawing(
        "Entropy s(m, g)",
        M,
        G,
        _contours(z) | layers,
        key=[part for part in reversed(layers) if part.label],
        xlim=(-1.06, 1.06),
        ylim=(-1.08, 1.08),
        xticks=UNIT_TICKS,
        yticks=UNIT_TICKS,
        show_grid=False,
    )


def states_on_map(m: Sequence[float], g: Sequence[float]) -> Drawing:
    """Draw a dot on the map for each state."""
    drawing = entropy_map({dot(): (m, g)})
    drawing.key.append(_STEPS)
    return drawing


def branches_on_map(
    branches: Sequence[Branch],
    every_kind: bool,
    target: tuple[float, float] | None = None,
    z: float = 2,
) -> Drawing:
    """Draw the stable states as dots, and a ring at the wanted (m, g) if there is a `target`.

    With `every_kind` the other states have the markers of f(m). The key then lists those whether
    or not there are any, so that it holds still in a drag.
    """

    def places(kind: str) -> tuple[list[float], list[float]]:
        found = [branch for branch in branches if branch.kind == kind]
        return [branch.m for branch in found], [branch.g for branch in found]

    layers: Layers = {}
    if target:
        m, g = target
        layers[_TARGET] = ([m], [g])
    if every_kind:
        layers |= {part: places(kind) for kind, part in _OTHERS.items()}
    drawing = entropy_map(layers | {dot(): places("stable")}, z)
    if not every_kind:  # a second line of key would shrink the map
        drawing.key.append(_STEPS)
    return drawing


def measurement(m: float, g: float) -> Drawing:
    """Mark a measured m and g on the map."""
    look = {"size": 18, "marker": "circle_dot", "fill_color": None, "line_width": 2.5}
    return entropy_map({layer(hv.Scatter, "measured", "measured", **look): ([m], [g])})


@lru_cache(maxsize=128)
def _contours(z: float) -> Layers:
    layers = _shaded_levels(z)
    if z > 2:
        m = np.linspace(-1, 1, 41)
        layers[NOT_CONCAVE] = [(m, surface.spinodal(m, z))]
    return layers | _level_labels(z) | _tooltip_cells(z)


def _shaded_levels(z: float) -> Layers:
    # The grid fills the triangle, and is finer near its sides, where s is steep.
    across, g = np.meshgrid(np.sin(np.linspace(-1, 1, 61) * np.pi / 2), np.linspace(-1, 1, 81))
    m = across * (1 + g) / 2
    contours = contour_generator(m, g, surface.heights(m, g, z), fill_type="OuterOffset")

    def above(level: float) -> Any:
        """Outline the region above a level. It has one summit, so it is one polygon."""
        polygons: Any = contours.filled(level, 1)[0]
        return max(polygons, key=len)

    triangle = np.array([[-1, 1], [1, 1], [0, -1]])
    outlines = {NEGATIVE: triangle} if z > 2 else {}
    regions = [above(0) if z > 2 else triangle, *map(above, _LEVELS)]
    for shade, outline in zip(palette.RAMP, regions, strict=True):
        outlines[layer(hv.Polygons, "contours", color=shade, line_color=palette.RAMP[-1])] = outline
    return {
        part: [tuple(outline.T.astype(np.float32, order="C"))] for part, outline in outlines.items()
    }


def _level_labels(z: float) -> Layers:
    """Write each labelled level where a ray from the centre crosses it."""
    places, labelled = [], _LABELLED_ON_TREE if z > 2 else _LABELLED
    for level, end in labelled.items():
        ray = np.outer(end, np.linspace(0, 1, 400))
        m, g = ray
        places.append(ray[:, np.argmin(np.abs(surface.heights(m, g, z) - level))])
    return {layer(hv.Labels, "levels"): (*np.transpose(places), [f"{s:g}" for s in labelled])}


def _tooltip_cells(z: float) -> Layers:
    """Cover the triangle with unseen squares, whose tooltips give s, h and j at their centres."""
    m, g = np.meshgrid(np.arange(-9, 10) / 10, np.arange(-9, 10) / 10)
    inside = np.minimum.reduce(nearest.pair_probabilities(m, g)) > 1e-9
    m, g = m[inside], g[inside]
    part = layer(hv.Rectangles, "surface", "", _PROBED, color=None, hover=("m", "g", "s", "h", "j"))
    corners = np.array([m - 0.05, g - 0.05, m + 0.05, g + 0.05], dtype=np.float32)
    return {part: (*corners, m, g, surface.heights(m, g, z), *surface.couplings(m, g, z))}
