"""The transition probabilities as a state diagram."""

from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from isingchain import IsingError
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.analysis.sample import pattern_name

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer, text_dimension
from ..style import palette
from ..style.axes import ACROSS, NO_AXES, UP, padded
from ..style.text import cut, literal, signs, writable

MOST_STATES = 16
MOST_LONG_NAMES = 9
MOST_LABELS = 9
# Places are complex numbers, in units of the half-height of the ring of states.
_WIDE = 1.75
# The eight states of three spins can be drawn with no arrows crossing.
_PLANAR = {
    "+++": -2.35, "++−": -1.6 + 1.2j, "−++": -1.6 - 1.2j, "+−+": -0.68,
    "−+−": 0.68, "+−−": 1.6 + 1.2j, "−−+": 1.6 - 1.2j, "−−−": 2.35,
}  # fmt: skip
_ALONG = np.linspace(0, 1, 41)
_LABEL = 0.3 + 0.17j  # half the width and height that a probability takes, with a margin
_ARROW = (
    text_dimension("start", "from"),
    text_dimension("end", "to"),
    hv.Dimension("p", label="probability"),
    hv.Dimension("width"),
)


class Arrow(NamedTuple):
    start: str
    end: str
    p: float
    colour: str
    path: np.ndarray


class Automaton:
    """The `places` of the states by name, and the `arrows` between them."""

    def __init__(self, analysis: Analysis) -> None:
        symbols, length = analysis.symbols, max(analysis.steps - 1, 1)
        size = len(symbols)
        probabilities = analysis.transition_table[0]
        if analysis.steps == 1:  # with no memory, every symbol is followed alike
            probabilities = np.tile(probabilities, (size, 1)) * (probabilities.T > 0)
        starts, nexts = np.nonzero(probabilities > 0)
        ends = starts // size + nexts * size ** (length - 1)
        count = len({*starts, *ends})
        short_names = length * max(map(len, symbols)) <= 3
        if count > (MOST_STATES if short_names else MOST_LONG_NAMES):
            raise IsingError(
                f"{count:,} states are too many to draw. The table of transitions has their "
                "probabilities; a shorter window has fewer states."
            )
        planar = size == 2 and length == 3
        ring = _ring(starts, ends)
        names = {state: writable(signs(pattern_name(state, length, symbols))) for state in ring}
        places = {state: _PLANAR[names[state]] for state in ring} if planar else _around(ring)
        self.places = [(names[state], place) for state, place in places.items()]
        self._radius = 0.3 if len(ring) <= 6 else 0.33 if planar else 0.19
        self.crowded = len(starts) > MOST_LABELS and not planar
        few = size <= len(palette.SERIES)
        self._colours = dict(zip(symbols, palette.SERIES, strict=False)) if few else {}
        pairs = list(zip(starts.tolist(), ends.tolist(), strict=True))
        self.arrows = [
            Arrow(
                names[a],
                names[b],
                float(probabilities[a, symbol]),
                self._colours.get(symbols[symbol], palette.MUTED),
                # An arrow is bowed where the way back would otherwise lie on top of it.
                _path(places[a], places[b], self._radius, (b, a) in pairs),
            )
            for (a, b), symbol in zip(pairs, nexts, strict=True)
        ]

    def drawing(self) -> Drawing:
        shafts: dict[hv.Element, list[Any]] = {}
        heads: dict[hv.Element, list[Any]] = {}
        for start, end, p, colour, path in self.arrows:
            look = {"color": colour, "line_width": "width", "hover": ("start", "end", "p")}
            width, head = (0.4 + 3.5 * p, 0.09) if self.crowded else (1 + 5 * p, 0.14 + 0.08 * p)
            shaft = (*_xy(path[np.abs(path - path[-1]) > 0.08]), start, end, p, width)
            shafts.setdefault(layer(hv.Path, "arrows", "", _ARROW, **look), []).append(shaft)
            tip = layer(hv.Polygons, "heads", color=colour, line_color=None)
            heads.setdefault(tip, []).append(_xy(_head(path, head)))
        names, centres = zip(*self.places, strict=True)
        outlines = [centre + self._radius * np.exp(2j * np.pi * _ALONG) for centre in centres]
        layers: Layers = {**shafts, **heads}
        layers[layer(hv.Polygons, "states", fill_color=palette.RAMP[1])] = [*map(_xy, outlines)]
        written = (*_xy(np.array(centres)), [cut(name, 9) for name in names])
        layers[layer(hv.Labels, "names", text_font_style="bold")] = written

        taken = np.concatenate([*outlines, *(arrow.path for arrow in self.arrows)])
        odds: dict[hv.Element, list[Any]] = {}
        for arrow in () if self.crowded else self.arrows:
            place = _beside(arrow.path, taken, np.array(centres))
            taken = np.append(taken, place + _box(_LABEL))
            row = (place.real, place.imag, _two_digits(arrow.p))
            odds.setdefault(layer(hv.Labels, "odds", color=arrow.colour), []).append(row)
        layers |= {part: tuple(zip(*rows, strict=True)) for part, rows in odds.items()}
        xlim, ylim = padded(taken.real, 0.03), padded(taken.imag, 0.01)
        layers[layer(hv.Scatter, "corners", color=None)] = (xlim, ylim)  # text takes no room
        key = [
            layer(hv.Path, "key", f"then {literal(cut(signs(symbol), 12))}", color=c, line_width=2)
            for symbol, c in self._colours.items()
        ]
        axes = NO_AXES | {"xlim": xlim, "ylim": ylim, "data_aspect": 1}
        return Drawing("State diagram", ACROSS, UP, layers, key, **axes)


