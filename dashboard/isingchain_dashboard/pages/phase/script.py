"""The page's numbers as a Python program."""

from ...settings.combined import Settings
from .inverse import known_values
from .situation import Situation


def script(settings: Settings, now: Situation, temperatures: tuple[float, float]) -> str:
    model = now.model
    text = f"""import isingchain as ic

# Energies are in units of {"J = 2 j_MF" if now.per else "the sliders"}.
chain = ic.Chain({dict(model.chain.couplings)!r})
model = ic.phases.Model(chain, j_mf={model.j_mf!r}, temperature={model.temperature!r})

for branch in ic.branches(chain.scaled(1 / model.temperature), model.j_mf / model.temperature):
    print(f"{{branch.kind}}: m = {{branch.m:z.3f}}, g = {{branch.g:z.3f}}")

for found in ic.phases.transitions(model, "temperature", {temperatures[0]!r}, {temperatures[1]!r}):
    print(f"order {{found.order}} at T = {{found.value:.3f}}")
"""
    if settings.ensemble == "microcanonical":
        text += f"""
thermal = ic.phases.thermal_branches(model, {temperatures[0]!r}, {temperatures[1]!r})
for below, above in thermal.microcanonical.jumps:
    print(f"T jumps from {{below.temperature:.3f}} to {{above.temperature:.3f}}", end=" ")
    print(f"at e = {{below.energy:.3f}}")
"""
    elif settings.phase_view == "inverse":
        text += f"""
temperature = {settings.temperature!r}  # the slider's; the known values are divided by it
measured = {{(1,): {settings.measured_m!r}, (1, 2): {settings.measured_g!r}}}
answer = ic.invert_mean_field(measured, known={known_values(settings)!r}, others=0.0)
h, j, j_mf = answer.chain.couplings[(1,)], answer.chain.couplings[1, 2], answer.mean_field["j_mf"]
for name, value in [("h", h), ("j", j), ("j_MF", j_mf)]:
    print(f"{{name}} = {{value * temperature:z.3f}}")
print(answer.kind)
"""
    return text
