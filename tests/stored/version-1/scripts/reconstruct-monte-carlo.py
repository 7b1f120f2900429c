import numpy as np

import isingchain as ic

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))


def observe(model):
    return ic.simulate(model, 20000, seed=1)


def infer(data, window, **partial):
    return data.fit(window, smoothing=0.0, **partial)


def truth(model):
    return {k: model.coupling(k) for k in [*model.chain.couplings, *((1, n) for n in range(2, 1001))]}


data = observe(model)
result = infer(data, 4, only=[(1,), (1, 2), (1, 3), (1, 4)], known={})
for subset, value in result.couplings.items():
    true = truth(model).get(subset, 0)
    print(f"{subset}: {value:z.5f} +- {result.errors[subset]:.1e}, true {true:z.5f}")
for method, reach in {'tap': 3}.items():
    try:
        rival = ic.rivals.reconstruct(data, method, reach)
        print(method, {k: f'{j:z.5f}' for k, j in rival.couplings.items()})
    except ic.IsingError as failure:
        print(method, failure)
