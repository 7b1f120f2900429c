"""Changes to a figure's parts, without Bokeh's walk through every model of the page.

Whenever a list of renderers or tools changes, Bokeh finds all models of the document afresh. That
takes longer than drawing a plot, and is repeated for each list. New parts can be entered directly,
by private names of Bokeh's. If one of those is missing, Bokeh counts once for the whole change.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext

from bokeh.document import Document
from bokeh.model import Model

_STOCK = Document().models
_NEEDS = ((_STOCK, "_freeze_count"), (_STOCK, "_new_models"), (Model, "_attach_document"))
MISSING_NAMES = [name for owner, name in _NEEDS if not hasattr(owner, name)]


@contextmanager
def adding(figure: Model, parts: Iterable[Model]) -> Iterator[None]:
    """Enter the parts that a figure is given in this block, where they are new to its document.

    Parts that it loses stay listed until Bokeh next counts, so they must never be put back.
    """
    document = figure.document
    if document is None or MISSING_NAMES:
        with document.models.freeze() if document else nullcontext():
            yield
        return
    document.models._freeze_count += 1
    try:
        yield
    finally:
        document.models._freeze_count -= 1
        for part in parts:
            if part.id not in document.models:
                _enter(document, part)


def drop_held_changes(document: Document | None, parts: Iterable[Model | None]) -> None:
    """Forget the unsent changes to parts that leave the page for good.

    A part that came and went within one message never reaches the browser, which would reject the
    whole message for a change to it.
    """
    if document is None:
        return
    leaving = {part for part in parts if part is not None}
    held = getattr(document.callbacks, "_held_events", [])
    held[:] = [event for event in held if getattr(event, "model", None) not in leaving]


def _enter(document: Document, part: Model) -> None:
    """Add a part, and all that it refers to, to the models that the browser is yet to be sent."""
    for model in part.references():
        if model.id not in document.models:
            model._attach_document(document)
            document.models[model.id] = model
            document.models.update_name(model, None, model.name)
            document.models._new_models.add(model)
