"""The upper envelope of curves whose slopes are known, and where it passes from one to another.

The microcanonical ensemble takes that of s against e, whose slope is 1/T.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..exact.walsh import Array
from .contours import Indices

_TIE = 1e-11


@dataclass(frozen=True)
class Curves:
    """Points in a row. Segment i joins points i and i + 1 by a cubic, if `linked[i]`."""

    x: Array
    y: Array
    slope: Array
    linked: np.ndarray

    def on_top(self) -> np.ndarray:
        """For each point, whether no segment passes above it."""
        x = self.x
        order = np.argsort(x)
        segments = np.flatnonzero(self.linked[:-1] & (np.abs(np.diff(x)) > 1e-13))
        spans = np.sort([x[segments], x[segments + 1]], axis=0)
        first = np.searchsorted(x[order], spans[0], side="right")
        counts = np.searchsorted(x[order], spans[1]) - first
        offsets = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        points = order[np.repeat(first, counts) + offsets]
        segments = np.repeat(segments, counts)
        # A curve's own points share their x with those of other curves, so compare those too.
        top = np.full(len(x), -np.inf)
        np.maximum.at(top, points, self._height(segments, x[points]))
        _, same_x = np.unique(x, return_inverse=True)
        best = np.full(len(x), -np.inf)
        np.maximum.at(best, same_x, np.maximum(top, self.y))
        return self.y >= best[same_x] - _TIE

    def handovers(self, on_top: np.ndarray, label: Array) -> list[tuple[float, float]]:
        """Where the envelope changes curve and `label` jumps: the place on each, as i + part."""
        winners = np.flatnonzero(on_top)
        winners = winners[np.argsort(self.x[winners], kind="stable")]
        apart = (np.abs(np.diff(winners)) > 1) | ~self.linked[np.minimum(winners[1:], winners[:-1])]
        apart &= np.abs(np.diff(label[winners])) > 1e-3
        found = []
        for a, b in zip(winners[:-1][apart], winners[1:][apart], strict=True):
            leaving, entering = self._walk(a, +1, self.x[b]), self._walk(b, -1, self.x[a])
            if not (leaving.size and entering.size):
                continue

            def locate(segments: Indices, x: float) -> int:
                return segments[np.abs(self._part(segments, x) - 0.5).argmin()]

            def lead(x: float, leaving: Indices = leaving, entering: Indices = entering) -> float:
                return float(
                    self._height(locate(leaving, x), x) - self._height(locate(entering, x), x)
                )

            low = max(self.x[a], self.x[[*entering, *(entering + 1)]].min())
            high = min(self.x[b], self.x[[*leaving, *(leaving + 1)]].max())
            if low >= high:
                continue
            if lead(low) > 0 > lead(high):
                x = brentq(lead, low, high, xtol=1e-11)
            else:  # the curves cross at a point of one of them
                x = low if abs(lead(low)) < abs(lead(high)) else high
            pair = (locate(leaving, x), locate(entering, x))
            before, after = (float(i + np.clip(self._part(i, x), 0, 1)) for i in pair)
            found.append((before, after))
        return found

    def height_at(self, x: float) -> float:
        """The height of the envelope."""
        left, right = self.x[:-1], self.x[1:]
        spanning = self.linked[:-1] & ((left - x) * (right - x) <= 0) & (abs(right - left) > 1e-13)
        return float(self._height(np.flatnonzero(spanning), x).max(initial=-np.inf))

    def at(self, x: Array) -> Array:
        """The height of a single curve whose x never falls."""
        segment = np.clip(np.searchsorted(self.x, x) - 1, 0, len(self.x) - 2)
        return self._height(segment, x)

    def _walk(self, point: int, sense: int, goal: float) -> Indices:
        """The segments that lead from a point towards x = `goal`, until the curve turns or ends."""
        for step in (1, -1):
            segments, at = [], point
            while 0 <= at + step < len(self.x) and self.linked[min(at, at + step)]:
                if sense * (self.x[at + step] - self.x[at]) <= 0 or sense * (self.x[at] - goal) > 0:
                    break
                segments.append(min(at, at + step))
                at += step
            if segments:
                return np.array(segments)
        return np.arange(0)

    def _part(self, segment: Indices | int, x: Array | float) -> Array:
        return (x - self.x[segment]) / (self.x[segment + 1] - self.x[segment])

    def _height(self, segment: Indices | int, x: Array | float) -> Array:
        """The cubic with the values and slopes of the segment's ends."""
        t, run = self._part(segment, x), self.x[segment + 1] - self.x[segment]
        rise = self.y[segment + 1] - self.y[segment]
        first, last = self.slope[segment] * run - rise, self.slope[segment + 1] * run - rise
        return self.y[segment] + t * rise + t * (1 - t) * ((1 - t) * first - t * last)
