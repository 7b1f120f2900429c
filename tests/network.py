"""A network that can be cut: a proxy on loopback, between a browser and one of our servers."""

import socket
import threading
from contextlib import suppress


class Network:
    """A context manager. Its `url` leads to the server on `port`, while the network works."""

    def __init__(self, port):
        self._port = port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}/"
        self._links = []
        self._is_down = False
        self.swallowed = 0  # bytes

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.cut()
        _hang_up(self._listener)

    def swallow(self, *directions):
        """From now on, lose what the open websockets carry "up" to the server or "down"."""
        for link in self._links:
            if link.is_websocket:
                link.deaf.update(directions)

    def cut(self, tell_server=True):
        """Close every connection, and refuse new ones."""
        self._is_down = True
        self.swallow("up", "down")
        for link in self._links:
            _hang_up(link.browser)
            if tell_server:
                _hang_up(link.server)

    def mend(self):
        self._is_down = False

    def _accept(self):
        with suppress(OSError):
            while True:
                browser, _ = self._listener.accept()
                try:
                    if self._is_down:
                        raise ConnectionRefusedError
                    link = _Link(browser, socket.create_connection(("127.0.0.1", self._port)))
                except ConnectionRefusedError:
                    _hang_up(browser)
                    continue
                self._links.append(link)
                for route in (("up", link.browser, link.server), ("down", link.server, browser)):
                    threading.Thread(target=self._carry, args=(link, *route), daemon=True).start()

    def _carry(self, link, direction, source, sink):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                link.is_websocket |= data.startswith(b"HTTP/1.1 101")
                if direction in link.deaf:
                    self.swallowed += len(data)
                else:
                    sink.sendall(data)
        if direction not in link.deaf:
            _hang_up(sink)


class _Link:
    def __init__(self, browser, server):
        self.browser, self.server = browser, server
        self.is_websocket = False
        self.deaf = set()


def _hang_up(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()
