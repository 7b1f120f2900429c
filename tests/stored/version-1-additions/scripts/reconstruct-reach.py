import isingchain as ic
from isingchain_dashboard import plots

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03}))


def observe(model):
    return model.cut(6).solve()


def infer(data, window, **partial):
    return ic.invert(data.correlations(window), **partial)


def truth(model):
    return dict(model.cut(6).couplings)


def rival(data, method, reach):
    try:
        return ic.rivals.reconstruct(data, method, reach)
    except ic.rivals.Breakdown as failure:
        print(method, reach, failure)


results = {method: {} for method in ['tap']}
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
    for method, chains in results.items():
        for reach in [2, 3, 4] if step in [12, 16, 20] else [2, 4]:
            chain = chains[beta, reach] = rival(data, method, reach)
            if chain:
                ratios = [chain.couplings.get((1, n), 0) / true[1, 2] for n in (2, 3)]
                print(method, reach, *(f"{ratio:z.5f}" for ratio in ratios))

chosen = [beta for step, beta in enumerate(betas, 1) if step in [12, 16, 20]] or betas[-1:]

figure = (
    plots.rival_couplings(results, model, "1/T", at=[2, 4])
    + plots.rival_couplings(results, model, "reach", at=chosen)
    + plots.rival_couplings(results, model, "reach", at=chosen, distance=2)
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-reconstruct.pdf")
    print("The plots are in isingchain-reconstruct.pdf.")
figure  # a notebook shows it
