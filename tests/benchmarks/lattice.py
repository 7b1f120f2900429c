"""The fit of a lattice beside scikit-learn's logistic regression, and its growth with size.

python tests/benchmarks/lattice.py
"""

import time
import tracemalloc

import numpy as np
from sklearn.linear_model import LogisticRegression

import isingchain as ic


def ours(picture):
    """The couplings, with their errors and the check of the model."""
    return ic.lattice.fit(picture, periodic=True).couplings["j"]


def logistic_regression(picture):
    """The couplings alone."""
    around = sum(np.roll(picture, step, axis) for step in (1, -1) for axis in (0, 1))
    model = LogisticRegression(C=np.inf).fit(around.reshape(-1, 1), picture.ravel())
    return model.coef_[0, 0] / 2


def seconds(function, picture, repeats):
    """The least processor time of some calls."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        function(picture)
        times.append(time.process_time() - start)
    return min(times)


def megabytes(picture):
    tracemalloc.start()
    ours(picture)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def main():
    # Copies of a torus fit together, and take as long to count as any other picture.
    (tile,) = ic.lattice.sample({"j": 0.4}, (200, 200), seed=1)
    picture = np.tile(tile, (5, 5))
    print(f"j = {ours(picture):.4f}; by scikit-learn {logistic_regression(picture):.4f}")
    turns = [[seconds(each, picture, 2) for each in (ours, logistic_regression)] for _ in range(5)]
    own, other = np.median(turns, axis=0)
    print(f"1,000 × 1,000: {own:.3f} s; scikit-learn {other:.3f} s, {other / own:.1f} times that")
    for copies in (5, 9, 16):
        picture = np.tile(tile, (copies, copies))
        millions = picture.size / 1e6
        print(
            f"{millions:4.1f} million sites: {seconds(ours, picture, 2) / millions:.3f} s and "
            f"{megabytes(picture) / millions:.0f} MB for each million"
        )


if __name__ == "__main__":
    main()
