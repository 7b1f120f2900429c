"""Panel's `JSComponent`, less the work on each event that ours do not need.

With these three short cuts a slider event costs the server about an eighth of the time, which is
what lets one process carry a class. They override private methods; the browser tests check them
against each Panel that CI resolves.
"""

from typing import Any

from panel.custom import JSComponent
from panel.io.state import set_curdoc


class Part(JSComponent):
    """Anything with a script in the browser."""

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"margin": 0} | params)

    @classmethod
    def _patch_datamodel_ref(cls, props: Any, ref: str, *_: object, **__: object) -> None:
        # Panel 1.9 searches all descendants here at each change. Each of ours tags itself.
        if f"__ref:{ref}" not in props.tags:
            props.tags.append(f"__ref:{ref}")

    def _update_model(
        self, events: Any, msg: dict[str, Any], root: Any, model: Any, doc: Any, comm: Any
    ) -> None:
        # Plain values need none of the care that children, layout and echoes do.
        special = (name in JSComponent.param or name in model.children for name in (*events, *msg))
        if any(special) or doc in self._in_process__events:
            super()._update_model(events, msg, root, model, doc, comm)
        else:
            self._set_on_model(msg, root, model.data)

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        # No busy indicator is shown, so none is kept up to date.
        with set_curdoc(doc):
            self._process_event(event)
