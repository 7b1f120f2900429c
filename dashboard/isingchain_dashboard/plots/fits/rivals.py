"""The approximate methods beside the exact one, against temperature and against their range."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from isingchain import Chain

from ..engine.layers import Layers
from ..style import palette
from ..style.axes import padded
from .comparison import Comparison, joined, line, points

# A rival has one label, colour and marker in every plot.
RIVALS = {
    "mean-field": ("Naive mean field", palette.AMBER, "square"),
    "tap": ("TAP", palette.INK, "diamond"),
    "independent-pair": ("Independent pair", palette.SKY, "hex"),
    "sessak-monasson": ("Sessak–Monasson", palette.PURPLE, "star"),
    "third-order": ("SM, third order", palette.GREEN, "triangle"),
    "seventh-order": ("SM, seventh order", palette.PURPLE, "inverted_triangle"),
    "pseudolikelihood": ("Pseudolikelihood", palette.MUTED, "plus"),
}
BETA = hv.Dimension("beta", label="1/T")
REACH = hv.Dimension("reach", label="range of the correlations used", step=1)
ERROR = hv.Dimension("coupling_error", label="coupling error")
_DASHES = ("solid", "dotted", "dashed")
_COLOURS = (palette.AMBER, palette.PURPLE, palette.INK)
_LOST = "broken down"

Curves = Mapping[str, Any]  # by a rival's name, or by any label for the exact inversion


def look_of(method: str) -> tuple[str, str, str]:
    return RIVALS.get(method, (method, palette.RECONSTRUCTED, "circle"))


def errors(x: hv.Dimension, curves: Mapping[str, tuple[Any, Any]], **options: Any) -> Comparison:
    """Each method's places and errors. Those that are no rival's take the colours in turn."""
    colours = iter([palette.RECONSTRUCTED, palette.BLUE, *palette.SERIES[2:]] * len(curves))
    sources = []
    for method, curve in curves.items():
        label, colour, marker = RIVALS.get(method) or (method, next(colours), "circle")
        sources.append(joined(label, *curve, colour, marker, "solid"))
    title = f"Error against {'temperature' if x is BETA else x.label}"
    return Comparison(title, x, ERROR, sources, no_answer=_LOST, logy=True, **options)


def predictions(betas: Any, true: Any, found: Curves, coldest: float) -> list[Comparison]:
    """Both ratios to the truth, then 1/χ and C. `true` and each of `found` have these two rows."""
    inverses, heats = ({method: both[k] for method, both in found.items()} for k in range(2))
    with np.errstate(divide="ignore", invalid="ignore"):
        over = [{method: both[k] / true[k] for method, both in found.items()} for k in (1, 0)]
    axis = down_to(coldest)
    return [
        _ratios(betas, *over, **axis),
        _predicted("Inverse susceptibility", "1/χ", betas, true[0], inverses, **axis),
        _predicted("Specific heat", "C", betas, true[1], heats, **axis),
    ]


def _predicted(
    title: str, symbol: str, betas: Any, true: Any, found: Curves, **options: Any
) -> Comparison:
    """A quantity of the true chain, and of each method's."""
    sources = [line("true", betas, true, palette.TRUE)]
    for method, values in found.items():
        label, colour, marker = look_of(method)
        sources.append(points(label, betas, values, colour, marker, hollow=True))
    # More would fill a small card with their key; the plot of the errors has it.
    key = None if len(found) <= 3 else list(sources[0])
    options["key_alone"] = [part for source in sources[1:] for part in source if key]
    limits = (0, 2 * np.nanmax([*true, 1e-3]))
    y = hv.Dimension("predicted", label=symbol)
    return Comparison(title, BETA, y, sources, key, limits, _LOST, **options)


def _ratios(betas: Any, heats: Curves, inverses: Curves, **options: Any) -> Comparison:
    """Each method's specific heat and 1/χ, over the true ones."""
    sources = []
    for symbol, found, hollow in (("C", heats, False), ("1/χ", inverses, True)):
        for method, values in found.items():
            label, colour, marker = look_of(method)
            look = (colour, marker, _DASHES[hollow])
            sources.append(joined(f"{label}, {symbol}", betas, values, *look, hollow=hollow))
    key = line("specific heat (filled)", [], [], palette.INK)
    key |= line("1/χ (open)", [], [], palette.INK, "dotted")
    methods = map(look_of, heats)
    options["key_alone"] = [part for name, *look in methods for part in points(name, [], [], *look)]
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
    """j₁ or j₂ over the true j₁, from each rival's chains by (1/T, reach).

    `x` is one of these two, and each of up to three values `at` of the other has a curve.
    """

    def ratio(method: str, place: Any, value: Any) -> float:
        beta, reach = (place, value) if x is BETA else (value, place)
        chain = chains[method][beta, reach]
        return chain.couplings.get((1, 1 + distance), 0) / (true[0] * beta) if chain else np.nan

    labels = {f"R_{{rec}} = {v}" if x is BETA else f"1/T = {v:.3g}": v for v in at}
    ends, level = [0 if x is BETA else places[0], places[-1]], true[distance - 1] / true[0]
    sources = [line("true", ends, [level, level], palette.TRUE)]
    colours: Layers = dict(sources[0])
    methods: Layers = {}
    for turn, method in enumerate(chains):
        (name, _, marker), dash = RIVALS[method], _DASHES[turn % 3]
        hollow = dash != "solid"
        methods |= points(name, [], [], palette.MUTED, marker, hollow=hollow)
        for (label, value), colour in zip(labels.items(), _COLOURS, strict=False):
            colours |= line(label, [], [], colour)
            values, look = [ratio(method, place, value) for place in places], (colour, marker, dash)
            sources.append(joined(f"{name}, {label}", places, values, *look, hollow=hollow))
    title = f"j_{{{distance}}} against {'temperature' if x is BETA else 'R_{rec}'}"
    y = hv.Dimension("ratio", label=f"inferred j{'₁₂'[distance - 1]} / true j₁")
    limits = (level - 1, level + 1)
    return Comparison(title, x, y, sources, [*colours, *methods], limits, _LOST, **options)


def down_to(coldest: float) -> dict[str, Any]:
    """The axis of a sweep, which stays as the results come in."""
    return {"xlim": padded([0, coldest], 0.04)}
