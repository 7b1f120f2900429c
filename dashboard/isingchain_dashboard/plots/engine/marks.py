"""Layers that many plots share."""

from typing import Any

import holoviews as hv
import numpy as np

from ..style import palette
from .layers import Layers, layer

INTERVAL = 1.96  # standard errors in half of a 95% interval
XY = ("x", "y")

ZERO: Layers = {layer(hv.HLines, "zero", color=palette.MUTED): ([0],)}
NOW = layer(hv.VLines, "now", color=palette.MUTED, level="underlay")


def dot(label: str = "state", **options: Any) -> hv.Element:
    """Make the layer that marks the state, or whatever else the user moves."""
    look = {"size": 16, "line_color": palette.PAPER, "line_width": 2, "hover": XY}
    return layer(hv.Scatter, label, label, color=palette.STATE, **look | options)


def error_bars(x: Any, low: Any, high: Any, colour: str, cap: float = 16, of: str = "") -> Layers:
    """Draw bars from `low` to `high` at each x, with caps that are `cap` pixels wide.

    Caps should be wider than the dots, so that the shortest bar shows. `of` tells apart the bars of
    series that have one colour.
    """
    bar = layer(hv.Segments, "error bars", of, color=colour, line_width=1.5)
    caps = layer(hv.Scatter, "caps", of, color=colour, line_width=1.5, marker="dash", size=cap)
    return {bar: (x, low, x, high), caps: (np.concatenate([x, x]), np.concatenate([low, high]))}
