"""An isolated chain's transitions in energy, and its diagrams. Energies are in units of J = 1."""

import json
import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from brute_force import Scan
from isingchain import kardar, progress
from isingchain.phases import Model, multicritical_point, phase_diagram, polylines, transitions
from isingchain.phases.diagram import Axis, diagrams
from isingchain_dashboard.settings.formats import presets

REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "beyond.json").read_text())
CURIE_WEISS = Model(ic.Chain({}), 0.5)
WIDE = ("k", -0.8, 0.2), ("temperature", 0.01, 0.8)
CAMPA = ("k", -0.5, -0.34), ("temperature", 0.02, 0.36)

CRITICAL, TRICRITICAL = "critical point", "tricritical point"
CRITICAL_END, TRIPLE = "critical end point", "triple point"


def chain(k=0.0, k2=0.0):
    return Model(ic.Chain({(1, 2): k / 2, (1, 3): k2 / 2} if k2 else {(1, 2): k / 2}), 0.5)


@cache
def drawn(k2, across, up):
    return phase_diagram(chain(k2=k2), across, up, microcanonical=True)


def points(k2, window=WIDE):
    return drawn(k2, *window).microcanonical.points


def only(kind, found):
    (point,) = [point for point in found if point.kind == kind]
    return point


def encloses(polygons, x, y):
    """Whether a ray from the point crosses some polygon an odd number of times."""
    for x0, y0 in polygons:
        x1, y1 = np.roll(x0, 1), np.roll(y0, 1)
        spans = (y0 > y) != (y1 > y)
        crossings = x0[spans] + (y - y0[spans]) / (y1 - y0)[spans] * (x1 - x0)[spans]
        if np.count_nonzero(crossings > x) % 2:
            return True
    return False


# Along the energy.


@pytest.mark.parametrize("k", [-0.49999, -0.4, -0.3596, -0.35946, -0.34, 0.2])
def test_the_transition_in_energy_is_kardars(k):
    (found,) = transitions(chain(k), "energy", -0.5, 0.5)
    exact = kardar.transition(k, "microcanonical")
    assert (found.order, found.value) == (exact.order, approx(exact.energy, abs=1e-7))
    assert (found.m_before, found.m_after) == approx((exact.m, 0), abs=2e-4)
    temperatures = found.temperature_before, found.temperature_after
    assert temperatures == approx((exact.temperature_below, exact.temperature_above), abs=1e-5)


def test_the_transition_at_the_tricritical_point_is_named():
    exact = kardar.tricritical_point("microcanonical")
    (found,) = transitions(chain(exact.k), "energy", -0.5, 0)
    assert (found.point, found.value) == (TRICRITICAL, approx(exact.energy))


def test_the_energy_is_in_the_unit_of_the_couplings():
    (found,) = transitions(Model(ic.Chain({(1, 2): -200}), 500), "energy", -500, 0)
    assert found.value == approx(1000 * kardar.transition(-0.4, "microcanonical").energy)


def test_a_repulsive_mean_field_orders_at_negative_temperatures():
    (found,) = transitions(Model(ic.Chain({(1, 2): 0.2}), -0.5), "energy", -1, 1)
    exact = kardar.transition(-0.4, "microcanonical")
    assert (found.value, found.m_before, found.m_after) == approx((-exact.energy, 0, exact.m))
    assert found.temperature_after == approx(-exact.temperature_below)


@pytest.mark.parametrize(
    ("model", "lowest", "highest"),
    [
        (chain(-0.4), -3, -1),
        (chain(-0.4), -0.31, 0),
        (chain(-0.5), -1, 1),
        (Model(ic.Chain({}), 0), -1, 1),
        (Model(ic.Chain({(1,): 0.1}), 0.5), -1, 1),
    ],
)
def test_no_transition_in_energy(model, lowest, highest):
    assert transitions(model, "energy", lowest, highest).to_frame().empty


@pytest.mark.parametrize(("k", "jump"), [(-0.7730, (0.054, 0.154)), (-0.7727, (0, 0.168))])
def test_the_jumps_beside_a_critical_end_point(k, jump):
    (found,) = [t for t in transitions(chain(k, -0.3), "energy", -0.7, -0.5) if t.order == 1]
    assert (found.m_before, found.m_after) == approx(jump, abs=5e-4)


