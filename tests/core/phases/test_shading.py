"""The quantities over a diagram, against closed forms and the full solver."""

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain.phases.diagram import Axis, diagrams


def shaded(couplings, j_mf, across, up, temperature=1.0):
    model = ic.phases.Model(ic.Chain(couplings), j_mf, temperature)
    found = ic.phases.shades(model, next(diagrams(model, Axis(*across), Axis(*up))))
    return found, *np.meshgrid(found.x, found.y)


def test_nearest_neighbours_in_closed_form():
    found, j, temperature = shaded({}, 0, ("j", -1, 1), ("temperature", 0.3, 2))
    bond = j / temperature
    assert found.g == approx(np.tanh(bond))
    assert found.entropy == approx(np.log(2 * np.cosh(bond)) - bond * np.tanh(bond))
    assert found.specific_heat == approx((bond / np.cosh(bond)) ** 2)
    assert found.susceptibility == approx(np.exp(2 * bond) / temperature)
    assert found.correlation_length == approx(-1 / np.log(np.abs(np.tanh(bond))))
    assert found.wavenumber == approx(np.where(j > 0, 0, np.pi))


def test_the_wavenumber_leaves_zero_and_pi_at_the_disorder_line():
    found, j, j2 = shaded({}, 0, ("j", -2, 2), ("1,3", -1.5, 0.5))
    oscillates = np.cosh(j) < np.exp(-2 * j2)
    assert ((found.wavenumber > 0) & (found.wavenumber < np.pi) == oscillates).all()
    # The odd eigenvalues are e^j2 sinh j ± √(e^2j2 cosh² j − e^−2j2).
    slowest = np.sinh(j) + 1j * np.sqrt(np.maximum(np.exp(-4 * j2) - np.cosh(j) ** 2, 0))
    assert found.wavenumber == approx(np.abs(np.angle(slowest)), abs=1e-7)


def test_the_wavenumber_in_a_field_is_that_of_the_full_solver():
    found, h, j2 = shaded({(1, 2): -0.3}, 0, ("h", 0.1, 2), ("1,3", -1, 0.5))
    for place in [(0, 0), (5, 20), (25, 3), (12, 25)]:
        state = ic.Chain({(1,): h[place], (1, 2): -0.3, (1, 3): j2[place]}).solve()
        assert found.wavenumber[place] == approx(abs(np.angle(state.eigenvalues[1])), abs=1e-7)


def test_the_mean_field_feeds_back_and_free_spins_have_no_wavenumber():
    found, h, temperature = shaded({}, 0.5, ("h", 0, 0.5), ("temperature", 0.5, 1.75))
    m = found.m
    assert m == approx(np.tanh((m + h) / temperature), abs=1e-9)
    is_critical = (h == 0) & (temperature == 1)
    assert found.susceptibility[is_critical] > 1e6
    expected = (1 - m**2)[~is_critical] / (temperature - 1 + m**2)[~is_critical]
    assert found.susceptibility[~is_critical] == approx(expected)
    assert np.isnan(found.wavenumber).all()


def test_the_diagram_of_another_model_is_refused():
    model = ic.phases.Model(ic.Chain({}), 0.5, 0.5)
    diagram = next(diagrams(model, Axis("h", 0.1, 0.2), Axis("j", 0, 0.1)))
    with pytest.raises(ic.IsingError, match="not of this model"):
        ic.phases.shades(model.moved({"temperature": 3}), diagram)


def test_on_an_axis_of_energy_the_states_are_those_of_the_isolated_chain():
    model = ic.phases.Model(ic.Chain({}), 0.5)
    axes = Axis("k", -0.34, -0.09), Axis("energy", -0.52, -0.02)
    found = ic.phases.shades(model, next(diagrams(model, *axes, microcanonical=True)))
    k, energy = np.meshgrid(found.x, found.y)
    assert np.isnan(found.g[energy < -0.501]).all()
    inside = energy > -0.499
    assert (-(found.m**2) / 2 + k * (1 - found.g) / 2)[inside] == approx(energy[inside], abs=1e-3)
    thermal = ic.phases.thermal_branches(model.moved({"k": -0.34}), 0.1, 1)
    for row in (8, 14):  # at e = −0.36, and at −0.24, where the chain warms as it loses energy
        below, above = (thermal.isolated(found.y[row] + step) for step in (-1e-5, 1e-5))
        expected = 2e-5 / (above.temperature - below.temperature)
        assert found.specific_heat[row, 0] == approx(expected, rel=0.02)
    assert expected < 0
