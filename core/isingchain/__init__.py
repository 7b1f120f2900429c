"""The exact statistical mechanics of Ising chains, forward and inverse.

Conventions
-----------
A chain of spins s = ±1 has the weight exp(Σ j_μ O_μ), where O_μ is the product of the spins on a
subset μ of sites. A subset is a tuple of sites counted from 1, or text: (1,) is the field h,
(1, 2) the neighbours' coupling j, and "1,2,4" a coupling of three spins. Each is repeated all along
the chain. Couplings are in units of the temperature, so a positive j favours equal neighbours.
The correlation g_μ is the mean of O_μ. A *window* is a number of consecutive sites: one of 2 holds
h and j. The *period* is the number of spins in a unit cell, which is 1 except for ladders.

Where to start
--------------
Each name has its own help(), with an example.

From couplings to observables:

- `Chain` holds the couplings, and its `solve()` gives the `State`: free energy, entropy,
  correlations, and exact samples.
- `ring` gives ln Z and the distribution of m for a finite ring; `simulate` gives snapshots of one.
- `coarse_grain` gives the chain at a larger scale; `ladder` writes a ladder as a chain.

From data to couplings:

- `fit` gives couplings with standard errors, as an `Inversion`, from spins of ±1: one long
  sequence, or snapshots of a ring or of an open chain. `significant` says which stand out.
- `analyse` takes any symbols. It also chooses the window and the boundary, and checks the fit.
- `invert` and `entropy` start from correlations.
- `rivals` has approximate methods to compare with, and `LongRange` and `simulate` make data whose
  couplings reach past any window.

With a mean-field term, as in Kardar's model:

- `phases` has transitions and phase diagrams, canonical and microcanonical, and `kardar` the
  closed forms for nearest neighbours.
- `branches` gives the stable and metastable states, and `invert_mean_field` the way back.

Beyond the chain:

- `tree` has the entropy, the states and the exact inverse for z neighbours a site.
- `lattice` fits and draws pictures of the square lattice.

Bad input raises `IsingError`. A result that is a table prints as one and has `to_frame()`. The
package `isingchain_dashboard` has the dashboard, `plots` of these results, and `fit_file`.

Examples
--------
>>> import isingchain as ic
>>> state = ic.Chain({(1,): 0.1, (1, 2): 0.5}).solve()
>>> round(state.magnetisation, 3)
0.263
>>> round(ic.invert(state.correlations(2)).couplings[1, 2], 9)
0.5
>>> fitted = ic.fit(state.sample(100_000, seed=1), window=2)
>>> abs(fitted.couplings[1, 2] - 0.5) < 3 * fitted.errors[1, 2]
True

Notes
-----
The names in `__all__` are public; the modules behind them may change. Each folder imports only
those after it: tree, experiments, phases, inference, lattice, forward, exact.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import aliases
from .errors import IsingError
from .exact.inversion import Inversion, entropy
from .forward import ladder
from .forward.chain import Chain
from .forward.ring import ring
from .forward.state import State

if TYPE_CHECKING:
    from . import lattice, phases, tree
    from .experiments import rivals
    from .experiments.longrange import LongRange
    from .experiments.montecarlo import simulate
    from .experiments.renormalisation import coarse_grain
    from .inference.analysis.pipeline import analyse
    from .inference.fitting import fit
    from .inference.partial import invert
    from .inference.significance import significant
    from .phases import kardar
    from .phases.meanfield import branches
    from .phases.meanfield_inversion import invert_mean_field

__version__ = "0.1.0"
__all__ = [
    "Chain",
    "Inversion",
    "IsingError",
    "LongRange",
    "State",
    "analyse",
    "branches",
    "coarse_grain",
    "entropy",
    "fit",
    "invert",
    "invert_mean_field",
    "kardar",
    "ladder",
    "lattice",
    "phases",
    "ring",
    "rivals",
    "significant",
    "simulate",
    "tree",
]

# Loaded when first used: the phases alone take several times as long as NumPy.
_ON_DEMAND = {
    "LongRange": "experiments.longrange",
    "analyse": "inference.analysis.pipeline",
    "branches": "phases.meanfield",
    "coarse_grain": "experiments.renormalisation",
    "fit": "inference.fitting",
    "invert": "inference.partial",
    "invert_mean_field": "phases.meanfield_inversion",
    "significant": "inference.significance",
    "simulate": "experiments.montecarlo",
}
aliases.install()


def __getattr__(name: str) -> Any:
    """Import a public name when it is first used."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(f".{_ON_DEMAND.get(name, name)}", __name__)
    return getattr(module, name) if name in _ON_DEMAND else module


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
