import csv
import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from playwright.sync_api import expect
from pytest import approx

import isingchain as ic
from isingchain_dashboard import fit_file
from isingchain_dashboard.plots.style import palette

PAGE = "?v=1&page=dynamics&"
ODD = "h=0.2&j=0.3&couplings=1,3:-0.5;1,2,3:-0.3"
_INKED = """(canvas) => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
  .data.some((byte) => byte)"""


def status(user):
    return user.page.locator("[data-status]")


def sweeps(user):
    return int(re.sub(r"\D", "", status(user).text_content()))


def run_past(user, digits):
    expect(status(user)).to_have_text(re.compile(rf"Sweep (\d,?){{{digits},}}"))


def pause(user):
    """The canvases of the moving layers go once the server has drawn the still."""
    user.click("Pause")
    expect(user.page.locator("[data-moving-layers]")).to_have_count(0)


def test_a_running_ring_is_drawn_without_the_server_and_finds_the_exact_curve(visit):
    user, messages = visit("?v=1&j_mf=0.4&ring_sites=20&ring_speed=50000&" + ODD), []
    devtools = user.context.new_cdp_session(user.page)
    devtools.send("Network.enable")
    devtools.on("Network.webSocketFrameSent", lambda frame: messages.append(frame))
    user.click("Dynamics")
    run_past(user, 5)
    expect(user.page.locator("[data-moving-layers]")).to_have_count(4)
    canvases = user.page.locator("[data-moving-layers]").all()
    assert all(canvas.evaluate(_INKED) for canvas in canvases)
    assert messages
    messages.clear()
    run_past(user, 6)
    assert messages == []

    saved = user.download("Save or reset: The ring in time", "Save image (PNG)")
    expect(user.button("Play")).to_be_visible()
    colours = imread(saved.path(), format="png")[..., :3].reshape(-1, 3)
    assert np.isclose(colours, to_rgb(palette.DOWN), atol=0.01).all(axis=1).mean() > 0.01
    saved = user.download("Save or reset: Distribution of m", "Save numbers (CSV)")
    assert "simulated" in {row[0] for row in csv.reader(saved.path().read_text().splitlines())}
    bars = user.layer("Distribution of m", "bars")
    ring = ic.ring(ic.Chain({"1": 0.2, "1,2": 0.3, "1,3": -0.5, "1,2,3": -0.3}), 20, 0.4)
    middles = np.add(bars["x0"], bars["x1"]) / 2
    assert bars["y1"] == approx(np.interp(middles, ring.m, ring.probabilities), abs=0.012)


def test_reduced_motion_step_quench_and_restart(visit):
    user = visit(PAGE + "j=1&ring_start=alternating&ring_sites=50", reduced_motion="reduce")
    expect(status(user)).to_have_text("Sweep 0")
    user.click("Step", "Step")
    expect(status(user)).to_have_text("Sweep 2")
    user.type("Field h", 4)
    expect(user.description("m against time")).to_contain_text("m = 1.000")
    expect(status(user)).to_have_text("Sweep 2")
    user.click("Play")
    run_past(user, 2)
    pause(user)
    m = user.layer("m against time", "trace")["y"]
    assert len(m) == min(sweeps(user) + 1, 300)
    assert m[-1] > 0.9
    expect(user.page).to_have_url(re.compile("ring_paused=true"))

    made = sweeps(user)
    user.click("Explore")
    expect(status(user)).to_have_count(0)
    user.click("Dynamics")
    assert sweeps(user) == made
    user.click("Restart")
    expect(status(user)).to_have_text("Sweep 0")


def test_snapshots_give_the_couplings_back(visit, tmp_path):
    user = visit(PAGE + ODD + "&temperature=0.8&ring_sites=40&ring_speed=100000&ring_paused=true")
    user.click("Step")
    user.download("Snapshots", "Save as a file").save_as(tmp_path / "ring.txt")
    found = fit_file(tmp_path / "ring.txt", boundary="ring", window=3)
    for subset, j in {"1": 0.2, "1,2": 0.3, "1,3": -0.5, "1,2,3": -0.3}.items():
        assert found.errors[subset] < 0.03
        assert found.couplings[subset] == approx(j / 0.8, abs=3 * found.errors[subset])
    assert any("correlated" in warning for warning in found.warnings)

    user.click("Snapshots", "Send to Your data")
    expect(user.card("What was understood")).to_contain_text("ring-snapshots.txt")
    table = user.card("Table of couplings")
    expect(table).to_contain_text("Every term wraps round the ring")
    expect(user.card("Before you trust it")).not_to_contain_text("Each line was read")
    shown = re.search(r"−(\S+) ± ([\d.]+)", table.get_by_role("cell", name="±").nth(2).inner_text())
    expected = -found.couplings["1,3"], found.errors["1,3"]
    assert [float(number) for number in shown.groups()] == approx(expected, abs=6e-4)


def test_both_measurements_and_the_demon(visit):
    user = visit(PAGE + "h=0.05&j_mf=0.75&ring_view=escape&ring_runs=20")
    expect(user.card("Escape time")).to_contain_text(re.compile("100 escapes timed.*0.075"))
    assert len(user.layer("Escape time", "times")["y"]) == 5

    user.click("Hysteresis")
    user.type("Sweeps a second", 20000)
    run_past(user, 5)
    pause(user)
    mean = user.layer("Hysteresis loop", "mean")
    assert np.trapezoid(mean["y"], mean["x"]) < -0.2  # m lags behind h

    user.click("Presets", "A demon reads the temperature")
    expect(user.card("The demon")).to_contain_text("T/J = 0.424")
    run_past(user, 5)
    pause(user)
    reading = re.search(r"T/J = (\S+)", user.layer("The demon", "note")["Label"][1])
    assert float(reading[1]) == approx(0.424, abs=0.02)


@pytest.mark.slow
def test_a_start_that_misses_the_energy_is_not_drawn_and_another_is_offered(visit):
    kardar = "j=-0.2&j_mf=0.5&ensemble=microcanonical&hold_energy=true&ring_sites=1000"
    user = visit(f"{PAGE}{kardar}&energy=-0.45&ring_speed=600")
    picture = user.card("The ring in time")
    expect(picture).to_contain_text("no state of 1,000 spins with e/J = −0.450 was found")
    expect(user.button("Snapshots")).to_be_hidden()
    expect(user.page.locator("[data-moving-layers]")).to_have_count(0)
    user.click("Start from “All up”")
    run_past(user, 3)

    user.type("Energy e/J", -0.48)  # the gap widens over where the ring has been
    expect(user.card("m against time")).to_contain_text("e/J = −0.480")
    pause(user)
    assert min(user.layer("m against time", "trace")["y"]) > 0.96

    user.type("Energy e/J", -0.5)
    expect(picture).to_contain_text("the ring is frozen")
    expect(user.button("Snapshots")).to_be_hidden()
    assert user.layer("m against time", "trace")["y"] == []
