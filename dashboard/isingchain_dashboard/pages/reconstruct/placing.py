"""Where each value of a chart is drawn, also those that are off the axis or have no answer."""

import math
from typing import Any

import numpy as np

from ...ui import palette
from ...ui.plot import Span, padded
from .charts import Chart, Series

_ROUNDING = 1e-9  # smaller values would waste most of a logarithmic axis
_HUGE = 100
_DASHES = {"solid": [], "dashed": [7, 5], "dotted": [2, 4]}


class Rows:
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
            self.lines.append(
                {"xs": x, "ys": ys, "colour": series.colour, "dash": _DASHES[series.dash]}
            )
        for at, across, value, y, error in zip(
            series.x, x.tolist(), values, heights.tolist(), errors_of(series), strict=True
        ):
            row = {
                "x": across,
                "y": y,
                "colour": series.colour,
                "series": plain(series.label),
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


def y_span(chart: Chart) -> Span:
    values = np.concatenate([np.asarray(series.y, dtype=float) for series in chart.series])
    errors = np.nan_to_num(np.concatenate([errors_of(series) for series in chart.series]), posinf=0)
    finite = np.isfinite(values)
    values, errors = values[finite], errors[finite]
    if chart.log_y:
        # Neither a zero nor a value lost in its own error may stretch the axis.
        sizes = np.maximum(np.abs(values), errors / 10)
        shown = sizes > _ROUNDING
        ends = [sizes[shown].min(), (sizes + errors).max()] if shown.any() else [_ROUNDING, 1e-5]
        low, high = padded(np.log10(np.minimum(ends, _HUGE)), least=1.2)
    elif chart.y_limits:
        low, high = padded(np.clip(values, *chart.y_limits), least=0.02)
    else:
        low, high = padded([0, *(values - errors), *(values + errors)], least=0.02)
    if not finite.all():
        high += 0.2 * (high - low)  # the crosses must not pass for values
    return (10**low, 10**high) if chart.log_y else (low, high)


def columns_of(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}


def errors_of(series: Series) -> np.ndarray:
    return np.full(len(series.x), np.nan) if series.errors is None else np.asarray(series.errors)


def plain(label: str) -> str:
    return label.replace("_{", "_").replace("}", "") if "_{" in label else label
