import itertools
import math
import re

import numpy as np
import pytest
from pytest import approx

from isingchain.exact import subsets
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.explore import page as explore_page
from isingchain_dashboard.settings.formats import presets
from isingchain_dashboard.settings.shared import MULTISPIN
from isingchain_dashboard.ui.plot_card import PlotCard
from plotted import layer, numbers_of

VIEWS = ["landscape", "m-h", "f-h", "m-j_mf", "f-j_mf"]


def opened(**settings):
    dashboard = Dashboard({"v": 1, **settings})
    return dashboard.session, dashboard.page


def assert_sound(page):
    """No notice, no NaN, marks that agree between plots, and couplings within their errors."""
    settings = page.settings
    for card in page.layout.cards:
        assert card.notice == ""
        assert "nan" not in card.caption + card.description
        for renderer in card.figure.renderers if isinstance(card, PlotCard) else []:
            for column in renderer.data_source.data.values():
                for entry in column:
                    assert isinstance(entry, str) or np.isfinite(entry).all()
    marks = layer(page.energy, "stationary")
    stable = [m for m, kind in zip(marks["m"], marks["series"], strict=True) if kind == "stable"]
    assert stable == layer(page.entropy, "state")["x"]
    assert stable
    acting = {subsets.parse(name): j for name, j in settings.couplings.items()}
    acting |= {(1,): settings.h + 2 * settings.j_mf * stable[-1], (1, 2): settings.j}
    truth = [acting.get(s, 0) / settings.temperature for s in subsets.classes(settings.window)]
    assert layer(page.couplings, "true")["y1"] == approx(truth, abs=1e-12)
    found = layer(page.couplings, "inferred")
    assert all(np.abs(found["y"] - np.array(truth)[found["x"]]) <= found["error"])
    assert ("not determined" in page.couplings.caption) == (len(found["x"]) < len(truth))


@pytest.mark.slow
def test_every_corner_of_the_sliders():
    session, page = opened(entropy_view="3d")
    multispin = [{}, {"1,3": -2, "1,2,3": 2}, {"1,2,3,4": 2}]
    corners = itertools.product(multispin, [0.02, 5], [-2, 0, 2], [-4, 0, 4], [-3, 0, 3])
    for view, corner in zip(itertools.cycle(VIEWS), corners):
        names = ("couplings", "temperature", "j", "h", "j_mf")
        session.apply(dict(zip(names, corner, strict=True)) | {"energy_view": view})
        assert_sound(page)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_random_slider_positions(seed):
    random = np.random.default_rng(seed)
    session, page = opened(window=6)
    for view in VIEWS:
        chosen = random.choice(len(MULTISPIN), random.integers(1, 5), replace=False)
        session.apply(
            {
                "couplings": {
                    subsets.name(MULTISPIN[k]): random.integers(-4, 5) / 2 for k in chosen
                },
                "h": random.choice([0, random.uniform(-4, 4)]),
                "j": random.uniform(-2, 2),
                "j_mf": random.uniform(-3, 3),
                "temperature": 0.02 * 250 ** random.random(),
                "energy_view": view,
            }
        )
        assert_sound(page)


@pytest.mark.parametrize("title", presets("explore"))
def test_presets_replace_the_chain_and_their_script_prints_the_screen(title, capsys):
    _, page = opened(h=1, couplings="1,6:0.3", j_mf=-1)
    page.controls.receive({"action": ["Presets", title]})
    assert page.settings.couplings == presets("explore")[title].get("couplings", {})
    exec(numbers_of(page.script()), {})
    printed = capsys.readouterr().out.replace("-", "−")
    shown = dict(re.findall("<dt>(.)</dt><dd>(.*?)</dd>", page.figures.html))
    f, unit = shown["f"].split()
    assert unit == "<small>T</small>"
    assert f"stable: m = {shown['m']}, g = {shown['g']}, f = {f}" in printed
    assert f"s = {shown['s']}" in printed
    assert f"C = {shown['C'].split()[0]}" in printed


def test_first_order_kardar_shows_the_reference_branches():
    _, page = opened(j=-0.5, j_mf=1.25)
    marks = layer(page.energy, "stationary")
    assert marks["m"] == approx([-0.430801864, 0.430801864, 0, -0.800775723, 0.800775723])
    assert marks["series"] == ["unstable", "unstable", "metastable", "stable", "stable"]


def test_the_plane_has_the_slopes_of_a_window_of_two():
    _, page = opened(h=0.2, j=0.3, couplings="1,3:-0.5", window=2, entropy_view="3d")
    state = page.entropy.surface.state
    assert state["slopes"] == approx(np.negative(layer(page.couplings, "inferred")["y"]))
    assert state["points"][0][2] < state["touch"][2] - 0.05
    assert "too short" in page.couplings.caption


