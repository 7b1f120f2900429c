"""Transitions as one parameter changes, and the special points at which they change."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields

import numpy as np

from ..errors import IsingError, yes_or_no
from ..exact.tabular import Records
from ..exact.walsh import Array
from . import coexistence, landau
from .arguments import check_named_values, check_one_number
from .ensembles import state_at
from .grid import Grid, axis_values
from .isolated_transitions import changes_in_energy
from .meanfield import Branch
from .model import ENERGY, Model, check_model, meaning
from .resolution import FLAT, SMALLEST_JUMP
from .roots import solve_system
from .systems import Systems

_WEAK_JUMP = 0.05  # a jump from m = 0 to less than this is read from the expansion of f

_CURVATURE_AT_A_POINT = 1e-7  # it grows as the 2/3 power of the distance from a critical point


@dataclass(frozen=True)
class Transition:
    """A transition at fixed temperature, as listed by `phases.transitions`.

    Attributes
    ----------
    order : {1, 2}
        1 if m jumps, and 2 if order sets in continuously.
    value : float
        The value of the varied parameter at which it happens.
    m_before, m_after : float
        The magnetisation just below and just above that value; both 0 for order 2.
    point : str
        For order 2: "critical point", "tricritical point" or "fourth-order point". Otherwise "".
    """

    order: int
    value: float
    m_before: float
    m_after: float
    point: str = ""


@dataclass(frozen=True, kw_only=True)
class IsolatedTransition(Transition):
    """A transition of an isolated chain, as listed by `phases.transitions` for "energy".

    Attributes
    ----------
    order, value, m_before, m_after, point
        As for a transition at fixed temperature. The value is the energy per spin.
    temperature_before, temperature_after : float
        The chain's temperature just below and just above that energy; the same for order 2.
    """

    temperature_before: float
    temperature_after: float


def transitions(model: Model, parameter: str, lowest: float, highest: float) -> list[Transition]:
    """Find the transitions as one parameter runs over a range.

    They are those in a heat bath, unless the parameter is the energy of an isolated chain.

    Parameters
    ----------
    model : Model
        Gives every other parameter.
    parameter : str
        "temperature", "h", "j", "j_mf", "k", "k2", or sites such as "1,3": see `Model`. Or
        "energy", which is per spin, with a bond counted as −j (s s' − 1).
    lowest, highest : float
        Its range, in the unit of the couplings; "k" and "k2" are ratios. Two transitions within
        1/200 of the range of each other may be taken for one.

    Returns
    -------
    list of Transition
        By rising value. The list prints as a table, and has ``to_frame()``. Each entry has

        - ``order``: 1 if m jumps, and 2 if order sets in continuously;
        - ``value``: the parameter's value there;
        - ``m_before`` and ``m_after``: m just below and above it (of ±m, the positive one);
        - ``point``: for order 2, "critical point", "tricritical point" or "fourth-order point";
        - only for "energy", ``temperature_before`` and ``temperature_after``. They are negative
          above the energy of random spins.

    Examples
    --------
    Kardar's model at K/J = −0.4 loses its order in a jump:

    >>> import isingchain as ic
    >>> model = ic.phases.Model(ic.Chain({(1, 2): -0.2}), j_mf=0.5)
    >>> (found,) = ic.phases.transitions(model, "temperature", 0.1, 1)
    >>> found.order, round(found.value, 4), round(found.m_before, 4), found.m_after
    (1, 0.4036, 0.7893, 0.0)

    In isolation, its temperature drops at the jump:

    >>> (found,) = ic.phases.transitions(model, "energy", -0.5, 0)
    >>> [round(x, 3) for x in (found.value, found.temperature_before, found.temperature_after)]
    [-0.314, 0.419, 0.31]
    """
    check_model(model)
    if isinstance(parameter, str) and parameter == ENERGY:
        return _isolated_transitions(model, axis_values(ENERGY, lowest, highest, 201))
    meaning(parameter)  # refuses an unknown one
    found, _ = sweep(model, parameter, axis_values(parameter, lowest, highest, 201))
    return Records(found, [field.name for field in fields(Transition)])


def _isolated_transitions(model: Model, energies: Array) -> list[Transition]:
    found: list[Transition] = [
        IsolatedTransition(
            2 if point else 1,
            energy,
            m_before,
            m_after,
            point,
            temperature_before=t_before,
            temperature_after=t_after,
        )
        for energy, (m_before, t_before), (m_after, t_after), point in changes_in_energy(
            model, energies
        )
    ]
    return Records(found, [field.name for field in fields(IsolatedTransition)])


def sweep(
    model: Model, parameter: str, values: Array, tick: Callable[[], None] | None = None
) -> tuple[list[Transition], Array]:
    """The transitions among the rising `values` of a parameter, and the equilibrium m at each."""
    grid = Grid(model, (parameter,), values[None], (1, len(values)), tick)
    m = _equilibrium_along_path(grid.systems(grid.points))
    points, sides = grid.jumps(m, halvings=40)
    jumps = zip(points[0].tolist(), *sides.tolist(), strict=True)
    found = [Transition(1, value, m_before, m_after) for value, m_before, m_after in jumps]
    edges, points = grid.instabilities()
    for value, step in zip(points[0].tolist(), np.diff(values)[edges.start], strict=True):
        if onset := _onset(grid, value, step):
            # The expansion places a weak jump better than the search did.
            found = [other for other in found if not _is_weak_jump_near(other, value, step)]
            found.append(onset)
    return sorted(found, key=lambda transition: transition.value), m


def _is_weak_jump_near(transition: Transition, value: float, reach: float) -> bool:
    is_weak = max(transition.m_before, transition.m_after) <= 1.2 * _WEAK_JUMP
    return transition.order == 1 and is_weak and abs(transition.value - value) <= reach


def _equilibrium_along_path(systems: Systems) -> Array:
    """The equilibrium m of systems in a row.

    Of tied minima, it takes the one closest to the winner at the nearest system without a tie.
    """
    owner, minima = systems.minima()
    first_of_system = np.searchsorted(owner, np.arange(len(systems.j_mf)))
    lowest = np.minimum.reduceat(minima.free_energy, first_of_system)
    is_lowest = minima.free_energy <= (lowest + systems.tie)[owner]
    owner, candidates = owner[is_lowest], minima.m[is_lowest]
    m = np.empty(len(systems.j_mf))
    m[owner] = candidates
    tied = np.bincount(owner) > 1
    if tied.all():
        return m
    untied = np.flatnonzero(~tied)
    for index in np.flatnonzero(tied):
        nearest_untied = untied[np.abs(untied - index).argmin()]
        rivals = candidates[owner == index]
        m[index] = rivals[np.abs(rivals - m[nearest_untied]).argmin()]
    return m


def _onset(grid: Grid, value: float, step: float) -> Transition | None:
    """The transition at or just before an instability of m = 0, unless a distant state has won."""
    system = grid.systems(np.array([[value]]))
    onset = landau.onset(system)
    if onset.point:
        return Transition(2, value, 0.0, 0.0, onset.point) if is_disordered(system)[0] else None
    if onset.m > _WEAK_JUMP or system.equilibrium().m[0] > 2 * _WEAK_JUMP:
        return None
    # b₂ is the stiffness of m = 0. Move along its slope, to the b₂ of the jump.
    reach = 1e-4 * step
    b2_before, b2_after = grid.systems(value + np.array([[-reach, reach]])).stiffness(0)
    value += float(2 * reach * onset.b2 / (b2_after - b2_before))
    if b2_after > b2_before:
        return Transition(1, value, onset.m, 0.0)
    return Transition(1, value, 0.0, onset.m)


def is_disordered(systems: Systems) -> np.ndarray:
    """Whether no state has less free energy than m = 0."""
    return systems.is_lowest(systems.potential(0))


def special_point(model: Model, branches: list[Branch]) -> str:
    """The name of the point of the phase diagram that a model with these branches is on, or ""."""
    stable_m = np.array([branch.m for branch in branches if branch.kind == "stable"])
    if model.symmetric:
        stable_m = np.unique(np.abs(stable_m))
    phases = 1 + np.count_nonzero(np.diff(stable_m) > SMALLEST_JUMP)
    system = model.varied({})
    critical = _kind_of_critical_point(system, stable_m, model.symmetric)
    if phases == 1:
        return critical
    if critical:
        return "critical end point"
    if system.repeated(len(stable_m)).at(stable_m).entropy.max() < FLAT:
        return "tie of ground states"  # level only because no excitation is resolved
    return "first-order transition" if phases == 2 else "triple point"


def _kind_of_critical_point(system: Systems, stable_m: Array, symmetric: bool) -> str:
    """The name of the critical point, if f has no curvature at one of these minima; else ""."""
    if symmetric and stable_m[0] < SMALLEST_JUMP:
        return landau.onset(system).point if abs(system.stiffness(0)[0]) < FLAT else ""
    stiffness = system.repeated(len(stable_m)).stiffness(stable_m)
    return landau.CRITICAL if (np.abs(stiffness) < _CURVATURE_AT_A_POINT).any() else ""


def multicritical_point(
    model: Model, guess: Mapping[str, float], *, microcanonical: bool = False
) -> dict[str, float]:
    """Solve for a critical, tricritical or fourth-order point, from a guess at it.

    With n parameters, the terms m² to m²ⁿ of the free energy all vanish: one gives a critical
    point, two a tricritical point, and three a fourth-order point. With two parameters and "m",
    it is the critical point at m ≠ 0 at which a jump shrinks to nothing. Whether a distant state
    is the equilibrium instead is not checked.

    Parameters
    ----------
    model : Model
        Gives every other parameter. Unless "m" is guessed, it must be symmetric between m and −m.
    guess : mapping of str to float
        The parameters to solve for, by the names listed under `Model`, each with a starting
        value in the unit of the couplings; "k" and "k2" are ratios. "m" is the magnetisation.
    microcanonical : bool, default False
        Whether the chain is isolated. The terms are then those of the entropy at fixed energy,
        and the temperature is the one that the chain has at the point.

    Returns
    -------
    dict of str to float
        The same names, at the point. If `microcanonical`, also "energy": per spin, in the unit of
        the couplings, with a bond counted as −j (s s' − 1). Without "m" and "energy",
        ``model.moved(point)`` is the model there.

    Raises
    ------
    IsingError
        If the guess does not suit the model, or no such point lies near it.

    Examples
    --------
    Kardar's tricritical point, at K/J = −ln 3 / (2√3) and T/J = 1/√3:

    >>> import isingchain as ic
    >>> model = ic.phases.Model(ic.Chain({}), j_mf=0.5)
    >>> point = ic.phases.multicritical_point(model, {"k": -0.3, "temperature": 0.6})
    >>> round(point["k"], 6), round(point["temperature"], 6)
    (-0.317142, 0.57735)

    That of the isolated chain lies elsewhere:

    >>> guess = {"k": -0.36, "temperature": 0.45}
    >>> point = ic.phases.multicritical_point(model, guess, microcanonical=True)
    >>> {name: round(value, 5) for name, value in point.items()}
    {'k': -0.35946, 'temperature': 0.44936, 'energy': -0.24801}
    """
    check_model(model)
    check_named_values(guess, "guess")
    microcanonical = yes_or_no(microcanonical, "microcanonical")
    guess = dict(guess.items())
    for name, value in guess.items():
        check_one_number(value, f"The guess for {name}")
    parameters = [name for name in guess if name != "m"]
    _check_unknowns(model, guess, microcanonical)

    def conditions(values: Array) -> Array:
        named = dict(zip(guess, values, strict=True))
        systems = model.varied({name: named[name] for name in parameters})
        if "m" not in named:
            terms = (
                landau.isolated_terms(systems)
                if microcanonical
                else landau.terms(systems, len(guess))
            )
            return terms[: len(guess)]
        if microcanonical:
            return coexistence.isolated_critical_point(systems, named["m"])
        return coexistence.critical_point(systems, named["m"])

    point = dict(zip(guess, solve_system(conditions, list(guess.values())), strict=True))
    if microcanonical:
        there = model.moved({name: point[name] for name in parameters})
        point[ENERGY] = float(state_at(there, there.temperature, point.get("m", 0.0)).energy)
    return point


def _check_unknowns(model: Model, guess: dict[str, float], microcanonical: bool) -> None:
    """Refuse a guess whose unknowns do not match the conditions for any point."""
    if ENERGY in guess:
        raise IsingError('Guess the "temperature" in place of the energy, which follows from it.')
    if "m" in guess:
        if len(guess) != 3:
            raise IsingError('A critical point at m ≠ 0 needs a guess for "m" and two parameters.')
    elif not guess or not model.varied(guess).symmetry:
        raise IsingError(
            "A multicritical point needs a guess for at least one parameter, and the symmetry "
            'between m and −m; remove the field and the odd couplings, or guess "m" too.'
        )
    elif microcanonical and len(guess) > 3:
        raise IsingError("At fixed energy, guess at most three parameters.")
