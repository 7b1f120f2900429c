"""The entropy s(m, g) as a contour map on its triangle, with states on it."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import holoviews as hv
import numpy as np
from contourpy import contour_generator

from isingchain.exact import nearest
from isingchain.phases.meanfield import KINDS, Branch

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer, options_of, sign
from ..engine.marks import XY, dot
from ..style import palette
from ..style.axes import UNIT_TICKS, G, M, S
from .free_energy import POINTS

_LEVELS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
# Each label lies in another direction, so that they stay apart however small the map is.
_LABELLED = {0.2: (1, 1), 0.4: (0.4, 1), 0.6: (-1, 1)}
_PROBED = (M, G, S, hv.Dimension("h", label="h/T"), hv.Dimension("j", label="j/T"))
_STEPS = sign("▰", "s, in steps of 0.1", palette.RAMP[-1])
_OTHERS = {
    kind: layer(hv.Scatter, "other states", kind, **options_of(POINTS[kind]) | {"size": 17})
    for kind in ("unstable", "metastable")
}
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


def entropy_map(layers: Layers) -> Drawing:
    """The filled contours, behind `layers`."""
    return Drawing(
        "Entropy s(m, g)",
        M,
        G,
        _contours() | layers,
        key=[part for part in reversed(layers) if part.label],
        xlim=(-1.06, 1.06),
        ylim=(-1.08, 1.08),
        xticks=UNIT_TICKS,
        yticks=UNIT_TICKS,
        show_grid=False,
    )


def states_on_map(m: Sequence[float], g: Sequence[float]) -> Drawing:
    drawing = entropy_map({dot(): (m, g)})
    drawing.key.append(_STEPS)
    return drawing


def branches_on_map(
    branches: Sequence[Branch],
    every_kind: bool,
    target: tuple[float, float] | None = None,
) -> Drawing:
    """The stable states as dots, and the others with the markers of f(m).

    With `every_kind` the key lists those whether or not there are any, so it is still in a drag.
    """
    places: dict[str, tuple[list[float], list[float]]] = {
        kind: ([b.m for b in branches if b.kind == kind], [b.g for b in branches if b.kind == kind])
        for kind in KINDS
    }
    layers: Layers = {_TARGET: ([target[0]], [target[1]])} if target else {}
    layers |= {part: places[kind] for kind, part in _OTHERS.items() if every_kind}
    drawing = entropy_map(layers | {dot(): places["stable"]})
    drawing.key += [] if every_kind else [_STEPS]  # a second line of key would shrink the map
    return drawing


def measurement(m: float, g: float) -> Drawing:
    look = {"size": 18, "marker": "circle_dot", "fill_color": None, "line_width": 2.5}
    return entropy_map({layer(hv.Scatter, "measured", "measured", **look): ([m], [g])})


@cache
def _contours() -> Layers:
    across, g = np.meshgrid(np.sin(np.linspace(-1, 1, 61) * np.pi / 2), np.linspace(-1, 1, 81))
    m = across * (1 + g) / 2
    contours = contour_generator(m, g, nearest.entropy(m, g), fill_type="OuterOffset")
    # The surface is concave, so the region above a level is one convex polygon.
    outlines: list[Any] = [np.array([[-1, 1], [1, 1], [0, -1]])]
    outlines += [contours.filled(level, 1)[0][0] for level in _LEVELS]
    layers: Layers = {
        layer(hv.Polygons, "contours", color=shade, line_color=palette.RAMP[-1]): [
            tuple(outline.T.astype(np.float32, order="C"))
        ]
        for shade, outline in zip(palette.RAMP, outlines, strict=True)
    }

    rays = [np.outer(end, np.linspace(0, 1, 400)) for end in _LABELLED.values()]
    places = [
        ray[:, np.argmin(np.abs(nearest.entropy(*ray) - level))]
        for ray, level in zip(rays, _LABELLED, strict=True)
    ]
    layers[layer(hv.Labels, "levels")] = (*np.transpose(places), [f"{s:g}" for s in _LABELLED])

    m, g = np.meshgrid(np.arange(-9, 10) / 10, np.arange(-9, 10) / 10)
    inside = np.minimum.reduce(nearest.pair_probabilities(m, g)) > 1e-9
    m, g = m[inside], g[inside]
    probes = layer(hv.Rectangles, "surface", "", _PROBED, color=None, hover=tuple("mgshj"))
    cells = np.array([m - 0.05, g - 0.05, m + 0.05, g + 0.05], dtype=np.float32)
    layers[probes] = (*cells, m, g, nearest.entropy(m, g), *nearest.couplings(m, g))
    return layers
