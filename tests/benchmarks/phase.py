"""The phase diagram of a range-4 chain against SciPy, both ensembles, and landscapes."""

from statistics import median
from time import perf_counter, process_time

import numpy as np
from scipy.optimize import minimize_scalar

from isingchain.forward.chain import Chain
from isingchain.phases.diagram import Axis, diagrams, phase_diagram
from isingchain.phases.meanfield import Landscape
from isingchain.phases.model import Model

RANGE_4 = {(1, 3): -0.1, (1, 4): 0.03, (1, 2, 3, 4): 0.02}
SAMPLE = 60

K, T = ("k", -0.8, 0.2), ("temperature", 0.01, 0.8)
ENERGY = ("energy", -0.7, 0.1)
# The chain's couplings, the model's temperature, and the axes.
PLANES = {
    "Kardar, K and T": ({}, 1, K, T),
    "K₂ = −0.16, K and T": ({(1, 3): -0.08}, 1, K, T),
    "K₂ = −0.2, K and T": ({(1, 3): -0.1}, 1, K, T),
    "K₂ = −0.3, K and T": ({(1, 3): -0.15}, 1, K, T),
    "j₁₂₃ and T": ({}, 1, ("1,2,3", -0.5, 0.5), ("temperature", 0.01, 1.4)),
    "K and K₂ at T = 0.2": ({}, 0.2, ("k", -1, 0.5), ("k2", -1, 0.5)),
    "Curie–Weiss, h and T": ({}, 1, ("h", -0.5, 0.5), ("temperature", 0.01, 1.4)),
    "Kardar, K and e": ({}, 1, K, ENERGY),
    "K₂ = −0.16, K and e": ({(1, 3): -0.08}, 1, K, ENERGY),
    "K₂ = −0.3, K and e": ({(1, 3): -0.15}, 1, K, ENERGY),
}


def minimise_with_scipy(k: float, temperature: float) -> float:
    """The equilibrium m ≥ 0 of one point, by a bounded search in each third of the range of m."""
    chain, j_mf = Chain({(1, 2): k / 2, **RANGE_4}).scaled(1 / temperature), 0.5 / temperature

    def potential(m: float) -> float:
        return j_mf * m * m + chain.plus({(1,): 2 * j_mf * m}).solve().free_energy

    searches = [
        minimize_scalar(potential, bounds=(start, start + 1 / 3), options={"xatol": 1e-4})
        for start in (0, 1 / 3, 2 / 3)
    ]
    return min(searches, key=lambda search: search.fun).x


def diagram_against_scipy() -> None:
    start, times = perf_counter(), []
    axes = Axis("k", -1, 0.5), Axis("temperature", 0.01, 1.4)
    for picture in diagrams(Model(Chain(RANGE_4), 0.5), *axes):
        times.append(perf_counter() - start)
        final = picture

    # SciPy is spared the coldest rows, where a single solve switches to slow exact arithmetic.
    rng = np.random.default_rng(0)
    rows, columns = rng.integers(30, len(final.y), SAMPLE), rng.integers(len(final.x), size=SAMPLE)
    costs, m = [], []
    for row, column in zip(rows, columns, strict=True):
        start = perf_counter()
        m.append(minimise_with_scipy(final.x[column], final.y[row]))
        costs.append(perf_counter() - start)
    pointwise = median(costs) * final.m.size
    print(f"Range-4 diagram, {len(final.x)} x {len(final.y)} points and its lines")
    print(f"  coarse picture       {times[0]:8.2f} s   (target: about 1)")
    print(f"  finished             {times[-1]:8.2f} s")
    print(f"  SciPy, point by point {pointwise:7.0f} s   (from the median of {SAMPLE} points)")
    print(f"  speed-up             {pointwise / times[-1]:8.0f}     (target: at least 100)")
    print(f"  largest difference in m {np.abs(final.m[rows, columns] - m).max():.0e}")


def both_ensembles() -> None:
    """A plane of the energy is compared with the canonical plane of the temperature."""
    print(
        "Processor time of a diagram, the least of 3: canonical, both ensembles, ratio (target: 4)"
    )
    for title, (couplings, temperature, across, up) in PLANES.items():
        model = Model(Chain(couplings), 0.5, temperature)
        canonical, both = [], []
        for _ in range(3):
            start = process_time()
            phase_diagram(model, across, T if up == ENERGY else up)
            middle = process_time()
            phase_diagram(model, across, up, microcanonical=True)
            canonical.append(middle - start)
            both.append(process_time() - middle)
        ratio = min(both) / min(canonical)
        print(f"  {title:22} {min(canonical):6.2f} s {min(both):6.2f} s {ratio:6.1f}")


def landscapes() -> None:
    print("f(m) and its stationary points, median over random chains at T from 0.02 to 5")
    rng = np.random.default_rng(0)
    for window, target in [(2, 2), (4, 10), (6, 50)]:
        fresh, tilted = [], []
        for _ in range(40):
            temperature = np.exp(rng.uniform(np.log(0.02), np.log(5)))
            bonds = {(1, site): rng.uniform(-2, 2) / temperature for site in range(2, window + 1)}
            for costs in (fresh, tilted):
                chain = Chain({(1,): rng.uniform(-1, 1) / temperature, **bonds})
                start = perf_counter()
                landscape = Landscape(chain, rng.uniform(0, 3) / temperature)
                landscape.branches(), landscape.curve()
                costs.append(1e3 * (perf_counter() - start))
        print(
            f"  range {window}: {median(fresh):5.1f} ms for a new chain (target: about {target}), "
            f"{median(tilted):.1f} ms for a new h or j_MF"
        )


def main() -> None:
    diagram_against_scipy()
    both_ensembles()
    landscapes()


if __name__ == "__main__":
    main()
