"""The lines of any diagram: where they run, and where they end."""

from dataclasses import fields
from functools import cache

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from brute_force import Scan
from isingchain import kardar
from isingchain.phases import Model, phase_diagram
from isingchain.phases.lines import Lines

K, T, K2 = ("k", -1, 0.5), ("temperature", 0.007, 1.4), ("k2", -1, 0.5)
SLIDERS = ("j", -2, 2), ("j_mf", -3, 3)
COLD = {(1,): -0.1, (1, 3): -0.3, (1, 4): -0.1, (1, 2, 3, 4): 0.2}
# The couplings, the temperature, the axes, and whether at fixed energy too.
PLANES = {
    "Kardar": ({(1, 3): 1e-300}, 1, K, T, True),
    "Kardar on the sliders": ({}, 1, *SLIDERS, True),
    "short stub": ({(1, 3): -0.05}, 1, K, T, True),
    "up up down": ({(1, 3): -0.15}, 1, K, T, True),
    "mirrored": ({(1, 2, 4): 0.1, (1, 3, 4): -0.1}, 1, K, T, False),
    "weak": ({(1, 2, 3): 0.02}, 1, K, T, False),
    "opposite": ({(1,): 0.1, (1, 2, 3): -0.1}, 1, K, T, False),
    "cold": (COLD, 0.02, *SLIDERS, False),
    "cold in a field": ({(1,): 0.5}, 0.02, *SLIDERS, False),
    "ground states": ({}, 0.05, K, K2, False),
    "wings": ({(1, 2): -0.275}, 1, ("h", -0.2, 0.2), T, True),
    "tricritical cut": ({(1, 2): kardar.tricritical_point().k / 2}, 1, ("h", -0.1, 0.1), T, False),
    "T across": ({(1, 2): -0.15}, 1, T, K2, False),
}


@cache
def drawn(name):
    couplings, temperature, across, up, isolated = PLANES[name]
    model = Model(ic.Chain(couplings), 0.5, temperature)
    return model, phase_diagram(model, across, up, microcanonical=isolated)


def at(name, point):
    model, diagram = drawn(name)
    return model.moved(dict(zip(diagram.names, point, strict=True)))


def distance(line, point, units=1):
    """From a point to the nearest of the straight pieces of a line."""
    start, run = (line[:, :-1].T - point) / units, np.diff(line).T / units
    part = np.clip(-(start * run).sum(axis=1) / np.maximum((run**2).sum(axis=1), 1e-300), 0, 1)
    return np.linalg.norm(start + part[:, None] * run, axis=1).min()


@pytest.mark.slow
@pytest.mark.parametrize("name", PLANES)
def test_every_line_ends_at_a_named_point_or_an_edge(name):
    _, diagram = drawn(name)
    low, high = np.array([diagram.x[[0, -1]], diagram.y[[0, -1]]]).T
    cell, bath = (high - low) / 100, []
    for lines in filter(None, [diagram, diagram.microcanonical]):
        assert lines.unresolved_points == ()
        kinds = [field.name for field in fields(Lines) if field.name.endswith("points")]
        bath += [point for kind in kinds for point in getattr(lines, kind)]
        for line in lines.first_order + lines.second_order:
            for end in line[:, [0, -1]].T:
                framed = (np.minimum(end - low, high - end) < 0.05 * cell).any()
                assert framed or any(np.allclose(end, point, atol=1e-9) for point in bath), end


