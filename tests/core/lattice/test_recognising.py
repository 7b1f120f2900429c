"""Lattices are recognised in rows of spins, and chains, rings, ladders and panels are not."""

from pathlib import Path

import numpy as np
import pytest

import isingchain as ic
from isingchain.lattice.recognising import Likeness, recognise
from lattices import ring_sweeps

AWKWARD = Path(__file__).parents[2] / "awkward"


@pytest.mark.parametrize(
    ("name", "separator", "expected", "j"),
    [
        ("lattice_frames.dat", ",", Likeness("frames", (32, 32), 4), 0.3),
        ("lattice_flat.txt", None, Likeness("flattened", (8, 8), 150), 0.28),
    ],
)
def test_the_files_give_their_sizes_and_couplings(name, separator, expected, j):
    rows = np.loadtxt(AWKWARD / name, delimiter=separator, dtype=np.int8)
    assert recognise(rows) == expected
    assert "lattice of {} × {}".format(*expected.shape) in expected.sentence
    fitted = ic.lattice.fit(rows.reshape(expected.count, *expected.shape))
    assert abs(fitted.couplings["j"] - j) < 2 * fitted.errors["j"]
    assert fitted.check.verdict == "passed"


@pytest.mark.parametrize("j", [0.4, -0.4])
def test_each_layout_of_oblong_pictures_is_found(j):
    pictures = ic.lattice.sample({"j": j}, (20, 30), 30, seed=1)
    pictures[np.random.default_rng(1).random(pictures.shape) < 0.01] = 0
    assert recognise(pictures.reshape(-1, 30)) == Likeness("frames", (20, 30), 30)
    assert recognise(pictures.reshape(30, -1)) == Likeness("flattened", (20, 30), 30)


def test_a_large_grid_is_a_lattice_and_a_small_one_may_be_sweeps():
    (picture,) = ic.lattice.sample({"j": 0.38}, (128, 128), seed=1)
    assert recognise(picture) == Likeness("grid", (128, 128), 1)
    assert recognise(picture.reshape(1, -1)) == Likeness("flattened", (128, 128), 1)
    corner = recognise(picture[:24, :24])
    assert corner.may_be_sweeps
    assert "lattice" in corner.sentence
    assert "sweeps" in corner.sentence


@pytest.mark.parametrize("options", [{}, {"metropolis": True}, {"in_order": True}])
def test_long_runs_of_a_ring_are_told_apart_and_short_ones_never_called_a_lattice(options):
    sweeps = ring_sweeps(0.6, 60, 1000, seed=1, **options)
    assert recognise(sweeps) is None
    for start in range(0, 300, 60):
        found = recognise(sweeps[start : start + 60])
        assert found is None or found.may_be_sweeps


@pytest.mark.parametrize(
    "chain",
    [
        ic.Chain({(1, 2): 1.2}),
        ic.Chain({(1, 2): 0.4, (1, 5): 0.3}),
        ic.ladder.chain({"A1,B1": 0.4, "A1,A2": 0.4, "B1,B2": 0.4}),
    ],
)
def test_chains_and_ladders_are_no_lattice(chain):
    spins = chain.solve().sample(4096, seed=1)
    for width in (1, 2, 16, 64, 4096):
        assert recognise(spins.reshape(-1, width)) is None


def test_panels_are_no_lattice_however_they_are_sorted():
    rows = ic.Chain({(1, 2): 0.5}).solve().sample(3600, seed=1).reshape(-1, 12)
    by_wave = np.where(np.random.default_rng(1).random((144, 12)) < np.linspace(0, 1, 12), 1, -1)
    for panel in (sorted(rows.tolist()), sorted(rows.tolist(), key=sum), by_wave):
        assert recognise(np.array(panel)) is None


@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize("shape", [(0, 0), (1, 1), (64, 64), (1, 256)])
def test_constant_or_missing_spins_are_no_lattice(value, shape):
    assert recognise(np.full(shape, value)) is None


@pytest.mark.slow
def test_sweeps_of_a_cold_ring_written_end_to_end_are_never_called_a_lattice():
    for seed in range(6):
        found = recognise(ring_sweeps(1.5, 50, 256, seed=seed).reshape(1, -1))
        assert found is None or found.may_be_sweeps
