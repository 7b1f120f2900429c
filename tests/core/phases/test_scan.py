"""`phases.scan`, against reference values, closed forms, and differences of an independent f."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import isingchain as ic
from isingchain.phases import Model, scan

REFERENCE = json.loads((Path(__file__).parents[2] / "reference/textbook.json").read_text())
CURIE_WEISS = Model(ic.Chain({}), 0.5)
TRICRITICAL = Model(ic.Chain({(1, 2): -math.log(3) / (4 * math.sqrt(3))}), 0.5, 1 / math.sqrt(3))


def at(couplings, j_mf, temperature):
    found = scan(Model(ic.Chain(couplings), j_mf), "temperature", [temperature])
    return found.to_frame().iloc[0]


def chain_alone(couplings, temperature):
    """f, m, g and ξ, from a transfer matrix that is written out here and given to LAPACK."""
    reach = max(2, *(subset[-1] for subset in couplings))
    patterns = list(itertools.product((1, -1), repeat=reach - 1))
    matrix, bond = np.zeros((2, len(patterns), len(patterns)))
    for (row, pattern), spin in itertools.product(enumerate(patterns), (1, -1)):
        spins = (*pattern, spin)
        exponent = sum(j * math.prod(spins[i - 1] for i in sites) for sites, j in couplings.items())
        column = patterns.index(spins[1:])
        matrix[row, column], bond[row, column] = (
            math.exp(exponent / temperature),
            spins[0] * spins[1],
        )
    values, vectors = np.linalg.eig(matrix)
    first, second = np.argsort(-np.abs(values))[:2]
    joint = (
        np.linalg.inv(vectors)[first, :, None] * matrix * vectors[:, first] / values[first]
    ).real
    m = joint.sum(axis=1) @ [pattern[0] for pattern in patterns]
    length = 1 / math.log(abs(values[first] / values[second]))
    return -temperature * math.log(values[first].real), m, (joint * bond).sum(), length


def equilibrium(couplings, j_mf, temperature):
    """The same four with a mean field, of the solution with the least f."""

    def in_mean_field(m):
        return chain_alone(couplings | {(1,): couplings[(1,)] + 2 * j_mf * m}, temperature)

    def miss(m):
        return m - in_mean_field(m)[1]

    grid = np.linspace(-1, 1, 12)
    changes = np.flatnonzero(np.diff(np.sign([miss(m) for m in grid])))
    roots = [brentq(miss, grid[k], grid[k + 1], xtol=1e-15) for k in changes]
    return min((in_mean_field(m)[0] + j_mf * m**2, *in_mean_field(m)[1:]) for m in roots)


@pytest.mark.parametrize("case", REFERENCE["equilibria"])
def test_reference_values(case):
    found = at(case["couplings"], case["j_mf"], case["temperature"])
    for name in ("m", "entropy", "specific_heat", "susceptibility"):
        assert found[name] == pytest.approx(case[name], abs=1e-9)


@pytest.mark.parametrize(
    ("couplings", "j_mf", "temperature"),
    [
        ({(1,): 0.3, (1, 2): -0.4}, 0.8, 0.7),
        ({(1,): 0.2, (1, 2): 0.6}, -1.5, 0.5),
        ({(1,): -0.1, (1, 2, 3): 0.4, (1, 3): -0.2}, 0.6, 0.8),
        ({(1,): 0.3, (1, 2): 0.2, (1, 2, 4): 0.5, (1, 3, 4): -0.3}, -0.7, 0.6),
        ({(1,): 0.05, (1, 2): 0.1, (1, 6): 0.2, (1, 3, 6): -0.15}, 0.3, 1.1),
    ],
)
def test_every_quantity_is_a_derivative_of_an_independent_free_energy(couplings, j_mf, temperature):
    step = 2e-4
    f, m, g, length = equilibrium(couplings, j_mf, temperature)
    colder, warmer = (equilibrium(couplings, j_mf, temperature + d)[0] for d in (-step, step))
    fields = [couplings | {(1,): couplings[(1,)] + d} for d in (-1e-6, 1e-6)]
    less, more = (equilibrium(changed, j_mf, temperature)[1] for changed in fields)
    entropy = (colder - warmer) / (2 * step)
    heat = -temperature * (colder - 2 * f + warmer) / step**2
    wanted = [m, g, f, f + temperature * entropy, entropy, heat, (more - less) / 2e-6, length]
    assert list(at(couplings, j_mf, temperature))[1:] == pytest.approx(wanted, rel=1e-5, abs=1e-6)


def test_a_short_ring_by_enumeration_approaches_the_chain():
    couplings, temperature, sites = {(1,): 0.3, (1, 2): -0.2, (1, 2, 3): 0.15}, 1.5, 16
    spins = np.array(list(itertools.product((1, -1), repeat=sites)))
    energy = -sum(
        j * np.prod([np.roll(spins, -site, axis=1) for site in subset], axis=0).sum(axis=1)
        for subset, j in couplings.items()
    )
    weights = np.exp(-energy / temperature)
    covariance = np.cov([energy, spins.sum(axis=1)], aweights=weights, ddof=0) / sites
    found = at(couplings, 0, temperature)
    assert found.specific_heat == pytest.approx(covariance[0, 0] / temperature**2, rel=1e-5)
    assert found.susceptibility == pytest.approx(covariance[1, 1] / temperature, rel=1e-5)


@pytest.mark.parametrize("j", [1, -1, 2])
def test_nearest_neighbours_down_to_the_coldest(j):
    t = np.geomspace(0.02, 5, 12)
    found = scan(Model(ic.Chain({(1, 2): j}), 0), "temperature", t)
    np.testing.assert_allclose(found.specific_heat, (j / t / np.cosh(j / t)) ** 2, rtol=1e-11)
    np.testing.assert_allclose(found.susceptibility, np.exp(2 * j / t) / t, rtol=1e-11)
    np.testing.assert_allclose(found.energy, -j * np.tanh(j / t), rtol=1e-12)
    lengths = 1 / (2 * np.arctanh(np.exp(-2 * abs(j) / t)))
    np.testing.assert_allclose(found.correlation_length, lengths, rtol=1e-11)


def test_a_cold_chain_of_longer_range_is_two_interleaved_ferromagnets():
    t = np.array([0.02, 0.1, 0.14, 1])
    found = scan(Model(ic.Chain({(1, 3): 1}), 0), "temperature", t)
    np.testing.assert_allclose(found.susceptibility, np.exp(2 / t) / t, rtol=1e-7)
    np.testing.assert_allclose(found.specific_heat, (t * np.cosh(1 / t)) ** -2, atol=1e-10)
    np.testing.assert_allclose(found.correlation_length, 1 / np.arctanh(np.exp(-2 / t)), rtol=1e-7)
    np.testing.assert_allclose([found.m, found.g], 0, atol=1e-8)


def test_tied_ground_states_keep_their_weights():
    found = at({(1, 2, 3): 1}, 0, 0.02)  # ↑↑↑ once, and ↑↓↓ three times
    assert (found.m, found.g, found.energy) == pytest.approx((0, 0, -1), abs=1e-9)


def test_free_spins():
    h = np.array([-1, 0, 0.3])
    found = scan(Model(ic.Chain({}), 0, 0.5), "h", h)
    np.testing.assert_allclose(found.m, np.tanh(2 * h))
    np.testing.assert_allclose(found.susceptibility, 2 / np.cosh(2 * h) ** 2)
    np.testing.assert_allclose(found.specific_heat, (2 * h / np.cosh(2 * h)) ** 2)
    assert not found.correlation_length.any()


def test_a_negative_mean_field_holds_a_cold_ferromagnet_between_its_orders():
    found = at({(1,): 0.4, (1, 2): 1}, -0.5, 0.02)
    assert list(found[["m", "g", "energy", "susceptibility"]]) == pytest.approx([0.4, 1, -1.08, 1])
    assert found.specific_heat == pytest.approx(0, abs=1e-12)
    longer = at({(1,): 0.4, (1, 2): 1, (1, 3): 0.2}, -0.5, 0.02)
    assert list(longer[["m", "free_energy", "susceptibility"]]) == pytest.approx([0.4, -1.28, 1])
    assert np.isnan(longer.specific_heat)


def test_curie_weiss_at_and_beside_its_critical_point():
    found = scan(CURIE_WEISS, "temperature", [1 - 1e-6, 1, 1 + 1e-6])
    assert found.specific_heat == pytest.approx([1.5, 0, 0], abs=1e-5)
    assert found.susceptibility == pytest.approx([0.5e6, np.inf, 1e6], rel=1e-5)
    assert found.m == pytest.approx([math.sqrt(3e-6), 0, 0], rel=1e-5, abs=0)


@pytest.mark.parametrize("model", [CURIE_WEISS, TRICRITICAL])
def test_zero_field_among_others_is_still_exactly_critical(model):
    found = scan(model, "h", [-0.1, 0, 0.1])
    assert (found.m[1], found.susceptibility[1]) == (0, np.inf)


def test_of_two_equilibria_that_with_the_larger_m():
    cold = CURIE_WEISS.moved({"temperature": 0.5})
    assert scan(cold, "h", [-1e-9, 0]).m == pytest.approx([-0.957504, 0.957504], abs=1e-6)


def fourth_order():
    guess = {"k": -0.34, "k2": -0.09, "temperature": 0.44}
    return CURIE_WEISS.moved(ic.phases.multicritical_point(CURIE_WEISS, guess))


@pytest.mark.parametrize(
    ("model", "beta", "delta", "alpha"),
    [(CURIE_WEISS, 1 / 2, 3, 0), (TRICRITICAL, 1 / 4, 5, 1 / 2), (fourth_order(), 1 / 6, 7, 2 / 3)],
)
def test_exponents(model, beta, delta, alpha):
    distances = np.array([1e-8, 1e-7])

    def slope(values):
        return math.log10(values[1] / values[0])

    below = scan(model, "temperature", model.temperature * (1 - distances))
    above = scan(model, "temperature", model.temperature * (1 + distances))
    assert slope(below.m) == pytest.approx(beta, abs=0.003)
    assert slope(below.specific_heat) == pytest.approx(-alpha, abs=0.01)
    assert slope(below.susceptibility) == pytest.approx(-1, abs=0.01)
    assert slope(above.susceptibility) == pytest.approx(-1, abs=1e-4)
    assert slope(scan(model, "h", distances / 100).m) == pytest.approx(1 / delta, abs=0.003)


def test_every_parameter_gives_the_same_state():
    model = Model(ic.Chain({(1,): 0.1, (1, 2): -0.2, (1, 2, 3): 0.1}), 0.7, 0.6)
    wanted = list(at(model.chain.couplings, 0.7, 0.6))[1:]
    for name in ("h", "j", "j_mf", "k", "k2", "1,2,3", "1,5"):
        found = scan(model, name, [0.3, model.value(name)]).to_frame()
        assert list(found.iloc[1])[1:] == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize(
    ("parameter", "values", "cause"),
    [
        ("temperature", [1, 0], "positive"),
        ("temperature", [1e-9], "raise the temperature"),
        ("h", [0, np.nan], "finite"),
        ("h", [[0, 1]], "flat list"),
        ("h", "strong", "list of numbers"),
        ("h", np.zeros(100_001), "at most 100,000"),
        ("pressure", [1], "pressure"),
    ],
)
def test_bad_input_is_named(parameter, values, cause):
    with pytest.raises(ic.IsingError, match=cause):
        scan(CURIE_WEISS, parameter, values)


def test_no_values_give_empty_arrays():
    assert scan(CURIE_WEISS, "h", []).specific_heat.shape == (0,)


@pytest.mark.parametrize("parameter", ["1,3", "1,5", "1,2,3,4,5,6"])
@pytest.mark.parametrize("h", [0, 0.3])
def test_free_spins_have_no_correlation_length_whatever_is_varied(parameter, h):
    found = scan(Model(ic.Chain({(1,): h}), 0.2, 0.7), parameter, [0, 1e-6]).correlation_length
    assert found[0] == 0
    assert found[1] > 0.1


@pytest.mark.parametrize("temperature", [0.02, 0.05, 0.1])
def test_the_specific_heat_keeps_its_digits_where_ground_states_tie(temperature):
    # At h = 2|j|, λ² − (1 + ε) λ − (1 − ε) = 0 up to a factor, with ε = exp(−4|j|/T).
    golden, gap = (1 + math.sqrt(5)) / 2, 4 / temperature
    expected = gap**2 * math.exp(-gap) * (golden - 1) / (golden * math.sqrt(5))
    found = at({(1,): 2, (1, 2): -1}, 0, temperature).specific_heat
    assert found == pytest.approx(expected, rel=1e-9, abs=0)
