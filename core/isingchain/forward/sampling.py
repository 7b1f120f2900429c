"""Exact samples: the first window from its distribution, then cell after cell."""

from __future__ import annotations  # so that numpy.random loads only when it is used

from bisect import bisect
from collections.abc import Callable, Iterator
from itertools import chain
from typing import TypeAlias

import numpy as np

from ..errors import IsingError, whole_number
from ..exact.subsets import window_of
from ..exact.walsh import Array

MAX_LENGTH = 10**8
_CHUNK = 1 << 15  # words drawn at a time
_MOST_STACKS = 64

Seed: TypeAlias = "int | np.random.Generator | None"
Walk = Callable[[int, int], list[int]]  # from an entry, so many more


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise IsingError(f"The seed is {seed!r}; give a whole number from 0 up.") from None


def sample(
    probabilities: Array, transitions: Array, period: int, length: int, seed: Seed
) -> np.ndarray:
    """`length` spins of the Markov chain. With one seed, a longer sample extends a shorter one."""
    length = whole_number(length, "The number of spins", 0, MAX_LENGTH)
    random = generator(seed)
    window = window_of(transitions)
    memory = window - period
    spins = np.empty(max(length, window) + 32, dtype=np.int64)
    first = int(random.choice(len(probabilities), p=probabilities / probabilities.sum()))
    spins[:window] = 1 - 2 * (first >> np.arange(window) & 1)

    # An entry is a prefix with a word of `width` new spins; its last spins are the next prefix.
    cumulative, width = _word_table(transitions, period)
    stacked = len(cumulative) <= _MOST_STACKS
    walk = (_walk_stacks if stacked else _walk_searching)(cumulative, width, random)
    entry, done = first >> period << width, window
    while done < length:
        count = min(_CHUNK, -((done - length) // width))
        entries = walk(entry, count)
        octets = (np.array(entries, dtype="<u4") >> memory).view(np.uint8).reshape(count, 4)
        downs = np.unpackbits(octets, axis=1, count=width, bitorder="little").view(np.int8)
        spins[done : done + count * width] = 1 - 2 * downs.ravel()
        entry, done = entries[-1], done + count * width
    return spins[:length]


def _word_table(transitions: Array, period: int) -> tuple[Array, int]:
    """Cumulative probabilities [prefix, word] of words of several cells, and their width.

    Drawing a dozen spins at a step is what makes a loop in Python fast enough.
    """
    states = len(transitions) >> period
    step = transitions.reshape(-1, states, 1)  # [next cell, prefix, earlier spins]
    table, width = transitions, period
    while len(table) << period <= 1 << 16 and width + period <= 12:
        table, width = (step * table.reshape(states, -1)).ravel(), width + period
    cumulative = table.reshape(-1, states).T.cumsum(axis=1)
    return np.ascontiguousarray(cumulative / cumulative[:, -1:]), width


def _walk_stacks(cumulative: Array, width: int, random: np.random.Generator) -> Walk:
    """Words after the same prefix are independent, so each prefix draws its own in bulk."""
    memory = len(cumulative).bit_length() - 1

    def batches(prefix: int) -> Iterator[list[int]]:
        size = 16
        while True:
            # Sorted keys are found several times faster; shuffled, they are independent again.
            words = cumulative[prefix].searchsorted(np.sort(random.random(size)), side="right")
            random.shuffle(words)
            yield (words << memory | prefix).tolist()
            size = min(2 * size, 4096)

    stacks = [chain.from_iterable(batches(prefix)) for prefix in range(len(cumulative))]
    return lambda entry, count: [entry := next(stacks[entry >> width]) for _ in range(count)]


def _walk_searching(cumulative: Array, width: int, random: np.random.Generator) -> Walk:
    """With too many prefixes to keep a stack for each, one search a word."""
    memory, words = len(cumulative).bit_length() - 1, 1 << width
    bounds = cumulative.ravel().data

    def step(prefix: int, uniform: float) -> int:
        row = prefix << width
        return (bisect(bounds, uniform, row, row + words - 1) - row) << memory | prefix

    return lambda entry, count: [
        entry := step(entry >> width, u) for u in random.random(count).tolist()
    ]
