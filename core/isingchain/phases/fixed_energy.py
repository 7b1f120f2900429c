"""Batches of isolated chains, and their states of most entropy: `systems` at fixed energy.

Put the chain in the field 2 j_MF m, and give it the temperature at which its energy there is
e − j_MF m². Its entropy σ(m) then has the stationary points and values of s(m) on the shell of
energy e, and for j_MF > 0 the same maxima. It rises wherever the chain's own m exceeds m, so the
search that descends Φ also climbs σ. Where even the ground state has too much energy, the search
follows the ground state's m, which leads to lower energies.

Energies are per spin, with a bond counted as −j (s s' − 1). Temperatures here are positive.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..exact import walsh
from ..exact.walsh import Array
from ..progress import give_way
from .contours import Indices
from .systems import Descent, Systems

NO_STATE = -1.0  # stands for the entropy at an energy that is out of reach

# These temperatures and energies are in units of `energy_scale`.
_COLDEST = 1e-4
_HOTTEST = 1e6
_SAME_ENERGY = 1e-12

_NUDGE = 1e-5  # in ln T, for slopes
_LONGEST_STEP = 1.0  # in ln T
_NEARLY_SOLVED = 0.05  # in ln T; from this close, the state is extrapolated along its slopes
_SCAN_SPACING = 1 / 12
_TIE = 1e-11  # in entropy


class Phases(NamedTuple):
    """One state for each isolated chain of a batch."""

    m: Array
    log_t: Array  # ln T
    entropy: Array

    def select(self, index: np.ndarray | slice) -> Phases:
        """The states that a mask, a slice or an array of indices picks."""
        return Phases._make(values[index] for values in self)

    def where(self, condition: np.ndarray, otherwise: Phases) -> Phases:
        """These states where the condition holds, and the others elsewhere."""
        return Phases(*np.where(condition, self, otherwise))


class Known(NamedTuple):
    """Maxima of the entropy that need no search, as `m[maximum, chain]`."""

    m: Array
    reach: float  # in m; within it, a search is taken to have arrived

    def select(self, index: np.ndarray) -> Known:
        """The maxima of the chains that a mask or an array of indices picks."""
        return Known(self.m[:, index], self.reach)

    def is_near(self, m: Array) -> np.ndarray:
        """Whether each chain's m is within reach of one of its maxima."""
        return np.abs(m - self.m).min(axis=0) <= self.reach


class _Trial(NamedTuple):
    """What a trial of m and ln T tells about the state with that m and the wanted energy."""

    correction: Array  # to ln T
    excess: Array  # m less the chain's own m
    stiffness: Array  # the slope of the excess in m
    heating: Array  # the slope of ln T in m
    entropy: Array
    is_reliable: np.ndarray  # the correction is too small to upset the sign of the excess


def energy_scale(systems: Systems) -> Array:
    """The size of each system's couplings, as an energy. It is never zero."""
    return 2 * np.abs(systems.j_mf) + np.ptp(systems.log_weights, axis=1) / 2 + 1e-100


def infinite_temperature_energy(systems: Systems) -> Array:
    """The energy of random spins. It is j, since a bond counts as −j (s s' − 1)."""
    size = systems.log_weights.shape[1]
    return systems.log_weights @ walsh.operator(0b11, np.arange(size)) / size


def lowest_energy(systems: Systems) -> Array:
    """The energy of each system's ground state."""
    m = systems.scaled(1 / (_COLDEST * energy_scale(systems))).equilibrium().m
    return systems.ground_potential(m) + infinite_temperature_energy(systems)


def energy_and_entropy(systems: Systems, m: Array, log_t: Array) -> tuple[Array, Array]:
    """The energy and entropy of the stationary states with these m and ln T."""
    temperature = np.exp(log_t)
    state = systems.scaled(1 / temperature).at(m)
    energy = systems.j_mf * m**2 + temperature * (state.entropy - state.log_z)
    return energy + infinite_temperature_energy(systems), state.entropy


