"""All stationary states of a model along one parameter, as paths in the plane of it and m.

The paths are the zeros of m − m_chain(h + 2 j_MF m). They are found where they cross a coarse
grid, and then given more points wherever the state changes quickly. Without an attractive mean
field there is one path, with one m at each value, and no grid is needed.

Most of the time goes into starting each small batch of chains, so a family of models is traced
together. A position is then three numbers: a place on the axis, m, and the member's index.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ..exact.walsh import Array
from ..progress import give_way
from .contours import Indices, grid_edges, join
from .model import Model
from .resolution import FLAT, Symmetry
from .response import magnetisation
from .roots import crossing_or_step
from .stationary import subdivided
from .systems import Systems
from .tracing import is_closed

COLUMNS = np.linspace(0, 1, 33)  # an odd number, so that h = 0 is among them

# Closer near m = 0 for weak transitions. The last lies beyond saturation, where signs are certain.
_LEVELS = np.array(
    [0, 0.01, 0.03, 0.07, 0.14, 0.24, 0.36, 0.48, 0.6, 0.72, 0.83, 0.92, 0.98, 1.001]
)
_STEEPEST = 300  # change of m across a cell; a steeper root lies within a step of m(h)
_LAST_STEP, _LAST_STEP_ON_ZERO = 3e-4, 1e-7  # of a search, in cells
_MOST_PIECES = 8  # into which one refinement cuts a segment
_LINE_REFINEMENTS, _CONTOUR_REFINEMENTS, _GRID_REFINEMENTS = 5, 2, 3
# The changes along one segment that still look smooth.
_STEP_OF_PLACE = 0.016
_STEP_OF_M = _STEP_OF_G = 0.04
_STEP_OF_ENTROPY = 0.012
_STEP_OF_LOG = 0.3  # of χ, and of the stiffness
_PLACE_AT_SPINODAL, _M_AT_SPINODAL = 0.001, 0.005
_MOST_MISS = 1e-4  # of m, by the chain in its mean field, outside a step of m(h)
_STIFFNESS_RANGE, _CHI_RANGE = (3e-3, 1e3), (1e-2, 1e4)  # beyond these, changes are not followed


@dataclass(frozen=True)
class Axis:
    """A range of one parameter. A place on it runs from 0 at `lowest` to 1 at `highest`.

    With the `spacing` "log" or "inverse", places are even in the logarithm or in the reciprocal.
    """

    parameter: str
    lowest: float
    highest: float
    spacing: Literal["even", "log", "inverse"] = "even"

    def values(self, places: Array) -> Array:
        """The parameter's value at each place."""
        if self.spacing == "log":
            return self.lowest * (self.highest / self.lowest) ** places
        if self.spacing == "inverse":
            return 1 / ((1 - places) / self.lowest + places / self.highest)
        return (1 - places) * self.lowest + places * self.highest


class Points(NamedTuple):
    """Stationary states, laid end to end along their paths."""

    place: Array
    m: Array
    member: Array
    is_last: np.ndarray  # of its path
    is_minimum: np.ndarray  # of f(m)
    is_in_step: np.ndarray  # of m(h), so steep that the search did not settle
    stiffness: Array  # 1 − 2 j_MF χ
    chi: Array  # of the chain alone
    g: Array
    entropy: Array

    def select(self, index: np.ndarray | slice) -> Points:
        """The points that a mask, a slice or an array of indices picks."""
        return Points._make(values[index] for values in self)

    def plus(self, more: Points) -> Points:
        """These points, followed by `more`."""
        return Points._make(np.concatenate(pair) for pair in zip(self, more, strict=True))


