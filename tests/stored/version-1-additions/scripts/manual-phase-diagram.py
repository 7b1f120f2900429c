import isingchain as ic

print(ic.kardar.tricritical_point("microcanonical"))

model = ic.phases.Model(ic.Chain({(1, 2): -0.15, (1, 3): -0.15}), j_mf=0.5)
print(ic.phases.transitions(model, "temperature", 0.02, 1.5))
diagram = ic.phases.phase_diagram(model, ("k", -1, 0.5), ("temperature", 0.01, 1.4))

caloric = ic.phases.thermal_branches(model, 0.01, 1.4).microcanonical
for below, above in caloric.jumps:
    print(below.energy, below.temperature, above.temperature)

# With three parameters free, the m², m⁴ and m⁶ terms of f can vanish together.
print(ic.phases.multicritical_point(model, {"k": -0.33, "1,3": -0.04, "temperature": 0.45}))

measured = {(1,): 0.75, (1, 2): 0.53}
answer = ic.invert_mean_field(measured, known={(1,): 0.0})
print(answer.mean_field["j_mf"], answer.chain.couplings[1, 2], answer.kind)
print(ic.invert_mean_field(measured, known={"energy": -0.38}))  # −h m − j g − j_MF m², over T

# Any differentiable terms, here the energy −j4 m⁴ − c g². Each needs one known coupling.
terms = {"j4": lambda g: g[(1,)] ** 4, "c": lambda g: g[1, 2] ** 2}
print(ic.invert_mean_field(measured, known={(1,): 0.1, (1, 2): 0.0}, terms=terms).mean_field)
