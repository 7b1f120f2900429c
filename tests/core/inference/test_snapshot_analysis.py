"""What `analyse` decides for snapshots: boundary, window and checks."""

import json
from collections import Counter

import numpy as np
import pytest

import isingchain as ic
from isingchain.inference.snapshots import sweeps
from isingchain.inference.snapshots.overlap import table_kind
from isingchain.inference.snapshots.rows import Snapshots
from reading_files import AWKWARD
from snapshot_oracles import draws, enumerated, heat_bath

CHAIN = {(1,): 0.1, (1, 2): 0.5, (1, 3): 0.25}


def verdicts(result):
    return {check.name: check.verdict for check in result.checks}


def panel(stay, first, rows, sites, seed=0):
    """Each row keeps its spin with its own probability, and starts up with `first`."""
    random = np.random.default_rng(seed)
    steps = np.where(random.random((rows, sites)) < np.reshape(stay, (-1, 1)), 1, -1)
    steps[:, 0] = np.where(random.random(rows) < first, 1, -1)
    return steps.cumprod(axis=1)


@pytest.mark.parametrize(
    ("boundary", "sites"), [("ring", 4), ("ring", 9), ("open", 4), ("open", 9)]
)
def test_the_boundary_and_the_window_are_found(boundary, sites):
    (spins,) = draws(CHAIN, sites, boundary, 20_000, 1)
    result = ic.analyse(spins)
    assert (result.boundary, result.window) == (boundary, 3)
    assert "beats" in result.choice.reason
    assert "failed" not in verdicts(result).values()
    assert result.couplings[1, 3] == pytest.approx(0.25, abs=3 * result.errors[1, 3])


def test_a_ring_reports_the_chain_of_its_couplings():
    spins, probabilities = enumerated(CHAIN, 5, "ring")
    result, state = (
        ic.analyse(spins, weights=np.round(1e10 * probabilities)),
        ic.Chain(CHAIN).solve(),
    )
    assert result.transitions[1, -1, 1] == pytest.approx(state.transitions["+-+"], abs=1e-6)
    assert result.entropy_rate == pytest.approx(state.entropy, abs=1e-6)
    assert result.stationary[1] == pytest.approx(state.probabilities(1)["+"], abs=1e-6)
    assert result.correlations.predicted == pytest.approx(result.correlations.observed, abs=1e-6)


def test_errors_of_a_rings_transitions_are_their_scatter():
    spins, probabilities = enumerated({(1,): 0.2, (1, 2): 0.4}, 4, "ring")
    tables = np.random.default_rng(0).multinomial(2000, probabilities, 150)
    fits = (ic.fit(spins, 2, boundary="ring", weights=counts) for counts in tables)
    scatter = np.std([ic.Chain(fit.couplings).solve().transitions["-+"] for fit in fits])
    found = ic.analyse(spins, 2, boundary="ring", weights=np.round(2000 * probabilities))
    assert found.transition_errors[-1, 1] == pytest.approx(scatter, rel=0.15)


@pytest.mark.parametrize(
    "spins",
    [
        panel(0.85, 0.5, 3000, 6),
        panel(0.85, 1.0, 3000, 6),
        panel(np.resize([0.6, 0.99], 3000), 0.5, 3000, 8),
        np.sign(
            np.random.default_rng(0).normal(size=(3000, 9))
            + np.random.default_rng(1).normal(size=(3000, 1))
        ),
    ],
    ids=["stationary", "all start up", "movers and stayers", "subjects with their own fields"],
)
def test_panels_stay_stretches(spins):
    assert ic.analyse(spins).boundary == "stretch"
    assert not any("boundary=" in warning for warning in ic.fit(spins, 2).warnings)


def test_a_boundary_that_the_snapshots_contradict_is_used_with_a_warning():
    (spins,) = draws(CHAIN, 9, "ring", 2000, 1)
    result = ic.analyse(spins, 3, boundary="open")
    assert result.couplings == pytest.approx(dict(ic.fit(spins, 3, boundary="open").couplings))
    assert "contradict an open chain" in result.warnings[0]
    with pytest.raises(ic.IsingError, match="whole snapshots"):
        ic.analyse(spins[0], boundary="ring")


@pytest.mark.parametrize("boundary", ["ring", "open"])
def test_each_check_finds_its_fault(boundary):
    def failed(spins):
        found = verdicts(ic.analyse(spins, 2, boundary=boundary))
        return {name for name, verdict in found.items() if verdict == "failed"}

    def sample(couplings, seed=0):
        return next(draws(couplings, 8, boundary, 3000, 1, seed))

    plain = sample({(1, 2): 0.4})
    assert failed(plain) == set()
    assert "correlations" in failed(sample(CHAIN))
    assert "sites" in failed(plain * [1, 1, 1, 1, -1, -1, -1, -1])
    assert "reversibility" in failed(sample({(1, 2, 4): 0.2, (1, 3, 4): -0.2}))
    assert "stationarity" in failed(np.vstack([plain, sample({(1, 2): 0.5}, seed=1)]))


