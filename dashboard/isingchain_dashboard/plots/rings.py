"""A finite ring: its exact distribution, and the plots in which its spins move.

A page leaves the layers of `MOVING` empty, for the browser to draw.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from isingchain.experiments.dynamics import Escape, Growth
from isingchain.experiments.isolated_ring import IsolatedEscape
from isingchain.forward.ring import Ring
from isingchain.phases.ensembles import States
from isingchain.phases.meanfield import KINDS, Branch, Landscape
from isingchain.phases.resolution import FLAT
from isingchain.phases.shell import Stretches

from .chain import free_energy
from .engine.drawing import Drawing
from .engine.layers import Layers, key_symbol, layer
from .engine.marks import INTERVAL, XY, error_bars
from .phases import microcanonical
from .style import palette
from .style.axes import M_SPAN, M, Span, energy_axis, log_ticks, padded, rounded_up

TIME = hv.Dimension("t", label="time in sweeps (0 is now)")
_SITE = hv.Dimension("site", label="site", step=1)
_SITES = hv.Dimension("N", label="sites N", step=1)
_PROBABILITY = hv.Dimension("p", label="probability P(m)")
_ESCAPE_TIME = hv.Dimension("time", label="mean escape time in sweeps")
_SHARE = hv.Dimension("share", label="probability of E or more")
_HEIGHTS = (-1.08, 1.08)
_FEW_SITES = 60  # up to here each value of m gets a dot
_RAREST = 1e-7
_PALE = "#e69a6e"

_SIMULATED: dict[str, Any] = {"color": palette.VERMILION, "hover": XY}
_EXACT: dict[str, Any] = {"color": palette.TRUE, "hover": XY}

SPINS = layer(
    hv.Image, "spins", "", ("spin",), cmap=(palette.DOWN, palette.UP), clim=(-1, 1), colorbar=False
)
TRACE = layer(hv.Curve, "trace", "the ring", line_width=1.8, **_SIMULATED)
BARS = layer(hv.Rectangles, "bars", "simulated", color=palette.VERMILION, alpha=0.45, line_alpha=0)
BALL = layer(hv.Scatter, "ball", "the ring", size=19, level="annotation", **_SIMULATED)
DEMON = layer(hv.Curve, "demon", "the demon, a small energy store", line_width=3, **_SIMULATED)
LATEST = layer(hv.Curve, "latest", "latest loop", line_width=1.6, color=_PALE, hover=XY)
MEAN = layer(hv.Curve, "mean", "mean loop", line_width=3, **_SIMULATED)
NOTE = layer(hv.Labels, "note", text_align="right")
MOVING = (SPINS, TRACE, BARS, BALL, DEMON, LATEST, MEAN, NOTE)

_FINITE = layer(
    hv.Curve, "finite", "N spins: −(1/N) ln P(m)", line_width=2.2, line_dash="dashed", **_EXACT
)
_MEASURED = "measured, with 95% interval"
_TIMES = layer(hv.Scatter, "times", _MEASURED, size=11, **_SIMULATED)
_READINGS = layer(hv.Scatter, "readings", _MEASURED, size=11, **_SIMULATED)
_CALORIC = layer(hv.Curve, "exact", "infinite chain", line_width=2.4, **_EXACT)
_FALLING = layer(
    hv.Curve, "negative", "specific heat < 0", color=palette.BLUE, line_width=9, alpha=0.4, hover=XY
)
_START = layer(
    hv.Scatter, "start", "start", color=palette.TRUE, marker="diamond", size=34, hover=XY
)
_BAND = layer(hv.Rectangles, "gap", "no states", color=palette.GRID, hatched=True, level="underlay")
_BEST = layer(hv.HLines, "levels", "most entropy", color=palette.STATE, line_width=2)
_LEVELS = {
    kind: layer(hv.HLines, "levels", kind, color=colour, line_dash=dash, line_width=2)
    for kind, (colour, _, dash) in free_energy.LOOKS.items()
}


def with_finite_ring(drawing: Drawing, ring: Ring, branches: Sequence[Branch]) -> Drawing:
    """Add −(1/N) ln P(m) to a drawing of f(m), which grows to hold it at the stationary points."""
    heights = -ring.chain.period * ring.log_probabilities / ring.sites
    marked = np.interp([branch.m for branch in branches], ring.m, heights)
    return reaching(drawing.plus({_FINITE: (ring.m, heights)}), 1.3 * marked.max())


def reaching(drawing: Drawing, height: float) -> Drawing:
    """Make a drawing of f(m) at least so high."""
    if height <= drawing.options["ylim"][1]:
        return drawing
    return drawing.but(ylim=free_energy.height_span(height))


def space_time(sites: int, span: Span) -> Drawing:
    """Draw the empty frame of a ring's history, over a `span` of sweeps."""
    key = [key_symbol("■", "up", palette.UP), key_symbol("■", "down", palette.DOWN)]
    spans = {"xlim": span, "ylim": (0.5, sites + 0.5)}
    return Drawing("The ring in time", TIME, _SITE, {SPINS: ()}, key, show_grid=False, **spans)


