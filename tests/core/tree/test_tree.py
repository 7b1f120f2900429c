"""Trees, against reference values, the chain, Curie–Weiss, dimers and Onsager."""

import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import isingchain as ic
from isingchain.tree import ordering, surface
from isingchain.tree.states import Tree

REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "beyond.json").read_text())


def kinds(h, j, z):
    return [branch.kind for branch in ic.tree.branches(h, j, z)]


@pytest.mark.parametrize("case", REFERENCE["trees"], ids=lambda case: f"{case['z']}-{case['j']}")
def test_the_reference_states_match_and_invert_back(case):
    h, j, z = case["h"], case["j"], case["z"]
    for found, state in zip(ic.tree.branches(h, j, z), case["states"], strict=True):
        assert {name: getattr(found, name) for name in state} == pytest.approx(state, abs=1e-11)
        back = ic.tree.invert(found.m, found.g, z)
        assert dict(back.couplings) == pytest.approx({(1,): h, (1, 2): j}, abs=1e-11)
        assert bool(back.warnings) == (found.kind == "unstable")
        energy = -h * found.m - z / 2 * j * found.g
        assert ic.tree.entropy(found.m, found.g, z) == pytest.approx(energy - state["free_energy"])
        assert math.tanh(h + found.field) == pytest.approx(found.m)


@pytest.mark.parametrize(("h", "j"), [(0.3, 0.7), (1, -2), (0, 300), (1e-17, 20), (-4, -2)])
def test_two_neighbours_are_the_chain(h, j):
    (found,) = ic.tree.branches(h, j, 2)
    assert found.m == pytest.approx(math.sinh(h) / math.hypot(math.sinh(h), math.exp(-2 * j)))
    assert found.free_energy == pytest.approx(ic.Chain({(1,): h, (1, 2): j}).solve().free_energy)
    assert found.kind == "stable"


def test_many_neighbours_tend_to_curie_weiss():
    limit = ic.branches(ic.Chain({(1,): 0.05}), j_mf=0.75)
    for z in (1e2, 1e4, 1e6):
        for found, wanted in zip(ic.tree.branches(0.05, 1.5 / z, z), limit, strict=True):
            assert found.kind == wanted.kind
            assert found.m == pytest.approx(wanted.m, abs=2 / z)
            assert found.free_energy == pytest.approx(wanted.free_energy, abs=2 / z)


def test_one_neighbour_makes_dimers_and_no_coupling_free_spins():
    (dimer,) = ic.tree.branches(0.3, -0.8, 1)
    partition = 2 * math.exp(-0.8) * math.cosh(0.6) + 2 * math.exp(0.8)
    assert dimer.free_energy == pytest.approx(-math.log(partition) / 2)
    (free,) = ic.tree.branches(0.3, 0, 5.5)
    assert (free.m, free.g) == pytest.approx((math.tanh(0.3), math.tanh(0.3) ** 2))
    assert free.free_energy == pytest.approx(-math.log(2 * math.cosh(0.3)))


@pytest.mark.parametrize("z", [2.1, 3, 4, 7.5, 1000])
def test_order_sets_in_at_the_critical_coupling_of_either_sign(z):
    critical = math.atanh(1 / (z - 1))
    assert kinds(0, critical, z) == kinds(0, -critical, z) == ["stable"]
    assert kinds(0, critical * (1 + 1e-9), z) == ["stable", "unstable", "stable"]
    assert kinds(0, -critical * (1 + 1e-9), z) == ["unstable"]
    assert ordering.bethe(z).critical == pytest.approx(1 / critical)


def test_for_negative_j_a_state_is_stable_just_if_two_sublattices_come_to_agree():
    seen = set()
    for h in np.linspace(0, 4, 17):
        here, there = 5.0, -5.0
        for _ in range(2000):
            here, there = (
                h + 3 * math.atanh(math.tanh(-0.8) * math.tanh(x)) for x in (there, here)
            )
        seen.add(kind := "stable" if abs(here - there) < 1e-6 else "unstable")
        assert kinds(h, -0.8, 4) == [kind]
    assert len(seen) == 2


@pytest.mark.parametrize("j", [30, 1e5])
def test_the_cold(j):
    down, middle, up = ic.tree.branches(-0.5, j, 3)
    assert (down.m, up.m, down.g) == (-1, 1, 1)
    assert (down.kind, middle.kind, up.kind) == ("stable", "unstable", "metastable")
    assert down.free_energy == pytest.approx(-0.5 - 1.5 * j)
    assert kinds(1.01 * j, j, 3) == ["stable"]
    assert kinds(0.5, -j, 3) == ["unstable"]
    assert not np.isfinite(ic.tree.invert(1, 1, 3).couplings[1, 2])


def test_the_states_are_the_turning_points_of_the_curve_and_its_least_is_stable():
    random = np.random.default_rng(1)
    for h, j, z in random.uniform([-0.5, -1, 1], [0.5, 1, 6], (60, 3)):
        tree = Tree(h, j, z)
        m, f = tree.curve()
        turns = m[1:-1][np.diff(np.sign(np.diff(f))) != 0]
        assert turns.tolist() == [branch.m for branch in tree.branches]
        lowest = min(tree.branches, key=lambda branch: branch.free_energy)
        assert lowest.free_energy == pytest.approx(f.min())
        assert j < 0 or lowest.kind == "stable"


@pytest.mark.parametrize(("m", "z"), [(0, 3), (0.5, 2.5), (-0.7, 8)])
def test_the_surface_stops_being_concave_at_the_spinodal(m, z):
    def determinant(g, step=1e-4):
        s = np.array(
            [[ic.tree.entropy(m + a, g + b, z) for b in (-step, 0, step)] for a in (-step, 0, step)]
        )
        mixed = (s[2, 2] - s[2, 0] - s[0, 2] + s[0, 0]) / 4
        return np.diff(s[:, 1], 2)[0] * np.diff(s[1], 2)[0] - mixed**2

    g = surface.spinodal(m, z)
    assert determinant(g - 0.005) > 0 > determinant(g + 0.005)


def test_the_three_curves_of_order():
    for temperature, m in np.transpose(ordering.bethe(4))[1:-1:10]:
        assert ic.tree.branches(0, 1 / temperature, 4)[-1].m == pytest.approx(m)
    for temperature, m in np.transpose(ordering.mean_field(4))[1:-1:10]:
        assert math.tanh(4 * m / temperature) == pytest.approx(m)
    for exact in REFERENCE["square_lattice"]:
        drawn = np.interp(1 / exact["j"], *ordering.square_lattice())
        assert drawn == pytest.approx(exact["m"], abs=1e-3)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (ic.tree.entropy, (0.9, 0, 3), "No spins have"),
        (ic.tree.invert, (0, 0, 0.5), "z is 0.5"),
        (ic.tree.branches, (0, 1e9, 3), "past the limit"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(ic.IsingError, match=message):
        function(*arguments)


@pytest.mark.slow
def test_trees_need_numpy_alone():
    code = (
        "import sys; sys.modules['scipy'] = None; import isingchain as ic;"
        "state = ic.tree.branches(0.1, 0.8, 3)[-1]; ic.tree.invert(state.m, state.g, 3)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
