"""Earlier drawings that the user has pinned, kept faint behind later ones.

One alone keeps its own colours. Of several, each has one colour, and its letter is written on it.
"""

from collections.abc import Mapping
from functools import lru_cache

import holoviews as hv
import numpy as np

from ..style import palette
from ..style.axes import Span, is_labelled
from .drawing import Drawing
from .layers import FILLED, OPTIONS_LOCK, Data, Layers, has_rows, key_symbol, options_of
from .lettering import LETTERS_GROUP, holds_letter, letters_for

FAINT, TINTED = 0.38, 0.6  # the opacity of a pin alone, and of one among several
KEY = key_symbol("●", "faint: pinned", "#b4bbc5")
# As shares of the distance between two patterns: the pins' points stand there side by side.
_ASIDE = {"A": -0.22, "B": -0.11, "C": 0.11, "D": 0.22}
_BACKDROPS = (hv.Image, hv.Polygons, hv.VSpans)
# The columns that hold places on the x axis.
_X_COLUMNS = {hv.Segments: (0, 2), hv.Rectangles: (0, 2), hv.HLines: ()}


class PinnedDrawings:
    """Faint copies of the points, lines and bars of some drawings, which are given by letter.

    With `lettered`, each is told from the others. Their shadings and words are left out, since
    they would hide those of the present.
    """

    def __init__(self, drawings: Mapping[str, Drawing], lettered: bool) -> None:
        self._copies = {letter: _Copy(drawings[letter]) for letter in sorted(drawings)}
        marks = {letter: _marks(copy.drawing) for letter, copy in self._copies.items()}
        letters = self._letters(marks) if lettered else {}
        for letter, copy in self._copies.items():
            tint = letter if lettered else ""
            layers = {faint(part, tint): data for part, data in marks[letter].items()}
            copy.set_layers(layers | letters.get(letter, {}), _ASIDE[letter] if lettered else 0)

    def letters_on(self, drawing: Drawing) -> list[str]:
        """List the pins that show the quantities of a drawing. One without axes has none."""
        if not drawing.options.get("xaxis", True):
            return []
        axes = _axes(drawing)
        return [letter for letter, copy in self._copies.items() if copy.axes == axes]

    def behind(self, drawing: Drawing) -> Drawing:
        """Copy a drawing, with the pinned layers over its shadings and behind all the rest."""
        letters = self.letters_on(drawing)
        if not letters:
            return drawing
        present = list(drawing.layers.items())
        shadings = [k for k, (part, _) in enumerate(present) if isinstance(part, _BACKDROPS)]
        front = shadings[-1] + 1 if shadings else 0
        layers = dict(present[:front])
        for letter in letters:
            layers |= self._copies[letter].placed_for(drawing)
        layers |= dict(present[front:])
        for part in [part for part in layers if part.group.endswith(LETTERS_GROUP)]:
            layers[part] = layers.pop(part)  # to the front, or a bar would hide them
        return self._with_room(drawing).but(layers=layers, key=[*drawing.key, KEY])

    def widened(self, drawing: Drawing, axis: str, span: Span) -> Span:
        """Widen a span of a drawing's axis "x" or "y", so that it holds the pinned spans too."""
        for letter in self.letters_on(drawing):
            span = self._copies[letter].widened(axis, span)
        return span

    def _with_room(self, drawing: Drawing) -> Drawing:
        """Copy a drawing, with spans that hold the pins too."""
        spans = {
            f"{axis}lim": self.widened(drawing, axis, span)
            for axis in "xy"
            if (span := drawing.options.get(f"{axis}lim"))
        }
        return drawing.but(**spans)

    def _letters(self, marks: Mapping[str, Layers]) -> dict[str, Layers]:
        """Write the letter of each pin on its `marks`. Pins with the same axes share the room."""
        letters: dict[str, Layers] = {}
        for letter, copy in self._copies.items():
            alike = {other: marks[other] for other in self.letters_on(copy.drawing)}
            if alike and letter not in letters:
                letters |= letters_for(alike, self._with_room(copy.drawing))
        return letters


