"""In projector mode every plot is tall enough, since cards that do not fit wait behind tabs.

Set ISINGCHAIN_SCREENSHOTS to a folder to keep a picture of each screenful.
"""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from driving import MEAN_FIELD_LINK
from isingchain_dashboard.pages.lessons.library import Library
from isingchain_dashboard.pages.reconstruct.figures import figures
from isingchain_dashboard.settings.formats import to_query
from isingchain_dashboard.settings.pages import PAGES
from views import unlisted_views

LEAST_FRAME = 200
MOST_CHOICES = 7  # a longer list is one of quantities, which all have the same cards
KARDAR = {"page": "phase", "j": -0.16, "j_mf": 0.5, "temperature": 0.5}
# A page's first link is varied in each of its declared views. The others need two choices at once.
LINKS = [
    {"page": "explore", "j": 0.3, "j_mf": 0.9, "h": 0.2, "couplings": "1,3:-0.5;1,2,3:-0.3"},
    {"page": "explore", "explore_view": "matrix", "matrix_view": "zeros", "j": 0.5},
    KARDAR,
    {"page": "dynamics", "j_mf": 0.6, "h": 0.01},
    KARDAR | {"page": "dynamics", "ensemble": "microcanonical"},
    {"page": "reconstruct", "source": "exact"},
    {"page": "reconstruct", "source": "exact", "model": "ladder"},
    {"page": "reconstruct", "source": "exact", "r_max": 8},  # whose labels are the tallest
    figures()["3 χ, C"][1].values | {"page": "reconstruct"},  # under a long note
    {"page": "data"},
]

# Opens a link as the Back button does, which spares loading the page again.
_GO = "query => dispatchEvent(new PopStateEvent('popstate', {state: {query}}))"
_QUERY = "Bokeh.documents[0].roots().find(root => root.data?.query).data.query"
# The plots on show, once no job runs and two frames show no change.
_PLOTS = """async () => {
  const read = () => {
    if ([...Bokeh.documents[0].all_models].some(({data}) => data?.running && data.status)) return
    const plots = [...Bokeh.index.all_views()]
      .filter(({model, el}) => model.data?.drawn && !model.data.notice && el.offsetParent)
      .map(card => {
        const {title, views, shown} = card.model.data
        const view = card.get_child_view(views[shown])
        const [box, area] = [card.el, card.el.closest(".plots")].map(e => e.getBoundingClientRect())
        const caption = card.shadow_el.querySelector(".caption")
        return {title, frame: view.frame?.bbox.height ?? view.el.offsetHeight,
          laidOut: !view.frame || Math.abs(view.layout.bbox.height - view.el.offsetHeight) < 2,
          whole: box.bottom <= area.bottom + 1 && box.right <= area.right + 1,
          scrolls: card.el.parentNode.matches(".natural"),
          cut: caption.scrollHeight > caption.clientHeight + 2}
      })
    return plots.every(plot => plot.laidOut) && JSON.stringify(plots)
  }
  for (let before, end = Date.now() + 120000; Date.now() < end; ) {
    const now = read()
    if (now && now === before) return JSON.parse(now)
    before = now
    await new Promise(done => setTimeout(() => requestAnimationFrame(done), now ? 0 : 40))
  }
  throw Error("The plots never came to rest.")
}"""


def lesson_links():
    """For each page and number of cards, the first step of a lesson that shows so many."""
    library, links = Library(), {}
    for name, lesson in library.lessons.items():
        for number in range(1, len(lesson.steps) + 1):
            values = library.step_values(name, number, revealed=True)
            links.setdefault((values["page"], len(values["focus"])), values)
    # A teacher's own lesson need not choose its cards or its controls.
    return [*links.values(), links["explore", 1] | {"focus": [], "controls": []}]


def go(user, link):
    query = to_query(link | {"projector": True})
    user.page.evaluate(_GO, query)
    user.page.wait_for_function(
        f"parts => `${{{_QUERY}.split('&').sort()}}` === `${{parts}}`", arg=sorted(query.split("&"))
    )
    user.ready()


def faults_behind_tabs(user, name):
    """Look at every screenful of the open view."""
    user.page.evaluate(_PLOTS)
    faults, tabs = [], user.page.get_by_role("tab")
    count = tabs.count()
    for number in range(max(count, 1), 0, -1):
        if count:
            user.page.keyboard.press(str(number))
        for plot in user.page.evaluate(_PLOTS):
            if plot["frame"] < LEAST_FRAME:
                faults.append(f"{name}: {plot['title']} is {plot['frame']} px")
            if not (plot["whole"] or plot["scrolls"]):
                faults.append(f"{name}: {plot['title']} is partly out of view")
            if plot["cut"]:
                faults.append(f"{name}: the caption of {plot['title']} is cut")
        if folder := os.environ.get("ISINGCHAIN_SCREENSHOTS"):
            width = user.page.viewport_size["width"]
            user.page.screenshot(path=Path(folder) / f"{width}-{name}-{number}.png")
    return faults


@pytest.mark.parametrize("size", [(1024, 768), (1280, 720)], ids=str)
def test_every_plot_of_every_view_is_tall_enough(visit, size):
    user, faults = visit("?projector=true", size=size), []
    links = [*LINKS, *unlisted_views(LINKS, MOST_CHOICES), *lesson_links()]
    for place, link in enumerate(links):
        name = f"{place:02}-{link['page']}"
        go(user, link)
        faults += faults_behind_tabs(user, name)
        if PAGES[link["page"]].shows_pins:
            unpinned = user.page.evaluate(_QUERY)
            user.page.keyboard.press("p")
            user.page.wait_for_function(f"before => {_QUERY} !== before", arg=unpinned)
            faults += faults_behind_tabs(user, f"{name}-pinned")
    assert not faults, "\n".join(faults)


def test_the_viewer_chooses_the_cards_and_a_drag_leaves_them(visit):
    user = visit(f"{MEAN_FIELD_LINK}&projector=true", size=(1280, 720))
    page, cards = user.page, user.page.locator(".plots h2:visible")
    first = ["Entropy s(m, g)", "Free energy", "A typical stretch"]
    second = ["Couplings, true and reconstructed", "A typical stretch"]
    expect(cards).to_have_text(first)
    for label in ("Field h", "Mean field j_MF", "Temperature T", "Window"):
        expect(page.get_by_role("slider", name=label)).to_be_in_viewport(ratio=0.99)
    query = page.evaluate(_QUERY)
    page.get_by_role("tab", name="Couplings").click()
    expect(cards).to_have_text(second)
    page.keyboard.press("ArrowRight")
    expect(cards).to_have_text(first)
    page.keyboard.press("2")
    expect(cards).to_have_text(second)
    assert page.evaluate(_QUERY) == query
    user.number("Field h").fill("")
    user.number("Field h").press_sequentially("1\n")  # typed, so no shortcut
    expect(page).to_have_url(re.compile("h=1&"))

    page.get_by_role("slider", name="Temperature T").hover()
    page.mouse.down()
    page.mouse.move(40, 500, steps=4)
    expect(page).to_have_url(re.compile("temperature=0"))
    expect(cards).to_have_text(second)
    page.mouse.up()

    page.set_viewport_size({"width": 1920, "height": 1080})
    expect(cards).to_have_count(4)
    page.set_viewport_size({"width": 1366, "height": 768})
    expect(cards).to_have_text(second)
    user.click("Projector mode")
    expect(cards).to_have_count(4)
    expect(page.get_by_role("tab")).to_have_count(0)
