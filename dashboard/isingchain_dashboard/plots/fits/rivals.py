"""The approximate methods beside the exact one, against temperature and against their range."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from isingchain import Chain

from ..engine.layers import Layers
from ..style import palette
from ..style.axes import padded
from .comparison import Comparison, joined, line, points


class Look(NamedTuple):
    """How a method is drawn. A rival has the same look in every plot."""

    label: str
    colour: str
    marker: str


RIVALS = {
    "mean-field": Look("Naive mean field", palette.AMBER, "square"),
    "tap": Look("TAP", palette.INK, "diamond"),
    "independent-pair": Look("Independent pair", palette.SKY, "hex"),
    "sessak-monasson": Look("Sessak–Monasson", palette.PURPLE, "star"),
    "third-order": Look("SM, third order", palette.GREEN, "triangle"),
    "seventh-order": Look("SM, seventh order", palette.PURPLE, "inverted_triangle"),
    "pseudolikelihood": Look("Pseudolikelihood", palette.MUTED, "plus"),
}
BETA = hv.Dimension("beta", label="1/T")
REACH = hv.Dimension("reach", label="range of the correlations used", step=1)
ERROR = hv.Dimension("coupling_error", label="coupling error")
_DASHES = ("solid", "dotted", "dashed")
_COLOURS = (palette.AMBER, palette.PURPLE, palette.INK)
_LOST = "broken down"
_NO_HEAT = 1e-20  # a smaller specific heat is rounding

Curves = Mapping[str, Any]  # by a rival's name, or by any label for the exact inversion


def look_of(method: str) -> Look:
    """Give a rival's look, or that of the exact inversion under any other label."""
    return RIVALS.get(method, Look(method, palette.RECONSTRUCTED, "circle"))


def sweep_axis(coldest: float) -> dict[str, Any]:
    """Give the options of an axis of 1/T, which holds still as a sweep's results come in."""
    return {"xlim": padded([0, coldest], 0.04)}


def errors_by_method(
    x: hv.Dimension, curves: Mapping[str, tuple[Any, Any]], **options: Any
) -> Comparison:
    """Draw each method's errors, given as (x, error). Those of no rival take colours in turn."""
    colours = cycle([palette.RECONSTRUCTED, palette.BLUE, *palette.SERIES[2:]])
    sources = []
    for method, curve in curves.items():
        label, colour, marker = RIVALS.get(method) or (method, next(colours), "circle")
        sources.append(joined(label, *curve, colour, marker, "solid"))
    title = f"Error against {'temperature' if x is BETA else x.label}"
    return Comparison(title, x, ERROR, sources, no_answer=_LOST, logy=True, **options)


def response_plots(betas: Any, true: Any, found: Curves, coldest: float) -> list[Comparison]:
    """Draw the methods' 1/χ and specific heat C over the true ones, then 1/(Tχ), then C.

    `true`, and each method in `found`, has a pair (1/(Tχ), C) for each of `betas`.
    """
    true_inverse, true_heat = np.transpose(true)
    inverses, heats = {}, {}
    for method, pairs in found.items():
        inverses[method], heats[method] = np.transpose(pairs)
    has_heat = ~(true_heat < _NO_HEAT)  # free spins have none, and so no ratio
    with np.errstate(divide="ignore", invalid="ignore"):
        heat_ratios = {method: (heat / true_heat)[has_heat] for method, heat in heats.items()}
        inverse_ratios = {method: inverse / true_inverse for method, inverse in inverses.items()}
    axis = sweep_axis(coldest)
    return [
        _ratios(betas, has_heat, heat_ratios, inverse_ratios, **axis),
        _predicted("Inverse susceptibility", "1/(Tχ)", betas, true_inverse, inverses, **axis),
        _predicted("Specific heat", "C", betas, true_heat, heats, **axis),
    ]


