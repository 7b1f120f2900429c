import numpy as np

import isingchain as ic

model = ic.LongRange(chain=ic.ladder.chain({'A1,B1': 0.5, 'A1,A2': 0.3, 'A1,B2': -0.15, 'B1,A2': 0.1, 'B1,B2': -0.25, 'A1,B1,A2,B2': 0.2}, legs=2))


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
