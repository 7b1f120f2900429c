"""Connections to browsers that outlast a break in the network.

Bokeh can reconnect, but it then replaces the whole page, drops what was on its way, and does not
notice a network that has merely gone silent. So the break is hidden from Bokeh instead. Each end
counts the frames that it has received, and keeps those that it has sent until the other confirms
them. On a new websocket they exchange counts and repeat the rest, so that every frame arrives once
and in order. The browser's end is assets/ui/shared/resumable-socket.js.

The browser offers four subprotocols: "isingchain", a random name for the tab, the number of frames
that it has received (or "new"), and Bokeh's token. It sends Bokeh's frames as they are. The
server's begin with a mark:

    =   one of Bokeh's frames, or the last piece of one
    +   a piece, of which more follow
    ~   the number of frames received, which is not itself counted; the browser sends these too
"""

import asyncio
from collections import deque
from contextlib import suppress
from typing import Any

from bokeh.protocol.exceptions import ProtocolError
from bokeh.server.contexts import ApplicationContext
from bokeh.util.token import get_session_id
from panel.io.server import WSHandler
from tornado.httputil import HTTPServerRequest
from tornado.ioloop import PeriodicCallback
from tornado.iostream import StreamClosedError
from tornado.routing import Matcher
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from ..ui.frame import LONGEST_BREAK

PROTOCOL = "isingchain"
HEARTBEAT = 3.0  # seconds between the server's signs of life
PATIENCE = LONGEST_BREAK + 15.0  # seconds; the browser takes a few to find the network again
_PIECE = 1 << 16  # characters or bytes; on a slow network a larger frame would look like silence
_MOST_UNCONFIRMED = 20_000_000  # characters or bytes kept for a tab that has stopped reading
_TAB_CLOSED = (1000, 1001)  # the codes with which a browser closes a websocket for good
_VISIT_GONE = 4000  # our code for a websocket whose visit cannot go on

Frame = str | bytes


class Connection:
    """One tab's connection, over one websocket after another.

    Bokeh's handler takes it for its own websocket, and calls the methods at the end of the class.
    """

    selected_subprotocol = "bokeh"

    def __init__(self, tab: str, handler: WSHandler) -> None:
        self.tab = tab
        self.ended = False
        self._handler = handler
        self._socket: BrowserSocket | None = None
        self._received = 0
        self._confirmed = 0
        self._unconfirmed: deque[Frame] = deque()
        # Beats, not seconds: a server that was busy or asleep could not have heard the browser.
        self._silent_beats = 0

    def start(self, token: str) -> None:
        """Have Bokeh join this connection to the visit that the token names."""
        self._handler.ws_connection = self
        self._handler.select_subprotocol([self.selected_subprotocol, token])
        with suppress(ProtocolError):  # an expired token, for which Bokeh has called `close`
            self._handler.open()

    def continue_on(self, socket: "BrowserSocket", received: int) -> None:
        """Move to a new websocket, and repeat all but the first `received` frames."""
        if self._socket:
            self._socket.close()  # the browser noticed the break first
        self._socket = socket
        self._confirm(received)
        self._write(f"~{self._received}")
        for frame in self._unconfirmed:
            self._write(frame)

    async def receive(self, socket: "BrowserSocket", frame: Frame) -> None:
        """Take a frame from the browser. One on an abandoned websocket will be repeated."""
        if socket is not self._socket:
            return
        self._silent_beats = 0
        if isinstance(frame, str) and frame.startswith("~"):
            self._confirm(int(frame[1:]))
        else:
            self._received += 1
            await self._handler.on_message(frame)

    def note_pong(self) -> None:
        """Count an answer to a ping as a sign of life: a tab that is frozen gives no other."""
        if sum(map(len, self._unconfirmed)) <= _MOST_UNCONFIRMED:
            self._silent_beats = 0

    def note_closed(self, socket: "BrowserSocket") -> None:
        """End with a tab that was closed. After any other loss of the websocket, wait."""
        if socket is self._socket:
            self._socket = None
            if socket.close_code in _TAB_CLOSED:
                self.close()

    def beat(self) -> None:
        """Give a sign of life and ask for one, or end if the break has been too long."""
        self._silent_beats += 1
        if self._silent_beats * HEARTBEAT > PATIENCE:
            self.close()
        elif self._socket:
            self._write(f"~{self._received}")
            with suppress(WebSocketClosedError, StreamClosedError):
                self._socket.ping()

    def _confirm(self, received: int) -> None:
        while self._confirmed < received and self._unconfirmed:
            self._unconfirmed.popleft()
            self._confirmed += 1

    def _write(self, frame: Frame) -> None:
        if self._socket:
            with suppress(WebSocketClosedError):
                self._socket.write_message(frame, binary=isinstance(frame, bytes))

    def write_message(self, message: Frame, binary: bool = False) -> asyncio.Future[None]:
        """Send one of Bokeh's frames, now or after the break. Bokeh need not wait for that."""
        for piece in _marked_pieces(message):
            self._unconfirmed.append(piece)
            self._write(piece)
        taken = asyncio.get_running_loop().create_future()
        taken.set_result(None)
        return taken

    def write_ping(self, data: bytes) -> None:
        """Ignore Bokeh's pings, since `beat` sends more frequent ones."""

    def is_closing(self) -> bool:
        """Tell whether the connection has ended for good."""
        return self.ended

    def close(self, code: int | None = None, reason: str | None = None) -> None:
        """End for good, and tell Bokeh, which then frees the visit."""
        if self.ended:
            return
        self.ended = True
        self._unconfirmed.clear()
        if self._socket:
            self._socket.close(_VISIT_GONE)
            self._socket = None
        self._handler.ws_connection = None
        self._handler.on_connection_close()


