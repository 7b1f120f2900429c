import socket
import time
from types import SimpleNamespace
from urllib.request import urlopen

import psutil
import pytest

from driving import Server
from isingchain_dashboard.command import cli
from isingchain_dashboard.serving import server


@pytest.fixture
def listened(monkeypatch):
    """Where `serve` would listen, with nothing bound."""
    calls = []

    def listen(page, address, port, origins):
        calls.append((address, port, origins))
        loop = SimpleNamespace(start=lambda: None)
        return (
            None
            if port == server.DEFAULT_PORT
            else SimpleNamespace(start=loop.start, io_loop=loop, port=port)
        )

    monkeypatch.setattr(server, "_listen", listen)
    monkeypatch.setattr(server, "_warm_up", lambda library: None)
    monkeypatch.setattr(server, "network_addresses", lambda: ["127.0.0.2"])
    return calls


def test_loopback_by_default_on_the_next_free_port(listened, capsys):
    assert cli.main(["--no-browser"]) == 0
    assert listened[-1] == ("127.0.0.1", 5007, ["localhost:5007", "127.0.0.1:5007"])
    assert "http://127.0.0.1:5007/" in capsys.readouterr().out


def test_classroom_prints_and_allows_the_networks_address(listened, capsys):
    assert (
        cli.main(["serve", "--classroom", "--no-browser", "--port", "6000", "--processes", "1"])
        == 0
    )
    ((address, _, origins),) = listened
    assert address == "0.0.0.0"
    assert {"127.0.0.2:6000", "localhost:6000"} < set(origins)
    assert "Students join at http://127.0.0.2:6000/" in capsys.readouterr().out


def test_a_busy_port_gets_a_clear_message(monkeypatch, capsys):
    monkeypatch.setattr(server, "_warm_up", lambda library: None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert cli.main(["serve", "--no-browser", "--port", str(port)]) == 1
    assert f"Port {port} is in use" in capsys.readouterr().err


def test_a_class_is_shared_between_processes_that_end_together():
    with Server("--processes", "2") as running:
        family = [psutil.Process(running.process.pid)]
        family += family[0].children()

        def listening():
            sockets = [s for process in family for s in process.net_connections()]
            return [s.laddr for s in sockets if s.status == "LISTEN"]

        for _ in range(600):
            if len(listening()) == 2:
                break
            time.sleep(0.1)
        assert [address.ip for address in listening()] == ["127.0.0.1"] * 2
        landed = [urlopen(f"{running.url}?page=lessons").url for _ in range(8)]
        other = f"http://127.0.0.1:{listening()[1].port}/"
        assert landed == [f"{url}?page=lessons" for url in [running.url] * 6 + [other] * 2]
    for _ in range(300):
        if all(not p.is_running() or p.status() == psutil.STATUS_ZOMBIE for p in family):
            return
        time.sleep(0.1)
    pytest.fail("A process outlived the server.")
