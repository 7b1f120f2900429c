"""Round values, equal and opposite couplings, and the critical points themselves."""

import pickle

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from brute_force import Scan
from isingchain import kardar
from isingchain.phases import Model, multicritical_point, thermal_branches, transitions
from isingchain.phases.boundaries import special_point
from isingchain.phases.resolution import symmetry
from isingchain.phases.shell import entropy_on_shell
from isingchain_dashboard.settings.combined import Settings
from isingchain_dashboard.settings.formats import presets

MIRRORED = {(1, 2): 0.1, (1, 2, 4): 0.1, (1, 3, 4): -0.1}
SUBSETS = [(1,), (1, 2), (1, 3), (1, 2, 3), (1, 4), (1, 2, 4), (1, 3, 4), (1, 2, 3, 4)]
TRICRITICAL = kardar.tricritical_point()
FOURTH_ORDER = multicritical_point(
    Model(ic.Chain({}), 0.5), {"j": -0.17, "1,3": -0.04, "temperature": 0.44}
)


def model(couplings, j_mf=0.5, temperature=1.0):
    return Model(ic.Chain(couplings), j_mf, temperature)


def round_chain(seed):
    random = np.random.default_rng(seed)
    first, second, *others = (SUBSETS[i] for i in random.permutation(len(SUBSETS)))
    value = random.choice([0.1, -0.1, 0.5, -0.5, 1, -1])
    couplings = {first: value, second: value * random.choice([1, -1, 0])}
    couplings |= {others[0]: random.choice([0, 0.1, -0.1, -0.5])}
    return {s: float(j) for s, j in couplings.items()}, float(
        random.choice([0.5, 0.5, 1, 0.1, 0, -0.5])
    )


def special_chains():
    for values in presets("phase").values():
        yield Settings(**values).energies()
    for ensemble in ("canonical", "microcanonical"):
        for offset in (0, 1e-6, -1e-6, -1e-3):
            yield {(1, 2): (kardar.tricritical_point(ensemble).k + offset) / 2}
    for offset in (1e-5, -1e-5):
        yield {(1, 2): FOURTH_ORDER["j"], (1, 3): FOURTH_ORDER["1,3"] + offset}
    yield from ({}, {(1, 2): -0.25}, MIRRORED, {(1,): 0.1, (1, 2, 3): -0.1})
    yield MIRRORED | {(1, 2, 4): 0.1 + 1e-9}
    yield {(1, 2): 0.1525, (1, 3): -0.21}  # a weak jump beside a steep, smooth fall


SPECIAL = [(dict(c), 0.5) for c in dict.fromkeys(tuple(c.items()) for c in special_chains())]
CHAINS = SPECIAL + [round_chain(seed) for seed in range(20)]


def summary(thermal, sign=1):
    jumps = [*thermal.canonical.jumps, *thermal.microcanonical.jumps]
    sign = 1 if thermal.model.symmetric else sign
    found = [x for jump in jumps for state in jump for x in (state.temperature, sign * state.m)]
    return found + [x for t in thermal.transitions for x in (t.order, t.value)]


