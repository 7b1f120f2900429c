import numpy as np

import isingchain as ic

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))


def observe(model):
    return model.cut(7).solve()


def infer(data, window, **partial):
    return ic.invert(data.correlations(window), **partial)


def truth(model):
    return dict(model.cut(7).couplings)


data = observe(model)
result = infer(data, 4)
for subset, value in result.couplings.items():
    true = truth(model).get(subset, 0)
    print(f"{subset}: {value:z.5f} +- {result.errors[subset]:.1e}, true {true:z.5f}")
for method, reach in {'tap': 3}.items():
    try:
        rival = ic.rivals.reconstruct(data, method, reach)
        print(method, {k: f'{j:z.5f}' for k, j in rival.couplings.items()})
    except ic.IsingError as failure:
        print(method, failure)
