import isingchain as ic

chain = ic.Chain({(1,): 0.1, (1, 2): 0.5, (1, 2, 4): 0.02}, period=1)
state = chain.solve()
g = state.correlations(4)
assert abs(ic.entropy(g) - state.entropy) < 1e-12
assert g[3, 4] == g["1,2"]
print(state.transitions["+-++"], state.pair_correlation(10), state.correlation_length)

import isingchain as ic

exact = ic.invert({(1,): 0.2, (1, 2): 0.4})
partial = ic.invert({(1,): 0.2, (1, 2): 0.4}, known={(1, 3): 0.1}, others=0.0)
spins = ic.Chain(exact.couplings).solve().sample(100_000, seed=1)
fitted = ic.fit(spins, window=3)
assert abs(fitted.couplings[1, 2] - exact.couplings[1, 2]) < 4 * fitted.errors[1, 2]