# Moves guesses [coordinate, point] that lie on the chords [coordinate, point] onto the path.
# Where it finds no path it gives nan.
Projection = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Plane:
    """The plane of a place on an axis and m, in which the stationary states of some models lie.

    Over T, every coupling is `fixed` + x `varied`, where x is the parameter or, for T itself, 1/T.
    Both are [member, window], with j_MF as a last column. The members share their `symmetry`.
    """

    axis: Axis
    fixed: Array
    varied: Array
    symmetry: Symmetry | None

    @classmethod
    def of(cls, model: Model, axis: Axis) -> Plane:
        """Make the plane of one model."""
        is_heated = axis.parameter == "temperature"
        ends = model.varied({axis.parameter: [1.0, 1.0] if is_heated else [0.0, 1.0]})
        at_zero, at_one = np.column_stack([ends.log_weights, ends.j_mf])[:, None]
        fixed = np.zeros_like(at_zero) if is_heated else at_zero
        return cls(axis, fixed, at_one - fixed, ends.symmetry)

    @classmethod
    def together(cls, planes: Sequence[Plane]) -> Plane:
        """Join planes of one `kind`, as the members of a family."""
        fixed = np.vstack([plane.fixed for plane in planes])
        varied = np.vstack([plane.varied for plane in planes])
        return cls(planes[0].axis, fixed, varied, planes[0].symmetry)

    @property
    def kind(self) -> tuple[int, Symmetry | None, bool]:
        """What planes must share to be traced together."""
        return self.fixed.shape[1], self.symmetry, self._is_attractive

    @property
    def _is_attractive(self) -> bool:
        """Whether j_MF is positive anywhere."""
        return bool((self.systems(np.array([0.0, 1.0])).j_mf > 0).any())

    def systems(self, places: Array, member: Array | None = None) -> Systems:
        """The model at each of these places: the first member, or the given one for each place."""
        give_way()
        index = 0 if member is None else member.astype(int)
        values = self.axis.values(places)[:, None]
        if self.axis.parameter == "temperature":
            couplings = self.varied[index] / values
        else:
            couplings = self.fixed[index] + self.varied[index] * values
        return Systems(couplings[:, :-1], couplings[:, -1], self.symmetry, give_way)

    def paths(self) -> list[tuple[Points, Array]]:
        """Find each member's paths, and the places at which one leaves a symmetric m = 0."""
        members = range(len(self.fixed))
        onsets = [np.empty(0) for _ in members]
        if not self._is_attractive:
            points = self._single_paths(onsets)
        elif not self.symmetry:
            points = self._contours()
        else:
            points = self._contours()
            onsets = [points.place[(points.m == 0) & (points.member == k)] for k in members]
            points = points.plus(self._single_paths(onsets))
        return [(points.select(points.member == k), onsets[k]) for k in members]

    def _points(self, positions: Array, is_last: np.ndarray) -> Points:
        place, m, member = positions
        systems, m = self.systems(place, member), np.clip(m, -1, 1)
        chain = systems.at(m)
        m = np.where(systems.j_mf == 0, chain.m, m)
        stiffness = 1 - 2 * systems.j_mf * chain.chi
        is_in_step = np.abs(m - chain.m) > _MOST_MISS
        is_minimum = (systems.j_mf <= 0) | ((stiffness > -FLAT) & ~is_in_step)
        state = stiffness, chain.chi, chain.g, chain.entropy
        return Points(place, m, member, is_last, is_minimum, is_in_step, *state)

    def _single_paths(self, onsets: list[Array]) -> Points:
        """The path m = 0 of each symmetric model; or its only one, if j_MF is nowhere positive."""

        def project(guesses: Array, chords: Array | None = None) -> Array:
            place, m, member = guesses
            systems = self.systems(place, member)
            if self.symmetry or not systems.j_mf.any():
                return guesses
            return np.array([place, systems.relax(m, 1e-10).m, member])

        # The first refinement would cut every segment of the grid anyway.
        even = np.linspace(0, 1, 4 * len(COLUMNS) - 3)
        # χ diverges at an onset, so the path m = 0 gets points ever nearer to it.
        beside = np.geomspace(1e-4, 0.03, 14)
        offsets = np.concatenate([-beside, [0], beside])
        places = [np.union1d(even, np.clip(own[:, None] + offsets, 0, 1)) for own in onsets]
        member = np.repeat(np.arange(len(places)), [len(own) for own in places])
        place = np.concatenate(places)
        positions = project(np.array([place, np.zeros(len(place)), member]))
        points = self._points(positions, is_last=place == 1)
        return self._refined(points, project, _LINE_REFINEMENTS)

    def _contours(self) -> Points:
        """The paths through a grid, but for a symmetric m = 0.

        A path breaks off where two pass through one cell. The grid is then made finer there.
        """
        columns = COLUMNS
        levels = _LEVELS if self.symmetry else np.union1d(-_LEVELS[1:], _LEVELS)
        for _ in range(_GRID_REFINEMENTS):
            paths = self._through_grid(columns, levels)
            ends = [path[:, [0, -1]] for path in paths if not is_closed(path)]
            place, m, _ = np.hstack([np.empty((3, 0)), *ends])
            is_broken = (place > 0) & (place < 1) & (m != levels[0])
            if not is_broken.any():
                break
            columns = subdivided(columns, place[is_broken])
            levels = subdivided(levels, m[is_broken])
        positions = np.hstack([np.empty((3, 0)), *paths])
        is_last = np.zeros(positions.shape[1], dtype=bool)
        is_last[np.cumsum([path.shape[1] for path in paths], dtype=int) - 1] = True

        def project(guesses: Array, chords: Array) -> Array:
            return self._across_chords(guesses, chords, levels)

        return self._refined(self._points(positions, is_last), project, _CONTOUR_REFINEMENTS)

    def _excess(self, positions: Array) -> Array:
        """`Systems.excess`, with χ only where it is needed. The arctangent tames it."""
        place, m, member = positions
        systems = self.systems(place, member)
        own_m = magnetisation(systems.log_weights, 2 * systems.j_mf * m, systems.symmetry)
        if not systems.symmetry:
            return m - own_m
        at_zero = m == 0
        excess = 1 - own_m / np.where(at_zero, 1, m)
        if at_zero.any():
            excess[at_zero] = systems.select(at_zero).stiffness(0)
        return np.arctan(excess)

    def _zeros(self, starts: Array, ends: Array, first: Array, last: Array) -> Array:
        """The stationary point on each line, at whose two ends the excess is `first` and `last`."""
        lines = ends - starts

        def excess(part: Array, which: Indices) -> Array:
            return self._excess(starts[:, which] + part * lines[:, which])

        # A continuous transition lies on m = 0, and must be placed exactly.
        last_step = np.where((starts[1] == 0) & (ends[1] == 0), _LAST_STEP_ON_ZERO, _LAST_STEP)
        return starts + crossing_or_step(excess, first, last, _STEEPEST, last_step) * lines

    def _through_grid(self, columns: Array, levels: Array) -> list[Array]:
        """Each path as [coordinate, point], with a point wherever it crosses a line of the grid."""
        member, m, place = np.meshgrid(np.arange(len(self.fixed)), levels, columns, indexing="ij")
        nodes = np.array([place, m, member], dtype=float).reshape(3, -1)
        excess = self._excess(nodes)
        edges = grid_edges((len(levels), len(columns)))
        crossed = [edges.changing(own > 0) for own in excess.reshape(len(self.fixed), -1)]
        start, end = np.hstack([np.add(own, k * m[0].size) for k, own in enumerate(crossed)])
        zeros = self._zeros(nodes[:, start], nodes[:, end], excess[start], excess[end])
        return [
            zeros[:, zeros[2] == k][:, path]
            for k, own in enumerate(crossed)
            for path in join(own, len(columns))
        ]

    def _across_chords(self, guesses: Array, chords: Array, levels: Array) -> Array:
        """Search for the path from each guess, at right angles to its chord as its cell is drawn.

        The search stays between two levels, beyond which it might meet another path.
        """
        _, m, member = guesses
        above = np.clip(np.searchsorted(levels, m), 1, len(levels) - 1)
        floor, ceiling = levels[above - 1], levels[above]
        aspect = (ceiling - floor) / COLUMNS[1]
        normal = np.array([-chords[1] / aspect, chords[0] * aspect, np.zeros(len(m))])
        lowest = np.array([np.zeros(len(m)), floor, member])
        highest = np.array([np.ones(len(m)), ceiling, member])
        starts = np.clip(guesses - normal, lowest, highest)
        ends = np.clip(guesses + normal, lowest, highest)
        first, last = self._excess(np.hstack([starts, ends])).reshape(2, -1)
        is_met = (first > 0) != (last > 0)
        found = np.full(guesses.shape, np.nan)
        found[:, is_met] = self._zeros(
            starts[:, is_met], ends[:, is_met], first[is_met], last[is_met]
        )
        return found

    def _refined(self, points: Points, project: Projection, times: int) -> Points:
        """Cut the segments along which the state changes too much, up to `times` times over."""
        for time in range(times):
            # A later round is only worth its cost for a segment that is far too long.
            changes = _changes(points)
            is_coarse = changes > (3 if time else 1)
            pieces = np.where(is_coarse, np.ceil(np.minimum(changes, _MOST_PIECES)), 1).astype(int)
            segment = np.repeat(np.arange(len(pieces)), pieces - 1)
            if not segment.size:
                break
            number = np.arange(len(segment)) - np.searchsorted(segment, segment) + 1
            part = number / pieces[segment]
            corners = np.array([points.place, points.m, points.member])
            chords = np.diff(corners)[:, segment]
            positions = project(corners[:, segment] + part * chords, chords)
            is_found = np.isfinite(positions[1])
            none_last = np.zeros(np.count_nonzero(is_found), dtype=bool)
            added = self._points(positions[:, is_found], none_last)
            ranks = np.append(np.arange(len(points.m)), (segment + part)[is_found])
            points = points.plus(added).select(np.argsort(ranks))
        return points


