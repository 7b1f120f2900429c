import numpy as np

import isingchain as ic
from isingchain_dashboard import plots

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))


def observe(model):
    return model.cut(6).solve()


def infer(data, window, **partial):
    return ic.invert(data.correlations(window), **partial)


def truth(model):
    return dict(model.cut(6).couplings)


def error(found, true):
    total = np.linalg.norm([found.get(k, 0) - true.get(k, 0) for k in {*found, *true}])
    return total if np.isfinite(total) else np.nan


def rival(data, method, reach):
    try:
        return ic.rivals.reconstruct(data, method, reach)
    except ic.rivals.Breakdown as failure:
        print(method, reach, failure)


def described(state):
    print(f"1/chi: {1 / max(state.susceptibility, 1e-300):.5f}, C: {state.specific_heat:.5f}")
    return state


def report(name, chain):
    chains.setdefault(name, {})[beta] = chain
    states.setdefault(name, {})[beta] = None
    if chain is None:
        return print(name, "has no answer")
    print(name, f"error: {error(chain.couplings, true):.5f}", end=", ")
    try:
        states[name][beta] = described(chain.solve())
    except ic.IsingError as failure:
        print(failure)


chains, states, true_states = {}, {}, {}
betas = []
for step in range(1, 21):
    beta = 2.0 * step / 20
    try:
        data, true = observe(model.scaled(beta)), truth(model.scaled(beta))
    except ic.IsingError as failure:
        print(failure)
        break
    betas.append(beta)
    print(f"1/T = {beta:.4g}")
    print("true", end=" ")
    true_states[beta] = described(data)
    ours = infer(data, 4).couplings
    finite = np.isfinite(list(ours.values())).all()
    report("exact inversion, window 4", ic.Chain(ours) if finite else None)
    for method, reach in {'tap': 4}.items():
        report(method, rival(data, method, reach))

figure = (
    plots.coupling_error(chains, model.cut(6), against="1/T")
    + plots.predictions(states, true_states)
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-reconstruct.pdf")
    print("The plots are in isingchain-reconstruct.pdf.")
figure  # a notebook shows it
