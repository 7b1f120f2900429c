"""Explore's Zoom out view without a browser."""

import numpy as np
import pytest
from pytest import approx

from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.plots.style.text import for_canvas
from plotted import layer


@pytest.fixture(scope="module")
def dashboard():
    return Dashboard({"v": 1, "explore_view": "zoom"})


def shown(dashboard, **values):
    chain = {"h": 0, "j": 0, "couplings": {}, "j_mf": 0, "temperature": 1, "window": 4}
    dashboard.session.apply(chain | {"coarsening": "decimation-2"} | values)
    return dashboard.page


def test_a_ferromagnet_flows_to_coin_tosses_and_makes_no_new_coupling(dashboard):
    view = shown(dashboard, j=1.2)
    expected = np.tanh(1.2) ** np.array([2, 4, 8, 16])
    assert layer(view.plane, "steps")["y"] == approx(expected)
    assert layer(view.path, "steps")["y"] == approx(expected)
    assert set(layer(view.couplings, "bars")["name"]) == {"●● j"}
    assert "nothing measurable" in view.couplings.caption
    assert "ξ 5.50" in view.strips.html


def test_a_mean_field_is_named_and_the_script_gives_the_same_flow(dashboard, capsys):
    view = shown(dashboard, j=0.2, j_mf=0.5, coarsening="majority-3")
    assert "stable state's field" in view.couplings.caption
    names = {}
    exec(view.script(), names)
    (steps,) = [e for e in names["figure"].values()[0] if e.group == "steps"]
    assert steps.dimension_values(0) == approx(layer(view.plane, "steps")["x"])


@pytest.mark.parametrize("coarsening", ["decimation-3", "majority-5"])
@pytest.mark.parametrize(
    "chain",
    [{}, {"j": 2, "temperature": 0.02, "window": 1}, {"h": 4, "j": -2, "temperature": 0.02}],
    ids=str,
)
def test_corners_of_the_sliders(dashboard, chain, coarsening):
    view = shown(dashboard, coarsening=coarsening, **chain)
    for card in view.plots():
        assert card.notice == ""
        assert "not determined" not in card.caption


def test_the_view_is_part_of_explore(dashboard):
    dashboard.session.apply({"explore_view": "state"})
    assert dashboard.page.energy.title == "Free energy"
    dashboard.session.apply({"explore_view": "zoom"})
    assert dashboard.page.plane.title == "Flow of h and j"


def test_a_short_window_is_widened_so_that_step_0_is_the_chain(dashboard):
    view = shown(dashboard, j=1, couplings={(1, 4): -0.5}, window=2)
    bars = layer(view.couplings, "bars")
    rows = zip(bars["name"], bars["step"], bars["value"], strict=True)
    start = {name: value for name, step, value in rows if step == 0}
    assert start == approx({"●● j": 1, "●○○● 1,4": -0.5})
    assert "widened to 4" in view.couplings.caption
    assert "= 2, 4, " in view.script()


def test_captions_and_axes_name_what_is_shown(dashboard):
    view = shown(dashboard, j=0.2, j_mf=0.5)
    assert "starts at the field h + 2 j_{MF} m" in view.plane.caption
    assert view.couplings.canvas.x.model.major_label_overrides[0] == for_canvas("●\nh_{eff}")
    view = shown(dashboard, j=2, temperature=0.02, coarsening="majority-3")
    assert view.path.caption == "g stays 1.000, and m stays 0.000."
    assert {"0.01", "1", "100"} < set(view.couplings.canvas.y.model.major_label_overrides.values())