def _predicted(
    title: str, symbol: str, betas: Any, true: Any, found: Curves, **options: Any
) -> Comparison:
    """Draw a quantity of the true chain as a line, and that of each method's as points."""
    true_line, sources = line("true", betas, true, palette.TRUE), []
    for method, values in found.items():
        label, colour, marker = look_of(method)
        sources.append(points(label, betas, values, colour, marker, hollow=True))
    key = None
    if len(found) > 3:  # they would fill a small card; the plot of the errors has their key
        key = list(true_line)
        options["key_alone"] = [part for source in sources for part in source]
    limits = (0, 2 * np.nanmax([*true, 1e-3]))
    y = hv.Dimension("predicted", label=symbol)
    return Comparison(title, BETA, y, [true_line, *sources], key, limits, _LOST, **options)


def _ratios(
    betas: Any, has_heat: Any, heats: Curves, inverses: Curves, **options: Any
) -> Comparison:
    """Draw each method's specific heat and 1/χ, as ratios to the true ones.

    `heats` has values only for the `betas` that `has_heat` picks.
    """
    sources = []
    series = (
        ("C", np.asarray(betas)[has_heat], heats, "solid"),
        ("1/χ", betas, inverses, "dotted"),
    )
    for symbol, places, found, dash in series:
        for method, values in found.items():
            label, colour, marker = look_of(method)
            name, hollow = f"{label}, {symbol}", dash != "solid"
            sources.append(joined(name, places, values, colour, marker, dash, hollow=hollow))
    of_heat = "specific heat (filled)" if has_heat.any() else "the true C is 0: no ratio"
    key = line(of_heat, [], [], palette.INK)
    key |= line("1/χ (open)", [], [], palette.INK, "dotted")
    methods: Layers = {}
    for label, colour, marker in map(look_of, heats):
        methods |= points(label, [], [], colour, marker)
    options["key_alone"] = list(methods)
    y = hv.Dimension("ratio")
    return Comparison("Predicted over true", BETA, y, sources, [*key], (0, 2.5), _LOST, **options)


def near_couplings(
    chains: Mapping[str, Mapping[tuple[float, int], Chain | None]],
    true: tuple[float, float],
    x: hv.Dimension,
    places: Sequence[float],
    at: Sequence[float],
    distance: int,
    **options: Any,
) -> Comparison:
    """Draw the rivals' coupling at `distance` 1 or 2 over the true j₁.

    `chains` has each rival's chain by (1/T, reach), and `true` has j₁ and j₂ at T = 1. `x` is BETA
    or REACH, with points at `places`. Each of up to three values `at` of the other has a curve.
    """
    true_j1, true_j2 = true
    if x is BETA:
        against, start = "temperature", 0.0
        curves = {f"R_{{rec}} = {reach}": [(beta, reach) for beta in places] for reach in at}
    else:
        against, start = "R_{rec}", places[0]
        curves = {f"1/T = {beta:.3g}": [(beta, reach) for reach in places] for beta in at}

    def ratio(method: str, beta: float, reach: Any) -> float:
        chain = chains[method][beta, reach]
        return chain.couplings.get((1, 1 + distance), 0) / (true_j1 * beta) if chain else np.nan

    level = 1.0 if distance == 1 else true_j2 / true_j1
    true_line = line("true", [start, places[-1]], [level, level], palette.TRUE)
    # The key explains the colours, and then the markers.
    sources, colours, markers = [true_line], dict(true_line), {}
    for method, dash in zip(chains, cycle(_DASHES)):
        name, _, marker = RIVALS[method]
        hollow = dash != "solid"
        markers.update(points(name, [], [], palette.MUTED, marker, hollow=hollow))
        for (label, cases), colour in zip(curves.items(), _COLOURS, strict=False):
            colours |= line(label, [], [], colour)
            values, look = [ratio(method, *case) for case in cases], (colour, marker, dash)
            sources.append(joined(f"{name}, {label}", places, values, *look, hollow=hollow))
    title = f"j_{{{distance}}} against {against}"
    y = hv.Dimension("ratio", label=f"inferred {'j₁' if distance == 1 else 'j₂'} / true j₁")
    limits = (level - 1, level + 1)
    return Comparison(title, x, y, sources, [*colours, *markers], limits, _LOST, **options)
