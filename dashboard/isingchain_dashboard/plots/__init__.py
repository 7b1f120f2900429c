"""The core's results as HoloViews objects. The names in `__all__` are public.

The other modules make the `Drawing`s from which both these functions and the pages draw. None has
a session or a widget.
"""

from .chains import branches, couplings, entropy, entropy_surface, free_energy, pair_correlation
from .saving import save

__all__ = [
    "branches",
    "couplings",
    "entropy",
    "entropy_surface",
    "free_energy",
    "pair_correlation",
    "save",
]
