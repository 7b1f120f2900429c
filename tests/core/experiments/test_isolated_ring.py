import numpy as np
import pytest
from pytest import approx
from scipy.special import entr

import isingchain as ic
from isingchain.experiments import dynamics, isolated_ring
from isingchain.phases import Model
from isingchain.phases.ensembles import state_at


def kardar(k, **couplings):
    return Model(ic.Chain({"1,2": k / 2, **couplings}), 0.5)


def counted_entropy(k, energy, m):
    """From the number of ways to cut the spins up, and those down, into as many runs."""
    runs = (energy + m**2 / 2) / (2 * k)
    shares = (1 + m) / 2, (1 - m) / 2
    return sum(entr(runs) + entr(share - runs) - entr(share) for share in shares)


def test_the_barrier_is_the_dip_of_the_counted_entropy():
    left, middle, right = isolated_ring.escapes(kardar(-0.4), -0.318)
    m = np.linspace(0, 0.5, 50_001)
    entropy = counted_entropy(-0.4, -0.318, m)
    assert [left.start.kind, middle.start.kind] == ["unstable", "metastable"]
    assert middle.barrier == approx(entropy[0] - entropy.min(), abs=1e-9)
    assert right.start.m == approx(m[entropy.argmin()], abs=1e-4) == -left.start.m
    assert right.barrier == 0
    assert 0 < right.below < right.start.m < right.above == approx(middle.above)
    assert np.multiply(middle.sizes(), middle.barrier)[[0, -1]] == approx([2.5, 6.5], abs=0.02)


@pytest.mark.parametrize(
    ("model", "energy"),
    [(kardar(-0.25, **{"1": 0.002}), -0.2), (kardar(-0.4, **{"1,3": 0.002}), -0.319)],
)
def test_an_escape_starts_in_a_stationary_state_of_its_energy(model, energy):
    found = isolated_ring.escapes(model, energy)
    assert {"unstable", "metastable"} == {escape.start.kind for escape in found}
    for escape in found:
        start = escape.start
        state = state_at(model, start.temperature, start.m)
        assert (state.energy, state.entropy) == approx((energy, start.entropy), abs=1e-4)


def test_coexisting_states_escape_to_each_other():
    left, middle, _ = isolated_ring.escapes(kardar(-0.25), -0.2)
    assert (left.start.kind, middle.start.kind) == ("stable", "unstable")
    assert left.below < -1 < left.start.m < 0 < left.above
    assert left.barrier == approx(middle.gain)


@pytest.mark.parametrize(
    ("model", "energy", "message"),
    [
        (kardar(-0.4), -0.6, "no state"),
        (kardar(-0.4), -0.5, "frozen"),
        (kardar(-0.4), -0.325, "never"),
        (kardar(0), -0.2, "never"),
        (kardar(-0.4), -0.25, "one maximum"),
        (kardar(-0.4), -0.2, "infinite temperature"),
        (Model(ic.Chain({}), 0), 0, "infinite temperature"),
    ],
)
def test_where_nothing_can_be_timed(model, energy, message):
    with pytest.raises(ic.IsingError, match=message):
        isolated_ring.escapes(model, energy)


def test_the_slope_against_ln_n_and_its_error():
    random = np.random.default_rng(1)
    fits = [
        dynamics.logarithmic_growth(
            {n: random.gumbel(3 * np.log(n), 5, 100) for n in (100, 900, 8000)}
        )
        for _ in range(400)
    ]
    scores = [(fit.slope - 3) / fit.slope_error for fit in fits]
    assert (np.mean(scores), np.std(scores)) == approx((0, 1), abs=0.15)
    assert np.isnan(dynamics.logarithmic_growth({100: [5] * 9}).slope)


def test_the_caloric_plan_brackets_the_highest_temperature():
    plan = isolated_ring.caloric_plan(kardar(-0.36), 0.02, 1.2)
    temperatures = [state.temperature for state in plan.states]
    assert plan.falling == (np.argmax(temperatures), len(temperatures) - 1)
    for state in plan.states:
        above, below = (counted_entropy(-0.36, state.energy + d, state.m) for d in (1e-6, -1e-6))
        assert state.temperature == approx(2e-6 / (above - below))


def test_without_negative_specific_heat_the_plan_spans_the_temperatures():
    plan = isolated_ring.caloric_plan(Model(ic.Chain({"1,2": 1}), 0), 0.02, 1)
    assert plan.falling is None
    for state in plan.states:
        assert state.energy == approx(1 - np.tanh(1 / state.temperature))
    with pytest.raises(ic.IsingError, match="same energy at every temperature"):
        isolated_ring.caloric_plan(Model(ic.Chain({}), 0), 0.02, 1)
