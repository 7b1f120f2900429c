import math

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain.exact import nearest
from isingchain.exact.subsets import by_mask
from isingchain.forward import iterative, precise, transfer
from oracles import CHAINS, enumerate_system, every_subset, random_couplings


@pytest.mark.parametrize("case", CHAINS["warm"] + CHAINS["cold"], ids=lambda case: case["name"])
def test_reference_chains(case):
    state = ic.Chain(case["couplings"], case["period"]).solve()
    g = state.correlations(case["window"])
    assert state.free_energy == approx(case["free_energy"], abs=1e-12)
    assert state.entropy == approx(case["entropy"], rel=1e-9, abs=0)
    assert len(g) == len(list(g)) == len(case["correlations"])
    assert {name: g[name] for name in case["correlations"]} == approx(
        case["correlations"], abs=1e-12
    )


@pytest.mark.parametrize("scale", [0.5, 30])
def test_finite_system_against_enumeration(scale):
    couplings = random_couplings(1, 5, 5, scale)
    spins, p, exponent, log_sum = enumerate_system(couplings, 5)
    state = ic.Chain(couplings, period=5).solve()
    assert state.free_energy == approx(-log_sum)
    assert state.entropy == approx(log_sum - p @ exponent, abs=1e-12)
    assert state.specific_heat == approx(p @ (exponent - p @ exponent) ** 2, abs=1e-11)
    assert state.susceptibility == approx(p @ (spins.sum(1) - p @ spins.sum(1)) ** 2, abs=1e-11)
    assert state.correlation_length == 0
    for subset, value in state.correlations(5).items():
        assert value == approx(p @ spins[:, np.array(subset) - 1].prod(axis=1), abs=1e-12)


@pytest.mark.parametrize("j", [-100, -25, -6, -0.3, 0.3, 4, 6, 25, 100])
def test_zero_field_closed_forms_hold_in_the_cold(j):
    state = ic.Chain({(1, 2): j}).solve()
    assert state.susceptibility == approx(math.exp(2 * j), rel=1e-9, abs=1e-15)
    assert state.specific_heat == approx((j / math.cosh(j)) ** 2, rel=1e-9, abs=0)
    length = 1 / (2 * math.atanh(math.exp(-2 * abs(j))))
    assert state.correlation_length == approx(length, rel=1e-9)
    assert state.pair_correlation(9) == approx(math.tanh(j) ** np.arange(10))
    assert state.transitions["+-"] == approx(1 / (1 + math.exp(2 * j)), rel=1e-9, abs=0)


def test_a_field_far_below_the_rounding_of_the_coupling_still_counts():
    m = ic.Chain({(1,): math.exp(-50), (1, 2): 25}).solve().correlations(1)[(1,)]
    assert m == approx(math.sqrt(0.5), abs=1e-12)


@pytest.mark.parametrize("j", [12, 25, 100, 1000])
def test_tied_ground_states_share_the_weight(j):
    g = ic.Chain({(1, 2, 3): j}).solve().correlations(4)
    assert (g["1"], g["1,2"], g["1,4"]) == approx((0, 0, math.tanh(j) ** 2), abs=1e-12)


@pytest.mark.parametrize("j", [-3, -20, -100])
def test_interleaved_chains_stay_independent(j):
    state = ic.Chain({(1,): 0.7, (1, 4): j}).solve()
    f, m, g = nearest.solve(0.7, j)
    found = state.correlations(4)
    assert (state.free_energy, found["1,2"], found["1,4"]) == approx((f, m * m, g), abs=1e-12)


def test_frozen_chain_has_infinite_length_and_susceptibility():
    state = ic.Chain({(1, 2): 500, (1, 3): 100}).solve()
    assert (state.correlation_length, state.susceptibility) == (math.inf, math.inf)
    assert (state.free_energy, state.specific_heat, state.entropy) == approx((-600, 0, 0))
    assert state.probabilities(2)["++"] == approx(0.5)


