"""The lines between the phases in a heat bath, each followed to a named point or to the frame.

A point of a second-order line is (x, y). One of a spinodal is (x, y, m), and one of a first-order
line is (x, y, lower m, higher m).
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, groupby, permutations

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from . import coexistence, landau
from .boundaries import is_disordered, multicritical_point
from .contours import Indices, join
from .grid import Grid
from .resolution import FLAT, M_UNIT, SMALLEST_JUMP
from .special_points import (
    NEARBY,
    PLANE,
    Points,
    SpecialPoints,
    cells_apart,
    completed,
    solved_nearby,
)
from .systems import Systems
from .tracing import Tracer

BOTH_M = slice(2, 4)  # the rows of the two m in a point of a first-order line
_M = 2  # the row of m in a point of a spinodal, or in a critical point
_SMALL_JUMP = 0.3  # in m; a line that ends with a smaller jump may be about to close
_MULTICRITICAL = {
    landau.TRICRITICAL: "tricritical_points",
    landau.FOURTH_ORDER: "fourth_order_points",
}

# The name of the points in each field of `Lines`.
POINT_KINDS = {
    "tricritical_points": "tricritical point",
    "fourth_order_points": "fourth-order point",
    "critical_points": "critical point",
    "critical_end_points": "critical end point",
    "triple_points": "triple point",
    "unresolved_points": "unresolved point",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Lines:
    """The lines and points of one ensemble, in the plane of a phase diagram.

    Attributes
    ----------
    first_order, second_order : tuple of ndarray, each of shape (2, n)
        The lines on which m jumps, and on which order sets in continuously. Row 0 of a line is x
        and row 1 is y. Unless it is a loop, it ends at the frame or at one of the points below.
    tricritical_points : tuple of (x, y)
        Where a transition changes from second to first order.
    fourth_order_points : tuple of (x, y)
        Tricritical points at which the m⁶ term of the free energy vanishes too.
    critical_points : tuple of (x, y)
        Where a jump shrinks to nothing.
    critical_end_points : tuple of (x, y)
        Where a second-order line runs into a first-order one.
    triple_points : tuple of (x, y)
        Where three first-order lines meet.
    unresolved_points : tuple of (x, y)
        Where a line could not be followed further. A narrower range may resolve them.
    """

    first_order: tuple[Array, ...] = ()
    second_order: tuple[Array, ...] = ()
    tricritical_points: Points = ()
    fourth_order_points: Points = ()
    critical_points: Points = ()
    critical_end_points: Points = ()
    triple_points: Points = ()
    unresolved_points: Points = ()


def true_runs(flags: np.ndarray) -> list[Indices]:
    """The indices of each unbroken run of true flags."""
    groups = groupby(range(len(flags)), key=lambda index: bool(flags[index]))
    return [np.array(list(indices)) for flag, indices in groups if flag]


class BathLines:
    """Finds the canonical `lines` on a grid, given the equilibrium `m` at its points.

    `instabilities` holds each path on which m = 0 turns unstable, with a flag for each of its
    points: whether that is a second-order transition, and not a spinodal. `coexisting` holds
    the first-order lines with their two m.
    """

    def __init__(self, grid: Grid, m: Array) -> None:
        self.grid = grid
        self.symmetric = bool(grid.systems(grid.points[:, :1]).symmetry)
        self._points = SpecialPoints(grid)
        self.onset_tracer = Tracer(self._softness, grid.cell, self.is_continuous, grid.frame)
        units = np.append(grid.cell, [M_UNIT, M_UNIT])
        self.jump_tracer = Tracer(self._level_minima, units, self._coexist, grid.frame)

        edges, points = grid.instabilities()
        paths = [points[:, path] for path in join(edges, grid.shape[1])]
        self.instabilities = [(path, self.is_continuous(path)) for path in paths]
        onsets = [path[:, continuous] for path, continuous in self.instabilities]
        self._onset_paths = self.onset_tracer.paths(self.onset_tracer.gathered(onsets))
        self._jump_paths = self._first_order_paths(m)

        # Second-order lines come first: first-order ones may end at the points that they note.
        second_order = completed(grid, self._onset_paths, self._end_of_second_order)
        self.coexisting = [
            _with_both_m(line, path)
            for path in self._jump_paths
            for line in completed(grid, [path], self._end_of_first_order)
        ]
        first_order = tuple(path[PLANE] for path in self.coexisting)
        self._note_inner_critical_points()
        self.lines = Lines(
            first_order=first_order, second_order=second_order, **self._points.by_kind()
        )

    def on_frame(self, point: Array) -> bool:
        """Whether a point lies on a side of the diagram."""
        return bool(self.onset_tracer.on_frame(point[PLANE, None])[0])

    def spinodals(self, coarse: Grid) -> tuple[Array, ...]:
        """Where metastable states end: those of m = 0 first. `coarse` has half the cells."""
        of_disorder = [
            path[:, run]
            for path, continuous in self.instabilities
            for run in true_runs(~continuous)
        ]

        def conditions(points: Array) -> Array:
            return coexistence.spinodal(self.grid.systems(points), points[_M])

        def is_ordered(points: Array) -> np.ndarray:
            return (points[_M] > M_UNIT / 4) | (not self.symmetric)

        units = 2 * np.append(self.grid.cell, M_UNIT)
        tracer = Tracer(conditions, units, is_ordered, self.grid.frame)
        # Beside a weak jump the spinodals lie too close together for the grid to fall between.
        weakest = map(_weakest_jump, self._jump_paths)
        guesses = [(x, y, high) for x, y, low, high in weakest if high - low < _SMALL_JUMP]
        of_order = tracer.paths(tracer.refined(coarse.folds()), np.reshape(guesses, (-1, 3)).T)
        kinds = (*_MULTICRITICAL.values(), "critical_end_points", "critical_points")

        def target(end: Array) -> Array | None:
            if tracer.on_frame(end[:, None])[0]:
                return None
            return self._points.nearest(end, kinds, 1.5)

        return completed(self.grid, [*of_disorder, *of_order], target)

    # The equations of the lines, and which of their solutions are equilibria.

    def _softness(self, points: Array) -> Array:
        """One condition, which vanishes where m = 0 turns unstable."""
        return np.arctan(self.grid.systems(points).stiffness(0))[None]

    def is_continuous(self, points: Array) -> np.ndarray:
        """Which instabilities of m = 0 are second-order transitions. The others are spinodals."""
        if not points.size:
            return np.zeros(0, dtype=bool)
        systems = self.grid.systems(points)
        return is_disordered(systems) & landau.allows_continuous_onset(systems)

    def _level_minima(self, points: Array) -> Array:
        return coexistence.first_order(self.grid.systems(points), points[BOTH_M])

    def _coexist(self, points: Array) -> np.ndarray:
        """Whether the two states of each point are distinct minima, with none below them."""
        systems = self.grid.systems(points)
        low, high = points[BOTH_M]
        good = (high - low > SMALLEST_JUMP) & (systems.j_mf > 0)
        if self.symmetric:
            good &= coexistence.is_clear_of_centre(low)
        if good.any():
            systems, low, high = systems.select(good), low[good], high[good]
            are_minima = np.minimum(systems.stiffness(low), systems.stiffness(high)) > -FLAT
            level = np.minimum(systems.potential(low), systems.potential(high))
            good[good] = are_minima & systems.is_lowest(level)
        return good

    def _first_order_paths(self, m: Array) -> list[Array]:
        """The paths through the jumps that the grid shows, and any that branch off their ends."""
        tracer = self.jump_tracer
        points, sides = self.grid.jumps(m, halvings=20)
        paths = tracer.paths(np.vstack([points, np.sort(sides, axis=0)]))
        # A line that starts at a junction may be shorter than a cell.
        ends = [tracer.loose_ends(paths)[PLANE], self.onset_tracer.loose_ends(self._onset_paths)]
        guesses = [(*end, *pair) for end in np.hstack(ends).T for pair in self._rivals(end)]
        if not guesses:
            return paths
        known = tracer.gathered(paths)
        return tracer.stitched(np.hstack([known, tracer.followed(np.array(guesses).T, known)]))

    def _rivals(self, point: Array) -> list[tuple[float, float]]:
        """The m of each pair of minima that may coexist beside a point."""
        system = self.grid.systems(point[:, None])
        _, minima = system.minima()
        m = minima.m
        if self.symmetric and abs(system.stiffness(0)[0]) < 0.05:  # a weak order is about to form
            m = np.array([0, 1.5 * M_UNIT, *m[m > 2 * M_UNIT]])
        return list(combinations(m.tolist(), 2))

    # Where the lines end. Each method notes the point that it finds, and returns it.

    def _end_of_second_order(self, end: Array) -> Array | None:
        if self.on_frame(end):
            return None
        if (point := self._tricritical_near(end)) is not None:
            return point
        if any(cells_apart(self.grid, path, end).min() <= NEARBY for path in self._jump_paths):
            return self._points.add("critical_end_points", end)
        return self._points.add("unresolved_points", end)

    def _end_of_first_order(self, end: Array) -> Array | None:
        if self.on_frame(end):
            return None
        low, high = end[BOTH_M]
        if high - low < _SMALL_JUMP and (point := self._where_jump_closes(end)) is not None:
            return point
        point = self._points.nearest(end, ["critical_end_points"])
        if point is not None and low < 0.2:
            return point
        ends = self.jump_tracer.loose_ends(self._jump_paths)
        if np.count_nonzero(cells_apart(self.grid, ends, end) < 0.3) > 2:
            return self._points.add("triple_points", end)
        if "j_mf" in self.grid.names:
            # No chain orders at j_MF ≤ 0, so the critical point lies in the sliver between.
            axis = self.grid.names.index("j_mf")
            if end[axis] < 0.3 * self.grid.cell[axis]:
                return self._points.add("critical_points", end)
        return self._points.add("unresolved_points", end)

    def _where_jump_closes(self, end: Array) -> Array | None:
        """The point beside this end of a first-order line at which its two states merge."""
        low, high = end[BOTH_M]
        point = None
        if self.symmetric and low < M_UNIT:
            point = self._tricritical_near(end)
        elif not self.symmetric and abs(low + high) < M_UNIT:
            point = self._symmetric_point_near(end)
        return self._critical_near(end) if point is None else point

    def _note_inner_critical_points(self) -> None:
        """A jump may also vanish for a moment in the middle of a path, where two lines touch."""
        for path in self._jump_paths:
            weakest = _weakest_jump(path)
            is_inner = cells_apart(self.grid, path[:, [0, -1]], weakest).min() > NEARBY
            if is_inner and np.ptp(weakest[BOTH_M]) < 2 * M_UNIT:
                self._critical_near(weakest)

    def _tricritical_near(self, end: Array) -> Array | None:
        def conditions(points: Array) -> Array:
            return landau.terms(self.grid.systems(points), 2)

        point = solved_nearby(self.grid, conditions, end[PLANE])
        if point is None:
            return None
        system = self.grid.systems(point[:, None])
        if not is_disordered(system)[0]:
            return None
        return self._add_onset(system, point, "tricritical_points")

    def _symmetric_point_near(self, end: Array) -> Array | None:
        """The top of a line between m and −m, on which one axis restores the symmetry."""
        place = dict(zip(self.grid.names, end[PLANE].tolist(), strict=True))
        for fixed, free in permutations(self.grid.names):
            model = self.grid.model.moved(place | {fixed: round(place[fixed], 7)})
            with suppress(IsingError):
                model = model.moved(multicritical_point(model, {free: place[free]}))
                point = np.array([model.value(name) for name in self.grid.names])
                system = model.varied({})
                if cells_apart(self.grid, point, end) < NEARBY and is_disordered(system)[0]:
                    return self._add_onset(system, point, "critical_points")
        return None

    def _add_onset(self, system: Systems, point: Array, otherwise: str) -> Array:
        """Note an instability of m = 0 as the multicritical point that it is, or `otherwise`."""
        return self._points.add(_MULTICRITICAL.get(landau.onset(system).point, otherwise), point)

    def _critical_near(self, end: Array) -> Array | None:
        def conditions(points: Array) -> Array:
            return coexistence.critical_point(self.grid.systems(points), points[_M])

        middle_m = end[BOTH_M].mean()
        point = solved_nearby(self.grid, conditions, np.append(end[PLANE], middle_m))
        if point is None or abs(point[_M] - middle_m) > 0.1:
            return None
        system = self.grid.systems(point[:, None])
        if not system.is_lowest(system.potential(point[_M]))[0]:
            return None
        return self._points.add("critical_points", point)


def _with_both_m(line: Array, path: Array) -> Array:
    """A completed first-order line, with its path's two m. An added end takes its neighbour's."""
    added = line.shape[1] - path.shape[1]
    added_before = 0 if (line[:, 0] == path[PLANE, 0]).all() else 1
    both_m = np.pad(path[BOTH_M], [(0, 0), (added_before, added - added_before)], mode="edge")
    return np.vstack([line, both_m])


def _weakest_jump(path: Array) -> Array:
    """The point of a first-order path at which the jump in m is smallest."""
    low, high = path[BOTH_M]
    return path[:, np.abs(high - low).argmin()]
