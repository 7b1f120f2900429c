"""Canonical transitions as one parameter changes, and the special points at which they change."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import IsingError
from ..exact.tabular import Records
from ..exact.walsh import Array
from . import landau
from .grid import Grid, axis_values
from .meanfield import Branch
from .model import Model
from .resolution import FLAT, SMALLEST_JUMP
from .roots import solve_system
from .systems import Systems

WEAK = 0.05  # a jump from m = 0 to less than this is read from the expansion of f

_CURVATURE_AT_A_POINT = 1e-7  # it grows as the 2/3 power of the distance from a critical point


@dataclass(frozen=True)
class Transition:
    """A transition at `value` of the varied parameter, with m on its lower and upper side.

    `point` names a second-order one: a critical, tricritical or fourth-order point.
    """

    order: int
    value: float
    m_before: float
    m_after: float
    point: str = ""


def transitions(model: Model, parameter: str, lowest: float, highest: float) -> list[Transition]:
    """The canonical transitions as one parameter runs over a range, in order.

    Two that lie within 1/200 of the range of each other may be taken for one.
    """
    values = axis_values(parameter, lowest, highest, 201)
    return Records(sweep(model, parameter, values)[0], Transition.__match_args__)


def sweep(
    model: Model, parameter: str, values: Array, tick: Callable[[], None] | None = None
) -> tuple[list[Transition], Array]:
    """The transitions among rising `values`, and m at each of those."""
    grid = Grid(model, (parameter,), values[None], (1, len(values)), tick)
    m = _followed(grid.systems(grid.points))
    points, sides = grid.jumps(m, halvings=40)
    found = [Transition(1, *row) for row in np.vstack([points, sides]).T.tolist()]
    edges, points = grid.instabilities()
    for value, step in zip(points[0].tolist(), np.diff(values)[edges.start], strict=True):
        if onset := _onset(grid, value, step):
            found = [
                other
                for other in found
                if other.order == 2
                or abs(other.value - value) > step
                or max(other.m_before, other.m_after) > 1.2 * WEAK
            ] + [onset]
    return sorted(found, key=lambda transition: transition.value), m


def _followed(systems: Systems) -> Array:
    """m of the equilibrium along a path. Of tied minima, the one that wins where it can be told."""
    owner, found = systems.minima()
    starts = np.searchsorted(owner, np.arange(len(systems.j_mf)))
    lowest = np.minimum.reduceat(found.free_energy, starts)
    best = found.free_energy <= (lowest + systems.tie)[owner]
    owner, candidates = owner[best], found.m[best]
    m = np.empty(len(starts))
    m[owner] = candidates
    tied = np.bincount(owner) > 1
    if not tied.all():
        clear = np.flatnonzero(~tied)
        for index in np.flatnonzero(tied):
            rivals = candidates[owner == index]
            m[index] = rivals[np.abs(rivals - m[clear[np.abs(clear - index).argmin()]]).argmin()]
    return m


def _onset(grid: Grid, value: float, step: float) -> Transition | None:
    """The transition at or just before an instability of m = 0, unless a distant state has won."""
    system = grid.systems(np.array([[value]]))
    point, m, stiffness = landau.onset(system)
    if point:
        return Transition(2, value, 0.0, 0.0, point) if is_disordered(system)[0] else None
    if m > WEAK or system.equilibrium().m[0] > 2 * WEAK:
        return None
    reach = 1e-4 * step
    before, after = grid.systems(value + np.array([[-reach, reach]])).stiffness(0)
    value += float(2 * reach * stiffness / (after - before))
    return Transition(1, value, m, 0.0) if after > before else Transition(1, value, 0.0, m)


def is_disordered(systems: Systems) -> np.ndarray:
    """Whether no state has less free energy than m = 0."""
    return systems.is_lowest(systems.potential(0))


def special_point(model: Model, branches: list[Branch]) -> str:
    """The name of the point of the phase diagram that a model with these branches is on, or ""."""
    stable = np.array([branch.m for branch in branches if branch.kind == "stable"])
    phases = np.unique(np.abs(stable)) if model.symmetric else stable
    count = 1 + np.count_nonzero(np.diff(phases) > SMALLEST_JUMP)
    system = model.varied({})
    if model.symmetric and phases[0] < SMALLEST_JUMP:
        point = landau.onset(system)[0] if abs(system.stiffness(0)[0]) < FLAT else ""
    else:
        flat = np.abs(system.repeated(len(phases)).stiffness(phases)) < _CURVATURE_AT_A_POINT
        point = landau.CRITICAL if flat.any() else ""
    if point:
        return point if count == 1 else "critical end point"
    if count > 1 and system.repeated(len(phases)).at(phases).entropy.max() < FLAT:
        return "tie of ground states"  # level only because no excitation is resolved
    return "" if count == 1 else "first-order transition" if count == 2 else "triple point"


def multicritical_point(model: Model, guess: Mapping[str, float]) -> dict[str, float]:
    """The values, near `guess`, of n parameters at which the terms m² to m²ⁿ of f all vanish.

    One parameter gives a critical point, two a tricritical point, three a fourth-order point.
    """
    if not guess or not model.varied(guess).symmetry:
        raise IsingError(
            "A multicritical point needs a guess for at least one parameter, and the symmetry "
            "between m and −m; remove the field and the odd couplings."
        )

    def conditions(values: Array) -> Array:
        return landau.terms(model.varied(dict(zip(guess, values, strict=True))), len(guess))

    return dict(zip(guess, solve_system(conditions, list(guess.values())), strict=True))
