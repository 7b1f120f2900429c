"""Rings and open chains against enumeration, closed forms, and their own stated errors."""

import itertools
import json

import numpy as np
import pytest
from scipy import optimize

import isingchain as ic
from isingchain.inference.fitting import fit_counts
from oracles import every_subset, random_couplings
from reading_files import AWKWARD
from snapshot_oracles import draws, enumerated, heat_bath, term_sums

CHAIN = {(1,): 0.1, (1, 2): 0.5, (1, 3): 0.25, (1, 2, 3): 0.0}
BOUNDARIES = ("ring", "open")


def by_enumeration(sums, counts, offset=0.0):
    """The largest likelihood and its errors, from `sums[configuration, term]`."""

    def probabilities(values):
        exponent = sums @ values + offset
        return np.exp(exponent - np.logaddexp.reduce(exponent))

    def excess(values):
        return (probabilities(values) - counts / counts.sum()) @ sums

    values = optimize.root(excess, np.zeros(sums.shape[1]), tol=1e-12).x
    covariance = np.cov(sums.T, aweights=probabilities(values), ddof=0)
    return values, np.sqrt(np.diag(np.linalg.inv(np.atleast_2d(covariance))) / counts.sum())


def shots(couplings, sites, boundary, total=5000, period=1, seed=0):
    spins, probabilities = enumerated(couplings, sites, boundary, period)
    return spins, np.random.default_rng(seed).multinomial(total, probabilities)


def scores(result, truth):
    return [(result.couplings[key] - value) / result.errors[key] for key, value in truth.items()]


@pytest.mark.parametrize(
    ("boundary", "sites", "window", "period"),
    [("ring", *case) for case in [(2, 2, 1), (4, 3, 1), (5, 1, 1), (9, 4, 1), (8, 3, 2)]]
    + [("open", *case) for case in [(2, 2, 1), (3, 3, 1), (5, 1, 1), (9, 4, 1), (8, 3, 2)]],
)
def test_the_fit_is_that_of_enumeration(boundary, sites, window, period):
    truth = random_couplings(sites, window, period, scale=0.3)
    spins, counts = shots(truth, sites, boundary, period=period)
    values, errors = by_enumeration(term_sums(spins, truth, boundary, period), counts)
    rows = np.random.default_rng(1).permutation(spins.repeat(counts, axis=0))
    table = {
        "".join("+-"[int(s < 0)] for s in row): n for row, n in zip(spins, counts, strict=True)
    }
    for data, weights in ((spins, counts), (rows, None), (table, None)):
        result = ic.fit(data, window, period, boundary=boundary, weights=weights)
        assert [result.couplings[key] for key in truth] == pytest.approx(values, abs=1e-6)
        assert [result.errors[key] for key in truth] == pytest.approx(errors, rel=1e-4)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_only_and_known(boundary):
    spins, counts = shots(CHAIN, 7, boundary)
    sums = term_sums(spins, [(1,), (1, 2), (1, 3)], boundary)
    values, errors = by_enumeration(sums[:, :2], counts, 0.25 * sums[:, 2])
    result = ic.fit(
        spins, 5, boundary=boundary, weights=counts, only=["1", "1,2"], known={"1,3": 0.25}
    )
    assert [result.couplings[1,], result.couplings[1, 2]] == pytest.approx(values, abs=1e-6)
    assert [result.errors[1,], result.errors[1, 2]] == pytest.approx(errors, rel=1e-4)
    assert (result.couplings[1, 3], result.errors[1, 3], result.couplings[1, 5]) == (0.25, 0, 0)


@pytest.mark.parametrize("j", [-3.0, 0.0, 0.7, 3.0])
@pytest.mark.parametrize("sites", [1001, 100_000])
def test_a_long_open_chain_has_independent_bonds(j, sites):
    bonds = np.where(np.random.default_rng(0).random((8, sites - 1)) < (1 + np.tanh(j)) / 2, 1, -1)
    spins = np.c_[np.ones(8), bonds].cumprod(axis=1)
    result, g = ic.fit(spins, 2, boundary="open", only=["1,2"]), bonds.mean()
    assert result.couplings[1, 2] == pytest.approx(np.arctanh(g), abs=1e-5)
    assert result.errors[1, 2] == pytest.approx((bonds.size * (1 - g**2)) ** -0.5, rel=1e-3)


