"""The parts through which the browser moves a ring, without the server.

While the ring runs, the browser paints the moving layers on a canvas over each plot. When it
rests, it sends them here as a still, and they become ordinary layers, to point at and to save.
"""

from collections.abc import Callable, Mapping
from typing import Any

import holoviews as hv
import numpy as np
import param

from ...plots.engine.drawing import Drawing
from ...plots.engine.layers import Data, Layers, options_of
from ...plots.rings import MOVING
from ...ui.component import Component, script, styles
from ...ui.plot_card import PlotCard
from ...ui.session import Session

LOOKS = {layer.group: options_of(layer) | {"kind": type(layer).__name__} for layer in MOVING}


class LiveCard(PlotCard):
    """A plot over which the browser paints a ring. Its drawings list those layers with no data."""

    def __init__(self, session: Session, title: str, **card: Any) -> None:
        super().__init__(session, title, **card)
        self._still: Layers = {}

    def show(self, drawing: Drawing) -> None:
        moving = {part: self._still.get(part, ()) for part in MOVING if part in drawing.layers}
        drawing = drawing.but(layers=drawing.layers | moving)
        if self._session.unseen:  # a handout has no ring to move
            drawing = drawing.but(key=[part for part in drawing.key if part not in moving])
        super().show(drawing)

    def show_still(self, sent: Mapping[str, Any]) -> None:
        """Draw the moving layers as they came to rest. `sent` has their columns, by group."""
        still = {part: _data(part, sent[part.group]) for part in MOVING if part.group in sent}
        if still or self._still:
            self._still = still
            self.redraw()

    def holds(self, axis: str, shown: tuple[float, float], wanted: tuple[float, float]) -> bool:
        """Room to spare is kept through a drag. The sites always fill their axis."""
        return self.drawing is not None and (
            self.drawing.y.step is None and super().holds(axis, shown, wanted)
        )


class Runner(Component):
    """Play, Step and the snapshots, and the script that flips and draws."""

    stays_in_lessons = True

    setup = param.Dict({}, doc="The ring, as `setups` describes it.")
    playing = param.Dict({}, doc="How it runs and where it is drawn.")

    _esm = script(
        *(f"ui/bokeh/{name}.js" for name in ("guard", "views", "frames")),
        *(
            f"ui/pages/dynamics/{name}.js"
            for name in ("flips", "history", "moving-layers", "scenes", "runner")
        ),
    )
    _stylesheets = styles("ui/pages/dynamics/runner.css")

    def __init__(self, session: Session, on_request: Callable[[dict[str, Any]], None]) -> None:
        super().__init__(session, sizing_mode="stretch_width")
        self._on_request = on_request

    def receive(self, request: dict[str, Any]) -> None:
        self._on_request(request)


def _spins(rows: list[str]) -> np.ndarray:
    """Rows of "0" for up and "1" for down, as ±1."""
    digits = np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(rows), -1)
    return np.where(digits == ord("0"), 1, -1).astype(np.int8)


def _data(part: hv.Element, columns: list[Any]) -> Data:
    if isinstance(part, hv.Image):
        times, spins = np.array(columns[0], float), _spins(columns[1]).T
        if len(times) < 2:  # an image takes the width of a column from the next one
            times, spins = times + np.array([-0.25, 0.25]), spins.repeat(2, axis=1)
        return times, np.arange(1, len(spins) + 1), np.ascontiguousarray(spins)
    if isinstance(part, hv.Labels):
        return *np.array(columns[:2], float), [str(text) for text in columns[2]]
    return tuple(np.array(columns, float))
