"""How well couplings are recovered: by pattern, by distance, and as data and window grow."""

from collections.abc import Container, Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from isingchain import Chain, Inversion, ladder
from isingchain.exact import subsets
from isingchain.exact.mappings import SubsetMap
from isingchain.exact.subsets import Subset

from ..chain.coupling_bars import PATTERN, bars, pattern_axis
from ..engine.layers import MARKERS, Layers
from ..style import palette
from ..style.axes import DISTANCE
from ..style.text import coupling_name
from .comparison import Comparison, joined, line, points
from .rivals import ERROR, RIVALS

Values = Mapping[Subset, float]

WINDOW = hv.Dimension("window", step=1)
SPINS = hv.Dimension("spins")
STANDS_OUT, IN_NOISE = "stands out (95% interval)", "within the noise"
_MOST_NAMED = 36  # more patterns leave no room for their names, which hovering still gives
_WINDOW_COLOURS = [colour for colour in palette.SERIES if colour != palette.TRUE] + [palette.MUTED]
_MARKERS = tuple(MARKERS)


def short_name(subset: Subset, period: int) -> str:
    """On a ladder by leg and rung, and on a chain by its sites."""
    return coupling_name(subset) if period == 1 else ladder.name(subset, period).replace(",", "")


def full_name(subset: Subset, period: int) -> str:
    sites = f"{subsets.dots(subset)} {subsets.braced(subset)}"
    if period == 1:
        return sites
    return f"{sites} {ladder.kind(subset, period)} {ladder.name(subset, period)}"


