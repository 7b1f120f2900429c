"""The microcanonical ensemble: the state of most entropy at each energy.

It can differ from the canonical one only within the latent heat of a first-order transition, so
only there is it searched for. A concave s(e) thus has no jump and no negative specific heat.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from . import coexistence, landau
from .ensembles import Equilibria, Jump, States, joined, state_at, states_at, with_energy
from .envelope import CubicCurves
from .isolated_transitions import changes_in_energy
from .model import Model
from .resolution import FLAT, SMALLEST_JUMP
from .roots import solve_system

_CLEAR_JUMP = 0.1  # in m; a smaller one counts only if its equations can be solved
_WEAK_JUMP = 0.06  # from m = 0; a smaller one is read from the expansion of s
_SAME_ENTROPY = 1e-7  # the accuracy of the cubics between the states
_MARGINAL = 1e-6  # with a stiffness this close to zero, m = 0 is at its instability
_RUNGS = 21  # energies from which a search for a hidden jump starts


def most_entropy(
    model: Model, states: States, linked: np.ndarray, stable: np.ndarray, canonical: Equilibria
) -> Equilibria:
    """Pick the microcanonical equilibria from curves of stationary `states`.

    `stable` marks the states that are among the `canonical` equilibria.
    """
    if not canonical.jumps:
        return canonical
    disordered = model.symmetric & (states.m == 0)
    # At fixed energy too, m = 0 gives way as soon as it stops being a minimum of f.
    excluded = disordered & (states.stiffness < -_MARGINAL)
    linked = linked & ~excluded & ~np.roll(excluded, -1)
    entropy = np.where(excluded, -1, states.entropy)
    curves = CubicCurves(states.energy, entropy, 1 / states.temperature, linked)
    in_latent_heat = np.any([jump.spans(states.energy) for jump in canonical.jumps], axis=0)
    only_isolated = in_latent_heat & ~stable & ~excluded & curves.on_top()

    jumps = []
    for places in curves.switches(stable | only_isolated, states.m):
        pair = _interpolated(states, np.array(places))
        within = any(latent.spans(pair.energy[0]) for latent in canonical.jumps)
        if within and (jump := _polished(model, pair)):
            jumps.append(jump)

    marginal = states.select(disordered & (np.abs(states.stiffness) < _MARGINAL))
    new_onsets: list[States] = []
    for onset in _one_for_each_temperature(marginal):
        listed = (*canonical.onsets, *new_onsets)
        is_listed = any(abs(onset.temperature - other.temperature) < 1e-5 for other in listed)
        if is_listed or curves.height_at(float(onset.energy)) > onset.entropy + _SAME_ENTROPY:
            continue
        if landau.allows_isolated_onset(model.varied({"temperature": onset.temperature}))[0]:
            new_onsets.append(onset)
        elif not any(map(_is_small_jump_from_zero, jumps)):
            with suppress(IsingError):
                jumps.append(_weak_jump(model, onset))

    # The curves miss a fold that fits between two states, and a jump beside a critical end point.
    for latent in canonical.jumps:
        ends = float(latent.below.energy), float(latent.above.energy)
        winners = states.select(only_isolated & latent.spans(states.energy))
        is_doubtful = bool(_unexplained_leaps(winners, jumps))
        if not model.symmetric and not _has_jump_between(jumps, *ends):
            is_doubtful |= _may_hide_a_fold(model, states, linked, latent)
        if is_doubtful:
            jumps += _searched_jumps(model, latent, jumps)

    jumps.sort(key=lambda jump: float(jump.below.energy))
    inside = _by_energy(joined([states.select(only_isolated), *new_onsets]), jumps)
    return Equilibria(_filled_in(canonical, inside), tuple(jumps), (*canonical.onsets, *new_onsets))


def _one_for_each_temperature(states: States) -> list[States]:
    _, first = np.unique(states.temperature.round(6), return_index=True)
    return [states.select(index) for index in first]


def _is_small_jump_from_zero(jump: Jump) -> bool:
    return bool(min(jump.below.m, jump.above.m) == 0 and jump.below.m + jump.above.m < 0.3)


def _weak_jump(model: Model, onset: States) -> Jump:
    """The small jump that comes just before an instability of m = 0.

    The ordered branch doubles back in energy, and returns to that of the onset at some m₀. In the
    expansion of s to m⁶, the jump is to m² = ¾ m₀².
    """

    def ordered(m: float) -> States:
        """The stationary state with this m, beside the onset."""

        def relative_miss(unknowns: Array) -> Array:
            (temperatures,) = unknowns
            _, miss = states_at(model, temperatures, np.full(temperatures.size, m))
            return miss[None] / m

        (temperature,) = solve_system(relative_miss, [float(onset.temperature)])
        return state_at(model, temperature, m)

    def energy_slope(m_squared: float) -> Array:
        """(e − e at the onset) / m², which is linear in m² and vanishes at m₀."""
        return (ordered(m_squared**0.5).energy - onset.energy) / m_squared

    near, far = (_WEAK_JUMP / 2) ** 2, _WEAK_JUMP**2
    near_slope, far_slope = energy_slope(near), energy_slope(far)
    m0_squared = near + near_slope / (near_slope - far_slope) * (far - near)
    below = ordered(float(np.sqrt(np.clip(0.75 * m0_squared, 1e-6, 4 * _WEAK_JUMP**2))))
    return Jump(below, with_energy(model, float(below.energy), onset))


def _may_hide_a_fold(model: Model, states: States, linked: np.ndarray, latent: Jump) -> bool:
    """Whether the energy stalls on the way from one side of a `latent` heat to the other."""
    m = stalls(model, states, linked, latent).m
    lowest, highest = sorted([latent.below.m, latent.above.m])
    return bool(((m > lowest - _CLEAR_JUMP) & (m < highest + _CLEAR_JUMP)).any())


def _unexplained_leaps(winners: States, jumps: list[Jump]) -> list[tuple[float, float]]:
    """The ranges of energy over which the `winners` leap in m, though no jump is known there."""
    winners = winners.select(np.argsort(winners.energy, kind="stable"))
    leaps = np.flatnonzero(np.abs(np.diff(winners.m)) > _CLEAR_JUMP)
    ranges = [(winners.energy[leap], winners.energy[leap + 1]) for leap in leaps]
    return [(low, high) for low, high in ranges if not _has_jump_between(jumps, low, high)]


def _has_jump_between(jumps: list[Jump], lowest: float, highest: float) -> bool:
    margin = 1e-6 * (highest - lowest)
    return any(lowest - margin <= jump.below.energy <= highest + margin for jump in jumps)


def _searched_jumps(model: Model, latent: Jump, known: list[Jump]) -> list[Jump]:
    """The further jumps within a `latent` heat, from a slower search along the energy itself."""
    energies = np.linspace(latent.below.energy, latent.above.energy, _RUNGS)
    reach = 1e-5 * np.ptp(energies)
    return [
        Jump(*(state_at(model, temperature, m) for m, temperature in (before, after)))
        for energy, before, after, point in changes_in_energy(model, energies)
        if not point and not _has_jump_between(known, energy - reach, energy + reach)
    ]


def stalls(model: Model, states: States, linked: np.ndarray, latent: Jump) -> States:
    """The states around any place, within a `latent` heat, where a jump may be too weak to show.

    There the energy along a curve nearly stalls, or runs backwards for a short way.
    """
    energy, m = states.energy, states.m
    candidate = latent.spans(energy) & (states.stiffness < 0)
    if model.symmetric:
        candidate &= m > 0.1
    m_steps = np.diff(m)
    usable = linked[:-1] & candidate[1:] & candidate[:-1] & (np.abs(m_steps) > 1e-6)
    # de/dm on each segment, relative to its mean across the latent heat.
    mean = (latent.above.energy - latent.below.energy) / (latent.above.m - latent.below.m)
    slopes = np.divide(np.diff(energy), m_steps * mean, out=np.ones(len(usable)), where=usable)

    backwards = slopes < 0
    run = np.cumsum(np.diff(backwards, prepend=False))  # numbers the runs of one direction
    backward_length = np.bincount(run, np.where(backwards, np.abs(m_steps), 0))[run]
    padded = np.pad(slopes, 1, constant_values=1)
    is_local_least = (slopes <= padded[2:]) & (slopes <= padded[:-2])
    slowest = np.flatnonzero(is_local_least & (slopes < 0.5) & (backward_length < _CLEAR_JUMP))
    around = slowest[:, None] + np.arange(-2, 4)
    return states.select(np.unique(np.clip(around, 0, len(m) - 1)))


def _interpolated(states: States, places: Array) -> States:
    """The states at fractional indices. 1/T is interpolated, since it is the slope of s(e)."""
    index = np.arange(len(states.m))
    linear = States(*(np.interp(places, index, values) for values in states))
    return linear._replace(temperature=1 / np.interp(places, index, 1 / states.temperature))


def _polished(model: Model, pair: States) -> Jump | None:
    """The jump that an interpolated pair of states stands for, unless it is an artefact."""
    size = abs(pair.m[0] - pair.m[1])
    if size < SMALLEST_JUMP:
        return None
    exact = _solved(model, pair)
    if exact is not None:
        moves = np.abs([np.log(exact.temperature / pair.temperature), exact.m - pair.m])
        if moves.max() < min(0.1, size / 2):
            left_to_expansion = model.symmetric and exact.m.max() < _WEAK_JUMP
            return None if left_to_expansion else Jump(exact.select(0), exact.select(1))
    # In the deep cold the equations are singular, and the interpolation is exact anyway.
    return Jump(pair.select(0), pair.select(1)) if size > _CLEAR_JUMP else None


def _solved(model: Model, guess: States) -> States | None:
    """Two stationary states of one energy and entropy, from a guess at them."""

    def conditions(unknowns: Array) -> Array:
        m, log_temperature = unknowns[:2], unknowns[2:]
        systems = model.varied({"temperature": np.ones(unknowns.shape[1])})
        level, _ = coexistence.isolated_first_order(systems, m, log_temperature)
        return level

    try:
        found = solve_system(conditions, [*guess.m, *np.log(guess.temperature)])
    except IsingError:
        return None
    m, log_temperature = np.reshape(found, (2, 2))
    states, _ = states_at(model, np.exp(log_temperature), np.where(np.abs(m) < FLAT, 0, m))
    return states


def _by_energy(states: States, jumps: list[Jump]) -> States:
    """Sort states by energy, and insert both sides of each jump."""
    states = states.select(np.argsort(states.energy, kind="stable"))
    for below, above in jumps:
        # Rounding may have let through states from the fold that a weak jump skips.
        between = (states.m - below.m) * (states.m - above.m) < 0
        states = states.select(~between | (np.abs(states.energy - below.energy) > 1e-4))
        slot = int(np.searchsorted(states.energy, below.energy))
        earlier, later = states.select(slice(slot)), states.select(slice(slot, None))
        states = joined([earlier, below, above, later])
    return states


def _filled_in(canonical: Equilibria, inside: States) -> States:
    """The canonical states, with each latent heat filled by its share of the states `inside`."""
    cuts = np.flatnonzero(canonical.heat_signs() == 0) + 1
    first, *after_each_jump = np.split(np.array(canonical.states), cuts, axis=1)
    # A weak jump may lie outside its latent heat by rounding, so the nearest one takes each state.
    distances = [
        np.maximum(below.energy - inside.energy, inside.energy - above.energy)
        for below, above in canonical.jumps
    ]
    nearest_jump = np.argmin(distances, axis=0)
    parts = [States(*first)]
    for index, after in enumerate(after_each_jump):
        parts += [inside.select(nearest_jump == index), States(*after)]
    return joined(parts)