@pytest.mark.slow
@pytest.mark.parametrize(("couplings", "j_mf"), CHAINS, ids=str)
def test_what_must_always_hold(couplings, j_mf):
    thermal = thermal_branches(model(couplings, j_mf), 0.01, 2.5)
    flipped = {s: j * (-1) ** len(s) for s, j in couplings.items()}
    mirrored = {tuple(s[-1] + 1 - i for i in s[::-1]): j for s, j in couplings.items()}
    for image, sign in ((flipped, -1), (mirrored, 1)):
        if image != couplings:
            other = thermal_branches(model(image, j_mf), 0.01, 2.5)
            assert summary(other, sign) == approx(summary(thermal), abs=1e-4)

    caloric = thermal.microcanonical
    signs = caloric.heat_signs()
    assert np.diff(caloric.states.energy).min() > -1e-7
    assert (np.diff(caloric.states.temperature)[signs > 0] > -1e-3).all()
    assert np.abs(np.diff(caloric.states.m)[signs != 0]).max() < 0.06
    if not thermal.canonical.jumps:
        assert (caloric.jumps, set(signs)) == ((), {1})
    if j_mf <= 0:
        assert thermal.transitions == ()
        return

    scan, states = Scan(couplings, j_mf), thermal.canonical.states
    for index in np.flatnonzero(states.temperature > 0.05)[::25]:
        temperature = states.temperature[index]
        assert (
            scan.potential(temperature, states.m[index]) < scan.equilibrium(temperature)[1] + 1e-8
        )
    for found in thermal.transitions:
        cold, hot = (abs(scan.equilibrium(found.value * x)[0]) for x in (1 - 1e-4, 1 + 1e-4))
        if found.order == 2:
            assert min(cold, hot) < 1e-3 < max(cold, hot)
            assert abs(scan.equilibrium(found.value)[0]) < 0.03
        else:
            sides = np.array([found.m_before, found.m_after])
            assert scan.potential(found.value, sides) == approx(
                scan.equilibrium(found.value)[1], abs=1e-9
            )
            assert abs(cold - hot) > 0.5 * np.ptp(np.abs(sides))


@pytest.mark.slow
@pytest.mark.parametrize(("couplings", "j_mf"), CHAINS, ids=str)
def test_inverting_a_stable_state_says_stable(couplings, j_mf):
    found = transitions(model(couplings, j_mf), "temperature", 0.3, 2.5) if j_mf > 0 else []
    for temperature in [0.7, 1, *(transition.value for transition in found)]:
        chain, strength = ic.Chain(couplings).scaled(1 / temperature), j_mf / temperature
        for branch in (b for b in ic.branches(chain, strength) if b.kind == "stable"):
            state = chain.plus({(1,): branch.field}).solve()
            knowns = [{"j_mf": strength}]
            if abs(branch.m) > 0.01:
                energy = branch.free_energy + state.entropy
                knowns += [{(1,): chain.couplings.get((1,), 0.0)}, {"energy": energy}]
            for known in knowns:
                answer = ic.invert_mean_field(state.correlations(4), known=known)
                assert (answer.kind, answer.mean_field["j_mf"]) == (
                    "stable",
                    approx(strength, abs=1e-9 + answer.slack),
                )


def test_a_coupling_that_is_only_rounding_breaks_no_tie():
    chain = ic.Chain({(1, 2): 0.22, (1, 3): 0.34})
    for branch in ic.branches(chain, 0.51)[::2]:
        g = chain.plus({(1,): branch.field}).solve().correlations(3)
        assert ic.invert_mean_field(g, known={(1,): 0}).kind == "stable"


@pytest.mark.parametrize(
    ("couplings", "period", "expected"),
    [
        (MIRRORED, 1, True),
        ({(1, 2, 4): 0.1 + 0.2, (1, 3, 4): -0.3, (1,): 1e-15}, 1, True),
        (MIRRORED | {(1, 2, 3, 5): 0.1, (1, 3, 4, 5): 0.1}, 1, True),
        (MIRRORED | {(1, 2, 3, 5): 0.1}, 1, False),
        ({(1, 2, 4): 0.1, (1, 3, 4): 0.1}, 1, False),
        ({(1,): 1e-9}, 1, False),
        ({(1,): 0.3, (2,): -0.3, (1, 2): 0.2, (2, 3): 0.2}, 2, True),  # a staggered field
        ({(1,): 0.3, (2,): -0.3, (1, 2): 0.2, (2, 3): -0.4}, 2, True),
        ({(1,): 0.3, (2,): -0.3, (1, 3): 0.2}, 2, False),
    ],
)
def test_symmetry_is_that_of_the_free_energy(couplings, period, expected):
    chain = ic.Chain(couplings, period)
    f = [
        chain.plus({(site + 1,): h for site in range(period)}).solve().free_energy
        for h in (0.3, -0.3)
    ]
    assert bool(symmetry(chain)) == (abs(f[0] - f[1]) < 1e-13) == expected


