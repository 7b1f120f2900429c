"""A quantity against a parameter: every branch, the transitions, and a family of further curves."""

from collections.abc import Callable, Mapping, Sequence
from itertools import permutations
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from isingchain.phases.arcs import KINDS
from isingchain.phases.branch_curves import BranchCurves, Change
from isingchain.phases.model import Model
from isingchain.phases.scanning import Scan

from ..chain.free_energy import LOOKS
from ..engine.drawing import Drawing
from ..engine.layers import Layers, layer
from ..engine.marks import NOW, XY, dot
from ..style import palette
from ..style.axes import Span, log_ticks
from ..style.text import plain, significant
from .frame import Frame, Line, name_places, runs_of, y_span
from .variables import Abscissa, Quantity, stated, symbol_of

STATE = dot(level="annotation")
_FAMILY_COLOURS = (
    palette.BLUE,
    palette.SKY,
    palette.INK,
    palette.PURPLE,
    palette.AMBER,
    palette.VERMILION,
)
_ARCS = {
    kind: layer(
        hv.Path,
        "branches",
        kind,
        color=colour,
        line_dash=dash,
        line_width=3.2 if kind == "stable" else 1.6,
        hover=XY,
    )
    for kind, (colour, _, dash) in LOOKS.items()
}
_JUMP = layer(hv.Path, "jumps", "jump", color=palette.MUTED, line_width=1.5, line_dash="dashdot")
_JUMP_ENDS = layer(
    hv.Scatter, "jump ends", size=8, fill_color=palette.PAPER, line_width=1.5, hover=XY
)
_ASYMPTOTE = layer(
    hv.VLines, "asymptotes", "diverges", color=palette.VERMILION, line_dash="dashed", line_width=1.5
)
_SPIKE = layer(hv.Path, "latent heat", "latent heat", color=palette.VERMILION, line_width=2.6)
_SPIKE_TIP = layer(hv.Scatter, "tips", color=palette.VERMILION, marker="triangle", size=14)
_UNRESOLVED = layer(
    hv.VSpans, "unresolved", "not resolved", color=palette.GRID, hatched=True, alpha=0.5
)
_LEAST_JUMP = 1e-6  # relative; a smaller one is rounding


class Present(NamedTuple):
    """A model as it is set, and its equilibrium as a scan of one value."""

    model: Model
    state: Scan


class Family(NamedTuple):
    """The curves for several values of a second parameter."""

    parameter: str
    curves: Mapping[float, BranchCurves]


def branches(
    quantity: Quantity,
    abscissa: Abscissa,
    curves: BranchCurves,
    present: Present,
    family: Family | None = None,
    is_log: bool = False,
    held: Callable[[Span], Span] = lambda span: span,
) -> Drawing:
    """Draw a quantity of every stationary state, with a dot at the present one.

    A logarithmic axis shows its absolute value. `held` may replace the span that y would take.
    """
    own = lines_of(quantity, abscissa, curves, is_log)
    members = _by_name(family) if family else {}
    others = {name: lines_of(quantity, abscissa, c, is_log) for name, c in members.items()}
    value = present.model.value(abscissa.parameter)
    heights = _present_heights(quantity, present, is_log) if abscissa.shows(value) else []
    wanted = y_span(quantity, [own, *others.values()], max(heights, default=np.nan), is_log)
    frame = Frame(abscissa.span, held(wanted), abscissa.is_log, is_log)

    layers: Layers = {_UNRESOLVED: _columns(unresolved(quantity, abscissa, curves))}
    layers[NOW] = ([abscissa.x(value)] if abscissa.shows(value) else [],)
    if family:
        own_name = stated(family.parameter, present.model.value(family.parameter))
        layers |= _family_layers(frame, others, own_name, own, abscissa.x(value))
    else:
        layers |= {_ARCS[kind]: _pieces(frame, own, kind) for kind in KINDS[::-1]}
        layers |= _transition_marks(quantity, abscissa, curves, frame)
    layers[_JUMP] = [jump for lines in (own, *others.values()) for jump in _jumps(frame, lines)]
    if not family:
        ends = [(x, y) for (x, _), sides in layers[_JUMP] for y in sides if frame.holds(y)]
        layers[_JUMP_ENDS] = _columns(ends)
    seen = [height for height in heights if frame.holds(height)]
    layers[STATE] = ([abscissa.x(value)] * len(seen), seen)

    return Drawing(
        f"{quantity.title} {quantity.symbol}({symbol_of(abscissa.against)})",
        abscissa.dimension,
        _y_dimension(quantity, is_log),
        layers,
        _key(layers, has_family=bool(family)),
        **axis_options("x", abscissa.span, abscissa.is_log),
        **axis_options("y", wanted, is_log) | _ticks("y", frame.y, is_log),
    )


