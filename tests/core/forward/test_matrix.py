"""The transfer matrix, its eigenvalues, S(q) and the Lee–Yang zeros, against other answers."""

import itertools
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain.forward import spectrum

pytestmark = pytest.mark.filterwarnings("error")

TEXTBOOK = json.loads((Path(__file__).parents[2] / "reference/textbook.json").read_text())
CHAINS = [
    ic.Chain({}),
    ic.Chain({"1": 0.3}),
    ic.Chain({"1": 0.2, "1,2": -0.6}),
    ic.Chain({"1": 0.2, "1,2": 0.3, "1,3": -0.5, "1,2,3": -0.3}),
    ic.Chain({"1,2,4": 0.6, "1,3,4": -0.7}),
    ic.Chain({"1": -0.1, "1,2": 0.4, "1,6": -0.3, "1,2,5": 0.2}),
    ic.Chain({"1": 0.3, "2": -0.1, "1,2": 0.5}, period=2),
    ic.Chain({"1": 0.3, "1,2": 0.5, "2,3": -0.4}, period=2),
    ic.Chain({"2": 0.2, "1,2": 0.5, "1,3": -0.4, "2,3,5": 0.3}, period=2),
    ic.Chain({"1": 0.2, "1,2": 0.5, "2,3": 0.1, "3,4": -0.7}, period=3),
]


def enumerated(chain, sites, j_mf=0.0):
    """The weight and the number of spins down of every ring."""
    spins = np.array(list(itertools.product([1, -1], repeat=sites)))
    exponent = j_mf * spins.sum(axis=1) ** 2 / sites
    for subset, j in chain.couplings.items():
        for shift in range(0, sites, chain.period):
            exponent += j * spins[:, (np.array(subset) - 1 + shift) % sites].prod(axis=1)
    return np.exp(exponent), (spins < 0).sum(axis=1)


def assert_same_points(found, expected, tolerance):
    assert len(found) == len(expected)
    distances = np.abs(found[:, None] - expected) / np.abs(expected)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < tolerance


@pytest.mark.parametrize("case", TEXTBOOK["spatial"], ids=lambda case: str(case["couplings"]))
def test_the_reference_eigenvalues_and_structure_factors(case):
    state = ic.Chain(case["couplings"]).solve()
    assert np.abs(state.eigenvalues[:2]) == approx(case["eigenvalue_moduli"], abs=1e-9)
    assert state.structure_factor(case["q"]) == approx(case["structure_factor"], abs=1e-9)


def test_the_matrix_is_the_textbooks_with_its_rows_in_order():
    h, j, j2 = 0.2, 0.5, -0.3
    expected = np.exp([[j + h, -j], [-j, j - h]])
    assert ic.Chain({"1": h, "1,2": j}).transfer_matrix() == approx(expected)
    found = ic.Chain({"1": h, "1,2": j, "1,3": j2}).transfer_matrix()
    pairs = list(enumerate(itertools.product([1, -1], repeat=2)))
    for (row, (a, b)), (column, (b_again, c)) in itertools.product(pairs, repeat=2):
        weight = math.exp(h * (a + b + c) / 3 + j * (a * b + b * c) / 2 + j2 * a * c)
        assert found[row, column] == approx(weight if b == b_again else 0)


@pytest.mark.parametrize("chain", CHAINS, ids=str)
def test_powers_of_the_matrix_and_of_its_eigenvalues_sum_a_ring(chain):
    matrix, eigenvalues = chain.transfer_matrix(), chain.solve().eigenvalues
    assert len(eigenvalues) == len(matrix)
    assert np.diff(np.abs(eigenvalues)).max() < 1e-11
    for sites in (6, 12):
        cells, exact = sites // chain.period, enumerated(chain, sites)[0].sum()
        assert np.trace(np.linalg.matrix_power(matrix, cells)) == approx(exact, rel=1e-12)
        assert np.sum(eigenvalues**cells) == approx(exact, rel=1e-12)


def test_the_second_eigenvalue_turns_complex_on_the_disorder_line():
    j2 = -math.log(math.cosh(0.8)) / 2
    before, on, after = (
        ic.Chain({"1,2": 0.8, "1,3": j2 + step}).solve().eigenvalues for step in (1e-6, 0, -1e-6)
    )
    assert before[1].imag == 0
    assert on[1] == approx(on[2], abs=1e-6)
    assert after[1].imag > 1e-4
    assert after[2] == after[1].conjugate()


def test_the_largest_eigenvalue_is_first_where_others_round_to_its_modulus():
    assert ic.Chain({"1,2": -100}).solve().eigenvalues / math.exp(100) == approx([1, -1])
    assert ic.Chain({"1,3": -100}).solve().eigenvalues / math.exp(100) == approx([1, 1j, -1j, -1])


@pytest.mark.parametrize("j", [0, 0.3, -1.5, 8])
def test_the_structure_factor_of_nearest_neighbours(j):
    q, t = np.array([[0, 0.01], [2, math.pi]]), math.tanh(j)
    exact = (1 - t * t) / ((1 - t) ** 2 + 4 * t * np.sin(q / 2) ** 2)
    assert ic.Chain({"1,2": j}).solve().structure_factor(q) == approx(exact, rel=1e-7)


