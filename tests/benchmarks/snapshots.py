"""The exact fit of a ring against scikit-learn's pooled logistic regression, and its scaling.

Run it as `python tests/benchmarks/snapshots.py`.
"""

import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

import isingchain as ic

sys.path.insert(0, str(Path(__file__).parents[1]))
from snapshot_oracles import draws

TRUTH = {(1,): 0.1, (1, 2): 0.5, (1, 3): 0.25, (1, 2, 3): 0.0}
SITES, SNAPSHOTS, REPEATS = 9, 20_000, 100


def exact(spins: np.ndarray) -> np.ndarray:
    """With errors, and the test for correlated rows."""
    result = ic.fit(spins, 3, boundary="ring")
    return np.array([result.couplings[subset] for subset in TRUTH])


def pooled(spins: np.ndarray) -> np.ndarray:
    """Each spin against the fields of its neighbours, all sites together; no penalty, no errors."""
    a, b, c, d = (np.roll(spins, shift, axis=1).ravel() for shift in (2, 1, -1, -2))
    features = np.column_stack([b + c, a + d, a * b + b * c + c * d])
    model = LogisticRegression(C=np.inf).fit(features, spins.ravel())
    return np.r_[model.intercept_, model.coef_[0]] / 2


def timed(method, spins: np.ndarray) -> tuple[float, np.ndarray]:
    start = time.process_time()
    found = method(spins)
    return time.process_time() - start, found


def cost(spins: np.ndarray) -> np.ndarray:
    """Seconds and peak bytes."""
    seconds = np.median([timed(exact, spins)[0] for _ in range(15)])
    tracemalloc.start()
    exact(spins)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak])


def main() -> None:
    runs = [
        (timed(exact, spins), timed(pooled, spins))
        for spins in draws(TRUTH, SITES, "ring", SNAPSHOTS, REPEATS)
    ]
    seconds = []
    for name, results in zip(
        ("Ring fit", "Pooled regression"), zip(*runs, strict=True), strict=True
    ):
        times, found = zip(*results, strict=True)
        error = np.sqrt(np.mean(np.sum((np.array(found) - list(TRUTH.values())) ** 2, axis=1)))
        seconds.append(np.median(times))
        print(f"{name}: {1e3 * seconds[-1]:.1f} ms; coupling error {error:.5f} over {REPEATS} sets")
    print(f"The ring fit is {seconds[1] / seconds[0]:.1f} times faster (wanted: 5)")
    small, large = (cost(*draws(TRUTH, SITES, "ring", n * SNAPSHOTS, 1)) for n in (1, 10))
    slower, larger = large / small
    print(
        f"Ten times the snapshots: {1e3 * large[0]:.0f} ms and {large[1] / 1e6:.0f} MB; "
        f"time × {slower:.1f}, memory × {larger:.1f} (linear: at most 10)"
    )


if __name__ == "__main__":
    main()
