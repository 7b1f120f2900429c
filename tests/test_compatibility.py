"""Programs, commands, links, states and lessons made with either release still work."""

import inspect
import json
import pickle
import pkgutil
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from pytest import approx

import isingchain as ic
from isingchain_dashboard.command import cli
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.lessons.library import Library
from isingchain_dashboard.settings import formats
from isingchain_dashboard.settings.combined import defaults
from isingchain_dashboard.settings.validation import validate

ROOT = Path(__file__).parents[1]
FIRST, SECOND = RELEASES = sorted((ROOT / "tests" / "stored").glob("version-*"))
NUMBER = re.compile(r"-?\d+\.\d+(?:e[-+]\d+)?")


every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def lines(name):
    """The lines of this file, from every release."""
    texts = [(release / name).read_text() for release in RELEASES]
    return sorted({line for text in texts for line in text.splitlines()})


def stored_json(release, name):
    return json.loads((release / name).read_text(encoding="utf-8"))


def scripts():
    """Those of the second release draw plots, and are slow."""
    return [
        pytest.param(path, id=f"{release.name}/{path.stem}", marks=marks)
        for release, marks in ((FIRST, ()), (SECOND, pytest.mark.slow))
        for path in sorted(release.glob("scripts/*.py"))
    ]


@pytest.mark.parametrize("line", lines("names.txt"))
def test_a_public_name_keeps_its_parameters(line):
    """A line holds the name, the positional parameters, a star and the keywords."""
    (name, *positional), keywords = (part.split() for part in line.split("*"))
    found = pkgutil.resolve_name(name)
    if positional or keywords:
        parameters = inspect.signature(found).parameters
        assert list(parameters)[: len(positional)] == positional
        inspect.signature(found).bind(*positional, **dict.fromkeys(keywords))


@every_release
def test_a_parameter_keeps_its_default(release):
    for name, then in stored_json(release, "parameter-defaults.json").items():
        parameters = inspect.signature(pkgutil.resolve_name(name)).parameters
        assert {key: parameters[key].default for key in then} == then, name


@pytest.mark.slow
@pytest.mark.parametrize("module", ["kardar", "ladder", "phases", "rivals"])
def test_a_public_module_imports_by_its_name(module):
    code = (
        f"from isingchain.{module} import __all__; import isingchain.{module} as named;"
        f"import isingchain; assert isingchain.{module} is named and named.__all__ is __all__"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_flag_is_still_taken():
    for line in lines("flags.txt"):
        assert cli._parser().parse_args(line.split()).run


@every_release
def test_the_command_gives_the_same_keys_and_couplings(release, monkeypatch, capsys):
    monkeypatch.chdir(ROOT / "assets" / "examples")
    for line, then in stored_json(release, "commands.json").items():
        assert cli.main(["fit", *line.split(), "--json"]) == 0
        now = json.loads(capsys.readouterr().out)
        assert set(now) >= set(then["keys"])
        assert list(now["couplings"]) == list(then["couplings"])
        for name, coupling in now["couplings"].items():
            assert [coupling["value"], coupling["error"]] == approx(then["couplings"][name])


def test_the_command_gives_the_version(capsys):
    with pytest.raises(SystemExit):
        cli.main(["--version"])
    assert capsys.readouterr().out.strip() == ic.__version__


@every_release
def test_settings_keep_their_defaults_and_take_their_choices(release):
    then = stored_json(release, "defaults.json")["settings"]
    assert defaults(then) == then
    for name, choices in stored_json(release, "choices.json").items():
        for choice in choices:
            assert validate({name: choice}) == ({name: choice}, [])


def link_arguments(release):
    link = (release / "link.txt").read_text().strip()
    return dict(parse_qsl(urlsplit(link).query, keep_blank_values=True))


@every_release
def test_a_link_and_a_saved_state_open_whole(release):
    then = stored_json(release, "state.json")["settings"]
    saved = formats.from_file((release / "state.json").read_text(encoding="utf-8"))
    for values, problems in (saved, formats.from_query(link_arguments(release))):
        assert problems == []
        assert {name: values[name] for name in then} == then


@pytest.mark.slow
@every_release
def test_a_link_builds_its_page(release):
    then = stored_json(release, "state.json")["settings"]
    dashboard = Dashboard(link_arguments(release))
    try:
        settings = dashboard.session.settings
        for name in ("page", "h", "j", "j_mf", "temperature", "couplings"):
            assert getattr(settings, name) == then[name]
    finally:
        dashboard.close()


def test_the_lesson_of_the_second_release_opens_whole():
    library = Library(SECOND)
    assert library.problems == []
    cooling, ring = library.lessons["lesson"].steps
    assert cooling.choices == [("It grows", True), ("It falls", False)]
    assert cooling.question.values == {
        "h": 0.3,
        "j": 0.5,
        "focus": ["entropy", "couplings"],
        "controls": ["temperature", "j", "Draw again"],
        "captions": False,
    }
    assert cooling.answer.values == {"temperature": 0.5, "pinned": "j=0.5&h=0.1"}
    shown = {"focus": ["ring", "histogram"], "controls": ["none"]}
    assert ring.question.values == {"page": "dynamics", "ring_sites": 40, **shown}
    assert ring.answer.values == {"pinned": ""}


@pytest.mark.slow
@pytest.mark.parametrize("script", scripts())
def test_a_script_from_a_page_or_the_manual_runs(script, tmp_path, monkeypatch, capsys):
    """Where its output is stored too, it prints the same numbers, to their last digit."""
    monkeypatch.chdir(tmp_path)
    exec(compile(script.read_text(encoding="utf-8"), script.name, "exec"), {})
    if (stored := script.with_suffix(".txt")).exists():
        now, then = capsys.readouterr().out, stored.read_text(encoding="utf-8")
        assert NUMBER.sub("#", now).split() == NUMBER.sub("#", then).split()
        for new, old in zip(NUMBER.findall(now), NUMBER.findall(then), strict=True):
            digits = min(len(old.partition(".")[2]), 9)
            assert float(new) == approx(float(old), abs=1.1 * 10**-digits)


def test_pickled_results_open():
    found = pickle.loads((FIRST / "results.pickle").read_bytes())
    chain = ic.Chain({(1,): 0.1, (1, 2): 0.5})
    assert found["chain"] == chain
    assert found["chain"].couplings["1,2"] == 0.5
    assert found["state"].magnetisation == approx(chain.solve().magnetisation)
    assert found["inversion"].to_frame()["coupling"].tolist() == approx([0.1, 0.5])
    assert found["probabilities"]["+-"] == approx(chain.solve().probabilities(2)["+-"])
    assert found["long_range"] == ic.LongRange(0.3, xi=2.0)
    assert found["point"].k == approx(ic.kardar.tricritical_point("canonical").k)
    assert [branch.m for branch in found["branches"]] == approx([-0.9575, 0, 0.9575], abs=1e-4)
