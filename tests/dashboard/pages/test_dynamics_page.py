"""The server's side of Dynamics. The browser's side is in tests/browser."""

import holoviews as hv
import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from driving import settled
from isingchain_dashboard import plots
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.settings.formats import presets
from plotted import assert_agree, layer

KARDAR = {"j": -0.5, "j_mf": 1.25}
RANGE_6 = {"couplings": "1,6:0.3", "ring_sites": 80}


def opened(**values):
    page = Dashboard({"v": 1, "page": "dynamics", **values}).page
    settled(page)
    return page


def tell(page, **request):
    page.runner.receive({"token": page.runner.setup["token"], **request})


@pytest.mark.slow
def test_every_preset_has_a_ring_and_plots():
    page = opened()
    for title in presets("dynamics"):
        page.controls.receive({"action": ["Presets", title]})
        settled(page)
        assert page.runner.setup["run"], title
        assert [card.notice for card in page.plots()] == [""] * len(page.view.shown), title
        assert all(card.description for card in page.plots()), title
        for card in {*page.plots()} - {page.cards.picture, page.cards.escape}:
            assert_agree(card)


def test_sliders_act_on_the_running_ring_and_the_start_begins_a_new_one():
    page = opened(**KARDAR)
    first = page.runner.setup
    page.session.apply({"temperature": 0.5, "ring_speed": 5})
    assert page.runner.setup["run"] == first["run"]
    assert page.runner.setup["tables"]["temperature"] == 0.5
    page.session.apply({"ring_start": "branch", "ring_branch": -1, "temperature": 1})
    assert page.runner.setup["run"] != first["run"]
    assert 1 - 2 * np.mean(page.runner.setup["start"]) == approx(-0.80, abs=0.011)


def test_the_exact_curve_comes_by_a_job_and_a_field_needs_no_other():
    page = opened(**RANGE_6, temperature=2)
    page.session.apply({"h": 0.4, "j_mf": -1})
    assert not page.calculator.job.running
    exact = ic.ring(ic.Chain({"1": 0.2, "1,6": 0.15}), 80, -0.5)
    assert layer(page.cards.histogram, "exact")["y"] == approx(exact.probabilities)


def test_a_still_becomes_layers_until_the_couplings_change():
    page = opened(**KARDAR, ring_sites=8)
    still = {
        "picture": {"spins": [[-1, 0], ["00000001", "11000000"]]},
        "trace": {"trace": [[-1, 0], [0.75, 0.5]]},
    }
    old = page.runner.setup["token"]
    tell(page, still=still)
    assert layer(page.cards.picture, "spins")["image"][0][[0, 7]].tolist() == [[1, -1], [-1, 1]]
    assert page.cards.trace.table()["magnetisation m"][-2:] == [0.75, 0.5]
    assert_agree(page.cards.picture)
    page.session.apply({"j": 0})
    page.runner.receive({"token": old, "still": still})
    assert layer(page.cards.trace, "trace")["y"] == []


def test_the_energy_and_the_gap_are_those_of_the_phase_page():
    """With J = 2 on the sliders, both pages still count in J."""
    page = opened(j=-0.4, j_mf=1, ensemble="microcanonical", hold_energy=True, energy=-0.325)
    assert page.cards.trace.caption == "At e/J = −0.325 no state has m from 0.30 to 0.50."
    assert layer(page.cards.trace, "gap")["y0"] == approx([-0.5, 0.3], abs=1e-6)
    assert "T/J = 0.426" in page.cards.demon.caption
    tables = page.runner.setup["tables"]
    assert (tables["energy"], tables["collective"][0]) == approx((-0.325, -50))


@pytest.mark.slow
@pytest.mark.parametrize(
    "values",
    [
        {},
        {"h": 4, "j": -2, "temperature": 0.02},
        {"j": 2, "j_mf": -3, "temperature": 0.02, "ring_start": "branch"},
        {"j_mf": 0.5, "ring_sites": 8},
        {"j": -0.2, "j_mf": 0.5, "hold_energy": True, "energy": -50},
        {"j": -0.2, "j_mf": 0.5, "hold_energy": True, "energy": 50},
    ],
)
def test_special_chains_run_in_every_view(values, caplog):
    page = opened(**values)
    for view in ({}, {"ensemble": "microcanonical"}, {"ring_view": "hysteresis"}):
        page.session.apply(view)
        assert np.isfinite(page.runner.setup["tables"]["local"]).all()
    assert not caplog.records


def test_without_a_barrier_nothing_is_timed():
    page = opened(j=0.5, ring_view="escape")
    assert "one minimum" in page.cards.escape.notice
    assert page.runner.setup == {}
    page.session.apply(KARDAR)
    assert page.cards.escape.notice == ""
    tell(page, times={"300": [90, 110] * 5, "500": [90 * np.e**2, 110 * np.e**2] * 5})
    assert "against N is 0.01000 ± 0.00024" in page.cards.escape.caption
    assert_agree(page.cards.escape)


