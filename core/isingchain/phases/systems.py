"""Batches of chains with a mean field, and their minima.

With the chain's own field counted in ln λ, the potential

    Φ(m) = j_MF m² − ln λ(2 j_MF m)

has the stationary points and values of f(m), and for j_MF > 0 the same minima. Unlike f it needs
no inversion of m(x), and its curvature is at most 2 j_MF: no minimum is narrow, however cold.
For j_MF < 0 the one stationary point is the maximum of Φ.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..caching import cached_property
from ..exact.walsh import Array
from . import resolution
from .contours import Indices
from .resolution import SMALLEST_JUMP, Symmetry
from .response import (
    NEAREST_WINDOWS,
    Response,
    derivatives,
    ground_log_weight,
    respond,
)

_SCAN = np.linspace(-1, 1, 25)
_LONGEST_STEP = 0.1  # keeps Newton's method in the valley where it started
# The weights of five evenly spaced values in a function, its slope and its curvature.
_FIVE_POINTS = np.array([[0, 0, 12, 0, 0], [1, -8, 0, 8, -1], [-1, 16, -30, 16, -1]]) / 12
_TEMPERATURE_STEP = 2e-3  # relative; it balances rounding against the error of those weights


class Minima(NamedTuple):
    """A batch of minima of the free energy."""

    m: Array
    free_energy: Array  # per spin, in units of the temperature

    def select(self, index: np.ndarray) -> Minima:
        """The minima that a mask or an array of indices picks."""
        return Minima(self.m[index], self.free_energy[index])


@dataclass(frozen=True)
class Systems:
    """A batch of chains, each with its j_MF, in units of their temperatures.

    If they share a `symmetry`, states are reported with m ≥ 0. `tick` is called between pieces of
    work, so that a caller can report progress or cancel.
    """

    log_weights: Array  # [system, window]
    j_mf: Array
    symmetry: Symmetry | None
    tick: Callable[[], None] | None = None

    def select(self, index: np.ndarray) -> Systems:
        """The systems that a mask or an array of indices picks."""
        return replace(self, log_weights=self.log_weights[index], j_mf=self.j_mf[index])

    def repeated(self, times: int) -> Systems:
        """The whole batch `times` over, one copy after another."""
        return self.select(np.tile(np.arange(len(self.j_mf)), times))

    def scaled(self, factor: Array | float) -> Systems:
        """The same systems at 1/`factor` times their temperature."""
        weights = self.log_weights * np.reshape(factor, (-1, 1))
        return replace(self, log_weights=weights, j_mf=self.j_mf * factor)

    @cached_property
    def tie(self) -> Array:
        """The least difference in free energy that counts."""
        return resolution.tolerance(np.abs(self.log_weights).max(axis=1) + np.abs(self.j_mf))

    @cached_property
    def _piece_size(self) -> int:
        """How many systems take about 20 ms."""
        size = self.log_weights.shape[1]
        if size == NEAREST_WINDOWS:
            return 50_000
        return max(8, min(3000, 400_000 // size**2))

    def at(self, m: Array | float) -> Response:
        """Solve each chain in the field that a magnetisation `m` exerts on it."""
        field = 2 * self.j_mf * m
        parts = []
        for start in range(0, len(field), self._piece_size):
            piece = slice(start, start + self._piece_size)
            parts.append(respond(self.log_weights[piece], field[piece], symmetry=self.symmetry))
            if self.tick:
                self.tick()
        if len(parts) == 1:
            return parts[0]
        return Response(*np.concatenate([np.empty((len(Response._fields), 0)), *parts], axis=1))

    def potential(self, m: Array | float) -> Array:
        """Φ(m), which at a stationary point is the free energy per spin."""
        return self.j_mf * m**2 - self.at(m).log_z

    def ground_potential(self, m: Array) -> Array:
        """Φ(m) without the entropy: that of the chain's ground state in the field of each m."""
        field = 2 * self.j_mf * m
        ground = np.empty(len(field))
        for start in range(0, len(field), self._piece_size):
            piece = slice(start, start + self._piece_size)
            ground[piece] = ground_log_weight(self.log_weights[piece], field[piece])
        return self.j_mf * m**2 - ground

    def stiffness(self, m: Array | float) -> Array:
        """1 − 2 j_MF χ, which is positive at a minimum of the free energy."""
        return 1 - 2 * self.j_mf * self.at(m).chi

    def excess(self, m: Array, state: Response) -> Array:
        """m less the chain's own m in `state`, which is `at(m)`: zero where m is stationary.

        With a symmetry it is divided by m, which removes the solution m = 0.
        """
        if not self.symmetry:
            return m - state.m
        return 1 - np.divide(state.m, m, out=2 * self.j_mf * state.chi, where=m != 0)

    def derivatives(self, m: Array | float, order: int) -> Array:
        """The derivatives 1 to `order` of ln λ at the field that `m` exerts, as [order, system]."""
        return derivatives(self.log_weights, 2 * self.j_mf * m, order, self.symmetry)

    def with_temperature_slopes(self, quantities: Callable[[Systems], Array]) -> Array:
        """Evaluate `quantities`, which maps a batch to [quantity, system], with their derivatives.

        Returns [value, slope or curvature; quantity; system]. The derivatives are with respect to
        the temperature, in units of each system's own.
        """
        count = len(self.j_mf)
        temperatures = 1 + _TEMPERATURE_STEP * np.arange(-2, 3)
        values = quantities(self.repeated(5).scaled(np.repeat(1 / temperatures, count)))
        weights = _FIVE_POINTS / _TEMPERATURE_STEP ** np.arange(3)[:, None]
        return np.einsum("dt,qts->dqs", weights, values.reshape(len(values), 5, count))

    def relax(self, start: Array, tolerance: float = 1e-7) -> Minima:
        """The minimum that each system descends to from m = `start`."""
        m = np.array(start, dtype=float)
        free_energy = np.empty(len(m))
        descent = Descent(len(m), tolerance)
        active = np.arange(len(m))
        for _ in range(100):
            if not active.size:
                break
            here, j_mf = m[active], self.j_mf[active]
            state = self.select(active).at(here)
            excess = here - state.m
            m[active] = descent.next_m(active, here, excess, 1 - 2 * j_mf * state.chi)
            step = m[active] - here
            # Φ here, and its fall along a parabola to the next point.
            free_energy[active] = j_mf * (here**2 + excess * step) - state.log_z
            active = active[np.abs(step) >= tolerance]
        return Minima(self.reported_m(m, tolerance), free_energy)

    def reported_m(self, m: Array, tolerance: float) -> Array:
        """Tidy the result of a search. With a symmetry it is not negative, and 0 if nearly so."""
        m = np.clip(m, -1, 1)
        if self.symmetry:
            return np.where(np.abs(m) < 3 * tolerance, 0, np.abs(m))
        return m

    def minima(self, tolerance: float = 1e-7) -> tuple[Indices, Minima]:
        """Every minimum, after the index of the system that owns it; by system and then by m."""
        scan = _SCAN[len(_SCAN) // 2 :] if self.symmetry else _SCAN
        owner, place = np.nonzero(self._starts(scan))
        found = self.select(owner).relax(scan[place], tolerance)
        order = np.lexsort((found.m, owner))
        owner, found = owner[order], found.select(order)
        first_of_system = np.diff(owner, prepend=-1) > 0
        distinct = first_of_system | (np.diff(found.m, prepend=0) > SMALLEST_JUMP / 2)
        return owner[distinct], found.select(distinct)

    def _starts(self, scan: Array) -> np.ndarray:
        """Choose the values of m in `scan` from which to search for the minima of f(m).

        Returns a mask [system, point of the scan], true on either side of each valley.
        """
        shape = (len(self.j_mf), len(scan))
        m = np.tile(scan, len(self.j_mf))
        scanned = self.select(np.repeat(np.arange(len(self.j_mf)), len(scan)))
        state = scanned.at(m)
        potential = (scanned.j_mf * m**2 - state.log_z).reshape(shape)
        stiffness = 1 - 2 * scanned.j_mf * state.chi
        starts = self.beside_valleys(scan, (m - state.m).reshape(shape), stiffness.reshape(shape))
        starts[np.arange(len(self.j_mf)), potential.argmin(axis=1)] = True
        return starts

    def beside_valleys(self, scan: Array, excess: Array, stiffness: Array) -> np.ndarray:
        """Mark the points of a scan in m that lie on either side of each stable state.

        `excess` is m less the chain's own m, and `stiffness` is its slope. They and the result are
        [system, point of the scan].
        """
        pushed_up = excess < 0
        # A shallow valley may lie wholly between two points, but Newton's step then aims at it.
        aims_nearby = np.abs(excess) < stiffness * (scan[1] - scan[0])
        starts = aims_nearby & (self.j_mf > 0)[:, None]
        valley = pushed_up[:, :-1] & ~pushed_up[:, 1:]
        starts[:, :-1] |= valley
        starts[:, 1:] |= valley
        # A valley may lie at the scan's start. A symmetric m = 0 is pushed neither way.
        first = slice(2 if self.symmetry else 1)
        starts[:, first] |= ~pushed_up[:, first]
        return starts

    def equilibrium(self, tolerance: float = 1e-7) -> Minima:
        """The global minimum of each system. Of tied ones, that with the largest m."""
        owner, found = self.minima(tolerance)
        best_first = np.lexsort((found.free_energy - self.tie[owner] * found.m, owner))
        first_of_system = np.searchsorted(owner, np.arange(len(self.j_mf)))
        return found.select(best_first[first_of_system])

    def is_lowest(self, free_energy: Array) -> np.ndarray:
        """Whether no state lies below this free energy."""
        return free_energy <= self.equilibrium(1e-5).free_energy + 10 * self.tie


class Descent:
    """The steps of a batch of searches for a stable m.

    This is Newton's method, which falls back on bisection between the points seen so far.
    """

    def __init__(self, count: int, tolerance: float) -> None:
        self._lower, self._upper = np.full(count, -1.5), np.full(count, 1.5)
        self._tolerance = tolerance

    def next_m(self, which: Indices, m: Array, excess: Array, stiffness: Array) -> Array:
        """Step on from `m`, given m less the chain's own m, and the slope of that `excess`."""
        on_maximum = (excess == 0) & (stiffness < 0)
        rises = (excess < 0) | on_maximum
        self._lower[which[rises]] = m[rises]
        self._upper[which[~rises]] = m[~rises]
        lower, upper = self._lower[which], self._upper[which]

        size = _step_size(np.abs(excess), stiffness)
        ahead = m + np.where(rises, size, -size)
        overshoots = ((ahead <= lower) | (ahead >= upper)) & (size >= self._tolerance)
        # With j_MF < 0, a steep m(x) makes Newton's step tiny however far the root is.
        stuck = (size < self._tolerance) & (np.abs(excess) > 10 * self._tolerance)
        return np.where(overshoots | stuck, (lower + upper) / 2, ahead)


def _step_size(miss: Array, stiffness: Array) -> Array:
    """The length of Newton's step, limited so that it stays in its valley."""
    newton = np.divide(miss, stiffness, out=np.ones(len(miss)), where=stiffness > 0)
    # A step up to the miss itself cannot pass a minimum, because m(x) only rises.
    return np.minimum(newton, np.maximum(miss, _LONGEST_STEP))