def test_a_cold_ring_of_1000_is_not_an_infinite_chain():
    spins = np.ones((10, 1000))
    spins[0, 100:400] = -1  # two walls in all
    t = np.tanh(ic.fit(spins, 2, boundary="ring", only=["1,2"]).couplings[1, 2])
    assert (t + t**999) / (1 + t**1000) == pytest.approx(1 - 4 / 10_000, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "boundary", "values", "errors"),
    [
        ("ring_of_9", "ring", [0.09343, 0.49712, 0.25079, 0.00627], [33, 50, 38, 37]),
        ("open_chain_of_10", "open", [0.09973, 0.50360, 0.24718, 0.00097], [29, 42, 39, 38]),
    ],
)
def test_the_reference_files(name, boundary, values, errors):
    result = ic.analyse(json.loads((AWKWARD / f"{name}.json").read_text()))
    assert (result.boundary, result.window) == (boundary, 3)
    assert list(result.couplings.values()) == pytest.approx(values, abs=6e-6)
    assert [round(1e4 * error) for error in result.errors.values()] == errors


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_intervals_of_weighted_shots_cover_the_truth(boundary):
    spins, probabilities = enumerated(CHAIN, 6, boundary)
    tables = np.random.default_rng(0).multinomial(3000, probabilities, 200)
    found = [scores(ic.fit(spins, 3, boundary=boundary, weights=n), CHAIN) for n in tables]
    assert 0.93 <= np.mean(np.abs(found) < 1.96) <= 0.97


@pytest.mark.parametrize("j", [-2.0, 1.0])
def test_intervals_of_a_restricted_fit_to_short_stretches_cover_the_truth(j):
    truth = {(1,): 0.1, (1, 2): j}
    patterns = ic.Chain(truth).solve().probabilities(3)
    tables = np.random.default_rng(0).multinomial(5000, patterns.array, 100)
    found = [scores(fit_counts(counts, only=truth), truth) for counts in tables]
    assert np.std(found, axis=0) == pytest.approx([1, 1], abs=0.15)


def test_a_restricted_fit_uses_every_bond_and_asks_nothing_of_the_start():
    # Every row starts up; 300 of the 4,000 bonds are broken.
    rows = [[1, 1, 1], [1, 1, -1], [1, -1, -1]]
    result = ic.fit(rows, 3, weights=[1700, 140, 160], only=["1,2"])
    assert result.couplings[1, 2] == pytest.approx(np.log(3700 / 300) / 2)
    assert result.errors[1, 2] == pytest.approx(np.sqrt(1 / 3700 + 1 / 300) / 2)


def test_intervals_of_correlated_sweeps_cover_the_truth():
    truth = {(1,): 0.0, (1, 2): 1.0}
    results = [ic.fit(run, 2, boundary="ring") for run in heat_bath(0, 1, 50, 300, 100)]
    assert all("correlated" in result.warnings[0] for result in results)
    found = np.abs([scores(result, truth) for result in results])
    assert np.all(np.mean(found < 1.96, axis=0) >= 0.9)
    assert np.all(np.median(found, axis=0) > 0.3)  # and they are not simply huge


@pytest.mark.parametrize("options", [{}, {"only": ["1", "1,2"]}, {"boundary": "open"}])
def test_repeating_each_snapshot_does_not_shrink_the_errors(options):
    (spins,) = draws({(1,): 0.1, (1, 2): 0.4}, 14, "open", 600, 1)
    once, often = (ic.fit(rows, 2, **options) for rows in (spins, spins.repeat(10, axis=0)))
    assert np.array(often.errors) / np.array(once.errors) == pytest.approx([1, 1], abs=0.3)


