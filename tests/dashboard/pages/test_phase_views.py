"""The Phase diagram's shades, ground states and window, and how an energy is chosen."""

import contextlib
import io

import holoviews as hv
import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from driving import settled
from isingchain_dashboard import plots
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.settings import formats, pinning
from plotted import assert_agree, layer, numbers_of

NEXT_NEIGHBOURS = {"j_mf": 0, "temperature": 1, "plane": "chosen"}


@pytest.fixture(scope="module")
def shared():
    return Dashboard({"v": 1, "page": "phase"}).page


def set_to(page, **values):
    kardar = formats.presets("phase")["Kardar's model"]
    page.session.apply(kardar | values, reset=[*page.session.values.keys() - {"page"}])
    return settled(page)


def press(page, label):
    with page.session.batch():
        page.controls.receive({"action": [label, None]})
    return settled(page)


def key(card):
    return [label for _, _, label in card.key]


def picture(card):
    (image,) = [element for element in card.plot() if isinstance(element, hv.Image)]
    return image


@pytest.mark.slow
def test_with_no_mean_field_the_plane_of_next_neighbours_has_patterns_and_a_wavenumber(shared):
    card = set_to(shared, **NEXT_NEIGHBOURS, j=1, couplings={"1,3": -0.5}).diagram
    names = layer(card, "ground states")
    places = dict(zip(names["Label"], zip(names["x"], names["y"], strict=True), strict=True))
    assert {name: tuple(np.sign(np.round(xy, 9))) for name, xy in places.items()} == {
        "↑↑↑": (1, 1),
        "↑↓": (-1, 1),
        "↑↑↓↓": (0, -1),
    }
    assert layer(card, "ground borders", "degenerate")["left"] == approx([0.4812118] * 2)
    assert card.caption.endswith("Ground state: degenerate, with s = 0.481.")
    assert card.figure.right[0].title == "wavenumber q/π"
    assert [picture(card)[x, y] for x, y in [(1, 1), (-1, 1), (0, -1)]] == approx([0, 1, 0.5])
    assert_agree(card)
    shared.session.apply({"ground_states": False})
    assert not layer(card, "ground states")["x"]
    assert "Ground state" not in card.caption + card.description


def test_a_diverging_shade_is_logarithmic_and_says_where_its_bar_ends(shared):
    card = set_to(shared, shade="susceptibility").diagram
    (bar,) = card.figure.right
    assert bar.title == "susceptibility χ·J"
    assert [label[0] for label in bar.major_label_overrides.values()][::4] == ["≤", "≥"]
    assert picture(card)[-0.25, 1.4] == approx(1 / (1.4 * np.exp(0.25 / 1.4) - 1), rel=1e-5)
    table = card.table()
    assert len({len(column) for column in table.values()}) == 1
    assert table["susceptibility"][-1] > 0
    shared.session.apply({"shade": "m"})
    assert card.figure.right == [bar]
    assert bar.title == "magnetisation |m|"


def test_every_shade_of_free_spins_has_its_value_or_says_why_not(shared):
    card = set_to(shared, diagram_x_range="-1, 1", diagram_y_range="1.1, 1.5").diagram
    expected = {"g": 0, "entropy": np.log(2), "specific_heat": 0, "correlation_length": 0}
    for shade, value in (expected | {"temperature": 1.3, "wavenumber": np.nan}).items():
        shared.session.apply({"shade": shade})
        (image,) = layer(settled(shared).diagram, "picture")["image"]
        assert image[100, 100] == approx(value, abs=1e-6, nan_ok=True)  # K = 0, T = 1.3
    assert "no correlations" in key(card)


def test_the_plot_function_says_what_a_shade_needs():
    model = ic.phases.Model(ic.Chain({}), 0)
    diagram = ic.phases.phase_diagram(model, ("h", -1, 1), ("j", -1, 1))
    with pytest.raises(ic.IsingError, match="give the diagram's model"):
        plots.phase_diagram(diagram, shade="entropy")
    with pytest.raises(ic.IsingError, match="choose from m, g"):
        plots.phase_diagram(diagram, model=model, shade="colour")
    plot = plots.phase_diagram(diagram, model=model, shade="g")
    assert plot.Picture.I[0, 0.5] == approx(np.tanh(0.5))
    assert set(plot.Ground_states.I["Label"]) == {"↑↑↑", "↓↓↓", "↑↓"}


