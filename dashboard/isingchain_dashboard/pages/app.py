"""One user's dashboard: the frame, and the pages as they are opened."""

from collections.abc import Mapping
from typing import Any

import panel as pn
import param

from ..exports.exporter import Exporter
from ..reading.options import Options
from ..settings import formats, pinning
from ..settings.combined import NAMES, Values
from ..settings.pages import PAGES
from ..ui import installed
from ..ui.calculator import NotReadyError
from ..ui.frame import Frame, summary
from ..ui.session import Session
from .lessons.library import Library
from .lessons.panel import LessonPanel
from .page import Page
from .pins import Pins
from .registry import page_class


class Dashboard(pn.viewable.Viewer):
    """One user's whole page, in the state that the `arguments` of a link describe.

    `library` holds the lessons. The other arguments say where it is served: see `Frame`.
    """

    def __init__(
        self,
        arguments: Mapping[str, Any] | None = None,
        library: Library | None = None,
        join_address: str = "",
        served_alone: bool = True,
        front_port: int = 0,
    ) -> None:
        super().__init__()
        self.library = library = library or Library()
        values, problems = self._read(arguments or {})
        self.session = Session(values, not served_alone)
        self.pages: dict[type[Page], Page] = {}  # those that have been opened
        self._pins = Pins(self.session)
        self._body = pn.Column(margin=0, sizing_mode="stretch_both")
        self.frame = Frame(
            self.session,
            self._script,
            body=self._body,
            lesson=LessonPanel(self.session, library),
            pages={page.name: page.title for page in PAGES.values()},
            greeting=summary(problems),
            join_address=join_address,
            served_alone=served_alone,
            front_port=front_port,
            reads_data=not installed.absent(*PAGES["data"].needs),
        )
        self.exporter = Exporter(self.session)
        self.session.on_export = lambda *request: self.exporter.receive(self.page, *request)
        self.session.settings.param.watch(self._update, NAMES)
        self.session.on_settled.append(self._settle)
        self._update()

    @property
    def page(self) -> Page:
        """The page that is open."""
        return self.pages[page_class(self.session.values)]

    def is_on_page_of(self, arguments: Mapping[str, Any]) -> bool:
        """Tell whether a link opens the page and view that are open here."""
        return page_class(self._read(arguments)[0]) == page_class(self.session.values)

    def open(self, arguments: Mapping[str, Any]) -> None:
        """Makes a dashboard that nobody has seen yet into the one that this link opens."""
        values, problems = self._read(arguments)
        with self.session.batch():
            self.session.start_from(values)
            self.frame.greeting = summary(problems)

    def close(self) -> None:
        """Stop its jobs and free its data, when the tab is gone."""
        self.session.closed = True

    def __panel__(self) -> Frame:
        return self.frame

    def analyse_ring(self, name: str, snapshots: bytes, window: int) -> None:
        """Open a named file of a ring's snapshots on the Your data page, at this window."""
        instead = "Choose “Save as a file” to keep this run."
        installed.require("Analysing a run", *PAGES["data"].needs, instead=instead)
        self.session.apply({"page": "data"})
        page: Any = self.page  # its class cannot be imported where those libraries are absent
        page.open_file(name, snapshots, Options(window=window, layout="rows", boundary="ring"))

    def _script(self) -> str:
        try:
            script = self.page.script()
        except NotReadyError:
            raise NotReadyError("There is nothing to copy until the plots are computed.") from None
        if self.page.pinned:
            script += "\n# This is the present state alone: the pinned ones are left out.\n"
        return script

    def _read(self, arguments: Mapping[str, Any]) -> tuple[Values, list[str]]:
        values, problems = formats.from_query(dict(arguments))
        problems += pinning.problems(values["pinned"])
        return self.library.opening(values, arguments), problems

    def _update(self, *events: param.parameterized.Event) -> None:
        shown = page_class(self.session.values)
        with self.session.batch():
            if shown not in self.pages:
                self.pages[shown] = shown.built_for(self)
            for page in self.pages.values():
                page.note(*events)
                was_active, page.active = page.active, page is self.page
                if was_active and not page.active:
                    page.leave()
            self._pins.refresh(self.page)
            if self._body.objects != [self.page.layout]:
                self._body.objects = [self.page.layout]

    def _settle(self) -> None:
        # Not in `_update`: the end of a job, too, shows and hides cards.
        if page := self.pages.get(page_class(self.session.values)):
            page.arrange_focus()
            pins, values = self._pins.label(page), self.session.values
            # An answer's text says how its one pin differs, and the strip would shrink its plots.
            shows_answer = values["lesson"] and values["revealed"] and values["controls"]
            self.frame.assign(pins=[] if shows_answer and len(pins) == 1 else pins)
        unsaved = [work for page in self.pages.values() for work in page.unsaved_work()]
        self.frame.assign(unsaved=unsaved)
