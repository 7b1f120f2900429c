"""Exact samples: the first window from its distribution, then cell after cell."""

from bisect import bisect

import numpy as np

from .errors import IsingError, whole_number
from .subsets import window_of
from .walsh import Array

MAX_LENGTH = 10**8
_CHUNK = 1 << 15  # words drawn at a time


def sample(
    probabilities: Array,
    transitions: Array,
    period: int,
    length: int,
    seed: int | np.random.Generator | None,
) -> np.ndarray:
    """`length` spins of the Markov chain. With one seed, a longer sample extends a shorter one."""
    length = whole_number(length, "The number of spins", 0, MAX_LENGTH)
    try:
        random = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise IsingError(f"The seed is {seed!r}; give a whole number from 0 up.") from None
    window = window_of(transitions)
    memory = window - period
    cumulative, width = _word_table(transitions, period)
    spins = np.empty(max(length, window) + width, dtype=np.int64)

    first = int(random.choice(len(probabilities), p=probabilities / probabilities.sum()))
    spins[:window] = 1 - 2 * (first >> np.arange(window) & 1)

    # An entry of the table is (prefix << width) + word; its last spins are the next prefix.
    entries = np.arange(len(cumulative))
    following = (entries >> width | (entries & ((1 << width) - 1)) << memory) >> width << width
    bounds, next_row = memoryview(cumulative.data), memoryview(following.data)
    row, last, done = first >> period << width, (1 << width) - 1, window
    while done < length:
        count = min(_CHUNK, -((done - length) // width))
        drawn = []
        for uniform in random.random(count).tolist():
            entry = bisect(bounds, uniform, row, row + last)
            row = next_row[entry]
            drawn.append(entry)
        octets = np.array(drawn, dtype="<u4").view(np.uint8).reshape(count, 4)
        downs = np.unpackbits(octets, axis=1, count=width, bitorder="little").view(np.int8)
        spins[done : done + count * width] = 1 - 2 * downs.ravel()
        done += count * width
    return spins[:length]


def _word_table(transitions: Array, period: int) -> tuple[Array, int]:
    """Cumulative probabilities [prefix, word], flat, of words of several cells, and their width.

    Drawing a dozen spins at a step is what makes a loop in Python fast enough.
    """
    states = len(transitions) >> period
    step = transitions.reshape(-1, states, 1)  # [next cell, prefix, earlier spins]
    table, width = transitions, period
    while len(table) << period <= 1 << 17 and width + period <= 15:
        table, width = (step * table.reshape(states, -1)).ravel(), width + period
    cumulative = table.reshape(-1, states).T.cumsum(axis=1)
    return (cumulative / cumulative[:, -1:]).ravel(), width
