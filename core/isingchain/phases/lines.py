"""The lines between the phases in a heat bath, each followed to a named point or to the frame."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations, groupby, permutations

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from . import coexistence, landau
from .boundaries import is_disordered, multicritical_point
from .contours import join
from .grid import Grid
from .resolution import FLAT, SMALLEST_JUMP
from .roots import solve_system
from .systems import Systems
from .tracing import Tracer, is_closed

Points = tuple[tuple[float, float], ...]

M_UNIT = 0.02  # the step in m that counts as much as one cell
_NEARBY = 2.5  # cells: how far from the end of a line its special point may lie
_FIELDS = {"tricritical point": "tricritical_points", "fourth-order point": "fourth_order_points"}


@dataclass(frozen=True, kw_only=True, repr=False)
class Lines:
    """Each line is an array [x or y, point], and ends at one of the points or at the frame."""

    first_order: tuple[Array, ...] = ()
    second_order: tuple[Array, ...] = ()
    tricritical_points: Points = ()
    fourth_order_points: Points = ()
    critical_points: Points = ()  # where a jump shrinks to nothing
    critical_end_points: Points = ()  # where a second-order line runs into a first-order one
    triple_points: Points = ()  # where first-order lines meet
    unresolved_points: Points = ()  # where a line could not be followed further


@dataclass
class Marks:
    """The special points of a diagram, by their field of `Lines`, as they are found."""

    grid: Grid
    found: dict[str, list[Array]] = field(default_factory=dict)

    @property
    def frame(self) -> Array:
        return self.grid.points[:, [0, -1]]

    @property
    def cell(self) -> Array:
        return np.ptp(self.frame, axis=1) / (np.array(self.grid.shape[::-1]) - 1)

    def cells(self, a: Array, b: Array) -> Array:
        """The distance on the diagram, between points or arrays of them."""
        return np.linalg.norm((a[:2].T - b[:2].T) / self.cell, axis=-1)

    def within(self, point: Array) -> bool:
        return bool(((self.frame[:, 0] <= point[:2]) & (point[:2] <= self.frame[:, 1])).all())

    def add(self, kind: str, point: Array, same: float = 0.3) -> Array:
        """Notes a point, and returns it, or the one within `same` cells that was noted before."""
        known = self.found.setdefault(kind, [])
        if (twin := self.nearest(point, [kind], same)) is not None:
            return twin
        known.append(point[:2])
        return point[:2]

    def nearest(self, point: Array, kinds: Iterable[str], reach: float = _NEARBY) -> Array | None:
        near = [p for k in kinds for p in self.found.get(k, ()) if self.cells(p, point) <= reach]
        return min(near, key=lambda p: float(self.cells(p, point)), default=None)

    def solved(self, conditions: Callable[[Array], Array], guess: Array) -> Array | None:
        """The zero of `conditions` beside the guess, if there is one."""
        with suppress(IsingError):
            point = np.array(solve_system(conditions, guess.tolist()))
            return point if self.cells(point, guess) <= _NEARBY else None
        return None

    def finished(
        self, paths: Iterable[Array], target: Callable[[Array], Array | None]
    ) -> tuple[Array, ...]:
        """The paths on the diagram, each end carried on to its `target`."""
        lines = []
        for path in paths:
            line = path[:2]
            for tip in () if is_closed(path) else (0, -1):
                if (point := target(path[:, tip])) is not None:
                    line = np.column_stack([line, point[:2]] if tip else [point[:2], line])
            lines.append(line)
        return tuple(line for line in lines if self.cells(line, line[:, 0]).max() > 0.02)

    def points(self) -> dict[str, Points]:
        return {
            kind: tuple((float(p[0]), float(p[1])) for p in found if self.within(p))
            for kind, found in self.found.items()
        }


def instability_paths(grid: Grid) -> list[Array]:
    """The lines on which m = 0 turns unstable."""
    edges, points = grid.instabilities()
    return [points[:, path] for path in join(edges, grid.shape[1])]


def stretches(path: np.ndarray, chosen: np.ndarray) -> list[np.ndarray]:
    """The unbroken parts of a path at which `chosen` holds."""
    groups = groupby(range(len(chosen)), key=lambda index: bool(chosen[index]))
    return [path[:, list(indices)] for wanted, indices in groups if wanted]


def is_continuous(grid: Grid, points: Array) -> np.ndarray:
    """Which instabilities of m = 0 are second-order transitions. The others are spinodals."""
    systems = grid.systems(points)
    if not points.size:
        return np.zeros(0, dtype=bool)
    return is_disordered(systems) & landau.allows_continuous_onset(systems)


class BathLines:
    """`m` is the equilibrium at the points of the grid."""

    def __init__(self, grid: Grid, m: Array) -> None:
        self.grid, self.marks = grid, Marks(grid)
        self.symmetric = bool(grid.systems(grid.points[:, :1]).symmetry)
        self._onsets = self._curves(
            lambda y: np.arctan(grid.systems(y).stiffness(0))[None],
            lambda y: is_continuous(grid, y),
        )
        self.jumps = self._curves(
            lambda y: coexistence.first_order(grid.systems(y), y[2:]), self._coexist, M_UNIT, M_UNIT
        )
        self.instabilities = [(path, is_continuous(grid, path)) for path in instability_paths(grid)]
        seen = [path[:, continuous] for path, continuous in self.instabilities]
        self._second = self._onsets.paths(np.hstack([np.empty((2, 0)), *seen]))
        self.first = self._first_order(m)
        second_order = self.marks.finished(self._second, self._end_of_second_order)
        first_order = self.marks.finished(self.first, self._end_of_first_order)
        for path in self.first:  # a jump may also vanish for a moment, where two lines touch
            weakest = int((path[3] - path[2]).argmin())
            inner = self.marks.cells(path[:, [0, -1]], path[:, weakest]).min() > _NEARBY
            if inner and np.ptp(path[2:, weakest]) < 2 * M_UNIT:
                self._critical(path[:, weakest])
        self.lines = Lines(
            first_order=first_order, second_order=second_order, **self.marks.points()
        )

    def spinodals(self, coarse: Grid) -> tuple[Array, ...]:
        """Where metastable states end: those of m = 0 first. `coarse` has half the cells."""
        hidden = [s for path, shown in self.instabilities for s in stretches(path, ~shown)]
        curves = Tracer(
            lambda y: coexistence.spinodal(self.grid.systems(y), y[2]),
            lambda y: (y[2] > M_UNIT / 4) | (not self.symmetric),
            2 * np.append(self.marks.cell, M_UNIT),
            self.marks.frame,
        )
        # Beside a weak jump the spinodals lie too close together for the grid to fall between.
        weakest = [path[:, np.abs(path[3] - path[2]).argmin()] for path in self.first]
        guesses = np.array([y[[0, 1, 3]] for y in weakest if y[3] - y[2] < 0.3]).reshape(-1, 3)
        folds = curves.paths(curves.refined(coarse.folds()), guesses.T)
        kinds = (*_FIELDS.values(), "critical_end_points", "critical_points")

        def target(end: Array) -> Array | None:
            framed = curves.on_frame(end[:, None])[0]
            return None if framed else self.marks.nearest(end, kinds, 1.5)

        return self.marks.finished([*hidden, *folds], target)

    def _curves(
        self, conditions: Callable[[Array], Array], valid: Callable[..., np.ndarray], *units: float
    ) -> Tracer:
        return Tracer(conditions, valid, np.append(self.marks.cell, units), self.marks.frame)

    def _coexist(self, points: Array) -> np.ndarray:
        systems, (low, high) = self.grid.systems(points), points[2:]
        good = (high - low > SMALLEST_JUMP) & (systems.j_mf > 0)
        if self.symmetric:
            good &= (np.abs(low) < 1e-9) | (low > 3 * coexistence._CENTRE)
        if good.any():
            systems = systems.select(good)
            firm = np.minimum(systems.stiffness(low[good]), systems.stiffness(high[good])) > -FLAT
            level = np.minimum(systems.potential(low[good]), systems.potential(high[good]))
            good[good] = firm & systems.is_lowest(level)
        return good

    def _first_order(self, m: Array) -> list[Array]:
        points, sides = self.grid.jumps(m, halvings=20)
        paths = self.jumps.paths(np.vstack([points, np.sort(sides, axis=0)]))
        # A line that starts at a junction may be shorter than a cell.
        ends = [self.jumps.loose_ends(paths)[:2], self._onsets.loose_ends(self._second)]
        guesses = [(*end, *pair) for end in np.hstack(ends).T for pair in self._rivals(end)]
        if not guesses:
            return paths
        known = np.hstack([np.empty((4, 0)), *paths])
        more = self.jumps.followed(np.array(guesses).T, known)
        return self.jumps.stitched(np.hstack([known, more]))

    def _rivals(self, point: Array) -> list[tuple[float, float]]:
        """The pairs of minima that may coexist beside a point."""
        system = self.grid.systems(point[:, None])
        m = system.minima()[1].m
        if self.symmetric and abs(system.stiffness(0)[0]) < 0.05:
            m = np.array([0, 1.5 * M_UNIT, *m[m > 2 * M_UNIT]])
        return list(combinations(m.tolist(), 2))

    def _tricritical(self, end: Array) -> Array | None:
        point = self.marks.solved(lambda y: landau.terms(self.grid.systems(y), 2), end[:2])
        if point is None or not is_disordered(system := self.grid.systems(point[:, None]))[0]:
            return None
        return self._named(system, point, "tricritical_points")

    def _named(self, system: Systems, point: Array, otherwise: str) -> Array:
        return self.marks.add(_FIELDS.get(landau.onset(system)[0], otherwise), point)

    def _symmetric_end(self, end: Array) -> Array | None:
        """The top of a line between m and −m, on which one axis restores the symmetry."""
        for fixed, free in permutations(self.grid.names):
            place = dict(zip(self.grid.names, end.tolist(), strict=False))
            model = self.grid.model.moved(place | {fixed: round(place[fixed], 7)})
            with suppress(IsingError):
                model = model.moved(multicritical_point(model, {free: place[free]}))
                point = np.array([model.value(name) for name in self.grid.names])
                if self.marks.cells(point, end) < _NEARBY and is_disordered(model.varied({}))[0]:
                    return self._named(model.varied({}), point, "critical_points")
        return None

    def _end_of_second_order(self, end: Array) -> Array | None:
        if self._onsets.on_frame(end[:, None])[0]:
            return None
        if (point := self._tricritical(end)) is not None:
            return point
        meets = any(self.marks.cells(path, end).min() <= _NEARBY for path in self.first)
        return self.marks.add("critical_end_points" if meets else "unresolved_points", end)

    def _end_of_first_order(self, end: Array) -> Array | None:
        marks, (low, high) = self.marks, end[2:]
        if self.jumps.on_frame(end[:, None])[0]:
            return None
        if high - low < 0.3:
            centred = self._tricritical if self.symmetric else self._symmetric_end
            point = centred(end) if (low if self.symmetric else abs(low + high)) < M_UNIT else None
            if point is not None or (point := self._critical(end)) is not None:
                return point
        point = marks.nearest(end, ["critical_end_points"])
        if point is not None and low < 0.2:
            return point
        ends = self.jumps.loose_ends(self.first)
        if np.count_nonzero(marks.cells(ends, end) < 0.3) > 2:
            return marks.add("triple_points", end)
        if "j_mf" in self.grid.names:
            # No chain orders at j_MF ≤ 0, so the critical point lies in the sliver between.
            axis = self.grid.names.index("j_mf")
            if end[axis] < 0.3 * marks.cell[axis]:
                return marks.add("critical_points", end)
        return marks.add("unresolved_points", end)

    def _critical(self, end: Array) -> Array | None:
        point = self.marks.solved(
            lambda y: coexistence.critical_point(self.grid.systems(y), y[2]),
            np.append(end[:2], end[2:].mean()),
        )
        if point is None or abs(point[2] - end[2:].mean()) > 0.1:
            return None
        system = self.grid.systems(point[:, None])
        if not system.is_lowest(system.potential(point[2]))[0]:
            return None
        return self.marks.add("critical_points", point)
