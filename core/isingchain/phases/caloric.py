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
from .ensembles import Equilibria, Jump, States, joined, states_at, with_energy
from .envelope import Curves
from .model import Model
from .resolution import FLAT, SMALLEST_JUMP
from .roots import solve_system

_CLEAR_JUMP = 0.1  # in m; a smaller one counts only if its equations can be solved
_WEAK_JUMP = 0.06  # from m = 0; a smaller one is read from the expansion of s
_SAME_ENTROPY = 1e-7  # the accuracy of the cubics between the states


def most_entropy(
    model: Model, states: States, linked: np.ndarray, stable: np.ndarray, canonical: Equilibria
) -> Equilibria:
    """From curves of stationary `states`, of which the canonically `stable` ones are marked."""
    if not canonical.jumps:
        return canonical
    # At fixed energy too, m = 0 gives way as soon as it stops being a minimum of f.
    spent = model.symmetric & (states.m == 0) & (states.stiffness < -1e-6)
    linked = linked & ~spent & ~np.roll(spent, -1)
    entropy = np.where(spent, -1, states.entropy)
    curves = Curves(states.energy, entropy, 1 / states.temperature, linked)
    latent = np.any([jump.spans(states.energy) for jump in canonical.jumps], axis=0)
    inner = latent & ~stable & ~spent & curves.on_top()

    pairs = [_between(states, np.array(at)) for at in curves.handovers(stable | inner, states.m)]
    jumps = [
        jump
        for pair in pairs
        if any(other.spans(pair.energy[0]) for other in canonical.jumps)
        and (jump := _polished(model, pair))
    ]
    onsets = list(canonical.onsets)
    unstable = np.flatnonzero(model.symmetric & (states.m == 0) & (np.abs(states.stiffness) < 1e-6))
    _, first = np.unique(states.temperature[unstable].round(6), return_index=True)
    for onset in map(states.select, unstable[first]):
        if not any(abs(onset.temperature - other.temperature) < 1e-5 for other in onsets):
            _add_onset(model, onset, curves.height_at(float(onset.energy)), onsets, jumps)
    jumps.sort(key=lambda jump: float(jump.below.energy))
    inside = joined([states.select(inner), *onsets[len(canonical.onsets) :]])
    return Equilibria(_in_order(canonical, inside, jumps), tuple(jumps), tuple(onsets))


def _add_onset(
    model: Model, onset: States, best: float, onsets: list[States], jumps: list[Jump]
) -> None:
    """Lists an instability of m = 0 that a bath hides as continuous, as a weak jump, or not."""
    if best > onset.entropy + _SAME_ENTROPY:
        return
    if landau.isolated_quartic(model.varied({"temperature": onset.temperature}))[0] > -100 * FLAT:
        onsets.append(onset)
    elif not any(min(below.m, above.m) == 0 and below.m + above.m < 0.3 for below, above in jumps):
        with suppress(IsingError):
            jumps.append(_weak_jump(model, onset))


def _weak_jump(model: Model, onset: States) -> Jump:
    """The ordered branch doubles back in energy, and returns to that of the onset at some m₀.

    In the expansion of s to m⁶, the jump is to m² = ¾ m₀².
    """

    def ordered(m: float) -> States:
        def miss(temperature: Array) -> Array:
            return states_at(model, temperature[0], np.full(temperature.size, m))[1][None] / m

        temperature = np.array(solve_system(miss, [float(onset.temperature)]))
        return states_at(model, temperature, np.array([m]))[0].select(0)

    squares = (_WEAK_JUMP / np.array([2, 1])) ** 2
    near, far = ((ordered(u**0.5).energy - onset.energy) / u for u in squares)
    returns = squares[0] + near / (near - far) * (squares[1] - squares[0])
    below = ordered(float(np.sqrt(np.clip(0.75 * returns, 1e-6, 4 * _WEAK_JUMP**2))))
    return Jump(below, with_energy(model, float(below.energy), onset))


