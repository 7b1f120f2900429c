import numpy as np
import pytest

from isingchain.errors import IsingError
from isingchain.exact import subsets
from isingchain.forward.chain import Chain
from isingchain.inference.fitting import fit, fit_counts, measured_correlations
from isingchain.inference.significance import significant

CHAINS = {
    1: Chain({(1,): 0.1, (1, 2): 0.5, (1, 3): 0.25}),
    2: Chain({(1,): 0.2, (1, 2): 0.4, (2, 3): -0.3, (2, 4): 0.2, (1, 2, 3, 4): 0.1}, period=2),
}
GEYSER = {"-+-": 69, "-++": 35, "+-+": 104, "++-": 35, "+++": 54}


def scores(result, chain, keys):
    return [(result.couplings[k] - chain.couplings.get(k, 0)) / result.errors[k] for k in keys]


@pytest.mark.parametrize("period", [1, 2])
def test_intervals_cover_the_truth_95_times_in_100(period):
    chain = CHAINS[period]
    keys = list(subsets.classes(4, period))
    samples = chain.solve().sample(1000 * 6000, seed=period).reshape(1000, -1)
    covered = np.abs([scores(fit(spins, 4, period), chain, keys) for spins in samples]) < 1.96
    assert np.all(np.abs(covered.mean(axis=0) - 0.95) <= 0.02)


def test_intervals_of_a_restricted_fit_cover_the_truth():
    chain = CHAINS[1]
    samples = chain.solve().sample(150 * 4000, seed=5).reshape(150, -1)
    keys = [(1,), (1, 2)]
    results = [fit(spins, 4, only=keys, known={"1,3": 0.25}) for spins in samples]
    assert np.std([scores(result, chain, keys) for result in results]) == pytest.approx(1, abs=0.12)
    assert (results[0].couplings[1, 3], results[0].errors[1, 3]) == (0.25, 0)
    assert results[0].couplings[1, 2, 4] == 0


@pytest.mark.parametrize(("window", "period"), [(1, 1), (2, 2), (5, 1), (5, 2), (4, 2), (7, 3)])
def test_errors_equal_those_of_numerical_propagation(window, period):
    counts = np.random.default_rng(window).integers(50, 900, 1 << window).astype(float)
    # Each count is Poisson: moving it by its standard deviation gives its share of the error.
    slopes = [
        (fit_counts(counts + step, period).couplings.array
         - fit_counts(counts - step, period).couplings.array) / 2e-4
        for step in np.diag(1e-4 * np.sqrt(counts))
    ]  # fmt: skip
    expected = np.linalg.norm(slopes, axis=0)
    assert fit_counts(counts, period).errors.array == pytest.approx(expected, abs=1e-8)


def test_nearest_neighbours_are_the_log_odds_ratio():
    result = fit({"--": 633, "-+": 204, "+-": 204, "++": 419}, 2)
    assert result.couplings[1, 2] == pytest.approx(np.log(633 * 419 / 204**2) / 4)
    assert result.errors[1, 2] == pytest.approx(np.sqrt(1 / 633 + 2 / 204 + 1 / 419) / 4)
    assert result.couplings[1,] == pytest.approx(-0.059, abs=5e-4)
    assert result.warnings == ()


def test_no_window_crosses_an_end_or_a_missing_value():
    first, second = [1, 1, -1, -1, 1, 1, 1], [-1, -1, 1, -1, 1, 1, 1]
    expected = fit({"++": 5, "+-": 2, "--": 2, "-+": 3}, 2).couplings
    for data in (
        [first, second],
        np.array([first, second]),
        np.array([first, second], dtype=np.int8).T.copy().T,
        [*first, np.nan, *second],
        [*first, None, *second],
        np.ma.masked_equal([*first, 0, *second], 0),
        [first, [1], [], second],
    ):
        assert fit(data, 2).couplings == expected


def test_a_longer_table_is_shortened_to_the_window():
    assert dict(fit(GEYSER, 1).couplings) == pytest.approx({(1,): np.log(193 / 104) / 2})