@pytest.mark.slow
@pytest.mark.parametrize("name", PLANES)
def test_lines_against_a_brute_force_scan(name):
    _, diagram = drawn(name)
    assert diagram.first_order
    units = np.array([np.ptp(diagram.x), np.ptp(diagram.y)]) / 100
    # Wherever |m| leaps in the picture, there is a line.
    leaps = np.argwhere(np.abs(np.diff(np.abs(diagram.m), axis=1)) > 0.3)
    for row, column in leaps[diagram.y[leaps[:, 0]] > 0 if diagram.names[1] == "j_mf" else ...][
        ::5
    ]:
        point = np.array([diagram.x[column], diagram.y[row]])
        lines = diagram.first_order + diagram.second_order
        assert min(distance(line, point, units) for line in lines) < 1
    for line in diagram.first_order:
        here = at(name, line[:, line.shape[1] // 2])
        if here.temperature > 0.04:
            scan = Scan(dict(here.chain.couplings), here.j_mf)
            minima = np.array([b.m for b in here.landscape().branches() if b.stable])
            excess = (
                scan.potential(here.temperature, minima) - scan.equilibrium(here.temperature)[1]
            )
            assert np.count_nonzero(np.abs(excess) < 1e-7) >= 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["short stub", "up up down", "cold", "opposite"])
def test_a_spinodal_lies_wherever_the_number_of_minima_changes(name):
    _, diagram = drawn(name)
    units = np.array([np.ptp(diagram.x), np.ptp(diagram.y)]) / 100
    y = diagram.y[155 if name == "cold" else 13]
    across = diagram.x[1::4]
    counts = [len(at(name, (x, y)).landscape().branches()) for x in across]
    changes = np.flatnonzero(np.diff(counts))
    assert len(changes) >= 2
    for x in (across[changes] + across[changes + 1]) / 2:
        lines = diagram.spinodals + diagram.second_order
        assert min(distance(line, np.array([x, y]), units) for line in lines) < 1.2


def test_the_spinodals_are_kardars():
    exact = np.array(kardar.ordered_spinodal(60)[:2])
    for point in exact[:, exact[1] > 0.01].T:
        assert min(distance(line, point) for line in drawn("Kardar")[1].spinodals) < 1e-3


@pytest.mark.parametrize("name", ["Kardar", "Kardar on the sliders"])
def test_the_lines_at_fixed_energy_are_kardars(name):
    def placed(k, temperature):
        return np.array(
            [k, temperature] if name == "Kardar" else [k / 2 / temperature, 0.5 / temperature]
        )

    found, top = drawn(name)[1].microcanonical, kardar.tricritical_point("microcanonical")
    assert found.tricritical_points == (approx(placed(top.k, top.temperature), abs=1e-6),)
    (band,) = found.bands
    for k, _, _, hot, cold in kardar.first_order_line("microcanonical", 30):
        for temperature in (hot, cold):
            if temperature > (0.01 if name == "Kardar" else 0.17):
                point = placed(k, temperature)
                assert min(distance(line, point) for line in found.first_order) < 1e-3
                # With no axis of T the band is filled by pixels, which miss its thin tip.
                assert distance(band, point) < (1e-3 if name == "Kardar" else 0.1)
    (beyond,) = found.beyond_the_bath
    for temperature in np.linspace(top.temperature, 3**-0.5, 9):
        assert distance(beyond, placed(temperature * np.log(temperature), temperature)) < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(("name", "k"), [("short stub", -0.45), ("up up down", -0.24)])
def test_the_band_against_a_brute_force_maximisation(name, k):
    """The energy of the jump is bisected, and the temperatures beside it are the band's edges."""
    edges = drawn(name)[1].microcanonical.first_order
    scan = Scan(dict(at(name, (k, 1)).chain.couplings), 0.5)
    (jump,) = ic.phases.thermal_branches(at(name, (k, 1)), 0.01, 1).microcanonical.jumps
    sides = [scan.isolated(jump.below.energy + step) for step in (-2e-5, 2e-5)]
    assert sides[0][0] - sides[1][0] > 0.3
    for _, _, temperature in sides:
        assert min(distance(line, np.array([k, temperature])) for line in edges) < 1e-3


def test_a_critical_point_on_a_line_shorter_than_a_cell():
    diagram = drawn("short stub")[1]
    assert diagram.critical_points == (approx((-0.35310, 0.40680), abs=1e-5),)
    assert (len(diagram.critical_end_points), diagram.tricritical_points) == (1, ())
    (branch,) = [
        b for b in at("short stub", diagram.critical_points[0]).landscape().branches() if b.m > 0
    ]
    assert branch.m == approx(0.307, abs=1e-3)


def test_a_mirrored_chain_has_one_line_of_each_order():
    diagram = drawn("mirrored")[1]
    assert (len(diagram.first_order), len(diagram.second_order)) == (1, 1)
    assert distance(diagram.second_order[0], np.array([0.2, 1.142335])) < 1e-4


def test_the_cut_through_the_tricritical_point_names_it():
    assert drawn("tricritical cut")[1].tricritical_points == (approx((0, 3**-0.5)),)


def test_the_ground_states_meet_in_triple_points():
    found = sorted(drawn("ground states")[1].triple_points)
    assert found == [approx((-1 / 2, -1 / 6), abs=0.003), approx((-1 / 3, -1 / 3), abs=0.003)]


def test_a_repulsive_mean_field_in_the_cold():
    diagram = drawn("cold")[1]
    assert (diagram.x[80], diagram.y[80], diagram.m[80, 80]) == approx((-0.4, -0.6, 0), abs=1e-3)
    for row in range(0, 100, 10):
        for column in range(0, 201, 20):
            (branch,) = at("cold", (diagram.x[column], diagram.y[row])).landscape().branches()
            assert diagram.m[row, column] == approx(branch.m, abs=1e-3)
