"""Couplings by spin pattern, true ones as bars and inferred ones as points; pair correlations."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from isingchain.exact import subsets

from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer, text_dimension
from ..engine.marks import XY, ZERO, error_bars
from ..style import palette
from ..style.axes import DISTANCE, rounded_up
from ..style.text import coupling_name, plain

PATTERN = hv.Dimension("pattern")
NAME = text_dimension("name", "pattern")
_COUPLING = hv.Dimension("coupling", label="coupling / T")
_CONNECTED = hv.Dimension("correlation", label="⟨s s′⟩ − m²")

_LOST = layer(
    hv.Labels, "lost", color=palette.RECONSTRUCTED, text_font_style="bold", text_baseline="bottom"
)
_BARE_FIELD = "applied field h (a spin feels h_{eff} = h + 2 j_{MF} m)"


def pattern_axis(labels: Sequence[str]) -> dict[str, Any]:
    """Give the options of an x axis that has these labels at 0, 1, 2, …"""
    return {"xticks": list(enumerate(labels)), "xlim": (-0.6, len(labels) - 0.4), "xlabel": ""}


def labelled(keys: Sequence[subsets.Subset], effective: bool = False) -> list[str]:
    """Label each subset with its pattern over its name.

    The first is the field, which is h_eff if a mean field makes it `effective`.
    """
    labels = [f"{subsets.dots(key)}\n{coupling_name(key)}" for key in keys]
    return ["●\nh_{eff}", *labels[1:]] if effective else labels


def bars(label: str, values: Any, names: Sequence[str], half_width: float = 0.28) -> Layers:
    """Draw true values as bars at 0, 1, 2, …, with `names` for their tooltips."""
    look = {"color": palette.TRUE, "fill_alpha": 0.3, "hover": ("name", "value")}
    x, values = np.arange(len(values)), np.asarray(values, dtype=float)
    columns = (x - half_width, np.zeros(len(x)), x + half_width, values, names[: len(x)], values)
    return {layer(hv.Rectangles, "true", label, (NAME, "value"), **look): columns}


def couplings(
    labels: Sequence[str],
    values: Any,
    errors: Any,
    true: Sequence[float] | None = None,
    source: str = "inferred",
    bare_field: float | None = None,
) -> Drawing:
    """Draw inferred couplings as points with error bars, before bars for the `true` ones.

    `values` may stop short of `labels`, and ±inf and nan are marked in words. `errors` are the
    half-lengths of the error bars, and `source` is the points' entry in the key. `bare_field` is
    h itself, where a mean field adds to it.
    """
    names = [plain(label).replace("\n", " ") for label in labels]
    y, error = np.asarray(values, dtype=float), np.asarray(errors, dtype=float)
    finite = np.isfinite(y) & np.isfinite(error)
    x, lost = np.flatnonzero(finite), np.flatnonzero(~finite)
    signs = [{np.inf: "+∞", -np.inf: "−∞"}.get(value, "?") for value in y[lost]]
    y, error = y[finite], error[finite]
    largest = np.abs([*(true or []), *y, 0.1]).max()
    with_errors = (np.abs(y) + error).max(initial=0)
    # Long error bars may double the axis, but no more.
    reach = rounded_up(1.1 * min(max(largest, with_errors), 2 * largest))
    noisy = error > 1e-5 * reach  # a bound on rounding is no error bar

    look = {"color": palette.RECONSTRUCTED, "size": 10, "hover": ("name", "y", "error")}
    points = layer(hv.Scatter, "inferred", source, (NAME, "error"), **look)
    layers = ZERO | (bars("true", true, names) if true else {})
    layers[points] = (x, y, [names[k] for k in x], error)
    if noisy.any():
        layers |= error_bars(x[noisy], (y - error)[noisy], (y + error)[noisy], palette.INK)
    layers[_LOST] = (lost, [0] * len(lost), signs)
    if bare_field is not None:
        line = layer(hv.Segments, "bare field", _BARE_FIELD, line_width=2.5)
        layers[line] = ([-0.36], [bare_field], [0.36], [bare_field])
    axes: dict[str, Any] = pattern_axis(labels) | {"ylim": (-reach, reach), "yticks": 3}
    return Drawing("Couplings", PATTERN, _COUPLING, layers, **axes)


def pair_correlation(values: np.ndarray) -> Drawing:
    """Draw the connected correlation, given at the distances 0, 1, 2, …"""
    curve = np.arange(len(values)), values
    layers = ZERO | {
        layer(hv.Curve, "pair line", color=palette.STATE, line_width=1.5): curve,
        layer(hv.Scatter, "pair correlation", color=palette.STATE, size=8, hover=XY): curve,
    }
    top = 1.1 * rounded_up(max(values[0], 1e-3))
    spans = {"xlim": (-0.6, len(values) - 0.4), "ylim": (-top, top)}
    return Drawing("Pair correlation", DISTANCE, _CONNECTED, layers, yticks=5, **spans)
