"""The Reconstruct page, without a browser."""

import csv
import io
import re
import threading

import numpy as np
import pytest

from isingchain.experiments import montecarlo
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.reconstruct.figures import figures
from plotted import numbers_of

QUICK = {"model": "short-range", "h": 0.1, "j": 0.5, "couplings": "1,3:0.25", "r_max": 3}
QUICK |= {"source": "exact", "rivals": ""}


@pytest.fixture(scope="module")
def dashboard():
    return Dashboard({"page": "reconstruct", **QUICK})


@pytest.fixture
def show(dashboard):
    """Sets the page's controls over their defaults, and waits for the result."""
    page = dashboard.page
    opening = page.settings.values()

    def apply(**values):
        page.session.apply(opening | values)
        page.calculator.job.wait()
        return page

    yield apply
    apply()


def figure(show, number, panel=0, **changes):
    return show(**list(figures().values())[number - 1][panel].values | changes)


def values(page, card, label):
    """A series by pattern name or by x."""
    shown = page.cards[card]
    assert shown.visible
    assert shown.notice == ""
    names, places, heights, _ = shown.table().values()
    (name,) = {name for name in names if name.startswith(label)}
    return {
        re.search(r"\{(.*)\}", x)[1] if isinstance(x, str) else round(x, 6): y
        for series, x, y in zip(names, places, heights, strict=True)
        if series == name
    }


def test_figure_1_opens_the_surface(show):
    settings = figure(show, 1).settings
    assert (settings.page, settings.entropy_view, settings.couplings) == ("explore", "3d", {})


@pytest.mark.parametrize(("legs", "plaquettes"), [(2, ["1,2,3,4"]), (3, ["1,2,4,5", "2,3,5,6"])])
def test_figure_2_recovers_the_ladder(show, legs, plaquettes):
    page = figure(show, 2, legs=legs, r_max=2 * legs)
    found = values(page, "couplings", "inferred")
    assert found == pytest.approx(values(page, "couplings", "true"), abs=1e-10)
    assert [key for key, j in found.items() if j == pytest.approx(0.2)] == plaquettes
    assert page.ladder.visible
    assert f"joins A1,B2, sites {{1,{legs + 2}}}" in page.ladder.description


def test_free_spins_have_no_ratio_of_specific_heats(show):
    page = show(h=0, j=0, couplings="", experiment="temperature", rivals="tap", r_rec=3)
    card = page.cards["upper right"]
    labels = [label for *_, label in card.key]
    assert "the true C is 0: no ratio" in labels
    assert not {"diverges", "broken down"} & set(labels)
    assert page.cards["lower left"].drawing.y.label == "1/(Tχ)"


def test_figure_3_which_observable_suffers_more(show):
    page = figure(show, 3)
    heat = values(page, "upper right", "SM, third order, C")
    inverse = values(page, "upper right", "SM, third order, 1/χ")
    assert abs(heat[0.175] - 1) > abs(inverse[0.175] - 1)
    assert (heat[0.245], inverse[0.245]) == pytest.approx((1.006, 0.934), abs=1e-3)
    assert max(values(page, "upper left", "exact inversion").values()) < 1e-12
    assert "Figure 3, left" in page.figures.views[0].html
    page = figure(show, 3, panel=1)
    assert values(page, "upper right", "SM, third order, C")[0.14] == pytest.approx(0.946, abs=1e-3)


def test_figure_4_without_noise(show):
    found = values(figure(show, 4, source="exact"), "upper left", "window 6")
    expected = [0.10711, 0.05747, 0.03105, 0.01724, 0.01054]
    assert list(found.values()) == pytest.approx(expected, abs=2e-5)


def test_figure_6_finds_the_multispin_terms_and_no_others(show):
    page = figure(show, 6)
    marked = values(page, "couplings", "stands out")
    assert list(marked) == ["1,2", "1,3", "1,4", "1,5", "1,6", "1,2,4", "1,3,4,5"]
    assert marked["1,3,4,5"] == pytest.approx(-0.03, abs=2e-3)
    assert values(page, "couplings", "TAP")["1,2"] == pytest.approx(0.162, abs=2e-3)
    page.session.apply({"assume": "significant"})
    page.calculator.job.wait()
    assert set(values(page, "couplings", "held fixed").values()) == {0}
    assert "Figure 6" not in page.figures.views[0].html


