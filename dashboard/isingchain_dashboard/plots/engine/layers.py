"""A layer is an empty HoloViews element: its type, dimensions, label and options are its look.

Building an element and setting its options takes 2 ms, too long for each step of a drag. So a
layer is made once, and a `Drawing` pairs it with the data of the moment.
"""

import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import holoviews as hv

from ..style import palette
from ..style.text import escaped, lowered, unescaped
from . import back_end

back_end.load()

# What HoloViews takes: a tuple with a column for each dimension. A Path or Polygons takes a list
# of those, with one value for each further dimension, and an Image takes x, y and a matrix.
Data = Sequence[Any]
Layers = dict[hv.Element, Data]
KeyEntry = tuple[str, str, str]  # symbol, colour, label

OPTIONS_LOCK = threading.RLock()  # HoloViews numbers its options in one table for all threads


class Symbols(NamedTuple):
    """The characters that stand for a marker in a key."""

    filled: str
    hollow: str


MARKERS = {
    "circle": Symbols("●", "○"),
    "diamond": Symbols("◆", "◇"),
    "square": Symbols("■", "□"),
    "triangle": Symbols("▲", "△"),
    "star": Symbols("★", "☆"),
    "plus": Symbols("✚", "✚"),
    "hex": Symbols("⬢", "⬡"),
    "inverted_triangle": Symbols("▼", "▽"),
    "circle_dot": Symbols("◉", "◉"),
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
    """Make a layer. The same arguments give the same object.

    Parameters
    ----------
    kind : type
        The HoloViews element, such as `hv.Scatter`.
    group : str
        The layers of a group are of one kind, and a page draws them at one go. A Curve needs a
        group of its own.
    label : str
        Its entry in the key, if any. Pass a user's text through `literal`.
    vdims : tuple
        The dimensions that follow the kind's own. An Image has one, named z. A path's `line_width`
        may name one.
    color : str or None
        Of the line, the fill and the text alike.
    hover : tuple of str
        The dimensions that the tooltip shows, with "x" and "y" for the axes.
    level : str
        Bokeh's level, for a layer above ("annotation") or below ("underlay") the rest.
    hatched : bool
        Whether an area is hatched.
    **options
        HoloViews' own, for Bokeh. Matplotlib's are derived from them.
    """
    own = () if kind is hv.Image else kind.vdims
    element = kind([], group=group, label=escaped(label), vdims=[*own, *vdims])
    look: dict[str, Any]
    if kind is hv.Labels:
        look = {"text_color": color, "text_align": "center", "text_baseline": "middle"}
    elif kind is hv.Image:
        look = {}
    else:
        look = {"line_color": color, "line_width": 1}
        if kind in FILLED:
            look["fill_color"] = color
    if hover:
        look["hover_tooltips"] = list(hover)
    on_models = {"glyph_renderer.level": level} if level else {}
    if hatched:
        on_models |= {"glyph.hatch_pattern": "/", "glyph.hatch_color": palette.MUTED}
    if on_models:
        look["backend_opts"] = on_models
    with OPTIONS_LOCK:
        return element.opts(backend="bokeh", **look | options)


@lru_cache(maxsize=256)
def key_symbol(symbol: str, meaning: str, colour: str = palette.INK) -> hv.Labels:
    """Make an entry of a key, for a symbol that is written rather than drawn."""
    with OPTIONS_LOCK:
        element = hv.Labels([(0, 0, symbol)], group="sign", label=meaning)
        return element.opts(backend="bokeh", text_color=colour)


@lru_cache(maxsize=2048)
def options_of(element: hv.Element, group: str = "style") -> dict[str, Any]:
    """Look up the "style" or "plot" options that were set on a layer."""
    return dict(element.opts.get(group, backend="bokeh", defaults=False).kwargs)


@lru_cache(maxsize=1024)
def label_of(element: hv.Element) -> str:
    """Return a layer's label as it was given, and as it is shown."""
    return unescaped(element.label)


@lru_cache(maxsize=1024)
def key_entry(element: hv.Element) -> KeyEntry:
    """Choose the symbol and the colour that stand for a layer in a key, beside its label."""
    style = options_of(element)
    if isinstance(element, hv.Labels):
        return str(element.dimension_values(2)[0]), style["text_color"], label_of(element)
    hollow = style.get("fill_color") in (None, palette.PAPER)
    colour = style["line_color" if hollow else "fill_color"]
    if isinstance(element, hv.Scatter):
        symbols = MARKERS[style.get("marker", "circle")]
        symbol = symbols.hollow if hollow else symbols.filled
    elif is_hatched(element):
        symbol, colour = "▨", palette.MUTED
    elif type(element) in _AREAS:
        symbol = _AREAS[type(element)]
    else:
        symbol = "▬" if style["line_width"] > 5 else _LINES[style.get("line_dash", "solid")]
    return symbol, colour, label_of(element)


def is_hatched(element: hv.Element) -> bool:
    """Tell whether a layer's areas are hatched."""
    return "glyph.hatch_pattern" in options_of(element, "plot").get("backend_opts", {})


def has_rows(element: hv.Element, data: Data) -> bool:
    """Tell whether a layer's data hold anything to draw."""
    if len(data) == 0:
        return False
    first_column = data[0][0] if isinstance(element, hv.Path) else data[0]
    return len(first_column) > 0


def text_dimension(name: str, label: str = "") -> hv.Dimension:
    """Make a dimension whose values a tooltip shows as they are, and not as numbers."""
    return hv.Dimension(name, label=label or name, type=str)


def tooltips(
    element: hv.Element, x: hv.Dimension, y: hv.Dimension, fields: dict[str, str]
) -> tuple[list[tuple[str, str]], dict[str, str]]:
    """Make the rows of a layer's tooltip and their formatters, as Bokeh's HoverTool takes them.

    `fields` names the column of each dimension that is stored under another name than its own.
    """
    rows, formatters = [], {}
    pointer = {hv.Path: "$snap_", hv.Image: "$"}.get(type(element))
    for name in options_of(element, "plot").get("hover_tooltips", ()):
        dimension = {"x": x, "y": y}.get(name) or element.get_dimension(name)
        field = f"@{fields.get(name, name)}"
        if pointer and name in ("x", "y"):  # a path or a picture has no column for one point
            field = pointer + name
        if dimension.type is not str:
            formatters[field] = "printf"
            field += "{%.5g}"
        rows.append((lowered(dimension.label), field))
    return rows, formatters
