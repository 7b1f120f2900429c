"""The pinned states, as faint traces in each plot of the open page."""

from collections.abc import Mapping
from copy import deepcopy
from typing import NamedTuple

from ..exports.conditions import Circumstances, statement
from ..exports.differences import differences
from ..plots.engine.layers import key_entry
from ..plots.engine.pinned import KEY
from ..plots.style import palette
from ..plots.style.text import plain
from ..settings import pinning
from ..settings.combined import Values
from ..settings.pages import PAGES
from ..ui.plot_card import PlotCard
from ..ui.session import Session
from .page import Page


class _Twin(NamedTuple):
    """An unseen page that is still at work on a pinned state, and the page that it is for."""

    page: Page
    of: Page


class _Traced(NamedTuple):
    """What a page has traces of: the query of each pin by letter, in these views."""

    queries: dict[str, str]
    views: Values


class Pins:
    """Takes a pin's traces from the page itself if it shows that state, as when the user pins.

    Otherwise (a link, Undo, another page or view) a twin of the page draws that state.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._count = len(pinning.queries(session.values["pinned"]))
        self._traced: dict[Page, _Traced] = {}
        self._twins: dict[str, _Twin] = {}  # by letter
        session.param.watch(lambda _: self._drop_twins(list(self._twins)), "closed")

    def refresh(self, page: Page) -> None:
        """Refresh the page that is open, and bring its traces up to date."""
        values = self._session.values
        declared = PAGES[values["page"]]
        queries = pinning.queries(values["pinned"])
        has_new_pin, self._count = len(queries) > self._count, len(queries)
        if has_new_pin and not declared.shows_pins and not values["lesson"]:
            self._session.say("This page draws no trace. The pinned state shows on the others.")
        self._abandon_twins_of_others(page)

        views = {name: values[name] for name in declared.views}
        before = self._traced.get(page, _Traced({}, views))
        wanted = self._traced[page] = _Traced(queries if declared.shows_pins else {}, views)
        outdated = [
            letter
            for letter in before.queries | wanted.queries
            if before.views != views or before.queries.get(letter) != wanted.queries.get(letter)
        ]
        if outdated:
            self._trace_afresh(page, outdated, wanted)
        else:
            page.refresh()

    def label(self, page: Page) -> list[dict[str, str]]:
        """Name the pins in the page's cards, and describe them for the strip above its plots."""
        queries = self._traced[page].queries if page in self._traced else {}
        if not queries:
            return []
        labels = differences(page.pinned, Circumstances.of(page))
        symbol, faint, _ = key_entry(KEY)
        strip, entries = [], {}
        for letter, query in queries.items():
            waiting = "not drawn" if pinning.read(query)[0] is None else "computing…"
            label = labels.get(letter, waiting)
            if len(queries) > 1:
                entries[letter] = (symbol, palette.PINS[letter], f"{letter}: {label}")
            else:
                entries[letter] = (symbol, faint, f"pinned: {label}")
            colour = palette.PINS[letter] if len(queries) > 1 else palette.MUTED
            details = _in_full(page.pinned[letter]) if letter in page.pinned else ""
            strip.append({"letter": letter, "colour": colour, "label": label, "details": details})
        for card in page.plots():
            card.name_pins(entries)
        return strip

    def _abandon_twins_of_others(self, page: Page) -> None:
        """Stop the work for a page that was left. It starts again when that page is opened."""
        for letter, twin in list(self._twins.items()):
            if twin.of is not page:
                self._traced[twin.of].queries[letter] = ""  # which no pin has
                self._drop_twins([letter])

    def _trace_afresh(self, page: Page, letters: list[str], wanted: _Traced) -> None:
        """Replace or remove the traces of these letters."""
        self._drop_twins(letters)
        for card in page.layout.cards:
            if isinstance(card, PlotCard):
                card.forget_pins(letters)  # the span of one view must not reach the next
        page.refresh()
        states = {}
        for letter in letters:
            if letter in wanted.queries:
                state, fault = pinning.read(wanted.queries[letter])
                if state:
                    states[letter] = state
                else:
                    self._session.warn(fault)
        values = self._session.values
        is_complete = not any(job.running or job.interrupted for job in page.jobs)
        present = pinning.state_of(values)
        on_show = [letter for letter in states if is_complete and states[letter] == present]
        _trace(page, {letter: page if letter in on_show else None for letter in letters})
        for letter, state in states.items():
            if letter not in on_show:
                self._trace_from_twin(page, letter, state | wanted.views | {"page": values["page"]})

    def _trace_from_twin(self, page: Page, letter: str, values: Values) -> None:
        session = Session(deepcopy(values), self._session.in_notebook)
        twin = self._twins[letter] = _Twin(page.twin(session), of=page)

        def take_if_ready() -> None:
            if self._twins.get(letter) is twin and not twin.page.is_busy():
                _trace(page, {letter: twin.page})
                self._drop_twins([letter])

        def on_settled() -> None:
            if not twin.page.is_busy():
                self._session.soon(take_if_ready)

        session.on_settled.append(on_settled)
        twin.page.active = True
        twin.page.refresh()
        take_if_ready()

    def _drop_twins(self, letters: list[str]) -> None:
        for letter in letters:
            if twin := self._twins.pop(letter, None):
                twin.page.session.closed = True


def _trace(page: Page, sources: Mapping[str, Page | None]) -> None:
    """Give each plot of `page` the drawings of its twins in `sources`, which are by letter."""
    for letter, source in sources.items():
        if source:
            page.pinned[letter] = Circumstances.of(source)
        else:
            page.pinned.pop(letter, None)
    for index, card in enumerate(page.layout.cards):
        if isinstance(card, PlotCard):
            twins = {
                letter: source.layout.cards[index] if source else None
                for letter, source in sources.items()
            }
            card.pin(twins)


def _in_full(pin: Circumstances) -> str:
    return plain(f"{pin.subject} {statement(pin.conditions)}".strip())
