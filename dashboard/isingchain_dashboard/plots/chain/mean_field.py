"""Mean field as it is taught: the graphical solution, and Landau's expansion with its terms."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np
from numpy.polynomial import polynomial

from isingchain.phases.meanfield import Branch, Landscape

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer, text_dimension
from ..engine.marks import XY, ZERO
from ..style import palette
from ..style.axes import M_SPAN, UNIT_TICKS, M
from ..style.text import significant
from .free_energy import POINTS, free_energy, stationary

POWERS = ("", "m", "m²", "m³", "m⁴", "m⁵", "m⁶")
TERMS = ("a₀", "a₁", "a₂", "a₃", "a₄", "a₅", "a₆")

_RESPONSE = hv.Dimension("response", label="chain's m(h + 2 j_{MF} m)")
_HEIGHT = hv.Dimension("height", label="(f − lowest f) / T")
_POWER = hv.Dimension("power", label="term of f/T")
_COEFFICIENT = hv.Dimension("height", label="coefficient")

_DIAGONAL: Layers = {
    layer(hv.Curve, "diagonal", color=palette.MUTED, line_width=1.6): ([-1, 1], [-1, 1])
}
_CHAIN = layer(hv.Curve, "response", "the chain's m", color=palette.BLUE, line_width=3, hover=XY)

# The expansion is drawn up to each of these powers.
_TRUNCATIONS = {
    order: layer(
        hv.Curve,
        f"order {order}",
        f"to {POWERS[order]}",
        color=colour,
        line_dash=dashes,
        line_width=2.6,
        hover=XY,
    )
    for order, colour, dashes in (
        (2, palette.MUTED, "dotted"),
        (4, palette.VERMILION, "dashed"),
        (6, palette.BLUE, "dashdot"),
    )
}
_EXACT = layer(hv.Curve, "curve", "exact", line_width=2.2)  # for the key alone
# Closer together near m = 0, where a cold chain's expansion is steep.
_EXPANDED_AT = np.sinh(np.linspace(-2, 2, 121)) / np.sinh(2)
_FAR_OFF = 1e6  # a height beyond any frame, which single precision still holds

_BAR = (text_dimension("term"), hv.Dimension("value", label="coefficient"))
_BARS = {
    sign: layer(hv.Rectangles, "bars", sign, _BAR, color=colour, hover=("term", "value"))
    for sign, colour in (("positive", palette.SKY), ("negative", palette.AMBER))
}
_VALUES = layer(hv.Labels, "values", text_font_style="bold")
_HALF_WIDTH = 0.38  # of a bar, so that it holds its value
_HALF_HEIGHT = 0.1  # the coefficient whose bar is half as high as a bar can be


def graphical_solution(m: np.ndarray, response: np.ndarray, branches: Sequence[Branch]) -> Drawing:
    """Draw the chain's `response` to the field of each `m`, which meets m at the `branches`."""
    solutions = [branch.m for branch in branches]
    curve = {_CHAIN: (m.astype(np.float32), response.astype(np.float32))}
    layers = _DIAGONAL | curve | stationary(branches, solutions, solutions)
    key = [_CHAIN, *POINTS.values()]
    axes = {"xlim": M_SPAN, "ylim": (-1.08, 1.08), "xticks": UNIT_TICKS, "yticks": UNIT_TICKS}
    return Drawing("Graphical solution", M, _RESPONSE, layers, key, **axes)


def landau_expansion(
    landscape: Landscape, branches: Sequence[Branch], terms: np.ndarray | None
) -> Drawing:
    """Draw f(m), and over it the polynomials that its `terms` a₀ to a₆ make, if they are known."""
    exact = free_energy(landscape, branches).but(title="Landau's expansion", y=_HEIGHT)
    if terms is None:
        return exact
    lowest = min(branch.free_energy for branch in branches)
    layers: Layers = {}
    for order, curve in _TRUNCATIONS.items():
        height = polynomial.polyval(_EXPANDED_AT, terms[: order + 1]) - lowest
        height = np.clip(height, -_FAR_OFF, _FAR_OFF)
        layers[curve] = (_EXPANDED_AT.astype(np.float32), height.astype(np.float32))
    _, top = exact.options["ylim"]
    return exact.but(
        layers=exact.layers | layers,
        key=[_EXACT, *_TRUNCATIONS.values()],
        key_alone=list(POINTS.values()),
        ylim=(-0.3 * top, top),  # with room for a polynomial that turns down
    )


def landau_coefficients(terms: np.ndarray) -> Drawing:
    """Draw a₁ to a₆ as bars with their values. An odd term that is zero is left out.

    The scale is linear near zero, where the sign changes, and no bar leaves the frame.
    """
    powers = [power for power in range(1, len(terms)) if power % 2 == 0 or terms[power]]
    values = terms[powers]
    places = np.arange(len(powers))
    heights = _bar_height(values)
    names = np.array([f"{TERMS[power]} {POWERS[power]}" for power in powers])

    layers = dict(ZERO)
    for sign, chosen in (("positive", values > 0), ("negative", values < 0)):
        left, right = places[chosen] - _HALF_WIDTH, places[chosen] + _HALF_WIDTH
        corners = (left, np.zeros(len(left)), right, heights[chosen])
        layers[_BARS[sign]] = (*corners, names[chosen].tolist(), values[chosen])
    # A value stays on its bar's side of the axis, since a pinned bar may lie on the other.
    beyond_the_end = heights + np.where(values < 0, -0.3, 0.3)
    in_or_beyond = np.where(np.abs(heights) >= 0.5, heights / 2, beyond_the_end)
    layers[_VALUES] = (places, in_or_beyond, [significant(value) for value in values])
    return Drawing(
        "Landau's coefficients",
        _POWER,
        _COEFFICIENT,
        layers,
        key=[],
        xlim=(-0.6, len(powers) - 0.4),
        ylim=(-1.05, 1.05),
        xticks=list(zip(places.tolist(), names.tolist(), strict=True)),
        yticks=[(float(_bar_height(at)), significant(at, 1)) for at in (-1, -0.1, 0, 0.1, 1)],
        xlabel="",
    )


def _bar_height(value: np.ndarray | float) -> np.ndarray:
    return value / (np.abs(value) + _HALF_HEIGHT)