@dataclass(frozen=True)
class IsolatedChains:
    """The `systems`, given at the temperature 1, each with its own `energy`."""

    systems: Systems
    energy: Array

    def select(self, index: np.ndarray) -> IsolatedChains:
        """The chains that a mask or an array of indices picks."""
        return IsolatedChains(self.systems.select(index), self.energy[index])

    def relax(
        self, m: Array, log_t: Array, tolerance: float = 1e-6, known: Known | None = None
    ) -> Phases:
        """The maximum of the entropy that each chain climbs to, from a guess at m and ln T.

        A search that comes close to a `known` maximum stops there.
        """
        m, log_t = np.array(m, dtype=float), np.array(log_t, dtype=float)
        entropy = np.empty(len(m))
        descent, damping = Descent(len(m), tolerance), _Damping(len(m))
        active = np.arange(len(m))
        for _ in range(100):
            if not active.size:
                break
            trial = self.select(active)._tried(m[active], log_t[active])
            entropy[active] = trial.entropy
            log_t[active] += damping.limited(active, trial.correction)

            has_temperature = np.abs(trial.correction) < 30 * tolerance
            is_known = np.zeros(len(active), dtype=bool)
            if known:
                is_known = has_temperature & known.select(active).is_near(m[active])
            ready = trial.is_reliable & ~is_known
            moving = active[ready]
            ahead = descent.next_m(moving, m[moving], trial.excess[ready], trial.stiffness[ready])
            step = ahead - m[moving]
            m[moving] = ahead
            log_t[moving] += np.clip(trial.heating[ready] * step, -0.3, 0.3)
            damping.reset(moving)

            settled = ready & has_temperature
            settled[ready] &= np.abs(step) < tolerance
            active = active[~(settled | is_known)]
        return Phases(self.systems.reported_m(m, tolerance), log_t, entropy)

    def equilibrium(
        self,
        tolerance: float = 1e-6,
        spacing: float = _SCAN_SPACING,
        guesses: tuple[Indices, Phases] | None = None,
        known: Known | None = None,
    ) -> Phases:
        """The state of most entropy of each chain. Of tied ones, that with the largest m.

        The searches start from a scan of m, and from any `guesses`, which follow the indices of
        their chains. They stop near any maxima that are `known`.
        """
        scan = np.arange(0 if self.systems.symmetry else -1, 1 + spacing / 2, spacing)
        shape = (len(self.energy), len(scan))
        scanned = self.select(np.repeat(np.arange(shape[0]), shape[1]))
        log_t, excess, stiffness = scanned._at_held_m(np.tile(scan, shape[0])).reshape(3, *shape)
        starts = self.systems.beside_valleys(scan, excess, stiffness)
        starts[:, -1] |= excess[:, -1] <= 0  # saturated, to within rounding
        owner, place = np.nonzero(starts)
        m, log_t = scan[place], log_t[owner, place]
        if guesses:
            guessed_owner, guessed = guesses
            owner = np.append(owner, guessed_owner)
            m, log_t = np.append(m, guessed.m), np.append(log_t, guessed.log_t)
        found = self.select(owner).relax(
            m, log_t, tolerance, known.select(owner) if known else None
        )
        best_first = np.lexsort((-found.entropy - _TIE * found.m, owner))
        first_of_chain = np.searchsorted(owner[best_first], np.arange(len(self.energy)))
        return found.select(best_first[first_of_chain])

    def _at_held_m(self, m: Array) -> Array:
        """Solve roughly for T at each m. Returns [ln T, excess or stiffness, chain]."""
        log_t = np.log(energy_scale(self.systems) / 4)
        excess, stiffness = np.empty((2, len(m)))
        damping = _Damping(len(m))
        active = np.arange(len(m))
        for _ in range(30):
            if not active.size:
                break
            trial = self.select(active)._tried(m[active], log_t[active])
            excess[active], stiffness[active] = trial.excess, trial.stiffness
            log_t[active] += damping.limited(active, trial.correction)
            active = active[np.abs(trial.correction) > _NEARLY_SOLVED]
        return np.array([log_t, excess, stiffness])

    def _tried(self, m: Array, log_t: Array) -> _Trial:
        """Solve the chains at m and ln T, and extrapolate to the wanted energy."""
        give_way()
        systems, scale = self.systems, energy_scale(self.systems)
        energy = self.energy - infinite_temperature_energy(systems)
        ground = systems.ground_potential(m)
        wanted = energy - ground  # the energy above the ground state in this field
        is_hottest = energy >= systems.j_mf * m**2 - scale / _HOTTEST
        is_coldest = (wanted < _SAME_ENERGY * scale) & ~is_hottest
        at_limit = is_hottest | is_coldest
        limit = scale * np.where(is_hottest, _HOTTEST, _COLDEST)
        beta = np.where(at_limit, 1 / limit, np.exp(-log_t))

        both = systems.repeated(2).scaled(np.append(beta, beta * np.exp(-_NUDGE))).at(np.tile(m, 2))
        state, warmer = both.select(slice(len(m))), both.select(slice(len(m), None))
        specific_heat = np.maximum((warmer.entropy - state.entropy) / _NUDGE, 1e-14)
        m_slope = np.where(at_limit, 0, (warmer.m - state.m) / _NUDGE)
        present = systems.j_mf * m**2 + (state.entropy - state.log_z) / beta - ground
        correction = _temperature_correction(present * beta, wanted * beta, specific_heat)
        correction[at_limit] = 0

        shift = m_slope * np.clip(correction, -_NEARLY_SOLVED, _NEARLY_SOLVED)
        excess = m - state.m - shift
        field_per_m = 2 * systems.j_mf * beta
        heating = np.where(at_limit, 0, -field_per_m * (excess + m_slope) / specific_heat)
        stiffness = 1 - field_per_m * state.chi - m_slope * heating
        # Unlike the state's own entropy, this is right to second order in the correction.
        entropy = beta * (energy - systems.j_mf * m**2) + state.log_z
        # The step that is left in m adds about this much.
        entropy += field_per_m * excess**2 / (2 * np.maximum(stiffness, 1))
        entropy = np.where(at_limit, np.maximum(state.entropy, 0), entropy)
        entropy[wanted < -_SAME_ENERGY * scale] = NO_STATE
        is_close = np.abs(correction) < _NEARLY_SOLVED
        doubt = 10 * correction**2 * (np.abs(m_slope) + 0.01)
        is_reliable = is_close & (doubt < np.abs(excess) + 1e-9)
        return _Trial(correction, excess, stiffness, heating, entropy, is_reliable)


