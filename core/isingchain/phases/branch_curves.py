"""The stable, metastable and unstable states of a model as curves against one parameter.

The paths of stationary states are cut into valleys: stretches on which the state is a minimum of
f(m). The lowest valley is the equilibrium, and where another takes over there is a transition.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..exact.walsh import Array
from ..progress import Progress, no_progress, paced
from . import landau
from .arcs import GAP, STABLE, UNSTABLE, Kind, runs
from .contours import Indices
from .model import Model
from .paths import COLUMNS, Axis, Plane, Points
from .roots import crossing_or_step
from .scanning import Quantities, quantities
from .systems import Systems

_MOST_HIDDEN_PHASES = 3
_FLAT_SIDE = 1e-5  # of the stiffness; the sides of a jump of 0.01 have more
_SAME_M = 1e-5
_WEAK_JUMP = 0.05  # from m = 0 to less than this, a jump is read from the expansion of f


class Arc(NamedTuple):
    """Stationary states of one kind, in a row. `values` are those of the parameter."""

    kind: Kind
    values: Array
    states: Quantities


@dataclass(frozen=True, eq=False)
class Change:
    """A transition at a `value` of the parameter, with the states just below and above it.

    `point` names a continuous one, such as "tricritical point". It is "" for a jump.
    """

    value: float
    point: str
    sides: Quantities


@dataclass(frozen=True, eq=False)
class BranchCurves:
    """Every stationary state along an axis. If the model stays `symmetric`, only m ≥ 0 is listed.

    The stable arcs, and the `changes` between them, are in order of the parameter.
    """

    model: Model
    axis: Axis
    symmetric: bool
    arcs: list[Arc]
    changes: list[Change]

    @property
    def stable(self) -> list[Arc]:
        """The arcs of the equilibrium."""
        return [arc for arc in self.arcs if arc.kind == "stable"]


class _Stretch(NamedTuple):
    """A part of a path. Along a valley, the places rise."""

    place: Array
    m: Array

    def m_at(self, places: Any) -> Array:
        """m between the points of a valley; beyond its ends, the m of the nearer end."""
        return np.interp(places, self.place, self.m)


class _Handover(NamedTuple):
    """A place at which the equilibrium passes from one valley to another, given by index."""

    place: float
    before: int
    after: int
    m_before: float
    m_after: float
    point: str = ""


def branch_curves(model: Model, axis: Axis, with_length: bool = False) -> BranchCurves:
    """Trace all stationary states along an axis, to the accuracy of a plot.

    The model's own value of the parameter is ignored. ξ may be left as nan unless `with_length`.
    """
    plane = Plane.of(model, axis)
    ((points, onsets),) = plane.paths()
    return _sorted_out(model, plane, points, onsets, with_length)


def family_curves(
    model: Model,
    axis: Axis,
    parameter: str,
    values: Sequence[float],
    with_length: bool = False,
    progress: Progress | None = None,
) -> dict[float, BranchCurves]:
    """Trace the states along an axis at each of several `values` of a second `parameter`."""
    models = {value: model.moved({parameter: value}) for value in values}
    planes = {value: Plane.of(member, axis) for value, member in models.items()}
    alike = defaultdict(list)
    for value, plane in planes.items():
        alike[plane.kind].append(value)
    found = {}
    for group in paced(list(alike.values()), progress or no_progress, batch=1):
        traced = Plane.together([planes[value] for value in group]).paths()
        for value, paths in zip(group, traced, strict=True):
            found[value] = _sorted_out(models[value], planes[value], *paths, with_length)
    return {value: found[value] for value in values}


def _sorted_out(
    model: Model, plane: Plane, points: Points, onsets: Array, with_length: bool
) -> BranchCurves:
    """Cut the paths of one model into arcs of each kind, and find the transitions."""
    axis = plane.axis
    valleys, ridges = _valleys_and_ridges(points)
    first, handovers = _handovers(plane, valleys, onsets)
    stretches = _by_kind(valleys, first, handovers)
    stretches += [("unstable", ridge) for ridge in ridges]

    place, m = np.hstack([stretch for _, stretch in stretches])
    values = axis.values(place)
    states = quantities(model, axis.parameter, values, m, with_length)
    bounds = np.cumsum([0, *(len(stretch.m) for _, stretch in stretches)])
    arcs = [
        Arc(kind, values[start:stop], states.select(slice(start, stop)))
        for (kind, _), (start, stop) in zip(stretches, pairwise(bounds), strict=True)
    ]
    for arc in arcs:
        if arc.kind == "unstable":
            _break_at_spinodals(arc.states)
    symmetric = bool(plane.symmetry)
    changes = _changes(plane, handovers, arcs)
    if not symmetric:
        changes += _critical_points(model, axis, arcs)
    changes.sort(key=lambda change: change.value)
    return BranchCurves(model, axis, symmetric, arcs, changes)


def _valleys_and_ridges(points: Points) -> tuple[list[_Stretch], list[_Stretch]]:
    """Cut the paths into stretches of minima of f(m), and stretches of maxima."""
    kinds = np.where(points.is_minimum[:-1] & points.is_minimum[1:], STABLE, UNSTABLE)
    kinds[points.is_last[:-1]] = GAP
    valleys, ridges = [], []
    for kind, run in runs(kinds):
        place, m = points.place[run], points.m[run]
        if kind == "unstable":
            ridges.append(_Stretch(place, m))
            continue
        step = 1 if place[-1] >= place[0] else -1
        # Where a valley is vertical, rounding can make it turn back.
        valleys.append(_Stretch(np.maximum.accumulate(place[::step]), m[::step]))
    return valleys, ridges


def _depths(systems: Systems, m: Array) -> Array:
    """The free energy at the minimum beside each m, by one step of Newton's method."""
    chain = systems.at(m)
    miss, stiffness = m - chain.m, 1 - 2 * systems.j_mf * chain.chi
    is_near = np.abs(miss) < 0.02 * stiffness
    fall = np.divide(miss**2, stiffness, out=np.zeros(len(m)), where=is_near)
    return systems.j_mf * (m**2 - fall) - chain.log_z