@pytest.mark.parametrize(("number", "first"), [(5, 0.2 * np.exp(-1 / 1.6)), (7, 0.4)])
def test_figures_5_and_7(show, number, first):
    page = figure(show, number, spins=300_000)
    assert values(page, "couplings", "true")["1,2"] == pytest.approx(first)
    assert values(page, "couplings", "stands out")["1,2"] == pytest.approx(first, abs=0.01)
    assert values(page, "couplings", "SM, third order")["1,2"] == pytest.approx(first, rel=0.05)


def test_figure_7_overshoots_only_at_the_edge(show):
    page = figure(show, 7, source="exact")
    found, true = (values(page, "couplings", label) for label in ("inferred", "true"))
    assert (found["1,6"], true["1,6"]) == pytest.approx((0.0060, 0.0032), abs=5e-5)
    assert (found["1,5"], true["1,5"]) == pytest.approx((0.0060, 0.00625), abs=5e-5)


def test_figure_8_settles_on_a_wrong_value(show):
    page = figure(show, 8)
    third = values(page, "lower left", "SM, third order, 1/T = 0.4")
    seventh = values(page, "lower left", "SM, seventh order, 1/T = 0.4")
    assert (third[12], seventh[10], seventh[12]) == pytest.approx((1.07, 1.26, 1.26), abs=5e-3)
    assert np.isnan(values(page, "lower left", "SM, third order, 1/T = 0.5")[3])
    assert ("✕", "broken down") in [(entry[0], entry[2]) for entry in page.cards["lower left"].key]


@pytest.mark.parametrize("panel", [0, 1])
def test_figure_9_agrees_only_with_a_long_enough_window(show, panel):
    for changes, agrees in (({}, True), ({"r_max": 2}, False)):
        series = figure(show, 9, panel, **changes).cards["upper right"].table()["difference"]
        assert (np.abs(series).max() < 1e-12) == agrees


def test_window_and_sampling_errors_are_seen_apart(show):
    page = show(experiment="errors", source="sample", spins=400_000, r_max=2)
    floor = values(page, "upper left", "window alone")
    noise = values(page, "upper left", "sampling, as")
    assert len(set(floor.values())) == 1
    assert noise[1000] / noise[400_000] == pytest.approx(20, rel=0.25)
    by_window = values(page, "upper right", "window alone")
    assert by_window[2] > 0.25
    assert by_window[3] < 1e-12


def test_partial_information_holds_what_it_is_told(show):
    page = show(assume="pairs", known="1,3; h: 0.3", r_max=4, unmeasured="1,4")
    held = values(page, "couplings", "held fixed")
    assert (held["1"], held["1,3"], held["1,4"], held["1,2,3"]) == (0.3, 0.25, 0, 0)
    exact, refitted = (values(page, "correlations", label) for label in ("exact", "of the"))
    assert refitted["1,2"] == pytest.approx(exact["1,2"], abs=1e-12)
    assert abs(refitted["1"] - exact["1"]) > 0.1


@pytest.mark.parametrize(
    ("changes", "card", "cause"),
    [
        ({"known": "1,7"}, "couplings", "does not fit"),
        ({"known": "1,3: x"}, "couplings", "no value"),
        ({"known": "<b>"}, "couplings", "not a subset"),
        ({"unmeasured": "1,3: 1"}, "couplings", "has no value"),
        ({"assume": "significant"}, "couplings", "no noise"),
        (
            {"assume": "significant", "source": "sample", "spins": 1000, "r_max": 8},
            "couplings",
            "never",
        ),
        ({"model": "ladder", "r_max": 1}, "couplings", "at least 2"),
        ({"model": "ladder", "experiment": "temperature"}, "lower left", "not ladders"),
        ({"experiment": "reach"}, "upper left", "at least one rival"),
        ({"experiment": "errors"}, "upper left", "no sample size"),
        ({"experiment": "distance", "windows": []}, "upper left", "Tick"),
        ({"model": "multispin", "j0": 0.25, "xi": 5}, "correlations", "cut it at 12"),
    ],
)
def test_where_there_is_no_answer_the_card_says_why(show, changes, card, cause):
    assert cause in show(**changes).cards[card].notice
    assert show().cards["couplings"].notice == ""


