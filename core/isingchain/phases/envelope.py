"""The upper envelope of curves whose slopes are known, and where it passes from one to another.

The microcanonical ensemble takes that of s against e, whose slope is 1/T.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..exact.walsh import Array
from .contours import Indices
from .roots import root_between

_SAME_HEIGHT = 1e-11
_VERTICAL = 1e-13  # a segment no wider than this has no height of its own


@dataclass(frozen=True)
class CubicCurves:
    """Curves laid end to end. Segment i joins points i and i + 1 by a cubic, if `linked[i]`."""

    x: Array
    y: Array
    slope: Array
    linked: np.ndarray

    def on_top(self) -> np.ndarray:
        """For each point, whether no segment passes above it."""
        points, segments = self._overlaps()
        highest_segment = np.full(len(self.x), -np.inf)
        np.maximum.at(highest_segment, points, self._height(segments, self.x[points]))
        # A curve's own points share their x with those of other curves, so compare those too.
        _, same_x = np.unique(self.x, return_inverse=True)
        highest = np.full(len(self.x), -np.inf)
        np.maximum.at(highest, same_x, np.maximum(highest_segment, self.y))
        return self.y >= highest[same_x] - _SAME_HEIGHT

    def switches(self, on_top: np.ndarray, label: Array) -> list[tuple[float, float]]:
        """Where the envelope passes to another curve, and `label[point]` jumps.

        Each switch is a place on the curve that is left and one on the curve that is entered. A
        place is the index of a segment plus the fraction of the way along it.
        """
        winners = np.flatnonzero(on_top)
        winners = winners[np.argsort(self.x[winners], kind="stable")]
        left, right = winners[:-1], winners[1:]
        adjacent = (np.abs(right - left) == 1) & self.linked[np.minimum(left, right)]
        jumps = ~adjacent & (np.abs(label[right] - label[left]) > 1e-3)
        crossings = map(self._crossing, left[jumps], right[jumps])
        return [places for places in crossings if places is not None]

    def height_at(self, x: float) -> float:
        """The height of the envelope, or −∞ where there is no curve."""
        spanning = (self.x[:-1] - x) * (self.x[1:] - x) <= 0
        segments = np.flatnonzero(spanning & self._has_width())
        return float(self._height(segments, x).max(initial=-np.inf))

    def at(self, x: Array) -> Array:
        """The height of a single curve whose x never falls."""
        segment = np.clip(np.searchsorted(self.x, x) - 1, 0, len(self.x) - 2)
        return self._height(segment, x)

    def _has_width(self) -> np.ndarray:
        """Whether each segment exists, and is not vertical."""
        return self.linked[:-1] & (np.abs(np.diff(self.x)) > _VERTICAL)

    def _overlaps(self) -> tuple[Indices, Indices]:
        """Every pair of a point and a segment whose range of x holds it strictly inside."""
        order = np.argsort(self.x)
        segments = np.flatnonzero(self._has_width())
        low, high = np.sort([self.x[segments], self.x[segments + 1]], axis=0)
        # Each segment covers a run of the sorted points.
        first = np.searchsorted(self.x[order], low, side="right")
        counts = np.searchsorted(self.x[order], high) - first
        within_run = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        return order[np.repeat(first, counts) + within_run], np.repeat(segments, counts)

    def _crossing(self, left: int, right: int) -> tuple[float, float] | None:
        """The places at which the curves through two points cross; None if they do not overlap."""
        leaving = self._segments_towards(left, +1, self.x[right])
        entering = self._segments_towards(right, -1, self.x[left])
        if not (leaving.size and entering.size):
            return None
        low = max(self.x[left], self.x[[*entering, *(entering + 1)]].min())
        high = min(self.x[right], self.x[[*leaving, *(leaving + 1)]].max())
        if low >= high:
            return None

        def segment_at(segments: Indices, x: float) -> int:
            return segments[np.abs(self._fraction(segments, x) - 0.5).argmin()]

        def lead(x: float) -> float:
            """How far the curve that is left lies above the other."""
            old, new = segment_at(leaving, x), segment_at(entering, x)
            return float(self._height(old, x) - self._height(new, x))

        def place(segments: Indices, x: float) -> float:
            segment = segment_at(segments, x)
            return float(segment + np.clip(self._fraction(segment, x), 0, 1))

        if lead(low) > 0 > lead(high):
            x = root_between(lead, low, high, 1e-11)
        else:  # the curves cross at a point of one of them
            x = low if abs(lead(low)) < abs(lead(high)) else high
        return place(leaving, x), place(entering, x)

    def _segments_towards(self, point: int, direction: int, goal: float) -> Indices:
        """The segments that lead from a point to x = `goal`, until the curve turns or ends.

        `direction` is +1 if x is to rise, and −1 if it is to fall.
        """
        for step in (1, -1):  # the curve may be stored either way round
            segments, here = [], point
            while 0 <= here + step < len(self.x):
                segment = min(here, here + step)
                turns_back = direction * (self.x[here + step] - self.x[here]) <= 0
                past_goal = direction * (self.x[here] - goal) > 0
                if not self.linked[segment] or turns_back or past_goal:
                    break
                segments.append(segment)
                here += step
            if segments:
                return np.array(segments)
        return np.arange(0)

    def _fraction(self, segment: Indices | int, x: Array | float) -> Array:
        """How far x lies along a segment: 0 at its start and 1 at its end."""
        return (x - self.x[segment]) / (self.x[segment + 1] - self.x[segment])

    def _height(self, segment: Indices | int, x: Array | float) -> Array:
        """The cubic with the values and slopes of the segment's ends, at x."""
        t = self._fraction(segment, x)
        run = self.x[segment + 1] - self.x[segment]
        rise = self.y[segment + 1] - self.y[segment]
        start_bend = self.slope[segment] * run - rise
        end_bend = self.slope[segment + 1] * run - rise
        return self.y[segment] + t * rise + t * (1 - t) * ((1 - t) * start_bend - t * end_bend)
