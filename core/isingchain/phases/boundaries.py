"""Canonical transitions along straight stretches of parameter space, and where lines of them end.

Nothing is assumed about the phases. A transition is of first order if two distinct minima trade
places there, and of second order if m = 0 turns unstable while it is the global minimum.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import IsingError, finite_number
from ..exact.walsh import Array
from .contours import Edges, Indices, grid_edges
from .model import Model, Systems
from .roots import crossing, solve_system

SMALLEST_JUMP = 0.004  # in m; a weaker first-order transition is not told from a continuous one


@dataclass(frozen=True)
class Transition:
    """A transition at `value` of the varied parameter, with m on its lower and upper side."""

    order: int
    value: float
    m_before: float
    m_after: float


@dataclass(frozen=True)
class Grid:
    """Points of parameter space, as [parameter, point], in rows of `shape[1]`."""

    model: Model
    names: tuple[str, ...]
    points: Array
    shape: tuple[int, int]
    tick: Callable[[], None] | None = None

    def systems(self, points: Array) -> Systems:
        return self.model.varied(dict(zip(self.names, points, strict=True)), self.tick)

    def along(self, edges: Edges, part: Array) -> Array:
        start, end = self.points[:, edges.start], self.points[:, edges.end]
        return start + part * (end - start)

    def instabilities(self) -> tuple[Edges, Array, np.ndarray]:
        """Where m = 0 turns unstable: edges, points, and which are second-order transitions.

        The others are spinodals, hidden under a phase that has already won.
        """
        systems, edges = self.systems(self.points), grid_edges(self.shape)
        if not systems.even:
            return edges.select(np.arange(0)), self.points[:, :0], np.zeros(0, dtype=bool)
        # In the cold χ grows exponentially; the arctangent tames it for the root search.
        stiffness = np.arctan(systems.stiffness(0))
        edges = edges.select((stiffness[edges.start] > 0) != (stiffness[edges.end] > 0))

        def between(part: Array, which: Indices) -> Array:
            return np.arctan(self.systems(self.along(edges.select(which), part)).stiffness(0))

        points = self.along(edges, crossing(between, stiffness[edges.start], stiffness[edges.end]))
        return edges, points, is_disordered(self.systems(points))

    def jumps(self, m: Array, halvings: int) -> tuple[Edges, Array, Array]:
        """First-order transitions, given m at each point: edges, points, and m on both sides.

        Each edge along which m changes is halved, keeping the half with more of the change. A
        smooth change fades away, and a jump stays.
        """
        edges = grid_edges(self.shape)
        change = np.abs(m[edges.start] - m[edges.end])
        edges = edges.select(change > 5 * SMALLEST_JUMP)
        sides, lower = np.array([m[edges.start], m[edges.end]]), np.zeros(len(edges.start))
        width, coexist = 1.0, np.zeros(len(lower), dtype=bool)
        for _ in range(halvings):
            width /= 2
            count = np.arange(len(lower))
            systems = self.systems(np.tile(self.along(edges, lower + width), 2))
            rivals, f = (a.reshape(2, -1) for a in systems.relax(sides.ravel(), 1e-5))
            winner = rivals[f.argmin(axis=0), count]
            side = np.abs(sides - winner).argmin(axis=0)
            sides[side, count] = winner
            lower = lower + width * (side == 0)
            coexist = np.abs(rivals[0] - rivals[1]) > SMALLEST_JUMP
            # Where one minimum is left, only a narrower coexistence can hide in a steep change.
            keep = np.abs(sides[0] - sides[1]) > np.where(coexist, 1, 3) * SMALLEST_JUMP
            edges, sides, lower, coexist = (
                edges.select(keep),
                sides[:, keep],
                lower[keep],
                coexist[keep],
            )
        points = self.along(edges, lower + width / 2)
        return edges.select(coexist), points[:, coexist], sides[:, coexist]


def transitions(model: Model, parameter: str, lowest: float, highest: float) -> list[Transition]:
    """The canonical transitions as one parameter runs over a range, in order.

    Two that lie within 1/200 of the range of each other may be taken for one.
    """
    values = axis_values(parameter, lowest, highest, 201)
    grid = Grid(model, (parameter,), values[None], (1, len(values)))
    _, points, continuous = grid.instabilities()
    found = [Transition(2, float(value), 0.0, 0.0) for value in points[0, continuous]]
    _, points, sides = grid.jumps(grid.systems(grid.points).equilibrium().m, halvings=36)
    sides = grid.systems(np.tile(points, 2)).relax(sides.ravel()).m.reshape(2, -1)
    for value, m in zip(points[0].tolist(), sides.T, strict=True):
        # Ground states of one energy stay tied within rounding, and never truly cross.
        beside = value + np.array([-1, -1, 1, 1]) * (values[1] - values[0]) / 100
        rivals, f = grid.systems(beside[None]).relax(np.tile(m, 2))
        distinct = (np.abs(rivals[::2] - rivals[1::2]) > SMALLEST_JUMP).all()
        if not distinct or np.abs(f[::2] - f[1::2]).max() > 1e-11:
            found.append(Transition(1, value, *m.tolist()))
    return sorted(found, key=lambda transition: transition.value)


def axis_values(name: str, lowest: float, highest: float, count: int) -> Array:
    """Even steps of a parameter over a range, which is checked."""
    lowest, highest = (
        finite_number(end, f"An end of the range of {name}") for end in (lowest, highest)
    )
    if lowest >= highest:
        raise IsingError(f"The range of {name} is empty; give its lower end first.")
    if name == "temperature" and lowest <= 0:
        raise IsingError(f"The temperatures start at {lowest:g}; start above zero.")
    return np.linspace(lowest, highest, count)


def is_disordered(systems: Systems) -> np.ndarray:
    """Whether no state has less free energy than m = 0."""
    return systems.equilibrium(1e-4).free_energy > -systems.at(0).log_z - 1e-11


def multicritical_point(model: Model, guess: Mapping[str, float]) -> dict[str, float]:
    """The values, near `guess`, of n parameters at which the terms m² to m²ⁿ of f all vanish.

    One parameter gives a critical point, two a tricritical point, three a fourth-order point.
    """
    if not guess or not model.varied(guess).even:
        raise IsingError(
            "A multicritical point needs a guess for at least one parameter, and the symmetry "
            "between m and −m; remove the field and the odd couplings."
        )

    def conditions(values: Array) -> Array:
        system = model.varied(dict(zip(guess, values, strict=True)))
        even_orders = system.derivatives(0, 2 * len(guess))[1::2]
        return np.array([1 - 2 * system.j_mf * even_orders[0], *even_orders[1:]])

    return dict(zip(guess, solve_system(conditions, list(guess.values())), strict=True))


def critical_point(model: Model, guess: Mapping[str, float], m: float) -> dict[str, float]:
    """The values of two parameters, and "m", at which a first-order line ends: f′ = f″ = f‴ = 0."""

    def conditions(values: Array) -> Array:
        system = model.varied(dict(zip(guess, values[:2], strict=True)))
        chain_m, chi, bend = system.derivatives(values[2], 3)
        return np.array([values[2] - chain_m, 1 - 2 * system.j_mf * chi, bend])

    return dict(zip([*guess, "m"], solve_system(conditions, [*guess.values(), m]), strict=True))
