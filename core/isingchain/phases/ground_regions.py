"""The regions of the ground states over two parameters, as exact polygons.

Each pattern's energy is linear in the couplings, so its region is convex. The regions of the
patterns known so far are drawn, and the true ground states at their corners are added, until no
corner has a new one. The least energy is concave, so what is right at the corners is right within.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..errors import IsingError, finite_number
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from ..progress import give_way
from .diagram import Axis, as_axis
from .model import ENERGY, RATIOS, Model, check_model, meaning
from .patterns import TIE, GroundState, ground_state_of, magnetisation, mean_over, staircase

# A place in the window is (1, u, v), with u across and v up, from 0 to 1. A quantity that is linear
# in the parameters is then three coefficients, and its value there is their product with the place.
_WINDOW = np.array([[1.0, 0, 0], [1, 1, 0], [1, 1, 1], [1, 0, 1]])
_SAME_PLACE = 1e-7  # as a share of the window
_NO_COUPLINGS = ("temperature", ENERGY)


class Region(NamedTuple):
    """A convex part of the plane with one ground state.

    Attributes
    ----------
    name : str
        The ground state in words, such as "↑↑↓". A pattern stands for its flipped image too, where
        that is tied with it. "↑ or ↑↓" is a tie, "degenerate" a tie of countless patterns, and
        "↑ + ↑↓" a mixture, which takes a negative j_MF.
    patterns : tuple of str
        One period of each tied or mixed pattern; of countless ones, only some.
    entropy : float
        The entropy that is left at T = 0, in nats per spin, at the middle of the region.
    corners : ndarray, shape (2, n)
        The polygon, with x in row 0 and y in row 1.
    """

    name: str
    patterns: tuple[str, ...]
    entropy: float
    corners: Array


class Border(NamedTuple):
    """A straight line on which two regions meet.

    Attributes
    ----------
    between : (str, str)
        The names of the regions.
    entropy : float
        The entropy that is left at T = 0, in nats per spin, at the middle of the line. It is
        positive if countless patterns are tied there.
    ends : ndarray, shape (2, 2)
        With x in row 0 and y in row 1.
    """

    between: tuple[str, str]
    entropy: float
    ends: Array


@dataclass(frozen=True, repr=False, eq=False)
class GroundStates(Tabular):
    """The ground states over two parameters, from `phases.ground_states`.

    It prints as a table of the borders, and ``to_frame()`` gives that to pandas.

    Attributes
    ----------
    names : (str, str)
        The parameters across (x) and up (y).
    regions : tuple of Region
        Each has a ``name``, its ``patterns``, an ``entropy`` and its ``corners``.
    borders : tuple of Border
        Each has the names that it lies ``between``, an ``entropy`` and its ``ends``.
    """

    names: tuple[str, str]
    regions: tuple[Region, ...]
    borders: tuple[Border, ...]

    def _title(self) -> str:
        return "Ground states: " + ", ".join(dict.fromkeys(part.name for part in self.regions))

    def _columns(self) -> Columns:
        columns: dict[str, list[object]] = {
            "between": [border.between[0] for border in self.borders],
            "and": [border.between[1] for border in self.borders],
        }
        for end, word in enumerate(("from", "to")):
            for axis, name in enumerate(self.names):
                columns[f"{word} {name}"] = [float(line.ends[axis, end]) for line in self.borders]
        return columns | {"entropy": [border.entropy for border in self.borders]}


def ground_states(
    model: Model, across: tuple[str, float, float], up: tuple[str, float, float]
) -> GroundStates:
    """Find the repeating pattern of least energy, everywhere in a plane of two parameters.

    Parameters
    ----------
    model : Model
        Gives every coupling that is not on an axis. Its temperature plays no part.
    across, up : (str, float, float)
        The x axis and the y axis, as for `phase_diagram`. Nothing changes along an axis of
        "temperature" or "energy", so the regions are then strips.

    Returns
    -------
    GroundStates
        Its ``regions`` are polygons, each with the ``name`` of its pattern. Its ``borders`` are the
        lines between them, each with the ``entropy`` that ties leave there at T = 0.

    Notes
    -----
    No grid is used, and no period is assumed: the result is exact, up to rounding. A region that is
    narrower than 1e-7 of the window is left out.

    Examples
    --------
    Nearest and next neighbours, with no mean field. Where j₁,₃ = −|j|/2, the entropy is the
    logarithm of the golden ratio.

    >>> import isingchain as ic
    >>> model = ic.phases.Model(ic.Chain({}), j_mf=0)
    >>> found = ic.phases.ground_states(model, ("j", -1, 1), ("1,3", -1, 1))
    >>> for border in found.borders:
    ...     print(*border.between, round(border.entropy, 4))
    ↑ ↑↓ 0.0
    ↑ ↑↑↓↓ 0.4812
    ↑↓ ↑↑↓↓ 0.4812
    """
    check_model(model)
    plane = _Plane.of(model, as_axis(across, "across"), as_axis(up, "up"))
    polygons = _exact_polygons(plane)
    named = [(plane.ground_state(polygon.mean(axis=0)), polygon) for polygon in polygons]
    named.sort(key=lambda pair: (len(pair[0].name), pair[0].name))
    regions = tuple(
        Region(state.name, state.patterns, state.entropy, plane.coordinates(polygon))
        for state, polygon in named
    )
    return GroundStates(plane.names, regions, tuple(_borders(plane, named)))


class _Plane(NamedTuple):
    """A model whose couplings are linear in the place within a window."""

    names: tuple[str, str]
    axes: Array  # [x or y, coefficient]
    table: Array  # [coefficient, window]: minus the energy of each window of spins
    j_mf: Array  # [coefficient]

    @classmethod
    def of(cls, model: Model, across: Axis, up: Axis) -> _Plane:
        names = (across.name, up.name)
        _check_names(*names)
        (left, width), (bottom, height) = _start_and_length(across), _start_and_length(up)
        axes = np.array([[left, width, 0], [bottom, 0, height]])
        origin_and_units = np.array([[1, 0, 0], [1, 1, 0], [1, 0, 1]])
        values = dict(zip(names, axes @ origin_and_units.T, strict=True))
        couplings = {name: values[name] for name in names if name not in _NO_COUPLINGS}
        systems = model.varied(couplings | {"temperature": np.ones(3)})
        to_coefficients = np.linalg.inv(origin_and_units)
        table, j_mf = to_coefficients @ systems.log_weights, to_coefficients @ systems.j_mf
        return cls(names, axes, table, j_mf)

    @property
    def tolerance(self) -> float:
        """The least difference in energy that counts."""
        return float(TIE * (np.abs(self.table).max() + np.abs(self.j_mf).max()))

    def chain_at(self, place: Array) -> tuple[Array, float]:
        """The table and j_MF at a place. What only rounding leaves of either is zero."""
        table, j_mf = place @ self.table, float(place @ self.j_mf)
        table[np.abs(table) <= self.tolerance] = 0
        return table, j_mf if abs(j_mf) > self.tolerance else 0.0

    def ground_state(self, place: Array) -> GroundState:
        return ground_state_of(*self.chain_at(place))

    def coordinates(self, places: Array) -> Array:
        """Turn places [place, 3] into the parameters' values [x or y, place]."""
        return self.axes @ places.T


