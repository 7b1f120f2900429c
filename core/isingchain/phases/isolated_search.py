"""The search for jumps of m in a family of isolated chains, between the points of a grid.

A place is a column of numbers: an energy, and then the couplings. What is found is a guess at a
pair of `isolated_family`, whose first state is the one at the start of the edge.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..exact.walsh import Array
from .contours import Edges
from .fixed_energy import (
    NO_STATE,
    IsolatedChains,
    Phases,
    infinite_temperature_energy,
    lowest_energy,
)
from .isolated_family import LEAST_JUMP, Family

# Energies, as shares of the way from the ground state to infinite temperature.
LADDER = np.array([1e-4, 2e-3, 0.02, 0.07, *np.linspace(0.15, 0.95, 9), 0.99, 0.9995])
_LEAST_SHARE_ACROSS = 0.1  # below it, an edge between two chains may pass under the ground state

_SIDES = {1: 26, 2: 10}  # of the grid, by the number of couplings that vary
_SURE_HALVINGS = 4  # then Newton's method takes over from two states that coexist
_MOST_HALVINGS = 26
_SUSPECT = 5 * LEAST_JUMP  # a change in m that a quick search looks into
_CLEAR_JUMP = 0.03  # in m


class _Brackets(NamedTuple):
    """Parts of edges along which m changes. Each end is [m, ln T, entropy, then the place]."""

    start: Array
    end: Array

    @property
    def change(self) -> Array:
        return np.abs(self.end[_M] - self.start[_M])

    def select(self, keep: np.ndarray) -> _Brackets:
        return _Brackets(self.start[:, keep], self.end[:, keep])


_M, _LOG_T, _PLACE = 0, 1, slice(3, None)


def ladder_places(family: Family, couplings: Array, shares: Array = LADDER) -> Array:
    """The places at these shares of each chain's energies, as [row of a place, chain, share]."""
    systems = family.systems(couplings)
    lowest, highest = lowest_energy(systems), infinite_temperature_energy(systems)
    energies = lowest[:, None] + shares * (highest - lowest)[:, None]
    repeated = np.broadcast_to(couplings[..., None], (len(couplings), *energies.shape))
    return np.concatenate([energies[None], repeated])


def jumps_in_frame(family: Family, further: Array) -> Array:
    """Search a ladder of energies, on a grid of chains and for `further[coupling, chain]`."""
    side = _SIDES[len(family.names)]
    values = [np.linspace(lowest, highest, side) for lowest, highest in family.frame]
    couplings = np.reshape(np.meshgrid(*values, indexing="ij"), (len(values), -1))
    places = ladder_places(family, np.hstack([couplings, further]))
    index = np.arange(places[0].size).reshape(places[0].shape)  # [chain, share]
    on_grid = index[: couplings.shape[1]].reshape(*[side] * len(values), len(LADDER))
    # A jump from m to −m keeps to one value of a coupling, so edges run across the chains too.
    across = on_grid[..., LADDER > _LEAST_SHARE_ACROSS][..., ::2]
    parts = [_edges_along(index, -1), *(_edges_along(across, axis) for axis in range(len(values)))]
    return _jumps_on_edges(family, places.reshape(len(places), -1), Edges(*np.hstack(parts)))


def jumps_in_energy(family: Family, places: Array, thorough: bool = False) -> Array:
    """Search `places[row of a place, chain, rising energy]` along the energy.

    A `thorough` search looks into every change in m, and scans m at each step.
    """
    edges = _edges_along(np.arange(places[0].size).reshape(places[0].shape), -1)
    return _jumps_on_edges(family, places.reshape(len(places), -1), edges, thorough)


def _edges_along(index: np.ndarray, axis: int) -> Edges:
    index = np.moveaxis(index, axis, 0)
    return Edges(index[:-1].ravel(), index[1:].ravel())


def _chains(family: Family, places: Array) -> IsolatedChains:
    return IsolatedChains(family.systems(places[1:]), places[0])


def _jumps_on_edges(family: Family, places: Array, edges: Edges, thorough: bool = False) -> Array:
    """Halve the edges on which m changes. A smooth change fades away, and a jump stays."""
    states = _chains(family, places).equilibrium(1e-4)
    ends = np.vstack([*states, places])
    exists = states.entropy > NO_STATE
    edges = edges.select(exists[edges.start] & exists[edges.end])
    brackets = _Brackets(ends[:, edges.start], ends[:, edges.end])
    found = [np.empty((4 + len(places), 0))]
    for halving in range(_MOST_HALVINGS):
        brackets = brackets.select(brackets.change > (LEAST_JUMP if thorough else _SUSPECT))
        if not brackets.start.size:
            break
        middle = (brackets.start[_PLACE] + brackets.end[_PLACE]) / 2
        first, second = _continued(family, brackets, middle)
        both_exist = (first.entropy > NO_STATE) & (second.entropy > NO_STATE)
        is_pair = both_exist & (np.abs(first.m - second.m) > LEAST_JUMP)
        is_pair &= halving >= (2 if thorough else 1) * _SURE_HALVINGS
        pairs = np.vstack([first.m, second.m, first.log_t, second.log_t, middle])
        found.append(pairs[:, is_pair])

        best = first.where(first.entropy >= second.entropy, second)
        is_done = is_pair
        if thorough:
            best = _chains(family, middle).equilibrium(guesses=(np.arange(len(best.m)), best))
            # Newton's method finds a weak jump only from close by, so it gets several guesses.
            is_done = is_pair & (np.abs(first.m - second.m) > _CLEAR_JUMP)
        go_on = ~is_done & (best.entropy > NO_STATE)
        brackets = _halves(brackets.select(go_on), np.vstack([*best, middle])[:, go_on], thorough)
    return np.hstack(found)


def _continued(family: Family, brackets: _Brackets, middle: Array) -> tuple[Phases, Phases]:
    """The states that those at the start and at the end of each bracket become in its middle."""
    count = middle.shape[1]
    ends = np.hstack(brackets)
    both = _chains(family, np.tile(middle, 2)).relax(ends[_M], ends[_LOG_T], 1e-5)
    return both.select(slice(count)), both.select(slice(count, None))


def _halves(brackets: _Brackets, middle: Array, keep_both: bool) -> _Brackets:
    """Both halves of each bracket, or only the one with more of the change in m."""
    halves = _Brackets(np.hstack([brackets.start, middle]), np.hstack([middle, brackets.end]))
    if keep_both:
        return halves
    first, second = halves.change.reshape(2, -1)
    return halves.select(np.append(first > second, first <= second))
