"""The pinned state, as a faint trace in each plot of the open page."""

from ..settings import pinning
from ..settings.combined import Values
from ..settings.pages import PAGES
from ..ui.plot_card import PlotCard
from ..ui.session import Session
from .page import Page


class Pins:
    """Takes the traces from the page itself if it shows the pinned state, as when the user pins.

    Otherwise (a link, Undo, another page or view) an unseen copy of the page draws that state.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._pinned = session.values["pinned"]
        self._traced: dict[Page, object] = {}  # what each page's traces are of
        self._copy: tuple[Page, Page] | None = None  # a page, and its copy that is still at work
        session.param.watch(lambda _: self._drop_copy(), "closed")

    def refresh(self, page: Page) -> None:
        """Refreshes the page that is open, and brings its traces up to date."""
        values = self._session.values
        views = {name: values[name] for name in PAGES[values["page"]].views}
        traced = PAGES[values["page"]].shows_pins
        wanted = (values["pinned"], views) if values["pinned"] and traced else None
        before, self._pinned = self._pinned, values["pinned"]
        if self._pinned and not (before or traced or values["lesson"]):
            self._session.say("This page draws no trace. The pinned state shows on the others.")
        if self._copy and self._copy[0] is not page:
            del self._traced[self._copy[0]]
            self._drop_copy()
        if wanted == self._traced.get(page):
            page.refresh()
            return
        self._drop_copy()
        self._traced[page] = wanted
        for card in page.layout.cards:
            if isinstance(card, PlotCard):
                card.trace = None  # the span of one view must not reach the next
        page.refresh()
        state, problems = pinning.read(values["pinned"] if wanted else "")
        for problem in problems:
            self._session.warn(problem)
        is_on_show = state == pinning.state_of(values) and not page.is_busy()
        _trace(page, page if is_on_show else None)
        if state and not is_on_show:
            self._draw_copy(page, state | views | {"page": values["page"]})

    def _draw_copy(self, page: Page, values: Values) -> None:
        session = Session(values, self._session.in_notebook)
        copy = page.twin(session)
        self._copy = page, copy

        def take() -> None:
            if self._copy == (page, copy) and not copy.is_busy():
                _trace(page, copy)
                self._drop_copy()

        session.on_settled.append(lambda: None if copy.is_busy() else self._session.soon(take))
        copy.active = True
        copy.refresh()
        take()

    def _drop_copy(self) -> None:
        if self._copy:
            (_, copy), self._copy = self._copy, None
            copy.session.closed = True


def _trace(page: Page, source: Page | None) -> None:
    """Gives each plot of `page` the drawing of its twin in `source`."""
    for card, twin in zip(page.layout.cards, (source or page).layout.cards, strict=True):
        if isinstance(card, PlotCard):
            card.pin(twin if source else None)
