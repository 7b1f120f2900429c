import numpy as np

import isingchain as ic
from isingchain_dashboard import plots

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))


def observe(model):
    state, random = model.cut(6).solve(), np.random.default_rng(1)
    return [state.sample(20000, random) for _ in range(1)]


def infer(data, window, **partial):
    return ic.fit(data, window, model.period, smoothing=0.0, **partial)


def truth(model):
    return dict(model.cut(6).couplings)


def rival(data, method, reach):
    try:
        return ic.rivals.reconstruct(data, method, reach)
    except ic.rivals.Breakdown as failure:
        print(method, reach, failure)


data = observe(model)
exact = model.cut(6).solve().correlations(4)
result = infer(data, 4, only=[(1, 2), (1, 3), (1, 4)], known={})
for subset, value in result.couplings.items():
    true = truth(model).get(subset, 0)
    print(f"{subset}: {value:z.5f} +- {result.errors[subset]:.1e}, true {true:z.5f}")

rivals = {method: rival(data, method, reach) for method, reach in {'tap': 3}.items()}
for method, chain in rivals.items():
    if chain:
        print(method, {k: f"{j:z.5f}" for k, j in chain.couplings.items()})

figure = (
    plots.correlations(exact, data, inferred=result)
    + plots.couplings(result, model, rivals=rivals, held=[(1,), (1, 2, 3), (1, 2, 4), (1, 3, 4), (1, 2, 3, 4)], marked=[(1, 2), (1, 3), (1, 4)], log=True)
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-reconstruct.pdf")
    print("The plots are in isingchain-reconstruct.pdf.")
figure  # a notebook shows it
