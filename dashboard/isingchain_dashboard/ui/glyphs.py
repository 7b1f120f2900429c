"""The layers of a drawing as Bokeh renderers, whose data sources change in place."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import holoviews as hv
import numpy as np
from bokeh import models
from bokeh.core.property.validation import validate
from bokeh.core.serialization import Serializable, Serializer

from ..plots.engine.layers import DASHES, Data, has_rows, label_of, options_of, tooltips
from ..plots.style import palette
from ..plots.style.text import for_canvas, for_tooltip, has_subscript, lowered

FONT = "system-ui, sans-serif"
_XY = {"x": "x", "y": "y"}
_PATHS = {"xs": "xs", "ys": "ys"}
# The glyph of each kind of element, and the column that each of its coordinates reads.
_GLYPHS: dict[type, tuple[Any, dict[str, str]]] = {
    hv.Curve: (models.Line, _XY),
    hv.Scatter: (models.Scatter, _XY),
    hv.Labels: (models.Text, _XY | {"text": "Label"}),
    hv.Path: (models.MultiLine, _PATHS),
    hv.Polygons: (models.Patches, _PATHS),
    hv.Segments: (models.Segment, {name: name for name in ("x0", "y0", "x1", "y1")}),
    hv.Rectangles: (models.Quad, {"left": "x0", "bottom": "y0", "right": "x1", "top": "y1"}),
    hv.HLines: (models.HSpan, {"y": "y"}),
    hv.VLines: (models.VSpan, {"x": "x"}),
    hv.VSpans: (models.VStrip, {"x0": "x0", "x1": "x1"}),
    hv.Image: (models.Image, {name: name for name in ("x", "y", "dw", "dh", "image")}),
}


class Glyphs:
    """The layers of one group, drawn by one Bokeh renderer.

    The options in which the layers differ are `varied`: each is a column of the data, and not a
    property of the glyph. More options may be given as varied, to suit later layers too.
    """

    def __init__(self, layers: Sequence[hv.Element], varied: frozenset[str] = frozenset()) -> None:
        first = layers[0]
        self.kind, self._layers = type(first), tuple(layers)
        glyph, coordinates = _GLYPHS[self.kind]
        self._names = [dimension.name for dimension in first.dimensions()]
        if isinstance(first, hv.Path):
            self._names[:2] = ["xs", "ys"]
        self.varied = frozenset() if self.kind is hv.Curve else varied | _differing(self._layers)
        self._fixed = {
            name: value for name, value in _look(first).items() if name not in self.varied
        }
        self._last: Sequence[Data] = ()

        properties = {name: _spec(glyph, name, value) for name, value in self._fixed.items()}
        properties |= {name: {"field": name} for name in self.varied}
        if self.kind is hv.Image:
            properties = {"color_mapper": _colour_mapper(first)}
        self._source = models.ColumnDataSource({name: [] for name in coordinates.values()})
        level = options_of(first, "plot").get("backend_opts", {}).get("glyph_renderer.level")
        self.renderer = models.GlyphRenderer(
            name=first.group,
            data_source=self._source,
            glyph=glyph(**coordinates, **properties),
            level=level or ("image" if self.kind is hv.Image else "glyph"),
            # Nothing is selected or muted, and these would triple the cost of a layer.
            selection_glyph=None,
            nonselection_glyph=None,
            muted_glyph=None,
        )
        self.hover = None
        if "hover_tooltips" in options_of(first, "plot"):
            self.hover = models.HoverTool(renderers=[self.renderer])

    def takes(self, layers: tuple[hv.Element, ...], exactly: bool) -> bool:
        """Take on these layers in place of the present ones, if this renderer can draw them.

        Return whether it did. With `exactly`, it refuses if some of its columns would be needless.
        """
        if exactly and self.varied != _differing(layers):
            return False
        if layers != self._layers:
            if not all(map(self._can_draw, layers)):
                return False
            self._layers, self._last = layers, ()
        return True

    def _can_draw(self, layer: hv.Element) -> bool:
        mine = self._layers[0]
        same_kind = type(layer) is self.kind and options_of(layer, "plot") == options_of(
            mine, "plot"
        )
        same_columns = layer.vdims == mine.vdims and bool(layer.label) == bool(mine.label)
        fixed = {name: value for name, value in _look(layer).items() if name not in self.varied}
        return same_kind and same_columns and fixed == self._fixed

    def fill(self, data: Sequence[Data]) -> None:
        """Replace the data of each layer. If nothing has changed, nothing is sent."""
        if len(data) == len(self._last) and all(map(operator.is_, data, self._last)):
            return
        self._last = data
        parts = [
            self._columns(layer, rows)
            for layer, rows in zip(self._layers, data, strict=True)
            if has_rows(layer, rows)
        ]
        old = self._source.data
        if len(parts) == 1:
            new = {name: _sent(column) for name, column in parts[0].items()}
        else:
            names = parts[0] if parts else old
            new = {name: _sent(_joined(part[name] for part in parts)) for name in names}
        if old.keys() != new.keys() or not all(_same(old[name], new[name]) for name in new):
            with validate(False):
                self._source.data = new

    def clear(self) -> None:
        """Empty the data, and keep the renderer."""
        self.fill([()] * len(self._layers))

    def describe(self, x: hv.Dimension, y: hv.Dimension) -> None:
        """Word the tooltip for these axes."""
        if not self.hover:
            return
        first = self._layers[0]
        rows, formatters = tooltips(first, x, y, {"z": "image"})
        if first.label:
            # A curve is alone in its group. Otherwise a column tells which layer a point is in.
            rows.insert(
                0, ("", for_tooltip(label_of(first)) if self.kind is hv.Curve else "@series")
            )
        self.hover.update(tooltips=rows, formatters=formatters)

    def size_text(self, size: int) -> None:
        """Set the size of any text, in pixels."""
        if self.kind is hv.Labels:
            self.renderer.glyph.update(text_font={"value": FONT}, text_font_size=f"{size}px")

    def _columns(self, layer: hv.Element, data: Data) -> dict[str, Any]:
        if self.kind is hv.Image:
            x, y, z = data
            dx, dy = x[1] - x[0], y[1] - y[0]
            corner = {"x": [x[0] - dx / 2], "y": [y[0] - dy / 2]}
            return corner | {"dw": [dx * len(x)], "dh": [dy * len(y)], "image": [z]}
        if isinstance(layer, hv.Path):
            data = list(zip(*data, strict=True))
        columns = dict(zip(self._names, data, strict=True))
        if self.kind is hv.Labels:
            columns["Label"] = [for_canvas(t) if has_subscript(t) else t for t in columns["Label"]]
        count, look = len(data[0]), _look(layer)
        for name in sorted(self.varied):
            columns[name] = [look.get(name, _default(_GLYPHS[self.kind][0], name))] * count
        if self.hover and layer.label and self.kind is not hv.Curve:
            columns["series"] = [lowered(label_of(layer))] * count
        return columns


@lru_cache(maxsize=1024)
def _look(layer: hv.Element) -> Mapping[str, Any]:
    """Give the properties of a layer's glyph: its style options, with alpha shared out."""
    look = dict(options_of(layer))
    if "alpha" in look:
        alpha = look.pop("alpha")
        for part in [name.removesuffix("_color") for name in look if name.endswith("_color")]:
            look.setdefault(f"{part}_alpha", alpha)
    if "line_color" in look:
        look["line_dash"] = DASHES[look.get("line_dash", "solid")]
    for name, value in options_of(layer, "plot").get("backend_opts", {}).items():
        if name.startswith("glyph."):
            look[name.removeprefix("glyph.")] = value
    return look


