import isingchain as ic

terms = ic.Chain({(1, 2, 4): 0.02, (1, 3, 4, 5): -0.03})
state = ic.LongRange(0.3, xi=1.6, chain=terms).cut(18).solve()
print(ic.invert(state.correlations(6)).couplings[1, 2, 3, 4])
