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
    """A transition between two named states, with its probability and the points of its path."""

    start: str
    end: str
    p: float
    colour: str
    path: np.ndarray


class StateDiagram:
    """The `places` of the states by name, and the `arrows` between them.

    A `crowded` diagram has too many arrows for their probabilities to be written.
    """

    def __init__(self, analysis: Analysis) -> None:
        symbols, length = analysis.symbols, max(analysis.steps - 1, 1)
        size = len(symbols)
        probabilities = analysis.transition_table[0]  # [state, next symbol]
        if analysis.steps == 1:  # with no memory, every symbol that occurs is followed alike
            probabilities = np.where(probabilities.T > 0, np.tile(probabilities, (size, 1)), 0)
        starts, nexts = np.nonzero(probabilities > 0)
        ends = starts // size + nexts * size ** (length - 1)  # the oldest symbol is forgotten
        _check_count(len({*starts, *ends}), longest_name=length * max(map(len, symbols)))

        planar = size == 2 and length == 3
        states = _in_ring_order(starts, ends)
        names = {state: writable(signs(pattern_name(state, length, symbols))) for state in states}
        places = {state: _PLANAR[names[state]] for state in states} if planar else _around(states)
        self.places = [(names[state], place) for state, place in places.items()]
        self._radius = _radius(len(states), planar)
        self.crowded = len(starts) > MOST_LABELS and not planar
        few = size <= len(palette.SERIES)
        self._colours = dict(zip(symbols, palette.SERIES, strict=False)) if few else {}

        pairs = list(zip(starts.tolist(), ends.tolist(), strict=True))
        self.arrows = []
        for (start, end), symbol in zip(pairs, nexts, strict=True):
            # An arrow is bowed where the way back would otherwise lie on top of it.
            path = _path(places[start], places[end], self._radius, bowed=(end, start) in pairs)
            p = float(probabilities[start, symbol])
            colour = self._colours.get(symbols[symbol], palette.MUTED)
            self.arrows.append(Arrow(names[start], names[end], p, colour, path))

    def drawing(self) -> Drawing:
        """Draw the states and the arrows, to scale and with no axes."""
        names = [literal(cut(name, 9)) for name, _ in self.places]
        centres = np.array([place for _, place in self.places])
        outlines = [centre + self._radius * np.exp(2j * np.pi * _ALONG) for centre in centres]
        layers = self._arrows()
        layers[layer(hv.Polygons, "states", fill_color=palette.RAMP[1])] = [*map(_xy, outlines)]
        layers[layer(hv.Labels, "names", text_font_style="bold")] = (*_xy(centres), names)
        taken = np.concatenate([*outlines, *(arrow.path for arrow in self.arrows)])
        if not self.crowded:
            written, taken = self._probabilities(taken, centres)
            layers |= written
        xlim, ylim = padded(taken.real, 0.03), padded(taken.imag, 0.01)
        layers[layer(hv.Scatter, "corners", color=None)] = (xlim, ylim)  # text takes no room
        key = [
            layer(hv.Path, "key", f"then {literal(cut(signs(symbol), 12))}", color=c, line_width=2)
            for symbol, c in self._colours.items()
        ]
        axes = NO_AXES | {"xlim": xlim, "ylim": ylim, "data_aspect": 1}
        return Drawing("State diagram", ACROSS, UP, layers, key, **axes)

    def _arrows(self) -> Layers:
        shafts: dict[hv.Element, list[Any]] = {}
        heads: dict[hv.Element, list[Any]] = {}
        for start, end, p, colour, path in self.arrows:
            look = {"color": colour, "line_width": "width", "hover": ("start", "end", "p")}
            width, head = (0.4 + 3.5 * p, 0.09) if self.crowded else (1 + 5 * p, 0.14 + 0.08 * p)
            shaft = (*_xy(path[np.abs(path - path[-1]) > 0.08]), start, end, p, width)
            shafts.setdefault(layer(hv.Path, "arrows", "", _ARROW, **look), []).append(shaft)
            tip = layer(hv.Polygons, "heads", color=colour, line_color=None)
            heads.setdefault(tip, []).append(_xy(_head(path, head)))
        return {**shafts, **heads}

    def _probabilities(self, taken: np.ndarray, centres: np.ndarray) -> tuple[Layers, np.ndarray]:
        """Write each arrow's probability clear of the points `taken`, and return those grown."""
        odds: dict[hv.Element, list[Any]] = {}
        for arrow in self.arrows:
            place = _beside(arrow.path, taken, centres)
            taken = np.append(taken, place + _box(_LABEL))
            row = (place.real, place.imag, _two_digits(arrow.p))
            odds.setdefault(layer(hv.Labels, "odds", color=arrow.colour), []).append(row)
        return {part: tuple(zip(*rows, strict=True)) for part, rows in odds.items()}, taken


