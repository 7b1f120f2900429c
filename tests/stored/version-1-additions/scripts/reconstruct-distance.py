import isingchain as ic
from isingchain_dashboard import plots

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))


def observe(model):
    return ic.simulate(model, 20000, seed=1)


def infer(data, window, **partial):
    return data.fit(window, smoothing=0.0, **partial)


def truth(model):
    return {k: model.coupling(k) for k in [*model.chain.couplings, *((1, n) for n in range(2, 1001))]}


data = observe(model)
results = [infer(data, window) for window in [6, 4]]
for result in results:
    pairs = [result.couplings[1, site] for site in range(2, result.window + 1)]
    print(result.window, *(f"{value:z.5f}" for value in pairs))

figure = (
    plots.pair_couplings(results, model)
    + plots.pair_couplings(results, model, minus_true=True)
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-reconstruct.pdf")
    print("The plots are in isingchain-reconstruct.pdf.")
figure  # a notebook shows it
