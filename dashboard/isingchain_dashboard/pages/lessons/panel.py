"""The open lesson, beside the live plots of whichever page it is on."""

import zlib
from dataclasses import asdict
from typing import Any

import param

from ...settings.combined import PARAMETERS, Values, defaults, names_of
from ...settings.shared import CHAIN, LessonSettings, StepSettings
from ...ui import installed
from ...ui.calculator import Calculator
from ...ui.component import Component, script, styles
from ...ui.session import Session
from ...ui.text import markdown
from .game import board, target
from .library import Library
from .parsing import Step

_NARROWING = ("focus", "controls")
_ENDED_WITH_LESSON = ("lesson", "step", "revealed", "focus", "pinned", *names_of(StepSettings))
_SCRIPTS = ("clicker", "edits", "lesson")


class LessonPanel(Component):
    """Shows the present step, and turns the user's clicks and keys into the settings of another."""

    step = param.Dict({})
    pictures = param.Dict({}, doc="Those of the step, apart from it so that they are sent once.")
    game = param.String("")
    narrowed = param.Boolean(False, doc="Whether some cards or controls are left out.")
    just_finished = param.List(doc="The name and last step of a lesson that the clicker has ended.")

    _esm = script(
        "ui/shared/typing.js",
        "ui/shared/lesson-text.js",
        *(f"ui/pages/lessons/{name}.js" for name in _SCRIPTS),
    )
    _stylesheets = styles("ui/pages/lessons/lesson.css")

    def __init__(self, session: Session, library: Library) -> None:
        super().__init__(session)
        self._library = library
        self._calculator = Calculator(session, self._show_game)
        session.settings.param.watch(self._show_step, ["lesson", "step", "revealed"])
        session.settings.param.watch(self._show_game, [*names_of(LessonSettings), *CHAIN])
        session.settings.param.watch(self._show_narrowed, [*_NARROWING])
        session.settings.param.watch(lambda _: self.assign(just_finished=[]), "page")
        self._show_narrowed()
        self._show_step()
        self._show_game()

    def receive(self, request: dict[str, Any]) -> None:
        settings, step = self._session.settings, self._current()
        if "close" in request or "finish" in request:
            self._end("lessons" if "finish" in request else settings.page)
        elif "forward" in request:
            self._go_forward()
        elif "backward" in request:
            self._go_backward()
        elif step and request.get("narrow"):
            values = self._step_values(settings.revealed)
            settings.param.update({name: values[name] for name in ("page", *_NARROWING)})
        elif "narrow" in request:
            settings.param.update(defaults(_NARROWING))
        elif step and "go" in request:
            self._open(settings.lesson, max(request["go"], 1))
        elif step and "edited" in request:
            self._open(settings.lesson, settings.step, settings.revealed)
        elif step and "puzzle" in request:
            next_puzzle = settings.puzzle % PARAMETERS["puzzle"].bounds[1] + 1
            settings.param.update(self._step_values(revealed=False), puzzle=next_puzzle)
        elif step and "reveal" in request:
            self._reveal(step)

    def _go_forward(self) -> None:
        """Show the answer if there is one to show, and else the next step, or the list."""
        settings, step = self._session.settings, self._current()
        if not step:
            return
        name, count = settings.lesson, self.step["count"]
        if step.has_answer and not settings.revealed:
            self._reveal(step)
        elif settings.step < count:
            self._open(name, settings.step + 1)
        else:
            self._end("lessons")
            self.just_finished = [name, count]

    def _go_backward(self) -> None:
        """Show what `_go_forward` came from."""
        settings, step = self._session.settings, self._current()
        if not step:
            if self.just_finished:
                self._open_at_answer(*self.just_finished)
        elif settings.revealed and step.hidden:
            settings.revealed = False  # a player keeps the couplings tried so far
        elif settings.revealed:
            self._open(settings.lesson, settings.step)
        elif self.step["number"] > 1:
            self._open_at_answer(settings.lesson, self.step["number"] - 1)

    def _open_at_answer(self, name: str, number: int) -> None:
        step = self._library.lessons[name].steps[number - 1]
        self._open(name, number, revealed=step.has_answer)

    def _open(self, name: str, number: int, revealed: bool = False) -> None:
        self._session.settings.param.update(self._library.step_values(name, number, revealed))
        self._session.resume_cancelled()

    def _reveal(self, step: Step) -> None:
        settings = self._session.settings
        if step.hidden:
            settings.revealed = True
            return
        # An answer's numbers are those of its own settings, whatever was moved meanwhile.
        # The pin comes first, while the plots still show the question's state.
        settings.pinned = self._step_values(revealed=True)["pinned"]
        self._open(settings.lesson, settings.step, revealed=True)

    def _end(self, page: str) -> None:
        self._session.settings.param.update(defaults(_ENDED_WITH_LESSON), page=page)

    def _current(self) -> Step | None:
        settings = self._session.settings
        lesson = self._library.lessons.get(settings.lesson)
        return lesson.steps[: settings.step][-1] if lesson else None

    def _step_values(self, revealed: bool) -> Values:
        settings = self._session.settings
        return self._library.step_values(settings.lesson, settings.step, revealed)

    def _show_step(self, *_: object) -> None:
        name, step = self._session.settings.lesson, self._current()
        faults = self._library.faults.get(name, [])
        if not step:
            self.assign(pictures={}, step=_missing(name, faults) if name else {})
            self._session.lesson_step = {}
            return
        self.assign(pictures=step.pictures, step=self._described(step) | {"faults": faults})
        self._session.lesson_step = self.step | {
            "pictures": step.pictures,
            "changed_by_answer": list(step.answer.values or {}),
        }

    def _described(self, step: Step) -> dict[str, Any]:
        """Describe the present step, as lesson.js reads it."""
        settings = self._session.settings
        lesson = self._library.lessons[settings.lesson]
        values = self._step_values(settings.revealed)
        return {
            "narrows": any(values[name] for name in _NARROWING),
            "place": f"{settings.lesson} {values['step']}",
            "checksum": zlib.crc32(repr(values).encode()),
            "lesson": lesson.title,
            "title": step.title,
            "number": values["step"],
            "count": len(lesson.steps),
            "question": markdown(step.question.text),
            "choices": [[markdown(text), right] for text, right in step.choices],
            "numeric_answer": asdict(step.numeric_answer) if step.numeric_answer else None,
            "answer": markdown(_answer_text(step)),
            "has_answer": step.has_answer,
            "revealed": settings.revealed,
            "is_game": bool(step.hidden),
        }

    def _show_narrowed(self, *_: object) -> None:
        self.narrowed = any(getattr(self._session.settings, name) for name in _NARROWING)

    def _show_game(self, *_: object) -> None:
        step = self._current()
        settings, hidden = self._session.settings, step.hidden if step else []
        with self._calculator.noting_missing() as missing:
            self.game = board(hidden, settings, self._calculator) if hidden else ""
        self._calculator.pursue(missing)
        self._session.target = target(hidden, settings.puzzle) if hidden else None


def _answer_text(step: Step) -> str:
    if text := step.answer.text.strip():
        return text
    return "See the plots." if step.answer.values or step.hidden else ""


def _missing(name: str, faults: list[str]) -> dict[str, Any]:
    """Describe a stand-in for the step of a lesson that is not there, or that has `faults`."""
    title = f"This server has no lesson called “{name[:60]}”"
    advice = "The controls are as they were saved. A teacher's own lessons need `--lessons DIR`."
    if installed.is_static_site():
        title = f"This site has no lesson called “{name[:60]}”"
        advice = "The controls are as they were saved. The page Lessons lists those that it has."
    if faults:
        title = f"The lesson “{name[:60]}” cannot be read"
        advice = "Mend its file, and reload this page."
    return {
        "lesson": "Lesson",
        "title": title,
        "number": 1,
        "count": 1,
        "question": markdown(advice),
        "choices": [],
        "faults": faults,
    }
