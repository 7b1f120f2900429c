"""The frame of a plot of curves: the span of its y axis, and where their names fit."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..style.axes import Span, padded, rounded_up
from .variables import Quantity

_FIXED_SPANS = {"entropy": (-0.03, 0.73)}
_MOST_DECADES = 8
_FARTHEST = 30  # heights of the frame; a browser takes long to draw a line that goes further out
_FARTHEST_DASHED = 0.7  # from the frame's middle; the dashes outside it cost as much as those seen
_LARGEST = 1e37  # that single precision holds
_NAME_SIZE = np.array(
    [[0.105], [0.024]]
)  # half of a name's width and height, as shares of the frame
_SAMPLES = 48


class Line(NamedTuple):
    """A curve of one kind of state. A nan breaks it."""

    kind: str
    x: np.ndarray
    y: np.ndarray


class Frame(NamedTuple):
    """The spans of both axes, and whether each is logarithmic."""

    x: Span
    y: Span
    log_x: bool
    log_y: bool

    def shares(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Place points in the frame, as [x or y, point] from 0 to 1."""
        return np.array([_share(x, self.x, self.log_x), _share(y, self.y, self.log_y)])

    def holds(self, y: float) -> bool:
        """Tell whether a height is within the frame."""
        return self.y[0] <= y <= self.y[1]

    def x_at(self, share: float) -> float:
        """Give the x that lies this share of the way across."""
        return _value(share, self.x, self.log_x)

    def y_at(self, share: float) -> float:
        """Give the y that lies this share of the way up."""
        return _value(share, self.y, self.log_y)

    def pieces(self, line: Line) -> list[tuple[np.ndarray, np.ndarray]]:
        """Cut a line where it has no value, or lies far outside. Drop pieces that are not seen."""
        heights = _share(line.y, self.y, self.log_y)
        is_drawn = (np.abs(heights) < _FARTHEST) & (np.abs(line.y) < _LARGEST)
        if line.kind != "stable":
            is_drawn &= _touches_frame(heights)
        found = []
        for run in runs_of(is_drawn):
            is_seen = heights[run].max() >= 0 and heights[run].min() <= 1
            if is_seen and run.stop - run.start > 1:
                found.append((line.x[run], line.y[run]))
        return found


def _touches_frame(heights: np.ndarray) -> np.ndarray:
    """Whether each point of a line ends a segment that comes near the frame."""
    is_above, is_below = heights > 0.5 + _FARTHEST_DASHED, heights < 0.5 - _FARTHEST_DASHED
    is_near = ~(is_above[:-1] & is_above[1:] | is_below[:-1] & is_below[1:])
    return np.concatenate([is_near, [False]]) | np.concatenate([[False], is_near])


def runs_of(flags: np.ndarray) -> list[slice]:
    """Find each run of true values."""
    bounded = np.concatenate([[False], flags, [False]])
    ends = (bounded[1:] != bounded[:-1]).nonzero()[0].reshape(-1, 2)
    return [slice(start, stop) for start, stop in ends.tolist()]


def y_span(quantity: Quantity, curves: Sequence[Sequence[Line]], now: float, is_log: bool) -> Span:
    """Choose the y axis for the lines of several curves, with the present value `now` on it."""
    lines = [line for curve in curves for line in curve]
    if is_log:
        heights = np.concatenate([[now], *(line.y for line in lines if line.kind == "stable")])
        return _log_span(np.minimum(heights, quantity.largest))
    if quantity.name in _FIXED_SPANS:
        return _FIXED_SPANS[quantity.name]
    heights = np.concatenate([line.y for line in lines])
    if quantity.name in ("m", "g"):
        return (-1.08, 1.08) if (heights < -1e-6).any() else (-0.05, 1.05)
    if not quantity.unbounded:
        return padded(heights, 0.05, least=0.01)
    top = max(_top([line for line in curve if line.kind == "stable"]) for curve in curves)
    if top < now < 10 * top:
        top = now
    has_transition = sum(line.kind == "stable" for line in curves[0]) > 1
    headroom = 1.25 if has_transition else 1.05  # for the marks of a transition
    top = rounded_up(headroom * min(top, quantity.largest)) if top > 1e-9 else 1.0
    # 1/χ passes through 0 on its way to the unstable states.
    dips = quantity.name == "inverse_susceptibility" and (heights < -1e-3).any()
    return (-0.3 if dips else -0.04) * top, 1.02 * top


