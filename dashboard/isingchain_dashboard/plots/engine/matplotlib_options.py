"""A layer's look in the words of HoloViews' Matplotlib back end."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np

from ..style import palette
from ..style.axes import Ticks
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
    """The options of axes that are `wider` than usual by this factor, and may have a colour bar."""
    sizes = {"title": 12, "labels": 11, "ticks": _TYPE_SIZE, "legend": _TYPE_SIZE}
    if "xrotation" in options:  # the places have names
        room = 290 * wider / len(options["xticks"])  # in points
        sizes["xticks"] = min(9, int(0.8 * room if options["xrotation"] else max(room / 4.3, 7)))
    look = {
        "fig_size": 150 * wider,
        "fontsize": sizes,
        "xlabel": x.label,  # or a line across the plot would name the axes
        "ylabel": y.label,
        "hooks": [_calm_axes],
        "gridstyle": {"grid_color": palette.GRID},
        "legend_opts": {
            "loc": "upper left",
            "bbox_to_anchor": (1.02 + 0.2 * shaded, 1),
            "frameon": False,
        },
    }
    return look if "data_aspect" in options else look | {"aspect": 1.5 * wider}


def named_ticks(ticks: Ticks, turned: bool) -> Ticks:
    """A turned label is one line, with its pattern next to the axis. None is cut short."""
    return [(at, "  ".join(text.split("\n")[::-1])) for at, text in ticks] if turned else ticks


def look(layer: hv.Element) -> dict[str, Any]:
    style = options_of(layer)
    if "cmap" in style:
        clim, bar = map(options_of(layer, "plot").get, ("clim", "colorbar"))
        return {"cmap": list(style["cmap"]), "clim": clim, "hooks": [_colour_bar] * bool(bar)}
    if isinstance(layer, hv.Labels):
        return {
            "color": _colour(style, "text"),
            "size": _TYPE_SIZE,
            "weight": "bold" if style.get("text_font_style") == "bold" else "normal",
            "horizontalalignment": style["text_align"],
            "verticalalignment": style["text_baseline"].replace("middle", "center"),
            "hooks": [partial(_write, style.get("background_fill_color"))],
        }
    width = style["line_width"]
    hooks = [partial(_stroke, width)] if isinstance(width, str) else []
    width = 1 if hooks else width * POINTS
    if not isinstance(layer, FILLED):
        dash = style.get("line_dash", "solid")
        line = {"color": _colour(style, "line"), "linewidth": width, "linestyle": dash}
        return line | {"hooks": hooks} if hooks else line
    area = {"edgecolor": _colour(style, "line"), "linewidth": width}
    if isinstance(layer, hv.Scatter):
        marker = style.get("marker", "circle")
        size = style.get("size", 6) * POINTS * _SMALLER.get(marker, 1)
        area |= {"marker": _MARKERS[marker], "s": size**2, "color": _colour(style, "fill")}
        area |= {"hooks": [partial(_paint, {"hatch": "/////"})]} if is_hatched(layer) else {}
        return area | {"edgecolor": None} if marker == "dash" else area
    # HoloViews would put the colours of its cycle in place of these, or shade by a dimension.
    area |= {"facecolor": _colour(style, "fill")}
    hatch = {"hatch": "//", "edgecolor": palette.MUTED, "linewidth": 0} if is_hatched(layer) else {}
    # Matplotlib warns of a second colour, and a hatch keeps the one that the edge had at first.
    first = {"color": None, "edgecolor": palette.MUTED} if isinstance(layer, hv.VSpans) else {}
    return first | {"hooks": [partial(_paint, area | hatch)]}


def _colour(style: Mapping[str, Any], part: str) -> str:
    """With its opacity, since Matplotlib has only one for both line and fill."""
    colour, alpha = style[f"{part}_color"], style.get(f"{part}_alpha", style.get("alpha", 1))
    return f"{colour}{round(255 * alpha):02x}" if colour else "#ffffff00"


def _artists(plot: Any) -> list[Any]:
    found = plot.handles.get("artist") or plot.handles.get("annotations", [])
    return found if isinstance(found, list) else [found]


def mend_log_axes(plot: Any, _: hv.Overlay) -> None:
    """HoloViews takes natural logarithms for their aspect, and Matplotlib labels minor ticks."""
    axes = plot.handles["axis"]
    if "log" in (axes.get_xscale(), axes.get_yscale()) and isinstance(plot.aspect, int | float):
        axes.set_aspect("auto")
        axes.set_box_aspect(1 / plot.aspect)
        axes.minorticks_off()


def _calm_axes(plot: Any, _: hv.Element) -> None:
    axes = plot.handles["axis"]
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        if type(axis.get_major_locator()).__name__ == "AutoLocator":
            axis.get_major_locator().set_params(nbins=6, steps=[1, 2, 5, 10])


def _colour_bar(plot: Any, image: hv.Element) -> None:
    """HoloViews' own would be taller than the axes, and lie under the key."""
    axes = plot.handles["axis"]
    bar = axes.inset_axes([1.04, 0, 0.03, 1])
    axes.figure.colorbar(plot.handles["artist"], cax=bar, label=image.vdims[0].label)


def _paint(look: dict[str, Any], plot: Any, _: hv.Element) -> None:
    for artist in _artists(plot):
        artist.set(**look, **{"array": None} if hasattr(artist, "set_array") else {"alpha": None})


def _stroke(dimension: str, plot: Any, paths: hv.Path) -> None:
    """HoloViews would cut the paths into segments, and deal their widths out among those."""
    lines = [np.column_stack([path[d.name] for d in paths.kdims]) for path in paths.data]
    widths = [POINTS * path[dimension] for path in paths.data]
    plot.handles["artist"].set(segments=lines, linewidth=widths)


def _write(background: str | None, plot: Any, _: hv.Element) -> None:
    for text in _artists(plot):
        text.set_parse_math(False)  # it may be a user's symbol
        if background:
            text.set_bbox({"facecolor": background, "edgecolor": "none", "pad": 1})
