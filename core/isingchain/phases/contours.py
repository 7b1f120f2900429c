"""Curves through a grid: find the edges that a curve crosses, then join the crossings."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..exact.walsh import Array

Indices = NDArray[np.intp]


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
