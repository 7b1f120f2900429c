"""The page's numbers and plots as a Python program."""

from ...plots.style.axes import Span
from ...settings.combined import Settings
from ..scripts import program, written
from .diagram import DiagramCard
from .inverse import Measurement, infer
from .planes import varied_by
from .situation import Situation

_Part = tuple[str, list[str]]  # lines of the program, and the calls that draw its cards
_HEATING = ("magnetisation", "entropy_path")
_LOOP = "plots.hysteresis(chain, model.j_mf, model.temperature)"


def script(
    settings: Settings,
    now: Situation,
    temperatures: Span,
    diagram: DiagramCard,
    wings: DiagramCard,
    has_shell: bool,
) -> str:
    """`has_shell` is false if the card of s(m) has found no state at this energy."""
    model, span = now.model, written(temperatures)[1:-1]
    text = f"""# Energies are in units of {"J = 2 j_MF" if now.per else "the sliders"}.
chain = ic.Chain({written(model.chain.couplings)})
model = ic.phases.Model(chain, j_mf={written(model.j_mf)}, temperature={written(model.temperature)})

reduced, reduced_j_mf = chain.scaled(1 / model.temperature), model.j_mf / model.temperature
branches = ic.branches(reduced, reduced_j_mf)
for branch in branches:
    print(f"{{branch.kind}}: m = {{branch.m:z.3f}}, g = {{branch.g:z.3f}}")

for found in ic.phases.transitions(model, "temperature", {span}):
    print(f"order {{found.order}} at T = {{found.value:.3f}}")
"""
    isolated = settings.ensemble == "microcanonical"
    thermal = f"\nthermal = ic.phases.thermal_branches(model, {span})\n"
    landscape = ("", ["plots.free_energy(reduced, reduced_j_mf)"])
    parts = [_diagram("diagram", diagram, now, isolated)]
    if isolated:
        parts += [(thermal, []), _isolated(settings, now)]
        if has_shell:
            parts.append(("", ["plots.entropy_at_energy(model, energy)"]))
    elif settings.phase_view == "field":
        parts += [landscape, _diagram("wings", wings, now, False), ("", [_LOOP])]
    elif settings.phase_view == "inverse":
        parts.append(_inverse(settings, now))
    else:
        calls = [f"plots.{name}(thermal, model.temperature)" for name in _HEATING]
        parts += [landscape, (thermal, calls)]
    text += "".join(lines for lines, _ in parts)
    return program("phase", text, [call for _, calls in parts for call in calls])


def _diagram(name: str, card: DiagramCard, now: Situation, isolated: bool) -> _Part:
    plane = card.plane
    if plane is None or card.notice:
        return "", []
    model, own, lines = "model", plane.model, "\n"
    if own != now.model.moved({axis: own.value(axis) for axis in varied_by(plane.names)}):
        numbers = f"{written(own.j_mf)}, {written(own.temperature)}"
        model = f"{name}_model"
        lines += f"{model} = ic.phases.Model(ic.Chain({written(own.chain.couplings)}), {numbers})\n"
    across, up = (written((axis, float(a), float(b))) for axis, a, b in plane.axes(card.window))
    both = ", microcanonical=True" if isolated else ""
    lines += f"{name} = ic.phases.phase_diagram({model}, {across}, {up}{both})\n"
    arguments = [name, f"model={model}"]
    if card.point:
        arguments.append(f"state={written(card.point)}")
    if card.look.shade != "m":
        arguments.append(f"shade={card.look.shade!r}")
    if not card.look.names_ground_states:
        arguments.append("ground_states=False")
    return lines, [f"plots.phase_diagram({', '.join(arguments)})"]


def _isolated(settings: Settings, now: Situation) -> _Part:
    energy = settings.energy if settings.hold_energy else now.energy
    lines = f"""jumps = [
    f"from {{below.temperature:.3f}} to {{above.temperature:.3f}} at e = {{below.energy:.3f}}"
    for below, above in thermal.microcanonical.jumps
]
if jumps:
    print("T jumps", ", and ".join(jumps))

energy = {written(energy)}{"" if settings.hold_energy else "  # that of the canonical state"}
state = thermal.isolated(energy)
if state is None:
    print(f"No state with e = {{energy:z.3f}} was found.")
else:
    print(f"At e = {{energy:z.3f}}: T = {{state.temperature:.3f}}, |m| = {{abs(state.m):.3f}}")
"""
    curves = ["plots.caloric_curve(thermal, energy)"]
    curves.append(f"plots.entropy_curve(thermal, tilted={settings.tilted}, energy=energy)")
    return lines, curves


def _inverse(settings: Settings, now: Situation) -> _Part:
    known, answer, *_ = now.calculator.value(infer, Measurement.of(settings))
    verdict = "answer.kind" if answer.resolved else '"Whether it is stable cannot be told."'
    others = ", others=0.0" if any(settings.couplings.values()) else ""
    lines = f"""
temperature = {written(settings.temperature)}  # the slider's; the known values are divided by it
measured = {written({(1,): settings.measured_m, (1, 2): settings.measured_g})}
answer = ic.invert_mean_field(measured, known={written(known)}{others})
h, j, j_mf = answer.chain.couplings[(1,)], answer.chain.couplings[1, 2], answer.mean_field["j_mf"]
for name, value in [("h", h), ("j", j), ("j_MF", j_mf)]:
    print(f"{{name}} = {{value * temperature:z.3f}}")
print({verdict})
"""
    ringed = "plots.free_energy(answer.chain, j_mf, ringed=measured[(1,)])"
    return lines, ["plots.entropy(measured)", ringed]
