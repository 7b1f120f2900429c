"""Every step of every built-in lesson, question and answer, on a projector and on a phone.

The lecturer uses only a clicker's two keys, and the student taps. Each stays in one tab.
Set ISINGCHAIN_SCREENSHOTS to a folder to keep a picture of each.
"""

import os
import re
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from driving import Visitor
from isingchain_dashboard.pages.lessons.library import Library
from isingchain_dashboard.plots.style.axes import fitted_labels
from isingchain_dashboard.settings.formats import to_query
from lesson_numbers import is_among, stated_in

LIBRARY = Library()
# The size of the screen, whether in projector mode, and the least height of a plot's frame.
SCREENS = {"projector": ((1280, 720), True, 300), "phone": ((390, 844), False, 200)}

# The numbers of a step that are neither printed on its screen nor the place of a mark there.
NO_READINGS = {
    # The text works these out, or they compare two settings.
    ("entropy", 4): {"0.8", "−0.15"},
    ("inverse", 3): {"0.25"},
    ("size", 3): {"50"},
    ("size", 4): {"16"},
    ("metastable", 4): {"20"},
    ("zoom", 2): {"0.35"},
    # And the caption gives this barrier only when the escapes have been timed.
    ("metastable", 2): {"120", "2.7", "0.0083"},
    # Places to which the slider on show can be moved.
    ("frustration", 4): {"-0.217"},
    ("matrix", 4): {"-0.145"},
    # The number of bars, and points of the lines on show.
    ("noise", 3): {"32"},
    ("ensembles", 1): {"0.528", "0.520"},
}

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
    const axis = views[shown].below?.[0]
    return {handle, drawn, notice, laidOut, seen: seen / box.height,
      frame: view.frame?.bbox.height ?? view.el.offsetHeight,
      width: view.frame?.bbox.width, turned: axis?.major_label_orientation === "vertical",
      labels: Array.from(axis?.major_label_overrides ?? []),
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


# The text of the cards and controls on show, and the places of the marks in their plots.
_SHOWN = """() => {
  const [texts, marks] = [[], []]
  function read(node) {
    if (node.nodeType === Node.TEXT_NODE) texts.push(node.data)
    if (node.matches?.("style, .unseen, [hidden], [popover]")) return
    if (node.style && getComputedStyle(node).display === "none") return
    if (node.style && getComputedStyle(node).visibility === "hidden") return
    if (node.matches?.("[type=text]")) texts.push(node.value)
    for (const child of (node.shadowRoot ?? node).childNodes) read(child)
  }
  const views = [...Bokeh.index.all_views()]
  read(views.find(({model}) => model.data?.focused).el)
  for (const {model, el} of views.filter(view => view.model.type === "Plot")) {
    if (!el.offsetParent) continue
    for (const {glyph, data_source: {data}} of model.renderers) {
      if (glyph.type === "Text") texts.push(...data[glyph.text.field])
      if (!/Scatter|Quad|Span/.test(glyph.type)) continue
      const columns = ["x", "y", "top", "bottom"].map(side => glyph[side]?.field)
      for (const column of [...columns, "value"]) {  // the last is of bars on an uneven axis
        const places = Array.from(data[column] ?? [])
        if (places.length <= 40) marks.push(...places)  // among more, any number would be found
      }
    }
  }
  return {text: texts.join(" "), marks}
}"""
_QUERY = "Bokeh.documents[0].roots().find(root => root.data?.query).data.query"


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


def is_turned_needlessly(card):
    """Whether the labels of a plot stand sideways, though even a projector's type would fit."""
    return card["turned"] and not fitted_labels(card["labels"], card["width"], 17)[1]


def settled_cards(user, names):
    """The cards at rest. Their labels follow a new width only once the server has heard of it."""
    deadline = time.monotonic() + 20
    while True:
        cards = user.page.evaluate(_SETTLED, names)
        is_answered = not any(is_turned_needlessly(card) for card in cards if card["drawn"])
        if is_answered or time.monotonic() > deadline:
            return cards


def check(user, screen, values):
    place = f"{values['lesson']}-{values['step']}{'-answer' * values['revealed']}"
    assert values["focus"], f"{place} names no plot"
    assert values["controls"], f"{place} names no controls"
    wait_for_state(user, screen, values)
    cards = settled_cards(user, values["focus"])
    if folder := os.environ.get("ISINGCHAIN_SCREENSHOTS"):
        user.page.screenshot(path=Path(folder) / f"{screen}-{place}.png")

    faults = [f"the caption of {card['handle']} is cut" for card in cards if card["cut"]]
    plots = [card for card in cards if card["drawn"]]
    faults += [
        f"{c['handle']} is {c['frame']} px" for c in plots if c["frame"] < SCREENS[screen][2]
    ]
    faults += [f"the labels of {c['handle']} are turned" for c in plots if is_turned_needlessly(c)]
    # A phone has room for the first plot; the others follow it.
    in_view = cards if screen == "projector" else (plots or cards)[:1]
    faults += [f"{card['handle']} is not in view" for card in in_view if card["seen"] < 0.99]
    for name in set(values["controls"]) - {"none"}:
        # The couplings have no box of their own, so their first slider or button stands for them.
        control = f'.sidebar [data-name="{name}"]'
        shown = user.page.locator(f"{control}:visible, {control} :visible").last
        expect(shown, f"{place}: {name}").to_be_in_viewport(ratio=0.99)
    return [f"{place}: {fault}" for fault in faults]


def numbers_on_screen(user):
    shown = user.page.evaluate(_SHOWN)
    written = re.findall(r"-?\d+(?:\.\d+)?", shown["text"].replace("−", "-"))
    return [*map(float, written), *shown["marks"]]


def numbers_not_shown(name, number, on_screen):
    step = LIBRARY.lessons[name].steps[number - 1]
    stated = stated_in(f"{step.question.text} {step.answer.text}")
    percentages = [100 * value for value in on_screen]
    return [
        f"{name}-{number}: {text} is not on the screen"
        for text in sorted(stated - NO_READINGS.get((name, number), set()))
        if not is_among(text, percentages if text.endswith("%") else on_screen)
    ]


def press(user, key):
    """Press a clicker's key while the last control that was touched has the keyboard."""
    sliders = user.page.get_by_role("slider")
    if sliders.count():
        sliders.last.focus()
    user.page.keyboard.press(key)


def wait_for_state(user, screen, values):
    """Wait until the page has these settings and no others: none moved, and none left over."""
    display = {"projector": SCREENS[screen][1]}
    wanted = sorted(to_query(values | display).split("&"))
    user.page.wait_for_function(
        f"wanted => `${{{_QUERY}.split('&').sort()}}` === `${{wanted}}`", arg=wanted
    )


@pytest.mark.parametrize("name", LIBRARY.lessons)
def test_each_step_shows_its_plots_controls_and_numbers(user, name, screen):
    user.faults.clear()
    user.click("Lessons", f"Start: {LIBRARY.lessons[name].title}")
    lesson, faults = user.page.get_by_role("complementary", name="Lesson"), []
    steps = LIBRARY.lessons[name].steps
    for number, step in enumerate(steps, 1):
        expect(lesson.get_by_role("heading", level=2)).to_have_text(step.title)
        faults += check(user, screen, LIBRARY.step_values(name, number))
        before = numbers_on_screen(user)
        if screen == "projector":
            press(user, "PageDown")
        else:
            right = next((k for k, (_, right) in enumerate(step.choices) if right), 0)
            lesson.locator(".choices button").nth(right).click()
        expect(lesson.locator(".answer")).to_be_in_viewport()
        faults += check(user, screen, LIBRARY.step_values(name, number, revealed=True))
        after = numbers_on_screen(user)
        faults += numbers_not_shown(name, number, [*before, *after])
        if screen == "projector":
            press(user, "PageDown")
        else:
            user.click("Finish" if step is steps[-1] else "Next →")
    expect(user.page.get_by_role("heading", name="What should you try")).to_be_visible()
    assert faults + user.faults == []


@pytest.mark.parametrize("screen", ["projector"], indirect=True)
def test_the_clicker_goes_back_and_counts_every_press(user, screen):
    user.click("Lessons", "Start: Frustration")
    keyboard = user.page.keyboard
    user.number("Field h").fill("0.3")  # typed but not entered, which the answer must not keep
    keyboard.press("PageDown")
    wait_for_state(user, screen, LIBRARY.step_values("frustration", 1, revealed=True))
    user.click("Explain: A typical stretch")
    keyboard.press("PageDown")
    wait_for_state(user, screen, LIBRARY.step_values("frustration", 2))
    expect(user.page.get_by_role("dialog")).to_have_count(0)
    for _ in range(6):  # faster than the server answers, and past the end
        keyboard.press("PageDown")
    expect(user.button("Start: Frustration")).to_be_visible()
    for number in (4, 3, 2, 1):
        for revealed in (True, False):
            press(user, "PageUp")
            wait_for_state(user, screen, LIBRARY.step_values("frustration", number, revealed))
    press(user, "PageUp")
    press(user, "PageDown")
    wait_for_state(user, screen, LIBRARY.step_values("frustration", 1, revealed=True))
    assert user.faults == []
