import re

import numpy as np
import pytest
from playwright.sync_api import expect

QUICK = "?page=reconstruct&source=exact&model=short-range&h=0.1&j=0.5&r_max=3&rivals="


def points(visitor, title, series):
    layer = visitor.layer(title, "points")
    rows = zip(layer["series"], layer.get("name") or layer["at"], layer["y"], strict=True)
    return {place: y for name, place, y in rows if name.startswith(series)}


def test_a_figure_is_one_click_away(visit):
    # This run is so short that it could end while the page is still loading.
    visitor = visit("?page=reconstruct&spins=1000&cut=6&r_max=3")
    expect(visitor.description("Correlations")).to_contain_text("15,360 spins by Monte Carlo")
    visitor.click("4 Pairs")
    expect(visitor.description("Pair couplings")).to_contain_text("Window 4 gives")
    found = points(visitor, "Pair couplings", "window 6")
    assert found[1] == pytest.approx(0.2 * np.exp(-1 / 1.6), abs=3e-3)
    visitor.click("Other panel")
    expect(visitor.card("Figures")).to_contain_text("Figure 4, right")
    expect(visitor.number("Decay length ξ")).to_have_value("2.3")
    visitor.click("2 Ladder")
    expect(visitor.description("The ladder")).to_contain_text("period 2")
    visitor.click("1 Entropy")
    expect(visitor.button("3D")).to_have_attribute("aria-pressed", "true")


def test_a_rival_is_drawn_until_it_breaks_down(visit):
    visitor = visit(QUICK)
    visitor.page.get_by_role("checkbox", name="TAP").check()
    expect(visitor.card("Couplings").get_by_label("Key")).to_contain_text("TAP")
    assert points(visitor, "Couplings", "TAP")["●● {1,2}"] == pytest.approx(0.57, abs=0.03)
    visitor.card("Couplings").get_by_role("button", name="Log", exact=True).click()
    expect(visitor.card("Couplings").get_by_label("Key")).to_contain_text("below the axis")
    assert visitor.figure("Couplings")["y"][0] > 0
    visitor.type("Field h", 0)
    visitor.type("Neighbours j", 1.6)
    expect(visitor.card("Couplings")).to_contain_text("TAP has broken down")
    assert points(visitor, "Couplings", "TAP") == {}


def test_controls_answer_during_a_run_and_it_can_be_cancelled(visit):
    visitor = visit("?page=reconstruct&experiment=temperature&spins=10000000&cut=8")
    expect(visitor.button("Cancel")).to_be_in_viewport()
    visitor.type("Strength J_0", 0.2)
    expect(visitor.page).to_have_url(re.compile("j0=0.2"))
    visitor.click("Cancel")
    expect(visitor.page.get_by_label("Results").get_by_text("Cancelled.")).to_have_count(4)
    visitor.click("Compute again")
    expect(visitor.button("Cancel")).to_be_visible()
    visitor.click("9 Check")
    expect(visitor.description("Entropy, two ways")).to_contain_text("rounding alone")
    expect(visitor.button("Cancel")).to_be_hidden()
