"""Every page in both themes and at three sizes: axe-core, names, and nothing off the side."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PAGES = ["Explore", "Phase diagram", "Dynamics", "Reconstruct", "Your data", "Lessons"]
SCREENS = {
    "projector": ((1366, 768), "?projector=true&theme=light&source=exact"),
    "tablet": ((820, 1180), "?theme=dark&source=exact&entropy_view=3d&sampled=true"),
    "phone": ((390, 844), "?theme=light&source=exact&lesson=game"),
}


def serious_faults(user):
    violations = Axe().run(user.page).response["violations"]
    return [
        (violation["id"], node["html"][:150])
        for violation in violations
        for node in violation["nodes"]
        if violation["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("screen", SCREENS)
def test_every_page(visit, screen):
    size, query = SCREENS[screen]
    user = visit(query, size=size)
    for title in PAGES:
        tab = user.page.get_by_role("navigation").get_by_role("button", name=title)
        tab.press("Enter")
        expect(tab).to_have_attribute("aria-current", "page")
        user.ready()
        expect(user.page.locator("progress:visible")).to_have_count(0, timeout=60_000)
        assert serious_faults(user) == [], title
        plots = user.page.locator("section:has(> .drawn):not(.blank):visible [data-description]")
        assert all(plots.all_text_contents()), title
        controls = user.page.locator("main :is(button, input, select):visible")
        boxes = controls.evaluate_all("nodes => nodes.map(n => n.getBoundingClientRect().toJSON())")
        assert [box for box in boxes if box["left"] < -1 or box["right"] > size[0] + 1] == [], title


def test_a_dialog_by_keyboard(visit):
    user = visit()
    user.button("Explain: Free energy").press("Enter")
    expect(user.page.get_by_role("dialog").locator("math").first).to_be_visible()
    assert serious_faults(user) == []
    user.page.keyboard.press("Escape")
    expect(user.button("Explain: Free energy")).to_be_focused()
