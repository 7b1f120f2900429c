"""The solver that assumes nothing about the phases, against Kardar's model and known chains."""

import numpy as np
import pytest

from isingchain import kardar
from isingchain.errors import IsingError
from isingchain.exact import nearest
from isingchain.forward.chain import Chain
from isingchain.phases.boundaries import multicritical_point, transitions
from isingchain.phases.diagram import Axis, diagrams, phase_diagram
from isingchain.phases.ground_regions import ground_states
from isingchain.phases.model import Model
from isingchain.phases.shell import entropy_on_shell
from isingchain.phases.thermal import thermal_branches

K_AXIS, T_AXIS = Axis("k", -1, 0.5), Axis("temperature", 0.01, 1.4)
GENERAL = {(1, 3): 1e-300}  # too small to matter, but it bars the closed forms


def model(k=0.0, k2=0.0, temperature=1.0):
    return Model(Chain({(1, 2): k / 2, (1, 3): k2 / 2}), 0.5, temperature)


def with_couplings(couplings):
    return Model(Chain(couplings), 0.5)


@pytest.mark.parametrize("k", [0.3, -0.3, -0.32, -0.34, -0.4, -0.49])
def test_transitions_agree_with_kardar(k):
    chain, expected = with_couplings({(1, 2): k / 2, **GENERAL}), kardar.transition(k)
    (found,) = transitions(chain, "temperature", 0.02, 1.5)
    assert found.order == expected.order
    assert found.value == pytest.approx(expected.temperature, abs=1e-9)
    assert (found.m_before, found.m_after) == pytest.approx((expected.m, 0), abs=1e-7)


@pytest.mark.parametrize("k", [0.3, -0.3, -0.34, -0.362, -0.4, -0.49])
def test_both_ensembles_agree_with_kardar(k):
    found = thermal_branches(with_couplings({(1, 2): k / 2, **GENERAL}), 0.01, 1.4)
    canonical, micro = kardar.transition(k), kardar.transition(k, "microcanonical")
    jumps = [(j.below.temperature, j.below.m) for j in found.canonical.jumps]
    assert jumps == [pytest.approx((canonical.temperature, canonical.m))] * (canonical.order == 1)
    jumps = [
        (j.below.energy, j.below.m, j.below.temperature, j.above.temperature)
        for j in found.microcanonical.jumps
    ]
    expected = (micro.energy, micro.m, micro.temperature_below, micro.temperature_above)
    assert jumps == [pytest.approx(expected)] * (micro.order == 1)


@pytest.mark.parametrize(("k", "h"), [(-0.34, 0), (-0.45, 0), (-0.45, 0.02), (0.8, 0.1), (-0.7, 0)])
def test_the_caloric_curve_maximises_the_entropy(k, h):
    found = thermal_branches(
        with_couplings({(1,): h, (1, 2): k / 2}), 0.01, 2
    ).microcanonical.states
    found = found.select((found.entropy > 0.005) & (found.temperature < 2))
    m = np.tanh(np.linspace(-7, 7, 10_001))[:, None]
    best = np.nanmax(
        np.nan_to_num(nearest.entropy(m, 1 - (2 * found.energy + m**2 + 2 * h * m) / k)), axis=0
    )
    assert found.entropy == pytest.approx(best, abs=2e-4)
    assert (np.diff(found.energy) > -1e-10).all()


def test_specific_heat_is_negative_only_where_the_ensembles_differ():
    for k, negative in [(-0.3, False), (-0.34, True)]:
        states = thermal_branches(model(k), 0.01, 1.4).microcanonical.states
        assert (np.diff(states.temperature) < -1e-9).any() == negative


@pytest.mark.parametrize(
    "couplings",
    [
        {(1, 2): 0.15},
        {(1, 2): -0.2},
        {(1,): 0.05, (1, 2): 0.9},
        {(1, 2): -0.2, (1, 3): -0.15},
        {(1, 2): -0.2, (1, 2, 3): 0.05},
    ],
)
def test_arcs_hold_every_branch_with_its_kind(couplings):
    arcs = thermal_branches(with_couplings(couplings), 0.01, 1.4).arcs()
    for temperature in (0.0205, 0.13, 0.37, 0.9):
        exact = Model(Chain(couplings), 0.5, temperature).landscape().branches()
        exact = [b for b in exact if b.m >= 0 or not Chain(couplings).is_even]
        drawn = sorted(
            (states.m[i], kind)
            for kind, states in arcs
            for i in np.flatnonzero(np.diff(states.temperature > temperature))
        )
        assert [kind for _, kind in drawn] == [b.kind for b in exact]
        assert [m for m, _ in drawn] == pytest.approx([b.m for b in exact], abs=0.025)


