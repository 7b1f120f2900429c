"""A card that draws any `Chart`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import models

from ... import assets
from ...session import Session
from ...ui import palette
from ...ui.couplings_plot import PatternAxis
from ...ui.plot import Plot, Span, padded
from ...ui.text import markdown
from .charts import SYMBOLS, Chart, Series

_ROUNDING = 1e-9  # smaller values would waste most of a logarithmic axis
_HUGE = 100
_LINE_SYMBOLS = {"solid": "━", "dashed": "╍", "dotted": "┅"}
_COLOUR = {"field": "colour"}
_HOVER = [("", "@series"), ("at", "@place"), ("value", "@value")]


class ChartCard(Plot):
    """A value off the axis is an arrow at its edge, and a place with no answer is a cross."""

    def __init__(self, session: Session, by_pattern: bool = False, **card: Any) -> None:
        super().__init__(session, "Result", "", "", help=_help("reconstruct-data"), **card)
        self.chart = Chart(self.title)
        self._patterns = PatternAxis(self) if by_pattern else None
        self._logarithmic = {"x": False, "y": False}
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
        rows = _Rows(chart, self.fitted("y"), self.type_size())
        for layer, found in (
            (self._bars, rows.bars),
            (self._lines, rows.lines),
            (self._errors, rows.errors),
            (self._points, rows.points),
            (self._marks, rows.marks),
        ):
            self.fill(
                layer, **{name: [row[name] for row in found] for name in next(iter(found), ())}
            )
        shown = [_key_entry(series) for series in chart.series if series.in_key and len(series.x)]
        self.key = [*shown, *chart.key, *((s, palette.INK, text) for s, text in rows.key.items())]

    def _set_axes(self, chart: Chart) -> None:
        self.label(chart.x_label, chart.y_label)
        self._set_scale("y", chart.log_y)
        self._zero.visible = not chart.log_y
        # An axis holds still in a drag, unless the data would leave it.
        (low, high), (shown_low, shown_high) = _y_span(chart), self.fitted("y")
        self.fit(y=(low, high), at_once=low < shown_low or high > shown_high)
        if self._patterns:
            self._patterns.show(list(chart.labels))
            return
        self._set_scale("x", chart.log_x)
        x = chart.x_span or np.concatenate([series.x for series in chart.series])
        span = 10 ** np.array(padded(np.log10(x), 0.04, 0.5)) if chart.log_x else padded(x, 0.04)
        self.fit(x=(span[0], span[1]), at_once=True)
        if not chart.log_x:
            self.figure.xaxis.ticker.min_interval = int(chart.whole_x)

    def _set_scale(self, axis: str, log: bool) -> None:
        if log != self._logarithmic[axis]:
            self._logarithmic[axis] = log
            self._fitted.pop(
                f"{axis}_range", None
            )  # a zoom on one scale means nothing on the other
            kind = "Log" if log else "Basic"
            setattr(
                self.figure, f"{axis}_scale", (models.LogScale if log else models.LinearScale)()
            )
            ticker = getattr(models, f"{kind}Ticker")(desired_num_ticks=5)
            formatter = getattr(models, f"{kind}TickFormatter")()
            getattr(self.figure, f"{axis}axis")[0].update(ticker=ticker, formatter=formatter)

    def _columns(self) -> dict[str, Sequence[Any]]:
        chart = self.chart
        rows = [
            (_plain(series.label), chart.names[x] if chart.names else x, y, error)
            for series in chart.series
            for x, y, error in zip(series.x, series.y, _errors(series), strict=True)
        ]
        headings = ("series", chart.x_label or "pattern", chart.y_label, "error bar")
        return dict(zip(headings, zip(*rows, strict=True), strict=False))


class _Rows:
    """The rows of each layer, for a y axis that spans `span`."""

    def __init__(self, chart: Chart, span: Span, line_height: int) -> None:
        self.bars: list[dict[str, Any]] = []
        self.lines: list[dict[str, Any]] = []
        self.errors: list[dict[str, Any]] = []
        self.points: list[dict[str, Any]] = []
        self.marks: list[dict[str, Any]] = []
        self.key: dict[str, str] = {}
        self._chart, (self._low, self._high) = chart, span
        self._line_height = line_height
        for series in chart.series:
            self._add(series)

    def _add(self, series: Series) -> None:
        chart = self._chart
        x, values = np.asarray(series.x) + series.shift, np.asarray(series.y, dtype=float)
        heights = np.abs(values) if chart.log_y else values
        if series.dash:
            drawable = np.isfinite(heights) & (heights > _ROUNDING if chart.log_y else True)
            ys = np.where(drawable, heights, np.nan)
            self.lines.append({"xs": x, "ys": ys, "colour": series.colour, "dash": series.dash})
        for at, across, value, y, error in zip(
            series.x, x.tolist(), values, heights.tolist(), _errors(series), strict=True
        ):
            row = {
                "x": across,
                "y": y,
                "colour": series.colour,
                "series": _plain(series.label),
                "place": chart.names[at] if chart.names else f"{at:,.6g}",
                "value": f"{value:.5g}" + (f" ± {error:.2g}" if error > 0 else ""),
            }
            if series.bars:
                if y > self._low or not chart.log_y:
                    self.bars.append(row | {"bottom": self._low if chart.log_y else 0})
            elif math.isnan(y):
                self._mark(row, "✕", chart.no_answer)
            elif math.isinf(y):
                self._mark(row, "+∞" if value > 0 else "−∞", "diverges")
            elif series.marker:
                self._point(series, row, error)

    def _point(self, series: Series, row: dict[str, Any], error: float) -> None:
        y = row["y"]
        if error > 0 and y + error > self._low:
            bottom = max(y - error, self._low)
            self.errors.append(
                {"x": row["x"], "y0": bottom, "y1": y + error, "colour": row["colour"]}
            )
        if y > self._high:
            if not (series.dash and np.nanmin(series.y) < self._high):  # else its line shows it
                self._mark(row, "↑", "above the axis")
        elif y < self._low:
            self._mark(
                row, "↓", "zero, or below the axis" if self._chart.log_y else "below the axis"
            )
        else:
            fill = palette.PAPER if series.hollow else series.colour
            size = (8 if len(series.x) < 65 else 5) * (
                1 if series.marker in ("circle", "square") else 1.3
            )
            self.points.append(row | {"marker": series.marker, "fill": fill, "size": size})

    def _mark(self, row: dict[str, Any], text: str, meaning: str) -> None:
        """Marks at one place pile up from the edge."""
        edge, inward = (self._low, -1) if text in ("↓", "−∞") else (self._high, 1)
        before = sum(mark["x"] == row["x"] and mark["y"] == edge for mark in self.marks)
        offset = inward * (before + 0.6) * self._line_height
        self.marks.append(row | {"y": edge, "text": text, "offset": offset})
        self.key[text] = meaning


def _y_span(chart: Chart) -> Span:
    values = np.concatenate([np.asarray(series.y, dtype=float) for series in chart.series])
    errors = np.nan_to_num(np.concatenate([_errors(series) for series in chart.series]), posinf=0)
    values, errors = values[np.isfinite(values)], errors[np.isfinite(values)]
    if not chart.log_y:
        if chart.y_limits:
            return padded(np.clip(values, *chart.y_limits), least=0.02)
        return padded([0, *(values - errors), *(values + errors)], least=0.02)
    # Neither a zero nor a value lost in its own error may stretch the axis.
    sizes = np.maximum(np.abs(values), errors / 10)
    shown = sizes > _ROUNDING
    ends = [sizes[shown].min(), (sizes + errors).max()] if shown.any() else [_ROUNDING, 1e-5]
    low, high = padded(np.log10(np.minimum(ends, _HUGE)), least=1.2)
    return 10**low, 10**high


def _help(name: str) -> str:
    return assets.text(f"help/{name}.md")


def _errors(series: Series) -> np.ndarray:
    return np.full(len(series.x), np.nan) if series.errors is None else np.asarray(series.errors)


def _key_entry(series: Series) -> tuple[str, str, str]:
    if series.marker:
        return SYMBOLS[series.marker][series.hollow], series.colour, series.label
    return "▮" if series.bars else _LINE_SYMBOLS[series.dash or ""], series.colour, series.label


def _plain(label: str) -> str:
    return label.replace("_{", "_").replace("}", "") if "_{" in label else label
