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


def recorded_figure(
    drawings: Sequence[Drawing | None], width: int, give_way: Callable[[], None]
) -> Any:
    """Draw each step on one figure, and return that as an item for BokehJS to embed.

    The figure's tags have a track for each property or column that varies: [model, name, values,
    which value each step has]. A value that recurs is stored once. `width` is about that of the
    card, in pixels, and `give_way` is called after each step.
    """
    drawn = [drawing for drawing in drawings if drawing]
    canvas = Canvas(_TYPE_SIZE, to_scale="data_aspect" in drawn[0].options)
    canvas.resize(width)
    figure, held_y, recorder = canvas.figure, _held_span(drawn), _Recorder(canvas.figure)
    for drawing in drawings:
        if drawing:
            canvas.show(drawing)
            if x_span := drawing.options.get("xlim"):
                canvas.x.fit(x_span)
            if y_span := held_y or drawing.options.get("ylim"):
                canvas.y.fit(y_span)
        recorder.end_step()
        give_way()
    figure.tags = recorder.tracks()
    # Not `json_item`: its document would pass for the current one in the server's thread too.
    roots = [Serializer(deferred=False).encode(figure)]
    return {"doc": {"version": bokeh.__version__, "roots": roots}, "root_id": figure.id}


class _Recorder:
    """Listens to a figure's models, since reading them all at each step takes ten times as long."""

    def __init__(self, figure: Model) -> None:
        self._figure = figure
        self._models: set[Model] = set()
        self._may_have_new_models = True
        self._first: dict[_Place, Any] = {}
        self._now: dict[_Place, Any] = {}
        self._steps: list[dict[_Place, Any]] = []

    def end_step(self) -> None:
        """Note what the figure holds now, and listen to any models that are new."""
        if self._may_have_new_models:
            for model in self._figure.references() - self._models:
                self._models.add(model)
                for name in model.properties() - {"data"}:
                    model.on_change(name, partial(self._note, model))
        self._may_have_new_models = False
        step = dict(self._now)
        for model in self._models:
            if isinstance(model, ColumnDataSource):
                step |= {(model, name): column for name, column in model.data.items()}
        self._steps.append(step)

    def tracks(self) -> list[list[Any]]:
        """List the track of everything that has varied."""
        tracks, steps = [], [self._first | step for step in self._steps]
        for model, name in dict.fromkeys(place for step in steps for place in step):
            values, indices = _distinct_values((model, name), steps)
            if name == "tools":  # BokehJS trips over tools that come and go
                model.tools = list(dict.fromkeys(tool for tools in values for tool in tools))
            elif len(values) > 1:
                tracks.append([model, name, values, indices])
        return tracks

    def _note(self, model: Model, attr: str, old: Any, new: Any) -> None:
        self._first.setdefault((model, attr), old)
        self._now[model, attr] = new
        first_item = new[0] if isinstance(new, list) and new else new
        if isinstance(first_item, Model):
            self._may_have_new_models = True


def _distinct_values(place: _Place, steps: list[dict[_Place, Any]]) -> tuple[list[Any], list[int]]:
    """List the values that a place takes, each once, and the index of each step's value.

    A step has the index −1 in the columns of a source that was made after it.
    """
    values: list[Any] = []
    indices, index_of = [], {}
    for step in steps:
        if place not in step:
            indices.append(-1)
            continue
        fingerprint = _fingerprint(step[place])
        if fingerprint not in index_of:
            index_of[fingerprint] = len(values)
            values.append(step[place])
        indices.append(index_of[fingerprint])
    return values, indices


def _held_span(drawings: list[Drawing]) -> tuple[float, float] | None:
    """Find one span of y that suits all steps, so that the data move and not the axis."""
    looks = {(d.y.label, d.options.get("logy"), repr(d.options.get("yticks"))) for d in drawings}
    pictures = any(isinstance(layer, hv.Image) for d in drawings for layer in d.layers)
    if len(looks) > 1 or pictures or not all(d.options.get("ylim") for d in drawings):
        return None
    spans = np.array([drawing.options["ylim"] for drawing in drawings], dtype=float)
    scaled = np.log(spans) if drawings[0].options.get("logy") else spans
    shortest = np.diff(scaled).min()
    if shortest <= 0 or np.ptp(scaled) > _WIDEST_HELD * shortest:
        return None
    return spans.min(), spans.max()


def _fingerprint(value: Any) -> Any:
    """Make something hashable that is equal for equal values."""
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, list | tuple):
        return tuple(map(_fingerprint, value))
    return repr(value)  # that of a model holds its id
