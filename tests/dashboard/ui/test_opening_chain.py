"""The chain of a plain address, of a typed link, and after a look at the Phase diagram."""

import pytest

from isingchain_dashboard.settings import formats, pinning
from isingchain_dashboard.settings.shared import CHAIN
from isingchain_dashboard.ui.frame import Frame
from isingchain_dashboard.ui.session import Session

OPENING = [0.4, 0.3, {"1,2,3": -0.2}, 0, 1]
KARDAR = [0, -0.2, {}, 0.5, 0.39]
OF_THE_RELEASES = [0.2, 0.3, {"1,3": -0.5, "1,2,3": -0.3}, 0.9, 1]


def chain(values):
    return [values[name] for name in CHAIN]


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ({}, OPENING),
        ({"projector": "true", "page": "lessons"}, OPENING),
        ({"page": "phase"}, KARDAR),
        ({"page": "dynamics"}, OF_THE_RELEASES),
        ({"explore_view": "mean-field"}, OF_THE_RELEASES),
        ({"window": "2"}, OF_THE_RELEASES),
        ({"v": "1", "window": "2"}, [0, 0, {}, 0, 1]),
    ],
)
def test_a_link_that_says_nothing_of_the_chain(link, expected):
    assert chain(formats.from_query(link)[0]) == expected


class Tabs:
    """The top bar alone, so that no page is computed."""

    def __init__(self):
        self.session = Session(formats.from_query({})[0])
        self.frame = Frame(self.session, str)
        self.messages = []
        self.session.send = self.messages.append

    def click(self, page):
        self.frame.receive({"page": page})
        return chain(self.session.values)


def test_the_opening_chain_comes_back_after_a_look_at_the_phase_diagram():
    tabs = Tabs()
    for page in ("explore", "dynamics"):
        assert tabs.click("phase") == KARDAR
        assert "Kardar" in tabs.messages.pop()["say"]
        assert tabs.click(page) == OPENING


def test_a_pinned_or_changed_chain_stays_on_every_page():
    for change in ({"pinned": pinning.written(Tabs().session.values)}, {"temperature": 0.5}):
        tabs = Tabs()
        tabs.session.apply(change)
        chosen = chain(tabs.session.values)
        assert [tabs.click("phase"), tabs.click("explore")] == [chosen, chosen]
        assert tabs.messages == []


def test_a_chain_changed_on_the_phase_diagram_is_taken_along():
    tabs = Tabs()
    tabs.click("phase")
    tabs.session.apply({"temperature": 0.3})
    assert tabs.click("explore") == [0, -0.2, {}, 0.5, 0.3]


@pytest.mark.parametrize(
    ("change", "plane"),
    [
        ({}, "kardar"),
        ({"j": 0.4}, "sliders"),
        ({"j_mf": -0.5}, "sliders"),
        ({"j_mf": 0.2}, "kardar"),
        ({"j": 0.4, "plane": "chosen"}, "chosen"),
        ({"j": 0.4, "diagram_x_range": "-1, 0"}, "kardar"),
    ],
)
def test_a_chain_with_no_mean_field_gets_axes_on_which_it_has_a_place(change, plane):
    tabs = Tabs()
    tabs.session.apply(change)
    tabs.click("phase")
    assert tabs.session.values["plane"] == plane
