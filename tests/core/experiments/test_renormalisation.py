"""Coarse-graining, against the reference values, closed forms and enumeration."""

import json
import pickle

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain.experiments.renormalisation import coarser_spins, fixed_points
from oracles import REFERENCE, random_couplings

CASES = json.loads((REFERENCE / "finite-and-flow.json").read_text())["coarse"]
FRUSTRATED = ic.Chain({(1,): 0.1, (1, 2): 0.8, (1, 3): -0.5})


@pytest.mark.parametrize("case", CASES)
def test_reference_cases(case):
    found = ic.coarse_grain(
        ic.Chain(case["couplings"]), case["block"], case["window"], case["rule"]
    )
    assert {key: found.couplings[key] for key in case["result"]} == approx(case["result"], abs=1e-9)


@pytest.mark.parametrize("j", [0, 0.3, -0.7, 2.5, -4])
@pytest.mark.parametrize("block", [1, 2, 3, 10, 1001])
def test_decimation_raises_tanh_j_to_the_block(j, block):
    found = ic.coarse_grain(ic.Chain({(1, 2): j}), block, 3)
    assert np.tanh(found.couplings[1, 2]) == approx(np.tanh(j) ** block, abs=1e-12)
    assert [value for subset, value in found.couplings.items() if subset != (1, 2)] == [0] * 3
    assert found.left_out == 0


@pytest.mark.parametrize(
    ("h", "j"), [(0.3, 0.5), (-1, -0.5), (2, 0), (200, -100), (3, 400), (-900, 1)]
)
def test_the_closed_form_in_a_field(h, j):
    up, down, mixed = (np.logaddexp(x, -x) for x in (h + 2 * j, h - 2 * j, h))
    found = ic.coarse_grain(ic.Chain({(1,): h, (1, 2): j}), 2, 3).couplings
    expected = [h + (up - down) / 2, (up + down - 2 * mixed) / 4, 0, 0]
    assert list(found.values()) == approx(expected, abs=1e-9)


def test_cold_domains_shrink_by_the_block():
    found = ic.coarse_grain(ic.Chain({(1, 2): 500}), 10**6, 2)
    assert found.couplings[1, 2] == approx(500 - np.log(10**6) / 2, abs=1e-8)


@pytest.mark.parametrize(
    ("reach", "period", "block", "rule", "steps"),
    [
        (4, 1, 3, "majority", 1),
        (1, 1, 5, "majority", 1),
        (3, 1, 3, "majority", 2),
        (6, 1, 2, "decimation", 2),
        (4, 2, 2, "decimation", 1),
        (3, 2, 3, "decimation", 1),
        (3, 2, 3, "majority", 1),
        (3, 3, 4, "decimation", 1),
    ],
)
def test_against_enumeration(reach, period, block, rule, steps):
    chain = ic.Chain(random_couplings(reach, reach, period), period)
    window = min(4, 18 // block**steps)
    length = window * block**steps
    spins = 1 - 2 * (np.arange(1 << length)[:, None] >> np.arange(length) & 1).astype(np.int8)
    for _ in range(steps):
        spins = coarser_spins(spins.ravel(), block, rule).reshape(1 << length, -1)
    weights = chain.solve().probabilities(length).array
    found = ic.coarse_grain(chain, block, window, rule, steps=steps)
    g = {s: weights @ spins[:, np.array(s) - 1].prod(axis=1) for s in found.couplings}
    expected = ic.invert(g, found.couplings.period)
    assert dict(found.couplings) == approx(dict(expected.couplings), abs=1e-9)
    assert (found.m, found.g) == approx((g[(1,)], g[1, 2]))
    assert found.entropy == approx(ic.entropy(g, found.couplings.period))


@pytest.mark.parametrize(("block", "rule"), [(2, "decimation"), (3, "majority")])
def test_the_cut_matters_less_as_the_window_grows(block, rule):
    *found, widest = (ic.coarse_grain(FRUSTRATED, block, w, rule) for w in (2, 3, 4, 6, 12))
    errors = [
        max(abs(cut.couplings.get(subset, 0) - j) for subset, j in widest.couplings.items())
        for cut in found
    ]
    assert (np.diff(errors) <= 0).all()
    assert errors[-1] < errors[0] / 20
    bounds = [x.left_out for x in found]
    assert (np.diff(bounds) < 0).all()
    for cut in found:
        assert cut.left_out / 100 < cut.entropy - widest.entropy <= cut.left_out


def test_steps_are_exact():
    twice, once = ic.coarse_grain(FRUSTRATED, 2, 4, steps=3), ic.coarse_grain(FRUSTRATED, 8, 4)
    assert dict(twice.couplings) == approx(dict(once.couplings), abs=1e-12)


def test_the_result_is_a_table_that_pickles():
    found = pickle.loads(pickle.dumps(ic.coarse_grain(FRUSTRATED, 2, 3)))
    assert found.to_frame()["coupling"]["1,3"] == found.couplings[1, 3]
    assert "leaves out at most" in repr(found)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((FRUSTRATED, 2, 3, "majority"), "odd"),
        ((FRUSTRATED, 2, 3, "mean"), "'decimation' or 'majority'"),
        ((FRUSTRATED, 0, 3), "at least 1"),
        ((FRUSTRATED, 103, 3, "majority"), "limit of 101"),
        ((FRUSTRATED, 2, 13), "limit of 12"),
        ((ic.Chain({(1, 9): 1}), 2, 3), "limit of 8"),
        ((ic.Chain({(1, 2): 1}, 2), 3, 1), "at least 2"),
        (({(1, 2): 1}, 2, 3), "not a chain"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ic.IsingError, match=message):
        ic.coarse_grain(*arguments)


@pytest.mark.parametrize(
    ("block", "rule"), [(2, "decimation"), (3, "decimation"), (3, "majority"), (5, "majority")]
)
def test_fixed_points_stay(block, rule):
    def moved(h, j):
        after = ic.coarse_grain(ic.Chain({(1,): h, (1, 2): j}), block, 2, rule).couplings
        return np.abs(np.tanh(list(after.values())) - np.tanh([h, j])).max()

    points, line = fixed_points(block, rule)
    assert max(moved(*np.clip(point, -20, 20)) for point in points.values()) < 1e-9
    assert (moved(0.3, 0) < 1e-9) == line
    assert (moved(0, -20) < 1e-9) == ("antiferromagnet at T = 0" in points)
