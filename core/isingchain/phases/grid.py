"""A grid in parameter space, and what happens to the minima along its edges.

Nothing is assumed about the phases. A transition is of first order if two distinct minima trade
places, and of second order if m = 0 turns unstable while it is the global minimum. The searches
only bracket, so they hold however cold the chain is.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..caching import cached_property
from ..errors import IsingError, finite_number
from ..exact.walsh import Array
from .contours import Edges, Indices, grid_edges
from .model import Model
from .resolution import SMALLEST_JUMP
from .roots import crossing
from .systems import Systems

_SUSPECT = 5 * SMALLEST_JUMP  # a change in m along an edge that is searched for a jump
_SURE_HALVINGS = 9  # then Newton's method takes over from two minima that coexist
_MOST_HIDDEN_PHASES = 3
_NUDGE = 1e-5  # of an edge, for the slope of a difference in free energy
_BESIDE = 0.01  # of an edge: where a crossing must show a clear winner on each side
_SMALLEST_FOLD = 0.1  # in m; a minimum that vanishes by less is left to Newton's method


class _Brackets(NamedTuple):
    """Parts of edges along which m changes, so that each may hold a jump."""

    edge: Indices
    start: Array  # this and the width are fractions of the edge
    width: Array
    m_start: Array
    m_end: Array

    @property
    def change(self) -> Array:
        return np.abs(self.m_end - self.m_start)

    def select(self, keep: np.ndarray | slice) -> _Brackets:
        return _Brackets._make(values[keep] for values in self)

    def where(self, condition: np.ndarray, otherwise: _Brackets) -> _Brackets:
        pairs = zip(self, otherwise, strict=True)
        return _Brackets._make(np.where(condition, mine, other) for mine, other in pairs)

    def plus(self, more: _Brackets) -> _Brackets:
        return _Brackets._make(np.concatenate(pair) for pair in zip(self, more, strict=True))


@dataclass(frozen=True)
class Grid:
    """Points of parameter space, as [parameter, point], in `shape[0]` rows of `shape[1]`."""

    model: Model
    names: tuple[str, ...]
    points: Array
    shape: tuple[int, int]
    tick: Callable[[], None] | None = None

    @cached_property
    def frame(self) -> Array:
        """The range of each parameter, as [parameter, lowest or highest]."""
        return self.points[:, [0, -1]]

    @cached_property
    def cell(self) -> Array:
        """The width and height of a cell, for a grid over two parameters."""
        rows, columns = self.shape
        return np.ptp(self.frame, axis=1) / [columns - 1, rows - 1]

    def systems(self, points: Array) -> Systems:
        """The model at any `points[parameter, point]`. Further rows, such as m, are ignored."""
        values = dict(zip(self.names, points, strict=False))
        if "temperature" in values:  # a search may step past zero
            coldest = float(self.points[self.names.index("temperature"), 0])
            values["temperature"] = np.maximum(values["temperature"], coldest / 10)
        return self.model.varied(values, self.tick)

    def along(self, edges: Edges, part: Array) -> Array:
        """The points that lie `part` of the way along each edge."""
        start, end = self.points[:, edges.start], self.points[:, edges.end]
        return start + part * (end - start)

    def instabilities(self) -> tuple[Edges, Array]:
        """Where m = 0 turns unstable: the edges, and the last stable point on each."""
        systems, edges = self.systems(self.points), grid_edges(self.shape)
        if not systems.symmetry:
            return edges.select(np.arange(0)), self.points[:, :0]
        # In the cold χ grows exponentially; the arctangent tames it for the root search.
        stiffness = np.arctan(systems.stiffness(0))
        edges = edges.changing(stiffness > 0)

        def on_edges(part: Array, which: Indices) -> Array:
            return np.arctan(self.systems(self.along(edges.select(which), part)).stiffness(0))

        part = crossing(on_edges, stiffness[edges.start], stiffness[edges.end], 1e-12)
        to_stable_side = np.where(stiffness[edges.start] > 0, -2e-12, 2e-12)
        return edges, self.along(edges, part + to_stable_side)

    def jumps(self, m: Array, halvings: int) -> tuple[Array, Array]:
        """Find the first-order transitions, given the equilibrium m at each point.

        Returns their points [parameter, jump], and m on both sides [before or after, jump].
        """
        edges = grid_edges(self.shape)
        steep = np.flatnonzero(edges.steeper_than(_SUSPECT, m))
        start, width = np.zeros(len(steep)), np.ones(len(steep))
        brackets = _Brackets(steep, start, width, m[edges.start[steep]], m[edges.end[steep]])
        found_points, found_sides = [self.points[:, :0]], [np.empty((2, 0))]
        for _ in range(_MOST_HIDDEN_PHASES):
            brackets = self._narrowed(edges, brackets, halvings)
            if not brackets.edge.size:
                break
            crossed = edges.select(brackets.edge)
            part, sides = self._level_crossings(crossed, brackets)
            points = self.along(crossed, part)
            systems = self.systems(points)
            best = systems.equilibrium()
            is_lower = best.free_energy < systems.potential(sides[0]) - 1e4 * systems.tie
            third_wins = is_lower & (np.abs(best.m - sides).min(axis=0) > _SUSPECT)
            real = self._is_transition(crossed, part, sides) & ~third_wins
            found_points.append(points[:, real])
            found_sides.append(sides[:, real])
            # Where a thin phase lies between the two, each of its sides is searched.
            before = _Brackets(brackets.edge, np.zeros_like(part), part, sides[0], best.m)
            after = _Brackets(brackets.edge, part, 1 - part, best.m, sides[1])
            brackets = before.select(third_wins).plus(after.select(third_wins))
        return np.hstack(found_points), np.hstack(found_sides)

    def _narrowed(self, edges: Edges, brackets: _Brackets, halvings: int) -> _Brackets:
        """The short brackets, within these, on which two minima coexist.

        Each is halved, keeping the half with more of the change in m. A smooth change fades away,
        and a jump stays. On a single row the other half is searched too; in a plane, a jump that
        hides there is reached by following its line.
        """
        found = brackets.select(slice(0))
        for halving in range(halvings):
            if not brackets.edge.size:
                break
            brackets, other_half, coexist = self._halved(edges, brackets)
            # Where one minimum is left, only a narrower coexistence can hide in a steep change.
            go_on = coexist | (brackets.change > 3 * SMALLEST_JUMP)
            if halving >= _SURE_HALVINGS:
                found = found.plus(brackets.select(coexist))
                go_on &= ~coexist
            brackets = brackets.select(go_on)
            if self.shape[0] == 1:
                brackets = brackets.plus(other_half.select(other_half.change > _SUSPECT))
        return found

    def _halved(self, edges: Edges, brackets: _Brackets) -> tuple[_Brackets, _Brackets, np.ndarray]:
        """The halves with more and with less change in m, and whether two minima lie mid-way."""
        edge, start, width, m_start, m_end = brackets
        half = width / 2
        middle = self.systems(self.along(edges.select(edge), start + half))
        rivals = middle.repeated(2).relax(np.concatenate([m_start, m_end]), 1e-5)
        from_start, from_end = rivals.m.reshape(2, -1)
        f_start, f_end = rivals.free_energy.reshape(2, -1)
        m_middle = np.where(f_start <= f_end, from_start, from_end)
        first = _Brackets(edge, start, half, m_start, m_middle)
        second = _Brackets(edge, start + half, half, m_middle, m_end)
        first_is_larger = first.change > second.change
        coexist = np.abs(from_start - from_end) > SMALLEST_JUMP
        return first.where(first_is_larger, second), second.where(first_is_larger, first), coexist

    def _level_crossings(self, edges: Edges, brackets: _Brackets) -> tuple[Array, Array]:
        """Where on its edge each bracket's two minima are level, and their m [2, edge] there."""
        start, width = brackets.start, brackets.width
        part = start + width / 2
        sides = np.array([brackets.m_start, brackets.m_end])
        for _ in range(3):  # Newton's method
            before, after = self._leads(edges, part, sides, _NUDGE)
            shift = (before + after) / np.where(before > after, before - after, np.inf)
            part = np.clip(part + shift * _NUDGE, start - width, start + 2 * width)
            twice = self.systems(self.along(edges, part)).repeated(2)
            sides = twice.relax(sides.ravel()).m.reshape(2, -1)
        return part, sides

    def _is_transition(self, edges: Edges, part: Array, sides: Array) -> np.ndarray:
        """Whether two level minima are distinct, have a barrier between them, and trade places.

        Ground states of one energy stay tied within rounding, and never cross.
        """
        systems = self.systems(self.along(edges, part))
        before, after = self._leads(edges, part, sides, _BESIDE)
        trade_places = (before > systems.tie) & (after < -systems.tie)
        on_the_way = sides[0] + np.array([[0], [0.3], [0.5]]) * (sides[1] - sides[0])
        level, *between = systems.repeated(3).potential(on_the_way.ravel()).reshape(3, -1)
        has_barrier = np.maximum(*between) > level + systems.tie / 10
        return trade_places & has_barrier & (np.abs(sides[0] - sides[1]) > SMALLEST_JUMP)

    def _leads(self, edges: Edges, part: Array, sides: Array, reach: float) -> Array:
        """How far the first of `sides` lies below the second, at `part` − and + `reach`."""
        before, after = self.along(edges, part - reach), self.along(edges, part + reach)
        systems = self.systems(np.hstack([before, before, after, after]))
        # [before or after, side, edge]
        potential = systems.potential(np.tile(sides.ravel(), 2)).reshape(2, 2, -1)
        return potential[:, 1] - potential[:, 0]

    def folds(self) -> Array:
        """Where a minimum other than the symmetric one vanishes, as [parameters then m, point].

        Each minimum that has a rival is carried along each edge, which is halved where m leaps.
        """
        systems = self.systems(self.points)
        edges, m = self._edges_from_rivals(systems)
        # The minimum still exists `reached` of the way along. Further on, it descends to `beyond`.
        reached = np.zeros(len(m))
        beyond = systems.select(edges.end).relax(m, 1e-4).m
        for width in 0.5 ** np.arange(1, 9):
            leaps = np.abs(beyond - m) > _SMALLEST_FOLD / 2
            edges, m, beyond, reached = edges.select(leaps), m[leaps], beyond[leaps], reached[leaps]
            middle = self.systems(self.along(edges, reached + width)).relax(m, 1e-4).m
            lost = np.abs(middle - m) > np.minimum(np.abs(beyond - middle), _SMALLEST_FOLD)
            m = np.where(lost, m, middle)
            beyond = np.where(lost, middle, beyond)
            reached = np.where(lost, reached, reached + width)
        # A steep change is undone on the way back, and the loss of a minimum is not.
        back = self.systems(self.along(edges, reached)).relax(beyond, 1e-4).m
        vanishes = np.abs(back - m) > _SMALLEST_FOLD / 2
        if systems.symmetry:
            vanishes &= m > SMALLEST_JUMP
        return np.vstack([self.along(edges, reached + width / 2), m])[:, vanishes]

    def _edges_from_rivals(self, systems: Systems) -> tuple[Edges, Array]:
        """Find the edges along which a minimum of f(m) may vanish.

        They are those that leave a grid point with several minima, once for each minimum.
        Returns the edges, and the m of the minimum at the start of each.
        """
        owner, minima = systems.minima(1e-4)
        has_rival = np.bincount(owner)[owner] > 1
        if systems.symmetry:
            has_rival &= minima.m != 0
        edges = grid_edges(self.shape)
        start, end = np.append(edges.start, edges.end), np.append(edges.end, edges.start)
        minimum, edge = _matches(owner[has_rival], start)
        return Edges(start[edge], end[edge]), minima.m[has_rival][minimum]


def _matches(points: Indices, starts: Indices) -> tuple[Indices, Indices]:
    """All i and k with points[i] == starts[k], where at most four edges start at one point."""
    order = np.argsort(starts, kind="stable")
    first = np.searchsorted(starts[order], points, "left")
    counts = np.searchsorted(starts[order], points, "right") - first
    which, offset = np.nonzero(np.arange(4) < counts[:, None])
    return which, order[first[which] + offset]


def axis_values(name: str, lowest: float, highest: float, count: int) -> Array:
    """Check the range of a parameter, and divide it into `count` evenly spaced values."""
    lowest = finite_number(lowest, f"An end of the range of {name}")
    highest = finite_number(highest, f"An end of the range of {name}")
    if lowest >= highest:
        raise IsingError(f"The range of {name} is empty; give its lower end first.")
    if name == "temperature" and lowest <= 0:
        raise IsingError(f"The temperatures start at {lowest:g}; start above zero.")
    return np.linspace(lowest, highest, count)
