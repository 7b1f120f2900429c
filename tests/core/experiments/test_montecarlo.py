import numpy as np
import pytest

from isingchain.errors import IsingError
from isingchain.experiments import montecarlo
from isingchain.experiments.longrange import LongRange
from isingchain.forward.chain import Chain
from isingchain.inference.fitting import fit_counts
from isingchain.inference.partial import invert

MULTISPIN = LongRange(0.3, xi=1.6, chain=Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))


def scores(result, expected):
    return np.array([(result.couplings[k] - expected[k]) / result.errors[k] for k in expected])


@pytest.mark.parametrize(
    ("model", "pairs", "others"),
    [
        (LongRange(0.2, xi=1.6), [0.10711, 0.05747, 0.03105, 0.01724, 0.01054], {}),
        (
            MULTISPIN,
            [0.16069, 0.08628, 0.04679, 0.02644, 0.01744],
            {(1, 2, 4): 0.02, (1, 3, 4, 5): -0.02999},
        ),
    ],
)
def test_what_a_window_of_six_sees(model, pairs, others):
    found = dict(invert(model.cut(18).solve().correlations(6)).couplings)
    expected = {(1, 1 + d): j for d, j in enumerate(pairs, 1)} | others
    assert {key: found.pop(key) for key in expected} == pytest.approx(expected, abs=2e-5)
    if others:
        assert found[1, 2, 3, 4] == pytest.approx(9e-5, abs=2e-5)
    else:
        assert max(map(abs, found.values())) < 1e-5


def test_true_couplings():
    power_law = LongRange(0.4, alpha=3, chain=Chain({(1, 3): 0.1})).scaled(2)
    assert power_law.coupling((5, 7)) == pytest.approx(0.3)
    assert power_law.coupling((1, 101)) == pytest.approx(0.8e-6)
    assert power_law.coupling((1, 2, 3)) == 0
    assert dict(power_law.cut(3).couplings) == pytest.approx({(1, 2): 0.8, (1, 3): 0.3})


@pytest.mark.parametrize(
    "model",
    [
        MULTISPIN,
        LongRange(0.4, alpha=3, chain=Chain({(1,): 0.05})),
        LongRange(chain=Chain({(2,): 0.2, (1, 2): -0.4, (2, 4): 0.3, (1, 2, 3): 0.2}, period=2)),
    ],
)
def test_monte_carlo_agrees_with_the_exact_solution(model):
    exact = invert(model.cut(16).solve().correlations(5)).couplings
    found = scores(montecarlo.simulate(model, 10**6, seed=1).fit(5), exact)
    assert np.abs(found).max() < 3.5
    assert 0.5 < np.sqrt(np.mean(found**2)) < 1.4


@pytest.mark.slow
def test_errors_allow_for_a_long_autocorrelation(monkeypatch):
    # Groups of independent rings stand in for runs with different seeds, at a fraction of the cost.
    monkeypatch.setattr(montecarlo, "RINGS", 64 * 60)
    monkeypatch.setattr(montecarlo, "SITES", 60)
    true = {(1,): 0.0, (1, 2): 0.8}
    run = montecarlo.simulate(Chain(true), 64 * 60 * 60 * 30, seed=2)
    groups = run.counts(2).reshape(60, 64, -1)
    for options in ({}, {"only": list(true)}):
        allowed = np.array([scores(fit_counts(rings, **options), true) for rings in groups])
        assert np.mean(np.abs(allowed) < 1.96) >= 0.9
    ignored = np.array([scores(fit_counts(rings.sum(axis=0)), true) for rings in groups])
    assert np.mean(np.abs(ignored) < 1.96) < 0.8


def test_autocorrelation_time_of_a_known_process():
    noise = np.random.default_rng(0).standard_normal((2000, 64))
    for step in range(1, len(noise)):
        noise[step] += 0.8 * noise[step - 1]
    assert montecarlo.autocorrelation_time(noise) == pytest.approx(0.5 * 1.8 / 0.2, rel=0.1)


def test_a_seed_repeats_and_progress_can_cancel():
    fractions = []
    first = montecarlo.simulate(Chain({(1, 2): 0.2}), 20_000, seed=3, progress=fractions.append)
    assert np.array_equal(first.spins, montecarlo.simulate(Chain({(1, 2): 0.2}), 20_000, 3).spins)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    assert first.counts(5).sum() == first.spins.size == 30_720

    def cancel(fraction):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        montecarlo.simulate(MULTISPIN, 10**8, progress=cancel)


def test_frozen_rings_are_refused(monkeypatch):
    monkeypatch.setattr(montecarlo, "_LONGEST_WARM_UP", 96)
    with pytest.raises(IsingError, match="not in equilibrium"):
        montecarlo.simulate(LongRange(1.0, xi=4), 1000, seed=1)


@pytest.mark.parametrize(
    "arguments", [{"j0": 0.1}, {"j0": np.nan, "xi": 1}, {"j0": 1, "xi": 0}, {"chain": {}}]
)
def test_bad_models_are_refused(arguments):
    with pytest.raises(IsingError):
        LongRange(**arguments)
