"""Rows are taken for subjects, snapshots or sweeps, and each gets the statistics that suit it."""

import io
import json
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import isingchain as ic
from isingchain.errors import Question
from isingchain_dashboard import fit_file
from isingchain_dashboard.command.cli import main
from isingchain_dashboard.pages.data import texts
from isingchain_dashboard.pages.data.script import script
from isingchain_dashboard.reading.options import Options
from isingchain_dashboard.reports import tables
from isingchain_dashboard.reports.json_report import as_json
from isingchain_dashboard.reports.text_report import as_text
from isingchain_dashboard.ui.export import csv_text
from reading_files import csv

LIFE = [[0.8, 0.2, 0], [0, 0.7, 0.3], [0, 0, 1]]
ILLNESS = [[0.7, 0.2, 0.1], [0.2, 0.5, 0.3], [0, 0, 1]]


def sticks(stay):
    return [[stay, 1 - stay], [1 - stay, stay]]


def followed(matrices, subjects, seed=0, first=None):
    """A panel with a matrix of transitions for each step. All begin in `first`, if it is given."""
    random = np.random.default_rng(seed)
    start = random.integers(0, len(matrices[0]), subjects)
    waves = [start if first is None else np.full(subjects, first)]
    for matrix in matrices:
        thresholds = np.cumsum(matrix, axis=1)[waves[-1], :-1]
        waves.append((random.random((subjects, 1)) > thresholds).sum(axis=1))
    return np.transpose(waves)


def system(fields, bonds, rows, seed=0):
    """Snapshots drawn by enumeration. The last bond joins the last site to the first."""
    states = np.array(list(product([1, -1], repeat=len(fields))))
    weights = np.exp(states @ fields + (states * np.roll(states, -1, axis=1)) @ bonds)
    return np.random.default_rng(seed).choice(states, rows, p=weights / weights.sum())


def wide(rows, name="wave"):
    width = max(map(len, rows))
    header = ",".join(["id", *(f"{name}{n}" for n in range(1, width + 1))])
    return csv(header, ([i, *row, *[""] * (width - len(row))] for i, row in enumerate(rows)))


def long(rows):
    cells = ((i, t, s) for i, row in enumerate(rows) for t, s in enumerate(row, 1) if s != "")
    return csv("id,wave,state", cells)


def paths(rows):
    return "\n".join(" > ".join(f"state{s}" for s in row) for row in rows)


def fitted(text, **keywords):
    return fit_file(io.StringIO(text), **keywords)


def report(result):
    return json.loads(as_json(result, "data"))


def verdicts(result):
    return {check.name: check.verdict for check in result.checks}


@pytest.mark.parametrize("layout", [wide, long, lambda rows: csv("", rows)])
def test_the_transitions_of_subjects_are_those_seen(layout):
    rows = followed([LIFE] * 7, 200, first=0)
    rows[:30, 0] = rows[:30, 1]  # so that the first wave varies
    result = fitted(layout(rows), window=2)
    assert (result.design, result.boundary) == ("subjects", "stretch")
    for before, after in product(range(3), repeat=2):
        seen = np.mean(rows[:, 1:][rows[:, :-1] == before] == after)
        assert result.transitions[before, after] == pytest.approx(seen)
    assert dict(result.stationary) == {"2": 1, "1": 0, "0": 0}


@pytest.mark.parametrize("layout", [wide, long, paths])
@pytest.mark.parametrize("subjects", [5, 80])
def test_the_order_of_subjects_changes_nothing(layout, subjects):
    random = np.random.default_rng(1)
    kinds = [followed([sticks(stay)] * 11, subjects, seed=1) for stay in (0.55, 0.95)]
    rows = [row[: random.integers(6, 13)] for row in np.vstack(kinds)]
    shuffled = [rows[place] for place in random.permutation(len(rows))]
    one, other = (report(fitted(layout(order))) for order in (rows, shuffled))
    assert one["design"] == "subjects"
    assert one == other


