"""How well couplings are recovered: by pattern, by distance, and as data and window grow."""

from collections.abc import Container, Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from isingchain import Chain, Inversion, ladder
from isingchain.exact import subsets
from isingchain.exact.mappings import SubsetMap
from isingchain.exact.subsets import Subset
from isingchain.experiments.comparison import ErrorBudget
from isingchain.experiments.entropy_curve import EntropyCurve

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
_PREDICTED = "sampling, as the error bars predict"
_MOST_NAMED = 36  # more patterns leave no room for their names, which hovering still gives
_WINDOW_COLOURS = [colour for colour in palette.SERIES if colour != palette.TRUE] + [palette.MUTED]
_MARKERS = tuple(MARKERS)


def short_name(subset: Subset, period: int) -> str:
    """Name a coupling: on a ladder by leg and rung, and on a chain by its sites."""
    return coupling_name(subset) if period == 1 else ladder.name(subset, period).replace(",", "")


def full_name(subset: Subset, period: int) -> str:
    """Name a coupling for a tooltip, by its pattern and sites, and on a ladder by its spins too."""
    sites = f"{subsets.dots(subset)} {subsets.braced(subset)}"
    if period == 1:
        return sites
    return f"{sites} {ladder.kind(subset, period)} {ladder.name(subset, period)}"


