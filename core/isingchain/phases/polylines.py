"""Geometry of lines made of straight segments. A line is [x or y, point].

A frame is [axis, lowest or highest]. A path is a line with any number of rows.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations, product

import numpy as np

from ..exact.walsh import Array
from .contours import grid_edges, join

CELLS = 100  # along each side of a frame
_MOST_PARTS = 8  # into which one round cuts a segment
_PIXELS = 401  # along each side of the picture in which regions are found


def nearest_segments(path: Array, points: Array, units: Array) -> tuple[Array, np.ndarray]:
    """The distance in `units` from each point to a path, and the index of the nearest segment."""
    runs = (np.diff(path).T / units)[None]  # [point, segment, row]
    offsets = (points.T[:, None] - path.T[None, :-1]) / units
    parts = (offsets * runs).sum(axis=2) / np.maximum((runs**2).sum(axis=2), 1e-300)
    gaps = np.linalg.norm(offsets - np.clip(parts, 0, 1)[..., None] * runs, axis=2)
    return gaps.min(axis=1), gaps.argmin(axis=1)


def subdivided(
    path: Array, drawn: Callable[[Array], Array], exact: Callable[[Array], Array], frame: Array
) -> Array:
    """Add points to a path, until no segment that is in view is longer than a cell.

    `drawn` turns a path into its line in the frame. `exact` moves rough points onto the curve.
    """
    cell = np.ptp(frame, axis=1, keepdims=True) / CELLS
    for _ in range(8):
        line = (drawn(path) - frame[:, :1]) / cell
        lengths = np.linalg.norm(np.diff(line), axis=0)
        middles = (line[:, 1:] + line[:, :-1]) / 2
        in_view = (np.abs(middles - CELLS / 2) < CELLS / 2 + lengths).all(axis=0)
        parts = np.where(in_view, np.clip(np.ceil(lengths / 1.2), 1, _MOST_PARTS), 1).astype(int)
        if (parts == 1).all():
            break
        segment = np.repeat(np.arange(len(parts)), parts - 1)
        fraction = np.concatenate([np.arange(1, count) / count for count in parts])
        rough = path[:, segment] + fraction * np.diff(path)[:, segment]
        path = np.insert(path, segment + 1, exact(rough), axis=1)
    return path


def clipped(lines: Sequence[Array], frame: Array) -> tuple[Array, ...]:
    """The parts of the lines that lie within the frame."""
    pieces = list(lines)
    for axis, (lowest, highest) in enumerate(frame):
        margin = 1e-9 * (highest - lowest)  # keeps a line that runs along a side
        pieces = [part for line in pieces for part in _beyond(line, axis, lowest - margin, 1)]
        pieces = [part for line in pieces for part in _beyond(line, axis, highest + margin, -1)]
    pieces = [np.clip(line, frame[:, :1], frame[:, 1:]) for line in pieces]
    return tuple(line for line in pieces if np.ptp(line, axis=1).any())


def _beyond(line: Array, axis: int, limit: float, direction: int) -> list[Array]:
    """The parts of a line above a limit on one axis (`direction` 1) or below it (−1)."""
    line = with_crossings(line, axis, limit)
    is_kept = direction * (line[axis] - limit) >= 0
    runs = np.split(np.arange(len(is_kept)), np.flatnonzero(np.diff(is_kept)) + 1)
    return [line[:, run] for run in runs if len(run) > 1 and is_kept[run[0]]]


def with_crossings(line: Array, axis: int, limit: float) -> Array:
    """The line, with a further point wherever it crosses a value on one axis."""
    height = line[axis] - limit
    crossed = np.flatnonzero(height[:-1] * height[1:] < 0)
    fraction = height[crossed] / (height[crossed] - height[crossed + 1])
    crossings = line[:, crossed] + fraction * np.diff(line)[:, crossed]
    crossings[axis] = limit
    return np.insert(line, crossed + 1, crossings, axis=1)


def clipped_polygon(polygon: Array, frame: Array) -> Array:
    """The outline of the part of a polygon that lies within the frame. It may have no area."""
    outline = np.column_stack([polygon, polygon[:, 0]])
    for axis, limits in enumerate(frame):
        for limit in limits:
            outline = with_crossings(outline, axis, limit)
    return np.clip(outline, frame[:, :1], frame[:, 1:])


def joined(lines: Sequence[Array], stops: Sequence[Array], units: Array) -> list[Array]:
    """Join the lines that share an end, except at the points `stops`."""

    def coincide(a: Array, b: Array) -> bool:
        return bool(np.abs((a - b) / units).max() < 1e-4)

    lines = list(lines)
    for first, second in combinations(range(len(lines)), 2):
        for first_sense, second_sense in product((1, -1), repeat=2):
            before, after = lines[first][:, ::first_sense], lines[second][:, ::second_sense]
            end = before[:, -1]
            if coincide(end, after[:, 0]) and not any(coincide(end, stop) for stop in stops):
                others = [line for index, line in enumerate(lines) if index not in (first, second)]
                return joined([np.hstack([before, after[:, 1:]]), *others], stops, units)
    return lines


def enclosed(
    lines: Sequence[Array], frame: Array, wanted: Callable[[Array], np.ndarray]
) -> list[Array]:
    """The outlines of some of the regions into which lines divide the frame.

    The lines are drawn into a picture. `wanted` is given a point deep inside each region, as
    [x or y, region], and says which regions to keep.
    """
    origin = frame[:, :1]
    pixel_size = np.ptp(frame, axis=1, keepdims=True) / (_PIXELS - 1)
    blank = np.ones((_PIXELS, _PIXELS), dtype=bool)  # [x, y]
    for line in lines:
        dense = np.linspace(line[:, :-1], line[:, 1:], 30, axis=-1).reshape(2, -1)
        x, y = np.clip(((dense - origin) / pixel_size).round().astype(int), 0, _PIXELS - 1)
        blank[x, y] = False
    labels = _labelled(blank)
    depth = np.minimum(_depth_in_row(blank), _depth_in_row(blank.T).T)
    regions = [labels == label for label in np.unique(labels[depth > 1])]
    if not regions:
        return []
    deepest = [np.where(region, depth, 0).argmax() for region in regions]
    is_wanted = wanted(origin + pixel_size * np.array(np.unravel_index(deepest, blank.shape)))
    outlines = [_outline(regions[index]) for index in np.flatnonzero(is_wanted)]
    return [np.clip(origin + pixel_size * outline, origin, frame[:, 1:]) for outline in outlines]


def _runs(blank: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The flat index at which each run of like pixels in a row starts, and the run's length."""
    starts = np.flatnonzero(np.diff(blank, axis=1, prepend=~blank[:, :1]))
    return starts, np.diff(starts, append=blank.size)


