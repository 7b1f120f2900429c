"""Square lattices and rings for tests, made without the package: by enumeration or single flips."""

import math

import numpy as np

CRITICAL = np.log(1 + np.sqrt(2)) / 2
OFFSETS = {
    "h": [[(0, 0)]],
    "j": [[(0, 0), (0, 1)], [(0, 0), (1, 0)]],
    "jx": [[(0, 0), (0, 1)]],
    "jy": [[(0, 0), (1, 0)]],
    "diagonal": [[(0, 0), (1, 1)], [(0, 0), (1, -1)]],
    "plaquette": [[(0, 0), (0, 1), (1, 0), (1, 1)]],
}


def total(pictures, term):
    """The sum of a term over each picture, on a torus."""
    found = 0
    for offsets in OFFSETS.get(term, [term]):
        factors = [np.roll(pictures, (-row, -column), axis=(1, 2)) for row, column in offsets]
        found = found + np.prod(factors, axis=0).sum(axis=(1, 2))
    return found


def every_picture(couplings, rows, columns):
    """All the pictures of a torus, and their probabilities."""
    bits = np.arange(1 << rows * columns)[:, None] >> np.arange(rows * columns) & 1
    pictures = (1 - 2 * bits).astype(np.int8).reshape(-1, rows, columns)
    weights = np.exp(sum(value * total(pictures, term) for term, value in couplings.items()))
    return pictures, weights / weights.sum()


def frames(starts, j, count, share, seed):
    """Heat-bath runs [run, frame, row, column], with a `share` of the sites updated each frame."""
    random, spins, found = np.random.default_rng(seed), starts.astype(np.int8), []
    colour = np.indices(spins.shape[1:]).sum(axis=0) % 2
    for _ in range(count):
        for turn in (0, 1):
            around = sum(np.roll(spins, step, axis) for step in (1, -1) for axis in (1, 2))
            drawn = np.where(random.uniform(-1, 1, spins.shape) < np.tanh(j * around), 1, -1)
            is_updated = (colour == turn) & (random.random(spins.shape) < share)
            spins = np.where(is_updated, drawn, spins).astype(np.int8)
        found.append(spins)
    return np.stack(found, axis=1)


def ring_sweeps(j, sites, count, seed, metropolis=False, in_order=False):
    """Successive sweeps [sweep, site] of a ring, after 50 that are dropped."""
    random = np.random.default_rng(seed)
    spins, found = random.choice([-1, 1], sites).tolist(), []
    for _ in range(count + 50):
        order = range(sites) if in_order else random.integers(sites, size=sites).tolist()
        for site, chance in zip(order, random.random(sites).tolist(), strict=True):
            ratio = math.exp(-2 * j * spins[site] * (spins[site - 1] + spins[site + 1 - sites]))
            if chance < (ratio if metropolis else ratio / (1 + ratio)):
                spins[site] *= -1
        found.append(list(spins))
    return np.array(found[50:])
