"""The points at which an isolated chain's lines end. Each kind has equations of its own.

A point gets its name by solving them, and only if no other state has more entropy there. So
neither its name nor its place depends on a diagram's window. Each function takes a pair of
`isolated_family` as its guess, and returns None if there is no such point beside it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ..exact.walsh import Array
from . import coexistence, landau
from .isolated_family import (
    BOTH_LOG_T,
    BOTH_M,
    COUPLINGS,
    ENERGY_ROW,
    FIRST_LOG_T,
    FIRST_M,
    LEAST_JUMP,
    SECOND_LOG_T,
    SECOND_M,
    Family,
    jump_in_m,
    swapped,
    with_state,
)
from .systems import Systems
from .tracing import Equations

CRITICAL_END = "critical end point"
TRIPLE = "triple point"
UNRESOLVED = "unresolved point"

_ROUNDS = 25
_SAME_STATE = 1e-5  # in m and in ln T
_WEAK_ORDER = 0.022  # the m with which a line is taken up beside a state with m = 0


@dataclass(frozen=True)
class Junction:
    """A named point, with the states that meet there. The first is the one that marks it."""

    kind: str
    m: Array
    log_t: Array
    place: Array  # the energy, and then the couplings

    def pair(self, first: int = 0, second: int = 0) -> Array:
        """Two of its states, by their indices, as a pair."""
        states = [first, second]
        return np.concatenate([self.m[states], self.log_t[states], self.place])

    def nearest_pair(self, pair: Array) -> Array:
        """The two of its states that are most like those of a pair."""
        first, second = np.abs(self.m - pair[BOTH_M, None]).argmin(axis=1)
        return self.pair(first, second)

    @property
    def ends_second_order(self) -> bool:
        """Whether a line of continuous transitions ends here."""
        return self.kind in (landau.TRICRITICAL, landau.FOURTH_ORDER, CRITICAL_END)

    def branches(self) -> list[Array]:
        """A guess at a pair on each first-order line that leaves it, in both orders."""
        pairs = [self.pair(*states) for states in permutations(range(len(self.m)), 2)]
        if self.ends_second_order:
            weakly_ordered = with_state(self.pair(0, -1), 0, _WEAK_ORDER, self.log_t[0])
            pairs += [weakly_ordered, swapped(weakly_ordered)]
        elif self.kind == landau.CRITICAL:
            split = self.pair()
            split[BOTH_M] += [-_WEAK_ORDER / 2, _WEAK_ORDER / 2]
            pairs += [split, swapped(split)]
        return pairs


def tricritical_point(family: Family, guess: Array) -> Junction | None:
    """The point at which the terms m² and m⁴ both vanish."""

    def conditions(unknowns: Array) -> Array:
        log_t, couplings = unknowns[0], unknowns[1:]
        b2, b4, _ = landau.isolated_terms(family.heated(couplings, log_t))
        return np.array([b2, b4, *family.held(log_t)])

    rows = [FIRST_LOG_T, *range(COUPLINGS.start, len(guess))]
    found = _solved(conditions, guess[rows], family.equations.units[rows])
    if found is None:
        return None
    pair = family.merged_pairs(np.zeros(1), found[:1], found[1:, None])
    _, _, b6 = family.onset_terms(pair)[:, 0]
    kind = landau.isolated_onset(0, b6)
    return _of_one_state(family, kind, pair) if kind else None


def critical_point(family: Family, guess: Array) -> Junction | None:
    """The point at which the two states of a weak jump merge."""
    if max(abs(guess[BOTH_M].sum()), np.ptp(guess[BOTH_LOG_T])) < _SAME_STATE:
        return _top_of_mirror_line(family, guess)
    pair = _flat_state(family, guess, coexistence.isolated_critical_point)
    return None if pair is None else _of_one_state(family, landau.CRITICAL, pair)


def extrapolated_critical_point(family: Family, earlier: Array, last: Array) -> Junction | None:
    """The point just beyond two pairs of a line at which its jump, by now tiny, reaches zero.

    This serves where ground states tie. The specific heat is then zero, and the equations of
    `critical_point` are singular. A jump that only fades, over a long stretch, has no such point.
    """
    fall = jump_in_m(earlier) - jump_in_m(last)
    stretch = np.abs((last - earlier)[COUPLINGS] / family.coupling_scales).max()
    if jump_in_m(last) > LEAST_JUMP or stretch > fall:
        return None
    end = last + (last - earlier) * jump_in_m(last) / fall
    return Junction(landau.CRITICAL, end[[FIRST_M]], end[[FIRST_LOG_T]], end[ENERGY_ROW:])


def _top_of_mirror_line(family: Family, guess: Array) -> Junction | None:
    """The point at which m and −m merge. They have one temperature, and merge as in a bath."""
    pair = _flat_state(family, guess, coexistence.critical_point)
    if pair is None:
        return None
    _, b4, b6 = family.onset_terms(pair)[:, 0]
    kind = landau.isolated_onset(b4, b6)  # the plane may cut through a point of higher order
    return _of_one_state(family, kind, pair) if kind else None


def _flat_state(
    family: Family, guess: Array, flatness: Callable[[Systems, Array], Array]
) -> Array | None:
    """The state between those of a pair at which the conditions `flatness` hold, as a pair."""

    def conditions(unknowns: Array) -> Array:
        m, log_t, couplings = unknowns[0], unknowns[1], unknowns[2:]
        return np.array([*flatness(family.heated(couplings, log_t), m), *family.held(log_t)])

    middle = (guess + swapped(guess)) / 2
    rows = [FIRST_M, FIRST_LOG_T, *range(COUPLINGS.start, len(guess))]
    found = _solved(conditions, middle[rows], family.equations.units[rows])
    if found is None or abs(found[0] - middle[FIRST_M]) > jump_in_m(guess):
        return None
    return family.merged_pairs(found[:1], found[1:2], found[2:, None])


def critical_end_point(family: Family, guess: Array) -> Junction | None:
    """The point at which m = 0 turns unstable while it has as much entropy as an ordered state."""
    side = int(guess[BOTH_M].argmin())

    def conditions(pairs: Array) -> Array:
        disordered = family.heated(pairs[COUPLINGS], pairs[FIRST_LOG_T + side])
        return np.vstack([family.equations.conditions(pairs), np.arctan(disordered.stiffness(0))])

    guess = with_state(guess, side, 0, guess[FIRST_LOG_T + side])
    found = _solved(conditions, guess, family.equations.units)
    if found is None or jump_in_m(found) < LEAST_JUMP:
        return None
    pair = (swapped(found) if side else found)[:, None]
    pair[FIRST_M], pair[SECOND_M] = 0, np.abs(pair[SECOND_M])
    _, b4, _ = family.onset_terms(pair)[:, 0]
    if b4 < 0 or _is_beaten(family, pair):
        return None
    return Junction(CRITICAL_END, pair[BOTH_M, 0], pair[BOTH_LOG_T, 0], pair[ENERGY_ROW:, 0])


def triple_point(
    family: Family, guess: Array, third_m: float, third_log_t: float
) -> Junction | None:
    """The point at which a third state has as much entropy as the two of a pair."""
    # The conditions stay regular as two states approach, if those two are compared directly.
    further = int(np.abs(guess[BOTH_M] - third_m).argmax())

    def conditions(unknowns: Array) -> Array:
        pairs, (m, log_t) = unknowns[:-2], unknowns[-2:]
        others = with_state(pairs, further, m, log_t)
        systems = family.systems(pairs[COUPLINGS])
        level, _ = coexistence.isolated_first_order(systems, others[BOTH_M], others[BOTH_LOG_T])
        # The state that both pairs share is stationary already.
        return np.vstack(
            [family.equations.conditions(pairs), np.delete(level, 1 - further, axis=0)]
        )

    units = family.equations.units
    units = np.append(units, units[[SECOND_M, SECOND_LOG_T]])
    found = _solved(conditions, np.append(guess, [third_m, third_log_t]), units)
    if found is None:
        return None
    m, log_t = np.append(found[BOTH_M], found[-2]), np.append(found[BOTH_LOG_T], found[-1])
    if family.symmetric:
        m = np.where(np.abs(m) < _SAME_STATE, 0, np.abs(m))
    if np.diff(np.sort(m)).min() < LEAST_JUMP:
        return None
    middle_first = np.roll(np.argsort(log_t), -1)
    return Junction(TRIPLE, m[middle_first], log_t[middle_first], found[ENERGY_ROW:-2])


def unresolved_point(pair: Array) -> Junction:
    """The last pair of a line that could not be followed further."""
    return Junction(UNRESOLVED, pair[BOTH_M], pair[BOTH_LOG_T], pair[ENERGY_ROW:])


def _solved(conditions: Callable[[Array], Array], guess: Array, units: Array) -> Array | None:
    found, _, settled = Equations(conditions, units).projected(guess[:, None], _ROUNDS)
    return found[:, 0] if settled[0] else None


def _is_beaten(family: Family, pair: Array) -> bool:
    is_beaten, _ = family.rivals(pair)
    return bool(is_beaten[0])


def _of_one_state(family: Family, kind: str, pair: Array) -> Junction | None:
    """The junction at a merged pair, unless a distant state has more entropy."""
    # The maximum is so flat here that rounding may favour a state some way from it.
    is_beaten, _ = family.rivals(pair, apart=_WEAK_ORDER)
    if is_beaten[0]:
        return None
    return Junction(kind, pair[FIRST_M], pair[FIRST_LOG_T], pair[ENERGY_ROW:, 0])