def lines_of(
    quantity: Quantity, abscissa: Abscissa, curves: BranchCurves, is_log: bool = False
) -> list[Line]:
    """Read a quantity from each arc. The stable lines come first, in order; mirror images last."""
    lines = [Line(arc.kind, abscissa.x(arc.values), quantity.of(arc.states)) for arc in curves.arcs]
    if is_log and not quantity.unbounded:
        return [line._replace(y=np.abs(line.y)) for line in lines]
    if quantity.name == "m" and curves.symmetric:
        lines += [line._replace(y=-line.y) for line in lines if line.y.any()]
    return lines


def tabulated(
    quantity: Quantity,
    abscissa: Abscissa,
    curves: BranchCurves,
    present: Present,
    family: Family | None = None,
) -> dict[str, list[Any]]:
    """List every computed point by column: with its sign, in the frame or not, and no marks."""
    x_heading, y_heading = plain(abscissa.dimension.label), plain(quantity.label)
    own_value = present.model.value(family.parameter) if family else 0.0
    members = {**(family.curves if family else {}), own_value: curves}
    rows = [
        (value, line.kind, x, y)
        for value in sorted(members)
        for line in lines_of(quantity, abscissa, members[value])
        for x, y in zip(line.x.tolist(), line.y.tolist(), strict=True)
    ]
    values, kinds, across, heights = map(list, _columns(rows))
    table = {"branch": kinds, x_heading: across, y_heading: heights}
    return {plain(symbol_of(family.parameter)): values} | table if family else table


def unresolved(quantity: Quantity, abscissa: Abscissa, curves: BranchCurves) -> list[Span]:
    """Find the stretches of the x axis on which rounding hides the equilibrium's quantity."""
    x = abscissa.x(np.concatenate([arc.values for arc in curves.stable]))
    y = np.concatenate([quantity.of(arc.states) for arc in curves.stable])
    found = []
    for run in runs_of(np.isnan(y)):
        if abs(x[run.stop - 1] - x[run.start]) > 1e-4 * np.ptp(x):  # more than a critical point
            ends = x[[max(run.start - 1, 0), min(run.stop, len(x) - 1)]]
            found.append((float(ends.min()), float(ends.max())))
    return found


def jumps_at(quantity: Quantity, change: Change) -> bool:
    """Tell whether a quantity has two different, finite values at a transition."""
    sides = quantity.of(change.sides)
    return bool(
        np.isfinite(sides).all() and np.ptp(sides) > _LEAST_JUMP * (1 + np.abs(sides).max())
    )


def latent_heat(change: Change, temperature: float) -> float:
    """Compute T Δs per spin at a transition; 0 if there is none."""
    heat = temperature * abs(float(np.diff(change.sides.entropy)[0]))
    return heat if heat > 1e-9 and not change.point else 0.0


def axis_options(axis: str, span: Span, is_log: bool) -> dict[str, Any]:
    """Give the options of the axis "x" or "y"."""
    return {f"{axis}lim": span, f"log{axis}": is_log} | _ticks(axis, span, is_log)


def _ticks(axis: str, span: Span, is_log: bool) -> dict[str, Any]:
    ticks = log_ticks(span) if is_log else []
    return {f"{axis}ticks": ticks} if len(ticks) > 1 else {}


def _y_dimension(quantity: Quantity, is_log: bool) -> hv.Dimension:
    if is_log and quantity.name in ("m", "g", "free_energy", "energy"):
        return hv.Dimension(quantity.name, label=f"{quantity.title.lower()} |{quantity.symbol}|")
    return hv.Dimension(quantity.name, label=quantity.label)


def _present_heights(quantity: Quantity, present: Present, is_log: bool) -> list[float]:
    """The height of the dot; and that of its mirror image, where ±m coexist."""
    height = float(quantity.of(present.state)[0])
    if is_log:
        return [abs(height)]
    has_image = quantity.name == "m" and height != 0 and present.model.symmetric
    return [height, -height] if has_image else [height]


def _by_name(family: Family) -> dict[str, BranchCurves]:
    return {stated(family.parameter, value): curves for value, curves in family.curves.items()}


