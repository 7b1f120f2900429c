"""Addresses and ports. Nothing here is bound except on loopback."""

import errno
import socket
from types import SimpleNamespace
from unittest.mock import MagicMock
from urllib.request import urlopen

import pytest

from crowd import Student, run
from driving import Server
from isingchain_dashboard.command import cli
from isingchain_dashboard.serving import hosts, server


@pytest.fixture
def system(monkeypatch):
    """Notes where `serve` would listen, and refuses the ports in `errors`."""
    seen = SimpleNamespace(tried=[], errors={}, workers=[])

    def get_server(page, port, address, **options):
        seen.tried.append((address, port))
        if port in seen.errors:
            raise OSError(seen.errors[port], "No such luck")
        return MagicMock(port=port)

    monkeypatch.setattr(server, "get_server", get_server)
    monkeypatch.setattr(server, "_warm_up", lambda library: None)
    monkeypatch.setattr(server, "Worker", seen.workers.append)
    monkeypatch.setattr(server, "share_visits", lambda *arguments: None)
    numbers = {socket.AF_INET: ["127.0.0.2"], socket.AF_INET6: ["::1"]}
    monkeypatch.setattr(hosts, "network_addresses", numbers.get)
    return seen


def test_loopback_by_default_past_busy_and_reserved_ports(system, capsys):
    system.errors = {5006: errno.EADDRINUSE} | dict.fromkeys(range(5007, 5207), errno.EACCES)
    assert cli.main(["--no-browser"]) == 0
    assert system.tried[-1] == ("127.0.0.1", 5207)
    assert "http://127.0.0.1:5207/" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "address", "join"),
    [([], "0.0.0.0", "127.0.0.2"), (["--address", "[::]"], "::", "[::1]")],
)
def test_a_classroom_prints_the_networks_address(system, capsys, options, address, join):
    assert cli.main(["--classroom", "--no-browser", "--port", "6000", *options]) == 0
    assert system.tried == [(address, 6000)]
    assert f"Students join at http://{join}:6000/" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("error", "options", "message"),
    [
        (errno.EACCES, [], "Port 6000 is reserved by the system. Choose another with --port"),
        (errno.EADDRNOTAVAIL, [], "Cannot listen on the address “127.0.0.1”: No such luck"),
        (None, ["--origin", "https://ising.test/"], "--origin cannot be “https://ising.test/”"),
    ],
)
def test_a_refusal_names_its_cause(system, capsys, error, options, message):
    system.errors = {6000: error}
    assert cli.main(["--no-browser", "--port", "6000", *options]) == 1
    assert message in capsys.readouterr().err


def test_behind_a_proxy_nobody_is_sent_to_another_port(system, capsys):
    assert cli.main(["--no-browser", "--processes", "3", "--origin", "ising.test"]) == 0
    assert system.workers == []
    assert "with --origin one process runs" in capsys.readouterr().err
    assert cli.main(["--no-browser", "--processes", "3"]) == 0
    assert len(system.workers) == 2


def test_a_busy_port_gets_a_clear_message(monkeypatch, capsys):
    monkeypatch.setattr(server, "_warm_up", lambda library: None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert cli.main(["serve", "--no-browser", "--port", str(port)]) == 1
    assert f"Port {port} is in use" in capsys.readouterr().err


@pytest.mark.slow
def test_ipv6_loopback():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("This machine has no IPv6.")
    with Server("--address", "::1", host="[::1]") as running:
        assert urlopen(f"{running.url}liveness").status == 200
        assert "Field h" in run(Student().join(running.url)).document
