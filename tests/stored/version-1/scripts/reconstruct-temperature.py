import numpy as np

import isingchain as ic

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))


def observe(model):
    return model.cut(7).solve()


def infer(data, window, **partial):
    return ic.invert(data.correlations(window), **partial)


def truth(model):
    return dict(model.cut(7).couplings)


def error(found, true):
    total = np.linalg.norm([found.get(k, 0) - true.get(k, 0) for k in {*found, *true}])
    return total if np.isfinite(total) else np.nan


def report(name, couplings):
    if not np.isfinite(list(couplings.values())).all():
        return print(name, "has no answer")
    state = ic.Chain(couplings).solve()
    values = error(couplings, true), 1 / state.susceptibility, state.specific_heat
    print(name, "error, 1/chi, C:", *(f"{value:.5f}" for value in values))


for step in range(1, 21):
    beta = 1.5 * step / 20
    try:
        data, true = observe(model.scaled(beta)), truth(model.scaled(beta))
    except ic.IsingError as failure:
        print(failure)
        break
    print(f"1/T = {beta:.4g}")
    report("true", model.scaled(beta).cut(7).couplings)
    report("exact inversion", infer(data, 4).couplings)
    for method, reach in {'tap': 3}.items():
        try:
            rival = ic.rivals.reconstruct(data, method, reach)
            report(method, rival.couplings)
        except ic.IsingError as failure:
            print(method, failure)
