"""A card around a Bokeh figure, whose data sources change in place."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh.core.property.validation import validate
from bokeh.models import (
    BoxZoomTool,
    ColumnDataSource,
    GlyphRenderer,
    HoverTool,
    NoOverlap,
    Range1d,
    WheelZoomTool,
    glyphs,
)
from bokeh.plotting import figure
from panel.viewable import Viewable

from isingchain import IsingError

from . import export, palette
from .card import Card
from .session import Session

Span = tuple[float, float]
Columns = Mapping[str, Iterable[Any]]

_LOOKS = ("colour", "marker", "dash", "size")  # columns that are no data
_FONT = "system-ui, sans-serif"
_COORDINATES = ("x", "y", "xs", "ys", "x0", "x1", "y0", "y1", "left", "right", "top", "bottom")


class Plot(Card):
    """Draw each layer once with `add`, then move it with `fill`. The rest is Bokeh's `figure`.

    With `on_point`, clicks and drags are reported in the units of the axes; otherwise a drag
    zooms. `others` are further views, for `shown`. The CSV file holds the visible layers that
    have a name, unless `table` is set to a function that gives its columns.
    """

    def __init__(
        self,
        session: Session,
        title: str,
        x_label: str,
        y_label: str,
        *,
        x_range: Any = (0, 1),
        y_range: Any = (0, 1),
        on_point: Callable[[float, float], None] | None = None,
        others: Sequence[Viewable] = (),
        figure_options: Mapping[str, Any] | None = None,
        **card: Any,
    ) -> None:
        wheel = WheelZoomTool(modifiers={"ctrl": True})
        drawing = figure(
            x_range=x_range,
            y_range=y_range,
            x_axis_label=x_label,
            y_axis_label=y_label,
            tools=[wheel] if on_point else [wheel, BoxZoomTool()],
            active_scroll=wheel,
            toolbar_location=None,
            context_menu=None,
            sizing_mode="stretch_both",
            background_fill_color=None,
            border_fill_color=None,
            outline_line_color=None,
            min_border_top=8,
            min_border_right=14,
            lod_threshold=None,
            **(figure_options or {}),
        )
        pane = pn.pane.Bokeh(drawing, margin=0, autodispatch=True)
        super().__init__(session, title, pane, *others, drawn=True, pointing=bool(on_point), **card)
        self.figure = drawing
        self._x_axis, self._y_axis = drawing.xaxis[0], drawing.yaxis[0]
        self._x_axis.major_label_policy = NoOverlap(min_distance=6)
        self.table: Callable[[], Columns] = self._named_layers
        self._on_point = on_point
        self._fitted: dict[str, Span] = {}
        self._wanted: dict[str, Span] = {}
        self._text_layers: list[GlyphRenderer] = []
        self.restyle()
        session.settings.param.watch(self.restyle, "projector")
        session.param.watch(self._refit, "dragging")

    def add(
        self, glyph: str, name: str | None = None, hover: Any = None, **properties: Any
    ) -> GlyphRenderer:
        """An empty layer of a kind such as "line" or "scatter".

        Its columns are x and y (xs and ys for many lines), or the coordinates named here. Any
        other property can name a column as `{"field": "colour"}`. `hover` takes Bokeh tooltips.
        """
        if not properties.keys() & set(_COORDINATES):
            many = glyph in ("multi_line", "patches")
            properties |= {"xs": "xs", "ys": "ys"} if many else {"x": "x", "y": "y"}
        columns = [v for k, v in properties.items() if k in _COORDINATES and isinstance(v, str)]
        columns += [v["field"] for v in properties.values() if isinstance(v, dict) and "field" in v]
        layer = _layer(glyph, ColumnDataSource({column: [] for column in columns}), properties)
        layer.name = name
        self.figure.renderers.append(layer)
        if hover:
            self.figure.add_tools(HoverTool(renderers=[layer], tooltips=hover))
        if glyph == "text":
            self._text_layers.append(layer)
            self._size_text(layer)
        return layer

    @staticmethod
    def fill(layer: GlyphRenderer, **columns: Any) -> None:
        """Replaces a layer's data; with no columns, empties it. Unchanged data is not sent."""
        source = layer.data_source
        columns = columns or {name: [] for name in source.data}
        # Every array is two more websocket frames; a short one is cheaper as a list.
        columns = {
            name: column.tolist() if isinstance(column, np.ndarray) and column.size < 20 else column
            for name, column in columns.items()
        }
        if source.data.keys() == columns.keys() and all(
            _same(source.data[name], column) for name, column in columns.items()
        ):
            return
        with validate(False):
            source.data = columns

    def fit(self, *, x: Span | None = None, y: Span | None = None, at_once: bool = False) -> None:
        """Sets the axes, unless the user has zoomed. Without `at_once`, waits for a drag to end."""
        for axis, span in (("x_range", x), ("y_range", y)):
            if span is not None and all(map(math.isfinite, span)) and span[0] != span[1]:
                self._wanted[axis] = (float(span[0]), float(span[1]))
                if at_once or not self._session.dragging or axis not in self._fitted:
                    self._set_range(axis)

    def fitted(self, axis: str) -> Span:
        """The span that `fit` last gave to axis "x" or "y", whatever the zoom."""
        return self._fitted.get(f"{axis}_range", (0.0, 0.0))

    def label(self, x: str, y: str) -> None:
        """Names the axes. An axis that now shows another quantity forgets its zoom."""
        for axis, drawn, text in (("x_range", self._x_axis, x), ("y_range", self._y_axis, y)):
            if drawn.axis_label != text:
                drawn.axis_label = text
                self._fitted.pop(axis, None)

    def restyle(self, *_: object) -> None:
        """Gives the axes and text layers their type. Call it after adding an axis."""
        size = self.type_size()
        self.figure.grid.grid_line_color = palette.GRID
        for axis in self.figure.axis:
            axis.update(
                axis_label_text_font=_FONT,
                axis_label_text_font_size=f"{size + 1}px",
                axis_label_text_font_style="normal",
                axis_label_text_color=palette.INK,
                axis_label_standoff=4,
                major_label_text_font=_FONT,
                major_label_text_font_size=f"{size}px",
                major_label_text_color=palette.INK,
                axis_line_color=palette.MUTED,
                major_tick_line_color=palette.MUTED,
                major_tick_in=0,
                minor_tick_line_color=None,
            )
        for layer in self._text_layers:
            self._size_text(layer)

    def receive(self, request: dict[str, Any]) -> None:
        if "point" in request and self._on_point:
            self._on_point(*map(float, request["point"]))
        if self.notice and request.keys() & {"csv", "refuse"}:
            raise IsingError(f"There is nothing to save. {self.notice}")
        if "csv" in request:
            self._session.download(f"{self.file_name}.csv", export.csv_text(self.table()))

    def type_size(self) -> int:
        return 17 if self._session.settings.projector else 13

    def _size_text(self, layer: GlyphRenderer) -> None:
        layer.glyph.update(text_font={"value": _FONT}, text_font_size=f"{self.type_size()}px")

    def _refit(self, *_: object) -> None:
        if not self._session.dragging:
            for axis in self._wanted:
                self._set_range(axis)

    def _set_range(self, axis: str) -> None:
        bounds: Range1d = getattr(self.figure, axis)
        span, before = self._wanted[axis], self._fitted.get(axis)
        if span != before:
            if before is None or np.allclose((bounds.start, bounds.end), before, 1e-9, 0):
                bounds.update(start=span[0], end=span[1])
            bounds.update(reset_start=span[0], reset_end=span[1])
            self._fitted[axis] = span

    def _named_layers(self) -> Columns:
        across, up = self._x_axis.axis_label, self._y_axis.axis_label
        headings: dict[Any, Any] = {
            "x": across or "x",
            "y": up or "y",
            "xs": across or "x",
            "ys": up or "y",
        }
        rows: list[dict[Any, Any]] = []
        for layer in self.figure.renderers:
            if not (layer.name and layer.visible):
                continue
            data = layer.data_source.data
            for values in zip(*data.values(), strict=True):
                row = dict(zip(data, values, strict=True))
                points = [row]
                if "xs" in row:  # many lines: a row a point, and an empty point after each line
                    pairs = [*zip(row["xs"], row["ys"], strict=True), (None, None)]
                    points = [row | {"xs": x, "ys": y} for x, y in pairs]
                rows += [
                    {"series": layer.name}
                    | {headings.get(k, k): v for k, v in point.items() if k not in _LOOKS}
                    for point in points
                ]
        names = dict.fromkeys(name for row in rows for name in row)
        return {name: [row.get(name) for row in rows] for name in names}


