"""How often 95% intervals hold the true couplings, and how often each check cries wolf.

Run it as `python tests/benchmarks/coverage.py [repeats] [part of a case's name]`.
"""

import sys
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

import isingchain as ic

sys.path.insert(0, str(Path(__file__).parents[1]))
from snapshot_oracles import draws, enumerated, heat_bath

CHAIN = {(1,): 0.1, (1, 2): 0.5, (1, 3): 0.25, (1, 2, 3): 0.0}
ORDER_2 = {(1,): 0.0, (1, 2): 0.5, (1, 3): 0.12, (1, 2, 3): 0.0}


def independent(sites, boundary, repeats):
    for spins in draws(CHAIN, sites, boundary, 2000, repeats):
        yield CHAIN, ic.analyse(spins, 3)


def shots(repeats):
    spins, probabilities = enumerated(CHAIN, 6, "open")
    for counts in np.random.default_rng(0).multinomial(4000, probabilities, repeats):
        yield CHAIN, ic.analyse(spins, 3, weights=counts)


def stretches(truth, shape, repeats):
    """Rows so far apart along one chain that they are independent."""
    state, (rows, sites) = ic.Chain(truth).solve(), shape
    spacing = sites + int(8 * state.correlation_length)
    for seed in range(repeats):
        yield state.sample(rows * spacing, seed=seed).reshape(rows, -1)[:, :sites]


def panels(repeats):
    for spins in stretches(ORDER_2, (200, 12), repeats):
        yield ORDER_2, ic.analyse(spins, 3)


def sequence(repeats):
    for (spins,) in stretches(CHAIN, (1, 20_000), repeats):
        yield CHAIN, ic.analyse(spins, 3)


def restricted(j, repeats):
    truth = {(1,): 0.1, (1, 2): j}
    for spins in stretches(truth, (5000, 3), repeats):
        yield truth, ic.fit(spins, 3, only=list(truth))


def sweeps(h, j, sites, length, repeats):
    for first in range(0, repeats, 50):
        for spins in heat_bath(h, j, sites, length, min(50, repeats - first), seed=first):
            yield {(1,): h, (1, 2): j}, ic.analyse(spins, 2)


CASES = {
    "ring, 2,000 × 9": partial(independent, 9, "ring"),
    "open chain, 2,000 × 10": partial(independent, 10, "open"),
    "4,000 weighted shots of 6": shots,
    "panel, 200 × 12": panels,
    "one sequence of 20,000": sequence,
    "restricted, j = −2, 5,000 × 3": partial(restricted, -2.0),
    "restricted, j = 1, 5,000 × 3": partial(restricted, 1.0),
    "sweeps, j = 1, 300 × 50": partial(sweeps, 0.0, 1.0, 50, 300),
    "sweeps, j = 1, 3,000 × 50": partial(sweeps, 0.0, 1.0, 50, 3000),
    "sweeps, j = −0.7, h = 0.3, 500 × 20": partial(sweeps, 0.3, -0.7, 20, 500),
    "sweeps, j = 0.5, h = 0.1, 200 × 1,000": partial(sweeps, 0.1, 0.5, 1000, 200),
}


def main() -> None:
    repeats = int(sys.argv[1]) if sys.argv[1:] else 1000
    for name, case in CASES.items():
        if sys.argv[2:] and sys.argv[2] not in name:
            continue
        misses, errors, verdicts, boundaries = [], [], Counter(), Counter()
        for truth, result in case(repeats):
            misses.append([result.couplings[subset] - value for subset, value in truth.items()])
            errors.append([result.errors[subset] for subset in truth])
            verdicts.update((c.name, c.verdict) for c in getattr(result, "checks", ()))
            boundaries[getattr(result, "boundary", "stretch")] += 1
        covered = np.mean(np.abs(misses) < 1.96 * np.array(errors), axis=0)
        width = np.median(errors, axis=0) / np.std(misses, axis=0)
        print(f"{name}: {dict(boundaries)}")
        print(f"  covered, %: {np.round(100 * covered, 1)}; error / scatter: {np.round(width, 2)}")
        for check in dict.fromkeys(check for check, _ in verdicts):
            if made := verdicts[check, "failed"] + verdicts[check, "passed"]:
                print(f"  {check} failed {verdicts[check, 'failed']} of {made}", flush=True)


if __name__ == "__main__":
    main()
