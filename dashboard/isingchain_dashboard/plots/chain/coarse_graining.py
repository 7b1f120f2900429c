"""A chain as it is zoomed out: the flow of h and j, the path on s(m, g), and all couplings."""

from collections.abc import Sequence
from functools import cache
from typing import Any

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
    """Draw the flow of h and j, over the arrows and fixed points of nearest-neighbour chains."""
    h, j = np.tanh([[scale.couplings[(1,)], scale.couplings[1, 2]] for scale in flow]).T
    layers = _background(block, rule) | _steps(h, j)
    spans = {"xlim": (-1.1, 1.1), "ylim": (-1.15, 1.2), "xticks": UNIT_TICKS, "yticks": UNIT_TICKS}
    key = [part for part in reversed(layers) if part.label]
    return Drawing("Flow of h and j", _H, _J, layers, key, show_grid=False, **spans)


def path(flow: Flow) -> Drawing:
    """Draw the m and g of each step on the map of s(m, g)."""
    m, g = np.array([[scale.m, scale.g] for scale in flow]).T
    return entropy_map.entropy_map(_steps(m, g)).but(title="Path on s(m, g)")


def couplings(flow: Flow, effective: bool = False) -> Drawing:
    """Draw bars for each pattern, by step from left to right. A mean field makes h `effective`."""
    keys = list(flow[0].couplings)
    labels = coupling_bars.labelled(keys, effective)
    masks = [subsets.mask(key) for key in keys]
    values = np.array([scale.couplings.array[masks] for scale in flow])  # [step, pattern]
    width, in_chain = 0.84 / len(flow), values[0] != 0
    layers: Layers = {}
    for label, colour, chosen in (
        (f"steps 0 to {len(flow) - 1}, left to right", palette.TRUE, in_chain),
        ("made by zooming out", palette.RECONSTRUCTED, ~in_chain),
    ):
        step, place = np.nonzero(chosen & (values != 0))
        left, value = place - 0.42 + step * width, values[step, place]
        look = {"line_color": palette.PAPER, "hover": ("name", "step", "value")}
        bars = layer(hv.Rectangles, "bars", label, _BAR, color=colour, **look)
        names = [plain(labels[k]).replace("\n", " ") for k in place]
        layers[bars] = (left, np.zeros(len(left)), left + width, _height(value), names, step, value)
    axes = coupling_bars.pattern_axis(labels) | _coupling_axis(np.abs(values).max())
    return Drawing(
        "Couplings, step by step", coupling_bars.PATTERN, _COUPLING, layers | ZERO, **axes
    )


def _coupling_axis(largest: float) -> dict[str, Any]:
    """Give the options of a y axis for couplings up to this size, with ticks at powers of ten."""
    top_power = max(0, int(np.ceil(np.log10(max(largest, _LINEAR) / 3))))
    powers = range(top_power, -3, -2 * (1 + top_power // 4))  # down to where new couplings are
    marks = [0.0, *(sign * 10.0**power for power in powers for sign in (-1, 1))]
    ticks = [(float(_height(x)), f"{x:g}".replace("-", "−")) for x in sorted(marks)]
    reach = float(_height(4 * 10.0**top_power))
    return {"ylim": (-reach, reach), "yticks": ticks}


def _height(coupling: np.ndarray | float) -> np.ndarray:
    return np.arcsinh(np.divide(coupling, _LINEAR))


def _steps(x: np.ndarray, y: np.ndarray) -> Layers:
    """Draw the chain, and where each step takes it. Steps that crowd together go unnumbered."""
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


def _arrow(x: float, y: float, block: int, rule: Rule) -> tuple[np.ndarray, np.ndarray]:
    """Outline an arrow that points where one step takes the chain at x = tanh h, y = tanh j."""
    chain = Chain({(1,): np.arctanh(x), (1, 2): np.arctanh(y)})
    after = renormalisation.coarse_grain(chain, block, 2, rule).couplings
    # As complex numbers, so that a product turns the arrow.
    place = complex(x, y)
    direction = complex(np.tanh(after[(1,)]), np.tanh(after[1, 2])) - place
    direction *= 0.08 / max(abs(direction), 1e-9)
    tail, tip, barb = -1, 1, 0.4 + 0.25j
    outline = place + direction * np.array([tail, tip, barb, tip, barb.conjugate()])
    return outline.real, outline.imag


@cache
def _background(block: int, rule: Rule) -> Layers:
    """Draw which way nearest-neighbour chains move, and where they stay."""
    grid = [(x, y) for x in np.linspace(-0.8, 0.8, 7) for y in (-0.8, -0.4, 0.4, 0.8)]
    arrows = [_arrow(x, y, block, rule) for x, y in grid]
    points, line = renormalisation.fixed_points(block, rule)
    meaning = (text_dimension("meaning", "fixed point"),)
    look = {"marker": "square", "size": 10, "hover": ("meaning",)}
    layers: Layers = {layer(hv.Path, "arrows", color=palette.MUTED, line_alpha=0.6): arrows}
    if line:
        layers[layer(hv.Curve, "fixed line", "fixed line", line_width=2.5)] = ([-1, 1], [0, 0])
    places = np.tanh(list(points.values())).T
    layers[layer(hv.Scatter, "fixed", "fixed point", meaning, **look)] = (*places, list(points))
    return layers
