"""Where to write the letter of a pinned drawing: in its dots, and where it leaves the others."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import holoviews as hv
import numpy as np

from ..style import palette
from ..style.axes import padded
from .drawing import Drawing
from .layers import Layers, layer, options_of

LETTERS_GROUP = " letters"  # how the group of the letters outside the dots ends
_LARGE_DOT = 15  # pixels, enough to hold a letter
_MOST_DOTS = 4  # of one layer, that each hold the letter
# Distances are shares of the frame.
_MARGIN = 0.05  # in which a letter might be clipped
_SHARED = 0.015  # marks that are no further than this from another pin's tell nothing apart
_APART = 0.06  # a point that is this far from the other pins is worth a letter of its own
_SPACING = 0.1  # between letters of one pin
_ROOM = 0.08  # between letters of different pins
_COVERED = 0.04  # a dot that is no further than this from another hides its letter
_HALF_A_LIST = 0.12  # of the width of "A, B, C, D"
_HIGH = 0.8  # above this there is no room for a list over a dot
_MOST_ON_POINTS = 3
_MOST_COMPARED = 400  # points of one pin


class _Dot(NamedTuple):
    """A large dot of a pin, and its place in shares of the frame."""

    letter: str
    x: float
    y: float


def holds_letter(part: hv.Element) -> bool:
    """Tell whether a layer's marks are filled dots that are large enough for a letter."""
    style = options_of(part)
    is_dot = isinstance(part, hv.Scatter) and style.get("marker", "circle") == "circle"
    is_filled = style.get("fill_color") not in (None, palette.PAPER)
    return is_dot and is_filled and style.get("size", 0) >= _LARGE_DOT


def in_dots(letter: str, x: np.ndarray, y: np.ndarray) -> Layers:
    """Write a pin's letter inside its large dots, which are at these places."""
    part = layer(hv.Labels, f"pinned {letter} in dots", color=palette.PAPER, text_font_style="bold")
    return {part: (x, y, [letter] * len(x))}


def letters_for(pins: Mapping[str, Layers], drawing: Drawing) -> dict[str, Layers]:
    """Place the letters of the pins of one plot, so that none hides another.

    `pins` has each one's layers by letter, and `drawing` has their axes, with spans that hold all.
    """
    frame = _Frame(drawing, np.vstack([_all_vertices(marks) for marks in pins.values()]))
    stand_side_by_side = drawing.x.name == "pattern"
    written: dict[str, Layers] = {}
    taken, heaps = np.empty((0, 2)), _heaps(pins, frame)
    for letter, marks in pins.items():
        others = [pins[other] for other in pins if other != letter]
        written[letter] = _own_letters(letter, marks, others, frame, taken)
        if not stand_side_by_side:
            taken = np.vstack([taken, frame.shares(_vertices(written[letter], hv.Labels))])
            written[letter] |= _lists_at_heaps(letter, heaps, frame)
    return written


def _own_letters(
    letter: str, marks: Layers, others: Sequence[Layers], frame: "_Frame", taken: np.ndarray
) -> Layers:
    """Write a pin's letter in its large dots, and once on its lines or else on a few points.

    `marks` are its layers, and `others` those of the other pins, whose letters have `taken`
    some places of the frame already.
    """
    large = _large_dots(marks)
    dots, on_lines = _vertices(large, hv.Scatter), _vertices(marks, hv.Curve, hv.Path)
    on_points = _points({part: data for part, data in marks.items() if part not in large})
    layers = in_dots(letter, *dots.T) if len(dots) else {}

    foreign = [frame.shares(_vertices(other, hv.Curve, hv.Path)) for other in others]
    foreign += [frame.shares(_points(other)) for other in others]
    far_away = np.array([[9.0, 9.0]])  # so that there is always something to keep away from
    avoided = np.vstack([far_away, *foreign])
    # Beside a line, a few markers each say something, so a letter must not cover one.
    own = np.vstack([dots, on_points]) if len(on_points) <= _MOST_DOTS else dots
    free_on_lines = _free(frame.shares(on_lines), taken)
    free_points = _free(frame.shares(on_points), taken)
    places, gap = _clearest(free_on_lines, np.vstack([avoided, frame.shares(own)]), 1)
    by_points, point_gap = _clearest(free_points, avoided, _MOST_ON_POINTS)
    if gap < min(point_gap, _APART):  # such as that of a diagonal, which all pins share
        places, gap = by_points, point_gap
    _, dot_gap = _clearest(frame.shares(dots), avoided, 1)
    if not len(places) or gap < _SHARED < dot_gap:  # only the dots tell this pin from the others
        return layers
    look = {"text_font_style": "bold", "background_fill_color": palette.PAPER}
    part = layer(hv.Labels, f"pinned {letter}{LETTERS_GROUP}", color=palette.PINS[letter], **look)
    return layers | {part: (*frame.values(places).T, [letter] * len(places))}


