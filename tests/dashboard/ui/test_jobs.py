import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from bokeh.server.server import Server
from panel.io.state import set_curdoc

from isingchain import IsingError
from isingchain.caching import cached_property
from isingchain.progress import give_way
from isingchain_dashboard.ui import scheduler
from isingchain_dashboard.ui.job import Job
from isingchain_dashboard.ui.session import Session


def endless(job, results):
    """Starts work that only a cancellation ends, and returns once it runs."""
    running = threading.Event()

    def work(progress):
        while True:
            running.set()
            progress(0.5)

    job.start("Working", work, results.append)
    assert running.wait(20)


def test_early_results_come_before_the_last():
    job, results = Job(Session()), []
    job.start("Working", lambda progress: progress(0.5, "coarse") or "fine", results.append)
    job.wait()
    assert (results, job.running) == (["coarse", "fine"], False)


def test_a_short_job_passes_another_users_endless_one():
    slow, quick, results = Job(Session()), Job(Session()), []
    endless(slow, results)
    quick.start("Working", lambda progress: "done", results.append)
    quick.wait()
    assert (results, slow.running) == (["done"], True)
    slow.receive({"cancel": True})
    slow.wait()
    assert (results, slow.status) == (["done"], "Cancelled.")


def test_closing_the_tab_stops_its_job():
    session, results = Session(), []
    job = Job(session)
    endless(job, results)
    session.closed = True
    job.wait()
    assert results == []


class Gated:
    """Work that counts its starts, gives an early result, and ends when it is let through."""

    def __init__(self):
        self.starts, self.started, self.gate = 0, threading.Event(), threading.Event()

    def __call__(self, progress):
        self.starts += 1
        progress(0.1, "coarse")
        self.started.set()
        while not self.gate.wait(0.001):
            give_way()
        return "fine"

    def start_for_a_user(self):
        job, results = Job(Session()), []
        job.start("Working", self, results.append, key=self)
        assert self.started.wait(20)
        return job, results


def test_identical_work_is_done_once_for_more_users_than_the_queue_holds(monkeypatch):
    monkeypatch.setattr(scheduler, "MOST_JOBS", 5)
    work = Gated()
    users = [work.start_for_a_user() for _ in range(30)]
    work.gate.set()
    for job, results in users:
        job.wait()
        assert results == ["coarse", "fine"]
    _, latecomer = work.start_for_a_user()
    assert (latecomer, work.starts) == (["fine"], 1)


@pytest.mark.parametrize(("count", "shown"), [(2, ["coarse", "finer"]), (30, ["coarse"])])
def test_a_class_draws_only_the_first_early_result(count, shown):
    class Refining(Gated):
        def __call__(self, progress):
            result = super().__call__(progress)
            progress(0.5, "finer")
            return result

    work = Refining()
    users = [work.start_for_a_user() for _ in range(count)]
    work.gate.set()
    for job, results in users:
        job.wait()
        assert results == [*shown, "fine"]


def test_one_users_cancel_leaves_shared_work_to_the_others():
    work = Gated()
    (first, cancelled), (second, results) = work.start_for_a_user(), work.start_for_a_user()
    first.receive({"cancel": True})
    work.gate.set()
    second.wait()
    assert (cancelled, results, work.starts) == (["coarse"], ["coarse", "fine"], 1)


def test_work_that_everybody_cancelled_stops_and_can_start_afresh():
    work = Gated()
    job, _ = work.start_for_a_user()
    job.receive({"cancel": True})
    job.wait()  # it reports no progress, and only gives way
    work.gate.set()
    job, results = work.start_for_a_user()
    job.wait()
    assert (results, work.starts) == (["coarse", "fine"], 2)


def test_a_job_that_gives_way_inside_a_cached_property_keeps_nobody_out_of_it():
    class Lazy:
        def __init__(self, work):
            self.work = work

        @cached_property
        def value(self):
            return self.work(lambda *_: None)

    work, job = Gated(), Job(Session())
    job.start("Working", lambda progress: Lazy(work).value, print)
    assert work.started.wait(20)
    with ThreadPoolExecutor(1) as other:
        asked = other.submit(lambda: Lazy(lambda _: "quick").value)
        try:
            assert asked.result(20) == "quick"
        finally:
            job.stop()
    job.wait()


def test_what_a_job_hands_to_the_event_loop_does_not_give_way_as_that_job():
    async def visit():
        job, shown = Job(Session(notebook=True)), asyncio.Queue()

        def show(result):
            job.stop()
            give_way()  # which would raise, if it were still the job's
            shown.put_nowait(result)

        job.start("Working", Gated(), show, shown.put_nowait)
        return await asyncio.wait_for(shown.get(), 20)

    with ThreadPoolExecutor() as pool:
        assert pool.submit(asyncio.run, visit()).result() == "coarse"


def test_a_refusal_reaches_the_page():
    def work(progress):
        raise IsingError("Too cold.")

    job, messages = Job(Session()), []
    job.start(
        "Working", work, messages.append, failed=lambda text: messages.append(f"failed: {text}")
    )
    job.wait()
    assert messages == ["failed: Too cold."]


@pytest.mark.parametrize(
    ("limit", "message"), [("MOST_JOBS", "Try again"), ("LONGEST_JOB", "Choose a smaller")]
)
def test_jobs_are_bounded(monkeypatch, limit, message):
    monkeypatch.setattr(scheduler, limit, 0)
    job, results = Job(Session()), []
    job.start("Working", lambda progress: [progress(0) for _ in range(10**7)], results.append)
    job.wait()
    assert results == []
    assert message in job.status


def test_a_result_that_arrives_while_events_are_held_is_not_lost():
    """Panel swaps out the held events of a batch, and with them one that a thread was adding."""

    async def visit():
        server = Server({"/": lambda document: None}, address="127.0.0.1", port=0)
        try:
            context = server._tornado._applications["/"]
            document = (await context.create_session_if_needed("visit")).document
            with set_curdoc(document):
                session = Session()
            arrived = threading.Event()
            document.hold()
            await asyncio.to_thread(session.soon, arrived.set)
            document.callbacks._held_events = []
            document.unhold()
            return await asyncio.to_thread(arrived.wait, 20)
        finally:
            server.unlisten()

    with ThreadPoolExecutor() as pool:  # the browser tests leave a loop running in this thread
        assert pool.submit(asyncio.run, visit()).result()