@pytest.mark.parametrize(("window", "period"), [(3, 1), (4, 2), (5, 3), (9, 1), (12, 1)])
def test_responses_are_second_derivatives_of_the_free_energy(window, period):
    chain = ic.Chain(random_couplings(2, min(window, 5), period, 0.3), period)
    chain = chain.plus({(1, window): 0.2})
    state, step = chain.solve(), 1e-4

    def curvature(changed):
        sides = changed(step).solve().free_energy + changed(-step).solve().free_energy
        return (2 * state.free_energy - sides) / step**2

    cell = range(1, period + 1)
    in_field = curvature(lambda h: chain.plus({(site,): h for site in cell}))
    assert state.susceptibility == approx(in_field, rel=1e-5)
    assert state.specific_heat == approx(curvature(lambda x: chain.scaled(1 + x)), rel=1e-5)


@pytest.mark.parametrize(("window", "period"), [(1, 1), (3, 1), (3, 2), (4, 3), (5, 2)])
def test_windows_and_pair_correlations_agree(window, period):
    state = ic.Chain(random_couplings(3, window, period), period).solve()
    wide = state.correlations(9)
    for width in range(1, 9):
        narrow = state.correlations(width)
        assert dict(narrow) == approx({subset: wide[subset] for subset in narrow}, abs=1e-14)
    for site in range(1, period + 1):
        expected = [1] + [wide[site, site + r] for r in range(1, 7)]
        assert state.pair_correlation(6, site) == approx(expected, abs=1e-14)


@pytest.mark.parametrize("seed", range(12))
def test_spin_flip_and_reflection(seed):
    couplings = random_couplings(seed, 4, scale=[0.5, 3, 60][seed % 3])
    g = ic.Chain(couplings).solve().correlations(5)

    def mirror(subset):
        return tuple(10 - site for site in subset)

    flipped = ic.Chain({s: j * (-1) ** len(s) for s, j in couplings.items()}).solve()
    mirrored = ic.Chain({mirror(s): j for s, j in couplings.items()}).solve()
    for subset, value in g.items():
        assert flipped.correlations(5)[subset] == approx(value * (-1) ** len(subset), abs=1e-11)
        assert mirrored.correlations(5)[mirror(subset)] == approx(value, abs=1e-11)


@pytest.mark.parametrize("scale", [0.2, 1, 5])
@pytest.mark.parametrize(("window", "period"), [(6, 1), (6, 2)])
def test_the_three_solvers_agree(window, period, scale):
    chain = ic.Chain(random_couplings(4, window, period, scale), period)
    (log_eigenvalue,), (p,) = transfer.solve_batch(chain.log_weights()[None], period)
    for solution in (
        precise.solve_precisely(by_mask(chain.couplings, window), period, log_eigenvalue),
        iterative.solve_iteratively(chain.log_weights(), period),
    ):
        assert solution.log_eigenvalue == approx(log_eigenvalue, abs=1e-11)
        assert np.exp(solution.log_probabilities) == approx(p, abs=1e-10)


@pytest.mark.parametrize(("h", "j"), [(0.1, 0.4), (0.02, 1.2), (1, -1), (0.3, 20), (41, -20)])
def test_long_range_against_interleaved_nearest_neighbour_chains(h, j):
    state = ic.Chain({(1,): h, (1, 10): j}).solve()
    g = state.correlations(10)
    assert (state.free_energy, g["1"], g["1,10"]) == approx(nearest.solve(h, j), abs=1e-10)


@pytest.mark.parametrize("sign", [1, -1])
def test_long_range_cold_order(sign):
    state = ic.Chain({(1, r + 1): sign**r * 30 / r**2 for r in range(1, 11)}).solve()
    assert state.free_energy == approx(-sum(30 / r**2 for r in range(1, 11)))
    assert state.pair_correlation(3) == approx([1, sign, 1, sign])
    with pytest.raises(ic.IsingError, match="raise the temperature"):
        _ = state.susceptibility


def test_long_range_tie_is_refused_rather_than_guessed():
    with pytest.raises(ic.IsingError, match="too cold"):
        ic.Chain({(1,): 0.7, (1, 10): -30}).solve()