class Patterns:
    """An x axis of subsets. Its methods make the sources of a `Comparison`, and then the whole."""

    def __init__(self, keys: Sequence[Subset], period: int) -> None:
        self._keys, self._period = list(keys), period
        self._place = {key: index for index, key in enumerate(keys)}
        self._names = [full_name(key, period) for key in keys]

    def true(self, label: str, values: Values) -> Layers:
        """Draw exact values as bars. A subset without a value has zero."""
        return bars(label, [values.get(key, 0.0) for key in self._keys], self._names, 0.35)

    def measured(self, label: str, values: Values) -> Layers:
        """Draw measured values as points."""
        return self._points(label, values, palette.RECONSTRUCTED)

    def inferred(
        self, values: Values, errors: Values, free: Container, marked: Container | None
    ) -> list[Layers]:
        """Draw the `free` couplings with error bars, and then those that were held.

        If a test has `marked` those that stand out, the other free ones are hollow.
        """

        def with_errors(label: str, keys: list[Subset], hollow: bool = False) -> Layers:
            chosen, lengths = {key: values[key] for key in keys}, [errors[key] for key in keys]
            return self._points(label, chosen, palette.RECONSTRUCTED, hollow=hollow, errors=lengths)

        keys = [key for key in values if key in free]
        if marked is None:
            sources = [with_errors("inferred", keys)]
        else:
            sources = [
                with_errors(STANDS_OUT, [key for key in keys if key in marked]),
                with_errors(IN_NOISE, [key for key in keys if key not in marked], hollow=True),
            ]
        held = {key: j for key, j in values.items() if key not in free}
        return [*sources, self._points("held fixed", held, palette.MUTED, "square", hollow=True)]

    def refitted(self, couplings: Values, window: int) -> Layers:
        """Draw the correlations of the chain that has these couplings."""
        values = Chain(couplings, self._period).solve().correlations(window)
        label = "of the inferred chain"
        return self._points(label, values, palette.GREEN, "diamond", hollow=True, shift=0.3)

    def rival(self, method: str, turn: int, chain: Chain | None, reach: int) -> Layers:
        """Draw a rival's field and pairs up to `reach`. It has no chain if it broke down.

        `turn` counts the rivals before it, which are drawn to the right and the left in turn.
        """
        shown = [key for key in self._keys if len(key) <= 2 and key[-1] <= reach + 1]
        values = {key: chain.couplings.get(key, 0.0) if chain else np.nan for key in shown}
        label, colour, marker = RIVALS[method]
        offset = 0.28 + 0.06 * (turn // 2)
        return self._points(label, values, colour, marker, shift=-offset if turn % 2 else offset)

    def correlations(self, sources: Sequence[Layers]) -> Comparison:
        """Put sources of correlations together on this axis."""
        axis = pattern_axis([subsets.dots(key) for key in self._keys])
        return Comparison("Correlations", PATTERN, hv.Dimension("g"), sources, **axis)

    def couplings(self, sources: Sequence[Layers]) -> Comparison:
        """Put sources of couplings together on this axis."""
        labels = [subsets.dots(key) for key in self._keys]
        if len(self._keys) <= _MOST_NAMED:
            labels = [f"{subsets.dots(key)}\n{short_name(key, self._period)}" for key in self._keys]
        axis = pattern_axis(labels)
        axis["no_answer"] = "not determined, or broken down"
        return Comparison("Couplings", PATTERN, hv.Dimension("j"), sources, **axis)

    def _points(self, label: str, values: Values, *look: Any, **more: Any) -> Layers:
        x = np.array([self._place[key] for key in values], dtype=int)
        return points(label, x, list(values.values()), *look, names=self._names, **more)


def by_distance(values: SubsetMap) -> np.ndarray:
    """Pick out the pairs that start on site 1, in order of distance."""
    return np.array([values[1, site] for site in range(2, values.window + 1)])


def pairs_against_distance(
    results: Sequence[Inversion], truth: Values | None, interval: float
) -> tuple[Comparison, Comparison | None]:
    """Draw the pair couplings of each result, and with a `truth` also by how much they miss it.

    An error bar reaches `interval` errors each way.
    """
    period, sites = results[0].period, range(2, max(result.window for result in results) + 3)
    x = DISTANCE if period == 1 else DISTANCE.clone(label="distance from site 1 of the chain")
    true = None if truth is None else np.array([truth.get((1, site), 0.0) for site in sites])
    sources, misses = [], []
    for turn, result in enumerate(results):
        again = any(earlier.window == result.window for earlier in results[:turn])
        label = f"window {result.window}"
        if again:
            label += f" (result {turn + 1})"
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


def error_parts(
    against: hv.Dimension, budgets: Mapping[int, ErrorBudget], sampled: bool
) -> Comparison:
    """Draw the error and its parts against WINDOW or SPINS, or unless `sampled` the window's."""
    x = np.array(list(budgets))
    total, window, sampling, predicted = np.transpose(list(budgets.values()))

    def finite(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Drop the values that are lost. The total is lost there too, and its cross says so."""
        return x[np.isfinite(y)], y[np.isfinite(y)]

    sources = [joined("window alone", x, window, palette.TRUE, "square", "dashed", hollow=True)]
    if sampled:
        sources = [
            joined("total", x, total, palette.RECONSTRUCTED, "circle", "solid"),
            *sources,
            points("sampling alone", *finite(sampling), palette.GREEN, "triangle", hollow=True),
            line(_PREDICTED, *finite(predicted), palette.GREEN, "dotted"),
        ]
    return Comparison(
        f"Error against {'sample size' if against is SPINS else against.label}",
        against,
        ERROR,
        sources,
        no_answer="some pattern is never seen",
        logx=against is SPINS,
        logy=True,
    )


def coupling_symbol(subset: Subset) -> str:
    """Write a coupling as h, or as j with its sites for a subscript."""
    return "h" if subset == (1,) else f"j_{{{subsets.name(subset)}}}"


def two_entropies(curves: Mapping[Subset, EntropyCurve]) -> tuple[Comparison, Comparison]:
    """Draw both entropies against each varied coupling, and then their difference."""
    sources, key, gaps = [], [], []
    looks = zip(palette.SERIES, _MARKERS, strict=False)
    for (subset, curve), (colour, marker) in zip(curves.items(), looks, strict=False):
        name = f"{coupling_symbol(subset)} {subsets.dots(subset)}"
        dots = points(name, curve.checked, curve.formula, colour, marker)
        sources += [line(f"{name}, transfer matrix", curve.values, curve.exact, colour), dots]
        key.append(next(iter(dots)))
        gaps.append(points(name, curve.checked, curve.gaps, colour, marker))
    x = hv.Dimension("varied", label="value of the varied coupling")
    y = hv.Dimension("s", label="entropy per cell")
    return (
        Comparison("Entropy, two ways", x, y, sources, key),
        Comparison("Formula minus transfer matrix", x, hv.Dimension("difference"), gaps),
    )