def _changes(points: Points) -> Array:
    """How many times too long each segment is to look smooth; 0 between two paths."""

    def steps(values: Array, step: float) -> Array:
        return np.abs(np.diff(values)) / step

    of_position = np.maximum(steps(points.place, _STEP_OF_PLACE), steps(points.m, _STEP_OF_M))
    softness = np.log(np.clip(np.abs(points.stiffness), *_STIFFNESS_RANGE))
    of_state = np.max(
        [
            steps(points.g, _STEP_OF_G),
            steps(points.entropy, _STEP_OF_ENTROPY),
            steps(softness, _STEP_OF_LOG),
            steps(np.log(np.clip(points.chi, *_CHI_RANGE)), _STEP_OF_LOG),
        ],
        axis=0,
    )
    # Between two unstable states, only the position is worth the work.
    starts_in_valley, ends_in_valley = points.is_minimum[:-1], points.is_minimum[1:]
    is_solved = ~(points.is_in_step[:-1] | points.is_in_step[1:])
    follows_state = (starts_in_valley | ends_in_valley) & is_solved
    changes = np.where(follows_state, np.maximum(of_position, of_state), of_position / 2)
    at_spinodal = starts_in_valley != ends_in_valley
    # A valley must be followed to its very end, since a weak jump lies close to it.
    of_spinodal = np.maximum(
        steps(points.place, _PLACE_AT_SPINODAL), steps(points.m, _M_AT_SPINODAL)
    )
    changes[at_spinodal] = np.maximum(changes, of_spinodal)[at_spinodal]
    return np.where(points.is_last[:-1], 0, changes)
