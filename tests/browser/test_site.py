"""The static site, built as a user builds it, and served under a path by a plain file server.

Building fetches Pyodide and the libraries, once, and needs npm.
"""

import csv
import io
import json
import re
import subprocess
import sys
import zipfile
from itertools import chain
from urllib.parse import parse_qsl

import numpy as np
import pytest
from playwright.sync_api import expect

from driving import MEAN_FIELD_LINK, FileHost, Visitor, settled
from firefox import Firefox, find_firefox
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.lessons.library import Library
from isingchain_dashboard.settings.formats import from_query, to_file
from isingchain_dashboard.ui.export import csv_text

PATH = "courses/stat-mech/ising/"
LESSON = """# <img src=x onerror=alert(1)> {}
A lesson of one's own.

## A step
Why is $\\text{{<script>alert(1)</script>}}$ text? ![A dot](dot.svg)

```set
j = 0.25
```

### Answer
Because $a<b$.
"""
KARDAR = "page=phase&j=-0.2&j_mf=0.5&temperature=0.39"
SLOW_JOB = "page=reconstruct&model=power-law&source=monte-carlo&spins=1e7"
LINKS = [
    MEAN_FIELD_LINK[1:],
    f"{MEAN_FIELD_LINK[1:]}&sampled=1&seed=3",
    f"{MEAN_FIELD_LINK[1:]}&explore_view=curves",
    f"{MEAN_FIELD_LINK[1:]}&explore_view=mean-field",
    "j=-0.5&couplings=1,3:-0.3&explore_view=matrix",
    "j=0.4&explore_view=matrix&matrix_view=zeros",
    "h=0.1&j=0.8&explore_view=zoom",
    "j=0.4&explore_view=tree",
    f"{KARDAR}&ensemble=microcanonical",
    "page=reconstruct",
]
_DECIMAL = re.compile(r"\d+\.\d+")
_JOBS = "[...Bokeh.documents[0].all_models].map(m => m.data).filter(d => d?.running && d.status)"
_NOTICES = """[...Bokeh.index.all_views()]
  .filter(({model, el}) => model.data?.notice && el.offsetParent).map(v => v.model.data.notice)"""


