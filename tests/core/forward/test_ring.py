import json
import math
import pickle
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain.exact import subsets
from isingchain.forward.ring import retuned

RINGS = json.loads((Path(__file__).parents[2] / "reference/finite-and-flow.json").read_text())


def enumerated(chain, sites, j_mf):
    spins = np.array(list(product((1, -1), repeat=sites)))
    exponent = j_mf * spins.sum(axis=1) ** 2 / sites
    for (subset, j), cell in product(chain.couplings.items(), range(0, sites, chain.period)):
        exponent += j * spins[:, (np.array(subset) - 1 + cell) % sites].prod(axis=1)
    ups = (spins > 0).sum(axis=1)
    return np.array([np.logaddexp.reduce(exponent[ups == k]) for k in range(sites + 1)])


@pytest.mark.parametrize("case", RINGS["rings"], ids=lambda case: f"{case['sites']} sites")
def test_reference_rings(case):
    ring = ic.ring(ic.Chain(case["couplings"]), case["sites"], j_mf=case["j_mf"])
    assert ring.log_partition == approx(case["log_partition"], abs=1e-9, rel=0)
    assert ring.log_probabilities == approx(case["log_probabilities"], abs=1e-9, rel=0)
    assert ring.m == approx(np.linspace(-1, 1, case["sites"] + 1))
    assert ring.probabilities.sum() == approx(1)


@pytest.mark.parametrize(
    ("chain", "sites", "j_mf"),
    [
        (ic.Chain({}), 1, 0.0),
        (ic.Chain({"1": 0.3}), 5, -2.0),
        (ic.Chain({"1,2,4": 0.4, "1,3,4": -0.4, "1,6": 0.2}), 3, 0.5),  # shorter than the range
        (ic.Chain({"1": 0.2, "2": -0.5, "1,2": 0.3, "2,3": -0.7, "1,2,5": 0.2}, 2), 10, 0.8),
        (ic.Chain({"1,3": 0.5, "2": 0.1}, 3), 9, -0.4),
        (ic.Chain({s: 100 * (-1) ** sum(s) for s in subsets.classes(6)}), 13, 150.0),
    ],
)
def test_against_enumeration(chain, sites, j_mf):
    ring = ic.ring(chain, sites, j_mf)
    found = ring.log_probabilities + ring.log_partition
    assert found == approx(enumerated(chain, sites, j_mf), abs=1e-9, rel=0)


def test_far_tails_of_a_long_cold_ring():
    """k spins up in r runs can be placed in (N/r) C(k − 1, r − 1) C(N − k − 1, r − 1) ways."""
    sites, j = 1000, -100.0
    ring = ic.ring(ic.Chain({"1,2": j}), sites)
    for k in (1, 17, 499, 500, 900):
        terms = [
            math.log(sites * math.comb(k - 1, r - 1) * math.comb(sites - k - 1, r - 1) // r)
            + j * (sites - 4 * r)
            for r in range(1, min(k, sites - k) + 1)
        ]
        found = ring.log_probabilities[k] + ring.log_partition
        assert found == approx(np.logaddexp.reduce(terms), abs=1e-8, rel=0)


def test_the_barrier_tends_to_that_of_the_infinite_chain():
    temperature = ic.kardar.transition(-0.4, "canonical").temperature
    chain, j_mf = ic.Chain({"1,2": -0.2 / temperature}), 0.5 / temperature
    for sites, barrier in ((100, 0.00953), (1000, 0.00867)):
        ring = ic.ring(chain, sites, j_mf)
        heights = -ring.log_probabilities[(ring.m >= 0) & (ring.m < 0.8)] / sites
        assert heights.max() - heights[0] == approx(barrier, abs=1e-5)


def test_another_field_needs_no_new_sum():
    known = ic.ring(ic.Chain({"1": 0.1, "1,2,3": 0.4}), 9, 1.0)
    chain = ic.Chain({"1": -0.7, "1,2,3": 0.4})
    ring = retuned(known, chain, 9, -0.5)
    assert ring.log_probabilities + ring.log_partition == approx(enumerated(chain, 9, -0.5))
    assert retuned(known, chain, 10, 1.0) is None
    assert retuned(known, chain.plus({"1,2": 0.01}), 9, 1.0) is None


def test_it_is_a_table_and_reports_progress():
    seen = []
    ring = ic.ring(ic.Chain({"1,6": 0.3}), 70, progress=seen.append)
    assert len(seen) > 3
    assert seen == sorted(seen)
    frame = pickle.loads(pickle.dumps(ring)).to_frame()
    assert frame["probability"].to_numpy() == approx(ring.probabilities)
    assert "70 sites" in repr(ring)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"1,2": 1}, 10), "not a chain"),
        ((ic.Chain({}), 0), "at least 1"),
        ((ic.Chain({}), 2.5), "whole number"),
        ((ic.Chain({}), 10**9), "limit of 10,000"),
        ((ic.Chain({"1,6": 1}), 2001), "limit of 2,000 at range 6"),
        ((ic.Chain({"1,20": 1}), 4), "limit of 12"),
        ((ic.Chain({}, 2), 7), "whole cells"),
        ((ic.Chain({}), 8, math.nan), "finite"),
        ((ic.Chain({}), 8, 1e300), "past the limit"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ic.IsingError, match=message):
        ic.ring(*arguments)
