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
    """The visits of one process, among them the spares: visits built before anyone asks for them.

    There are enough spares to bring the users up to `seats`. `join_address`, this process's `port`
    and `front_port` are handed to each visit's `Frame`.
    """

    context: ApplicationContext  # Bokeh's list of the visits, set once the server exists

    def __init__(
        self, library: Library, seats: int, join_address: str, port: int, front_port: int
    ) -> None:
        self._library, self._seats = library, seats
        self._join_address, self._port, self._front_port = join_address, port, front_port
        # In the first process `workers.share_visits` replaces these two.
        self.elsewhere: Callable[[HTTPServerRequest], str | None] = lambda request: None
        self.has_worker_on: Callable[[int], bool] = lambda port: False
        self.arriving = 0  # requests for the page that are not yet answered
        self.turn = asyncio.Lock()  # built side by side in threads, all would be ready last
        self._spares: list[ServerSession] = []
        self._spare_dashboards: dict[str, Dashboard] = {}  # by the id of the spare
        self._next_spare_id = ""
        self._handed_out: dict[ServerSession, float] = {}  # and when, until their browsers connect
        self._last_arrival = -_QUIET

    @property
    def users(self) -> int:
        """The number of visits that somebody has, or is waiting for."""
        return len(list(self.context.sessions)) - len(self._spares) + self.arriving

    def build(self) -> Frame:
        """Build the dashboard of the document that Bokeh is making, and return its frame."""
        document = pn.state.curdoc
        request = document.session_context.request
        dashboard = Dashboard(
            _link(request), self._library, self._join_address, front_port=self._front_port
        )
        dashboard.frame.own_port = self._port
        if document.session_context.id == self._next_spare_id:
            self._spare_dashboards[document.session_context.id] = dashboard
        pn.state.on_session_destroyed(lambda _: dashboard.close())
        document.template = _TEMPLATE
        # Panel sets this only along with the HTML. A visit that is built again, for a browser
        # that was slow to load its scripts, would ask an outside host for styles.
        document.template_variables["dist_url"] = LOCAL_DIST
        return dashboard.frame

    async def take(self, request: HTTPServerRequest) -> ServerSession | None:
        """Hand out a spare in the state of the request's link, if one has that page built."""
        self._last_arrival = time.monotonic()
        self._follow_edits()
        link = _link(request)
        if not self._spares:
            return None
        if not self._spare_dashboards[self._spares[-1].id].is_on_page_of(link):
            return None
        spare = self._spares.pop()
        self._handed_out[spare] = time.monotonic()
        dashboard = self._spare_dashboards.pop(spare.id)
        if link:
            await spare.with_document_locked(partial(_open, spare, dashboard, link))
        return spare

    async def keep_stock(self) -> None:
        """Build spares whenever the server is quiet, for as long as it runs."""
        while self._seats:
            self._release_handed_out()
            quiet_time = min(time.monotonic() - self._last_arrival, SCHEDULER.idle_time())
            if quiet_time > _QUIET and self.users + len(self._spares) < self._seats:
                async with self.turn:
                    await self._add_spare()
                await asyncio.sleep(0.02)  # whoever came meanwhile is heard first
            else:
                await asyncio.sleep(0.5)

    def _follow_edits(self) -> None:
        """Read the teacher's lessons again if they have changed. Spares hold the old ones."""
        library = self._library.refreshed()
        if library is not self._library:
            self._library = library
            for spare in self._spares:
                spare.unblock_expiration()
            self._spares, self._spare_dashboards = [], {}

    async def _add_spare(self) -> None:
        self._next_spare_id = generate_session_id()
        bare = HTTPServerRequest(
            start_line=RequestStartLine("GET", "/", "HTTP/1.0"), headers=HTTPHeaders()
        )
        spare = await self.context.create_session_if_needed(self._next_spare_id, bare)
        spare.block_expiration()
        # Bokeh makes most default values when it first writes a document out.
        await spare.with_document_locked(spare.document.to_json)
        self._spares.append(spare)

    def _release_handed_out(self) -> None:
        """Let Bokeh free a spare again once its browser has connected, or no longer can.

        Until then it is kept, since its token has no link from which to build it anew.
        """
        for spare, taken in list(self._handed_out.items()):
            if spare.connection_count or time.monotonic() - taken > TOKEN_LIFETIME:
                spare.unblock_expiration()
                del self._handed_out[spare]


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
    """The arguments of a request's link. Of one that is given twice, the last counts."""
    return {name: given[-1].decode(errors="replace") for name, given in request.arguments.items()}


async def _open(spare: ServerSession, dashboard: Dashboard, link: Mapping[str, str]) -> None:
    """Put a spare's dashboard into the state of a link."""
    with set_curdoc(spare.document):
        dashboard.open(link)