def _labelled(blank: np.ndarray) -> np.ndarray:
    """Give the pixels of each connected region one number: the least of their own indices."""
    labels = np.arange(blank.size).reshape(blank.shape)
    runs = [_runs(blank), _runs(blank.T)]
    while True:
        earlier = labels
        for starts, lengths in runs:  # along the rows, and then along the columns
            least = np.minimum.reduceat(labels.ravel(), starts)
            labels = np.repeat(least, lengths).reshape(labels.shape).T
        if (labels == earlier).all():
            return labels


def _depth_in_row(blank: np.ndarray) -> np.ndarray:
    """How many steps along its row take each blank pixel to a line, or out of the picture."""
    starts, lengths = _runs(blank)
    from_start = np.arange(blank.size) - np.repeat(starts, lengths)
    depth = np.minimum(from_start + 1, np.repeat(lengths, lengths) - from_start)
    return np.where(blank, depth.reshape(blank.shape), 0)


def _outline(region: np.ndarray) -> Array:
    """The longest boundary of a region of a square picture, as [x or y, point] in pixels."""
    padded = np.pad(region, 1)
    edges = grid_edges(padded.shape).changing(padded.ravel())
    # The end of each edge that is outside the region is a pixel of the line that bounds it.
    outer = np.where(padded.ravel()[edges.start], edges.end, edges.start)
    pixels = np.array(np.unravel_index(outer, padded.shape), dtype=float) - 1
    return pixels[:, max(join(edges, len(padded)), key=len)]
