"""Every step of every built-in lesson, question and answer, on a projector and on a phone.

Set ISINGCHAIN_SCREENSHOTS to a folder to keep a picture of each.
"""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from driving import Visitor
from isingchain_dashboard.pages.lessons.library import Library

LIBRARY = Library()
# The size of the screen, whether in projector mode, and the least height of a plot's frame.
SCREENS = {"projector": ((1280, 720), True, 300), "phone": ((390, 844), False, 200)}

# For each card on show: its name, the height of its frame, and how much of it can be seen.
_CARDS = """() => [...Bokeh.index.all_views()]
  .filter(({model, el}) => model.data?.handle && el.offsetParent)
  .map(card => {
    const {handle, drawn, views, shown, notice} = card.model.data
    const view = card.get_child_view(views[shown])
    const [box, area] = [card.el, card.el.closest(".plots")].map(el => el.getBoundingClientRect())
    const seen = Math.min(box.bottom, area.bottom, innerHeight) - Math.max(box.top, area.top)
    const laidOut = !view.frame || Math.abs(view.layout.bbox.height - view.el.offsetHeight) < 2
    const caption = card.shadow_el.querySelector(".caption")
    return {handle, drawn, notice, laidOut, seen: seen / box.height,
      frame: view.frame?.bbox.height ?? view.el.offsetHeight,
      cut: caption.scrollHeight > caption.clientHeight + 2}
  })"""


# The cards, in the order of `names`, once they alone are on show and two frames show no change.
_SETTLED = f"""async names => {{
  const read = () => {{
    const busy = [...Bokeh.documents[0].all_models].some(({{data}}) => data?.running && data.status)
    const cards = ({_CARDS})()
    const ready = !busy && cards.length === names.length
      && cards.every(card => names.includes(card.handle) && card.laidOut && !card.notice)
    return ready && JSON.stringify(names.map(name => cards.find(card => card.handle === name)))
  }}
  for (let before, end = Date.now() + 120000; Date.now() < end; ) {{
    const now = read()
    if (now && now === before) return JSON.parse(now)
    before = now
    await new Promise(done => setTimeout(() => requestAnimationFrame(done), now ? 0 : 40))
  }}
  throw Error(`Wanted ${{names}}, but saw ${{JSON.stringify(({_CARDS})())}}`)
}}"""


@pytest.fixture(scope="module", params=SCREENS)
def screen(request):
    return request.param


@pytest.fixture(scope="module")
def user(browser, server, screen):
    """One tab goes from lesson to lesson, as in a lecture."""
    size, projector, _ = SCREENS[screen]
    visitor = Visitor(browser, server.url, size).open(f"?page=lessons&projector={projector}")
    yield visitor
    visitor.close()
    assert "Traceback" not in server.output()


def check(user, screen, values):
    place = f"{values['lesson']}-{values['step']}{'-answer' * values['revealed']}"
    assert values["focus"], f"{place} names no plot"
    assert values["controls"], f"{place} names no controls"
    cards = user.page.evaluate(_SETTLED, values["focus"])
    if folder := os.environ.get("ISINGCHAIN_SCREENSHOTS"):
        user.page.screenshot(path=Path(folder) / f"{screen}-{place}.png")

    faults = [f"the caption of {card['handle']} is cut" for card in cards if card["cut"]]
    plots = [card for card in cards if card["drawn"]]
    faults += [
        f"{c['handle']} is {c['frame']} px" for c in plots if c["frame"] < SCREENS[screen][2]
    ]
    # A phone has room for the first plot; the others follow it.
    in_view = cards if screen == "projector" else (plots or cards)[:1]
    faults += [f"{card['handle']} is not in view" for card in in_view if card["seen"] < 0.99]
    for name in set(values["controls"]) - {"none"}:
        # The couplings have no box of their own, so their first slider or button stands for them.
        control = f'.sidebar [data-name="{name}"]'
        shown = user.page.locator(f"{control}:visible, {control} :visible").last
        expect(shown, f"{place}: {name}").to_be_in_viewport(ratio=0.99)
    return [f"{place}: {fault}" for fault in faults]


@pytest.mark.parametrize("name", LIBRARY.lessons)
def test_each_step_shows_its_plots_and_controls(user, name, screen):
    user.faults.clear()
    user.click("Lessons", f"Start: {LIBRARY.lessons[name].title}")
    lesson, faults = user.page.get_by_role("complementary", name="Lesson"), []
    for number, step in enumerate(LIBRARY.lessons[name].steps, 1):
        if number > 1:
            user.click("Next →")
        expect(lesson.get_by_role("heading", level=2)).to_have_text(step.title)
        faults += check(user, screen, LIBRARY.step_values(name, number))
        right = next((k for k, (_, right) in enumerate(step.choices) if right), 0)
        lesson.locator(".choices button").nth(right).click()
        expect(lesson.locator(".answer")).to_be_in_viewport()
        faults += check(user, screen, LIBRARY.step_values(name, number, revealed=True))
    assert faults + user.faults == []