def _check_names(across: str, up: str) -> None:
    varied = [name if name == ENERGY else meaning(name) for name in (across, up)]
    if varied[0] == varied[1]:
        raise IsingError("Both axes vary the same parameter; choose two different ones.")
    if "j_mf" in (across, up) and {across, up} & set(RATIOS):
        raise IsingError('"k" and "k2" are ratios to j_MF; against "j_mf", vary "j" or "1,3".')


def _start_and_length(axis: Axis) -> tuple[float, float]:
    lowest = finite_number(axis.lowest, f"An end of the range of {axis.name}")
    highest = finite_number(axis.highest, f"An end of the range of {axis.name}")
    if lowest >= highest:
        raise IsingError(f"The range of {axis.name} is empty; give its lower end first.")
    return lowest, highest - lowest


def _exact_polygons(plane: _Plane) -> list[Array]:
    """The polygons [corner, 3] of all ground states."""
    patterns: set[str] = set()
    examined: set[tuple[float, ...]] = set()
    polygons = [_WINDOW]
    while True:
        count = len(patterns)
        for corner in np.concatenate(polygons):
            rounded = tuple(corner.round(10))
            if rounded not in examined:
                examined.add(rounded)
                patterns.update(staircase(*plane.chain_at(corner)))
        if len(patterns) == count:
            return polygons
        polygons = [polygon for polygon in _polygons(plane, patterns) if _has_area(polygon)]


