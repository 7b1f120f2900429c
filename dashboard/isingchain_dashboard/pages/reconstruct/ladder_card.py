"""The card that shows a ladder beside its chain."""

from typing import Any

from isingchain import ladder
from isingchain.exact import subsets

from ...plots.chain.ladder import ladder_and_chain
from ...settings.reconstruct import LADDER
from ...ui.plot_card import PlotCard
from ...ui.session import Session
from ...ui.text import number

_NARROW = 600  # pixels; a narrower card has room for one cell only


class LadderCard(PlotCard):
    """The paper's figure 2, for the ladder that the settings describe."""

    def __init__(self, session: Session, **card: Any) -> None:
        super().__init__(session, "The ladder and its chain", help="reconstruct-ladder", **card)
        self._rungs = 4
        self.figure.on_change("inner_width", lambda attr, old, width: self._resize(width))

    def _resize(self, width: int) -> None:
        rungs = 2 if 0 < width < _NARROW else 4
        if rungs != self._rungs:
            self._rungs = rungs
            self.redraw()

    def redraw(self) -> None:
        settings = self._session.settings
        legs, couplings, table = settings.legs, {}, []
        for digit, setting, group in zip("₁₂₃₄₅₆", LADDER, ladder.figure_two(legs), strict=True):
            members, value = [ladder.subset(s, legs) for s in group], getattr(settings, setting)
            couplings[f"j{digit}"] = members, value
            table += [
                (f"j{digit}", spins, f"{{{subsets.name(subset)}}}", value)
                for spins, subset in zip(group, members, strict=True)
            ]
        self.show(ladder_and_chain(couplings, legs, self._rungs, self.type_size()))
        headings = ("coupling", "spins of the ladder", "sites of the chain", "value")
        self.table = lambda: dict(zip(headings, zip(*table, strict=True), strict=True))
        self.description = f"A ladder of {legs} legs is a chain of period {legs}. " + " ".join(
            f"{label} = {number(value, 2)} joins {spins}, sites {sites}."
            for label, spins, sites, value in table
        )
