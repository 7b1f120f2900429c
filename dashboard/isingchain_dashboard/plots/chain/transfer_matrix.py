"""The transfer matrix, its eigenvalues, and the correlations that follow from them."""

import math
from itertools import product

import holoviews as hv
import numpy as np

from isingchain import IsingError
from isingchain.forward.spectrum import Spectrum

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer, text_dimension
from ..engine.marks import XY
from ..style import palette
from ..style.axes import DISTANCE, log_ticks, rounded_up
from ..style.text import exponential
from .complex_plane import circle, complex_plane

FAINTEST = 1e-6  # the least correlation on the axis, as a share of that at distance 0

_ROW = hv.Dimension("row", label="spins here")
_COLUMN = hv.Dimension("column", label="spins one site further on")
_ENTRY = (text_dimension("row", "from"), text_dimension("column", "to"), text_dimension("weight"))
_SHADES = [
    layer(
        hv.Rectangles,
        "entries",
        vdims=_ENTRY,
        color=shade,
        line_color=palette.PAPER,
        hover=("row", "column", "weight"),
    )
    for shade in palette.RAMP[1:]
]
_NUMBERS = layer(hv.Labels, "numbers")
_ZEROS = layer(hv.Labels, "zeros", color=palette.MUTED)
_SHADE_STEP = 0.5  # in the logarithm of an entry
_LETTERS_IN_A_ROW = 40  # that fit across the matrix
_HEADINGS_IN_A_ROW = 4

_MODULUS = (hv.Dimension("modulus", label="|λ/λ₁|"),)
_LARGEST, _SECOND, _OTHERS = (
    layer(
        hv.Scatter,
        "eigenvalues",
        label,
        _MODULUS,
        color=colour,
        marker=marker,
        size=size,
        line_color=palette.PAPER,
        hover=(*XY, "modulus"),
    )
    for label, colour, marker, size in (
        ("λ₁", palette.BLUE, "square", 19),
        ("λ₂", palette.VERMILION, "circle", 15),
        ("others", palette.MUTED, "diamond", 13),
    )
)
_SECOND_CIRCLE = layer(
    hv.Curve, "second circle", "|λ₂|", color=palette.VERMILION, line_dash="dashed", line_width=1.4
)

_SIZE = hv.Dimension("size", label="|G(r)| / G(0)")
_SIGNED = (hv.Dimension("correlation", label="G(r) / G(0)"),)
_POSITIVE, _NEGATIVE = (
    layer(
        hv.Scatter,
        "correlation",
        label,
        _SIGNED,
        color=palette.STATE,
        fill_color=fill,
        size=8,
        line_width=1.6,
        hover=("x", "correlation"),
    )
    for label, fill in (("G > 0", palette.STATE), ("G < 0", palette.PAPER))
)
_ENVELOPE = layer(
    hv.Curve, "envelope", "exp(−r/ξ)", color=palette.VERMILION, line_dash="dashed", line_width=2
)
_LEAST_VARIANCE = 1e-280  # below it the correlations underflow
_DECAY_SPAN = (FAINTEST, 2.5)

_WAVENUMBER, _STRUCTURE = hv.Dimension("q", label="wavenumber q/π"), hv.Dimension("S", label="S(q)")
_STRUCTURE_CURVE = layer(hv.Curve, "structure", color=palette.STATE, line_width=2.6, hover=XY)
_SECOND_ANGLE = layer(
    hv.VLines, "angle", "angle of λ₂", color=palette.VERMILION, line_dash="dashed", line_width=2
)


def patterns(rows: int) -> list[str]:
    """Name the rows of a transfer matrix by their spins, in order."""
    return ["".join(spins) for spins in product("↑↓", repeat=rows.bit_length() - 1)]


