"""A layer is an empty HoloViews element: its type, dimensions, label and options are its look.

Building an element and setting its options takes 2 ms, too long for each step of a drag. So a
layer is made once, and a `Drawing` pairs it with the data of the moment.
"""

import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import holoviews as hv

from ..style import palette
from ..style.text import plain
from . import back_end

back_end.load()

# What HoloViews takes: a tuple with a column for each dimension. A Path or Polygons takes a list
# of those, with one value for each further dimension, and an Image takes x, y and a matrix.
Data = Sequence[Any]
Layers = dict[hv.Element, Data]
KeyEntry = tuple[str, str, str]  # symbol, colour, label

OPTIONS_LOCK = threading.RLock()  # HoloViews numbers its options in one table for all threads
MARKERS = {
    "circle": "●○",
    "diamond": "◆◇",
    "square": "■□",
    "triangle": "▲△",
    "star": "★☆",
    "plus": "✚✚",
    "hex": "⬢⬡",
    "inverted_triangle": "▼▽",
    "circle_dot": "◉◉",
}
# Given by name, Bokeh 3.9 draws the dashes of a path wrongly.
DASHES = {"solid": [], "dashed": [8, 5], "dotted": [2, 4], "dashdot": [10, 4, 3, 4]}
FILLED = (hv.Scatter, hv.Polygons, hv.Rectangles, hv.VSpans)
_LINES = {"solid": "━", "dashed": "╍", "dotted": "┅", "dashdot": "╌"}
_AREAS = {hv.Rectangles: "▮", hv.Polygons: "▰", hv.VSpans: "■"}


@lru_cache(maxsize=1024)
def layer(
    kind: type[hv.Element],
    group: str,
    label: str = "",
    vdims: tuple[hv.Dimension | str, ...] = (),
    *,
    color: str | None = palette.INK,
    hover: tuple[str, ...] = (),
    level: str = "",
    hatched: bool = False,
    **options: Any,
) -> hv.Element:
    """The same element for the same arguments. `options` are HoloViews' own, for Bokeh.

    The layers of a `group` are of one kind, and a page draws them at one go; a Curve stands alone.
    `vdims` follow the kind's own dimensions; an Image has one, named z. A path's `line_width` may
    name one. `hover` names those that pointing shows, with "x" and "y" for the axes. `level` is
    Bokeh's, for a layer above or below the rest.
    """
    own = () if kind is hv.Image else kind.vdims
    element = kind([], group=group, label=label, vdims=[*own, *vdims])
    look: dict[str, Any]
    if kind is hv.Labels:
        look = {"text_color": color, "text_align": "center", "text_baseline": "middle"}
    elif kind is hv.Image:
        look = {}
    else:
        look = {"line_color": color, "line_width": 1}
        look |= {"fill_color": color} if kind in FILLED else {}
    backend = {"glyph_renderer.level": level} if level else {}
    backend |= {"glyph.hatch_pattern": "/", "glyph.hatch_color": palette.MUTED} if hatched else {}
    look |= {"hover_tooltips": list(hover)} if hover else {}
    look |= {"backend_opts": backend} if backend else {}
    with OPTIONS_LOCK:
        return element.opts(backend="bokeh", **look | options)


@lru_cache(maxsize=256)
def sign(symbol: str, meaning: str, colour: str = palette.INK) -> hv.Labels:
    """An entry of a key, for a symbol that is written rather than drawn."""
    with OPTIONS_LOCK:
        element = hv.Labels([(0, 0, symbol)], group="sign", label=meaning)
        return element.opts(backend="bokeh", text_color=colour)


@lru_cache(maxsize=2048)
def options_of(element: hv.Element, group: str = "style") -> dict[str, Any]:
    """The "style" or "plot" options that were set on a layer."""
    return dict(element.opts.get(group, backend="bokeh", defaults=False).kwargs)


@lru_cache(maxsize=1024)
def key_entry(element: hv.Element) -> KeyEntry:
    style = options_of(element)
    if isinstance(element, hv.Labels):
        return str(element.dimension_values(2)[0]), style["text_color"], element.label
    hollow = style.get("fill_color") in (None, palette.PAPER)
    colour = style["line_color" if hollow else "fill_color"]
    if isinstance(element, hv.Scatter):
        symbol = MARKERS[style.get("marker", "circle")][hollow]
    elif is_hatched(element):
        symbol, colour = "▨", palette.MUTED
    elif type(element) in _AREAS:
        symbol = _AREAS[type(element)]
    else:
        symbol = "▬" if style["line_width"] > 5 else _LINES[style.get("line_dash", "solid")]
    return symbol, colour, element.label


def is_hatched(element: hv.Element) -> bool:
    return "glyph.hatch_pattern" in options_of(element, "plot").get("backend_opts", {})


def has_rows(element: hv.Element, data: Data) -> bool:
    return bool(len(data) and len(data[0][0] if isinstance(element, hv.Path) else data[0]))


def text_dimension(name: str, label: str = "") -> hv.Dimension:
    return hv.Dimension(name, label=label or name, type=str)


def tooltips(
    element: hv.Element, x: hv.Dimension, y: hv.Dimension, fields: dict[str, str]
) -> tuple[list[tuple[str, str]], dict[str, str]]:
    """The rows that pointing shows, and their formatters. `fields` has the columns' other names."""
    rows, formatters = [], {}
    pointer = {hv.Path: "$snap_", hv.Image: "$"}.get(type(element))
    for name in options_of(element, "plot").get("hover_tooltips", ()):
        dimension = {"x": x, "y": y}.get(name) or element.get_dimension(name)
        field = pointer + name if pointer and name in ("x", "y") else f"@{fields.get(name, name)}"
        if dimension.type is not str:
            formatters[field] = "printf"
            field += "{%.5g}"
        rows.append((plain(dimension.label), field))
    return rows, formatters
