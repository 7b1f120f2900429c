"""Explore's Mean field view without a browser."""

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.settings.formats import presets
from plotted import layer

PRESETS = presets("mean-field")


@pytest.fixture(scope="module")
def dashboard():
    return Dashboard({"v": 1, "explore_view": "mean-field"})


def shown(dashboard, **values):
    chain = {"h": 0, "j": 0, "couplings": {}, "j_mf": 0, "temperature": 1}
    dashboard.session.apply(chain | values)
    return dashboard.page


def test_curie_weiss_has_a_tanh_that_crosses_the_diagonal_at_its_states(dashboard):
    view = shown(dashboard, j_mf=0.5, temperature=0.5)
    curve, points = layer(view.solution, "response"), layer(view.solution, "stationary")
    assert curve["y"] == approx(np.tanh(2 * np.array(curve["x"])), abs=1e-6)
    assert sorted(points["y"]) == approx([-0.957504, 0, 0.957504], abs=1e-6)
    assert points["series"] == layer(view.landau, "stationary")["series"]
    assert view.solution.caption == "3 crossings, at m = −0.96, 0.00 and 0.96."
    assert view.landau.caption == "f/T = a₀ − 0.500 m² + 0.0833 m⁴ + 0.0333 m⁶ + …"


def test_the_polynomials_lie_on_the_exact_curve_near_zero(dashboard):
    view = shown(dashboard, h=0.1, j=0.2, couplings={"1,2,3": 0.2}, j_mf=0.5, temperature=0.8)
    exact, sixth = layer(view.landau, "curve"), layer(view.landau, "order 6")
    near = np.abs(sixth["x"]) < 0.25
    expected = np.interp(sixth["x"], exact["x"], exact["y"])
    assert np.array(sixth["y"])[near] == approx(expected[near], abs=5e-5)


@pytest.mark.parametrize(
    ("preset", "crossings", "meaning"),
    [
        ("Curie–Weiss, above its critical point", "One crossing", "a₂ > 0"),
        ("Curie–Weiss, at its critical point", "Tangent", "a₂ = 0 and a₄ > 0: this is a critical"),
        ("Curie–Weiss, ordered", "3 crossings", "a₂ < 0"),
        ("A metastable state in a field", "3 crossings", "The field adds"),
        ("m⁴ positive: a continuous onset", "3 crossings", "a₄ > 0"),
        ("m⁴ zero: the tricritical point", "Tangent", "a₂ = a₄ = 0: this is a tricritical"),
        ("m⁴ negative: a jump", "5 crossings", "a₄ < 0"),
        ("Three spins make an m³ term", "3 crossings", "odd terms"),
        ("A mean field against order", "One crossing", "The field adds"),
    ],
)
def test_each_preset_makes_its_point(dashboard, preset, crossings, meaning):
    view = shown(dashboard, **PRESETS[preset])
    assert view.solution.caption.startswith(crossings)
    assert meaning in view.terms.caption


def test_a_cold_ferromagnets_tiny_terms_are_not_called_zero(dashboard):
    view = shown(dashboard, j=2, temperature=0.02)
    assert layer(view.terms, "bars")["value"][0] == approx(np.exp(-200) / 2, rel=1e-9, abs=0)
    assert "a₄ > 0" in shown(dashboard, j=2, j_mf=1, temperature=0.02).terms.caption


def test_an_unresolved_expansion_says_so_and_leaves_the_exact_curve(dashboard):
    view = shown(dashboard, j=-2, j_mf=1, temperature=0.02)
    assert "not resolved" in view.terms.notice
    assert "not resolved" in view.landau.caption
    assert len(layer(view.landau, "curve")["x"])
    assert not len(layer(view.landau, "order 4")["x"])
    exec(view.script(), {})


def test_the_sign_of_a4_tells_the_order_along_j_mf_and_not_along_t(dashboard):
    """This chain orders continuously when cooled, and only far below that is its a₄ negative."""
    caption = shown(dashboard, j=-0.1, j_mf=0.5, temperature=0.3).terms.caption
    assert caption.endswith("a₄ < 0: at this T, raising j_{MF} makes m jump from 0.")
    model = ic.phases.Model(ic.Chain({(1, 2): -0.1}), 0.5, 0.3)
    along_j_mf = ic.phases.scan(model, "j_mf", np.linspace(0.2, 0.5, 1000)).m
    along_t = ic.phases.scan(model, "temperature", np.linspace(0.3, 1, 1000)).m
    assert along_j_mf[along_j_mf > 0].min() > 0.5
    assert along_t[along_t > 0].min() < 0.1


@pytest.mark.parametrize(("temperature", "is_lowest"), [(0.40, False), (0.41, True)])
def test_a_metastable_zero_is_not_called_just_a_minimum(dashboard, temperature, is_lowest):
    caption = shown(dashboard, j=-0.2, j_mf=0.5, temperature=temperature).terms.caption
    assert ("but not the lowest" not in caption) == is_lowest


def test_each_coefficient_is_written_on_the_side_of_its_sign(dashboard):
    card = shown(dashboard, h=0.01, j=-0.2, j_mf=0.5, temperature=0.5).terms
    written = layer(card, "values")
    assert [y < 0 for y in written["y"]] == [text[0] == "−" for text in written["Label"]]
    assert max(np.abs(written["y"])) <= 0.8
