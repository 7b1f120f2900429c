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
    """Draw `rungs` rungs of a ladder beside its chain, with text of `type_size` pixels.

    `couplings` gives, by its label, the subsets that share a coupling and its value. The bonds of
    the first cell are strong, and their copies along the ladder are faint.
    """
    sketch, key = _Sketch(legs, rungs), []
    for index, (label, (members, value)) in enumerate(couplings.items()):
        colour = palette.SERIES[index % len(palette.SERIES)]
        entry = f"{label} {subsets.dots(members[0])} {subsets.braced(members[0])}"
        kind = hv.Path if len(members[0]) == 2 else hv.VSpans
        key.append(layer(kind, "key", entry, color=colour, line_width=2))
        if value:
            for turn, subset in enumerate(members):
                sketch.add(subset, value, label, colour, turn)
    key.append(layer(hv.Path, "key", "negative", color=palette.MUTED, line_dash="dashed"))
    spins = layer(hv.Scatter, "spins", size=1.8 * type_size, fill_color=palette.PAPER)
    layers: Layers = {**sketch.plaquettes, **sketch.bonds}
    layers[spins] = tuple(np.hstack([sketch.on_ladder, sketch.on_chain]))
    layers |= {part: tuple(zip(*rows, strict=True)) for part, rows in sketch.texts.items()}
    axes = NO_AXES | {"xlim": (-0.09, 1.06), "ylim": (-0.2, 1.2), "aspect": 3.2}
    return Drawing("The ladder and its chain", hv.Dimension("along"), ACROSS, layers, key, **axes)


class _Sketch:
    """Collects the rows of each layer. `on_ladder` and `on_chain` are places [x or y, site]."""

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
        """Draw a coupling and its copies. `turn` counts those before it with the same label."""
        tooltip = (f"{label}: {ladder.name(subset, self._legs)}", number(value, 2))
        strength = min(abs(value), 1)
        further = (*tooltip, 1.5 + 5 * strength)  # the last is the width of a line
        for shift in range(0, self._sites - subset[-1] + 1, self._legs):
            members, is_copy = np.array(subset) - 1 + shift, shift > 0
            along = self.on_chain[0, members]
            lines = self._lines(colour, value, is_copy)
            if len(subset) == 2:
                x, y = _arc(along, height=0.66 * min(np.ptp(members) / (self._legs + 1), 1))
                lines += [(*self.on_ladder[:, members], *further), (x, y, *further)]
                if not is_copy and turn == 0:
                    self._write(along.mean(), y.max() + 0.07, label, colour)
            else:
                corners = _in_order_around(self.on_ladder[:, members])
                self._areas(colour, strength, is_copy).append((*corners, *tooltip))
                if not is_copy:
                    depth = -0.04 - 0.07 * turn
                    lines.append((*_comb(along, depth), *further))
                    self._write(along[-1] + 0.012 + 0.009 * len(label), depth, label, colour)

    def _lines(self, colour: str, value: float, is_copy: bool) -> list[Any]:
        """Give the list of the lines that have this look, to add to."""
        dash = "solid" if value > 0 else "dashed"
        look: dict[str, Any] = {"line_dash": dash, "alpha": 0.22 if is_copy else 1}
        look |= {"color": colour, "line_width": "width", "hover": _HOVER}
        return self.bonds.setdefault(layer(hv.Path, "bonds", "", (*_NAMED, "width"), **look), [])

    def _areas(self, colour: str, strength: float, is_copy: bool) -> list[Any]:
        """Give the list of the plaquettes that have this look, to add to."""
        alpha = round(0.15 + 0.45 * strength, 1) * (0.3 if is_copy else 1)
        look = {"color": colour, "fill_alpha": alpha, "line_color": None, "hover": _HOVER}
        return self.plaquettes.setdefault(layer(hv.Polygons, "plaquettes", "", _NAMED, **look), [])

    def _write(self, x: float, y: float, text: str, colour: str) -> None:
        self.texts.setdefault(layer(hv.Labels, "names", color=colour), []).append((x, y, text))


def _in_order_around(corners: np.ndarray) -> np.ndarray:
    """Sort corners [x or y, corner] by their angle about the centre, so that no sides cross."""
    x, y = corners - corners.mean(axis=1, keepdims=True)
    return corners[:, np.arctan2(x, y).argsort()]


def _arc(ends: np.ndarray, height: float) -> tuple[np.ndarray, np.ndarray]:
    """Outline the half ellipse that joins two spins of the chain."""
    angles = np.linspace(0, np.pi, 25)
    return ends.mean() - np.ptp(ends) / 2 * np.cos(angles), _CHAIN_HEIGHT + height * np.sin(angles)


def _comb(places: np.ndarray, depth: float) -> tuple[np.ndarray, np.ndarray]:
    """Outline a line under the chain, with a tooth at each of a plaquette's spins."""
    return np.repeat(places, 3), np.tile([depth, depth + 0.06, depth], len(places))
