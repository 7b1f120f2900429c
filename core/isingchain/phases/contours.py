"""Curves through a grid: find the edges that a curve crosses, then join the crossings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..exact.walsh import Array

Indices = NDArray[np.intp]

_PIXELS = 401  # along each side of the picture in which regions are found


class Edges(NamedTuple):
    """Edges of a grid, by the flat indices of their ends; `start` is the smaller."""

    start: Indices
    end: Indices

    def select(self, keep: NDArray) -> Edges:
        """The edges that a mask or an array of indices picks."""
        return Edges(self.start[keep], self.end[keep])

    def changing(self, flags: NDArray[np.bool_]) -> Edges:
        """The edges whose two ends have different `flags[point]`."""
        return self.select(flags[self.start] != flags[self.end])

    def steeper_than(self, least: float, values: Array) -> NDArray[np.bool_]:
        """Whether `values[point]` changes by more than `least` along each edge."""
        return np.abs(values[self.start] - values[self.end]) > least


def grid_edges(shape: tuple[int, ...]) -> Edges:
    """Every edge of a grid of (rows, columns) points: those along rows first."""
    index = np.arange(shape[0] * shape[1]).reshape(shape)
    return Edges(
        np.concatenate([index[:, :-1].ravel(), index[:-1].ravel()]),
        np.concatenate([index[:, 1:].ravel(), index[1:].ravel()]),
    )


def join(edges: Edges, columns: int) -> list[Indices]:
    """Order crossed edges into paths, linking the two that border one cell.

    A cell with four crossings is a saddle that the grid cannot resolve; its paths are left open.
    """
    cells: defaultdict[int, list[int]] = defaultdict(list)  # by the index of the lower-left corner
    for edge, (start, end) in enumerate(zip(edges.start.tolist(), edges.end.tolist(), strict=True)):
        cells[start].append(edge)
        if end - start == 1:  # along a row: it also borders the cell below
            cells[start - columns].append(edge)
        elif start % columns > 0:  # along a column, with a cell on its left
            cells[start - 1].append(edge)
    neighbours: list[list[int]] = [[] for _ in edges.start]
    for crossed in cells.values():
        if len(crossed) == 2:
            first, second = crossed
            neighbours[first].append(second)
            neighbours[second].append(first)
    return walk(neighbours)


def walk(neighbours: list[list[int]]) -> list[Indices]:
    """The paths through nodes of at most two neighbours. A closed one ends where it starts."""
    paths = []
    seen: set[int] = set()
    # Loose ends come first, so that an open path is walked whole.
    for start in sorted(range(len(neighbours)), key=lambda node: len(neighbours[node])):
        if start in seen:
            continue
        path, here = [], start
        while here not in seen:
            path.append(here)
            seen.add(here)
            if beside := neighbours[here]:
                here = beside[-1] if beside[0] in seen else beside[0]
        if len(path) > 2 and start in neighbours[path[-1]]:
            path.append(start)
        paths.append(np.array(path))
    return paths


def enclosed(lines: Sequence[Array], frame: Array, wanted: Callable[[Array], bool]) -> list[Array]:
    """The outlines of the regions between `lines` and the `frame[axis, lowest or highest]`.

    The lines are drawn into a picture. A region is kept if the point deepest inside it is `wanted`.
    """
    origin = frame[:, :1]
    pixel_size = np.ptp(frame, axis=1, keepdims=True) / (_PIXELS - 1)
    blank = np.ones((_PIXELS, _PIXELS), dtype=bool)  # [x, y]
    for line in lines:
        dense = np.linspace(line[:, :-1], line[:, 1:], 30, axis=-1).reshape(2, -1)
        x, y = np.clip(((dense - origin) / pixel_size).round().astype(int), 0, _PIXELS - 1)
        blank[x, y] = False
    labels, count = ndimage.label(blank)
    depth = ndimage.distance_transform_cdt(np.pad(blank, 1))[1:-1, 1:-1]
    outlines = []
    for label in range(1, count + 1):
        region = labels == label
        deepest = np.unravel_index(np.where(region, depth, 0).argmax(), region.shape)
        if depth[deepest] > 1 and wanted(origin[:, 0] + pixel_size[:, 0] * deepest):
            outlines.append(origin + pixel_size * _outline(ndimage.binary_dilation(region)))
    return outlines


def _outline(region: NDArray[np.bool_]) -> Array:
    """The longest boundary of a region of a square picture, as [x or y, point] in pixels."""
    padded = np.pad(region, 1)
    edges = grid_edges(padded.shape).changing(padded.ravel())
    middles = np.mean(np.unravel_index(edges, padded.shape), axis=1) - 1
    return middles[:, max(join(edges, len(padded)), key=len)]
