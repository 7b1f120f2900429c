"""The visits of one process. For a class they are built ahead, while nothing else is happening."""

import asyncio
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import panel as pn
from bokeh.server.contexts import ApplicationContext
from bokeh.server.session import ServerSession
from bokeh.util.token import generate_session_id
from panel.io.resources import BASE_TEMPLATE, LOCAL_DIST
from panel.io.server import DocHandler
from panel.io.state import set_curdoc
from tornado.httputil import HTTPHeaders, HTTPServerRequest, RequestStartLine

from .. import assets
from ..pages.app import Dashboard
from ..pages.lessons.library import Library
from ..ui.frame import Frame
from ..ui.scheduler import SCHEDULER
from .bundles import unused_bundles

TOKEN_LIFETIME = 300  # seconds within which a page must open its websocket
_QUIET = 3.0  # seconds without a visitor, a request or a job, after which building goes on
_TEMPLATE = BASE_TEMPLATE.environment.from_string(
    assets.text("ui/shared/page.html"),
    {
        "page": BASE_TEMPLATE,
        "unused_bundles": unused_bundles(),
        "resumable_socket": assets.text("ui/shared/resumable-socket.js"),
    },
)


class Visits:
    """Keeps enough spare visits to bring the users up to `seats`."""

    context: ApplicationContext

    def __init__(self, library: Library, seats: int, **addresses: Any) -> None:
        self._library, self._seats, self._addresses = library, seats, addresses
        self.elsewhere: Callable[[HTTPServerRequest], str | None] = lambda request: None
        self.arriving = 0
        self.turn = asyncio.Lock()  # built side by side in threads, all would be ready last
        self._spares: list[ServerSession] = []
        self._unclaimed: dict[str, Dashboard] = {}
        self._next_spare = ""
        self._awaited: dict[ServerSession, float] = {}
        self._last_arrival = -_QUIET

    @property
    def users(self) -> int:
        return len(list(self.context.sessions)) - len(self._spares) + self.arriving

    def build(self) -> Frame:
        """What the document that is being made will show."""
        document = pn.state.curdoc
        request = document.session_context.request
        dashboard = Dashboard(_link(request), self._library, **self._addresses)
        if document.session_context.id == self._next_spare:
            self._unclaimed[document.session_context.id] = dashboard
        pn.state.on_session_destroyed(lambda _: dashboard.close())
        document.template = _TEMPLATE
        # Panel sets this only along with the HTML. A visit that is built again, for a browser
        # that was slow to load its scripts, would ask an outside host for styles.
        document.template_variables["dist_url"] = LOCAL_DIST
        return dashboard.frame

    async def take(self, request: HTTPServerRequest) -> ServerSession | None:
        """A spare in the state of the request's link, if there is one and it saves work."""
        self._last_arrival = time.monotonic()
        link = _link(request)
        if not (self._spares and self._unclaimed[self._spares[-1].id].is_on_page_of(link)):
            return None
        spare = self._spares.pop()
        self._awaited[spare] = time.monotonic()
        dashboard = self._unclaimed.pop(spare.id)
        if link:
            await spare.with_document_locked(partial(_open, spare, dashboard, link))
        return spare

    async def keep_stock(self) -> None:
        while self._seats:
            self._release()
            quiet = min(time.monotonic() - self._last_arrival, SCHEDULER.idle_time()) > _QUIET
            if quiet and self.users + len(self._spares) < self._seats:
                async with self.turn:
                    await self._add_spare()
                await asyncio.sleep(0.02)  # whoever came meanwhile is heard first
            else:
                await asyncio.sleep(0.5)

    async def _add_spare(self) -> None:
        self._next_spare = generate_session_id()
        bare = HTTPServerRequest(
            start_line=RequestStartLine("GET", "/", "HTTP/1.0"), headers=HTTPHeaders()
        )
        spare = await self.context.create_session_if_needed(self._next_spare, bare)
        spare.block_expiration()
        # Bokeh makes most default values when it first writes a document out.
        await spare.with_document_locked(spare.document.to_json)
        self._spares.append(spare)

    def _release(self) -> None:
        """A spare is kept until its browser connects: its token has no link to rebuild it from."""
        for spare, taken in list(self._awaited.items()):
            if spare.connection_count or time.monotonic() - taken > TOKEN_LIFETIME:
                spare.unblock_expiration()
                del self._awaited[spare]


class Arrival(DocHandler):
    """Answers a request for the page: from another process, with a spare, or by building it."""

    def initialize(self, visits: Visits, **routing: Any) -> None:
        super().initialize(**routing)
        self._visits = visits

    async def get(self) -> None:
        visits = self._visits
        if address := visits.elsewhere(self.request):
            self.redirect(address)
            return
        # With these Bokeh would join a second tab to the visit that they name.
        for name in ("bokeh-session-id", "bokeh-token"):
            self.request.arguments.pop(name, None)
        visits.arriving += 1
        try:
            async with visits.turn:
                await super().get()
        finally:
            visits.arriving -= 1

    async def get_session(self) -> ServerSession:
        return await self._visits.take(self.request) or await super().get_session()


def _link(request: Any) -> dict[str, str]:
    return {name: given[-1].decode(errors="replace") for name, given in request.arguments.items()}


async def _open(spare: ServerSession, dashboard: Dashboard, link: Mapping[str, str]) -> None:
    with set_curdoc(spare.document):
        dashboard.open(link)
