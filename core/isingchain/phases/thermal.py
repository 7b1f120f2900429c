"""Every stationary state of a model against temperature, and the equilibria of both ensembles."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..caching import cached_property
from ..errors import IsingError, check_progress, require
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from . import caloric, kardar, landau, stationary
from .arcs import GAP, METASTABLE, STABLE, UNSTABLE, Kind, runs
from .arguments import check_one_number
from .boundaries import Transition, sweep
from .ensembles import Equilibria, Jump, States, joined, states_at, with_energy
from .grid import axis_values
from .model import Model, check_model
from .resolution import strength, tolerance
from .stationary import M_SPACING, Tick

_TEMPERATURES = 70
_HOTTER = np.geomspace(1.1, 100, 16)  # an energy's best state may be hotter than the range drawn
_SOFT = 2e-3  # a minimum with less curvature may hide a jump that is too small to resolve
_NEARLY_UNSTABLE = 0.05  # a stiffness of m = 0
_CLOSER_LOOKS = 2


@dataclass(frozen=True, repr=False)
class ThermalBranches(Tabular):
    """The stationary states of a model against temperature, from `phases.thermal_branches`.

    Most uses need only `canonical`, `microcanonical` and `isolated`. ``to_frame()`` lists every
    state with its kind. If the model is symmetric, each state stands for its mirror image −m too.

    Attributes
    ----------
    model : Model
    states : States
        All n states, curve after curve: the arrays ``temperature``, ``m``, ``g``, ``energy``,
        ``entropy`` and ``stiffness``, each of shape (n,).
    linked : ndarray of bool, shape (n,)
        Whether state i + 1 lies on the same curve as state i.
    stable : ndarray of bool, shape (n,)
        Whether the state is the equilibrium at its temperature.
    transitions : tuple of Transition
        The canonical transitions by rising temperature, as from `phases.transitions`.
    """

    model: Model
    states: States
    linked: np.ndarray
    stable: np.ndarray
    transitions: tuple[Transition, ...]

    @cached_property
    def canonical(self) -> Equilibria:
        """The states of least free energy by rising temperature: `states`, `jumps` and `onsets`."""
        remaining = self.states.select(self.stable)
        remaining = remaining.select(np.argsort(remaining.temperature, kind="stable"))
        parts, jumps, onsets = [], [], []
        for transition in self.transitions:
            below, above = _sides(self.model, transition)
            parts += [remaining.select(remaining.temperature < transition.value), below]
            remaining = remaining.select(remaining.temperature > transition.value)
            if transition.order == 1:
                jumps.append(Jump(below, above))
                parts.append(above)
            else:
                onsets.append(below)
        return Equilibria(joined([*parts, remaining]), tuple(jumps), tuple(onsets))

    @cached_property
    def microcanonical(self) -> Equilibria:
        """The states of most entropy by rising energy: `states`, `jumps` and `onsets`.

        Their temperature against their energy is the caloric curve.
        """
        return caloric.most_entropy(
            self.model, self.states, self.linked, self.stable, self.canonical
        )

    def arcs(self) -> list[tuple[Kind, States]]:
        """Cut the curves into pieces of one kind, for drawing.

        Returns
        -------
        list of (str, States)
            Each piece's kind at fixed temperature ("stable", "metastable" or "unstable") and its
            states. Neighbouring pieces share their ends.
        """
        stiffness = self.states.stiffness
        kinds = np.where(stiffness[1:] + stiffness[:-1] < 0, UNSTABLE, METASTABLE)
        kinds[self.stable[1:] & self.stable[:-1]] = STABLE
        kinds[~self.linked[:-1]] = GAP
        return [(kind, self.states.select(run)) for kind, run in runs(kinds)]

    def nearly_critical(self) -> float | None:
        """Look for a transition that may be too weak to resolve.

        Returns
        -------
        float or None
            The temperature at which the equilibrium's minimum of f(m) is almost flat. None if
            there is no such place, or if a transition was found.
        """
        states = self.canonical.states
        softest = states.stiffness.argmin()
        if not self.transitions and states.stiffness[softest] < _SOFT:
            return float(states.temperature[softest])
        return None

    def dip(self, jump: Jump) -> float | None:
        """Measure how far s(e) falls below its concave envelope within a latent heat.

        Parameters
        ----------
        jump : Jump
            One of ``canonical.jumps``.

        Returns
        -------
        float or None
            The greatest depth, as an entropy per spin; None if it is below 1e-8.
        """
        require(jump, "jump", Jump, "one of canonical.jumps")
        energies = np.linspace(jump.below.energy, jump.above.energy, 101)
        corners = [corner.below.energy for corner in self.microcanonical.jumps]
        energies = np.append(energies, corners)
        energies = energies[jump.spans(energies)]
        depth = (jump.tangent(energies) - self.microcanonical.entropy_at(energies)).max()
        return float(depth) if depth > 1e-8 else None

    def temperatures_at(self, energy: float) -> Array:
        """List the temperatures of those `microcanonical` states that have an energy.

        Parameters
        ----------
        energy : float
            Per spin, in the unit of the couplings. It is matched to within rounding.

        Returns
        -------
        ndarray, shape (k,)
            Mostly empty, since nothing is interpolated: for that, use `isolated`. There are many
            for the energy of a ground state, and for free spins at m = 0.
        """
        check_one_number(energy, "energy")
        states = self.microcanonical.states
        scale = strength(self.model.chain) + abs(self.model.j_mf) + states.temperature
        return states.temperature[np.abs(states.energy - energy) <= 10 * tolerance(scale)]

    def isolated(self, energy: float) -> States | None:
        """Find the equilibrium of an isolated chain: the state of most entropy at an energy.

        Parameters
        ----------
        energy : float
            Per spin, in the unit of the couplings, with a bond counted as −j (s s' − 1).

        Returns
        -------
        States or None
            One state, whose ``temperature``, ``m``, ``g``, ``energy``, ``entropy`` and
            ``stiffness`` are numbers. None if the energy lies outside those that were traced.

        Examples
        --------
        With no other coupling, the energy is −j_MF m².

        >>> import isingchain as ic
        >>> thermal = ic.phases.thermal_branches(ic.phases.Model(ic.Chain({}), 0.5), 0.1, 2)
        >>> print(f"{thermal.isolated(-0.125).m:.4f}")
        0.5000
        """
        states = self.microcanonical.states
        matching = self.temperatures_at(energy)
        if matching.size:
            return states.select(int(np.argmax(states.temperature == matching.min())))
        energies = np.maximum.accumulate(states.energy)
        if not energies[0] < energy < energies[-1]:
            return None
        rough = States(*np.array([np.interp(energy, energies, values) for values in states]))
        above = int(np.searchsorted(energies, energy))
        leeway = np.ptp(states.temperature[above - 1 : above + 1]) + 1e-3 * rough.temperature
        with suppress(IsingError):
            exact = with_energy(self.model, energy, rough)
            # Newton's method may have wandered to another branch.
            same_m = abs(exact.m - rough.m) < M_SPACING
            if same_m and abs(exact.temperature - rough.temperature) < leeway:
                return exact
        return rough

    def _columns(self) -> Columns:
        arcs = self.arcs()
        return {
            "curve": [index for index, (_, states) in enumerate(arcs) for _ in states.m],
            "kind": [kind for kind, states in arcs for _ in states.m],
            **joined([states for _, states in arcs])._asdict(),
        }

    def _title(self) -> str:
        return "Stationary states; the equilibria are in .canonical and .microcanonical"

    def __setstate__(self, stored: dict[str, Any]) -> None:
        """Open a pickle. For one of the first release, find the `transitions` and `stable`."""
        vars(self).update(stored)
        if "stable" not in stored:
            temperatures = self.states.temperature
            lowest, highest = temperatures.min(), temperatures.max() / _HOTTER[-1]
            retraced = thermal_branches(self.model, float(lowest), float(highest))
            curve, transitions = retraced.canonical.states, retraced.transitions
            stable = _in_equilibrium(
                self.states, curve.temperature, curve.m, list(transitions), self.model.symmetric
            )
            vars(self).update(stable=stable, transitions=transitions)


def thermal_branches(
    model: Model, lowest: float, highest: float, progress: Callable[[float], None] | None = None
) -> ThermalBranches:
    """Trace every stationary state against temperature, and find both ensembles' equilibria.

    Parameters
    ----------
    model : Model
        Its own temperature is ignored.
    lowest, highest : float
        Positive temperatures, in the unit of the couplings. States are closely spaced between
        them. Sparser ones go on to 100 times `highest`, and may start below `lowest`.
    progress : callable, optional
        Called now and then with 0.5, since the amount of work is not known. It may raise to cancel.

    Returns
    -------
    ThermalBranches
        ``canonical`` holds the equilibria by rising temperature, and ``microcanonical`` those by
        rising energy. Each has ``to_frame()`` and

        - ``states``: the arrays ``temperature``, ``m``, ``g``, ``energy``, ``entropy`` and
          ``stiffness``, each of shape (n,). Energy and entropy are per spin;
        - ``jumps``: for each first-order transition, the pair of states ``(below, above)``;
        - ``onsets``: the state at each second-order transition.

        ``isolated(energy)`` gives the equilibrium at any one energy, and ``arcs()`` the metastable
        and unstable curves too. If the model is symmetric, only m ≥ 0 is listed.

    Examples
    --------
    Kardar's model at K/J = −0.4. In a heat bath the energy jumps; in isolation the temperature.

    >>> import isingchain as ic
    >>> model = ic.phases.Model(ic.Chain({(1, 2): -0.2}), j_mf=0.5)
    >>> thermal = ic.phases.thermal_branches(model, 0.05, 1)
    >>> below, above = thermal.canonical.jumps[0]
    >>> print(f"T = {below.temperature:.3f}: e from {below.energy:.3f} to {above.energy:.3f}")
    T = 0.404: e from -0.394 to -0.292
    >>> below, above = thermal.microcanonical.jumps[0]
    >>> print(f"e = {below.energy:.3f}: T from {below.temperature:.3f} to {above.temperature:.3f}")
    e = -0.314: T from 0.419 to 0.310
    """
    check_model(model)
    check_progress(progress)
    swept = _swept_temperatures(model, lowest, highest)
    tick = partial(progress, 0.5) if callable(progress) else None
    if model.j_mf == 0:
        states = stationary.curve_without_mean_field(model, swept, tick)
        linked = states.temperature < swept[-1]
        return ThermalBranches(model, states, linked, np.ones_like(linked), ())

    closed_form = _kardar_transitions(model)
    if closed_form is None:
        swept = _closer_near_instability(model, swept)
        transitions, equilibrium_m = sweep(model, "temperature", swept, tick)
        states, linked = _curves(model, swept, transitions, highest, tick)
    else:
        transitions = [found for found in closed_form if swept[0] <= found.value <= swept[-1]]
        states, linked = _curves(model, swept, transitions, highest, tick)
        equilibrium_m = _kardar_equilibrium(states, swept, closed_form)
    stable = _in_equilibrium(states, swept, equilibrium_m, transitions, model.symmetric)
    return ThermalBranches(model, states, linked, stable, tuple(transitions))


def _swept_temperatures(model: Model, lowest: float, highest: float) -> Array:
    """Even steps over the range, with geometric ones at its cold end and beyond its hot end."""
    even = axis_values("temperature", lowest, highest, _TEMPERATURES)
    coldest = min(lowest, 0.02 * abs(model.j_mf) or lowest)
    colder = np.geomspace(coldest, even[3], 20, endpoint=False)
    return np.unique(np.concatenate([colder, even, highest * _HOTTER]))


def _closer_near_instability(model: Model, swept: Array) -> Array:
    """Add temperatures where the state m = 0 comes closest to changing its stability.

    A phase that comes and goes again on heating may fit between two steps there.
    """
    if not model.symmetric:
        return swept
    for _ in range(_CLOSER_LOOKS):
        stiffness = model.varied({"temperature": swept}).stiffness(0)
        before, here, after = stiffness[:-2], stiffness[1:-1], stiffness[2:]
        turns_back = (here * (before - here) > 0) & (here * (after - here) > 0)
        closest = np.flatnonzero(turns_back & (np.abs(here) < _NEARLY_UNSTABLE)) + 1
        if not closest.size:
            break
        swept = stationary.subdivided(swept, swept[np.append(closest, closest + 1)])
    return swept


def _curves(
    model: Model, swept: Array, transitions: list[Transition], highest: float, tick: Tick
) -> tuple[States, np.ndarray]:
    """The stationary states and their links, more finely where a weak jump might hide."""
    temperatures = np.union1d(swept, [transition.value for transition in transitions])
    levels = stationary.m_levels(model)
    states, linked = stationary.stationary_curves(model, temperatures, levels, highest, tick)
    jumps = [Jump(*_sides(model, found)) for found in transitions if found.order == 1]
    doubtful = [caloric.stalls(model, states, linked, jump) for jump in jumps]
    doubtful = [near for near in doubtful if near.m.size]
    for near in doubtful:
        temperatures = stationary.subdivided(temperatures, near.temperature)
        levels = stationary.subdivided(levels, near.m)
    if doubtful:
        states, linked = stationary.stationary_curves(model, temperatures, levels, highest, tick)
    stationary.correct_g_at_ties(model, states, linked, tick)
    return states, linked


def _kardar_transitions(model: Model) -> list[Transition] | None:
    """The transitions in T from Kardar's closed forms, for speed; None where those do not apply."""
    if model.chain.range > 2 or not model.symmetric or model.j_mf <= 0:
        return None
    k = model.value("k")
    if min(abs(k - kardar.tricritical_point().k), abs(k - kardar.LAST_ORDERED_K)) < 1e-4:
        return None  # the search decides what counts as on these points
    if k < kardar.LAST_ORDERED_K:
        return []
    found = kardar.transition(k)
    point = landau.CRITICAL if found.order == 2 else ""
    return [Transition(found.order, 2 * model.j_mf * found.temperature, found.m, 0.0, point)]


def _kardar_equilibrium(states: States, swept: Array, transitions: list[Transition]) -> Array:
    """m at each swept temperature: the largest below Kardar's one transition, and 0 above."""
    ordered_below = transitions[0].value if transitions else 0
    ordered = (states.temperature == swept[:, None]) & (swept[:, None] < ordered_below)
    return np.where(ordered, states.m, 0.0).max(axis=1)


def _sides(model: Model, transition: Transition) -> tuple[States, States]:
    """The states just below and just above the temperature of a transition."""
    m = np.array([transition.m_before, transition.m_after])
    pair, _ = states_at(model, np.full(2, transition.value), m)
    return pair.select(0), pair.select(1)


def _in_equilibrium(
    states: States, swept: Array, swept_m: Array, transitions: list[Transition], symmetric: bool
) -> np.ndarray:
    """Which states are minima on the equilibrium curve, which has `swept_m` at the `swept` T."""
    knots = list(zip(swept, swept_m, strict=True))
    for transition in transitions:
        knots += [(transition.value, transition.m_before), (transition.value, transition.m_after)]
    knots.sort(key=lambda knot: knot[0])
    temperature, m = np.array(knots).T

    stable = np.zeros(len(states.m), dtype=bool)
    for side in ("left", "right"):  # at a jump, the states on both sides
        after = np.clip(np.searchsorted(temperature, states.temperature, side), 1, len(m) - 1)
        low, high = np.sort([m[after - 1], m[after]], axis=0)
        # Between two knots m may turn back a little.
        margin = np.minimum(M_SPACING, np.minimum(np.abs(low), np.abs(high)) / 4) + 1e-6
        on_curve = (states.m > low - margin) & (states.m < high + margin)
        if symmetric:  # m = 0 passes for a minimum a little beyond the onset of order
            on_curve &= (states.m != 0) | (high == 0)
        stable |= on_curve
    for transition in transitions:
        if transition.order == 2:
            at_onset = np.abs(states.temperature / transition.value - 1) < 1e-11
            stable |= at_onset & (states.m == 0)
    return stable & (states.stiffness > -1e-7)
