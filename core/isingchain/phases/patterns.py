"""The ground state of one model: the repeating patterns of least energy, found exactly.

The windows of spins are the edges of a graph, each leading from its first R − 1 spins to its last.
A repeating pattern is a cycle in that graph, and a ground state of the chain alone is a cycle of
the least mean energy. With a mean field, it is a ground state of the chain in the field 2 j_MF m.
So the candidates are the steps of the staircase m(h) at T = 0.

Energies are per spin, with a bond counted as −j s s'.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..exact import walsh
from ..exact.walsh import Array
from ..forward import markov, transfer
from ..progress import give_way
from .model import Model

UP, DOWN = "↑", "↓"
TIE = 1e-11  # as a share of the largest energy; patterns that differ by less are tied

_FLIP = str.maketrans(UP + DOWN, DOWN + UP)
_FORBIDDEN = -1e4  # the log-weight of a window that no ground state has
_NO_ENTROPY = 1e-6


class GroundState(NamedTuple):
    """What a chain does at T = 0.

    `patterns` holds one period of each tied pattern. If `entropy` (in nats per spin) is positive
    they are countless, and it holds only some. In a mixture, which takes a negative j_MF, the chain
    is partly in each of two patterns, and its m lies between theirs.
    """

    patterns: tuple[str, ...]
    entropy: float
    is_mixture: bool = False

    @property
    def name(self) -> str:
        """The patterns in words, such as "↑↑↓", "↑ or ↑↓" or "↑↓ + ↑↑↓".

        A pattern stands for its flipped image too, if that is tied with it.
        """
        if self.is_mixture:
            return " + ".join(self.patterns)
        if self.entropy:
            return "degenerate"
        kept: list[str] = []
        for pattern in self.patterns:
            if _canonical(pattern.translate(_FLIP)) not in kept:
                kept.append(pattern)
        return " or ".join(kept) if len(kept) <= 3 else f"{kept[0]} or {len(kept) - 1} others"


def ground_state(model: Model) -> GroundState:
    """Find the ground state of a model. Its temperature plays no part."""
    return ground_state_of(model.varied({"temperature": 1.0}).log_weights[0], model.j_mf)


def ground_state_of(table: Array, j_mf: float) -> GroundState:
    """Find the ground state of the chain whose windows have the energies −`table`."""
    steps = staircase(table, j_mf)
    if j_mf < 0:
        return _repelled(table, j_mf, steps)
    energies = {pattern: _energy(pattern, table, j_mf) for pattern in steps}
    highest_tied = min(energies.values()) + TIE * (np.abs(table).max() + j_mf)
    lowest = [pattern for pattern in steps if energies[pattern] <= highest_tied]
    patterns: set[str] = set()
    entropy = 0.0
    for field in {2 * j_mf * magnetisation(pattern) for pattern in lowest}:
        allowed = _ground_windows(table, field)
        patterns.update(_cycles(allowed))
        entropy = max(entropy, _entropy(allowed))
    return GroundState(_in_order(patterns), entropy)


def staircase(table: Array, j_mf: float) -> list[str]:
    """List a ground state of the chain alone for each step of m(h), by rising m.

    It covers every further field that this mean field can exert.
    """

    def between(low: str, high: str) -> list[str]:
        if magnetisation(high) <= magnetisation(low):
            return []
        field = _field_of_tie(table, low, high)
        middle = _one_ground_state(table, field)
        lead = mean_over(middle, table) - mean_over(low, table)
        lead += field * (magnetisation(middle) - magnetisation(low))
        is_between = magnetisation(low) < magnetisation(middle) < magnetisation(high)
        if not is_between or lead <= TIE * (np.abs(table).max() + abs(field)):
            return [high]
        return between(low, middle) + between(middle, high)

    if j_mf == 0:
        return [_one_ground_state(table, 0.0)]
    strongest = np.pi * abs(j_mf)  # beyond 2 j_MF, and no round value at which patterns would tie
    lowest = _one_ground_state(table, -strongest)
    return [lowest, *between(lowest, _one_ground_state(table, strongest))]


def magnetisation(pattern: str) -> float:
    """The mean spin of a repeating pattern."""
    return (pattern.count(UP) - pattern.count(DOWN)) / len(pattern)


def mean_over(pattern: str, table: Array) -> Array:
    """The mean of `table[..., window]` over the windows of a repeating pattern."""
    sites = np.arange(table.shape[-1].bit_length() - 1)
    is_down = np.array([spin == DOWN for spin in pattern])
    places = (np.arange(len(pattern))[:, None] + sites) % len(pattern)
    return table[..., is_down[places] @ (1 << sites)].mean(axis=-1)


def _repelled(table: Array, j_mf: float, steps: list[str]) -> GroundState:
    """The ground state for j_MF < 0, from the `steps` of the staircase.

    The line m = field / 2 j_MF falls and the staircase rises, so they meet once: on a step, or
    between two.
    """
    for below, above in pairwise(steps):
        field = _field_of_tie(table, below, above)
        m = field / (2 * j_mf)
        if magnetisation(below) + TIE < m < magnetisation(above) - TIE:
            entropy = _entropy(_ground_windows(table, field), m)
            return GroundState(_in_order({below, above}), entropy, is_mixture=True)
    best = min(steps, key=lambda pattern: _energy(pattern, table, j_mf))
    m = magnetisation(best)
    allowed = _ground_windows(table, 2 * j_mf * m)
    tied = {pattern for pattern in _cycles(allowed) if magnetisation(pattern) == m}
    return GroundState(_in_order({best, *tied}), _entropy(allowed, m))


def _energy(pattern: str, table: Array, j_mf: float) -> float:
    return float(-mean_over(pattern, table) - j_mf * magnetisation(pattern) ** 2)


def _field_of_tie(table: Array, low: str, high: str) -> float:
    """The further field in which two patterns of different m have one energy."""
    rise = magnetisation(high) - magnetisation(low)
    return float(mean_over(low, table) - mean_over(high, table)) / rise


def _last_spin(size: int) -> Array:
    return walsh.operator(size // 2, np.arange(size))


def _ground_windows(table: Array, field: float) -> np.ndarray:
    """Mark the windows that occur in some ground state of the chain alone, in a further field."""
    give_way()
    size = len(table)
    _, (shortfall,) = transfer.balance((table + field * _last_spin(size))[None], 1)
    is_level = shortfall >= -size * TIE * (np.abs(table).max() + abs(field))
    # A level window may only lead from one ground state into another. It must lie on a cycle.
    reaches = markov.dense_matrix(is_level, 1) | np.eye(size // 2, dtype=bool)
    for _ in range(size.bit_length()):
        reaches = reaches.astype(float) @ reaches > 0
    prefix, suffix = markov.ends(size, 1)
    return is_level & reaches[suffix, prefix]


def _one_ground_state(table: Array, field: float) -> str:
    allowed = _ground_windows(table, field)
    return _cycle_from(int(np.argmax(allowed)), allowed)


def _cycles(allowed: np.ndarray) -> set[str]:
    """The repeating patterns made of the `allowed` windows: all, unless they are countless."""
    return {_cycle_from(window, allowed) for window in np.flatnonzero(allowed).tolist()}


def _cycle_from(window: int, allowed: np.ndarray) -> str:
    """Follow the `allowed` windows from this one until one recurs, and spell that cycle."""
    last_spin_down = len(allowed) // 2  # bit i of a window is set if spin i is down
    visited = []
    while window not in visited:
        visited.append(window)
        then_up = window >> 1
        window = then_up if allowed[then_up] else then_up + last_spin_down
    cycle = visited[visited.index(window) :]
    return _canonical("".join(DOWN if member & 1 else UP for member in cycle))


def _canonical(pattern: str) -> str:
    """Rotate a pattern so that it starts with its longest run of up spins."""
    return min(pattern[start:] + pattern[:start] for start in range(len(pattern)))


def _in_order(patterns: set[str]) -> tuple[str, ...]:
    """Sort patterns: the shortest first, and of those the one with the largest m."""
    return tuple(sorted(patterns, key=lambda each: (len(each), -magnetisation(each), each)))


def _entropy(allowed: np.ndarray, m: float | None = None) -> float:
    """The entropy per spin of all sequences of the `allowed` windows, or of those with this m."""
    if allowed.reshape(2, -1).sum(axis=0).max() == 1:  # no spin is ever free to choose
        return 0.0
    table = np.where(allowed, 0.0, _FORBIDDEN)
    if m is None:
        return float(transfer.solve_batch(table[None])[0][0])
    # s(m) is the least ln λ(x) − x m, which is convex in x: narrow in on it.
    middle, reach = 0.0, 128.0
    while reach > 1e-5:
        fields = middle + reach * np.linspace(-1, 1, 9)
        log_z, _ = transfer.solve_batch(table + fields[:, None] * _last_spin(len(table)))
        bounds = log_z - fields * m
        middle, reach = fields[np.argmin(bounds)], reach / 4
    return float(bounds.min()) if bounds.min() > _NO_ENTROPY else 0.0
