"""The core at window 20, against one Fourier transform of as many numbers."""

import math
import timeit
import tracemalloc

import numpy as np
import psutil

import isingchain as ic


def best(work, repeats=7):
    return min(timeit.repeat(work, number=1, repeat=repeats))


def main():
    numbers = np.random.default_rng(0).random(1 << 20)
    chain = ic.Chain({(1, r + 1): 0.2 * math.exp(-r / 1.6) for r in range(1, 20)})
    in_field = chain.plus({(1,): 0.1})
    g = chain.solve().correlations(20)
    timed = {
        "Inversion (target 5)": best(lambda: ic.invert(g)),
        "Forward solution (target 60)": best(lambda: chain.solve().correlations(20), 3),
        "Forward solution with h = 0.1": best(lambda: in_field.solve().correlations(20), 3),
    }
    fourier = best(lambda: np.fft.rfft(numbers), 15)
    print(f"rfft of 2^20 numbers: {1000 * fourier:.1f} ms")
    for name, seconds in timed.items():
        print(f"{name}: {1000 * seconds:.0f} ms, ratio {seconds / fourier:.1f}")
    resident = psutil.Process().memory_info().rss
    tracemalloc.start()
    found = ic.invert(chain.solve().correlations(20)).couplings
    peak = resident + tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    worst = max(abs(found[subset] - j) for subset, j in chain.couplings.items())
    print(f"Process and peak of both: {peak / 1e6:.0f} MB (target 500); worst error {worst:.0e}")


if __name__ == "__main__":
    main()
