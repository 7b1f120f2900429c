import isingchain as ic
from isingchain_dashboard import plots

model = ic.LongRange(chain=ic.ladder.chain({'A1,B1': 0.5, 'A1,A2': 0.3, 'A1,B2': -0.15, 'B1,A2': 0.1, 'B1,B2': -0.25, 'A1,B1,A2,B2': 0.2}, legs=2))


def observe(model):
    return model.cut(6).solve()


def infer(data, window, **partial):
    return ic.invert(data.correlations(window), **partial)


def truth(model):
    return dict(model.cut(6).couplings)


data = observe(model)
exact = data.correlations(4)
result = infer(data, 4, known={(1, 2): 0.3})
for subset, value in result.couplings.items():
    true = truth(model).get(subset, 0)
    print(f"{subset}: {value:z.5f} +- {result.errors[subset]:.1e}, true {true:z.5f}")

figure = (
    plots.correlations(exact, inferred=result)
    + plots.couplings(result, model.chain, held=[(1, 2)])
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-reconstruct.pdf")
    print("The plots are in isingchain-reconstruct.pdf.")
figure  # a notebook shows it
