"""Explore's view of a tree."""

import math
from itertools import product

import pytest

from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.settings.formats import presets
from plotted import layer


def shown(**values):
    return Dashboard({"v": 1, "explore_view": "tree", **values}).page


def test_the_surface_loses_its_concavity_past_two_neighbours_and_the_tree_orders():
    view = shown(z=2, j=0.8)
    assert not layer(view.entropy, "not concave")["ys"]
    assert list(layer(view.entropy, "state")["x"]) == [0]
    view.session.apply({"z": 3})
    (edge,) = layer(view.entropy, "not concave")["ys"]
    assert min(edge) == pytest.approx(0.5)
    assert layer(view.entropy, "state")["x"] == pytest.approx([-0.96070169786721, 0.96070169786721])
    assert "m = ±0.96" in view.energy.caption


def test_only_h_and_j_apply_and_come_back():
    view = shown(h=-0.1, j=1, z=4, temperature=2, j_mf=2, couplings="1,3:1")
    assert layer(view.couplings, "inferred")["y"] == pytest.approx([-0.05, 0.5])
    assert "m = −0.941" in view.entropy.description
    assert "Only h and j apply" in view.couplings.caption


def test_pointing_at_the_map_sets_the_couplings():
    view = shown(z=3, temperature=2)
    view.entropy.receive({"point": [0, 0.6]})
    assert (view.settings.h, view.settings.j) == pytest.approx((0, 2 * math.atanh(0.6)), abs=1e-4)


def test_two_sublattices_are_never_shown_as_stable():
    view = shown(j=-0.7)
    assert not len(layer(view.entropy, "state")["x"])
    assert view.energy.caption.startswith("Unstable")
    assert [label for _, _, label in view.entropy.key][:2] == ["unstable", "not concave"]


def test_a_saved_picture_names_every_mark():
    view = shown(z=4, j=0.5, h=0.01, tree_view="ordering")
    assert [label for _, _, label in view.entropy.key_alone] == ["metastable", "unstable"]
    assert view.energy.key[-1][2] == "present T/j"
    view.session.apply({"j": -0.5})
    assert view.energy.key[-1][2] == "square lattice (Onsager)"


def test_a_pin_of_another_z_is_drawn_and_named():
    view = shown(j=0.8, z=3, pinned="j=0.8&z=2")
    assert all(card.drawn_pins() == ["A"] for card in view.plots())
    assert "z = 2" in view.energy.pin_key[0][2]


@pytest.mark.slow
@pytest.mark.parametrize("tree_view", ["landscape", "ordering"])
def test_presets_and_the_ends_of_the_sliders_have_answers(tree_view):
    view = shown()
    names = ("z", "h", "j", "temperature")
    ends = product((2, 2.001, 8), (0, -4), (-2, 0, 2), (0.02, 5))
    for values in [
        *presets("tree").values(),
        *(dict(zip(names, end, strict=True)) for end in ends),
    ]:
        view.session.apply(values | {"tree_view": tree_view})
        for card in view.plots():
            assert not card.notice, values
            assert "nan" not in card.caption + card.description, values