def test_a_zoom_recomputes_is_in_the_link_and_can_be_undone_and_reset(shared):
    card = set_to(shared).diagram
    whole, heating = card.window, shared.magnetisation.caption
    with shared.session.batch():
        card.receive({"window": [[-0.3101, 0.59], [-0.32, 0.57]]})
    settled(shared)
    assert card.window == ((-0.32, -0.3101), (0.57, 0.59))
    assert np.diff(card.picture.diagram.y) == approx(1e-4)
    assert card.caption.endswith("That is off the picture.")
    assert shared.magnetisation.caption == heating == "First order at T/J = 0.404."
    assert "diagram_y_range=0.57,%200.59" in formats.to_query(shared.session.values)
    card.receive({"point": (-0.31234, 0.58765)})
    assert card.point == approx((-0.31234, 0.58765))
    shared.session.return_to(shared.session.history.past[-2])
    assert card.window == whole
    assert press(shared, "Zoom in").diagram.window == ((-0.7, -0.1), (0.11, 0.67))
    assert press(shared, "Out").diagram.window == ((-1.15, 0.35), (0, 1.4))
    assert press(shared, "Reset").diagram.window == whole


def test_a_range_is_dropped_with_its_axis_and_kept_with_the_other(shared):
    set_to(shared, diagram_x_range="-0.5, 0", diagram_y_range="0.5 0.2")
    assert shared.diagram.window == ((-0.5, 0), (0.2, 0.5))
    shared.controls.receive({"plane": "chosen", "diagram_y": "h"})
    assert (shared.settings.diagram_x_range, shared.settings.diagram_y_range) == ("-0.5, 0", "")


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("cold", "takes numbers"),
        ("0.5", "two numbers"),
        ("0, nan", "must lie between"),
        ("0.5, 0.5", "at least 0.00001 wide"),
        ("-1, 1", "start at 0"),
    ],
)
def test_a_bad_range_is_explained_in_place(shared, typed, message):
    assert message in set_to(shared, diagram_y_range=typed).diagram.notice
    assert shared.landscape.caption == "Three minima, one metastable."


@pytest.mark.slow
def test_zoom_on_the_jumps_finds_those_of_this_chain(shared):
    # With K₂/J = 0.4 the ferromagnet still yields to ↑↓ at K/J = −1/2, but is ordered for longer.
    card = set_to(shared, couplings={"1,3": 0.2}, zoomed=True).diagram
    (left, right), (bottom, top) = card.window
    ((k, temperature),) = card.picture.diagram.tricritical_points
    assert left < -0.5 < k < right < 0
    assert bottom == 0
    assert 0.68 < temperature < top < 1.4


def test_k_and_k2_can_be_typed(shared):
    set_to(shared, j_mf=1.5)
    shared.controls.receive({"K/J": "−0.35"})
    assert (shared.settings.j, shared.controls.values["K/J"]) == (-0.525, -0.35)
    shared.controls.receive({"K₂/J": "-2"})  # past the end of its slider, so all are halved
    assert (shared.settings.couplings, shared.settings.j_mf) == ({"1,3": -1.5}, 0.75)
    assert shared.controls.values["K/J"] == -0.35
    with pytest.raises(ic.IsingError, match="K/J cannot be “big”"):
        shared.controls.receive({"K/J": "big"})
    assert "K/J" in set_to(shared, j_mf=0).controls.hidden


def test_a_chosen_energy_starts_from_the_present_one_and_outlasts_a_change_of_unit(shared):
    set_to(shared, j=-0.4, j_mf=1, temperature=1.2, ensemble="microcanonical")
    shared.controls.receive({"hold_energy": True})
    energy = -0.2 * (1 + np.tanh(1 / 3))  # K (1 − g)/2 at m = 0, in units of J = 2

    def label():
        return next(item["label"] for item in shared.controls.items if item["name"] == "energy")

    assert (shared.settings.energy, label()) == (approx(energy), "Energy e/J")
    assert "T/J = 0.600" in settled(shared).diagram.caption
    shared.session.apply({"pinned": pinning.written(shared.session.values)})
    shared.diagram.tools[0].receive({"plane": "sliders"})
    assert (shared.settings.energy, label()) == (approx(2 * energy), "Energy e")
    assert "T = 1.200" in settled(shared).diagram.caption
    assert pinning.letter_of(shared.session.values) == "A"
    shared.diagram.tools[0].receive({"plane": "kardar"})
    assert shared.settings.energy == approx(energy)


@pytest.mark.parametrize(
    ("plane", "near", "unit"),
    [("kardar", (-0.36, 0.45), 1), ("sliders", (-0.31, 0.87), 0.78 / 0.4493611)],
)
def test_a_click_on_the_microcanonical_star_shows_that_very_state(shared, plane, near, unit):
    set_to(shared, j_mf=1, temperature=0.78, ensemble="microcanonical", plane=plane)
    shared.diagram.receive({"point": near})
    exact = ic.kardar.tricritical_point("microcanonical")
    assert shared.settings.j / shared.settings.j_mf == approx(exact.k)
    assert shared.settings.energy == approx(unit * exact.energy)
    caption = settled(shared).diagram.caption
    assert (
        f"= {unit * exact.temperature:.3f} and |m| = 0.000. That is a tricritical point." in caption
    )


