"""The static site's start and a slider's step on it. `static_site.py [ROUNDS]`

The start is compared with Pyodide importing NumPy, Panel and HoloViews: from the wheels as their
makers publish them, and from the site's own compiled archives. Every visit has an empty cache.
"""

import shutil
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from statistics import median

from measuring import stroke
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from driving import MEAN_FIELD_LINK, FileHost, Server, Visitor, launch
from isingchain_dashboard.pages.lessons.library import Library
from isingchain_dashboard.site import archives, packages
from isingchain_dashboard.site.writing import write_site

BARE_WORKER = """
import { loadPyodide } from "./pyodide.js"
import createPyodideModule from "./pyodide.asm.js"
const libraries = fetch("libraries.zip").then(response => response.arrayBuffer())
const python = await loadPyodide({ createPyodideModule, indexURL: new URL(".", location).href })
python.unpackArchive(await libraries, "zip", { extractDir: "/lib/python3.14/site-packages" })
python.runPython("import numpy, panel, holoviews")
postMessage(0)
"""
BARE = """new Promise((done, fail) => Object.assign(new Worker("worker.js", {type: "module"}),
  {onmessage: () => done(performance.now()), onerror: fail}))"""
# Notes when each stage of the start is first shown.
STAGES = """window.stages = {}
new MutationObserver(() => {
  stages[document.getElementById("stage")?.textContent] ??= performance.now()
}).observe(document, {subtree: true, childList: true})"""


def write_bare(folder):
    """Pyodide and the libraries as published, less the tests and scripts that nothing imports."""
    shutil.copytree(packages.pyodide(print), folder)
    for name in ("pyodide", "pyodide.asm"):
        shutil.copy(folder / f"{name}.mjs", folder / f"{name}.js")
    files = archives._unzipped(packages.wheels(print), archives.is_used_in_libraries)
    (folder / "libraries.zip").write_bytes(archives.zipped(files, zipfile.ZIP_DEFLATED))
    (folder / "worker.js").write_text(BARE_WORKER)
    (folder / "index.html").write_text("<p>")


def bare_start(browser, url):
    user = Visitor(browser, url)
    user.page.goto(url)
    seconds = user.page.evaluate(BARE) / 1000
    user.close()
    return seconds


def opened_site(browser, url):
    user = Visitor(browser, url)
    user.page.add_init_script(STAGES)
    user.page.goto(url)
    user.page.wait_for_function("document.getElementById('waiting').hidden", timeout=180_000)
    return user.ready()


def main(rounds=3):
    with tempfile.TemporaryDirectory() as folder, FileHost(folder) as host, sync_playwright() as p:
        size = write_site(Path(folder, "site"), Library(), print)
        write_bare(Path(folder, "bare"))
        browser, starts = launch(p), []
        for _ in range(rounds):
            bare = bare_start(browser, f"{host.url}bare/")
            user = opened_site(browser, f"{host.url}site/")
            now, stages = user.page.evaluate("[performance.now(), stages]")
            starts.append((now / 1000, bare, stages["Loading isingchain…"] / 1000))
            print({name: round(at) for name, at in stages.items() if name.endswith("…")})
            user.close()
        first, bare, compiled = map(median, zip(*starts, strict=True))
        print(f"A first visit: {size / 1e6:.1f} MB (target 15)")
        print(f"The first live plot: {first:.1f} s")
        print(f"  the imports as published: {bare:.1f} s, ratio {first / bare:.2f} (target 1.5)")
        print(f"  the imports as compiled: {compiled:.1f} s, ratio {first / compiled:.2f}")

        with Server() as server:
            users = [
                opened_site(browser, f"{host.url}site/{MEAN_FIELD_LINK}"),
                Visitor(browser, server.url).open(MEAN_FIELD_LINK),
            ]
            time.sleep(3)  # the site stores its files
            steps = [[], []]
            for count in range(4):
                for user, times in zip(users, steps, strict=True):
                    times += stroke(user, backwards=count % 2)
        static, served = map(median, steps)
        print(f"A slider: {static:.0f} ms, served {served:.0f}, ratio {static / served:.2f} (2)")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
