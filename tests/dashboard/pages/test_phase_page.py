"""The Phase diagram page without a browser."""

import contextlib
import io

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from driving import settled
from isingchain import kardar
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.plots.style.palette import NO_VALUE
from isingchain_dashboard.settings.formats import presets
from isingchain_dashboard.ui.plot_card import PlotCard
from plotted import layer, numbers_of

KARDAR = {"j": -0.2, "j_mf": 0.5, "temperature": 0.39}
VIEWS = [{"phase_view": view} for view in ("temperature", "field", "inverse")]
VIEWS.append({"ensemble": "microcanonical"})


def opened(**settings):
    return Dashboard({"v": 1, "page": "phase", **settings}).page


@pytest.fixture(scope="module")
def shared():
    return opened(**KARDAR)


def set_to(page, values):
    page.controls.receive({"action": ["Kardar's model", None]})
    page.session.apply(values)
    return page


def assert_sound(page):
    for card in page.layout.cards:
        if card.visible and not (card.notice and page.view == "inverse"):
            assert card.notice == ""
            assert "nan" not in card.caption + card.description
            assert not any(word in card.caption for word in ("Computing", "missing", "unfinished"))
            for renderer in card.figure.renderers if isinstance(card, PlotCard) else []:
                columns = dict(renderer.data_source.data)
                if any(colour == NO_VALUE for _, colour, _ in card.key):
                    columns.pop("image", None)  # the key says why some points have no value
                for column in columns.values():
                    assert all(isinstance(x, str) or np.isfinite(x).all() for x in column)
        assert "could not be computed" not in card.notice


@pytest.mark.slow
@pytest.mark.parametrize("title", presets("phase"))
def test_presets_draw_and_their_scripts_print_what_is_on_screen(shared, title):
    shared.controls.receive({"action": ["Presets", title]})
    assert_sound(settled(shared))
    assert not any(job.interrupted for job in shared.jobs)
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(numbers_of(shared.script()), {})
    printed = output.getvalue().replace("-", "−")
    assert f"stable: m = {shared.now.coexisting[-1].m:z.3f}".replace("-", "−") in printed
    if shared.view == "microcanonical" and "jumps" in shared.caloric.caption:
        assert shared.caloric.caption.replace("/J", "").rstrip(".") in printed


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS, ids=str)
@pytest.mark.parametrize(
    "chain",
    [
        {"j": 0, "j_mf": 0},
        {"h": 4, "j": -2, "j_mf": 3, "temperature": 0.02},
        {"j": 2, "j_mf": -3, "temperature": 0.02, "plane": "sliders"},
        {"h": -4, "j": 2, "j_mf": 0.01, "temperature": 5},
    ],
    ids=str,
)
def test_corners_of_the_sliders(shared, view, chain):
    assert_sound(settled(set_to(shared, chain | view)))


@pytest.mark.parametrize("j_mf", [0, 0.02, 0.5, 3])
def test_a_click_puts_the_state_there_whatever_the_mean_field(shared, j_mf):
    set_to(shared, {"j_mf": j_mf, "j": 0, "temperature": max(j_mf, 0.02)})
    for point in [(-0.9, 1.3), (-0.45, 0.1)]:
        shared.diagram.receive({"point": point})
        assert (
            layer(shared.diagram, "state")["x"][0],
            layer(shared.diagram, "state")["y"][0],
        ) == approx(point, abs=1e-3)
        assert shared.settings.j / shared.settings.j_mf == approx(point[0], abs=1e-3)
    assert "|m| = 1.000" in shared.diagram.caption


def test_the_plane_of_the_sliders_holds_the_same_tricritical_point(shared):
    set_to(shared, {"plane": "sliders", "temperature": 2})
    point = layer(shared.diagram, "points")
    assert point["series"] == ["tricritical"]
    assert (point["x"][0], point["y"][0]) == approx((-np.log(3) / 2, np.sqrt(3)))
    shared.diagram.receive({"point": (0.5, 2)})
    assert (shared.settings.j, shared.settings.j_mf, shared.settings.temperature) == (0.5, 2, 2)


def test_the_microcanonical_plots(shared):
    set_to(shared, {"ensemble": "microcanonical"})
    exact = kardar.transition(-0.4, "microcanonical")
    jump = layer(shared.caloric, "jump")
    assert jump["ys"][0] == approx([exact.temperature_below, exact.temperature_above])
    assert layer(shared.caloric, "negative")["xs"][0][-1] == approx(exact.energy)
    assert layer(shared.entropy, "state")["y"][0] == approx(0, abs=2e-3)
    assert layer(shared.caloric, "state")["y"][0] == approx(0.39, abs=1e-3)
    shared.caloric.receive({"point": (-0.325, 0.4)})
    assert layer(shared.shell, "gap")["x0"] == approx([-0.5, 0.3])
    set_to(shared, {"ensemble": "microcanonical", "j": -0.17})
    assert "does not jump" in shared.caloric.caption
    assert not layer(shared.caloric, "jump")["xs"]


