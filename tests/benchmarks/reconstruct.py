"""Fitting and sampling against their yardsticks, and the coverage of the error bars.

python tests/benchmarks/reconstruct.py [--coverage]
"""

import argparse
import timeit
import tracemalloc

import numpy as np
from sklearn.linear_model import LogisticRegression

from isingchain.exact import subsets
from isingchain.experiments import montecarlo
from isingchain.experiments.longrange import LongRange
from isingchain.forward.chain import Chain
from isingchain.inference.fitting import fit
from isingchain.inference.partial import invert
from isingchain_dashboard.pages.app import Dashboard
from isingchain_dashboard.pages.reconstruct.figures import figures

TRUE = {(1,): 0.1, (1, 2): 0.5, (1, 3): 0.25}
STATE = Chain(TRUE).solve()


def best_times(*calls, rounds=15):
    """The least time of each call; they take turns, so that all meet the same machine."""
    return np.min([[timeit.timeit(c, number=1) for c in calls] for _ in range(rounds)], axis=0)


def peak_memory(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def logistic_inputs(spins):
    return np.stack([spins[1:-3] + spins[3:-1], spins[:-4] + spins[4:]], axis=1), spins[2:-2]


def logistic_regression(features, targets):
    """Each spin from its four neighbours, pooled over sites: the log-odds are twice the field."""
    model = LogisticRegression(C=np.inf).fit(features, targets)
    return np.array([*model.intercept_, *model.coef_[0]]) / 2


def against_scikit_learn():
    spins = STATE.sample(180_000, seed=0)
    inputs = logistic_inputs(spins)
    ours = best_times(lambda: fit(spins, 3), rounds=200)[0]
    theirs = best_times(lambda: logistic_regression(*inputs))[0]
    print(f"fit with errors, 180,000 spins: {1e3 * ours:.2f} ms")
    print(f"logistic regression, its features ready: {1e3 * theirs:.1f} ms")
    print(f"  {theirs / ours:.0f} times faster (target: at least 30)")

    samples = [STATE.sample(180_000, seed) for seed in range(40)]
    methods = {
        "fit, all four couplings": lambda s: [fit(s, 3).couplings[k] for k in TRUE],
        "fit, only h, j1, j2": lambda s: [fit(s, 3, only=TRUE).couplings[k] for k in TRUE],
        "logistic regression": lambda s: logistic_regression(*logistic_inputs(s)),
    }
    for name, method in methods.items():
        misses = np.array([method(spins) for spins in samples]) - list(TRUE.values())
        print(f"  rms error of h, j1, j2, {name}: {np.sqrt((misses**2).mean(axis=0)).round(4)}")


def sampling():
    random = np.random.default_rng(0)
    ours, draw = best_times(lambda: STATE.sample(10**6, 1), lambda: random.random(10**6))
    print(f"sampling 10^6 spins: {1e3 * ours:.1f} ms; 10^6 random numbers: {1e3 * draw:.1f} ms")
    print(f"  {ours / draw:.1f} times (target: at most 10)")


def scaling():
    small, large = STATE.sample(10**6, 1), STATE.sample(10**7, 1)
    pairs = {
        "sample": (lambda: STATE.sample(10**6, 1), lambda: STATE.sample(10**7, 1)),
        "fit": (lambda: fit(small, 3), lambda: fit(large, 3)),
    }
    for name, calls in pairs.items():
        (short, long), (low, high) = best_times(*calls, rounds=7), map(peak_memory, calls)
        print(
            f"{name}, 10^7 spins against 10^6: time {long / short:.1f} times ({1e3 * long:.0f} ms),"
            f" memory {high / low:.1f} times ({high / 1e6:.0f} MB) (target: linear, 10)"
        )


def monte_carlo():
    model = LongRange(0.2, xi=1.6)
    seconds = best_times(lambda: montecarlo.simulate(model, 10**6, 1), rounds=3)[0]
    print(f"Monte Carlo, 10^6 spins of the exponential chain, with warm-up: {seconds:.2f} s")


def figure_presets():
    session = (dashboard := Dashboard({"page": "reconstruct", "source": "exact"})).session
    times = []
    for label, presets in list(figures().items())[1:]:  # the first is a state of Explore
        for preset in presets:
            start = timeit.default_timer()
            session.apply(preset.values)
            dashboard.page.calculator.job.wait()
            times.append(f"{label.split()[0]}: {timeit.default_timer() - start:.1f}")
    print(f"seconds to compute each panel of each figure: {', '.join(times)} (target: a few)")


def coverage():
    def report(name, results, expected, target):
        covered = np.mean(
            [[abs(r.couplings[k] - j) < 1.96 * r.errors[k] for k, j in expected] for r in results],
            axis=0,
        )
        print(
            f"95% intervals, {name}, {len(results)} seeds: cover {covered.mean():.1%}, by coupling "
            f"{covered.min():.1%} to {covered.max():.1%} (target: {target})"
        )

    ladder = Chain({(1,): 0.2, (1, 2): 0.4, (2, 3): -0.3, (2, 4): 0.2}, period=2)
    for chain in (STATE.chain, ladder):
        state, period = chain.solve(), chain.period
        results = [fit(state.sample(20_000, seed), 4, period) for seed in range(2000)]
        expected = [(k, chain.couplings.get(k, 0)) for k in subsets.classes(4, period)]
        report(f"exact samples, period {period}", results, expected, "93 to 97%")
    model = LongRange(0.3, xi=1.6, chain=Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))
    expected = invert(model.cut(18).solve().correlations(6)).couplings.items()
    results = [montecarlo.simulate(model, 300_000, seed).fit(6) for seed in range(300)]
    report("Monte Carlo", results, list(expected), "at least 90%")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coverage", action="store_true", help="also the error bars (2 minutes)")
    arguments = parser.parse_args()
    against_scikit_learn()
    sampling()
    scaling()
    monte_carlo()
    figure_presets()
    if arguments.coverage:
        coverage()


if __name__ == "__main__":
    main()
