"""The exact statistical mechanics of Ising chains, forward and inverse.

The names in `__all__` are the public interface; the modules behind them may change.
"""

from . import kardar, ladder, phases, rivals
from .chain import Chain
from .errors import IsingError
from .fitting import fit
from .inversion import Inversion, entropy, invert
from .longrange import LongRange
from .meanfield import branches
from .meanfield_inversion import invert_mean_field
from .montecarlo import simulate
from .significance import significant
from .state import State

__all__ = [
    "Chain",
    "Inversion",
    "IsingError",
    "LongRange",
    "State",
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
