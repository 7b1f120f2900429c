"""A plot at one moment: its axes, and the data of each layer."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import holoviews as hv

from ..style.text import plain
from .layers import KeyEntry, Layers, has_rows, key_entry, options_of
from .overlay import assemble


class Drawing:
    """A HoloViews overlay that is not yet assembled. A page draws it as it is.

    `layers` run from back to front. The `key` lists those with a label, unless it is given; it may
    hold layers that are not drawn. `options` are HoloViews' own: `xlim`, `xticks`, `xlabel`,
    `logx`, `xaxis`, the same for y, `show_grid`, `data_aspect`, and off the page `aspect`. A
    dimension with `step=1` has whole numbers as ticks. `key_alone` adds to the key where no other
    card stands beside the plot.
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
        """A copy with some arguments replaced."""
        given = {name: getattr(self, name) for name in ("title", "x", "y", "layers", "key")}
        return Drawing(**given | self.options | changes)

    def plus(self, layers: Layers) -> "Drawing":
        """A copy with these layers in front, and in the key if they have a label."""
        key = [*self.key, *(layer for layer in layers if layer.label and layer not in self.key)]
        return self.but(layers=self.layers | layers, key=key)

    def overlay(self) -> hv.Overlay:
        """The HoloViews object, with options for both Bokeh and Matplotlib."""
        return assemble(self.title, self.x, self.y, self.layers, self.key, self.options)

    def key_entries(self) -> list[KeyEntry]:
        return [key_entry(layer) for layer in self.key]

    def table(self) -> dict[str, list[Any]]:
        """A row for each point of the layers that have a label or answer to pointing."""
        rows = [
            {"series": plain(layer.label or layer.group)} | row
            for layer, data in self.layers.items()
            if has_rows(layer, data)
            for row in self._rows(layer, data)
        ]
        headings = dict.fromkeys(heading for row in rows for heading in row)
        return {heading: [row.get(heading) for row in rows] for heading in headings}

    def _rows(self, layer: hv.Element, data: Sequence[Any]) -> Iterator[dict[str, Any]]:
        shown = options_of(layer, "plot").get("hover_tooltips")
        if isinstance(layer, hv.Labels | hv.Image) or not (shown or layer.label):
            return
        axes = {"x": self.x, "y": self.y}
        names = [dimension.name for dimension in layer.dimensions()]
        headings = {
            name: plain(axes.get(name, layer.get_dimension(name)).label)
            for name in names
            if not shown or name in shown or name in axes
        }
        points: Iterable[Sequence[Any]] = zip(*data, strict=True)
        if isinstance(layer, hv.Path):  # an empty point follows each line
            points = [
                (*point, *rest)
                for xs, ys, *rest in data
                for point in [*zip(xs, ys, strict=True), (None, None)]
            ]
        for point in points:
            yield {headings[n]: v for n, v in zip(names, point, strict=True) if n in headings}
