"""Every card of every page draws the data of its HoloViews object."""

import holoviews as hv
import pytest
from pytest import approx

from driving import settled
from isingchain_dashboard.pages.app import Dashboard
from plotted import assert_agree
from views import unlisted_views

# Each page goes through its views in one visit, so that layers left over from one would show.
VIEWS = {
    "explore": [
        {"j": -0.5, "j_mf": 1.25},
        {"finite_ring": True},
        {"energy_view": "m-h", "sampled": True, "h": 0.01},
        {"energy_view": "f-j_mf", "lower_view": "pairs"},
        {"energy_view": "landscape", "lower_view": "couplings", "j_mf": 0, "temperature": 0.05},
    ],
    "reconstruct": [
        {"model": "short-range", "j": 0.5, "source": "sample", "spins": 2000, "r_max": 4},
        {"coupling_scale": "log", "correlation_scale": "log", "assume": "pairs"},
        {"experiment": "distance"},
        {"experiment": "errors"},
        {"experiment": "temperature", "source": "exact", "r_rec": 3},
        {"experiment": "reach"},
        {"experiment": "entropy", "varied": ["1"]},
        {"experiment": "couplings", "model": "ladder", "assume": "nothing"},
    ],
    "phase": [
        {"j": -0.2, "j_mf": 0.5, "temperature": 0.39},
        {"phase_view": "field"},
        {"phase_view": "inverse"},
        {"ensemble": "microcanonical", "zoomed": True},
    ],
    "data": [
        {"example": "snapshots", "data_by_site": True, "data_window": 2},
        {"example": "alofi", "data_by_site": False, "data_window": 0},
        {"example": "lattice"},
    ],
    "mean-field": [
        {"page": "explore", "explore_view": "mean-field", "j": -0.5, "j_mf": 1.25},
        {"h": 0.1, "couplings": {"1,2,3": 0.3}},
    ],
    "tree": [
        {"page": "explore", "explore_view": "tree", "j": 0.7, "h": 0.02},
        {"z": 4, "h": 0, "tree_view": "ordering"},
    ],
    "matrix": [
        {"page": "explore", "explore_view": "matrix", "j": 0.8, "couplings": "1,3:-0.6"},
        {"h": 0.1, "j_mf": 0.5, "couplings": {"1,2,6": 0.3}},
    ],
    "zeros": [
        {"page": "explore", "explore_view": "matrix", "matrix_view": "zeros", "j_mf": 0.75},
        {"j": -0.5, "h": 0.2, "zero_sites": 9},
    ],
    "curves": [
        {"page": "explore", "explore_view": "curves", "j": -0.2, "j_mf": 0.5},
        {"against": "h", "family": "temperature", "first_quantity": "m"},
        {"against": "temperature", "j": 0, "temperature": 0.99, "curve_axes": "exponents"},
        {"couplings": "1,3:1", "j_mf": 0, "curve_axes": "log-log", "family": "none"},
    ],
    "zoom": [
        {"page": "explore", "explore_view": "zoom", "j": 0.8, "couplings": "1,3:-0.5"},
        {"coarsening": "majority-3", "h": 0.1, "j_mf": 0.5, "window": 6},
    ],
}


@pytest.mark.parametrize("name", VIEWS)
def test_the_page_and_holoviews_have_the_same_data(name):
    first, *others = VIEWS[name]
    page, checked = Dashboard({"v": 1, "page": name, **first}).page, set()
    for view in [{}, *others]:
        page.session.apply(view)
        settled(page)
        for card in page.plots():
            if not card.notice:
                assert_agree(card)
                checked.add(card)
    assert checked == {card for card in page.layout.cards if hasattr(card, "canvas")}


def listed_links():
    for name, (first, *others) in VIEWS.items():
        for view in [{}, *others]:
            yield {"page": name, **first, **view}


@pytest.mark.slow
@pytest.mark.parametrize("link", unlisted_views(list(listed_links())), ids=str)
def test_so_has_every_other_view_that_a_page_declares(link):
    page = Dashboard({"v": 1, **link}).page
    settled(page)
    drawn = [card for card in page.plots() if hasattr(card, "canvas") and not card.notice]
    assert drawn
    for card in drawn:
        if card.present() and not card.shown:  # the surface in space is painted by a script
            assert_agree(card)


def test_the_surface_has_the_state_and_the_camera_of_the_page():
    card = Dashboard({"v": 1, "h": 0.2, "couplings": "1,3:-0.5", "entropy_view": "3d"}).page.entropy
    card.surface.camera = {"turn": 0, "tilt": 1.4}
    (state,) = [e for e in card.plot() if isinstance(e, hv.Scatter) and e.label == "state"]
    (point,) = card.surface.state["points"]
    assert [state[name][0] for name in "mgs"] == point
    assert state["across"][0] == approx(point[0])  # unturned, m runs across
