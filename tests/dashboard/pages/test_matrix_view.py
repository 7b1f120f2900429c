"""Explore's Transfer matrix view and its zeros, without a browser."""

import math

import numpy as np
import pytest
from pytest import approx

from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.settings import pinning
from isingchain_dashboard.settings.formats import presets
from plotted import layer, numbers_of

PRESETS = presets("matrix")


@pytest.fixture(scope="module")
def dashboard():
    return Dashboard({"v": 1, "explore_view": "matrix"})


def shown(dashboard, **values):
    chain = {"h": 0, "j": 0, "couplings": {}, "j_mf": 0, "temperature": 1, "pinned": ""}
    dashboard.session.apply(chain | {"matrix_view": "eigenvalues", "zero_sites": 24} | values)
    return dashboard.page


def text(card):
    return card.notice or card.caption.replace("\u00a0", " ").replace("\u2060", "")


def test_nearest_neighbours_are_as_in_the_textbook(dashboard):
    view, t = shown(dashboard, j=-1, temperature=2), math.tanh(-0.5)
    assert layer(view.matrix, "numbers")["Label"] == ["0.61", "1.65", "1.65", "0.61"]
    assert layer(view.eigenvalues, "eigenvalues", "λ₂")["x"] == approx([t])
    assert text(view.eigenvalues) == "λ₁ = 2.26, so f/T = −ln λ₁ = −0.813; ξ = 1/ln|λ₁/λ₂| = 1.30."
    dots, line = layer(view.decay, "correlation"), layer(view.decay, "envelope")
    assert dots["correlation"] == approx(t ** np.array(dots["x"]))
    assert line["y"] == approx(abs(t) ** np.array(line["x"]))
    curve = layer(view.structure, "structure")
    cosine = np.cos(np.pi * np.array(curve["x"]))
    assert curve["y"] == approx((1 - t * t) / (1 - 2 * t * cosine + t * t))
    assert text(view.structure) == "Highest at q = π. S(0) = Tχ = 0.368."


def test_the_rows_are_named_from_the_top(dashboard):
    card = shown(dashboard, h=0.9, couplings={"1,3": 0.1}).matrix
    cells = layer(card, "entries")
    found = cells["weight"].index("2.72")
    assert (cells["row"][found], cells["column"][found]) == ("↑↑", "↑↑")
    assert (cells["x0"][found], cells["y1"][found]) == (-0.5, 3.5)
    assert card.canvas.y.model.major_label_overrides[3] == "↑↑"
    assert card.table()["to"][:4] == ["↑↑", "↑↓", "↓↑", "↓↓"]


def test_with_a_mean_field_each_card_says_whose_it_is(dashboard):
    view = shown(dashboard, j_mf=1)
    assert all("chain alone" in text(card) for card in view.plots())
    m = 0.957504
    assert f"= −{math.log(2 * math.cosh(2 * m)) - m * m:.3f}" in text(view.eigenvalues)
    assert layer(view.structure, "structure")["y"][0] == approx(1 - m * m, abs=1e-6)
    assert "Tχ" not in text(view.structure)


@pytest.mark.parametrize(
    ("preset", "card", "caption"),
    [
        ("Ferromagnet: λ₂ positive", "decay", "λ₂ is positive"),
        ("Antiferromagnet: λ₂ negative", "decay", "λ₂ is negative"),
        ("Competing j1 and j2: λ₂ still real", "decay", "λ₂ is positive"),
        ("The disorder point: λ₂ meets λ₃", "decay", "real and equal"),
        ("Beyond it: λ₂ complex", "decay", "every 4.9 sites"),
        ("Three spins: three equal modes", "decay", "3 eigenvalues share |λ₂|"),
        ("Zeros of a ferromagnet: a gap stays", "gap", "a gap stays"),
        ("Zeros of an antiferromagnet", "zeros", "all on the negative axis"),
        ("Zeros at a critical point", "gap", "critical point θ falls"),
        ("Zeros close in on an ordered magnet", "gap", "falls to 0 like 1/N"),
    ],
)
def test_each_preset_makes_its_point(dashboard, preset, card, caption):
    assert caption in text(getattr(shown(dashboard, **PRESETS[preset]), card))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("chain", "card", "caption"),
    [
        ({}, "eigenvalues", "λ₂ = 0, so ξ = 0"),
        ({"j_mf": 0.5}, "decay", "No two spins"),
        ({}, "structure", "flat, at 1.00"),
        ({"j": 2, "temperature": 0.02}, "eigenvalues", "λ₁ = 2.7×10⁴³"),
        ({"j": 2, "temperature": 0.02}, "structure", "not resolved"),
        ({"j": 2, "h": 4, "temperature": 0.02}, "eigenvalues", "too small to be resolved"),
        ({"j": 2, "h": 4, "temperature": 0.02}, "decay", "too seldom"),
        (
            {"j": 2, "h": 4, "j_mf": 3, "couplings": {"1,3": 2}, "temperature": 0.02},
            "matrix",
            "For",
        ),
        ({"j": 2, "h": 1, "j_mf": -2, "temperature": 0.02}, "matrix", "too long to resolve"),
        ({"couplings": {"1,3": 0.5}}, "decay", "2 eigenvalues share |λ₂|"),
        ({"matrix_view": "zeros"}, "zeros", "all at z = −1"),
        ({"matrix_view": "zeros", "j_mf": 0.4}, "gap", "too weak"),
        ({"matrix_view": "zeros", "j": -0.5, "j_mf": 1.15}, "gap", "jump at some h"),
        ({"matrix_view": "zeros", "j": 2, "h": -4, "temperature": 0.02}, "gap", "a gap stays"),
    ],
)
def test_special_chains_are_right_or_say_that_they_are_not_resolved(
    dashboard, chain, card, caption
):
    view = shown(dashboard, **chain)
    assert caption in text(getattr(view, card))
    if not view.plots()[0].notice:
        exec(numbers_of(view.script()), {})