def test_the_general_diagram_is_kardars():
    found = phase_diagram(with_couplings(GENERAL), K_AXIS, T_AXIS)
    top = kardar.tricritical_point()
    assert found.tricritical_points == (pytest.approx((top.k, top.temperature), abs=1e-9),)
    assert not found.critical_points
    ((k, temperature),) = found.second_order
    assert k == pytest.approx(temperature * np.log(temperature), abs=1e-8)
    assert temperature.min() == pytest.approx(top.temperature)
    ((k, temperature),) = found.first_order
    exact = np.array(kardar.first_order_line("canonical", 400))[::-1]
    assert k == pytest.approx(np.interp(temperature, exact[:, 3], exact[:, 0]), abs=1e-4)
    assert found.m == pytest.approx(phase_diagram(model(), K_AXIS, T_AXIS).m, abs=1e-3)


@pytest.mark.parametrize("couplings", [{(1, 3): -0.15}, {(1, 2, 3): 0.1, (1, 4): -0.1}])
def test_pixels_are_global_minima(couplings):
    pictures = diagrams(with_couplings(couplings), K_AXIS, T_AXIS)
    found = next(picture for picture in pictures if len(picture.x) == 101)
    edge = np.argwhere(np.abs(np.diff(found.m)) > 0.05)
    rng = np.random.default_rng(0)
    for row, column in [*rng.choice(edge, 10), *rng.integers(101, size=(10, 2))]:
        chain = Chain({(1, 2): found.x[column] / 2, **couplings})
        exact = Model(chain, 0.5, found.y[row]).landscape().branches()
        best = max(b.m for b in exact if b.kind == "stable")
        assert found.m[row, column] == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize(
    ("k2", "boundary", "beaten_m"),
    [(0.1, -0.5, 0), (-0.1, -0.5, 0), (-0.25, -2 / 3 + 0.25, 1 / 3), (-0.45, -1 + 0.9, 0)],
)
def test_ground_state_boundaries_of_the_ferromagnet(k2, boundary, beaten_m):
    last = transitions(model(k2=k2, temperature=0.001), "k", -1, 0.5)[-1]
    assert last.order == 1
    assert (last.value, last.m_before, last.m_after) == pytest.approx(
        (boundary, beaten_m, 1), abs=1e-6
    )


@pytest.mark.parametrize("couplings", [{(1, 2): -0.25}, {(1, 2): -0.262, (1, 2, 3): -0.024}])
def test_tied_ground_states_make_no_transition(couplings):
    found = thermal_branches(with_couplings(couplings), 0.007, 1.4)
    assert found.canonical.jumps == found.microcanonical.jumps == ()
    assert transitions(with_couplings(couplings), "temperature", 0.007, 2) == []


def test_a_weak_transition_where_two_curves_cross():
    chain = with_couplings({(1, 2, 3): 0.02})
    (exact,) = transitions(chain, "temperature", 0.5, 1.5)
    (jump,) = thermal_branches(chain, 0.007, 1.4).canonical.jumps
    assert (jump.below.temperature, jump.below.m) == pytest.approx((exact.value, exact.m_before))


def test_the_caloric_curve_stops_at_infinite_temperature():
    found = thermal_branches(with_couplings({(1,): -0.17, (1, 2): -0.38}), 0.007, 1.4)
    assert found.microcanonical.states.energy.max() < -0.38
    assert (found.microcanonical.heat_signs() == 1).all()


def test_ground_states_are_named():
    def names(k2):
        found = ground_states(model(k2=k2), K_AXIS, ("temperature", 0, 1))
        return [part.name for part in sorted(found.regions, key=lambda part: part.corners[0].min())]

    assert names(-0.3) == ["↑↓", "↑↑↓", "↑"]
    assert "↑↑↓↓" in names(-0.45)


def test_the_fourth_order_point():
    found = multicritical_point(model(), {"k": -0.33, "1,3": -0.03, "temperature": 0.5})
    assert (found["k"], 2 * found["1,3"], found["temperature"]) == pytest.approx(
        (-0.344372, -0.086891, 0.438817), abs=1e-6
    )


def test_a_field_leaves_a_first_order_line_that_ends_on_the_wing():
    k, temperature, h = np.array(kardar.wing_edge(40)).T[22]
    found = phase_diagram(with_couplings({(1,): h}), K_AXIS, T_AXIS)
    assert found.critical_points == (pytest.approx((k, temperature), abs=1e-7),)
    assert (len(found.first_order), found.second_order) == (1, ())


