"""Curves given by n − 1 conditions on n unknowns, of which the first two are a diagram's axes.

A grid finds points wherever a curve is easy to see. The points are stitched into paths, and each
loose end is then followed by Newton's method, through whatever is too fine for the grid, until it
meets another path, the frame, or the place where the curve stops being `valid`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..exact.walsh import Array
from .contours import walk

# All in `units`.
_REACH = 1.5  # points this close are neighbours: the diagonal of a cell, and a little
_LONGEST_STEP, _SHORTEST_STEP = 0.9, 1 / 300
_DIFFERENCE = 5e-4
_SETTLED = 1e-3
_MOST_STEPS = 500


@dataclass(frozen=True)
class Curves:
    """Points are [unknown, point]. `units` is one cell of the grid in each unknown."""

    conditions: Callable[[Array], Array]
    valid: Callable[[Array], np.ndarray]
    units: Array
    frame: Array  # [axis, lowest or highest]

    def paths(self, points: Array, guesses: Array | None = None) -> list[Array]:
        """The curves through `points`, and through any that pass near the `guesses`."""
        loose = self.loose_ends(self.stitched(points))
        starts = loose if guesses is None else np.hstack([loose, guesses])
        return self.stitched(np.hstack([points, self.followed(starts, points)]))

    def refined(self, points: Array) -> Array:
        """Rough points, made exact where Newton's method can."""
        exact, _, settled = self.projected(points)
        settled &= self.distance(exact, points) < 0.5
        return np.where(settled & ~self.on_frame(points), exact, points)

    def distance(self, a: Array, b: Array) -> Array:
        return np.linalg.norm((a.T - b.T) / self.units, axis=-1)

    def on_frame(self, points: Array) -> np.ndarray:
        gaps = np.abs(points[:2, :, None] - self.frame[:, None]) / self.units[:2, None, None]
        return np.asarray(gaps.min(axis=(0, 2)) < 0.02)

    def inside(self, points: Array) -> np.ndarray:
        (x, y), ((left, right), (bottom, top)) = points[:2], self.frame
        return (x >= left) & (x <= right) & (y >= bottom) & (y <= top)

    def loose_ends(self, paths: list[Array]) -> Array:
        ends = [path[:, [0, -1]] for path in paths if not is_closed(path)]
        points = np.hstack([np.empty((len(self.units), 0)), *ends])
        return points[:, ~self.on_frame(points)]

    def stitched(self, points: Array) -> list[Array]:
        """Paths through the points: the closest neighbours are linked first, without forks."""
        scaled = points.T / self.units
        pairs = KDTree(scaled).query_pairs(_REACH, output_type="ndarray")
        lengths = np.linalg.norm(scaled[pairs[:, 0]] - scaled[pairs[:, 1]], axis=1)
        links: list[list[int]] = [[] for _ in scaled]
        other_end, extent = list(range(len(scaled))), [0.0] * len(scaled)
        for length, (a, b) in sorted(zip(lengths.tolist(), pairs.tolist(), strict=True)):
            closes = other_end[a] == b
            if len(links[a]) < 2 and len(links[b]) < 2 and (not closes or extent[a] > 4 * _REACH):
                links[a].append(b)
                links[b].append(a)
                first, last, total = other_end[a], other_end[b], extent[a] + extent[b] + length
                other_end[first], other_end[last] = last, first
                extent[first] = extent[last] = total
        return [points[:, path] for path in walk(links)]

    def projected(self, points: Array, rounds: int = 7) -> tuple[Array, Array, np.ndarray]:
        """The nearest points of the curve, its direction there in `units`, and which were found."""
        points, size = points.copy(), len(self.units)
        tangents, settled = np.zeros_like(points), np.zeros(points.shape[1], dtype=bool)
        offsets = np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
        offsets *= _DIFFERENCE * self.units[:, None]
        live = np.arange(points.shape[1])
        for _ in range(rounds):
            if not live.size:
                break
            trials = (points[:, live, None] + offsets[:, None]).reshape(size, -1)
            with np.errstate(all="ignore"):  # a step may leave the physical range
                values = self.conditions(trials).reshape(size - 1, len(live), -1).swapaxes(0, 1)
                slopes = (values[..., 1 : size + 1] - values[..., size + 1 :]) / (2 * _DIFFERENCE)
                norms = np.linalg.norm(slopes, axis=2)
                slopes, misses = slopes / norms[..., None], values[..., 0] / norms
            sound = np.isfinite(slopes).all(axis=(1, 2)) & np.isfinite(misses).all(axis=1)
            live, (left, sizes, right) = live[sound], np.linalg.svd(slopes[sound])
            weights = np.einsum("pcs,pc->ps", left, misses[sound]) / np.maximum(sizes, 1e-14)
            step = np.einsum("ps,psu->up", weights, right[:, :-1])
            length = np.linalg.norm(step, axis=0)
            points[:, live] -= self.units[:, None] * step / np.maximum(length / 2, 1)
            tangents[:, live], settled[live] = right[:, -1].T, length < _SETTLED
            live = live[length >= _SETTLED]
        return points, tangents, settled

    def followed(self, starts: Array, known: Array) -> Array:
        """The points that are passed on walking both ways from each start, all in step."""
        here, heading, settled = self.projected(starts)
        here, heading = np.tile(here[:, settled], 2), heading[:, settled]
        heading = np.hstack([heading, -heading])
        step, sure = np.full(here.shape[1], _LONGEST_STEP / 2), np.zeros(here.shape[1], dtype=bool)
        trail = known
        for _ in range(_MOST_STEPS):
            apart = (trail[:, None] - here[..., None]) / self.units[:, None, None]
            gap, ahead = np.linalg.norm(apart, axis=0), np.einsum("upt,up->pt", apart, heading)
            met = ((gap < _REACH) & (gap > 2 * _SETTLED) & (ahead > 0.7 * gap)).any(axis=1)
            going = ~met & (step > _SHORTEST_STEP)
            here, heading, step, sure = here[:, going], heading[:, going], step[going], sure[going]
            if not step.size:
                break
            aim = here + step * heading * self.units[:, None]
            there, tangents, good = self.projected(aim, rounds=5)
            turn = (tangents * heading).sum(axis=0)
            good &= (self.distance(there, aim) < step / 2) & (np.abs(turn) > 0.8)
            good &= self.inside(there)
            good[good] = self.valid(there[:, good])
            here[:, good], heading[:, good] = there[:, good], (tangents * np.sign(turn))[:, good]
            trail = np.hstack([trail, there[:, good]])
            step = np.minimum(step * np.where(good, 1 + sure, 1 / 3), _LONGEST_STEP)
            sure = good
        return trail[:, known.shape[1] :]


def is_closed(path: Array) -> bool:
    return path.shape[1] > 2 and bool((path[:, 0] == path[:, -1]).all())
