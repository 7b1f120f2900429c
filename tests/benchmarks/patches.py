"""What each patch of Bokeh and Panel gains: the same steps with all on, and with one off.

`patches.py [PART ...]`. The costs are processor time and counts, so the machine need not be quiet.

paints    New data for every layer of Explore, and a painting of every figure, in a tight loop.
gestures  A step of a slider, and of a drag that moves the axes.
server    A step of a slider, in the server.
"""

import asyncio
import json
import random
import sys
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from measuring import KARDAR, STEPS, processor_seconds, stroke
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from crowd import Student
from driving import Server, Visitor, launch
from isingchain_dashboard.ui.part import MISSING_NAMES

# Those that are there for speed. The others repair or read something.
PATCHES = [
    "skip style look-ups",
    "fix the base font size",
    "keep unchanged style sheets",
    "feed one glyph",
    "lift what moves",
    "hold the frame in drags",
    "measure labels once",
    "lay out within a paint",
    "paint promptly",
]
# The second tab with all on shows how much is chance.
SWITCHED_OFF = {"none": [], "none again": []} | {p: [p] for p in PATCHES} | {"all": PATCHES}
GESTURES = {"A slider on Explore": "", "A microcanonical drag": f"{KARDAR}&ensemble=microcanonical"}
REPAINTS = 10  # in one round
MOVES = 100  # of a slider, in one round on the server

# Also keeps, for each answer of the server, the milliseconds until its last painting ends.
_COUNT_CALLS = """() => {
  window.calls = { paints: 0, layouts: 0, axes: 0, measures: 0 }
  window.delays = []
  const count = (owner, method, name) => {
    const original = owner[method]
    owner[method] = function (...given) {
      calls[name]++
      return original.apply(this, given)
    }
  }
  let answered = 0
  for (const view of Bokeh.index.all_views()) {
    view.model.data?.properties?.served?.change.connect(() => {
      answered = performance.now()
      delays.push(0)
    })
    if (view.model.type !== "Plot") continue
    view.repainted.connect(() => delays.fill(performance.now() - answered, -1))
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
        self.user.open().page.evaluate(_COUNT_CALLS)
        self.devtools = self.user.context.new_cdp_session(self.user.page)
        self.devtools.send("Performance.enable", {"timeDomain": "threadTicks"})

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
            if delays := tabs[name].user.page.evaluate("delays"):
                listed.append(f"painted {median(delays):.1f} ms after the answer (wall time)")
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


async def _server_costs(servers, rounds):
    """By server, its processor's milliseconds for a move of j."""
    students = {name: await Student().join(server.url) for name, server in servers.items()}
    costs = {name: [] for name in servers}
    for count in range(rounds):
        for name, student in students.items():
            chance, before = random.Random(count), processor_seconds(servers[name])
            for _ in range(MOVES):
                await student.move("j", chance.uniform(0, 0.6))
            costs[name].append(1000 * (processor_seconds(servers[name]) - before) / MOVES)
    return {name: median(found) for name, found in costs.items()}


def on_server(rounds=6):
    removal = "from isingchain_dashboard.ui.part import Part; del Part.{}"
    preludes = {"none": "", "none again": ""} | {n: removal.format(n) for n in MISSING_NAMES}
    with ExitStack() as stack:
        servers = {n: stack.enter_context(Server(prelude=code)) for n, code in preludes.items()}
        costs = asyncio.run(_server_costs(servers, rounds))
    print("A slider on Explore, in the server")
    for name, cost in costs.items():
        print(f"  Off: {name}: {cost:.2f} ms, ratio {cost / costs['none']:.2f}")


PARTS = {"paints": paints, "gestures": gestures, "server": on_server}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
