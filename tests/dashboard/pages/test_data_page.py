"""The Your data page, without a browser."""

import base64
import csv
import html
import io
import json
from urllib.parse import parse_qsl

import pytest

from data_files import public_file
from isingchain import IsingError
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.data import handover
from isingchain_dashboard.reading.examples import EXAMPLES
from isingchain_dashboard.reading.options import PAGE_LIMITS, Options
from isingchain_dashboard.settings import formats
from plotted import numbers_of
from reading_files import AWKWARD

SPINS = b"++-+---+-++-+--+++-+-+--" * 5


class User:
    """A dashboard on this page, whose jobs run at once. `sent` is what reached the browser."""

    def __init__(self, **link):
        self.dashboard = Dashboard({"page": "data", **link})
        self.page, self.session, self.sent = self.dashboard.page, self.dashboard.session, []
        self.session.send = self.sent.append
        self.wait()

    def wait(self):
        self.page.reading.wait()
        self.page.job.wait()
        return self.page

    def open(self, data, name="file.csv"):
        self.page.open_file(name, data)
        return self.wait()

    def set(self, **values):
        self.session.apply(values)
        return self.wait()

    def press(self, label, entry=None):
        self.page.controls.receive({"action": (label, entry)})
        return self.wait()

    def answer(self, label):
        self.page.answers.receive({"answer": label})
        return self.wait()

    def text(self, name):
        return self.page.texts[name].html


@pytest.fixture
def user():
    return User()


def test_every_example_draws_or_says_why_not(user, caplog):
    for example in EXAMPLES.values():
        page = user.press("Examples", example.title)
        assert example.credit in html.unescape(user.text("understood"))
        if page.outcome.lattice:
            assert [card.notice for card in page.plots()] == ["", "", ""]
            continue
        assert page.couplings.notice == page.window.notice == ""
        assert ("too many to draw" in page.diagram.notice) == (page.analysis.steps > 4)
        assert bool(page.beyond.notice) == (page.analysis.sample.codes is None)
    assert not caplog.records


@pytest.mark.parametrize(
    ("name", "settings", "order", "shown"),
    [
        ("geyser.csv", {"columns": "duration", "coding": "at-least", "threshold": 3}, 2, "(104)"),
        ("seattle-weather.csv", {"columns": "precipitation", "coding": "above"}, 2, "(514)"),
        ("alofi_rain.csv", {}, 1, "(362)"),
        ("lambda_virus.fa", {}, 2, "(1,255)"),
        ("lambda_virus.fa", {"up": "A;G"}, 3, "then +"),
        ("onegin_vc.txt", {}, 3, "(3,658)"),
        ("EuStockMarkets.csv", {"columns": "FTSE", "coding": "changes"}, 0, "anything"),
        ("EuStockMarkets.csv", {"columns": "DAX;CAC", "coding": "changes"}, 0, "(714)"),
    ],
)
def test_public_files(user, name, settings, order, shown):
    user.open(public_file(name).read_bytes(), name)
    user.set(**{f"data_{option}": value for option, value in settings.items()})
    assert f"Markov order {order}, the best by BIC" in user.text("summary")
    assert shown in user.text("transitions")


def test_a_question_replaces_the_results_and_its_answers_lead_on(user):
    rows = (f"{n * 7 % 11}.5,{n * n % 13}.25" for n in range(60))
    page = user.open("\n".join(["a,b", *rows]).encode())
    assert page.answers.labels == ["a", "b"]
    assert page.preview.visible
    assert not page.couplings.visible
    with pytest.raises(IsingError, match="no fit yet"):
        user.press("Download", "Everything (JSON)")
    user.answer("b")
    user.answer("Above the median")
    assert page.couplings.visible
    assert "above the median" in user.text("understood")


def test_a_refused_file_leaves_the_previous_one_and_its_options(user):
    user.open(SPINS)
    before = user.set(data_window=2).analysis
    page = user.open(b"%PDF-1.7", "paper.pdf")
    assert '"paper.pdf" was not opened' in user.sent[-1]["say"]
    assert page.analysis is before
    assert user.session.settings.data_window == 2


