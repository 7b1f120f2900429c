"""The lines and points of an isolated chain, drawn in the plane of a diagram.

They are found in energy, by `isolated_network` and `isolated_onsets`. On an axis of energy each
transition is one line. In any other plane it is drawn at the temperature that the chain then has.
At a first-order transition that temperature jumps, so the line has two edges with a band between.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from ..exact.walsh import Array
from . import polylines
from .fixed_energy import energy_and_entropy
from .isolated_family import (
    BOTH_LOG_T,
    COUPLINGS,
    ENERGY_ROW,
    FIRST_LOG_T,
    LEAST_ENTROPY,
    Family,
    swapped,
)
from .isolated_network import Network
from .isolated_onsets import disordered_pairs, note_ends_of_onsets, onset_paths
from .isolated_search import jumps_in_energy, jumps_in_frame, ladder_places
from .junctions import Junction
from .lines import BOTH_M, POINT_KINDS, BathLines, Lines, true_runs
from .model import ENERGY
from .special_points import PLANE

_ABSOLUTE_ZERO = -50.0  # as ln T
_SAME_TEMPERATURE = 1e-6  # in ln T
_SAMPLES = 6  # chains on each first-order line of a bath, which are searched for jumps


@dataclass(frozen=True)
class IsolatedPoint:
    """A named point of an isolated chain's diagram, with the phases that meet there.

    Attributes
    ----------
    kind : str
        "tricritical point", "fourth-order point", "critical point", "critical end point", "triple
        point" or "unresolved point".
    x, y : float
        Its place in the diagram.
    energy : float
        Per spin, in the unit of the couplings, with a bond counted as −j (s s' − 1).
    phases : tuple of (m, temperature)
        The states that share that energy and the greatest entropy. The point is drawn at the
        first: the critical one, or of three the one with the middle temperature.
    """

    kind: str
    x: float
    y: float
    energy: float
    phases: tuple[tuple[float, float], ...]

    @property
    def m(self) -> float:
        """The magnetisation per spin of the first of the `phases`."""
        return self.phases[0][0]

    @property
    def temperature(self) -> float:
        """The temperature of the first of the `phases`, in the unit of the couplings."""
        return self.phases[0][1]


@dataclass(frozen=True, kw_only=True, repr=False)
class IsolatedLines(Lines):
    """The lines and points at fixed energy: the `microcanonical` of `phases.phase_diagram`.

    Without an axis of energy, each is drawn at the temperature that the isolated chain has there.

    Attributes
    ----------
    first_order : tuple of ndarray, each of shape (2, n)
        With x in row 0 and y in row 1. On an axis of energy, a transition is one line. Otherwise
        it has two, the edges of its band, unless the jump is from m to −m and so keeps T.
    second_order : tuple of ndarray, each of shape (2, n)
        All of them, which include every second-order line of the canonical ensemble.
    beyond_the_bath : tuple of ndarray, each of shape (2, n)
        The parts of `second_order` that the canonical ensemble lacks.
    bands : tuple of ndarray, each of shape (2, n)
        Polygons around the temperatures that are jumped over. An axis of energy has none.
    tricritical_points, fourth_order_points, critical_points : tuple of (x, y)
    critical_end_points, triple_points, unresolved_points : tuple of (x, y)
        The points at which lines end, named as under `phases.phase_diagram`.
    points : tuple of IsolatedPoint
        The same points, each with its ``kind``, ``x``, ``y``, ``energy``, ``temperature``, ``m``,
        and the ``phases`` that meet there, as pairs (m, temperature).
    lowest_energy, highest_energy, infinite_temperature : tuple of ndarray, each of shape (2, n)
        Only on an axis of energy. No state lies outside the first two lines. Above the third,
        temperatures are negative.
    """

    bands: tuple[Array, ...] = ()
    beyond_the_bath: tuple[Array, ...] = ()
    points: tuple[IsolatedPoint, ...] = ()
    lowest_energy: tuple[Array, ...] = ()
    highest_energy: tuple[Array, ...] = ()
    infinite_temperature: tuple[Array, ...] = ()

    def __repr__(self) -> str:
        counts = {field.name: len(getattr(self, field.name)) for field in fields(self)}
        listed = "; ".join(f"{name}: {count}" for name, count in counts.items() if count)
        return f"<Lines and points at fixed energy; {listed or 'none'}>"


def isolated_lines(bath: BathLines, names: tuple[str, ...], frame: Array) -> IsolatedLines:
    """Find the microcanonical lines and points over the parameters `names`, within a frame.

    The `bath` has the canonical lines of the same plane, with T in the place of any energy.
    """
    varied = [axis for axis, name in enumerate(names) if name not in (ENERGY, "temperature")]
    grid = bath.grid
    family = Family(grid.model, tuple(names[axis] for axis in varied), frame[varied], grid.tick)
    # A line may fit between the chains of the search's grid, but lies within a bath's latent heat.
    samples = [
        line[varied][:, np.linspace(0, line.shape[1] - 1, _SAMPLES + 2).astype(int)[1:-1]]
        for line in bath.lines.first_order
    ]
    guesses = jumps_in_frame(family, np.hstack([np.empty((len(varied), 0)), *samples]))
    if family.holds_temperature:
        guesses = np.hstack([guesses, swapped(guesses)])
    network = Network(family)
    note_ends_of_onsets(network, bath)
    network.explore(guesses)
    return _Picture(network, bath, names, frame).lines()


class _Picture:
    """Draws a network in a plane. A pair of states is drawn where its first one lies."""

    def __init__(
        self, network: Network, bath: BathLines, names: tuple[str, ...], frame: Array
    ) -> None:
        self._network, self._family, self._bath = network, network.family, bath
        self._names, self._frame = names, frame
        self._cell = np.ptp(frame, axis=1) / polylines.CELLS

    def lines(self) -> IsolatedLines:
        shown = [point for point in self._network.junctions if self._family.is_shown(point.pair())]
        points = sorted(map(self._point, shown), key=lambda point: (point.x, point.y))
        stops = [np.array([point.x, point.y]) for point in points]
        edges = [self._edges(path) for path in self._network.paths]
        lines = [edge for of_path in edges for edge in of_path] + self._frozen_edges()
        if ENERGY not in self._names:  # an edge runs on past a point that another phase marks
            lines = polylines.joined(lines, stops, self._cell)
        first_order = polylines.clipped(lines, self._frame)

        whole, beyond = map(self._second_order, onset_paths(self._network, self._bath))
        visible = tuple(point for point in points if self._in_frame(point))
        by_kind: dict[str, Any] = {
            field: tuple((point.x, point.y) for point in visible if point.kind == kind)
            for field, kind in POINT_KINDS.items()
        }
        return IsolatedLines(
            first_order=first_order,
            second_order=whole if ENERGY in self._names else self._bath.lines.second_order + beyond,
            beyond_the_bath=beyond,
            bands=tuple(self._bands(edges, first_order)),
            points=visible,
            **by_kind,
        )

    def _drawn(self, pairs: Array) -> Array:
        values = dict(zip(self._family.names, pairs[COUPLINGS], strict=True))
        values |= {ENERGY: pairs[ENERGY_ROW], "temperature": np.exp(pairs[FIRST_LOG_T])}
        return np.array([values[name] for name in self._names])

    def _point(self, junction: Junction) -> IsolatedPoint:
        pair = junction.pair()
        x, y = self._drawn(pair).tolist()
        phases = tuple(zip(junction.m.tolist(), np.exp(junction.log_t).tolist(), strict=True))
        return IsolatedPoint(junction.kind, x, y, float(pair[ENERGY_ROW]), phases)

    def _in_frame(self, point: IsolatedPoint) -> bool:
        place, (lowest, highest) = np.array([point.x, point.y]), self._frame.T
        margin = 1e-6 * self._cell
        return bool(((place >= lowest - margin) & (place <= highest + margin)).all())

    def _second_order(self, paths: list[Array]) -> tuple[Array, ...]:
        """Draw paths that lie in the bath's plane."""

        def drawn(path: Array) -> Array:
            return self._drawn(disordered_pairs(self._family, self._bath, path))

        if ENERGY in self._names:
            exact = partial(self._bath.onset_tracer.refined, even_on_frame=True)
            paths = [drawn(polylines.subdivided(path, drawn, exact, self._frame)) for path in paths]
        return polylines.clipped(paths, self._frame)

    # First-order lines.

    def _edges(self, path: Array) -> list[Array]:
        """The lines of one transition. On an axis of temperature, each state has its own."""
        if (
            "temperature" in self._names
            and np.abs(np.diff(path[BOTH_LOG_T], axis=0)).max() > _SAME_TEMPERATURE
        ):
            return [self._edge(path), self._edge(swapped(path))]
        return [self._edge(path)]

    def _edge(self, path: Array) -> Array:
        """The line of a path's first state. From a frozen end it goes on to T = 0."""
        line = self._drawn(polylines.subdivided(path, self._drawn, self._exact, self._frame))
        starts_frozen, ends_frozen = self._family.is_frozen(path[:, [0, -1]])
        if starts_frozen:
            line = np.column_stack([self._beyond_frozen(path[:, 0]), line])
        if ends_frozen:
            line = np.column_stack([line, self._beyond_frozen(path[:, -1])])
        return line

    def _exact(self, rough: Array) -> Array:
        """Move pairs onto their line. Where it is about to close, the rough ones are better."""
        pairs, _, settled = self._family.projected(rough, rounds=5)
        is_near = self._family.equations.distance(pairs, rough) < 0.3
        return np.where(settled & is_near & ~self._family.is_nearly_closed(rough), pairs, rough)

    def _beyond_frozen(self, pair: Array) -> Array:
        """Where a line goes once it has become a boundary between ground states."""
        if not self._family.holds_temperature:
            coldest = pair.copy()
            coldest[BOTH_LOG_T] = _ABSOLUTE_ZERO
            return self._drawn(coldest)
        end = self._drawn(pair)
        onward = np.column_stack([*self._frozen_edges(), np.full(2, np.inf)])
        gaps = np.linalg.norm((onward.T - end) / self._cell, axis=1)
        return onward[:, gaps.argmin()] if gaps.min() < 3 else end

    def _frozen_edges(self) -> list[Array]:
        """In a plane at one temperature, the boundaries between ground states, from the bath."""
        if not self._family.holds_temperature:
            return []
        edges = []
        for path in self._bath.coexisting:
            systems = self._family.systems(path[PLANE])
            log_t = np.full(path.shape[1], np.log(self._family.model.temperature))
            entropies = [energy_and_entropy(systems, m, log_t)[1] for m in path[BOTH_M]]
            is_frozen = np.min(entropies, axis=0) < LEAST_ENTROPY
            edges += [path[PLANE, run] for run in true_runs(is_frozen)]
        return edges

    # The bands.

    def _bands(self, edges: list[list[Array]], first_order: tuple[Array, ...]) -> list[Array]:
        if self._family.holds_temperature:
            return polylines.enclosed(first_order, self._frame, self._is_jumped_over)
        polygons = [np.hstack([both[0], both[1][:, ::-1]]) for both in edges if len(both) == 2]
        outlines = [polylines.clipped_polygon(polygon, self._frame) for polygon in polygons]
        return [outline for outline in outlines if _area(outline) > 1e-6 * self._cell.prod()]

    def _is_jumped_over(self, couplings: Array) -> np.ndarray:
        """Whether the temperature of each of these chains jumps over the model's own."""
        family = self._family
        shares = np.append(np.geomspace(1e-6, 0.02, 12), np.linspace(0.04, 0.9995, 40))
        pairs = family.level_pairs(
            jumps_in_energy(family, ladder_places(family, couplings, shares))
        )
        colder, hotter = np.sort(np.exp(pairs[BOTH_LOG_T]), axis=0)
        across = pairs[:, (colder < family.model.temperature) & (family.model.temperature < hotter)]
        jumping = set(map(tuple, across[COUPLINGS].T))
        return np.array([tuple(chain) in jumping for chain in couplings.T])


def _area(outline: Array) -> float:
    x, y = outline - outline[:, :1]
    return float(abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2)
