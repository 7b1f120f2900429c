import isingchain as ic

chain = ic.Chain({(1,): 0.1, (1, 2): 0.5, (1, 2, 4): 0.02})  # couplings by subset of sites
state = chain.solve()
print(ic.invert(state.correlations(4)).couplings[1, 2, 4])  # 0.02, from correlations alone
print(ic.fit(state.sample(100_000, seed=1), window=4).to_frame())  # from spins, with errors
