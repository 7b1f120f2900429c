"""A chain as it is zoomed out: the flow of h and j, the path on s(m, g), and all couplings."""

from collections.abc import Sequence
from functools import cache

import holoviews as hv
import numpy as np

from isingchain import Chain
from isingchain.exact import subsets
from isingchain.experiments import renormalisation
from isingchain.experiments.renormalisation import CoarseGraining, Rule

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer, text_dimension
from ..engine.marks import XY, ZERO, dot
from ..style import palette
from ..style.axes import UNIT_TICKS
from ..style.text import number, plain
from . import coupling_bars, entropy_map

Flow = Sequence[CoarseGraining]

_H, _J = hv.Dimension("h", label="tanh(h/T)"), hv.Dimension("j", label="tanh(j/T)")
_COUPLING = hv.Dimension("height", label="coupling / T")
_LINEAR = 1e-3  # the scale of couplings is linear below this, and logarithmic above
_BAR = (coupling_bars.NAME, "step", hv.Dimension("value", label="coupling / T"))


def plane(flow: Flow, block: int, rule: Rule) -> Drawing:
    h, j = np.tanh([[scale.couplings[(1,)], scale.couplings[1, 2]] for scale in flow]).T
    layers = _background(block, rule) | _journey(h, j)
    spans = {"xlim": (-1.1, 1.1), "ylim": (-1.15, 1.2), "xticks": UNIT_TICKS, "yticks": UNIT_TICKS}
    key = [part for part in reversed(layers) if part.label]
    return Drawing("Flow of h and j", _H, _J, layers, key, show_grid=False, **spans)


def path(flow: Flow) -> Drawing:
    m, g = np.array([[scale.m, scale.g] for scale in flow]).T
    return entropy_map.entropy_map(_journey(m, g)).but(title="Path on s(m, g)")


def couplings(flow: Flow, effective: bool = False) -> Drawing:
    """Bars for each pattern, by step from left to right. A mean field makes h `effective`."""
    keys = list(flow[0].couplings)
    labels = coupling_bars.labelled(keys, effective)
    values = np.array([scale.couplings.array[list(map(subsets.mask, keys))] for scale in flow])
    width, layers = 0.84 / len(flow), {}
    for label, colour, chosen in (
        (f"steps 0 to {len(flow) - 1}, left to right", palette.TRUE, values[0] != 0),
        ("not in the chain", palette.RECONSTRUCTED, values[0] == 0),
    ):
        step, place = np.nonzero(chosen & (values != 0))
        left, value = place - 0.42 + step * width, values[step, place]
        look = {"line_color": palette.PAPER, "hover": ("name", "step", "value")}
        bars = layer(hv.Rectangles, "bars", label, _BAR, color=colour, **look)
        names = [plain(labels[k]).replace("\n", " ") for k in place]
        layers[bars] = (left, 0 * left, left + width, _height(value), names, step, value)
    top = max(0, int(np.ceil(np.log10(max(np.abs(values).max(), _LINEAR) / 3))))
    powers = range(top, -3, -2 * (1 + top // 4))  # down to where new couplings are
    marks = [0.0, *(sign * 10.0**power for power in powers for sign in (-1, 1))]
    ticks = [(float(_height(x)), f"{x:g}".replace("-", "−")) for x in sorted(marks)]
    reach = float(_height(4 * 10.0**top))
    axes = coupling_bars.pattern_axis(labels) | {"ylim": (-reach, reach), "yticks": ticks}
    return Drawing(
        "Couplings, step by step", coupling_bars.PATTERN, _COUPLING, layers | ZERO, **axes
    )


def _height(coupling: np.ndarray | float) -> np.ndarray:
    return np.arcsinh(np.divide(coupling, _LINEAR))


def _journey(x: np.ndarray, y: np.ndarray) -> Layers:
    """The chain, and where each step takes it. Steps that crowd together go unnumbered."""
    numbered = [0]
    for step in range(1, len(x)):
        if np.hypot(x[step] - x[numbered], y[step] - y[numbered]).min() > 0.24:
            numbered.append(step)
    later, steps = numbered[1:], np.arange(1, len(x))
    look = {"color": palette.RECONSTRUCTED, "line_color": palette.PAPER, "hover": ("step", *XY)}
    return {
        layer(hv.Curve, "journey", color=palette.RECONSTRUCTED, line_width=2): (x, y),
        layer(hv.Scatter, "steps", "steps", ("step",), size=11, **look): (x[1:], y[1:], steps),
        dot("chain"): (x[:1], y[:1]),
        layer(hv.Labels, "numbers", color=palette.RECONSTRUCTED, text_font_style="bold"): (
            x[later] + np.where(x[later] > 0.9, -0.06, 0.06),
            y[later] + 0.07,
            [number(step, 0) for step in later],
        ),
    }


@cache
def _background(block: int, rule: Rule) -> Layers:
    """Which way nearest-neighbour chains move, and where they stay."""
    arrows = []
    for start in np.linspace(-0.8, 0.8, 7)[:, None] + 1j * np.array([-0.8, -0.4, 0.4, 0.8]):
        for place in start:
            chain = Chain({(1,): np.arctanh(place.real), (1, 2): np.arctanh(place.imag)})
            after = renormalisation.coarse_grain(chain, block, 2, rule).couplings
            way = np.tanh(after[(1,)]) + 1j * np.tanh(after[1, 2]) - place
            way *= 0.08 / max(abs(way), 1e-9)
            arrow = place + way * np.array([-1, 1, 0.4 + 0.25j, 1, 0.4 - 0.25j])
            arrows.append((arrow.real, arrow.imag))
    points, line = renormalisation.fixed_points(block, rule)
    meaning = (text_dimension("meaning", "fixed point"),)
    look = {"marker": "square", "size": 10, "hover": ("meaning",)}
    layers: Layers = {layer(hv.Path, "arrows", color=palette.MUTED, line_alpha=0.6): arrows}
    if line:
        layers[layer(hv.Curve, "fixed line", "fixed line", line_width=2.5)] = ([-1, 1], [0, 0])
    places = np.tanh(list(points.values())).T
    layers[layer(hv.Scatter, "fixed", "fixed point", meaning, **look)] = (*places, list(points))
    return layers
