"""The views of the transfer matrix and of mean field, as a lecturer reaches them."""

import pytest
from playwright.sync_api import expect
from pytest import approx

from driving import MEAN_FIELD_LINK


def fits(user, part):
    return user.page.locator(f"{part}:visible").evaluate("e => e.scrollHeight <= e.clientHeight")


@pytest.mark.slow
def test_each_view_is_a_click_away_and_fits_the_screen(visit):
    user = visit(MEAN_FIELD_LINK)
    assert fits(user, ".sidebar")

    user.click("Transfer matrix")
    expect(user.description("Decay")).to_contain_text("λ₂ is complex")
    assert fits(user, ".plots")
    frame = user.figure("Eigenvalues")
    (left, right), (bottom, top) = frame["x"], frame["y"]
    assert frame["width"] / (right - left) == approx(frame["height"] / (top - bottom), rel=0.02)

    user.click("Zeros")
    user.type("Sites N", 10)
    expect(user.description("Lee–Yang")).to_contain_text("10 zeros")
    assert fits(user, ".plots")

    user.click("Mean field")
    expect(user.description("Graphical")).to_contain_text("stable at m = 0.374")
    assert fits(user, ".plots")
    user.click("Undo")
    expect(user.description("Lee–Yang")).to_contain_text("10 zeros")
