"""Several pinned states: their letters, labels and traces, in links, Undo and saved figures."""

import itertools
import math
import re
from urllib.parse import parse_qsl

import numpy as np
import pytest
from pytest import approx

from driving import settled
from isingchain import IsingError
from isingchain_dashboard.exports import handout
from isingchain_dashboard.exports.conditions import conditions
from isingchain_dashboard.exports.sweep import Sweep
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.settings import formats, pinning
from isingchain_dashboard.settings.combined import defaults

TEMPERATURES = {"A": 0.5, "B": 1, "C": 2, "D": 4}


def labels(dashboard):
    # With no event loop, a job's thread can finish a trace inside a batch of this thread and
    # after that has ended. The labels are written at the end of a batch.
    with settled(dashboard).session.batch():
        pass
    return {pin["letter"]: pin["label"] for pin in dashboard.frame.pins}


def drawn(card, group):
    layers = card.present().layers.items()
    return next((data for part, data in layers if part.group == group), None)


def ask(dashboard, **request):
    with dashboard.session.batch():
        dashboard.frame.receive(request)


def assert_has_pins(dashboard, letters):
    """With j = 1 alone, g = tanh(1/T). Each dot holds its letter, and so does each f(m)."""
    assert labels(dashboard) == {letter: f"T = {TEMPERATURES[letter]}" for letter in letters}
    page = dashboard.page
    for letter, temperature in TEMPERATURES.items():
        dot = drawn(page.entropy, f"pinned {letter} state")
        if letter not in letters:
            assert dot is None
            continue
        assert dot[1] == approx([math.tanh(1 / temperature)])
        _, g, written = drawn(page.entropy, f"pinned {letter} in dots")
        assert (list(g), written) == (dot[1], [letter])
        m, f, written = drawn(page.energy, f"pinned {letter} letters")
        assert written == [letter]
        assert f == approx(np.interp(m, *drawn(page.energy, f"pinned {letter} curve")[:2]))


@pytest.mark.slow
def test_four_pins_keep_their_letters_through_removal_undo_links_and_files():
    dashboard = Dashboard({"j": 1})
    for letter, temperature in TEMPERATURES.items():
        dashboard.session.apply({"temperature": temperature})
        assert dashboard.frame.pinned_as == ""
        ask(dashboard, pin=True)
        assert dashboard.frame.pinned_as == letter
    dashboard.session.apply({"temperature": 3})
    with pytest.raises(IsingError, match="Four states are pinned"):
        ask(dashboard, pin=True)
    assert_has_pins(dashboard, "ABCD")

    ask(dashboard, unpin=["B"])
    assert_has_pins(dashboard, "ACD")
    assert_has_pins(Dashboard(dict(parse_qsl(dashboard.frame.query))), "ACD")
    saved = formats.to_file(dashboard.session.values)
    ask(dashboard, undo=True)
    assert_has_pins(dashboard, "ABCD")
    ask(dashboard, open=saved)
    assert_has_pins(dashboard, "ACD")

    ask(dashboard, unpin=["A", "C"])
    assert drawn(dashboard.page.entropy, "pinned state")[1] == approx([math.tanh(1 / 4)])
    ask(dashboard, pin=True)
    assert labels(dashboard) == {"A": "T = 3", "D": "T = 4"}


def test_a_label_names_what_differs_and_a_faulty_pin_spares_the_others():
    pins = "j=1&couplings=1,3:-0.2|j=nine|j=1&sampled=true&sample_size=500&seed=7"
    dashboard = Dashboard({"j": 1, "pinned": pins})
    assert "j cannot be “nine”" in dashboard.frame.greeting
    assert labels(dashboard) == {
        "A": "j_{1,3} = −0.2; From a finite sample: no",
        "B": "not drawn",
        "C": "From a finite sample; Spins = 500; Seed = 7; j_{1,3} = 0",
    }
    assert dashboard.page.couplings.drawn_pins() == ["A", "C"]