# From the 4 × 4 transfer matrix in 50 digits, and the closed entropy of the state m = 0.
@pytest.mark.parametrize(
    ("j123", "m", "temperature"),
    [(0.1, 0.0034578, 1.020292), (0.15, 0.0098629, 1.045694), (0.25, 0.0293886, 1.120911)],
)
def test_three_spins_make_a_jump_however_weak(j123, m, temperature):
    (found,) = transitions(Model(ic.Chain({(1, 2, 3): j123}), 0.5), "energy", -0.1, 0)
    assert (found.order, found.m_before, found.m_after) == approx((1, m, 0), abs=2e-6)
    assert found.temperature_before == approx(temperature, abs=2e-6)
    if j123 == 0.25:
        assert found.temperature_after == approx(1.1101, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("j123", [0.09, 0.1, 0.12])
def test_a_weak_jump_is_found_in_any_range_and_on_the_caloric_curve(j123):
    model = Model(ic.Chain({(1, 2, 3): j123}), 0.5)
    ((below, above),) = ic.phases.thermal_branches(model, 0.007, 1.4).microcanonical.jumps
    for ends in [(-1, 0.3), (-50, 50)]:
        (found,) = transitions(model, "energy", *ends)
        assert (found.m_before, found.m_after) == approx((below.m, above.m), abs=1e-6)
    assert below.m == approx({0.09: 0.0025896, 0.1: 0.0034578, 0.12: 0.0056212}[j123], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("beside", [0, -1e-5])
def test_the_caloric_curve_keeps_the_jump_at_a_critical_end_point(beside):
    k = only(CRITICAL_END, points(-0.15)).x + beside
    _, (below, above) = ic.phases.thermal_branches(chain(k, -0.15), 0.007, 1.4).microcanonical.jumps
    assert above.m - below.m > 0.18
    assert_highest(k, -0.15, float(below.energy), [float(below.m), float(above.m)])


def test_a_phase_narrower_than_a_step_in_temperature_is_found():
    thermal = ic.phases.thermal_branches(chain(-0.776, -0.3), 0.007, 1.4)
    onsets = [float(state.temperature) for state in thermal.microcanonical.onsets]
    assert onsets == approx([0.094601, 0.106641], abs=1e-6)
    scan = Scan({(1, 2): -0.388, (1, 3): -0.15}, 0.5)
    ordered = [abs(scan.equilibrium(t)[0]) > 0.01 for t in (0.094, 0.1, 0.107)]
    assert ordered == [False, True, False]


# Multicritical points.


def test_the_fourth_order_point_at_fixed_energy():
    guess = {"k": -0.38, "k2": -0.085, "temperature": 0.3}
    found = multicritical_point(CURIE_WEISS, guess, microcanonical=True)
    assert found == approx(REFERENCE["microcanonical_fourth_order_point"], abs=1e-8)
    assert abs(multicritical_point(CURIE_WEISS, guess)["temperature"] - found["temperature"]) > 0.1


def test_the_critical_and_tricritical_points_at_fixed_energy_are_kardars():
    guess = {"k": -0.35, "temperature": 0.46}
    found = multicritical_point(CURIE_WEISS, guess, microcanonical=True)
    exact = kardar.tricritical_point("microcanonical")
    assert found == approx({"k": exact.k, "temperature": exact.temperature, "energy": exact.energy})
    onset = multicritical_point(chain(-0.1), {"temperature": 0.9}, microcanonical=True)
    assert onset["temperature"] * np.log(onset["temperature"]) == approx(-0.1)


def test_a_critical_point_with_order_in_a_bath_is_the_edge_of_a_wing():
    k, temperature, h = np.array(kardar.wing_edge(40))[:, 22]
    found = multicritical_point(chain(k), {"h": 1.1 * h, "temperature": temperature, "m": 0.4})
    assert (found["h"], found["temperature"]) == approx((h, temperature), abs=1e-7)


def test_at_a_critical_point_with_order_the_entropy_is_flat():
    guess = {"k": -0.4, "temperature": 0.2, "m": 0.45}
    found = multicritical_point(chain(k2=-0.15), guess, microcanonical=True)
    assert_flat_summit(found["k"], -0.15, found["energy"], found["m"], power=4)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: multicritical_point(CURIE_WEISS, {"m": 0.4, "k": 0}), "two parameters"),
        (lambda: multicritical_point(CURIE_WEISS, {"energy": 0, "k": 0}), "in place of the energy"),
        (lambda: phase_diagram(CURIE_WEISS, WIDE[0], ("energy", -1, 0)), "microcanonical=True"),
        (lambda: drawn(0, ("energy", -1, 0), WIDE[1]), "cannot both be axes"),
        (lambda: drawn(0, ("energy", -1, 0), ("energy", -1, 0)), "the same parameter"),
        (lambda: transitions(CURIE_WEISS, "energy", 0, -1), "lower end first"),
    ],
)
def test_what_has_no_meaning_is_refused(call, words):
    with pytest.raises(ic.IsingError, match=words):
        call()


