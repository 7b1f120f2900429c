"""Focus, the pinned state, the Hamiltonian, and what the map marks."""

import math
from urllib.parse import parse_qsl

import numpy as np
import pytest
from pytest import approx

from driving import MEAN_FIELD_CHAIN, settled
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.lessons.game import hidden_chain
from isingchain_dashboard.pages.lessons.library import Library
from isingchain_dashboard.pages.registry import VIEWS
from isingchain_dashboard.settings.pages import PAGES
from isingchain_dashboard.ui.card import Card


def drawn(card, group):
    glyphs = card.canvas.groups.get(group)
    return {n: list(c) for n, c in glyphs.renderer.data_source.data.items()} if glyphs else {}


def focused(dashboard):
    layout = dashboard.page.layout
    return [layout.cards[k].handle for k in layout.focused]


def test_every_card_has_a_name_that_a_link_takes():
    for page in PAGES.values():
        dashboard = Dashboard({"page": page.name, "source": "exact"})
        for view in VIEWS[page.name]:
            dashboard.session.apply(dict(view.shown_when))
        cards = [c for view in dashboard.pages.values() for c in view.layout.cards]
        assert {card.handle for card in cards if isinstance(card, Card)} == set(page.cards)
        dashboard.close()


def test_focus_passes_over_cards_that_are_not_on_show():
    dashboard = Dashboard({"page": "phase", "focus": "caloric;energy;diagram"})
    assert focused(dashboard) == ["energy", "diagram"]
    dashboard.session.apply({"focus": "caloric"})
    assert focused(dashboard) == []
    dashboard.session.apply({"ensemble": "microcanonical"})
    assert (focused(dashboard), dashboard.page.caloric.alone) == (["caloric"], True)
    dashboard.frame.receive({"page": "explore"})
    assert dashboard.session.settings.focus == []
    dashboard.close()


def test_without_a_lesson_no_link_hides_controls_or_captions():
    dashboard = Dashboard({"controls": "h", "captions": "false"})
    assert (dashboard.page.controls.only, dashboard.frame.captions) == ([], True)


def test_a_pin_stays_while_the_state_moves_and_follows_the_view():
    dashboard = Dashboard({"j": 0.5})
    page, apply = dashboard.page, dashboard.session.apply
    dashboard.frame.receive({"pin": True})
    apply({"j": -1, "h": 0.3})
    assert drawn(page.entropy, "pinned state")["y"] == approx([math.tanh(0.5)])
    apply({"lower_view": "pairs", "entropy_view": "3d"})
    assert drawn(page.couplings, "pinned pair line")["y"] == approx(math.tanh(0.5) ** np.arange(31))
    entropy = math.log(2 * math.cosh(0.5)) - 0.5 * math.tanh(0.5)
    (in_space,) = page.entropy.surface.state["pinned"]
    assert in_space["point"] == approx([0, math.tanh(0.5), entropy], abs=1e-9)
    assert all(card.plot() for card in page.plots())
    assert not any("pinned" in name for name in page.couplings._drawn_table()["series"])
    dashboard.frame.receive({"unpin": ["A"]})
    assert not drawn(page.couplings, "pinned pair line").get("y")
    assert page.entropy.surface.state["pinned"] == []


def test_a_pinned_coupling_stays_with_its_pattern():
    chain = {"j": 0.2, "couplings": "1,2,3:0.7", "window": 4}
    dashboard = Dashboard(chain)
    dashboard.frame.receive({"pin": True})
    for window in (2, 3, 5, 4):
        dashboard.session.apply({"window": window})
        card = dashboard.page.couplings
        names = [label.split("\n")[0] for _, label in card.drawing.options["xticks"]]
        faint = drawn(card, "pinned inferred")
        found = {names[round(x)]: y for x, y in zip(faint["x"], faint["y"], strict=True)}
        assert {name: round(j, 6) for name, j in found.items() if abs(j) > 1e-6} == {
            "●●": 0.2,
            "●●●": 0.7,
        }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("link", "change"),
    [
        ("page=phase&j=-0.2&j_mf=0.5&temperature=0.3", {"j": 0.1}),
        ("page=phase&j=-0.2&j_mf=0.5&temperature=0.3&ensemble=microcanonical", {"j": -0.19}),
        ("page=reconstruct&source=exact&coupling_scale=log&cut=8&r_max=4", {"j0": 0.1}),
        ("page=data&example=seattle&data_window=2", {"example": "onegin"}),
    ],
    ids=["heating", "isolated", "reconstruct", "data"],
)
def test_a_link_draws_the_traces_that_its_author_saw(link, change):
    def traces(dashboard):
        shown = {card.handle: card.present() for card in settled(dashboard).page.plots()}
        dashboard.close()
        return {
            name: repr([data for part, data in plot.layers.items() if "pinned" in part.group])
            for name, plot in shown.items()
            if plot and name != "transitions"  # a diagram without axes
        }

    author = settled(Dashboard(dict(parse_qsl(link))))
    author.frame.receive({"pin": True})
    author.session.apply(change)
    seen = traces(author)
    assert len(seen) > 1
    assert "[]" not in seen.values()
    assert traces(Dashboard(dict(parse_qsl(author.frame.query)))) == seen


def test_a_logarithmic_axis_takes_no_span_from_a_linear_one():
    dashboard = Dashboard({"page": "reconstruct", "source": "exact", "cut": 8, "r_max": 4})
    settled(dashboard).frame.receive({"pin": True})
    dashboard.session.apply({"j0": -0.2, "coupling_scale": "log"})
    card = settled(dashboard).page.cards["couplings"]
    assert (card.notice, card.canvas.y.span[0] > 0, bool(card.trace)) == ("", True, True)


