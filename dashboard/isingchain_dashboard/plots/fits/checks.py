"""The plots of an analysis: couplings, the choice of window, and the evidence of the checks."""

from typing import Any

import holoviews as hv
import numpy as np

from isingchain import IsingError
from isingchain.exact import subsets
from isingchain.inference.analysis.models import Coupling
from isingchain.inference.analysis.result import Analysis

from ...reports import tables
from ..chain import coupling_bars
from ..engine.drawing import Drawing
from ..engine.layers import Layers, key_symbol, layer, text_dimension
from ..engine.marks import INTERVAL, XY, ZERO, error_bars
from ..style import palette
from ..style.axes import DISTANCE, padded
from ..style.text import cut, literal, number, signs, writable

MOST_COUPLINGS = 8
_MOST_WRITTEN = 4  # with more, the values beside the points collide
_BESIDE = 0.07  # of the distance between two points
_MOST_POINTS = 300
_FITTED = palette.RECONSTRUCTED
_COUPLING = hv.Dimension("coupling")
_SCORE = (
    hv.Dimension("above_best", label="BIC above the best"),
    hv.Dimension("parameters"),
    text_dimension("test", "G² against the last"),
    text_dimension("p"),
)


def verdict(analysis: Analysis, check: str) -> str:
    """Give the sentence of the check with this name, or say why it was not made."""
    sentences = [found.sentence for found in analysis.checks if found.name == check]
    return sentences[0] if sentences else "This needs the sequence itself."


def clearest(analysis: Analysis) -> list[tuple[str, Coupling]]:
    """Choose the couplings to draw, and give each with its name."""
    rows = tables.strongest(analysis.model.couplings, MOST_COUPLINGS)
    if analysis.model.spins and analysis.model.period == 1:
        return [({"1": "h", "1,2": "j"}.get(row.name, row.name), row) for row in rows]
    return [(cut(row.short, 14), row) for row in rows]


def couplings(analysis: Analysis) -> Drawing:
    """Draw the clearest couplings. A star marks those that stand out from the noise."""
    named, labels = clearest(analysis), []
    for name, row in named:
        star = " *" if row.significant else ""
        labels.append(f"{subsets.dots(row.subset)}\n{literal(name)}{star}")
    values, errors = np.reshape([(row.value, row.error) for _, row in named], (-1, 2)).T
    noisy = analysis.has_standard_errors
    errors = errors * (INTERVAL if noisy else 1)
    drawing = coupling_bars.couplings(labels, values, errors, source="with 95% interval")
    key = [*drawing.key, key_symbol("*", "stands out from the noise")] if noisy else []
    if np.isnan(values).any():
        key.append(key_symbol("?", "not determined", _FITTED))
    return with_values(drawing, values, errors).but(y=_COUPLING, key=key)


def with_values(drawing: Drawing, values: np.ndarray, errors: np.ndarray) -> Drawing:
    """Write the couplings of a drawing beside their points, if they are few."""
    if len(values) > _MOST_WRITTEN:
        return drawing
    return drawing.plus(_written(values, errors, drawing.options["ylim"][1]))


def _written(values: np.ndarray, errors: np.ndarray, reach: float) -> Layers:
    """Write each value above its error bar, or else below or beside it, as the frame has room."""
    x = np.flatnonzero(np.isfinite(values) & np.isfinite(errors))
    values, clear, room = values[x], errors[x] + 0.08 * reach, 0.72 * reach
    above = values + clear <= room
    below = ~above & (values - clear >= -room)
    # The line at zero would pass for a minus key_symbol.
    level = np.where(values < 0, -1, 1) * np.clip(np.abs(values), 0.12 * reach, room)
    places = (
        (above, x, values + clear, {"text_baseline": "bottom"}),
        (below, x, values - clear, {"text_baseline": "top"}),
        (~above & ~below, x + _BESIDE, level, {"text_align": "left"}),
    )
    texts = np.array([number(value) for value in values], object)
    return {
        layer(hv.Labels, "values", background_fill_color=palette.PAPER, **look): (
            across[side],
            up[side],
            texts[side].tolist(),
        )
        for side, across, up, look in places
    }