def _top(lines: Sequence[Line]) -> float:
    """The greatest height of a curve; or less, if it grows without bound and dwarfs the rest."""
    x, y = np.hstack([(line.x, line.y) for line in lines])
    is_finite = np.isfinite(y)
    if not is_finite.any():
        return 0.0
    diverges = np.isinf(y[1:-1]).any()
    order = np.argsort(x[is_finite], kind="stable")
    x, y = x[is_finite][order], y[is_finite][order]
    if is_finite.all() and y.max() > max(y[0], y[-1]):  # a finite peak
        return float(y.max())
    evenly = np.interp(np.linspace(x[0], x[-1], 101), x, y)
    middling, high = np.quantile(evenly, [0.5, 0.9])
    usual = 2 * high if diverges or middling < 1e-3 else 3.5 * middling
    return float(y.max() if y.max() < 2 * usual else usual)


def _log_span(heights: np.ndarray) -> Span:
    """Whole decades, and no more than `_MOST_DECADES` of them: those nearest to 1."""
    powers = np.log10(heights[np.isfinite(heights) & (heights > 0)])
    if not powers.size:
        return 1e-3, 1.0
    low, high = math.floor(powers.min() - 0.02), math.ceil(powers.max() + 0.02)
    start = min(max(-_MOST_DECADES // 2, low), max(high - _MOST_DECADES, low))
    start = max(start, -10)  # the rest may be rounding
    return 10.0**start, 10.0 ** max(min(high, start + _MOST_DECADES), start + 1)


def name_places(
    frame: Frame, curves: Sequence[Sequence[Line]], now: float
) -> list[tuple[float, float] | None]:
    """Place each curve's name beside it, clear of the other curves and names.

    `now` is the x of a vertical line, which the names avoid too.
    """
    sampled = [_evenly_along(frame, curve, stable=True) for curve in curves]
    upright = np.linspace(0, 1, 20)
    taken = np.array([np.full(20, _share(np.array(now), frame.x, frame.log_x)), upright])
    taken = np.hstack([taken, *(_evenly_along(frame, curve, stable=False) for curve in curves)])
    names = np.empty((2, 0))
    places: list[tuple[float, float] | None] = []
    for index, own in enumerate(sampled):
        if own.shape[1] < 2:
            places.append(None)
            continue
        along = np.gradient(own, axis=1)
        normal = np.array([-along[1], along[0]]) / np.maximum(np.hypot(*along), 1e-12)
        offset = normal * (np.abs(normal) * _NAME_SIZE).sum(axis=0)
        anchors, offset = np.tile(own[:, ::2], 2), offset[:, ::2]
        centres = np.clip(anchors + np.hstack([offset, -offset]), _NAME_SIZE, 1 - _NAME_SIZE)
        others = np.hstack([*sampled[:index], *sampled[index + 1 :], names])
        # A name needs room, and must belong to a place where its curve stands apart.
        score = np.minimum(_clearance(centres, others), 2.5)
        score += np.minimum(_clearance(anchors, others), 1.5)
        score -= 1.2 * (_clearance(centres, np.hstack([own, taken])) < 0.8)
        score -= 3 * (_clearance(centres, names) < 2)
        score -= 0.2 * np.abs(centres[0] - 0.55)
        best = centres[:, [score.argmax()]]
        names = np.hstack([names, best])
        places.append((frame.x_at(best[0, 0]), frame.y_at(best[1, 0])))
    return places


def _evenly_along(frame: Frame, curve: Sequence[Line], stable: bool) -> np.ndarray:
    """Points [x or y, point] in the frame, along a curve's stable lines or along its others."""
    lines = [(line.x, line.y) for line in curve if (line.kind == "stable") == stable]
    points = frame.shares(*np.hstack([np.empty((2, 0)), *lines]))
    points = points[:, (points[1] >= 0) & (points[1] <= 1)]
    if not points.size:
        return points
    # A leap from one line to the next counts for little.
    lengths = np.cumsum(np.minimum(np.hypot(*np.diff(points, prepend=points[:, :1])), 0.04))
    count = _SAMPLES if stable else _SAMPLES // 2
    return points[:, np.unique(np.searchsorted(lengths, np.linspace(0, lengths[-1], count)))]


def _clearance(centres: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The distance from each centre to the nearest point, in half-sizes of a name."""
    (x, y), (other_x, other_y) = (
        (places / _NAME_SIZE).astype(np.float32) for places in (centres, points)
    )
    apart = np.maximum(np.abs(x - other_x[:, None]), np.abs(y - other_y[:, None]))
    return apart.min(axis=0, initial=np.inf)


def _share(values: np.ndarray, span: Span, is_log: bool) -> np.ndarray:
    with np.errstate(all="ignore"):
        if is_log:
            return np.log(values / span[0]) / math.log(span[1] / span[0])
        return (values - span[0]) / (span[1] - span[0])


def _value(share: float, span: Span, is_log: bool) -> float:
    if is_log:
        return float(span[0] * (span[1] / span[0]) ** share)
    return float(span[0] + share * (span[1] - span[0]))