def trace(span: Span, branches: Sequence[Branch]) -> Drawing:
    """Draw the frame of m against time, with a level for each stationary state."""
    levels: Layers = {
        _LEVELS[kind]: ([branch.m for branch in branches if branch.kind == kind],) for kind in KINDS
    }
    return _trace(span, levels)


def isolated_trace(span: Span, gaps: Sequence[Span], best: Iterable[float]) -> Drawing:
    """Draw the frame of an isolated ring's m against time, with its gaps and its `best` m."""
    bands = [(span[0], low, span[1], high) for low, high in gaps]
    layers: Layers = {_BAND: tuple(zip(*bands, strict=True))} if bands else {}
    return _trace(span, layers | {_BEST: (list(best),)})


def _trace(span: Span, marks: Layers) -> Drawing:
    return Drawing("m against time", TIME, M, marks | {TRACE: ()}, xlim=span, ylim=_HEIGHTS)


def distribution(ring: Ring | None, tops: Sequence[float] = (), log: bool = False) -> Drawing:
    """Draw a ring's exact P(m), with an empty layer for its histogram.

    The frame has room for a ring that stays between two of the barriers at m = `tops`.
    """
    exact = layer(hv.Curve, "exact", "exact", line_width=2.4, **_EXACT)
    layers: Layers = {BARS: (), exact: (), NOTE: ()}
    span = (_RAREST, 1.0) if log else (0.0, 1.0)
    if ring:
        p = np.maximum(ring.probabilities, 1e-300)
        layers[exact] = (ring.m, p)
        if ring.sites <= _FEW_SITES:
            layers[layer(hv.Scatter, "values", size=6, **_EXACT)] = (ring.m, p)
        wells = np.split(ring.log_probabilities, np.searchsorted(ring.m, tops))
        # Wells that the ring never visits would only flatten the curve.
        visited = [logs for logs in wells if logs.size and logs.max() > -9]
        peaks = [1 / np.exp(logs - logs.max()).sum() for logs in visited]
        if not log:
            span = (0.0, rounded_up(1.3 * max(peaks)))
    ticks: dict[str, Any] = {"logy": True, "yticks": log_ticks(span)} if log else {}
    return Drawing("Distribution of m", M, _PROBABILITY, layers, xlim=M_SPAN, ylim=span, **ticks)


def shell(stretches: Stretches, summits: tuple[Any, Any], gaps: Sequence[Span]) -> Drawing:
    """Draw the whole of s(m), since the ring's ball may be anywhere on it. Hatch only `gaps`."""
    drawing = microcanonical.shell(stretches, summits)
    hatched = {
        part: tuple(zip(*gaps, strict=True)) for part in drawing.layers if part.group == "gap"
    }
    drawing = drawing.but(layers=drawing.layers | hatched)
    heights = padded(np.concatenate([s for _, s in stretches]), share=0.12, least=0.05)
    key = [microcanonical.SUMMIT]
    if gaps:
        key.append(_BAND)
    return drawing.but(key=key, ylim=heights).plus({BALL: ()})


def thermometer(most: float, temperature: float | None, per: str = "") -> Drawing:
    """Draw how often the demon holds at least each energy up to `most`: a line of slope −1/T."""
    energy, span = np.linspace(0, most, 25), (2e-3, 4.0)
    line = layer(hv.Curve, "exact", "exp(−E/T), infinite ring", line_width=2.4, **_EXACT)
    return Drawing(
        "The demon's thermometer",
        hv.Dimension("E", label=f"demon's energy E{per}"),
        _SHARE,
        {line: (energy, np.exp(-energy / temperature)) if temperature else (), DEMON: (), NOTE: ()},
        xlim=(0, most),
        ylim=span,
        logy=True,
        yticks=[(0.01, "0.01"), (0.1, "0.1"), (1.0, "1")],
    )


def escape_route(drawing: Drawing, escape: Escape | IsolatedEscape) -> Drawing:
    """Mark on a drawing of f(m) or s(m) where an escape ends."""
    ends = layer(hv.VLines, "ends", "end of an escape", color=palette.MUTED, line_dash="dashed")
    return drawing.plus({ends: ([m for m in (escape.below, escape.above) if abs(m) <= 1],)})


