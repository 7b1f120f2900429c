"""A plot at one moment: its axes, and the data of each layer."""

from collections.abc import Iterator, Sequence
from typing import Any

import holoviews as hv

from ..style.text import plain
from .layers import KeyEntry, Layers, has_rows, key_entry, label_of, options_of
from .overlay import assemble


def _points(layer: hv.Element, data: Sequence[Any]) -> Iterator[Sequence[Any]]:
    """Yield a value of every dimension for each point. An empty point follows each path."""
    if not isinstance(layer, hv.Path):
        yield from zip(*data, strict=True)
        return
    for xs, ys, *further in data:
        for x, y in [*zip(xs, ys, strict=True), (None, None)]:
            yield (x, y, *further)


class Drawing:
    """A HoloViews overlay that is not yet assembled. A page draws it as it is.

    Parameters
    ----------
    title : str
    x, y : holoviews.Dimension
        The quantities on the axes. One with `step=1` has whole numbers as ticks.
    layers : dict
        The data of each layer, from back to front.
    key : sequence of layers, optional
        By default, the layers that have a label. It may hold layers that are not drawn.
    **options
        HoloViews' own: `xlim`, `xticks`, `xlabel`, `logx`, `xaxis`, the same for y, `show_grid`,
        `data_aspect`, and off the page `aspect`. Besides, `key_alone` lists layers that join the
        key where no other card stands beside the plot. A page needs `xlim` and `ylim`, since its
        axes do not follow the data by themselves.
    """

    def __init__(
        self,
        title: str,
        x: hv.Dimension,
        y: hv.Dimension,
        layers: Layers,
        key: Sequence[hv.Element] | None = None,
        **options: Any,
    ) -> None:
        self.title, self.x, self.y, self.layers, self.options = title, x, y, layers, options
        self.key = [layer for layer in layers if layer.label] if key is None else list(key)

    def but(self, **changes: Any) -> "Drawing":
        """Make a copy with some arguments replaced."""
        given = {name: getattr(self, name) for name in ("title", "x", "y", "layers", "key")}
        return Drawing(**given | self.options | changes)

    def plus(self, layers: Layers) -> "Drawing":
        """Make a copy with these layers in front, and in the key if they have a label."""
        key = [*self.key, *(layer for layer in layers if layer.label and layer not in self.key)]
        return self.but(layers=self.layers | layers, key=key)

    def overlay(self) -> hv.Overlay:
        """Assemble the HoloViews object, with options for both Bokeh and Matplotlib."""
        return assemble(self.title, self.x, self.y, self.layers, self.key, self.options)

    def key_entries(self) -> list[KeyEntry]:
        """List the symbol, the colour and the label of each entry of the key."""
        return [key_entry(layer) for layer in self.key]

    def table(self) -> dict[str, list[Any]]:
        """Tabulate, by column, the points of the layers that have a label or a tooltip."""
        rows = [
            {"series": plain(label_of(layer) or layer.group)} | row
            for layer, data in self.layers.items()
            if has_rows(layer, data)
            for row in self._rows(layer, data)
        ]
        headings = dict.fromkeys(heading for row in rows for heading in row)
        return {heading: [row.get(heading) for row in rows] for heading in headings}

    def _rows(self, layer: hv.Element, data: Sequence[Any]) -> Iterator[dict[str, Any]]:
        in_tooltip = options_of(layer, "plot").get("hover_tooltips")
        if isinstance(layer, hv.Labels | hv.Image) or not (in_tooltip or layer.label):
            return
        axes = {"x": self.x, "y": self.y}
        headings = {
            column: plain(axes.get(dimension.name, dimension).label)
            for column, dimension in enumerate(layer.dimensions())
            if not in_tooltip or dimension.name in in_tooltip or dimension.name in axes
        }
        for point in _points(layer, data):
            yield {heading: point[column] for column, heading in headings.items()}