def windows(analysis: Analysis) -> Drawing:
    """Draw each window's BIC above the best. That spreads far from 0, so the scale is ln(1 + y)."""
    if not analysis.scores:
        raise IsingError("Correlations come with no sample size, so BIC cannot choose a window.")
    scores, texts = tables.score_columns(analysis), tables.score_texts(analysis)
    x, y = scores["window"], np.log1p(scores["above_best"])
    hover = ("x", *(dimension.name for dimension in _SCORE))
    best = layer(hv.Scatter, "best", "best", marker="star", color=palette.STATE, size=17)
    used = layer(
        hv.Scatter, "used", "in use", color=_FITTED, fill_color=None, line_width=2, size=23
    )
    columns = (x, y, scores["above_best"], scores["parameters"], texts["G²"], texts["p"])
    layers: Layers = {
        layer(hv.Curve, "line", color=palette.MUTED, line_width=1.5): (x, y),
        layer(hv.Scatter, "scores", "", _SCORE, size=7, hover=hover): columns,
        best: ([analysis.best_window], [y[x.index(analysis.best_window)]]),
        used: ([analysis.window], [y[x.index(analysis.window)]]),
    }
    top = max(y.max(), np.log1p(10))
    marks = [0] + [10**power for power in range(1, 10) if np.log1p(10**power) < 1.14 * top]
    return Drawing(
        "Which window?",
        hv.Dimension("window", label="window (sites)"),
        hv.Dimension("log_excess", label="BIC − best"),
        layers,
        xlim=(0.3 * x[0], x[-1] + 0.7 * x[0]),
        ylim=(-0.14 * top, 1.14 * top),
        xticks=x if len(x) <= 8 else x[1::2],
        yticks=[(float(np.log1p(mark)), f"{mark:,}") for mark in marks],
    )


def beyond(analysis: Analysis) -> Drawing:
    """Draw the correlation at each distance, observed and as the fitted chain predicts it."""
    found = analysis.correlations
    if found is None or np.isnan(found.observed).all():
        raise IsingError(verdict(analysis, "correlations"))
    x, y = np.arange(1, len(found.observed) + 1), found.observed
    low, high = y - INTERVAL * found.errors, y + INTERVAL * found.errors
    inside = layer(hv.VSpans, "fitted", "fitted", color=palette.RAMP[2], alpha=0.6)
    predicted = layer(hv.Curve, "predicted", "predicted", color=_FITTED, line_width=2.5)
    layers: Layers = {inside: ([0], [analysis.steps - 0.5])} if analysis.steps > 1 else {}
    layers |= ZERO | {predicted: (x, found.predicted)} | error_bars(x, low, high, palette.INK, 11)
    for label, marker, chosen in (
        ("observed", "circle", ~found.departs),
        ("missed", "triangle", found.departs),
    ):
        look = {"marker": marker, "size": 7 if marker == "circle" else 9}
        dots = layer(
            hv.Scatter, "observed", label, ("predicted",), hover=(*XY, "predicted"), **look
        )
        if chosen.any():
            layers[dots] = (x[chosen], y[chosen], found.predicted[chosen])
    return Drawing(
        "Correlation beyond the window",
        DISTANCE,
        hv.Dimension("correlation", label="C(r)"),
        layers,
        [part for part in reversed(layers) if part.label],
        xlim=(0.5, len(x) + 0.5),
        ylim=padded([*low, *high, *found.predicted, 0]),
        yticks=4,
    )


