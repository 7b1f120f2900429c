"""A diagram with an axis of energy: its cells, its limits, and both ensembles' lines in it.

Above the energy of random spins the temperature is negative. The states there are those of the
chain with every coupling reversed, at the opposite energy and temperature.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from ..caching import cached_property
from ..exact.walsh import Array
from . import pixels, polylines
from .fixed_energy import (
    NO_STATE,
    IsolatedChains,
    Phases,
    energy_and_entropy,
    energy_scale,
    infinite_temperature_energy,
    lowest_energy,
)
from .grid import Grid
from .isolated import IsolatedLines, IsolatedPoint, isolated_lines
from .isolated_family import Family
from .lines import BOTH_M, POINT_KINDS, BathLines, Lines
from .model import ENERGY, RATIOS, Model, negated
from .systems import Systems

_SAME_ENERGY = 1e-12  # of the energy scale


@dataclass(frozen=True)
class EnergyPlane:
    """A model over a coupling and the energy, which `names` lists in either order."""

    model: Model
    names: tuple[str, str]
    frame: Array
    tick: Callable[[], None]

    @cached_property
    def _energy_axis(self) -> int:
        return self.names.index(ENERGY)

    @cached_property
    def _family(self) -> Family:
        axis = 1 - self._energy_axis
        return Family(self.model, (self.names[axis],), self.frame[[axis]], self.tick)

    def _couplings(self, count: int) -> Array:
        ((lowest, highest),) = self._family.frame
        return np.linspace(lowest, highest, count)

    def _systems(self, couplings: Array) -> Systems:
        return self._family.systems(couplings[None])

    def _ordered(self, coupling: Any, other: Any) -> Any:
        """Put what belongs to the coupling and to the other axis in the order of x and y."""
        return (other, coupling) if self._energy_axis == 0 else (coupling, other)

    @cached_property
    def _limits(self) -> Array:
        """The lowest energy, that of random spins and the highest, along the finest grid."""
        systems = self._systems(self._couplings(pixels.SIDES[-1]))
        highest = -lowest_energy(systems.scaled(-1))
        return np.array([lowest_energy(systems), infinite_temperature_energy(systems), highest])

    # The cells.

    def pictures(self) -> Iterator[Array]:
        """Yield the equilibria on ever finer grids, as [m, T or s; row; column]. NaN for none."""
        states = None
        bottom, top = self.frame[self._energy_axis]
        for side in pixels.SIDES:
            stride = (pixels.SIDES[-1] - 1) // (side - 1)
            columns = self._systems(self._couplings(side))
            cells = _Cells(columns, self._limits[:, ::stride], np.linspace(bottom, top, side))
            states = pixels.equilibria(side, states, cells.relaxed, cells.scanned)
            picture = cells.finished(states)
            yield picture.mT if self._energy_axis == 0 else picture

    # The lines.

    def bath(self, temperatures: Array) -> BathLines | None:
        """The canonical lines over the coupling and T, among the `temperatures` of the cells.

        Returns None if the chain cannot order at any of them.
        """
        temperatures = temperatures[temperatures >= 0]
        hottest = self._hottest_order()
        if not temperatures.size or temperatures.min() > hottest / 1.1:
            return None
        highest = np.clip(1.1 * temperatures.max(), hottest / 100, hottest)
        lowest = max(temperatures.min() / 1.1, highest / 200)
        names = self._ordered(self._family.names[0], "temperature")
        frame = np.array(self._ordered(self._family.frame[0], [lowest, highest]))
        *_, (grid, m) = pixels.bath_pictures(self.model, names, frame, self.tick, pixels.SIDES[:3])
        return BathLines(grid, m.ravel())

    def _hottest_order(self) -> float:
        """A temperature above which f(m) is convex for all the chains, so that none orders."""
        couplings = self._couplings(11)
        ladder = energy_scale(self._systems(couplings)).max() * np.geomspace(0.02, 10, 40)
        coupling, temperature, m = np.meshgrid(couplings, ladder, np.linspace(-1, 1, 17))
        systems = self._systems(coupling.ravel()).scaled(1 / temperature.ravel())
        is_soft = systems.stiffness(m.ravel()) < 0.1
        return 1.2 * float(temperature.ravel()[is_soft].max(initial=ladder[0]))

    def canonical_lines(self, bath: BathLines) -> Lines:
        """Draw a bath's lines and points at the energies that the chain has there."""
        first_order = [
            self._drawn_along(bath.grid, path, bath.jump_tracer.refined, row)
            for path in bath.coexisting
            for row in _sides_with_own_energy(path)
        ]
        second_order = [
            self._drawn_along(bath.grid, line, bath.onset_tracer.refined, None)
            for line in bath.lines.second_order
        ]
        lowest, highest = self.frame.T
        points = {}
        for field, kind in POINT_KINDS.items():
            drawn = [self._drawn_point(bath.grid, at, kind) for at in getattr(bath.lines, field)]
            inside = [at for at in drawn if ((at >= lowest) & (at <= highest)).all()]
            points[field] = tuple((float(x), float(y)) for x, y in inside)
        return Lines(
            first_order=polylines.clipped(first_order, self.frame),
            second_order=polylines.clipped(second_order, self.frame),
            **points,
        )

    def _drawn(self, points: Array, m: Array) -> Array:
        """Where the stationary states with these m, at points of the bath's plane, are drawn."""
        coupling, temperature = points[1 - self._energy_axis], points[self._energy_axis]
        energy, _ = energy_and_entropy(self._systems(coupling), m, np.log(temperature))
        return np.array(self._ordered(coupling, energy))

    def _drawn_along(
        self, grid: Grid, path: Array, refined: Callable[..., Array], row_of_m: int | None
    ) -> Array:
        """Draw a bath's path, for the state whose m is in one of its rows, or else for m = 0."""

        def drawn(points: Array) -> Array:
            if row_of_m is None:
                return self._drawn(points, np.zeros(points.shape[1]))
            # The ends of a completed line have only their neighbours' m.
            return self._drawn(points, grid.systems(points).relax(points[row_of_m]).m)

        exact = partial(refined, even_on_frame=True)
        return drawn(polylines.subdivided(path, drawn, exact, self.frame))

    def _drawn_point(self, grid: Grid, point: Sequence[float], kind: str) -> Array:
        """Draw a bath's point at its critical phase, or at the middle one of three."""
        place = np.array(point)[:, None]
        owner, minima = grid.systems(place).minima()
        is_level = minima.free_energy < minima.free_energy.min() + 1e-3
        m, places = minima.m[is_level], place[:, owner[is_level]]
        drawn = self._drawn(places, m)
        if kind == "triple point":
            return drawn[:, np.argsort(drawn[self._energy_axis])[len(m) // 2]]
        return drawn[:, grid.systems(places).stiffness(m).argmin()]

    def isolated_lines(self, bath: BathLines | None, temperatures: Array) -> IsolatedLines:
        """The microcanonical lines on both sides of infinite temperature, and the limits."""
        found = isolated_lines(bath, self.names, self.frame) if bath else IsolatedLines()
        # At a negative temperature it is a repulsive mean field that orders the chain.
        if self._systems(self._couplings(2)).j_mf.min() < 0:
            signs = np.array([1 if name in RATIOS else -1 for name in self.names])
            frame = np.sort(self.frame * signs[:, None], axis=1)
            opposite = EnergyPlane(negated(self.model), self.names, frame, self.tick)
            if opposite_bath := opposite.bath(-temperatures):
                more = isolated_lines(opposite_bath, self.names, frame)
                found = _with_reflected(found, more, signs)
        couplings = self._couplings(pixels.SIDES[-1])
        lowest, random, highest = (
            polylines.clipped([np.array(self._ordered(couplings, energy))], self.frame)
            for energy in self._limits
        )
        return replace(
            found, lowest_energy=lowest, highest_energy=highest, infinite_temperature=random
        )


class _Cells:
    """The isolated chains on a square grid, whose rows have one energy.

    A state is (m, ln |T|, s), and NaN where there is none.
    """

    def __init__(self, columns: Systems, limits: Array, energies: Array) -> None:
        """`limits` holds each column's lowest energy, that of random spins, and its highest."""
        side = len(energies)
        systems, energy = columns.repeated(side), np.repeat(energies, side)
        lowest, random, highest = np.tile(limits, side)
        margin = _SAME_ENERGY * energy_scale(systems)
        self._has_state = (energy >= lowest - margin) & (energy <= highest + margin)
        self._is_frozen = (energy < lowest + margin) | (energy > highest - margin)
        self._is_random = np.abs(energy - random) < margin
        self._sign = np.where(energy > random + margin, -1, 1)
        self._chains = IsolatedChains(systems.scaled(self._sign), self._sign * energy)

    def relaxed(self, which: np.ndarray, guesses: Array) -> Array:
        m, log_t, _ = guesses
        return self._solved(
            which, lambda chains, kept: chains.relax(m[kept], log_t[kept], pixels.TOLERANCE)
        )

    def scanned(self, which: np.ndarray) -> Array:
        return self._solved(which, lambda chains, _: chains.equilibrium(pixels.TOLERANCE))

    def _solved(
        self, which: np.ndarray, solve: Callable[[IsolatedChains, np.ndarray], Phases]
    ) -> Array:
        states = np.full((len(Phases._fields), len(which)), np.nan)
        kept = self._has_state[which]
        if kept.any():
            states[:, kept] = solve(self._chains.select(which[kept]), kept)
        _, _, entropy = states
        states[:, entropy == NO_STATE] = np.nan
        return states

    def finished(self, states: Array) -> Array:
        """Turn ln |T| into T."""
        m, log_t, entropy = states.reshape(len(states), -1)
        temperature = self._sign * np.where(self._is_frozen, 0, np.exp(log_t))
        temperature[self._is_random] = np.inf
        temperature[np.isnan(m)] = np.nan
        return np.reshape([m, temperature, np.maximum(entropy, 0)], states.shape)


def _sides_with_own_energy(path: Array) -> list[int]:
    """The rows of m in a bath's first-order path. Only one is listed if the two are ±m."""
    rows = list(range(len(path)))[BOTH_M]
    return rows[:1] if np.abs(path[BOTH_M].sum(axis=0)).max() < 1e-4 else rows


def _with_reflected(found: IsolatedLines, opposite: IsolatedLines, signs: Array) -> IsolatedLines:
    """Add the lines and points of the reversed chain, whose axes differ by these signs."""

    def reflected(entry: Any) -> Any:
        if isinstance(entry, IsolatedPoint):
            x, y = reflected((entry.x, entry.y))
            phases = tuple((m, -temperature) for m, temperature in entry.phases)
            return IsolatedPoint(entry.kind, x, y, -entry.energy, phases)
        if isinstance(entry, tuple):
            return tuple((signs * entry).tolist())
        return signs[:, None] * entry

    # A bath is never at a negative temperature.
    opposite = replace(opposite, beyond_the_bath=opposite.second_order)
    names = [field.name for field in fields(IsolatedLines)]
    more = {name: tuple(map(reflected, getattr(opposite, name))) for name in names}
    return IsolatedLines(**{name: getattr(found, name) + more[name] for name in names})
