"""A page at each value of one parameter, computed on a copy that nobody sees."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.document import Document
from panel.io.state import set_curdoc

from isingchain import IsingError

from ..plots.engine.drawing import Drawing
from ..plots.style.text import plain
from ..settings.combined import NAMES, PARAMETERS, Values
from ..settings.shared import shows_captions
from ..settings.validation import validate
from ..ui.card import Card, Markup
from ..ui.plot_card import PlotCard
from ..ui.session import Session
from .conditions import Condition, Exportable

USUAL_STEPS, MOST_STEPS = 41, 201


@dataclass(frozen=True)
class CardAtStep:
    """What one card shows at one step: a drawing, or the HTML of its text."""

    title: str
    caption: str
    description: str
    notice: str
    drawing: Drawing | None
    html: list[str]


def usual_span(condition: Condition) -> tuple[float, float]:
    """Suggest the ends of a handout's slider: those on the page, or else some near the value."""
    item, value = condition.item, condition.value
    if item.get("slider", bool(condition.subset)):
        return min(item["low"], value), max(item["high"], value)
    if listed := [option for _, option in item.get("options", ()) if option][:6]:
        listed += [value] if value else []  # 0 stands for "automatic"
        return min(listed), max(listed)
    low, high = PARAMETERS[condition.setting].bounds or (None, None)
    reach = 10 if condition.is_whole else abs(value) or 1
    return (
        max(value - reach, -math.inf if low is None else low),
        min(value + reach, math.inf if high is None else high),
    )


def steps_of(condition: Condition, values: Values, low: Any, high: Any, count: Any) -> list[Any]:
    """Check the user's choice, and list `count` values from `low` to `high`.

    They are spaced as on the page's slider, and are as round as may be.
    """
    if not all(type(n) in (int, float) and math.isfinite(n) for n in (low, high, count)):
        raise IsingError("Give a number for each of From, To and Steps, with a point for decimals.")
    if count != int(count) or not 2 <= count <= MOST_STEPS:
        raise IsingError(f"A handout has a whole number of steps from 2 to {MOST_STEPS}.")
    if low >= high:
        raise IsingError("From must be less than To.")
    for end in (low, high):
        if problems := validate(condition.setting_to(end, values))[1]:
            cause = problems[0].partition(": ")[2]
            raise IsingError(f"{plain(condition.label)} cannot be {end:g}: {cause}")
    places = (np.geomspace if condition.is_log else np.linspace)(low, high, int(count))
    if condition.is_whole:
        return sorted({round(place) for place in places.tolist()})
    gaps = np.gradient(places).clip(1e-300)
    steps = {float(low), float(high)}
    for place, gap in zip(places[1:-1].tolist(), gaps[1:-1], strict=True):
        decimals = math.ceil(-math.log10(gap)) + (1 if condition.is_log else 2)
        steps.add(round(place, decimals) + 0.0)  # the sum turns −0 into 0
    return sorted(steps)


def with_own_value(steps: list[Any], value: float) -> list[Any]:
    """Add the page's own value to the steps, if it lies among them. Two steps are just the ends."""
    is_a_step = any(math.isclose(step, value, rel_tol=1e-10) for step in steps)
    if is_a_step or len(steps) == 2 or not steps[0] < value < steps[-1]:
        return steps
    return sorted([*steps, value])


class Sweep:
    """The steps of one parameter on a page.

    It is made on the event loop, where it copies the page's settings. `run` is for a job.
    """

    def __init__(self, page: Exportable, condition: Condition, steps: list[Any]) -> None:
        self.condition, self.steps = condition, steps
        self._page, self._values = page, dict(page.session.values) | {"projector": False}
        self._target = page.session.target
        self._pinned = {
            index: card.pinned_drawings()
            for index, card in enumerate(page.layout.cards)
            if isinstance(card, PlotCard)
        }
        self._has_captions = shows_captions(self._values)
        self.styles: list[list[str]] = []  # of each card's texts
        self.subjects: list[str] = []  # at each step

    def run(self, progress: Callable[[float], None]) -> Iterator[list[CardAtStep | None]]:
        """Yield each step's cards in order, with None for one that is hidden or left out."""
        changes = [self.condition.setting_to(step, self._values) for step in self.steps]
        # In a thread, Panel would take the document of whoever is being served for its own.
        with set_curdoc(Document()):
            session = Session(self._values | changes[0], unseen=True)
            session.target = self._target
            page = self._page.twin(session)
            self.styles = [_stylesheets(card) for card in page.layout.cards]
            for index, card in enumerate(page.layout.cards):
                if isinstance(card, PlotCard):
                    card.trace_drawings(self._pinned[index])
            session.settings.param.watch(page.note, NAMES)
            for done, change in enumerate(changes):

                def report(fraction: float = 0, *_: object, done: int = done) -> None:
                    progress((done + fraction) / len(changes))

                report()
                session.apply(change)
                page.refresh()
                while waiting := [job for job in session.jobs if job.running]:
                    waiting[0].run_here(report)
                self.subjects.append(page.subject())
                yield [_card_at_step(card, self._has_captions) for card in page.layout.cards]


def _texts(card: Any) -> list[Markup]:
    if not isinstance(card, Card) or card.drawn or not getattr(card, "in_handouts", True):
        return []
    return [text for part in (*card.tools, *card.views) for text in part.select(Markup)]


def _stylesheets(card: Any) -> list[str]:
    return [sheet for text in _texts(card) for sheet in text.stylesheets]


def _card_at_step(card: Any, has_caption: bool) -> CardAtStep | None:
    if not card.visible or not (isinstance(card, PlotCard) or _texts(card)):
        return None
    if card.notice:
        return CardAtStep(card.title, "", "", card.notice, None, [])
    drawing = card.present() if isinstance(card, PlotCard) else None
    html = [text.html for text in _texts(card)]
    caption = card.caption if has_caption else ""
    return CardAtStep(card.title, caption, card.description, "", drawing, html)
