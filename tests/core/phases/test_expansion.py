"""Landau's expansion, and the curve of the graphical solution."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from pytest import approx

import isingchain as ic
from isingchain.phases import Model, landau_terms
from isingchain.phases.expansion import expansion
from isingchain.phases.meanfield import Landscape

TEXTBOOK = json.loads((Path(__file__).parents[2] / "reference/textbook.json").read_text())


@pytest.mark.parametrize("case", TEXTBOOK["landau"], ids=lambda case: str(case["couplings"]))
def test_the_reference_terms(case):
    model = Model(ic.Chain(case["couplings"]), case["j_mf"], case["temperature"])
    assert landau_terms(model) == approx(case["terms"], abs=1e-10)


def test_terms_vanish_at_the_special_points():
    assert landau_terms(Model(ic.Chain({}), 0.5)) == approx([0, 1 / 12, 1 / 30], abs=1e-15)
    bond = ic.Chain({(1, 2): -math.log(3) / (4 * math.sqrt(3))})
    a2, a4, a6 = landau_terms(Model(bond, 0.5, 1 / math.sqrt(3)))
    assert (a2, a4) == approx((0, 0), abs=1e-14)
    assert a6 > 0
    fourth_order = Model(ic.Chain({(1, 2): -0.344372 / 2, (1, 3): -0.086891 / 2}), 0.5, 0.438817)
    assert landau_terms(fourth_order) == approx([0, 0, 0], abs=2e-5)


@pytest.mark.parametrize("distance", [2, 3, 5])
@pytest.mark.parametrize("j", [-100, -9, -6, -5, -2, -0.3, 0.4, 2, 5, 6, 9, 100])
def test_interleaved_chains_have_the_terms_of_one_or_are_refused(distance, j):
    interleaved = Model(ic.Chain({(1, 1 + distance): j}), 0)
    if abs(j) > 6:
        with pytest.raises(ic.IsingError, match="not resolved"):
            landau_terms(interleaved)
    else:
        alone = landau_terms(Model(ic.Chain({(1, 2): j}), 0))
        assert landau_terms(interleaved) == approx(alone, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    "couplings",
    [
        {"1": 0.2, "1,2": 0.3, "1,3": -0.5, "1,2,3": -0.3},
        {"1,2,4": 0.3, "1,3,4": -0.3},
        {"1": -0.4, "1,2": -0.2},
        {"1,2": 0.2, "1,2,6": 0.4, "1,4": -0.1},
    ],
    ids=str,
)
def test_the_series_misses_the_legendre_transform_at_seventh_order(couplings):
    chain, j_mf = ic.Chain(couplings), -0.3
    terms, centre = expansion(Model(chain, j_mf)), Landscape(chain, 0).field_at(0)
    h = chain.couplings.get((1,), 0)
    for step in (-0.03, 0.02):
        further = centre + step - h
        state = chain.plus({(1,): further}).solve()
        m = state.magnetisation
        exact = state.free_energy + further * m - j_mf * m**2
        assert abs(polyval(m, terms) - exact) < 10 * abs(m) ** 7 + 1e-14


def test_what_has_no_even_expansion_is_refused():
    for couplings in ({"1": 0.1}, {"1,2,3": 0.1}):
        with pytest.raises(ic.IsingError, match="odd terms"):
            landau_terms(Model(ic.Chain(couplings), 0.5))
    with pytest.raises(ic.IsingError, match=r"give a phases\.Model"):
        landau_terms(ic.Chain({}))
    with pytest.raises(ic.IsingError, match="not resolved"):
        landau_terms(Model(ic.Chain({(1, 2): -2}), 0.5, 0.02))


@pytest.mark.parametrize("j_mf", [0.8, -0.6, 1e-300, 0, 150])
def test_the_graphical_solution_of_free_spins_is_a_tanh(j_mf):
    m, response = Landscape(ic.Chain({(1,): 0.1}), j_mf).self_consistency()
    assert (m[0], m[-1]) == (-1, 1)
    assert response == approx(np.tanh(0.1 + 2 * j_mf * m), abs=1e-9)


def test_the_graphical_solution_is_per_spin_for_a_period_of_two():
    chain = ic.Chain({(1,): 0.3, (1, 2): 0.4, (2, 3): -0.2}, period=2)
    m, response = Landscape(chain, 0.7).self_consistency()
    for given, found in zip(m[::15], response[::15], strict=True):
        state = chain.plus({(1,): 1.4 * given, (2,): 1.4 * given}).solve()
        assert found == approx(state.magnetisation / 2, abs=1e-9)
