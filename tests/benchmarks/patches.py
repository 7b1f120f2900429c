"""What each patch of Bokeh and Panel gains: the same steps with all on, and with one off.

`patches.py [browser | server] [ROUNDS]`. The costs are processor time and counts, for one step.
"""

import asyncio
import json
import random
import sys
from collections import Counter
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
    view.repainted.connect(() => (delays[delays.length - 1] = performance.now() - answered))
    count(view, "_actual_paint", "paints")
    count(view, "_after_layout", "layouts")
    for (const axis of view.axis_views) {
      count(axis, "paint", "axes")
      count(axis, "get_size", "measures")
    }
  }
}"""


class Tab:
    """A page with some patches off, and what its strokes have cost."""

    def __init__(self, browser, url, off):
        self.user = Visitor(browser, url)
        self.user.page.add_init_script(
            f"bokehPatches = {{ isOff: name => {json.dumps(off)}.includes(name), missing: {{}} }}"
        )
        self.user.open().page.evaluate(_COUNT_CALLS)
        self.devtools = self.user.context.new_cdp_session(self.user.page)
        self.devtools.send("Performance.enable", {"timeDomain": "threadTicks"})
        self.costs = Counter()

    def totals(self):
        metrics = self.devtools.send("Performance.getMetrics")["metrics"]
        metrics = {metric["name"]: metric["value"] for metric in metrics}
        return self.user.page.evaluate("calls") | {
            "ms": 1000 * metrics["ProcessTime"],
            "ms in scripts": 1000 * metrics["ScriptDuration"],
            "styles": metrics["RecalcStyleCount"],
            "reflows": metrics["LayoutCount"],
        }

    def measure(self, count):
        before = self.totals()
        stroke(self.user, backwards=count % 2, chance=random.Random(count))
        self.costs.update({name: total - before[name] for name, total in self.totals().items()})


def in_browser(rounds=4):
    with sync_playwright() as playwright, Server() as server:
        browser = launch(playwright)
        for gesture, link in GESTURES.items():
            tabs = {n: Tab(browser, server.url + link, off) for n, off in SWITCHED_OFF.items()}
            for tab in tabs.values():
                stroke(tab.user, backwards=True)  # until the scripts are compiled
            for count in range(rounds):
                for tab in tabs.values():
                    tab.measure(count)
            print(gesture)
            for name, tab in tabs.items():
                costs = [f"{n / rounds / STEPS:.1f} {what}" for what, n in tab.costs.items()]
                delay = median(tab.user.page.evaluate("delays"))
                print(
                    f"  Off: {name}: {', '.join(costs)}; painted after {delay:.1f} ms", flush=True
                )
                tab.user.close()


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


def main(part=None, *rounds):
    for name, measure in {"browser": in_browser, "server": on_server}.items():
        if part in (None, name):
            measure(*map(int, rounds))


if __name__ == "__main__":
    main(*sys.argv[1:])
