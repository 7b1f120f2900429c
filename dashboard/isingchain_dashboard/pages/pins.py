"""The pinned state, as a faint trace in each plot of the open page."""

from typing import NamedTuple

from ..settings import pinning
from ..settings.combined import Values
from ..settings.pages import PAGES
from ..ui.plot_card import PlotCard
from ..ui.session import Session
from .page import Page


class _Twin(NamedTuple):
    """An unseen page that is still at work on the pinned state, and the page that it is for."""

    page: Page
    of: Page


class Pins:
    """Takes the traces from the page itself if it shows the pinned state, as when the user pins.

    Otherwise (a link, Undo, another page or view) a twin of the page draws that state.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._pinned = session.values["pinned"]
        # By page, the pinned state and the views of which it has traces.
        self._traced: dict[Page, object] = {}
        self._twin: _Twin | None = None
        session.param.watch(lambda _: self._drop_twin(), "closed")

    def refresh(self, page: Page) -> None:
        """Refreshes the page that is open, and brings its traces up to date."""
        values = self._session.values
        declared = PAGES[values["page"]]
        views = {name: values[name] for name in declared.views}
        wanted = (values["pinned"], views) if values["pinned"] and declared.shows_pins else None
        newly_pinned = values["pinned"] and not self._pinned
        self._pinned = values["pinned"]
        if newly_pinned and not declared.shows_pins and not values["lesson"]:
            self._session.say("This page draws no trace. The pinned state shows on the others.")
        if self._twin and self._twin.of is not page:  # it was left before its traces were done
            del self._traced[self._twin.of]
            self._drop_twin()
        if wanted == self._traced.get(page):
            page.refresh()
        else:
            self._traced[page] = wanted
            self._trace_afresh(page, values["pinned"] if wanted else "", views)

    def _trace_afresh(self, page: Page, pinned: str, views: Values) -> None:
        self._drop_twin()
        for card in page.layout.cards:
            if isinstance(card, PlotCard):
                card.trace = None  # the span of one view must not reach the next
        page.refresh()
        state, problems = pinning.read(pinned)
        for problem in problems:
            self._session.warn(problem)
        values = self._session.values
        is_complete = not any(job.running or job.interrupted for job in page.jobs)
        is_on_show = state == pinning.state_of(values) and is_complete
        _trace(page, page if is_on_show else None)
        if state and not is_on_show:
            self._trace_from_twin(page, state | views | {"page": values["page"]})

    def _trace_from_twin(self, page: Page, values: Values) -> None:
        session = Session(values, self._session.in_notebook)
        twin = self._twin = _Twin(page.twin(session), of=page)

        def take_if_ready() -> None:
            if self._twin is twin and not twin.page.is_busy():
                _trace(page, twin.page)
                self._drop_twin()

        def on_settled() -> None:
            if not twin.page.is_busy():
                self._session.soon(take_if_ready)

        session.on_settled.append(on_settled)
        twin.page.active = True
        twin.page.refresh()
        take_if_ready()

    def _drop_twin(self) -> None:
        twin, self._twin = self._twin, None
        if twin:
            twin.page.session.closed = True


def _trace(page: Page, source: Page | None) -> None:
    """Gives each plot of `page` the drawing of its twin in `source`."""
    for card, twin in zip(page.layout.cards, (source or page).layout.cards, strict=True):
        if isinstance(card, PlotCard):
            card.pin(twin if source else None)
