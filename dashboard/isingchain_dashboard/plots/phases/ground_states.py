"""The ground states on a phase diagram: their names, and the borders between them."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from isingchain.phases.ground_regions import GroundStates
from isingchain.phases.model import ENERGY

from ..engine.layers import Layers, key_symbol, layer, text_dimension
from ..engine.marks import XY
from ..style import palette
from ..style.axes import Span

Window = tuple[Span, Span]

_LETTER, _LINE = 0.02, 0.05  # the room that a name needs, as shares of the window
_POINTS_ON_A_BORDER = 21
_NEARLY_ZERO = 0.02  # a temperature, as a share of the highest in the window
_ON_PAPER: dict[str, Any] = {
    "background_fill_color": palette.PAPER,
    "background_fill_alpha": 0.8,
    "border_radius": 3,
}
_NAMES = layer(hv.Labels, "ground states", **_ON_PAPER)
_NAMES_KEY = key_symbol("↑↓", "ground state")
_NAMES_ABOVE = layer(hv.Labels, "ground states", text_baseline="bottom", **_ON_PAPER)
_NAMES_BESIDE = layer(hv.Labels, "ground states", text_align="left", **_ON_PAPER)
_SMALL = layer(
    hv.Scatter,
    "small ground states",
    "small region",
    (text_dimension("pattern", "ground state"),),
    color=palette.MUTED,
    size=6,
    hover=("pattern",),
)
_BORDER, _DEGENERATE = (
    layer(
        hv.Path,
        "ground borders",
        label,
        (text_dimension("between"), hv.Dimension("left", label="entropy at T = 0")),
        color=palette.MUTED,
        line_width=width,
        line_dash=dash,
        hover=(*XY, "between", "left"),
    )
    for label, width, dash in [("border at T = 0", 1.2, "solid"), ("degenerate", 2.2, "dashdot")]
)


def has_place_for_them(names: tuple[str, str], window: Window) -> bool:
    """Whether a window shows ground states: against the temperature, only if it reaches zero."""
    if "temperature" not in names:
        return True
    lowest, highest = window[names.index("temperature")]
    return lowest <= _NEARLY_ZERO * highest


def ground_layers(
    found: GroundStates, window: Window, lowest_energy: Sequence[np.ndarray] = ()
) -> tuple[Layers, list[hv.Element]]:
    """Draw the regions of a plane of couplings, or else name the patterns along T = 0.

    On an axis of energy, T = 0 is the line of `lowest_energy`. Returns the layers, and
    their entries in the key.
    """
    if "temperature" in found.names:
        return _along_zero_temperature(found, window), []
    if ENERGY in found.names:
        return _along_lowest_energy(found, window, lowest_energy), []
    borders: Layers = {_BORDER: [], _DEGENERATE: []}
    for border in found.borders:
        kind = _DEGENERATE if border.entropy else _BORDER
        # A tooltip appears at the nearest point of a path, so two would be too few.
        start, end = border.ends.T
        path = (
            *np.linspace(start, end, _POINTS_ON_A_BORDER).T,
            " and ".join(border.between),
            border.entropy,
        )
        borders[kind] = [*borders[kind], path]
    named, small = [], []
    for region in found.regions:
        x, y = _centre(region.corners)
        width, height = _room(region.corners, (x, y)) / np.ptp(window, axis=1)
        fits = width > _LETTER * len(spelt_out(region.name)) and height > _LINE
        if fits:
            named.append((x, y, spelt_out(region.name)))
        else:
            small.append((x, y, region.name))
    layers = borders | {_SMALL: _columns(small), _NAMES: _columns(named)}
    return layers, [_NAMES_KEY, *(part for part, data in layers.items() if part.label and data)]


def _along_zero_temperature(found: GroundStates, window: Window) -> Layers:
    """Write each pattern beside T = 0, if its stretch of the other axis has room for it."""
    (left, right), (bottom, top) = window
    is_upright = found.names[1] == "temperature"
    rows = []
    for region in found.regions:
        x, y = region.corners
        text = spelt_out(region.name)
        if is_upright and np.ptp(x) > 0.9 * _LETTER * len(text) * (right - left):
            rows.append(((x.min() + x.max()) / 2, bottom + 0.012 * (top - bottom), text))
        elif not is_upright and np.ptp(y) > _LINE * (top - bottom):
            rows.append((left + 0.008 * (right - left), (y.min() + y.max()) / 2, text))
    return {_NAMES_ABOVE if is_upright else _NAMES_BESIDE: _columns(rows)}


def _along_lowest_energy(
    found: GroundStates, window: Window, lines: Sequence[np.ndarray]
) -> Layers:
    """Write each pattern just outside the states, by the middle of its stretch of these lines."""
    energy = found.names.index(ENERGY)
    coupling, size = 1 - energy, np.ptp(window, axis=1)
    points = np.hstack([np.empty((2, 0)), *lines])
    rows = []
    for region in found.regions:
        text, ends = spelt_out(region.name), region.corners[coupling]
        room = size * (_LETTER * len(text), _LINE)
        stretch = points[:, (points[coupling] >= ends.min()) & (points[coupling] <= ends.max())]
        if stretch.size and np.ptp(stretch[coupling]) > room[coupling]:
            place = (stretch.min(axis=1) + stretch.max(axis=1)) / 2
            place[energy] -= 1.2 * room[energy]
            if place[energy] > window[energy][0] + room[energy] / 2:
                rows.append((place[0], place[1], text))
    return {_NAMES: _columns(rows)}


def spelt_out(name: str) -> str:
    """Write a ground state's name with a single arrow repeated so that it reads as a pattern."""
    return " ".join(word * 3 if word in ("↑", "↓") else word for word in name.split())


def _centre(corners: np.ndarray) -> tuple[float, float]:
    """The centre of mass of a polygon."""
    start = corners[:, :1]
    here, following = corners - start, np.roll(corners, -1, axis=1) - start
    areas = here[0] * following[1] - here[1] * following[0]
    x, y = start[:, 0] + (here + following) @ areas / (3 * areas.sum())
    return float(x), float(y)


def _room(corners: np.ndarray, inside: tuple[float, float]) -> np.ndarray:
    """The width and the height of a convex polygon, measured through a point inside it."""
    start = corners - np.array(inside)[:, None]
    end = np.roll(start, -1, axis=1)
    lengths = []
    for along, across in ((0, 1), (1, 0)):
        crosses = (start[across] <= 0) != (end[across] <= 0)
        share = start[across, crosses] / (start - end)[across, crosses]
        lengths.append(np.ptp(start[along, crosses] + share * (end - start)[along, crosses]))
    return np.array(lengths)


def _columns(rows: list[tuple[float, float, str]]) -> tuple[tuple[Any, ...], ...]:
    return tuple(zip(*rows, strict=True))
