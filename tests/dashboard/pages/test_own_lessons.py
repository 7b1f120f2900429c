"""What a teacher's own lessons can hold, and how their faults are told."""

import base64
import os

import pytest

from isingchain import IsingError
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.lessons import pictures
from isingchain_dashboard.pages.lessons.library import Library
from isingchain_dashboard.pages.lessons.parsing import parse
from isingchain_dashboard.ui.text import markdown

STEP = "# Title\n\n## Step\n\n"
PNG = b"\x89PNG\r\n\x1a\n and so on"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "lessons").mkdir()
    return tmp_path / "lessons"


def library_with(folder, text):
    (folder / "mine.md").write_text(STEP + text, encoding="utf-8")
    return Library(folder)


@pytest.mark.parametrize(
    ("written", "value", "tolerance"),
    [
        ("0.48 ± 0.02", 0.48, 0.02),
        ("−27 +- 10%", -27, 2.7),
        ("1.5e3+/-100", 1500, 100),
        ("0.480", 0.48, 0.0005),
        ("2e-3", 0.002, 0.0005),
        ("0 ± 0", 0, 0),
    ],
)
def test_a_numeric_answer(written, value, tolerance):
    answer = parse(f"{STEP}- [=] {written}", "mine.md").steps[0].numeric_answer
    assert (answer.value, answer.tolerance) == pytest.approx((value, tolerance))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((f"- [=] {bad}", "line 5: write a number") for bad in ("", "0,5", "1 ± -1", "1e999")),
        ("- [=] a", "line 5: write a number"),
        ("- [=] 0,48 ± 0,02", "with a point for decimals"),
        ("- [=] " + "9" * 400, "line 5: write a number"),
        ("- [=] 1\n- [=] 2", "line 6: this step already asks for a number"),
        ("- [=] 1\n- [x] Yes", "line 3: a step that asks for a number has no choices"),
        ("```set\nh = 9\njj = 1\n```\n- [=] a", "line 6: h .*\n.*line 7: .*\n.*line 9: write"),
    ],
)
def test_faults_are_named_with_their_lines(text, message):
    with pytest.raises(IsingError, match=message):
        parse(STEP + text, "mine.md")


def test_a_picture_is_embedded_under_the_name_that_its_html_has(folder):
    (folder / "my figures").mkdir()
    (folder / "my figures" / "é&.PNG").write_bytes(PNG)
    text = '![a "b" <c>](<my figures/é&.PNG>) ![web](http://127.0.0.1/x.png) `![code](no.png)`'
    library = library_with(folder, text)
    assert library.faults["mine"] == []
    encoded = base64.b64encode(PNG).decode()
    (step,) = library.lessons["mine"].steps
    assert step.pictures == {"my figures/é&.PNG": f"data:image/png;base64,{encoded}"}
    assert 'alt="a &quot;b&quot; &lt;c&gt;"' in markdown(text)
    assert "src=" not in markdown(text)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("../outside.png", "is outside the lesson's folder"),
        ("%2e%2e/outside.png", "is outside the lesson's folder"),
        ("{parent}/outside.png", "is outside the lesson's folder"),
        ("link.png", "is outside the lesson's folder"),
        ("absent.png", "is not in the lesson's folder"),
        ("mine.md", "must be a PNG"),
        ("text.png", "is not really a .png file"),
        ("large.png", "is over the limit of 1 MB"),
        ("a%00.png", "cannot be read"),
    ],
)
def test_a_lesson_opens_without_a_picture_that_it_may_not_have(folder, name, message):
    (folder.parent / "outside.png").write_bytes(PNG)
    (folder / "link.png").symlink_to(folder.parent / "outside.png")
    (folder / "text.png").write_text("private notes")
    (folder / "large.png").write_bytes(PNG + bytes(pictures.LARGEST))
    library = library_with(folder, f"![x](<{name.format(parent=folder.parent)}>)")
    assert library.lessons["mine"].steps[0].pictures == {}
    (fault,) = library.missing_pictures
    assert fault.startswith("mine.md, the step at line 3")
    assert message in fault


def test_the_limits_of_a_step_and_a_folder(folder, monkeypatch):
    for number in range(8):
        (folder / f"{number}.png").write_bytes(PNG)
    text = " ".join(f"![]({number}.png)" for number in range(8))
    assert len(library_with(folder, text).lessons["mine"].steps[0].pictures) == 6
    monkeypatch.setattr(pictures, "MOST_IN_ALL", 2 * len(PNG))
    assert len(Library(folder).lessons["mine"].steps[0].pictures) == 2


def test_a_library_is_read_again_only_when_a_file_has_changed(folder):
    first = library_with(folder, "![](late.png)")
    assert first.refreshed() is first
    (folder / "late.png").write_bytes(PNG)
    second = first.refreshed()
    assert (bool(first.missing_pictures), second.missing_pictures) == (True, [])
    os.rename(folder / "mine.md", folder / "yours.md")
    third = second.refreshed()
    assert list(third.lessons) == [*Library().lessons, "yours"]
    os.rename(folder, folder.with_name("gone"))
    assert third.refreshed() is third


def test_a_view_copied_as_a_step_opens_that_view(folder):
    link = {"h": "0.1234567891", "couplings": "1,3:-0.2;1,2,4:1", "focus": "energy;stretch"}
    link |= {"pinned": "j=0.5&h=0.1", "data_columns": "a%3Bb;c d", "family_values": "0.3, 1"}
    dashboard = Dashboard(link | {"projector": "true", "theme": "dark", "controls": "h"})
    session, sent = dashboard.session, []
    session.send = sent.append
    dashboard.frame.receive({"lesson_step": True})
    opened = library_with(folder, sent[0]["lesson_step"]).step_values("mine", 1)
    differing = {name for name, value in opened.items() if session.values[name] != value}
    assert differing == {"lesson", "controls"}
    assert not opened.keys() & {"projector", "theme"}
