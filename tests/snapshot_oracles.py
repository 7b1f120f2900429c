"""Snapshots with known couplings, made without the package: by enumeration, or by heat bath."""

import itertools

import numpy as np


def placements(subset, sites, boundary, period=1):
    """The sites, from 0, of every translate of a subset."""
    last = sites if boundary == "ring" else sites - subset[-1] + 1
    return [[(start + site - 1) % sites for site in subset] for start in range(0, last, period)]


def term_sums(spins, subsets, boundary, period=1):
    """[snapshot, subset]."""
    places = [placements(subset, spins.shape[1], boundary, period) for subset in subsets]
    return np.array([spins[:, each].prod(axis=2).sum(axis=1) for each in places]).T


def enumerated(couplings, sites, boundary, period=1):
    """Every configuration, and its probability."""
    spins = np.array(list(itertools.product([1, -1], repeat=sites)))
    exponent = term_sums(spins, couplings, boundary, period) @ list(couplings.values())
    return spins, np.exp(exponent - np.logaddexp.reduce(exponent))


def draws(couplings, sites, boundary, snapshots, repeats, seed=0):
    """`repeats` arrays of independent snapshots."""
    spins, probabilities = enumerated(couplings, sites, boundary)
    random = np.random.default_rng(seed)
    for _ in range(repeats):
        yield spins[random.choice(len(spins), snapshots, p=probabilities)]


def heat_bath(h, j, sites, sweeps, runs, seed=0, warm_up=300):
    """[run, sweep, site] of a ring with an even number of sites, one sublattice at a time."""
    random = np.random.default_rng(seed)
    spins = random.choice(np.array([-1, 1], np.int8), (runs, sites))
    up = 1 / (1 + np.exp(-2 * (h + j * np.arange(-2, 3))))
    kept = np.empty((runs, sweeps, sites), np.int8)
    for sweep in range(-warm_up, sweeps):
        for first in (0, 1):
            around = (np.roll(spins, 1, axis=1) + np.roll(spins, -1, axis=1))[:, first::2]
            spins[:, first::2] = np.where(random.random(around.shape) < up[around + 2], 1, -1)
        kept[:, max(sweep, 0)] = spins
    return kept
