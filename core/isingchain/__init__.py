"""The exact statistical mechanics of Ising chains, forward and inverse.

The names in `__all__` are public; the modules behind them may change. Each folder imports only
those after it: experiments, phases, inference, forward, exact.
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
    from . import phases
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
    "phases",
    "ring",
    "rivals",
    "significant",
    "simulate",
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
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(f".{_ON_DEMAND.get(name, name)}", __name__)
    return getattr(module, name) if name in _ON_DEMAND else module


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
