"""The shape of every page: controls at the side, and rows of cards."""

from collections.abc import Sequence

import param
from panel.custom import Children
from panel.viewable import Viewable

from .card import Card
from .component import script, styles
from .controls import Controls
from .job import Job
from .part import Part


class Row:
    """Cards side by side. Rows share the screen by `height`; with 0, a row fits its text.

    On a projector, cards that do not fit are shown a screenful at a time, in the order of the
    rows' `height` and then of the cards' `widths`, largest first.

    A `tall` row keeps its plots 200 pixels high, however many lines their keys and captions take.
    """

    def __init__(
        self, *cards: Viewable, widths: Sequence[float] = (), height: float = 1, tall: bool = False
    ) -> None:
        self.cards = cards
        self.shape = {"widths": list(widths) or [1] * len(cards), "height": height, "tall": tall}


class Layout(Part):
    """Hide a card with `visible = False`; a row with none left takes no room."""

    sidebar = Children()
    job_indices = param.List(doc="The parts of the sidebar that stay in view at its foot.")
    cards = Children()
    rows = param.List()
    focused = param.List(doc="The indices of the only cards on show, in order; or empty for all.")
    strip = param.List(doc="In a strip of controls, the role of each part of the sidebar.")

    _esm = script(
        "ui/bokeh/guard.js",
        "ui/bokeh/layouts.js",
        "ui/components/screenfuls.js",
        "ui/components/layout.js",
    )
    _stylesheets = styles("ui/components/layout.css")

    def __init__(self, sidebar: Sequence[Viewable], rows: Sequence[Row]) -> None:
        super().__init__(
            sidebar=list(sidebar),
            job_indices=[index for index, part in enumerate(sidebar) if isinstance(part, Job)],
            cards=[card for row in rows for card in row.cards],
            rows=[row.shape for row in rows],
            sizing_mode="stretch_both",
        )

    def narrow_to(self, cards: Sequence[str], controls: Sequence[str]) -> None:
        """Shows only these cards, if the page has any of them now, and only these controls."""
        named = {c.handle: c for c in self.cards if isinstance(c, Card) and c.handle}
        chosen = [named[name] for name in cards if name in named and named[name].visible]
        for card in named.values():
            card.assign(alone=chosen == [card])
        for part in self.sidebar:
            if isinstance(part, Controls):
                part.assign(only=list(controls))
        self.assign(
            focused=[self.cards.index(card) for card in chosen],
            strip=[_role(part) for part in self.sidebar] if controls else [],
        )


def _role(part: Viewable) -> str:
    if isinstance(part, Controls) or getattr(part, "stays_in_lessons", False):
        return "controls"
    return "job" if isinstance(part, Job) else "other"
