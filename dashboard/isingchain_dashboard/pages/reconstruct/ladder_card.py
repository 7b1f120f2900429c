"""A ladder, drawn beside the chain that it becomes: the paper's figure 2."""

from string import ascii_uppercase
from typing import Any

import numpy as np

from isingchain import ladder, subsets

from ... import assets
from ...session import Session
from ...ui import palette
from ...ui.plot import Plot
from ...ui.text import number
from .settings import LADDER

_RUNGS = 4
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
            x_range=(-0.05, 1.025),
            y_range=(-0.16, 1.16),
            help=assets.text("help/reconstruct-ladder.md"),
            **card,
        )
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

    def show(self) -> None:
        settings = self._session.settings
        legs, sites = settings.legs, np.arange(settings.legs * _RUNGS)
        on_ladder = np.stack(
            [sites // legs * _LADDER_WIDTH / (_RUNGS - 1), 1 - sites % legs / (legs - 1)]
        )
        along = np.linspace(_CHAIN_START, _WIDTH, len(sites))
        on_chain = np.stack([along, np.full(len(sites), _CHAIN_HEIGHT)])
        texts = [
            (x, y, str(s + 1), palette.INK)
            for at in (on_ladder, on_chain)
            for s, x, y in zip(sites, *at, strict=True)
        ]
        texts += [
            (-0.032, on_ladder[1, leg], ascii_uppercase[leg], palette.MUTED) for leg in range(legs)
        ]
        texts += [(x, 0.18, _spin_name(site, legs), palette.MUTED) for site, x in enumerate(along)]
        texts.append(((_LADDER_WIDTH + _CHAIN_START) / 2, 0.5, "⟶", palette.INK))
        bonds, plaquettes, key, table = [], [], [], []
        for index, (setting, group) in enumerate(zip(LADDER, ladder.figure_two(legs), strict=True)):
            value, colour = getattr(settings, setting), palette.SERIES[index]
            label = f"j{'₁₂₃₄₅₆'[index]}"
            first = ladder.subset(group[0], legs)
            key.append(
                (
                    "■" if len(first) > 2 else "━",
                    colour,
                    f"{label} {subsets.dots(first)} {{{subsets.name(first)}}}",
                )
            )
            for spins in group:
                subset = ladder.subset(spins, legs)
                table.append((label, spins, f"{{{subsets.name(subset)}}}", value))
                look = {"colour": colour, "name": f"{label}: {spins}", "value": number(value, 2)}
                for shift in range(0, len(sites) - subset[-1] + 1, legs) if value else ():
                    members = np.array(subset) - 1 + shift
                    if len(subset) > 2:
                        alpha = (0.15 + 0.45 * abs(value)) * (0.3 if shift else 1)
                        xs, ys = on_ladder[:, members[[0, 1, 3, 2]]]
                        plaquettes.append(look | {"xs": xs, "ys": ys, "alpha": alpha})
                        if not shift:
                            depth = 0.02 - 0.07 * group.index(spins)
                            bonds.append(look | _comb(along[members], depth) | _stroke(value, 0))
                            texts.append((along[members[-1]] + 0.018, depth, label, colour))
                        continue
                    xs, ys = on_ladder[:, members]
                    bonds.append(look | {"xs": xs, "ys": ys} | _stroke(value, shift))
                    arc = _arc(along[members], height=0.66 * np.ptp(members) / (legs + 1))
                    bonds.append(look | arc | _stroke(value, shift))
                    if not shift and spins == group[0]:
                        texts.append((arc["xs"].mean(), arc["ys"].max() + 0.07, label, colour))
        for layer, rows in ((self._bonds, bonds), (self._plaquettes, plaquettes)):
            self.fill(layer, **{name: [row[name] for row in rows] for name in next(iter(rows), ())})
        x, y = np.concatenate([on_ladder, on_chain], axis=1)
        self.fill(self._spins, x=x, y=y, size=np.full(len(x), 1.8 * self.type_size()))
        self.fill(
            self._texts,
            **dict(
                zip(("x", "y", "text", "colour"), map(list, zip(*texts, strict=True)), strict=True)
            ),
        )
        headings = ("coupling", "spins of the ladder", "sites of the chain", "value")
        self.table = lambda: dict(zip(headings, zip(*table, strict=True), strict=True))
        self.key = [*key, ("╍", palette.MUTED, "negative")]
        self.description = f"A ladder of {legs} legs is a chain of period {legs}. " + " ".join(
            f"{label} = {number(value, 2)} joins {spins}, sites {sites}."
            for label, spins, sites, value in table
        )


def _spin_name(site: int, legs: int) -> str:
    return f"{ascii_uppercase[site % legs]}{site // legs + 1}"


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
