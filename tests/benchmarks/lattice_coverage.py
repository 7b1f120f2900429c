"""How often the 95% intervals of a lattice's fit hold the true couplings, and its check fails.

python tests/benchmarks/lattice_coverage.py [REPEATS]
"""

import sys
from pathlib import Path

import numpy as np

import isingchain as ic

sys.path.insert(0, str(Path(__file__).parents[1]))
from lattices import CRITICAL, frames

REPEATS = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
MANY_TERMS = {"h": 0.1, "jx": 0.3, "jy": 0.15, "diagonal": -0.1, "plaquette": 0.1}


def report(title, true, data, **options):
    fits = [ic.lattice.fit(pictures, true, **options) for pictures in data]
    covered = {
        term: np.mean([abs(fit.couplings[term] - value) < 1.96 * fit.errors[term] for fit in fits])
        for term, value in true.items()
    }
    shares = {
        "check failed": [fit.check.verdict == "failed" for fit in fits],
        "untested": [fit.check.verdict == "untested" for fit in fits],
        "correlated": [fit.correlated for fit in fits],
        "says little": ["say little" in " ".join(fit.warnings) for fit in fits],
    }
    print(
        f"{title:46}",
        *(f"{term} {share:.1%}" for term, share in covered.items()),
        *(f"| {name} {np.mean(marks):.1%}" for name, marks in shares.items() if any(marks)),
        flush=True,
    )


def main():
    for j in (0.2, CRITICAL, 0.55):
        true = {"h": 0, "j": j}
        pictures = ic.lattice.sample(true, (32, 32), REPEATS, seed=1)
        report(f"j = {j:.2f}, one open picture of 32 × 32", true, pictures)
        report("  on the torus, j alone", {"j": j}, pictures, periodic=True)
        if j > 0.5:
            continue
        for count, side, share in ((40, 16, 1), (4, 32, 0.2), (200, 8, 0.1)):
            starts = ic.lattice.sample(true, (side, side), REPEATS // 2, seed=2)
            runs = frames(starts, j, count, share, seed=3)
            report(f"  {count} frames of {side} × {side}, {share} sweeps apart", true, runs)
    pictures = ic.lattice.sample(MANY_TERMS, (32, 32), REPEATS, seed=4).astype(float)
    report("five terms", MANY_TERMS, pictures)
    pictures[np.random.default_rng(5).random(pictures.shape) < 0.05] = np.nan
    report("  with 5% of the sites missing", MANY_TERMS, pictures)


if __name__ == "__main__":
    main()