def test_sorted_rows_are_not_taken_for_sweeps():
    spins, counts = shots(CHAIN, 6, "ring")
    order = np.random.default_rng(0).permutation(len(spins))
    expected = ic.fit(spins, 3, boundary="ring", weights=counts)
    for rows in (spins.repeat(counts, axis=0), spins[order].repeat(counts[order], axis=0)):
        result = ic.fit(rows, 3, boundary="ring")
        assert (np.array(result.errors), result.warnings) == (
            pytest.approx(expected.errors.array[1::2]),
            (),
        )


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_the_default_fit_warns_when_the_snapshots_contradict_it(boundary):
    (spins,) = draws(CHAIN, 9, boundary, 3000, 1)
    assert f'boundary="{boundary}"' in ic.fit(spins, 3).warnings[0]
    assert ic.fit(spins, 3, boundary=boundary).warnings == ()


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_a_forbidden_pattern_makes_couplings_diverge(boundary):
    spins = enumerated({(1,): 0}, 8, boundary)[0]
    allowed = spins[term_sums(1 - spins, [(1, 2)], boundary)[:, 0] == 0]
    result = ic.fit(allowed, 2, boundary=boundary, weights=np.full(len(allowed), 20))
    if boundary == "ring":
        assert list(result.couplings.values()) == [np.inf, -np.inf]
    else:  # the ends have one bond each, so the same couplings would forbid more there
        assert np.isfinite(result.couplings.array).all()
    assert "never occur: --" in result.warnings[0]
    smoothed = ic.fit(allowed, 2, boundary=boundary, weights=np.ones(len(allowed)), smoothing=0.5)
    assert np.isfinite(smoothed.couplings.array).all()


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("shape", [(1, 5), (50, 6), (20, 1000)])
def test_frozen_snapshots_give_no_finite_coupling(boundary, shape):
    result = ic.fit(np.ones(shape), 3, boundary=boundary)
    assert not np.isfinite([*result.couplings.values(), *result.errors.values()]).any()
    both = ic.fit([np.ones(shape[1]), -np.ones(shape[1])], 2, boundary=boundary)
    assert (both.couplings[1,], both.couplings[1, 2]) == (pytest.approx(0, abs=1e-6), np.inf)


def test_terms_that_a_short_ring_merges_are_not_determined():
    spins, counts = shots({(1,): 0.2, (1, 2): 0.3}, 3, "ring")
    result = ic.fit(spins, 3, boundary="ring", weights=counts)
    assert np.isnan([result.couplings[1, 2], result.couplings[1, 3]]).all()
    assert result.couplings[1,] == pytest.approx(0.2, abs=3 * result.errors[1,])
    assert "halfway round" in result.warnings[0]


def test_snapshots_with_a_gap_are_left_out_and_counted():
    (spins,) = draws(CHAIN, 6, "ring", 500, 1)
    holed = np.vstack([spins, [1, 1, np.nan, 1, 1, 1]])
    result = ic.fit(holed, 3, boundary="ring")
    assert result.couplings == ic.fit(spins, 3, boundary="ring").couplings
    assert "1 of 501" in result.warnings[0]


def test_weights_count_for_stretches_of_any_length():
    rows = [[1, 1, -1], [-1, -1], [-1, 1, 1, 1], [1, -1]]
    expected = ic.fit({"++": 3 + 2 * 5, "+-": 3, "--": 2, "-+": 5}, 2)
    assert ic.fit(rows, 2, weights=[3, 2, 5, 0]).couplings == expected.couplings
    assert "not whole numbers" in ic.fit(rows, 2, weights=[0.3, 0.2, 0.5, 0]).warnings[0]


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (np.ones((3, 4)), {"boundary": "torus"}, "choose from"),
        (np.ones((3, 4)), {"boundary": ["ring"]}, "choose from"),
        (np.ones(9), {"boundary": "ring"}, "rows of an array"),
        ([[1, 1, 1], [1, 1]], {"boundary": "open"}, "one length"),
        (np.ones((3, 1)), {"boundary": "ring"}, "whole window"),
        (np.ones((3, 5)), {"boundary": "ring", "period": 2}, "whole cells"),
        (np.ones((3, 40)), {"boundary": "ring", "window": 20}, "up to 8"),
        (np.full((3, 4), np.nan), {"boundary": "open"}, "missing value"),
        (np.ones((3, 4)), {"weights": [1, 2]}, "3 snapshots but 2 weights"),
        (np.ones((3, 4)), {"weights": [1, -2, 1]}, "snapshot 2 is -2"),
        (np.ones((3, 4)), {"weights": [1, np.nan, 1]}, "snapshot 2 is nan"),
        (np.ones((3, 4)), {"weights": [0, 0, 0]}, "add up to 0"),
        (np.ones((3, 4)), {"weights": "abc"}, "as numbers"),
        (np.ones(4), {"weights": [1, 1, 1, 1]}, "as rows"),
        ({"++": 3}, {"weights": [1]}, "already has"),
    ],
)
def test_bad_input_is_refused(data, options, cause):
    with pytest.raises(ic.IsingError, match=cause):
        ic.fit(data, **{"window": 2} | options)


