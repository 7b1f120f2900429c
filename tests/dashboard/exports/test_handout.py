import json
import re

import pytest

from driving import settled
from isingchain import IsingError
from isingchain_dashboard.exports import handout
from isingchain_dashboard.exports.conditions import conditions
from isingchain_dashboard.exports.sweep import steps_of
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.ui.scheduler import CancelledError


def contents(page, *choice):
    html = handout.handout(page, *choice)(lambda fraction: None).decode()
    return json.loads(re.search('id="contents">(.*?)</script>', html)[1])


def cards(found, step):
    steps = [card["steps"][step] for row in found["rows"] for card in row["cards"]]
    return [card for card in steps if card]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("link", "name", "ends"),
    [
        ({"j": -0.5, "entropy_view": "3d", "sampled": True}, "j_mf", (0, 1.25)),
        ({"page": "phase", "ensemble": "microcanonical", "hold_energy": True}, "energy", (-0.3, 0)),
        ({"page": "reconstruct", "cut": 6, "spins": 20_000}, "r_max", (2, 4)),
        ({"explore_view": "mean-field", "j_mf": 0.5}, "temperature", (0.5, 2)),
        ({"explore_view": "matrix", "couplings": "1,3:-0.2"}, "j", (0, 1)),
        ({"explore_view": "matrix", "matrix_view": "zeros", "j": -0.3}, "j_mf", (0, 2)),
        ({"page": "data", "example": "geyser"}, "data_window", (1, 3)),
    ],
)
def test_each_step_is_what_the_page_shows_at_that_value(link, name, ends):
    dashboard = Dashboard(link)
    before = dashboard.session.settings.values()
    found = contents(settled(dashboard).page, name, *ends, 2)
    assert dashboard.session.settings.values() == before
    assert cards(found, 0) != cards(found, 1)
    assert "Figures of Gori" not in str(cards(found, 0))
    for step, value in enumerate(ends):
        page = settled(Dashboard(link | {name: value})).page
        drawn = [card for card in cards(found, step) if card["drawing"]]
        plots = [card for card in page.plots() if card.present()]
        assert plots
        for written, card in zip(drawn, plots, strict=True):
            for text in ("title", "caption", "description"):
                assert written[text] == getattr(card, text)
            assert written["key"] == [list(entry) for entry in card.key if entry[0] != "☞"]


def test_it_says_what_is_held_fixed_and_opens_at_the_present_value():
    page = Dashboard({"h": 0.25, "couplings": "1,3:0.1;1,2,4:-0.3", "sampled": True}).page
    found = contents(page, "couplings 1,3", -0.2, 0.2, 5)
    assert found["values"][found["start"]] == "●○● j_{1,3} = 0.1"
    assert found["fixed"] == (
        "Field h = 0.25; Neighbours j = 0; ●●○● j_{1,2,4} = −0.3; Mean field j_{MF} = 0; "
        "Temperature T = 1; Window = 4; From a finite sample; Spins = 10,000; Seed = 1."
    )
    assert "1,2,4 is −0.300" in cards(found, 2)[2]["description"]
    assert "1,3 is" not in cards(found, 2)[2]["description"]


@pytest.mark.parametrize(
    ("name", "choice", "expected"),
    [
        ("h", (-0.3, 0.3, 7), [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]),
        ("h", (0, 1, 9), [0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1]),
        ("temperature", (0.04, 4, 3), [0.04, 0.4, 4]),
        ("window", (1, 6, 41), [1, 2, 3, 4, 5, 6]),
        ("h", (1, 1, 5), "less than"),
        ("h", (0, 9, 5), "Field h cannot be .*9"),
        ("h", (None, 1, 5), "a number for each"),
        ("h", (0, 1, 10**9), "from 2 to 201"),
        ("temperature", (0, 1, 5), "Temperature T cannot be"),
        ("window", (1.5, 4, 5), "Window cannot be"),
        ("couplings 1,3", (-3, 1, 5), "j_1,3"),
    ],
)
def test_steps_are_round_and_within_the_limits(name, choice, expected):
    page = Dashboard({"couplings": "1,3:0.1"}).page
    (condition,) = [found for found in conditions(page) if found.name == name]
    if isinstance(expected, str):
        with pytest.raises(IsingError, match=expected):
            steps_of(condition, page.session.values, *choice)
    else:
        assert steps_of(condition, page.session.values, *choice) == expected


@pytest.mark.slow
def test_a_handout_of_a_file_keeps_its_text_as_text():
    dashboard = Dashboard({"page": "data"})
    settled(dashboard).page.open_file("</script>_{a}.csv", b"x\n" + b"<b>\n</script>\n<b>\n" * 50)
    found = contents(settled(dashboard).page, "data_smoothing", 0, 1, 2)
    subject = found["subjects"][1]
    assert subject.replace("\u2060", "").startswith('Data: "</script>_{a}.csv", 150 spins, fitted')
    assert "_{" not in subject


def test_refusals_and_cancelling(monkeypatch):
    with pytest.raises(IsingError, match="no plots"):
        handout.form(Dashboard({"page": "lessons"}).page)
    page = Dashboard().page
    with pytest.raises(IsingError, match="no longer has"):
        handout.handout(page, "seed", 1, 5)

    def cancel(fraction):
        if fraction > 0.02:
            raise CancelledError

    with pytest.raises(CancelledError):
        handout.handout(page, "h", 0, 1, 201)(cancel)
    monkeypatch.setattr(handout, "LARGEST", 10**6)
    with pytest.raises(IsingError, match="fewer steps"):
        contents(page, "h", 0, 1, 2)


@pytest.mark.slow
def test_a_handout_of_a_lesson_keeps_its_question_plots_control_and_value():
    dashboard = Dashboard({"lesson": "entropy", "step": 2, "j": 0.37, "captions": False})
    offered = [number["name"] for number in handout.form(dashboard.page)["parameters"]]
    assert offered[:2] == ["j", "h"]  # the answer changes j
    found = contents(dashboard.page, "j", 0, 1, 3)
    assert [value.split(" = ")[1] for value in found["values"]] == ["0", "0.37", "0.5", "1"]
    assert found["start"] == 1
    assert [card["title"] for card in cards(found, 1)] == ["Entropy s(m, g)", "A typical stretch"]
    assert not any(card["caption"] for card in cards(found, 1))
    assert "Which way will the state move?" in found["lesson"]["question"]
    assert len(found["lesson"]["choices"]) == 3
    assert "longer runs" not in str(found["lesson"])
    dashboard.frame.lesson.receive({"reveal": True})
    assert "longer runs" in contents(dashboard.page, "j", 0, 1, 2)["lesson"]["answer"]


@pytest.mark.slow
def test_a_single_row_of_plots_is_as_tall_as_plots_that_fill_the_page():
    links = [{"explore_view": "curves", "j": 0.5}, {"j": 0.5, "focus": "energy"}]
    (curves,), (filling,) = (
        contents(settled(Dashboard(link)).page, "h", 0, 1, 2)["rows"] for link in links
    )
    assert curves["height"] == filling["height"] > 1.5