class Patterns:
    """An axis of subsets, and what is drawn on it."""

    def __init__(self, keys: Sequence[Subset], period: int) -> None:
        self._keys, self._period = list(keys), period
        self._place = {key: index for index, key in enumerate(keys)}
        self._names = [full_name(key, period) for key in keys]

    def true(self, label: str, values: Values) -> Layers:
        return bars(label, [values.get(key, 0.0) for key in self._keys], self._names, 0.35)

    def measured(self, label: str, values: Values) -> Layers:
        return self._points(label, values, palette.RECONSTRUCTED)

    def inferred(
        self, values: Values, errors: Values, free: Container, marked: Container | None
    ) -> list[Layers]:
        """The `free` couplings, hollow if others are `marked`; then those that were held."""
        sources = []
        kinds = {"inferred": False} if marked is None else {STANDS_OUT: False, IN_NOISE: True}
        for label, hollow in kinds.items():
            keys = [k for k in values if k in free and (marked is None or (k in marked) != hollow)]
            look = {"hollow": hollow, "errors": [errors[key] for key in keys]}
            chosen = {key: values[key] for key in keys}
            sources.append(self._points(label, chosen, palette.RECONSTRUCTED, **look))
        held = {key: j for key, j in values.items() if key not in free}
        return [*sources, self._points("held fixed", held, palette.MUTED, "square", hollow=True)]

    def refitted(self, couplings: Values, window: int) -> Layers:
        values = Chain(couplings, self._period).solve().correlations(window)
        label = "of the inferred chain"
        return self._points(label, values, palette.GREEN, "diamond", hollow=True, shift=0.3)

    def rival(self, method: str, turn: int, chain: Chain | None, reach: int) -> Layers:
        """Its field and pairs up to `reach`; it has no chain if it broke down."""
        shown = [key for key in self._keys if len(key) <= 2 and key[-1] <= reach + 1]
        values = {key: chain.couplings.get(key, 0.0) if chain else np.nan for key in shown}
        label, *look = RIVALS[method]
        return self._points(label, values, *look, shift=(0.28 + 0.06 * (turn // 2)) * (-1) ** turn)

    def correlations(self, sources: Sequence[Layers]) -> Comparison:
        axis = pattern_axis([subsets.dots(key) for key in self._keys])
        return Comparison("Correlations", PATTERN, hv.Dimension("g"), sources, **axis)

    def couplings(self, sources: Sequence[Layers]) -> Comparison:
        named = len(self._keys) <= _MOST_NAMED
        labels = [
            subsets.dots(key) + f"\n{short_name(key, self._period)}" * named for key in self._keys
        ]
        axis = pattern_axis(labels)
        axis["no_answer"] = "not determined, or broken down"
        return Comparison("Couplings", PATTERN, hv.Dimension("j"), sources, **axis)

    def _points(self, label: str, values: Values, *look: Any, **more: Any) -> Layers:
        x = np.array([self._place[key] for key in values], dtype=int)
        return points(label, x, list(values.values()), *look, names=self._names, **more)


def by_distance(values: SubsetMap) -> np.ndarray:
    return np.array([values[1, site] for site in range(2, values.window + 1)])


def against_distance(
    results: Sequence[Inversion], truth: Values | None, interval: float
) -> tuple[Comparison, Comparison | None]:
    """Pair couplings, with bars of `interval` errors, and by how much they miss the truth."""
    period, sites = results[0].period, range(2, max(result.window for result in results) + 3)
    x = DISTANCE if period == 1 else DISTANCE.clone(label="distance from site 1 of the chain")
    true = None if truth is None else np.array([truth.get((1, site), 0.0) for site in sites])
    sources, misses = [], []
    for turn, result in enumerate(results):
        again = any(earlier.window == result.window for earlier in results[:turn])
        label = f"window {result.window}" + f" (result {turn + 1})" * again
        values, errors = by_distance(result.couplings), interval * by_distance(result.errors)
        distances = np.arange(1, len(values) + 1)
        look = _WINDOW_COLOURS[turn % 7], _MARKERS[turn % 7 + 1]
        shift = 0.06 * (turn - (len(results) - 1) / 2)
        more: dict[str, Any] = {"hollow": True, "errors": errors, "shift": shift}
        sources.append(points(label, distances, values, *look, **more))
        if true is not None:
            miss = values - true[: len(values)]
            misses.append(joined(label, distances, miss, *look, "dotted", **more))
    excess, lost = None, "not determined"
    if true is not None:
        distances = np.arange(1, len(true) + 1)
        sources.insert(0, joined("true", distances, true, palette.TRUE, "circle", "solid"))
        y, xlim = hv.Dimension("miss", label="j(r) − true j(r)"), (0.7, len(true) + 0.3)
        excess = Comparison("Inferred minus true", x, y, misses, no_answer=lost, xlim=xlim)
    y = hv.Dimension("j", label="j(r)")
    return Comparison("Pair couplings against distance", x, y, sources, no_answer=lost), excess


def errors(against: hv.Dimension, x: Any, rows: Any, sampled: bool) -> Comparison:
    """Each row has the error in all, of the window alone, of sampling alone, and as predicted."""
    x, (total, window, sampling, predicted) = np.asarray(x), np.transpose(rows)
    # The total is lost where these two are, and one cross says so.
    a, b = np.isfinite(sampling), np.isfinite(predicted)
    sources = [
        joined("total", x, total, palette.RECONSTRUCTED, "circle", "solid"),
        joined("window alone", x, window, palette.TRUE, "square", "dashed", hollow=True),
        points("sampling alone", x[a], sampling[a], palette.GREEN, "triangle", hollow=True),
        line("sampling, as the error bars predict", x[b], predicted[b], palette.GREEN, "dotted"),
    ]
    return Comparison(
        f"Error against {'sample size' if against is SPINS else against.label}",
        against,
        ERROR,
        sources if sampled else sources[1:2],
        no_answer="some pattern is never seen",
        logx=against is SPINS,
        logy=True,
    )


def coupling_symbol(subset: Subset) -> str:
    return "h" if subset == (1,) else f"j_{{{subsets.name(subset)}}}"


def two_entropies(curves: Mapping[Subset, Any]) -> tuple[Comparison, Comparison]:
    """The `EntropyCurve` of each varied coupling, and the gaps between its two entropies."""
    sources, key, gaps = [], [], []
    for (subset, curve), *look in zip(curves.items(), palette.SERIES, _MARKERS, strict=False):
        name = f"{coupling_symbol(subset)} {subsets.dots(subset)}"
        dots = points(name, curve.checked, curve.formula, *look)
        sources += [line(f"{name}, transfer matrix", curve.values, curve.exact, look[0]), dots]
        key.append(next(iter(dots)))
        gaps.append(points(name, curve.checked, curve.gaps, *look))
    x = hv.Dimension("varied", label="value of the varied coupling")
    y = hv.Dimension("s", label="entropy per cell")
    return (
        Comparison("Entropy, two ways", x, y, sources, key),
        Comparison("Formula minus transfer matrix", x, hv.Dimension("difference"), gaps),
    )