@pytest.mark.parametrize(
    ("boundary", "pairs_only"), [("ring", True), ("ring", False), ("open", True), ("open", False)]
)
def test_each_site_is_fitted_as_by_enumeration(boundary, pairs_only):
    spins = enumerated({(1,): 0}, 6, "open")[0]
    shapes = [shape for shape in every_subset(3) if len(shape) < 3 or not pairs_only]
    terms = [
        tuple((start + site - 1) % 6 + 1 for site in shape)
        for shape in shapes
        for start in range(6 if boundary == "ring" else 7 - shape[-1])
    ]
    sums = np.array([spins[:, np.subtract(term, 1)].prod(axis=1) for term in terms]).T
    random = np.random.default_rng(0)
    weights = np.exp(sums @ random.uniform(-0.4, 0.4, len(terms)))
    counts = random.multinomial(20_000, weights / weights.sum())
    options = {"boundary": boundary, "by_site": True, "pairs_only": pairs_only}
    found = {row.subset: row for row in ic.analyse(spins, 3, weights=counts, **options).by_site}
    values, errors = by_enumeration(sums, counts)
    assert set(found) == set(terms)
    assert [found[term].value for term in terms] == pytest.approx(values, abs=1e-6)
    assert [found[term].error for term in terms] == pytest.approx(errors, rel=0.03)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("model", ["potts", "beg"])
def test_three_symbols(boundary, model):
    states = np.array(list(itertools.product([1, 0, -1], repeat=6)))
    left, right = states, np.roll(states, -1, axis=1)
    if boundary == "open":
        left, right = left[:, :-1], right[:, :-1]
    if model == "beg":
        exponent = (0.7 * left * right + 0.4 * (left * right) ** 2).sum(1) - 0.3 * (states**2).sum(
            1
        )
        truth = {"1:S": 0, "1:S2": -0.3, "1,2:S,S": 0.7, "1,2:S2,S2": 0.4, "1,2:S,S2": 0}
    else:
        exponent = 1.2 * (left == right).sum(axis=1) + 0.6 * (states == 1).sum(axis=1)
        truth = {"1:1": 0.4, "1:0": -0.2, "1,2:1,1": 0.8, "1,2:0,-1": -0.4}
    counts = np.round(1e9 * np.exp(exponent - np.logaddexp.reduce(exponent)))
    result = ic.analyse(states, weights=counts, model=model)
    assert (result.boundary, result.window) == (boundary, 2)
    assert {key: result.couplings[key] for key in truth} == pytest.approx(truth, abs=1e-4)


@pytest.mark.parametrize("boundary", ["ring", "open"])
def test_a_coupling_is_infinite_only_if_no_other_can_stand_in(boundary):
    up = ic.fit(np.ones((20, 6), int), 2, boundary=boundary).couplings
    assert up[(1,)] == np.inf
    assert np.isnan(up[1, 2])
    # Only j ties the two sublattices together; j13 may be anything.
    aligned = ic.fit([[1] * 6, [-1] * 6], 3, boundary=boundary, weights=[50, 50]).couplings
    assert aligned[1, 2] == np.inf
    assert np.isnan(aligned[1, 3])
