"""A layer's look and a plot's frame, in the words of HoloViews' Matplotlib back end.

What that back end has no option for is done by a hook: a function that HoloViews calls with its
plot object and the element, once they are drawn.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np

from ..style import palette
from ..style.axes import Ticks
from ..style.text import for_matplotlib, has_subscript, unmarked
from .layers import FILLED, is_hatched, options_of

POINTS = 0.7  # in a pixel of the page
_TYPE_SIZE = 10
_MARKERS = {
    "circle": "o",
    "circle_dot": "o",
    "diamond": "d",
    "square": "s",
    "triangle": "^",
    "star": "*",
    "plus": "P",
    "hex": "h",
    "inverted_triangle": "v",
    "dash": "_",
}
_SMALLER = {"diamond": 0.75}  # Matplotlib draws these larger than Bokeh does


def frame(
    options: Mapping[str, Any], x: hv.Dimension, y: hv.Dimension, wider: float, shaded: bool
) -> dict[str, Any]:
    """Give the options of axes that are `wider` than usual by this factor.

    A `shaded` plot has a colour bar, which the key must clear.
    """
    sizes = {"title": 12, "labels": 11, "ticks": _TYPE_SIZE, "legend": _TYPE_SIZE}
    if "xrotation" in options:  # the places have names
        room = 290 * wider / len(options["xticks"])  # in points
        fitting = 0.8 * room if options["xrotation"] else max(room / 4.3, 7)
        sizes["xticks"] = min(9, int(fitting))
    look = {
        "fig_size": 150 * wider,
        "fontsize": sizes,
        "xlabel": x.label,  # or a line across the plot would name the axes
        "ylabel": y.label,
        "hooks": [_thin_ticks],
        "gridstyle": {"grid_color": palette.GRID},
        "legend_opts": {
            "loc": "upper left",
            "bbox_to_anchor": (1.26 if shaded else 1.02, 1),
            "frameon": False,
        },
    }
    return look if "data_aspect" in options else look | {"aspect": 1.5 * wider}


def named_ticks(ticks: Ticks, turned: bool) -> Ticks:
    """Word the ticks of an axis of names. A turned label is one line, its pattern by the axis."""
    if not turned:
        return ticks
    return [(at, "  ".join(reversed(text.split("\n")))) for at, text in ticks]


def look(layer: hv.Element) -> dict[str, Any]:
    """Translate a layer's options for Bokeh into those for Matplotlib."""
    if "cmap" in options_of(layer):
        return _picture_look(layer)
    if isinstance(layer, hv.Labels):
        return _text_look(layer)
    if isinstance(layer, hv.Scatter):
        return _marker_look(layer)
    if isinstance(layer, FILLED):
        return _area_look(layer)
    return _line_look(layer)


def _picture_look(layer: hv.Element) -> dict[str, Any]:
    options = options_of(layer, "plot")
    return {
        "cmap": list(options_of(layer)["cmap"]),
        "clim": options.get("clim"),
        "logz": options.get("logz", False),
        "clipping_colors": {"NaN": palette.NO_VALUE},
        "hooks": [partial(_add_colour_bar, options["cticks"])] if options.get("colorbar") else [],
    }


def _text_look(layer: hv.Element) -> dict[str, Any]:
    style = options_of(layer)
    return {
        "color": _colour(style, "text"),
        "size": _TYPE_SIZE,
        "weight": "bold" if style.get("text_font_style") == "bold" else "normal",
        "horizontalalignment": style["text_align"],
        "verticalalignment": style["text_baseline"].replace("middle", "center"),
        "hooks": [partial(_set_text, style.get("background_fill_color"))],
    }


def _line_look(layer: hv.Element) -> dict[str, Any]:
    style = options_of(layer)
    line = {"color": _colour(style, "line"), "linestyle": style.get("line_dash", "solid")}
    width = style["line_width"]
    if isinstance(width, str):  # the dimension that holds each path's own width
        return line | {"linewidth": 1, "hooks": [partial(_set_widths, width)]}
    return line | {"linewidth": width * POINTS}


