"""Layers and their data as one HoloViews overlay."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from ..style.axes import fitted_labels, is_labelled, whole_ticks
from ..style.text import for_bokeh, for_matplotlib, plain
from . import matplotlib_options
from .layers import (
    DASHES,
    FILLED,
    OPTIONS_LOCK,
    Data,
    Layers,
    has_rows,
    is_hatched,
    key_entry,
    layer,
    options_of,
    tooltips,
)

_FRAME, _MARGINS, _HEIGHT, _TYPE_SIZE = 440, 280, 380, 12  # in pixels
_NOWHERE = ([np.nan], [np.nan])
_SHAPES = {"■": "square", "▰": "square", "●": "circle"}
_AXES = layer(hv.Scatter, "axes", color=None)


def assemble(
    title: str,
    x: hv.Dimension,
    y: hv.Dimension,
    layers: Layers,
    key: Sequence[hv.Element],
    given: Mapping[str, Any],
) -> hv.Overlay:
    """The first element draws nothing. It carries the axes, which so survive a further `*`."""
    import holoviews.plotting.mpl  # noqa: F401 (a second that a page need not spend)

    options: dict[str, Any] = {"title": title, "show_grid": True, **given}
    key = [*key, *options.pop("key_alone", ())]
    x, y = (_ranged(axis, dimension, options) for axis, dimension in (("x", x), ("y", y)))
    named = is_labelled(options.get("xticks")) and not options.get("logx")
    places = len(options["xticks"]) if named else 0
    wider = min(max(places / 16, 1), 3.5)  # so that every place has its label
    wider = options.pop("aspect", 1.5 * wider) / 1.5
    if named:
        options["xticks"], turned = fitted_labels(options["xticks"], wider * _FRAME, _TYPE_SIZE)
        options["xrotation"] = 90 * turned
    printed = (
        options | {"xticks": matplotlib_options.named_ticks(given["xticks"], turned)}
        if named
        else options
    )
    # The key is drawn from points and curves, since Matplotlib has no entry for other kinds.
    drawn = {part: data for part, data in layers.items() if has_rows(part, data)}
    own = [part for part in key if part in drawn and isinstance(part, hv.Scatter | hv.Curve)]
    entries = [part if part in own else _stand_in(part) for part in key]
    stand_ins = [part for part in entries if part not in own]
    in_key = {plain(part.label): for_matplotlib(part.label) for part in entries}

    on_screen = _worded(options, x, y, for_bokeh) | {"legend_position": "right", "toolbar": "above"}
    if "data_aspect" in options:
        height = min(_HEIGHT, _FRAME * np.ptp(y.range) / np.ptp(x.range))
        width = height * np.ptp(x.range) / np.ptp(y.range)
        on_screen |= {"frame_width": round(width), "frame_height": round(height)}
        del on_screen["data_aspect"]
    else:
        on_screen |= {"width": round(wider * _FRAME) + _MARGINS, "height": _HEIGHT}
    on_screen["backend_opts"] = {"plot.output_backend": "canvas"}  # WebGL frays dense curves
    shaded = any(options_of(part, "plot").get("colorbar") for part in drawn)
    on_paper = matplotlib_options.frame(options, x, y, wider, shaded) | _worded(
        printed, x, y, for_matplotlib
    )
    # Matplotlib refuses a logarithmic axis that has no value yet.
    corner = (
        ([x.range[0]], [y.range[0]]) if options.get("logx") or options.get("logy") else _NOWHERE
    )
    with OPTIONS_LOCK:
        axes = _filled(_AXES, corner, x, y, False)
        axes.opts(backend="bokeh", active_tools=[], **on_screen).opts(
            backend="matplotlib", **on_paper
        )
        elements = [_filled(part, data, x, y, part in own) for part, data in drawn.items()]
        elements += [_filled(part, _NOWHERE, x, y, True) for part in stand_ins]
        overlay = hv.Overlay([axes, *elements])
        overlay.opts(backend="bokeh", legend_limit=100)
        whole = {
            "legend_labels": in_key,
            "legend_limit": 100,
            "hooks": [matplotlib_options.mend_log_axes],
        }
        return overlay.opts(backend="matplotlib", **whole)


def _ranged(axis: str, dimension: hv.Dimension, options: dict[str, Any]) -> hv.Dimension:
    """As a dimension's range, the limits of two plots that are overlaid add up."""
    span = options.pop(f"{axis}lim", None)
    if span and dimension.step == 1:
        options.setdefault(f"{axis}ticks", whole_ticks(*span))
    return dimension.clone(range=tuple(map(float, span))) if span else dimension


