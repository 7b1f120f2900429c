"""The entropy s(m, g) as a surface in space.

Bokeh draws no third dimension, so the surface is projected here, for both back ends. On the page
the script surface.js does so from the same mesh and state, since it must follow the mouse.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.palettes import interp_palette

from isingchain.exact import nearest

from ..engine.drawing import Drawing
from ..engine.layers import Data, Layers, layer
from ..engine.lettering import in_dots
from ..engine.marks import dot
from ..engine.pinned import KEY as PINNED_KEY
from ..engine.pinned import faint
from ..style import palette
from ..style.axes import ACROSS, NO_AXES, UP, G, M, S, padded
from ..style.text import number

# A box with x = m, y = g and z = height × s, seen from `turn` and `tilt`.
VIEW = {"height": 1.65, "plane_radius": 0.36, "turn": 0.62, "tilt": 0.4}
COLOURS = {
    "ramp": list(palette.RAMP[2:]),
    "rim": palette.BLUE,
    "ink": palette.INK,
    "muted": palette.MUTED,
    "grid": palette.GRID,
    "state": palette.STATE,
    "plane": palette.RECONSTRUCTED,
}
_MESH_STEPS = 24
# The corners of the floor, and room above the summit for the tangent plane.
_ALWAYS_IN_VIEW = [(1, 1, 0), (1, -1, 0), (-1, 1, 0), (-1, -1, 0), (0, 0, 0.8), (0, 0.6, 0.75)]
_SHADES = interp_palette(palette.RAMP[2:], 12)
_STATE = layer(
    hv.Scatter, "state", "state", (M, G, S), color=palette.STATE, size=13, hover=("m", "g", "s")
)
_PLANE = layer(
    hv.Polygons, "plane", "tangent plane", color=COLOURS["plane"], fill_alpha=0.22, line_width=1.5
)
KEY = [_STATE, _PLANE]


@cache
def mesh() -> dict[str, Any]:
    """Cut the surface into triangles.

    The `vertices` are [m, g, s]. The `triangles` and the three edges of the `rim` index them.
    """
    n = _MESH_STEPS
    nodes = [(a, b) for a in range(n + 1) for b in range(n + 1 - a)]
    index = {node: k for k, node in enumerate(nodes)}
    # Weights on the three corners, crowded towards the edges, where the surface is steep.
    weights = np.array([(a, b, n - a - b) for a, b in nodes]) ** 1.5
    m, g = (weights / weights.sum(axis=1, keepdims=True) @ [[1, 1], [-1, 1], [0, -1]]).T
    triangles = []
    for a, b in nodes:
        upright = [(a, b), (a + 1, b), (a, b + 1)]
        inverted = [(a + 1, b), (a + 1, b + 1), (a, b + 1)]
        for corners in (upright, inverted):
            if all(corner in index for corner in corners):
                triangles.append([index[corner] for corner in corners])
    steps = range(n + 1)
    edges = [(k, 0) for k in steps], [(0, k) for k in steps], [(k, n - k) for k in steps]
    return {
        "vertices": np.round(np.column_stack([m, g, nearest.entropy(m, g)]), 4).tolist(),
        "triangles": triangles,
        "rim": [[index[node] for node in edge] for edge in edges],
    }


class _Camera:
    """A parallel projection, turned about the s axis and tilted above the floor (in radians)."""

    def __init__(self, turn: float, tilt: float) -> None:
        self.right = np.array([np.cos(turn), np.sin(turn), 0])
        self.to_eye = np.cos(tilt) * np.array([np.sin(turn), -np.cos(turn), np.tan(tilt)])
        self._up = np.cross(self.to_eye, self.right)

    def __call__(self, points: Any) -> tuple[np.ndarray, np.ndarray]:
        """Find where points [m, g, s] lie in the picture, across and up."""
        return _lifted(points) @ self.right, _lifted(points) @ self._up


def surface(
    points: Any = (),
    touch: Any = None,
    slopes: Any = None,
    turn: float = VIEW["turn"],
    tilt: float = VIEW["tilt"],
    pinned: Any = (),
) -> Drawing:
    """Draw the surface with states at `points` [m, g, s], and faint ones that are `pinned`.

    Each of those is a dictionary with its "point", and its "letter" if there are several pins.

    `touch` is the point of the surface above the states, and `slopes` are ∂s/∂m and ∂s/∂g there,
    for the tangent plane. `turn` and `tilt` place the camera, in radians.
    """
    at = _Camera(turn, tilt)
    floor, labels = _box(at)
    plane, plane_in_front = _tangent_plane(at, touch, slopes) if slopes else ({}, False)
    vertices, states = np.array(mesh()["vertices"]), np.reshape(points, (-1, 3))
    rim = [at(vertices[edge]) for edge in mesh()["rim"]]

    # The surface is concave, so the order is exact: its far side, what is under it, its near side.
    layers = dict(floor)
    if not plane_in_front:
        layers |= plane
    layers |= _side(at, near=False) | _stems(at, points, touch) | _side(at, near=True)
    layers[layer(hv.Path, "rim", color=palette.BLUE)] = rim
    if plane_in_front:
        layers |= plane
    key = [_STATE, *plane] if len(points) else []
    if pinned:
        layers |= _pins(at, pinned)
        key.append(PINNED_KEY)
    layers[_STATE] = (*at(states), *states.T)
    layers[layer(hv.Labels, "ticks")] = labels

    label_x, label_y, _ = labels
    x, y = at([*_ALWAYS_IN_VIEW, *vertices])
    axes = NO_AXES | {"xlim": padded([*label_x, *x], 0.05), "ylim": padded([*label_y, *y], 0.05)}
    return Drawing("Entropy s(m, g)", ACROSS, UP, layers, key, data_aspect=1, **axes)


def _pins(at: _Camera, pinned: Any) -> Layers:
    """Draw the pinned points, each with its letter if it has one."""
    layers: Layers = {}
    for letter in dict.fromkeys(pin["letter"] for pin in pinned):
        points = [pin["point"] for pin in pinned if pin["letter"] == letter]
        if letter:
            layers[faint(dot(size=18), letter)] = at(points)
            layers |= in_dots(letter, *at(points))
        else:
            layers[faint(_STATE)] = (*at(points), *np.transpose(points))
    return layers


def _tangent_plane(at: _Camera, touch: Any, slopes: Any) -> tuple[Layers, bool]:
    """Draw a square of the tangent plane, and tell whether the camera sees it from above."""
    rise_m, rise_g = VIEW["height"] * np.array(slopes)
    normal, along = np.array([-rise_m, -rise_g, 1]), np.array([1, 0, rise_m])
    sides = np.array([along, np.cross(normal, along)])
    sides *= VIEW["plane_radius"] / np.linalg.norm(sides, axis=1, keepdims=True)
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) @ sides / _lifted([1, 1, 1])
    return {_PLANE: [at(touch + corners)]}, bool(normal @ at.to_eye > 0)


def _stems(at: _Camera, points: Any, touch: Any) -> Layers:
    """Join each state to the floor by a dotted line, and to the surface by a solid one."""
    down = layer(hv.Path, "stems", color=palette.STATE, line_width=1.5, line_dash="dotted")
    up = layer(hv.Path, "stems", line_width=2.5)
    return {
        down: [at([(m, g, 0), (m, g, s)]) for m, g, s in points],
        up: [at([(m, g, s), (m, g, touch[2])]) for m, g, s in points],
    }


def _lifted(points: Any) -> np.ndarray:
    """Stretch points [m, g, s] to the height of the box."""
    return np.asarray(points, dtype=float) * [1, 1, VIEW["height"]]


def _side(at: _Camera, near: bool) -> Layers:
    """Draw the side of the surface that faces the camera, or the other, shaded by its height."""
    vertices, triangles = np.array(mesh()["vertices"]), np.array(mesh()["triangles"])
    corners = vertices[triangles]
    left = corners[..., 0].mean(axis=1) < 0  # in two halves, no band of one shade has a hole
    first, second, third = _lifted(corners).transpose(1, 0, 2)
    normals = np.cross(second - first, third - first)
    facing = (normals @ at.to_eye * normals[:, 2] > 0) == near
    shades = (corners[..., 2].mean(axis=1) / np.log(2) * len(_SHADES)).astype(int)
    look = {"fill_alpha": 0.72 if near else 0.6, "line_alpha": 0.2, "line_width": 0.4}
    return {
        layer(hv.Polygons, "near side" if near else "far side", color=shade, **look): [
            at(vertices[outline])
            for half in (left, ~left)
            for outline in _outlines(triangles[facing & half & (shades == k)].tolist())
        ]
        for k, shade in enumerate(_SHADES)
    }


def _outlines(triangles: list[list[int]]) -> Iterator[list[int]]:
    """Yield the outlines of the patches that triangles make, if all turn the same way.

    Drawn one by one, the triangles take seconds to print.
    """
    edges = {(three[k - 1], three[k]) for three in triangles for k in range(3)}
    outer = sorted(edge for edge in edges if edge[::-1] not in edges)
    while outer:
        outline = list(outer.pop())
        while outline[-1] != outline[0]:
            start, end = next(edge for edge in outer if edge[0] == outline[-1])
            outer.remove((start, end))
            outline.append(end)
        yield outline


def _box(at: _Camera) -> tuple[Layers, Data]:
    """Draw the floor with the three axes, and give the x, y and text of the axes' labels."""
    grid, axes, written = [], [], []
    for axis, name in enumerate("mg"):
        near = np.sign(at.to_eye[1 - axis]) or 1
        along, out = np.eye(3)[axis], near * np.eye(3)[1 - axis]
        for value in (-1, -0.5, 0, 0.5, 1):
            grid.append(at([value * along - out, value * along + out]))
            axes.append(at([value * along + out, value * along + 1.04 * out]))
            written.append((value * along + 1.2 * out, number(value, 1).removesuffix(".0")))
        axes.append(at([out - along, out + along]))
        written.append((1.5 * out, name))
    foot = min(np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]), key=at.right.dot)
    up = np.eye(3)[2]
    axes.append(at([foot, foot + 0.7 * up]))
    from_above = at.to_eye[2] >= 0.85  # the s axis then looks short
    ticks = (0.6,) if from_above else (0.2, 0.4, 0.6)
    for s in ticks:
        axes.append(at([foot + s * up, foot + s * up - 0.04 * at.right]))
        written.append((foot + s * up - 0.17 * at.right, f"{s:g}"))
    written.append((foot + 0.76 * up, "s"))
    places, texts = zip(*written, strict=True)
    shadow = layer(hv.Polygons, "shadow", color=palette.MUTED, fill_alpha=0.13, line_color=None)
    floor: Layers = {
        layer(hv.Path, "box", color=palette.GRID): grid,
        layer(hv.Path, "box", color=palette.MUTED): axes,
        shadow: [at([(-1, 1, 0), (1, 1, 0), (0, -1, 0)])],
    }
    return floor, (*at(places), list(texts))
