"""The quick curves for plots, against closed forms and the slower solvers."""

import math

import numpy as np
import pytest

import isingchain as ic
from isingchain import kardar
from isingchain.phases import Model, scan, transitions
from isingchain.phases.branch_curves import branch_curves, family_curves
from isingchain.phases.exponents import approaches, local_slopes
from isingchain.phases.paths import Axis

HEATING = Axis("temperature", 0.02, 1.5)
TRICRITICAL_J = -math.log(3) / (4 * math.sqrt(3))


def model_of(couplings, j_mf=0.5, temperature=1.0):
    return Model(ic.Chain(couplings), j_mf, temperature)


def test_curie_weiss():
    curves = branch_curves(model_of({}), HEATING)
    (change,) = curves.changes
    assert (change.value, change.point) == (pytest.approx(1, abs=1e-12), "critical point")
    assert change.sides.specific_heat == pytest.approx([1.5, 0], abs=1e-6)
    assert np.isinf(change.sides.susceptibility).all()
    assert [arc.kind for arc in curves.arcs] == ["stable", "stable", "unstable"]
    ordered = curves.arcs[0]
    np.testing.assert_allclose(ordered.states.m, np.tanh(ordered.states.m / ordered.values))


@pytest.mark.parametrize("k", [-0.1, -0.317, -0.3172, -0.318, -0.33, -0.4, -0.49])
def test_kardars_transitions(k):
    wanted = kardar.transition(k)
    (change,) = branch_curves(model_of({(1, 2): k / 2}), HEATING).changes
    assert change.value == pytest.approx(wanted.temperature, abs=1e-7)
    assert bool(change.point) == (wanted.order == 2)
    assert change.sides.m == pytest.approx([wanted.m, 0], abs=3e-4)
    assert np.ptp(change.sides.free_energy) < 1e-8


def test_no_weak_jump_is_lost_beside_the_tricritical_point():
    for k in 2 * TRICRITICAL_J - np.geomspace(1e-5, 5e-3, 30):
        (change,) = branch_curves(model_of({(1, 2): k / 2}), HEATING).changes
        assert change.sides.m == pytest.approx([kardar.transition(k).m, 0], abs=1e-3)


def test_the_tricritical_point_is_named_and_its_specific_heat_diverges():
    (change,) = branch_curves(model_of({(1, 2): TRICRITICAL_J}), HEATING).changes
    assert (change.point, change.sides.specific_heat[0]) == ("tricritical point", np.inf)


def test_tied_ground_states_make_no_transition():
    curves = branch_curves(model_of({(1, 2): -0.25}), HEATING)
    assert not curves.changes
    assert not any(arc.states.m.any() for arc in curves.stable)


@pytest.mark.parametrize(
    ("temperature", "wanted"), [(0.8, [""]), (0.9999, [""]), (1, ["critical point"]), (1.001, [])]
)
def test_isotherms(temperature, wanted):
    curves = branch_curves(model_of({}, temperature=temperature), Axis("h", -0.3, 0.5))
    assert [change.point for change in curves.changes] == wanted
    assert [change.value for change in curves.changes] == pytest.approx([0] * len(wanted), abs=1e-8)
    for arc in curves.arcs:  # the unstable one too
        m = arc.states.m
        np.testing.assert_allclose(temperature * np.arctanh(m) - m, arc.values, atol=1e-7)


CASES = [
    ({(1,): 0.2, (1, 2): 0.3, (1, 3): -0.5, (1, 2, 4): -0.3}, 0.9, 1, HEATING),
    ({(1,): 0.2, (1, 2): 0.3, (1, 3): -0.5, (1, 2, 3): -0.3}, -0.9, 1, HEATING),
    ({(1,): 0.001}, 0.5, 1, HEATING),
    ({(1, 2): 1}, 0.5, 0.02, Axis("h", -2, 2)),
    ({(1, 2): -0.25, (1, 2, 3, 4): 0.63}, 0.05, 0.3, Axis("h", -2, 2)),
    ({(1,): -0.5, (1, 2): -1}, 0.5, 0.02, Axis("1,2,3", -2, 2)),
    ({(1, 2): 0.25}, 0, 0.1, Axis("j_mf", -0.5, 3)),
    ({(1, 2): -0.2, (1, 3): -0.05}, 0.5, 1, Axis("temperature", 0.05, 5, "log")),
    ({(1,): -0.5, (1, 2): 1, (1, 2, 4): 0.7}, 1, 1, Axis("temperature", 0.1, 5, "inverse")),
    pytest.param({(1, 2): 0.1, (1, 6): -0.1}, 0.5, 0.4, Axis("j", -2, 2), marks=pytest.mark.slow),
]


