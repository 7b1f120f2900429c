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
from .response import Response, derivatives, respond, window_probabilities

_SCAN = np.linspace(-1, 1, 25)
_LONGEST_STEP = 0.1  # keeps Newton's method in the valley where it started


class Minima(NamedTuple):
    m: Array
    free_energy: Array  # per spin, in units of the temperature

    def select(self, index: np.ndarray) -> Minima:
        return Minima(self.m[index], self.free_energy[index])


@dataclass(frozen=True)
class Systems:
    """Chains, each with its j_MF. If they share a `symmetry`, states are reported with m ≥ 0."""

    log_weights: Array  # [system, window]
    j_mf: Array
    symmetry: Symmetry | None
    tick: Callable[[], None] | None = None

    def select(self, index: np.ndarray) -> Systems:
        return replace(self, log_weights=self.log_weights[index], j_mf=self.j_mf[index])

    def repeated(self, times: int) -> Systems:
        """The whole batch again and again."""
        return self.select(np.tile(np.arange(len(self.j_mf)), times))

    def scaled(self, factor: Array | float) -> Systems:
        """The systems at 1/`factor` times their temperature."""
        weights = self.log_weights * np.reshape(factor, (-1, 1))
        return replace(self, log_weights=weights, j_mf=self.j_mf * factor)

    @cached_property
    def tie(self) -> Array:
        """The least difference in free energy that counts."""
        return resolution.tolerance(np.abs(self.log_weights).max(axis=1) + np.abs(self.j_mf))

    @cached_property
    def _piece(self) -> int:
        """How many systems take about 20 ms."""
        size = self.log_weights.shape[1]
        return 50_000 if size == 4 else max(8, min(3000, 400_000 // size**2))

    def at(self, m: Array | float) -> Response:
        """Each chain in the field that a magnetisation `m` exerts on it."""
        field, parts = 2 * self.j_mf * m, []
        for start in range(0, len(field), self._piece):
            piece = slice(start, start + self._piece)
            parts.append(respond(self.log_weights[piece], field[piece], symmetry=self.symmetry))
            if self.tick:
                self.tick()
        if len(parts) == 1:
            return parts[0]
        return Response(*np.concatenate([np.empty((len(Response._fields), 0)), *parts], axis=1))

    def potential(self, m: Array | float) -> Array:
        """Φ(m)."""
        return self.j_mf * m**2 - self.at(m).log_z

    def stiffness(self, m: Array | float) -> Array:
        """1 − 2 j_MF χ, which is positive at a minimum of the free energy."""
        return 1 - 2 * self.j_mf * self.at(m).chi

    def excess(self, m: Array, state: Response) -> Array:
        """Zero where m is stationary. With a symmetry it is divided by m, and so passes over 0."""
        if not self.symmetry:
            return m - state.m
        return 1 - np.divide(state.m, m, out=2 * self.j_mf * state.chi, where=m != 0)

    def derivatives(self, m: Array | float, order: int) -> Array:
        """The derivatives 1 to `order` of ln λ at the field that `m` exerts, as [order, system]."""
        return derivatives(self.log_weights, 2 * self.j_mf * m, order, self.symmetry)

    def relax(self, start: Array, tolerance: float = 1e-7) -> Minima:
        """The minimum that each system rolls into from m = `start`, by safeguarded Newton steps."""
        m, free_energy = np.array(start, dtype=float), np.empty(len(start))
        lower, upper = np.full(len(m), -1.5), np.full(len(m), 1.5)
        live = np.arange(len(m))
        for _ in range(100):
            if not live.size:
                break
            here, j_mf = m[live], self.j_mf[live]
            state = self.select(live).at(here)
            excess, slope = here - state.m, 1 - 2 * j_mf * state.chi
            rises = (excess < 0) | ((excess == 0) & (slope < 0))
            lower[live[rises]], upper[live[~rises]] = here[rises], here[~rises]
            newton = np.divide(np.abs(excess), slope, out=np.ones(len(live)), where=slope > 0)
            # Up to |excess| a step cannot pass a minimum, because m(x) only rises.
            size = np.minimum(newton, np.maximum(np.abs(excess), _LONGEST_STEP))
            ahead = here + np.where(rises, size, -size)
            overshoots = ((ahead <= lower[live]) | (ahead >= upper[live])) & (size >= tolerance)
            # With j_MF < 0, a riser of m(x) makes the step tiny however far the root is.
            overshoots |= (size < tolerance) & (np.abs(excess) > 10 * tolerance)
            m[live] = np.where(overshoots, (lower[live] + upper[live]) / 2, ahead)
            step = m[live] - here
            free_energy[live] = j_mf * (here**2 + excess * step) - state.log_z
            live = live[np.abs(step) >= tolerance]
        m = np.clip(m, -1, 1)
        if self.symmetry:
            m = np.where(np.abs(m) < 3 * tolerance, 0, np.abs(m))
        return Minima(m, free_energy)

    def minima(self, tolerance: float = 1e-7) -> tuple[Indices, Minima]:
        """Every minimum with the index of its system, by system and then by m.

        Φ is scanned, and the chain relaxes from both sides of every valley.
        """
        scan = _SCAN[len(_SCAN) // 2 :] if self.symmetry else _SCAN
        count = len(self.j_mf)
        m = np.tile(scan, count)
        grid = self.select(np.repeat(np.arange(count), len(scan)))
        state = grid.at(m)
        potential = (grid.j_mf * m**2 - state.log_z).reshape(count, len(scan))
        rises = (m < state.m).reshape(count, len(scan))
        # A shallow valley may lie wholly between two points, but Newton's step aims at it.
        aims = np.abs(m - state.m) < (1 - 2 * grid.j_mf * state.chi) * (scan[1] - scan[0])
        seeds = aims.reshape(rises.shape) & (self.j_mf > 0)[:, None]
        valley = rises[:, :-1] & ~rises[:, 1:]
        seeds[:, :-1] |= valley
        seeds[:, 1:] |= valley
        start = slice(2 if self.symmetry else 1)  # a valley at the scan's start
        seeds[:, start] |= ~rises[:, start]
        seeds[np.arange(count), potential.argmin(axis=1)] = True
        owner, place = np.nonzero(seeds)
        found = self.select(owner).relax(scan[place], tolerance)
        order = np.lexsort((found.m, owner))
        owner, found = owner[order], found.select(order)
        new = np.diff(owner, prepend=-1) > 0
        new |= np.diff(found.m, prepend=0) > SMALLEST_JUMP / 2
        return owner[new], found.select(new)

    def equilibrium(self, tolerance: float = 1e-7) -> Minima:
        """The global minimum. Of tied ones, that with the largest m."""
        owner, found = self.minima(tolerance)
        order = np.lexsort((found.free_energy - self.tie[owner] * found.m, owner))
        return found.select(order[np.searchsorted(owner, np.arange(len(self.j_mf)))])

    def is_lowest(self, free_energy: Array) -> np.ndarray:
        """Whether no state lies below this free energy."""
        return free_energy <= self.equilibrium(1e-5).free_energy + 10 * self.tie

    def patterns(self, m: Array) -> list[str]:
        """The repeating pattern, such as "↑↑↓", that nearly fills each chain, or else ""."""
        return [_cycle(p) for p in window_probabilities(self.log_weights, 2 * self.j_mf * m)]


def _cycle(probabilities: Array) -> str:
    half = len(probabilities) // 2
    windows = [int(probabilities.argmax())]
    while windows.count(windows[-1]) == 1:
        rest = windows[-1] >> 1
        windows.append(rest + half * int(probabilities[rest + half] > probabilities[rest]))
    cycle = windows[windows.index(windows[-1]) : -1]
    flipped = [2 * half - 1 - window for window in cycle]
    if probabilities[list({*cycle, *flipped})].sum() < 0.95:
        return ""
    spins = "".join("↑↓"[window & 1] for window in cycle)
    return min(spins[start:] + spins[:start] for start in range(len(spins)))