# An axis of energy.

KARDAR_IN_ENERGY = ("k", -0.6, 0), ("energy", -0.6, 0.1)


def test_kardars_transition_is_one_line_in_energy():
    diagram = drawn(0, *KARDAR_IN_ENERGY)
    isolated, top = diagram.microcanonical, kardar.tricritical_point("microcanonical")
    (first,), (second,), (point,) = isolated.first_order, isolated.second_order, isolated.points
    assert (point.kind, isolated.bands) == (TRICRITICAL, ())
    assert isolated.tricritical_points == ((point.x, point.y),)
    found = point.x, point.y, point.energy, point.temperature, point.m
    assert found == approx((top.k, top.energy, top.energy, top.temperature, 0))
    assert sorted(first[0, [0, -1]]) == approx([-0.5, top.k], abs=1e-5)
    assert sorted(second[0, [0, -1]]) == approx([top.k, 0], abs=1e-5)
    for k, energy in np.hstack([first, second])[:, ::9].T:
        if k > -0.4999:
            assert energy == approx(kardar.transition(k, "microcanonical").energy, abs=1e-6)


def test_a_baths_lines_enclose_its_latent_heat():
    diagram, top = drawn(0, *KARDAR_IN_ENERGY), kardar.tricritical_point("canonical")
    assert diagram.tricritical_points == (approx((top.k, top.energy), abs=1e-5),)
    (jump,) = ic.phases.thermal_branches(chain(-0.4), 0.05, 1).canonical.jumps
    edges = [np.interp(-0.4, *line[:, line[0].argsort()]) for line in diagram.first_order]
    assert sorted(edges) == approx([state.energy for state in jump], abs=1e-4)


def test_the_cells_are_the_states_of_most_entropy():
    diagram = drawn(0, *KARDAR_IN_ENERGY)
    k, energy = np.meshgrid(diagram.x, diagram.y)
    above_ground, below_top = energy - np.minimum(k, -0.5), -energy
    is_clear = np.minimum(np.abs(above_ground), np.abs(below_top)) > 1e-9
    has_state = (above_ground > 0) & (below_top > 0)
    for values in (diagram.m, diagram.temperature, diagram.entropy):
        assert (np.isnan(values) != has_state)[is_clear].all()
    assert (diagram.temperature[has_state & is_clear & (energy > k / 2 + 1e-9)] < 0).all()
    for row, column in np.argwhere(has_state & is_clear & (k < -0.05))[::211]:
        m = np.linspace(0, 1, 5001)
        for _ in range(2):
            entropy = kardars_entropy(k[row, column], energy[row, column], m)
            best = m[entropy.argmax()]
            m = np.linspace(max(best - 2e-4, 0), best + 2e-4, 2001)
        assert diagram.m[row, column] == approx(best, abs=1e-3)
        assert diagram.entropy[row, column] == approx(entropy.max(), abs=2e-5)


def kardars_entropy(k, energy, m):
    """The energy fixes g for each m, and s(m, g) has a closed form. It is −1 for no state."""
    g = 1 - (m**2 + 2 * energy) / k
    pairs = np.array([1 + 2 * m + g, 1 - 2 * m + g, 1 - g, 1 - g]) / 4
    possible = (pairs > 0).all(axis=0)
    pairs, single = np.where(possible, pairs, 1), np.where(possible, [1 + m, 1 - m], 1) / 2
    entropy = (single * np.log(single)).sum(axis=0) - (pairs * np.log(pairs)).sum(axis=0)
    return np.where(possible, entropy, -1)


