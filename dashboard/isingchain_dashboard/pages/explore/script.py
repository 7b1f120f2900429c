"""Explore's numbers as a Python program."""

from ...settings.combined import Settings
from .couplings import DISTANCES


def script(settings: Settings) -> str:
    inversion = f"ic.invert(state.correlations({settings.window}))"
    if settings.sampled:
        spins = f"state.sample({settings.sample_size}, seed={settings.seed})"
        inversion = f"ic.fit({spins}, window={settings.window})  # errors are standard errors"
    text = f"""import isingchain as ic

temperature = {settings.temperature!r}
energies = {settings.energies()!r}
chain = ic.Chain({{subset: j / temperature for subset, j in energies.items()}})

branches = ic.branches(chain, j_mf={settings.j_mf!r} / temperature)
for branch in branches:
    m, g, f = branch.m, branch.g, branch.free_energy
    print(f"{{branch.kind}}: m = {{m:z.3f}}, g = {{g:z.3f}}, f = {{f:z.3f}}")

stable = [branch for branch in branches if branch.kind == "stable"][-1]
state = chain.plus({{(1,): stable.field}}).solve()
print(f"s = {{state.entropy:z.3f}}, xi = {{state.correlation_length:.2f}}")

result = {inversion}
for subset, value in result.couplings.items():
    print(f"{{subset}}: {{value:z.3f}} +- {{result.errors[subset]:.1e}}")
"""
    if settings.lower_view == "pairs":
        text += f"\nprint(state.pair_correlation({DISTANCES}) - stable.m**2)\n"
    return text