@pytest.mark.parametrize("chain", [*CHAINS, ic.Chain({"1": 0.1, "1,2": 0.2, "1,9": -0.2})], ids=str)
def test_the_structure_factor_sums_the_pair_correlation(chain):
    state, period, r = chain.solve(), chain.period, np.arange(600)
    means = np.array([state.correlations(period)[(site + 1,)] for site in range(period)])
    by_site = [
        state.pair_correlation(r[-1], site + 1) - means[site] * means[(site + r) % period]
        for site in range(period)
    ]
    connected = np.mean(by_site, axis=0)
    assert spectrum.connected_correlation(state, 40) == approx(connected[:41], abs=1e-12)
    for q in (0, 0.9, -2.5):
        exact = 2 * connected @ np.cos(q * r) - connected[0]
        assert state.structure_factor(q) == approx(exact, abs=1e-9)
    assert state.structure_factor(0) == approx(state.susceptibility / period)


def test_the_correlation_keeps_its_digits_in_a_strong_field():
    state = ic.Chain({"1": 40, "1,2": 0.3}).solve()
    assert state.structure_factor(1) == approx(4 * math.exp(-81.2), rel=1e-9, abs=0)


@pytest.mark.parametrize("case", TEXTBOOK["lee_yang"], ids=lambda case: str(case["couplings"]))
def test_the_reference_zeros(case):
    zeros = ic.ring(ic.Chain(case["couplings"]), case["sites"], case["j_mf"]).zeros
    assert zeros[1::2] == approx([complex(*zero) for zero in case["zeros"]], abs=2e-9)
    assert zeros[::2] == approx(zeros[1::2].conj())


def nearest_zeros(j, sites):
    x = math.exp(-4 * j)
    cosine = -x + (1 - x) * np.cos(np.pi * (2 * np.arange(1, sites // 2 + 1) - 1) / sites)
    outer = cosine - np.emath.sqrt(cosine**2 - 1)
    return np.concatenate([outer, 1 / outer])


@pytest.mark.parametrize(
    ("j", "sites"), [(0.5, 8), (0.5, 256), (0.01, 30), (1e-7, 12), (-0.5, 40), (100, 50), (-50, 20)]
)
def test_the_zeros_of_nearest_neighbours_keep_their_digits(j, sites):
    zeros = ic.ring(ic.Chain({"1": 0.3, "1,2": j}), sites).zeros
    assert_same_points(zeros, math.exp(0.6) * nearest_zeros(j, sites), 2e-9)


def test_repeated_zeros():
    assert ic.ring(ic.Chain({"1": 0.5}), 200).zeros == approx(np.full(200, -math.e))
    dimers = ic.ring(ic.Chain({"1,2": 0.5}, period=2), 100).zeros
    assert_same_points(dimers, np.repeat(np.roots([1, 2 / math.e, 1]), 50), 1e-9)
    interleaved = ic.ring(ic.Chain({"1,4": 0.5}), 18).zeros
    assert_same_points(interleaved, np.repeat(nearest_zeros(0.5, 6), 3), 1e-8)


@pytest.mark.parametrize("j_mf", [0.9, -0.7])
@pytest.mark.parametrize("chain", CHAINS, ids=str)
def test_the_zeros_rebuild_the_enumerated_polynomial(chain, j_mf):
    weights, downs = enumerated(chain, 12, j_mf)
    exact = np.bincount(downs, weights)
    zeros = ic.ring(chain, 12, j_mf).zeros
    for z in (0.1, 1, 7):
        assert exact[-1] * np.prod(z - zeros) == approx(np.polyval(exact[::-1], z), rel=1e-8)


def test_zeros_close_in_only_below_the_critical_temperature():
    def gap(j_mf, sites):
        zeros = ic.ring(ic.Chain({}), sites, j_mf).zeros
        assert np.abs(zeros) == approx(1, abs=1e-9)  # Lee and Yang's theorem
        return np.abs(np.angle(zeros)).min()

    assert gap(1, 48) == approx(math.pi / (48 * 0.9575), rel=0.01)
    # The edge of the zeros is where the mean-field equation has a spinodal at imaginary field.
    edge = 2 * (math.acos(math.sqrt(0.5)) - 0.5)
    assert edge < gap(0.25, 48) < gap(0.25, 24)


def test_results_that_were_used_can_be_pickled():
    ring = ic.ring(CHAINS[3], 8)
    zeros = ring.zeros
    assert pickle.loads(pickle.dumps(ring)).zeros == approx(zeros)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ic.Chain({"1,2": 800}).transfer_matrix(), "too large"),
        (lambda: ic.Chain({"1,2": 800}).solve().eigenvalues, "too large"),
        (lambda: ic.Chain({"1,20": 0.1}).transfer_matrix(), "past the limit of 1,024"),
        (lambda: ic.Chain({"1,2": 100}).solve().structure_factor(0), "not resolved"),
        (lambda: CHAINS[0].solve().structure_factor("pi"), "wavenumber"),
        (lambda: CHAINS[0].solve().structure_factor([0, math.nan]), "wavenumber"),
        (lambda: CHAINS[0].solve().structure_factor([0, [1]]), "wavenumber"),
        (lambda: ic.ring(CHAINS[2], 257).zeros, "past the limit of 256"),
        (lambda: ic.ring(ic.Chain({"1": 400}), 4).zeros, "too large or too small"),
        (lambda: ic.ring(ic.Chain({"1,2": -400}), 4).zeros, "too large or too small"),
    ],
)
def test_refusals_name_their_cause(call, message):
    with pytest.raises(ic.IsingError, match=message):
        call()