def test_the_energy_may_run_across():
    upright, turned = drawn(0, *KARDAR_IN_ENERGY), drawn(0, *KARDAR_IN_ENERGY[::-1])
    np.testing.assert_array_equal(turned.m, upright.m.T)
    ((k, energy),) = upright.microcanonical.tricritical_points
    assert turned.microcanonical.tricritical_points == (approx((energy, k)),)


def test_the_lines_at_negative_temperatures_mirror_those_at_positive_ones():
    axes = ("j", 0.1, 0.3), ("energy", 0, 0.6)
    diagram = phase_diagram(Model(ic.Chain({}), -0.5), *axes, microcanonical=True)
    (point,), top = diagram.microcanonical.points, kardar.tricritical_point("microcanonical")
    found = point.x, point.y, point.temperature
    assert found == approx((-top.k / 2, -top.energy, -top.temperature))
    assert len(diagram.microcanonical.first_order) == 1


def test_a_window_with_no_state_is_empty():
    diagram = drawn(0, ("k", -0.4, -0.3), ("energy", -3, -2))
    assert np.isnan(diagram.m).all()
    assert diagram.line_table().rows == diagram.point_table().rows == ()


def test_a_diagram_states_its_resolution_and_pickles():
    diagram = pickle.loads(pickle.dumps(drawn(0, *KARDAR_IN_ENERGY)))
    assert diagram.resolution == approx((0.006, 0.007, 0.002))
    assert list(diagram.to_frame()) == ["k", "energy", "m", "temperature", "entropy"]


def test_early_pictures_come_first_and_the_work_gives_way():
    pauses, fractions = [], []
    axes = [Axis(*axis) for axis in KARDAR_IN_ENERGY]
    with progress.giving_way(lambda: pauses.append(None)):
        stream = diagrams(CURIE_WEISS, *axes, fractions.append, microcanonical=True)
        seen = [(len(early.x), bool(early.microcanonical), len(pauses)) for early in stream]
    sides, finished, paused = zip(*seen, strict=True)
    assert (sides[:4], finished[-2:]) == ((26, 51, 101, 201), (False, True))
    assert 0 < paused[0] < paused[-2] < paused[-1]
    assert fractions == sorted(fractions)


def test_a_very_narrow_window_keeps_both_lines_at_a_tricritical_point():
    isolated = drawn(0, ("k", -0.35947, -0.35945), ("energy", -0.24803, -0.24799)).microcanonical
    assert [len(isolated.first_order), len(isolated.second_order), len(isolated.points)] == [1] * 3
    for k, energy in isolated.first_order[0][:, ::40].T:
        assert energy == approx(kardar.transition(k, "microcanonical").energy, abs=4e-7)


# Names.

# For each K₂: the points of the wide window from left to right, and a narrow window round some.
NAMED = {
    -0.1: ([CRITICAL_END, CRITICAL], (-0.405, -0.395), (0.22, 0.28)),
    -0.15: ([CRITICAL, CRITICAL_END, TRIPLE, CRITICAL], CAMPA[0][1:], CAMPA[1][1:]),
    -0.16: ([CRITICAL, CRITICAL_END, TRIPLE, CRITICAL], (-0.5, -0.485), (0.03, 0.1)),
    -0.2: ([CRITICAL, CRITICAL_END, CRITICAL], (-0.576, -0.571), (0.07, 0.1)),
    -0.3: (
        [CRITICAL, CRITICAL_END, TRICRITICAL, CRITICAL, TRICRITICAL],
        (-0.774, -0.772),
        (0.075, 0.095),
    ),
    -0.4: ([TRICRITICAL, TRICRITICAL], (-0.545, -0.535), (0.11, 0.14)),
}


@pytest.mark.slow
@pytest.mark.parametrize("k2", NAMED)
def test_a_wide_and_a_narrow_window_name_the_same_points(k2):
    kinds, (left, right), (bottom, top) = NAMED[k2]
    assert [point.kind for point in points(k2)] == kinds
    wide = [p for p in points(k2) if left < p.x < right and bottom < p.y < top]
    narrow = points(k2, (("k", left, right), ("temperature", bottom, top)))
    assert [point.kind for point in narrow] == [point.kind for point in wide] != []
    for near, far in zip(narrow, wide, strict=True):
        assert (near.x, near.y, near.energy) == approx((far.x, far.y, far.energy), abs=1e-6)