def _marker_look(layer: hv.Element) -> dict[str, Any]:
    style = options_of(layer)
    marker = style.get("marker", "circle")
    size = style.get("size", 6) * POINTS * _SMALLER.get(marker, 1)
    options = {
        "edgecolor": None if marker == "dash" else _colour(style, "line"),
        "linewidth": style["line_width"] * POINTS,
        "marker": _MARKERS[marker],
        "s": size**2,
        "color": _colour(style, "fill"),
    }
    if is_hatched(layer):
        options["hooks"] = [partial(_paint, {"hatch": "/////"})]
    return options


def _area_look(layer: hv.Element) -> dict[str, Any]:
    """Paint by a hook: HoloViews would use the colours of its cycle, or shade by a dimension."""
    style = options_of(layer)
    paint = {
        "edgecolor": _colour(style, "line"),
        "linewidth": style["line_width"] * POINTS,
        "facecolor": _colour(style, "fill"),
    }
    if is_hatched(layer):
        paint |= {"hatch": "//", "edgecolor": palette.MUTED, "linewidth": 0}
    options: dict[str, Any] = {"hooks": [partial(_paint, paint)]}
    if isinstance(layer, hv.VSpans):
        # Matplotlib warns of a second colour, and a hatch keeps the one that the edge had at first.
        options |= {"color": None, "edgecolor": palette.MUTED}
    return options


def _colour(style: Mapping[str, Any], part: str) -> str:
    """Give the colour of the "line", "fill" or "text" with its opacity.

    Matplotlib has only one alpha for both line and fill.
    """
    colour, alpha = style[f"{part}_color"], style.get(f"{part}_alpha", style.get("alpha", 1))
    return f"{colour}{round(255 * alpha):02x}" if colour else "#ffffff00"


def _artists(plot: Any) -> list[Any]:
    found = plot.handles.get("artist") or plot.handles.get("annotations", [])
    return found if isinstance(found, list) else [found]


def mend_log_axes(plot: Any, _: hv.Overlay) -> None:
    """Give logarithmic axes their proper shape, and no minor ticks.

    HoloViews takes natural logarithms for their aspect, and Matplotlib labels minor ticks.
    """
    axes = plot.handles["axis"]
    if "log" in (axes.get_xscale(), axes.get_yscale()) and isinstance(plot.aspect, int | float):
        axes.set_aspect("auto")
        axes.set_box_aspect(1 / plot.aspect)
        axes.minorticks_off()


def _thin_ticks(plot: Any, _: hv.Element) -> None:
    axes = plot.handles["axis"]
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        if type(axis.get_major_locator()).__name__ == "AutoLocator":
            axis.get_major_locator().set_params(nbins=6, steps=[1, 2, 5, 10])


def _add_colour_bar(ticks: Ticks, plot: Any, image: hv.Element) -> None:
    """Add a colour bar. HoloViews' own would be taller than the axes, and lie under the key."""
    axes = plot.handles["axis"]
    # Matplotlib would take an infinite value, or 0 on a logarithmic scale, for a missing one.
    picture = plot.handles["artist"]
    picture.set_data(np.clip(np.ma.getdata(picture.get_array()), *picture.get_clim()))
    bar = axes.inset_axes([1.04, 0, 0.03, 1])
    axes.figure.colorbar(picture, cax=bar, label=image.vdims[0].label)
    bar.set_yticks(*zip(*ticks, strict=True))
    bar.minorticks_off()


def _paint(look: dict[str, Any], plot: Any, _: hv.Element) -> None:
    for artist in _artists(plot):
        if hasattr(artist, "set_array"):  # a collection, whose values would choose its colours
            artist.set(**look, array=None)
        else:
            artist.set(**look, alpha=None)


def _set_widths(dimension: str, plot: Any, paths: hv.Path) -> None:
    """Give each path its width. HoloViews would deal the widths out among the paths' segments."""
    lines = [np.column_stack([path[d.name] for d in paths.kdims]) for path in paths.data]
    widths = [POINTS * path[dimension] for path in paths.data]
    plot.handles["artist"].set(segments=lines, linewidth=widths)


def _set_text(background: str | None, plot: Any, _: hv.Element) -> None:
    for text in _artists(plot):
        written = text.get_text()
        text.set_parse_math(has_subscript(written))  # any other may be a user's symbol
        text.set_text(for_matplotlib(written) if has_subscript(written) else unmarked(written))
        if background:
            text.set_bbox({"facecolor": background, "edgecolor": "none", "pad": 1})
