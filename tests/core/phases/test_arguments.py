"""A wrong type raises IsingError and names its cause; unusual but usable types are accepted."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import isingchain as ic
from isingchain.phases import (
    Model,
    multicritical_point,
    phase_diagram,
    thermal_branches,
    transitions,
)

CHAIN = ic.Chain({(1, 2): -0.2})
MODEL = Model(CHAIN, 0.5)
K, T = ("k", 0, 0.1), ("temperature", 2, 3)
G = {(1,): 0.5, (1, 2): 0.25}


@pytest.fixture(scope="module")
def thermal():
    return thermal_branches(MODEL, 0.1, 1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Model({(1, 2): 1}, 0.5), "[Cc]hain"),
        (lambda: Model(MODEL, 0.5), "[Cc]hain"),
        (lambda: Model(CHAIN, "0.5"), "j_mf is '0.5'"),
        (lambda: Model(CHAIN, 0.5, None), "temperature is None"),
        (lambda: MODEL.coupling((1, 2)), "site is a tuple"),
        (lambda: MODEL.coupling("j"), "site is 'j'"),
        (lambda: MODEL.value("T"), "parameter is 'T'; give \"temperature\""),
        (lambda: MODEL.value(["j"]), "parameter is a list"),
        (lambda: Model(CHAIN, 0).value("k"), "j_MF, which is 0"),
        (lambda: MODEL.moved("k"), "values is 'k'"),
        (lambda: MODEL.moved({"k": "weak"}), "k is 'weak'"),
        (lambda: MODEL.moved({"k": [1, 2]}), "k is a list"),
        (lambda: MODEL.varied({"k": "weak"}), "k is 'weak'"),
        (lambda: MODEL.energy(0.5), "branch is 0.5"),
        (lambda: ic.branches(MODEL, 0.5), "[Cc]hain"),
        (lambda: ic.branches(CHAIN, "1"), "j_mf is '1'"),
        (lambda: transitions(CHAIN, *T), "model is a Chain"),
        (lambda: transitions(MODEL, ["k"], 0, 1), "parameter is a list"),
        (lambda: transitions(MODEL, 1, 0, 1), "parameter is 1"),
        (lambda: transitions(MODEL, "k", "0", 1), "range of k is '0'"),
        (lambda: thermal_branches(CHAIN, 0.1, 1), "model is a Chain"),
        (lambda: thermal_branches(MODEL, 0.1, None), "range of temperature is None"),
        (lambda: thermal_branches(MODEL, 0.1, 1, 100), "progress is 100"),
        (lambda: phase_diagram(CHAIN, K, T), "model is a Chain"),
        (lambda: phase_diagram(MODEL, "1,3", T), "across is '1,3'"),
        (lambda: phase_diagram(MODEL, K, None), "up is None"),
        (lambda: phase_diagram(MODEL, ("k", (0, 1)), T), "across has length 2"),
        (lambda: phase_diagram(MODEL, K, (*T, 50)), "up has length 4"),
        (lambda: phase_diagram(MODEL, (0, 1, "k"), T), "parameter is 0"),
        (lambda: phase_diagram(MODEL, ("k", "0", "1"), T), "range of k is '0'"),
        (lambda: phase_diagram(MODEL, K, T, True), "progress is True"),
        (lambda: multicritical_point(CHAIN, {"temperature": 1}), "model is a Chain"),
        (lambda: multicritical_point(MODEL, ["k", "temperature"]), "guess is a list"),
        (lambda: multicritical_point(MODEL, {"temperature": "1"}), "temperature is '1'"),
        (lambda: multicritical_point(MODEL, {"temperature": (0, 1)}), "temperature is a tuple"),
        (lambda: ic.kardar.transition("-0.4"), "K/J is '-0.4'"),
        (lambda: ic.kardar.transition(-0.4, True), "ensemble"),
        (lambda: ic.kardar.tricritical_point(np.ones(2)), "ensemble"),
        (lambda: ic.invert_mean_field(CHAIN, known={(1,): 0}), "correlations"),
        (lambda: ic.invert_mean_field(G, "1", known={(1,): 0}), "period"),
        (lambda: ic.invert_mean_field(G, known=0.5), "known"),
        (lambda: ic.invert_mean_field(G, known={"energy": "low"}), "energy is 'low'"),
        (lambda: ic.invert_mean_field(G, known={(1,): 0}, terms={"c": 2}), "term c is 2"),
    ],
)
def test_functions_name_the_wrong_argument(call, words):
    with pytest.raises(ic.IsingError, match=words):
        call()


@pytest.mark.parametrize("wrong", ["low", None, CHAIN, [[1], [1, 2]]], ids=repr)
def test_the_methods_of_results_name_the_wrong_argument(thermal, wrong):
    (jump,) = thermal.canonical.jumps
    of_energy = [thermal.isolated, thermal.temperatures_at, thermal.canonical.entropy_at]
    for method in [*of_energy, jump.tangent, jump.spans]:
        with pytest.raises(ic.IsingError, match="energy is"):
            method(wrong)
    with pytest.raises(ic.IsingError, match="jump is"):
        thermal.dip(wrong)


def test_unusual_types_are_accepted(thermal):
    assert MODEL.moved({"k": "0.5", (1, 3): Fraction(1, 4)}) == MODEL.moved({"k": 0.5, "1,3": 0.25})
    assert MODEL.moved(pd.Series({"temperature": 2})).temperature == 2
    assert MODEL.coupling(np.int64(1), 2.0) == MODEL.value((2, 3)) == MODEL.value(" 1, 2") == -0.2
    assert phase_diagram(MODEL, list(K), iter(T), False).names == ("k", "temperature")
    assert thermal.isolated(np.array(-0.4)).energy == approx(-0.4)
    assert thermal.isolated(-np.inf) is None
    point = multicritical_point(Model(ic.Chain({}), 0.5), {"temperature": np.array(0.9)})
    assert point["temperature"] == approx(1)
