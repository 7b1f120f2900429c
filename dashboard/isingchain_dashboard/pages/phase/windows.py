"""The part of a plane that a diagram shows: typed, zoomed, or fitted round the jumps."""

import math

import numpy as np

from isingchain import IsingError

from ...plots.phases.diagrams import ISOLATED, LATENT, Shapes, special_points
from ...plots.style.axes import Span, padded
from ...settings.combined import Settings, Values
from ...ui.text import typed_numbers
from .planes import Plane, Point, Window, holds

RANGES = ("diagram_x_range", "diagram_y_range")
Ranges = tuple[Span | None, Span | None]  # None leaves an axis to the page

_FARTHEST = 100.0
_NARROWEST = 1e-5
_COLDEST_TOP = 0.005  # of a range of temperatures
_LEAST_SHARE = 0.06  # of the whole window, that a zoom on the jumps keeps


def typed_ranges(settings: Settings, plane: Plane) -> Ranges:
    """Read the ranges that the user has chosen."""
    x, y = (
        _read(getattr(settings, setting), name, symbol)
        for setting, name, symbol in zip(RANGES, plane.names, plane.symbols, strict=True)
    )
    return x, y


def with_ranges(window: Window, ranges: Ranges) -> Window:
    """Replace the spans of a window by those of the `ranges` that are given."""
    return ranges[0] or window[0], ranges[1] or window[1]


def settings_for(window: Window, plane: Plane) -> Values:
    """The settings that show this window, or the nearest that can be shown."""
    spans = [_rounded(_allowed(span, name)) for span, name in zip(window, plane.names, strict=True)]
    texts = [f"{low:z.10g}, {high:z.10g}" for low, high in spans]
    return dict(zip(RANGES, texts, strict=True)) | {"zoomed": False}


def magnified(window: Window, factor: float, point: Point | None) -> Window:
    """Zoom in by a factor, or out if it is below 1. A `point` in the window becomes the middle."""
    middle = point if point and holds(window, point) else np.mean(window, axis=1)
    x, y = (
        (centre - (high - low) / factor / 2, centre + (high - low) / factor / 2)
        for centre, (low, high) in zip(middle, window, strict=True)
    )
    return x, y


def round_the_jumps(shapes: Shapes, whole: Window) -> Window | None:
    """The part of a window that holds its first-order lines and special points, if it has any."""
    kinds = ("first order", f"{ISOLATED}first order", LATENT)
    lines = [line for kind in kinds for line in shapes.get(kind, ())]
    if not lines:
        return None
    points = [[[x], [y]] for _, x, y in special_points(shapes)]
    spans = []
    for values, (low, high) in zip(np.hstack([*lines, *points]), whole, strict=True):
        start, end = _rounded(padded(values, share=0.15, least=_LEAST_SHARE * (high - low)))
        spans.append((max(start, low), min(end, high)))
    return spans[0], spans[1]


def decimals_for(span: Span) -> int:
    """How many decimals tell apart the pixels along a span."""
    return 3 - math.floor(math.log10(span[1] - span[0]))


def _read(text: str, name: str, symbol: str) -> Span | None:
    subject = f"The range of {symbol}".replace("_{MF}", "_MF")
    ends = typed_numbers(text, subject)
    if not ends:
        return None
    if len(ends) != 2:
        raise IsingError(f"{subject} takes two numbers, as in 0.1, 0.5; or leave it empty.")
    if not all(abs(end) <= _FARTHEST for end in ends):
        raise IsingError(f"{subject} must lie between −{_FARTHEST:g} and {_FARTHEST:g}.")
    low, high = sorted(ends)
    if high - low < _NARROWEST / 2:
        raise IsingError(f"{subject} must be at least {_NARROWEST:.5f} wide.")
    if name == "temperature" and (low < 0 or high < _COLDEST_TOP):
        raise IsingError(f"{subject} must start at 0 or above, and reach {_COLDEST_TOP}.")
    return low, high


def _allowed(span: Span, name: str) -> Span:
    """Move and widen a span as far as the limits of `_read` demand."""
    width = min(max(span[1] - span[0], _NARROWEST), _FARTHEST)
    lowest = max(0, _COLDEST_TOP - width) if name == "temperature" else -_FARTHEST
    low = min(max((span[0] + span[1] - width) / 2, lowest), _FARTHEST - width)
    return low, low + width


def _rounded(span: Span) -> Span:
    """Round both ends to a hundredth of the span or finer, so that a link stays short."""
    decimals = decimals_for(span) - 1
    return round(span[0], decimals), round(span[1], decimals)
