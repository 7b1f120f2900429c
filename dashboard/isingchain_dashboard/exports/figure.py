"""A card's plot as it is on screen, for print."""

from collections.abc import Callable

from bokeh.models import Range1d

from isingchain import IsingError

from ..plots.engine.saving import printed
from ..plots.style.text import plain
from ..ui.plot_card import PlotCard
from .conditions import Circumstances, Exportable, pinned_statements, statement


def figure(page: Exportable, card: PlotCard, ending: str) -> Callable[..., bytes]:
    """Note what a card shows now. Return the job's work, which prints it as "svg" or "pdf"."""
    drawing = card.present()
    if drawing is None:
        raise IsingError(f"There is nothing to save. {plain(card.notice) or 'Wait for the plot.'}")
    for axis in (card.canvas.x, card.canvas.y):  # as the user has zoomed them
        if axis.span and not card.shown and isinstance(axis.range, Range1d):
            drawing = drawing.but(**{f"{axis.name}lim": (axis.range.start, axis.range.end)})
    behind = page.settings_behind(card)
    present = Circumstances.of(page)
    parameters = statement([found for found in present.conditions if found.setting in behind])
    lines = [card.caption, present.subject, parameters]
    lines += pinned_statements(page, card.drawn_pins(), behind)
    note = "\n".join(filter(None, lines))

    def work(progress: Callable[[float], None]) -> bytes:
        overlay = drawing.overlay()
        progress(0.4)
        return printed([overlay], ending, note)

    return work
