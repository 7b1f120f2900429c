import base64
import gzip
import weakref

import pytest

from isingchain import IsingError
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.data import budget

SPINS = b"++-+---+-++-+--+++-+-+--" * 5


class Tab:
    def __init__(self):
        self.dashboard, self.sent = Dashboard({"page": "data"}), []
        self.dashboard.session.send = self.sent.append
        self.page = self.dashboard.page
        self.page.job.wait()

    def begin(self, size, name="large.csv"):
        self.page.upload.receive({"begin": {"name": name, "size": size}})

    def upload(self, data, name):
        self.begin(len(data), name)
        self.page.upload.receive({"chunk": base64.b64encode(data)})
        self.page.upload.receive({"end": True})
        self.page.reading.wait()
        self.page.job.wait()
        return name in self.page.texts["understood"].html


@pytest.fixture
def tabs(monkeypatch):
    monkeypatch.setattr(budget, "_claims", weakref.WeakSet())
    return [Tab() for _ in range(3)]


def test_a_third_large_file_waits_for_room_and_a_small_one_does_not(tabs):
    first, second, third = tabs
    first.begin(32_000_000)
    second.begin(32_000_000)
    assert third.upload(SPINS, "small.txt")
    with pytest.raises(IsingError, match=r"no room for .large\.csv.*240 MB.* 48 MB of the 600 MB"):
        third.begin(30_000_000)
    assert not third.page.upload.receiving  # so the browser sends none of it
    assert "small.txt" in third.page.texts["understood"].html

    second.begin(32_000_000)  # a tab's own file is not in its way
    first.dashboard.close()
    third.begin(30_000_000)
    assert third.page.upload.receiving


def test_a_packed_file_counts_by_its_table_until_it_is_replaced(tabs, monkeypatch):
    monkeypatch.setattr(budget, "BUDGET", 1_500_000)
    packed = gzip.compress(b"x\n" + b"0\n1\n1\n" * 20_000)
    assert len(packed) < 1000
    first, second, _ = tabs
    assert first.upload(packed, "first.gz")
    assert not second.upload(packed, "second.gz")
    assert "no room" in second.sent[-1]["say"]
    assert first.upload(SPINS, "small.txt")
    assert second.upload(packed, "second.gz")


def test_a_broken_transfer_gives_its_share_back(tabs):
    first, second, third = tabs
    first.begin(32_000_000)
    second.begin(32_000_000)
    with pytest.raises(IsingError, match="could not be read"):
        first.page.upload.receive({"unreadable": True})
    third.begin(32_000_000)


def test_no_more_is_taken_than_was_claimed(tabs):
    tabs[0].begin(10)
    with pytest.raises(IsingError, match="could not be read"):
        tabs[0].page.upload.receive({"chunk": base64.b64encode(SPINS)})
