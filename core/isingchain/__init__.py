"""The exact statistical mechanics of Ising chains, forward and inverse.

The names in `__all__` are the public interface; the modules behind them may change.
"""

from .chain import Chain
from .errors import IsingError
from .inversion import Inversion, entropy, invert
from .state import State

__all__ = ["Chain", "Inversion", "IsingError", "State", "entropy", "invert"]