def _beside(path: np.ndarray, taken: np.ndarray, centres: np.ndarray) -> complex:
    """The place for an arrow's label: near its middle, and clear of all that is `taken`."""
    steps = (len(path) * np.linspace(0.2, 0.8, 13)).astype(int)
    normals = 1j * (path[steps + 1] - path[steps - 1])
    normals = np.array([normals, -normals]) / np.abs(normals)
    reach = np.abs(normals.real) * _LABEL.real + np.abs(normals.imag) * _LABEL.imag
    places = (path[steps] + normals * reach).ravel()

    def clearance(points: np.ndarray) -> np.ndarray:
        """In half sizes of the label."""
        gaps = places[:, None] - points
        return np.maximum(abs(gaps.real) / _LABEL.real, abs(gaps.imag) / _LABEL.imag).min(axis=1)

    others = np.append(taken[~np.isin(taken, path)], centres)
    central = -0.1 * np.tile(np.abs(np.linspace(-1, 1, len(steps))), 2)
    score = np.minimum(clearance(others), 1.6) + 3 * np.minimum(clearance(taken), 0.95) + central
    return complex(places[np.argmax(score)])


def _box(corner: complex) -> np.ndarray:
    """Points that fill a label."""
    across, up = np.meshgrid(np.linspace(-0.8, 0.8, 5), [-0.7, 0.7])
    return (across * corner.real + 1j * up * corner.imag).ravel()


def _two_digits(p: float) -> str:
    """Without rounding a rare transition to never, or a common one to always."""
    return "<0.01" if p < 0.005 else ">0.99" if 0.995 <= p < 1 else f"{p:.2f}"


def _ring(starts: np.ndarray, ends: np.ndarray) -> list[int]:
    """The states in an order in which many are followed by their neighbour."""
    left = sorted({*starts.tolist(), *ends.tolist()})
    ring = [left.pop(0)]
    while left:
        reached = [state for state in left if state in ends[starts == ring[-1]]]
        ring.append(reached[-1] if reached else left[0])
        left.remove(ring[-1])
    return ring


def _around(ring: list[int]) -> dict[int, complex]:
    """Places on an ellipse, clockwise; many are spaced evenly along it."""
    first = {3: 0.5, 4: 0.75, 5: 0.5}.get(len(ring), 1)
    shares = np.arange(len(ring)) / len(ring)
    width = _WIDE if len(ring) > 2 else 0.9
    if len(ring) > 6:
        steps = np.hypot(width * np.sin(2 * np.pi * _ALONG), np.cos(2 * np.pi * _ALONG))
        arcs = np.cumsum(np.r_[0, steps[1:] + steps[:-1]])
        shares = np.interp(shares, arcs / arcs[-1], _ALONG)
    turns = np.pi * (first - 2 * shares)
    return dict(zip(ring, width * np.cos(turns) + 1j * np.sin(turns), strict=True))


def _path(start: complex, end: complex, radius: float, bowed: bool) -> np.ndarray:
    """From the edge of one state to that of another."""
    if start == end:
        # Sideways where there is room, as the card is wide.
        outward = np.sign(start.real) if abs(start.real) > 0.8 else start / abs(start)
        points = start + radius * outward * (
            1.35 - 0.85 * np.exp(2j * np.pi * np.linspace(0, 1, 121))
        )
    else:
        t = np.linspace(0, 1, 121)
        bow = 1j * (end - start) / abs(end - start) * 0.2 * bowed
        points = start + (end - start) * t + 4 * bow * t * (1 - t)
    return points[(np.abs(points - start) > radius) & (np.abs(points - end) > 1.05 * radius)]


def _head(path: np.ndarray, length: float) -> np.ndarray:
    later = path[len(path) // 2 :]
    behind = later[np.abs(np.abs(later - path[-1]) - length).argmin()]
    back = length * (behind - path[-1]) / (abs(behind - path[-1]) or 1)
    return path[-1] + back * np.array([0, 1 + 0.42j, 1 - 0.42j])


def _xy(points: np.ndarray) -> tuple[list[float], list[float]]:
    return points.real.round(3).tolist(), points.imag.round(3).tolist()
