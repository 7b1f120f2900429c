"""Visits that are built ahead, and visits that are built a second time."""

import asyncio
import difflib
import json
import re
from urllib.request import urlopen

import pytest

from crowd import Student, run
from driving import Server, wait_for
from isingchain_dashboard.command import cli

LINKS = [
    "",
    "?lesson=frustration&step=2&j=0.1",
    "?lesson=game&step=2&puzzle=7&projector=true",
    "?h=x&window=6&couplings=1,3,6:2&sampled=1&entropy_view=3d&j_mf=2",
]
# The server reports each spare that it makes or hands out.
REPORTING = f"""
server.CLASS_SIZE, server.LINGER, visits._QUIET = {len(LINKS) + 1}, 500, 0
add, take = visits.Visits._add_spare, visits.Visits.take
async def adding(self):
    await add(self)
    print("built ahead", flush=True)
async def taking(self, request):
    self._seats = -1  # no more are built
    if spare := await take(self, request):
        print("handed out", flush=True)
    return spare
visits.Visits._add_spare, visits.Visits.take = adding, taking
"""


@pytest.fixture(scope="module")
def server():
    options = ("--classroom", "--address", "127.0.0.1", "--processes", "1")
    with Server(*options, prelude=REPORTING) as running:
        wait_for(lambda: running.output().count("built ahead") == len(LINKS) + 1)
        yield running
        assert "Traceback" not in running.output()


def shown(student):
    """The document, less its ids and what cannot be seen: empty lists, and layers without data."""

    def is_empty_layer(model):
        source = isinstance(model, dict) and model.get("attributes", {}).get("data_source")
        return source and not any(column[1] for column in source["attributes"]["data"]["entries"])

    def visible(node):
        if "toolbar" in node:  # it holds the tooltips of such layers too
            del node["toolbar"]
            node["renderers"] = [r for r in node.get("renderers", []) if not is_empty_layer(r)]
        return {name: value for name, value in node.items() if value != []}

    document = json.loads(student.document, object_hook=visible)
    text = json.dumps(document, indent=0, sort_keys=True)
    return re.sub(r"p\d{4,}|[0-9a-f-]{32,36}|[A-Z]\w+\d{5}", "id", text).splitlines()


@pytest.mark.slow
def test_a_spare_is_the_page_that_its_link_would_build(server):
    async def visit(link):
        student = await Student().join(server.url + link)
        await student.move("j", 0.3)
        student.leave()
        return shown(student)

    assert "lessons" in run(Student().join(f"{server.url}?page=lessons")).document
    assert "handed out" not in server.output()

    # A slow browser finds its spare still there, in the state of its link.
    slow = run(Student().join(f"{server.url}?h=0.4321", delay=1.5))
    assert "h=0.4321" in slow.document

    spares = [run(visit(link)) for link in LINKS]
    assert server.output().count("handed out") == len(LINKS) + 1
    for link, spare in zip(LINKS, spares, strict=True):
        assert "\n".join(difflib.unified_diff(run(visit(link)), spare)) == ""
    assert server.output().count("handed out") == len(LINKS) + 1


@pytest.mark.slow
def test_a_visit_built_again_for_a_slow_browser_names_no_outside_host(server):
    student = run(Student().join(f"{server.url}?page=lessons&h=0.4321", delay=1.5))
    assert (
        json.loads(student.document)["doc"]["roots"][0]["id"] not in student.page
    )  # so it was built again
    assert "h=0.4321" in student.document
    sheets = re.findall(r'"url":\s*"([^"]+)"', student.document)
    assert sheets
    assert all(sheet.startswith("static/") for sheet in sheets)
    assert urlopen(server.url + sheets[0]).status == 200


# The server reports the lesson of each spare that it makes, and of each that it hands out.
REPORTING_LESSONS = """
server.CLASS_SIZE, visits._QUIET = 3, 0
add, spare_for = visits.Visits._add_spare, visits.Visits._spare_for
async def adding(self):
    await add(self)
    print(f"built [{self._spares[-1].dashboard.session.values['lesson']}]", flush=True)
def finding(self, link):
    spare = spare_for(self, link)
    print(f"found [{spare and spare.dashboard.session.values['lesson']}]", flush=True)
    return spare
visits.Visits._add_spare, visits.Visits._spare_for = adding, finding
"""


@pytest.mark.slow
def test_spares_follow_the_teachers_link_and_edits(tmp_path):
    file = tmp_path / "mine.md"
    lesson = "# Mine\n## {}\n```set\nexplore_view = matrix\nj = 0.5\n```\n"
    file.write_text(lesson.format("Early"))
    options = ("--classroom", "--address", "127.0.0.1", "--processes", "1", "--lessons", tmp_path)
    with Server(*options, prelude=REPORTING_LESSONS) as server:
        link = f"{server.url}?lesson=mine"
        built_anew = run(Student().join(link))
        wait_for(lambda: "built [mine]" in server.output())
        assert (
            "\n".join(difflib.unified_diff(shown(built_anew), shown(run(Student().join(link)))))
            == ""
        )
        first, second = re.findall(r"found .*", server.output())
        assert first in ("found [None]", "found []")  # a plain spare may have been ready
        assert second == "found [mine]"
        file.write_text(lesson.format("Mended"))
        assert "Mended" in run(Student().join(link)).document
        assert "Traceback" not in server.output()


@pytest.mark.slow
def test_a_named_lesson_is_built_ahead_and_any_other_takes_a_plain_spare():
    options = ("--classroom", "--address", "127.0.0.1", "--processes", "1", "--expect", "matrix")
    with Server(*options, prelude=REPORTING_LESSONS + "server.CLASS_SIZE = 2") as server:
        wait_for(lambda: server.output().count("built []") == 2)
        link = f"{server.url}?lesson=beyond"
        *from_spares, built_anew = [shown(run(Student().join(link))) for _ in range(3)]
        assert "\n".join(difflib.unified_diff(built_anew, from_spares[0])) == ""
        run(Student().join(f"{server.url}?lesson=matrix"))
        found = re.findall(r"found \[(.*)\]", server.output())
        assert found == ["", "", "None", "matrix"]
        assert "Traceback" not in server.output()


@pytest.mark.slow
def test_a_lesson_that_the_teacher_starts_from_the_list_is_built_ahead():
    options = ("--classroom", "--address", "127.0.0.1", "--processes", "1")

    async def start_lesson(server):
        teacher = await Student().join(f"{server.url}?page=lessons")
        catalogue = teacher.components("Catalogue")[0]["id"]
        # The list goes as the lesson opens, so it never answers.
        asking = asyncio.create_task(teacher.ask(catalogue, {"start": "zoom"}))
        await asyncio.to_thread(wait_for, lambda: "built [zoom]" in server.output())
        asking.cancel()

    with Server(*options, prelude=REPORTING_LESSONS) as server:
        run(start_lesson(server))


def test_a_lesson_that_is_not_there_cannot_be_expected(capsys):
    assert cli.main(["serve", "--no-browser", "--expect", "frustation"]) == 1
    assert "no lesson called “frustation”; choose from entropy," in capsys.readouterr().err