def test_a_pin_may_hold_the_separator_and_four_long_ones_fit():
    values = defaults() | {"data_missing": "|" * 400}
    for seed in range(4):
        values["pinned"] = pinning.with_state(values | {"seed": seed})
    opened, problems = formats.from_query(dict(parse_qsl(formats.to_query(values))))
    assert problems + pinning.problems(opened["pinned"]) == []
    states = [pinning.read(query)[0] for query in pinning.queries(opened["pinned"]).values()]
    assert [(s["seed"], s["data_missing"]) for s in states] == [(k, "|" * 400) for k in range(4)]
    assert pinning.problems("h=1|h=2|h=3|h=4|h=0") == [
        "Only the first four pinned states are drawn."
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("link", "pins", "expected"),
    [
        ("explore_view=zoom", "j=0.5|j=1", ["j = 0.5", "j = 1"]),
        ("explore_view=curves&curve_axes=log-log", "j=0.5|j=1", ["j = 0.5", "j = 1"]),
        ("explore_view=matrix&matrix_view=zeros", "j=0.5|j=1", ["j = 0.5", "j = 1"]),
        ("explore_view=mean-field", "j_mf=0.2|j_mf=1", ["j_{MF} = 0.2", "j_{MF} = 1"]),
        ("page=phase&j_mf=0.5", "j_mf=0.5&j=-0.1|j_mf=0.5&j=-0.2", ["j = −0.1", "j = −0.2"]),
        (
            "page=reconstruct&source=exact&cut=8",
            "source=exact&cut=8&r_max=3|source=exact&cut=8&r_max=4",
            ["Window R_{max} = 3", "Window R_{max} = 4"],
        ),
        ("page=data&example=seattle", "example=onegin|example=seattle", ["Onegin", "Seattle"]),
    ],
)
def test_every_page_draws_and_labels_two_pins(link, pins, expected):
    dashboard = Dashboard(dict(parse_qsl(link), v=1, pinned=pins))
    for label, wanted in zip(labels(dashboard).values(), expected, strict=True):
        assert wanted in label
    traced = [card for card in dashboard.page.plots() if card.drawn_pins() == ["A", "B"]]
    assert len(traced) > 1
    for card in traced:
        assert [entry[2][:2] for entry in card.pin_key] == ["A:", "B:"]
        groups = [part.group for part in card.plot()]
        for letter in "AB":
            assert {f"pinned {letter} letters", f"pinned {letter} in dots"} & {*groups}, card.title
    dashboard.close()


def test_the_letters_of_pins_that_coincide_hide_none_of_each_other():
    """The window changes neither the state nor f(m), so all four traces coincide."""
    pins = "|".join(f"h=0.2&j=0.3&window={window}" for window in (2, 3, 5, 6))
    page = settled(Dashboard({"h": 0.2, "j": 0.3, "pinned": pins})).page
    m, _, texts = drawn(page.entropy, "pinned A shared letters")
    assert [text.strip() for text in texts] == ["A, B, C, D"]
    assert m == approx([math.sinh(0.2) / math.sqrt(math.sinh(0.2) ** 2 + math.exp(-4 * 0.3))])
    places = np.hstack([drawn(page.energy, f"pinned {letter} letters")[:2] for letter in "ABCD"])
    spans = [np.ptp(page.energy.present().options[name]) for name in ("xlim", "ylim")]
    for one, other in itertools.combinations(places.T / spans, 2):
        assert math.dist(one, other) > 0.07


def test_dots_that_overlap_in_a_row_are_listed_together():
    pins = "|".join(f"h=0.2&j=0.3&temperature={temperature}" for temperature in (3, 5, 4, 0.5))
    page = settled(Dashboard({"h": 0.2, "j": 0.3, "pinned": pins})).page
    assert drawn(page.entropy, "pinned A shared letters")[2][0].strip() == "A, B, C"


def test_a_handout_holds_the_pins_and_numbers_and_scripts_say_that_they_do_not():
    dashboard = settled(Dashboard({"j": 1, "focus": "entropy", "pinned": "j=0.5|j=-0.5"}))
    page, sent = dashboard.page, []
    html = handout.handout(page, "h", 0, 1, 2)(lambda fraction: None).decode()
    assert re.search(r"Pinned A: [^\"]*Neighbours j = 0.5;.*Pinned B: ", html)
    for cards in Sweep(page, conditions(page)[0], [0, 1]).run(lambda fraction: None):
        layers = {part.group: data for part, data in cards[0].drawing.layers.items()}
        assert layers["pinned A state"][1] == approx([math.tanh(0.5)])
        assert layers["pinned B state"][1] == approx([-math.tanh(0.5)])
        assert [label for _, _, label in cards[0].drawing.key_entries()][-1] == "pinned B"

    dashboard.session.send = sent.append
    page.energy.receive({"csv": True})
    ask(dashboard, script=True)
    assert "no pinned ones" in str(sent[1])
    assert "the pinned ones are left out" in sent[2]["script"]
