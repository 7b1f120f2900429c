"""The quantities that many plots share, and spans and ticks for an axis."""

import math
from functools import cache
from typing import Any

import holoviews as hv
import numpy as np

from .text import plain, scientific, visible_length

Span = tuple[float, float]
Ticks = list[tuple[float, str]]

M = hv.Dimension("m", label="magnetisation m")
G = hv.Dimension("g", label="correlation g")
S = hv.Dimension("s", label="entropy s")
DISTANCE = hv.Dimension("r", label="distance r", step=1)
TURNED_SIZE = 11  # pixels, of labels that are turned
M_SPAN = (-1.04, 1.04)
UNIT_TICKS = [-1, -0.5, 0, 0.5, 1]
# For a picture, whose coordinates mean nothing.
ACROSS, UP = hv.Dimension("across"), hv.Dimension("up")
NO_AXES: dict[str, Any] = {"xaxis": None, "yaxis": None, "show_grid": False}


@cache
def energy_axis(name: str, per: str = "") -> hv.Dimension:
    """Make the axis of "temperature", "energy" or "h". `per` is its unit, as in "/J"."""
    label = {"temperature": "temperature T", "energy": "energy e", "h": "field h"}[name]
    return hv.Dimension(name, label=label + per)


def padded(values: Any, share: float = 0.08, least: float = 1e-3) -> Span:
    """Find a span that holds the finite values, and is at least `least` long.

    The margin at each end is a `share` of the distance between the lowest and the highest.
    """
    finite = np.asarray(values, dtype=float)
    finite = finite[np.isfinite(finite)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 1.0)
    margin = max(share * (high - low), (least - (high - low)) / 2)
    return float(low - margin), float(high + margin)


def rounded_up(size: float) -> float:
    """Round a positive size up to a round number, so that an axis changes seldom."""
    power = 10.0 ** math.floor(math.log10(size))
    return power * next(step for step in (1, 1.5, 2, 3, 4, 5, 7.5, 10) if step * power >= size)


def log_ticks(span: Span) -> Ticks:
    """Choose the ticks of a logarithmic axis, labelled as 10⁻² and 3×10⁻².

    Bokeh's own turn linear on an axis of less than two decades.
    """
    low, high = np.log10(span)
    powers = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / 6))
    steps = (1,) if high - low > 2.5 else (1, 3)
    places = [step * 10.0**power for power in powers for step in steps]
    inside = [place for place in places if span[0] <= place <= span[1]]
    return [(at, _log_label(at)) for at in inside]


def _log_label(value: float) -> str:
    short = scientific(value).replace("1.0×", "").replace(".0", "")
    return f"{value:g}" if 1 <= value < 100 else short


def whole_ticks(low: float, high: float) -> list[int]:
    """Choose up to nine evenly spaced whole numbers as ticks."""
    power = 10 ** max(math.floor(math.log10((high - low) / 8)), 0)
    step = next(power * k for k in (1, 2, 5, 10) if 8 * power * k >= high - low)
    return list(range(math.ceil(low / step) * step, math.floor(high) + 1, step))


def is_labelled(ticks: Any) -> bool:
    """Tell whether ticks are pairs of a place and a label, and not bare places or a count."""
    return isinstance(ticks, list) and bool(ticks) and isinstance(ticks[0], tuple)


def fitted_labels(ticks: Ticks, width: float, type_size: float) -> tuple[Ticks, bool]:
    """Fit labelled ticks to an axis of `width` pixels. Return them, and whether they are turned.

    Turned labels that are still too many keep only their first line.
    """
    lines = [line for _, label in ticks for line in plain(label).split("\n")]
    widest = max(map(_width_in_ems, lines), default=0)
    turned = (widest + 0.3) * type_size * len(ticks) > width
    if turned and 2.4 * TURNED_SIZE * len(ticks) > width:
        ticks = [(place, label.partition("\n")[0]) for place, label in ticks]
    return ticks, turned


def _width_in_ems(line: str) -> float:
    """Estimate the width of a line of text. The dots of a pattern are wider than letters."""
    return visible_length(line) * (0.9 if "●" in line else 0.56)
