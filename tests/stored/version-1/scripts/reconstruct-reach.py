import numpy as np

import isingchain as ic

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))


def observe(model):
    return model.cut(7).solve()


def infer(data, window, **partial):
    return ic.invert(data.correlations(window), **partial)


def truth(model):
    return dict(model.cut(7).couplings)


for step in range(1, 21):
    beta = 1.5 * step / 20
    try:
        data, true = observe(model.scaled(beta)), truth(model.scaled(beta))
    except ic.IsingError as failure:
        print(failure)
        break
    print(f"1/T = {beta:.4g}")
    for method, longest in {'tap': 3}.items():
        for reach in range(1, longest + 1):
            try:
                found = ic.rivals.reconstruct(data, method, reach).couplings
                ratios = [found.get((1, n), 0) / true[1, 2] for n in (2, 3)]
                print(method, reach, *(f"{ratio:z.5f}" for ratio in ratios))
            except ic.rivals.Breakdown as failure:
                print(method, reach, failure)