def _check_count(states: int, longest_name: int) -> None:
    if states > (MOST_STATES if longest_name <= 3 else MOST_LONG_NAMES):
        raise IsingError(
            f"{states:,} states are too many to draw. The table of transitions has their "
            "probabilities; a shorter window has fewer states."
        )


def _radius(states: int, planar: bool) -> float:
    if states <= 6:
        return 0.3
    return 0.33 if planar else 0.19


def _beside(path: np.ndarray, taken: np.ndarray, centres: np.ndarray) -> complex:
    """Find the place for an arrow's label: near its middle, and clear of the points `taken`."""
    steps = (len(path) * np.linspace(0.2, 0.8, 13)).astype(int)
    normals = 1j * (path[steps + 1] - path[steps - 1])
    normals = np.array([normals, -normals]) / np.abs(normals)
    reach = np.abs(normals.real) * _LABEL.real + np.abs(normals.imag) * _LABEL.imag
    places = (path[steps] + normals * reach).ravel()

    def clearance(points: np.ndarray) -> np.ndarray:
        """Measure how far each place is from the nearest point, in half sizes of the label."""
        gaps = places[:, None] - points
        return np.maximum(abs(gaps.real) / _LABEL.real, abs(gaps.imag) / _LABEL.imag).min(axis=1)

    others = np.append(taken[~np.isin(taken, path)], centres)
    central = -0.1 * np.tile(np.abs(np.linspace(-1, 1, len(steps))), 2)
    score = np.minimum(clearance(others), 1.6) + 3 * np.minimum(clearance(taken), 0.95) + central
    return complex(places[np.argmax(score)])


def _box(corner: complex) -> np.ndarray:
    """Give points that fill a label, relative to its centre."""
    across, up = np.meshgrid(np.linspace(-0.8, 0.8, 5), [-0.7, 0.7])
    return (across * corner.real + 1j * up * corner.imag).ravel()


def _two_digits(p: float) -> str:
    """Write a probability, without rounding a rare one to never, or a common one to always."""
    if p < 0.005:
        return "<0.01"
    return ">0.99" if 0.995 <= p < 1 else f"{p:.2f}"


def _in_ring_order(starts: np.ndarray, ends: np.ndarray) -> list[int]:
    """Order the states so that many arrows lead from one to the next."""
    left = sorted({*starts.tolist(), *ends.tolist()})
    ring = [left.pop(0)]
    while left:
        reached = [state for state in left if state in ends[starts == ring[-1]]]
        ring.append(reached[-1] if reached else left[0])
        left.remove(ring[-1])
    return ring


def _around(ring: list[int]) -> dict[int, complex]:
    """Place states clockwise on an ellipse: a few at equal angles, many at equal distances."""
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
    """Give the points of an arrow, from the edge of one state to that of another or of the same."""
    if start == end:
        # Sideways where there is room, as the card is wide.
        outward = np.sign(start.real) if abs(start.real) > 0.8 else start / abs(start)
        points = start + radius * outward * (
            1.35 - 0.85 * np.exp(2j * np.pi * np.linspace(0, 1, 121))
        )
    else:
        t = np.linspace(0, 1, 121)
        bow = 1j * (end - start) / abs(end - start) * 0.2 if bowed else 0
        points = start + (end - start) * t + 4 * bow * t * (1 - t)
    return points[(np.abs(points - start) > radius) & (np.abs(points - end) > 1.05 * radius)]


def _head(path: np.ndarray, length: float) -> np.ndarray:
    """Give the three corners of an arrow's head."""
    later = path[len(path) // 2 :]
    behind = later[np.abs(np.abs(later - path[-1]) - length).argmin()]
    back = length * (behind - path[-1]) / (abs(behind - path[-1]) or 1)
    return path[-1] + back * np.array([0, 1 + 0.42j, 1 - 0.42j])


def _xy(points: np.ndarray) -> tuple[list[float], list[float]]:
    return points.real.round(3).tolist(), points.imag.round(3).tolist()
