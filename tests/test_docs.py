"""The examples in the README and the manual run, and their links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import isingchain as ic
import isingchain_dashboard as dashboard
from isingchain_dashboard import plots
from isingchain_dashboard.command import cli
from isingchain_dashboard.pages.lessons.parsing import parse
from isingchain_dashboard.settings.combined import NAMES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language, fence="```"):
    return re.findall(f"^{fence}{language}\n(.*?)^{fence}$", read(page), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"(`+).*?\1", "", read(page), flags=re.DOTALL)  # code holds no links
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / (path or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_each_formula_leads_to_its_function():
    links = re.findall(r"\[`(\w+)`\]\(\.\./(\S+\.py)\)", read("docs/method.md"))
    assert links
    assert [name for name, path in links if f"def {name}(" not in read(path)] == []


def test_the_example_lesson_loads():
    (text,) = blocks("docs/teaching.md", "markdown", fence="````")
    assert parse(text, "example.md").steps[0].answer.values == {"j": 0.6}


def test_every_public_name_and_setting_is_documented():
    interface, formats = read("docs/interface.md"), read("docs/formats.md")
    assert all(f"isingchain_dashboard.{name}(" in interface for name in dashboard.__all__)
    assert "(plots.md#the-functions)" in interface
    assert all(re.search(f"`{name}[`(]", read("docs/plots.md")) for name in plots.__all__)
    for name in ic.__all__:
        for inner in getattr(getattr(ic, name), "__all__", [name]):
            assert re.search(rf"`[\w.]*\b{inner}\b", interface), inner
    assert [name for name in NAMES if f"`{name}`" not in formats] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_run_or_parse(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    script = "".join(blocks(page, "sh")).replace("$port", "5101").replace(" &\n", "\n")
    for line in re.findall(r"^ *isingchain (.*)", script, re.MULTILINE):
        words = shlex.split(line, comments=True)
        if words[0] == "fit":
            assert cli.main(words) == 0
        else:  # a server would not return
            assert cli._parser().parse_args(words).run in (cli._serve, cli._site)
