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

_PIXELS = 401


class Edges(NamedTuple):
    """Edges of a grid, by the flat indices of their ends; `start` is the smaller."""

    start: Indices
    end: Indices

    def select(self, keep: NDArray) -> Edges:
        return Edges(self.start[keep], self.end[keep])

    def changing(self, flags: NDArray[np.bool_]) -> Edges:
        """The edges whose two ends have different `flags[point]`."""
        return self.select(flags[self.start] != flags[self.end])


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
        if end - start == 1:
            cells[start - columns].append(edge)
        elif start % columns:
            cells[start - 1].append(edge)
    neighbours: list[list[int]] = [[] for _ in edges.start]
    for pair in cells.values():
        if len(pair) == 2:
            neighbours[pair[0]].append(pair[1])
            neighbours[pair[1]].append(pair[0])
    return walk(neighbours)


def walk(neighbours: list[list[int]]) -> list[Indices]:
    """The paths through nodes of at most two neighbours. A closed one ends where it starts."""
    paths = []
    seen: set[int] = set()
    # Loose ends come first, so that an open path is walked whole.
    for node in sorted(range(len(neighbours)), key=lambda node: len(neighbours[node])):
        path, here = [], node
        while here not in seen:
            path.append(here)
            seen.add(here)
            if beside := neighbours[here]:
                here = beside[-1] if beside[0] in seen else beside[0]
        if path:
            paths.append(np.array(path + [node] * (len(path) > 2 and node in neighbours[path[-1]])))
    return paths


def enclosed(lines: Sequence[Array], frame: Array, wanted: Callable[[Array], bool]) -> list[Array]:
    """The outlines of the regions between `lines` and the `frame[axis, lowest or highest]`.

    A region is kept if the point deepest inside it is `wanted`.
    """
    low, pixel = frame[:, :1], np.ptp(frame, axis=1, keepdims=True) / (_PIXELS - 1)
    free = np.ones((_PIXELS, _PIXELS), dtype=bool)  # [x, y]
    for line in lines:
        dense = np.linspace(line[:, :-1], line[:, 1:], 30, axis=-1).reshape(2, -1)
        free[tuple(np.clip(((dense - low) / pixel).round().astype(int), 0, _PIXELS - 1))] = False
    labels, count = ndimage.label(free)
    depth, outlines = ndimage.distance_transform_cdt(np.pad(free, 1))[1:-1, 1:-1], []
    for region in (labels == label for label in range(1, count + 1)):
        deepest = np.unravel_index((depth * region).argmax(), region.shape)
        if depth[deepest] > 1 and wanted(low[:, 0] + pixel[:, 0] * deepest):
            mask = np.pad(ndimage.binary_dilation(region), 1)
            edges = grid_edges(mask.shape)
            edges = edges.select(mask.flat[edges.start] != mask.flat[edges.end])
            middles = np.mean(np.unravel_index(edges, mask.shape), axis=1) - 1
            outlines.append(low + pixel * middles[:, max(join(edges, len(mask)), key=len)])
    return outlines