def test_a_faulty_pin_is_named_and_not_drawn():
    dashboard = Dashboard({"j": 0.5, "pinned": "h=0.2&j=nine"})
    assert "pinned state is not drawn. j cannot be “nine”" in dashboard.frame.greeting
    assert (dashboard.session.settings.j, dashboard.page.energy.trace) == (0.5, None)


def test_an_answer_pins_its_question_whatever_was_moved_and_holds_the_axis():
    dashboard = Dashboard({"lesson": "transitions"})
    card, lesson = dashboard.page.energy, dashboard.frame.lesson
    curve, span = drawn(card, "curve"), card.canvas.y.span
    dashboard.session.apply({"temperature": 3})
    lesson.receive({"reveal": True})
    assert (drawn(card, "pinned curve"), card.canvas.y.span) == (curve, span)
    assert max(drawn(card, "curve")["y"]) < span[1] / 5
    lesson.receive({"go": 2})
    assert card.trace is None


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("focus = entropi", "line 4: focus cannot be “entropi”: choose from entropy"),
        ("focus = caloric", "line 2: the page explore has no card called caloric"),
        ("controls = h; T", "line 4: there is no control called “T”"),
        ("controls = h, j", "line 4: there is no control called “h, j”"),
        ("controls = Temperature", "line 4: there is no control called “Temperature”"),
        ("pinned = h=9", "line 4: The pinned state is not drawn. h cannot be “9”"),
    ],
)
def test_a_step_that_points_at_nothing_is_refused(tmp_path, line, message):
    (tmp_path / "a.md").write_text(f"# A\n## B\n```set\n{line}\n```\n", encoding="utf-8")
    (problem,) = Library(tmp_path).problems
    assert message in problem


def test_a_lesson_may_choose_its_own_pin_or_none(tmp_path):
    step = "## B\n```set\nh = 1\n{}\n```\n### Answer\n```set\nh = 2\n{}\n```\n"
    steps = [("", ""), ("", "pinned ="), ("pinned = j=1", "")]
    (tmp_path / "a.md").write_text("# A\n" + "".join(step.format(*s) for s in steps))
    library = Library(tmp_path)
    assert [library.step_values("a", n, True)["pinned"] for n in (1, 2, 3)] == [
        "v=1&h=1",
        "",
        "j=1",
    ]


@pytest.mark.parametrize(
    ("chain", "written"),
    [
        ({"h": 0}, "H = 0"),
        ({"h": -1, "j": 0.25, "temperature": 2}, "H = Σ s_{i} − 0.25 Σ s_{i}s_{i+1}"),
        (
            {"couplings": "1,3:0;1,2,4:0.5", "j_mf": -2e-5},
            "H = −0.5 Σ s_{i}s_{i+1}s_{i+3} + 2e−5 N m²",
        ),
    ],
)
def test_the_hamiltonian_is_as_set(chain, written):
    assert " ".join(Dashboard(chain).page.controls.formulas["Hamiltonian"]) == written


def test_on_the_opening_map_the_dot_follows_the_pointer():
    dashboard = Dashboard()
    card = dashboard.page.entropy
    assert list(dashboard.session.values["couplings"]) == ["1,2,3"]
    for g in (-0.5, 0, 0.4, 0.8):
        for m in np.linspace(-0.8, 0.8, 5) * (1 + g) / 2:
            card.receive({"point": [m, g]})
            dot = drawn(card, "state")
            assert dot["x"] + dot["y"] == approx([m, g], abs=1e-3)


def test_with_a_mean_field_a_marker_always_follows_the_pointer():
    card, kinds = Dashboard(MEAN_FIELD_CHAIN).page.entropy, set()
    for m, g in [
        (0.6, 0.3),
        (0.3, 0.3),
        (0, 0.3),
        (-0.5, 0.5),
        (0, -0.5),
        (0.75, 0.6),
        (0.9, 0.85),
    ]:
        card.receive({"point": [m, g]})
        state, others = (drawn(card, group) for group in ("state", "other states"))
        named = {"diamond": "metastable", "triangle": "unstable"}
        (kind,) = [
            named.get(kind, kind)
            for mark, look in ((state, "series"), (others, "marker"))
            for x, y, kind in zip(*(mark.get(n, ()) for n in ("x", "y", look)), strict=True)
            if math.hypot(x - m, y - g) < 0.005
        ]
        kinds.add(kind)
    assert kinds == {"state", "metastable", "unstable"}


def test_the_game_marks_its_target_for_as_long_as_it_is_open():
    dashboard = Dashboard({"lesson": "game", "puzzle": 4})
    card, lesson = dashboard.page.entropy, dashboard.frame.lesson
    for puzzle in (4, 5):
        h, j = (hidden_chain([(1,), (1, 2)], puzzle).couplings[s] for s in ((1,), (1, 2)))
        m = math.sinh(h) / math.sqrt(math.sinh(h) ** 2 + math.exp(-4 * j))
        assert drawn(card, "target")["x"] == approx([m])
        lesson.receive({"puzzle": True})
    assert ("<td>● m</td>" in lesson.game, "<td>●● g</td>" in lesson.game) == (True, True)
    lesson.receive({"close": True})
    assert not drawn(card, "target").get("x")