def test_unseen_patterns_are_named_until_smoothing_is_chosen(show):
    scarce = {"source": "sample", "spins": 1000, "r_max": 8}
    page = show(**scarce)
    assert "never occur" in page.cards["couplings"].caption
    assert not np.isfinite(list(values(page, "couplings", "within").values())).any()
    page = show(**scarce, smoothing=0.5)
    assert "Smoothing added 0.5" in page.cards["couplings"].caption
    assert np.isfinite(list(values(page, "couplings", "within").values())).all()


def test_a_rival_that_breaks_down_says_so(show):
    page = show(rivals=["third-order", "pseudolikelihood"], r_rec=3)
    assert "SM, third order has broken down. It assumes m = 0" in page.cards["couplings"].caption
    assert values(page, "couplings", "Pseudolikelihood")["1,3"] == pytest.approx(0.25)


def test_a_job_blanks_the_plots_and_resumes_after_a_visit_elsewhere(show, monkeypatch):
    page, go, simulate = show(), threading.Event(), montecarlo.simulate
    monkeypatch.setattr(montecarlo, "simulate", lambda *given: go.wait(30) and simulate(*given))
    page.session.apply({"source": "monte-carlo", "spins": 20_000})
    assert page.cards["couplings"].notice == "Computing…"
    page.session.apply({"page": "lessons"})
    assert not page.calculator.job.running
    go.set()
    page.session.apply({"page": "reconstruct"})
    page.calculator.job.wait()
    assert "30,720 spins by Monte Carlo" in page.cards["correlations"].description


def test_a_class_shares_one_run_and_another_window_takes_the_same_spins(monkeypatch):
    runs, simulate = [], montecarlo.simulate
    monkeypatch.setattr(montecarlo, "simulate", lambda *given: runs.append(1) or simulate(*given))
    link = {"v": 1, "page": "reconstruct", "spins": 5000, "cut": 6, "seed": 77}
    first, second = (Dashboard(link | {"theme": theme}).page for theme in ("light", "dark"))
    for page in (first, second):
        page.calculator.job.wait()
    assert first.cards["couplings"].finding is second.cards["couplings"].finding
    second.session.apply({"r_max": 3})
    second.calculator.job.wait()
    assert (second.cards["couplings"].notice, len(runs)) == ("", 1)


def test_the_file_keeps_the_signs_of_a_logarithmic_plot(show, monkeypatch):
    page, sent = show(j=-0.5, coupling_scale="log"), []
    monkeypatch.setattr(page.session, "send", sent.append)
    assert page.cards["couplings"].canvas.y.model.axis_label == "|j|"
    page.cards["couplings"].receive({"csv": True})
    rows = list(csv.DictReader(io.StringIO(sent[0]["text"].lstrip("\ufeff"))))
    (row,) = [r for r in rows if r["series"] == "inferred" and r["pattern"] == "●● {1,2}"]
    assert float(row["j"]) == pytest.approx(-0.5)


@pytest.mark.parametrize(
    ("changes", "card", "label"),
    [
        ({"model": "multispin", "source": "monte-carlo", "cut": 8}, "couplings", "stands out"),
        ({"source": "sample", "assume": "significant", "rivals": ["tap"]}, "couplings", "TAP"),
        ({"source": "sample", "assume": "significant"}, "couplings", "stands out"),
        ({"model": "ladder", "r_max": 4, "known": "A1,B1: 0.3"}, "couplings", "inferred"),
        ({"experiment": "distance", "model": "power-law", "cut": 9}, "upper left", "window 4"),
        ({"experiment": "errors", "source": "sample"}, "upper right", "total"),
        (
            {"experiment": "temperature", "rivals": ["tap"], "r_rec": 5, "coldest": 0.5},
            "lower right",
            "TAP",
        ),
        (
            {"experiment": "reach", "rivals": ["tap"], "r_rec": 6, "coldest": 0.5},
            "upper left",
            "TAP, R_rec = 6",
        ),
        ({"experiment": "entropy", "r_max": 2, "varied": ["1"]}, "upper left", "h ●, transfer"),
    ],
)
def test_the_script_prints_the_numbers_on_screen(show, capsys, changes, card, label):
    page = show(**changes, spins=60_000)
    exec(numbers_of(page.script()), {})
    printed = capsys.readouterr().out
    on_screen = list(values(page, card, label).values())[:: 4 if "varied" in changes else 1]
    assert len(on_screen) >= 2
    assert [value for value in on_screen if f"{value:z.5f}" not in printed] == []