def _temperature_correction(present: Array, wanted: Array, specific_heat: Array) -> Array:
    """The step in ln T that takes the energy from `present` to `wanted`.

    Both are counted from the ground state, in units of T. In the cold the logarithm of that energy
    is linear in 1/T, so Newton's method is applied to those two.
    """
    is_lost = present < 1e-12  # in rounding: the chain is far too cold
    log_ratio = np.log(np.maximum(present, 1e-300)) - np.log(np.maximum(wanted, 1e-300))
    factor = 1 + log_ratio * present / specific_heat  # for 1/T
    return np.where(is_lost, _LONGEST_STEP, -np.log(np.maximum(factor, 0.01)))


class _Damping:
    """Limits the steps in ln T of a batch of searches. A limit halves when its search turns."""

    def __init__(self, count: int) -> None:
        self._limit = np.full(count, _LONGEST_STEP)
        self._latest = np.zeros(count)

    def limited(self, which: Indices, step: Array) -> Array:
        latest = self._latest[which]
        limit = np.where(step * latest < 0, np.abs(latest) / 2, self._limit[which])
        self._limit[which] = np.maximum(limit, _NEARLY_SOLVED)
        self._latest[which] = np.clip(step, -self._limit[which], self._limit[which])
        return self._latest[which]

    def reset(self, which: Indices) -> None:
        self._limit[which], self._latest[which] = _LONGEST_STEP, 0
