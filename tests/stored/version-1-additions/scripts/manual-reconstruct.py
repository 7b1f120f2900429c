import isingchain as ic

spins = ic.Chain({(1, 2): 0.3, (1, 2, 4): 0.05}).solve().sample(200_000, seed=1)
full = ic.fit(spins, window=5)

marks = ic.significant(full.couplings, full.errors)
kept = [subset for subset, mark in marks.items() if mark]
print(ic.fit(spins, window=5, only=kept))

g = {(1,): 0.2, (1, 2): 0.4}
print(ic.invert(g, known={(1, 3): 0.1}, others=0.0))

print(ic.invert(g, errors={"1": 0.01, "1,2": 0.02}))

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02}))
noiseless = ic.invert(model.cut(14).solve().correlations(6))
noisy = ic.simulate(model, 200_000, seed=1).fit(6)
print(model.coupling((1, 6)), noiseless.couplings[1, 6], noisy.couplings[1, 6])

state = ic.Chain({(1, 2): 0.4, (1, 3): 0.2}).solve()  # or spins, or a Monte Carlo run
print(ic.rivals.reconstruct(state, "tap", reach=6).couplings)

chain = ic.ladder.chain({"A1,B1": 0.5, "A1,A2": 0.3, "B1,C2": -0.2}, legs=3)
result = ic.fit(chain.solve().sample(300_000, seed=1), window=6, period=3)
print(ic.ladder.couplings(result.couplings, legs=3)["B1,C2"])
