"""Every stationary state of a model, traced as curves through the temperatures."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..caching import cached_property
from ..errors import IsingError
from ..exact import nearest
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from . import caloric, kardar, landau
from .boundaries import Transition, sweep
from .contours import Indices, grid_edges, join
from .ensembles import Equilibria, Jump, States, joined, states_at, with_energy
from .grid import Grid, axis_values
from .meanfield import Kind, runs
from .model import Model
from .resolution import strength, tolerance
from .roots import crossing
from .tracing import is_closed

_TEMPERATURES = 70
_REFINEMENTS = 3
_HOTTER = np.geomspace(1.1, 100, 16)  # an energy's best state may be hotter than the range drawn
_LEVEL = 0.02  # the spacing of the grid in m
_SOFT = 2e-3  # a minimum with less curvature may hide a jump that is too small to resolve


@dataclass(frozen=True, repr=False)
class ThermalBranches(Tabular):
    """Curves of stationary states, end to end; `linked[i]` joins states i and i + 1.

    If the model is symmetric, each state stands for its mirror image −m as well.
    """

    model: Model
    states: States
    linked: np.ndarray
    stable: np.ndarray  # in a bath
    transitions: tuple[Transition, ...]  # in a bath

    @cached_property
    def canonical(self) -> Equilibria:
        """The states of least free energy, by rising temperature."""
        rest = self.states.select(self.stable)
        rest = rest.select(np.argsort(rest.temperature, kind="stable"))
        parts, jumps, onsets = [], [], []
        for found in self.transitions:
            below, above = _sides(self.model, found)
            parts += [rest.select(rest.temperature < found.value), below]
            rest = rest.select(rest.temperature > found.value)
            if found.order == 1:
                jumps.append(Jump(below, above))
                parts.append(above)
            else:
                onsets.append(below)
        return Equilibria(joined([*parts, rest]), tuple(jumps), tuple(onsets))

    @cached_property
    def microcanonical(self) -> Equilibria:
        """The states of greatest entropy, by rising energy: the caloric curve."""
        return caloric.most_entropy(
            self.model, self.states, self.linked, self.stable, self.canonical
        )

    def arcs(self) -> list[tuple[Kind, States]]:
        """The curves in pieces that are canonically stable, metastable or unstable."""
        kinds = np.where(self.stable[1:] & self.stable[:-1], 0, 1)
        kinds[(kinds == 1) & (self.states.stiffness[1:] + self.states.stiffness[:-1] < 0)] = 2
        kinds[~self.linked[:-1]] = -1
        return [(kind, self.states.select(run)) for kind, run in runs(kinds)]

    def nearly_critical(self) -> float | None:
        """With no transition found: the temperature, if any, at which one is too weak to tell."""
        states = self.canonical.states
        softest = states.stiffness.argmin()
        unsure = not self.transitions and states.stiffness[softest] < _SOFT
        return float(states.temperature[softest]) if unsure else None

    def dip(self, jump: Jump) -> float | None:
        """How far s(e) falls below the tangent of a canonical jump; None if too little to tell."""
        energies = np.linspace(jump.below.energy, jump.above.energy, 101)
        energies = np.append(energies, [j.below.energy for j in self.microcanonical.jumps])
        energies = energies[jump.spans(energies)]
        depth = (jump.tangent(energies) - self.microcanonical.entropy_at(energies)).max()
        return float(depth) if depth > 1e-8 else None

    def temperatures_at(self, energy: float) -> Array:
        """Those of the traced equilibria that have this energy, to within rounding.

        There are many for a ground state, and for free spins at m = 0.
        """
        states = self.microcanonical.states
        size = strength(self.model.chain) + abs(self.model.j_mf) + states.temperature
        return states.temperature[np.abs(states.energy - energy) <= 10 * tolerance(size)]

    def isolated(self, energy: float) -> States | None:
        """The state of most entropy with this energy; None outside the temperatures traced."""
        states = self.microcanonical.states
        if (same := self.temperatures_at(energy)).size:
            return states.select(int(np.argmax(states.temperature == same.min())))
        rising = np.maximum.accumulate(states.energy)
        if not rising[0] < energy < rising[-1]:
            return None
        rough = States(*np.array([np.interp(energy, rising, values) for values in states]))
        slot = int(np.searchsorted(rising, energy))
        beside = states.select(slice(slot - 1, slot + 1))
        with suppress(IsingError):
            exact = with_energy(self.model, energy, rough)
            leeway = np.ptp(beside.temperature) + 1e-3 * rough.temperature
            if (
                abs(exact.m - rough.m) < _LEVEL
                and abs(exact.temperature - rough.temperature) < leeway
            ):
                return exact
        return rough

    def _columns(self) -> Columns:
        arcs = self.arcs()
        return {
            "curve": [index for index, (_, states) in enumerate(arcs) for _ in states.m],
            "kind": [kind for kind, states in arcs for _ in states.m],
            **joined([states for _, states in arcs])._asdict(),
        }

    def _title(self) -> str:
        return "Stationary states; the equilibria are in .canonical and .microcanonical"

    def __setstate__(self, stored: dict[str, Any]) -> None:
        """Open a pickle. For one of the first release, find the `transitions` and `stable`."""
        vars(self).update(stored)
        if "stable" not in stored:
            temperatures = self.states.temperature
            lowest, highest = temperatures.min(), temperatures.max() / _HOTTER[-1]
            retraced = thermal_branches(self.model, float(lowest), float(highest))
            curve, transitions = retraced.canonical.states, retraced.transitions
            stable = _in_equilibrium(
                self.states, curve.temperature, curve.m, list(transitions), self.model.symmetric
            )
            vars(self).update(stable=stable, transitions=transitions)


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
    swept = np.unique(np.concatenate([colder, close, highest * _HOTTER]))
    tick = None if progress is None else lambda: progress(0.5)
    if not model.j_mf:
        return _without_mean_field(model, swept, tick)
    if (known := _kardars(model)) is None:
        transitions, equilibrium = sweep(model, "temperature", swept, tick)
    else:
        transitions = [found for found in known if swept[0] <= found.value <= swept[-1]]
    temperatures = np.union1d(swept, [found.value for found in transitions])
    # The last level lies beyond saturation, where the sign is certain.
    levels = np.linspace(0, 1.001, 51) if model.symmetric else np.linspace(-1.001, 1.001, 100)

    states, linked = _stationary(model, temperatures, levels, highest, tick)
    coarse = temperatures
    for found in (found for found in transitions if found.order == 1):
        near = caloric.stalls(model, states, linked, Jump(*_sides(model, found)))
        if near.m.size:
            temperatures, levels = _finer(temperatures, near.temperature), _finer(levels, near.m)
    if temperatures is not coarse:
        states, linked = _stationary(model, temperatures, levels, highest, tick)
    _weigh_ties(model, states, linked, tick)
    if known is not None:  # below its one transition, the state of largest m wins
        onset = known[0].value if known else 0
        ordered = (states.temperature == swept[:, None]) & (swept[:, None] < onset)
        equilibrium = (ordered * states.m).max(axis=1)
    stable = _in_equilibrium(states, swept, equilibrium, transitions, model.symmetric)
    return ThermalBranches(model, states, linked, stable, tuple(transitions))


def _kardars(model: Model) -> list[Transition] | None:
    """The transitions in T from closed forms, if there are any: a drag needs them quickly."""
    if model.chain.range > 2 or not model.symmetric or model.j_mf <= 0:
        return None
    k = model.value("k")
    if min(abs(k - kardar.tricritical_point().k), abs(k - kardar.LAST_ORDERED_K)) < 1e-4:
        return None  # the search decides what counts as on these points
    if k < kardar.LAST_ORDERED_K:
        return []
    found = kardar.transition(k)
    point = landau.POINTS[found.order - 1]
    return [Transition(found.order, 2 * model.j_mf * found.temperature, found.m, 0.0, point)]


def _sides(model: Model, found: Transition) -> list[States]:
    pair = states_at(model, np.full(2, found.value), np.array([found.m_before, found.m_after]))[0]
    return [pair.select(0), pair.select(1)]


def _stationary(
    model: Model,
    temperatures: Array,
    levels: Array,
    highest: float,
    tick: Callable[[], None] | None,
) -> tuple[States, np.ndarray]:
    """The curves through this grid, end to end, and which states are linked to the next."""
    coldest = temperatures[0]
    for _ in range(_REFINEMENTS):
        paths = _trace(model, temperatures, levels, tick)
        # A path breaks off where two curves pass through one cell: make that cell finer.
        ends = np.hstack([np.empty((2, 0)), *(p[:, [0, -1]] for p in paths if not is_closed(p))])
        loose = ends[:, (ends[0] > coldest) & (ends[0] < highest) & (ends[1] > levels[0] + 1e-3)]
        if not loose.size:
            break
        temperatures, levels = _finer(temperatures, loose[0]), _finer(levels, loose[1])
    if model.symmetric:
        every = np.unique(np.concatenate([temperatures, *(path[0] for path in paths)]))
        paths.append(np.array([every, np.zeros(len(every))]))
    temperature, m = np.concatenate(paths, axis=1)
    linked = np.ones(len(m), dtype=bool)
    linked[np.cumsum([path.shape[1] for path in paths]) - 1] = False

    states, miss = states_at(model, temperature, np.clip(m, -1, 1), tick)
    riser = np.flatnonzero(np.abs(miss) > 1e-4)
    if riser.size:  # m(x) jumps within the tolerance of the search: mix the phases beside it
        (left, short), (right, over) = (
            states_at(model, temperature[riser], m[riser] + side, tick) for side in (-1e-6, 1e-6)
        )
        part = np.clip(short / (short - over), 0, 1)
        entropy = left.entropy + part * (right.entropy - left.entropy)
        states.energy[riser] += temperature[riser] * (entropy - states.entropy[riser])
        states.entropy[riser], states.g[riser] = entropy, left.g + part * (right.g - left.g)
        states.stiffness[riser] = (over - short) / 2e-6
    return states, linked


def _weigh_ties(
    model: Model, states: States, linked: np.ndarray, tick: Callable[[], None] | None
) -> None:
    """Mends g where ground states of one m are tied, which shows when j is nudged either way.

    Only the full solver weighs them. It is slow, and g is smooth there, so it solves a few.
    """
    if model.chain.range <= 2:
        return
    cold = np.flatnonzero(states.temperature < strength(model.chain) / 4)
    bonds = model.coupling(1, 2) + np.array([[-1e-9], [1e-9]]) * states.temperature[cold]
    weaker, stronger = (
        model.varied({"temperature": states.temperature[cold], "j": j}, tick).at(states.m[cold]).g
        for j in bonds
    )
    tied = cold[np.abs(stronger - weaker) > 1e-4]
    for run in np.split(tied, np.flatnonzero((np.diff(tied) > 1) | ~linked[tied[:-1]]) + 1):
        solved, exact = [], []
        for index in np.unique(run[np.linspace(0, len(run) - 1, min(len(run), 4)).astype(int)]):
            if tick:
                tick()
            chain = model.chain.plus({(1,): 2 * model.j_mf * float(states.m[index])})
            g = chain.scaled(1 / float(states.temperature[index])).solve().correlations(2)
            if abs(g[(1,)] - states.m[index]) < 1e-4:  # else it is a mixture on a riser
                solved.append(index)
                exact.append(g[1, 2])
        if solved:
            states.g[run] = np.interp(run, solved, exact)


def _without_mean_field(
    model: Model, temperatures: Array, tick: Callable[[], None] | None
) -> ThermalBranches:
    """No mean field chooses among tied ground states, so the full solver must weigh them."""

    @cache
    def solved(temperature: float) -> States:
        if tick:
            tick()
        state = model.chain.scaled(1 / temperature).solve()
        g = state.correlations(2)
        energy = temperature * (state.free_energy + state.entropy) + model.coupling(1, 2)
        m = 0.0 if model.symmetric else g[(1,)]
        return States(*np.array([temperature, m, g[1, 2], energy, state.entropy, 1.0]))

    for _ in range(_REFINEMENTS + 2):
        states = joined([solved(temperature) for temperature in temperatures.tolist()])
        steep = np.abs(np.diff(states.m)) > 2 * _LEVEL
        temperatures = np.union1d(temperatures, (temperatures[1:] + temperatures[:-1])[steep] / 2)
    linked = states.temperature < temperatures[-1]
    return ThermalBranches(model, states, linked, np.ones_like(linked), ())


def _in_equilibrium(
    states: States, swept: Array, m: Array, transitions: list[Transition], symmetric: bool
) -> np.ndarray:
    """The minima that lie on the equilibrium curve, which passes through `m` at the `swept` T."""
    knots = [(t.value, side) for t in transitions for side in (t.m_before, t.m_after)]
    knots = sorted([*zip(swept, m, strict=True), *knots], key=lambda knot: knot[0])
    temperature, m = np.array(knots).T
    stable = np.zeros(len(states.m), dtype=bool)
    for side in ("left", "right"):  # at a jump, the states on both sides
        slot = np.clip(np.searchsorted(temperature, states.temperature, side), 1, len(m) - 1)
        low, high = np.sort([m[slot - 1], m[slot]], axis=0)
        # Between two knots m may turn back a little.
        margin = np.minimum(_LEVEL, np.minimum(np.abs(low), np.abs(high)) / 4) + 1e-6
        on_curve = (states.m > low - margin) & (states.m < high + margin)
        if symmetric:  # m = 0 passes for a minimum a little beyond the onset of order
            on_curve &= (states.m != 0) | (high == 0)
        stable |= on_curve
    for onset in (found.value for found in transitions if found.order == 2):
        stable |= (states.m == 0) & (np.abs(states.temperature / onset - 1) < 1e-11)
    return stable & (states.stiffness > -1e-7)


def _trace(
    model: Model, temperatures: Array, levels: Array, tick: Callable[[], None] | None
) -> list[Array]:
    """The curves of stationary points through a grid, each as [T or m, point]."""

    def excess(temperature: Array, m: Array) -> Array:
        if model.chain.range > 2:
            systems = model.varied({"temperature": temperature}, tick)
            return np.arctan(systems.excess(m, systems.at(m)))
        # The same from m alone, since this runs on drags.
        h, m = (0.0, np.maximum(m, 1e-30)) if model.symmetric else (model.coupling(1), m)
        field, bond = (h + 2 * model.j_mf * m) / temperature, model.coupling(1, 2) / temperature
        miss = m - nearest.magnetisation(field, bond)
        return np.arctan(miss / m if model.symmetric else miss)

    points = np.array(np.meshgrid(temperatures, levels))
    grid = Grid(model, ("temperature", "m"), points.reshape(2, -1), points.shape[1:])
    values, edges = excess(*grid.points), grid_edges(grid.shape)
    edges = edges.select((values[edges.start] > 0) != (values[edges.end] > 0))

    def between(part: Array, which: Indices) -> Array:
        return excess(*grid.along(edges.select(which), part))

    zeros = grid.along(edges, crossing(between, values[edges.start], values[edges.end]))
    return [zeros[:, path] for path in join(edges, len(temperatures))]


def _finer(values: Array, around: Array) -> Array:
    slots = np.unique(np.clip(np.searchsorted(values, around), 1, len(values) - 1))
    return np.union1d(values, np.linspace(values[slots - 1], values[slots], 8))
