"""A grid in parameter space, and what happens to the minima along its edges.

Nothing is assumed about the phases. A transition is of first order if two distinct minima trade
places, and of second order if m = 0 turns unstable while it is the global minimum. The searches
only bracket, so they hold however cold the chain is.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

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
_LEAP = 0.1  # in m; a minimum that vanishes by less is left to Newton's method


@dataclass(frozen=True)
class Grid:
    """Points of parameter space, as [parameter, point], in rows of `shape[1]`."""

    model: Model
    names: tuple[str, ...]
    points: Array
    shape: tuple[int, int]
    tick: Callable[[], None] | None = None

    def systems(self, points: Array) -> Systems:
        values = dict(zip(self.names, points, strict=False))
        if "temperature" in values:  # a search may step past zero
            values["temperature"] = np.maximum(values["temperature"], self._coldest / 10)
        return self.model.varied(values, self.tick)

    @property
    def _coldest(self) -> float:
        return float(self.points[self.names.index("temperature"), 0])

    def along(self, edges: Edges, part: Array) -> Array:
        start, end = self.points[:, edges.start], self.points[:, edges.end]
        return start + part * (end - start)

    def instabilities(self) -> tuple[Edges, Array]:
        """Where m = 0 turns unstable: the edges, and the last stable point on each."""
        systems, edges = self.systems(self.points), grid_edges(self.shape)
        if not systems.symmetry:
            return edges.select(np.arange(0)), self.points[:, :0]
        # In the cold χ grows exponentially; the arctangent tames it for the root search.
        stiffness = np.arctan(systems.stiffness(0))
        edges = edges.select((stiffness[edges.start] > 0) != (stiffness[edges.end] > 0))

        def between(part: Array, which: Indices) -> Array:
            return np.arctan(self.systems(self.along(edges.select(which), part)).stiffness(0))

        part = crossing(between, stiffness[edges.start], stiffness[edges.end], 1e-12)
        return edges, self.along(edges, part + np.where(stiffness[edges.start] > 0, -2e-12, 2e-12))

    def jumps(self, m: Array, halvings: int) -> tuple[Array, Array]:
        """First-order transitions, given m at each point: the points, and m on both sides.

        Each edge along which m changes is halved, keeping the half with more of the change. A
        smooth change fades away, and a jump stays. On a single row the other half is searched too;
        in a plane, a jump that hides there is reached by following its line.
        """
        edges = grid_edges(self.shape)
        (edge,) = np.nonzero(np.abs(m[edges.start] - m[edges.end]) > _SUSPECT)
        # A stretch is [its edge, where on that it starts, its width, m at its start and end].
        zeros = np.zeros(len(edge))
        live = np.array([edge, zeros, zeros + 1, m[edges.start[edge]], m[edges.end[edge]]])
        found = [np.empty((len(self.names) + 2, 0))]
        for _ in range(_MOST_HIDDEN_PHASES):
            edge, lower, width, *rivals = self._narrowed(edges, live, halvings)
            if not edge.size:
                break
            crossed = edges.select(edge.astype(int))
            part, sides, real = self._crossings(crossed, lower, width, np.array(rivals))
            points = self.along(crossed, part)
            systems = self.systems(points)
            third, least = systems.equilibrium()
            beaten = least < systems.potential(sides[0]) - 1e4 * systems.tie
            beaten &= np.abs(third - sides).min(axis=0) > _SUSPECT
            found.append(np.vstack([points, sides])[:, real & ~beaten])
            # Where a thin phase lies between the two, each of its sides is searched.
            first = np.array([edge, 0 * part, part, sides[0], third])
            live = np.hstack(
                [first[:, beaten], np.array([edge, part, 1 - part, third, sides[1]])[:, beaten]]
            )
        return np.hstack(found)[:-2], np.hstack(found)[-2:]

    def _narrowed(self, edges: Edges, live: Array, halvings: int) -> Array:
        """The short stretches, within these, on which two minima coexist."""
        found = [live[:, :0]]
        for halving in range(halvings):
            if not live.size:
                break
            edge, lower, width, before, after = live
            middle = self.systems(self.along(edges.select(edge.astype(int)), lower + width / 2))
            rivals, f = (a.reshape(2, -1) for a in middle.repeated(2).relax(live[3:].ravel(), 1e-5))
            winner = np.where(f[0] <= f[1], *rivals)
            first = np.array([edge, lower, width / 2, before, winner])
            second = np.array([edge, lower + width / 2, width / 2, winner, after])
            larger = np.abs(winner - before) > np.abs(after - winner)
            live, other = np.where(larger, first, second), np.where(larger, second, first)
            coexist = np.abs(rivals[0] - rivals[1]) > SMALLEST_JUMP
            sure = coexist & (halving >= _SURE_HALVINGS)
            found.append(live[:, sure])
            # Where one minimum is left, only a narrower coexistence can hide in a steep change.
            live = live[:, ~sure & (coexist | (np.abs(live[3] - live[4]) > 3 * SMALLEST_JUMP))]
            if self.shape[0] == 1:
                live = np.hstack([live, other[:, np.abs(other[3] - other[4]) > _SUSPECT]])
        return np.hstack(found)

    def _crossings(
        self, edges: Edges, lower: Array, width: Array, sides: Array
    ) -> tuple[Array, Array, np.ndarray]:
        """Where on its edge each pair of minima trades places, their m, and if they truly do.

        Ground states of one energy stay tied within rounding, and never cross.
        """

        def leads(part: Array, reach: float) -> Array:
            points = np.hstack([self.along(edges, part + side * reach) for side in (-1, -1, 1, 1)])
            f = self.systems(points).potential(np.tile(sides.ravel(), 2)).reshape(2, 2, -1)
            return f[:, 1] - f[:, 0]

        part = lower + width / 2
        for _ in range(3):
            before, after = leads(part, _NUDGE)
            shift = (before + after) / np.where(before > after, before - after, np.inf)
            part = np.clip(part + shift * _NUDGE, lower - width, lower + 2 * width)
            twice = self.systems(self.along(edges, part)).repeated(2)
            sides = twice.relax(sides.ravel()).m.reshape(2, -1)
        systems = self.systems(self.along(edges, part))
        before, after = leads(part, _BESIDE)
        between = sides[0] + np.array([[0], [0.3], [0.5]]) * (sides[1] - sides[0])
        level, *ridge = systems.repeated(3).potential(between.ravel()).reshape(3, -1)
        real = (before > systems.tie) & (after < -systems.tie)
        real &= np.maximum(*ridge) > level + systems.tie / 10
        real &= np.abs(sides[0] - sides[1]) > SMALLEST_JUMP
        return part, sides, real

    def folds(self) -> Array:
        """Where a minimum other than the symmetric one vanishes, as [parameters then m, point].

        Each minimum that has a rival is carried along each edge, which is halved where m leaps.
        """
        systems = self.systems(self.points)
        owner, minima = systems.minima(1e-4)
        contested = (np.bincount(owner)[owner] > 1) & ((minima.m != 0) | (not systems.symmetry))
        both_ways = grid_edges(self.shape)
        start, end = np.hstack([both_ways, both_ways[::-1]])
        which, edge = _pairs(owner[contested], start)
        edges, m = Edges(start[edge], end[edge]), minima.m[contested][which]
        lower = np.zeros(len(m))
        beyond = systems.select(edges.end).relax(m, 1e-4).m
        for width in 0.5 ** np.arange(1, 9):
            leaps = np.abs(beyond - m) > _LEAP / 2
            edges, m, beyond, lower = edges.select(leaps), m[leaps], beyond[leaps], lower[leaps]
            there = self.systems(self.along(edges, lower + width)).relax(m, 1e-4).m
            lost = np.abs(there - m) > np.minimum(np.abs(beyond - there), _LEAP)
            m, beyond = np.where(lost, m, there), np.where(lost, there, beyond)
            lower += width * ~lost
        # A steep change is undone on the way back, and the loss of a minimum is not.
        back = self.systems(self.along(edges, lower)).relax(beyond, 1e-4).m
        lost = (np.abs(back - m) > _LEAP / 2) & ((m > SMALLEST_JUMP) | (not systems.symmetry))
        return np.vstack([self.along(edges, lower + width / 2), m])[:, lost]


def _pairs(left: Indices, right: Indices) -> tuple[Indices, Indices]:
    """All i and k with left[i] == right[k]."""
    order = np.argsort(right, kind="stable")
    first, after = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    which, offset = np.nonzero(np.arange(4) < (after - first)[:, None])  # a point has four edges
    return which, order[first[which] + offset]


def axis_values(name: str, lowest: float, highest: float, count: int) -> Array:
    """Even steps of a parameter over a range, which is checked."""
    lowest, highest = (
        finite_number(end, f"An end of the range of {name}") for end in (lowest, highest)
    )
    if lowest >= highest:
        raise IsingError(f"The range of {name} is empty; give its lower end first.")
    if name == "temperature" and lowest <= 0:
        raise IsingError(f"The temperatures start at {lowest:g}; start above zero.")
    return np.linspace(lowest, highest, count)