@pytest.mark.parametrize(("j_mf", "words"), [(0, "gives the couplings"), (1, "h + 2 j_MF m")])
def test_snapshots_say_what_a_fit_can_find(j_mf, words):
    page, sent = opened(j=0.5, j_mf=j_mf), []
    page.session.send = sent.append
    with pytest.raises(ic.IsingError, match="too few sweeps"):
        tell(page, snapshots={"rows": [], "every": 1, "analyse": False})
    for analyse in (False, True):
        with pytest.raises(ic.IsingError, match=r"frozen.* 40 snapshots show only 1 state,"):
            tell(page, snapshots={"rows": ["00100000"] * 40, "every": 2, "analyse": analyse})
    rows = [f"{state:08b}" for state in range(71, 31, -1)]
    tell(page, snapshots={"rows": rows, "every": 2, "analyse": False})
    assert words in sent[0]["text"]
    assert sent[0]["text"].endswith("\n++-+++++\n")


@pytest.mark.parametrize(
    ("values", "card", "group"),
    [
        ({"ring_sites": 30}, "histogram", "exact"),
        ({"ring_view": "escape"}, "escape", "times"),
        ({"ensemble": "microcanonical"}, "shell", "entropy"),
        ({"ring_view": "hysteresis"}, None, None),
    ],
)
def test_copy_as_python_draws_the_same(values, card, group):
    page, names = opened(j=-0.6, j_mf=1.5, temperature=1.2, **values), {"__name__": "notebook"}
    tell(page, times={"300": [90, 110] * 5, "500": [700, 800] * 5, "600": [9]})
    exec(page.script(), names)
    if card:
        plotted = names["figure"].traverse(specs=[lambda element: element.group == group])[0]
        shown = np.hstack(layer(getattr(page.cards, card), group)["ys" if card == "shell" else "y"])
        drawn = plotted.dimension_values(1)
        assert drawn[np.isfinite(drawn)] == approx(shown)


def test_explore_lays_the_finite_ring_over_the_limit():
    page = Dashboard({"v": 1, "finite_ring": True, "j_mf": 0.7, **RANGE_6}).page
    page.calculator.job.wait()
    exact = ic.ring(ic.Chain({"1,6": 0.3}), 80, 0.7)
    assert layer(page.energy, "finite")["y"] == approx(-exact.log_probabilities / 80)
    assert page.energy.caption == ""
    assert "sites=80" in page.script()
    page.session.apply({"finite_ring": False})
    assert layer(page.energy, "finite")["y"] == []


@pytest.mark.slow
def test_the_plot_functions():
    chain, spins = ic.Chain({"1,2": -0.5}), [[1, 1, 1, -1], [1, -1, 1, -1], [1, 1, -1, 1]]
    ring = ic.ring(chain, 4, 1.25)

    def drawn(overlay, group):
        hv.render(overlay, backend="bokeh")
        hv.render(overlay, backend="matplotlib")
        return next(element for element in overlay if element.group == group)

    assert drawn(plots.ring_distribution(ring, log=True), "exact")["p"] == approx(
        ring.probabilities
    )
    assert drawn(plots.ring_distribution(ring, spins), "bars")["y1"] == approx([1 / 3, 2 / 3])
    picture = drawn(plots.space_time(spins), "spins")
    assert picture.dimension_values(2, flat=False).T.tolist() == spins
    finite = drawn(plots.free_energy(chain, 1.25, sites=4), "finite")
    assert finite["height"] == approx(-ring.log_probabilities / 4)
    times = plots.escape_times(chain, 1.25, {200: range(100, 201), 300: range(300, 401)})
    assert drawn(times, "times")["time"] == approx([150, 350])
    for bad in ([[1, 0]], [[1], [1, -1]], "text", [1, -1]):
        with pytest.raises(ic.IsingError, match="table of ±1"):
            plots.space_time(bad)
    with pytest.raises(ic.IsingError, match="at least 5"):
        plots.escape_times(chain, 1.25, {200: [1, 2]})


@pytest.mark.parametrize("energy", [-1, 0])
def test_at_and_below_the_ground_state_no_m_has_most_entropy(energy):
    page = opened(j=1, ensemble="microcanonical", hold_energy=True, energy=energy)
    assert "frozen" in page.cards.shell.notice
    assert "like spins counts as 0" in page.cards.shell.notice
    assert min(page.runner.setup["tables"]["window"]) == 0
    assert page.cards.trace.caption == ""
    assert "|m|" not in page.cards.demon.caption
    page.session.apply({"energy": 0.001})
    settled(page)
    assert page.cards.shell.notice == ""


