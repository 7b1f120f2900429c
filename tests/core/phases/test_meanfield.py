"""Mean-field branches, against reference values and scans that share no code with the search."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

from isingchain.errors import IsingError
from isingchain.exact import nearest
from isingchain.forward.chain import Chain
from isingchain.phases.meanfield import Landscape, branches
from isingchain.phases.response import derivatives, respond

REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "kardar.json").read_text())
# A vanishing third-neighbour coupling sends a nearest-neighbour chain through the general solver.
BOTH_SOLVERS = pytest.mark.parametrize("extra", [{}, {(1, 4): 1e-300}], ids=["closed", "general"])


def scanned_roots(h, j, j_mf, m):
    """The values of `m` after which the closed-form self-consistency changes sign."""
    return m[:-1][np.diff(m > nearest.solve(h + 2 * j_mf * m, j)[1])]


def assert_matches_scan(h, j, j_mf, extra, count, reach=1.00001):
    m = np.linspace(-reach, reach, 200_000)
    expected = scanned_roots(h, j, j_mf, m)
    found = [b.m for b in branches(Chain({(1,): h, (1, 2): j, **extra}), j_mf)]
    assert len(expected) == count
    assert found == pytest.approx(expected, abs=2e-5)


@BOTH_SOLVERS
@pytest.mark.parametrize("case", REFERENCE["branches"])
def test_reference_branches(case, extra):
    found = branches(Chain({(1,): case["h"], (1, 2): case["j"], **extra}), case["j_mf"])
    for branch, expected in zip(found, case["branches"], strict=True):
        assert {key: getattr(branch, key) for key in expected} == pytest.approx(expected, abs=1e-9)


def test_kinds_and_the_exact_centre():
    found = branches(Chain({(1, 2): -0.5}), 1.25)
    assert [b.kind for b in found] == ["stable", "unstable", "metastable", "unstable", "stable"]
    assert found[2].m == found[2].field == 0
    assert found[0].m == -found[4].m
    assert found[4].field == 2.5 * found[4].m


@BOTH_SOLVERS
@pytest.mark.parametrize(
    ("h", "k", "count"), [(0, -0.45, 5), (0.01, -0.55, 5), (0.3, 1.5, 3), (0, -1.2, 1), (0, 2, 3)]
)
def test_no_branch_is_lost_in_the_cold(h, k, count, extra):
    assert_matches_scan(h / 0.02, k / 0.04, 25, extra, count)


@BOTH_SOLVERS
@pytest.mark.parametrize(("offset", "count"), [(-1e-8, 3), (1e-8, 1)])
def test_no_branch_is_lost_next_to_a_spinodal(offset, count, extra):
    j, j_mf = 0.2, 0.9

    def field(m):
        return np.arcsinh(np.exp(-2 * j) * m / np.sqrt(1 - m * m)) - 2 * j_mf * m

    assert_matches_scan(field(np.linspace(-0.99, 0, 10**6)).max() + offset, j, j_mf, extra, count)


@BOTH_SOLVERS
@pytest.mark.parametrize("distance", [1e-2, 1e-4, 1e-5])
def test_no_branch_is_lost_next_to_the_tricritical_point(distance, extra):
    j = -np.log(3) / 4 - distance
    j_mf = np.exp(-2 * j) / 2 * (1 - 0.3 * distance**2)
    assert_matches_scan(0, j, j_mf, extra, 5, reach=5 * np.sqrt(distance))


@pytest.mark.parametrize("seed", range(12))
def test_random_chains_against_the_forward_solver(seed):
    rng = np.random.default_rng(seed)
    period, temperature = 1 + seed % 3, [0.02, 0.2, 1.0, 0.05][seed % 4]
    sites = [(1,), (period,), (1, 2), (2, 3, 4), (1, 3), (1, 4)][period == 1 :]
    chain = Chain({s: rng.uniform(-1, 1) / temperature for s in sites}, period)
    j_mf = rng.uniform(0.5, 3) / temperature
    found = branches(chain, j_mf)

    m = np.linspace(-1.0001, 1.0001, 1500)
    chain_m = respond(chain.log_weights(4), 2 * j_mf * m, period).m
    assert [b.m for b in found] == pytest.approx(m[:-1][np.diff(m > chain_m)], abs=0.002)
    assert [b.stable for b in found] == [index % 2 == 0 for index in range(len(found))]
    for branch in found[::2]:
        state = chain.plus({(site + 1,): branch.field for site in range(period)}).solve()
        g = state.correlations(period + 1)
        assert branch.m == pytest.approx(np.mean([g[(i + 1,)] for i in range(period)]), abs=1e-9)
        assert branch.g == pytest.approx(
            np.mean([g[i + 1, i + 2] for i in range(period)]), abs=1e-9
        )
        expected = state.free_energy + period * j_mf * branch.m**2
        assert branch.free_energy == pytest.approx(expected, abs=1e-8)


def test_a_staircase_keeps_its_third():
    found = branches(Chain({(1, 2): -0.25 / 0.02, (1, 3): -0.15 / 0.02}), 0.5 / 0.02)
    assert [b.m for b in found if b.kind == "stable"] == pytest.approx([-1 / 3, 1 / 3], abs=1e-3)


@BOTH_SOLVERS
def test_a_repulsive_mean_field_can_hold_the_chain_on_a_riser(extra):
    (branch,) = branches(Chain({(1,): 50, (1, 2): 100, **extra}), -100)
    assert (branch.m, branch.g, branch.kind) == (pytest.approx(0.25), pytest.approx(1), "stable")
    assert branch.free_energy == pytest.approx(-100 - 50 * 0.25 + 100 * 0.25**2)


def test_without_a_mean_field_it_is_the_plain_chain():
    chain = Chain({(1,): 0.3, (1, 2): -0.4, (1, 2, 4): 0.2})
    (branch,) = branches(chain, 0)
    assert branch.m == pytest.approx(chain.solve().correlations(1)[(1,)], abs=1e-10)
    assert branch.free_energy == pytest.approx(chain.solve().free_energy, abs=1e-10)


def test_a_range_too_long_for_dense_matrices():
    """Ninth neighbours alone make nine independent nearest-neighbour chains."""
    found = branches(Chain({(1, 9): 0.1}), 0.6)
    expected = brentq(lambda m: m - nearest.solve(1.2 * m, 0.1)[1], 0.1, 1)
    assert [b.m for b in found] == pytest.approx([-expected, 0, expected], abs=1e-8)


def test_derivatives_of_independent_spins():
    t = np.tanh(0.3)
    found = derivatives(np.zeros((1, 8)), np.array([0.3]), 4)[:, 0]
    assert found == pytest.approx([t, 1 - t**2, -2 * t * (1 - t**2), (6 * t**2 - 2) * (1 - t**2)])


@BOTH_SOLVERS
def test_the_curve_is_energy_minus_entropy(extra):
    m, f = Landscape(Chain({(1,): 0.1, **extra}), 0.8).curve()
    assert (m[0], m[-1]) == (-1, 1)
    assert np.diff(m).max() < 0.031
    assert f == pytest.approx(-0.1 * m - 0.8 * m**2 - nearest.entropy(m, m**2), abs=2e-4)


@pytest.mark.parametrize(("h", "sweep"), [(0, "h"), (0, "j_mf"), (0.02, "j_mf")])
@pytest.mark.parametrize("temperature", [1, 0.02])
def test_arcs_pass_through_the_branches_with_their_kinds(h, sweep, temperature):
    def landscape(h, j_mf):
        return Landscape(Chain({(1,): h, (1, 2): -0.5}).scaled(1 / temperature), j_mf / temperature)

    here = landscape(h, 1.25)
    if sweep == "h":
        arcs, values = here.against_field(-1 / temperature, 1 / temperature), [-0.83, 0.013, 0.57]
    else:
        arcs, values = (
            here.against_j_mf(-3 / temperature, 3 / temperature),
            [-1.01, 0.71, 1.29, 2.9],
        )
    for value in values:
        exact = (landscape(value, 1.25) if sweep == "h" else landscape(h, value)).branches()
        drawn = []
        for arc in arcs:
            beyond = arc.parameter - value / temperature
            for i in np.flatnonzero(np.diff(beyond > 0)):
                drawn.append(
                    (arc.m[i] + np.diff(arc.m)[i] * beyond[i] / -np.diff(beyond)[i], arc.kind)
                )
        assert [kind for _, kind in sorted(drawn)] == [b.kind for b in exact]
        assert sorted(m for m, _ in drawn) == pytest.approx([b.m for b in exact], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("temperature", [0.02, 5])
@pytest.mark.parametrize("extra", [{}, {(1, 3): -2, (1, 2, 4): 2}, {(1, 6): 2, (1, 3): -2}])
def test_corners_of_the_sliders_are_finite(temperature, extra):
    for h, j, j_mf in np.array(np.meshgrid([-4, 0], [-2, 0, 2], [-3, 0, 3])).reshape(3, -1).T:
        chain = Chain({(1,): h, (1, 2): j, **extra}).scaled(1 / temperature)
        landscape = Landscape(chain, j_mf / temperature)
        arcs = landscape.against_field(-4 / temperature, 4 / temperature)
        arcs += landscape.against_j_mf(-3 / temperature, 3 / temperature)
        best = min(b.free_energy for b in landscape.branches() if b.kind == "stable")
        assert all(np.isfinite(arc[1:]).all() for arc in arcs)
        assert landscape.curve()[1].min() == pytest.approx(best, abs=1e-3 / temperature)


def test_hysteresis_jumps_at_the_spinodal():
    landscape = Landscape(Chain({}), 1.0)
    coercive = np.sqrt(2) - np.arctanh(np.sqrt(0.5))
    assert landscape.spinodal_fields() == pytest.approx([coercive, -coercive], abs=1e-3)
    rising, falling = landscape.hysteresis(np.array([-1, 0, coercive - 0.01, coercive + 0.01]))
    assert np.sign(rising).tolist() == [-1, -1, -1, 1]
    assert np.sign(falling).tolist() == [-1, 1, 1, 1]
    assert falling[1] == pytest.approx(brentq(lambda m: m - np.tanh(2 * m), 0.1, 1), abs=1e-3)


@pytest.mark.parametrize("j_mf", [np.nan, np.inf, "1", True, 1e7])
def test_a_bad_mean_field_is_refused(j_mf):
    with pytest.raises(IsingError, match="j_mf"):
        branches(Chain({}), j_mf)


def test_g_weighs_tied_ground_states_rightly():
    # Three interleaved antiferromagnets know nothing of each other, so g = m² = 0.
    for j in (-20, -33.3, -100):
        (branch,) = branches(Chain({(1,): 0.7, (1, 4): j}), j_mf=-0.3)
        assert (branch.m, branch.g) == pytest.approx((0, 0), abs=1e-9)