def test_the_player_keeps_the_chain_in_its_metastable_state(shared):
    set_to(shared, {"phase_view": "field", "j": 0, "temperature": 0.5})
    seen = []
    for _ in range(81):
        shared.hysteresis.step()
        chain = layer(shared.hysteresis, "chain")
        seen.append((chain["x"][0], chain["y"][0], shared.landscape.caption))
    assert shared.settings.h == 0
    assert all(("metastable" in caption) == (h * m < -1e-9) for h, m, caption in seen)
    assert max(-h * np.sign(m) for h, m, _ in seen) == approx(0.2664, abs=0.015)


def test_the_inverse_problem_finds_the_sliders_and_says_when_it_cannot(shared):
    set_to(shared, {"phase_view": "inverse"})
    shared.controls.receive({"action": ["Measure the state", None]})
    shared.session.apply({"j": 1, "j_mf": 2})
    assert "j<sub>MF</sub>&nbsp;=&nbsp;0.500" in shared.answer.text.html
    shared.answer.tools[0].receive({"action": ["Put on the sliders", None]})
    assert (shared.settings.j, shared.settings.j_mf) == approx((-0.2, 0.5), abs=1e-6)
    shared.session.apply({"temperature": 0.42})
    trapped = shared.now.branches[-1]
    shared.session.apply({"measured_m": trapped.m, "measured_g": trapped.g})
    assert "only metastable" in shared.answer.text.html
    shared.session.apply({"measured_m": 0})
    assert "At m = 0" in shared.answer.notice
    shared.session.apply({"given": "j_mf"})
    assert shared.answer.notice == ""
    assert "<b>h&nbsp;=&nbsp;0.000" in shared.answer.text.html


def test_a_new_chain_clears_the_old_picture_and_cancel_offers_to_go_on(shared):
    settled(set_to(shared, {}))
    shared.session.apply({"couplings": {"1,6": 0.0123}})
    assert not layer(shared.diagram, "first order")["xs"]
    assert not layer(shared.magnetisation, "branches")["xs"]
    for job in shared.jobs:
        job.receive({"cancel": True})
    assert "Cancelled" in shared.diagram.caption
    assert shared.diagram.job.interrupted
    shared.diagram.job.receive({"again": True})
    assert shared.diagram.job.running
    shared.session.apply({"page": "explore"})
    assert not any(job.running for job in shared.jobs)
    shared.session.apply({"page": "phase"})
    assert shared.diagram.job.running
    set_to(shared, {})


def test_the_saved_numbers_hold_the_picture_and_the_lines(shared):
    table = settled(set_to(shared, {})).diagram.table()
    assert len({len(column) for column in table.values()}) == 1
    assert table["series"].count("grid") == 201**2
    row = table["series"].index("tricritical")
    assert table["temperature T/J"][row] == approx(3**-0.5)


@pytest.mark.parametrize("j", [-0.14, 0, 0.15])
def test_a_concave_entropy_has_a_plain_caloric_curve(shared, j):
    set_to(shared, {"j": j, "temperature": 0.75, "ensemble": "microcanonical"})
    assert shared.caloric.caption == "T never falls as e rises."
    assert shared.entropy.caption == "s(e) is concave: the ensembles agree."
    assert not layer(shared.caloric, "negative")["xs"]
    assert shared.caloric.canvas.y.span[1] < 1.5
    assert layer(shared.caloric, "state")["y"] == [0.75]


def test_free_spins_have_one_energy_at_all_high_temperatures(shared):
    set_to(shared, {"j": 0, "ensemble": "microcanonical", "hold_energy": True, "energy": 0})
    assert "any T/J ≥ 1.000 and |m| = 0.000" in shared.diagram.caption
    shared.session.apply({"energy": 0.1})
    assert shared.diagram.caption.startswith("No equilibrium")
    assert layer(shared.diagram, "state")["x"] == []


@pytest.mark.parametrize("title", ["Tricritical point", "Fourth-order point"])
def test_a_preset_named_for_a_point_lands_on_it(shared, title):
    shared.controls.receive({"action": ["Presets", title]})
    assert settled(shared).landscape.caption == f"One minimum: a {title.lower()}."
    assert shared.magnetisation.caption == f"{title} at T/J = {shared.settings.temperature:.3f}."
    assert shared.diagram.caption.endswith(f"at a {title.lower()}.")
    assert layer(shared.diagram, "points")["series"][0] in title.lower()


def test_a_click_beside_the_tricritical_point_lands_on_it(shared):
    set_to(shared, {}).diagram.receive({"point": (-0.32, 0.58)})
    assert shared.landscape.caption == "One minimum: a tricritical point."


@pytest.mark.slow
@pytest.mark.parametrize(("step", "kinds"), [(3, ["stable"] * 3), (4, ["stable"])])
def test_the_lesson_on_transitions_lands_on_its_points(step, kinds):
    settings = Dashboard({"lesson": "transitions", "step": step, "revealed": True}).session.settings
    assert [
        b.kind for b in ic.branches(settings.chain(), settings.mean_field()) if b.stable
    ] == kinds


