import itertools

import numpy as np
import pytest

from isingchain import ladder
from isingchain.errors import IsingError
from isingchain.exact import subsets


def test_the_papers_six_couplings():
    sites = [ladder.subset(name) for (name,) in ladder.figure_two()]
    assert sites == [(1, 2), (1, 3), (1, 4), (2, 3), (2, 4), (1, 2, 3, 4)]
    kinds = ["rung", "leg", "diagonal", "diagonal", "leg", "plaquette"]
    assert [ladder.kind(subset) for subset in sites] == kinds


@pytest.mark.parametrize("legs", [2, 3, 4])
def test_names_and_subsets_map_to_each_other(legs):
    for subset in subsets.classes(2 * legs, legs):
        assert ladder.subset(ladder.name(subset, legs), legs) == subset
        assert ladder.subset(ladder.positions(subset, legs), legs) == subset


def test_three_legs_match_the_transfer_matrix_of_the_ladder():
    given = {"A1,B1": 0.4, "c7,b7": -0.3, "A1,A2": 0.2, "C1,B2": 0.5, "B1": 0.1}
    rungs = list(itertools.product([1, -1], repeat=3))
    exponents = [
        [0.4 * a * b - 0.3 * b * c + 0.2 * a * a2 + 0.5 * c * b2 + 0.1 * b for a2, b2, _ in rungs]
        for a, b, c in rungs
    ]
    chain = ladder.chain(given, legs=3)
    largest = np.abs(np.linalg.eigvals(np.exp(exponents))).max()
    assert chain.solve().free_energy == pytest.approx(-np.log(largest))
    assert ladder.couplings(chain.couplings, 3)["B1,C1"] == -0.3


def test_legs_are_read_rung_by_rung():
    assert ladder.interleave([[1, 2, 3], [4, 5, 6]]).tolist() == [1, 4, 2, 5, 3, 6]
    with pytest.raises(IsingError, match="same length"):
        ladder.interleave([[1, 1], [1]])


@pytest.mark.parametrize(
    ("couplings", "cause"),
    [
        ({"A1,C1": 1}, "leg"),
        ({"A0": 1}, "rung"),
        ({"1,2": 1}, "names no spins"),
        ({(1, 2): 1}, "names no spins"),
        ({"A1,A1": 1}, "repeats"),
        ({"A1,B1": 1, "B2,A2": 2}, "same coupling"),
    ],
)
def test_bad_couplings_are_refused(couplings, cause):
    with pytest.raises(IsingError, match=cause):
        ladder.chain(couplings)
