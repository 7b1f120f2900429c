"""An earlier drawing that the user has pinned, kept faint behind later ones."""

from functools import lru_cache

import holoviews as hv
import numpy as np

from ..style import palette
from ..style.axes import Span, is_labelled
from .drawing import Drawing
from .layers import FILLED, OPTIONS_LOCK, Data, Layers, has_rows, key_symbol, options_of

FAINT = 0.38
KEY = key_symbol("●", "faint: pinned", "#b4bbc5")
_BACKDROPS = (hv.Image, hv.Polygons, hv.VSpans)
# The columns that hold places on the x axis.
_X_COLUMNS = {hv.Segments: (0, 2), hv.Rectangles: (0, 2), hv.HLines: ()}


class PinnedDrawing:
    """A faint copy of a drawing's points, lines and bars.

    Its shadings and words are left out, since they would hide those of the present.
    """

    def __init__(self, drawing: Drawing) -> None:
        self.drawing = drawing
        self._layers = {
            faint(part): data
            for part, data in drawing.layers.items()
            if _is_kept(part) and has_rows(part, data)
        }
        self._places, self._placed = _places(drawing), self._layers

    def fits(self, drawing: Drawing) -> bool:
        """Tell whether a drawing shows the same quantities. A diagram without axes has none."""
        return _axes(drawing) == _axes(self.drawing) and bool(drawing.options.get("xaxis", True))

    def behind(self, drawing: Drawing) -> Drawing:
        """Copy a drawing, with the pinned layers over its shadings and behind all the rest."""
        present = list(drawing.layers.items())
        shadings = [k for k, (part, _) in enumerate(present) if isinstance(part, _BACKDROPS)]
        front = shadings[-1] + 1 if shadings else 0
        layers = dict(present[:front]) | self._placed_for(drawing) | dict(present[front:])
        limits = {axis: drawing.options.get(f"{axis}lim") for axis in "xy"}
        spans = {f"{axis}lim": self.widened(axis, span) for axis, span in limits.items() if span}
        return drawing.but(layers=layers, key=[*drawing.key, KEY], **spans)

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

    def _placed_for(self, drawing: Drawing) -> Layers:
        """Give the pinned layers, moved to where a drawing's x axis has their names."""
        places = _places(drawing)
        if places != self._places:
            before = _places(self.drawing)
            shifts = {at: places[name] - at for name, at in before.items() if name in places}
            self._places = places
            self._placed = self._layers if places == before else _moved(self._layers, shifts)
        return self._placed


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


def _is_kept(part: hv.Element) -> bool:
    style = options_of(part)
    inked = style.get("line_color") or style.get("fill_color")
    return bool(inked) and not isinstance(part, _BACKDROPS) and part.group not in ("zero", "target")


@lru_cache(maxsize=1024)
def faint(part: hv.Element) -> hv.Element:
    """Make the pale copy of a layer, without its tooltip."""
    style = dict(options_of(part))
    alpha = style.pop("alpha", 1)
    style["line_alpha"] = FAINT * style.get("line_alpha", alpha)
    if isinstance(part, FILLED):
        style["fill_alpha"] = FAINT * style.get("fill_alpha", alpha)
    if isinstance(part, hv.Scatter) and style.get("line_color") == palette.PAPER:
        # A pale dot needs an outline on a shaded map.
        style |= {"line_color": palette.INK, "line_width": 1.2, "line_alpha": 0.7}
    label = f"{part.label}, pinned" if part.label else ""
    element = type(part)([], group=f"pinned {part.group}", label=label, vdims=part.vdims)
    with OPTIONS_LOCK:
        return element.opts(backend="bokeh", **style)
