import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain.experiments import dynamics
from oracles import ring_energy

CHAIN = ic.Chain({"1": 0.2, "1,2": -0.3, "1,2,4": 0.4, "1,3,5,6": -0.25})
KARDAR = ic.branches(ic.Chain({"1,2": -0.5}), 1.25)


def index(spins, first, width):
    return sum(int(spins[(first + bit) % len(spins)] < 0) << bit for bit in range(width))


@pytest.mark.parametrize(("chain", "sites"), [(CHAIN, 6), (CHAIN, 13), (ic.Chain({"1": 0.3}), 8)])
def test_the_tables_give_the_energy_and_the_cost_of_every_flip(chain, sites):
    tables, reach = dynamics.tables(chain, -0.7, sites), chain.range - 1
    for spins in np.random.default_rng(1).choice([1, -1], (20, sites)):
        ups, energy = (spins > 0).sum(), ring_energy(chain, -0.7, spins)
        shares = [tables.window[index(spins, site, chain.range)] for site in range(sites)]
        assert sum(shares) + tables.collective[ups] == approx(energy)
        for site in range(sites):
            flipped = np.where(np.arange(sites) == site, -spins, spins)
            cost = tables.local[index(spins, site - reach, 2 * reach + 1)]
            cost += tables.mean_field[ups, int(spins[site] < 0)]
            assert cost == approx(ring_energy(chain, -0.7, flipped) - energy)


@pytest.mark.parametrize("cold", [1, 40])
def test_a_typical_ring_has_the_m_of_its_branch(cold):
    chain, j_mf = ic.Chain({"1,2": -0.5 * cold}), 1.25 * cold
    for branch in ic.branches(chain, j_mf):
        spins = dynamics.typical_ring(chain, j_mf, branch.m, 1000, seed=1)
        assert spins.mean() == approx(branch.m, abs=0.0011)
        assert (spins * np.roll(spins, 1)).mean() == approx(branch.g, abs=0.08)


def test_the_escape_from_the_middle_of_three_minima():
    escape = dynamics.escape(KARDAR, near=0.9)  # the stable ones are passed over
    assert (escape.start.m, escape.barrier) == approx((0, 0.0083), abs=1e-5)
    assert KARDAR[3].m < escape.above == -escape.below < KARDAR[4].m
    assert np.multiply(escape.sizes(), escape.barrier) == approx(
        [2.5, 3.5, 4.5, 5.5, 6.5], abs=0.01
    )


def test_coexisting_states_escape_to_each_other():
    escape = dynamics.escape(ic.branches(ic.Chain({}), 0.7), near=-1)
    assert escape.below < -1 < escape.start.m < escape.top.m == 0 < escape.above


@pytest.mark.parametrize(
    ("j_mf", "message"), [(0.5, "one minimum"), (0.501, "too low"), (30, "so high")]
)
def test_where_no_escape_can_be_timed(j_mf, message):
    with pytest.raises(ic.IsingError, match=message):
        dynamics.escape(ic.branches(ic.Chain({}), j_mf), 0).sizes()


def test_the_slope_and_its_error_on_exponential_times():
    escape, random = dynamics.escape(KARDAR, 0), np.random.default_rng(1)
    fits = [
        escape.growth({n: random.exponential(30 * np.exp(0.01 * n), 100) for n in (200, 400, 600)})
        for _ in range(400)
    ]
    scores = [(fit.slope - 0.01) / fit.slope_error for fit in fits]
    assert (np.mean(scores), np.std(scores)) == approx((0, 1), abs=0.15)
    assert np.diff(np.log(fits[0].predicted)) == approx(200 * escape.barrier)
    assert np.isnan(escape.growth({200: [5] * 9, 400: [7, 8]}).slope)
    assert np.isnan(escape.growth({}).slope)
