"""The Phase diagram page in Chromium."""

import re

import pytest
from playwright.sync_api import expect
from pytest import approx

KARDAR = "?page=phase&j=-0.2&j_mf=0.5&temperature=0.39"


def test_a_click_and_a_drag_move_the_state_here_and_on_explore(visit):
    user = visit(KARDAR)
    for title in ("Phase diagram", "Free energy", "Magnetisation", "Path"):
        expect(user.card(title)).to_be_in_viewport(ratio=1)
    user.page.mouse.click(*user.pixel("Phase diagram", 0.2, 0.6))
    expect(user.card("Magnetisation")).to_contain_text("Second order at T/J = 1.18")
    assert float(user.number("Neighbours j").get_attribute("aria-valuenow")) == approx(
        0.1, abs=0.005
    )

    user.page.mouse.down()
    user.page.mouse.move(*user.pixel("Phase diagram", -0.7, 0.9), steps=8)
    user.page.mouse.up()
    expect(user.card("Magnetisation")).to_contain_text("No transition")
    expect(user.description("Free energy")).to_have_text("The free energy is stable at m = 0.000.")

    user.page.get_by_role("navigation").get_by_text("Explore").click()
    expect(user.card("Entropy s(m, g)")).to_be_visible()
    expect(user.number("Temperature T")).to_have_value(re.compile(r"0\.(89|9)"))
    user.type("Neighbours j", -0.1)
    user.page.get_by_role("navigation").get_by_text("Phase diagram").click()
    expect(user.card("Phase diagram")).to_contain_text("K/J = −0.200")


def test_the_ensemble_switch(visit):
    user = visit(KARDAR)
    assert user.layer("Phase diagram", "points")["series"] == ["tricritical"]
    user.click("Microcanonical")
    expect(user.card("Caloric curve")).to_contain_text("jumps from 0.419 to 0.310")
    expect(user.card("Magnetisation")).to_be_hidden()
    points = user.layer("Phase diagram", "points")
    assert points["x"][points["series"].index("microcanonical tricritical")] == approx(-0.3594567)
    user.ready().page.mouse.click(*user.pixel("Caloric curve", -0.325, 0.4))
    expect(user.card("s(m) at fixed energy")).to_contain_text("no state has m from")
    user.click("Canonical")
    expect(user.card("Magnetisation")).to_contain_text("First order at T/J = 0.404")


def test_cancel_keeps_the_coarse_picture_and_the_page_alive(visit):
    user = visit(f"{KARDAR}&phase_view=inverse&couplings=1,6:-0.05;1,2,4:0.02")
    expect(user.card("Phase diagram")).not_to_contain_text("Computing")
    user.click("Cancel")
    expect(user.card("Phase diagram")).to_contain_text("Cancelled. The picture is unfinished.")
    expect(user.button("Cancel")).to_be_hidden()
    user.click("Compute again")
    expect(user.button("Cancel")).to_be_visible()
    user.click("Kardar's model")
    expect(user.description("Phase diagram")).to_contain_text("tricritical at −0.317, 0.577")
    expect(user.button("Cancel")).to_be_hidden()


def test_a_linked_job_finishes_and_the_loop_plays_and_pauses(visit):
    user = visit("?page=phase&j=-0.275&j_mf=0.5&temperature=0.3&phase_view=field")
    expect(user.description("Wings")).to_contain_text("2 first order")
    user.click("Play / pause")
    expect(user.card("Free energy")).to_contain_text("the ringed state is")
    first = user.description("Hysteresis").text_content()
    expect(user.description("Hysteresis")).not_to_have_text(first)
    user.click("Play / pause")
    user.page.wait_for_timeout(700)
    paused = user.layer("Hysteresis", "chain")
    user.page.wait_for_timeout(400)
    assert user.layer("Hysteresis", "chain") == paused


def test_no_progress_bar_hides_another_below_a_long_sidebar(visit):
    user = visit(f"{KARDAR}&phase_view=field&couplings=1,6:-0.05;1,2,4:0.02", size=(1366, 500))
    for left in (2, 1):
        expect(user.button("Cancel")).to_have_count(left)
        user.button("Cancel").first.click()
    upper, lower = user.button("Compute again").nth(0), user.button("Compute again").nth(1)
    for button in (upper, lower):
        expect(button).to_be_in_viewport(ratio=1)
    first, second = upper.bounding_box(), lower.bounding_box()
    assert first["y"] + first["height"] <= second["y"]


@pytest.mark.slow
def test_a_zoom_is_computed_afresh_and_a_projector_keeps_the_plots_tall(visit):
    user = visit(f"{KARDAR}&ensemble=microcanonical&projector=true", size=(1024, 768))
    user.page.get_by_role("tab", name="Caloric curve").click()
    expect(user.card("Caloric curve")).to_contain_text("jumps from")
    for title in ("Caloric curve", "Entropy", "s(m)", "Phase diagram"):
        user.page.get_by_role("tab", name=title).click()
        assert user.card(title).locator(".body").bounding_box()["height"] >= 200
    page = user.ready().page
    page.keyboard.down("Shift")
    page.mouse.move(*user.pixel("Phase diagram", -0.6, 0.2))
    page.mouse.down()
    page.mouse.move(*user.pixel("Phase diagram", -0.2, 0.8), steps=3)
    page.mouse.up()
    page.keyboard.up("Shift")
    expect(page).to_have_url(re.compile("diagram_x_range=-0.[56]"))
    assert user.figure("Phase diagram")["x"] == approx([-0.6, -0.2], abs=0.02)
    assert user.layer("Phase diagram", "picture")["dw"] == approx([0.4], abs=0.04)
    expect(user.card("Phase diagram")).to_contain_text("K/J = −0.400")
    user.click("Save or reset: Phase diagram", "Reset view")
    expect(page).not_to_have_url(re.compile("diagram_x_range"))
    assert user.figure("Phase diagram")["x"] == [-1, 0.5]
