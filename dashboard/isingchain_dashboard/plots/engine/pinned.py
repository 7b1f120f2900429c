"""An earlier drawing, kept as a faint trace behind later ones."""

from functools import lru_cache

import holoviews as hv
import numpy as np

from ..style import palette
from ..style.axes import Span, is_labelled
from .drawing import Drawing
from .layers import FILLED, OPTIONS_LOCK, Data, Layers, has_rows, options_of, sign

FAINT = 0.38
KEY = sign("●", "faint: pinned", "#b4bbc5")
_BACKDROPS = (hv.Image, hv.Polygons, hv.VSpans)
# The columns that hold places on the x axis.
_X_COLUMNS = {hv.Segments: (0, 2), hv.Rectangles: (0, 2), hv.HLines: ()}


class Trace:
    """Points, lines and bars are kept. Shadings and words would hide those of the present."""

    def __init__(self, drawing: Drawing) -> None:
        self.drawing = drawing
        self._layers = {
            faint(part): data
            for part, data in drawing.layers.items()
            if _is_kept(part) and has_rows(part, data)
        }
        self._places, self._placed = _places(drawing), self._layers

    def fits(self, drawing: Drawing) -> bool:
        """Whether both show the same quantities. A diagram without axes has none."""
        return _axes(drawing) == _axes(self.drawing) and bool(drawing.options.get("xaxis", True))

    def behind(self, drawing: Drawing) -> Drawing:
        if (places := _places(drawing)) != self._places:
            before = _places(self.drawing)
            shifts = {at: places[name] - at for name, at in before.items() if name in places}
            self._places = places
            self._placed = self._layers if places == before else _moved(self._layers, shifts)
        present = list(drawing.layers.items())
        backdrops = [k for k, (part, _) in enumerate(present, 1) if isinstance(part, _BACKDROPS)]
        cut = max(backdrops, default=0)
        layers = dict(present[:cut]) | self._placed | dict(present[cut:])
        limits = {axis: drawing.options.get(f"{axis}lim") for axis in "xy"}
        spans = {f"{axis}lim": self.widened(axis, span) for axis, span in limits.items() if span}
        return drawing.but(layers=layers, key=[*drawing.key, KEY], **spans)

    def widened(self, axis: str, span: Span) -> Span:
        """The pinned span, and more only if `span` needs it.

        A list of names keeps its span, and so does a shaded map, which is known only within it.
        """
        before = self.drawing.options.get(f"{axis}lim")
        shaded = any(isinstance(part, hv.Image | hv.Polygons) for part in self.drawing.layers)
        if not before or shaded or (axis == "x" and _places(self.drawing)):
            return span
        return min(before[0], span[0]), max(before[1], span[1])


def _axes(drawing: Drawing) -> list[object]:
    options = drawing.options
    return [
        (options.get(f"{axis}label", dimension.label), bool(options.get(f"log{axis}")))
        for axis, dimension in (("x", drawing.x), ("y", drawing.y))
    ]


def _places(drawing: Drawing) -> dict[str, float]:
    """On an axis of names, where each is. A pattern is known by its first line, the dots."""
    ticks = drawing.options.get("xticks")
    if not ticks or not is_labelled(ticks) or drawing.options.get("logx"):
        return {}
    short = {label.partition("\n")[0]: at for at, label in ticks}
    return short if len(short) == len(ticks) else {label: at for at, label in ticks}


def _moved(layers: Layers, shifts: dict[float, float]) -> Layers:
    """Each row goes to where its name is now, or is dropped with it."""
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
    style = dict(options_of(part))
    whole = style.pop("alpha", 1)
    for name in ("line_alpha", "fill_alpha")[: 1 + isinstance(part, FILLED)]:
        style[name] = FAINT * style.get(name, whole)
    if style.get("line_color") == palette.PAPER:  # a pale dot needs an outline on a shaded map
        outlined = {"line_color": palette.INK, "line_width": 1.2, "line_alpha": 0.7}
        style |= outlined if isinstance(part, hv.Scatter) else {}
    label = part.label and f"{part.label}, pinned"
    element = type(part)([], group=f"pinned {part.group}", label=label, vdims=part.vdims)
    with OPTIONS_LOCK:
        return element.opts(backend="bokeh", **style)