def _layer(kind: str, source: ColumnDataSource, properties: dict[str, Any]) -> GlyphRenderer:
    """As Bokeh's `figure.line` and the like, less the glyphs for selected and muted data.

    Nothing here is selected or muted, and making those would triple the cost of a layer.
    """
    glyph = next(cls for name, cls in vars(glyphs).items() if name.lower() == kind.replace("_", ""))
    known = glyph.properties()
    shared = {trait: properties.pop(trait) for trait in ("color", "alpha") if trait in properties}
    for part in ("line", "fill", "text"):
        for trait, value in ({"color": palette.INK} | shared).items():
            if f"{part}_{trait}" in known:
                properties.setdefault(f"{part}_{trait}", value)
    placing = {name: properties.pop(name) for name in list(properties) if name not in known}
    unused = dict.fromkeys(("selection_glyph", "nonselection_glyph", "muted_glyph"))
    return GlyphRenderer(data_source=source, glyph=glyph(**properties), **unused, **placing)


def padded(values: Any, share: float = 0.08, least: float = 1e-3) -> Span:
    """A span that holds the finite values with a margin, and is at least `least` long."""
    finite = np.asarray(values, dtype=float)
    finite = finite[np.isfinite(finite)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 1.0)
    margin = max(share * (high - low), (least - (high - low)) / 2)
    return float(low - margin), float(high + margin)


def rounded_up(size: float) -> float:
    """The next round number, so that an axis changes seldom."""
    power = 10.0 ** math.floor(math.log10(size))
    return power * next(step for step in (1, 1.5, 2, 3, 4, 5, 7.5, 10) if step * power >= size)


def _same(old: Any, new: Any) -> bool:
    if len(old) != len(new):
        return False
    if len(new) and isinstance(new, list) and isinstance(new[0], np.ndarray):
        return all(map(_same, old, new))
    try:
        return (
            old == new if type(new) is list and isinstance(old, list) else np.array_equal(old, new)
        )
    except ValueError:
        return False
