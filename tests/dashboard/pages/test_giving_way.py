"""Whatever a page can be slow to compute goes to a job, which can be cancelled."""

import asyncio

import pytest
from pytest import approx

import isingchain as ic
from crowd import run
from isingchain.forward import precise
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.ui import computation

# Four of its ground states are tied, which takes decimal arithmetic.
COLD = {"h": 0, "j": 0, "j_mf": 0.5, "temperature": 0.02, "couplings": {"1,3": -1, "1,2,6": 2}}
WARM = {"h": 0.1, "j": 0.2, "j_mf": 0.5, "temperature": 1, "couplings": {"1,3": -0.1}}
VIEWS = [
    {"page": "explore"},
    {"page": "explore", "energy_view": "m-h", "lower_view": "pairs", "entropy_view": "3d"},
    {"page": "explore", "explore_view": "zoom"},
    {"page": "explore", "explore_view": "mean-field"},
    {"page": "explore", "explore_view": "matrix"},
    {"page": "explore", "explore_view": "curves"},
    {"page": "phase"},
    {"page": "phase", "phase_view": "field"},
    {"page": "phase", "phase_view": "inverse"},
    {"page": "phase", "phase_view": "inverse", "given": "energy"},
    {"page": "phase", "ensemble": "microcanonical"},
    {"page": "dynamics", "ring_start": "branch"},
    {"page": "dynamics", "ring_view": "hysteresis"},
    {"page": "dynamics", "ensemble": "microcanonical"},
]


def impatient(view):
    """A page that hands every calculation to its job, which waits for `finish`."""
    dashboard = Dashboard({"v": 1, **view})
    for job in dashboard.page.jobs:
        job.stop()
        job.wait()
    computation.forget_results()
    dashboard.session.unseen = True
    dashboard.page.calculator.patience = 0
    return dashboard


def finish(page):
    while page.calculator.job.running:
        page.calculator.job.run_here(lambda *_: None)


def texts(page):
    cards = [card for card in page.layout.cards if card.visible]
    return [(card.notice, card.caption, card.description) for card in cards]


def named(view):
    return "-".join(view.values())


@pytest.mark.parametrize("view", VIEWS, ids=named)
def test_no_page_does_decimal_arithmetic_outside_a_job(view, monkeypatch):
    page, calls = impatient(view).page, []
    monkeypatch.setattr(precise, "give_way", lambda: calls.append(1))
    page.session.apply(COLD)
    assert page.calculator.job.running
    assert calls == []
    assert any("Computing…" in card.notice for card in page.layout.cards if card.visible)


@pytest.mark.parametrize("view", [VIEWS[0], VIEWS[2], VIEWS[5], VIEWS[9]], ids=named)
def test_a_page_that_waited_or_was_cancelled_ends_as_one_that_did_not(view):
    page, patient = impatient(view).page, impatient(view).page
    patient.calculator.patience = float("inf")
    page.session.apply(WARM)
    page.calculator.job.receive({"cancel": True})
    assert "Cancelled." in [notice for notice, *_ in texts(page)]
    page.session.apply({"theme": "dark"})
    assert page.calculator.job.interrupted
    page.calculator.job.receive({"again": True})
    finish(page)
    patient.session.apply(WARM)
    assert texts(page) == texts(patient)
    assert page.calculator.job.status == ""


def test_the_old_numbers_go_while_explore_waits_and_nothing_is_copied():
    dashboard = impatient({"page": "phase", "phase_view": "inverse"})
    dashboard.session.apply(COLD)
    with pytest.raises(ic.IsingError, match="nothing to copy"):
        dashboard._script()
    with pytest.raises(ic.IsingError, match="no couplings to put"):
        dashboard.page.answer._adopt()
    page = impatient({"page": "explore"}).page
    page.session.apply(COLD)
    assert page.figures.html == ""


