import isingchain as ic
from isingchain_dashboard import plots

# Energies are in units of J = 2 j_MF.
chain = ic.Chain({(1,): 0.0, (1, 2): -0.19090909090909})
model = ic.phases.Model(chain, j_mf=0.5, temperature=0.5)

reduced, reduced_j_mf = chain.scaled(1 / model.temperature), model.j_mf / model.temperature
branches = ic.branches(reduced, reduced_j_mf)
for branch in branches:
    print(f"{branch.kind}: m = {branch.m:z.3f}, g = {branch.g:z.3f}")

for found in ic.phases.transitions(model, "temperature", 0.1, 0.68):
    print(f"order {found.order} at T = {found.value:.3f}")

diagram = ic.phases.phase_diagram(model, ('k', -0.52, -0.27), ('temperature', 0.1, 0.68), microcanonical=True)

thermal = ic.phases.thermal_branches(model, 0.1, 0.68)
for below, above in thermal.microcanonical.jumps:
    print(f"T jumps from {below.temperature:.3f} to {above.temperature:.3f}", end=" ")
    print(f"at e = {below.energy:.3f}")

energy = -0.25
state = thermal.isolated(energy)
if state is None:
    print(f"No state with e = {energy:z.3f} was found.")
else:
    print(f"At e = {energy:z.3f}: T = {state.temperature:.3f}, |m| = {abs(state.m):.3f}")

figure = (
    plots.phase_diagram(diagram, state=(-0.38181818181818, 0.59655608956048))
    + plots.caloric_curve(thermal, energy)
    + plots.entropy_curve(thermal, tilted=True, energy=energy)
    + plots.entropy_at_energy(model, energy)
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-phase.pdf")
    print("The plots are in isingchain-phase.pdf.")
figure  # a notebook shows it