def _family_layers(
    frame: Frame, others: Mapping[str, list[Line]], own_name: str, own: list[Line], now: float
) -> Layers:
    """Draw each curve in one colour, with its name beside it. The present one is bold."""
    spread = np.linspace(0, len(_FAMILY_COLOURS) - 1, len(others)).round().astype(int)
    colours = {name: _FAMILY_COLOURS[index] for name, index in zip(others, spread, strict=True)}
    curves = {name: lines for name, lines in others.items() if name != own_name}
    layers: Layers = {}
    for name, lines in curves.items():
        for kind in KINDS:
            label = name if kind == "stable" else f"{name}, {kind}"
            layers[_line(label, colours[name], kind, 1.8)] = _pieces(frame, lines, kind)
    layers |= {_own_line(kind): _pieces(frame, own, kind) for kind in KINDS[::-1]}

    curves[own_name], colours[own_name] = own, palette.STATE
    for name, place in zip(curves, name_places(frame, list(curves.values()), now), strict=True):
        if place:
            layers[_words(colours[name])] = ([place[0]], [place[1]], [name])
    return layers


def _line(label: str, colour: str, kind: Any, width: float) -> hv.Element:
    _, _, dash = LOOKS[kind]
    width = width if kind == "stable" else 0.65 * width
    return layer(hv.Path, "family", label, color=colour, line_dash=dash, line_width=width, hover=XY)


def _own_line(kind: str) -> hv.Element:
    """The layer of the present curve among a family."""
    return _line(kind, palette.STATE, kind, 3.4)


def _words(colour: str) -> hv.Element:
    return layer(hv.Labels, "names", color=colour)


def _pieces(frame: Frame, lines: Sequence[Line], kind: str) -> list[tuple[Any, Any]]:
    pieces = [piece for line in lines if line.kind == kind for piece in frame.pieces(line)]
    return [(x.astype(np.float32), y.astype(np.float32)) for x, y in pieces]


def _jumps(frame: Frame, lines: Sequence[Line]) -> list[tuple[list[float], list[float]]]:
    """Join the ends of stable lines that meet at one x with different heights."""
    stable = [line for line in lines if line.kind == "stable"]
    found = []
    for before, after in permutations(stable, 2):
        ends = np.array([before.y[-1], after.y[0]])
        if before.x[-1] != after.x[0] or not np.isfinite(ends).all():
            continue
        ends = np.clip(ends, frame.y_at(-1), frame.y_at(2))
        if np.ptp(frame.shares(ends, ends)[1]) > 1e-4:
            found.append(([before.x[-1]] * 2, ends.tolist()))
    return found


def _transition_marks(
    quantity: Quantity, abscissa: Abscissa, curves: BranchCurves, frame: Frame
) -> Layers:
    """Mark a divergence by its asymptote, and a latent heat in C(T) by a spike."""
    asymptotes, spikes = [], []
    words: list[tuple[float, float, str]] = []
    is_heated = quantity.name == "specific_heat" and abscissa.parameter == "temperature"
    for change in curves.changes:
        x = abscissa.x(change.value)
        if np.isinf(quantity.of(change.sides)).any():
            asymptotes.append(x)
        if is_heated and (heat := latent_heat(change, change.value)):
            start = np.clip(
                np.nanmax([*change.sides.specific_heat, 0]), frame.y[0], frame.y_at(0.9)
            )
            spikes.append(([x, x], [start, frame.y_at(0.97)]))
            across = float(frame.shares(np.array([x]), np.ones(1))[0, 0])
            beside = frame.x_at(across + (0.18 if across < 0.36 else -0.18))
            words.append((beside, frame.y_at(0.96 - 0.06 * len(words)), f"L = {significant(heat)}"))
    return {
        _ASYMPTOTE: (asymptotes,) if asymptotes else (),
        _SPIKE: spikes,
        _SPIKE_TIP: _columns([(x[1], y[1]) for x, y in spikes]),
        _words(palette.VERMILION): _columns(words),
    }


def _columns(rows: Sequence[Sequence[Any]]) -> tuple[Any, ...]:
    return tuple(zip(*rows, strict=True))


def _key(layers: Layers, has_family: bool) -> list[hv.Element]:
    """List the dot, and whatever else is drawn. A family's curves bear their own names."""
    labels = [part.label for part, data in layers.items() if data]
    kinds = [kind for kind in KINDS if any(label.rpartition(" ")[2] == kind for label in labels)]
    lines = [_own_line(kind) if has_family else _ARCS[kind] for kind in kinds]
    marks = [part for part in (_JUMP, _ASYMPTOTE, _SPIKE, _UNRESOLVED) if layers.get(part)]
    if kinds == ["stable"]:  # a lone curve needs no entry
        return [STATE, *marks]
    return [STATE, *lines, *marks]
