"""A card that draws any `Chart`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import models

from ... import assets
from ...ui import palette
from ...ui.couplings_plot import PatternAxis
from ...ui.plot import Plot, Span, padded
from ...ui.session import Session
from ...ui.text import markdown
from .charts import SYMBOLS, Chart, Series
from .placing import Rows, columns_of, errors_of, plain, y_span

_LINE_SYMBOLS = {"solid": "━", "dashed": "╍", "dotted": "┅"}
_COLOUR = {"field": "colour"}
_POWER = assets.text("ui/power-tick.js")
_HOVER = [("", "@series"), ("at", "@place"), ("value", "@value")]


class ChartCard(Plot):
    """A value off the axis is an arrow at its edge, and a place with no answer is a cross."""

    def __init__(self, session: Session, by_pattern: bool = False, **card: Any) -> None:
        super().__init__(session, "Result", "", "", help=_help("reconstruct-data"), **card)
        self.chart = Chart(self.title)
        self._patterns = PatternAxis(self) if by_pattern else None
        self._logarithmic = {"x": False, "y": False}
        self.figure.yaxis.major_label_policy = models.NoOverlap(min_distance=0)
        self._zero = self.figure.hspan(y=[0], line_color=palette.MUTED)
        bars = {"bottom": "bottom", "top": "y", "width": 0.7, "fill_alpha": 0.3}
        self._bars = self.add("vbar", "bars", _HOVER, x="x", color=_COLOUR, **bars)
        self._lines = self.add(
            "multi_line", "lines", color=_COLOUR, line_dash={"field": "dash"}, line_width=2
        )
        self._errors = self.add(
            "segment", x0="x", x1="x", y0="y0", y1="y1", color=_COLOUR, line_width=2
        )
        self._points = self.add(
            "scatter",
            "points",
            _HOVER,
            line_color=_COLOUR,
            line_width=1.5,
            fill_color={"field": "fill"},
            marker={"field": "marker"},
            size={"field": "size"},
        )
        self._marks = self.add(
            "text",
            "marks",
            text={"field": "text"},
            y_offset={"field": "offset"},
            text_color=_COLOUR,
            text_font_style="bold",
            text_align="center",
            text_baseline="middle",
        )
        self.table = self._columns

    def show(self, chart: Chart) -> None:
        self.chart = chart
        self.param.update(
            title=chart.title,
            help=markdown(_help(chart.help)) if chart.help else self.help,
            caption=chart.caption,
            description=chart.description,
            notice=chart.notice,
        )
        if chart.notice:
            return
        if chart.scale and getattr(self._session.settings, chart.scale) == "log":
            chart = replace(chart, log_y=True, y_label=f"|{chart.y_label}|")
        self._set_axes(chart)
        rows = Rows(chart, self.fitted("y"), self.type_size())
        for layer, found in (
            (self._bars, rows.bars),
            (self._lines, rows.lines),
            (self._errors, rows.errors),
            (self._points, rows.points),
            (self._marks, rows.marks),
        ):
            self.fill(layer, **columns_of(found))
        shown = [_key_entry(series) for series in chart.series if series.in_key and len(series.x)]
        self.key = [*shown, *chart.key, *((s, palette.INK, text) for s, text in rows.key.items())]

    def _set_axes(self, chart: Chart) -> None:
        self.label(chart.x_label, chart.y_label)
        self._set_scale("y", chart.log_y)
        self._zero.visible = not chart.log_y
        # An axis holds still in a drag, unless the data would leave it.
        (low, high), (shown_low, shown_high) = y_span(chart), self.fitted("y")
        self.fit(y=(low, high), at_once=low < shown_low or high > shown_high)
        if chart.log_y:
            _set_log_ticks(self.figure.yaxis[0], self.fitted("y"))
        if self._patterns:
            self._patterns.show(list(chart.labels))
            return
        self._set_scale("x", chart.log_x)
        x = chart.x_span or np.concatenate([series.x for series in chart.series])
        span = 10 ** np.array(padded(np.log10(x), 0.04, 0.5)) if chart.log_x else padded(x, 0.04)
        self.fit(x=(span[0], span[1]), at_once=True)
        if chart.log_x:
            _set_log_ticks(self.figure.xaxis[0], self.fitted("x"))
        else:
            self.figure.xaxis.ticker.min_interval = int(chart.whole_x)

    def _set_scale(self, axis: str, log: bool) -> None:
        if log != self._logarithmic[axis]:
            self._logarithmic[axis] = log
            self._fitted.pop(
                f"{axis}_range", None
            )  # a zoom on one scale means nothing on the other
            scale = models.LogScale() if log else models.LinearScale()
            setattr(self.figure, f"{axis}_scale", scale)
            ticker = models.FixedTicker() if log else models.BasicTicker(desired_num_ticks=5)
            formatter = (
                models.CustomJSTickFormatter(code=_POWER) if log else models.BasicTickFormatter()
            )
            getattr(self.figure, f"{axis}axis")[0].update(ticker=ticker, formatter=formatter)

    def _columns(self) -> dict[str, Sequence[Any]]:
        chart = self.chart
        rows = [
            (plain(series.label), chart.names[x] if chart.names else x, y, error)
            for series in chart.series
            for x, y, error in zip(series.x, series.y, errors_of(series), strict=True)
        ]
        headings = ("series", chart.x_label or "pattern", chart.y_label, "error bar")
        return dict(zip(headings, zip(*rows, strict=True), strict=False))


def _set_log_ticks(axis: models.Axis, span: Span) -> None:
    """Bokeh's own ticks turn linear on an axis of less than two decades."""
    low, high = np.log10(span)
    powers = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / 6))
    ticks = [
        step * 10.0**power for power in powers for step in ((1,) if high - low > 2.5 else (1, 3))
    ]
    axis.ticker.ticks = ticks


def _help(name: str) -> str:
    return assets.text(f"help/{name}.md")


def _key_entry(series: Series) -> tuple[str, str, str]:
    if series.marker:
        return SYMBOLS[series.marker][series.hollow], series.colour, series.label
    return "▮" if series.bars else _LINE_SYMBOLS[series.dash or ""], series.colour, series.label
