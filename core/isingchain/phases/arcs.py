"""The stationary points of one chain as curves against h or j_MF, cut where their kind changes.

Each point of the isotherm m(x) is stationary for exactly one value of the swept parameter, so a
walk along the isotherm passes every branch in turn.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..exact.walsh import Array
from .isotherm import Isotherm
from .resolution import tolerance
from .response import Response

Kind = Literal["stable", "metastable", "unstable"]
KINDS: tuple[Kind, ...] = ("stable", "metastable", "unstable")

# In arrays, a kind is its index in KINDS. GAP marks a segment that is not drawn.
STABLE, METASTABLE, UNSTABLE = range(3)
GAP = -1


class Arc(NamedTuple):
    """Stationary points of one kind, in a row along some parameter. Arcs share their ends."""

    kind: Kind
    parameter: Array
    m: Array
    free_energy: Array


def runs(kinds: np.ndarray) -> list[tuple[Kind, slice]]:
    """Group a path's segments into runs of one kind, each with the slice of its points."""
    if not len(kinds):
        return []
    bounds = [0, *(np.flatnonzero(np.diff(kinds)) + 1), len(kinds)]
    return [
        (KINDS[kinds[start]], slice(start, stop + 1))
        for start, stop in pairwise(bounds)
        if kinds[start] != GAP
    ]


class _Solutions(NamedTuple):
    """The stationary points for the evenly spaced values of a sweep."""

    place: Array  # along the isotherm, whose samples are at 0, 1, 2, ...
    parameter: Array
    is_minimum: np.ndarray
    is_beaten: np.ndarray  # by a lower minimum at the same value


@dataclass(frozen=True)
class Sweep:
    """A sweep of h or of j_MF over evenly spaced `values`. The other one stays as given."""

    curve: Isotherm
    swept: Literal["h", "j_mf"]
    values: Array
    h: float
    j_mf: float
    free_energy: Callable[[Response, Array | float, Array | float], Array]  # given h and j_MF
    f_at_zero: float | None = None  # f(0), if m = 0 is stationary throughout; it gets no arc

    def arcs(self, at_samples: Array) -> list[Arc]:
        """Walk along the curve, given the value at which each of its samples is stationary.

        The samples show where a branch turns. Between them come the solutions for each of `values`,
        whose free energies tell stable from metastable.
        """
        solutions = self._solutions()
        places = np.append(solutions.place, np.arange(len(at_samples), dtype=float))
        parameter = np.concatenate([solutions.parameter, at_samples])
        order = self._walking_order(places, parameter)
        places, parameter = places[order], parameter[order]
        inside = (parameter >= self.values[0]) & (parameter <= self.values[-1])
        parameter = np.where(inside, parameter, self.values[0])

        unstable = self._is_unstable(places, parameter)
        kinds = np.where(unstable, UNSTABLE, METASTABLE)
        if solutions.is_minimum.any():
            kinds[~unstable & ~_beaten_segments(solutions, order)] = STABLE
        # Against j_MF the path also leaves by one side and returns by the other, where m = 0.
        leaps = np.abs(np.diff(parameter)) > 1.5 * (self.values[1] - self.values[0])
        kinds[~(inside[1:] & inside[:-1]) | leaps] = GAP

        points = self.curve.at(places)
        f = self.free_energy(points, *self._couplings(parameter))
        return [Arc(kind, parameter[run], points.m[run], f[run]) for kind, run in runs(kinds)]

    def _couplings(self, values: Array) -> tuple[Array | float, Array | float]:
        """h and j_MF at these values of the swept one."""
        return (values, self.j_mf) if self.swept == "h" else (self.h, values)

    def _solutions(self) -> _Solutions:
        """Solve x = h + 2 j_MF m for each value, by interpolation between the samples."""
        curve, values = self.curve, self.values
        h, j_mf = self._couplings(values)
        residual = curve.samples.field[:, None] - h - 2 * j_mf * curve.samples.m[:, None]
        lowest = np.full(len(values), np.inf)
        if self.f_at_zero is not None:
            residual[0] = residual[1]  # hides the solution m = 0
            lowest[:] = self.f_at_zero
        stretch, which = np.nonzero((residual[:-1] > 0) != (residual[1:] > 0))
        before, after = residual[stretch, which], residual[stretch + 1, which]
        places = stretch + before / (before - after)
        f = self.free_energy(curve.at(places), *self._couplings(values[which]))
        is_minimum = after > before
        np.minimum.at(lowest, which[is_minimum], f[is_minimum])
        is_beaten = f > lowest[which] + tolerance(curve.scale + np.abs(values).max())
        return _Solutions(places, values[which], is_minimum, is_beaten)

    def _walking_order(self, places: Array, parameter: Array) -> np.ndarray:
        """Sort points by their place on the curve.

        On a plateau at m = 0 every j_MF has the same place. Those points are sorted by j_MF, in
        the direction in which j_MF = (x − h) / 2m changes there.
        """
        x, m = self.curve.samples.field, self.curve.samples.m
        rises = np.append(np.diff(x) * m[:-1] - (x[:-1] - self.h) * np.diff(m) > 0, True)
        along_plateau = np.where(rises[places.astype(int)], parameter, -parameter)
        return np.lexsort((along_plateau, places.round(9)))

    def _is_unstable(self, places: Array, parameter: Array) -> np.ndarray:
        """Whether 2 j_MF χ > 1 on each segment between consecutive points."""
        x, m = self.curve.samples.field, self.curve.samples.m
        middle = (places[1:] + places[:-1]) / 2
        chi = (np.diff(m) / np.diff(x))[np.minimum(middle.astype(int), len(x) - 2)]
        _, j_mf = self._couplings((parameter[1:] + parameter[:-1]) / 2)
        return 2 * j_mf * chi > 1


def _beaten_segments(solutions: _Solutions, order: np.ndarray) -> np.ndarray:
    """Tell which segments of the path along the curve m(x) are only metastable.

    A segment takes the verdict of the nearest solution that is a minimum, which is "beaten" if
    another minimum has less free energy. `order` sorts the solutions, followed by the samples of
    the curve, along the path.
    """
    samples = np.zeros(len(order) - len(solutions.place), dtype=bool)
    minima = np.flatnonzero(np.append(solutions.is_minimum, samples)[order])
    middles = np.arange(len(order) - 1) + 0.5
    return np.interp(middles, minima, solutions.is_beaten[order[minima]]) > 0.5
