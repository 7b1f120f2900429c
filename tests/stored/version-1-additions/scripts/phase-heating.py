import isingchain as ic
from isingchain_dashboard import plots

# Energies are in units of J = 2 j_MF.
chain = ic.Chain({(1,): 0.0, (1, 2): -0.19090909090909})
model = ic.phases.Model(chain, j_mf=0.5, temperature=0.5)

reduced, reduced_j_mf = chain.scaled(1 / model.temperature), model.j_mf / model.temperature
branches = ic.branches(reduced, reduced_j_mf)
for branch in branches:
    print(f"{branch.kind}: m = {branch.m:z.3f}, g = {branch.g:z.3f}")

for found in ic.phases.transitions(model, "temperature", 0.007, 1.4):
    print(f"order {found.order} at T = {found.value:.3f}")

diagram = ic.phases.phase_diagram(model, ('k', -1.0, 0.5), ('temperature', 0.007, 1.4))

thermal = ic.phases.thermal_branches(model, 0.007, 1.4)

figure = (
    plots.phase_diagram(diagram, state=(-0.38181818181818, 0.5))
    + plots.free_energy(reduced, reduced_j_mf)
    + plots.magnetisation(thermal, model.temperature)
    + plots.entropy_path(thermal, model.temperature)
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-phase.pdf")
    print("The plots are in isingchain-phase.pdf.")
figure  # a notebook shows it
