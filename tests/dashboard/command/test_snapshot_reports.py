"""What the command prints and writes for snapshots, near ties and sparse tables."""

import json

import pytest

from isingchain_dashboard.command import cli
from reading_files import AWKWARD


@pytest.fixture
def printed(capsys):
    def run(path, *flags):
        assert cli.main(["fit", str(path), *flags]) == 0
        return capsys.readouterr().out

    return run


def test_a_ring_is_named_with_the_reason(printed):
    text = printed(AWKWARD / "ring_of_9.json")
    assert "Ising chain on a ring of 9, window 3" in text
    assert "fitted as a ring. In BIC it beats" in text
    assert "0.2508 ± 0.0038" in text
    found = json.loads(printed(AWKWARD / "ring_of_9.json", "--json", "--boundary", "stretch"))
    assert (found["boundary"], found["boundary_bic"]["ring"]) == ("stretch", 0)
    assert "contradict a stretch" in found["warnings"][0]


def test_sweeps_are_correlated_and_their_sites_alike(printed):
    found = json.loads(printed(AWKWARD / "metropolis_sweeps.txt", "--json"))
    assert found["autocorrelation_time"] > 5
    assert found["checks"]["independence"]["verdict"] == "failed"
    assert found["checks"]["sites"]["verdict"] == "passed"
    assert not found["couplings"]["1"]["significant"]
    assert found["couplings"]["1,2"]["value"] == pytest.approx(1, abs=0.05)


def test_a_near_tie_shows_the_test_and_both_tables(printed):
    found = json.loads(printed(AWKWARD / "near_tie.txt", "--json"))
    second = found["bic"][1]
    assert (round(second["statistic"]), second["freedom"], second["compared"]) == (65, 9, 1496)
    assert found["runner_up"]["transitions"]["C"]["G"]["value"] == pytest.approx(5 / 248)
    text = printed(AWKWARD / "near_tie.txt")
    assert "near tie" in text
    assert "0.020 ± 0.009 (5)" in text.partition("runner-up")[2]


def test_a_short_panel_has_order_2(printed):
    assert json.loads(printed(AWKWARD / "short_panels_order2.txt", "--json"))["order"] == 2


def test_what_is_known_comes_before_what_is_not(printed, tmp_path):
    (tmp_path / "short.txt").write_text("0010110111010001101001110" * 3)
    text = printed(tmp_path / "short.txt", "--window", "7")
    assert text.index("Transition probabilities") < text.index("not determined")
    assert "unknown" not in text.partition("Transition")[2].partition("What follows")[0]
    assert len(text.partition("\nCouplings")[2].partition("\nChecks")[0].splitlines()) < 16


def test_errors_of_correlations_reach_the_couplings(printed, tmp_path):
    (tmp_path / "g.csv").write_text('subset,correlation,error\n1,0,0.01\n"1,2",0.6,0.01\n')
    found = json.loads(printed(tmp_path / "g.csv", "--json"))
    assert found["couplings"]["1,2"]["error"] == pytest.approx(0.01 / (1 - 0.6**2))
    assert (found["couplings"]["1,2"]["significant"], found["warnings"]) == (True, [])
