"""Explore's Curves view in a browser."""

import math
import re

import pytest
from playwright.sync_api import expect

from driving import wait_for

pytestmark = pytest.mark.slow


def test_three_clicks_to_a_specific_heat_whose_dot_can_be_dragged(visit):
    user = visit()
    user.click("Curves")
    user.card("Specific heat").wait_for()
    user.click("Presets")
    user.page.get_by_text("Ferromagnet: C and χ").click()
    expect(user.description("Specific heat")).to_contain_text("At T = 1, C = 0.420")

    user.page.mouse.move(*user.pixel("Specific heat", 1, 0.42))
    user.page.mouse.down()
    user.page.mouse.move(*user.pixel("Specific heat", 2, 0.3), steps=4)
    user.page.mouse.up()
    expect(user.description("Susceptibility")).to_contain_text(re.compile(r"At T = (2|1\.9)"))
    dot = user.layer("Susceptibility", "state")
    assert dot["y"] == pytest.approx([math.exp(2 / t) / t for t in dot["x"]])

    user.page.get_by_role("combobox", name="Against").select_option(label="Field h")
    user.page.get_by_role("combobox", name="Family").select_option(label="Temperature T")
    user.card("Susceptibility χ(h)").wait_for()
    wait_for(lambda: "T = 4" in user.layer("Susceptibility", "names").get("Label", ()))