def test_a_new_file_starts_afresh_but_a_link_or_the_same_file_keeps_the_options():
    user = User(example="own", data_window="3")
    assert "not the file itself" in user.text("advice")
    assert user.open(SPINS, "one.txt").analysis.window == 3
    assert user.open(SPINS * 2, "one.txt").analysis.table.sum() == 238
    user.open(SPINS, "two.txt")
    assert user.session.settings.data_window == 0
    assert "two" not in formats.to_query(user.session.settings.values())


def go_back(user, name):
    user.page.earlier.receive({"answer": f'Back to "{name}"'})
    return user.wait()


@pytest.mark.parametrize(
    "intruder",
    [b"day,state\n", b"x\n1\n1\n1\n1\n", b"Dear all, the lecture is at ten.", b"+--+-++" * 9],
    ids=["header", "constant", "prose", "good"],
)
def test_a_replaced_file_is_one_click_away_with_its_options_and_result(user, intruder):
    user.open(SPINS, "mine.txt")
    before = dict(user.set(data_window=2, data_smoothing=0.5).analysis.couplings)
    page = user.open(intruder, "Pasted data")
    if user.session.settings.data_window:  # it was refused, and nothing has changed
        assert "was not opened" in user.sent[-1]["say"]
    else:
        assert user.session.settings.data_smoothing == 0
        assert ('Back to "mine.txt"' in page.answers.labels) == bool(page.outcome.problem)
        go_back(user, "mine.txt")
        assert page.earlier.labels == ['Back to "Pasted data"']
    assert dict(page.analysis.couplings) == before
    assert "mine.txt" in user.text("understood")


@pytest.mark.parametrize("window", [0, 3])
def test_undo_and_redo_bring_each_file_back_with_its_own_options(user, window):
    def step(direction):
        with user.session.batch():
            user.dashboard.frame.receive({direction: True})
        return user.wait()

    user.open(SPINS, "mine.txt")
    before = user.set(data_window=window).analysis.table.tolist()
    user.open(b"x\n1\n1\n1\n", "Pasted data")
    page = step("undo")
    assert page.analysis.table.tolist() == before
    assert page.earlier.labels == ['Back to "Pasted data"']
    assert "constant" in step("redo").outcome.problem
    assert page.options == Options()
    assert go_back(user, "mine.txt").options == Options(window=window)
    assert "constant" in step("undo").outcome.problem


def test_the_browsers_back_button_brings_the_file_that_its_options_were_for(user):
    user.open(SPINS, "mine.txt")
    before = user.set(data_window=3).analysis.table.tolist()
    address = user.dashboard.frame.query
    user.open(b"x\n1\n1\n1\n", "Pasted data")
    with user.session.batch():
        user.dashboard.frame.receive({"link": address})
    assert user.wait().analysis.table.tolist() == before


def test_undo_says_when_it_reaches_a_file_that_is_no_longer_kept(user):
    for number in range(5):
        user.open(SPINS, f"{number}.txt")
    for number in (3, 2, 1, 1):
        assert not user.sent
        user.dashboard.frame.receive({"undo": True})
        user.wait()
        assert f"{number}.txt" in user.text("understood")
    assert "no longer kept" in user.sent[-1]["say"]


def test_no_number_of_stray_pastes_pushes_out_the_last_good_file(user):
    user.open(SPINS, "mine.txt")
    user.set(data_window=3)
    for rows in range(3, 9):
        page = user.open(b"x\n" + b"1\n" * rows, "Pasted data")
    names = ['"Pasted data"', '"Pasted data" (2)', '"mine.txt"']
    assert page.earlier.labels == [f"Back to {name}" for name in names]
    assert go_back(user, "mine.txt").analysis.window == 3


def test_a_file_opened_over_an_example_leaves_the_earlier_file_its_own_options(user):
    user.open(SPINS, "mine.txt")
    user.set(data_window=3)
    user.press("Examples", EXAMPLES["ladder"].title)
    assert user.open(SPINS * 2, "other.txt").options == Options()
    assert go_back(user, "mine.txt").options == Options(window=3)


