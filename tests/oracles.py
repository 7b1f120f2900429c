"""Independent answers for the tests: the reference values, enumeration, random chains."""

import itertools
import json
from pathlib import Path

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaln, softmax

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


def counted_reading(k, sites, energy, least_m=0.0):
    """The T that a demon reads in the end on Kardar's ring, among the states with m > `least_m`.

    Rings are counted by their spins down and their runs of those. The demon holds the rest of the
    energy, and T makes Σ c exp(−c/T) over the uphill flips equal to Σ c over those it can pay.
    """
    most = int((1 - least_m) / 2 * sites)
    downs, runs = np.meshgrid(np.arange(2, most + 1), np.arange(1, most + 1), copy=False)
    demon = sites * energy - 2 * k * runs + (sites - 2 * downs) ** 2 / (2 * sites)
    possible = (runs <= downs) & (demon > -1e-9)
    downs, runs, demon = downs[possible], runs[possible], demon[possible]
    ways = sum(gammaln(n) - gammaln(runs) - gammaln(n - runs + 1) for n in (downs, sites - downs))
    chances = softmax(ways - np.log(runs) - np.log(2) * (2 * downs == sites))
    downs, runs, demon, chances = (x[chances > 1e-13] for x in (downs, runs, demon, chances))

    costs, counts = [], []
    for spin, alike in ((-1, downs), (1, sites - downs)):
        alone = runs * (runs - 1) / (alike - 1)  # the mean number of runs of one spin
        by_bond_cost = {-2 * k: alone, 0: 2 * (runs - alone), 2 * k: alike - 2 * runs + alone}
        for bonds, count in by_bond_cost.items():
            costs.append(bonds + 2 * (spin * (sites - 2 * downs) - 1) / sites)
            counts.append(chances * count)
    costs = np.maximum(costs, 0)
    asked = costs * counts
    paid = asked[costs <= demon + 1e-9].sum()
    return brentq(lambda t: (asked * np.exp(-costs / t)).sum() - paid, 0.01, 100)
