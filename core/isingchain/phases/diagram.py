"""The phase diagram of any chain over two parameters, coarse first and then finer."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import IsingError
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from .contours import grid_edges
from .grid import Grid, axis_values
from .isolated import IsolatedLines, isolated_lines
from .lines import BathLines, Lines
from .model import Model, meaning
from .systems import Systems

_SIDES = (26, 51, 101, 201)  # each grid keeps the points of the one before
# Of the work, done before each grid, the lines, the spinodals, and the lines at fixed energy.
_SHARES = (0.0, 0.08, 0.12, 0.2, 0.4, 0.55, 0.7, 0.9)
_PIXEL_TOLERANCE = 1e-4
_SUSPECT_CHANGE = 0.05


class Axis(NamedTuple):
    """A parameter of `Model`, and its range."""

    name: str
    lowest: float
    highest: float


@dataclass(frozen=True, repr=False)
class Diagram(Lines, Tabular):
    """`m[row, column]` at `y[row]` and `x[column]`, and the lines, all in a heat bath."""

    names: tuple[str, str]
    x: Array
    y: Array
    m: Array
    spinodals: tuple[Array, ...] = ()  # where a metastable state ends
    microcanonical: IsolatedLines | None = None

    def _columns(self) -> Columns:
        x, y = np.meshgrid(self.x, self.y)
        return dict(zip((*self.names, "m"), (x.ravel(), y.ravel(), self.m.ravel()), strict=True))

    def _title(self) -> str:
        kinds = [*(field.name for field in fields(Lines)), "spinodals"]
        counts = [f"{kind}: {len(getattr(self, kind))}" for kind in kinds if getattr(self, kind)]
        return "; ".join([f"A phase diagram of {len(self.x)} × {len(self.y)} points", *counts])

    def __setstate__(self, stored: dict[str, Any]) -> None:
        """Open a pickle. Those of the first release do not say which parameters the axes vary."""
        vars(self).update({"names": ("x", "y"), **stored})


def diagrams(
    model: Model,
    across: Axis,
    up: Axis,
    progress: Callable[[float], None] | None = None,
    *,
    lines: bool = True,
    microcanonical: bool = False,
) -> Iterator[Diagram]:
    """Ever finer diagrams, up to 201 × 201 points; then with more and more of the `lines`.

    The coarsest grid is scanned for the global minimum. A finer one relaxes from the values of
    the one before, and is scanned wherever two neighbours then differ.
    """
    if meaning(across.name) == meaning(up.name):
        raise IsingError("Both axes vary the same parameter; choose two different ones.")
    names = (across.name, up.name)
    stage, done = 0, 0.0

    def tick() -> None:
        """A stage's number of pieces is not known, so each covers part of what is left."""
        nonlocal done
        done = max(done, _SHARES[stage])
        done += (_SHARES[stage + 1] - done) * (0.03 if stage < len(_SIDES) else 0.002)
        if progress:
            progress(done)

    def grid(side: int) -> Grid:
        points = np.array(np.meshgrid(axis_values(*across, side), axis_values(*up, side)))
        return Grid(model, names, points.reshape(2, -1), (side, side), tick)

    m: Array = np.empty(0)
    for side in _SIDES:
        level = grid(side)
        systems = level.systems(level.points)
        if stage == 0:
            m = systems.equilibrium(_PIXEL_TOLERANCE).m.reshape(side, side)
        else:
            m = _refine(systems, m)
        diagram = Diagram(names, axis_values(*across, side), axis_values(*up, side), m)
        yield diagram
        stage += 1
    if not lines:
        return
    bath = BathLines(grid(_SIDES[-2]), m[::2, ::2].ravel())
    yield (diagram := replace(diagram, **vars(bath.lines)))
    stage += 1
    yield (diagram := replace(diagram, spinodals=bath.spinodals(grid(_SIDES[-3]))))
    stage += 1
    if microcanonical:
        yield replace(diagram, microcanonical=isolated_lines(bath))


def phase_diagram(
    model: Model,
    across: tuple[str, float, float],
    up: tuple[str, float, float],
    progress: Callable[[float], None] | None = None,
    *,
    microcanonical: bool = False,
) -> Diagram:
    """The last of `diagrams`. Each axis is a parameter with its lowest and highest value."""
    *_, last = diagrams(model, Axis(*across), Axis(*up), progress, microcanonical=microcanonical)
    return last


def ground_states(
    model: Model, across: Axis, tick: Callable[[], None] | None = None
) -> list[tuple[str, float, float]]:
    """The repeating pattern of the coldest state, with the stretch of the axis that it holds."""
    values = axis_values(*across, 101)
    cold = 1e-3 * max(abs(model.j_mf), 0.1)
    systems = model.varied({across.name: values, "temperature": cold}, tick)
    patterns = np.array(systems.patterns(systems.equilibrium(_PIXEL_TOLERANCE).m))
    cuts = np.flatnonzero(patterns[1:] != patterns[:-1]) + 1
    return [
        (str(same[0]), float(stretch[0]), float(stretch[-1]))
        for same, stretch in zip(np.split(patterns, cuts), np.split(values, cuts), strict=True)
        if same[0]
    ]


def _refine(systems: Systems, coarse: Array) -> Array:
    side = 2 * len(coarse) - 1
    m = np.empty((side, side))
    m[::2, ::2] = coarse
    m[1::2, ::2] = (coarse[1:] + coarse[:-1]) / 2
    m[:, 1::2] = (m[:, 2::2] + m[:, :-2:2]) / 2
    new = np.ones((side, side), dtype=bool)
    new[::2, ::2] = False
    m[new] = systems.select(new.ravel()).relax(m[new], _PIXEL_TOLERANCE).m

    # Scanning beside every boundary, until none moves, also follows a thin phase to its tip.
    flat, scanned, edges = m.ravel(), np.zeros(side * side, dtype=bool), grid_edges(m.shape)
    while True:
        suspect = np.unique(
            edges.select(np.abs(flat[edges.start] - flat[edges.end]) > _SUSPECT_CHANGE)
        )
        suspect = suspect[~scanned[suspect]]
        if not suspect.size:
            return m
        flat[suspect] = systems.select(suspect).equilibrium(_PIXEL_TOLERANCE).m
        scanned[suspect] = True