def isolated_escape_route(
    stretches: Stretches, summits: tuple[Any, Any], escape: IsolatedEscape
) -> Drawing:
    """Draw the top of s(m), with the start and the ends of an escape."""
    start = escape.start
    lowest, highest = start.entropy - escape.barrier, summits[1].max()
    depth = highest - lowest
    drawing = shell(stretches, summits, microcanonical.gaps_between(stretches))
    drawing = drawing.but(ylim=(lowest - depth, highest + depth / 3))
    return escape_route(drawing.plus({_START: ([start.m], [start.entropy])}), escape)


def escape_times(escape: Escape | IsolatedEscape, growth: Growth, sizes: Sequence[int]) -> Drawing:
    """Draw the mean escape times on axes that make their law a line, and hold all the `sizes`."""
    low, high = growth.times - INTERVAL * growth.errors, growth.times + INTERVAL * growth.errors
    low = np.maximum(low, growth.times / 10)
    axes: dict[str, Any]
    if escape.start.kind == "unstable":
        law = "a + b ln N, fitted"
        axes = {
            "xlim": (min(sizes) / 1.4, max(sizes) * 1.4),
            "ylim": (0, rounded_up(1.1 * max(high, default=50))),
            "logx": True,
            "xticks": [(size, f"{size:,}") for size in sizes],
        }
    else:
        law = "theory: ∝ exp(N Δf)" if isinstance(escape, Escape) else "theory: ∝ exp(N Δs)"
        span = _time_span([*low, *high, *growth.predicted] or [100, 1000])
        axes = {
            "xlim": padded(sizes, least=2),
            "ylim": span,
            "logy": True,
            "yticks": log_ticks(span),
        }
    line = layer(hv.Curve, "barrier", law, line_width=2.4, **_EXACT)
    layers: Layers = {line: (growth.sites, growth.predicted), _TIMES: (growth.sites, growth.times)}
    layers |= error_bars(growth.sites, low, high, palette.VERMILION)
    return Drawing("Escape time against N", _SITES, _ESCAPE_TIME, layers, **axes)


def measured_temperatures(
    curve: States, readings: Mapping[float, tuple[float, float]], per: str = ""
) -> Drawing:
    """Draw the infinite chain's T(e) along a `curve`, with the `readings` (T, error) by energy."""
    is_falling = curve.stiffness < -FLAT
    energies = np.array(list(readings))
    measured, errors = np.reshape(list(readings.values()), (-1, 2)).T
    low, high = measured - INTERVAL * errors, measured + INTERVAL * errors
    layers: Layers = {}
    if is_falling.any():
        layers[_FALLING] = (curve.energy, np.where(is_falling, curve.temperature, np.nan))
    layers |= {_CALORIC: (curve.energy, curve.temperature), _READINGS: (energies, measured)}
    return Drawing(
        "Temperature against energy",
        energy_axis("energy", per),
        energy_axis("temperature", per),
        layers | error_bars(energies, low, high, palette.VERMILION),
        xlim=padded([*curve.energy, *energies], share=0.02, least=1e-6),
        ylim=padded([*curve.temperature, *low, *high], least=1e-4),
    )


def _time_span(times: Sequence[float]) -> Span:
    """Choose a logarithmic axis that ends at half decades, and is at least two decades long."""
    powers = np.log10(times)
    bottom, top = np.floor(2 * powers.min() - 0.1) / 2, np.ceil(2 * powers.max() + 0.1) / 2
    return 10**bottom, 10 ** max(top, bottom + 2)


def loop(found: Landscape, reach: float, temperature: float = 1.0) -> Drawing:
    """Draw the hysteresis loop of an infinite ring, swept slowly between the fields ±`reach`.

    The landscape `found` is in units of the `temperature`.
    """
    fields = np.linspace(-reach, reach, 601)
    rising, falling = found.hysteresis(fields / temperature)
    arcs = found.against_field(-reach / temperature, reach / temperature)
    slow = layer(hv.Path, "slow", "slow limit, N = ∞", line_width=2.4, **_EXACT)
    layers: Layers = {
        layer(hv.Path, "stable", "stable", color=palette.STATE, line_width=7, alpha=0.35): [
            (arc.parameter * temperature, arc.m) for arc in arcs if arc.kind == "stable"
        ],
        slow: [(fields, rising), (fields, falling)],
    }
    layers |= dict.fromkeys((LATEST, MEAN, BALL, NOTE), ())
    h = free_energy.PARAMETERS["h"]
    return Drawing("Hysteresis loop", h, M, layers, xlim=(-reach, reach), ylim=(-1.08, 1.2))
