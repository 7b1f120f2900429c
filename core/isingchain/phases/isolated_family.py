"""A family of isolated chains, and the equations of its transitions in energy.

The family is a model with up to two couplings that vary. A **pair** is two of its stationary states
with one energy, as a column of numbers: both m, both ln T, the energy, and then the couplings.
Where the two have the same entropy, and no state has more, there is a first-order transition.

With one coupling, those pairs form curves. With two they form surfaces, and a diagram shows the
curves on which the first state has the model's own temperature.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..caching import cached_property
from ..exact.walsh import Array
from . import coexistence, landau
from .fixed_energy import IsolatedChains, Known, Phases, energy_and_entropy, energy_scale
from .model import RATIOS, Model
from .resolution import M_UNIT
from .systems import Systems
from .tracing import Equations

# The rows of a pair.
BOTH_M, BOTH_LOG_T, ENERGY_ROW, COUPLINGS = slice(0, 2), slice(2, 4), 4, slice(5, None)
FIRST_M, SECOND_M, FIRST_LOG_T, SECOND_LOG_T = range(4)
_SWAP = [SECOND_M, FIRST_M, SECOND_LOG_T, FIRST_LOG_T]

LEAST_JUMP = 0.002  # in m; a weaker jump is lost in the rounding of the entropy
LEAST_ENTROPY = 1e-5  # with less, the energy is that of the ground state to many digits

_LOG_T_UNIT = 0.04  # the step in ln T that counts as much as `M_UNIT` in m
_LEAST_TEMPERATURE = 1e-3  # of the energy scale
_BESIDE = np.array([-0.03, -0.012, 0, 0.012, 0.03])  # in m: where a close rival is looked for
_SCAN_SPACING = 1 / 16
_ZERO = 1e-7  # a smaller m is rounding


@dataclass(frozen=True)
class Family:
    """A model whose couplings `names` vary within `frame[coupling, lowest or highest]`."""

    model: Model
    names: tuple[str, ...]
    frame: Array
    tick: Callable[[], None] | None = None

    def systems(self, couplings: Array) -> Systems:
        """The chains with `couplings[coupling, chain]`, at the temperature 1."""
        values = dict(zip(self.names, couplings, strict=True))
        return self.model.varied({**values, "temperature": np.ones(couplings.shape[1])}, self.tick)

    def heated(self, couplings: Array, log_t: Array) -> Systems:
        """The same chains, each at its own temperature."""
        return self.systems(couplings).scaled(np.exp(-log_t))

    @cached_property
    def symmetric(self) -> bool:
        """Whether m and −m are equivalent throughout."""
        return bool(self.systems(self.frame).symmetry)

    @property
    def holds_temperature(self) -> bool:
        """Whether the first state of a pair must have the model's temperature."""
        return len(self.names) == 2

    @cached_property
    def _energy_scale(self) -> float:
        return float(energy_scale(self.systems(self.frame)).max())

    @cached_property
    def coupling_scales(self) -> Array:
        """The natural size of each coupling: that of the energies, or 1 for a ratio."""
        return np.array([1 if name in RATIOS else self._energy_scale for name in self.names])

    @cached_property
    def equations(self) -> Equations:
        """The conditions for a transition, on pairs."""
        # A narrow window takes shorter steps, down to where differences would lose their digits.
        coupling_units = np.maximum(np.ptp(self.frame, axis=1) / 50, self.coupling_scales / 1000)
        units = [M_UNIT, M_UNIT, _LOG_T_UNIT, _LOG_T_UNIT, self._energy_scale / 50, *coupling_units]
        return Equations(self._conditions, np.array(units))

    def _conditions(self, pairs: Array) -> Array:
        return np.array([*self._level(pairs), *self.held(pairs[FIRST_LOG_T])])

    def _level(self, pairs: Array) -> Array:
        systems = self.systems(pairs[COUPLINGS])
        level, energy = coexistence.isolated_first_order(systems, pairs[BOTH_M], pairs[BOTH_LOG_T])
        return np.vstack([level, energy - pairs[ENERGY_ROW]])

    def level_pairs(self, guesses: Array) -> Array:
        """The jumps that these guesses lead to, if their couplings stay as they are."""
        units = self.equations.units.copy()
        units[COUPLINGS] = 0  # so Newton's method takes no step in them
        pairs, _, settled = Equations(self._level, units).projected(guesses, rounds=25)
        pairs[BOTH_M] = self._tidied(pairs[BOTH_M])
        return pairs[:, settled & (jump_in_m(pairs) > LEAST_JUMP)]

    def _tidied(self, m: Array) -> Array:
        """With a symmetry, m is not negative, and 0 if nearly so."""
        return np.where(np.abs(m) < _ZERO, 0, np.abs(m)) if self.symmetric else m

    def is_shown(self, pair: Array) -> bool:
        """Whether the first state of a pair has the temperature, if any, that the family holds."""
        return all(abs(miss) < 1e-5 for miss in self.held(pair[FIRST_LOG_T]))

    def held(self, log_t: Array) -> list[Array]:
        """The condition that ln T is the model's own, if the family `holds_temperature`."""
        return [log_t - np.log(self.model.temperature)] if self.holds_temperature else []

    def projected(self, pairs: Array, rounds: int) -> tuple[Array, Array, np.ndarray]:
        """The nearest pairs on a line of transitions, its directions, and which were found."""
        pairs, tangents, settled = self.equations.projected(pairs, rounds)
        if self.symmetric:
            tangents[BOTH_M] *= np.sign(pairs[BOTH_M])
        pairs[BOTH_M] = self._tidied(pairs[BOTH_M])
        return pairs, tangents, settled

    def merged_pairs(self, m: Array, log_t: Array, couplings: Array) -> Array:
        """The pairs whose two states are one and the same stationary state."""
        energy, _ = energy_and_entropy(self.systems(couplings), m, log_t)
        return np.vstack([m, m, log_t, log_t, energy, couplings])

    def inside(self, pairs: Array) -> np.ndarray:
        """Whether the couplings of each pair lie within the frame, or just beside it."""
        margin = self.equations.units[COUPLINGS, None]
        lowest, highest = self.frame[:, :1] - margin, self.frame[:, 1:] + margin
        is_within = (pairs[COUPLINGS] >= lowest) & (pairs[COUPLINGS] <= highest)
        return np.asarray(is_within.all(axis=0))

    def is_frozen(self, pairs: Array) -> np.ndarray:
        """Whether each pair is too cold to be told from a tie of ground states."""
        systems = self.systems(pairs[COUPLINGS])
        colder = np.exp(pairs[BOTH_LOG_T].min(axis=0))
        _, entropy = energy_and_entropy(systems, pairs[FIRST_M], pairs[FIRST_LOG_T])
        return (entropy < LEAST_ENTROPY) | (colder < _LEAST_TEMPERATURE * energy_scale(systems))

    def has_unstable_zero(self, pair: Array) -> bool:
        """Whether one state of a pair is the symmetric m = 0, and lies beyond its instability."""
        side = int(pair[BOTH_M].argmin())
        if not self.symmetric or pair[FIRST_M + side] != 0:
            return False
        system = self.heated(pair[COUPLINGS, None], pair[FIRST_LOG_T + side, None])
        return bool(system.stiffness(0)[0] < 0)

    def is_nearly_closed(self, pairs: Array) -> np.ndarray:
        """Whether the two states of each pair are so alike that the equations lose their digits."""
        # With a symmetry, the distance that counts is that in m².
        distance = jump_in_m(pairs) * (pairs[BOTH_M].sum(axis=0) if self.symmetric else 1)
        return distance < (M_UNIT**2 if self.symmetric else LEAST_JUMP)

    def onset_terms(self, pairs: Array) -> Array:
        """Landau's b₂, b₄ and b₆ at fixed energy, at the temperature of each first state."""
        return landau.isolated_terms(self.heated(pairs[COUPLINGS], pairs[FIRST_LOG_T]))

    def rivals(self, pairs: Array, apart: float = 1.5 * LEAST_JUMP) -> tuple[np.ndarray, Phases]:
        """Whether a third state has more entropy than each pair's own; and the state of most.

        A third state's m lies further than `apart` from both of theirs.
        """
        count = pairs.shape[1]
        chains = IsolatedChains(self.systems(pairs[COUPLINGS]), pairs[ENERGY_ROW])
        # A scan may step over a rival that lies close to one of the two. [offset, state, pair]
        m = np.clip(pairs[BOTH_M] + _BESIDE[:, None, None], 0 if self.symmetric else -1, 1)
        log_t = np.broadcast_to(pairs[BOTH_LOG_T], m.shape)
        owner = np.broadcast_to(np.arange(count), m.shape)
        guesses = Phases(m.ravel(), log_t.ravel(), np.zeros(m.size))
        own = Known(pairs[BOTH_M], apart)
        best = chains.equilibrium(1e-5, _SCAN_SPACING, (owner.ravel(), guesses), own)
        return ~own.is_near(best.m), best


def swapped(pairs: Array) -> Array:
    """The same pairs, with their two states exchanged."""
    return np.concatenate([pairs[_SWAP], pairs[ENERGY_ROW:]])


def with_state(pairs: Array, side: int, m: Array | float, log_t: Array | float) -> Array:
    """Copy pairs, with another state in place of the first (`side` 0) or the second (1)."""
    changed = pairs.copy()
    changed[FIRST_M + side], changed[FIRST_LOG_T + side] = m, log_t
    return changed


def jump_in_m(pairs: Array) -> Array:
    """How far the two m of each pair lie apart."""
    return np.abs(pairs[FIRST_M] - pairs[SECOND_M])