@pytest.mark.parametrize("couplings", [{}, {"1,3": 1e-9}])
def test_the_dot_follows_a_chosen_energy(shared, couplings):
    chosen = {"ensemble": "microcanonical", "hold_energy": True, "couplings": couplings}
    set_to(shared, chosen | {"energy": -0.3}).calculator.job.wait()
    temperature = 0.4 / np.log(3)  # at m = 0 the energy is K (1 − g)/2, and g = tanh(K/2T)
    assert layer(shared.diagram, "state")["y"] == [approx(temperature)]
    assert layer(shared.caloric, "state")["y"] == [approx(temperature)]
    assert "temperature" in shared.controls.hidden
    set_to(shared, {})


def test_the_dot_on_the_wings_follows_the_player(shared):
    set_to(shared, {"phase_view": "field", "j": 0, "temperature": 0.5})
    for _ in range(40):
        shared.hysteresis.step()
        assert layer(shared.wings, "state")["x"] == layer(shared.hysteresis, "chain")["x"]


@pytest.mark.parametrize(
    ("axes", "point", "expected"),
    [
        (("j", "1,3"), (-0.5, 0.25), {"j": -0.5, "couplings": {"1,3": 0.25}, "temperature": 0.39}),
        (("temperature", "1,2,3"), (0.5, 0.25), {"temperature": 1, "couplings": {"1,2,3": 0.5}}),
        (("h", "j_mf"), (0.5, 2), {"h": 0.5, "j_mf": 2, "j": -0.2}),
    ],
)
def test_any_parameters_on_the_axes(shared, axes, point, expected):
    set_to(shared, {"j_mf": 1, "plane": "chosen", "diagram_x": axes[0], "diagram_y": axes[1]})
    shared.diagram.receive({"point": point})
    assert {name: getattr(shared.settings, name) for name in expected} == expected
    state = layer(shared.diagram, "state")
    assert (*state["x"], *state["y"]) == point
    shared.session.apply({"diagram_y": axes[0]})
    assert "same parameter" in shared.diagram.notice
    assert_sound(settled(set_to(shared, {})))


def test_the_energy_yields_both_the_field_and_the_mean_field(shared):
    set_to(shared, {"phase_view": "inverse", "given": "energy", "h": 0.03, "j_mf": 0.7})
    shared.controls.receive({"action": ["Measure the state", None]})
    shared.session.apply({"h": 1, "j": 1, "j_mf": 2})
    assert "at this energy, the measured state is <b>stable" in shared.answer.text.html
    shared.answer.tools[0].receive({"action": ["Put on the sliders", None]})
    assert (shared.settings.h, shared.settings.j, shared.settings.j_mf) == approx((0.03, -0.2, 0.7))


@pytest.mark.slow
def test_the_tab_shows_kardars_diagram_only_from_the_untouched_opening_state():
    def after_the_tab(link, **changes):
        dashboard = Dashboard(link)
        dashboard.session.apply(changes)
        dashboard.frame.receive({"page": "phase"})
        dashboard.close()
        return dashboard.session.settings

    settings = after_the_tab({}, window=3)
    assert (settings.h, settings.j, settings.couplings, settings.window) == (0, -0.2, {}, 3)
    assert after_the_tab({}, h=0.21).couplings
    assert after_the_tab({"v": 1, "j": 0.4}).j == 0.4


@pytest.mark.parametrize("given", ["h", "j_mf", "energy"])
def test_a_nearly_frozen_measurement_keeps_its_values_and_gives_no_verdict(shared, given):
    set_to(shared, {"phase_view": "inverse", "given": given, "j": -0.24, "temperature": 0.09})
    shared.controls.receive({"action": ["Measure the state", None]})
    assert "j&nbsp;=&nbsp;−0.24" in shared.answer.text.html
    assert "cannot be told" in shared.answer.text.html
    assert "metastable at m = 0.0" in shared.answer_landscape.description


def test_the_isolated_state_is_told_where_no_plot_can_mark_it(shared):
    set_to(shared, {"ensemble": "microcanonical", "temperature": 0.3})
    assert shared.caloric.caption.endswith("The state is off the plot.")
    shared.session.apply({"j": 0.5, "j_mf": -1, "hold_energy": True, "energy": 0.2})
    # At m = 0 the energy is j (1 − g), with g = tanh(j/T).
    assert f"T = {0.5 / np.arctanh(0.6):.3f}" in shared.diagram.caption


def test_a_picture_says_so_until_it_has_all_its_lines():
    page = Dashboard({"v": 1, "page": "phase"}).page
    page.session.unseen = True  # so that the jobs wait
    page.session.apply({"j_mf": 0.5, "h": 0.0123})
    assert page.diagram.picture
    assert page.diagram.caption.startswith("Lines are still to come.")
    page.diagram.job.run_here(lambda *_: None)
    assert page.diagram.caption.startswith("K/J = ")
