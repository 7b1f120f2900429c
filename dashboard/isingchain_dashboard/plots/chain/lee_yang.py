"""The Lee–Yang zeros of rings of a few sizes, and the gap that they leave at the real axis."""

import math
from collections.abc import Mapping

import holoviews as hv
import numpy as np

from isingchain.experiments.closing_zeros import gap

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer
from ..engine.marks import XY, dot
from ..style import palette
from ..style.axes import rounded_up
from .complex_plane import NEAR, complex_plane

ZerosBySize = Mapping[int, np.ndarray]  # the largest ring first

FAR = 2.5  # the plane reaches no further, or the unit circle would be a speck
_REACHES = (NEAR, 1.6)  # that are tried first

_SITES = (hv.Dimension("sites", label="sites N"),)
_ZEROS = layer(
    hv.Scatter,
    "zeros",
    "zeros",
    color=palette.BLUE,
    fill_color=palette.PAPER,
    size=9,
    line_width=2.4,
    hover=XY,
)
_NEAREST = layer(
    hv.Path, "nearest", "angle θ to the nearest", color=palette.VERMILION, line_width=1.8
)
_FIELD = dot("the field now")

_INVERSE_SIZE = hv.Dimension("inverse_size", label="1/N")
_GAP = hv.Dimension("gap", label="angle θ, in radians")
_GAP_LINE = layer(hv.Curve, "gap line", color=palette.VERMILION, line_width=1.8)
_GAPS = layer(
    hv.Scatter,
    "gaps",
    "nearest zero, with its N",
    _SITES,
    color=palette.VERMILION,
    size=13,
    line_color=palette.PAPER,
    hover=("sites", "y"),
)
_SIZES = layer(hv.Labels, "sizes")


def zeros_in_plane(zeros: np.ndarray, h: float) -> Drawing:
    """Draw the zeros in z = exp(−2h), and the place of the real field `h` if it is in reach."""
    reach = next((each for each in _REACHES if np.abs(zeros).max() < each), FAR)
    shown = zeros[np.abs(zeros) <= FAR]
    edge = reach * np.exp(1j * gap(zeros))
    layers: Layers = {
        _NEAREST: [([edge.real, 0, edge.real], [edge.imag, 0, -edge.imag])],
        _ZEROS: (shown.real, shown.imag),
    }
    if -2 * h <= math.log(reach):
        layers[_FIELD] = ([math.exp(-2 * h)], [0])
    return complex_plane("Lee–Yang zeros", "z", layers, [_ZEROS, _NEAREST, _FIELD], reach)


def gap_against_size(by_size: ZerosBySize) -> Drawing:
    """Draw the angle of the nearest zero against 1/N, so that the infinite chain is at the left."""
    sizes = np.array(list(by_size))
    gaps = np.array([gap(zeros) for zeros in by_size.values()])
    top = rounded_up(1.15 * gaps.max())
    beside = gaps + np.where(gaps > 0.1 * top, -0.06, 0.06) * top  # below, where there is room
    layers: Layers = {
        _GAP_LINE: (1 / sizes, gaps),
        _GAPS: (1 / sizes, gaps, sizes),
        _SIZES: (1 / sizes, beside, [str(size) for size in sizes]),
    }
    spans = {"xlim": (0, 1.15 / sizes.min()), "ylim": (0, top)}
    return Drawing("Do they close in?", _INVERSE_SIZE, _GAP, layers, xticks=4, **spans)
