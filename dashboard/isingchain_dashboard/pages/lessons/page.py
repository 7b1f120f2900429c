"""Lessons: what should a student try, and what should they see?"""

from typing import Any

import param

from ...settings.pages import PAGES
from ...ui import installed
from ...ui.component import Component, script, styles
from ...ui.layout import Layout, Row
from ...ui.session import Session
from ...ui.text import markdown
from ..page import Page
from .library import Library


class Catalogue(Component):
    """The list of lessons, and the faults of any that could not be read."""

    lessons = param.List()
    problems = param.List()

    _esm = script("ui/pages/lessons/catalogue.js")
    _stylesheets = styles("ui/pages/lessons/catalogue.css")

    def __init__(self, session: Session, library: Library) -> None:
        lessons = [
            {
                "name": name,
                "title": lesson.title,
                "summary": markdown(lesson.summary.text),
                "steps": len(lesson.steps),
                "has_stills": any(
                    installed.absent(*PAGES[page].needs) for page in library.pages_of(name)
                ),
            }
            for name, lesson in library.lessons.items()
        ]
        problems = [f"Lesson left out: {problem}" for problem in library.problems]
        problems += [f"Picture left out: {problem}" for problem in library.missing_pictures]
        super().__init__(session, lessons=lessons, problems=problems)
        self._library = library

    def receive(self, request: dict[str, Any]) -> None:
        self._session.settings.param.update(self._library.step_values(request["start"], 1))


class LessonsPage(Page):
    """Holds only the catalogue: a lesson runs on the other pages."""

    def __init__(self, session: Session, library: Library) -> None:
        super().__init__(session)
        self.catalogue = Catalogue(session, library)
        self.layout = Layout([], [Row(self.catalogue, height=0)])

    @classmethod
    def built_for(cls, dashboard: Any) -> Page:
        return cls(dashboard.session, dashboard.library)


VIEWS = (LessonsPage,)