@pytest.mark.parametrize(
    "link",
    [
        {"data_columns": "duration", "data_coding": "median"},
        {"data_by": "subject"},
        {"data_sites": "Jan:Jun"},
        {"data_encoding": "utf-32"},
        {"data_skip": "500"},
    ],
)
def test_the_options_of_a_link_are_not_forced_on_another_file(link):
    page = User(example="own", **link).open(SPINS)
    assert page.options == Options()
    assert page.analysis


def test_inherited_options_are_pointed_out_and_can_be_dropped():
    user = User(example="own", data_window="3")
    user.open(SPINS)
    assert "options of the link" in user.text("advice")
    assert user.answer("Read it afresh").options == Options()
    assert "options of the link" not in user.text("advice")


def test_an_example_does_not_lose_the_file(user):
    user.open(SPINS, "mine.txt")
    user.set(data_window=2)
    user.press("Examples", EXAMPLES["alofi"].title)
    assert user.press("Back to your file").analysis.window == 2
    assert "mine.txt" in user.text("understood")


def test_the_server_holds_the_limit_whatever_size_was_announced(user):
    user.page.upload.receive({"begin": {"name": "small", "size": 10}})
    with pytest.raises(IsingError, match="limit of 32 MB"):
        user.page.upload.receive({"chunk": base64.b64encode(bytes(PAGE_LIMITS.size + 1))})
    user.page.upload.receive({"end": True})
    assert user.wait().settings.example == "chain"


def test_cancel_shows_no_result_and_offers_to_try_again(user):
    user.open(b">x\n" + b"ACGGTCA" * 500_000)
    user.session.apply({"data_window": 2})
    user.page.job.receive({"cancel": True})
    assert not user.wait().couplings.visible
    assert user.answer("Try again").analysis.window == 2


def test_after_cancel_the_same_example_can_be_chosen_again():
    user = User(example="geyser")
    user.session.unseen = True  # its jobs now wait to be run
    user.page._open_example("seattle")
    user.page.job.receive({"cancel": True})
    user.page._open_example("seattle")
    assert user.page.job.running


def test_differing_sites_are_offered_their_own_fit():
    user = User(example="snapshots")
    page = user.answer("The sites differ: fit each site")
    assert page.sites.visible
    assert len(page.sites.table()["subset"]) == 12 + 11


@pytest.mark.parametrize("link", [{}, {"example": "geyser", "data_smoothing": "0.0001"}])
def test_explore_opens_the_fitted_chain(link):
    user = User(**link)
    fitted = {row.subset: row.value for row in user.page.analysis.model.couplings}
    user.press("Open in Explore")
    assert user.session.settings.page == "explore"
    assert dict(user.session.settings.chain().couplings) == pytest.approx(fitted, abs=1e-3)


@pytest.mark.parametrize(("example", "cure"), [("geyser", "smoothing"), ("alofi", "group")])
def test_explore_is_not_given_what_it_cannot_show(example, cure):
    with pytest.raises(IsingError, match=cure):
        handover.explore_settings(User(example=example).page.analysis)


def test_names_and_symbols_stay_text_in_downloads(user):
    symbols = ["=1+1", "@SUM(A1)", "<b>x</b>"]
    user.open(
        "\n".join(["=cmd", *(symbols[n * n % 7 % 3] for n in range(90))]).encode(), "../=a.csv"
    )
    user.set(data_window=2)
    assert "<b>x" not in "".join(markup.html for markup in user.page.texts.values())
    for entry in ("Couplings (CSV)", "Transition probabilities (CSV)"):
        user.press("Download", entry)
        cells = [cell for row in csv.reader(io.StringIO(user.sent[-1]["text"])) for cell in row]
        assert "'=1+1" in cells
        assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    assert user.sent[-1]["file"] == "a-transitions.csv"
    user.press("Download", "Everything (JSON)")
    assert set(json.loads(user.sent[-1]["text"])["symbols"]) == set(symbols)