def _lowest_valleys(plane: Plane, valleys: list[_Stretch], places: Array) -> tuple[Indices, Array]:
    """The lowest valley at each place, and its lead over the next, in units of rounding."""
    covers = np.array([(places >= v.place[0]) & (places <= v.place[-1]) for v in valleys])
    guesses = np.array([valley.m_at(places) for valley in valleys])
    is_contested = covers & (covers.sum(axis=0) > 1)
    depths = np.where(covers, 0.0, np.inf)  # [valley, place]
    if is_contested.any():
        systems = plane.systems(np.broadcast_to(places, covers.shape)[is_contested])
        depths[is_contested] = _depths(systems, guesses[is_contested]) / systems.tie
    lowest, second = np.sort(depths, axis=0)[:2]
    lead = np.subtract(second, lowest, out=np.zeros(len(places)), where=covers.any(axis=0))
    return depths.argmin(axis=0), lead


def _handovers(plane: Plane, valleys: list[_Stretch], onsets: Array) -> tuple[int, list[_Handover]]:
    """The valley that is lowest at the start of the axis, and each change from there on."""
    if len(valleys) == 1:
        return 0, []
    marks = [np.linspace(valley.place[0], valley.place[-1], 3) for valley in valleys]
    places = np.union1d(COLUMNS, marks)
    handovers: list[_Handover] = []
    for _ in range(_MOST_HIDDEN_PHASES):
        winners, lead = _lowest_valleys(plane, valleys, places)
        # Ground states of one energy stay tied within rounding, which must not pick a side.
        is_clear = lead > 10
        if not is_clear.any():
            return int(winners[0]), []
        clear, winners = places[is_clear], winners[is_clear]
        handovers = [
            _handover(plane, valleys, onsets, clear[k : k + 2], *winners[k : k + 2].tolist())
            for k in np.flatnonzero(np.diff(winners))
        ]
        if len(valleys) == 2 or not handovers:
            break
        # A thin phase may lie between two places. It is then the lowest where the others cross.
        crossings = np.array([handover.place for handover in handovers])
        there, lead = _lowest_valleys(plane, valleys, crossings)
        rivals = np.array([(handover.before, handover.after) for handover in handovers])
        is_hidden = (there[:, None] != rivals).all(axis=1) & (lead > 10)
        if not is_hidden.any():
            break
        places = np.union1d(places, crossings[is_hidden])
    return int(winners[0]), handovers


def _handover(
    plane: Plane, valleys: list[_Stretch], onsets: Array, bracket: Array, before: int, after: int
) -> _Handover:
    """Find where, within a bracket of places, one valley gives way to another."""
    start, end = bracket
    old, new = valleys[before], valleys[after]
    if old.m.any() != new.m.any():  # one of them is the symmetric m = 0
        ordered = old if old.m.any() else new
        for place in onsets[(onsets >= start) & (onsets <= end)].tolist():
            onset = landau.onset(plane.systems(np.array([place])))
            if onset.m < _WEAK_JUMP and ordered.m_at(place) < 3 * _WEAK_JUMP:
                m_before, m_after = (onset.m, 0.0) if ordered is old else (0.0, onset.m)
                shifted = place + _shift(plane, place, onset.b2)
                return _Handover(shifted, before, after, m_before, m_after, onset.point)

    def both(parts: Array) -> tuple[Systems, Array]:
        """The model at these parts of the bracket, with the old valley's m; then with the new."""
        places = start + parts * (end - start)
        return plane.systems(np.tile(places, 2)), np.append(old.m_at(places), new.m_at(places))

    def lead(parts: Array, which: Indices | None = None) -> Array:
        of_old, of_new = np.split(_depths(*both(parts)), 2)
        return of_new - of_old

    first, last = np.split(lead(np.array([0.0, 1.0])), 2)
    part = np.array([0.5])  # for two parts of one valley, which may not cross
    if first[0] * last[0] <= 0:
        part = crossing_or_step(lead, first, last, steepest=np.inf)
    systems, guesses = both(part)
    sides = systems.relax(guesses)
    m_before, m_after = sides.m.tolist()
    if abs(m_before - m_after) < _WEAK_JUMP:
        # Where paths cross at a critical point, the grid can join them wrongly. One side is then
        # a point of inflection, and no minimum.
        is_flat = systems.stiffness(sides.m) < _FLAT_SIDE
        if is_flat.any() and not plane.symmetry:
            m_before = m_after = float(sides.m[sides.free_energy.argmin()])
    place = float(start + part[0] * (end - start))
    return _Handover(place, before, after, m_before, m_after)


