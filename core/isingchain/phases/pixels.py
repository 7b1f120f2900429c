"""The equilibria on ever finer square grids, in either ensemble.

The coarsest grid is scanned for the best state. A finer one relaxes from the values of the one
before, and is scanned wherever two neighbours then differ.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..exact.walsh import Array
from .contours import Indices, grid_edges
from .grid import Grid
from .model import Model
from .systems import Systems

SIDES = (26, 51, 101, 201)  # each grid keeps the points of the one before
TOLERANCE = 1e-4  # in m
_SUSPECT_CHANGE = 0.05  # in m; between neighbours, it may mark a boundary


def equilibria(
    side: int,
    coarse: Array | None,
    relaxed: Callable[[Indices, Array], Array],
    scanned: Callable[[Indices], Array],
) -> Array:
    """The states [quantity, row, column] on a grid, from any `coarse` ones at every second point.

    The first quantity is m. `relaxed` finds the states at some flat indices from guesses at them,
    and `scanned` without. A point with no state has NaN.
    """
    if coarse is None:
        return scanned(np.arange(side * side)).reshape(-1, side, side)
    states = np.empty((len(coarse), side, side))
    states[:, ::2, ::2] = coarse
    states[:, 1::2, ::2] = (coarse[:, 1:] + coarse[:, :-1]) / 2
    states[..., 1::2] = (states[..., 2::2] + states[..., :-2:2]) / 2
    is_new = np.ones((side, side), dtype=bool)
    is_new[::2, ::2] = False
    flat = states.reshape(len(states), -1)  # a view, as is m
    m = flat[0]
    guessed = np.flatnonzero(is_new.ravel() & ~np.isnan(m))
    flat[:, guessed] = relaxed(guessed, flat[:, guessed])

    # Scanning beside every boundary, until none moves, also follows a thin phase to its tip.
    edges = grid_edges((side, side))
    is_scanned = np.zeros(side * side, dtype=bool)
    while True:
        is_suspect = np.isnan(m)
        is_suspect[np.ravel(edges.select(edges.steeper_than(_SUSPECT_CHANGE, m)))] = True
        suspects = np.flatnonzero(is_suspect & ~is_scanned)
        if not suspects.size:
            return states
        flat[:, suspects] = scanned(suspects)
        is_scanned[suspects] = True


def square_grid(
    model: Model, names: tuple[str, ...], frame: Array, side: int, tick: Callable[[], None]
) -> Grid:
    """A square grid of points over two parameters, within `frame[axis, lowest or highest]`."""
    points = np.array(np.meshgrid(*(np.linspace(low, high, side) for low, high in frame)))
    return Grid(model, names, points.reshape(2, -1), (side, side), tick)


def bath_pictures(
    model: Model,
    names: tuple[str, ...],
    frame: Array,
    tick: Callable[[], None],
    sides: Sequence[int] = SIDES,
) -> Iterator[tuple[Grid, Array]]:
    """Yield ever finer grids, each with the canonical m [row, column]."""
    states = None
    for side in sides:
        grid = square_grid(model, names, frame, side, tick)
        states = _bath_equilibria(grid.systems(grid.points), side, states)
        yield grid, states[0]


def _bath_equilibria(systems: Systems, side: int, coarse: Array | None) -> Array:
    def relaxed(which: Indices, guesses: Array) -> Array:
        return systems.select(which).relax(guesses[0], TOLERANCE).m[None]

    def scanned(which: Indices) -> Array:
        return systems.select(which).equilibrium(TOLERANCE).m[None]

    return equilibria(side, coarse, relaxed, scanned)