def _polygons(plane: _Plane, patterns: set[str]) -> Iterator[Array]:
    """The part of the window that each pattern or mixture would hold, if there were no others."""
    m, gains = _distinct(plane, patterns)
    tolerance = plane.tolerance
    attracting = _clipped(_WINDOW, plane.j_mf[None], tolerance)
    repelling = _clipped(_WINDOW, -plane.j_mf[None], tolerance)
    totals = gains + np.outer(m**2, plane.j_mf)
    if plane.j_mf.any() and _has_area(repelling):
        yield from _repelled_polygons(plane, repelling, m, gains)
    for index in _first_of_each(totals, tolerance):
        yield _clipped(attracting, totals[index] - totals, tolerance)


def _repelled_polygons(plane: _Plane, within: Array, m: Array, gains: Array) -> Iterator[Array]:
    """The polygons for j_MF < 0, where a state must be the lowest in the field of its own m."""
    tolerance = plane.tolerance
    own_fields = 2 * np.outer(m, plane.j_mf)

    def leads(index: int, field: Array) -> Array:
        in_field = gains + np.outer(m, field)
        return in_field[index] - in_field

    for index, field in enumerate(own_fields):
        yield _clipped(within, leads(index, field), tolerance)
    for low, high in combinations(np.argsort(m), 2):
        give_way()
        if m[low] == m[high]:
            continue
        field = (gains[low] - gains[high]) / (m[high] - m[low])  # in which the two are tied
        ahead = leads(low, field)
        always_tied = m[np.abs(ahead).max(axis=1) <= tolerance]
        if always_tied.min() == m[low] and always_tied.max() == m[high]:
            m_is_between = [own_fields[low] - field, field - own_fields[high]]
            yield _clipped(within, np.vstack([m_is_between, ahead]), tolerance)


def _distinct(plane: _Plane, patterns: set[str]) -> tuple[Array, Array]:
    """m [pattern] and minus the chain's own energy [pattern, 3], of those that differ in either."""
    m = np.array([magnetisation(pattern) for pattern in sorted(patterns)])
    gains = np.array([mean_over(pattern, plane.table) for pattern in sorted(patterns)])
    kept = _first_of_each(np.column_stack([gains, np.outer(m, plane.j_mf)]), plane.tolerance)
    return m[kept], gains[kept]


def _first_of_each(rows: Array, tolerance: float) -> np.ndarray:
    """The indices of the rows that equal no earlier one."""
    are_equal = np.abs(rows[:, None] - rows).max(axis=2) <= tolerance
    return np.unique(are_equal.argmax(axis=1))


def _clipped(polygon: Array, conditions: Array, tolerance: float) -> Array:
    """The part of a convex polygon on which none of the `conditions` [condition, 3] is negative."""
    while len(polygon):
        values = conditions @ polygon.T
        worst = values[np.argmin(values.min(axis=1))]
        if worst.min() >= -tolerance:
            break
        worst[np.abs(worst) <= tolerance] = 0
        corners = []
        for before, after in zip(np.roll(range(len(polygon)), 1), range(len(polygon)), strict=True):
            if worst[before] * worst[after] < 0:
                share = worst[before] / (worst[before] - worst[after])
                corners.append(polygon[before] + share * (polygon[after] - polygon[before]))
            if worst[after] >= 0:
                corners.append(polygon[after])
        polygon = np.array(corners).reshape(-1, 3)
    return polygon


def _has_area(polygon: Array) -> bool:
    if len(polygon) < 3:
        return False
    _, u, v = polygon.T
    area = abs(u @ np.roll(v, 1) - v @ np.roll(u, 1)) / 2
    return bool(area > _SAME_PLACE * max(np.ptp(u), np.ptp(v), _SAME_PLACE))


def _borders(plane: _Plane, named: list[tuple[GroundState, Array]]) -> Iterator[Border]:
    """The sides that two polygons with different ground states share."""
    for (first, polygon), (second, other) in combinations(named, 2):
        distances = np.abs(polygon[:, None] - other).max(axis=2)
        shared = polygon[distances.min(axis=1) < _SAME_PLACE]
        if first.name != second.name and len(shared) >= 2:
            along = np.argmax(np.ptp(shared, axis=0))
            ends = shared[[shared[:, along].argmin(), shared[:, along].argmax()]]
            entropy = plane.ground_state(ends.mean(axis=0)).entropy
            yield Border((first.name, second.name), entropy, plane.coordinates(ends))