def matrix(log_entries: np.ndarray) -> Drawing:
    """Draw a matrix given by its logarithms, darker where larger, with its numbers if they fit."""
    size = len(log_entries)
    names = patterns(size)
    rows, columns = np.nonzero(np.isfinite(log_entries))
    values = log_entries[rows, columns]
    heights = size - 1 - rows  # the first row is at the top
    steps_down = np.rint((values.max() - values) / _SHADE_STEP)
    shades = np.maximum(len(_SHADES) - 1 - steps_down, 0)
    written = np.array([exponential(value) for value in values])

    layers: Layers = {}
    for shade, cells in enumerate(_SHADES):
        chosen = shades == shade
        x, y = columns[chosen], heights[chosen]
        ends = ([names[row] for row in rows[chosen]], [names[column] for column in x])
        layers[cells] = (x - 0.5, y - 0.5, x + 0.5, y + 0.5, *ends, written[chosen].tolist())
    if size <= 8 and size * max(map(len, written)) <= _LETTERS_IN_A_ROW:
        layers[_NUMBERS] = (columns, heights, written.tolist())
        rows, columns = np.nonzero(np.isinf(log_entries))
        layers[_ZEROS] = (columns, size - 1 - rows, ["0"] * len(rows))

    span = (-0.5, size - 0.5)
    # Of a large matrix only some patterns are named, and the tooltip has the rest.
    row_step, column_step = (1, 1) if size <= 8 else (size // 8, size // 4)
    headings = {column: names[column] for column in range(0, size, column_step)}
    if len(headings) > _HEADINGS_IN_A_ROW:  # every other one drops a line, or they run together
        headings |= {column: f"\n{names[column]}" for column in range(1, size, 2)}
    return Drawing(
        "Transfer matrix",
        _COLUMN,
        _ROW,
        layers,
        xlim=span,
        ylim=span,
        xticks=list(headings.items()),
        yticks=[(size - 1 - row, names[row]) for row in reversed(range(0, size, row_step))],
        show_grid=False,
    )


def eigenvalues(relative: np.ndarray) -> Drawing:
    """Draw λ/λ₁, given largest first, in the complex plane. λ₂'s conjugate is marked like it."""
    second, rest = relative[1], relative[2:]
    is_conjugate = (rest == second.conjugate()) & (second.imag != 0)
    groups = {
        _OTHERS: rest[~is_conjugate],
        _LARGEST: relative[:1],
        _SECOND: np.append(second, rest[is_conjugate]),
    }
    layers: Layers = {_SECOND_CIRCLE: circle(abs(second))}
    layers |= {marks: (z.real, z.imag, np.abs(z)) for marks, z in groups.items()}
    key = [_LARGEST, _SECOND, _OTHERS, _SECOND_CIRCLE]
    return complex_plane("Eigenvalues", "λ/λ₁", layers, key)


def decay(connected: np.ndarray, spectrum: Spectrum) -> Drawing:
    """Draw the connected correlation at distances 0, 1, … on a log axis, beside exp(−r/ξ)."""
    if connected[0] < _LEAST_VARIANCE:
        raise IsingError("The spins fluctuate too seldom for their correlation to be resolved.")
    distances, relative = np.arange(len(connected)), connected / connected[0]
    layers: Layers = {}
    if correlation_length := spectrum.correlation_length:
        end = min(len(connected) - 1, -math.log(FAINTEST) * correlation_length)
        layers[_ENVELOPE] = ([0, end], [1, math.exp(-end / correlation_length)])
    for marks, chosen in ((_POSITIVE, relative >= FAINTEST), (_NEGATIVE, relative <= -FAINTEST)):
        layers[marks] = (distances[chosen], np.abs(relative[chosen]), relative[chosen])
    return Drawing(
        "Decay of correlations",
        DISTANCE,
        _SIZE,
        layers,
        key=[_POSITIVE, _NEGATIVE, _ENVELOPE],
        xlim=(-0.6, len(connected) - 0.4),
        ylim=_DECAY_SPAN,
        logy=True,
        yticks=log_ticks(_DECAY_SPAN),
    )


def structure_factor(q: np.ndarray, values: np.ndarray, second_angle: float | None) -> Drawing:
    """Draw S(q) from 0 to π, and a line at the angle of λ₂ if it has one."""
    angles = [] if second_angle is None else [second_angle / np.pi]
    top = rounded_up(max(1.02 * values.max(), 1e-3))
    layers: Layers = {
        _SECOND_ANGLE: (angles,),
        _STRUCTURE_CURVE: (q / np.pi, values),
    }
    spans = {"xlim": (-0.02, 1.02), "ylim": (-0.03 * top, 1.03 * top)}
    return Drawing("Structure factor", _WAVENUMBER, _STRUCTURE, layers, yticks=4, **spans)
