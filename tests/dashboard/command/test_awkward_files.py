"""Each file of tests/awkward gives its right answer, at once or by the flags that are suggested.

The pair counts, 00 01 10 11 with down as 0, were computed with pandas and NumPy.
"""

import json
import shlex

import numpy as np
import pytest

from isingchain_dashboard import fit_file
from isingchain_dashboard.command.cli import main
from reading_files import AWKWARD, pairs_in


@pytest.fixture
def results(capsys):
    """The result at the end of every chain of suggested flags."""

    def follow(name, flags=""):
        status = main(["fit", str(AWKWARD / name), *shlex.split(flags), "--json"])
        output, errors = capsys.readouterr()
        if not status:
            return [json.loads(output)]
        cures = [line.rpartition(": ")[2] for line in errors.splitlines()[1:]]
        assert cures, errors
        return [result for cure in cures for result in follow(name, f"{flags} {cure}")]

    return follow


def pairs(result):
    return [result["counts"].get(pair, 0) for pair in ("--", "-+", "+-", "++")]


def values(result, key="value"):
    return [result["couplings"][name][key] for name in ("1", "1,2", "1,3", "1,2,3")]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("panel_by_wave.csv", [51, 6, 6, 45]),
        ("panel_country.csv", [51, 6, 6, 45]),
        ("panel_skipped_wave.csv", 84),
        ("summers_doy.csv", 27),
        ("two_tickers.csv", [22, 18, 18, 18]),
        ("wide_panel.csv", [31, 11, 11, 47]),
        ("step_then_spins.txt", [98, 20, 26, 96]),
        ("sampleset.csv", [625, 156, 166, 653]),
        ("shots.json", [1561, 400, 408, 1631]),
        ("shots_registers.json", 120 * 3),
        ("quoted_hash.csv", [29, 30, 30, 30]),
        ("two_digit_years.csv", [29, 33, 33, 24]),
        ("rain_9999.csv", pairs_in([[0, 0, 1, 1], [0, 0, 1, 1, 0, 0, 0]])),
        ("rain_trace.csv", pairs_in([[0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 0, 0, 0]])),
    ],
)
def test_pairs(results, name, expected):
    for result in results(name, "--window 2"):
        assert (pairs(result) if isinstance(expected, list) else sum(pairs(result))) == expected


def test_a_panel_gives_its_coupling():
    assert fit_file(AWKWARD / "panel_by_wave.csv").couplings["1,2"] == pytest.approx(
        1.04, abs=0.005
    )


def test_shots_are_snapshots_whose_sites_differ(results):
    (result,) = results("shots.json", "--boundary stretch")
    assert "1,000 snapshots of 5 sites" in result["understood"]["layout"]
    assert result["checks"]["sites"]["verdict"] == "failed"


@pytest.mark.parametrize(
    ("name", "couplings", "errors"),
    [
        ("ring_of_9.json", [0.09343, 0.49712, 0.25079, 0.00627], [33, 50, 38, 37]),
        ("open_chain_of_10.json", [0.09973, 0.50360, 0.24718, 0.00097], [29, 42, 39, 38]),
    ],
)
def test_counted_snapshots_get_their_own_boundary(results, name, couplings, errors):
    (result,) = results(name)
    assert values(result) == pytest.approx(couplings, abs=1e-5)
    assert values(result, "error") == pytest.approx(np.array(errors) / 1e4, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "symbols", "transitions"),
    [
        ("header_x.csv", {"a", "b", "c"}, 59),
        ("paths.txt", {"ad", "mail", "shop"}, 14),
        ("roman_chords.txt", {"I", "i", "V"}, 59),
        ("bare_matrix.txt", {"1", "2", "3"}, 146),
    ],
)
def test_symbols(results, name, symbols, transitions):
    (result,) = results(name, "--window 2")
    assert (set(result["symbols"]), sum(result["counts"].values())) == (symbols, transitions)


def test_a_bare_matrix_runs_from_row_to_column(results):
    assert results("bare_matrix.txt", "--window 2")[0]["counts"]["12"] == 12


def test_a_preamble_is_no_data(results):
    found = results("preamble_events.csv")
    assert {result["understood"]["header"] for result in found} == {"row 9"}
    assert found[0]["understood"]["coding"] == '"walk" is up, "rest" is down'


def test_event_times_are_binned(results):
    (result,) = results("event_times.txt", "--window 2")
    assert "a bin of 0.005" in result["understood"]["coding"]
    bins = np.round(np.loadtxt(AWKWARD / "event_times.txt") * 1e4).astype(int) // 50
    assert pairs(result) == pairs_in([(np.bincount(bins) > 0).astype(int)[bins.min() :]])


@pytest.mark.parametrize(
    ("name", "flags", "keywords"),
    [
        ("panel_country.csv", "--by country --time year", {"by": "country", "time": "year"}),
        ("wide_panel.csv", "--sites Feb:May", {"sites": ("Feb", "May")}),
        ("sampleset.csv", "--sites 0:3 --weights 8", {"sites": (0, 3), "weights": 8}),
        ("rain_trace.csv", "--recode T=0.1 --above 0", {"recode": {"T": 0.1}, "above": 0}),
        ("event_times.txt", "--bin 0.01", {"bin": 0.01}),
        ("roman_chords.txt", "--case merge", {"case": "merge"}),
        ("preamble_events.csv", "--skip 8 --column 4", {"skip": 8, "column": 4}),
    ],
)
def test_keywords_are_the_flags(results, name, flags, keywords):
    (result,) = results(name, flags)
    assert fit_file(AWKWARD / name, **keywords).understood == result["understood"]
