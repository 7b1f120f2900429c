"""Explore's numbers and plots as a Python program."""

from collections.abc import Mapping, Sequence

from ...plots.style.axes import Span
from ...settings.combined import Settings
from ..scripts import program, written
from .couplings import DISTANCES
from .observation import UNRESOLVED

_MIRRORED_STATES = """\
mirrored = [branch for branch in coexisting if abs(branch.m) == abs(stable.m)]
states = [chain.plus({(1,): branch.field}).solve() for branch in mirrored]
"""
# By the readout's symbol: the name that the program prints, and the code for its value.
_FIGURES = {
    "s": ("s", "{state.entropy:z.3f}"),
    "ξ": ("xi", "{state.correlation_length:.2f}"),
    "C": ("C", "{whole.specific_heat[0]:z.3f}"),
    "χ": ("chi", "{whole.susceptibility[0]:z.3f}"),
}


def script(
    settings: Settings, camera: Mapping[str, float], swept: Span | None, words: Mapping[str, str]
) -> str:
    """Write the program of Explore's first view.

    `camera` is that of the surface, and `swept` the x axis of the free-energy card. `words` has,
    by symbol, what the readout says in place of a number.
    """
    is_resolved = "s" not in words
    inversion = f"ic.invert(state.correlations({settings.window}))"
    if settings.sampled:
        spins = f"state.sample({settings.sample_size}, seed={settings.seed})"
        inversion = f"ic.fit({spins}, window={settings.window})  # errors are standard errors"
    text = f"""temperature = {written(settings.temperature)}
energies = {written(settings.energies())}
j_mf = {written(settings.j_mf)}
chain = ic.Chain({{subset: j / temperature for subset, j in energies.items()}})

branches = ic.branches(chain, j_mf / temperature)
for branch in branches:
    m, g, f = branch.m, branch.g, branch.free_energy
    print(f"{{branch.kind}}: m = {{m:z.3f}}, g = {{g:z.3f}}, f = {{f:z.3f}}")

coexisting = [branch for branch in branches if branch.kind == "stable"]
stable = coexisting[-1]
state = chain.plus({{(1,): stable.field}}).solve()
{_print(["s", "ξ"], words)}
whole = ic.phases.scan(ic.phases.Model(ic.Chain(energies), j_mf), "temperature", [temperature])
{_print(["C", "χ"], words)}
"""
    entropy, energy = "plots.entropy(branches)", "plots.free_energy(chain, j_mf / temperature)"
    if settings.finite_ring:
        energy = f"plots.free_energy(chain, j_mf / temperature, sites={settings.ring_sites})"
    if settings.entropy_view == "3d":
        text += _MIRRORED_STATES if is_resolved else "states = []  # their height is not resolved\n"
        angles = "".join(f", {name}={round(angle, 3)}" for name, angle in camera.items())
        entropy = f"plots.entropy_surface(states{angles})"
    if settings.energy_view != "landscape":
        quantity, against = settings.energy_view.split("-")
        chosen = f'"{quantity}", "{against}", {written(swept)}'
        energy = f"plots.branches(ic.Chain(energies), j_mf, {chosen}, temperature)"
    if settings.lower_view == "pairs" and not is_resolved:
        return program("explore", f"{text}print({UNRESOLVED!r})\n", [entropy, energy])
    if settings.lower_view == "pairs":
        text += f"\nprint(state.pair_correlation({DISTANCES}) - stable.m**2)\n"
        lower = f"plots.pair_correlation(state, {DISTANCES})"
    else:
        # Exact correlations lose a coupling only to rounding: the truth never diverges.
        lost = '"diverges" if math.isinf(value) else "not determined"'
        text += f"""
result = {inversion}
for subset, value in result.couplings.items():
    if math.isfinite(result.errors[subset]):
        print(f"{{subset}}: {{value:z.3f}} +- {{result.errors[subset]:.1e}}")
    else:
        print(f"{{subset}}:", {lost if settings.sampled else '"not determined"'})
"""
        bare = ", bare_field=chain.couplings[(1,)]" if settings.j_mf else ""
        lower = f"plots.couplings(result, true=state.chain{bare})"
    imports = [] if settings.lower_view == "pairs" else ["import math"]
    return program("explore", text, [entropy, energy, lower], imports=imports)


def _print(symbols: Sequence[str], words: Mapping[str, str]) -> str:
    """Write the line that prints these figures of the readout, or the words that replace them."""
    parts = []
    for symbol in symbols:
        name, code = _FIGURES[symbol]
        parts.append(f"{name}: {words[symbol]}" if symbol in words else f"{name} = {code}")
    line = ", ".join(parts)
    return f'print(f"{line}")' if "{" in line else f'print("{line}")'


def chain_in_its_field(settings: Settings, subject: str) -> str:
    """Write the lines that make `chain`, with any mean field added to its own field.

    `subject` begins the comment that explains this.
    """
    text = f"""temperature = {written(settings.temperature)}
energies = {written(settings.energies())}
chain = ic.Chain({{subset: j / temperature for subset, j in energies.items()}})
"""
    if settings.j_mf:
        text += f"""
# {subject} in the field of the stable state.
j_mf = {written(settings.j_mf)}
branches = ic.branches(chain, j_mf / temperature)
stable = [branch for branch in branches if branch.kind == "stable"][-1]
chain = chain.plus({{(1,): stable.field}})
"""
    return text
