"""A real server, a real browser, and waiting for a page: for the tests and the benchmarks."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlencode

# The preset "A bit of everything", which has stable, metastable and unstable states.
MEAN_FIELD_CHAIN = {"h": 0.2, "j": 0.3, "couplings": "1,3:-0.5;1,2,3:-0.3", "j_mf": 0.9}
MEAN_FIELD_LINK = f"?{urlencode(MEAN_FIELD_CHAIN)}"

_NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "msedge",
)
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_WITH_PRELUDE = """from isingchain_dashboard.command import cli
from isingchain_dashboard.serving import server, visits
{}
cli.main()"""

# These find a card by the start of its title, and read its Bokeh figure.
_CARD = """const card = [...Bokeh.index.all_views()].find(
  ({model: {data}}) => data?.views && data.title.startsWith(title))"""
_LAYER = f"""([title, name]) => {{ {_CARD}
  const drawn = card.model.data.views[0].renderers.find(r => r.name === name)
  const data = drawn?.data_source.data ?? {{x: [], y: []}}
  return Object.fromEntries(Object.entries(data).map(([k, v]) => [k, Array.from(v)]))
}}"""
_FIGURE = f"""(title) => {{ {_CARD}
  const {{frame: {{bbox}}, el, model}} = card.get_child_view(card.model.data.views[0])
  const {{left, top}} = el.getBoundingClientRect()
  const [x, y] = [model.x_range, model.y_range].map(range => [range.start, range.end])
  return {{x, y, left: left + bbox.left, top: top + bbox.top,
    width: bbox.width, height: bbox.height}}
}}"""


def find_chromium():
    """The browser named by ISINGCHAIN_CHROMIUM, or the first one on PATH, or None."""
    named = os.environ.get("ISINGCHAIN_CHROMIUM")
    return next(filter(None, map(shutil.which, [named] if named else _NAMES)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=90):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return value


def settled(shown):
    """A page or a dashboard with no server, once its jobs have ended and their results show."""
    session, pins = shown.session, getattr(shown, "_pins", None)

    def is_idle():
        for job in session.jobs:
            job.wait()
        with session._running:  # a job stops first, and then shows its result or starts another
            is_pinning = pins is not None and bool(pins._twins)
            return not is_pinning and not any(job.running for job in session.jobs)

    wait_for(is_idle)
    return shown


class Server:
    """`isingchain serve` on loopback, as a context manager.

    `prelude` is Python that its first process runs beforehand.
    """

    def __init__(self, *options, command=None, port=None, host="127.0.0.1", prelude=""):
        self.port = port or free_port()
        self.url = f"http://{host}:{self.port}/"
        start = ("-c", _WITH_PRELUDE.format(prelude)) if prelude else ("-m", "isingchain_dashboard")
        command = command or (sys.executable, *start)
        self._command = [*command, "serve", "--no-browser", "--port", str(self.port), *options]

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._log = Path(self._folder.name) / "log"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                self._command, stdout=log, stderr=log, cwd=self._folder.name
            )
        deadline = time.monotonic() + 90
        while self.url not in self.output():
            if self.process.poll() is not None or time.monotonic() > deadline:
                output = self.output()
                self.__exit__()
                raise RuntimeError(f"The server did not start:\n{output}")
            time.sleep(0.05)
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self._folder.cleanup()

    def output(self):
        return self._log.read_text(errors="replace")


class Visitor:
    """One tab. It notes console errors and requests to other machines in `faults`."""

    def __init__(self, browser, url, size=(1366, 768), **context):
        self.url, self.faults = url, []
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(viewport=viewport, **context)
        self.context.set_default_timeout(30_000)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.faults.append(error.stack or str(error)))
        self.page.on("console", lambda note: note.type == "error" and self.faults.append(note.text))
        self.page.on("request", self._note_request)

    def _note_request(self, request):
        if not re.match(r"(blob:|data:|http://127\.0\.0\.1:)", request.url):
            self.faults.append(f"outside request: {request.url}")

    def open(self, query=""):
        self.page.goto(self.url + query)
        return self.ready()

    def ready(self):
        self.page.locator(".plots :is(h2, h3):visible").first.wait_for()
        self.page.wait_for_function("Bokeh.documents[0].is_idle")
        self.page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        return self

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click(self, *names):
        for name in names:
            self.button(name).click()

    def number(self, label):
        """The box beside a slider."""
        return self.page.get_by_role("spinbutton", name=f"{label}, typed", exact=True)

    def type(self, label, value):
        self.number(label).fill(str(value))
        self.number(label).press("Enter")

    def card(self, title):
        """The card whose title starts so."""
        return self.page.get_by_role("region", name=re.compile(f"^{re.escape(title)}"))

    def description(self, title):
        return self.card(title).locator("[data-description]")

    def layer(self, title, name):
        return self.page.evaluate(_LAYER, [title, name])

    def figure(self, title):
        """The ranges of a plot's axes, and its frame in pixels."""
        return self.page.evaluate(_FIGURE, title)

    def pixel(self, title, x, y):
        """Where a point of a plot with linear axes is on the screen."""
        frame = self.figure(title)
        (x0, x1), (y0, y1) = frame["x"], frame["y"]
        return (
            frame["left"] + frame["width"] * (x - x0) / (x1 - x0),
            frame["top"] + frame["height"] * (y1 - y) / (y1 - y0),
        )

    def download(self, *names):
        """The file that clicking these buttons saves."""
        with self.page.expect_download() as saved:
            self.click(*names)
        return saved.value

    def close(self):
        with contextlib.suppress(Exception):
            self.context.close()


class FileHost:
    """A plain file server on loopback, as a context manager. It knows only four types of file.

    `url` is that of `path` within the `folder`, and `requests` lists the paths asked for.
    """

    def __init__(self, folder, path=""):
        requests = self.requests = []
        types = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
        types[".wasm"] = "application/wasm"

        class Handler(SimpleHTTPRequestHandler):
            def guess_type(self, path):
                return types.get(Path(path).suffix, "application/octet-stream")

            def log_message(self, *_):
                requests.append(self.path)

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder))
        self.url = f"http://127.0.0.1:{self._server.server_port}/{path}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
