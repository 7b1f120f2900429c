"""The lines between the phases of an isolated chain, drawn at the temperature that it then has.

At a first-order transition that temperature jumps, so the transition is a band with two edges. A
point of an edge is (x, y, m₁, m₂, w₁, w₂): two states of one energy and entropy, at e^w times the
temperature of the point. The first is the point's own state, so w₁ = 0. The hotter state has the
lower energy just beside the jump.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np

from ..exact.walsh import Array
from . import coexistence, landau
from .contours import enclosed
from .ensembles import Equilibria
from .lines import M_UNIT, BathLines, Lines, true_runs
from .special_points import (
    NEARBY,
    PLANE,
    SpecialPoints,
    cells_apart,
    completed,
    in_frame,
    solved_nearby,
)
from .thermal import thermal_branches
from .tracing import Tracer

# The rows of a point of an edge.
_X, _Y, _OWN_M, _OTHER_M, _OWN_LOG_T, _OTHER_LOG_T = _ROWS = range(6)
_BOTH_M = slice(_OWN_M, _OTHER_M + 1)
_BOTH_LOG_T = slice(_OWN_LOG_T, _OTHER_LOG_T + 1)

_LOG_T_UNIT = 0.03  # the step in ln T that counts as much as one cell
_STRIDE = 16  # points of a line between checks that no third state has more entropy
_ROUNDS = 3
_FROZEN = 1e-4  # with less entropy, the energy is that of the ground state to many digits


@dataclass(frozen=True, kw_only=True, repr=False)
class IsolatedLines(Lines):
    """The lines and points at fixed energy: the `microcanonical` of `phases.phase_diagram`.

    Each is drawn at the temperature that the isolated chain has there. A jump from m to −m changes
    no temperature, and is listed only in the diagram's own `first_order`.

    Attributes
    ----------
    first_order : tuple of ndarray, each of shape (2, n)
        The edges of the bands, with x in row 0 and y in row 1. The temperature jumps, so one
        transition has two edges.
    second_order : tuple of ndarray, each of shape (2, n)
        Every second-order line of the canonical ensemble, and then `beyond_the_bath`.
    beyond_the_bath : tuple of ndarray, each of shape (2, n)
        The second-order lines that the canonical ensemble lacks.
    bands : tuple of ndarray, each of shape (2, n)
        Polygons around the temperatures that are jumped over.
    tricritical_points, fourth_order_points, critical_points : tuple of (x, y)
    critical_end_points, triple_points, unresolved_points : tuple of (x, y)
        The ends of `first_order` and `beyond_the_bath`, named as under `phases.phase_diagram`.
    """

    bands: tuple[Array, ...] = ()
    beyond_the_bath: tuple[Array, ...] = ()

    def __repr__(self) -> str:
        counts = {field.name: len(getattr(self, field.name)) for field in fields(self)}
        listed = "; ".join(f"{name}: {count}" for name, count in counts.items() if count)
        return f"<Lines and points at fixed energy; {listed or 'none'}>"


def isolated_lines(bath: BathLines) -> IsolatedLines:
    """Find the microcanonical lines and points, starting from the canonical ones."""
    return _Search(bath).lines()


class _Search:
    """The state of one search: the caloric curves solved so far, and the edges and points found."""

    def __init__(self, bath: BathLines) -> None:
        self._bath = bath
        self._grid = grid = bath.grid
        self._points = SpecialPoints(grid)
        self._t_axis = grid.names.index("temperature") if "temperature" in grid.names else None
        frame = grid.frame.copy()
        if self._t_axis is not None:  # the colder edge may be in view when the hotter is not
            frame[self._t_axis, 1] *= 3
        units = np.append(grid.cell, [M_UNIT, M_UNIT, _LOG_T_UNIT, _LOG_T_UNIT])
        self._tracer = Tracer(self._conditions, self._is_plausible, units, frame)
        self._caloric_curves: dict[tuple[float, ...], Equilibria] = {}
        self._guesses: list[list[float]] = []  # the jumps of those curves, as points of edges
        self._edges: list[Array] = []

    def lines(self) -> IsolatedLines:
        self._sample_bath_lines()
        hot = self._traced_edges(hotter=True)
        if self._t_axis is None:
            cold = self._traced_edges(hotter=False)
        else:
            cold = [self._at_own_temperature(_swapped(path)) for path in hot]
        self._edges = hot + cold
        # Second-order lines come first: edges may end at the points that they note.
        beyond = completed(self._grid, self._second_order_paths(), self._end_of_second_order)
        first_order = completed(self._grid, self._edges, self._end_of_edge)
        if self._t_axis is None:
            bands = enclosed(first_order, self._grid.frame, self._is_jumped_over)
        else:
            bands = self._bands_between(hot, cold)
        return IsolatedLines(
            first_order=first_order,
            second_order=(*self._bath.lines.second_order, *beyond),
            bands=tuple(bands),
            beyond_the_bath=beyond,
            **self._points.by_kind(),
        )

    # The caloric curves, which say what an isolated chain really does.

    def _caloric_curve(self, point: Array) -> Equilibria:
        """The equilibria of the chain at a point. The jumps of a new curve become guesses."""
        grid = self._grid
        place = (point[PLANE] / grid.cell).round(6)
        # Along an axis of temperature the chain stays the same.
        key = tuple(value for axis, value in enumerate(place) if axis != self._t_axis)
        if key in self._caloric_curves:
            return self._caloric_curves[key]
        model = grid.model.moved(dict(zip(grid.names, point[PLANE], strict=True)))
        hottest = model.temperature * 3 if self._t_axis is None else grid.frame[self._t_axis, 1]
        curve = thermal_branches(model, hottest / 200, hottest, self._tick).microcanonical
        self._caloric_curves[key] = curve
        for jump in curve.jumps:
            m = [float(state.m) for state in jump]
            log_t = [float(np.log(state.temperature / model.temperature)) for state in jump]
            self._guesses.append([*point[PLANE], *m, *log_t])
        return curve

    def _tick(self, fraction: float) -> None:
        if self._grid.tick:
            self._grid.tick()

    def _sample_bath_lines(self) -> None:
        """Collect first guesses along the canonical first-order lines, and at two corners."""
        for line in self._bath.lines.first_order:
            count = line.shape[1]
            for index in np.linspace(0, count - 1, 2 + count // 15).astype(int):
                self._caloric_curve(line[:, index])
        for corner in self._grid.frame.T:
            self._caloric_curve(corner)

    def _temperature(self, point: Array) -> float:
        if self._t_axis is None:
            return self._grid.model.temperature
        return float(point[self._t_axis])

    def _is_jump(self, point: Array) -> bool:
        """Whether the caloric curve really jumps between the two states of a point of an edge."""
        curve = self._caloric_curve(point)
        own_is_hotter = point[_OTHER_LOG_T] < 0
        hot_then_cold = point[_BOTH_M] if own_is_hotter else point[_BOTH_M][::-1]
        for below, above in curve.jumps:
            if np.abs(hot_then_cold - [below.m, above.m]).max() < M_UNIT:
                return True
        # A jump too weak to be listed is there if the caloric curve passes the point's own state.
        same_m = np.abs(curve.states.m - point[_OWN_M]) < M_UNIT
        same_t = np.abs(curve.states.temperature / self._temperature(point) - 1) < 0.02
        return bool(np.ptp(hot_then_cold) < 0.1 and (same_m & same_t).any())

    def _is_jumped_over(self, point: Array) -> bool:
        """Whether the caloric curve jumps over the temperature of a point."""
        temperature = self._temperature(point)
        jumps = self._caloric_curve(point).jumps
        return any(above.temperature < temperature < below.temperature for below, above in jumps)

    def _is_onset(self, point: Array) -> bool:
        """Whether order sets in continuously on the caloric curve, at a point's temperature."""
        temperature = self._temperature(point)
        onsets = self._caloric_curve(point).onsets
        return any(abs(onset.temperature / temperature - 1) < 1e-5 for onset in onsets)

    # The edges of the bands.

    def _conditions(self, points: Array) -> Array:
        systems = self._grid.systems(points)
        level = coexistence.isolated_first_order(systems, points[_BOTH_M], points[_BOTH_LOG_T])
        return np.vstack([level, points[_OWN_LOG_T]])

    def _is_plausible(self, points: Array) -> np.ndarray:
        """Whether the two states of each point differ in m and in T, and are not frozen."""
        good = np.abs(points[_OWN_M] - points[_OTHER_M]) > M_UNIT
        good &= np.abs(points[_OTHER_LOG_T]) > 1e-6
        if self._bath.symmetric:
            good &= coexistence.is_clear_of_centre(points[_BOTH_M]).all(axis=0)
        good[good] = self._entropy(points[:, good]) > _FROZEN / 100
        return good

    def _entropy(self, points: Array) -> Array:
        """The lesser entropy of each point's two states, which agree on an edge."""
        both = self._grid.systems(points).repeated(2).scaled(np.exp(-points[_BOTH_LOG_T].ravel()))
        return both.at(points[_BOTH_M].ravel()).entropy.reshape(2, -1).min(axis=0)

    def _traced_edges(self, hotter: bool) -> list[Array]:
        """The hotter or the colder edges of the bands.

        Checking an edge solves more caloric curves, whose jumps may show further edges. So the
        search takes several rounds.
        """
        tracer = self._tracer
        visited = confirmed = tracer.gathered([])
        for _ in range(_ROUNDS):
            starts = self._new_starts(hotter, visited)
            if not starts.size:
                break
            new = np.hstack([starts, tracer.followed(starts, np.hstack([visited, starts]))])
            visited = np.hstack([visited, new])
            for path in tracer.stitched(new):
                confirmed = np.hstack([confirmed, path[:, _holds_along(path, self._is_jump)]])
        return [path for path in tracer.stitched(confirmed) if path.shape[1] > 1]

    def _new_starts(self, hotter: bool, visited: Array) -> Array:
        """The points of edges that the guesses lead to, a cell or more from any `visited`."""
        tracer = self._tracer
        guesses = np.array(self._guesses).reshape(-1, len(_ROWS)).T
        if not hotter:
            guesses = _swapped(guesses)
        points, _, settled = tracer.projected(self._at_own_temperature(guesses), rounds=40)
        own_is_hotter = points[_OTHER_LOG_T] < 0
        usable = settled & tracer.inside(points) & self._is_plausible(points)
        starts = tracer.gathered([])
        for point in points[:, usable & (own_is_hotter == hotter)].T:
            if not (tracer.distance(np.hstack([visited, starts]), point) < 1).any():
                starts = np.column_stack([starts, point])
        return starts

    def _at_own_temperature(self, points: Array) -> Array:
        """The same pairs of states, moved along any axis of temperature until w₁ = 0."""
        moved = points.copy()
        if self._t_axis is not None:
            moved[self._t_axis] *= np.exp(points[_OWN_LOG_T])
            moved[_BOTH_LOG_T] -= points[_OWN_LOG_T]
        return moved

    def _bands_between(self, hot: list[Array], cold: list[Array]) -> list[Array]:
        """Polygons that run along each hot edge, and back along its cold one."""
        bands = []
        for hot_edge, cold_edge in zip(hot, cold, strict=True):
            sides = completed(self._grid, [hot_edge, cold_edge[:, ::-1]], self._end_of_edge)
            if sides:
                bands.append(np.hstack(sides))
        return bands

    # The continuous transitions.

    def _second_order_paths(self) -> list[Array]:
        """The instabilities of m = 0 that a bath hides, and an isolated chain does reach."""
        found = []
        for path, continuous_in_bath in self._bath.instabilities:
            possible = landau.allows_isolated_onset(self._grid.systems(path))
            reached = np.zeros_like(possible)
            for run in true_runs(possible & ~continuous_in_bath):
                reached[run] = _holds_along(path[:, run], self._is_onset)
            found += [path[:, run] for run in true_runs(reached)]
        return found

    # Where the lines end. Each method notes the point that it finds, and returns it.

    def _leaves_diagram(self, end: Array) -> bool:
        return self._bath.on_frame(end) or not in_frame(self._grid, *end[PLANE])

    def _cells_apart(self, a: Array, b: Array) -> Array:
        return cells_apart(self._grid, a, b)

    def _tricritical_near(self, end: Array) -> Array | None:
        def conditions(points: Array) -> Array:
            systems = self._grid.systems(points)
            return np.array([systems.stiffness(0), landau.isolated_quartic(systems)])

        point = solved_nearby(self._grid, conditions, end[PLANE])
        if point is None:
            return None
        states = self._caloric_curve(point).states
        same_t = np.abs(states.temperature / self._temperature(point) - 1) < 1e-4
        is_reached = (same_t & (states.m == 0)).any()
        return self._points.add("tricritical_points", point) if is_reached else None

    def _end_of_second_order(self, end: Array) -> Array | None:
        if self._leaves_diagram(end):
            return None
        bath_ends = [line[:, tip] for line in self._bath.lines.second_order for tip in (0, -1)]
        gaps = [float(self._cells_apart(other, end)) for other in bath_ends]
        gap = min(gaps, default=np.inf)
        point = self._tricritical_near(end)
        if point is not None and self._cells_apart(point, end) < gap:
            return point
        if gap < 1.5:  # it carries on from a line in a bath
            return bath_ends[gaps.index(gap)]
        on_edges = self._tracer.gathered(self._edges)
        met = on_edges[:, (on_edges[_OWN_M] < 0.1) & (self._cells_apart(on_edges, end) < NEARBY)]
        if met.size:
            closest = met[:, self._cells_apart(met, end).argmin()]
            return self._points.add("critical_end_points", closest)
        return self._points.add("unresolved_points", end)

    def _end_of_edge(self, end: Array) -> Array | None:
        if self._leaves_diagram(end):
            return None
        if np.ptp(end[_BOTH_M]) < 0.15:
            from_zero = self._bath.symmetric and end[_BOTH_M].min() < M_UNIT
            if from_zero and (point := self._tricritical_near(end)) is not None:
                return point
            if self._is_about_to_close(end):
                return self._points.add("critical_points", self._middle_of_band(end), same=1.5)
        if self._entropy(end[:, None])[0] < _FROZEN:
            # This is a boundary between ground states, which a bath's line follows too.
            if self._t_axis is not None:
                coldest = end[PLANE].copy()
                coldest[self._t_axis] = self._grid.frame[self._t_axis, 0]
                return coldest
            if any(self._cells_apart(line, end).min() < 1 for line in self._bath.lines.first_order):
                return None
        if (point := self._points.nearest(end, ["critical_end_points"])) is not None:
            return point
        others = [path for path in self._edges if not _passes(path, end)]
        if any(self._cells_apart(path, end).min() < NEARBY for path in others):
            return self._points.add("triple_points", end, same=NEARBY)
        return self._points.add("unresolved_points", end, same=1.5)

    def _is_about_to_close(self, end: Array) -> bool:
        """Whether the jump would vanish just beyond this end, if its square falls linearly."""
        path = next(path for path in self._edges if _passes(path, end))
        squares = (path[_OWN_M] - path[_OTHER_M]) ** 2
        last_square = (end[_OWN_M] - end[_OTHER_M]) ** 2
        # The slope is taken from the nearest point at which the square is twice as large.
        gaps = np.where(squares > 2 * last_square, self._cells_apart(path, end), np.inf)
        earlier = gaps.argmin()
        closes_nearby = gaps[earlier] * last_square < NEARBY * (squares[earlier] - last_square)
        return bool(last_square < (3 * M_UNIT) ** 2 and closes_nearby)

    def _middle_of_band(self, end: Array) -> Array:
        """The point half-way from this end of an edge to the band's other edge."""
        guess = self._at_own_temperature(_swapped(end[:, None]))
        opposite, _, settled = self._tracer.projected(guess, rounds=40)
        return (end + opposite[:, 0]) / 2 if settled[0] else end


def _swapped(points: Array) -> Array:
    """The same points of edges, with their two states exchanged."""
    return points[[_X, _Y, _OTHER_M, _OWN_M, _OTHER_LOG_T, _OWN_LOG_T]]


def _passes(path: Array, point: Array) -> bool:
    """Whether the point is one of the path's own."""
    return bool((point == path.T).all(axis=1).any())


def _holds_along(path: Array, test: Callable[[Array], bool]) -> np.ndarray:
    """Where on a path a costly test holds: it is made at intervals, and bisected at each change."""
    count = path.shape[1]
    answers = {index: test(path[:, index]) for index in {*range(0, count, _STRIDE), count - 1}}
    for low, high in pairwise(sorted(answers)):
        while high - low > 1 and answers[low] != answers[high]:
            middle = (low + high) // 2
            answers[middle] = test(path[:, middle])
            if answers[middle] == answers[low]:
                low = middle
            else:
                high = middle
    tested = sorted(answers)
    next_tested = np.searchsorted(tested, np.arange(count))
    return np.array([answers[index] for index in tested])[next_tested]
