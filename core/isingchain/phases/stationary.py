"""The curves of all stationary states of a model, in the plane of temperature and m.

They are the zeros of m − m_chain(h + 2 j_MF m). Each point is found by a root search on an edge of
a grid. The curves are laid end to end, and `linked[i]` says whether state i + 1 continues state i.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from ..exact import nearest
from ..exact.walsh import Array
from .contours import Indices, grid_edges, join
from .ensembles import States, joined, states_at
from .grid import Grid
from .model import Model
from .resolution import strength
from .roots import crossing
from .tracing import is_closed

Tick = Callable[[], None] | None

M_SPACING = 0.02  # of the grid

_REFINEMENTS = 3
_M_NUDGE = 1e-6
_MOST_SOLVED = 4  # states of one run of tied ground states


def m_levels(model: Model) -> Array:
    """The grid's values of m. The last lies beyond saturation, where the sign is certain."""
    return np.linspace(0, 1.001, 51) if model.symmetric else np.linspace(-1.001, 1.001, 100)


def subdivided(values: Array, around: Array) -> Array:
    """Rising `values`, with more of them in each interval that holds one of `around`."""
    slots = np.unique(np.clip(np.searchsorted(values, around), 1, len(values) - 1))
    return np.union1d(values, np.linspace(values[slots - 1], values[slots], 8))


def stationary_curves(
    model: Model, temperatures: Array, levels: Array, highest: float, tick: Tick
) -> tuple[States, np.ndarray]:
    """The states on the curves through a grid, and which are linked to the next.

    Below the temperature `highest`, the grid is made finer wherever a curve breaks off.
    """
    paths, temperatures = _unbroken_paths(model, temperatures, levels, highest, tick)
    if model.symmetric:  # m = 0 is stationary throughout
        every = np.unique(np.concatenate([temperatures, *(path[0] for path in paths)]))
        paths.append(np.array([every, np.zeros(len(every))]))
    temperature, m = np.concatenate(paths, axis=1)
    linked = np.ones(len(m), dtype=bool)
    last_of_each = np.cumsum([path.shape[1] for path in paths]) - 1
    linked[last_of_each] = False

    states, miss = states_at(model, temperature, np.clip(m, -1, 1), tick)
    on_step = np.flatnonzero(np.abs(miss) > 1e-4)
    if on_step.size:
        _mix_phases(model, states, on_step, m[on_step], tick)
    return states, linked


def _unbroken_paths(
    model: Model, temperatures: Array, levels: Array, highest: float, tick: Tick
) -> tuple[list[Array], Array]:
    """The paths through a grid that is refined where they break, and that grid's temperatures.

    A path breaks off where two curves pass through one cell.
    """
    for _ in range(_REFINEMENTS):
        paths = _paths(model, temperatures, levels, tick)
        ends = [path[:, [0, -1]] for path in paths if not is_closed(path)]
        temperature, m = np.hstack([np.empty((2, 0)), *ends])
        broken = (temperature > temperatures[0]) & (temperature < highest) & (m > levels[0] + 1e-3)
        if not broken.any():
            break
        temperatures = subdivided(temperatures, temperature[broken])
        levels = subdivided(levels, m[broken])
    return paths, temperatures


def _paths(model: Model, temperatures: Array, levels: Array, tick: Tick) -> list[Array]:
    """The curves of stationary points through a grid, each as [T or m, point]."""

    def excess(temperature: Array, m: Array) -> Array:
        """Zero at a stationary point. The arctangent tames it for the root search."""
        if model.chain.range <= 2:
            return np.arctan(_nearest_excess(model, temperature, m))
        systems = model.varied({"temperature": temperature}, tick)
        return np.arctan(systems.excess(m, systems.at(m)))

    points = np.array(np.meshgrid(temperatures, levels))
    grid = Grid(model, ("temperature", "m"), points.reshape(2, -1), points.shape[1:])
    values = excess(*grid.points)
    edges = grid_edges(grid.shape).changing(values > 0)

    def on_edges(part: Array, which: Indices) -> Array:
        return excess(*grid.along(edges.select(which), part))

    zeros = grid.along(edges, crossing(on_edges, values[edges.start], values[edges.end]))
    return [zeros[:, path] for path in join(edges, len(temperatures))]