def test_a_chain_that_equals_its_flipped_mirror_image():
    (found,) = transitions(model(MIRRORED), "temperature", 0.02, 2)
    assert (found.order, found.value) == (2, approx(1.142335, abs=1e-6))
    thermal = thermal_branches(model(MIRRORED), 0.01, 1.4)
    assert thermal.canonical.jumps == thermal.microcanonical.jumps == ()
    for temperature in (0.002, 0.5):
        branches = model(MIRRORED, temperature=temperature).landscape().branches()
        assert [b.m for b in branches] == [-b.m for b in reversed(branches)]
        assert [b.kind for b in branches] == ["stable", "unstable", "stable"]


@pytest.mark.parametrize("ensemble", ["canonical", "microcanonical"])
@pytest.mark.parametrize("offset", [0, 1e-7, -1e-7, 1e-4, -1e-4, -1e-3])
def test_the_order_beside_a_tricritical_point(ensemble, offset):
    k = kardar.tricritical_point(ensemble).k + offset
    picked = getattr(thermal_branches(model({(1, 2): k / 2, (1, 3): 1e-300}), 0.01, 1.4), ensemble)
    exact = kardar.transition(k, ensemble)
    assert (len(picked.jumps), len(picked.onsets)) == ((1, 0) if offset < 0 else (0, 1))
    assert [below.m for below, _ in picked.jumps] == approx([exact.m] * (offset < 0), abs=5e-4)


@pytest.mark.parametrize(
    ("values", "name", "minima"),
    [
        ({"temperature": 1}, "critical point", 1),
        ({"temperature": 1 - 1e-7}, "", 2),
        ({"temperature": 1 + 1e-7}, "", 1),
        ({"k": TRICRITICAL.k, "temperature": TRICRITICAL.temperature}, "tricritical point", 1),
        (FOURTH_ORDER, "fourth-order point", 1),
        (
            {"k": -0.4, "temperature": kardar.transition(-0.4).temperature},
            "first-order transition",
            3,
        ),
        (
            dict(
                zip(("k", "temperature", "h"), np.array(kardar.wing_edge(40))[:, 22], strict=True)
            ),
            "critical point",
            1,
        ),
    ],
)
def test_points_are_named(values, name, minima):
    here = model({}).moved(values)
    branches = here.landscape().branches()
    assert special_point(here, branches) == name
    assert [b.kind for b in branches if b.stable] == ["stable"] * minima


def test_a_critical_isotherm_has_no_hysteresis():
    assert model({}).landscape().spinodal_fields().size == 0


def test_with_no_mean_field_tied_ground_states_have_their_true_weights():
    couplings = {(1,): 0.1, (1, 4): 0.1, (1, 2, 3): 0.1, (1, 3, 4): -0.1}
    states = thermal_branches(model(couplings, 0), 0.002, 1).canonical.states
    for index in (0, 8):
        chain = ic.Chain(couplings).scaled(1 / states.temperature[index])
        exact = chain.solve().correlations(1)[(1,)]
        assert [states.m[index], ic.branches(chain, 0)[0].m] == approx([exact] * 2, abs=1e-9)


@pytest.mark.parametrize("k2", [-0.2, 0.3])
def test_the_caloric_curve_against_a_brute_force_maximisation(k2):
    couplings = {(1, 2): -0.19, (1, 3): k2 / 2}
    thermal, scan = thermal_branches(model(couplings), 0.01, 1.4), Scan(couplings, 0.5)
    assert thermal.microcanonical.jumps
    for below, _ in thermal.microcanonical.jumps:
        for energy in below.energy + np.array([-3e-4, 3e-4]):
            state = thermal.isolated(energy)
            m, entropy, temperature = scan.isolated(energy)
            assert (state.m, state.temperature) == approx((m, temperature), abs=1e-3)
            assert state.entropy == approx(entropy, abs=1e-7)