def stalls(model: Model, states: States, linked: np.ndarray, latent: Jump) -> States:
    """The states around the place, if any, where a jump may be too weak for them to show.

    There the energy along a curve nearly stalls, or runs backwards for a short way.
    """
    energy, m = states.energy, states.m
    inner = latent.spans(energy) & (states.stiffness < 0) & ((m > 0.1) | (not model.symmetric))
    mean = (latent.above.energy - latent.below.energy) / (latent.above.m - latent.below.m)
    usable = linked[:-1] & inner[1:] & inner[:-1] & (np.abs(np.diff(m)) > 1e-6)
    slopes = np.divide(np.diff(energy), np.diff(m) * mean, out=np.ones(len(usable)), where=usable)
    run = np.cumsum(np.diff(slopes < 0, prepend=False))
    backwards = np.bincount(run, np.abs(np.diff(m)) * (slopes < 0))[run]
    around = np.pad(slopes, 1, constant_values=1)
    least = (slopes < 0.5) & (slopes <= around[2:]) & (slopes <= around[:-2])
    slowest = np.flatnonzero(least & (backwards < _CLEAR_JUMP))
    return states.select(np.unique(np.clip(slowest[:, None] + np.arange(-2, 4), 0, len(m) - 1)))


def _between(states: States, places: Array) -> States:
    index = np.arange(len(states.m))
    table = [np.interp(places, index, values) for values in states[1:]]
    return States(1 / np.interp(places, index, 1 / states.temperature), *table)


def _polished(model: Model, pair: States) -> Jump | None:
    """The two states that an interpolated pair stands for, unless it is an artefact."""
    size = abs(pair.m[0] - pair.m[1])
    if size < SMALLEST_JUMP:
        return None

    exact = _solved(model, pair)
    if exact:
        moves = np.abs([np.log(exact.temperature / pair.temperature), exact.m - pair.m])
        if moves.max() < min(0.1, size / 2):
            weak = model.symmetric and exact.m.max() < _WEAK_JUMP
            return None if weak else Jump(exact.select(0), exact.select(1))
    # In the deep cold the equations are singular, and the interpolation is exact anyway.
    return Jump(pair.select(0), pair.select(1)) if size > _CLEAR_JUMP else None


def _solved(model: Model, guess: States) -> States | None:
    """Two stationary states of one energy and entropy, from a guess at them."""

    def conditions(unknowns: Array) -> Array:
        systems = model.varied({"temperature": np.ones(unknowns.shape[1])})
        return coexistence.isolated_first_order(systems, unknowns[:2], unknowns[2:])

    try:
        found = solve_system(conditions, [*guess.m, *np.log(guess.temperature)])
    except IsingError:
        return None
    m, warmth = np.reshape(found, (2, 2))
    return states_at(model, np.exp(warmth), np.where(np.abs(m) < FLAT, 0, m))[0]


def _in_order(canonical: Equilibria, inside: States, jumps: list[Jump]) -> States:
    """The canonical states by temperature, with each latent heat filled in by energy."""
    inside = inside.select(np.argsort(inside.energy, kind="stable"))
    for jump in jumps:
        # Rounding may have let through states from the fold that a weak jump skips.
        skipped = (inside.m - jump.below.m) * (inside.m - jump.above.m) < 0
        inside = inside.select(~skipped | (np.abs(inside.energy - jump.below.energy) > 1e-4))
        slot = int(np.searchsorted(inside.energy, jump.below.energy))
        inside = joined([inside.select(slice(slot)), *jump, inside.select(slice(slot, None))])
    leaps = np.flatnonzero(canonical.heat_signs() == 0) + 1
    first, *later = (States(*part) for part in np.split(np.array(canonical.states), leaps, axis=1))
    # A weak jump may lie outside its latent heat by rounding, so the nearest one takes each state.
    ends = np.array([[jump.below.energy, jump.above.energy] for jump in canonical.jumps])
    outside = np.maximum(ends[:, :1] - inside.energy, inside.energy - ends[:, 1:])
    parts = [first]
    for index, part in enumerate(later):
        parts += [inside.select(outside.argmin(axis=0) == index), part]
    return joined(parts)
