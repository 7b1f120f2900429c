"""What a card's Bokeh figure holds, and whether its HoloViews object holds the same."""

import doctest
import inspect
from collections import defaultdict
from unittest import mock

import holoviews as hv
import numpy as np

from isingchain_dashboard import plots
from isingchain_dashboard.plots.style.text import for_canvas

_CORNERS = ("x0", "y0", "x1", "y1")
_COORDINATES = {
    hv.Labels: ("x", "y", "Label"),
    hv.Segments: _CORNERS,
    hv.Rectangles: _CORNERS,
    hv.HLines: ("y",),
    hv.VLines: ("x",),
    hv.VSpans: ("x0", "x1"),
}


def layer(card, group, label=None):
    """The columns that the browser is sent, for a group of layers or for one of them."""
    found = card.figure.select_one({"name": group})
    data = found.data_source.data if found else {}
    kept = [label in (None, name) for name in data.get("series", ())]
    return defaultdict(
        list,
        {
            name: [value for k, value in enumerate(column) if not kept or kept[k]]
            for name, column in data.items()
        },
    )


def example_call(name):
    """The arguments that the example in a public plot function's docstring gives it."""
    function = getattr(plots, name)
    with mock.patch.object(plots, name, wraps=function) as spy:
        exec(doctest.script_from_examples(inspect.getdoc(function)), {})
    return inspect.signature(function).bind(*spy.call_args.args, **spy.call_args.kwargs)


def numbers_of(script):
    """Without its plots, which take time and which test_scripts.py draws."""
    return script.partition("\nfigure = ")[0].replace("ic.phases.phase_diagram(", "None  # ")


def assert_agree(card):
    """The figure and the overlay have the same points and colours, in order, on the same axes."""
    axes, *elements = card.plot()
    groups = defaultdict(list)
    for element in elements:
        if element.group != "key":
            groups[element.group].append(element)
    drawn = [r for r in card.figure.renderers if any(map(len, r.data_source.data.values()))]
    assert drawn
    assert [renderer.name for renderer in drawn] == list(groups)
    for renderer in drawn:
        _assert_same_points(renderer.data_source.data, groups[renderer.name])
        _assert_same_colours(renderer, groups[renderer.name])
    for axis, dimension in zip((card.canvas.x, card.canvas.y), axes.dimensions(), strict=True):
        assert axis.model.axis_label in ("", for_canvas(dimension.label))
        assert axis.span in (None, dimension.range)


def _assert_same_points(data, elements):
    kind = type(elements[0])
    if kind is hv.Image:
        (image,) = elements
        np.testing.assert_array_equal(data["image"][0], image.dimension_values(2, flat=False))
        x, y, width, height = (data[name][0] for name in ("x", "y", "dw", "dh"))
        np.testing.assert_allclose(image.bounds.lbrt(), (x, y, x + width, y + height), atol=1e-9)
    elif issubclass(kind, hv.Path):
        paths = [path for element in elements for path in element.data]
        for xs, ys, path in zip(data["xs"], data["ys"], paths, strict=True):
            np.testing.assert_array_equal([xs, ys], list(path.values())[:2])
    else:
        for index, name in enumerate(_COORDINATES.get(kind, ("x", "y"))):
            values = np.concatenate([element.dimension_values(index) for element in elements])
            np.testing.assert_array_equal(data[name], values)


def _assert_same_colours(renderer, elements):
    styles = [element.opts.get("style", backend="bokeh").kwargs for element in elements]
    for name in {"line_color", "fill_color", "text_color"} & styles[0].keys():
        colour = getattr(renderer.glyph, name)
        colours = renderer.data_source.data[name] if hasattr(colour, "field") else [colour]
        assert set(colours) == {style[name] for style in styles}
