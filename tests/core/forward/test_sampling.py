import numpy as np
import pytest
from scipy import stats

import isingchain as ic
from oracles import random_couplings


@pytest.mark.parametrize(("window", "period"), [(1, 1), (4, 1), (3, 2), (3, 3), (5, 3)])
def test_samples_have_the_exact_pattern_frequencies(window, period):
    state = ic.Chain(random_couplings(5, window, period, 0.25), period).solve()
    spins = state.sample(1_260_000, seed=1)
    far_apart = spins.reshape(-1, 42)[:, :6]  # so that the draws are independent
    counts = np.bincount((far_apart < 0) @ (1 << np.arange(6)), minlength=64)
    assert stats.chisquare(counts, state.probabilities(6).array * counts.sum()).pvalue > 1e-3


def test_a_range_longer_than_a_word():
    spins = ic.Chain({(1, 18): 0.5}).solve().sample(50_000, seed=2)
    assert np.mean(spins[:-17] * spins[17:]) == pytest.approx(np.tanh(0.5), abs=0.015)


def test_the_first_spins_are_in_equilibrium_too():
    state = ic.Chain({(1,): 0.05, (1, 2): 1.2}).solve()
    first = [state.sample(1, seed)[0] for seed in range(400)]
    assert np.mean(first) == pytest.approx(state.correlations(1)["1"], abs=0.15)


def test_a_cold_sample_is_one_contiguous_chain():
    spins = ic.Chain({(1, 2): 2, (1, 3): -25}).solve().sample(1_000_000, seed=3)
    assert spins[:-2] @ spins[2:] == 2 - len(spins)


def test_seeds_and_limits():
    state = ic.Chain({(1, 2): 0.3}).solve()
    assert np.array_equal(state.sample(100, seed=4), state.sample(5000, seed=4)[:100])
    assert not np.array_equal(state.sample(100, seed=4), state.sample(100, seed=5))
    for length, seed in [(-1, 0), (10**12, 0), (2.5, 0), (5, -1)]:
        with pytest.raises(ic.IsingError):
            state.sample(length, seed)