@pytest.mark.slow
def test_a_click_on_each_point_of_a_chain_with_next_neighbours_shows_its_phase(shared):
    window = {"diagram_x_range": "-0.85, -0.2", "diagram_y_range": "0.02, 0.4"}
    set_to(shared, couplings={"1,3": -0.15}, ensemble="microcanonical", **window)
    points = shared.diagram.picture.diagram.microcanonical.points
    assert {"critical point", "critical end point"} < {point.kind for point in points}
    for point in points:
        shared.diagram.receive({"point": (point.x, point.y)})
        card = settled(shared).diagram
        assert card.point == approx((point.x, point.y))
        assert card.caption.endswith(f"|m| = {abs(point.m):.3f}. That is a {point.kind}.")
        assert any(point.kind.startswith(entry) for entry in key(card))


@pytest.mark.slow
def test_energy_as_an_axis(shared):
    card = set_to(shared).diagram
    card.tools[0].receive({"plane": "energy"})
    assert settled(shared).settings.ensemble == "microcanonical"
    assert card.point == approx((-0.4, shared.now.energy))
    assert {"no state", "first order", "tricritical", "canonical latent heat"} < set(key(card))
    assert np.isnan(picture(card)[0, -0.6])
    assert picture(card)[0.005, -0.18] == approx(0.6, abs=0.01)  # e = −m²/2
    (k,), (energy,) = (layer(card, "microcanonical first order")[name] for name in ("xs", "ys"))
    exact = ic.kardar.transition(-0.4, "microcanonical").energy
    assert np.interp(-0.4, *np.sort([k, energy])) == approx(exact, abs=1e-4)
    assert set(layer(card, "ground states")["Label"]) == {"↑↓", "↑↑↑"}
    assert_agree(card)
    for point, caption in [
        ((-0.4, -0.3), f"Isolated at e/J = −0.300: T/J = {0.4 / np.log(3):.3f} and |m| = 0.000."),
        ((-0.8, -0.85), "No state has e/J = −0.850: the lowest energy is −0.800."),
        ((0.2, 0.25), "No state has e/J = 0.250: the highest energy is 0.200."),
        ((-0.4, -0.1), "At e/J = −0.100 the temperature is negative."),
    ]:
        card.receive({"point": point})
        assert settled(shared).diagram.caption.startswith(caption)
        assert card.point == approx(point)
    shared.controls.receive({"ensemble": "canonical"})
    assert (shared.settings.plane, card.notice) == ("kardar", "")


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ({"plane": "energy", "ensemble": "canonical"}, "Choose Microcanonical"),
        ({"plane": "chosen", "diagram_x": "temperature", "diagram_y": "energy"}, "fixes the"),
        ({"plane": "energy", "shade": "susceptibility"}, "at fixed temperature only"),
    ],
)
def test_what_an_axis_of_energy_cannot_show_is_explained(shared, link, message):
    assert message in set_to(shared, **{"ensemble": "microcanonical"} | link).diagram.notice


def test_a_baths_state_is_not_passed_off_as_the_isolated_chains(shared):
    point = formats.presets("phase")["Tricritical point"]
    caption = set_to(shared, **point, ensemble="microcanonical").diagram.caption
    assert caption.endswith("at a tricritical point in a bath, whose e/J = −0.201 is taken.")


def test_the_temperatures_that_a_jump_skips_are_not_offered(shared):
    jump = ic.kardar.transition(-0.4, "microcanonical")
    held = {"ensemble": "microcanonical", "hold_energy": True, "energy": float(jump.energy)}
    assert "T/J = 0.310 and |m| = 0.000" in set_to(shared, **held).diagram.caption


def test_a_gap_that_nearly_reaches_saturation_has_more_digits(shared):
    held = {"ensemble": "microcanonical", "hold_energy": True, "energy": -0.499}
    edge = 0.4 + np.sqrt(0.4**2 - 0.8 + 2 * 0.499)
    assert set_to(shared, **held).shell.caption.endswith(f"to {edge:.4f}.")


@pytest.mark.slow
def test_both_jumps_of_a_caloric_curve_are_told_in_full(shared):
    chain = {"j": -0.2365, "couplings": {"1,3": -0.075}, "temperature": 0.2}
    caption = set_to(shared, **chain, ensemble="microcanonical").caloric.caption
    found = ic.phases.transitions(shared.now.model, "energy", -0.5, -0.3)
    first, second = [jump for jump in found if jump.order == 1]
    for jump in (first, second):
        assert f"from {jump.temperature_before:.3f} to {jump.temperature_after:.3f}" in caption
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(numbers_of(shared.script()), {})
    assert caption.replace("/J", "").rstrip(".") in output.getvalue().replace("-", "−")


@pytest.mark.slow
def test_the_caption_spells_a_ground_state_as_the_diagram_does(shared):
    assert set_to(shared, **NEXT_NEIGHBOURS, j=1).diagram.caption.endswith("Ground state: ↑↑↑.")
