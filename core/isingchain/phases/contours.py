"""Curves through a grid: find the edges that a curve crosses, then join the crossings."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]


class Edges(NamedTuple):
    """Edges of a grid, by the flat indices of their ends; `start` is the smaller."""

    start: Indices
    end: Indices

    def select(self, keep: NDArray) -> Edges:
        return Edges(self.start[keep], self.end[keep])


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

    paths, seen = [], set()
    # Loose ends come first, so that an open path is walked whole.
    for edge in sorted(range(len(neighbours)), key=lambda edge: len(neighbours[edge])):
        path, ahead = [], [edge] if edge not in seen else []
        while ahead:
            path.append(ahead[0])
            seen.add(ahead[0])
            ahead = [other for other in neighbours[ahead[0]] if other not in seen]
        if len(path) > 2 and edge in neighbours[path[-1]]:
            path.append(edge)
        if path:
            paths.append(np.array(path))
    return paths
