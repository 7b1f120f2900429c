"""Explore's Curves view, and C and χ in the readout, without a browser."""

import math
import re

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain_dashboard import plots
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.explore import curve_card
from isingchain_dashboard.plots.curves.variables import QUANTITIES
from isingchain_dashboard.settings import curves
from isingchain_dashboard.settings.formats import presets
from isingchain_dashboard.settings.shared import CHAIN
from plotted import layer

TRICRITICAL = {"j": -0.158571025149391, "j_mf": 0.5}
KARDAR = {"j": -0.2, "j_mf": 0.5, "temperature": 0.39}


@pytest.fixture(scope="module")
def dashboard():
    return Dashboard({"v": 1, "explore_view": "curves"})


@pytest.fixture
def show(dashboard):
    def apply(**values):
        dashboard.session.apply(values, reset=(*CHAIN, *curves.VIEWS, "pinned"))
        dashboard.page.calculator.job.wait()
        return dashboard.page

    return apply


def points(card, label, group="branches"):
    """x and y of every line with this label."""
    drawn = layer(card, group, label)
    return np.concatenate(drawn["xs"]).astype(float), np.concatenate(drawn["ys"]).astype(float)


def test_it_opens_on_the_specific_heat_and_susceptibility_of_a_ferromagnet(show):
    view = show(j=1)
    t, heat = points(view.first, "stable")
    assert heat == approx((t * np.cosh(1 / t)) ** -2, rel=1e-4, abs=1e-9)
    t, chi = points(view.second, "stable")
    assert chi == approx(np.exp(2 / t) / t, rel=1e-4)
    assert layer(view.second, "state")["y"] == approx([math.e**2])
    assert view.first.description.endswith("It peaks smoothly, at 0.44 near T = 0.83.")


def test_a_jump_and_a_divergence_are_drawn_as_such(show):
    view = show(j_mf=0.5, temperature=0.8)
    assert layer(view.first, "jumps")["ys"] == [approx([1.5, 0], abs=1e-6)]
    assert layer(view.second, "asymptotes")["x"] == approx([1])
    assert all(max(x) < 1 or min(x) > 1 for x in layer(view.second, "branches", "stable")["xs"])
    assert "C jumps from 1.50 to 0 at the critical point, T = 1." in view.first.description
    assert "χ diverges at the critical point" in view.second.description


def test_a_first_order_transition_has_a_crossing_and_a_latent_heat(show):
    view = show(**KARDAR, first_quantity="free_energy", second_quantity="specific_heat")
    below, above = ic.phases.thermal_branches(
        ic.phases.Model(ic.Chain({(1, 2): -0.2}), 0.5), 0.05, 1
    ).canonical.jumps[0]
    assert set(layer(view.first, "branches")["series"]) == {"stable", "metastable", "unstable"}
    assert not layer(view.first, "jumps")["xs"]
    assert layer(view.second, "latent heat")["xs"] == [approx([below.temperature] * 2)]
    assert f"L = {above.energy - below.energy:.3f}" in view.second.description


def test_each_isotherm_of_a_family_is_named(show):
    view = show(first_quantity="m", against="h", family="temperature", family_values="2; 0.5 1")
    assert set(layer(view.first, "names")["Label"]) == {"T = 0.5", "T = 1", "T = 2"}
    for label, temperature in (("T = 0.5", 0.5), ("stable", 1), ("T = 2", 2)):
        h, m = points(view.first, label, "family")
        assert m == approx(np.tanh(h / temperature), abs=1e-6)


@pytest.mark.parametrize(
    ("values", "first", "second"),
    [
        ({"j_mf": 0.5}, "β = 1/2", "γ = 1"),
        (TRICRITICAL | {"second_quantity": "specific_heat"}, "β = 1/4", "α = 1/2"),
        ({"j_mf": 0.5, "against": "h"}, "δ = 3", "T = 1|h = 0"),
        ({"j": 0.2, "couplings": "1,3:-0.1", "against": "j_mf"}, "β = 1/2", "γ = 1"),
        ({"j": -0.1585, "j_mf": 0.5}, "not yet reached", "not yet reached"),
    ],
)
def test_an_exponent_is_named_only_where_the_slope_shows_it(show, values, first, second):
    view = show(**values, first_quantity="m", curve_axes="exponents")
    assert re.search(first, view.first.description)
    assert re.search(second, view.second.description)


