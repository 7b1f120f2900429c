"""The exact statistical mechanics of Ising chains, forward and inverse.

The names in `__all__` are the public interface; the modules behind them may change.
"""

import sys

from . import phases
from .errors import IsingError
from .exact.inversion import Inversion, entropy
from .experiments import rivals
from .experiments.longrange import LongRange
from .experiments.montecarlo import simulate
from .forward import ladder
from .forward.chain import Chain
from .forward.state import State
from .inference.analysis.pipeline import analyse
from .inference.fitting import fit
from .inference.partial import invert
from .inference.significance import significant
from .phases import kardar
from .phases.meanfield import branches
from .phases.meanfield_inversion import invert_mean_field

__all__ = [
    "Chain",
    "Inversion",
    "IsingError",
    "LongRange",
    "State",
    "analyse",
    "branches",
    "entropy",
    "fit",
    "invert",
    "invert_mean_field",
    "kardar",
    "ladder",
    "phases",
    "rivals",
    "significant",
    "simulate",
]

for _module in kardar, ladder, rivals:  # so that `import isingchain.kardar` finds them
    sys.modules[f"{__name__}.{_module.__name__.rpartition('.')[2]}"] = _module
