"""What users of one process cost each other: `sharing.py [states] [files] [link]`.

states  One user moves a slider in Chromium, while another visits extreme states on every page.
files   The same, while the other opens three wide files, each to the end of its fit.
link    The jobs of thirty users on one expensive link, against those of one user.
"""

import asyncio
import base64
import random
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from measuring import CLASS_SIZE, GESTURE, processor_seconds
from playwright.sync_api import sync_playwright
from wide_files import WIDE_FILES

sys.path.insert(0, str(Path(__file__).parents[1]))
from crowd import Student
from driving import Server, Visitor, launch
from isingchain_dashboard.pages.registry import VIEWS as PAGE_CLASSES

EXPENSIVE_LINK = "?v=1&page=phase&ensemble=microcanonical&j=-0.3&j_mf=1&couplings=1,3:0.2"
VIEWS = [
    *(f"explore_view={dict(view.shown_when)['explore_view']}" for view in PAGE_CLASSES["explore"]),
    "energy_view=m-h&lower_view=pairs&entropy_view=3d",
    "finite_ring=true&ring_sites=1000&sampled=true&sample_size=1000000&window=6",
    "page=phase",
    "page=phase&phase_view=field",
    "page=phase&phase_view=inverse",
    "page=phase&phase_view=inverse&given=energy",
    "page=phase&ensemble=microcanonical&hold_energy=true",
    "page=dynamics&ring_start=branch&ring_sites=1000",
    "page=dynamics&ring_view=escape",
    "page=dynamics&ring_view=hysteresis",
    "page=dynamics&ensemble=microcanonical",
    "page=reconstruct&spins=10000000&r_max=8",
    "page=reconstruct&model=short-range&source=exact&assume=pairs&known=1,3",
    "page=reconstruct&model=short-range&source=exact&experiment=temperature&coldest=5",
    "page=reconstruct&model=short-range&experiment=entropy&r_max=8",
    "page=data&example=lambda&data_window=8",
    "lesson=game&step=2",
]
# Tied ground states at the longest range of the sliders, which need decimal arithmetic.
MULTISPIN = ["1,4:-2%3B1,6:-1", "1,3:-1%3B1,2,6:2", "1,6:-2%3B1,2,3:1%3B1,2,4,5:-2"]
DWELL = 0.7  # seconds in each state, during which its jobs run
PIECE = 1 << 20
# Only three, since jobs rest for two thirds of the time beside a slider that never pauses.
FILES = ("30000-measurements.csv", "100000-bits.csv", "one-row-of-600000.xlsx")


def extreme_states(chance):
    for couplings in MULTISPIN:
        h, j = chance.choice([0, 0, 0.01, 2, -4]), chance.choice([0, -1, -2, 2])
        j_mf = chance.choice([0, 0.5, 0.5, 3, -3])
        yield f"h={h}&j={j}&j_mf={j_mf}&temperature=0.02&couplings={couplings}"


async def visit_states(url, doing):
    chance = random.Random(1)
    for view in VIEWS:
        doing.append(f"opening {view}")
        user = await Student().join(f"{url}?v=1&{view}")
        (frame,) = user.components("Frame")
        for state in extreme_states(chance):
            doing.append(f"{view}&{state}")
            await user.ask(frame["id"], {"link": f"v=1&{view}&{state}"})
            with suppress(TimeoutError):
                await asyncio.wait_for(user.wait_for_jobs(), DWELL)
        await user.ask(frame["id"], {"page": "lessons"})  # which stops its jobs
        user.leave()


async def open_files(url, doing, files):
    user = await Student().join(f"{url}?v=1&page=data")
    (upload,) = (part["id"] for part in user.components("Upload"))
    for name, contents in files.items():
        doing.append(name)
        await user.ask(upload, {"begin": {"name": name, "size": len(contents)}})
        for start in range(0, len(contents), PIECE):
            piece = base64.b64encode(contents[start : start + PIECE]).decode()
            await user.ask(upload, {"chunk": piece})
        await user.ask(upload, {"end": True})
        await user.wait_for_jobs()


def beside(disturb, *arguments):
    """Prints the longest steps of a slider that moves without a pause, while `disturb` runs."""
    with Server() as server, sync_playwright() as playwright, ThreadPoolExecutor(1) as thread:
        user = Visitor(launch(playwright), server.url).open()
        slider = user.page.get_by_role("slider", name="Neighbours j").element_handle()

        def step():
            return slider.evaluate(GESTURE, [random.uniform(0, 0.6), 0])

        usual = statistics.median(step() for _ in range(60))
        doing, longest = ["joining"], {}
        other = thread.submit(asyncio.run, disturb(server.url, doing, *arguments))
        while not other.done():
            task = doing[-1]
            longest[task] = max(step(), longest.get(task, 0))
        other.result()
    print(f"The usual step takes {usual:.0f} ms. The longest, of {len(doing) - 1} cases:")
    for task in sorted(longest, key=longest.get, reverse=True)[:5]:
        print(f"  {longest[task]:.0f} ms (ratio {longest[task] / usual:.1f}): {task}", flush=True)


async def cost_of_jobs(server, count):
    """The server's processor time from when the pages are built until all have their curves."""
    warming = await Student().join(server.url + EXPENSIVE_LINK.replace("1,3:0.2", "1,3:0.1"))
    await warming.wait_for_jobs()  # so that everything is imported
    url = server.url + EXPENSIVE_LINK
    users = [await Student().join(url, ready=False) for _ in range(count)]
    before = processor_seconds(server)
    await asyncio.gather(*(user.say_ready() for user in users))
    refusals = await asyncio.gather(*(user.wait_for_jobs() for user in users))
    assert not any(refusals), refusals
    return processor_seconds(server) - before


def one_link():
    costs = {}
    for count in (1, CLASS_SIZE):
        with Server() as server:
            costs[count] = asyncio.run(cost_of_jobs(server, count))
    print(
        f"One user's jobs take {costs[1]:.1f} s of processor time, and those of {CLASS_SIZE} "
        f"users {costs[CLASS_SIZE]:.1f} s (ratio {costs[CLASS_SIZE] / costs[1]:.2f})."
    )


PARTS = {
    "states": lambda: beside(visit_states),
    "files": lambda: beside(open_files, {name: WIDE_FILES[name]() for name in FILES}),
    "link": one_link,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
