import isingchain as ic

# Energies are in units of J = 2 j_MF.
chain = ic.Chain({(1,): 0.0, (1, 2): -0.2})
model = ic.phases.Model(chain, j_mf=0.5, temperature=0.35)

for branch in ic.branches(chain.scaled(1 / model.temperature), model.j_mf / model.temperature):
    print(f"{branch.kind}: m = {branch.m:z.3f}, g = {branch.g:z.3f}")

for found in ic.phases.transitions(model, "temperature", 0.006999999999999999, 1.4):
    print(f"order {found.order} at T = {found.value:.3f}")

thermal = ic.phases.thermal_branches(model, 0.006999999999999999, 1.4)
for below, above in thermal.microcanonical.jumps:
    print(f"T jumps from {below.temperature:.3f} to {above.temperature:.3f}", end=" ")
    print(f"at e = {below.energy:.3f}")
