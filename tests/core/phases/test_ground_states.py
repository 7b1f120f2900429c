"""Ground states, against an enumeration of repeating patterns and against known lines."""

from itertools import combinations, product

import numpy as np
import pytest
from pytest import approx

import isingchain as ic
from isingchain.phases.patterns import ground_state

GOLDEN = np.log((1 + 5**0.5) / 2)


def model(couplings=(), j_mf=0.0):
    return ic.phases.Model(ic.Chain(dict(couplings)), j_mf)


def energy_and_m(spins, chain):
    """Of the chain alone, for rings of spins [pattern, site]."""
    energy = 0.0
    for subset, j in chain.couplings.items():
        energy -= j * np.prod([np.roll(spins, 1 - site, axis=1) for site in subset], 0).mean(axis=1)
    return energy, spins.mean(axis=1)


def least_energy(rings, model):
    """Of these rings and, if the mean field repels, of any two side by side."""
    energy, m = np.hstack([energy_and_m(spins, model.chain) for spins in rings])
    steps = [(each, energy[m == each].min()) for each in np.unique(m)]
    least = min(e - model.j_mf * m**2 for m, e in steps)
    if model.j_mf < 0:
        for (low, e_low), (high, e_high) in combinations(steps, 2):
            slope = (e_high - e_low) / (high - low)
            m = np.clip(slope / (2 * model.j_mf), low, high)
            least = min(least, e_low + slope * (m - low) - model.j_mf * m**2)
    return least


ALL_RINGS = [np.array(list(product((1, -1), repeat=period))) for period in range(5, 9)]


def rings_of(patterns):
    return [np.array([[1 if spin == "↑" else -1 for spin in pattern]]) for pattern in patterns]


def area(corners):
    x, y = corners
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.parametrize("j_mf", [0, 0.3, -0.4])
@pytest.mark.parametrize(
    ("fixed", "across", "up"),
    [
        ({}, "j", "1,3"),
        ({(1, 3): -0.5}, "h", "j"),
        ({(1, 2): -0.3, (1,): 0.2}, "1,4", "1,2,3"),
        ({(1, 3): -0.4, (1, 2, 4): 0.25}, "j", "j_mf"),
        ({}, "1,2,4", "1,3,4"),
    ],
    ids=str,
)
def test_regions_fill_the_window_and_no_pattern_is_lower(fixed, across, up, j_mf):
    # With windows of four spins, no ground state needs a period above eight.
    base = model(fixed, j_mf)
    found = ic.phases.ground_states(base, (across, -1, 1), (up, -1, 1))
    assert sum(area(region.corners) for region in found.regions) == approx(4)
    for region in found.regions:
        middle = region.corners.mean(axis=1, keepdims=True)
        for x, y in (0.999 * region.corners + 0.001 * middle).T:
            here = base.moved({across: x, up: y})
            named = least_energy(rings_of(region.patterns), here)
            assert named == approx(least_energy(ALL_RINGS, here), abs=1e-12)


def test_the_lines_of_kardars_model_with_next_neighbours():
    found = ic.phases.ground_states(model(j_mf=0.5), ("k", -1, 0.5), ("k2", -1, 0.5))
    assert [region.name for region in found.regions] == ["↑", "↑↓", "↑↑↓", "↑↑↓↓"]
    lines = {border.between: border for border in found.borders}
    k, _ = lines["↑", "↑↓"].ends
    assert k == approx(-1 / 2)
    assert lines["↑", "↑↑↓"].ends.sum(axis=0) == approx(-2 / 3)
    assert [1, 2] @ lines["↑", "↑↑↓↓"].ends == approx(-1)
    assert not any(border.entropy for border in found.borders)


def test_degenerate_lines_have_the_golden_entropy():
    found = ic.phases.ground_states(model(), ("h", 0.1, 3), ("j", -1, -0.1))
    (border,) = found.borders
    assert border.between == ("↑", "↑↓")
    assert [1, 2] @ border.ends == approx(0)
    assert border.entropy == approx(GOLDEN)
    assert ground_state(model({(1, 2): 1, (1, 3): -0.5})).entropy == approx(GOLDEN)


def test_ties_are_named():
    assert ground_state(model({(1, 3): 1})).name == "↑ or ↑↓"
    assert ground_state(model({(1, 2): 1})).patterns == ("↑", "↓")
    assert ground_state(model({(1, 2): 1, (1,): -1e-6})).name == "↓"
    assert ground_state(model({(1, 2, 3): 1})).name == "↑ or ↑↓↓"
    assert ground_state(model({(1, 2): -0.25}, j_mf=0.5)).name == "↑ or ↑↓"
    free = ground_state(model())
    assert (free.name, free.entropy) == ("degenerate", approx(np.log(2)))


def test_a_repelling_mean_field_mixes_two_patterns():
    # Free spins take m = h / 2|j_MF|, in any order.
    mixed = ground_state(model({(1,): 0.5}, j_mf=-0.5))
    assert mixed.name == "↑ + ↓"
    assert mixed.entropy == approx(-0.75 * np.log(0.75) - 0.25 * np.log(0.25))
    assert ground_state(model({(1,): 0.5, (1, 2): 1}, j_mf=-0.5)).entropy == 0


def test_against_the_temperature_the_regions_are_strips():
    found = ic.phases.ground_states(
        model({(1, 3): -0.15}, j_mf=0.5), ("k", -1, 0.5), ("temperature", 0, 1)
    )
    by_k = sorted(found.regions, key=lambda region: region.corners[0].min())
    assert [region.name for region in by_k] == ["↑↓", "↑↑↓", "↑"]
    assert by_k[-1].corners[0].min() == approx(-2 / 3 + 0.3)
    assert all(np.ptp(region.corners[1]) == 1 for region in by_k)


@pytest.mark.parametrize(
    ("across", "up", "message"),
    [
        (("j", 0, 1), ("k", 0, 1), "same parameter"),
        (("j", 1, 0), ("h", 0, 1), "is empty"),
        (("k", 0, 1), ("j_mf", 0, 1), "ratios to j_MF"),
    ],
)
def test_bad_axes_are_refused(across, up, message):
    with pytest.raises(ic.IsingError, match=message):
        ic.phases.ground_states(model(j_mf=0.5), across, up)
