import csv
import math
import re
import struct

import pytest
from playwright.sync_api import expect
from pytest import approx

from driving import MEAN_FIELD_LINK, wait_for

PLOTS = ("Entropy", "Free energy", "Couplings")


def pictures(user):
    return [user.card(title).locator(".body").screenshot() for title in PLOTS]


def dot(user):
    drawn = user.layer("Entropy", "state")
    return drawn["x"] + drawn["y"]


def test_three_whole_plots_follow_a_real_drag(visit):
    user = visit(MEAN_FIELD_LINK)
    for title in PLOTS:
        box, frame = user.card(title).bounding_box(), user.figure(title)
        assert box["x"] + box["width"] <= 1366
        assert box["y"] + box["height"] <= 768
        assert min(frame["width"] / 3, frame["height"]) > 100
    assert user.page.locator(".plots").evaluate("e => e.scrollHeight <= e.clientHeight")

    before, axes = pictures(user), user.figure("Free energy")["y"]
    track = user.page.get_by_role("slider", name="Field h").bounding_box()
    middle = track["y"] + track["height"] / 2
    user.page.mouse.move(track["x"] + 0.525 * track["width"], middle)
    user.page.mouse.down()
    user.page.mouse.move(track["x"] + 0.3 * track["width"], middle, steps=12)
    h = user.number("Field h").get_attribute("aria-valuenow")
    expect(user.page).to_have_url(re.compile(re.escape(f"h={h}&")))
    assert all(old != new for old, new in zip(before, pictures(user), strict=True))
    assert user.figure("Free energy")["y"] == axes
    user.page.mouse.up()
    (m,) = user.layer("Entropy", "state")["x"]
    assert user.layer("Couplings", "inferred")["y"][0] == approx(float(h) + 1.8 * m, abs=0.01)
    user.click("Undo")
    expect(user.number("Field h")).to_have_value("0.2")


def test_on_the_opening_map_the_dot_stays_under_the_pointer(visit):
    user = visit()
    expect(user.page.get_by_role("slider", name="j 1,2,3")).to_be_visible()
    user.page.mouse.move(*user.pixel("Entropy", 0.38, 0.2))
    user.page.mouse.down()
    for place in [(0.3, 0.3), (0, 0.3), (-0.4, 0.2)]:
        user.page.mouse.move(*user.pixel("Entropy", *place), steps=3)
        wait_for(lambda place=place: dot(user) == approx(place, abs=0.02), 20)
    user.page.mouse.up()


def test_dragging_on_the_map_solves_the_inverse_problem(visit):
    user = visit("?h=0")
    user.page.mouse.move(*user.pixel("Entropy", 0.3, 0.5))
    user.page.mouse.down()
    user.page.mouse.move(*user.pixel("Entropy", 0, -0.5), steps=5)
    user.page.mouse.up()
    expect(user.description("Entropy")).to_contain_text(re.compile("g = −0.(49|50)"))
    assert float(user.number("Neighbours j").get_attribute("aria-valuenow")) == approx(
        math.atanh(-0.5), abs=0.02
    )


def test_adding_and_removing_a_coupling_and_the_keyboard(visit):
    user = visit("?j=0.3")
    user.click("+ Add a coupling", "j 1,2,4")
    user.page.get_by_role("slider", name="j 1,2,4").press("ArrowRight")
    expect(user.description("Couplings")).to_contain_text("1,2,4 is 0.260, reconstructed as 0.260")
    user.type("Neighbours j", 7)
    expect(user.page.get_by_text("j cannot be “7”: give a number from -2 to 2.")).to_be_visible()
    expect(user.number("Neighbours j")).to_have_value("0.3")
    user.click("Remove j 1,2,4")
    expect(user.card("Entropy")).to_contain_text("∂s/∂g = −j/T = −0.30")


def test_the_surface_turns_and_keeps_its_camera(visit):
    user = visit("?h=0.5&entropy_view=3d")
    canvas = user.page.get_by_role("img", name="The entropy surface")
    home = canvas.screenshot()
    canvas.drag_to(
        canvas, source_position={"x": 200, "y": 90}, target_position={"x": 290, "y": 110}
    )
    turned = canvas.screenshot()
    for h, m in [(-1, "−0.762"), (0.5, "0.462")]:
        user.type("Field h", h)
        expect(user.description("Entropy")).to_contain_text(f"m = {m}")
        assert (canvas.screenshot() == turned) == (h == 0.5)
    assert turned != home


@pytest.mark.parametrize("view", ["map", "3d"])
def test_a_plot_as_an_image_for_a_slide(visit, view):
    user = visit(f"?h=0.5&entropy_view={view}")
    saved = user.download("Save or reset: Entropy s(m, g)", "Save image (PNG)")
    data = saved.path().read_bytes()
    assert saved.suggested_filename == "entropy-s-m-g.png"
    assert struct.unpack(">II", data[16:24]) == (1920, 1080)
    assert len(data) > 80_000  # a title alone takes a third of this


def test_a_plot_as_numbers(visit):
    user = visit("?j=0.4&window=2")
    saved = user.download("Save or reset: Couplings, true and reconstructed", "Save numbers (CSV)")
    _, bond = csv.DictReader(saved.path().read_text(encoding="utf-8-sig").splitlines())
    assert (bond["pattern"], float(bond["reconstructed / T"])) == ("●●", approx(0.4))
