import numpy as np

import isingchain as ic

couplings = {(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03, (1, 2): 0.16057842855569707, (1, 3): 0.08595143905805702, (1, 4): 0.04600649005347854, (1, 5): 0.024625499587169638, (1, 6): 0.013181080087022224, (1, 7): 0.007055323756802732}
for varied in [(1,), (1, 2)]:
    for value in np.linspace(-2, 2, 21):
        chain = ic.Chain(couplings | {varied: value}, period=1)
        state = chain.solve()
        g = state.correlations(chain.range)
        numerical = -sum(j * g[k] for k, j in chain.couplings.items() if j) - state.free_energy
        formula = ic.entropy(state.correlations(4))
        print(varied, f"{value:z.1f} {numerical:.5f} {formula:.5f}")
