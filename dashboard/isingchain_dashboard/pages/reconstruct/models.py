"""The chain that the settings describe."""

from isingchain import Chain, ladder
from isingchain.experiments.longrange import LongRange

from ...settings.combined import Settings
from ...settings.reconstruct import LADDER

# The settings that each chain has.
PARAMETERS_OF = {
    "exponential": ("j0", "xi", "cut"),
    "multispin": ("j0", "xi", "j124", "j1345", "cut"),
    "power-law": ("j0", "alpha", "cut"),
    "short-range": ("h", "j", "couplings", "temperature"),
    "ladder": ("legs", *LADDER),
}
# These vary the temperature themselves.
SWEEPS = ("temperature", "reach")


def model_of(settings: Settings) -> LongRange:
    """Build the chosen chain. For a sweep of the temperature, it is that at T = 1."""
    match settings.model:
        case "exponential":
            return LongRange(settings.j0, xi=settings.xi)
        case "multispin":
            terms = Chain({(1, 2, 4): settings.j124, (1, 3, 4, 5): settings.j1345})
            return LongRange(settings.j0, xi=settings.xi, chain=terms)
        case "power-law":
            return LongRange(settings.j0, alpha=settings.alpha)
        case "ladder":
            return LongRange(chain=ladder.chain(ladder_couplings(settings), settings.legs))
    swept = settings.experiment in SWEEPS
    return LongRange(chain=Chain(settings.energies()) if swept else settings.chain())


def ladder_couplings(settings: Settings) -> dict[str, float]:
    """Give the ladder's couplings by their spins, as `ladder.chain` takes them."""
    places = zip(LADDER, ladder.figure_two(settings.legs), strict=True)
    return {spins: getattr(settings, name) for name, group in places for spins in group}