def test_the_order_of_weighted_or_very_unequal_subjects_changes_nothing():
    random = np.random.default_rng(2)
    rows, weights = followed([sticks(0.8)] * 5, 60), random.integers(1, 5, 60)
    order = random.permutation(60)
    one = ic.analyse(rows, weights=weights, design="subjects")
    other = ic.analyse(rows[order], weights=weights[order], design="subjects")
    assert report(one) == report(other)
    unequal = [*followed([sticks(0.8)] * 4, 600).tolist(), random.integers(0, 2, 2000).tolist()]
    one, other = ic.analyse(unequal), ic.analyse(unequal[::-1])
    assert one.design == "subjects"
    assert one.sample.waves is None
    assert report(one) == report(other)
    assert one.table.sum() == sum(max(len(row) - one.window + 1, 0) for row in unequal)


def test_sorted_subjects_are_no_sweeps_and_the_user_has_the_last_word(tmp_path, capsys):
    tilted = [[[0.9, 0.1], [0.4, 0.6]], [[0.6, 0.4], [0.1, 0.9]]]
    rows = np.vstack([followed([matrix] * 7, 60) for matrix in tilted])
    plain = ic.analyse(np.random.default_rng(0).permutation(rows), 2, boundary="stretch")
    assert (plain.design, ic.analyse(rows).design) == ("snapshots", "sweeps")
    frame = pd.DataFrame(rows, columns=range(2001, 2009))
    for result in (
        fitted(wide(rows), window=2),
        ic.analyse(frame, 2),
        ic.analyse(rows, 2, design="subjects"),
        ic.analyse(rows, 2, design="snapshots", boundary="stretch"),
    ):
        assert result.errors[1, 2] == pytest.approx(plain.errors[1, 2])
        assert result.design_reason in str(result)
    assert verdicts(result)["independence"] == "failed"
    assert fitted(wide(rows), window=2, design="sweeps").errors[1,] > 2 * plain.errors[1,]
    (tmp_path / "rows.csv").write_text(csv("", rows))
    assert main(["fit", str(tmp_path / "rows.csv"), "--design", "subjects"]) == 0
    assert "taken for subjects, followed through time. That was asked" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("name", ["s", "x", "V", "site_", "q", ""])
def test_rings_with_an_id_stay_rings(name):
    result = fitted(wide(system(np.zeros(6), np.full(6, 0.6), 400), name))
    assert (result.design, result.boundary) == ("snapshots", "ring")


@pytest.mark.parametrize(
    ("data", "keywords"),
    [
        ("0110100111", {"design": "subjects"}),
        ("0110100111", {"design": "sweeps"}),
        ([[0, 1, 1], [1, 0, 0]], {"design": "sweeps", "weights": [20, 30]}),
        ([[0, 1, 1], [1, 0, 0]] * 9, {"design": "subjects", "boundary": "ring"}),
    ],
)
def test_a_design_that_cannot_be_is_refused_with_a_way_out(data, keywords):
    with pytest.raises(Question) as raised:
        ic.analyse(data, **keywords)
    for _, changes in raised.value.answers:
        assert ic.analyse(data, **keywords | changes).window


@pytest.mark.parametrize("window", [None, 1, 2, 3])
@pytest.mark.parametrize("waves_dead", [1, 2, 20])
def test_an_absorbing_state_is_for_ever(window, waves_dead):
    panel = followed([ILLNESS] * 11, 60, first=0)
    rows = [row[np.cumsum(row == 2) <= waves_dead] for row in panel]
    result = fitted(long(rows), window=window)
    assert result.absorbing == ("2",)
    assert result.stationary[2] == 1 or np.isnan(result.stationary[2])
    if waves_dead == 1:
        assert 'No move out of "2" is seen' in tables.stationary(result)


def test_an_absorbing_state_in_counts_is_for_ever_but_the_end_of_one_sequence_is_none():
    counts = {"ww": 630, "wi": 140, "wd": 18, "iw": 40, "ii": 122, "id": 63}
    assert np.isnan(ic.analyse(counts).stationary["d"])
    assert ic.analyse("aabbab" * 30 + "c", 2).stationary["c"] == 0