def build(folder, title):
    lessons = folder / "lessons"
    lessons.mkdir(exist_ok=True)
    (lessons / "own.md").write_text(LESSON.format(title), encoding="utf-8")
    (lessons / "dot.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9"/>')
    (lessons / "exam-answers.txt").write_text("not for students")
    command = ["site", folder / "host" / PATH, "--lessons", lessons]
    subprocess.run([sys.executable, "-m", "isingchain_dashboard", *command], check=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    build(folder, "First")
    return folder


@pytest.fixture(scope="module")
def host(folder):
    with FileHost(folder / "host", PATH) as running:
        yield running


def started(visitor, query=""):
    visitor.page.goto(visitor.url + query)
    visitor.page.locator("#waiting").wait_for(state="hidden", timeout=180_000)
    return visitor.ready()


def new_visitor(browser, url):
    """A tab for which everything but the site's own folder is blocked."""
    visitor = Visitor(browser, url)
    visitor.context.set_default_timeout(60_000)

    def refuse(route):
        visitor.faults.append(f"a request beyond the site: {route.request.url}")
        route.abort()

    visitor.context.route(re.compile(f"^(?!{re.escape(url)}|blob:|data:)"), refuse)
    return visitor


@pytest.fixture(scope="module")
def tab(browser, host):
    visitor = started(new_visitor(browser, host.url))
    yield visitor
    visitor.close()


@pytest.fixture
def user(tab):
    """The one tab that most tests share, since Python takes seconds to start."""
    yield tab
    faults, tab.faults[:] = list(tab.faults), []
    assert faults == []


def open_state(user, link):
    values, problems = from_query(dict(parse_qsl(f"v=1&{link}")))
    assert not problems
    state = {"name": "s.json", "mimeType": "application/json", "buffer": to_file(values).encode()}
    user.page.evaluate(
        """() => { const {data} = Bokeh.documents[0].roots()[0]
        window.answered = new Promise(done => data.properties.served.change.connect(done)) }"""
    )
    user.page.locator('input[accept=".json"]').set_input_files(state)
    user.page.evaluate("window.answered.then(() => {})")


def wait_for_jobs(user):
    user.page.wait_for_function(f"!{_JOBS}.length")


def saved(user, card, entry):
    user.card(card).get_by_role("button", name=re.compile("^Save or reset")).click()
    return user.download(entry).path().read_bytes()


def assert_same_table(found, wanted):
    found, wanted = (list(csv.reader(io.StringIO(text))) for text in (found, wanted))
    assert len(found) == len(wanted)
    for ours, theirs in zip(chain(*found), chain(*wanted), strict=True):
        if ours != theirs:
            assert float(ours) == pytest.approx(float(theirs), rel=1e-9, abs=1e-9)


def test_a_first_visit_is_at_most_15_mb_and_the_licences_are_kept(user, host, folder):
    user.page.wait_for_function("document.documentElement.dataset.offline")
    site = folder / "host" / PATH
    paths = {request.partition("?")[0].removeprefix(f"/{PATH}") for request in host.requests}
    assert 10e6 < sum((site / (path or "index.html")).stat().st_size for path in paths) <= 15e6
    for package in ("numpy", "panel", "bokeh", "holoviews", "param", "contourpy"):
        assert list(site.glob(f"licences/{package}-*/**/LICENSE*"))


@pytest.mark.parametrize("link", LINKS)
def test_each_plots_numbers_are_those_of_the_server(user, link):
    open_state(user, link)
    here = settled(Dashboard(dict(parse_qsl(f"v=1&{link}"))))
    wait_for_jobs(user)
    assert here.page.plots()
    for card in here.page.plots():
        title = card.title.partition("_{")[0]
        text = saved(user, title, "Save numbers (CSV)").decode("utf-8-sig")
        assert_same_table(text, csv_text(card.table()))
    user.click("Share", "Copy as Python")
    script = user.page.get_by_role("dialog").get_by_role("textbox").input_value()
    user.page.keyboard.press("Escape")
    assert _DECIMAL.sub("", script) == _DECIMAL.sub("", here.page.script())


def test_sliders_undo_links_pins_and_files(user):
    open_state(user, "j=0.5")
    user.click("Pin this state")
    user.type("Neighbours j", -0.3)
    expect(user.description("Entropy")).to_contain_text(f"g = −{np.tanh(0.3):.3f}")
    user.page.wait_for_url(re.compile(rf"{re.escape(user.url)}\?v=1.*&j=-0.3"))
    assert saved(user, "Entropy", "Save image (PNG)").startswith(b"\x89PNG")
    user.click("Share")
    assert json.loads(user.download("Save state").path().read_text())["settings"]["j"] == -0.3
    user.click("Undo")
    expect(user.description("Entropy")).to_contain_text(f"g = {np.tanh(0.5):.3f}")

    user.click("Share", "Save handout")
    user.page.get_by_label("Steps").fill("3")
    assert b"Bokeh" in user.download("Save").path().read_bytes()


def test_values_given_before_the_answer_to_the_last_are_not_lost(user):
    open_state(user, "j=0.5")
    user.number("Neighbours j").evaluate(
        """box => { for (const value of ["0.1", "0.2", "0.3"]) {
            box.value = value
            box.dispatchEvent(new Event("change", {bubbles: true})) } }"""
    )
    expect(user.description("Entropy")).to_contain_text(f"g = {np.tanh(0.3):.3f}")


def test_a_rings_run_is_saved_and_its_analysis_names_what_it_needs(user):
    open_state(user, "page=dynamics&j=0.3&ring_speed=1000")
    status = user.page.locator("[data-status]:visible")
    expect(status).to_have_text(re.compile(r"Sweep \d+,\d{3}"), timeout=60_000)
    user.click("Pause", "Snapshots", "Send to Your data")
    expect(user.page.get_by_text("Analysing a run needs SciPy")).to_be_visible()
    expect(user.page.get_by_text("A fit of these snapshots")).to_be_hidden()
    assert "+-" in user.download("Snapshots", "Save as a file").path().read_text()
    user.page.locator("[data-refusal]").get_by_role("button", name="Dismiss").click()


def test_a_ring_runs_and_what_a_browser_cannot_do_is_said_in_place(user):
    open_state(user, "page=dynamics&j=0.3")
    expect(user.card("The ring in time")).to_be_visible()
    user.click("Pause")
    user.card("The ring in time").get_by_role("button", name=re.compile("^Save or reset")).click()
    user.click("Save figure (SVG)")
    expect(user.page.get_by_text("Saving as SVG needs Matplotlib")).to_be_visible()
    user.page.locator("[data-refusal]").get_by_role("button", name="Dismiss").click()

    user.click("Your data")
    expect(user.card("Your data")).to_contain_text("needs SciPy and pandas")
    with user.page.expect_download() as download:
        user.page.get_by_role("link", name="Download isingchain").click()
    assert "isingchain/exact/inversion.py" in zipfile.ZipFile(download.value.path()).namelist()


def check_a_job_reports_answers_and_stops(user):
    open_state(user, SLOW_JOB)
    user.page.wait_for_function(f"{_JOBS}.some(job => job.fraction > 0)")
    user.click("Projector mode")
    expect(user.button("Projector mode")).to_have_attribute("aria-pressed", "true")
    user.click("Projector mode")
    assert user.page.evaluate(f"{_JOBS}.length")
    user.click("Cancel")
    expect(user.button("Compute again")).to_be_visible()


def test_a_long_job_shows_progress_lets_controls_answer_and_can_be_cancelled(user):
    check_a_job_reports_answers_and_stops(user)


@pytest.mark.parametrize("name", Library().lessons)
def test_each_lesson_can_be_given_to_its_end(user, name):
    lesson = Library().lessons[name]
    user.click("Lessons", f"Start: {lesson.title}")
    panel = user.page.get_by_role("complementary", name="Lesson")
    for step in lesson.steps:
        expect(panel.get_by_role("heading", level=2)).to_have_text(step.title, timeout=120_000)
        user.page.keyboard.press("PageDown")
        expect(panel.locator(".answer")).to_be_visible(timeout=120_000)
        wait_for_jobs(user)
        assert user.page.evaluate(_NOTICES) == []
        user.page.keyboard.press("PageDown")
    expect(user.page.get_by_role("heading", name="What should you try")).to_be_visible()


def test_a_lesson_on_data_has_still_pictures_and_says_so(user):
    user.click("Lessons")
    entries = user.page.get_by_role("listitem").filter(has_text="still pictures")
    expect(entries).to_contain_text(["A real sequence"])
    user.click("Start: A real sequence")
    pictures = user.card("This step's plots").get_by_role("img")
    expect(pictures).to_have_count(1)
    user.page.keyboard.press("PageDown")
    expect(pictures).to_have_count(2)
    expect(pictures.first).to_have_attribute("alt", re.compile(r"0\.46"))
    assert pictures.first.evaluate("image => image.decode().then(() => image.naturalWidth)")


def test_no_message_sends_the_user_to_what_a_site_lacks(user):
    open_state(user, "lesson=elsewhere")
    expect(user.page.get_by_text("This site has no lesson called “elsewhere”")).to_be_visible()
    open_state(user, "page=data")
    expect(user.card("This step's plots")).to_be_hidden()
    files = user.page.evaluate_handle(
        """() => { const files = new DataTransfer()
        files.items.add(new File(["+-"], "a.txt"))
        return files }"""
    )
    user.card("Your data").dispatch_event("drop", {"dataTransfer": files})
    expect(user.page.get_by_text("Data need the installed isingchain")).to_be_visible()


def test_a_teachers_lesson_stays_text_and_has_its_picture(user):
    user.click("Lessons", "Start: <img src=x onerror=alert(1)> First")
    panel = user.page.get_by_role("complementary", name="Lesson")
    expect(panel.locator("mtext")).to_have_text("<script>alert(1)</script>")
    expect(panel.locator("img")).to_have_attribute("src", re.compile("^data:image/svg"))


def test_from_disk_or_in_an_old_browser_it_says_what_to_do(browser, host, folder):
    visitor = Visitor(browser, host.url)
    visitor.page.goto((folder / "host" / PATH / "index.html").as_uri())
    expect(visitor.page.get_by_role("alert")).to_contain_text("Copy its folder to a web host")
    visitor.page.add_init_script("delete window.WebAssembly")
    visitor.page.goto(host.url)
    expect(visitor.page.get_by_role("alert")).to_contain_text("too old")
    visitor.close()


def test_a_browser_that_cannot_suspend_python_still_runs_jobs(browser, host):
    def without_suspension(route):
        page = route.fetch().text()
        assert "const LIBRARY" in page
        unable = "delete WebAssembly.Suspending; delete WebAssembly.promising; const LIBRARY"
        route.fulfill(body=page.replace("const LIBRARY", unable), content_type="text/html")

    visitor = new_visitor(browser, host.url)
    visitor.page.route(re.compile("v=1&page"), without_suspension)
    started(visitor, f"?v=1&{KARDAR}")
    wait_for_jobs(visitor)
    expect(visitor.card("Phase diagram")).to_contain_text("tricritical")
    check_a_job_reports_answers_and_stops(visitor)
    visitor.close()
    assert visitor.faults == []


@pytest.mark.skipif(not find_firefox(), reason="needs Firefox")
def test_firefox_follows_a_typed_number_and_finishes_a_job(host):
    with Firefox() as firefox:
        firefox.open(f"{host.url}?v=1")
        firefox.type("Neighbours j", "0.5")
        firefox.wait("all('[data-description]')[0].textContent.includes('g = 0.462')")  # tanh
        firefox.open(f"{host.url}?v=1&{KARDAR}")
        firefox.wait(f"!{_JOBS}.length && all('li').some(li => /tricritical/.test(li.innerText))")
        assert firefox.faults == []


def test_it_works_offline_and_a_rebuilt_site_replaces_the_kept_one(browser, folder):
    def wait_until_kept():
        visitor.page.wait_for_function("document.documentElement.dataset.offline")

    with FileHost(folder / "host", PATH) as own_host:
        visitor = new_visitor(browser, own_host.url)
        started(visitor)
        wait_until_kept()
        build(folder, "Rebuilt")
        own_host.requests.clear()
        started(visitor, "?page=lessons")
        expect(visitor.page.get_by_text("Rebuilt")).to_be_visible()
        wait_until_kept()
        fetched = [path for path in own_host.requests if path.endswith(".bin")]
        assert [path.rpartition("/")[2].partition("-")[0] for path in fetched] == ["lessons"]
    started(visitor, "index.html?v=1&j=0.5")
    expect(visitor.description("Entropy")).to_contain_text(f"g = {np.tanh(0.5):.3f}")
    user_lessons = visitor.page.get_by_text("Rebuilt")
    visitor.click("Lessons")
    expect(user_lessons).to_be_visible()
    visitor.close()
    assert visitor.faults == []
