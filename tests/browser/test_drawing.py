"""What is painted, as plots change in place."""

import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect


def left_margin(user, title):
    """The pixels from just outside a card's figure to just inside it."""
    card = user.card(title)
    card.scroll_into_view_if_needed()
    box = card.locator(".view").first.bounding_box()
    clip = {"x": box["x"] - 2, "y": box["y"], "width": 4, "height": box["height"]}
    return np.array(Image.open(io.BytesIO(user.page.screenshot(clip=clip))).convert("L"))


def test_wider_tick_labels_leave_no_trace_of_the_old_axis_label(visit):
    user = visit("?page=data&example=geyser")
    expect(user.description("Which window")).to_contain_text("windows 1 to 3")
    user.click("Examples", "DNA of phage lambda")
    expect(user.description("Which window")).to_contain_text("windows 1 to 4")
    user.page.wait_for_timeout(500)  # the trace comes with the second painting
    assert left_margin(user.ready(), "Which window").min() > 240


def test_a_layer_that_comes_later_is_painted_and_answers_to_pointing(visit):
    user = visit("?v=1&j=0.5")
    user.click("Pair correlation")
    expect(user.description("Pair correlation")).to_contain_text("0.462")
    user.ready().page.wait_for_function(
        "[...Bokeh.documents[0].all_models].every(model => !model.hold_render)"
    )
    assert left_margin(user.ready(), "Pair correlation").min() > 240
    user.page.mouse.move(*user.pixel("Pair correlation", 1, 0.462))
    expect(user.page.get_by_text("0.46212")).to_be_in_viewport()
