"""Exact samples: the first window from its distribution, then cell after cell."""

from __future__ import annotations  # so that numpy.random loads only when it is used

import math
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
_WIDEST_WORD = 12  # spins
_LARGEST_TABLE = 1 << 16  # prefixes × words

Seed: TypeAlias = "int | np.random.Generator | None"
# Several cells are drawn at once, as a *word* of `width` spins. An *entry* is a prefix followed by
# a word, as the bits of one int; so `entry >> width` is the prefix of the next word. A walk takes
# the last entry and a count, and draws so many more.
Walk = Callable[[int, int], list[int]]


def generator(seed: Seed) -> np.random.Generator:
    """Make NumPy's generator from a user's seed."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise IsingError(f"The seed is {seed!r}; give a whole number from 0 up.") from None


def sample(
    probabilities: Array, transitions: Array, period: int, length: int, seed: Seed
) -> np.ndarray:
    """Draw `length` spins of the Markov chain. With one seed, a longer sample extends a shorter."""
    length = whole_number(length, "The number of spins", 0, MAX_LENGTH)
    random = generator(seed)
    window = window_of(transitions)
    memory = window - period
    spins = np.empty(max(length, window) + 32, dtype=np.int64)
    first = int(random.choice(len(probabilities), p=probabilities / probabilities.sum()))
    spins[:window] = 1 - 2 * (first >> np.arange(window) & 1)

    cumulative, width = _word_table(transitions, period)
    if len(cumulative) <= _MOST_STACKS:
        walk = _walk_stacks(cumulative, width, random)
    else:
        walk = _walk_searching(cumulative, width, random)
    next_prefix = first >> period
    entry, done = next_prefix << width, window
    while done < length:
        count = min(_CHUNK, math.ceil((length - done) / width))
        entries = walk(entry, count)
        words = np.array(entries, dtype="<u4") >> memory
        spins[done : done + count * width] = _spins_of(words, width)
        entry, done = entries[-1], done + count * width
    return spins[:length]


def _spins_of(words: np.ndarray, width: int) -> np.ndarray:
    """Unpack words of four bytes into one row of spins."""
    octets = words.view(np.uint8).reshape(len(words), 4)
    is_down = np.unpackbits(octets, axis=1, count=width, bitorder="little").view(np.int8)
    return 1 - 2 * is_down.ravel()


def _word_table(transitions: Array, period: int) -> tuple[Array, int]:
    """Return the cumulative probabilities [prefix, word] of the words, and their width.

    Drawing a dozen spins at a step is what makes a loop in Python fast enough.
    """
    states = len(transitions) >> period
    step = transitions.reshape(-1, states, 1)  # [next cell, prefix, earlier spins]
    table, width = transitions, period
    while len(table) << period <= _LARGEST_TABLE and width + period <= _WIDEST_WORD:
        table, width = (step * table.reshape(states, -1)).ravel(), width + period
    cumulative = table.reshape(-1, states).T.cumsum(axis=1)
    return np.ascontiguousarray(cumulative / cumulative[:, -1:]), width


def _walk_stacks(cumulative: Array, width: int, random: np.random.Generator) -> Walk:
    """Make a walk in which each prefix draws its words in bulk, as they are independent."""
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

    def walk(entry: int, count: int) -> list[int]:
        entries = []
        for _ in range(count):
            entry = next(stacks[entry >> width])
            entries.append(entry)
        return entries

    return walk


def _walk_searching(cumulative: Array, width: int, random: np.random.Generator) -> Walk:
    """Make a walk that searches the table for each word, for when there are many prefixes."""
    memory, words = len(cumulative).bit_length() - 1, 1 << width
    bounds = cumulative.ravel().data

    def walk(entry: int, count: int) -> list[int]:
        entries = []
        for uniform in random.random(count).tolist():
            prefix = entry >> width
            row = prefix * words
            word = bisect(bounds, uniform, row, row + words - 1) - row
            entry = word << memory | prefix
            entries.append(entry)
        return entries

    return walk
