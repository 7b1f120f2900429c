"""A series of drawings as one Bokeh figure, with what must be set on it for each of them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import bokeh
import holoviews as hv
import numpy as np
from bokeh.core.serialization import Serializer
from bokeh.model import Model
from bokeh.models import ColumnDataSource

from ..plots.engine.drawing import Drawing
from ..ui.canvas import Canvas

_TYPE_SIZE = 14
_WIDEST_HELD = 6  # times the span that a step wants; beyond it, the axis follows the slider
_Place = tuple[Model, str]  # a property, or a column of a data source


def film(drawings: Sequence[Drawing | None], width: int, pause: Callable[[], None]) -> Any:
    """The figure as an item for BokehJS to embed, in a card of about `width` pixels.

    Its tags are [model, name, values, which value each step has] for all that varies. A value that
    recurs is stored once.
    """
    drawn = [drawing for drawing in drawings if drawing]
    canvas = Canvas(_TYPE_SIZE, to_scale="data_aspect" in drawn[0].options)
    canvas.resize(width)
    figure, held, recorder = canvas.figure, _held_span(drawn), _Recorder(canvas.figure)
    for drawing in drawings:
        if drawing:
            canvas.show(drawing)
            for axis in (canvas.x, canvas.y):
                if span := (axis is canvas.y and held) or drawing.options.get(f"{axis.name}lim"):
                    axis.fit(span)
        recorder.end_step()
        pause()
    figure.tags = recorder.tracks()
    # Not `json_item`: its document would pass for the current one in the server's thread too.
    roots = [Serializer(deferred=False).encode(figure)]
    return {"doc": {"version": bokeh.__version__, "roots": roots}, "root_id": figure.id}


class _Recorder:
    """Listens to a figure's models, since reading them all at each step takes ten times as long."""

    def __init__(self, figure: Model) -> None:
        self._figure = figure
        self._models: set[Model] = set()
        self._grown = True
        self._first: dict[_Place, Any] = {}
        self._now: dict[_Place, Any] = {}
        self._steps: list[dict[_Place, Any]] = []

    def end_step(self) -> None:
        if self._grown:
            for model in self._figure.references() - self._models:
                self._models.add(model)
                for name in model.properties() - {"data"}:
                    model.on_change(name, partial(self._note, model))
        self._grown = False
        sources = [model for model in self._models if isinstance(model, ColumnDataSource)]
        columns = {(source, n): column for source in sources for n, column in source.data.items()}
        self._steps.append(self._now | columns)

    def tracks(self) -> list[list[Any]]:
        """A step has the index −1 in the columns of a source that was made after it."""
        tracks, steps = [], [self._first | step for step in self._steps]
        for place in dict.fromkeys(place for step in steps for place in step):
            values: list[Any] = []
            indices, known = [], dict[Any, int]()
            for step in steps:
                mark = _fingerprint(step.get(place))
                if place in step and known.setdefault(mark, len(known)) == len(values):
                    values.append(step[place])
                indices.append(known[mark] if place in step else -1)
            if place[1] == "tools":  # BokehJS trips over tools that come and go
                place[0].tools = list(dict.fromkeys(tool for tools in values for tool in tools))
            elif len(values) > 1:
                tracks.append([*place, values, indices])
        return tracks

    def _note(self, model: Model, attr: str, old: Any, new: Any) -> None:
        self._first.setdefault((model, attr), old)
        self._now[model, attr] = new
        self._grown |= isinstance(next(iter(new), 0) if isinstance(new, list) else new, Model)


def _held_span(drawings: list[Drawing]) -> tuple[float, float] | None:
    """One span of y for all steps, so that the data move and not the axis."""
    looks = {(d.y.label, d.options.get("logy"), repr(d.options.get("yticks"))) for d in drawings}
    pictures = any(isinstance(layer, hv.Image) for d in drawings for layer in d.layers)
    if len(looks) > 1 or pictures or not all(d.options.get("ylim") for d in drawings):
        return None
    spans = np.array([drawing.options["ylim"] for drawing in drawings], dtype=float)
    scaled = np.log(spans) if drawings[0].options.get("logy") else spans
    if np.ptp(scaled) > _WIDEST_HELD * np.diff(scaled).min() or np.diff(scaled).min() <= 0:
        return None
    return spans.min(), spans.max()


def _fingerprint(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, list | tuple):
        return tuple(map(_fingerprint, value))
    return repr(value)  # a model's names its id
