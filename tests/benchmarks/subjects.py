"""How often the checks of subjects, and the test of a ring's seam, raise a false alarm.

    python tests/benchmarks/subjects.py [REPEATS]

Each panel is a homogeneous Markov chain in which all begin in one state, so every failed check is a
false alarm; 1% are expected. None of the snapshots is a ring, so every seam found is one too.
"""

import sys
from collections import Counter

import numpy as np

import isingchain as ic
from isingchain.inference.snapshots import seam
from isingchain.inference.snapshots.rows import Snapshots
from isingchain.inference.snapshots.sweeps import Scatter

TWO = np.array([[0.85, 0.15], [0.3, 0.7]])
RARE = np.array([[0.97, 0.03], [0.4, 0.6]])
ILLNESS = np.array([[0.75, 0.2, 0.05], [0.25, 0.6, 0.15], [0, 0, 1]])
# The transitions, the subjects, the waves, and the chance of dropping out at each.
PANELS = {
    "500 × 8": (TWO, 500, 8, 0),
    "30 × 6": (TWO, 30, 6, 0),
    "4 × 500": (TWO, 4, 500, 0),
    "25 × 200, a rare move": (RARE, 25, 200, 0),
    "300 × 30, dropping out": (TWO, 300, 30, 0.15),
    "200 × 12, absorbing": (ILLNESS, 200, 12, 0.05),
}
CHECKS = ("correlations", "stationarity", "sites")


def panel(random, matrix, subjects, waves, dropout):
    columns = [np.zeros(subjects, int)]
    for _ in range(waves - 1):
        thresholds = matrix.cumsum(axis=1)[columns[-1], :-1]
        columns.append((random.random((subjects, 1)) > thresholds).sum(axis=1))
    lengths = 1 + random.geometric(dropout, subjects) if dropout else np.full(subjects, waves)
    return [row[:length] for row, length in zip(np.transpose(columns), lengths, strict=True)]


def no_rings(random, rows, sites):
    """Open chains of unequal bonds, and rows that each have a field of their own."""
    flips = random.random((rows, sites)) < random.uniform(0.05, 0.95, sites)
    yield "unequal bonds", flips.cumsum(axis=1) % 2
    fields = random.normal(0, 1.5, (rows, 1)) + random.normal(0, 0.5, sites)
    yield "rows that differ", random.logistic(size=(rows, sites)) < fields


def main(repeats):
    random = np.random.default_rng(0)
    for name, shape in PANELS.items():
        results = (ic.analyse(panel(random, *shape), design="subjects") for _ in range(repeats))
        tally = Counter((c.name, c.verdict) for result in results for c in result.checks)
        failed = (f"{c} {tally[c, 'failed']}/{repeats - tally[c, 'untested']}" for c in CHECKS)
        print(f"{name:24}", *failed, sep="  ")
    seams = Counter()
    for _ in range(repeats):
        for rows, sites in ((200, 4), (3000, 4), (1000, 9)):
            for name, codes in no_rings(random, rows, sites):
                seams[name] += seam.closes(Scatter(Snapshots(codes.astype(np.uint8))))
    print(*(f"seam, {name}: {found}/{3 * repeats}" for name, found in seams.items()), sep="\n")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