def halves(analysis: Analysis) -> Drawing:
    """Draw the transition probabilities of the data's second half against those of the first."""
    size, refusal = len(analysis.symbols), IsingError(verdict(analysis, "stationarity"))
    if analysis.halves is None:
        raise refusal
    kept = 1 if size == 2 else size  # of two symbols, the second only mirrors the first
    rows, prefixes = tables.commonest_prefixes(analysis, _MOST_POINTS // kept), analysis.prefixes
    first, second = analysis.halves  # each is [probability or its error, prefix, next symbol]
    x, x_errors = first[:, rows, :kept].reshape(2, -1)
    y, y_errors = second[:, rows, :kept].reshape(2, -1)
    if np.isnan(x + y).all():
        raise refusal
    names = [f"{signs(prefixes[r])} → {signs(s)}" for r in rows for s in analysis.symbols[:kept]]
    names = [writable(name) for name in names]
    across, up = INTERVAL * x_errors, INTERVAL * y_errors
    look: dict[str, Any] = {"color": _FITTED, "size": 7, "hover": ("name", *XY)}
    label, name = "a transition, with 95% intervals", text_dimension("name", "transition")
    bars = np.hstack([[x - across, y, x + across, y], [x, y - up, x, y + up]])
    layers: Layers = {
        layer(hv.Curve, "equal", color=palette.MUTED, line_dash="dashed"): ([-1, 2], [-1, 2]),
        layer(hv.Scatter, "transitions", label, (name,), **look): (x, y, names),
        layer(hv.Segments, "error bars", alpha=0.75): tuple(bars),  # in front, so short ones show
    }
    span = padded(np.clip([x - across, x + across, y - up, y + up], 0, 1), least=0.1)
    return Drawing(
        "Half against half",
        hv.Dimension("first", label="probability, first half"),
        hv.Dimension("second", label="second half"),
        layers,
        xlim=span,
        ylim=span,
        xticks=4,
        yticks=4,
    )


def fields_and_bonds(analysis: Analysis) -> tuple[list[Coupling], list[Coupling]]:
    """Pick out of the couplings by site the fields, and the bonds between neighbours."""

    def is_bond(subset: subsets.Subset) -> bool:
        # The bond that closes a ring runs from the last site to the first.
        return len(subset) == 2 and (subset[1] - subset[0]) % analysis.sample.sites == 1

    fields = [row for row in analysis.by_site if len(row.subset) == 1]
    return fields, [row for row in analysis.by_site if is_bond(row.subset)]


def sites(analysis: Analysis) -> Drawing:
    """Draw the field at each site, and the bond halfway to the next."""
    if not analysis.by_site:
        raise IsingError("This analysis has no couplings by site; ask for them with by_site=True.")
    bars: Layers = {}
    dots: Layers = {}
    ends, name = [0.0], text_dimension("name", "sites")
    fields, bonds = fields_and_bonds(analysis)
    for label, colour, marker, offset, found in (
        ("field", palette.BLUE, "square", 0.0, fields),
        ("neighbour bond", _FITTED, "circle", 0.5, bonds),
    ):
        rows = [row for row in found if np.isfinite(row.value)]
        x, y = [row.subset[0] + offset for row in rows], np.array([row.value for row in rows])
        reach = INTERVAL * np.array([row.error for row in rows])
        look = {"color": colour, "marker": marker, "size": 8, "hover": ("name", "y")}
        dots[layer(hv.Scatter, "sites", label, (name,), **look)] = (x, y, [r.name for r in rows])
        bars |= error_bars(x, y - reach, y + reach, colour, 15)
        ends += [*(y - reach), *(y + reach)]
    layers = ZERO | dict(sorted(bars.items(), key=lambda item: item[0].group)) | dots
    xlim = (0.5, analysis.sample.sites + (1 if analysis.boundary == "ring" else 0.5))
    x_axis = hv.Dimension("site", step=1)
    return Drawing("Site by site", x_axis, _COUPLING, layers, xlim=xlim, ylim=padded(ends))