class _Copy:
    """One pinned drawing, and the faint layers that stand for it."""

    def __init__(self, drawing: Drawing) -> None:
        self.drawing, self.axes = drawing, _axes(drawing)
        self.set_layers({}, 0)

    def set_layers(self, layers: Layers, aside: float) -> None:
        """Take these layers. On an axis of patterns, their points will stand so far `aside`."""
        self._layers, self._placed = layers, layers
        self._aside = aside if self.drawing.x.name == "pattern" else 0
        self._places: dict[str, float] | None = None  # those for which the layers are placed

    def widened(self, axis: str, span: Span) -> Span:
        """Widen the span of the axis "x" or "y", so that it holds the pinned span too.

        An axis of names keeps its span, and so does a shaded map, which is known only within it.
        """
        before = self.drawing.options.get(f"{axis}lim")
        shaded = any(isinstance(part, hv.Image | hv.Polygons) for part in self.drawing.layers)
        has_names = axis == "x" and _places(self.drawing)
        if not before or shaded or has_names:
            return span
        return min(before[0], span[0]), max(before[1], span[1])

    def placed_for(self, drawing: Drawing) -> Layers:
        """Give the faint layers, moved to where a drawing's x axis has their names."""
        places = _places(drawing)
        if places != self._places:
            before = _places(self.drawing)
            shifts = {at: places[name] - at for name, at in before.items() if name in places}
            self._places = places
            self._placed = self._layers if places == before else _moved(self._layers, shifts)
            if self._aside:
                self._placed = _points_moved(self._placed, self._aside)
        return self._placed


def _marks(drawing: Drawing) -> Layers:
    """Select the layers of a drawing that a pin keeps."""
    layers = drawing.layers.items()
    return {part: data for part, data in layers if _is_kept(part) and has_rows(part, data)}


def _axes(drawing: Drawing) -> list[object]:
    options = drawing.options
    return [
        (options.get(f"{axis}label", dimension.label), bool(options.get(f"log{axis}")))
        for axis, dimension in (("x", drawing.x), ("y", drawing.y))
    ]


def _places(drawing: Drawing) -> dict[str, float]:
    """Find where each name is on an x axis of names. A pattern is known by its dots alone."""
    ticks = drawing.options.get("xticks")
    if not ticks or not is_labelled(ticks) or drawing.options.get("logx"):
        return {}
    short = {label.partition("\n")[0]: at for at, label in ticks}
    return short if len(short) == len(ticks) else {label: at for at, label in ticks}


def _moved(layers: Layers, shifts: dict[float, float]) -> Layers:
    """Shift each row to where its name is now, and drop those whose name is gone."""
    moved: dict[hv.Element, Data] = {}
    for part, data in layers.items():
        if isinstance(part, hv.Path):
            continue
        across = _X_COLUMNS.get(type(part), (0,))
        columns = [np.asarray(column) for column in data]
        if across:
            centres = np.rint(np.mean([columns[k] for k in across], axis=0))
            shift = np.array([shifts.get(centre, np.nan) for centre in centres])
            columns = [c + shift if k in across else c for k, c in enumerate(columns)]
            columns = [column[np.isfinite(shift)] for column in columns]
        moved[part] = tuple(columns)
    return moved


def _points_moved(layers: Layers, shift: float) -> Layers:
    """Shift the points, with their error bars and letters, along x. Bars and lines stay."""
    moved = dict(layers)
    for part, data in layers.items():
        if isinstance(part, hv.Scatter | hv.Labels) or part.group.endswith("error bars"):
            across = _X_COLUMNS.get(type(part), (0,))
            moved[part] = tuple(np.add(c, shift) if k in across else c for k, c in enumerate(data))
    return moved


def _is_kept(part: hv.Element) -> bool:
    style = options_of(part)
    inked = style.get("line_color") or style.get("fill_color")
    return bool(inked) and not isinstance(part, _BACKDROPS) and part.group not in ("zero", "target")


@lru_cache(maxsize=1024)
def faint(part: hv.Element, letter: str = "") -> hv.Element:
    """Make the pale copy of a layer, without its tooltip. A pin's `letter` gives it that colour."""
    style = dict(options_of(part))
    alpha, opacity = style.pop("alpha", 1), TINTED if letter else FAINT
    style["line_alpha"] = opacity * style.get("line_alpha", alpha)
    if isinstance(part, FILLED):
        style["fill_alpha"] = opacity * style.get("fill_alpha", alpha)
    if letter:
        for name in ("line_color", "fill_color"):
            if style.get(name) not in (None, palette.PAPER):
                style[name] = palette.PINS[letter]
    if letter and holds_letter(part):
        style["fill_alpha"] = 1  # or the letters of dots that coincide would be mixed
    if letter and isinstance(part, hv.Rectangles):
        style["fill_alpha"] = 0  # four bars in one place would be mud
    if isinstance(part, hv.Scatter) and style.get("line_color") == palette.PAPER:
        # A pale dot needs an outline on a shaded map.
        style |= {"line_color": palette.INK, "line_width": 1.2, "line_alpha": 0.7}
    pinned = f"pinned {letter}".strip()
    label = f"{part.label}, {pinned}" if part.label else ""
    element = type(part)([], group=f"{pinned} {part.group}", label=label, vdims=part.vdims)
    with OPTIONS_LOCK:
        return element.opts(backend="bokeh", **style)
