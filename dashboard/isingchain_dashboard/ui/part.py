"""Panel's `JSComponent`, less the work on each event that ours do not need.

Each short cut overrides a private method of Panel's, and declares the further private names that
it uses. Where Panel lacks one of them, Panel's own method stays: slower, but right.
tests/benchmarks/patches.py measures what each one gains.

Despite their underscores, `_esm`, `_stylesheets`, `_handle_msg` and `_send_msg` are Panel's
documented way to write a component.
"""

import logging
import sys
import zlib
from collections.abc import Callable
from operator import attrgetter
from typing import Any

from panel.custom import JSComponent
from panel.io.state import set_curdoc

log = logging.getLogger("isingchain")

MISSING_NAMES: dict[str, list[str]] = {}
"""For each short cut, the names that it needs and Panel lacks."""

_PANELS_PARAMETERS = frozenset(JSComponent.param)
_STOCK_COMPONENT = JSComponent()


def _short_cut(*needs: str) -> Callable[[Any], Any]:
    """Keep the decorated override only if Panel's components have it, and each of `needs`."""

    def choose(override: Any) -> Any:
        name = override.__name__
        missing = [path for path in (name, *needs) if not _panel_has(path)]
        MISSING_NAMES[name] = missing
        if missing:
            log.warning("Running without a short cut: Panel has no %s.", ", ".join(missing))
            return getattr(JSComponent, name, None)
        return override

    return choose


def _panel_has(path: str) -> bool:
    try:
        attrgetter(path)(_STOCK_COMPONENT)
    except AttributeError:
        return False
    return True


class Part(JSComponent):
    """Anything with a script in the browser."""

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"margin": 0} | params)

    def assign(self, **values: Any) -> None:
        """Set the parameters that differ. `param.update` reads every parameter, so is slower."""
        for name, value in values.items():
            if getattr(self, name) != value:
                setattr(self, name, value)

    @_short_cut()
    @classmethod
    def _patch_datamodel_ref(cls, props: Any, ref: str, *_: object, **__: object) -> None:
        """Tag only this model. Panel 1.9 searches its descendants, but ours tag themselves."""
        if f"__ref:{ref}" not in props.tags:
            props.tags.append(f"__ref:{ref}")

    @_short_cut("_bokeh_model.bundle", "_bokeh_model.esm")
    def _get_properties(self, doc: Any) -> dict[str, Any]:
        """Call the script a bundle, which the browser loads once and does not transpile."""
        properties = super()._get_properties(doc)
        return {**properties, "bundle": f"isingchain-{zlib.crc32(properties['esm'].encode())}"}

    @_short_cut(
        "_models",  # by the id of a root: the Bokeh model there, and its parent
        "_changing",  # by the same id: the properties whose change is not to be echoed
        "_bokeh_model.data",
        "_bokeh_model.children",
    )
    def _param_change(self, *events: Any) -> None:
        """Within a batch, set plain values directly: they need none of the care of children."""
        names = {event.name for event in events}
        models = [model for model, _ in self._models.values()]
        if not all(_takes_directly(model, names) for model in models):
            super()._param_change(*events)
            return
        for ref, (model, _) in self._models.items():
            self._changing[ref] = list(names)
            for event in events:
                setattr(model.data, event.name, event.new)
            del self._changing[ref]

    @_short_cut("_process_event")
    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        """Handle an event without keeping a busy indicator up to date, since none is shown."""
        with set_curdoc(doc):
            self._process_event(event)


def _takes_directly(model: Any, names: set[str]) -> bool:
    """Whether these parameters are plain values, and a server is holding the model's changes."""
    are_plain = names.isdisjoint(_PANELS_PARAMETERS) and names.isdisjoint(model.children)
    document = model.document
    is_served = document and (document.session_context or sys.platform == "emscripten")
    is_held = is_served and document.callbacks.hold_value
    return bool(are_plain and is_held)