def test_at_fixed_energy_a_negative_specific_heat_is_stable():
    def verdicts(couplings, state):
        chain = ic.Chain(couplings).scaled(1 / state.temperature)
        g = chain.plus({(1,): state.m / state.temperature}).solve().correlations(chain.range)
        energy = (state.energy - couplings[1, 2]) / state.temperature
        answer = ic.invert_mean_field(g, known={"energy": energy})
        assert answer.mean_field["j_mf"] == approx(0.5 / state.temperature, abs=1e-6)
        assert answer.chain.couplings[(1,)] == approx(0, abs=1e-6)
        return ic.invert_mean_field(g, known={(1,): 0}).kind, answer.kind

    for couplings in ({(1, 2): -0.2}, {(1, 2): -0.2, (1, 3): 0.01}):
        thermal = thermal_branches(model(couplings), 0.01, 1.4)
        (jump,) = thermal.microcanonical.jumps
        assert verdicts(couplings, thermal.isolated(jump.below.energy - 0.003)) == (
            "unstable",
            "stable",
        )
        for m, kind in [(jump.below.m - 0.04, "metastable"), (0.2, "unstable")]:
            warm = thermal.states.select(thermal.states.temperature > 0.3)
            state = warm.select(int(np.abs(warm.m - m).argmin()))
            assert verdicts(couplings, state) == ("unstable", kind)


def test_shells_at_round_energies():
    # The gap of Kardar's model opens at exactly e = K + K²/2.
    assert len(entropy_on_shell(model({(1, 2): -0.2}), -0.32)) == 1
    assert entropy_on_shell(model({(1, 2): 1}, 0), 0) == []
    for energy in (0, 1e-16):
        ((m, entropy),) = entropy_on_shell(model({}), energy)
        assert (*m, *entropy) == approx((0, np.log(2)), abs=1e-6)
    ((m, entropy),) = entropy_on_shell(model({}, 0), 0)
    assert (m[0], m[-1], entropy.max()) == approx((-1, 1, np.log(2)))


def test_results_are_tables_that_pickle():
    here = model({(1, 2): -0.2})
    thermal = thermal_branches(here, 0.01, 1.4)
    results = {
        "kind": ic.branches(here.chain, 2),
        "value": transitions(here, "temperature", 0.1, 1),
        "energy": thermal,
        "entropy": thermal.microcanonical,
        "m": ic.phases.phase_diagram(here, ("k", -1, 0), ("temperature", 0.1, 1)),
        "coupling": ic.invert_mean_field({(1,): 0.75, (1, 2): 0.53}, known={(1,): 0}),
    }
    for column, result in results.items():
        frame = result.to_frame()
        assert len(frame[column])
        assert pickle.loads(pickle.dumps(result)).to_frame().equals(frame)
        assert len(repr(result)) < 2500
        assert "<table>" in result._repr_html_()


@pytest.mark.parametrize(
    ("j123", "span", "temperatures"),
    [
        (0.15, (0.007, 1.4), (1.046, 1.043)),
        (0.25, (0.5, 2), (1.121, 1.110)),
        (0.3, (0.007, 1.4), (1.166, 1.150)),
    ],
)
def test_a_weak_jump_at_fixed_energy_without_symmetry(j123, span, temperatures):
    (jump,) = thermal_branches(model({(1, 2, 3): j123}), *span).microcanonical.jumps
    assert [state.temperature for state in jump] == approx(temperatures, abs=1e-3)
    assert jump.below.energy == approx(jump.above.energy, abs=1e-6)
    sides = Scan({(1, 2, 3): j123}, 0.5).shell(jump.below.energy, [state.m for state in jump])
    assert sides[0][0] == approx(sides[0][1], abs=1e-8)


@pytest.mark.parametrize(
    "couplings", [{(1, 4): -0.5}, {(1, 3): -0.5, (1, 5): -0.5}, {(1, 3, 5): -0.5, (1,): 0.5}]
)
def test_independent_sublattices_have_uncorrelated_neighbours(couplings):
    states = thermal_branches(model(couplings), 0.007, 1.4).canonical.states
    assert states.g == approx(states.m**2, abs=1e-3)
    assert list(states.to_frame()["g"]) == list(states.g)


def test_a_tie_of_ground_states_is_no_transition():
    here = model({(1,): 0.5, (1, 2): -0.5}, temperature=0.02)
    assert special_point(here, here.landscape().branches()) == "tie of ground states"