def _nearest_excess(model: Model, temperature: Array, m: Array) -> Array:
    """`Systems.excess` for nearest neighbours. It computes m alone, since this runs on drags."""
    bond = model.coupling(1, 2) / temperature
    if model.symmetric:
        m = np.maximum(m, 1e-30)
        return (m - nearest.magnetisation(2 * model.j_mf * m / temperature, bond)) / m
    field = (model.coupling(1) + 2 * model.j_mf * m) / temperature
    return m - nearest.magnetisation(field, bond)


def _mix_phases(model: Model, states: States, which: Indices, m: Array, tick: Tick) -> None:
    """Correct, in place, states that lie within a step of m(x) too narrow for the root search.

    Such a state is a mixture of the phases on the two sides of the step.
    """
    temperature = states.temperature[which]
    left, left_miss = states_at(model, temperature, m - _M_NUDGE, tick)
    right, right_miss = states_at(model, temperature, m + _M_NUDGE, tick)
    share = np.clip(left_miss / (left_miss - right_miss), 0, 1)
    entropy = left.entropy + share * (right.entropy - left.entropy)
    states.energy[which] += temperature * (entropy - states.entropy[which])
    states.entropy[which] = entropy
    states.g[which] = left.g + share * (right.g - left.g)
    states.stiffness[which] = (right_miss - left_miss) / (2 * _M_NUDGE)


def correct_g_at_ties(model: Model, states: States, linked: np.ndarray, tick: Tick) -> None:
    """Correct g, in place, where ground states of one m are tied.

    Only the full solver finds their weights. It is slow, and g is smooth there, so it solves a few
    states of each run and the rest are interpolated.
    """
    if model.chain.range <= 2:
        return
    tied = _tied_states(model, states, tick)
    run_ends = (np.diff(tied) > 1) | ~linked[tied[:-1]]
    for run in np.split(tied, np.flatnonzero(run_ends) + 1):
        spread = np.linspace(0, len(run) - 1, min(len(run), _MOST_SOLVED)).astype(int)
        exact_g = {}
        for index in np.unique(run[spread]):
            if tick:
                tick()
            m, temperature = float(states.m[index]), float(states.temperature[index])
            chain = model.chain.plus({(1,): 2 * model.j_mf * m}).scaled(1 / temperature)
            correlations = chain.solve().correlations(2)
            if abs(correlations[(1,)] - m) < 1e-4:  # else it is a mixture within a step of m(x)
                exact_g[index] = correlations[1, 2]
        if exact_g:
            states.g[run] = np.interp(run, list(exact_g), list(exact_g.values()))


def _tied_states(model: Model, states: States, tick: Tick) -> Indices:
    """The cold states whose g jumps when j is nudged, which shows a tie of ground states."""
    cold = np.flatnonzero(states.temperature < strength(model.chain) / 4)
    temperature, m = states.temperature[cold], states.m[cold]

    def g_with(nudge: float) -> Array:
        j = model.coupling(1, 2) + nudge * temperature
        return model.varied({"temperature": temperature, "j": j}, tick).at(m).g

    return cold[np.abs(g_with(1e-9) - g_with(-1e-9)) > 1e-4]


def curve_without_mean_field(model: Model, temperatures: Array, tick: Tick) -> States:
    """The one state at each temperature for j_MF = 0, with more temperatures where m is steep.

    No mean field chooses among tied ground states, so the full solver must find their weights.
    """

    @cache
    def solved(temperature: float) -> States:
        if tick:
            tick()
        state = model.chain.scaled(1 / temperature).solve()
        correlations = state.correlations(2)
        m = 0.0 if model.symmetric else correlations[(1,)]
        energy = temperature * (state.free_energy + state.entropy) + model.coupling(1, 2)
        return States(*np.array([temperature, m, correlations[1, 2], energy, state.entropy, 1.0]))

    for _ in range(_REFINEMENTS + 2):
        states = joined([solved(temperature) for temperature in temperatures.tolist()])
        steep = np.abs(np.diff(states.m)) > 2 * M_SPACING
        middles = (temperatures[1:] + temperatures[:-1]) / 2
        temperatures = np.union1d(temperatures, middles[steep])
    return states
