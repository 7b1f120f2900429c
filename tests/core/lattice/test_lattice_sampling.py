"""Samples of the square lattice, against Onsager, Yang and enumeration."""

import json
from pathlib import Path

import numpy as np
import pytest

import isingchain as ic
from lattices import every_picture, total

REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "beyond.json").read_text())


def assert_mean_is(values, expected):
    assert abs(values.mean() - expected) < 3.5 * values.std() / np.sqrt(len(values))


@pytest.mark.slow
@pytest.mark.parametrize("exact", REFERENCE["square_lattice"], ids=lambda exact: exact["j"])
def test_samples_have_onsagers_g_and_yangs_m(exact):
    side = 96 if 0.4 < exact["j"] < 0.5 else 32  # several correlation lengths
    pictures = ic.lattice.sample({"j": exact["j"]}, (side, side), 24, seed=1)
    assert_mean_is(total(pictures, "j") / (2 * side**2), exact["g"])
    m = pictures.mean(axis=(1, 2))
    assert_mean_is(np.abs(m) if exact["m"] else m, exact["m"])


@pytest.mark.parametrize(
    "couplings",
    [
        {"h": 0.2, "jx": 0.5, "jy": -0.4, "diagonal": 0.2},
        {"h": -0.1, "plaquette": 0.4, ((1, 0), (0, 2), (0, 1)): 0.3},
        {"h": 0.7},
    ],
)
def test_samples_of_an_odd_torus_agree_with_enumeration(couplings):
    every, probabilities = every_picture(couplings, 3, 5)
    pictures = ic.lattice.sample(couplings, (3, 5), 1500, seed=1)
    for term in couplings:
        assert_mean_is(total(pictures, term), probabilities @ total(every, term))


def test_free_and_frozen_spins_and_the_seed():
    assert abs(ic.lattice.sample({}, (40, 40), seed=1).mean()) < 0.1
    frozen = ic.lattice.sample({"j": 100}, (6, 6), 40, seed=1)
    assert set(frozen.mean(axis=(1, 2))) == {-1, 1}
    assert (frozen == ic.lattice.sample({"j": 100}, (6, 6), 40, seed=1)).all()


@pytest.mark.slow
def test_a_glass_is_refused():
    with pytest.raises(ic.IsingError, match="not be in equilibrium"):
        ic.lattice.sample({"plaquette": 8}, (16, 16), seed=1)
