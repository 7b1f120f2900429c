"""Short names of modules in the folders, such as `isingchain.kardar`, found when first imported."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# The first three are public. Stored pickles name the others.
_PLACES = {
    "kardar": "phases.kardar",
    "ladder": "forward.ladder",
    "rivals": "experiments.rivals",
    "subsets": "exact.mappings",
    "inversion": "exact.inversion",
    "chain": "forward.chain",
    "state": "forward.state",
    "markov": "forward.markov",
    "meanfield": "phases.meanfield",
    "expansions": "experiments.expansions",
    "longrange": "experiments.longrange",
    "montecarlo": "experiments.montecarlo",
}


class _Finder:
    """Gives `import isingchain.kardar` the module that is really in a folder."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, short = name.partition(".")
        loader: Any = self
        return ModuleSpec(name, loader) if package == __package__ and short in _PLACES else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        place = _PLACES[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = import_module(f".{place}", __package__)


def install() -> None:
    """Make the short names importable."""
    sys.meta_path.append(_Finder())
