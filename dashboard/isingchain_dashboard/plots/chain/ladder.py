"""A ladder, drawn beside the chain that it becomes: the paper's figure 2."""

from collections.abc import Mapping
from string import ascii_uppercase
from typing import Any

import holoviews as hv
import numpy as np

from isingchain import ladder
from isingchain.exact import subsets
from isingchain.exact.subsets import Subset

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer, text_dimension
from ..style import palette
from ..style.axes import ACROSS, NO_AXES
from ..style.text import number

_LADDER_WIDTH, _CHAIN_START, _WIDTH = 0.27, 0.37, 1.0
_CHAIN_HEIGHT = 0.36
_NAMED = (text_dimension("name", "coupling"), text_dimension("value"))
_HOVER = ("name", "value")


def ladder_and_chain(
    couplings: Mapping[str, tuple[list[Subset], float]], legs: int, rungs: int, type_size: int
) -> Drawing:
    """By its label, the subsets that have a coupling, and its value.

    The bonds of the first cell are strong, and their copies along the ladder are faint.
    """
    sketch, key = _Sketch(legs, rungs), []
    for index, (label, (members, value)) in enumerate(couplings.items()):
        colour = palette.SERIES[index % len(palette.SERIES)]
        entry = f"{label} {subsets.dots(members[0])} {subsets.braced(members[0])}"
        kind = hv.Path if len(members[0]) == 2 else hv.VSpans
        key.append(layer(kind, "key", entry, color=colour, line_width=2))
        for turn, subset in enumerate(members if value else ()):
            sketch.add(subset, value, label, colour, turn)
    key.append(layer(hv.Path, "key", "negative", color=palette.MUTED, line_dash="dashed"))
    spins = layer(hv.Scatter, "spins", size=1.8 * type_size, fill_color=palette.PAPER)
    layers: Layers = {**sketch.plaquettes, **sketch.bonds}
    layers[spins] = tuple(np.hstack([sketch.on_ladder, sketch.on_chain]))
    layers |= {part: tuple(zip(*rows, strict=True)) for part, rows in sketch.texts.items()}
    axes = NO_AXES | {"xlim": (-0.09, 1.06), "ylim": (-0.2, 1.2), "aspect": 3.2}
    return Drawing("The ladder and its chain", hv.Dimension("along"), ACROSS, layers, key, **axes)


class _Sketch:
    """The rows of each layer. `on_ladder` and `on_chain` are the places [x or y, site]."""

    def __init__(self, legs: int, rungs: int) -> None:
        self._legs, self._sites = legs, legs * rungs
        rung, leg = np.divmod(np.arange(self._sites), legs)
        self.on_ladder = np.stack([rung * _LADDER_WIDTH / (rungs - 1), 1 - leg / (legs - 1)])
        along = np.linspace(_CHAIN_START, _WIDTH, self._sites)
        self.on_chain = np.stack([along, np.full(self._sites, _CHAIN_HEIGHT)])
        self.bonds: dict[hv.Element, list[Any]] = {}
        self.plaquettes: dict[hv.Element, list[Any]] = {}
        self.texts: dict[hv.Element, list[Any]] = {}
        self._write((_LADDER_WIDTH + _CHAIN_START) / 2, 0.5, "⟶", palette.INK)
        for site in range(self._sites):
            letter = ascii_uppercase[leg[site]]
            for x, y in (self.on_ladder[:, site], self.on_chain[:, site]):
                self._write(x, y, str(site + 1), palette.INK)
            self._write(along[site], 0.13, f"{letter}{rung[site] + 1}", palette.MUTED)
            if site < legs:
                self._write(-0.065, self.on_ladder[1, site], letter, palette.MUTED)

    def add(self, subset: Subset, value: float, label: str, colour: str, turn: int) -> None:
        """A coupling and its copies. `turn` counts those before it that have the same label."""
        named = (f"{label}: {ladder.name(subset, self._legs)}", number(value, 2))
        for shift in range(0, self._sites - subset[-1] + 1, self._legs):
            members = np.array(subset) - 1 + shift
            along = self.on_chain[0, members]
            dash = "solid" if value > 0 else "dashed"
            look: dict[str, Any] = {"line_dash": dash, "alpha": 0.22 if shift else 1}
            look |= {"color": colour, "line_width": "width", "hover": _HOVER}
            bonds = layer(hv.Path, "bonds", "", (*_NAMED, "width"), **look)
            rest = (*named, 1.5 + 5 * min(abs(value), 1))
            if len(subset) == 2:
                arc = _arc(along, height=0.66 * min(np.ptp(members) / (self._legs + 1), 1))
                self.bonds.setdefault(bonds, []).append((*self.on_ladder[:, members], *rest))
                self.bonds[bonds].append((*arc, *rest))
                if not shift and not turn:
                    self._write(along.mean(), arc[1].max() + 0.07, label, colour)
                continue
            corners = self.on_ladder[:, members]
            angles = np.arctan2(*(corners.T - corners.mean(axis=1)).T)
            alpha = round(0.15 + 0.45 * min(abs(value), 1), 1) * (0.3 if shift else 1)
            look = {"color": colour, "fill_alpha": alpha, "line_color": None, "hover": _HOVER}
            plaquettes = layer(hv.Polygons, "plaquettes", "", _NAMED, **look)
            self.plaquettes.setdefault(plaquettes, []).append(
                (*corners[:, angles.argsort()], *named)
            )
            if not shift:
                depth = -0.04 - 0.07 * turn
                self.bonds.setdefault(bonds, []).append((*_comb(along, depth), *rest))
                self._write(along[-1] + 0.012 + 0.009 * len(label), depth, label, colour)

    def _write(self, x: float, y: float, text: str, colour: str) -> None:
        self.texts.setdefault(layer(hv.Labels, "names", color=colour), []).append((x, y, text))


def _arc(ends: np.ndarray, height: float) -> tuple[np.ndarray, np.ndarray]:
    angles = np.linspace(0, np.pi, 25)
    return ends.mean() - np.ptp(ends) / 2 * np.cos(angles), _CHAIN_HEIGHT + height * np.sin(angles)


def _comb(places: np.ndarray, depth: float) -> tuple[np.ndarray, np.ndarray]:
    """A line under the chain with a tooth at each of a plaquette's spins."""
    return np.repeat(places, 3), np.tile([depth, depth + 0.06, depth], len(places))