@pytest.mark.parametrize(
    ("values", "notice"),
    [
        ({"j": 1, "curve_axes": "exponents"}, "no continuous transition"),
        (KARDAR | {"curve_axes": "exponents"}, "first order"),
        ({"curve_range": "1"}, "two numbers"),
        ({"curve_range": "2, 1"}, "lower end first"),
        ({"curve_range": "0, nan"}, "from 0 to 5"),
        ({"curve_range": "<b>, 1"}, "not “<b>”"),
        ({"curve_range": "1e-9, 1"}, "not computed below"),
        ({"curve_range": "-1, 1", "against": "h", "curve_axes": "log-log"}, "above 0"),
    ],
)
def test_where_there_is_no_plot_it_says_why(show, values, notice):
    assert notice in show(**values).first.notice
    assert not show().first.notice


@pytest.mark.parametrize(
    ("typed", "cause"), [("0, 1", "from 0.02 to 5"), ("1 2 3 4 5 .1 .2", "at most 6")]
)
def test_a_faulty_family_leaves_the_present_curve(show, typed, cause):
    view = show(against="h", family="temperature", family_values=typed)
    assert cause in view.first.caption
    assert layer(view.first, "branches")["xs"]


def test_what_rounding_hides_is_hatched_and_the_dot_is_still_exact(show):
    view = show(couplings="1,3:1", temperature=0.02, curve_axes="log")
    assert "not resolved" in view.second.description
    assert layer(view.second, "unresolved")["x1"] == approx([2 / math.log(2e7)], rel=0.2)
    assert not layer(view.first, "unresolved")["x1"]
    assert f"χ = {math.exp(100) / 0.02 / 1e45:.1f}×10⁴⁵" in view.second.description


@pytest.mark.slow
@pytest.mark.parametrize(
    "state",
    [
        {},
        {"j_mf": 0.5},
        TRICRITICAL | {"temperature": 3**-0.5},
        {"j": 2, "h": 0.5, "j_mf": -1, "temperature": 0.02},
        {"couplings": "1,2,3:1", "temperature": 0.02},
    ],
)
def test_special_states_have_every_plot(show, state):
    names = list(QUANTITIES)
    choices = zip(
        ["temperature", "1/temperature", "h", "j", "j_mf"] * 2,
        ["linear", "log", "log-log"] * 4,
        names,
        names[4:] + names[:4],
        strict=False,
    )
    for against, axes, first, second in choices:
        view = show(
            **state, against=against, curve_axes=axes, first_quantity=first, second_quantity=second
        )
        for card in view.plots():
            assert not card.notice
            assert not re.search("nan|inf|not determined", card.caption)
            assert np.isfinite(card.canvas.y.span).all()


@pytest.mark.parametrize(
    ("values", "x", "moved"),
    [
        ({}, 1.23456, {"temperature": 1.23}),
        ({}, -3, {"temperature": 0.02}),
        ({"against": "1/temperature"}, 4, {"temperature": 0.25}),
        ({"against": "1,2,3"}, -0.5, {"couplings": {"1,2,3": -0.5}}),
    ],
)
def test_pointing_moves_the_state(show, values, x, moved):
    view = show(j=1, **values)
    view.second.receive({"point": [x, 0]})
    assert {name: getattr(view.settings, name) for name in moved} == moved


def test_pointing_at_a_power_law_chooses_its_side(show):
    view = show(j_mf=0.5, curve_axes="exponents")
    for chi, temperature in ((1e4, 1.0001), (5e3, 0.9999)):
        view.second.receive({"point": [1e-4, chi]})
        assert view.settings.temperature == temperature
        assert layer(view.second, "state")["y"] == approx([chi], rel=1e-3)


def test_a_curve_is_not_traced_again_when_its_abscissa_moves(show, monkeypatch):
    traced, trace = [], curve_card.branch_curves
    monkeypatch.setattr(curve_card, "branch_curves", lambda *a: traced.append(a) or trace(*a))
    for temperature in (0.3, 0.35, 0.6):
        show(**KARDAR | {"temperature": temperature})
    assert len(traced) == 1