def with_a_blank(rows):
    return [*rows[:-1], rows[-1][:-1]]


FORMS = {
    "a blank cell": lambda rows: wide(with_a_blank(rows)),
    "long": long,
    "long, one missing": lambda rows: long(with_a_blank(rows)),
    "long, late entry": lambda rows: long(
        [[""] * (i % 2) + r[i % 2 :] for i, r in enumerate(rows)]
    ),
    "no names": lambda rows: csv("", with_a_blank(rows)),
    "strings": lambda rows: "\n".join("".join("HT"[s] for s in r) for r in with_a_blank(rows)),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "stays",
    [[0.9, 0.5] * 4, pytest.param([0.9] * 3 + [0.5] * 3, marks=pytest.mark.slow)],
    ids=["zigzag", "step"],
)
def test_waves_that_differ_are_seen_in_any_form(form, stays):
    text = FORMS[form](followed(list(map(sticks, stays)), 400).tolist())
    result = fitted(text)
    assert verdicts(result)["sites"] == "failed"
    assert "</span>stationary" not in texts.summary(result)
    each_site = fitted(text, by_site=True, window=None if result.design == "subjects" else 2)
    bonds = [row for row in each_site.by_site if len(row.subset) == 2]
    for bond, stay in zip(bonds, stays, strict=True):
        assert bond.value == pytest.approx(np.arctanh(2 * stay - 1), abs=3.5 * bond.error)


@pytest.mark.parametrize("subjects", [4, 40])
@pytest.mark.parametrize("layout", [wide, long])
def test_the_script_of_a_panel_repeats_its_fit(layout, subjects):
    result = fitted(layout(with_a_blank(followed([sticks(0.8)] * 19, subjects).tolist())))
    names = {}
    exec(script(result, Options(), []), names)
    again = names["result"]
    assert (again.design, dict(again.errors)) == ("subjects", dict(result.errors))
    assert [check.sentence for check in again.checks] == [c.sentence for c in result.checks]


def test_a_chain_that_begins_far_from_equilibrium_passes_its_checks():
    for matrix in (sticks(0.85), LIFE):
        result = ic.analyse(followed([matrix] * 9, 3000, first=0), design="subjects")
        assert result.window == 2
        assert {verdicts(result)[n] for n in ("correlations", "stationarity", "sites")} == {
            "passed"
        }
    movers_and_stayers = np.vstack([followed([sticks(s)] * 9, 500) for s in (0.5, 0.98)])
    mixed = ic.analyse(movers_and_stayers, 2, design="subjects")
    assert verdicts(mixed)["correlations"] == "failed"


def test_models_that_are_one_are_not_ranked():
    rows = system(np.array([0.8, 0, 0, 0]), np.zeros(4), 3000)
    for boundary in ("auto", "ring", "open"):
        result = ic.analyse(rows, 1, boundary=boundary)
        assert "one model" in result.choice.reason
        assert not result.choice.better
        assert not re.search("beats|contradict", as_text(result, "data"))
    assert not ic.fit(system(np.zeros(5), np.full(5, 0.7), 500), 1).warnings


@pytest.mark.parametrize("bonds", [[-1, 1, 1, 1], [0.9, -0.4, 0.2, 0.7, -0.8, 0.5, 0.6]])
def test_a_ring_of_unequal_bonds_is_a_ring(bonds):
    fields = np.zeros(len(bonds))
    rows = system(fields, np.array(bonds), 600)
    for boundary in ("auto", "ring"):
        result = ic.analyse(rows, 2, pairs_only=True, boundary=boundary)
        assert (result.boundary, result.choice.better) == ("ring", [])
        assert not any("contradict" in warning for warning in result.warnings)
        found = {row.subset[0]: row.value for row in result.by_site if len(row.subset) == 2}
        assert [found[n + 1] for n in range(len(bonds))] == pytest.approx(bonds, abs=0.3)
    assert "contradict an open" in " ".join(ic.analyse(rows, boundary="open").warnings)
    assert ic.analyse(system(fields, np.array([*bonds[:-1], 0]), 600)).boundary != "ring"


