"""Every stationary state of a model at every temperature, and what each ensemble makes of them.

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
from ..meanfield import Kind, runs
from ..walsh import Array
from .boundaries import Grid, axis_values
from .contours import Indices, grid_edges, join
from .envelope import Curves
from .model import Model
from .roots import crossing, solve_system

_TEMPERATURES = 70
_HOTTER = np.geomspace(1.1, 100, 16)  # an energy's best state may be hotter than the range drawn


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

    def onsets(self) -> list[States]:
        """The states at which order sets in continuously, from a symmetric m = 0."""
        critical = np.flatnonzero((self.states.m == 0) & (np.abs(self.states.stiffness) < 1e-6))
        _, first = np.unique(self.states.temperature[critical], return_index=True)
        return [self.states.select(index) for index in critical[first]]

    def heat_signs(self) -> np.ndarray:
        """The sign of the specific heat between each state and the next, or 0 across a jump."""
        warming, gain = np.diff(self.states.temperature), np.diff(self.states.energy)
        leap = (np.abs(np.diff(self.states.m)) > 1e-3) & (np.abs(warming * gain) < 1e-12)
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
        on_top = curves.on_top()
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
        on_top = curves.on_top() & (states.stiffness > -1e-6)
        return on_top, [(cold, hot) for hot, cold in curves.handovers(on_top, states.m)][::-1]

    def _at(self, places: Array) -> States:
        index = np.arange(len(self.states.m))
        table = [np.interp(places, index, values) for values in self.states[1:]]
        return States(1 / np.interp(places, index, 1 / self.states.temperature), *table)

    def _polished(self, pair: States, by: str) -> Jump:
        """Solve for the two states that an interpolated pair stands for."""

        def conditions(unknowns: Array) -> Array:
            states, miss = _states(self.model, unknowns[:2].ravel(), unknowns[2:].ravel())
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
                pair = _states(self.model, temperature, np.where(pair.m == 0, 0, m))[0]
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


def thermal_branches(
    model: Model, lowest: float, highest: float, progress: Callable[[float], None] | None = None
) -> ThermalBranches:
    """The stationary states, closely spaced between two temperatures and sparsely beyond them.

    They are the zeros of m − m_chain(h + 2 j_MF m) in the plane of T and m. Each point is found
    by a root search on an edge of a grid.
    """
    close = axis_values("temperature", lowest, highest, _TEMPERATURES)
    coldest = min(lowest, 0.02 * abs(model.j_mf) or lowest)
    colder = np.geomspace(coldest, close[3], 20, endpoint=False)
    temperatures = np.unique(np.concatenate([colder, close, highest * _HOTTER]))
    even = model.chain.is_even
    # The last level lies beyond saturation, where the sign is certain.
    levels = np.linspace(0, 1.001, 51) if even else np.linspace(-1.001, 1.001, 100)
    tick = None if progress is None else lambda: progress(0.5)

    def excess(temperature: Array, m: Array) -> Array:
        systems = model.varied({"temperature": temperature}, tick)
        state = systems.at(m)
        if not even:
            return m - state.m
        # Dividing by m removes the solution m = 0, which is added whole below.
        return np.arctan(1 - np.divide(state.m, m, out=2 * systems.j_mf * state.chi, where=m > 0))

    points = np.array(np.meshgrid(temperatures, levels))
    grid = Grid(model, ("temperature", "m"), points.reshape(2, -1), points.shape[1:])
    values, edges = excess(*grid.points), grid_edges(grid.shape)
    edges = edges.select((values[edges.start] > 0) != (values[edges.end] > 0))

    def between(part: Array, which: Indices) -> Array:
        return excess(*grid.along(edges.select(which), part))

    zeros = grid.along(edges, crossing(between, values[edges.start], values[edges.end], 1e-7))
    paths = [zeros[:, path] for path in join(edges, len(temperatures))]
    if even:
        every = np.union1d(temperatures, zeros[0])
        paths.append(np.array([every, np.zeros(len(every))]))
    temperature, m = np.concatenate(paths, axis=1)
    linked = np.ones(len(m), dtype=bool)
    linked[np.cumsum([path.shape[1] for path in paths]) - 1] = False

    states, miss = _states(model, temperature, np.clip(m, -1, 1), tick)
    riser = np.flatnonzero(np.abs(miss) > 1e-4)
    if riser.size:  # m(x) jumps within the tolerance of the search: mix the phases beside it
        (left, short), (right, over) = (
            _states(model, temperature[riser], m[riser] + side, tick) for side in (-1e-6, 1e-6)
        )
        part = np.clip(short / (short - over), 0, 1)
        states.g[riser] = left.g + part * (right.g - left.g)
        states.stiffness[riser] = (over - short) / 2e-6
    return ThermalBranches(model, states, linked)


def _states(
    model: Model, temperature: Array, m: Array, tick: Callable[[], None] | None = None
) -> tuple[States, Array]:
    """The states at these points if they are stationary, and by how much m misses that."""
    systems = model.varied({"temperature": temperature}, tick)
    state = systems.at(m)
    entropy = np.maximum(state.entropy, 0)
    energy = temperature * (systems.j_mf * m**2 - state.log_z + entropy) + model.coupling(1, 2)
    stiffness = 1 - 2 * systems.j_mf * state.chi
    return States(temperature, m, state.g, energy, entropy, stiffness), m - state.m
