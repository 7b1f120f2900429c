import math

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain.exact import nearest
from oracles import CHAINS, every_subset, random_couplings


@pytest.mark.parametrize("case", CHAINS["warm"], ids=lambda case: case["name"])
def test_reference_correlations_invert(case):
    result = ic.invert(case["correlations"], case["period"])
    for name in case["correlations"]:
        miss = abs(result.couplings[name] - case["couplings"].get(name, 0))
        assert miss <= result.errors[name] < 1e-9
    assert ic.entropy(case["correlations"], case["period"]) == approx(case["entropy"], abs=1e-12)


@pytest.mark.parametrize("period", [1, 2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_round_trip(period, seed):
    couplings = random_couplings(seed, 4, period, 0.3)
    g = ic.Chain(couplings, period).solve().correlations(4 + seed % 3)
    for correlations in (g, dict(g)):
        found = ic.invert(correlations, period).couplings
        assert dict(found) == approx({s: couplings.get(s, 0) for s in found}, abs=1e-9)


def test_the_bound_holds_from_warm_to_cold():
    random, lost = np.random.default_rng(0), 0
    for _ in range(400):
        pool = every_subset(random.integers(2, 7))
        chosen = random.choice(len(pool), min(len(pool), random.integers(1, 5)), replace=False)
        scale = 10 ** random.uniform(-1, 1.2)
        couplings = {pool[k]: scale * random.uniform(-1, 1) for k in chosen}
        chain = ic.Chain(couplings)
        result = ic.invert(chain.solve().correlations(chain.range + random.integers(3)))
        lost += bool(result.warnings)
        for subset, value in result.couplings.items():
            if math.isfinite(value):
                assert abs(value - couplings.get(subset, 0)) <= result.errors[subset]
            else:
                assert result.errors[subset] == math.inf
    assert 20 < lost < 200


@pytest.mark.parametrize("seed", range(8))
def test_entropy_is_concave_and_its_slopes_are_the_couplings(seed):
    couplings = random_couplings(seed, 3)
    a = dict(ic.Chain(couplings).solve().correlations(3))
    b = dict(ic.Chain(random_couplings(seed + 50, 3)).solve().correlations(3))
    assert ic.entropy({s: (a[s] + b[s]) / 2 for s in a}) > (ic.entropy(a) + ic.entropy(b)) / 2
    for s, j in couplings.items():
        slope = (ic.entropy(a | {s: a[s] + 1e-6}) - ic.entropy(a | {s: a[s] - 1e-6})) / 2e-6
        assert slope == approx(-j, abs=1e-6)


def test_boundary_has_finite_entropy_and_diverging_couplings():
    m = 1 / math.sqrt(5)
    frustrated = {(1,): m, (1, 2): 2 * m - 1}
    assert ic.entropy(frustrated) == approx(math.log((1 + math.sqrt(5)) / 2))
    result = ic.invert(frustrated)
    assert dict(result.couplings) == {(1,): math.inf, (1, 2): -math.inf}
    assert "--" in result.warnings[0]
    assert dict(ic.invert({(1,): 0, (1, 2): 1}).couplings) == {(1,): 0, (1, 2): math.inf}


def test_couplings_lost_to_rounding_are_not_given_as_numbers():
    g = ic.Chain({(1, 2): 4, (1, 3): 4, (1, 2, 3, 4): 0.8}).solve().correlations(4)
    assert not math.isfinite(ic.invert(g).couplings[1, 2])


@pytest.mark.parametrize(
    ("correlations", "message"),
    [
        ({(1,): 0.8, (1, 2): 0.0}, "pattern -- the probability -0.15"),
        ({(1,): 0.1, (1, 3): 0.1}, r"\{1,2\}, \{1,2,3\}"),
        ({(1, 22): 0.1}, "2,097,145 more"),
        ({(1,): 1.5}, "between −1 and 1"),
        ({(1,): math.nan}, "finite"),
        ({}, r"\{1\}"),
    ],
)
@pytest.mark.parametrize("function", [ic.invert, ic.entropy])
def test_refusals_name_the_cause(function, correlations, message):
    with pytest.raises(ic.IsingError, match=message):
        function(correlations)


def test_the_period_of_a_state_is_kept_or_multiplied_but_not_cut():
    ladder = ic.Chain({(1, 2): 0.4, (2, 3): -0.1}, 2).solve().correlations(4)
    assert ic.invert(ladder).couplings[2, 3] == approx(-0.1)
    with pytest.raises(ic.IsingError, match="period=2"):
        ic.invert(ladder, period=1)
    plain = ic.Chain({(1, 2): 0.4}).solve().correlations(4)
    assert ic.invert(plain, period=2).couplings[2, 3] == approx(0.4)


def test_closed_forms_match_the_reference_chain():
    case = CHAINS["warm"][1]
    m, g = case["correlations"]["1"], case["correlations"]["1,2"]
    assert nearest.solve(0.3, -0.7) == approx((case["free_energy"], m, g))
    assert nearest.couplings(m, g) == approx((0.3, -0.7))
    assert nearest.entropy(m, g) == approx(case["entropy"])
    assert np.isnan(nearest.entropy(0.8, 0))


def test_inferred_couplings_carry_their_period_into_a_chain():
    state = ic.Chain({(1, 2): 0.4, (2, 3): -0.1}, 2).solve()
    again = ic.Chain(ic.invert(state.correlations(4)).couplings).solve()
    assert again.free_energy == approx(state.free_energy)
    assert len(again.sample(1e3, seed=0)) == 1000
