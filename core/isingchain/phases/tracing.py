"""Curves given by n − 1 conditions on n unknowns, of which the first two are a diagram's axes.

A grid finds points wherever a curve is easy to see. The points are stitched into paths, and each
loose end is then followed by Newton's method, through whatever is too fine for the grid, until it
meets another path, the frame, or the place where the curve stops being `valid`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..exact.walsh import Array
from .contours import walk
from .roots import difference_stencil, value_and_slopes

# Lengths, in a tracer's `units`.
_REACH = 1.5  # points this close are neighbours: the diagonal of a cell, and a little
_SHORTEST_LOOP = 4 * _REACH
_LONGEST_STEP = 0.9
_SHORTEST_STEP = 1 / 300
_DIFFERENCE = 5e-4  # for slopes
_SETTLED = 1e-3  # a Newton step this short ends the search
_ON_FRAME = 0.02

_MOST_STEPS = 500


@dataclass(frozen=True)
class Equations:
    """Conditions whose zeros are curves, or single points if they are as many as the unknowns."""

    conditions: Callable[[Array], Array]  # [unknown, point] to [condition, point]
    units: Array  # the step in each unknown that counts as a length of 1

    def distance(self, a: Array, b: Array) -> Array:
        """The distance in `units`, between points or arrays of them."""
        return np.linalg.norm((a.T - b.T) / self.units, axis=-1)

    def projected(self, points: Array, rounds: int = 7) -> tuple[Array, Array, np.ndarray]:
        """The nearest points of the curve, its direction there in `units`, and which were found."""
        points = points.copy()
        tangents = np.zeros_like(points)
        settled = np.zeros(points.shape[1], dtype=bool)
        offsets = difference_stencil(len(self.units)) * (_DIFFERENCE * self.units[:, None])
        active = np.arange(points.shape[1])
        for _ in range(rounds):
            if not active.size:
                break
            misses, slopes = self._linearised(points[:, active], offsets)
            finite = np.isfinite(slopes).all(axis=(1, 2)) & np.isfinite(misses).all(axis=1)
            active = active[finite]
            step, tangents[:, active] = _shortest_solution(slopes[finite], misses[finite])
            length = np.linalg.norm(step, axis=0)
            damping = np.maximum(length / 2, 1)  # no step is longer than two cells
            points[:, active] -= self.units[:, None] * step / damping
            settled[active] = length < _SETTLED
            active = active[length >= _SETTLED]
        return points, tangents, settled

    def _linearised(self, points: Array, offsets: Array) -> tuple[Array, Array]:
        """The conditions [point, condition] and their slopes [point, condition, unknown].

        Each condition is scaled so that its gradient, in `units`, has length 1.
        """
        unknowns, count = points.shape
        trials = (points[:, :, None] + offsets[:, None]).reshape(unknowns, -1)
        with np.errstate(all="ignore"):  # a step may leave the physical range
            values = self.conditions(trials).reshape(-1, count, offsets.shape[1]).swapaxes(0, 1)
            misses, slopes = value_and_slopes(values, _DIFFERENCE)
            norms = np.linalg.norm(slopes, axis=2)
            return misses / norms, slopes / norms[..., None]


@dataclass(frozen=True)
class Tracer(Equations):
    """Finds the curves on which `conditions` vanish. Points and paths are [unknown, point].

    Its `units` are one cell of the grid.
    """

    valid: Callable[[Array], np.ndarray]  # which solutions belong to the curve that is wanted
    frame: Array  # [axis, lowest or highest]

    def paths(self, points: Array, guesses: Array | None = None) -> list[Array]:
        """The curves through `points`, and through any that pass near the `guesses`."""
        loose = self.loose_ends(self.stitched(points))
        starts = loose if guesses is None else np.hstack([loose, guesses])
        return self.stitched(np.hstack([points, self.followed(starts, points)]))

    def refined(self, points: Array, even_on_frame: bool = False) -> Array:
        """Make rough points exact, where Newton's method can.

        Those on the frame stay there, unless they are to move `even_on_frame`.
        """
        exact, _, settled = self.projected(points)
        moves = settled & (self.distance(exact, points) < 0.5)
        if not even_on_frame:
            moves &= ~self.on_frame(points)
        return np.where(moves, exact, points)

    def on_frame(self, points: Array) -> np.ndarray:
        """Whether each point lies on a side of the frame."""
        gaps = np.abs(points[:2, :, None] - self.frame[:, None])  # [axis, point, side]
        return np.asarray((gaps / self.units[:2, None, None]).min(axis=(0, 2)) < _ON_FRAME)

    def inside(self, points: Array) -> np.ndarray:
        """Whether each point lies within the frame."""
        x, y = points[:2]
        (left, right), (bottom, top) = self.frame
        return (x >= left) & (x <= right) & (y >= bottom) & (y <= top)

    def gathered(self, paths: list[Array]) -> Array:
        """The points of all these paths in one array. There may be none."""
        return np.hstack([np.empty((len(self.units), 0)), *paths])

    def loose_ends(self, paths: list[Array]) -> Array:
        """The ends of open paths that are not on the frame."""
        ends = self.gathered([path[:, [0, -1]] for path in paths if not is_closed(path)])
        return ends[:, ~self.on_frame(ends)]

    def stitched(self, points: Array) -> list[Array]:
        """Paths through the points: the closest neighbours are linked first, without forks."""
        scaled = points.T / self.units
        distances = np.linalg.norm(scaled[:, None] - scaled, axis=2)
        pairs = np.argwhere(np.triu(distances <= _REACH, 1))
        gaps = distances[pairs[:, 0], pairs[:, 1]]
        links: list[list[int]] = [[] for _ in scaled]
        # For a point that ends a path so far: that path's other end, and its length.
        other_end = list(range(len(scaled)))
        length = [0.0] * len(scaled)
        for gap, (a, b) in sorted(zip(gaps.tolist(), pairs.tolist(), strict=True)):
            forks = len(links[a]) == 2 or len(links[b]) == 2
            closes_short_loop = other_end[a] == b and length[a] <= _SHORTEST_LOOP
            if forks or closes_short_loop:
                continue
            links[a].append(b)
            links[b].append(a)
            first, last = other_end[a], other_end[b]
            other_end[first], other_end[last] = last, first
            length[first] = length[last] = length[a] + length[b] + gap
        return [points[:, path] for path in walk(links)]

    def followed(self, starts: Array, known: Array) -> Array:
        """The new points that are passed on walking both ways from each start, all in step.

        A walk aims along the tangent and returns to the curve. Its step shrinks after a failure,
        and grows after two successes. It ends before a point that is `known` or was passed.
        """
        here, heading, settled = self.projected(starts)
        here = np.tile(here[:, settled], 2)
        heading = np.hstack([heading[:, settled], -heading[:, settled]])
        step = np.full(here.shape[1], _LONGEST_STEP / 2)
        succeeded = np.zeros(here.shape[1], dtype=bool)
        trail = known
        for _ in range(_MOST_STEPS):
            going = ~self._about_to_meet(trail, here, heading) & (step > _SHORTEST_STEP)
            here, heading = here[:, going], heading[:, going]
            step, succeeded = step[going], succeeded[going]
            if not step.size:
                break
            there, onward, good = self._stepped(here, heading, step)
            here[:, good], heading[:, good] = there[:, good], onward[:, good]
            trail = np.hstack([trail, there[:, good]])
            growth = np.where(succeeded, 2, 1)
            step = np.minimum(step * np.where(good, growth, 1 / 3), _LONGEST_STEP)
            succeeded = good
        return trail[:, known.shape[1] :]

    def _about_to_meet(self, trail: Array, here: Array, heading: Array) -> np.ndarray:
        """Whether each walk has a point of the trail close ahead, within about 45°."""
        # [unknown, walk, point of the trail]
        apart = (trail[:, None] - here[..., None]) / self.units[:, None, None]
        gap = np.linalg.norm(apart, axis=0)
        ahead = np.einsum("uwt,uw->wt", apart, heading)
        return ((gap < _REACH) & (gap > 2 * _SETTLED) & (ahead > 0.7 * gap)).any(axis=1)

    def _stepped(self, here: Array, heading: Array, step: Array) -> tuple[Array, Array, np.ndarray]:
        """Take one step of each walk: the new points, their headings, and which are accepted."""
        aim = here + step * heading * self.units[:, None]
        there, tangents, settled = self.projected(aim, rounds=5)
        cosine = (tangents * heading).sum(axis=0)
        same_curve = (self.distance(there, aim) < step / 2) & (np.abs(cosine) > 0.8)
        good = settled & same_curve & self.inside(there)
        good[good] = self.valid(there[:, good])
        return there, tangents * np.sign(cosine), good


def _shortest_solution(slopes: Array, misses: Array) -> tuple[Array, Array]:
    """For each point, the shortest step with slopes · step = misses, and the free direction.

    Both are [unknown, point]. The free direction, which changes no condition, is the tangent.
    """
    left, singular_values, right = np.linalg.svd(slopes)
    weights = np.einsum("pcs,pc->ps", left, misses) / np.maximum(singular_values, 1e-14)
    return np.einsum("ps,psu->up", weights, right[:, : misses.shape[1]]), right[:, -1].T


def is_closed(path: Array) -> bool:
    """Whether a path is a loop: it ends where it starts."""
    return path.shape[1] > 2 and bool((path[:, 0] == path[:, -1]).all())
