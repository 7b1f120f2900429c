"""Every stationary state of a model, traced as curves through the temperatures."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..exact.walsh import Array
from .boundaries import Grid, axis_values
from .contours import Indices, grid_edges, join
from .ensembles import ThermalBranches, states_at
from .model import Model
from .roots import crossing

_TEMPERATURES = 70
_REFINEMENTS = 3
_HOTTER = np.geomspace(1.1, 100, 16)  # an energy's best state may be hotter than the range drawn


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

    for _ in range(_REFINEMENTS):
        paths = _trace(model, temperatures, levels, tick)
        # A path breaks off where two curves pass through one cell: make that cell finer.
        ends = np.hstack([np.empty((2, 0)), *(p[:, [0, -1]] for p in paths if not _closed(p))])
        loose = ends[:, (ends[0] > coldest) & (ends[0] < highest) & (ends[1] > levels[0])]
        if not loose.size:
            break
        temperatures, levels = _finer(temperatures, loose[0]), _finer(levels, loose[1])
    if even:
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
        states.g[riser] = left.g + part * (right.g - left.g)
        states.stiffness[riser] = (over - short) / 2e-6
    return ThermalBranches(model, states, linked)


def _trace(
    model: Model, temperatures: Array, levels: Array, tick: Callable[[], None] | None
) -> list[Array]:
    """The curves of stationary points through a grid, each as [T or m, point]."""

    def excess(temperature: Array, m: Array) -> Array:
        systems = model.varied({"temperature": temperature}, tick)
        state = systems.at(m)
        if not systems.even:
            return m - state.m
        # Dividing by m removes the solution m = 0, which needs no search.
        return np.arctan(1 - np.divide(state.m, m, out=2 * systems.j_mf * state.chi, where=m > 0))

    points = np.array(np.meshgrid(temperatures, levels))
    grid = Grid(model, ("temperature", "m"), points.reshape(2, -1), points.shape[1:])
    values, edges = excess(*grid.points), grid_edges(grid.shape)
    edges = edges.select((values[edges.start] > 0) != (values[edges.end] > 0))

    def between(part: Array, which: Indices) -> Array:
        return excess(*grid.along(edges.select(which), part))

    zeros = grid.along(edges, crossing(between, values[edges.start], values[edges.end], 1e-7))
    return [zeros[:, path] for path in join(edges, len(temperatures))]


def _closed(path: Array) -> bool:
    return path.shape[1] > 1 and bool((path[:, 0] == path[:, -1]).all())


def _finer(values: Array, around: Array) -> Array:
    slots = np.unique(np.clip(np.searchsorted(values, around), 1, len(values) - 1))
    return np.union1d(values, np.linspace(values[slots - 1], values[slots], 8))
