"""The core's results as HoloViews objects. The names in `__all__` are public.

They are in the modules `of_...`, and check their input. The other modules make the `Drawing`s from
which both these functions and the pages draw. None has a session or a widget.
"""

from .of_chains import (
    branches,
    coarse_graining,
    entropy,
    entropy_surface,
    free_energy,
    pair_correlation,
)
from .of_data import beyond_window, by_site, halves, state_diagram, windows
from .of_fits import correlations, coupling_error, couplings, entropy_check, ladder, pair_couplings
from .of_phases import (
    caloric_curve,
    entropy_at_energy,
    entropy_curve,
    entropy_path,
    hysteresis,
    magnetisation,
    phase_diagram,
)
from .of_rings import escape_times, ring_distribution, space_time
from .of_rivals import error_budget, predictions, rival_couplings
from .saving import save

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
    "halves",
    "hysteresis",
    "ladder",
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
