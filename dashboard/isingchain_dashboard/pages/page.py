"""What every page has in common."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import param

from isingchain import IsingError

from ..exports.conditions import Circumstances
from ..settings.combined import NAMES, PARAMETERS
from ..settings.formats import presets
from ..settings.shared import CHAIN
from ..ui.calculator import Calculator, Task
from ..ui.card import Card
from ..ui.component import explain
from ..ui.controls import Menu
from ..ui.job import Job
from ..ui.layout import Layout
from ..ui.plot_card import PlotCard
from ..ui.session import Session


@dataclass
class Follower:
    """A function that keeps some cards up to date with some settings."""

    update: Callable[[], object]
    names: frozenset[str]
    cards: Sequence[Card]
    stale: bool = True
    failed: bool = False
    missing: Sequence[Task[Any]] = ()  # what it asked the calculator for in vain


class Page:
    """A page, or a view with a layout of its own. It is built when it is first opened.

    A subclass sets `layout`, and says with `follow` what is redrawn for which settings. It gets
    its physics through `calculator`, and puts `calculator.job` in its sidebar.
    """

    layout: Layout
    shown_when: tuple[tuple[str, str], ...] = ()  # (setting, value), if its page has other views

    def __init__(self, session: Session) -> None:
        self.session = session
        self.settings = session.settings
        self.active = False
        self.pinned: dict[str, Circumstances] = {}  # of the pins whose traces it has, by letter
        self.calculator = Calculator(session, self._resume, self.compute_again)
        self._followers: list[Follower] = []

    @classmethod
    def built_for(cls, dashboard: Any) -> "Page":
        """Build the page. Override it if the page needs more of `Dashboard` than its session."""
        return cls(dashboard.session)

    # For a subclass to describe itself.

    def follow(
        self, update: Callable[[], object], names: Iterable[str], cards: Sequence[Card] = ()
    ) -> Follower:
        """Run `update` when the page opens and when these settings change, in the order given.

        While the page is closed it only notes the change. If `update` raises, `cards` show the
        message in place of their old contents. If it asked the calculator for something that was
        not ready, it runs again when that is.
        """
        follower = Follower(update, frozenset(names), cards)
        self._followers.append(follower)
        return follower

    def presets(self, page: str, *reset: str) -> Menu:
        """Make the menu of a page's presets. Each first resets the chain, and those in `reset`."""
        apply = partial(self.session.apply, reset=(*CHAIN, *reset))
        entries = {title: partial(apply, values) for title, values in presets(page).items()}
        return Menu("Presets", entries)

    def name_cards(self, **cards: Card) -> None:
        """Give cards the names that the page declares, with _ for -, so they can be focused."""
        for name, card in cards.items():
            card.handle = name.replace("_", "-")

    def draw_again(self) -> None:
        """Move on to the next seed, and so to another random sample."""
        self.settings.seed = (self.settings.seed + 1) % PARAMETERS["seed"].bounds[1]

    # For the dashboard to keep it up to date.

    def note(self, *events: param.parameterized.Event) -> None:
        """Remember that these settings have changed, for the next `refresh`."""
        changed = {event.name for event in events}
        for follower in self._followers:
            if follower.names & changed:
                follower.stale = True

    def refresh(self) -> None:
        """Bring the cards up to date, and start on whatever they must wait for."""
        for follower in self._followers:
            if follower.stale:
                follower.stale = False
                self._run(follower)
        self.calculator.pursue([task for each in self._followers for task in each.missing])

    def leave(self) -> None:
        """Stop what should not go on unseen. The next `refresh` starts it again."""
        self.calculator.pursue([])
        self._mark_waiting_as_stale()

    def compute_again(self) -> None:
        """Start afresh on all work that was cancelled."""
        self.leave()
        self.refresh()

    def arrange_focus(self) -> None:
        """Show only the cards and controls that the user or a lesson has chosen."""
        values = self.session.values
        self.layout.narrow_to(values["focus"], values["controls"] if values["lesson"] else [])

    # For pins and exports to read it.

    @property
    def jobs(self) -> list[Job]:
        """The progress bars in the sidebar."""
        return [part for part in self.layout.sidebar if isinstance(part, Job)]

    def is_busy(self) -> bool:
        """Tell whether some card still waits for a job."""
        return any(job.running for job in self.jobs)

    def plots(self) -> list[PlotCard]:
        """Return the cards on display that hold a plot, in reading order."""
        return [card for card in self.layout.cards if isinstance(card, PlotCard) and card.visible]

    def unsaved_work(self) -> list[str]:
        """What this page holds that no link restores, by its keys in `LOSSES` of recovery.js."""
        return []

    def subject(self) -> str:
        """Say, for an export, what the plots are of, where the controls do not."""
        return ""

    def settings_behind(self, card: Card) -> Collection[str]:
        """Return the settings that a card follows; all of them, if it is filled in another way."""
        followers = [follower for follower in self._followers if card in follower.cards]
        return {name for follower in followers for name in follower.names} or NAMES

    def twin(self, session: Session) -> "Page":
        """Build this page in another session, with whatever it holds that is no setting."""
        return type(self)(session)

    def script(self) -> str:
        """Write a Python program that prints the numbers on screen, and draws the plots."""
        raise IsingError("This page shows no numbers. Open another one to copy it as Python.")

    def _resume(self) -> None:
        self._mark_waiting_as_stale()
        self.refresh()

    def _mark_waiting_as_stale(self) -> None:
        for follower in self._followers:
            if follower.missing:
                follower.stale, follower.missing = True, ()

    def _run(self, follower: Follower) -> None:
        if follower.failed:
            for card in follower.cards:
                card.notice = ""
        follower.failed = False
        try:
            with self.calculator.noting_missing() as follower.missing:
                follower.update()
        except Exception as error:
            follower.failed, message = True, explain(error)
            for card in follower.cards:
                card.notice = message
            if not follower.cards:
                self.session.warn(message)
