import isingchain as ic
from isingchain_dashboard import plots

# Energies are in units of the sliders.
chain = ic.Chain({(1,): 0.0, (1, 2): -0.42})
model = ic.phases.Model(chain, j_mf=1.1, temperature=1.1)

reduced, reduced_j_mf = chain.scaled(1 / model.temperature), model.j_mf / model.temperature
branches = ic.branches(reduced, reduced_j_mf)
for branch in branches:
    print(f"{branch.kind}: m = {branch.m:z.3f}, g = {branch.g:z.3f}")

for found in ic.phases.transitions(model, "temperature", 0.02, 4.0):
    print(f"order {found.order} at T = {found.value:.3f}")

diagram = ic.phases.phase_diagram(model, ('j', -2.0, 2.0), ('j_mf', 0.0, 3.0))

temperature = 1.1  # the slider's; the known values are divided by it
measured = {(1,): 0.75, (1, 2): 0.53}
answer = ic.invert_mean_field(measured, known={(1,): 0.0})
h, j, j_mf = answer.chain.couplings[(1,)], answer.chain.couplings[1, 2], answer.mean_field["j_mf"]
for name, value in [("h", h), ("j", j), ("j_MF", j_mf)]:
    print(f"{name} = {value * temperature:z.3f}")
print(answer.kind)

figure = (
    plots.phase_diagram(diagram, state=(-0.42, 1.1))
    + plots.entropy(measured)
    + plots.free_energy(answer.chain, j_mf, ringed=measured[(1,)])
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-phase.pdf")
    print("The plots are in isingchain-phase.pdf.")
figure  # a notebook shows it
