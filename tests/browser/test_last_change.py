"""Undo in a box, a reload in haste, and Back: the controls, the plots and the link agree."""

import re

import pytest
from playwright.sync_api import expect

from network import Network

pytestmark = pytest.mark.slow


def expect_field(user, h, m):
    expect(user.number("Field h")).to_have_value(h)
    expect(user.description("Entropy")).to_contain_text(f"m = {m}")
    expect(user.page).to_have_url(re.compile(f"h={h}$"))


def test_undo_and_redo_in_a_box_move_the_setting(visit):
    user = visit("?v=1&h=0.1")
    keyboard = user.page.keyboard
    user.number("Field h").click()
    keyboard.press("Control+a")
    keyboard.type("0.75\n")
    expect_field(user, "0.75", "0.635")  # m = tanh h
    for keys in ("Control+Shift+z", "Control+y"):
        keyboard.press("Control+z")
        expect_field(user, "0.1", "0.100")
        keyboard.press(keys)
        expect_field(user, "0.75", "0.635")

    # What was typed but not entered goes first, and is not entered on leaving the box.
    keyboard.type("99")
    keyboard.press("Control+z")
    keyboard.press("Tab")
    expect_field(user, "0.75", "0.635")
    expect(user.page.locator(".messages")).to_be_empty()
    # The browser's own Undo, as in its Edit menu, cannot bring an old text back.
    user.page.evaluate("document.execCommand('undo')")
    expect_field(user, "0.75", "0.635")


def test_undo_in_a_text_box_and_a_list(visit):
    user = visit("?v=1&page=data&example=geyser&data_more=true")
    box = user.page.locator(".sidebar [data-setting]:not(.number):visible").first
    start, before = user.page.url, box.input_value()
    box.press_sequentially("x\n")
    expect(user.page).not_to_have_url(start)
    changed = user.page.url
    box.press("Control+z")
    expect(box).to_have_value(before)
    expect(user.page).not_to_have_url(changed)
    user.page.locator(".sidebar select:visible").first.press("Control+y")
    expect(user.page).to_have_url(changed)


def test_a_reload_keeps_a_change_that_the_address_does_not_show_yet(visit):
    user = visit("?v=1&h=0.1")
    user.page.evaluate("void (history.replaceState = () => {})")  # as before its pause has ended
    user.type("Field h", 0.75)
    expect(user.description("Entropy")).to_contain_text("m = 0.635")
    user.page.reload()
    expect_field(user, "0.75", "0.635")
    expect(user.button("Undo")).to_be_disabled()
    user.open("?v=1&h=0.1")  # a link is not a reload
    expect_field(user, "0.1", "0.100")


def test_a_reload_keeps_a_change_that_the_server_has_not_seen(visit, server):
    with Network(server.port) as network:
        user = visit("?v=1&h=0.1", url=network.url)
        network.swallow("up")
        user.type("Field h", 0.75)
        user.page.reload()
        expect_field(user, "0.75", "0.635")
        user.close()


def test_each_view_of_explore_is_a_place_in_the_history(visit):
    user = visit("?v=1&h=0.1")
    user.click("Zoom out")
    expect(user.page).to_have_url(re.compile("explore_view=zoom"))
    user.page.go_back()
    expect_field(user, "0.1", "0.100")
    user.page.go_forward()
    expect(user.button("Zoom out")).to_have_attribute("aria-pressed", "true")
