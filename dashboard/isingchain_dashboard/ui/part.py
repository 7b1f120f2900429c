"""Panel's `JSComponent`, less the work on each event that ours do not need.

Without these short cuts a slider event costs the server several times as much. They override
private methods; docs/architecture.md lists them, and a test fails if one vanishes.
"""

import zlib
from typing import Any

from panel.custom import JSComponent
from panel.io.state import set_curdoc

_PANELS_OWN = frozenset(JSComponent.param)


class Part(JSComponent):
    """Anything with a script in the browser."""

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"margin": 0} | params)

    def assign(self, **values: Any) -> None:
        """Like `param.update`, which reads every parameter and so is slower."""
        for name, value in values.items():
            if getattr(self, name) != value:
                setattr(self, name, value)

    @classmethod
    def _patch_datamodel_ref(cls, props: Any, ref: str, *_: object, **__: object) -> None:
        # Panel 1.9 searches all descendants here at each change. Each of ours tags itself.
        if f"__ref:{ref}" not in props.tags:
            props.tags.append(f"__ref:{ref}")

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        # Called a bundle, a script is loaded once as it is, not transpiled for each instance.
        properties = super()._get_properties(doc)
        return {**properties, "bundle": f"isingchain-{zlib.crc32(properties['esm'].encode())}"}

    def _param_change(self, *events: Any) -> None:
        # Within a batch, plain values need none of the care that children, styles and echoes do.
        models = [model for model, _ in self._models.values()]
        names = {event.name for event in events}
        if names & _PANELS_OWN or not all(
            _is_batched(m) and not names & {*m.children} for m in models
        ):
            super()._param_change(*events)
            return
        for ref, (model, _) in self._models.items():
            self._changing[ref] = list(names)  # so that it is not echoed
            for event in events:
                setattr(model.data, event.name, event.new)
            del self._changing[ref]

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        # No busy indicator is shown, so none is kept up to date.
        with set_curdoc(doc):
            self._process_event(event)


def _is_batched(model: Any) -> bool:
    document = model.document
    return bool(document and document.callbacks.hold_value and document.session_context)