@pytest.mark.parametrize(("couplings", "j_mf", "temperature", "axis"), CASES)
def test_the_curves_agree_with_the_other_solvers(couplings, j_mf, temperature, axis):
    model = model_of(couplings, j_mf, temperature)
    curves = branch_curves(model, axis, with_length=True)
    wanted = transitions(model, axis.parameter, axis.lowest, axis.highest)
    assert [change.value for change in curves.changes] == pytest.approx(
        [transition.value for transition in wanted], abs=1e-6
    )
    ends = [curves.stable[0].values[0], curves.stable[-1].values[-1]]
    assert ends == pytest.approx([axis.lowest, axis.highest])
    for arc in curves.arcs:
        middle = len(arc.values) // 2
        if middle < 2:
            continue
        branches = model.moved({axis.parameter: arc.values[middle]}).landscape().branches()
        nearest = min(branches, key=lambda branch: abs(branch.m - arc.states.m[middle]))
        assert (nearest.m, nearest.kind) == (
            pytest.approx(arc.states.m[middle], abs=0.01),
            arc.kind,
        )
    for arc in curves.stable:
        some = slice(3, -3, 25)
        exact = scan(model, axis.parameter, arc.values[some])
        for name, values in arc.states.select(some)._asdict().items():
            known = ~np.isnan(values)
            wanted = getattr(exact, name)[known]
            slack = 0.02 if name == "correlation_length" else 1e-6  # a ξ near 0 is rounding
            np.testing.assert_allclose(values[known], wanted, rtol=1e-3, atol=slack, err_msg=name)


def test_what_rounding_decides_is_left_out():
    (arc,) = branch_curves(model_of({(1, 2, 3): 1}, j_mf=0), HEATING).arcs
    m = arc.states.m
    assert np.isnan(m[0])
    assert np.abs(m[~np.isnan(m)]).max() < 1e-4
    assert not np.isnan(m[arc.values > 0.15]).any()


@pytest.mark.parametrize(("j", "beta"), [(0, 1 / 2), (TRICRITICAL_J, 1 / 4)])
def test_the_slope_on_the_way_to_a_transition(j, beta):
    curves = branch_curves(model_of({(1, 2): j}), HEATING)
    below, above = approaches(curves, curves.changes[0])
    assert local_slopes(below.distances, below.states.m)[0] == pytest.approx(beta, abs=1e-3)
    assert not above.states.m.any()


def test_a_three_spin_coupling_passes_curie_weiss_critical_point_without_a_jump():
    (change,) = branch_curves(model_of({}), Axis("1,2,3", -2, 2)).changes
    assert (change.value, change.point) == (0, "critical point")


@pytest.mark.parametrize(
    ("axis", "parameter", "values"),
    [
        (Axis("h", -1, 1), "temperature", (0.25, 0.5, 1.0, 2.0)),
        (HEATING, "h", (0.0, 0.1, -0.3)),
        (HEATING, "j", (-0.2, 0.0, 0.3)),
        (HEATING, "j_mf", (-0.5, 0.0, 0.25, 1.0)),
        (HEATING, "1,3", (-0.1, 0.0, 0.1)),
    ],
)
def test_each_member_of_a_family_is_the_equilibrium_of_its_own_model(axis, parameter, values):
    model = model_of({(1, 2): -0.1})
    family = family_curves(model, axis, parameter, values)
    assert tuple(family) == values
    for value, curves in family.items():
        member = model.moved({parameter: value})
        alone = branch_curves(member, axis)
        assert [c.value for c in curves.changes] == pytest.approx(
            [c.value for c in alone.changes], abs=1e-6
        )
        for arc in curves.stable:
            exact = scan(member, axis.parameter, arc.values[1:-1])
            np.testing.assert_allclose(arc.states.m[1:-1], exact.m, atol=1e-5)


def test_the_weak_jump_of_a_small_three_spin_coupling_is_kept():
    model = model_of({(1, 2, 3): 0.003})
    (change,) = branch_curves(model, Axis("temperature", 0.999, 1.002)).changes
    # f/T = a m² − 0.003 m³ + m⁴/12 jumps to m = 6 × 0.003, to lowest order.
    assert change.sides.m == pytest.approx([0.018, 0], abs=1e-3)