def _shift(plane: Plane, onset: float, stiffness: float) -> float:
    """How far from an onset the state m = 0 has this small stiffness."""
    if stiffness == 0:
        return 0.0
    reach = 1e-6
    before, after = plane.systems(onset + np.array([-reach, reach])).stiffness(0)
    return float(2 * reach * stiffness / (after - before))


def _by_kind(
    valleys: list[_Stretch], first: int, handovers: list[_Handover]
) -> list[tuple[Kind, _Stretch]]:
    """Cut the valleys at the handovers. The stable parts come first, in order."""
    cuts = [
        _Handover(-np.inf, first, first, np.nan, np.nan),
        *handovers,
        _Handover(np.inf, first, first, np.nan, np.nan),
    ]
    stable, metastable = [], []
    for index, valley in enumerate(valleys):
        marks = [(-np.inf, np.nan)]  # the place and m of each cut of this valley
        marks += [(cut.place, cut.m_before) for cut in handovers if cut.before == index]
        marks += [(cut.place, cut.m_after) for cut in handovers if cut.after == index]
        marks = [*sorted(marks), (np.inf, np.nan)]
        reigns = {cut.place for cut in cuts[:-1] if cut.after == index}
        for (start, m_start), (end, m_end) in pairwise(marks):
            inside = (valley.place > start) & (valley.place < end)
            place = np.concatenate([[start], valley.place[inside], [end]])
            m = np.concatenate([[m_start], valley.m[inside], [m_end]])
            stretch = _Stretch(place[np.isfinite(place)], m[np.isfinite(place)])
            if start in reigns:
                stable.append((start, stretch))
            elif inside.any():
                metastable.append(stretch)
    stable.sort(key=lambda reign: reign[0])
    found: list[tuple[Kind, _Stretch]] = [("stable", stretch) for _, stretch in stable]
    return found + [("metastable", stretch) for stretch in metastable]


def _break_at_spinodals(states: Quantities) -> None:
    """Drop C and χ, in place, at the ends that an unstable arc shares with minima.

    Both pass through infinity on the way there, so no line may join the two.
    """
    is_minimum = states.susceptibility > 0
    states.susceptibility[is_minimum] = np.nan
    states.specific_heat[is_minimum] = np.nan


def _changes(plane: Plane, handovers: list[_Handover], arcs: list[Arc]) -> list[Change]:
    """Describe each handover that is a transition. The first of `arcs` are the stable ones."""
    changes = []
    for handover, (below, above) in zip(handovers, pairwise(arcs), strict=False):
        if handover.point:
            _set_limits(plane, handover, below.states, above.states)
        elif abs(handover.m_before - handover.m_after) < _SAME_M:
            continue  # two parts of one valley
        sides = Quantities._make(
            np.array([before[-1], after[0]])
            for before, after in zip(below.states, above.states, strict=True)
        )
        changes.append(Change(_without_rounding(below.values[-1]), handover.point, sides))
    return changes


def _set_limits(plane: Plane, onset: _Handover, below: Quantities, above: Quantities) -> None:
    """Give the arcs that meet at a continuous transition their limits of χ and C, in place."""
    below.susceptibility[-1] = above.susceptibility[0] = np.inf
    jump = np.inf
    if onset.point == landau.CRITICAL:
        jump = landau.specific_heat_jump(plane.systems(np.array([onset.place])))[0]
    if below.m.any():
        below.specific_heat[-1] = above.specific_heat[0] + jump
    else:
        above.specific_heat[0] = below.specific_heat[-1] + jump


def _critical_points(model: Model, axis: Axis, arcs: list[Arc]) -> list[Change]:
    """Find where an equilibrium with no symmetry passes a critical point, as an isotherm at T_c.

    C has no single value there, so it is dropped, in place.
    """
    found = {}
    for arc in arcs:
        is_critical = np.isinf(arc.states.susceptibility) & (arc.kind == "stable")
        for index in np.flatnonzero(is_critical):
            value = _without_rounding(arc.values[index])
            there = model.moved({axis.parameter: value})
            if there.j_mf <= 0:
                continue  # χ has only overflowed
            arc.states.specific_heat[index] = np.nan
            point = landau.onset(there.varied({})).point if there.symmetric else landau.CRITICAL
            if point:
                found[value] = Change(value, point, arc.states.select(np.full(2, index)))
    return list(found.values())


def _without_rounding(value: float) -> float:
    """Turn a value such as h = 1e-17 into 0."""
    return 0.0 if abs(value) < 1e-11 else float(value)