class _Handler(WSHandler):
    """Bokeh's end of a connection."""

    async def send_message(self, message: Any) -> None:
        # If the tab closed while its visit was being built, Bokeh joins the two all the same,
        # and would keep the visit for ever.
        if self.ws_connection is None:
            if message.msgtype == "ACK":
                self.on_close()
        else:
            await super().send_message(message)


class Connections:
    """The connections of one process, at most one for each visit."""

    def __init__(self, context: ApplicationContext) -> None:
        self._context = context
        self._by_visit: dict[str, Connection] = {}

    def start_beating(self) -> None:
        """Start the heartbeat. Call this on the server's event loop."""
        PeriodicCallback(self._beat, 1000 * HEARTBEAT).start()

    def find(self, tab: str, token: str) -> Connection | None:
        """The connection that this tab had, if it has not ended."""
        connection = self._by_visit.get(get_session_id(token))
        if connection and connection.tab == tab and not connection.ended:
            return connection
        return None

    def add(self, socket: "BrowserSocket", tab: str, token: str) -> Connection | None:
        """Make a tab's connection, unless another tab has that visit or the token has expired."""
        visit = get_session_id(token)
        if visit in self._by_visit:
            return None
        handler = _Handler(
            socket.application,
            socket.request,
            application_context=self._context,
            bokeh_websocket_path="/ws",
        )
        connection = self._by_visit[visit] = Connection(tab, handler)
        connection.start(token)
        return None if connection.ended else connection

    def _beat(self) -> None:
        for visit, connection in list(self._by_visit.items()):
            if connection.ended:
                del self._by_visit[visit]
            else:
                connection.beat()


class Resumable(Matcher):
    """Matches the request for a websocket that speaks our protocol."""

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        offered = request.headers.get("Sec-WebSocket-Protocol", "")
        return {} if request.path == "/ws" and offered.startswith(f"{PROTOCOL},") else None


class BrowserSocket(WebSocketHandler):
    """One websocket, which carries a `Connection` until the network breaks."""

    def initialize(self, connections: Connections) -> None:
        self._connections = connections
        self._connection: Connection | None = None

    def check_origin(self, origin: str) -> bool:
        return True  # `hosts.Unlisted` has checked it, ahead of every route

    def get_compression_options(self) -> dict[str, Any]:
        return {"compression_level": 1}

    def select_subprotocol(self, subprotocols: list[str]) -> str:
        self._offered = subprotocols
        return PROTOCOL

    def open(self, *args: str, **kwargs: str) -> None:
        try:
            _, tab, count, token = self._offered
            received = 0 if count == "new" else int(count)
            self._connection = self._connections.find(tab, token)
        except (ValueError, KeyError, TypeError):  # no page of ours offers this
            self.close(_VISIT_GONE)
            return
        if self._connection is None and count == "new":
            self._connection = self._connections.add(self, tab, token)
        if self._connection:
            self._connection.continue_on(self, received)
        else:
            self.close(_VISIT_GONE)

    async def on_message(self, message: Frame) -> None:
        if self._connection:
            await self._connection.receive(self, message)

    def on_pong(self, data: bytes) -> None:
        if self._connection:
            self._connection.note_pong()

    def on_close(self) -> None:
        if self._connection:
            self._connection.note_closed(self)


def _marked_pieces(frame: Frame) -> list[Frame]:
    """Cut a frame into pieces, each of which begins with its mark."""
    starts = range(0, len(frame) or 1, _PIECE)
    pieces: list[Frame] = []
    for start in starts:
        mark = "=" if start == starts[-1] else "+"
        piece = frame[start : start + _PIECE]
        pieces.append(mark + piece if isinstance(piece, str) else mark.encode() + piece)
    return pieces
