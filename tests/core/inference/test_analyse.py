"""`analyse`, from labels as Python holds them."""

import pickle
from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import isingchain as ic

SPINS = ic.Chain({(1,): 0.2, (1, 2): 0.4}).solve().sample(3000, seed=0)
WORDS = np.where(SPINS > 0, "wet", "dry").tolist()
STEPS = np.array([[0.7, 0.2, 0.1], [0.1, 0.5, 0.4], [0.3, 0.3, 0.4]])


def walk(length, seed=0):
    random, states = np.random.default_rng(seed), [0]
    while len(states) < length:
        states.append(random.choice(3, p=STEPS[states[-1]]))
    return "".join("ABC"[state] for state in states)


@pytest.mark.parametrize(
    "data",
    [
        WORDS,
        iter(WORDS),
        np.array(WORDS),
        np.array(WORDS, "S"),
        "".join(word[0] for word in WORDS),
        SPINS,
        SPINS > 0,
        (SPINS + 1) / 2,
        pd.Series(WORDS, index=range(3000, 0, -1)),
        pd.Series(WORDS, dtype="string"),
        pd.Categorical(WORDS, ["snow", "wet", "dry"]),
        pd.Series(SPINS > 0, dtype="boolean"),
        pd.DataFrame({"sky": WORDS}),
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_form_of_two_labels_gives_the_fit_of_the_spins(data):
    result, expected = ic.analyse(data), ic.fit(SPINS, 2)
    assert (result.window, result.warnings) == (2, [])
    assert (result.couplings, result.errors) == (expected.couplings, expected.errors)
    assert ic.Chain(result.couplings) == ic.Chain(expected.couplings)


def test_transitions_are_frequencies_with_binomial_errors():
    result, pairs = ic.analyse(WORDS), Counter(pairwise(WORDS))
    total = WORDS[:-1].count("wet")
    p = pairs["wet", "dry"] / total
    assert result.labels == ("wet", "dry")
    assert result.transitions["wet", "dry"] == approx(p)
    assert result.transition_errors["wet", "dry"] == approx(np.sqrt(p * (1 - p) / total))
    assert result.transitions.to_frame()["count"].to_dict() == pairs
    assert ic.analyse(SPINS).transitions[1, -1] == approx(p)
    assert ic.analyse(pairs, 2).couplings == result.couplings
    assert ("wet", "snow") not in result.transitions


def test_three_symbols_come_back_with_their_stationary_distribution():
    text = walk(20_000)
    result = ic.analyse(text)
    assert (result.window, result.labels) == (2, ("A", "B", "C"))
    fitted = np.reshape(result.transitions, (3, 3))
    assert fitted == approx(STEPS, abs=0.02)
    assert list(result.stationary.values()) == approx(np.linalg.matrix_power(fitted, 200)[0])
    odds = np.log(fitted[0, 0] * fitted[1, 1] / fitted[0, 1] / fitted[1, 0])
    j = {pair: result.couplings[f"1,2:{pair[0]},{pair[1]}"] for pair in ("AA", "AB", "BA", "BB")}
    assert j["AA"] + j["BB"] - j["AB"] - j["BA"] == approx(odds)
    triples = Counter(text[i : i + 3] for i in range(len(text) - 2))
    after = sum(triples["AB" + last] for last in "ABC")
    assert ic.analyse(text, 3).transitions["ABC"] == approx(triples["ABC"] / after)


@pytest.mark.parametrize(
    ("counts", "shares"),
    [
        ({"AA": 90, "AB": 10, "BA": 3, "BB": 7}, {"A": 0.75, "B": 0.25}),  # not the frequencies
        ({"AB": 9, "BA": 9}, {"A": 0.5, "B": 0.5}),
        ({"AA": 9, "AB": 5, "BB": 9}, {"A": 0, "B": 1}),
        ({"AA": 3, "AB": 1, "BA": 2, "BZ": 1}, {"A": 0.8, "B": 0.2, "Z": 0}),
        ({"AA": 9, "BB": 9}, {"A": np.nan, "B": np.nan}),
        ({"AB": 9}, {"A": np.nan, "B": np.nan}),
        ({"A": 3, "B": 1}, {"A": 0.75, "B": 0.25}),
    ],
)
def test_stationary_distributions_known_by_hand(counts, shares):
    result = ic.analyse(counts, len(next(iter(counts))))
    assert dict(result.stationary) == approx(shares, nan_ok=True)


def test_the_stationary_distribution_of_a_wide_window():
    # Around a ring every prefix is entered as often as it is left, so π is the frequencies.
    ring = np.random.default_rng(0).choice(4, 60_000, p=[0.4, 0.3, 0.2, 0.1])
    result = ic.analyse(np.r_[ring, ring[:6]], 7)
    assert [result.stationary[symbol] for symbol in range(4)] == approx(np.bincount(ring) / 60_000)


@pytest.mark.parametrize(
    "data",
    [
        [1, 1, None, 0, 0, np.nan] * 20,
        np.array([1, 1, np.nan, 0, 0, np.nan] * 20),
        np.ma.masked_equal([1, 1, 5, 0, 0, 5] * 20, 5),
        pd.array([1, 1, None, 0, 0, None] * 20, "Int64"),
        pd.Series(["1", "1", None, "0", "0", None] * 20, dtype="string"),
        pd.Categorical([1, 1, None, 0, 0, None] * 20),
        [1, 1, -9, 0, 0, ""] * 20,
        [[1, 1], (0, 0), [], [1]] * 20,
        pd.Series([[1, 1], [0, 0]] * 20),
        np.array([[1, 1], [0, 0]] * 20),
    ],
    ids=lambda data: type(data).__name__,
)
def test_no_window_crosses_a_gap_or_an_end(data):
    counts = ic.analyse(data, 2, missing=-9).transitions.to_frame()["count"]
    assert counts.tolist() == [20, 0, 0, 20]


def test_snapshots_are_checked_and_fitted_site_by_site():
    first = np.random.default_rng(0).choice([-1, 1], (4000, 3))
    first[:, 1] = np.where(np.random.default_rng(1).random(4000) < 0.8, 1, -1) * first[:, 0]
    result = ic.analyse(first, 2, by_site=True)
    assert result.checks.to_frame().set_index("name").loc["sites", "verdict"] == "failed"
    bonds = result.by_site.to_frame().set_index("name").loc[["1,2", "2,3"], "value"]
    assert bonds.tolist() == approx([np.arctanh(0.6), 0], abs=0.05)
    assert "series in time" in ic.analyse(pd.DataFrame(first)).warnings[0]


def test_which_labels_are_up():
    flipped = ic.analyse(WORDS, up="dry")
    assert flipped.labels == ("dry", "wet")
    assert flipped.couplings["1"] == approx(-ic.analyse(WORDS).couplings["1"])
    assert ic.analyse(SPINS + 1, up=0).labels == ("0", "2")
    text = walk(500)
    assert ic.analyse(text, 1, up=["A", "C"]).stationary["-"] == approx(text.count("B") / 500)
    levels = pd.Categorical(list(text), ["B", "C", "A"], ordered=True)
    assert ic.analyse(levels, model="beg").labels == ("A", "C", "B")


def test_labels_that_differ_only_in_case_stay_apart_with_a_warning():
    result = ic.analyse(["Rain", "rain", "sun", "rain"] * 30)
    assert len(result.labels) == 3
    assert '"Rain", "rain"' in result.warnings[0]


def test_a_result_is_a_short_table_whose_labels_stay_text_and_it_pickles():
    result = ic.analyse([{"A": "<b>", "B": "b", "C": "c"}[letter] for letter in walk(2000)], 4)
    for table in (result, result.couplings, result.transitions, result.stationary):
        assert "&lt;b&gt;" in table._repr_html_()
        assert "<td><b>" not in table._repr_html_()
        assert len(repr(table)) < 4000
    frame = pickle.loads(pickle.dumps(result)).to_frame()
    assert frame["coupling"].tolist() == approx(list(result.couplings.values()), nan_ok=True)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ([], {}, "empty"),
        ([[], []], {}, "empty"),
        ({}, {}, "empty"),
        (None, {}, "not a sequence"),
        (np.array(3), {}, "not a sequence"),
        ({"a", "b"}, {}, "not a sequence"),
        ([["a", "b"], 3], {}, "not a sequence"),
        ([["a", "b"], "wet"], {}, "mix labels and sequences"),
        (["a", ("a", "b"), "a"], {}, "mix labels and sequences"),
        (np.ones((2, 2, 2)), {}, "nest too deeply"),
        (["a"] * 9, {}, "constant"),
        ([None, np.nan], {}, "Every value is missing"),
        (np.linspace(0, 1, 99), {}, "No value occurs twice"),
        (list(range(50)) * 2, {}, "at most 40 symbols"),
        ({"ab": 0.5, "ba": 0.5}, {}, "whole numbers"),
        ({"ab": "x"}, {}, "finite number"),
        ({"ab": 5, "b": 5}, {}, "one length"),
        (WORDS, {"window": -1}, "at least 0"),
        (WORDS, {"window": 2.5}, "whole number"),
        (WORDS, {"window": 40}, "patterns"),
        (WORDS, {"model": "ising"}, "choose from potts"),
        (WORDS, {"smoothing": -1}, "from 0 up"),
        (WORDS, {"up": "snow"}, "not among the symbols"),
        (WORDS, {"by_site": True}, "needs snapshots"),
    ],
)
def test_refusals_name_the_cause(data, options, cause):
    with pytest.raises(ic.IsingError, match=cause):
        ic.analyse(data, **options)