def test_correlated_sweeps_of_a_long_ring_give_its_couplings():
    (spins,) = heat_bath(0.1, 0.7, 1000, 300, 1)
    result = ic.analyse(spins)
    assert (result.boundary, result.window) == ("ring", 2)
    assert [name for name, v in verdicts(result).items() if v == "failed"] == ["independence"]
    for subset, value in {(1,): 0.1, (1, 2): 0.7}.items():
        assert abs(result.couplings[subset] - value) < 3 * result.errors[subset] < 0.05


@pytest.mark.parametrize("boundary", ["ring", "open"])
def test_correlated_sweeps_widen_the_errors_of_each_site(boundary):
    (spins,) = heat_bath(0, 0.7, 100, 300, 1)
    found = ic.analyse(spins.repeat(5, axis=0), 2, boundary=boundary, by_site=True).by_site
    scores = np.array([(row.value - 0.7 * (len(row.subset) - 1)) / row.error for row in found])
    assert len(scores) == 199 + (boundary == "ring")
    assert np.mean(np.abs(scores) < 1.96) > 0.9


def test_sites_that_differ_are_found_in_correlated_sweeps():
    (spins,) = heat_bath(0, 0.7, 20, 2000, 1)
    spins[:, 10:] *= -1
    assert verdicts(ic.analyse(spins, 2))["sites"] == "failed"


def test_the_reference_sweeps_are_a_uniform_ring():
    result = ic.analyse(np.loadtxt(AWKWARD / "metropolis_sweeps.txt"))
    assert [row.significant for row in result.model.couplings] == [False, True]
    assert [name for name, v in verdicts(result).items() if v == "failed"] == ["independence"]


@pytest.mark.parametrize(("rows", "sites", "stay"), [(30, 10, 0.7), (400, 6, 0.97), (300, 50, 0.8)])
def test_independent_rows_are_seldom_called_correlated(rows, sites, stay):
    samples = (panel(stay, 0.5, rows, sites, seed) < 0 for seed in range(500))
    alarms = sum(sweeps.measure(Snapshots(s.astype(np.uint8))).is_correlated for s in samples)
    assert alarms <= 11


def test_a_short_panel_keeps_its_symbols_for_the_windows_that_matter():
    state = ic.Chain({(1, 2): 0.5, (1, 3): 0.12}).solve()
    spins = state.sample(200 * 40, seed=0).reshape(200, 40)[:, :12]
    scores = ic.analyse(spins).scores
    assert [score.compared for score in scores[:4]] == [2400, 2200, 2000, 1800]
    triples = np.lib.stride_tricks.sliding_window_view(spins, 3, axis=1).reshape(-1, 3)

    def total(columns):
        counts = np.array(list(Counter(map(tuple, triples[:, columns])).values()))
        return counts @ np.log(counts)

    statistic = 2 * (total([0, 1, 2]) - total([0, 1]) - total([1, 2]) + total([1]))
    assert (scores[2].statistic, scores[2].freedom) == (pytest.approx(statistic), 2)
    assert scores[2].p == pytest.approx(np.exp(-statistic / 2), rel=1e-4)
    assert scores[1].bic - scores[2].bic == pytest.approx(statistic - 2 * np.log(2000))


def test_a_near_tie_is_flagged_and_both_windows_are_fitted():
    # G² = 6.40 on 1, against ln 1000 = 6.91.
    result = ic.analyse({"++": 270, "+-": 230, "-+": 230, "--": 270})
    assert (result.window, result.runner_up.window) == (1, 2)
    assert "near tie" in result.warnings[0]
    assert "G² = 6.4 on 1" in result.warnings[0]
    assert result.runner_up.transitions["++"] == pytest.approx(0.54)
    assert ic.analyse({"++": 350, "+-": 150, "-+": 150, "--": 350}).runner_up is None


@pytest.mark.slow
@pytest.mark.parametrize("length", [3, 4, 5, 8, 20])
def test_windows_and_snapshots_are_not_taken_for_each_other(length):
    state, kinds = ic.Chain(CHAIN).solve(), Counter()
    for seed in range(20):
        text = "".join(np.where(state.sample(60_000, seed=seed) > 0, "+", "-"))
        for kind, starts in (("windows", range(5000)), ("snapshots", range(0, 59_970, 30))):
            kinds[kind, table_kind(Counter(text[i : i + length] for i in starts))] += 1
    assert kinds["windows", "snapshots"] == 0
    assert kinds["snapshots", "windows"] <= 1
    assert kinds["windows", "windows"] >= 15
    assert length < 5 or kinds["snapshots", "snapshots"] >= 15


def test_the_reference_shots_have_a_free_last_bond():
    result = ic.analyse(json.loads((AWKWARD / "shots.json").read_text()), pairs_only=True)
    assert sorted(result.table) == [400, 408, 1561, 1631]
    assert verdicts(result)["sites"] == "failed"
    assert [row.significant for row in result.by_site[-4:]] == [True, True, True, False]
