"""BIC, entropies, diagnostics and the Potts and finite fits, against independent answers."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from isingchain.forward.chain import Chain
from isingchain.inference import diagnostics, potts, selection
from isingchain.inference.counting import GAP, count_windows, join
from isingchain.inference.fitting import fit_counts
from isingchain.inference.snapshots.rows import Snapshots
from isingchain.inference.snapshots.sitewise import fit_sites
from isingchain.inference.snapshots.sweeps import Scatter

CIRCULATING = np.array([[0.5, 0.35, 0.15], [0.15, 0.5, 0.35], [0.35, 0.15, 0.5]])
SYMMETRIC = np.array([[5.0, 2, 1], [2, 3, 2], [1, 2, 6]])
BALANCED = SYMMETRIC / SYMMETRIC.sum(axis=1, keepdims=True)


def stationary(matrix):
    return np.linalg.matrix_power(matrix, 500)[0]


def walks(matrix, number, length, seed):
    """[walk, step] of a first-order Markov chain, started from its stationary distribution."""
    draws = np.random.default_rng(seed).random((length, number, 1))
    steps = [(draws[0] > stationary(matrix).cumsum()[:-1]).sum(axis=1)]
    for draw in draws[1:]:
        steps.append((draw > matrix.cumsum(axis=1)[steps[-1], :-1]).sum(axis=1))
    return np.array(steps, np.uint8).T.copy()


def spin_codes(couplings, length, seed):
    return (Chain(couplings).solve().sample(length, seed) < 0).astype(np.uint8)


def pair_table(energy):
    """The exact p(a, b) of the chain with weight exp Σ energy[a, b], indexed as counts are."""
    transfer = np.exp(energy)
    power = np.linalg.matrix_power(transfer / transfer.sum() * len(energy), 200)
    pairs = power[0][:, None] * transfer * power[:, 0]
    return (pairs / pairs.sum()).T.ravel()


def test_scores_match_a_direct_sum():
    text = "0010110111000101101001110100"
    counts = count_windows(np.array(list(text), np.uint8), 3)
    for score in selection.compare_windows(counts, 2):
        words = [text[end - score.window : end] for end in range(3, len(text) + 1)]
        prefixes = [word[:-1] for word in words]
        direct = sum(math.log(words.count(word) / prefixes.count(word[:-1])) for word in words)
        assert score.log_likelihood == pytest.approx(direct)
        assert score.bic == pytest.approx(2 ** (score.window - 1) * math.log(26) - 2 * direct)


@pytest.mark.parametrize(
    ("couplings", "window"),
    [({(1,): 0.3}, 1), ({(1, 2): 0.4}, 2), ({(1, 2): 0.3, (1, 2, 4): 0.15}, 4)],
)
def test_bic_finds_the_range(couplings, window):
    scores = selection.compare_windows(count_windows(spin_codes(couplings, 20_000, 1), 8), 2)
    assert min(scores, key=lambda score: score.bic).window == window


def test_absent_prefixes_have_no_parameters():
    no_two_downs = np.array([[0.5, 0.5], [1, 0]])
    counts = count_windows(walks(no_two_downs, 1, 2000, 0)[0], 6)
    assert [s.parameters for s in selection.compare_windows(counts, 2)] == [1, 2, 3, 5, 8, 13]


def test_a_window_in_which_nothing_repeats_does_not_win():
    codes = np.random.default_rng(0).integers(0, 4, 60, dtype=np.uint8)
    scores = selection.compare_windows(count_windows(codes, 8, 4), 4)
    assert scores[-1].log_likelihood == 0
    assert min(scores, key=lambda score: score.bic).window == 1


def test_nothing_is_invented_after_an_unseen_prefix():
    probabilities, errors = selection.transitions(np.array([6, 0, 2, 0]), 2)
    np.testing.assert_allclose(probabilities, [[0.75, 0.25], [np.nan, np.nan]])
    assert errors[0, 0] == pytest.approx(math.sqrt(0.75 * 0.25 / 8))


def test_entropies_match_the_growth_of_block_entropy():
    state = Chain({(1,): 0.2, (1, 2): 0.5, (1, 3): -0.3}).solve()
    rate, excess = selection.entropies(state.probabilities(3).array, 2)
    assert rate == pytest.approx(state.entropy)
    assert excess == pytest.approx(stats.entropy(state.probabilities(9).array) - 9 * state.entropy)


@pytest.mark.parametrize(
    ("symbols", "window", "freedom"), [(2, 2, 0), (2, 3, 0), (2, 4, 1), (3, 2, 1), (4, 2, 3)]
)
def test_reversibility_has_one_degree_of_freedom_for_each_cycle(symbols, window, freedom):
    assert diagnostics.reversibility(np.ones(symbols**window), symbols).freedom == freedom


def test_absent_transitions_remove_cycles():
    ladder_of_three = np.array([9, 5, 0, 5, 9, 4, 0, 4, 9])
    test = diagnostics.reversibility(ladder_of_three, 3)
    assert test.freedom == 0
    assert math.isnan(test.p)


def assert_uniform(p_values):
    assert stats.kstest(p_values, "uniform").pvalue > 0.005


def test_reversible_chains_give_uniform_p_values():
    for window in (2, 3):
        tables = [count_windows(walk, window, 3) for walk in walks(BALANCED, 300, 3000, 1)]
        assert_uniform([diagnostics.reversibility(table, 3).p for table in tables])
    spins = spin_codes({(1,): 0.2, (1, 2): 0.4, (1, 3): -0.2}, 600_000, 2).reshape(300, -1)
    assert_uniform([diagnostics.reversibility(count_windows(row, 4), 2).p for row in spins])


def test_many_short_sequences_raise_no_false_arrow_of_time():
    samples = walks(BALANCED, 300 * 400, 2, 3).reshape(300, 400, 2)
    tests = [diagnostics.reversibility(count_windows(join(s), 2, 3), 3, 400) for s in samples]
    assert np.mean([test.p < 0.05 for test in tests]) < 0.07


def test_an_arrow_of_time_is_found():
    table = count_windows(walks(CIRCULATING, 1, 1000, 0)[0], 2, 3)
    assert diagnostics.reversibility(table, 3).p < 1e-6
    spins = spin_codes({(1, 2, 4): 0.2}, 5000, 0)
    assert diagnostics.reversibility(count_windows(spins, 4), 2).p < 1e-6


def test_homogeneity_sums_contingency_tests_and_skips_what_is_absent():
    after_up, after_down = np.array([[30, 10], [22, 25]]), np.array([[17, 0], [31, 0]])
    test = diagnostics.homogeneity(np.stack([after_up, after_down], axis=2).reshape(2, 4), 2)
    expected = stats.chi2_contingency(after_up, correction=False)
    assert (test.statistic, test.freedom, test.p) == pytest.approx(
        tuple(expected[i] for i in (0, 2, 1))
    )


def test_equal_halves_and_equal_sites_give_uniform_p_values():
    pairs = walks(CIRCULATING, 600, 500, 4).reshape(300, 2, -1)
    halves = [np.array([count_windows(half, 2, 3) for half in pair]) for pair in pairs]
    assert_uniform([diagnostics.homogeneity(table, 3).p for table in halves])
    samples = walks(CIRCULATING, 200 * 300, 6, 5).reshape(200, 300, 6)
    assert_uniform(
        [diagnostics.homogeneity(Snapshots(s, 3).counts_by_site(2), 3).p for s in samples]
    )


def test_predicted_correlation_is_that_of_the_solved_chain():
    state = Chain({(1,): 0.2, (1, 2): 0.5, (1, 2, 4): -0.3}).solve()
    connected = state.pair_correlation(12)[1:] - state.correlations(1)[(1,)] ** 2
    predicted = diagnostics.predicted_correlation(state.probabilities(4).array, 2, 12)
    np.testing.assert_allclose(predicted, connected, atol=1e-12)
    pairs = (CIRCULATING / 3).T.ravel()
    agreement = [np.trace(np.linalg.matrix_power(CIRCULATING, r)) / 3 for r in range(1, 6)]
    np.testing.assert_allclose(
        diagnostics.predicted_correlation(pairs, 3, 5), 1.5 * (np.array(agreement) - 1 / 3)
    )


def test_observed_correlation_crosses_no_gap():
    codes = np.tile(np.array([0, 0, GAP, 1, 1, GAP], np.uint8), 100)
    observed, _ = diagnostics.observed_correlation(codes, 2, 3)
    np.testing.assert_allclose(observed, [1, np.nan, np.nan])


def test_errors_of_the_observed_correlation_match_its_scatter():
    samples = spin_codes({(1,): 0.3, (1, 2): 0.6}, 150 * 4000, 6).reshape(150, -1)
    observed, errors = np.swapaxes(
        [diagnostics.observed_correlation(s, 2, 3) for s in samples], 0, 1
    )
    np.testing.assert_allclose(errors.mean(axis=0), observed.std(axis=0), rtol=0.2)


def potts_couplings(counts, gauge):
    symbols = len(gauge.constant)
    window = selection.window_length(counts, symbols)
    return potts.couplings(window, gauge, lambda c: potts.linear_estimate(c, counts, symbols))


def test_potts_couplings_of_a_known_chain():
    generator = np.random.default_rng(7)
    centre = np.eye(4) - 1 / 4
    field, bond = centre @ generator.normal(size=4), centre @ generator.normal(size=(4, 4)) @ centre
    found = potts_couplings(pair_table(field[:, None] + bond), potts.zero_sum(4))
    np.testing.assert_allclose(found[(1,)][0], field, atol=1e-9)
    np.testing.assert_allclose(found[(1, 2)][0], bond, atol=1e-9)


def test_blume_emery_griffiths_couplings_of_a_known_chain():
    s, t = np.array([[1], [0], [-1]]), np.array([1, 0, -1])
    energy = 0.1 * s - 0.7 * s**2 + 0.5 * s * t + 0.2 * s * t**2 + 0.3 * s**2 * t**2
    found = potts_couplings(pair_table(energy), potts.BLUME_EMERY_GRIFFITHS)
    np.testing.assert_allclose(found[(1,)][0], [0.1, -0.7], atol=1e-9)
    np.testing.assert_allclose(found[(1, 2)][0], [[0.5, 0.2], [0, 0.3]], atol=1e-9)


@pytest.mark.parametrize("counts", [np.arange(3, 19), np.array([54, 35, 104, 0, 35, 69, 0, 0])])
def test_two_state_potts_couplings_are_the_ising_ones(counts):
    ising = fit_counts(counts)
    for subset, (values, errors) in potts_couplings(counts, potts.zero_sum(2)).items():
        expected = ising.couplings[subset], ising.errors[subset]
        np.testing.assert_allclose((values.flat[0], errors.flat[0]), expected, atol=1e-12)


def test_potts_errors_match_the_scatter():
    tables = [count_windows(walk, 2, 3) for walk in walks(CIRCULATING, 400, 2000, 8)]
    for gauge in (potts.zero_sum(3), potts.BLUME_EMERY_GRIFFITHS):
        fits = [potts_couplings(table, gauge) for table in tables]
        for subset in fits[0]:
            values, errors = np.swapaxes([fit[subset] for fit in fits], 0, 1)
            np.testing.assert_allclose(errors.mean(axis=0), values.std(axis=0), rtol=0.12)


def test_the_finite_fit_recovers_each_site_of_an_enumerated_chain():
    truth = {(1,): 0.3, (4,): -0.2, (1, 2): 0.5, (2, 3): -0.4, (3, 5): 0.25, (2, 3, 4): 0.15}
    states = np.array(list(itertools.product([1, -1], repeat=5)))
    weights = np.exp(sum(j * states[:, np.subtract(s, 1)].prod(axis=1) for s, j in truth.items()))
    draws = np.random.default_rng(9).choice(32, (120, 3000), p=weights / weights.sum())
    fits = [fit_sites(Scatter(Snapshots((states[draw] < 0).astype(np.uint8))), 3) for draw in draws]
    assert len(fits[0]) == 5 + 4 + 3 + 3
    for subset in fits[0]:
        values, errors = np.transpose([fit[subset] for fit in fits])
        assert values.mean() == pytest.approx(truth.get(subset, 0), abs=0.01)
        assert errors.mean() == pytest.approx(values.std(), rel=0.25)


def test_a_site_that_never_flips_has_no_finite_field():
    snapshots = np.array([[0, 0], [0, 1], [0, 1], [0, GAP]], np.uint8)
    found = fit_sites(Scatter(Snapshots(snapshots)), 1)
    assert found[(1,)] == (np.inf, np.inf)
    assert found[(2,)][0] == pytest.approx(math.atanh(-1 / 3))


def test_a_cautious_test_keeps_its_level_with_few_draws_of_unequal_noise():
    draws = np.random.default_rng(0).normal(size=(10_000, 6, 8)) * [1, 0.4, 0, 0, 0, 0, 0, 0]
    tests = (
        diagnostics.ChiSquare.calibrated(each[0], each[1:], 2, cautious=True) for each in draws
    )
    assert 0.005 < np.mean([test.p < 0.01 for test in tests]) < 0.015
