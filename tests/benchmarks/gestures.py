"""From a gesture to its paint: `gestures.py [CHECKOUT]`, beside the release in that folder."""

import os
import random
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import mean, median

from pages import GESTURE, first_plot, processor_seconds
from playwright.sync_api import sync_playwright

from driving import Server, Visitor, launch

KARDAR = "?page=phase&j=-0.2&j_mf=0.5&temperature=0.39"
SLIDER, RELEASE = "A slider on Explore", "The same in the release"
# The link, what it is compared with, and the most that the ratio should be.
CASES = {
    RELEASE: ("", RELEASE, 1),
    SLIDER: ("", RELEASE, 0.75),
    "A slider in Zoom out": ("?explore_view=zoom", SLIDER, 1.25),
    "A drag on the phase diagram": (KARDAR, SLIDER, 1.25),
    "The same, microcanonical": (f"{KARDAR}&ensemble=microcanonical", SLIDER, 1.25),
}


def stroke(user, backwards):
    """Milliseconds for each step of a held gesture, always to a chain that is new to the server."""
    on_diagram = "page=phase" in user.page.url
    if on_diagram:
        node = user.card("Phase diagram")
        user.page.mouse.move(*user.pixel("Phase diagram", -0.4, 0.5))
    else:
        node = user.page.get_by_role("slider", name="Neighbours j")
        node.hover()
    user.page.mouse.down()
    node, times = node.element_handle(), []
    for step in range(16):
        part = abs(backwards - step / 16) + random.uniform(0, 0.04)
        # The drag crosses both tricritical points.
        place = (-0.48 + 0.24 * part, 0.3 + 0.3 * part)
        place = user.pixel("Phase diagram", *place) if on_diagram else (0.6 * part, 0)
        time.sleep(random.uniform(0.1, 0.15))
        times.append(node.evaluate(GESTURE, list(place)))
    user.page.mouse.up()
    return times[1:]


def serve(checkout):
    os.environ["PYTHONPATH"] = os.pathsep.join(str(checkout / p) for p in ("core", "dashboard"))
    return Server()


def main(release=None, strokes=8):
    here = Path(__file__).parents[2]
    with ExitStack() as stack:
        browser = launch(stack.enter_context(sync_playwright()))
        old, new = (stack.enter_context(serve(Path(path))) for path in (release or here, here))
        servers = dict.fromkeys(CASES, new) | {RELEASE: old}
        users = {name: Visitor(browser, servers[name].url).open(CASES[name][0]) for name in CASES}
        times, used = {name: [] for name in CASES}, dict.fromkeys(CASES, 0)
        for count in range(int(strokes)):
            for name, user in users.items():
                before = processor_seconds(servers[name])
                times[name] += stroke(user, count % 2)
                used[name] += processor_seconds(servers[name]) - before
        for name, (_, other, target) in CASES.items():
            ratio = median(times[name]) / median(times[other])
            print(
                f"{name}: {median(times[name]):.0f} ms (mean {mean(times[name]):.0f}, server "
                f"{1000 * used[name] / int(strokes) / 18:.0f}), ratio {ratio:.2f} (target {target})"
            )
            users[name].close()
        firsts = [
            [first_plot(browser, server) for server in (old, new)] for _ in range(int(strokes))
        ]
        before, after = map(median, zip(*firsts[1:], strict=True))
        print(f"First plot: {after:.0f} ms for {before:.0f}, ratio {after / before:.2f} (target 1)")


if __name__ == "__main__":
    main(*sys.argv[1:])