@pytest.mark.parametrize(
    ("content", "link"),
    [
        (None, {"example": "ladder"}),
        (None, {"example": "arrow"}),
        (None, {"example": "lambda", "data_model": "spins"}),
        (None, {"example": "alofi", "data_model": "beg"}),
        (b"a\nb\nb\na\nb\nb\nb\na\na\n" * 9, {"example": "own", "data_up": "a"}),
        (b'{"1": 0.2, "1,2": 0.4, "1,3": 0.1}', {}),
    ],
)
def test_the_script_prints_the_couplings_on_screen(content, link, capsys):
    user = User(**link)
    page = user.open(content) if content else user.page
    exec(numbers_of(page.script()), {})
    printed = capsys.readouterr().out
    for row in page.analysis.model.couplings:
        assert f"{row.value:z.3f}" in printed


@pytest.mark.parametrize("name", ["ring_of_9.json", "metropolis_sweeps.txt"])
def test_a_ring_is_explained_and_its_script_carries_the_snapshots(user, name, capsys):
    page = user.open((AWKWARD / name).read_bytes(), name)
    assert "fitted as a ring. In BIC it beats" in user.text("summary")
    exec(numbers_of(page.script()), {})
    lines = capsys.readouterr().out.splitlines()
    for row, line in zip(page.analysis.model.couplings, lines, strict=True):
        assert line.endswith(f"{row.value:z.3f} +- {row.error:.3f}")
    user.set(data_boundary="open")
    assert "contradict an open chain" in user.text("advice")
    assert user.answer("Fit a ring").analysis.boundary == "ring"


def test_a_near_tie_offers_the_other_window(user):
    user.open((AWKWARD / "near_tie.txt").read_bytes(), "near_tie.txt")
    assert "64.9 on 9" in user.text("scores")
    assert user.answer("Use window 2").analysis.window == 2


def roles(user):
    return {column["name"]: column["role"] for column in user.page.roles.columns}


def pick(user, name, role):
    user.page.roles.receive({str(list(roles(user)).index(name)): role})
    return user.wait()


def test_the_preview_shows_the_roles_and_changes_them(user):
    user.open((AWKWARD / "panel_country.csv").read_bytes())
    assert roles(user) == {"country": "group", "year": "time", "state": "value"}
    assert user.set(data_window=2).analysis.table.sum() == 108
    pick(user, "country", "not used")
    assert pick(user, "year", "not used").analysis.table.sum() == 119
    assert pick(user, "country", "group").analysis.table.sum() == 108
    assert roles(user) == {"country": "group", "year": "not used", "state": "value"}


def test_sites_and_weights_are_picked_and_kept_in_a_link(user):
    data = (AWKWARD / "sampleset.csv").read_bytes()
    user.open(data)
    assert list(roles(user).values()) == ["not used", *["site"] * 5, "not used", "weight"]
    assert pick(user, "0", "not used").analysis.sample.sites == 4
    assert pick(user, "num_occurrences", "not used").analysis.sample.weights is None
    assert pick(user, "2", "value").analysis.sample.sites == 0
    assert "Choose both ends" in pick(user, "1", "site").outcome.problem
    pick(user, "3", "site")
    assert pick(user, "num_occurrences", "weight").analysis.sample.snapshots.total == 400

    link = dict(parse_qsl(formats.to_query(user.session.settings.values()).lstrip("?")))
    assert (link["data_sites"], link["data_weights"]) == ("1:3", "num_occurrences")
    assert User(**link).open(data).analysis.understood == user.page.analysis.understood


def test_a_table_of_counts_shows_its_roles_and_another_value_replaces_a_detected_one(user):
    user.open((AWKWARD / "shots.json").read_bytes())
    assert roles(user) == {"pattern (JSON key)": "value", "count (JSON value)": "weight"}
    user.open(b"word,x\n" + b"a,0\nb,1\nb,1\na,0\nb,1\n" * 9, "two.csv")
    assert roles(user) == {"word": "value", "x": "not used"}
    pick(user, "x", "value")
    assert roles(user) == {"word": "not used", "x": "value"}


def test_a_trace_is_recoded_by_its_answer(user):
    user.open((AWKWARD / "rain_trace.csv").read_bytes())
    user.answer('Read "T" as 0')
    assert user.answer("Above zero").analysis
    assert user.session.settings.data_recode == "T=0"
    assert "data_recode" not in user.page.controls.hidden
