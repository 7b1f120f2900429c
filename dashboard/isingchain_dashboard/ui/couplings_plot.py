"""Couplings by spin pattern: true ones as bars, inferred ones as points with errors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import FixedTicker, NoOverlap

from . import palette
from .plot import Plot, rounded_up
from .session import Session

INTERVAL = 1.96  # standard errors in half of a 95% interval
_TRUE_HOVER = [("coupling", "@name"), ("true", "@top{0.0000}")]
_FOUND_HOVER = [("coupling", "@name"), ("inferred", "@y{0.0000}"), ("error", "@error")]


class PatternAxis:
    """Labels the places 0, 1, ... of a plot's x axis, turning the labels when they would collide.

    A label is a spin pattern and a name, on two lines.
    """

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._labels: Sequence[str] = ()
        self._axis = plot.figure.xaxis[0]
        self._axis.update(
            ticker=FixedTicker(ticks=[]),
            major_label_text_line_height=1.0,
            major_label_policy=NoOverlap(min_distance=0),
        )
        plot.figure.xgrid.visible = False
        plot.figure.on_change("inner_width", lambda attr, old, new: self._turn())

    def show(self, labels: Sequence[str]) -> None:
        if labels != self._labels:
            self._labels = labels
            self._axis.ticker.ticks = list(range(len(labels)))
            self._axis.major_label_overrides = dict(enumerate(labels))
            self._plot.fit(x=(-0.6, len(labels) - 0.4), at_once=True)
            self._turn()

    def _turn(self) -> None:
        width = self._plot.figure.properties_with_values(include_defaults=False).get("inner_width")
        lines = [line for label in self._labels for line in label.split("\n")]
        ems = max((len(line) * (0.9 if "●" in line else 0.56) for line in lines), default=0)
        needed = (ems + 0.3) * self._plot.type_size() * len(self._labels)
        turned = needed > (width or 950)
        self._axis.major_label_orientation = "vertical" if turned else "horizontal"
        self._axis.major_label_text_font_size = f"{11 if turned else self._plot.type_size()}px"


class CouplingsPlot(Plot):
    def __init__(self, session: Session, title: str, y_label: str, **options: Any) -> None:
        super().__init__(session, title, "", y_label, **options)
        self.patterns = PatternAxis(self)
        self.figure.yaxis.ticker.desired_num_ticks = 5
        self.figure.hspan(y=[0], line_color=palette.MUTED)
        bar = {"line_color": palette.TRUE, "fill_color": palette.TRUE, "fill_alpha": 0.3}
        self._bars = self.add("vbar", "true", _TRUE_HOVER, x="x", top="top", width=0.56, **bar)
        found = palette.RECONSTRUCTED
        self._errors = self.add(
            "segment", x0="x", x1="x", y0="y0", y1="y1", color=found, line_width=2
        )
        self._points = self.add("scatter", "inferred", _FOUND_HOVER, size=10, color=found)
        self._marks = self.add(
            "text",
            text={"field": "text"},
            text_color=found,
            text_font_style="bold",
            text_align="center",
            text_baseline="bottom",
        )

    def show(
        self,
        labels: Sequence[str],
        true: Sequence[float] | None,
        values: Sequence[float],
        errors: Sequence[float],
    ) -> None:
        """`values` may stop short of `labels`. ±inf and nan are marked, not drawn as points."""
        self.patterns.show(labels)
        names = [label.replace("\n", " ") for label in labels]
        self.fill(
            self._bars,
            x=list(range(len(true or []))),
            top=list(true or []),
            name=names[: len(true or [])],
        )
        y, error = np.asarray(values, dtype=float), np.asarray(errors, dtype=float)
        finite = np.isfinite(y) & np.isfinite(error)
        x, lost = np.flatnonzero(finite), np.flatnonzero(~finite)
        marks = [{np.inf: "+∞", -np.inf: "−∞"}.get(value, "?") for value in y[lost]]
        self.fill(self._marks, x=lost.tolist(), y=[0] * len(lost), text=marks)
        y, error = y[finite], error[finite]
        self.fill(self._points, x=x, y=y, error=error, name=[names[k] for k in x])
        sizes = np.abs([*(true or []), *y, 0.1])
        reach = rounded_up(
            1.1 * max(sizes.max(), min((np.abs(y) + error).max(initial=0), 2 * sizes.max()))
        )
        drawn = error > 1e-4 * reach  # a shorter bar is hidden by its point
        self.fill(self._errors, x=x[drawn], y0=(y - error)[drawn], y1=(y + error)[drawn])
        self.fit(y=(-reach, reach), at_once=sizes.max() > self.fitted("y")[1])
