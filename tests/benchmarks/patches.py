"""What each patch of Bokeh and Panel gains: the same steps with all on, and with one off.

`patches.py [PART ...]`. All parts give processor time and counts.

paints    New data for every layer of Explore, and a painting of every figure, in a tight loop.
gestures  A step of a slider, and of a drag that moves the axes.
panel     The short cuts in ui/part.py, each where it acts.
"""

import json
import random
import sys
from pathlib import Path
from statistics import median
from time import process_time

from bokeh.document import Document
from measuring import KARDAR, STEPS, processor_seconds, stroke
from panel.custom import JSComponent
from panel.models.esm import ReactiveESM
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from crowd import Student, run
from driving import Server, Visitor, launch
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.ui.card import Markup
from isingchain_dashboard.ui.part import Part

# Those that save work. The others paint sooner, repair something, or read something.
PATCHES = [
    "skip style look-ups",
    "keep unchanged style sheets",
    "feed one glyph",
    "lift what moves",
    "hold the frame in drags",
    "measure labels once",
    "lay out within a paint",
]
# The second tab with all on shows how much is chance.
SWITCHED_OFF = {"none": [], "none again": []} | {p: [p] for p in PATCHES} | {"all": PATCHES}
GESTURES = {"A slider on Explore": "", "A microcanonical drag": f"{KARDAR}&ensemble=microcanonical"}
REPAINTS = 10  # in one round
MOVES = 40  # of a slider, in one round
EVENTS = 300  # the same

_COUNT_CALLS = """() => {
  window.calls = { paints: 0, layouts: 0, axes: 0, measures: 0 }
  const count = (owner, method, name) => {
    const original = owner[method]
    owner[method] = function (...given) {
      calls[name]++
      return original.apply(this, given)
    }
  }
  for (const view of Bokeh.index.all_views()) {
    if (view.model.type !== "Plot") continue
    count(view, "_actual_paint", "paints")
    count(view, "_after_layout", "layouts")
    for (const axis of view.axis_views) {
      count(axis, "paint", "axes")
      count(axis, "get_size", "measures")
    }
  }
}"""

_REPAINT = """async (count) => {
  const figures = [...Bokeh.index.all_views()].filter(v => v.frame && v.el.offsetParent)
  for (let i = 0; i < count; i++) {
    for (const figure of figures) {
      for (const view of figure.computed_renderer_views) await view.set_data?.()
      figure.invalidate_painters()
      figure.repaint()
    }
  }
}"""


class Tab:
    """A page with some patches off."""

    def __init__(self, browser, url, off):
        self.user = Visitor(browser, url)
        self.user.page.add_init_script(
            f"bokehPatches = {{ isOff: name => {json.dumps(off)}.includes(name), missing: {{}} }}"
        )
        self.devtools = self.user.context.new_cdp_session(self.user.page)
        self.devtools.send("Performance.enable", {"timeDomain": "threadTicks"})
        self.user.open().page.evaluate(_COUNT_CALLS)

    def totals(self):
        metrics = self.devtools.send("Performance.getMetrics")["metrics"]
        metrics = {metric["name"]: metric["value"] for metric in metrics}
        return self.user.page.evaluate("calls") | {
            "ms": 1000 * metrics["TaskDuration"],  # of the page's own thread
            "styles": metrics["RecalcStyleCount"],
            "reflows": metrics["LayoutCount"],
        }

    def cost(self, action, count):
        """By how much `action(user, count)` raises each of the totals."""
        before = self.totals()
        action(self.user, count)
        return {name: total - before[name] for name, total in self.totals().items()}


def compare_tabs(title, link, action, steps, rounds):
    """Prints each tab's costs for one of the `steps` of an action: medians over the rounds."""
    with sync_playwright() as playwright, Server() as server:
        browser = launch(playwright)
        tabs = {name: Tab(browser, server.url + link, off) for name, off in SWITCHED_OFF.items()}
        costs = {name: [] for name in tabs}
        for count in range(rounds + 1):
            for name in random.Random(count).sample(list(tabs), len(tabs)):
                costs[name].append(tabs[name].cost(action, count))
        print(title)
        for name, (_, *warm) in costs.items():  # the first round compiles the scripts
            listed = [f"{median(c[what] for c in warm) / steps:.1f} {what}" for what in warm[0]]
            print(f"  Off: {name}: {', '.join(listed)}", flush=True)


def paints():
    def repaint(user, _count):
        user.page.evaluate(_REPAINT, REPAINTS)

    compare_tabs("A painting of Explore", "", repaint, REPAINTS, rounds=9)


def gestures():
    def move(user, count):
        stroke(user, backwards=count % 2, chance=random.Random(count))

    for title, link in GESTURES.items():
        compare_tabs(title, link, move, STEPS, rounds=2)


def without(short_cut):
    """A server that has Panel's own method in place of this one of ours."""
    return Server(prelude=f"from isingchain_dashboard.ui.part import Part; del Part.{short_cut}")


def compare(title, cost, ours, stock, rounds=5):
    """Prints the medians of `cost(ours)` and `cost(stock)`, which are seconds, taken in turn."""
    pairs = [(cost(ours), cost(stock)) for _ in range(rounds + 1)]
    on, off = (1000 * median(costs) for costs in zip(*pairs[1:], strict=True))
    print(f"{title}: {on:.2f} ms, and {off:.2f} ms with Panel's own", flush=True)


def slider_step(server):
    async def move():
        student = await Student().join(server.url)
        before = processor_seconds(server)
        for _ in range(MOVES):
            await student.move("j", random.uniform(0, 0.6))
        student.leave()
        return (processor_seconds(server) - before) / MOVES

    return run(move())


def event(owner):
    part, document = Markup(), Document()
    start = process_time()
    for _ in range(EVENTS):
        owner._process_bokeh_event(part, document, None)
    return (process_time() - start) / EVENTS


def tagging(owner):
    """For all the components of Explore."""
    root = Dashboard({}).frame.get_root(Document())
    models = [model.data for model in root.select({"type": ReactiveESM})]
    start = process_time()
    for model in models:
        owner._patch_datamodel_ref(model, root.id)
    return process_time() - start


def short_cuts():
    compare("_process_bokeh_event, an event", event, Part, JSComponent)
    compare("_patch_datamodel_ref, a visit", tagging, Part, JSComponent)
    with Server() as ours:
        with without("_param_change") as stock:
            compare("_param_change, a slider's whole step", slider_step, ours, stock)
        with without("_get_properties") as stock, sync_playwright() as playwright:
            browser = launch(playwright)

            def first_visit(server):
                tab = Tab(browser, server.url, off=[])
                seconds = tab.totals()["ms"] / 1000
                tab.user.close()
                return seconds

            compare("_get_properties, the browser's first visit", first_visit, ours, stock)


PARTS = {"paints": paints, "gestures": gestures, "panel": short_cuts}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
