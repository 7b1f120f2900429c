"""A step paints only what moves. The screen must still be that of a page opened afresh."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from driving import wait_for

KARDAR = "?page=phase&j=-0.2&j_mf=0.5&temperature=0.39"
_FIGURES = "[...Bokeh.index.all_views()].filter((view) => view.frame && view.el.offsetParent)"
_PAINTED = f"{_FIGURES}.every((v) => !v._invalidate_all && !v._invalidated_painters.size)"
_COUNT_AXES = f"""() => {{
  window.axesPainted = 0
  for (const figure of {_FIGURES}) for (const axis of figure.axis_views) {{
    const {{ paint }} = axis
    axis.paint = (pen) => (axesPainted++, paint.call(axis, pen))
  }}
}}"""


def picture(user, title):
    user.page.mouse.move(0, 0)
    user.ready().page.wait_for_function(_PAINTED)
    shot = user.card(title).locator(".body").screenshot()
    # Without the rim, which has the mark of the keyboard's focus.
    return np.asarray(Image.open(io.BytesIO(shot)).convert("L"), dtype=int)[3:-3, 5:-3]


def differing(one, other):
    return np.count_nonzero(np.abs(one - other) > 90)


def test_a_slider_moves_the_data_and_leaves_the_axes_alone(visit):
    user = visit("?h=0.1&j=0.3")
    before = picture(user, "Entropy")
    for j, slope in ((0.32, "−j/T = −0.32"), (0.34, "−j/T = −0.34")):
        user.page.evaluate(_COUNT_AXES)
        user.type("Neighbours j", j)
        expect(user.card("Entropy")).to_contain_text(slope)
        after = picture(user, "Entropy")
    assert user.page.evaluate("axesPainted") == 0
    assert differing(before, after) > 30
    fresh = visit("?h=0.1&j=0.34")
    for title in ("Entropy", "Free energy", "Couplings"):
        assert differing(picture(user, title), picture(fresh, title)) < 10, title


@pytest.mark.parametrize(
    ("ensemble", "titles"),
    [
        ("canonical", ["Free energy", "Magnetisation", "Path"]),
        ("microcanonical", ["Caloric", "Entropy", "s(m)"]),
    ],
)
def test_a_drag_leaves_no_trace_and_no_stale_frame(visit, ensemble, titles):
    user = visit(f"{KARDAR}&ensemble={ensemble}")
    user.page.mouse.move(*user.pixel("Phase diagram", -0.47, 0.3))
    user.page.mouse.down()
    for k in (-0.4, -0.34, -0.1):
        before = user.description("Phase diagram").text_content()
        user.page.mouse.move(*user.pixel("Phase diagram", k, 0.5))
        expect(user.description("Phase diagram")).not_to_have_text(before)
    expect(user.page.locator(".bk-Tooltip:visible")).to_have_count(0)
    user.page.mouse.up()
    expect(user.page).to_have_url(re.compile(r"&j=-0\.0[45]"))
    fresh = visit("?" + user.page.url.partition("?")[2])
    # The axes and frames settle with the answer to the release.
    wait_for(lambda: all(differing(picture(user, t), picture(fresh, t)) < 10 for t in titles))
    user.page.mouse.move(*user.pixel("Phase diagram", 0.3, 0.3), steps=2)
    expect(user.page.locator(".bk-Tooltip:visible")).to_have_count(1)


def test_the_map_has_one_tooltip_and_ticks_that_follow_a_zoom(visit):
    user = visit("?h=0&j=0")
    ticks = f"{_FIGURES}[0].axis_views.map((axis) => axis.tick_coords.major[axis.dimension])"
    assert user.page.evaluate(ticks) == [[-1, -0.5, 0, 0.5, 1]] * 2
    tooltips = user.page.locator(".bk-Tooltip:visible")
    user.page.mouse.move(*user.pixel("Entropy", 0.3, 0.5))
    expect(tooltips).to_contain_text("j/T")
    user.page.mouse.move(*user.pixel("Entropy", 0, 0))
    expect(tooltips.filter(has_text="state")).to_have_count(1)
    expect(tooltips).to_have_count(1)
    user.page.keyboard.down("Control")
    user.page.mouse.wheel(0, -400)
    user.page.wait_for_function(f"{ticks}.every((at) => at.length > 2 && at[1] - at[0] < 0.5)")
