import isingchain as ic

chain = ic.Chain({(1,): 0.1, (1, 2): 0.5, (1, 3): 0.25})
spins = chain.solve().sample(100_000, seed=1)

result = ic.fit(spins, window=4)
print(result.couplings[1, 3], "+-", result.errors[1, 3])

import isingchain as ic

counts = {"++": 89, "+-": 104, "-+": 104}
print(ic.fit(counts, window=2).warnings[0])
print(ic.fit(counts, window=2, smoothing=0.5).couplings)

import isingchain as ic

spins = ic.Chain({(1, 2): 0.3, (1, 2, 4): 0.05}).solve().sample(200_000, seed=1)
full = ic.fit(spins, window=5)
marks = ic.significant(list(full.couplings.values()), list(full.errors.values()))
kept = [subset for subset, mark in zip(full.couplings, marks) if mark]
refit = ic.fit(spins, window=5, only=kept)
print({subset: round(refit.couplings[subset], 3) for subset in kept})

import isingchain as ic

g = {(1,): 0.2, (1, 2): 0.4}
print(ic.invert(g, known={(1, 3): 0.1}, others=0.0).couplings)

pairs_only = {(1, 2): 0.4, (1, 3): 0.3, (1, 4): 0.2}
print(ic.invert(pairs_only, others=0.0).couplings[1, 4])

import isingchain as ic

model = ic.LongRange(0.3, xi=1.6, chain=ic.Chain({(1, 2, 4): 0.02}))
noiseless = ic.invert(model.cut(14).solve().correlations(6))

run = ic.simulate(model, 200_000, seed=1)
noisy = run.fit(6)
print(model.coupling((1, 6)), noiseless.couplings[1, 6], noisy.couplings[1, 6])
print(run.spins.shape, run.autocorrelation_time)

import isingchain as ic

state = ic.Chain({(1, 2): 0.4, (1, 3): 0.2}).solve()  # or spins, or a Monte Carlo run
for method in ic.rivals.METHODS:
    try:
        print(method, ic.rivals.reconstruct(state, method, reach=6).couplings[1, 2])
    except ic.rivals.Breakdown as reason:
        print(method, reason)

import isingchain as ic

chain = ic.ladder.chain({"A1,B1": 0.5, "A1,A2": 0.3, "B1,C2": -0.2}, legs=3)
spins = chain.solve().sample(300_000, seed=1)
legs = [spins[0::3], spins[1::3], spins[2::3]]

result = ic.fit(ic.ladder.interleave(legs), window=6, period=3)
print(ic.ladder.couplings(result.couplings, legs=3)["B1,C2"])
print(ic.ladder.subset("B1,C2", legs=3), ic.ladder.name((2, 6), legs=3))