def test_a_pandas_column_of_counts_is_a_table_and_one_of_dated_values_is_not():
    counts = pd.Series({"HH": 400, "HT": 100, "TH": 100, "TT": 400})
    assert ic.analyse(counts).couplings[1, 2] == pytest.approx(np.log(2))
    days = pd.Series([0, 10, 10] * 9, [f"2020-01-{day:02}" for day in range(1, 28)])
    assert ic.analyse(days, 1).couplings[(1,)] == pytest.approx(np.log(2) / 2)


def test_the_name_of_a_file_is_no_sequence(tmp_path):
    for name in ("data.csv", "runs/a.NPY", tmp_path):
        with pytest.raises(ic.IsingError, match="name of a file"):
            ic.analyse(name)


@pytest.mark.parametrize("days", [10, 100])
def test_a_column_of_days_is_not_pooled_with_the_spins(days):
    with pytest.raises(ic.IsingError, match='column "day"'):
        ic.analyse(pd.DataFrame({"day": range(days), "a": [0, 1] * (days // 2)}))


def test_a_snapshot_of_weight_zero_adds_no_symbol():
    result = ic.analyse([list("abab"), list("abbb"), list("cccc")], 1, weights=[10, 10, 0])
    assert result.couplings[(1,)] == pytest.approx(np.log(5 / 3) / 2)
