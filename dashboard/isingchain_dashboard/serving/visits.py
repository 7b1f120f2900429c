"""The visits of one process. For a class they are built ahead, while nothing else is happening."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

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
# While there are no more users than this, one who opens a lesson is taken for its teacher.
_BEFORE_A_CLASS = 4
_TEMPLATE = BASE_TEMPLATE.environment.from_string(
    assets.text("ui/shared/page.html"),
    {
        "page": BASE_TEMPLATE,
        "unused_bundles": unused_bundles(),
        "resumable_socket": assets.text("ui/shared/resumable-socket.js"),
    },
)


class _Spare(NamedTuple):
    """A visit that nobody has yet, and the query of the link for which it was built."""

    visit: ServerSession
    dashboard: Dashboard
    query: str


class Visits:
    """The visits of one process, among them the spares: visits built before anyone asks for them.

    There are enough spares of the plain address to bring the users up to `seats`, and as many of
    the link to a lesson by which a class is `expected`. `join_address`, this process's `port` and
    `front_port` are handed to each visit's `Frame`.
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
        self.expected = ""  # the query of that link; the first process tells it to the workers
        self._is_announced = False  # whether the teacher has named the lesson at start-up
        self._spares: list[_Spare] = []
        self._discarded: set[str] = set()  # the ids of spares that Bokeh has yet to free
        self._next_spare_id = self._next_spare_query = ""
        self._next_spare_dashboard: Dashboard | None = None
        self._handed_out: dict[ServerSession, float] = {}  # and when, until their browsers connect
        self._last_arrival = -_QUIET

    @property
    def users(self) -> int:
        """The number of visits that somebody has, or is waiting for."""
        kept = [visit for visit in self.context.sessions if visit.id not in self._discarded]
        return len(kept) - len(self._spares) + self.arriving

    def announce(self, lesson: str) -> None:
        """Expect a class to come by a link to this lesson, whatever is opened meanwhile."""
        self.expected, self._is_announced = urlencode({"lesson": lesson}), True

    def build(self) -> Frame:
        """Build the dashboard of the document that Bokeh is making, and return its frame."""
        document = pn.state.curdoc
        is_spare = document.session_context.id == self._next_spare_id
        if is_spare:
            link = dict(parse_qsl(self._next_spare_query, keep_blank_values=True))
        else:
            link = _link(document.session_context.request)
        dashboard = Dashboard(link, self._library, self._join_address, front_port=self._front_port)
        dashboard.frame.own_port = self._port
        dashboard.frame.on_share = partial(self._expect_class, dashboard)
        dashboard.session.settings.param.watch(lambda _: self._note_lesson(dashboard), "lesson")
        if is_spare:
            self._next_spare_dashboard = dashboard
        else:
            self._note_lesson(dashboard)
        pn.state.on_session_destroyed(lambda _: dashboard.close())
        document.template = _TEMPLATE
        # Panel sets this only along with the HTML. A visit that is built again, for a browser
        # that was slow to load its scripts, would ask an outside host for styles.
        document.template_variables["dist_url"] = LOCAL_DIST
        return dashboard.frame

    async def take(self, request: HTTPServerRequest) -> ServerSession | None:
        """Hand out a spare in the state of the request's link, if there is one that suits it."""
        self._last_arrival = time.monotonic()
        self._follow_edits()
        link = _link(request)
        spare = self._spare_for(link)
        if spare is None:
            return None
        self._spares.remove(spare)
        self._handed_out[spare.visit] = time.monotonic()
        if link:
            await spare.visit.with_document_locked(partial(_open, spare, link))
        self._note_lesson(spare.dashboard)
        return spare.visit

    async def keep_stock(self) -> None:
        """Build spares whenever the server is quiet, for as long as it runs."""
        while self._seats:
            self._release_handed_out()
            quiet_time = min(time.monotonic() - self._last_arrival, SCHEDULER.idle_time())
            if quiet_time > _QUIET and self._queries_in_short_supply():
                async with self.turn:
                    await self._add_spare()
                await asyncio.sleep(0.02)  # whoever came meanwhile is heard first
            else:
                await asyncio.sleep(0.5)

    def _note_lesson(self, dashboard: Dashboard) -> None:
        """Take a lesson that one of the first users opens for that of the class."""
        if self.users <= _BEFORE_A_CLASS:
            self._expect_class(dashboard)

    def _expect_class(self, dashboard: Dashboard) -> None:
        """Expect a class to come by the link to this dashboard, if it shows a lesson."""
        is_worker = bool(self._front_port)
        if is_worker or self._is_announced:
            return
        if dashboard.session.values["lesson"] in self._library.lessons:
            self.expected = dashboard.frame.shared_query()

    def _spare_for(self, link: Mapping[str, str]) -> _Spare | None:
        """Find a spare of the link's lesson, or else of the plain address, that is on its page.

        Failing that, any link to a lesson takes a spare of the plain address, whose frame is built.
        """
        one_of_each = {spare.query: spare for spare in self._spares}
        for query in sorted(one_of_each, reverse=True):  # the plain address last
            dashboard = one_of_each[query].dashboard
            suits_lesson = dashboard.session.values["lesson"] in ("", link.get("lesson"))
            if suits_lesson and dashboard.is_on_page_of(link):
                return one_of_each[query]
        return one_of_each.get("") if link.get("lesson") in self._library.lessons else None

    def _queries_in_short_supply(self) -> list[str]:
        """List the links that need more spares, with the expected one first."""
        stock, wanted = Counter(spare.query for spare in self._spares), self._seats - self.users
        return [query for query in (self.expected, "") if stock[query] < wanted]

    def _follow_edits(self) -> None:
        """Read the teacher's lessons again if they have changed. Spares hold the old ones."""
        library = self._library.refreshed()
        if library is not self._library:
            self._library = library
            self._discard_spares(kept_queries=())

    def _discard_spares(self, kept_queries: Collection[str]) -> None:
        self._discarded &= {visit.id for visit in self.context.sessions}
        for spare in self._spares:
            if spare.query not in kept_queries:
                spare.visit.unblock_expiration()
                self._discarded.add(spare.visit.id)
        self._spares = [spare for spare in self._spares if spare.query in kept_queries]

    async def _add_spare(self) -> None:
        self._follow_edits()
        self._discard_spares(kept_queries=("", self.expected))
        query = next(iter(self._queries_in_short_supply()), None)
        if query is None:  # users came while this waited for its turn
            return
        self._next_spare_id, self._next_spare_query = generate_session_id(), query
        bare = HTTPServerRequest(
            start_line=RequestStartLine("GET", "/", "HTTP/1.0"), headers=HTTPHeaders()
        )
        visit = await self.context.create_session_if_needed(self._next_spare_id, bare)
        visit.block_expiration()
        # Bokeh makes most default values when it first writes a document out.
        await visit.with_document_locked(visit.document.to_json)
        dashboard, self._next_spare_dashboard = self._next_spare_dashboard, None
        assert dashboard
        self._spares.append(_Spare(visit, dashboard, query))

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


async def _open(spare: _Spare, link: Mapping[str, str]) -> None:
    """Put a spare's dashboard into the state of a link."""
    with set_curdoc(spare.visit.document):
        spare.dashboard.open(link)
