import isingchain as ic

temperature = 1.0
energies = {(1,): 0.05, (1, 2): 0.3}
chain = ic.Chain({subset: j / temperature for subset, j in energies.items()})

branches = ic.branches(chain, j_mf=0.6 / temperature)
for branch in branches:
    m, g, f = branch.m, branch.g, branch.free_energy
    print(f"{branch.kind}: m = {m:z.3f}, g = {g:z.3f}, f = {f:z.3f}")

stable = [branch for branch in branches if branch.kind == "stable"][-1]
state = chain.plus({(1,): stable.field}).solve()
print(f"s = {state.entropy:z.3f}, xi = {state.correlation_length:.2f}")

result = ic.fit(state.sample(10000, seed=1), window=4)  # errors are standard errors
for subset, value in result.couplings.items():
    print(f"{subset}: {value:z.3f} +- {result.errors[subset]:.1e}")

print(state.pair_correlation(30) - stable.m**2)
