import base64
import gzip
import io
import tracemalloc
import weakref
import zipfile

import numpy as np
import pytest

from isingchain import IsingError
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.data import budget
from isingchain_dashboard.pages.data.source import Source
from isingchain_dashboard.reading.options import Options
from isingchain_dashboard.ui.session import Session
from reading_files import csv, saved, sticky, zipped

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


def most_taken(monkeypatch):
    """A list whose one entry follows the largest reservation made while a file is first read."""
    most, leave_with = [0], budget.Claim.leave_with

    def watched(claim, holder, memory):
        most[0] = most[0] or budget.taken()
        leave_with(claim, holder, memory)

    monkeypatch.setattr(budget.Claim, "leave_with", watched)
    return most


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
    packed = gzip.compress(b"x\n" + b"0\n1\n1\n" * 20_000)
    assert len(packed) < 1000
    first, second, _ = tabs
    most = most_taken(monkeypatch)
    assert first.upload(packed, "first.gz")
    assert budget.taken() > 8 * 60_000  # each row's cell and the number of its line
    # Room to read one such file, but not beside the table of another.
    monkeypatch.setattr(budget, "KEPT_FOR_SMALL", 0)
    monkeypatch.setattr(budget, "BUDGET", most[0] + 200_000)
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


def test_the_file_to_go_back_to_counts_by_its_bytes_alone(tabs):
    large = b"x\n" + b"0\n1\n1\n" * 50_000
    assert tabs[0].upload(large, "large.csv")
    assert budget.taken() > 4 * len(large)
    assert tabs[0].upload(SPINS, "small.txt")
    assert len(large) < budget.taken() < 1.3 * len(large)


def test_a_fit_without_room_keeps_the_file_and_can_be_tried_again(tabs, monkeypatch):
    tab = tabs[0]
    assert tab.upload(SPINS, "small.txt")
    with monkeypatch.context() as crowded:
        crowded.setattr(budget, "BUDGET", 100_000)
        crowded.setattr(budget, "KEPT_FOR_SMALL", -10_000_000)
        tab.dashboard.session.apply({"data_window": 2})
        tab.page.job.wait()
    assert "no room" in tab.page.outcome.problem
    tab.page.answers.receive({"answer": "Try again"})
    tab.page.job.wait()
    assert tab.page.analysis.window == 2


@pytest.mark.parametrize("member", ["", "7.txt"], ids=["asked", "chosen"])
def test_the_freed_directory_of_a_zip_counts_once_while_the_file_is_on_show(member, monkeypatch):
    monkeypatch.setattr(budget, "_claims", weakref.WeakSet())
    data, session = zipped({f"{number}.txt": SPINS for number in range(2000)}), Session()
    tracemalloc.start()
    with zipfile.ZipFile(io.BytesIO(data)):
        directory, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()

    source = Source("many.zip", data, claim=budget.Claim(session, "many.zip"))
    for header in ("auto", "no"):  # each has the file read anew
        outcome = source.fit(Options(sheet=member, header=header), lambda *_: None)
        assert bool(outcome.analysis) == bool(member)
        del outcome
        assert 0.8 * directory < budget.taken() < 2 * directory
    source.forget_table()
    assert budget.taken() == 0


def bits(rows, columns=1):
    return sticky(columns, rows).T


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(SPINS * 30_000),
        lambda: str(bits(30_000).tolist()).encode(),
        lambda: str({str(n): n % 2 for n in range(15_000)}).replace("'", '"').encode(),
        lambda: csv("id,wave,s", ((n // 8, n % 8, n * n % 7 % 2) for n in range(15_000))).encode(),
        lambda: csv("", bits(20, 1000)).encode(),
        lambda: saved(np.savez_compressed, bits(500_000)),
    ],
    ids=["packed-string", "json-lists", "json-object", "panel", "wide", "npz"],
)
def test_no_more_is_allocated_than_is_claimed(make, monkeypatch):
    data, session = make(), Session()
    Source("warming up", data).fit(Options(), lambda *_: None)  # loads the libraries
    monkeypatch.setattr(budget, "_claims", weakref.WeakSet())
    source = Source("file", data, claim=budget.Claim(session, "file"))
    most, add = [0], budget.Claim.add

    def watched(claim, memory):
        add(claim, memory)
        most[0] = max(most[0], budget.taken())

    monkeypatch.setattr(budget.Claim, "add", watched)
    tracemalloc.start()
    outcome = source.fit(Options(), lambda *_: None)
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert outcome.table
    assert peak < most[0] < 10 * peak
    assert held < budget.taken()
