"""The open lesson, beside the live plots of whichever page it is on."""

from typing import Any

import param

from ...settings.combined import PARAMETERS, defaults, names_of
from ...settings.shared import CHAIN, LessonSettings, StepSettings
from ...ui.calculator import Calculator
from ...ui.component import Component, script, styles
from ...ui.session import Session
from ...ui.text import markdown
from .game import board, target
from .library import Library
from .parsing import Step

_NARROWING = ("focus", "controls")


class LessonPanel(Component):
    """Shows the present step, and turns the user's clicks into the settings of another."""

    step = param.Dict({})
    game = param.String("")
    narrowed = param.Boolean(False, doc="Whether some cards or controls are left out.")

    _esm = script("ui/pages/lessons/lesson.js")
    _stylesheets = styles("ui/pages/lessons/lesson.css")

    def __init__(self, session: Session, library: Library) -> None:
        super().__init__(session)
        self._library = library
        self._calculator = Calculator(session, self._show_game)
        session.settings.param.watch(self._show_step, ["lesson", "step", "revealed"])
        session.settings.param.watch(self._show_game, [*names_of(LessonSettings), *CHAIN])
        session.settings.param.watch(self._show_narrowed, [*_NARROWING])
        self._show_narrowed()
        self._show_step()
        self._show_game()

    def receive(self, request: dict[str, Any]) -> None:
        settings, step = self._session.settings, self._current()
        if "close" in request or "finish" in request:
            page = "lessons" if "finish" in request else settings.page
            ended = ("lesson", "step", "revealed", "focus", "pinned", *names_of(StepSettings))
            settings.param.update(defaults(ended), page=page)
        elif step and request.get("narrow"):
            values = self._library.step_values(settings.lesson, settings.step, settings.revealed)
            settings.param.update({name: values[name] for name in ("page", *_NARROWING)})
        elif "narrow" in request:
            settings.param.update(defaults(_NARROWING))
        elif step and "go" in request:
            settings.param.update(self._library.step_values(settings.lesson, max(request["go"], 1)))
        elif step and "puzzle" in request:
            values = self._library.step_values(settings.lesson, settings.step)
            settings.param.update(
                values, puzzle=settings.puzzle % PARAMETERS["puzzle"].bounds[1] + 1
            )
        elif step and "reveal" in request:
            # An answer's numbers are those of its own settings, whatever was moved meanwhile.
            values = self._library.step_values(settings.lesson, settings.step, revealed=True)
            if not step.hidden:
                settings.pinned = values["pinned"]  # first, while the plots still show that state
            settings.param.update({"revealed": True} if step.hidden else values)

    def _current(self) -> Step | None:
        settings = self._session.settings
        lesson = self._library.lessons.get(settings.lesson)
        return lesson.steps[: settings.step][-1] if lesson else None

    def _show_step(self, *_: object) -> None:
        settings, step = self._session.settings, self._current()
        if not step:
            self.step = _missing(settings.lesson) if settings.lesson else {}
            return
        lesson = self._library.lessons[settings.lesson]
        number = min(settings.step, len(lesson.steps))
        values = self._library.step_values(settings.lesson, number, settings.revealed)
        self.step = {
            "narrows": any(values[name] for name in _NARROWING),
            "place": f"{settings.lesson} {number}",
            "lesson": lesson.title,
            "title": step.title,
            "number": number,
            "count": len(lesson.steps),
            "question": markdown(step.question.text),
            "choices": [[markdown(text), right] for text, right in step.choices],
            "answer": markdown(_answer_text(step)),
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


def _missing(name: str) -> dict[str, Any]:
    advice = "The controls are as they were saved. A teacher's own lessons need `--lessons DIR`."
    return {
        "lesson": "Lesson",
        "title": f"This server has no lesson called “{name[:60]}”",
        "number": 1,
        "count": 1,
        "question": markdown(advice),
        "choices": [],
    }
