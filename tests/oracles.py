"""Independent answers for the tests: the reference values, enumeration, random chains."""

import itertools
import json
from pathlib import Path

import numpy as np

REFERENCE = Path(__file__).parent / "reference"
CHAINS = json.loads((REFERENCE / "chains.json").read_text())


def every_subset(window, period=1):
    sites = range(1, window + 1)
    found = (s for size in sites for s in itertools.combinations(sites, size))
    return [subset for subset in found if subset[0] <= period]


def random_couplings(seed, window, period=1, scale=0.5):
    random = np.random.default_rng(seed)
    return {subset: random.uniform(-scale, scale) for subset in every_subset(window, period)}


def enumerate_system(couplings, size):
    """Spins [configuration, site], their probabilities and exponents, and ln Z."""
    spins = np.array(list(itertools.product([1, -1], repeat=size)))
    exponent = sum(j * spins[:, np.array(s) - 1].prod(axis=1) for s, j in couplings.items())
    log_sum = np.logaddexp.reduce(exponent)
    return spins, np.exp(exponent - log_sum), exponent, log_sum


def ring_energy(chain, j_mf, spins):
    """Of a ring of ±1, term by term, with bonds counted as −j (s s' − 1)."""
    energy = chain.couplings.get((1, 2), 0) * len(spins) - j_mf * spins.sum() ** 2 / len(spins)
    for subset, j in chain.couplings.items():
        energy -= j * np.prod([np.roll(spins, -site) for site in subset], axis=0).sum()
    return energy
