"""Kardar's model, against reference values and an exact sum over a finite ring."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from scipy.special import gammaln, logsumexp

from isingchain import kardar
from isingchain.errors import IsingError
from isingchain.exact import nearest
from isingchain.forward.chain import Chain
from isingchain.phases.meanfield import branches
from isingchain.phases.model import Model
from isingchain.phases.thermal import thermal_branches

REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "kardar.json").read_text())
ENSEMBLES = pytest.mark.parametrize("ensemble", ["canonical", "microcanonical"])


def kardar_branches(k, temperature, h=0.0):
    return branches(Chain({(1,): h, (1, 2): k / 2}).scaled(1 / temperature), 0.5 / temperature)


@ENSEMBLES
def test_reference_values(ensemble):
    point, expected = kardar.tricritical_point(ensemble), REFERENCE[f"{ensemble}_tricritical"]
    assert {key: getattr(point, key) for key in expected} == pytest.approx(expected, abs=1e-12)
    for case in REFERENCE[f"{ensemble}_first_order"]:
        found = {"k": case["k"], **asdict(kardar.transition(case["k"], ensemble))}
        assert found == pytest.approx({"order": 1, **case}, abs=1e-12)


def test_the_ensembles_disagree_on_the_order():
    assert kardar.transition(-0.34, "canonical").order == 1
    assert kardar.transition(-0.34, "microcanonical").order == 2


def test_independent_spins_order_at_the_curie_point():
    assert kardar.transition(0) == kardar.CanonicalTransition(2, 1.0, 0.0)


@ENSEMBLES
def test_the_jump_grows_as_a_square_root_from_the_tricritical_point(ensemble):
    top = kardar.tricritical_point(ensemble).k
    slopes = [kardar.transition(top - d, ensemble).m / d**0.5 for d in 10.0 ** -np.arange(4, 13)]
    assert slopes == pytest.approx([slopes[0]] * len(slopes), rel=0.01)


@pytest.mark.parametrize("k", [-0.32, -0.45, -0.4999])
def test_phases_coexist_on_the_canonical_line(k):
    found = kardar.transition(k)
    ordered, _, disordered, *_ = kardar_branches(k, found.temperature)
    assert -ordered.m == pytest.approx(found.m, abs=1e-8)
    assert ordered.free_energy == pytest.approx(disordered.free_energy, abs=1e-11)


@pytest.mark.parametrize("k", [-0.365, -0.45, -0.499])
def test_two_maxima_of_the_entropy_tie_on_the_microcanonical_line(k):
    found = kardar.transition(k, "microcanonical")
    m = np.tanh(np.linspace(0, 5, 200_001))
    entropy = nearest.entropy(m, 1 - (2 * found.energy + m**2) / k)
    ordered = m > found.m / 2
    assert m[ordered][np.nanargmax(entropy[ordered])] == pytest.approx(found.m, abs=1e-4)
    assert np.nanmax(entropy[ordered]) == pytest.approx(entropy[0], abs=1e-6)


def test_the_ordered_state_ends_on_its_spinodal():
    line = kardar.ordered_spinodal(12)
    for k, temperature in zip(line.k[5:10], line.temperature[5:10], strict=True):
        assert len(kardar_branches(k + 1e-7, temperature)) == 5
        assert len(kardar_branches(k - 1e-7, temperature)) == 1


def test_the_wing_ends_on_its_edge():
    for k, temperature, h in np.array(kardar.wing_edge(12)).T[6:9]:
        m = np.linspace(0.01, 0.99, 20_000)
        field = temperature * np.arcsinh(np.exp(-k / temperature) * m / np.sqrt(1 - m**2)) - m
        flattest = np.diff(field).argmin()
        assert np.diff(field)[flattest] / (m[1] - m[0]) == pytest.approx(0, abs=1e-7)
        assert field[flattest] == pytest.approx(h, abs=1e-7)


def ring(spins, k):
    """The energy per spin, and ln of the number of states, for each count of ups and of domains."""
    ups, domains = np.meshgrid(np.arange(1, spins), np.arange(1, spins // 2 + 1))
    possible = domains <= np.minimum(ups, spins - ups)
    ups, domains = ups[possible], domains[possible]

    def log_splits(count):
        return gammaln(count) - gammaln(domains) - gammaln(count - domains + 1)

    energy = -((2 * ups / spins - 1) ** 2) / 2 + 2 * k * domains / spins
    return energy, np.log(spins / domains) + log_splits(ups) + log_splits(spins - ups)


def test_finite_rings_converge_to_the_free_energy_and_the_entropy():
    k, temperatures, energies = -0.4, [0.35, 0.42], [-0.42, -0.33, -0.3, -0.25]
    f = [min(b.free_energy for b in kardar_branches(k, t)) + k / (2 * t) for t in temperatures]
    caloric = thermal_branches(Model(Chain({(1, 2): k / 2}), 0.5), 0.1, 1).microcanonical.states
    s = np.interp(energies, caloric.energy, caloric.entropy)
    errors = []
    for spins in (100, 400, 1600):
        energy, log_count = ring(spins, k)
        assert logsumexp([*log_count, np.log(2)]) == pytest.approx(spins * np.log(2))
        ring_f = [-logsumexp(log_count - spins * energy / t) / spins for t in temperatures]
        ring_s = [logsumexp(log_count[energy <= e]) / spins for e in energies]
        errors.append([np.abs(np.subtract(ring_f, f)).max(), np.abs(ring_s - s).max()])
    errors = np.array(errors)
    assert (errors[1:] < errors[:-1] / 2).all()
    assert (errors[-1] < 0.003).all()


@pytest.mark.parametrize("k", [-0.5, -3, np.nan, np.inf, "0.1", None])
def test_no_transition_is_said_so(k):
    with pytest.raises(IsingError, match="K/J"):
        kardar.transition(k)


def test_an_unknown_ensemble_is_refused():
    with pytest.raises(IsingError, match="'canonical' or 'microcanonical'"):
        kardar.tricritical_point("grand")
