"""The results of isingchain as HoloViews objects, which Jupyter shows and `save` prints.

Each function takes a result, and returns an overlay or a layout of several. `+` lays plots out,
`*` draws one over another, and `hv.render(plot, backend="matplotlib")` gives a Matplotlib figure.
Couplings are in units of the temperature, unless a `temperature` divides them. An error bar is a
95% interval. Bad input raises `isingchain.IsingError`.

>>> import isingchain as ic
>>> from isingchain_dashboard import plots
>>> chain = ic.Chain({(1, 2): -0.5})
>>> len(plots.free_energy(chain, j_mf=1.25) + plots.entropy(chain))
2

The functions in `__all__` are public, and the modules behind them may change. `public` checks the
input; `chain`, `fits`, `phases` and `rings` make the drawings, which the pages show too; `engine`
turns a drawing into an overlay or a file; and `style` has the colours, axes and text.
"""

# ruff: noqa: F401 (a function is made public by importing it here)
from inspect import isfunction as _isfunction

from .engine.saving import save
from .public.chains import (
    branches,
    coarse_graining,
    entropy,
    entropy_surface,
    free_energy,
    pair_correlation,
)
from .public.curves import curve
from .public.data import beyond_window, by_site, halves, state_diagram, windows
from .public.fits import (
    correlations,
    coupling_error,
    couplings,
    entropy_check,
    ladder,
    pair_couplings,
)
from .public.lattices import lattice_check, lattice_couplings, lattice_picture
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
from .public.rings import (
    escape_times,
    isolated_escape_times,
    measured_temperatures,
    ring_distribution,
    space_time,
)
from .public.rivals import error_budget, predictions, rival_couplings
from .public.transfer_matrix import (
    correlation_decay,
    eigenvalues,
    lee_yang_zeros,
    structure_factor,
    transfer_matrix,
)
from .public.trees import tree_entropy, tree_free_energy, tree_magnetisation

__all__ = sorted(
    name for name, value in globals().items() if _isfunction(value) and not name.startswith("_")
)
