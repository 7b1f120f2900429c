"""The core's results as HoloViews objects. The names in `__all__` are public.

They are in `public`, and check their input. `chain`, `fits`, `phases` and `rings` make the
`Drawing`s from which both these functions and the pages draw. None has a session or a widget.
"""

from .engine.saving import save
from .public.chains import (
    branches,
    coarse_graining,
    entropy,
    entropy_surface,
    free_energy,
    pair_correlation,
)
from .public.data import beyond_window, by_site, halves, state_diagram, windows
from .public.fits import (
    correlations,
    coupling_error,
    couplings,
    entropy_check,
    ladder,
    pair_couplings,
)
from .public.mean_field import graphical_solution, landau_coefficients, landau_expansion
from .public.phases import (
    caloric_curve,
    entropy_at_energy,
    entropy_curve,
    entropy_path,
    hysteresis,
    magnetisation,
    phase_diagram,
)
from .public.rings import escape_times, ring_distribution, space_time
from .public.rivals import error_budget, predictions, rival_couplings

__all__ = [
    "beyond_window",
    "branches",
    "by_site",
    "caloric_curve",
    "coarse_graining",
    "correlations",
    "coupling_error",
    "couplings",
    "entropy",
    "entropy_at_energy",
    "entropy_check",
    "entropy_curve",
    "entropy_path",
    "entropy_surface",
    "error_budget",
    "escape_times",
    "free_energy",
    "graphical_solution",
    "halves",
    "hysteresis",
    "ladder",
    "landau_coefficients",
    "landau_expansion",
    "magnetisation",
    "pair_correlation",
    "pair_couplings",
    "phase_diagram",
    "predictions",
    "ring_distribution",
    "rival_couplings",
    "save",
    "space_time",
    "state_diagram",
    "windows",
]