def _worded(
    options: Mapping[str, Any], x: hv.Dimension, y: hv.Dimension, written: Any
) -> dict[str, Any]:
    worded = dict(options) | {"title": written(options["title"]).replace("{", "{{")}
    worded["title"] = worded["title"].replace("}", "}}")  # HoloViews formats it
    for axis, dimension in (("x", x), ("y", y)):
        if written(dimension.label) != dimension.label:
            worded.setdefault(f"{axis}label", written(dimension.label))
        ticks = worded.pop(f"{axis}ticks", None)
        if is_labelled(ticks):
            worded[f"{axis}ticks"] = [(place, written(label)) for place, label in ticks]
        elif isinstance(ticks, list):  # a number of ticks is left to the back end
            worded[f"{axis}ticks"] = ticks
    return worded


def _filled(
    part: hv.Element, data: Data, x: hv.Dimension, y: hv.Dimension, in_key: bool
) -> hv.Element:
    """A layer with its data, on these axes."""
    axes = {"x": x, "y": y}
    dimensions = [axes.get(dimension.name, dimension) for dimension in part.dimensions()]
    # A further dimension may be the very one that an axis shows.
    kept = {d.name: k for k, d in reversed(list(enumerate(dimensions)))}
    kept = dict(sorted(kept.items(), key=lambda item: item[1]))
    columns: Any
    if isinstance(part, hv.Path):
        columns = [{name: _column(path[k]) for name, k in kept.items()} for path in data]
    elif isinstance(part, hv.Image):
        columns = tuple(data)
    else:
        columns = {name: np.asarray(data[k]) for name, k in kept.items()}
    dimensions, split = [dimensions[k] for k in kept.values()], len(part.kdims)
    element = type(part)(
        columns,
        kdims=dimensions[:split],
        vdims=dimensions[split:],
        group=part.group,
        label=plain(part.label),
    )
    on_screen: dict[str, Any] = (
        options_of(part) | options_of(part, "plot") | {"show_legend": in_key}
    )
    if isinstance(part, hv.Path) and on_screen.get("line_dash", "solid") != "solid":
        on_screen.pop("hover_tooltips", None)  # it would cut the path into steps, and lose dashes
    if "hover_tooltips" in on_screen:
        fields = {"x": x.name, "y": y.name, "z": "image"}
        rows, formatters = tooltips(part, x, y, fields)
        named = [("", element.label)] if part.label else []
        on_screen |= {"hover_tooltips": named + rows, "hover_formatters": formatters}
    if isinstance(part, hv.Path) and "line_dash" in on_screen:
        dashes = {"glyph.line_dash": {"value": DASHES[on_screen["line_dash"]]}}
        on_screen["backend_opts"] = on_screen.get("backend_opts", {}) | dashes
    if "cmap" in on_screen:
        on_screen["cmap"] = list(on_screen["cmap"])
    if isinstance(part, hv.Labels):
        on_screen["text_font_size"] = f"{_TYPE_SIZE}px"
    element.opts(backend="bokeh", **on_screen)
    return element.opts(backend="matplotlib", show_legend=in_key, **matplotlib_options.look(part))


def _column(values: Any) -> Any:
    return np.asarray(values, dtype=float) if np.ndim(values) else values


def _stand_in(part: hv.Element) -> hv.Element:
    symbol, colour, label = key_entry(part)
    style = options_of(part)
    if isinstance(part, hv.Labels) and symbol in _SHAPES:  # as text it would lose its colour
        return layer(hv.Scatter, "key", label, color=colour, marker=_SHAPES[symbol], size=11)
    if isinstance(part, hv.Labels):
        return layer(hv.Scatter, "key", f"{symbol} {label}", color=None)
    if isinstance(part, hv.Scatter):
        return layer(hv.Scatter, "key", label, **style)
    if is_hatched(part):
        hatch = {"marker": "square", "size": 13, "fill_color": None, "line_width": 0.5}
        return layer(hv.Scatter, "key", label, color=colour, hatched=True, **hatch)
    if isinstance(part, FILLED):
        area = {"marker": "square", "size": 11, "fill_alpha": style.get("fill_alpha", 1)}
        return layer(hv.Scatter, "key", label, color=colour, **area)
    line = {"line_width": style["line_width"], "line_dash": style.get("line_dash", "solid")}
    return layer(hv.Curve, "key", label, color=colour, **line)