def test_leaving_a_page_stops_its_work_and_returning_resumes_it():
    page = impatient({"page": "explore"}).page
    page.session.apply(COLD)
    page.session.apply({"page": "lessons"})
    assert not page.calculator.job.running
    page.session.apply({"page": "explore"})
    finish(page)
    assert [notice for notice, *_ in texts(page)] == [""] * 4


def test_a_slow_click_lands_when_it_is_ready_unless_the_user_has_moved_on():
    page = impatient({"page": "explore"}).page
    page.session.apply(WARM | {"j_mf": 0})
    finish(page)
    page.entropy.receive({"point": [0.3, 0.4]})
    assert page.settings.h == WARM["h"]
    finish(page)
    assert (page.seen.branch.m, page.seen.branch.g) == approx((0.3, 0.4), abs=1e-4)

    page.entropy.receive({"point": [-0.3, 0.1]})
    page.session.apply({"h": 0.5})
    finish(page)
    assert page.settings.h == 0.5


@pytest.mark.parametrize(
    ("name", "action"),
    [("reconstruct", ["5 Exponential", None]), ("explore", ["Presets", "First-order Kardar"])],
)
def test_after_cancel_a_button_that_changes_no_setting_starts_the_work_again(name, action):
    page = impatient({"page": name}).page
    buttons = page.figures._buttons if name == "reconstruct" else page.controls
    buttons.receive({"action": action})
    page.calculator.job.receive({"cancel": True})
    before = dict(page.session.values)
    assert page.calculator.job.interrupted
    buttons.receive({"action": action})
    assert page.calculator.job.running
    assert page.session.values == before


def test_the_ring_of_explore_can_be_cancelled():
    page = impatient({"page": "explore"}).page
    page.calculator.patience = float("inf")
    page.session.apply({"couplings": {"1,6": 0.3}, "finite_ring": True, "ring_sites": 1000})
    (job,) = page.jobs
    assert "1,000 sites" in job.status
    job.receive({"cancel": True})
    assert page.energy.caption == "Cancelled. The ring is missing."


def test_a_slow_click_that_is_refused_says_why():
    page, sent = impatient({"page": "explore"}).page, []
    page.session.send = sent.append
    tied = ic.Chain({(1, 3): -50, (1, 2, 6): 100})

    def click():
        page.calculator.value(ic.branches, tied, 25)
        raise ic.IsingError("That is out of reach.")

    page.calculator.when_ready(click)
    finish(page)
    assert [message["say"] for message in sent] == ["That is out of reach."]


def test_the_player_waits_for_its_first_loop_and_cancel_pauses_it():
    page = impatient({"page": "phase"}).page
    page.session.apply(WARM | {"phase_view": "field"})
    player = page.hysteresis
    player.step()
    assert player.notice == "Computing…"
    finish(page)

    async def play_and_cancel():
        player.toggle()
        player.step()
        assert page.calculator.job.running
        page.calculator.job.receive({"cancel": True})
        await asyncio.sleep(0.3)  # three frames

    run(play_and_cancel())
    assert not page.calculator.job.running


def test_a_state_pinned_after_cancel_gets_its_trace():
    dashboard = impatient({"page": "explore"})
    page = dashboard.page
    page.session.apply(WARM)
    page.calculator.job.receive({"cancel": True})
    dashboard.frame.receive({"pin": True})
    assert page.energy.trace


def test_a_request_that_comes_too_soon_leaves_no_lasting_warning():
    dashboard, sent = impatient({"page": "phase", "phase_view": "inverse"}), []
    dashboard.session.send = sent.append
    dashboard.session.apply(COLD)
    dashboard.frame._handle_msg({"request": {"script": True}, "serial": 1})
    dashboard.page.answer_landscape._handle_msg({"request": {"csv": True}, "serial": 1})
    assert sent == [
        {"say": "There is nothing to copy until the plots are computed."},
        {"say": "There is nothing to save. Computing…"},
    ]
