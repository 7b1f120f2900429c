"""Values from several sources on one axis, among them some that are lost or far off."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from ..chain.coupling_bars import NAME
from ..engine.drawing import Drawing
from ..engine.layers import (
    Layers,
    has_rows,
    key_symbol,
    label_of,
    layer,
    options_of,
    text_dimension,
)
from ..engine.marks import ZERO, error_bars
from ..style import palette
from ..style.axes import Span, log_ticks, padded
from ..style.text import plain

_ROUNDING = 1e-9  # smaller values would waste most of a logarithmic axis
_HUGE = 100
_ORDER = ("zero", "true", "lines", "error bars", "caps", "points", "marks")
_AT, _ERROR, _VALUE = hv.Dimension("at"), hv.Dimension("error"), text_dimension("value")


def points(
    label: str,
    x: Any,
    y: Any,
    colour: str,
    marker: str = "circle",
    *,
    hollow: bool = False,
    errors: Any = None,
    shift: float = 0.0,
    names: Sequence[str] = (),
) -> Layers:
    """Make a source of points, drawn `shift` to the side so as to clear others.

    `errors` are the half-lengths of their bars. On an axis of patterns, x is an index into `names`.
    """
    x, y = np.asarray(x), np.asarray(y, dtype=float)
    errors = np.full(len(x), np.nan) if errors is None else np.asarray(errors, dtype=float)
    texts = [_with_error(value, error) for value, error in zip(y, errors, strict=True)]
    place = NAME if names else _AT
    size = 8.0 if max(len(x), len(names)) < 65 else 5.0
    if marker not in ("circle", "square"):  # the others look smaller
        size *= 1.3
    look: dict[str, Any] = {
        "marker": marker,
        "size": size,
        "fill_color": palette.PAPER if hollow else colour,
    }
    look |= {"color": colour, "line_width": 1.5, "hover": (place.name, "value")}
    places = np.array([names[k] for k in x]) if names else x
    part = layer(hv.Scatter, "points", label, (place, _ERROR, _VALUE), **look)
    return {part: (x + shift, y, places, errors, np.array(texts))}


def _with_error(value: float, error: float) -> str:
    return f"{value:.5g} ± {error:.2g}" if error > 0 else f"{value:.5g}"


def line(label: str, x: Any, y: Any, colour: str, dash: str = "solid") -> Layers:
    """Make a source that is a line."""
    part = layer(hv.Path, "lines", label, color=colour, line_dash=dash, line_width=2)
    return {part: [(np.asarray(x, dtype=float), np.asarray(y, dtype=float))]}


def joined(label: str, x: Any, y: Any, colour: str, marker: str, dash: str, **more: Any) -> Layers:
    """Make a source of points with a line through them. `more` are arguments of `points`."""
    through = line(label, np.add(x, more.get("shift", 0)), y, colour, dash)
    return through | points(label, x, y, colour, marker, **more)


class Comparison:
    """Layers whose values may be nan, infinite or off the axis. `drawing` marks those at its edge.

    Each of `sources` is a result of `points`, `line`, `joined` or `coupling_bars.bars`. Without a
    `key`, each has an entry. A linear axis goes no further than `limits`, and `no_answer` is what
    a nan means. `raw` is the drawing of the sources as they were given, with the other `options`.
    """

    def __init__(
        self,
        title: str,
        x: hv.Dimension,
        y: hv.Dimension,
        sources: Sequence[Layers],
        key: Sequence[hv.Element] | None = None,
        limits: Span | None = None,
        no_answer: str = "no answer",
        **options: Any,
    ) -> None:
        # The last layer of a source has its values.
        last_layers = dict(list(source.items())[-1] for source in sources)
        self._values = {part: data for part, data in last_layers.items() if has_rows(part, data)}
        layers = {part: data for source in sources for part, data in source.items()}
        if "xlim" not in options:
            places = np.concatenate([_series(*item)[0] for item in self._values.items()])
            options["xlim"] = padded(places, 0.04, least=x.step or 1e-3)
            if options.get("logx"):
                options["xlim"] = tuple(10**end for end in padded(np.log10(places), 0.04, 0.5))
        if options.get("logx"):
            options["xticks"] = log_ticks(options["xlim"])
        self.raw = Drawing(title, x, y, layers, [*self._values] if key is None else key, **options)
        self._limits, self._no_answer = limits, no_answer

    def span(self, log: bool = False) -> Span:
        """Choose what the y axis should show: values, or with `log` sizes on a logarithmic axis."""
        _, values, errors = np.hstack([_series(*item) for item in self._values.items()])
        finite = np.isfinite(values)
        values, errors = values[finite], np.nan_to_num(errors[finite], posinf=0)
        log = log or "logy" in self.raw.options
        if log:
            # Neither a zero nor a value lost in its own error may stretch the axis.
            sizes = np.maximum(np.abs(values), errors / 10)
            seen = sizes > _ROUNDING
            ends = [sizes[seen].min(), (sizes + errors).max()] if seen.any() else [_ROUNDING, 1e-5]
            low, high = padded(np.log10(np.minimum(ends, _HUGE)), least=1.2)
        elif self._limits:
            low, high = padded(np.clip(values, *self._limits), least=0.02)
        else:
            low, high = padded([0, *(values - errors), *(values + errors)], least=0.02)
        if not finite.all():
            high += 0.2 * (high - low)  # the crosses must not pass for values
        return (10**low, 10**high) if log else (low, high)

    def drawing(self, log: bool = False, span: Span | None = None) -> Drawing:
        """Draw what fits on a y axis with this `span`, and mark the rest at its edges."""
        raw, (low, high) = self.raw, span or self.span(log)
        y = hv.Dimension(raw.y.name, label=f"|{raw.y.label}|") if log else raw.y
        log = log or "logy" in raw.options
        layers: Layers = {} if log else dict(ZERO)
        for part, data in raw.layers.items():
            if has_rows(part, data):
                layers |= _within(part, data, low, high, log)
        marks, signs = self._marks(low, high, log)
        ordered = sorted((layers | marks).items(), key=lambda item: _ORDER.index(item[0].group))
        ticks = log_ticks((low, high)) if log else 5
        axis = {"y": y, "ylim": (low, high), "logy": log, "yticks": ticks}
        return raw.but(layers=dict(ordered), key=[*raw.key, *signs], **axis)

    def table(self) -> dict[str, Sequence[Any]]:
        """Tabulate every value with its sign, by column, wherever it is drawn."""
        rows = []
        for part, data in self._values.items():
            _, y, errors = _series(part, data)
            label = plain(label_of(part))
            rows += [(label, *row) for row in zip(_places(part, data), y, errors, strict=True)]
        headings = ("series", plain(self.raw.x.label), plain(self.raw.y.label), "error bar")
        return dict(zip(headings, zip(*rows, strict=True), strict=False))

    def _marks(self, low: float, high: float, log: bool) -> tuple[Layers, list[hv.Element]]:
        """Mark at the edges the values that cannot be drawn. Return the marks and their key."""
        meanings = {"✕": self._no_answer, "+∞": "diverges", "−∞": "diverges", "↑": "above the axis"}
        meanings["↓"] = "zero, or below the axis" if log else "below the axis"
        with_lines = {part.label for part in self.raw.layers if isinstance(part, hv.Path)}
        rows: dict[hv.Element, list[tuple[float, float, str]]] = {}
        piled_up: Counter[tuple[float, bool]] = Counter()  # the marks at each x, on either edge
        key = {}
        for part, data in self._values.items():
            x, y, _ = _series(part, data)
            size = np.abs(y) if log else y
            cases = {"✕": np.isnan(y), "+∞": y == np.inf, "−∞": y == -np.inf}
            if isinstance(part, hv.Scatter):
                line_shows_the_way = part.label in with_lines and (size < high).any()
                if not line_shows_the_way:
                    cases["↑"] = size > high
                cases["↓"] = size < low
            symbols = np.select(list(cases.values()), list(cases), "")
            for at, symbol in zip(x[symbols != ""], symbols[symbols != ""].tolist(), strict=True):
                below = symbol in ("↓", "−∞")
                gap = "\n" * piled_up[at, below]
                piled_up[at, below] += 1
                look = {"text_baseline": "bottom" if below else "top", "text_font_style": "bold"}
                mark = layer(hv.Labels, "marks", color=options_of(part)["line_color"], **look)
                row = (at, low, symbol + gap) if below else (at, high, gap + symbol)
                rows.setdefault(mark, []).append(row)
                key[symbol] = key_symbol(symbol, meanings[symbol])
        layers: Layers = {mark: tuple(zip(*found, strict=True)) for mark, found in rows.items()}
        return layers, list(key.values())


def _series(part: hv.Element, data: Any) -> np.ndarray:
    """Give the x, y and error of points, a line or bars, as three rows."""
    if isinstance(part, hv.Scatter):
        x, y, _place, errors, _text = data
        return np.array([x, y, errors], dtype=float)
    if isinstance(part, hv.Path):
        ((x, y),) = data
    else:
        left, _bottom, right, y, _name, _value = data
        x = (left + right) / 2
    return np.array([x, y, np.full(len(x), np.nan)])


def _places(part: hv.Element, data: Any) -> Any:
    """Give the x of a layer as a table has it: a name, or a number without any shift."""
    if isinstance(part, hv.Path):
        ((x, _y),) = data
        return x
    if isinstance(part, hv.Scatter):
        _x, _y, places, _errors, _text = data
        return places
    *_corners, names, _value = data
    return names


def _within(part: hv.Element, data: Any, low: float, high: float, log: bool) -> Layers:
    """Keep what can be drawn of a layer on an axis from `low` to `high`, and add its error bars."""
    x, y, errors = _series(part, data)
    y = np.abs(y) if log else y
    if isinstance(part, hv.Path):
        drawn = np.isfinite(y) & (y > _ROUNDING) if log else np.isfinite(y)
        return {part: [(x, np.where(drawn, y, np.nan))]}
    if isinstance(part, hv.Rectangles):
        left, bottom, right, _top, names, values = data
        if not log:
            return {part: (left, bottom, right, y, np.array(names), values)}
        bars = (left, np.full(len(y), low), right, y, np.array(names), values)
        return {part: tuple(column[y > low] for column in bars)}
    _x, _y, *further = data
    inside = (y >= low) & (y <= high)
    layers: Layers = {part: tuple(column[inside] for column in (x, y, *further))}
    finite = np.isfinite(y) & np.isfinite(errors)
    x, y, errors = x[finite], y[finite], errors[finite]
    # A bound on rounding is no error bar.
    seen = (errors > 1e-5 * (y if log else high - low)) & (y + errors > low)
    if seen.any():
        x, y, errors, style = x[seen], y[seen], errors[seen], options_of(part)
        bottom = np.maximum(y - errors, low / 10) if log else y - errors
        cap = style["size"] + 7
        layers |= error_bars(x, bottom, y + errors, style["line_color"], cap, label_of(part))
    return layers