def test_long_range_correlation_length_is_the_decay_of_the_pair_correlation():
    state = ic.Chain({(1, r + 1): 0.4 * math.exp(-r / 2) for r in range(1, 11)}).solve()
    pairs = state.pair_correlation(61)
    assert state.correlation_length == approx(1 / math.log(pairs[60] / pairs[61]), rel=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_very_cold_chains_obey_the_variational_principle(seed):
    random = np.random.default_rng(seed)
    pool = [s for s in every_subset(5) if seed % 2 or len(s) % 2 == 0]
    chosen = random.choice(len(pool), 3, replace=False)
    couplings = {pool[k]: float(random.choice([-100, -50, 50, 100])) for k in chosen}
    state = ic.Chain(couplings).solve()
    g = state.correlations(5)
    energy = -sum(j * g[subset] for subset, j in couplings.items())
    assert state.free_energy == approx(energy - ic.entropy(g), abs=1e-10)
    assert min(state.correlation_length, state.susceptibility, state.specific_heat) >= 0


@pytest.mark.parametrize(
    ("couplings", "period", "message"),
    [
        ({(1,): math.nan}, 1, "finite number"),
        ({(1,): "0.2"}, 1, "finite number"),
        ({(1,): 1e300}, 1, "past the limit"),
        ({(0, 1): 1}, 1, "counted from 1"),
        ({(1, 1): 1}, 1, "repeats"),
        ({(): 1}, 1, "not a subset"),
        ({1: 1}, 1, "not a subset"),
        ({(1, 2.5): 1}, 1, "not a subset"),
        ({"1;2": 1}, 1, "not a subset"),
        ({(1, 2): 1, (3, 4): 2}, 2, "translates"),
        ({(1, 10**9): 1}, 1, "limit of 22"),
        ({(1,): 1}, 0, "period"),
        ([0.1], 1, "mapping"),
    ],
)
def test_bad_chains_are_refused(couplings, period, message):
    with pytest.raises(ic.IsingError, match=message):
        ic.Chain(couplings, period)


def test_window_limit_and_read_only_results():
    state = ic.Chain({(3, 4): 0.5}).solve()
    with pytest.raises(ic.IsingError, match="limit of 22"):
        state.correlations(60)
    g = state.correlations(3)
    assert g[7, 8] == g["1,2"] == approx(math.tanh(0.5))
    assert (1, 4) not in g
    with pytest.raises(ValueError, match="read-only"):
        g.array[1] = 0


@pytest.mark.parametrize("window", [3, 4, 5])
def test_batches_of_cold_periodic_ground_states(window):
    chains = [ic.Chain(random_couplings(seed, window, scale=60)) for seed in range(25)]
    _, found = transfer.solve_batch(np.array([chain.log_weights() for chain in chains]))
    expected = [chain.solve().probabilities(window).array for chain in chains]
    assert found == approx(np.array(expected), abs=1e-10)


def test_period_three_ground_state_in_a_batch():
    chain = ic.Chain({(1,): 7.27, (1, 2): 9.22, (1, 3): -54.2, (1, 2, 3): 61.2})
    _, (p,) = transfer.solve_batch(chain.log_weights()[None])
    assert p[::2].sum() - p[1::2].sum() == approx(-1 / 3, abs=1e-12)


def test_magnetisation_and_energy_are_those_of_the_textbook():
    h, j = 0.3, -0.7
    m = np.sinh(h) / np.sqrt(np.sinh(h) ** 2 + np.exp(-4 * j))
    assert ic.Chain({(1,): h, (1, 2): j}).solve().magnetisation == approx(m)
    free = ic.Chain({(1, 2): j}).solve()
    assert (free.magnetisation, free.energy) == (0, approx(-j * np.tanh(j)))
    cell = ic.Chain({(1,): h, (2,): j}, period=2).solve()
    assert cell.magnetisation == approx(np.tanh(h) + np.tanh(j))
    assert cell.energy == approx(-h * np.tanh(h) - j * np.tanh(j))
