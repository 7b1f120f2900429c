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
NEIGHBOURS = {j: {(1,): 0.1, (1, 2): j} for j in (-2.0, 1.0)}


def shots(repeats):
    spins, probabilities = enumerated(CHAIN, 6, "open")
    for counts in np.random.default_rng(0).multinomial(4000, probabilities, repeats):
        yield spins, counts


def stretches(truth, rows, sites, repeats):
    """Independent rows, from the chain's own probabilities."""
    table = ic.Chain(truth).solve().probabilities(sites).array
    random = np.random.default_rng(0)
    for _ in range(repeats):
        yield 1 - 2 * (random.choice(len(table), rows, p=table)[:, None] >> np.arange(sites) & 1)


def sweeps(h, j, sites, length, repeats):
    for first in range(0, repeats, 50):
        yield from heat_bath(h, j, sites, length, min(50, repeats - first), seed=first)


def swept(h, j, sites, length, share):
    return {(1,): h, (1, 2): j}, partial(sweeps, h, j, sites, length), {"boundary": "ring"}, share


# The truth, the data, the options of `fit`, and the share of the repeats that a slow case takes.
CASES = {
    "ring, 2,000 × 9": (CHAIN, partial(draws, CHAIN, 9, "ring", 2000), {"boundary": "ring"}, 1),
    "open, 2,000 × 10": (CHAIN, partial(draws, CHAIN, 10, "open", 2000), {"boundary": "open"}, 1),
    "4,000 weighted shots of 6": (CHAIN, shots, {"boundary": "open"}, 1),
    "panel, 200 × 12": (ORDER_2, partial(stretches, ORDER_2, 200, 12), {}, 0.5),
    **{
        f"restricted, j = {j}, 5,000 × 3": (t, partial(stretches, t, 5000, 3), {"only": t}, 0.5)
        for j, t in NEIGHBOURS.items()
    },
    "sweeps, j = 1, 300 × 50": swept(0.0, 1.0, 50, 300, 0.5),
    "sweeps, j = −0.7, h = 0.3, 500 × 20": swept(0.3, -0.7, 20, 500, 0.25),
    "sweeps, j = 0.5, h = 0.1, 200 × 1,000": swept(0.1, 0.5, 1000, 200, 0.15),
}


def main() -> None:
    repeats = int(sys.argv[1]) if sys.argv[1:] else 2000
    for name, (truth, make, options, share) in CASES.items():
        if sys.argv[2:] and sys.argv[2] not in name:
            continue
        window, count = max(map(max, truth)), round(share * repeats)
        misses, errors, verdicts, found = [], [], Counter(), Counter()
        for number, data in enumerate(make(count)):
            spins, weights = data if isinstance(data, tuple) else (data, None)
            result = ic.fit(spins, window, weights=weights, **options)
            misses.append([result.couplings[subset] - value for subset, value in truth.items()])
            errors.append([result.errors[subset] for subset in truth])
            if 5 * number < count and "only" not in options:  # the whole analysis is slower
                analysis = ic.analyse(spins, window, weights=weights)
                verdicts.update((check.name, check.verdict) for check in analysis.checks)
                found[analysis.boundary, analysis.best_window] += 1
        covered = np.mean(np.abs(misses) < 1.96 * np.array(errors), axis=0)
        width = np.median(errors, axis=0) / np.std(misses, axis=0)
        print(f"{name}, {count} times; boundary and window found: {dict(found)}")
        print(f"  covered, %: {np.round(100 * covered, 1)}; error / scatter: {np.round(width, 2)}")
        for check in dict.fromkeys(check for check, _ in verdicts):
            if made := verdicts[check, "failed"] + verdicts[check, "passed"]:
                print(f"  {check} failed {verdicts[check, 'failed']} of {made}")
        sys.stdout.flush()


if __name__ == "__main__":
    main()
