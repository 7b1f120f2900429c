"""The transition probabilities as a state diagram."""

from typing import Any

import numpy as np
from bokeh.models import DataRange1d

from isingchain import IsingError
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.analysis.sample import pattern_name

from ... import assets
from ...reports import tables
from ...ui import palette
from ...ui.plot import Plot
from ...ui.session import Session
from .texts import cut, signs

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


class StateDiagram(Plot):
    def __init__(self, session: Session, **card: Any) -> None:
        super().__init__(
            session,
            "State diagram",
            "",
            "",
            x_range=DataRange1d(range_padding=0.04),
            y_range=DataRange1d(range_padding=0.04),
            figure_options={"match_aspect": True},
            help=assets.text("help/data-transitions.md"),
            **card,
        )
        self.figure.axis.visible = self.figure.grid.visible = False
        colour = {"field": "colour"}
        hover = [("from", "@start"), ("to", "@end"), ("probability", "@p{0.000}")]
        self._arrows = self.add(
            "multi_line", "arrows", hover, line_color=colour, line_width={"field": "width"}
        )
        self._heads = self.add("patches", fill_color=colour, line_color=None)
        self._states = self.add("patches", fill_color=palette.RAMP[1], line_color=palette.INK)
        centred: dict[str, Any] = {
            "text": {"field": "text"},
            "text_align": "center",
            "text_baseline": "middle",
        }
        self._margins = self.add("scatter", alpha=0)  # the axes do not make room for text
        self._names = self.add("text", text_color=palette.INK, text_font_style="bold", **centred)
        self._odds = self.add(
            "text", text_color=colour, background_fill_color=palette.PAPER, padding=1, **centred
        )

    def show(self, analysis: Analysis) -> None:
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
                f"{count:,} states are too many to draw. The table below has their transition "
                "probabilities; a shorter window has fewer states."
            )
        planar = size == 2 and length == 3
        ring = _ring(starts, ends)
        names = {state: signs(pattern_name(state, length, symbols)) for state in ring}
        places = {state: _PLANAR[names[state]] for state in ring} if planar else _around(ring)
        radius = 0.3 if len(ring) <= 6 else 0.33 if planar else 0.19

        odds = probabilities[starts, nexts]
        crowded = len(odds) > MOST_LABELS and not planar
        colours = [
            palette.SERIES[k] if size <= len(palette.SERIES) else palette.MUTED for k in nexts
        ]
        arrows = list(zip(starts.tolist(), ends.tolist(), strict=True))
        # An arrow is bowed where the way back would otherwise lie on top of it.
        paths = [_path(places[a], places[b], radius, (b, a) in arrows) for a, b in arrows]
        heads = [
            _head(path, 0.09 if crowded else 0.14 + 0.08 * p)
            for path, p in zip(paths, odds, strict=True)
        ]
        self.fill(
            self._arrows,
            **_lines([path[np.abs(path - path[-1]) > 0.08] for path in paths]),
            colour=colours,
            width=(0.4 + 3.5 * odds if crowded else 1 + 5 * odds).tolist(),
            start=[names[state] for state in starts.tolist()],
            end=[names[state] for state in ends.tolist()],
            p=odds.tolist(),
        )
        self.fill(self._heads, **_lines(heads), colour=colours)
        outline = radius * np.exp(2j * np.pi * _ALONG)
        self.fill(self._states, **_lines([place + outline for place in places.values()]))
        centres = np.array(list(places.values()))
        self.fill(
            self._names, x=centres.real, y=centres.imag, text=[cut(n, 9) for n in names.values()]
        )
        reach = np.abs(np.concatenate([*paths, centres]).real).max() + (0.25 if crowded else 0.6)
        self.fill(self._margins, x=[-reach, reach], y=[0, 0])
        if crowded:
            self.fill(self._odds)
        else:
            middles = np.array([path[int(0.45 * len(path))] for path in paths])
            for arrow in np.flatnonzero(starts == ends):  # a loop is too small to carry its label
                middle = paths[arrow][len(paths[arrow]) // 2]
                middles[arrow] = middle + (
                    0.55 if abs(middle.real) < 0.8 else 0.3 * np.sign(middle.real)
                )
            texts = [_two_digits(p) for p in odds]
            self.fill(self._odds, x=middles.real, y=middles.imag, text=texts, colour=colours)

        self.table = lambda: tables.transition_columns(analysis)
        likeliest = int(odds.argmax())
        self.param.update(
            key=[
                ("━", colour, f"then {cut(signs(symbol), 12)}")
                for symbol, colour in zip(symbols, palette.SERIES, strict=False)
                if size <= len(palette.SERIES)
            ],
            caption="Width is probability; point at an arrow for its value." * crowded,
            description=f"{len(ring)} states and {len(odds)} transitions. The likeliest is from "
            f"{names[starts[likeliest]]} to {names[ends[likeliest]]}, {odds[likeliest]:.2f}.",
        )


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
    behind = path[
        np.abs(np.abs(path - path[-1]) - length)[len(path) // 2 :].argmin() + len(path) // 2
    ]
    back = length * (behind - path[-1]) / (abs(behind - path[-1]) or 1)
    return path[-1] + back * np.array([0, 1 + 0.42j, 1 - 0.42j])


def _lines(paths: list[np.ndarray]) -> dict[str, list[list[float]]]:
    return {
        "xs": [path.real.round(3).tolist() for path in paths],
        "ys": [path.imag.round(3).tolist() for path in paths],
    }
