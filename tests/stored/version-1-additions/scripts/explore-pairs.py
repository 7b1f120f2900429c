import isingchain as ic
from isingchain_dashboard import plots

temperature = 2.0
energies = {(1,): 0.1, (1, 2): 0.0}
j_mf = 0.0
chain = ic.Chain({subset: j / temperature for subset, j in energies.items()})

branches = ic.branches(chain, j_mf / temperature)
for branch in branches:
    m, g, f = branch.m, branch.g, branch.free_energy
    print(f"{branch.kind}: m = {m:z.3f}, g = {g:z.3f}, f = {f:z.3f}")

coexisting = [branch for branch in branches if branch.kind == "stable"]
stable = coexisting[-1]
state = chain.plus({(1,): stable.field}).solve()
print(f"s = {state.entropy:z.3f}, xi = {state.correlation_length:.2f}")

print(state.pair_correlation(30) - stable.m**2)

figure = (
    plots.entropy(branches)
    + plots.branches(ic.Chain(energies), j_mf, "f", "j_mf", (-0.5, 3.0), temperature)
    + plots.pair_correlation(state, 30)
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-explore.pdf")
    print("The plots are in isingchain-explore.pdf.")
figure  # a notebook shows it
