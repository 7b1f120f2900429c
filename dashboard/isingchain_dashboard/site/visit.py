"""The dashboard in a browser's worker, where it does what a server would do for one tab.

The page has a copy of the Bokeh document. Each side sends the other its changes, as JSON.
"""

import asyncio
import gc
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import panel as pn
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from bokeh.io.doc import set_curdoc
from bokeh.settings import settings as bokeh_settings

from ..pages.app import Dashboard
from ..pages.lessons.library import Library
from ..ui import installed
from ..ui.scheduler import SCHEDULER
from .turns import RestartedJobs, SuspendedJobs

_PAGE = "page"  # marks the changes that came from there


class Visit:
    """One tab's dashboard, in the state of the link's `query`.

    `host` is the object of that name in assets/site/worker.js.
    """

    def __init__(self, query: str, lessons: str, host: Any) -> None:
        self._post: Callable[[str], None] = host.post
        self._loop = asyncio.get_event_loop()
        self._events: list[DocumentPatchedEvent] = []
        installed.WHEEL = host.wheel
        if host.canSuspend:
            SCHEDULER.threads = SuspendedJobs(self._loop)
        else:
            SCHEDULER.threads = RestartedJobs(self._loop, self._send, host.isRequestWaiting)

        pn.config.browser_info = False
        bokeh_settings.perform_document_validation = False
        bokeh_settings.compression_level = 0
        self._document = Document()
        self._document.template_variables["dist_url"] = host.styles
        set_curdoc(self._document)
        pn.state.curdoc = self._document
        library = Library(Path(lessons) if Path(lessons).is_dir() else None)
        self.dashboard = Dashboard(dict(parse_qsl(query, keep_blank_values=True)), library)
        self.dashboard.frame.server_doc(self._document, "isingchain", location=False)

    def opening(self) -> str:
        """Write out the whole document, and from now on send its changes."""
        whole = serialize_json(self._document.to_json(deferred=False))
        self._document.on_change(self._note)
        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()
        return whole

    def receive(self, patch: str) -> None:
        """Apply the page's changes, and send what follows from them."""
        self._document.apply_json_patch(json.loads(patch), setter=_PAGE)
        self._send()

    def _note(self, event: Any) -> None:
        if isinstance(event, DocumentPatchedEvent) and event.setter != _PAGE:
            if not self._events:
                self._loop.call_soon(self._send)
            self._events.append(event)

    def _send(self) -> None:
        """Send all that has changed, as one message."""
        events, self._events = self._events, []
        if events:
            models = self._document.models
            serializer = Serializer(references=models.synced_references, deferred=False)
            patch = serialize_json({"events": serializer.encode(events)})
            models.flush_synced(lambda model: not serializer.has_ref(model))
            self._post(patch)