@lru_cache(maxsize=1024)
def _differing(layers: tuple[hv.Element, ...]) -> frozenset[str]:
    """Name the properties in which the layers are not all alike."""
    first, *others = map(_look, layers)
    names: set[str] = set()
    for look in others:
        names |= {name for name in {*first, *look} if look.get(name) != first.get(name)}
    return frozenset(names)


def _spec(glyph: Any, name: str, value: Any) -> Any:
    """Mark a property's value as itself or as a column's name, where Bokeh cannot tell."""
    if name == "line_width" and isinstance(value, str):
        return {"field": value}
    # A bare list would be taken for a column.
    return {"value": value} if name == "line_dash" and glyph is not models.Line else value


@cache
def _default(glyph: Any, name: str) -> Any:
    value = getattr(glyph(), name)
    return getattr(value, "value", value)


def _colour_mapper(image: hv.Element) -> models.ColorMapper:
    """Make what turns a picture's values into its colours."""
    options = options_of(image, "plot")
    low, high = options["clim"]
    mapper = models.LogColorMapper if options.get("logz") else models.LinearColorMapper
    colours = list(options_of(image)["cmap"])
    return mapper(colours, low=low, high=high, nan_color=palette.NO_VALUE)


def _joined(columns: Iterable[Any]) -> list[Any]:
    """Join the columns of several layers into one list."""
    values: list[Any] = []
    for column in columns:
        values.extend(column.tolist() if isinstance(column, np.ndarray) else column)
    return values


class _Inline(np.ndarray, Serializable):
    """An array that travels inside its message. Any other is two more websocket frames."""

    def to_serializable(self, serializer: Serializer) -> Any:
        return Serializer(deferred=False).encode(self.view(np.ndarray))


def _sent(column: Any) -> Any:
    """Put a column in the form that travels fastest: a short one as a list, a long one inline."""
    if isinstance(column, np.ndarray):
        return column.view(_Inline) if column.size >= 20 else column.tolist()
    return [_sent(item) if getattr(item, "ndim", 0) == 1 else item for item in column]


def _same(old: Any, new: Any) -> bool:
    """Tell whether two columns hold the same values. Those of paths hold a list for each path."""
    if len(old) != len(new):
        return False
    if len(new) and isinstance(new[0], list | np.ndarray):
        return all(map(np.array_equal, old, new))
    if type(new) is list and isinstance(old, list):
        return old == new
    return np.array_equal(old, new)