def _lists_at_heaps(letter: str, heaps: Sequence[Sequence[_Dot]], frame: "_Frame") -> Layers:
    """Write "A, C" by each heap of several pins' dots, of which this pin is the first."""
    places, texts = [], []
    for heap in heaps:
        letters = sorted({dot.letter for dot in heap})
        if len(letters) == 1 or letters[0] != letter:
            continue
        middle = np.clip(np.mean([dot.x for dot in heap]), _HALF_A_LIST, 1 - _HALF_A_LIST)
        heights, listed = [dot.y for dot in heap], ", ".join(letters)
        # Blank lines move the list clear of the dots, whatever the plot's size and zoom.
        if max(heights) > _HIGH:
            places.append((middle, min(heights)))
            texts.append(f" \n \n{listed}")
        else:
            places.append((middle, max(heights)))
            texts.append(f"{listed}\n \n ")
    if not places:
        return {}
    group = f"pinned {letter} shared{LETTERS_GROUP}"
    part = layer(hv.Labels, group, color=palette.INK, text_font_style="bold")
    return {part: (*frame.values(np.array(places)).T, texts)}


def _heaps(pins: Mapping[str, Layers], frame: "_Frame") -> list[list[_Dot]]:
    """Gather the pins' large dots into heaps, in which each covers or is covered by another."""
    heaps: list[list[_Dot]] = []
    for letter, marks in pins.items():
        for x, y in frame.shares(_vertices(_large_dots(marks), hv.Scatter)):
            joined, apart = [_Dot(letter, x, y)], []
            for heap in heaps:
                if any(math.hypot(dot.x - x, dot.y - y) <= _COVERED for dot in heap):
                    joined += heap
                else:
                    apart.append(heap)
            heaps = [*apart, joined]
    return heaps


class _Frame:
    """Turns points of a drawing into shares of its frame, and back."""

    def __init__(self, drawing: Drawing, points: np.ndarray) -> None:
        options = drawing.options
        self._is_log = np.array([bool(options.get(f"log{axis}")) for axis in "xy"])
        spans = [options.get(f"{axis}lim") or padded(points[:, k]) for k, axis in enumerate("xy")]
        self._low, self._high = self._straightened(np.transpose(spans))

    def shares(self, points: np.ndarray) -> np.ndarray:
        """Give the points that lie inside the frame, or an even choice of them if they are many."""
        shares = (self._straightened(points) - self._low) / (self._high - self._low)
        inside = shares[np.all((shares >= 0) & (shares <= 1), axis=1)]
        return inside[:: len(inside) // _MOST_COMPARED + 1]

    def values(self, shares: np.ndarray) -> np.ndarray:
        """Give the points that lie at these shares of the frame."""
        points = self._low + shares * (self._high - self._low)
        points[:, self._is_log] = np.exp(points[:, self._is_log])
        return points

    def _straightened(self, points: np.ndarray) -> np.ndarray:
        points = np.array(points, dtype=float)
        with np.errstate(divide="ignore", invalid="ignore"):
            points[:, self._is_log] = np.log(points[:, self._is_log])
        return points


def _vertices(marks: Layers, *kinds: type[hv.Element]) -> np.ndarray:
    """List the points (x, y) of the layers of these kinds."""
    pieces = [np.empty((0, 2))]
    for part, data in marks.items():
        if type(part) in kinds:
            paths = data if isinstance(part, hv.Path) else [data]
            pieces += [np.column_stack([x, y]) for x, y, *_ in paths]
    return np.vstack(pieces)


def _all_vertices(marks: Layers) -> np.ndarray:
    """List the points (x, y) of all the lines and markers."""
    return np.vstack([_vertices(marks, hv.Curve, hv.Path), _points(marks)])


def _large_dots(marks: Layers) -> Layers:
    """Select the layers whose dots each hold the pin's letter."""
    return {p: data for p, data in marks.items() if holds_letter(p) and len(data[0]) <= _MOST_DOTS}


def _points(marks: Layers) -> np.ndarray:
    """List the markers, less the caps of error bars; or if there are none, the tips of the bars."""
    markers = {p: data for p, data in marks.items() if options_of(p).get("marker") != "dash"}
    pieces = [_vertices(markers, hv.Scatter)]
    if len(pieces[0]):
        return pieces[0]
    for part, data in marks.items():
        if isinstance(part, hv.Rectangles):
            left, bottom, right, top = (np.asarray(side, dtype=float) for side in data[:4])
            tips = np.where(np.abs(top) >= np.abs(bottom), top, bottom)
            pieces.append(np.column_stack([(left + right) / 2, tips]))
    return np.vstack(pieces)


def _free(places: np.ndarray, taken: np.ndarray) -> np.ndarray:
    """Keep the places that are clear of those `taken`; or if none is, the furthest from them."""
    if not len(places) or not len(taken):
        return places
    gaps = np.linalg.norm(places[:, np.newaxis] - taken, axis=2).min(axis=1)
    return places[gaps >= min(_ROOM, gaps.max())]


def _clearest(places: np.ndarray, avoided: np.ndarray, most: int) -> tuple[np.ndarray, float]:
    """Choose up to `most` places far from those `avoided`. Give also the best one's distance."""
    if not len(places):
        return places, -1
    gaps = np.linalg.norm(places[:, np.newaxis] - avoided, axis=2).min(axis=1)
    is_at_edge = np.any(np.abs(places - 0.5) > 0.5 - _MARGIN, axis=1)
    merits = gaps + _SHARED  # so that the edge is shunned even where all pins coincide
    best, *rest = np.argsort(-np.where(is_at_edge, merits / 10, merits), kind="stable")
    chosen = [best]
    for index in rest:
        if len(chosen) == most or gaps[index] < _APART:
            break
        if np.linalg.norm(places[chosen] - places[index], axis=1).min() > _SPACING:
            chosen.append(index)
    return places[chosen], float(gaps[best])
