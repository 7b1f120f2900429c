"""Draws the plots of the lessons' steps that a browser cannot compute, for pages/absent.py."""

import base64
from html import escape

from ..pages.absent import place_in_lesson
from ..pages.lessons.library import Library
from ..pages.registry import page_class
from ..plots.engine.saving import printed
from ..plots.style.text import plain
from ..settings.combined import Values, defaults
from ..settings.pages import PAGES
from ..ui.plot_card import PlotCard
from ..ui.session import Session


def states_to_draw(library: Library) -> list[Values]:
    """List the settings of each question and answer whose page needs more than a browser has."""
    states = [
        defaults() | library.step_values(name, number, revealed)
        for name, lesson in library.lessons.items()
        for number in range(1, len(lesson.steps) + 1)
        for revealed in (False, True)
    ]
    return [values for values in states if PAGES[values["page"]].needs]


def drawn(states: list[Values]) -> dict[str, str]:
    """Draw the plots that each state shows, as HTML by `place_in_lesson`."""
    return {place_in_lesson(values): _figures(values) for values in states}


def _figures(values: Values) -> str:
    session = Session(values | {"pinned": ""}, unseen=True)
    page = page_class(values)(session)
    page.refresh()
    while job := next((job for job in session.jobs if job.running), None):
        job.run_here(lambda *_: None)
    plots = {card.handle: card for card in page.plots()}
    focused = [plots[name] for name in values["focus"] if name in plots]
    figures = "".join(map(_figure, focused or plots.values()))
    session.closed = True
    return f'<div class="stills">{figures}</div>' if figures else ""


def _figure(card: PlotCard) -> str:
    drawing = card.present()
    if drawing is None:
        return ""
    picture = base64.b64encode(printed([drawing.overlay()], "svg")).decode()
    caption, description = escape(plain(card.caption)), escape(plain(card.description))
    return (
        f'<figure><img src="data:image/svg+xml;base64,{picture}" alt="{description}">'
        f"<figcaption>{caption}</figcaption></figure>"
    )
