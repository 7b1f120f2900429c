"""The transitions of one isolated chain, as its energy rises."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..exact.walsh import Array
from . import landau
from .fixed_energy import energy_scale
from .grid import Grid
from .isolated_family import (
    BOTH_LOG_T,
    BOTH_M,
    ENERGY_ROW,
    FIRST_LOG_T,
    LEAST_JUMP,
    SECOND_LOG_T,
    Family,
    swapped,
    with_state,
)
from .isolated_search import jumps_in_energy, ladder_places
from .model import Model, negated

_WEAK_JUMP = 0.03  # a jump from m = 0 to less than this is read from Landau's expansion
_NUDGE = 1e-4  # in ln T


class Change(NamedTuple):
    """A transition, with (m, T) just below and just above its energy."""

    energy: float
    before: tuple[float, float]
    after: tuple[float, float]
    point: str  # the name of a continuous transition, and "" for a jump


def changes_in_energy(model: Model, energies: Array) -> list[Change]:
    """The transitions among these rising energies, in their order."""
    if model.j_mf < 0:  # only negative temperatures order it, as they do the reversed chain
        opposite = changes_in_energy(negated(model), -energies[::-1])
        return [_reversed(change) for change in reversed(opposite)]
    family = Family(model, (), np.empty((0, 2)))
    found = _at_instabilities(family)
    for pair in _jumps(family, energies).T:
        is_from_zero = family.symmetric and pair[BOTH_M].min() == 0
        if not (is_from_zero and pair[BOTH_M].max() < _WEAK_JUMP):
            found.append(_change(pair))
    return sorted(change for change in found if energies[0] <= change.energy <= energies[-1])


def _reversed(change: Change) -> Change:
    (m_before, t_before), (m_after, t_after) = change.before, change.after
    return Change(-change.energy, (m_after, -t_after), (m_before, -t_before), change.point)


def _hotter_first(pairs: Array) -> Array:
    """Order the states of each pair. As the energy rises, the entropy's slope 1/T jumps upwards."""
    return np.where(pairs[FIRST_LOG_T] >= pairs[SECOND_LOG_T], pairs, swapped(pairs))


def _change(pair: Array, point: str = "") -> Change:
    pair = _hotter_first(pair)
    before, after = zip(pair[BOTH_M].tolist(), np.exp(pair[BOTH_LOG_T]).tolist(), strict=True)
    return Change(float(pair[ENERGY_ROW]), before, after, point)


def _jumps(family: Family, energies: Array) -> Array:
    """The pairs of the first-order transitions, by rising energy."""
    # Cold phases are crowded together just above the ground state.
    shares = np.append(np.geomspace(1e-8, 0.1, 50), 1 - np.geomspace(0.1, 1e-6, 20))
    ladder = ladder_places(family, np.empty((0, 1)), shares).ravel()
    rungs = np.union1d(energies, ladder)
    lowest, highest = max(energies[0], ladder[0]), min(energies[-1], ladder[-1])
    rungs = rungs[(rungs >= lowest) & (rungs <= highest)]
    if len(rungs) < 2:
        return np.empty((ENERGY_ROW + 1, 0))
    pairs = family.level_pairs(jumps_in_energy(family, rungs[None, None], thorough=True))
    pairs = _hotter_first(pairs[:, np.argsort(pairs[ENERGY_ROW])])
    # Neighbouring brackets may lead to the same jump.
    is_new = np.abs(np.diff(pairs[BOTH_M], prepend=np.inf)).max(axis=0) > LEAST_JUMP / 2
    pairs = pairs[:, is_new]
    if pairs.size:
        is_beaten, _ = family.rivals(pairs)
        pairs = pairs[:, ~is_beaten]
    return pairs


def _at_instabilities(family: Family) -> list[Change]:
    """The continuous transitions, and the weak jumps just before an instability of m = 0."""
    scale = energy_scale(family.systems(np.empty((0, 1))))[0]
    temperatures = scale * np.geomspace(2e-3, 10, 800)
    grid = Grid(family.model, ("temperature",), temperatures[None], (1, len(temperatures)))
    _, (unstable_at,) = grid.instabilities()
    found = []
    for log_t in np.log(unstable_at):
        pair = family.merged_pairs(np.zeros(1), np.array([log_t]), np.empty((0, 1)))
        _, best = family.rivals(pair)
        if best.m[0] < 2 * _WEAK_JUMP and (change := _onset(family, pair)):
            found.append(change)
    return found


def _onset(family: Family, pair: Array) -> Change | None:
    """The transition at or just before an instability, unless the jump there is a strong one."""
    _, b4, b6 = family.onset_terms(pair)[:, 0]
    if point := landau.isolated_onset(b4, b6):
        return _change(pair[:, 0], point)
    if b6 <= 0 or -b4 / (2 * b6) > _WEAK_JUMP**2:
        return None
    # b₂m² + b₄m⁴ + b₆m⁶ has its two minima level at this m² and b₂.
    m_squared, b2 = -b4 / (2 * b6), b4**2 / (4 * b6)
    log_t, no_couplings = pair[FIRST_LOG_T], np.empty((0, 1))
    b2_slope = family.heated(no_couplings, log_t + _NUDGE).stiffness(0) / _NUDGE
    disordered = family.merged_pairs(np.zeros(1), log_t + b2 / b2_slope, no_couplings)
    heating = landau.isolated_heating(family.heated(no_couplings, log_t))
    ordered_log_t = disordered[FIRST_LOG_T] + heating * m_squared
    return _change(with_state(disordered, 0, np.sqrt(m_squared), ordered_log_t)[:, 0])
