"""The named points of a diagram, collected as the ends of its lines are examined.

A point or a path may have further rows after its two coordinates in the diagram's plane.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from .grid import Grid
from .roots import solve_system
from .tracing import is_closed

Points = tuple[tuple[float, float], ...]

PLANE = slice(2)  # the rows of a point that hold x and y
NEARBY = 2.5  # cells: how far from the end of a line its special point may lie

_SHORTEST_LINE = 0.02  # cells


@dataclass
class SpecialPoints:
    """The points found so far on a grid. Their kinds are the names of the fields of `Lines`."""

    grid: Grid
    found: dict[str, list[Array]] = field(default_factory=dict)

    def add(self, kind: str, point: Array, same: float = 0.3) -> Array:
        """Note a point and return it, or else return the one noted before within `same` cells."""
        earlier = self.nearest(point, [kind], same)
        if earlier is not None:
            return earlier
        self.found.setdefault(kind, []).append(point[PLANE])
        return point[PLANE]

    def nearest(self, point: Array, kinds: Iterable[str], reach: float = NEARBY) -> Array | None:
        """The closest noted point of these kinds, if it lies within `reach` cells."""
        noted = [other for kind in kinds for other in self.found.get(kind, ())]
        near = [other for other in noted if cells_apart(self.grid, other, point) <= reach]
        return min(
            near, key=lambda other: float(cells_apart(self.grid, other, point)), default=None
        )

    def by_kind(self) -> dict[str, Points]:
        """The pairs (x, y) of the points that lie within the frame."""
        return {
            kind: tuple((float(x), float(y)) for x, y in points if in_frame(self.grid, x, y))
            for kind, points in self.found.items()
        }


def cells_apart(grid: Grid, a: Array, b: Array) -> Array:
    """The distance in the plane, counted in cells, between points or arrays of them."""
    return np.linalg.norm((a[PLANE].T - b[PLANE].T) / grid.cell, axis=-1)


def in_frame(grid: Grid, x: float, y: float) -> bool:
    """Whether a point lies within the grid's range."""
    (left, right), (bottom, top) = grid.frame
    return bool(left <= x <= right and bottom <= y <= top)


def solved_nearby(grid: Grid, conditions: Callable[[Array], Array], guess: Array) -> Array | None:
    """The zero of `conditions` beside the guess, if there is one."""
    try:
        point = np.array(solve_system(conditions, guess.tolist()))
    except IsingError:
        return None
    return point if cells_apart(grid, point, guess) <= NEARBY else None


def completed(
    grid: Grid, paths: Iterable[Array], target: Callable[[Array], Array | None]
) -> tuple[Array, ...]:
    """The paths as lines in the plane, with each end carried on to its `target`, if it has one."""
    lines = []
    for path in paths:
        line = path[PLANE]
        if not is_closed(path):
            if (before := target(path[:, 0])) is not None:
                line = np.column_stack([before[PLANE], line])
            if (after := target(path[:, -1])) is not None:
                line = np.column_stack([line, after[PLANE]])
        if cells_apart(grid, line, line[:, 0]).max() > _SHORTEST_LINE:
            lines.append(line)
    return tuple(lines)
