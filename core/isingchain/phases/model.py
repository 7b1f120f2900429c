"""A chain with a mean-field term and a temperature, and batches of its neighbours.

With the chain's own field counted in ln λ, the potential

    Φ(m) = j_MF m² − ln λ(2 j_MF m)

has the stationary points and values of f(m), and for j_MF > 0 the same minima. Unlike f it needs
no inversion of m(x), and its curvature is at most 2 j_MF: no minimum is narrow, however cold.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import IsingError, finite_number
from ..exact import subsets, walsh
from ..exact.walsh import Array
from ..forward.chain import Chain
from .meanfield import Branch, Landscape
from .response import Response, derivatives, respond, window_probabilities

MAX_RANGE = 8

_SCAN = np.linspace(-1, 1, 25)
_LONGEST_STEP = 0.1  # keeps Newton's method in the valley where it started


@dataclass(frozen=True)
class Model:
    """The weight exp[(Σ j_μ O_μ + N j_MF m²) / temperature], for a chain of period 1.

    A parameter is named "h", "j", "j_mf", "temperature", "k" (Kardar's K/J, which is j/j_MF),
    or by its subset, as in "1,3".
    """

    chain: Chain
    j_mf: float
    temperature: float = 1.0

    def __post_init__(self) -> None:
        finite_number(self.j_mf, "j_mf")
        if finite_number(self.temperature, "The temperature") <= 0:
            raise IsingError(f"The temperature is {self.temperature:g}; give a positive one.")
        if self.chain.period != 1 or self.chain.range > MAX_RANGE:
            raise IsingError(
                f"Phases are computed for chains of period 1 and range at most {MAX_RANGE}; "
                "use `branches` for any other."
            )

    def in_kardar_units(self) -> Model:
        """The same state with J = 2 j_MF as the unit of energy."""
        if self.j_mf <= 0:
            raise IsingError("Kardar's unit of energy is J = 2 j_MF; make j_MF positive.")
        unit = 2 * self.j_mf
        return Model(self.chain.scaled(1 / unit), 0.5, self.temperature / unit)

    def coupling(self, *subset: int) -> float:
        return self.chain.couplings.get(subset, 0.0)

    def landscape(self) -> Landscape:
        return Landscape(self.chain.scaled(1 / self.temperature), self.j_mf / self.temperature)

    def energy(self, branch: Branch) -> float:
        """The energy per spin of a branch of `landscape`, with bonds counted as −j (s s' − 1)."""
        entropy = self.varied({}).at(branch.m).entropy[0]
        return float(self.temperature * (branch.free_energy + entropy) + self.coupling(1, 2))

    def varied(
        self, values: Mapping[str, ArrayLike], tick: Callable[[], None] | None = None
    ) -> Systems:
        """One system for each entry of `values`, with the other parameters as they are here.

        `tick` is called between pieces of work on them.
        """
        arrays = {name: np.atleast_1d(array) for name, array in values.items()}
        j_mf = arrays.pop("j_mf", self.j_mf)
        temperature = arrays.pop("temperature", np.array([self.temperature]))
        if "k" in arrays:
            arrays["j"] = arrays.pop("k") * j_mf
        changes = {
            subsets.parse({"h": "1", "j": "1,2"}.get(name, name)): array
            for name, array in arrays.items()
        }
        if max((subset[-1] for subset in changes), default=0) > MAX_RANGE:
            raise IsingError(f"Vary a coupling of range at most {MAX_RANGE}.")
        kept = Chain({s: j for s, j in self.chain.couplings.items() if s not in changes})
        table = kept.log_weights(max(2, kept.range, *(subset[-1] for subset in changes)))
        for subset, array in changes.items():
            spins = walsh.operator(subsets.mask(subset), np.arange(table.shape[-1]))
            table = table + array[:, None] * spins
        table, j_mf = np.broadcast_arrays(
            table / temperature[:, None], (j_mf / temperature)[:, None]
        )
        even = kept.is_even and all(len(subset) % 2 == 0 for subset in changes)
        return Systems(table, j_mf[:, 0], even, tick)


class Minima(NamedTuple):
    m: Array
    free_energy: Array  # per spin, in units of the temperature


@dataclass(frozen=True)
class Systems:
    """A batch of chains, each with its j_MF. If `even`, states are reported with m ≥ 0."""

    log_weights: Array  # [system, window]
    j_mf: Array
    even: bool
    tick: Callable[[], None] | None = None

    def select(self, index: np.ndarray) -> Systems:
        return replace(self, log_weights=self.log_weights[index], j_mf=self.j_mf[index])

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
            parts.append(respond(self.log_weights[piece], field[piece]))
            if self.tick:
                self.tick()
        return Response(*np.concatenate([np.empty((len(Response._fields), 0)), *parts], axis=1))

    def stiffness(self, m: Array | float) -> Array:
        """1 − 2 j_MF χ, which is positive at a minimum of the free energy."""
        return 1 - 2 * self.j_mf * self.at(m).chi

    def derivatives(self, m: Array | float, order: int) -> Array:
        """The derivatives 1 to `order` of ln λ at the field that `m` exerts, as [order, system]."""
        return derivatives(self.log_weights, 2 * self.j_mf * m, order)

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
            m[live] = np.where(overshoots, (lower[live] + upper[live]) / 2, ahead)
            step = m[live] - here
            free_energy[live] = j_mf * (here**2 + excess * step) - state.log_z
            live = live[np.abs(step) >= tolerance]
        m = np.clip(m, -1, 1)
        return Minima(
            np.where(np.abs(m) < 3 * tolerance, 0, np.abs(m)) if self.even else m, free_energy
        )

    def equilibrium(self, tolerance: float = 1e-7) -> Minima:
        """The global minimum: scan Φ, then relax from both sides of every valley."""
        scan = _SCAN[len(_SCAN) // 2 :] if self.even else _SCAN
        count = len(self.j_mf)
        owner, m = np.repeat(np.arange(count), len(scan)), np.tile(scan, count)
        grid = self.select(owner)
        state = grid.at(m)
        potential = (grid.j_mf * m**2 - state.log_z).reshape(count, len(scan))
        rises = (m < state.m).reshape(count, len(scan))
        seeds = np.zeros_like(rises)
        valley = rises[:, :-1] & ~rises[:, 1:]
        seeds[:, :-1] |= valley
        seeds[:, 1:] |= valley
        seeds[:, : 1 + self.even] |= ~rises[:, : 1 + self.even]  # a valley at the scan's start
        seeds[np.arange(count), potential.argmin(axis=1)] = True
        owner, start = np.nonzero(seeds)
        found = self.select(owner).relax(scan[start], tolerance)
        order = np.lexsort((found.free_energy, owner))
        best = order[np.searchsorted(owner, np.arange(count))]
        return Minima(found.m[best], found.free_energy[best])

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
