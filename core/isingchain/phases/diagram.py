"""The canonical phase diagram of any chain over two parameters, coarse first and then finer."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from .boundaries import Grid, axis_values, critical_point, is_disordered, multicritical_point
from .contours import grid_edges, join
from .model import Model, Systems

_SIDES = (26, 51, 101, 201)  # each grid keeps the points of the one before
_SHARES = (0.0, 0.12, 0.2, 0.35, 0.65)  # of the work, done before each grid and before the lines
_PIXEL_TOLERANCE = 1e-4
_SUSPECT_CHANGE = 0.05
_NEARBY = 4  # cells: how far from the end of a line its special point may lie


class Axis(NamedTuple):
    """A parameter of `Model`, and its range."""

    name: str
    lowest: float
    highest: float


@dataclass(frozen=True)
class Diagram:
    """`m[row, column]` at `y[row]` and `x[column]`. Each line is an array [x or y, point]."""

    x: Array
    y: Array
    m: Array
    first_order: tuple[Array, ...] = ()
    second_order: tuple[Array, ...] = ()
    spinodals: tuple[Array, ...] = ()  # where m = 0 stops being even metastable
    tricritical_points: tuple[tuple[float, float], ...] = ()
    critical_points: tuple[tuple[float, float], ...] = ()  # where first-order lines end


def diagrams(
    model: Model,
    across: Axis,
    up: Axis,
    progress: Callable[[float], None] | None = None,
    *,
    lines: bool = True,
) -> Iterator[Diagram]:
    """Ever finer diagrams. The last has 201 × 201 points, and the `lines` between the phases.

    The coarsest grid is scanned for the global minimum. A finer one relaxes from the values of
    the one before, and is scanned wherever two neighbours then differ.
    """
    if across.name == up.name or {across.name, up.name} == {"j", "k"}:
        raise IsingError("Both axes vary the same parameter; choose two different ones.")
    names = (across.name, up.name)

    def grid(side: int, stage: int) -> Grid:
        points = np.array(np.meshgrid(axis_values(*across, side), axis_values(*up, side)))
        tick = _ticker(progress, _SHARES[stage], (*_SHARES, 1.0)[stage + 1]) if progress else None
        return Grid(model, names, points.reshape(2, -1), (side, side), tick)

    m: Array = np.empty(0)
    for stage, side in enumerate(_SIDES):
        level = grid(side, stage)
        systems = level.systems(level.points)
        if stage == 0:
            m = systems.equilibrium(_PIXEL_TOLERANCE).m.reshape(side, side)
        else:
            m = _refine(systems, m)
        diagram = Diagram(axis_values(*across, side), axis_values(*up, side), m)
        yield diagram
    if lines:
        yield _with_lines(diagram, grid(_SIDES[-2], len(_SIDES)), m[::2, ::2].ravel())


def phase_diagram(
    model: Model,
    across: tuple[str, float, float],
    up: tuple[str, float, float],
    progress: Callable[[float], None] | None = None,
) -> Diagram:
    """The finest of `diagrams`. Each axis is a parameter with its lowest and highest value."""
    *_, last = diagrams(model, Axis(*across), Axis(*up), progress)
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


def _ticker(progress: Callable[[float], None], start: float, end: float) -> Callable[[], None]:
    """A stage's number of pieces is not known beforehand, so each covers part of what is left."""
    done = start

    def tick() -> None:
        nonlocal done
        done += (end - done) * 0.03
        progress(done)

    return tick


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


def _with_lines(diagram: Diagram, grid: Grid, m: Array) -> Diagram:
    columns = grid.shape[1]
    cell = np.ptp(grid.points, axis=1) / (columns - 1)

    def near(a: Array, b: Array, cells: float = _NEARBY) -> bool:
        return bool((np.abs(a - b) <= cells * cell).all())

    def guess(point: Array) -> dict[str, float]:
        return dict(zip(grid.names, point.tolist(), strict=True))

    edges, points, continuous = grid.instabilities()
    second_order = [points[:, continuous][:, p] for p in join(edges.select(continuous), columns)]
    spinodals = [points[:, ~continuous][:, p] for p in join(edges.select(~continuous), columns)]
    tricritical: list[Array] = []
    for end in (line[:, tip] for line in second_order for tip in (0, -1)):
        with suppress(IsingError):  # the line ends on another, or leaves the picture
            point = np.array(list(multicritical_point(grid.model, guess(end)).values()))
            if near(point, end) and is_disordered(grid.systems(point[:, None]))[0]:
                tricritical.append(point)

    edges, points, sides = grid.jumps(m, halvings=13)
    paths = join(edges, columns)
    critical: list[Array] = []
    for tip in (path[tip] for path in paths for tip in (0, -1)):
        end = points[:, tip]
        if np.ptp(sides[:, tip]) > 0.6 or any(near(end, point) for point in tricritical):
            continue
        with suppress(IsingError):
            *place, critical_m = critical_point(
                grid.model, guess(end), sides[:, tip].mean()
            ).values()
            point = np.array(place)
            if not near(point, end) or any(near(point, other, 0.01) for other in critical):
                continue
            system = grid.systems(point[:, None])
            on_critical_line = system.even and abs(critical_m) < 1e-3
            if not on_critical_line and abs(system.equilibrium().m[0] - critical_m) < 0.02:
                critical.append(point)

    def reaching(lines: list[Array], targets: list[Array]) -> tuple[Array, ...]:
        """The lines, each carried on from its nearer end to any special point beside it."""
        for target in targets:
            for index, line in enumerate(lines):
                gaps = np.abs((line[:, [0, -1]].T - target) / cell).max(axis=1)
                line = line[:, ::-1] if gaps[0] < gaps[1] else line
                lines[index] = np.column_stack([line, target]) if gaps.min() <= _NEARBY else line
        return tuple(lines)

    def in_view(found: list[Array]) -> tuple[tuple[float, float], ...]:
        low, high = grid.points.min(axis=1), grid.points.max(axis=1)
        return tuple((float(p[0]), float(p[1])) for p in found if ((low <= p) & (p <= high)).all())

    return replace(
        diagram,
        first_order=reaching([points[:, path] for path in paths], tricritical + critical),
        second_order=reaching(second_order, tricritical),
        spinodals=reaching(spinodals, tricritical),
        tricritical_points=in_view(tricritical),
        critical_points=in_view(critical),
    )
