"""What every page has in common."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import param

from isingchain import IsingError

from ..settings.combined import NAMES, PARAMETERS
from ..settings.formats import presets
from ..settings.shared import CHAIN
from ..ui.card import Card
from ..ui.component import explain
from ..ui.controls import Menu
from ..ui.job import Job
from ..ui.layout import Layout
from ..ui.plot_card import PlotCard
from ..ui.session import Session


@dataclass
class _Follower:
    update: Callable[[], object]
    names: frozenset[str]
    cards: Sequence[Card]
    stale: bool = True
    failed: bool = False


class Page:
    """Built when first opened. A subclass sets `layout` and says what follows which settings."""

    layout: Layout
    shown_when: tuple[tuple[str, str], ...] = ()  # (setting, value), if its page has other views

    @classmethod
    def built_for(cls, dashboard: Any) -> "Page":
        """Build the page. Override it if the page needs more of `Dashboard` than its session."""
        return cls(dashboard.session)

    def __init__(self, session: Session) -> None:
        self.session = session
        self.settings = session.settings
        self.active = False
        self._followers: list[_Follower] = []

    def follow(
        self, update: Callable[[], object], names: Iterable[str], cards: Sequence[Card] = ()
    ) -> None:
        """Runs `update` when the page opens and when these settings change, in the order given.

        While the page is closed it only notes the change. If `update` raises, `cards` show the
        message in place of their old contents.
        """
        self._followers.append(_Follower(update, frozenset(names), cards))

    def presets(self, page: str, *reset: str) -> Menu:
        """Each first resets the chain, and the settings in `reset`."""
        apply = partial(self.session.apply, reset=(*CHAIN, *reset))
        return Menu("Presets", {title: partial(apply, v) for title, v in presets(page).items()})

    def name_cards(self, **cards: Card) -> None:
        """Gives cards the names that the page declares, with _ for -, so they can be focused."""
        for name, card in cards.items():
            card.handle = name.replace("_", "-")

    def arrange_focus(self) -> None:
        values = self.session.values
        self.layout.narrow_to(values["focus"], values["controls"] if values["lesson"] else [])

    def note(self, *events: param.parameterized.Event) -> None:
        changed = {event.name for event in events}
        for follower in self._followers:
            follower.stale = follower.stale or bool(follower.names & changed)

    def refresh(self) -> None:
        for follower in self._followers:
            if follower.stale:
                follower.stale = False
                self._run(follower)

    def leave(self) -> None:
        """Called when another page is opened: stop what should not go on unseen."""

    def plots(self) -> list[PlotCard]:
        """The cards on display that hold a plot, in reading order."""
        return [card for card in self.layout.cards if isinstance(card, PlotCard) and card.visible]

    def draw_again(self) -> None:
        self.settings.seed = (self.settings.seed + 1) % PARAMETERS["seed"].bounds[1]

    def is_busy(self) -> bool:
        return any(isinstance(part, Job) and part.running for part in self.layout.sidebar)

    def subject(self) -> str:
        """For an export: what the plots are of, where the controls do not say."""
        return ""

    def settings_behind(self, card: Card) -> Collection[str]:
        """The settings that a card follows; all of them, if it is filled in another way."""
        return {n for each in self._followers if card in each.cards for n in each.names} or NAMES

    def twin(self, session: Session) -> "Page":
        """This page in another session, with whatever it holds that is no setting."""
        return type(self)(session)

    def script(self) -> str:
        """A Python program that prints the numbers on screen, and draws the plots."""
        raise IsingError("This page shows no numbers. Open another one to copy it as Python.")

    def _run(self, follower: _Follower) -> None:
        if follower.failed:
            for card in follower.cards:
                card.notice = ""
        follower.failed = False
        try:
            follower.update()
        except Exception as error:
            follower.failed, message = True, explain(error)
            for card in follower.cards:
                card.notice = message
            if not follower.cards:
                self.session.warn(message)
