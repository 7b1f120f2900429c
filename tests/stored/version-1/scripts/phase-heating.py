import isingchain as ic

# Energies are in units of J = 2 j_MF.
chain = ic.Chain({(1,): 0.0, (1, 2): -0.2})
model = ic.phases.Model(chain, j_mf=0.5, temperature=0.35)

for branch in ic.branches(chain.scaled(1 / model.temperature), model.j_mf / model.temperature):
    print(f"{branch.kind}: m = {branch.m:z.3f}, g = {branch.g:z.3f}")

for found in ic.phases.transitions(model, "temperature", 0.006999999999999999, 1.4):
    print(f"order {found.order} at T = {found.value:.3f}")