def test_a_pattern_that_never_occurs_is_named_and_makes_couplings_diverge():
    result = fit(GEYSER, 2)
    assert (result.couplings[1,], result.couplings[1, 2]) == (np.inf, -np.inf)
    assert result.errors[1, 2] == np.inf
    assert "never occur: --." in result.warnings[0]


def test_smoothing_is_reported():
    result = fit(GEYSER, 2, smoothing=0.5)
    assert result.couplings[1, 2] == pytest.approx(np.log(0.5 * 89.5 / 104.5**2) / 4)
    assert "Smoothing added 0.5" in result.warnings[0]
    assert "reflect the smoothing" in result.warnings[1]


def test_a_constant_sequence_has_no_finite_coupling():
    assert not np.isfinite(list(fit(np.ones(100), 3).couplings.values())).any()


def test_measured_correlations_average_over_translates():
    counts = np.array([3, 1, 2, 4])  # ++, -+, +-, --
    assert dict(measured_correlations(counts)) == pytest.approx({(1,): -0.1, (1, 2): 0.4})


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ([0, 1, 1, 0], {}, r"2 \* data - 1"),
        (np.array([1, 255, 1], dtype=np.uint8), {}, "255"),
        ([True, False, True], {}, "true and false"),
        ([1, -1, 0.5], {}, "0.5"),
        ([1, -1, np.inf], {}, "inf"),
        ("+-+-", {}, "not spins"),
        (["+", "-"], {}, "not spins"),
        (np.ones((2, 2, 2)), {}, "not spins"),
        ([1, [1, -1]], {}, "not spins"),
        (None, {}, "not spins"),
        ([1], {}, "no complete window"),
        ([], {}, "no complete window"),
        ({}, {}, "no complete window"),
        (np.ones((9, 1)), {}, "each row"),
        ({"01": 3}, {}, "not a pattern"),
        ({"++": 3, "+++": 1}, {}, "2 spins"),
        ({"+": 3}, {}, "window up to 1"),
        ({"++": 0.25}, {}, "whole number"),
        ({"++": -1}, {}, "whole number"),
        (GEYSER, {"smoothing": -1}, "smoothing"),
        (GEYSER, {"only": [(1, 3)]}, "window of 3"),
        (GEYSER, {"only": "1,2"}, "list of subsets"),
        (GEYSER, {"period": 3}, "at least 3"),
    ],
)
def test_bad_input_is_refused(data, options, cause):
    with pytest.raises(IsingError, match=cause):
        fit(data, 2, **options)


def test_holm_steps_down_and_stops():
    # With four tests the thresholds are 2.498, 2.394, 2.241 and 1.960.
    assert significant([2.45, -2.6, 2.0, 2.2], np.ones(4)).tolist() == [True, True, False, False]
    assert significant([np.inf, np.nan, 9, 9], [np.inf, np.inf, 1, 0]).tolist() == [0, 0, 1, 0]


def test_pure_noise_is_seldom_marked():
    samples = np.random.default_rng(0).choice([-1, 1], (400, 4000))
    results = [fit(spins, 5) for spins in samples]
    marked = [significant(r.couplings.array[1::2], r.errors.array[1::2]).any() for r in results]
    assert 0.015 < np.mean(marked) < 0.075


def test_significance_of_a_fit_is_given_by_subset():
    result = fit(Chain({(1, 3): 0.4}).solve().sample(20_000, seed=0), 3)
    expected = {(1,): False, (1, 2): False, (1, 3): True, (1, 2, 3): False}
    assert significant(result.couplings, result.errors) == expected
    assert significant(result.couplings, result.errors)["1,3"] is True
    assert significant(dict(result.couplings), dict(reversed([*result.errors.items()]))) == expected


@pytest.mark.parametrize(
    "given",
    [([1, 2], [1, 2, 3]), (["a"], [1]), (1, 1), ({"1": 1}, {}), ({"1": 1}, [1]), ([1], [1], "x")],
)
def test_significance_refuses_what_does_not_pair_up(given):
    with pytest.raises(IsingError):
        significant(*given)
