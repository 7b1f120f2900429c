"""Each approximation against the enumeration of six spins, by the order of its error."""

import itertools

import numpy as np
import pytest

from isingchain.experiments import expansions

SPINS = np.array(list(itertools.product([1, -1], repeat=6)))


def error(formula, strength, magnetised):
    rng = np.random.default_rng(3)
    couplings = strength * np.triu(rng.uniform(-1, 1, (6, 6)), 1)
    fields = magnetised * rng.uniform(0.2, 0.6, 6)
    p = np.exp(((SPINS @ couplings) * SPINS).sum(axis=1) + SPINS @ fields)
    connected = np.cov(SPINS.T, aweights=p, bias=True)
    moments = expansions.Moments(
        p @ SPINS / p.sum(), connected, np.linalg.inv(connected)[0], np.arange(1, 6)
    )
    return np.linalg.norm(formula(moments) - couplings[0, 1:])


@pytest.mark.parametrize(
    ("formula", "magnetised", "order"),
    [
        (expansions.mean_field, True, 2),
        (expansions.mean_field, False, 3),
        (expansions.tap, True, 3),
        (expansions.independent_pair, True, 2),
        (expansions.sessak_monasson, True, 4),
        (expansions.sessak_monasson, False, 5),
        (expansions.third_order, False, 5),
        (expansions.seventh_order, False, 8),
    ],
)
def test_order_of_the_error(formula, magnetised, order):
    strength = 0.025 if order == 8 else 0.005
    ratio = error(formula, 2 * strength, magnetised) / error(formula, strength, magnetised)
    assert np.log2(ratio) == pytest.approx(order, abs=0.3)