def some_results(seed):
    random = np.random.default_rng(seed)
    rows = system(random.normal(0, 0.1, 7), np.full(7, random.normal(0, 0.5)), 200, seed)
    panel = followed([sticks(0.7)] * 6, 150, seed)
    three = followed([random.dirichlet([3] * 3, 3)] * 5, 100, seed)
    yield ic.analyse(rows, boundary=["stretch", "ring", "open"][seed % 3])
    yield ic.analyse(panel.repeat(3, axis=0), boundary="stretch")
    yield ic.analyse(panel, design="subjects")
    yield ic.analyse(three, design="subjects")
    yield ic.analyse(panel.ravel()[: 100 + 50 * seed])


IN_SENTENCE = re.compile(
    r"[χG]² = ([\d,.]+)(?:, | on )([\d,]+)(?: degrees? of freedom)?, p [=<] ([\d.]+)(, adjusted)?"
)
IN_TABLE = re.compile(r" ([\d,.]+) on ([\d,]+) +(?:< )?([\d.]+) +[\d,]+$", re.MULTILINE)


def belongs(statistic, freedom, p):
    """Whether a printed p is that of the printed statistic, within the rounding of both."""
    half_digit = 0.5 * 10.0 ** -len(statistic.partition(".")[2])
    value, freedom = float(statistic.replace(",", "")), int(freedom.replace(",", ""))
    low, high = scipy.stats.chi2.sf([value + half_digit, value - half_digit], freedom)
    return low < 1e-4 if p == "0.0001" and low < 1e-4 else 0.95 * low <= float(p) <= 1.05 * high


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 12))]
)
def test_every_printed_p_belongs_to_its_statistic_or_says_why_not(seed):
    plain = 0
    for result in some_results(seed):
        text = as_text(result, "data")
        flowing = " ".join(text.split())
        figures = IN_SENTENCE.findall(flowing)
        bare = re.findall(r"\(p [=<] [\d.]+, adjusted", flowing)
        assert len(figures) + len(bare) == len(re.findall(r"\bp [=<] ", flowing))
        unadjusted = [found[:3] for found in figures if not found[3]]
        if "p is adjusted" not in flowing:
            unadjusted += IN_TABLE.findall(text)
        assert all(belongs(*found) for found in unadjusted), text
        plain += len(unadjusted)
        content = report(result)
        for test in [*content["checks"].values(), *content["bic"]]:
            if test.get("p") is not None and not test["adjusted_for"]:
                exact = scipy.stats.chi2.sf(test["statistic"], test["freedom"])
                assert test["p"] == pytest.approx(exact, rel=1e-3, abs=1e-12)
    assert plain > 10


@pytest.mark.parametrize(
    "labels", [("wet", "dry"), ("+", "-"), (1, -1), (1, 0), (-1, 0, 1), ("A", "C", "G")]
)
def test_pandas_reads_downloaded_labels_back(labels):
    codes = np.random.default_rng(0).integers(0, len(labels), 300)
    text = csv("state", ([labels[code]] for code in codes))

    def downloaded(window):
        result = fitted(text, window=window)
        return pd.read_csv(io.StringIO(csv_text(tables.transition_columns(result))))

    pairs = downloaded(2).set_index(["after", "next"])["count"]
    for first, second in product(range(len(labels)), repeat=2):
        seen = np.sum((codes[:-1] == first) & (codes[1:] == second))
        assert pairs[labels[first], labels[second]] == seen
    prefixes = downloaded(3)["after"]
    assert prefixes.nunique() == len(labels) ** 2
    assert all(re.match(r"\[|[A-Za-z]", prefix) for prefix in prefixes)


def test_only_signs_and_numbers_are_downloaded_without_their_guard():
    cells = ["+", "-", "-1", "+0.5", "-1+1", "+A1", "-1 -1", "-1\n=2", "=1"]
    read = pd.read_csv(io.StringIO(csv_text({"label": cells})))["label"]
    assert list(read) == cells[:4] + [f"'{cell}" for cell in cells[4:]]
