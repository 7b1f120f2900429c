"""The dashboard in Chromium: the first plot, a full class, and memory. `pages.py [PART ...]`"""

import asyncio
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from measuring import (
    CLASS_SIZE,
    GESTURE,
    baseline,
    megabytes,
    processor_seconds,
    wait_until_idle,
)
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from crowd import Student, run
from driving import Server, Visitor, launch

MONTE_CARLO = "?page=reconstruct&source=monte-carlo&spins=10000000"

_WATCH_FIRST_PLOT = """window.firstPlot = new Promise(done => {
  const drawn = () => window.Bokeh?.index && [...Bokeh.index.all_views()].some(
    v => v.frame && v.el.offsetParent && v.frame.bbox.height > 50 && v.has_finished())
  const look = () => {
    try {
      if (drawn()) return done(performance.now())
    } catch {} // a view may be half built
    setTimeout(look, 10)
  }
  look()
})"""


def slider_to_paint(user, moves, pause=0.15):
    """Milliseconds for each move of j, always to a chain that the server has not solved."""
    slider = user.page.get_by_role("slider", name="Neighbours j")
    times = []
    for _ in range(moves):
        times.append(slider.evaluate(GESTURE, [random.uniform(0, 0.6), 0]))
        time.sleep(pause * random.uniform(0.8, 1.2))
    return times


def first_plot(browser, server):
    user = Visitor(browser, server.url)  # with an empty cache
    user.page.add_init_script(_WATCH_FIRST_PLOT)
    user.page.goto(server.url)
    milliseconds = user.page.wait_for_function("window.firstPlot").json_value()
    user.close()
    return milliseconds


def compare_first_plots(browser):
    with Server() as real, baseline("bare-panel") as bare:
        times = {real: [], bare: []}
        for _ in range(9):
            for server, found in times.items():
                found.append(first_plot(browser, server))
        ours, theirs = (median(found[1:]) for found in times.values())
        print(
            f"First plot: {ours:.0f} ms against {theirs:.0f} ms for a bare Panel page, "
            f"ratio {ours / theirs:.2f} (target 1.5)"
        )


def full_class(browser, *options, seconds=25):
    async def fidget(students):
        runs = [student.fidget(seconds, seed) for seed, student in enumerate(students)]
        return [wait for waits in await asyncio.gather(*runs) for wait in waits]

    async def join():
        return [await Student().join(server.url) for _ in range(CLASS_SIZE - 1)]

    classroom = Server("--classroom", "--address", "127.0.0.1", *options)
    with classroom as server, ThreadPoolExecutor(1) as thread:
        wait_until_idle(server)
        user = Visitor(browser, server.url).open()
        alone = median(slider_to_paint(user, 30, pause=0.4))
        loop = asyncio.new_event_loop()
        students = thread.submit(loop.run_until_complete, join()).result()
        simulator = Visitor(browser, server.url).open(MONTE_CARLO)
        simulator.button("Cancel").wait_for()
        crowd = thread.submit(loop.run_until_complete, fidget(students))
        times, memory, start, used = [], [], time.perf_counter(), processor_seconds(server)
        while not crowd.done():
            times += slider_to_paint(user, 1, pause=0.4)
            memory.append(megabytes(server))
        waits, elapsed = crowd.result(), time.perf_counter() - start
        load = 100 * (processor_seconds(server) - used) / elapsed
        errors = len(user.faults + simulator.faults) + server.output().count("Traceback")
        print(
            f"{CLASS_SIZE} users and a Monte Carlo run {' '.join(options)}: "
            f"slider to paint {median(times):.0f} ms "
            f"against {alone:.0f} ms alone, ratio {median(times) / alone:.2f} (target 3); "
            f"slowest tenth from {sorted(times)[len(times) * 9 // 10]:.0f} ms\n"
            f"  {len(waits) / elapsed:.0f} other moves a second, "
            f"answered in {1000 * median(waits):.0f} ms; errors {errors}; "
            f"server at {load:.0f}% of a core and {max(memory):.0f} MB (target 600); "
            f"run still going at the end: {simulator.button('Cancel').is_visible()}"
        )
        user.close()
        simulator.close()


def opened_and_closed(_browser):
    async def visit(url, count):
        for k in range(count):
            student = await Student().join(url)
            await student.move("j", k / 100)
            student.leave()

    with Server() as server:
        memory = []
        for _ in range(5):
            run(visit(server.url, 50))
            time.sleep(14)  # a closed tab is kept for ten seconds
            memory.append(megabytes(server))
        listed = ", ".join(f"{size:.0f}" for size in memory)
        print(
            f"Memory after each 50 opened and closed tabs: {listed} MB; "
            f"over the last 200, ratio {memory[-1] / memory[0]:.2f}"
        )


PARTS = {
    "first": compare_first_plots,
    "class": full_class,
    "class-one-process": lambda browser: full_class(browser, "--processes", "1"),
    "memory": opened_and_closed,
}


def main(names=()):
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for name in names or PARTS:
            PARTS[name](browser)


if __name__ == "__main__":
    main(sys.argv[1:])
