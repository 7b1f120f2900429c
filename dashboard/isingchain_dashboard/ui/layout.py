"""The shape of every page: controls at the side, and rows of cards."""

from collections.abc import Sequence

import param
from panel.custom import Children
from panel.viewable import Viewable

from .component import script, styles
from .part import Part


class Row:
    """Cards side by side. Rows share the screen by `height`; with 0, a row fits its text."""

    def __init__(self, *cards: Viewable, widths: Sequence[float] = (), height: float = 1) -> None:
        self.cards = cards
        self.shape = {"widths": list(widths) or [1] * len(cards), "height": height}


class Layout(Part):
    """Hide a card with `visible = False`; a row with none left takes no room."""

    sidebar = Children()
    cards = Children()
    rows = param.List()

    _esm = script("ui/internals.js", "ui/layout.js")
    _stylesheets = styles("ui/layout.css")

    def __init__(self, sidebar: Sequence[Viewable], rows: Sequence[Row]) -> None:
        super().__init__(
            sidebar=list(sidebar),
            cards=[card for row in rows for card in row.cards],
            rows=[row.shape for row in rows],
            sizing_mode="stretch_both",
        )
