import numpy as np

import isingchain as ic
from isingchain_dashboard import plots

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))


def observe(model):
    state, random = model.cut(6).solve(), np.random.default_rng(1)
    return [state.sample(40000, random) for _ in range(3)]


def infer(data, window, **partial):
    return ic.fit(data, window, model.period, smoothing=0.0, **partial)


def truth(model):
    return dict(model.cut(6).couplings)


def error(found, true):
    total = np.linalg.norm([found.get(k, 0) - true.get(k, 0) for k in {*found, *true}])
    return total if np.isfinite(total) else np.nan


data, true = observe(model), truth(model)
state = model.cut(6).solve()
by_window = {}
print("window, total error, window alone, sampling alone")
for window in range(model.period, 9):
    noiseless = ic.invert(state.correlations(window))
    by_window[window] = infer(data, window), noiseless
    found, exact = (result.couplings for result in by_window[window])
    errors = error(found, true), error(exact, true), error(found, exact)
    print(window, *(f"{value:.5f}" for value in errors))

by_size, noiseless = {}, ic.invert(state.correlations(4))
for size in [1000, 1445, 2089, 3019, 4363, 6305, 9112, 13169, 19033, 27506, 39753, 40000, 80000, 120000]:
    first = [piece[:size] for piece in data[: -(-size // len(data[0]))]]
    by_size[size] = infer(first, 4), noiseless
    print(size, f"spins: {error(by_size[size][0].couplings, true):.5f}")

figure = (
    plots.error_budget(by_size, model.cut(6), against="spins")
    + plots.error_budget(by_window, model.cut(6))
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-reconstruct.pdf")
    print("The plots are in isingchain-reconstruct.pdf.")
figure  # a notebook shows it