@pytest.mark.slow
def test_an_axis_of_energy_has_the_same_points_and_a_line_for_each_transition():
    isolated = drawn(-0.16, ("k", -0.55, -0.35), ("energy", -0.45, -0.25)).microcanonical
    assert [(p.kind, p.x, p.y) for p in isolated.points] == [
        (p.kind, approx(p.x, abs=1e-6), approx(p.energy, abs=1e-6)) for p in points(-0.16)
    ]

    def ends_at(point, lines):
        ends = [end for line in lines for end in line[:, [0, -1]].T]
        return sum(np.allclose(end, (point.x, point.y), rtol=0, atol=1e-9) for end in ends)

    meeting = {CRITICAL: (1, 0), CRITICAL_END: (2, 1), TRIPLE: (3, 0)}
    for point in isolated.points:
        found = ends_at(point, isolated.first_order), ends_at(point, isolated.second_order)
        assert found == meeting[point.kind]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("k2", "k", "temperature"),
    [(-0.16, -0.4950, 0.0861), (-0.2, -0.5734, 0.0852), (-0.3, -0.7727, 0.0845)],
)
def test_the_critical_end_points_in_a_wide_window(k2, k, temperature):
    point = only(CRITICAL_END, points(k2))
    assert (point.x, point.y) == approx((k, temperature), abs=5e-4)


@pytest.mark.slow
def test_a_short_second_order_piece_joins_a_tricritical_point_to_its_line():
    pieces = drawn(-0.3, *WIDE).microcanonical.beyond_the_bath
    assert approx([-0.3246, -0.3148], abs=1e-4) in [sorted(k[[0, -1]]) for k, _ in pieces]


@pytest.mark.slow
def test_the_isolated_chain_has_a_further_critical_point_and_a_triple_point():
    preset = presets("phase")["Next neighbours: a triple point in isolation"]
    ranges = [tuple(map(float, preset[f"diagram_{axis}_range"].split(","))) for axis in "xy"]
    window = ("k", *ranges[0]), ("temperature", *ranges[1])
    table = drawn(preset["couplings"]["1,3"] / preset["j_mf"], *window).point_table().to_frame()
    assert table.groupby("ensemble").kind.apply(sorted).to_dict() == {
        "canonical": [CRITICAL_END, CRITICAL],
        "microcanonical": [CRITICAL_END, CRITICAL, CRITICAL, TRIPLE],
    }


# Each kind of point, against a maximisation of s(m) that shares no code with the core.


def shell(k, k2, energy, m):
    """s and T at these m."""
    entropy, beta = Scan({(1, 2): k / 2, (1, 3): k2 / 2}, 0.5).shell(energy, m)
    return entropy, 1 / beta


def assert_highest(k, k2, energy, m):
    """These m have the same entropy, and no other has more."""
    entropy, _ = shell(k, k2, energy, [*m, *np.linspace(0, 0.99, 100)])
    assert entropy[: len(m)] == approx(entropy.max(), abs=1e-9)


def assert_flat_summit(k, k2, energy, m, power):
    """The entropy falls as this power of the distance from m, where an ordinary maximum has 2."""
    step = 0.02 if power > 4 else 0.008  # a flatter top needs longer steps to rise above rounding
    top, *around = shell(k, k2, energy, m + step * np.array([0, -1, 1, -2, 2]))[0]
    near, far = top - np.reshape(around, (2, 2)).mean(axis=1)
    assert np.log2(far / near) == approx(power, abs=0.25)
    assert near > 0


@pytest.mark.slow
@pytest.mark.parametrize("k2", [-0.15, -0.3])
def test_each_point_against_a_maximisation_of_the_entropy(k2):
    phases_and_power = {CRITICAL: (1, 4), TRICRITICAL: (1, 6), CRITICAL_END: (2, 4), TRIPLE: (3, 2)}
    for point in points(k2):
        m, temperatures = np.transpose(point.phases)
        count, power = phases_and_power[point.kind]
        assert len(set(m.round(2))) == count
        assert_highest(point.x, k2, point.energy, m)
        assert_flat_summit(point.x, k2, point.energy, point.m, power)
        assert shell(point.x, k2, point.energy, m)[1] == approx(temperatures, rel=1e-4)


