"""From a gesture to its paint, against the same page with no physics. `gestures.py [STROKES]`"""

import sys
from pathlib import Path
from statistics import median

from measuring import KARDAR, STEPS, baseline, processor_seconds, stroke
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from driving import MEAN_FIELD_LINK, Server, Visitor, launch

NO_PHYSICS, SLIDER = "A slider on Explore with no physics", "A slider on Explore"
CURVES = "?explore_view=curves"
RANGE_4 = "?h=0.2&j_mf=0.9&couplings=1,4:-0.4;1,2,3:-0.3"
RANGE_6 = "?h=0.2&j_mf=0.9&window=6&couplings=1,3:-0.5;1,2,4:0.3;1,3,6:0.2"
# The link, what it is compared with, and the most that the ratio should be.
CASES = {
    NO_PHYSICS: (MEAN_FIELD_LINK, NO_PHYSICS, None),
    SLIDER: (MEAN_FIELD_LINK, NO_PHYSICS, 1.5),
    "The same in 3D": ("?entropy_view=3d", NO_PHYSICS, None),
    "The same at range 6": (RANGE_6, NO_PHYSICS, None),
    "The same with 10^6 sampled spins": ("?sampled=1&sample_size=1e6", NO_PHYSICS, None),
    "A slider in Zoom out": ("?explore_view=zoom", SLIDER, 1.25),
    "A slider in Curves": (f"{CURVES}&j=0.5", SLIDER, 1.5),
    "With a mean field": (f"{CURVES}&j_mf=0.5", SLIDER, 1.5),
    "With five isotherms too": (f"{CURVES}&j_mf=0.5&against=h&family=temperature", SLIDER, 1.5),
    "Critical exponents": (f"{CURVES}&j_mf=0.5&curve_axes=exponents", SLIDER, 1.5),
    "Curves at range 4": (f"{RANGE_4}&explore_view=curves", SLIDER, 1.5),
    "A slider in Mean field": ("?explore_view=mean-field", SLIDER, 1.5),
    "A slider in Tree": ("?explore_view=tree&h=0.02&z=4", SLIDER, 1),
    "A slider in Transfer matrix": ("?explore_view=matrix", SLIDER, 1.5),
    "The same at range 4": (f"{RANGE_4}&explore_view=matrix", SLIDER, 1.5),
    "A slider among the zeros": (f"{RANGE_4}&explore_view=matrix&matrix_view=zeros", SLIDER, 1.5),
    "A drag on the phase diagram": (KARDAR, SLIDER, 1.25),
    "The same, microcanonical": (f"{KARDAR}&ensemble=microcanonical", SLIDER, 1.25),
}


def main(strokes=4):
    with sync_playwright() as playwright, Server() as real, baseline("no-physics") as empty:
        browser = launch(playwright)
        servers = dict.fromkeys(CASES, real) | {NO_PHYSICS: empty}
        users = {name: Visitor(browser, servers[name].url).open(CASES[name][0]) for name in CASES}
        times, used = {name: [] for name in CASES}, dict.fromkeys(CASES, 0)
        for count in range(strokes):
            for name, user in users.items():
                before = processor_seconds(servers[name])
                times[name] += stroke(user, backwards=count % 2)
                used[name] += processor_seconds(servers[name]) - before
    for name, (_, other, target) in CASES.items():
        step = median(times[name])
        server = 1000 * used[name] / (strokes * (STEPS + 2))  # a press and a release count too
        wanted = f" (target {target})" if target else ""
        ratio = step / median(times[other])
        print(f"{name}: {step:.0f} ms (server {server:.0f}), ratio {ratio:.2f}{wanted}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
