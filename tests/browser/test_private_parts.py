"""The patches in assets/ui/bokeh find their names, and the page is right without them."""

import re

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect
from pytest import approx

from isingchain_dashboard import assets

PATCHES_OFF = "window.bokehPatches = { isOff: () => true, missing: {} }"
# These are called only by other patches, so not when all are off.
INNER_PATCHES = {"measure the labels", "hide a tool's tooltips", "list a tool's tooltips"}
_BUNDLES = re.compile(r"/(bokeh|bokeh-widgets|bokeh-tables|panel)\.min\.js")


def renaming(*names):
    """Prepares a tab to be served a BokehJS, and a Panel to match, with these names changed."""
    pattern = re.compile(rf"\b({'|'.join(names)})\b")

    def serve(route):
        response = route.fetch()
        body = pattern.sub(r"\1Renamed", response.text())
        route.fulfill(body=body, content_type="text/javascript; charset=utf-8")

    return lambda page: page.route(_BUNDLES, serve)


def missing_names(user):
    """By patch, the names that it lacked; None for one that was never called."""
    return user.page.evaluate("bokehPatches.missing")


def declared_patches():
    scripts = "".join(path.read_text("utf-8") for path in (assets.FOLDER / "ui/bokeh").iterdir())
    return set(re.findall(r'guarded\("(.*?)"', scripts))


def ink(picture):
    """The share of a picture that is coloured."""
    return np.mean(np.ptp(imread(picture, format="png")[..., :3], axis=2) > 0.1)


def use_the_plots(user, tmp_path):
    """Moves a slider, points, drags and saves on Explore, and runs a ring."""
    user.type("Neighbours j", 0.5)
    expect(user.description("Entropy")).to_contain_text("g = 0.462")  # tanh(0.5)
    user.card("Entropy").locator(".body").screenshot(path=tmp_path / "entropy.png")
    assert ink(tmp_path / "entropy.png") > 0.1

    user.page.mouse.move(*user.pixel("Entropy", 0.2, 0.6))
    expect(user.page.locator(".bk-Tooltip:visible").first).to_be_visible()
    user.page.mouse.down()
    user.page.mouse.move(*user.pixel("Entropy", -0.85, 0.8), steps=3)
    expect(user.description("Entropy")).to_contain_text("m = −0.8")
    user.page.mouse.up()
    m, g = re.search(
        r"m = −(\S+\d).*?g = (\S+\d)", user.description("Entropy").text_content()
    ).groups()
    assert (float(m), float(g)) == approx((0.85, 0.8), abs=0.02)
    assert ink(user.download("Save or reset: Entropy s(m, g)", "Save image (PNG)").path()) > 0.05

    user.click("Dynamics")
    picture = user.card("The ring in time").locator(".body")
    expect(user.page.locator("[data-status]")).to_have_text(re.compile(r"Sweep \d{3}"))
    picture.screenshot(path=tmp_path / "running.png")
    assert ink(tmp_path / "running.png") > 0.01
    user.click("Pause")
    expect(user.page.locator("[data-moving-layers]")).to_have_count(0)


@pytest.mark.quick
def test_every_patch_finds_its_names(visit, tmp_path):
    user = visit("?h=0&j=0")
    use_the_plots(user, tmp_path)
    assert missing_names(user) == {patch: [] for patch in declared_patches()}


def test_stock_bokeh_has_the_names_and_is_right_without_the_patches(visit, tmp_path):
    user = visit("?h=0&j=0", prepare=lambda page: page.add_init_script(PATCHES_OFF))
    use_the_plots(user, tmp_path)
    found = missing_names(user)
    assert found == {patch: None if patch in INNER_PATCHES else [] for patch in declared_patches()}
    assert len(user.layer("m against time", "trace")["y"]) > 50


@pytest.mark.parametrize(
    ("names", "patches"),
    [
        (["core/visuals/visual", "repainted"], {"skip style look-ups", "follow the paintings"}),
        (
            ["_paint_levels", "set_base", "ttmodels", "core/build_views"],
            {
                "lift what moves",
                "feed one glyph",
                "list a tool's tooltips",
                "draw at a slide's size",
            },
        ),
    ],
    ids=["a module and a signal", "parts of larger patches"],
)
def test_a_renamed_part_of_bokeh_costs_only_its_patch(visit, tmp_path, names, patches):
    user = visit("?h=0&j=0", prepare=renaming(*names))
    use_the_plots(user, tmp_path)
    assert {patch for patch, missing in missing_names(user).items() if missing} == patches