@pytest.mark.slow
def test_the_fourth_order_point_splits_into_a_critical_point_and_a_critical_end_point():
    end, critical = points(-0.089)
    assert (end.kind, critical.kind) == (CRITICAL_END, CRITICAL)
    assert_highest(critical.x, -0.089, critical.energy, [critical.m])
    assert_flat_summit(critical.x, -0.089, critical.energy, critical.m, power=4)


# Other planes.


@pytest.mark.slow
def test_nothing_meets_where_the_jump_of_three_spins_fades():
    axes = ("1,2,3", -0.5, 0.5), ("temperature", 0.5, 1.5)
    isolated = phase_diagram(CURIE_WEISS, *axes, microcanonical=True).microcanonical
    left, middle, right = isolated.points
    assert (middle.kind, middle.x, middle.y) == (CRITICAL, approx(0, abs=1e-9), approx(1))
    for point in (left, right):
        (m, _), (other_m, _) = point.phases
        assert (point.kind, abs(m - other_m) < 0.002) == ("unresolved point", True)
    assert encloses(isolated.bands, 0.25, 1.115)


def test_curie_weiss_jumps_from_m_to_minus_m():
    axes = ("h", -1, 1), ("temperature", 0.01, 1.4)
    isolated = phase_diagram(CURIE_WEISS, *axes, microcanonical=True).microcanonical
    ((h, temperature),) = isolated.first_order
    assert (np.abs(h).max(), temperature.min(), temperature.max()) == approx((0, 0.01, 1), abs=1e-8)
    assert (isolated.critical_points, isolated.bands) == ((approx((0, 1), abs=1e-8),), ())


@pytest.mark.slow
def test_the_band_in_a_plane_of_two_couplings():
    model = CURIE_WEISS.moved({"temperature": 0.2})
    axes = ("k", -1, 0.5), ("k2", -1, 0.5)
    isolated = phase_diagram(model, *axes, microcanonical=True).microcanonical
    assert isolated.unresolved_points == ()
    (jump,) = transitions(chain(-0.4545, -0.0234), "energy", -0.6, 0)
    assert (jump.temperature_before, jump.temperature_after) == approx((0.330, 0.184), abs=1e-3)
    assert encloses(isolated.bands, -0.4545, -0.0234)
    for k, k2 in [(-0.42, -0.0234), (-0.38, -0.22), (-0.33, -0.22)]:
        found = transitions(chain(k, k2), "energy", -0.7, 0)
        is_skipped = any(t.temperature_after < 0.2 < t.temperature_before for t in found)
        assert encloses(isolated.bands, k, k2) == is_skipped


def test_a_jump_closes_where_ground_states_tie():
    """At h = 2|j| the entropy depends on m alone, and is greatest at m = 1/√5."""
    model = Model(ic.Chain({(1,): 0.5}), 0.5, 0.02)
    diagram = phase_diagram(model, ("j", -2, 2), ("j_mf", -3, 3), microcanonical=True)
    (point,) = diagram.microcanonical.points
    assert (point.kind, point.m) == (CRITICAL, approx(5**-0.5, abs=1e-4))
    assert 0.5 + 2 * point.y * point.m == approx(-2 * point.x, abs=1e-4)


def test_lines_are_clipped_and_regions_found():
    frame = np.array([[0.0, 1], [0, 1]])
    left, right = polylines.clipped([np.array([[-0.5, 0.5, 1.5], [-0.5, 1.5, -0.5]])], frame)
    assert left == approx(np.array([[0, 0.25], [0.5, 1]]))
    assert right == approx(np.array([[0.75, 1], [1, 0.5]]))
    angles = np.linspace(0, 2 * np.pi, 200)
    circle = 0.5 + 0.3 * np.array([np.cos(angles), np.sin(angles)])
    (disc,) = polylines.enclosed([circle], frame, lambda inner: np.hypot(*(inner - 0.5)) < 0.3)
    assert np.hypot(*(disc - 0.5)) == approx(0.3, abs=0.003)
