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
for window in [4, 6]:
    couplings = infer(data, window).couplings
    print(window, *(f"{couplings[1, site]:z.5f}" for site in range(2, window + 1)))
