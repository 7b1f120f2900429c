import itertools
from pathlib import Path

import pytest

from isingchain import IsingError
from isingchain.exact import subsets
from isingchain_dashboard import assets
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.lessons.game import board, hidden_chain
from isingchain_dashboard.pages.lessons.library import Library
from isingchain_dashboard.settings.combined import Settings, defaults
from isingchain_dashboard.settings.formats import from_query, to_file
from isingchain_dashboard.ui.calculator import Calculator
from isingchain_dashboard.ui.session import Session
from isingchain_dashboard.ui.text import markdown

STORED = Path(__file__).parents[2] / "stored" / "version-1"
GOOD = "# Title\n\n## Step\n\n```set\nh = 0.5\n```\n\nWhy é?\n"


def test_the_built_in_lessons_load():
    library = Library()
    assert library.problems == []
    assert len(library.lessons) == len(list((assets.FOLDER / "lessons").iterdir()))
    assert list(library.lessons)[:: len(library.lessons) - 1] == ["entropy", "beyond"]
    steps = [step for lesson in library.lessons.values() for step in lesson.steps]
    assert all(step.question.values and step.answer.text for step in steps)


@pytest.mark.parametrize("name", ["h", "j", "window"])
def test_an_unreadable_value_in_a_typed_link_leaves_that_of_the_step(name):
    link = {"lesson": "frustration", "step": "2", "seed": "9", name: "x"}
    values, problems = from_query(link)
    assert problems
    opened = Library().opening(values, link)
    assert (opened["h"], opened["j"], opened["window"], opened["seed"]) == (2, -1, 2, 9)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lesson_saved_on_windows(tmp_path, encoding):
    (tmp_path / "03 Mine.MD").write_bytes(
        GOOD.replace("\n", "\r\n").replace("# ", "#\u00a0").encode(encoding)
    )
    (step,) = Library(tmp_path).lessons["Mine"].steps
    assert (step.question.values, step.question.text.strip()) == ({"h": 0.5}, "Why é?")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GOOD.replace("0.5", "big"), "line 6: h cannot be “big”"),
        (GOOD.replace("h =", "hh ="), "line 6: There is no setting called “hh”"),
        (GOOD.replace("h =", "h:"), "line 6: write one setting a line"),
        (GOOD.replace("h = 0.5", "step = 2"), "line 6: a lesson cannot set step"),
        (GOOD + "```set\nj = 1", "line 10: this block is never closed"),
        (GOOD + "- [ ] Yes", "line 3: no choice of this step is right"),
        (GOOD + "```game\n1,9\n```", "line 11: list each hidden coupling once"),
        (GOOD + "### Answer\n### Answer", "line 11: this step already has an answer"),
        (GOOD.replace("## Step", ""), "line 5: this belongs in a step"),
        ("Title", "line 1: a lesson begins with its title"),
        ("", "line 1: the lesson has no step"),
        (GOOD.encode("cp1252"), "line 9: this is not UTF-8"),
    ],
)
def test_a_faulty_lesson_is_named_with_its_line_and_the_others_load(tmp_path, text, message):
    (tmp_path / "bad.md").write_bytes(text if isinstance(text, bytes) else text.encode())
    (tmp_path / "good.md").write_text(GOOD, encoding="utf-8")
    library = Library(tmp_path)
    (problem,) = library.problems
    assert problem.startswith(f"bad.md, {message}")
    assert "good" in library.lessons


def test_a_missing_folder_is_refused(tmp_path):
    with pytest.raises(IsingError, match="not a folder"):
        Library(tmp_path / "nowhere")


def test_a_lessons_text_is_never_run_or_fetched():
    html = markdown(
        "<script>a</script> ![x](http://127.0.0.1/x.png) [y](javascript:alert(1)) "
        r"$\text{<img src=x onerror=a>}\href{javascript:a}{b}$ $\frac{1}{2}$"
    )
    assert not any(bad in html for bad in ("<script", "<img", '="javascript'))
    assert "<mfrac>" in html


def test_the_version_1_lesson_opens_whole():
    library = Library(STORED)
    first, second, game = library.lessons["lesson"].steps
    assert library.problems == []
    assert first.choices == [("It grows", True), ("It falls", False)]
    assert (second.question.values, game.hidden) == (None, [(1,), (1, 3)])
    expected = {"h": 0.3, "j": 0.6, "couplings": {"1,3": -0.2}, "entropy_view": "3d"}
    assert library.step_values("lesson", 2) == library.step_values("lesson", 2) | expected
    assert library.step_values("lesson", 3)["h"] == defaults()["h"]


def test_a_typed_link_opens_a_step_with_its_controls():
    settings = Dashboard({"lesson": "frustration", "step": "2", "window": "3"}).session.settings
    assert (settings.h, settings.j, settings.couplings, settings.window) == (2, -1, {}, 3)
    assert "no lesson called" in Dashboard({"lesson": "gone"}).frame.lesson.step["title"]