def test_an_odd_coupling_removes_the_continuous_transition():
    chain = with_couplings({(1, 2, 3): 0.3})
    assert [found.order for found in transitions(chain, "temperature", 0.05, 3)] == [1]
    (flip,) = transitions(Model(chain.chain, 0.5, 0.3), "h", -1, 1)
    assert flip.order == 1
    assert flip.m_before < -0.5 < 0.9 < flip.m_after
    assert abs(flip.m_before + flip.m_after) > 1e-3


def test_a_repulsive_mean_field_has_no_transition():
    assert transitions(Model(Chain({(1, 2): 1.0}), -1, 0.02), "h", -3, 3) == []


def test_progress_rises_and_can_cancel():
    seen = []

    def progress(fraction):
        seen.append(fraction)
        if fraction > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        phase_diagram(model(), K_AXIS, T_AXIS, progress)
    assert seen == sorted(seen)


def test_the_gap_that_breaks_ergodicity():
    k, energy = -0.4, -0.33
    left, centre, right = (m for m, _ in entropy_on_shell(model(k), energy))
    half_width = np.sqrt(k * k + 2 * k - 2 * energy)
    assert (centre[-1], right[0]) == pytest.approx((-k - half_width, -k + half_width))
    assert right[-1] == pytest.approx(-left[0]) == pytest.approx(np.sqrt(-2 * energy))
    assert len(entropy_on_shell(model(k), -0.25)) == 1
    assert entropy_on_shell(model(k), -0.6) == []
    assert [m[0] for m, _ in entropy_on_shell(model(0), -0.125)] == pytest.approx([-0.5, 0.5])


@pytest.mark.parametrize(
    ("k", "h", "energy"), [(-0.4, 0, -0.325), (-0.4, 0.02, -0.2), (0.5, 0, 0.6)]
)
def test_the_general_shell_is_the_nearest_neighbour_one(k, h, energy):
    couplings = {(1,): h, (1, 2): k / 2}
    exact = entropy_on_shell(with_couplings(couplings), energy)
    found = entropy_on_shell(with_couplings(couplings | GENERAL), energy)
    for (m, entropy), (exact_m, _) in zip(found, exact, strict=True):
        assert m[[0, -1]] == pytest.approx(exact_m[[0, -1]], abs=2e-3)
        g = 1 - (2 * energy + m**2 + 2 * h * m) / k
        assert entropy == pytest.approx(nearest.entropy(m, g), abs=1e-8)


@pytest.mark.parametrize(
    "couplings", [{(1, 2): -0.15, (1, 3): -0.15}, {(1, 2): -0.2, (1, 2, 3): 0.05, (1, 4): -0.03}]
)
def test_the_caloric_curve_of_a_multispin_chain_tops_every_shell(couplings):
    caloric = thermal_branches(with_couplings(couplings), 0.01, 1.4).microcanonical
    assert caloric.jumps
    for energy in caloric.jumps[0].below.energy + np.array([-0.02, -0.002, 0.002, 0.05]):
        best = max(s.max() for _, s in entropy_on_shell(with_couplings(couplings), energy))
        assert caloric.entropy_at(energy) == pytest.approx(best, abs=5e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Model(Chain({}, period=2), 1), "period 1"),
        (lambda: Model(Chain({}), 1, 0), "positive"),
        (lambda: Model(Chain({}), 0).in_kardar_units(), "positive"),
        (lambda: transitions(model(), "temperature", 0, 1), "above zero"),
        (lambda: transitions(model(), "k", 1, 0), "lower end first"),
        (lambda: transitions(model(), "pressure", 0, 1), "pressure"),
        (lambda: transitions(model(), "1,20", 0, 1), "range at most"),
        (lambda: phase_diagram(model(), K_AXIS, Axis("j", 0, 1)), "same parameter"),
        (lambda: multicritical_point(with_couplings({(1,): 1}), {"k": 0}), "symmetry"),
        (lambda: entropy_on_shell(model(), np.nan), "finite"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(IsingError, match=message):
        call()


@pytest.mark.parametrize("span", [(0.01, 1.4), (0.01, 0.2), (2, 3)])
@pytest.mark.parametrize(
    ("h", "k"),
    [(0, k) for k in (2, 0, -0.3, -0.32, -1 / np.e, -0.499, -0.5, -0.6)] + [(0.01, -0.4)],
)
def test_the_closed_forms_trace_what_the_general_solver_does(h, k, span):
    quick, general = (
        thermal_branches(with_couplings({(1,): h, (1, 2): k / 2, **more}), *span).canonical.states
        for more in ({}, GENERAL)
    )
    assert np.interp(general.temperature * (1 - 1e-7), quick.temperature, quick.m) == pytest.approx(
        np.interp(general.temperature * (1 - 1e-7), general.temperature, general.m), abs=2e-3
    )