def test_the_axis_holds_still_until_the_slider_is_let_go(show):
    view = show(j=1)
    view.session.dragging = True
    view.session.apply({"j": 0.4})
    assert view.first.canvas.x.span == (0, 3)
    view.session.dragging = False
    assert view.first.canvas.x.span == (0, 1.5)


def test_typed_numbers_go_when_their_parameter_is_changed(show):
    view = show(curve_range="1, 2", family="j", family_values="0.5")
    view.controls.receive({"against": "h"})
    assert (view.settings.curve_range, view.settings.family_values) == ("", "0.5")


def test_a_pinned_state_lies_behind(show):
    view = show(j=0.5, pinned="j=1&h=0&j_mf=0&couplings=")
    t, heat = points(view.first, None, "pinned branches")
    assert heat == approx((t * np.cosh(1 / t)) ** -2, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("title", presets("curves"))
def test_every_preset_has_both_plots(show, title):
    view = show(**presets("curves")[title])
    assert [bool(card.present() and card.caption and card.table()) for card in view.plots()] == [
        True,
        True,
    ]


@pytest.mark.parametrize(
    ("values", "heat", "chi"),
    [
        ({"j": 1, "temperature": 0.8}, "0.438", "15.228"),
        ({"j_mf": 0.5, "temperature": 0.9}, "1.261", "4.111"),
        (KARDAR, "1.090", "2.192"),
        ({}, "0.000", "1.000"),
        ({"j_mf": 0.5}, "jumps", "diverges"),
        (TRICRITICAL | {"temperature": 3**-0.5}, "diverges", "diverges"),
        ({"j": 1, "temperature": 0.02}, "0.000", "1.3×10⁴⁵"),
    ],
)
def test_the_readout_has_the_whole_systems_response(values, heat, chi):
    html = Dashboard({"v": 1, **values}).page.figures.html
    shown = dict(re.findall("<dt>(.)</dt><dd>([^ <]*)", html))
    assert (shown["C"], shown["χ"]) == (heat, chi)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"quantity": "pressure"}, "choose from m, g"),
        ({"against": "k"}, "k"),
        ({"axes": "polar"}, "choose from linear"),
        ({"span": 3}, "two ends"),
        ({"span": (1e-9, 1)}, "raise the temperature"),
        ({"family": {"temperature": [1]}}, "another parameter"),
        ({"family": {"h": range(7)}}, "1 to 6"),
        ({"family": [1, 2]}, "one parameter"),
    ],
)
def test_the_plot_function_names_bad_input(arguments, cause):
    with pytest.raises(ic.IsingError, match=cause):
        plots.curve(ic.phases.Model(ic.Chain({}), 0.5), **{"quantity": "m"} | arguments)


def test_only_an_exact_zero_is_called_zero_throughout(show):
    view = show(j=1, temperature=0.02, against="h", curve_axes="log-log")
    assert view.second.description.endswith("On this axis χ stays within 10⁻¹¹ of 0.")
    assert show().first.description.endswith("It is 0 throughout.")


def test_one_of_two_peaks_is_called_the_highest(show):
    view = show(h=0.5, j=1, couplings="1,3:-0.6", j_mf=-1)
    assert view.first.description.endswith("Its highest peak is 0.13 near T = 0.15.")


@pytest.mark.parametrize("against", ["temperature", "1/temperature"])
def test_a_family_over_the_parameter_of_the_axis_says_why_it_is_not_drawn(show, against):
    view = show(j=1, against=against, family="temperature")
    assert view.first.caption == "The axis varies T already; choose another family."
    assert layer(view.first, "branches")["xs"]


def test_the_table_has_signed_values_in_full_precision_for_each_curve(show):
    chosen = {"first_quantity": "m", "against": "h", "curve_axes": "log"}
    table = show(**chosen, family="temperature", family_values="0.5, 2").first.table()
    assert list(table) == ["T", "branch", "field h", "magnetisation m"]
    assert set(table["T"]) == {0.5, 1, 2}
    expected = np.tanh(np.divide(table["field h"], table["T"]))
    assert table["magnetisation m"] == approx(expected, abs=1e-12)


def test_the_spike_of_a_latent_heat_is_no_value_in_the_table(show):
    assert set(show(**KARDAR).first.table()["branch"]) == {"stable", "metastable", "unstable"}
