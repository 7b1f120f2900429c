import isingchain as ic

print(ic.kardar.tricritical_point("microcanonical"))  # .k .temperature .energy
assert ic.kardar.transition(-0.34, "canonical").order == 1
assert ic.kardar.transition(-0.34, "microcanonical").order == 2

import isingchain as ic

for branch in ic.branches(ic.Chain({(1, 2): -0.5}), j_mf=1.25):
    print(branch.kind, branch.m, branch.g, branch.free_energy)

import isingchain as ic

model = ic.phases.Model(ic.Chain({(1, 2): -0.15, (1, 3): -0.15}), j_mf=0.5)

for found in ic.phases.transitions(model, "temperature", 0.02, 1.5):
    print(found.order, found.value, found.m_before, found.m_after)

diagram = ic.phases.phase_diagram(model, ("k", -1, 0.5), ("temperature", 0.01, 1.4))
print(diagram.m.shape, len(diagram.first_order), diagram.tricritical_points)

caloric = ic.phases.thermal_branches(model, 0.01, 1.4).microcanonical
for below, above in caloric.jumps:  # the whole curve is caloric.states
    print(below.energy, below.temperature, above.temperature)

# With three parameters free, the m², m⁴ and m⁶ terms of f can vanish together.
print(ic.phases.multicritical_point(model, {"k": -0.33, "1,3": -0.04, "temperature": 0.45}))

import isingchain as ic

measured = {(1,): 0.75, (1, 2): 0.53}
answer = ic.invert_mean_field(measured, known={(1,): 0.0})
print(answer.mean_field["j_mf"], answer.chain.couplings[1, 2], answer.kind, answer.warnings)

answer = ic.invert_mean_field(measured, known={"j_mf": 0.8})
print(answer.chain.couplings[(1,)])

# The energy −j4 m⁴ − c g², with h and j known.
terms = {"j4": lambda g: g[(1,)] ** 4, "c": lambda g: g[1, 2] ** 2}
print(ic.invert_mean_field(measured, known={(1,): 0.1, (1, 2): 0.0}, terms=terms).mean_field)
