"""A ladder, drawn beside the chain that it becomes: the paper's figure 2."""

from string import ascii_uppercase
from typing import Any

import numpy as np

from isingchain import ladder
from isingchain.exact import subsets
from isingchain.exact.subsets import Subset

from ... import assets
from ...settings.reconstruct import LADDER
from ...ui import palette
from ...ui.plot import Plot
from ...ui.session import Session
from ...ui.text import number
from .placing import columns_of

_NARROW = 600  # pixels; a narrower card has room for one cell only
_LADDER_WIDTH, _CHAIN_START, _WIDTH = 0.27, 0.37, 1.0
_CHAIN_HEIGHT = 0.36
_HOVER = [("coupling", "@name"), ("value", "@value")]
_COLOUR = {"field": "colour"}


class LadderCard(Plot):
    """The bonds of the first cell are strong, and their copies along the ladder are faint."""

    def __init__(self, session: Session, **card: Any) -> None:
        super().__init__(
            session,
            "The ladder and its chain",
            "",
            "",
            x_range=(-0.09, 1.06),
            y_range=(-0.16, 1.16),
            help=assets.text("help/reconstruct-ladder.md"),
            **card,
        )
        self._rungs = 4
        self.figure.on_change("inner_width", lambda attr, old, width: self._resize(width))
        self.figure.axis.visible = self.figure.grid.visible = False
        self._plaquettes = self.add(
            "patches", None, _HOVER, color=_COLOUR, fill_alpha={"field": "alpha"}, line_color=None
        )
        self._bonds = self.add(
            "multi_line",
            "bonds",
            _HOVER,
            color=_COLOUR,
            line_alpha={"field": "alpha"},
            line_width={"field": "width"},
            line_dash={"field": "dash"},
        )
        self._spins = self.add(
            "scatter", size={"field": "size"}, fill_color=palette.PAPER, line_color=palette.INK
        )
        self._texts = self.add(
            "text",
            text={"field": "text"},
            text_color=_COLOUR,
            text_align="center",
            text_baseline="middle",
        )

    def _resize(self, width: int) -> None:
        rungs = 2 if 0 < width < _NARROW else 4
        if rungs != self._rungs:
            self._rungs = rungs
            self.show()

    def show(self) -> None:
        settings = self._session.settings
        legs, drawing = settings.legs, _Drawing(settings.legs, self._rungs)
        key, table = [], []
        for index, (setting, group) in enumerate(zip(LADDER, ladder.figure_two(legs), strict=True)):
            value, colour, label = (
                getattr(settings, setting),
                palette.SERIES[index],
                f"j{'₁₂₃₄₅₆'[index]}",
            )
            members = [ladder.subset(spins, legs) for spins in group]
            pattern = f"{subsets.dots(members[0])} {{{subsets.name(members[0])}}}"
            key.append(("■" if len(members[0]) > 2 else "━", colour, f"{label} {pattern}"))
            for turn, (spins, subset) in enumerate(zip(group, members, strict=True)):
                table.append((label, spins, f"{{{subsets.name(subset)}}}", value))
                if value:
                    drawing.add(subset, value, label, colour, turn)
        self.fill(self._bonds, **columns_of(drawing.bonds))
        self.fill(self._plaquettes, **columns_of(drawing.plaquettes))
        self.fill(self._texts, **columns_of(drawing.texts))
        x, y = np.concatenate([drawing.on_ladder, drawing.on_chain], axis=1)
        self.fill(self._spins, x=x, y=y, size=np.full(len(x), 1.8 * self.type_size()))
        headings = ("coupling", "spins of the ladder", "sites of the chain", "value")
        self.table = lambda: dict(zip(headings, zip(*table, strict=True), strict=True))
        self.key = [*key, ("╍", palette.MUTED, "negative")]
        self.description = f"A ladder of {legs} legs is a chain of period {legs}. " + " ".join(
            f"{label} = {number(value, 2)} joins {spins}, sites {sites}."
            for label, spins, sites, value in table
        )


class _Drawing:
    """The rows of each layer. `on_ladder` and `on_chain` are the places [x or y, site]."""

    def __init__(self, legs: int, rungs: int) -> None:
        self._legs, self._sites = legs, legs * rungs
        rung, leg = np.divmod(np.arange(self._sites), legs)
        self.on_ladder = np.stack([rung * _LADDER_WIDTH / (rungs - 1), 1 - leg / (legs - 1)])
        along = np.linspace(_CHAIN_START, _WIDTH, self._sites)
        self.on_chain = np.stack([along, np.full(self._sites, _CHAIN_HEIGHT)])
        self.bonds: list[dict[str, Any]] = []
        self.plaquettes: list[dict[str, Any]] = []
        self.texts: list[dict[str, Any]] = []
        self._write((_LADDER_WIDTH + _CHAIN_START) / 2, 0.5, "⟶", palette.INK)
        for site in range(self._sites):
            letter = ascii_uppercase[leg[site]]
            for x, y in (self.on_ladder[:, site], self.on_chain[:, site]):
                self._write(x, y, str(site + 1), palette.INK)
            self._write(along[site], 0.18, f"{letter}{rung[site] + 1}", palette.MUTED)
            if site < legs:
                self._write(-0.065, self.on_ladder[1, site], letter, palette.MUTED)

    def add(self, subset: Subset, value: float, label: str, colour: str, turn: int) -> None:
        """A coupling and its copies. `turn` counts those before it that have the same label."""
        name = f"{label}: {ladder.name(subset, self._legs)}"
        look = {"colour": colour, "name": name, "value": number(value, 2)}
        for shift in range(0, self._sites - subset[-1] + 1, self._legs):
            members, stroke = np.array(subset) - 1 + shift, look | _stroke(value, shift)
            along = self.on_chain[0, members]
            if len(subset) == 2:
                xs, ys = self.on_ladder[:, members]
                arc = _arc(along, height=0.66 * np.ptp(members) / (self._legs + 1))
                self.bonds += [stroke | {"xs": xs, "ys": ys}, stroke | arc]
                if not shift and not turn:
                    self._write(along.mean(), arc["ys"].max() + 0.07, label, colour)
                continue
            xs, ys = self.on_ladder[:, members[[0, 1, 3, 2]]]
            alpha = (0.15 + 0.45 * abs(value)) * (0.3 if shift else 1)
            self.plaquettes.append(look | {"xs": xs, "ys": ys, "alpha": alpha})
            if not shift:
                depth = 0.02 - 0.07 * turn
                self.bonds.append(stroke | _comb(along, depth))
                self._write(along[-1] + 0.03, depth, label, colour)

    def _write(self, x: float, y: float, text: str, colour: str) -> None:
        self.texts.append({"x": x, "y": y, "text": text, "colour": colour})


def _stroke(value: float, shift: int) -> dict[str, Any]:
    dash = "solid" if value > 0 else "dashed"
    return {"width": 1.5 + 5 * abs(value), "alpha": 0.22 if shift else 1, "dash": dash}


def _arc(ends: np.ndarray, height: float) -> dict[str, np.ndarray]:
    angles = np.linspace(0, np.pi, 25)
    xs = ends.mean() - np.ptp(ends) / 2 * np.cos(angles)
    return {"xs": xs, "ys": _CHAIN_HEIGHT + height * np.sin(angles)}


def _comb(places: np.ndarray, depth: float) -> dict[str, np.ndarray]:
    """A line under the chain with a tooth at each of a plaquette's four spins."""
    return {"xs": np.repeat(places, 3), "ys": np.tile([depth, depth + 0.06, depth], len(places))}
