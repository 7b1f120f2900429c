from collections import Counter

import numpy as np
import pytest

from isingchain.errors import IsingError
from isingchain.inference.counting import GAP, count_windows, join


def count_slowly(codes, window, symbols, period):
    codes = codes.tolist()
    seen = Counter(tuple(codes[i : i + window]) for i in range(0, len(codes) - window + 1, period))
    counts = np.zeros(symbols**window, dtype=int)
    for pattern, count in seen.items():
        if GAP not in pattern:
            counts[sum(code * symbols**i for i, code in enumerate(pattern))] = count
    return counts


@pytest.mark.parametrize("seed", range(60))
def test_counts_match_a_plain_loop(seed):
    rng = np.random.default_rng(seed)
    symbols = int(rng.choice([1, 2, 2, 2, 3, 4]))
    window, period = int(rng.integers(1, 10)), int(rng.integers(1, 5))
    codes = rng.integers(symbols, size=rng.choice([0, 3, 50, 9001]), dtype=np.uint8)
    if seed % 3 == 0:
        codes[rng.random(len(codes)) < 0.05] = GAP
    expected = count_slowly(codes, window, symbols, period)
    assert np.array_equal(count_windows(codes, window, symbols, period), expected)


@pytest.mark.parametrize(("window", "period"), [(1, 1), (9, 1), (4, 2), (5, 3), (16, 1)])
def test_no_window_is_lost_between_chunks(window, period):
    codes = np.random.default_rng(1).integers(2, size=2**18 + 5003, dtype=np.uint8)
    codes[-100] = GAP
    fractions = []
    counts = count_windows(codes, window, period=period, progress=fractions.append)
    assert np.array_equal(counts, count_slowly(codes, window, 2, period))
    assert len(fractions) == 2
    assert fractions[-1] == 1


def test_joined_sequences_each_start_on_a_cell():
    rows = np.array([[0, 1, 1], [1, 0, 0]], dtype=np.uint8)
    for sequences in (rows, list(rows)):
        assert count_windows(join(sequences, 2), 2, period=2).tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"window": 25}, "shorter window"),
        ({"window": 10**7}, "shorter window"),
        ({"window": 6, "symbols": 20}, "shorter window"),
        ({"window": 0}, "at least 1"),
        ({"window": 2.5}, "whole number"),
        ({"window": 2, "period": 0}, "period"),
        ({"window": 2, "symbols": 2}, "Code 2"),
    ],
)
def test_bad_requests_are_refused(arguments, cause):
    with pytest.raises(IsingError, match=cause):
        count_windows(np.array([0, 1, 2, GAP], dtype=np.uint8), **arguments)
