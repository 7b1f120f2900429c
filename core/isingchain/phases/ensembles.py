"""What each ensemble makes of the stationary states of a model.

Both ensembles have the same stationary states. The canonical one takes the least free energy at
each temperature and the microcanonical one the greatest entropy at each energy, which may be a
state that the canonical one finds metastable or even unstable.

Energies are per spin, with bonds counted as −j (s s' − 1), as Kardar does.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from .envelope import Curves
from .meanfield import Kind, runs
from .model import Model
from .roots import solve_system


class States(NamedTuple):
    """Stationary states, as arrays or as single numbers."""

    temperature: Array
    m: Array
    g: Array
    energy: Array
    entropy: Array
    stiffness: Array  # 1 − 2 j_MF χ: positive at a minimum of f(m)

    def select(self, index: np.ndarray | slice | int) -> States:
        return States(*(values[index] for values in self))


class Jump(NamedTuple):
    """A first-order transition, between the state of less energy or temperature and the other."""

    below: States
    above: States

    def tangent(self, energy: Array) -> Array:
        """The tangent of s(e) at the lower state. At a canonical jump it touches both."""
        return self.below.entropy + (energy - self.below.energy) / self.below.temperature

    def spans(self, energy: Array) -> np.ndarray:
        return (energy >= self.below.energy) & (energy <= self.above.energy)


@dataclass(frozen=True)
class Equilibria:
    """What an ensemble picks: `states` in order of its control parameter, with its jumps."""

    states: States
    jumps: tuple[Jump, ...]

    def entropy_at(self, energy: Array) -> Array:
        """s(e) between the states. In the canonical ensemble that is the concave envelope."""
        states = self.states
        rising = np.maximum.accumulate(states.energy)
        rising[0] = np.nextafter(rising[0], -np.inf)  # the coldest may share one energy
        linked = np.ones(len(rising), dtype=bool)
        return Curves(rising, states.entropy, 1 / states.temperature, linked).at(energy)

    def onsets(self) -> list[States]:
        """The states at which order sets in continuously, from a symmetric m = 0."""
        critical = np.flatnonzero((self.states.m == 0) & (np.abs(self.states.stiffness) < 1e-6))
        _, first = np.unique(self.states.temperature[critical], return_index=True)
        return [self.states.select(index) for index in critical[first]]

    def heat_signs(self) -> np.ndarray:
        """The sign of the specific heat between each state and the next, or 0 across a jump."""
        warming, gain = np.diff(self.states.temperature), np.diff(self.states.energy)
        leap = np.zeros(len(gain), dtype=bool)
        for below, above in self.jumps:
            leap |= (self.states.m[:-1] == below.m) & (self.states.m[1:] == above.m)
        return np.where(leap, 0, np.where((warming < -1e-9) & (gain > 1e-9), -1, 1))


@dataclass(frozen=True)
class ThermalBranches:
    """Curves of stationary states, end to end; `linked[i]` joins states i and i + 1.

    If the chain is even, each state stands for its mirror image −m as well.
    """

    model: Model
    states: States
    linked: np.ndarray

    @cached_property
    def canonical(self) -> Equilibria:
        """The states of least free energy, by rising temperature."""
        return self._pick(*self._canonical_envelope, by="temperature")

    @cached_property
    def microcanonical(self) -> Equilibria:
        """The states of greatest entropy, by rising energy: the caloric curve."""
        states = self.states
        curves = Curves(states.energy, states.entropy, 1 / states.temperature, self.linked)
        # Beyond the hottest state, the best ones have negative temperatures, and are not traced.
        reached = states.energy <= states.energy[states.temperature.argmax()]
        on_top = self._untied(curves.on_top() & reached)
        return self._pick(on_top, curves.handovers(on_top, states.m), by="energy")

    def arcs(self) -> list[tuple[Kind, States]]:
        """The curves in pieces that are canonically stable, metastable or unstable."""
        on_top, handovers = self._canonical_envelope
        places = np.append(np.arange(len(on_top), dtype=float), handovers)
        order = np.argsort(places, kind="stable")
        states = self._at(places[order])
        best = np.concatenate([on_top, np.ones(2 * len(handovers), dtype=bool)])[order]
        kinds = np.where(best[1:] & best[:-1], 0, 1)
        kinds[(kinds == 1) & (states.stiffness[1:] + states.stiffness[:-1] < 0)] = 2
        kinds[~self.linked[places[order][:-1].astype(int)]] = -1
        return [(kind, states.select(run)) for kind, run in runs(kinds)]

    @cached_property
    def _canonical_envelope(self) -> tuple[np.ndarray, list[tuple[float, float]]]:
        states = self.states
        beta = 1 / states.temperature
        curves = Curves(beta, states.entropy - beta * states.energy, -states.energy, self.linked)
        on_top = self._untied(curves.on_top() & (states.stiffness > -1e-6))
        return on_top, [(cold, hot) for hot, cold in curves.handovers(on_top, states.m)][::-1]

    def _untied(self, on_top: np.ndarray) -> np.ndarray:
        """Of ground states with one energy, keeps the one that wins once rounding can tell."""
        m, entropy = self.states.m, self.states.entropy
        frozen = on_top & (entropy < 1e-8)
        thawed = np.where(on_top & ~frozen, entropy, np.inf).argmin()
        others = frozen & (np.abs(m - m[thawed]) > 0.05)
        return on_top & ~others if (frozen & ~others).any() else on_top

    def _at(self, places: Array) -> States:
        index = np.arange(len(self.states.m))
        table = [np.interp(places, index, values) for values in self.states[1:]]
        return States(1 / np.interp(places, index, 1 / self.states.temperature), *table)

    def _polished(self, pair: States, by: str) -> Jump:
        """Solve for the two states that an interpolated pair stands for."""

        def conditions(unknowns: Array) -> Array:
            states, miss = states_at(self.model, unknowns[:2].ravel(), unknowns[2:].ravel())
            merit = states.entropy
            if by == "temperature":
                merit = merit - states.energy / states.temperature
            gaps = [np.subtract(*values.reshape(2, -1)) for values in (getattr(states, by), merit)]
            return np.vstack([miss.reshape(2, -1), *gaps])

        # In the deep cold the equations are singular, and the interpolation is exact anyway.
        with suppress(IsingError):
            temperature, m = np.reshape(
                solve_system(conditions, [*pair.temperature, *pair.m]), (2, 2)
            )
            if np.abs([temperature / pair.temperature - 1, m - pair.m]).max() < min(
                0.1, np.ptp(pair.m) / 3
            ):
                pair = states_at(self.model, temperature, np.where(pair.m == 0, 0, m))[0]
        return Jump(pair.select(0), pair.select(1))

    def _pick(
        self, on_top: np.ndarray, handovers: list[tuple[float, float]], by: str
    ) -> Equilibria:
        pairs = [self._at(np.array(places)) for places in handovers]
        jumps = [self._polished(pair, by) for pair in pairs if abs(pair.m[0] - pair.m[1]) > 1e-3]
        states = self.states.select(on_top)
        # In the cold the energy stops changing, and the temperature must keep the order.
        states = states.select(np.lexsort((states.temperature, getattr(states, by).round(11))))
        table = np.array(states)
        for jump in reversed(jumps):
            slot = np.searchsorted(getattr(states, by), getattr(jump.below, by))
            table = np.insert(table, [slot, slot], np.array(jump).T, axis=1)
        return Equilibria(States(*table), tuple(jumps))


def states_at(
    model: Model, temperature: Array, m: Array, tick: Callable[[], None] | None = None
) -> tuple[States, Array]:
    """The states at these points if they are stationary, and by how much m misses that."""
    systems = model.varied({"temperature": temperature}, tick)
    state = systems.at(m)
    entropy = np.maximum(state.entropy, 0)
    energy = temperature * (systems.j_mf * m**2 - state.log_z + entropy) + model.coupling(1, 2)
    stiffness = 1 - 2 * systems.j_mf * state.chi
    return States(temperature, m, state.g, energy, entropy, stiffness), m - state.m