@pytest.mark.parametrize("ensemble", ["canonical", "microcanonical"])
def test_cancelled_work_can_be_asked_for_again(ensemble):
    page = Dashboard({"v": 1, "page": "dynamics", "ensemble": ensemble}).page
    assert not page.calculator.job.interrupted
    page.session.unseen = True  # so that the jobs wait
    page.session.apply({"couplings": {"1,6": 0.3}, "ring_sites": 500})
    running = [job for job in page.jobs if job.running]
    for job in running:
        job.receive({"cancel": True})
    assert page.calculator.job.interrupted
    assert any("Cancelled. The exact" in card.caption for card in page.plots())
    page.calculator.job.receive({"again": True})
    assert [job for job in page.jobs if job.running] == running
    assert not page.calculator.job.interrupted


ISOLATED = {"j": -0.2, "j_mf": 0.5, "ensemble": "microcanonical", "hold_energy": True}


def test_the_page_says_why_an_isolated_ring_does_not_run():
    page = opened(**ISOLATED, energy=-0.45)
    picture, works = page.cards.picture, {"name": "up", "label": "All up"}
    tell(page, trouble={"kind": "unreached", "lowest": -0.4, "works": works})
    page.session.apply({"ring_speed": 5})
    assert "“Random”, no state of 100 spins with e/J = −0.450" in picture.notice
    assert "“All up” works" in picture.notice
    tell(page, start="up")
    assert (page.settings.ring_start, picture.notice) == ("up", "")

    page.session.apply({"energy": -0.6})
    tell(page, trouble={"kind": "unreached", "lowest": -0.5, "works": None})
    assert "lowest found from any start is e/J = −0.5000" in picture.notice
    page.session.apply({"energy": -0.19})
    assert "infinite temperature e/J is only −0.200" in picture.notice
    assert not page.runner.setup["run"]
    page.session.apply({"ensemble": "canonical"})
    assert picture.notice == ""


@pytest.mark.slow
def test_escapes_say_their_ensemble_and_a_released_link_keeps_its_bath():
    page = opened(**ISOLATED, energy=-0.318, temperature=0.39, ring_view="escape")
    card, times = page.cards.escape, {"200": [90, 110] * 5, "400": [90 * np.e, 110 * np.e] * 5}
    assert card.title == "Escape time in a heat bath"
    assert page.runner.setup["escapes"][0]["tables"]["temperature"] == 0.39
    page.session.apply({"escape_ensemble": "microcanonical"})
    assert card.title == "Escape time at fixed energy"
    assert page.runner.setup["escapes"][0]["tables"]["energy"] == -0.318
    tell(page, times=times, stuck=[136])
    assert "For N = 136 no start was found" in card.caption
    assert "against N is 0.00500 ± 0.00024; theory gives Δs = 0.01836" in card.caption

    page.session.apply({"ring_branch": 0.35})
    tell(page, times=times)
    assert f"b = {100 * (np.e - 1) / np.log(2):.1f} ±" in card.caption
    assert_agree(card)
    names = {"__name__": "notebook"}
    exec(page.script(), names)
    drawn = names["figure"].traverse(specs=[lambda element: element.group == "barrier"])[0]
    assert drawn["time"] == approx(layer(card, "barrier")["y"])
    page.session.apply({"energy": -0.325})
    assert "never escapes" in card.notice


@pytest.mark.slow
def test_the_caloric_curve_reports_the_fall_that_was_measured():
    page = opened(j=-0.18, j_mf=0.5, ring_view="caloric", caloric_sites=200)
    card = page.cards.caloric
    assert "should fall by 0.013" in card.caption
    tell(page, readings=[None] * 3 + [[0.49, 0.0003]] * 4 + [[0.5, 0.0004]], done=True)
    assert "rises by 0.01000 ± 0.00050" in card.caption
    assert "3 gave too few" in card.caption
    assert_agree(card)
    names = {"__name__": "notebook"}
    exec(page.script(), names)
    drawn = names["figure"].traverse(specs=[lambda element: element.group == "readings"])[0]
    assert drawn["energy"] == approx(layer(card, "readings")["x"])
    page.session.apply({"j": -0.1})
    assert layer(card, "readings")["x"] == []


def test_a_gap_that_the_demon_lets_the_ring_enter_is_not_hatched():
    """With e = m² − m/2, the states between m = 0.2 and 0.3 have less energy than −0.06."""
    page = opened(**ISOLATED | {"j": 0, "j_mf": -1}, h=0.5, energy=-0.06)
    for card in (page.cards.trace, page.cards.shell):
        assert not any(
            len(data) for part, data in card.drawing.layers.items() if part.group == "gap"
        )
    assert "lending energy to its demon" in page.cards.trace.caption
    assert_agree(page.cards.shell)


def test_a_chosen_energy_starts_from_the_present_one_and_a_bath_has_no_axis_of_energy():
    page = opened(j=-0.4, j_mf=1, temperature=1.2, ensemble="microcanonical", plane="energy")
    page.controls.receive({"hold_energy": True})
    assert page.settings.energy == approx(-0.2 * (1 + np.tanh(1 / 3)))  # K (1 − g)/2 at m = 0
    page.controls.receive({"ensemble": "canonical"})
    assert settled(page).settings.plane == "kardar"
