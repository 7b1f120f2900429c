"""Assembles a drawing's layers and data into one HoloViews overlay, for Bokeh and Matplotlib."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from ..style import palette
from ..style.axes import fitted_labels, is_labelled, whole_ticks
from ..style.text import for_bokeh, for_matplotlib, for_tooltip, plain, unescaped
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
    label_of,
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
    """Make the overlay of a `Drawing`, from its parts and its `given` options.

    The first element draws nothing. It carries the axes, which so survive a further `*`.
    """
    import holoviews.plotting.mpl  # noqa: F401 (a second that a page need not spend)

    options: dict[str, Any] = {"title": title, "show_grid": True, **given}
    key = [*key, *options.pop("key_alone", ())]
    x, y = _ranged("x", x, options), _ranged("y", y, options)
    drawn = {part: data for part, data in layers.items() if has_rows(part, data)}
    shaded = any(options_of(part, "plot").get("colorbar") for part in drawn)
    # The key is drawn from points and curves, since Matplotlib has no entry for other kinds.
    own = [part for part in key if part in drawn and isinstance(part, hv.Scatter | hv.Curve)]
    entries = [part if part in own else _stand_in(part) for part in key]
    stand_ins = [part for part in entries if part not in own]
    with OPTIONS_LOCK:
        elements = [_axes_element(x, y, options, shaded)]
        elements += [_filled(part, data, x, y, in_key=part in own) for part, data in drawn.items()]
        elements += [_filled(part, _NOWHERE, x, y, in_key=True) for part in stand_ins]
        return _with_key(hv.Overlay(elements), entries)


def _with_key(overlay: hv.Overlay, entries: Sequence[hv.Element]) -> hv.Overlay:
    """Tell each back end how to word the entries of the key."""
    labels = [plain(part.label) for part in entries]
    on_screen = {label: unescaped(label) for label in labels if unescaped(label) != label}
    on_paper = {plain(part.label): for_matplotlib(label_of(part)) for part in entries}
    overlay.opts(backend="bokeh", legend_limit=100, legend_labels=on_screen or None)
    hooks = [matplotlib_options.mend_log_axes]
    return overlay.opts(backend="matplotlib", legend_limit=100, legend_labels=on_paper, hooks=hooks)


def _axes_element(
    x: hv.Dimension, y: hv.Dimension, options: dict[str, Any], shaded: bool
) -> hv.Element:
    """Make the empty element that carries the title, the size and the axes."""
    has_names = is_labelled(options.get("xticks")) and not options.get("logx")
    names = options["xticks"] if has_names else []
    wider = min(max(len(names) / 16, 1), 3.5)  # so that every place has its label
    wider = options.pop("aspect", 1.5 * wider) / 1.5
    printed = options
    if names:
        options["xticks"], turned = fitted_labels(names, wider * _FRAME, _TYPE_SIZE)
        options["xrotation"] = 90 if turned else 0
        printed = options | {"xticks": matplotlib_options.named_ticks(names, turned)}
    on_paper = matplotlib_options.frame(options, x, y, wider, shaded)
    on_paper |= _worded(printed, x, y, for_matplotlib)

    # Matplotlib refuses a logarithmic axis that has no value yet.
    logarithmic = options.get("logx") or options.get("logy")
    corner = ([x.range[0]], [y.range[0]]) if logarithmic else _NOWHERE
    element = _filled(_AXES, corner, x, y, in_key=False)
    element.opts(backend="bokeh", **_bokeh_frame(options, x, y, wider))
    return element.opts(backend="matplotlib", **on_paper)


def _bokeh_frame(
    options: Mapping[str, Any], x: hv.Dimension, y: hv.Dimension, wider: float
) -> dict[str, Any]:
    frame = _worded(options, x, y, for_bokeh) | {
        "legend_position": "right",
        "toolbar": "above",
        "active_tools": [],
        "backend_opts": {"plot.output_backend": "canvas"},  # WebGL frays dense curves
    }
    if frame.pop("data_aspect", None):
        height = min(_HEIGHT, _FRAME * np.ptp(y.range) / np.ptp(x.range))
        width = height * np.ptp(x.range) / np.ptp(y.range)
        return frame | {"frame_width": round(width), "frame_height": round(height)}
    return frame | {"width": round(wider * _FRAME) + _MARGINS, "height": _HEIGHT}


def _ranged(axis: str, dimension: hv.Dimension, options: dict[str, Any]) -> hv.Dimension:
    """Move an axis's limits from the options into its dimension's range.

    There, the limits of two plots that are overlaid add up.
    """
    span = options.pop(f"{axis}lim", None)
    if span and dimension.step == 1:
        options.setdefault(f"{axis}ticks", whole_ticks(*span))
    return dimension.clone(range=tuple(map(float, span))) if span else dimension


def _worded(
    options: Mapping[str, Any], x: hv.Dimension, y: hv.Dimension, written: Callable[[str], str]
) -> dict[str, Any]:
    """Copy the options, with the title, labels and ticks `written` for one back end."""
    worded = dict(options)
    # HoloViews takes the title for a format string.
    worded["title"] = written(options["title"]).replace("{", "{{").replace("}", "}}")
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
    """Make a copy of a layer that holds its data, on these axes."""
    axes = {"x": x, "y": y}
    dimensions = [axes.get(dimension.name, dimension) for dimension in part.dimensions()]
    # A further dimension may be the very one that an axis shows. Its first column is kept.
    column_of: dict[str, int] = {}
    for column, dimension in enumerate(dimensions):
        column_of.setdefault(dimension.name, column)
    dimensions = [dimensions[column] for column in column_of.values()]
    columns: Any
    if isinstance(part, hv.Path):
        columns = [{name: _column(path[k]) for name, k in column_of.items()} for path in data]
    elif isinstance(part, hv.Image):
        columns = tuple(data)
    else:
        columns = {name: np.asarray(data[k]) for name, k in column_of.items()}
    element = type(part)(
        columns,
        kdims=dimensions[: len(part.kdims)],
        vdims=dimensions[len(part.kdims) :],
        group=part.group,
        label=plain(part.label),
    )
    element.opts(backend="bokeh", **_bokeh_look(part, x, y) | {"show_legend": in_key})
    return element.opts(backend="matplotlib", show_legend=in_key, **matplotlib_options.look(part))


def _bokeh_look(part: hv.Element, x: hv.Dimension, y: hv.Dimension) -> dict[str, Any]:
    """Complete a layer's options with what depends on the axes, or on HoloViews' ways."""
    look = options_of(part) | options_of(part, "plot")
    if isinstance(part, hv.Path) and "line_dash" in look:
        dashes = {"glyph.line_dash": {"value": DASHES[look["line_dash"]]}}
        look["backend_opts"] = look.get("backend_opts", {}) | dashes
        if look["line_dash"] != "solid":
            look.pop("hover_tooltips", None)  # it would cut the path into steps, and lose dashes
    if "hover_tooltips" in look:
        rows, formatters = tooltips(part, x, y, {"x": x.name, "y": y.name, "z": "image"})
        heading = [("", for_tooltip(label_of(part)))] if part.label else []
        look |= {"hover_tooltips": heading + rows, "hover_formatters": formatters}
    if "cmap" in look:
        look |= {"cmap": list(look["cmap"]), "clipping_colors": {"NaN": palette.NO_VALUE}}
    if look.get("colorbar"):
        look["clabel"] = part.vdims[0].label
    if isinstance(part, hv.Labels):
        look["text_font_size"] = f"{_TYPE_SIZE}px"
        look["hooks"] = [_lower_subscripts]
    return look


def _lower_subscripts(plot: Any, _: hv.Labels) -> None:
    """Word the labels that HoloViews has given to Bokeh. Their data serve Matplotlib too."""
    source, column = plot.handles["source"], plot.handles["glyph"].text
    source.data[column] = [for_bokeh(text) for text in source.data[column]]


def _column(values: Any) -> Any:
    return np.asarray(values, dtype=float) if np.ndim(values) else values


def _stand_in(part: hv.Element) -> hv.Element:
    """Make a point or a curve that looks like a layer, to take its place in the key."""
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