@pytest.mark.parametrize(
    "chain", [{}, {"temperature": 0.5, "couplings": "1,3:0.2;1,2,4:-0.1"}, {"j_mf": -0.7}]
)
def test_a_click_on_the_map_puts_the_state_there(chain):
    _, page = opened(**chain)
    page.entropy.receive({"point": [-0.3, 0.2]})
    state = layer(page.entropy, "state")
    assert (*state["x"], *state["y"]) == approx((-0.3, 0.2), abs=1e-4)


def test_a_click_that_cannot_be_held_says_why():
    session, page = opened(j_mf=2)
    page.entropy.receive({"point": [0.1, 0.1]})
    assert "unstable" in page.entropy.remark
    session.apply({"j_mf": 0, "temperature": 5})
    page.entropy.receive({"point": [5, 5]})
    assert "beyond its slider" in page.entropy.remark


def test_error_bars_of_a_sample_have_the_size_of_the_closed_form():
    _, page = opened(j=0.5, window=2, sampled=True, sample_size=1_000_000)
    first = layer(page.couplings, "inferred")
    assert first["error"][1] == approx(1.96 * math.cosh(0.5) / 1000, rel=0.01)
    page.controls.receive({"action": ["Draw again", None]})
    assert layer(page.couplings, "inferred")["y"][1] != first["y"][1]


def test_axes_wait_for_the_end_of_a_drag_and_leave_a_zoom_alone():
    session, page = opened(h=0.1)
    axis = page.energy.figure.y_range
    before = axis.end
    session.dragging = True
    session.apply({"h": 3})
    assert axis.end == before
    session.dragging = False
    assert axis.end > 6
    axis.update(start=0, end=0.5)
    session.apply({"h": 1})
    assert axis.end == 0.5


def test_a_failure_replaces_the_plots_until_it_is_over(monkeypatch):
    session, page = opened()
    with monkeypatch.context() as patch:
        patch.setattr(explore_page, "observe", lambda *_: 1 / 0)
        session.apply({"h": 1})
    assert all("ZeroDivisionError" in card.notice for card in page.layout.cards)
    session.apply({"h": 0.5})
    assert_sound(page)


def test_a_flat_free_energy_is_not_magnified_into_rounding():
    _, page = opened(j=2, temperature=0.1)
    assert max(layer(page.energy, "curve")["y"]) < 1e-9 < 0.01 <= page.energy.figure.y_range.end


def test_the_pair_correlation_replaces_the_couplings_and_back():
    session, page = opened(j=-0.5)
    session.apply({"lower_view": "pairs"})
    assert layer(page.couplings, "pair correlation")["y"] == approx(
        math.tanh(-0.5) ** np.arange(31)
    )
    assert layer(page.couplings, "true")["y1"] == []
    session.apply({"lower_view": "couplings"})
    assert layer(page.couplings, "pair correlation")["y"] == []
    assert_sound(page)


def test_spins_that_only_share_a_field_are_not_said_to_agree():
    assert "are independent" in Dashboard({"v": 1, "h": 0.85}).page.stretch.html


@pytest.mark.parametrize(
    ("chain", "said"),
    [
        ({}, "are independent coin tosses"),
        ({"h": 0.05}, "are independent, and lean"),
        ({"h": 3}, "are independent, and almost every spin points up"),
        ({"j_mf": 0.55, "couplings": "1,3:0"}, "are independent, and lean"),
        ({"h": 0.5, "j": 1e-5}, "are almost independent"),
        ({"h": 1, "j": -1e-5}, "are almost independent"),
        ({"couplings": "1,2,3:0.2"}, "Neighbours are uncorrelated"),
        ({"h": 0.3, "j": 0.15}, "weakly correlated"),
    ],
)
def test_spins_are_called_independent_just_when_they_are(chain, said):
    assert said in Dashboard({"v": 1, **chain}).page.stretch.html


@pytest.mark.parametrize("j_mf", [0, 0.3])
def test_the_entropy_caption_gives_the_slopes_or_the_drop(j_mf):
    dashboard = Dashboard({"h": 0.2, "j": 0.6, "j_mf": j_mf, "temperature": 2})
    field = (0.2 + 2 * j_mf * dashboard.page.seen.branch.m) / 2
    assert f"/T = −{field:.2f}, ∂s/∂g = −j/T = −0.30." in dashboard.page.entropy.caption
    dashboard.session.apply({"h": 0, "j": 0, "couplings": "1,2,3:1", "j_mf": 0, "temperature": 1})
    drop = np.tanh(1) - np.log(np.cosh(1))
    assert f"lower s by {drop:.3f} from the map's 0.693" in dashboard.page.entropy.caption


def test_a_short_window_is_said_to_shift_the_couplings_only_if_it_does():
    """With a three-spin coupling alone, single spins and pairs are those of free spins."""
    dashboard = Dashboard({"v": 1, "couplings": "1,2,3:1", "window": 2})
    assert "show no sign of it" in dashboard.page.couplings.caption
    dashboard.session.apply({"j": 0.3})
    assert "shift to make up for it" in dashboard.page.couplings.caption
