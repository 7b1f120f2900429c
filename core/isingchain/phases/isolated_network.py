"""The first-order lines of a family of isolated chains, followed from junction to junction.

A line is a path of the pairs of `isolated_family`. It is followed by Newton's method until it
leaves the frame, freezes, closes, or is overtaken by a third state. The junction there is solved
for, and every other line that leaves it is followed in turn. Nothing here knows which energies or
temperatures a diagram will show.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..exact.walsh import Array
from ..progress import give_way
from . import junctions
from .isolated_family import (
    BOTH_M,
    FIRST_LOG_T,
    LEAST_JUMP,
    Family,
    jump_in_m,
    swapped,
)
from .junctions import Junction
from .polylines import nearest_segments
from .resolution import M_UNIT

# Lengths, in the units of the family's equations.
_FIRST_STEP = 0.5
_LONGEST_STEP = 2.5
_SHORTEST_STEP = 0.004
_PROBE = 0.03  # from a junction, to see which way a line leaves it
_ON_PATH = 0.15
_SAME_JUNCTION = 0.01
_WITHIN_REACH = 3  # from the end of a path to its junction

_NEARLY_CLOSED = 0.012  # a jump in m from which its end is solved for
_NEARLY_ZERO = 0.025  # the same for an m that falls to 0; the equations lose digits sooner there
_RECENT = 4  # pairs at the end of a path, beside which its junction may lie
_STEPS_PER_CHECK = 12
_MOST_STEPS = 600
_MOST_LINES = 60


@dataclass
class Network:
    """The `paths` and `junctions` found so far."""

    family: Family
    paths: list[Array] = field(default_factory=list)
    junctions: list[Junction] = field(default_factory=list)
    _leads: list[Array] = field(default_factory=list)  # guesses on lines that leave junctions

    def note(self, junction: Junction) -> Junction:
        """Keep a junction and return it, or else return the same one as it was found before."""
        units = self.family.equations.units[-len(junction.place) :]
        for known in self.junctions:
            same_place = np.abs((known.place - junction.place) / units).max() < _SAME_JUNCTION
            same_states = np.abs(known.m - junction.m[:, None]).min(axis=1).max() < LEAST_JUMP
            if known.kind == junction.kind and same_place and same_states:
                return known
        self.junctions.append(junction)
        if junction.kind != junctions.UNRESOLVED:
            self._leads += junction.branches()
        return junction

    def explore(self, guesses: Array) -> None:
        """Follow the lines that pass near any of these pairs, and all that are joined to them."""
        while guesses.size or self._leads:
            starts = self._transitions_near(np.column_stack([guesses, *self._leads]))
            guesses, self._leads = guesses[:, :0], []
            while starts.size and len(self.paths) < _MOST_LINES:
                self._follow_both_ways(starts[:, 0])
                starts = self._not_yet_passed(starts[:, 1:])

    def _transitions_near(self, guesses: Array) -> Array:
        """The new transitions that the guesses lead to. The strongest jumps come first."""
        family = self.family
        if family.holds_temperature:
            (miss,) = family.held(guesses[FIRST_LOG_T])
            guesses = guesses[:, np.abs(miss) < 0.7]
        pairs, _, settled = family.projected(guesses, rounds=30)
        pairs = pairs[:, settled & family.inside(pairs) & (jump_in_m(pairs) > LEAST_JUMP)]
        pairs = self._not_yet_passed(pairs)
        if pairs.size:
            is_beaten, _ = family.rivals(pairs)
            # At a triple point the third state is level, and may win by rounding.
            pairs = pairs[:, (~is_beaten | self._is_at_junction(pairs)) & ~family.is_frozen(pairs)]
        return pairs[:, np.argsort(-jump_in_m(pairs))]

    def _junction_at(self, pair: Array) -> Junction | None:
        for junction in self.junctions:
            if self.family.equations.distance(junction.nearest_pair(pair), pair) < _PROBE:
                return junction
        return None

    def _is_at_junction(self, pairs: Array) -> np.ndarray:
        return np.array([self._junction_at(pair) is not None for pair in pairs.T])

    def _not_yet_passed(self, pairs: Array) -> Array:
        units = self.family.equations.units
        for path in self.paths:
            for same in (path, swapped(path)):
                gaps, _ = nearest_segments(same, pairs, units)
                pairs = pairs[:, gaps > _ON_PATH]
        return pairs

    def _follow_both_ways(self, start: Array) -> None:
        _, tangents, _ = self.family.projected(start[:, None], rounds=1)
        headings = np.hstack([-tangents, tangents])
        junction = self._junction_at(start)
        is_closed = np.zeros(2, dtype=bool)
        if junction:
            units = self.family.equations.units[:, None]
            probes, _, _ = self.family.projected(start[:, None] + _PROBE * units * headings, 5)
            is_closed, _ = self.family.rivals(probes)
            start = junction.nearest_pair(start)
        path = start[:, None]
        for heading in headings.T[~is_closed]:
            path = _Walk(self, path[:, ::-1], heading).finished()
            if path.shape[1] > 2 and (path[:, 0] == path[:, -1]).all():  # a loop
                break
        if path.shape[1] > 1:
            self.paths.append(path)


class _Walk:
    """Carries a path on from its last pair, to its end."""

    def __init__(self, network: Network, path: Array, heading: Array) -> None:
        self._network, self._family = network, network.family
        self._equations = network.family.equations
        self._path, self._heading = path, heading
        self._checked = path.shape[1] - 1  # the last pair that is known to be a transition
        self._step = _FIRST_STEP

    def finished(self) -> Array:
        """The whole path. Any junction at its end is noted."""
        for count in range(1, _MOST_STEPS):
            give_way()
            here = self._path[:, -1:]
            if not self._family.inside(here)[0] or self._family.is_frozen(here)[0]:
                return self._path if self._holds() else self._overtaken()
            if self._is_back_at_start():
                self._path = np.column_stack([self._path, self._path[:, 0]])
                return self._path if self._holds() else self._overtaken()
            junction = self._closing_junction()
            if junction or not self._advance():
                junction = junction or self._junction_beyond_the_end()
                return self._ended_at(junction) if self._holds() else self._overtaken()
            if count % _STEPS_PER_CHECK == 0 and not self._holds():
                return self._overtaken()
        return self._ended_at(None)

    def _is_back_at_start(self) -> bool:
        if self._path.shape[1] < 8:
            return False
        gaps, _ = nearest_segments(self._path[:, -2:], self._path[:, :1], self._equations.units)
        if gaps[0] < _ON_PATH:
            self._path = self._path[:, :-1]
        return bool(gaps[0] < _ON_PATH)

    # One step.

    def _margins(self) -> tuple[Array, Array]:
        """The distances in m that must not vanish, and their rates of change along the heading.

        They are the jump, and with a symmetry the lesser m, unless that is the state m = 0.
        """
        m, rates = self._path[BOTH_M, -1], M_UNIT * self._heading[BOTH_M]
        low, high = np.argsort(m)
        margins = [(m[high] - m[low], rates[high] - rates[low])]
        if self._family.symmetric and m[low] > 0:
            margins.append((m[low], rates[low]))
        sizes, slopes = np.transpose(margins)
        return sizes, slopes

    def _advance(self) -> bool:
        """Aim along the tangent and return to the line. Returns whether any step succeeds."""
        here = self._path[:, -1]
        margins, rates = self._margins()
        if ((margins < LEAST_JUMP) & (rates < 0)).any():
            return False
        self._step = min(self._step, *(0.5 * margins / np.maximum(np.abs(rates), 1e-12)))
        while self._step > _SHORTEST_STEP:
            aim = here + self._step * self._heading * self._equations.units
            there, tangents, settled = self._family.projected(aim[:, None], rounds=5)
            cosine = tangents[:, 0] @ self._heading
            miss = self._equations.distance(there[:, 0], aim)
            if settled[0] and abs(cosine) > 0.95 and miss < min(self._step / 4, 2 * _ON_PATH):
                self._path = np.hstack([self._path, there])
                self._heading = tangents[:, 0] * np.sign(cosine)
                if miss < min(self._step / 16, _ON_PATH / 2):
                    self._step = min(2 * self._step, _LONGEST_STEP)
                return True
            self._step /= 2
        return False

    # The ends.

    def _closing_junction(self) -> Junction | None:
        """The junction just ahead, if the two states are about to merge, or one to reach m = 0."""
        family, here = self._family, self._path[:, -1]
        margins, rates = self._margins()
        from_zero = family.symmetric and here[BOTH_M].min() == 0
        if rates[0] < 0 and margins[0] < (_NEARLY_ZERO if from_zero else _NEARLY_CLOSED):
            solve = junctions.tricritical_point if from_zero else junctions.critical_point
            return self._if_within_reach(solve(family, here))
        if len(margins) > 1 and rates[1] < 0 and margins[1] < _NEARLY_ZERO:
            return self._if_within_reach(junctions.critical_end_point(family, here))
        return None

    def _junction_beyond_the_end(self) -> Junction | None:
        """The point at which the two states merge, once no further step succeeds.

        Near a fourth-order point the entropy is so flat that this happens while they still differ.
        """
        family, here = self._family, self._path[:, -1]
        if family.symmetric and here[BOTH_M].min() == 0:
            return self._if_within_reach(junctions.tricritical_point(family, here))
        solved = self._if_within_reach(junctions.critical_point(family, here))
        if solved or self._path.shape[1] < 2:
            return solved
        return junctions.extrapolated_critical_point(family, *self._path[:, -2:].T)

    def _if_within_reach(self, junction: Junction | None) -> Junction | None:
        if junction is None:
            return None
        end = junction.nearest_pair(self._path[:, -1])[:, None]
        gap = self._equations.distance(self._path[:, -_RECENT:], end).min()
        return junction if gap < _WITHIN_REACH else None

    def _holds(self) -> bool:
        """Whether no third state beats the new pairs. If one does, the path is cut after it."""
        new = self._path[:, self._checked + 1 :]
        if new.size:
            is_beaten, _ = self._family.rivals(new)
            if is_beaten.any():
                self._path = self._path[:, : self._checked + 2 + is_beaten.argmax()]
                return False
        self._checked = self._path.shape[1] - 1
        return True

    def _overtaken(self) -> Array:
        """End the path where a third state takes over, which is before its last pair."""
        junction = self._known_junction_passed() or self._new_junction_passed()
        if junction is None:
            self._path = self._path[:, :-1]
            return self._ended_at(None)
        # A rival that grows out of one of the pair is noticed late, so more may have to be cut.
        recent = self._path[:, -_RECENT:]
        end = junction.nearest_pair(self._path[:, -1])[:, None]
        _, (segment,) = nearest_segments(recent, end, self._equations.units)
        self._path = self._path[:, : self._path.shape[1] - recent.shape[1] + segment + 1]
        return self._ended_at(junction)

    def _known_junction_passed(self) -> Junction | None:
        """A junction of several lines that was found before, and lies on the last step."""
        for junction in self._network.junctions:
            if junction.kind in (junctions.TRIPLE, junctions.CRITICAL_END):
                end = junction.nearest_pair(self._path[:, -1])[:, None]
                (gap,), _ = nearest_segments(self._path[:, -2:], end, self._equations.units)
                if gap < _ON_PATH / 2 and self._equations.distance(end, self._path[:, :1])[0] > 0:
                    return junction
        return None

    def _new_junction_passed(self) -> Junction | None:
        """Solve for the junction within the last step, from the first pair there that is beaten."""
        family = self._family
        held, beaten = self._path[:, -2], self._path[:, -1]
        between, _, settled = family.projected(np.linspace(held, beaten, 9, axis=1), rounds=5)
        between = np.column_stack([between[:, settled], beaten])
        is_beaten, best = family.rivals(between)
        first = int(is_beaten.argmax())
        guess = between[:, first]
        if family.has_unstable_zero(guess):
            junction = self._if_within_reach(junctions.critical_end_point(family, guess))
            if junction:
                return junction
        triple = junctions.triple_point(family, guess, best.m[first], best.log_t[first])
        return self._if_within_reach(triple)

    def _ended_at(self, junction: Junction | None) -> Array:
        """The path, carried on to a junction. With none, its last pair is noted as unresolved."""
        last = self._path[:, -1]
        if junction is None:
            self._network.note(junctions.unresolved_point(last))
            return self._path
        return np.column_stack([self._path, self._network.note(junction).nearest_pair(last)])
