"""The exact statistical mechanics of Ising chains, forward and inverse.

The names in `__all__` are the public interface; the modules behind them may change.
"""

from . import kardar, ladder, rivals
from .chain import Chain
from .errors import IsingError
from .fitting import fit
from .inversion import Inversion, entropy, invert
from .meanfield import branches
from .state import State

__all__ = [
    "Chain",
    "Inversion",
    "IsingError",
    "State",
    "branches",
    "entropy",
    "fit",
    "invert",
    "kardar",
    "ladder",
    "rivals",
]
