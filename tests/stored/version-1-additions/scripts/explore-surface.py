import isingchain as ic
from isingchain_dashboard import plots

temperature = 0.7
energies = {(1,): 0.0, (1, 2): 0.2}
j_mf = 1.0
chain = ic.Chain({subset: j / temperature for subset, j in energies.items()})

branches = ic.branches(chain, j_mf / temperature)
for branch in branches:
    m, g, f = branch.m, branch.g, branch.free_energy
    print(f"{branch.kind}: m = {m:z.3f}, g = {g:z.3f}, f = {f:z.3f}")

coexisting = [branch for branch in branches if branch.kind == "stable"]
stable = coexisting[-1]
state = chain.plus({(1,): stable.field}).solve()
print(f"s = {state.entropy:z.3f}, xi = {state.correlation_length:.2f}")
mirrored = [branch for branch in coexisting if abs(branch.m) == abs(stable.m)]
states = [chain.plus({(1,): branch.field}).solve() for branch in mirrored]

result = ic.invert(state.correlations(4))
for subset, value in result.couplings.items():
    print(f"{subset}: {value:z.3f} +- {result.errors[subset]:.1e}")

figure = (
    plots.entropy_surface(states)
    + plots.branches(ic.Chain(energies), j_mf, "m", "h", (-2.0, 2.0), temperature)
    + plots.couplings(result, true=state.chain, bare_field=chain.couplings[(1,)])
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-explore.pdf")
    print("The plots are in isingchain-explore.pdf.")
figure  # a notebook shows it
