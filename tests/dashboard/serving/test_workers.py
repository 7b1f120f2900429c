"""Restarting with a real process and a real tab is in tests/browser/test_serving.py."""

from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from isingchain_dashboard.serving import workers


def test_newcomers_go_to_the_emptiest_process_that_they_can_reach(monkeypatch):
    def worker(port, users, ready=True):
        port, users = SimpleNamespace(value=port), SimpleNamespace(value=users)
        return SimpleNamespace(port=port, users=users, ready=ready, revive=None)

    def sent(host):
        return visits.elsewhere(SimpleNamespace(host=host, query="h=1"))

    monkeypatch.setattr(workers, "PeriodicCallback", MagicMock())
    visits = SimpleNamespace(users=5)
    workers.share_visits(visits, 5006, [worker(5007, 5), worker(5008, 4), worker(5009, 0, False)])
    assert sent("localhost:5006") is None
    visits.users = 6
    assert sent("localhost:9000") is None  # a tunnel
    assert [sent("[::1]:5006") for _ in range(4)] == [
        *(f"http://[::1]:{port}/?h=1" for port in (5008, 5007, 5008)),
        None,
    ]


def test_a_process_that_cannot_start_is_given_up(monkeypatch, capsys):
    context = MagicMock(RawValue=lambda kind, value: SimpleNamespace(value=value))
    context.Process.return_value = MagicMock(is_alive=lambda: False, exitcode=1)
    monkeypatch.setattr(workers.multiprocessing, "get_context", lambda method: context)
    worker = workers.Worker(None)
    for _ in range(10):
        worker.revive()
    assert context.Process.call_count == 3
    assert capsys.readouterr().err.count("going on without it") == 1
    assert not worker.ready


@pytest.mark.parametrize(
    ("reports", "processor_time", "stops_at"),
    [
        (lambda look: look, lambda look: 0.0, None),  # idle, and reporting
        (lambda look: look // 100, lambda look: look / 2, None),  # busy for 100 s at a time
        (lambda look: 0, lambda look: 0.0, 20),  # waiting for ever
        (lambda look: 0, lambda look: min(look, 50), 70),  # busy, and then waiting for ever
        (lambda look: 0, lambda look: look, 120),  # in an endless loop
    ],
)
def test_a_hung_process_is_told_from_a_busy_one(reports, processor_time, stops_at):
    """No clock is read, so a laptop's sleep is a single look, however long it lasts."""
    pulse = workers.Pulse()
    for look in range(1, 500):
        pulse.look(reports(look), processor_time(look))
        if pulse.has_stopped:
            assert look == stops_at
            return
    assert stops_at is None


def test_a_process_that_was_slow_to_start_takes_users_from_its_first_report():
    pulse = workers.Pulse()
    for look in range(10):
        pulse.look(reports=0, processor_time=look)
    assert not pulse.is_prompt(reports=0)
    assert pulse.is_prompt(reports=1)
