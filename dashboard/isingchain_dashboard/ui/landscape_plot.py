"""The free energy f(m), with its stationary points marked by kind."""

from typing import Any

import numpy as np

from isingchain.phases.meanfield import KINDS, Branch, Landscape

from . import palette
from .plot import Plot, rounded_up
from .session import Session
from .text import number

KIND_KEY = [(palette.KIND_SYMBOL[kind], palette.KIND_COLOUR[kind], kind) for kind in KINDS]
_POINT_HOVER = [("", "@kind"), ("m", "@m{0.0000}"), ("f", "@f{0.0000}")]
_LEAST_HEIGHT = 0.01  # a flatter curve is drawn flat, not magnified into its rounding
_LABELS = ("magnetisation m", "f(m) − lowest f")


class LandscapePlot(Plot):
    """The curve is drawn above its lowest point, so that it stays in the frame during a drag."""

    def __init__(self, session: Session, title: str = "Free energy f(m)", **options: Any) -> None:
        super().__init__(session, title, *_LABELS, key=KIND_KEY, **options)
        hover = [("m", "@x{0.000}"), ("above lowest f", "@y{0.0000}")]
        self._curve = self.add("line", "curve", hover, color=palette.INK, line_width=2.2)
        self._points = self.add(
            "scatter",
            "stationary",
            _POINT_HOVER,
            size=15,
            marker={"field": "marker"},
            fill_color={"field": "colour"},
            line_color=palette.PAPER,
            level="annotation",
        )

    def show(self, landscape: Landscape, branches: list[Branch]) -> None:
        m, f = landscape.curve()
        lowest = min(branch.free_energy for branch in branches)
        heights = [branch.free_energy - lowest for branch in branches]
        self.label(*_LABELS)
        self.fill(self._curve, x=m.astype(np.float32), y=(f - lowest).astype(np.float32))
        self.mark(branches, [branch.m for branch in branches], heights)
        # A shallow barrier is the thing to see, so then the walls may leave the frame.
        whole = max(float(f.max() - lowest), _LEAST_HEIGHT)
        top = rounded_up(
            min(whole, max(3 * max(heights), whole / 6)) if len(heights) > 1 else whole
        )
        self.fit(x=(-1.04, 1.04), y=(-0.07 * top, 1.02 * top))

    def mark(self, branches: list[Branch], x: list[float], y: list[float]) -> None:
        kinds = [branch.kind for branch in branches]
        self.fill(
            self._points,
            x=x,
            y=y,
            m=[branch.m for branch in branches],
            f=[branch.free_energy for branch in branches],
            kind=kinds,
            marker=[palette.KIND_MARKER[kind] for kind in kinds],
            colour=[palette.KIND_COLOUR[kind] for kind in kinds],
        )
        listed = "; ".join(f"{branch.kind} at m = {number(branch.m)}" for branch in branches)
        self.description = f"The free energy is {listed}."
