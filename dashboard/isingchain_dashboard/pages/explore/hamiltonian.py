"""The Hamiltonian as the sliders set it."""

from ...settings.combined import Settings

MEANING = (
    "A configuration of N spins s = ±1 has the weight exp(−H/T). Each Σ runs over the sites i, "
    "and m is the mean spin."
)
TREE_MEANING = (
    "A configuration of spins s = ±1 has the weight exp(−H/T). Σ runs over the sites i of the "
    "tree, or over its bonds."
)


def terms(settings: Settings) -> list[str]:
    """Write H in pieces between which a line may break. A coupling of zero is left out."""
    products = [
        (j, "Σ " + "".join("s_{i}" if site == 1 else f"s_{{i+{site - 1}}}" for site in subset))
        for subset, j in settings.energies().items()
    ]
    return _pieces([*products, (settings.j_mf, "N m²")])


def tree_terms(settings: Settings) -> list[str]:
    """Write H for a tree, in the same way."""
    return _pieces([(settings.h, "Σ s_{i}"), (settings.j, "Σ_{bonds} s_{i}s_{k}")])


def _pieces(products: list[tuple[float, str]]) -> list[str]:
    found = [f"{'−' if j > 0 else '+'} {_size(abs(j))}{product}" for j, product in products if j]
    first, *rest = found or ["+ 0"]
    return [f"H = {first.removeprefix('+ ').replace('− ', '−')}", *rest]


def _size(value: float) -> str:
    return "" if value == 1 else f"{value:.4g} ".replace("e-0", "e−").replace("e-", "e−")
