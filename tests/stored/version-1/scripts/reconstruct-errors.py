import numpy as np

import isingchain as ic

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))


def observe(model):
    state, random = model.cut(7).solve(), np.random.default_rng(1)
    return [state.sample(20000, random) for _ in range(1)]


def infer(data, window, **partial):
    return ic.fit(data, window, model.period, smoothing=0.0, **partial)


def truth(model):
    return dict(model.cut(7).couplings)


def error(found, true):
    total = np.linalg.norm([found.get(k, 0) - true.get(k, 0) for k in {*found, *true}])
    return total if np.isfinite(total) else np.nan


data, state = observe(model), model.cut(7).solve()
print("window, total error, window alone, sampling alone")
for window in range(model.period, 9):
    found = infer(data, window).couplings
    noiseless = ic.invert(state.correlations(window)).couplings
    errors = error(found, truth(model)), error(noiseless, truth(model)), error(found, noiseless)
    print(window, *(f"{value:.5f}" for value in errors))