@pytest.mark.parametrize("puzzle", [1, 2, 3])
def test_the_game_is_won_by_the_hidden_couplings(puzzle):
    dashboard = Dashboard({"lesson": "game", "step": 3, "puzzle": puzzle})
    panel = dashboard.frame.lesson
    assert "found them" not in panel.game
    hidden = dict(hidden_chain(list(subsets.classes(3)), puzzle).couplings)
    h, j = hidden.pop((1,)), hidden.pop((1, 2))
    dashboard.session.apply(
        {"h": h, "j": j, "couplings": {subsets.name(s): value for s, value in hidden.items()}}
    )
    assert "found them" in panel.game
    panel.receive({"reveal": True})
    assert f"h&nbsp;=&nbsp;{h:.2f}".replace("-", "−") in panel.game


@pytest.mark.parametrize(
    ("piece", "message"),
    [
        *((piece, "line 10: this formula is never closed") for piece in ("$$a\n", "> $$a\n\n")),
        *((piece, "at most 2,000 $ signs") for piece in ("$$\n", "$$ ", "a $$b\n", "- [x] $a$\n")),
    ],
)
def test_a_flood_of_dollars_is_refused(tmp_path, piece, message):
    (tmp_path / "flood.md").write_text(GOOD + piece * (180_000 // len(piece)), encoding="utf-8")
    (problem,) = Library(tmp_path).problems
    assert message in problem


def test_many_formulas_and_a_stray_dollar_are_not(tmp_path):
    step = "## Step\n" + "$$\na\n$$\n\n$$ b\n+ c $$\n\n$d$\n" * 100 + "\n$$ left open\n"
    (tmp_path / "long.md").write_text("# Title\n" + step * 30)
    last = Library(tmp_path).lessons["long"].steps[-1]
    assert markdown(last.question.text).count("<math") == 300
    assert "<math" not in markdown("$" + "x+" * 3000 + "y$")


@pytest.mark.parametrize("step", [1, 2, 3])
def test_the_verdict_is_true_of_each_coupling_and_its_hints_lead_there(step):
    """A coupling can be far off while every average is close."""
    hidden = Library().lessons["game"].steps[step - 1].hidden
    calculator = Calculator(Session(), on_change=print)
    hints = 0
    for puzzle in range(1, 5):
        true = dict(hidden_chain(hidden, puzzle).couplings)
        for subset, error in itertools.product(hidden, (-0.03, 0.03, 0.1)):
            tried = true | {subset: true[subset] + error}
            h, j = tried.pop((1,)), tried.pop((1, 2))
            named = {subsets.name(s): value for s, value in tried.items()}
            settings = Settings(h=h, j=j, couplings=named, puzzle=puzzle)
            verdict = board(hidden, settings, calculator)
            assert "found them" not in verdict
            if "Close" in verdict:
                hints += 1
                assert ("lower" if error > 0 else "raise") in verdict
    assert hints


def test_the_clicker_passes_over_an_answer_that_a_step_lacks(tmp_path):
    (tmp_path / "mine.md").write_text(GOOD + "## Next\n- [x] Yes\n", encoding="utf-8")
    dashboard = Dashboard({"lesson": "mine"}, Library(tmp_path))
    settings, places = dashboard.session.settings, []
    for key in ["forward"] * 3 + ["backward"] * 4:
        dashboard.frame.lesson.receive({key: True})
        places.append((settings.step, settings.revealed) if settings.lesson else settings.page)
    there = [(1, False), (2, False), (2, True)]
    assert places == [*there[1:], "lessons", *reversed(there), (1, False)]


def test_a_zoom_and_a_turn_of_the_surface_end_with_their_step():
    dashboard = Dashboard({"lesson": "entropy"})
    card = dashboard.page.entropy
    card.canvas.x.range.update(start=0.1, end=0.2)
    card.surface.camera = {"turn": 1, "tilt": 1}
    dashboard.frame.lesson.receive({"reveal": True})
    assert card.canvas.x.range.start == 0.1
    dashboard.frame.lesson.receive({"go": 2})
    assert (card.canvas.x.range.start < -1, card.surface.camera) == (True, {})


def test_open_state_and_undo_leave_the_display_to_the_viewer():
    dashboard = Dashboard({"projector": "true", "theme": "dark", "h": "0.1"})
    session, settings = dashboard.session, dashboard.session.settings
    with session.batch():
        dashboard.frame.receive({"open": to_file(defaults() | {"h": 0.7, "theme": "light"})})
    assert (settings.h, settings.projector, settings.theme) == (0.7, True, "dark")
    dashboard.frame.receive({"projector": False})
    dashboard.frame.receive({"undo": True})
    assert (settings.h, settings.projector, settings.theme) == (0.1, False, "dark")
