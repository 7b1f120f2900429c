import isingchain as ic

# Energies are in units of J = 2 j_MF.
chain = ic.Chain({(1,): 0.0, (1, 2): -0.2})
model = ic.phases.Model(chain, j_mf=0.5, temperature=0.35)

for branch in ic.branches(chain.scaled(1 / model.temperature), model.j_mf / model.temperature):
    print(f"{branch.kind}: m = {branch.m:z.3f}, g = {branch.g:z.3f}")

for found in ic.phases.transitions(model, "temperature", 0.006999999999999999, 1.4):
    print(f"order {found.order} at T = {found.value:.3f}")

temperature = 0.35  # the slider's; the known couplings are divided by it
measured = {(1,): 0.75, (1, 2): 0.53}
answer = ic.invert_mean_field(measured, known={(1,): 0.0}, others=0.0)
h, j, j_mf = answer.chain.couplings[(1,)], answer.chain.couplings[1, 2], answer.mean_field["j_mf"]
for name, value in [("h", h), ("j", j), ("j_MF", j_mf)]:
    print(f"{name} = {value * temperature:z.3f}")
print(answer.kind)