def test_a_narrow_peak_is_drawn_to_its_full_height(dashboard):
    view = shown(dashboard, j=1, couplings={"1,3": -1}, temperature=0.15)
    curve = layer(view.structure, "structure")
    finely = view.state.structure_factor(np.linspace(1.5, 1.65, 20_001))
    assert max(curve["y"]) == approx(finely.max(), rel=2e-3)


def test_the_field_moves_only_its_dot_among_the_zeros(dashboard):
    view = shown(dashboard, matrix_view="zeros", j=1, h=0.2, temperature=2, zero_sites=16)
    x, n = math.exp(-2), np.arange(1, 17)
    cosines = -x + (1 - x) * np.cos(np.pi * (2 * n - 1) / 16)
    assert layer(view.zeros, "zeros")["x"] == approx(np.sort(cosines), abs=1e-5)
    assert layer(view.zeros, "the field now")["x"] == approx([math.exp(-0.2)])
    gaps = layer(view.gap, "gaps")
    assert gaps["sites"] == [16, 8, 4]
    assert gaps["y"][0] == approx(math.acos(cosines[0]), abs=1e-5)


def test_zeros_that_need_many_digits_go_to_a_job():
    dashboard = Dashboard({"v": 1, "explore_view": "matrix", "matrix_view": "zeros"})
    view = dashboard.page
    view.calculator.patience = 0
    dashboard.session.apply({"j": 0.02})
    view.calculator.job.wait()
    assert text(view.zeros).endswith("all on the unit circle.")


def test_a_pin_keeps_the_eigenvalues_and_leaves_the_matrix_legible(dashboard):
    view = shown(dashboard, j=0.5)
    dashboard.session.apply({"pinned": pinning.written(dashboard.session.values)})
    dashboard.session.apply({"j": -0.2})
    assert max(set(layer(view.eigenvalues, "pinned eigenvalues")["x"]) - {1}) == approx(0.462117)
    assert view.matrix.trace is None
    assert "pins are not drawn here" in view.matrix.key[-1][2]


def test_eight_headings_take_two_lines_in_turn(dashboard):
    headings = dict(shown(dashboard, couplings={"1,4": 0.3}).matrix.drawing.options["xticks"])
    assert [headings[column] for column in range(4)] == ["↑↑↑", "\n↑↑↓", "↑↓↑", "\n↑↓↓"]


@pytest.mark.parametrize(("temperature", "is_hidden"), [(0.02, True), (0.5, True), (1, False)])
def test_a_gap_that_small_rings_hide_is_said_to_be_hidden(dashboard, temperature, is_hidden):
    card = shown(dashboard, matrix_view="zeros", j=1, temperature=temperature).gap
    limit = 2 * math.asin(math.exp(-2 / temperature))
    assert (limit < min(layer(card, "gaps")["y"]) / 2) == is_hidden
    assert ("only a larger ring" in text(card)) == is_hidden
    assert "gap stays" in text(card)


def test_the_tables_hold_results_and_no_guide_lines(dashboard):
    view, t = shown(dashboard, j=-0.5), math.tanh(-0.5)
    assert view.eigenvalues.table()["Re λ/λ₁"] == approx([1, t])
    q, values = view.structure.table().values()
    assert values == approx((1 - t * t) / (1 - 2 * t * np.cos(np.pi * q) + t * t))
