"""Every request goes to our own server on loopback. Only the names in its headers differ."""

import re
from contextlib import closing
from http.client import HTTPConnection

import pytest

from driving import Server
from isingchain_dashboard.serving.hosts import Names


@pytest.fixture(scope="module")
def server():
    origins = ("--origin", "Proxy.test:8443", "--origin", "*.campus.test")
    with Server(*origins, prelude="server.CLASS_SIZE = 0") as running:
        yield running


def ask(server, path, **headers):
    with closing(HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
        connection.request(
            "GET", path, headers={n.replace("_", "-"): v for n, v in headers.items()}
        )
        answer = connection.getresponse()
        return answer.status, answer.read().decode()


@pytest.fixture(scope="module")
def websocket(server):
    token = re.search(r'"token":\s*"([^"]+)"', ask(server, "/")[1])[1]
    return lambda host, origin: ask(
        server,
        "/ws",
        Host=host.format(server.port),
        Origin=origin.format(server.port),
        Upgrade="websocket",
        Connection="Upgrade",
        Sec_WebSocket_Version="13",
        Sec_WebSocket_Key="AAAAAAAAAAAAAAAAAAAAAA==",
        Sec_WebSocket_Protocol=f"bokeh, {token}",
    )


@pytest.mark.parametrize("path", ["/", "/autoload.js", "/metadata", "/static/js/bokeh.min.js?v=1"])
def test_an_unlisted_name_is_refused_and_the_console_told_once(server, path):
    status, text = ask(server, path, Host=f"unlisted.test:{server.port}", Accept_Encoding="gzip")
    assert status == 403
    assert "--origin unlisted.test" in text
    assert server.output().count("--origin unlisted.test") == 1


@pytest.mark.parametrize(
    ("host", "origin"),
    [
        ("unlisted.test:{}", "http://unlisted.test:{}"),
        ("localhost.other.test:{}", "http://localhost.other.test:{}"),
        ("127.0.0.1:{}", "http://unlisted.test:{}"),
        ("localhost:{}", "http://localhost:1"),  # another program's page
        ("127.0.0.1:{}", "null"),
    ],
)
def test_websockets_that_are_refused(websocket, host, origin):
    status, text = websocket(host, origin)
    assert status == 403
    assert "--origin" in text


@pytest.mark.parametrize(
    ("host", "origin"),
    [
        ("127.0.0.1:{}", "http://127.0.0.1:{}"),
        ("localhost:9000", "http://localhost:9000"),  # a tunnel
        ("[::1]:9000", "http://[::1]:9000"),
        ("LOCALHOST.:{}", "http://localhost.:{}"),
        ("proxy.test", "https://proxy.test"),
        ("127.0.0.1:{}", "https://proxy.test:8443"),  # a proxy that rewrites Host
        ("physics.campus.test", "https://physics.campus.test"),
    ],
)
def test_websockets_that_are_accepted(websocket, host, origin):
    assert websocket(host, origin)[0] == 101


@pytest.mark.slow
def test_a_classroom_answers_to_the_machines_name(monkeypatch):
    monkeypatch.setattr("socket.gethostname", lambda: "Desk.campus.test")
    for host in ("desk:5006", "desk.local:5006", "desk.campus.test:5006"):
        assert Names.of("127.0.0.1", True, []).refused(host, f"http://{host}") is None
        assert Names.of("127.0.0.1", False, []).refused(host, None) == host.partition(":")[0]
