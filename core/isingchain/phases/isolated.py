"""The lines between the phases of an isolated chain, drawn at the temperature that it then has.

At a first-order transition that temperature jumps, so the transition is a band with two edges. A
point of an edge is (x, y, m₁, m₂, w₁, w₂): two states of one energy and entropy, at e^w times the
temperature of the point, with w₁ = 0. The hotter state has the lower energy just beside the jump.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..exact.walsh import Array
from . import coexistence, landau
from .contours import enclosed
from .ensembles import Equilibria
from .lines import M_UNIT, BathLines, Lines, Marks, stretches
from .resolution import FLAT
from .thermal import thermal_branches
from .tracing import Tracer

_STRIDE = 16  # points of a line between checks that no third state has more entropy
_ROUNDS = 3
_FROZEN = 1e-4  # with less entropy, the energy is that of the ground state to many digits


@dataclass(frozen=True, kw_only=True, repr=False)
class IsolatedLines(Lines):
    """`first_order` are the edges of the `bands`: polygons of the temperatures that are jumped."""

    bands: tuple[Array, ...] = ()
    beyond_the_bath: tuple[Array, ...] = ()  # the parts of `second_order` that a bath lacks


def isolated_lines(bath: BathLines) -> IsolatedLines:
    return _Search(bath).lines()


class _Search:
    def __init__(self, bath: BathLines) -> None:
        self.bath, self.grid, self.marks = bath, bath.grid, Marks(bath.grid)
        names = self.grid.names
        self.heat = names.index("temperature") if "temperature" in names else None
        frame = self.marks.frame.copy()
        if self.heat is not None:  # the colder edge may be in view when the hotter is not
            frame[self.heat, 1] *= 3
        units = np.append(self.marks.cell, [M_UNIT] * 2 + [0.03] * 2)
        self.curves = Tracer(self._conditions, self._plausible, units, frame)
        self._seen: dict[tuple[float, ...], Equilibria] = {}
        self._guesses: list[list[float]] = []

    def lines(self) -> IsolatedLines:
        marks = self.marks
        hot = self._edges(hotter=True)
        if self.heat is None:
            cold = self._edges(hotter=False)
        else:
            cold = [self._rebased(_swapped(path)) for path in hot]
        self.edges = hot + cold
        beyond = marks.finished(self._second_order(), self._end_of_second_order)
        second_order = (*self.bath.lines.second_order, *beyond)
        first_order = marks.finished(self.edges, self._end_of_edge)
        if self.heat is None:
            bands = enclosed(first_order, marks.frame, self._is_jumped)
        else:
            sides = ([upper, lower[:, ::-1]] for upper, lower in zip(hot, cold, strict=True))
            finished = (marks.finished(pair, self._end_of_edge) for pair in sides)
            bands = [np.hstack(pair) for pair in finished if pair]
        return IsolatedLines(
            first_order=first_order,
            second_order=second_order,
            bands=tuple(bands),
            beyond_the_bath=beyond,
            **marks.points(),
        )

    # The edges of the bands.

    def _conditions(self, y: Array) -> Array:
        equal = coexistence.isolated_first_order(self.grid.systems(y), y[2:4], y[4:])
        return np.vstack([equal, y[4]])

    def _plausible(self, y: Array) -> np.ndarray:
        good = (np.abs(y[2] - y[3]) > M_UNIT) & (np.abs(y[5]) > 1e-6)
        if self.bath.symmetric:
            good &= ((np.abs(y[2:4]) < 1e-9) | (y[2:4] > 3 * coexistence._CENTRE)).all(axis=0)
        good[good] = self._entropy(y[:, good]) > _FROZEN / 100
        return good

    def _entropy(self, y: Array) -> Array:
        """That of the two states, as far as they agree."""
        both = self.grid.systems(y).repeated(2).scaled(np.exp(-y[4:].ravel()))
        return both.at(y[2:4].ravel()).entropy.reshape(2, -1).min(axis=0)

    def _edges(self, hotter: bool) -> list[Array]:
        """Each chain that is looked at, to find an edge or to check one, may show further edges."""
        for line in self.bath.lines.first_order:
            for point in line[
                :, np.linspace(0, line.shape[1] - 1, 2 + line.shape[1] // 15).astype(int)
            ].T:
                self._look(point)
        for corner in self.grid.points[:, [0, -1]].T:
            self._look(corner)
        passed = kept = np.empty((6, 0))
        for _ in range(_ROUNDS):
            guesses = np.array(self._guesses).reshape(-1, 6).T
            guesses = guesses if hotter else _swapped(guesses)
            starts, _, found = self.curves.projected(self._rebased(guesses), rounds=40)
            found &= self.curves.inside(starts) & self._plausible(starts)
            starts, fresh = starts[:, found & ((starts[5] < 0) == hotter)], np.empty((6, 0))
            for start in starts.T:
                if not (self.curves.distance(np.hstack([passed, fresh]), start) < 1).any():
                    fresh = np.column_stack([fresh, start])
            if not fresh.size:
                break
            fresh = np.hstack([fresh, self.curves.followed(fresh, np.hstack([passed, fresh]))])
            passed = np.hstack([passed, fresh])
            real = [p[:, _sparsely(p, self._is_jump)] for p in self.curves.stitched(fresh)]
            kept = np.hstack([kept, *real])
        return [path for path in self.curves.stitched(kept) if path.shape[1] > 1]

    def _rebased(self, y: Array) -> Array:
        """On an axis of temperature, the same two states from the point at which w₁ = 0."""
        y = y.copy()
        if self.heat is not None:
            y[self.heat] *= np.exp(y[4])
            y[4:] -= y[4].copy()
        return y

    def _look(self, point: Array) -> Equilibria:
        """The caloric curve of the chain at a point. Its jumps become guesses."""
        model = self.grid.model.moved(dict(zip(self.grid.names, point[:2], strict=True)))
        place = tuple(
            np.delete(point[:2] / self.marks.cell, [] if self.heat is None else self.heat).round(6)
        )
        if place not in self._seen:
            top = model.temperature * 3 if self.heat is None else self.marks.frame[self.heat, 1]
            tick = self.grid.tick
            thermal = thermal_branches(model, top / 200, top, tick and (lambda _: tick()))
            self._seen[place] = thermal.microcanonical
            for pair in thermal.microcanonical.jumps:
                warmth = [float(np.log(state.temperature / model.temperature)) for state in pair]
                self._guesses.append([*point[:2], *(float(state.m) for state in pair), *warmth])
        return self._seen[place]

    def _is_jump(self, y: Array) -> bool:
        ends = y[2:4] if y[5] < 0 else y[3:1:-1]
        listed = [np.array([below.m, above.m]) for below, above in self._look(y).jumps]
        if any(np.abs(ends - pair).max() < M_UNIT for pair in listed):
            return True
        # A jump too weak to be listed is there if the caloric curve passes both its states.
        states, temperature = self._look(y).states, self._temperature(y)
        near = (np.abs(states.m - y[2]) < M_UNIT) & (
            np.abs(states.temperature / temperature - 1) < 0.02
        )
        return bool(np.ptp(ends) < 0.1 and near.any())

    def _is_jumped(self, point: Array) -> bool:
        wanted, jumps = self._temperature(point), self._look(point).jumps
        return any(above.temperature < wanted < below.temperature for below, above in jumps)

    def _temperature(self, y: Array) -> float:
        return self.grid.model.temperature if self.heat is None else float(y[self.heat])

    # The continuous transitions.

    def _second_order(self) -> list[Array]:
        """The instabilities that a bath hides and an isolated chain does reach."""

        def is_onset(point: Array) -> bool:
            wanted = self._temperature(point)
            return any(abs(s.temperature / wanted - 1) < 1e-5 for s in self._look(point).onsets)

        found = []
        for path, continuous in self.bath.instabilities:
            chosen = np.zeros_like(continuous)
            stiff = landau.isolated_quartic(self.grid.systems(path)) > -100 * FLAT
            for (run,) in stretches(np.arange(len(chosen))[None], stiff & ~continuous):
                chosen[run] = _sparsely(path[:, run], is_onset)
            found += stretches(path, chosen)
        return found

    # Where the lines end.

    def _framed(self, end: Array) -> bool:
        return bool(self.bath.jumps.on_frame(end[:2, None])[0]) or not self.marks.within(end)

    def _tricritical(self, end: Array) -> Array | None:
        def conditions(y: Array) -> Array:
            systems = self.grid.systems(y)
            return np.array([systems.stiffness(0), landau.isolated_quartic(systems)])

        point = self.marks.solved(conditions, end[:2])
        if point is None:
            return None
        states, temperature = self._look(point).states, self._temperature(point)
        reached = ((states.m == 0) & (np.abs(states.temperature / temperature - 1) < 1e-4)).any()
        return self.marks.add("tricritical_points", point) if reached else None

    def _end_of_second_order(self, end: Array) -> Array | None:
        if self._framed(end):
            return None
        shared = [line[:, tip] for line in self.bath.lines.second_order for tip in (0, -1)]
        nearest = min(shared, key=lambda point: float(self.marks.cells(point, end)), default=None)
        gap = np.inf if nearest is None else self.marks.cells(nearest, end)
        point = self._tricritical(end)
        if point is not None and self.marks.cells(point, end) < gap:
            return point
        if gap < 1.5:  # it carries on from the line in a bath
            return nearest
        edges = np.hstack([np.empty((6, 0)), *self.edges])
        edges = edges[:, (edges[2] < 0.1) & (self.marks.cells(edges, end) < 2.5)]
        if edges.size:
            return self.marks.add(
                "critical_end_points", edges[:, self.marks.cells(edges, end).argmin()]
            )
        return self.marks.add("unresolved_points", end)

    def _end_of_edge(self, end: Array) -> Array | None:
        marks = self.marks
        if self._framed(end):
            return None
        if abs(end[2] - end[3]) < 0.15:
            weak = self.bath.symmetric and min(end[2:4]) < M_UNIT
            if weak and (point := self._tricritical(end)) is not None:
                return point
            if self._closes(end):
                return marks.add("critical_points", self._middle(end), same=1.5)
        if self._entropy(end[:, None])[0] < _FROZEN:
            # This is a boundary between ground states, which a bath's line follows too.
            if self.heat is not None:
                return np.where(np.arange(2) == self.heat, marks.frame[:, 0], end[:2])
            if any(marks.cells(line, end).min() < 1 for line in self.bath.lines.first_order):
                return None
        if (point := marks.nearest(end, ["critical_end_points"])) is not None:
            return point
        others = [path for path in self.edges if not (end == path.T).all(axis=1).any()]
        if any(marks.cells(path, end).min() < 2.5 for path in others):
            return marks.add("triple_points", end, same=2.5)
        return marks.add("unresolved_points", end, same=1.5)

    def _closes(self, end: Array) -> bool:
        """Whether the jump would vanish just beyond this end: its square falls linearly."""
        path = next(path for path in self.edges if (end == path.T).all(axis=1).any())
        squares, last = (path[2] - path[3]) ** 2, (end[2] - end[3]) ** 2
        gaps = np.where(squares > 2 * last, self.marks.cells(path, end), np.inf)
        before = gaps.argmin()
        return bool(
            last < (3 * M_UNIT) ** 2 and gaps[before] * last < 2.5 * (squares[before] - last)
        )

    def _middle(self, end: Array) -> Array:
        """Half-way across the band."""
        other, _, found = self.curves.projected(self._rebased(_swapped(end[:, None])), rounds=40)
        return (end + other[:, 0]) / 2 if found[0] else end


def _swapped(y: Array) -> Array:
    return y[[0, 1, 3, 2, 5, 4]]


def _sparsely(path: Array, holds: Callable[[Array], bool]) -> np.ndarray:
    """Where a costly test holds: it is made at intervals, and bisected where its answer changes."""
    count = path.shape[1]
    answers = {i: holds(path[:, i]) for i in {*range(0, count, _STRIDE), count - 1}}
    for low, high in pairwise(sorted(answers)):
        while high - low > 1 and answers[low] != answers[high]:
            middle = (low + high) // 2
            answers[middle] = holds(path[:, middle])
            low, high = (middle, high) if answers[middle] == answers[low] else (low, middle)
    tested = sorted(answers)
    return np.array([answers[i] for i in tested])[np.searchsorted(tested, np.arange(count))]
