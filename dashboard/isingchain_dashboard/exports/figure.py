"""A card's plot as it is on screen, for print."""

from collections.abc import Callable, Collection

from bokeh.models import Range1d

from isingchain import IsingError

from ..plots.engine.saving import printed
from ..settings import pinning
from ..settings.combined import Values
from ..ui.plot_card import PlotCard
from .conditions import Exportable, conditions, statement


def figure(page: Exportable, card: PlotCard, ending: str) -> Callable[..., bytes]:
    """Note what a card shows now. Return the job's work, which prints it as "svg" or "pdf"."""
    drawing = card.present()
    if drawing is None:
        raise IsingError(f"There is nothing to save. {card.notice or 'Wait for the plot.'}")
    for axis in (card.canvas.x, card.canvas.y):  # as the user has zoomed them
        if axis.span and not card.shown and isinstance(axis.range, Range1d):
            drawing = drawing.but(**{f"{axis.name}lim": (axis.range.start, axis.range.end)})
    behind = page.settings_behind(card)
    lines = [card.caption, page.subject(), _parameters(page, behind)]
    if card.trace and (pinned := pinning.read(page.session.values["pinned"])[0]):
        lines.append(f"Pinned: {_parameters(page, behind, pinned)}")
    note = "\n".join(filter(None, lines))

    def work(progress: Callable[[float], None]) -> bytes:
        overlay = drawing.overlay()
        progress(0.4)
        return printed([overlay], ending, note)

    return work


def _parameters(page: Exportable, names: Collection[str], other: Values | None = None) -> str:
    return statement([found for found in conditions(page, other) if found.setting in names])
