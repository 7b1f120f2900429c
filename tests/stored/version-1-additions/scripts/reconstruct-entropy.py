import numpy as np

import isingchain as ic
from isingchain_dashboard import plots

couplings = {(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03, (1, 2): 0.1605784285557, (1, 3): 0.085951439058057, (1, 4): 0.046006490053479, (1, 5): 0.02462549958717, (1, 6): 0.013181080087022}
varied = [(1,)]
for subset in varied:
    for value in np.linspace(-2, 2, 21):
        chain = ic.Chain(couplings | {subset: value}, period=1)
        state = chain.solve()
        g = state.correlations(chain.range)
        numerical = -sum(j * g[k] for k, j in chain.couplings.items() if j) - state.free_energy
        formula = ic.entropy(state.correlations(4))
        print(subset, f"{value:z.1f} {numerical:.5f} {formula:.5f}")

figure = (
    plots.entropy_check(ic.Chain(couplings, 1), 4, varied)
)
if __name__ == "__main__":
    plots.save(figure, "isingchain-reconstruct.pdf")
    print("The plots are in isingchain-reconstruct.pdf.")
figure  # a notebook shows it
