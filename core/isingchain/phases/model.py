"""A chain with a mean-field term and a temperature, and its neighbours in parameter space."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..caching import cached_property
from ..errors import IsingError, finite_number
from ..exact import subsets, walsh
from ..exact.subsets import Subset
from ..exact.walsh import Array
from ..forward.chain import Chain
from .meanfield import Branch, Landscape
from .resolution import Symmetry, symmetry
from .systems import Systems

MAX_RANGE = 8

_NAMED = {"h": (1,), "j": (1, 2), "k": (1, 2), "k2": (1, 3)}
_OVER_J_MF = ("k", "k2")


@dataclass(frozen=True)
class Model:
    """The weight exp[(Σ j_μ O_μ + N j_MF m²) / temperature], for a chain of period 1.

    A parameter is named "h", "j", "j_mf", "temperature", "k" (Kardar's K/J, which is j/j_MF),
    "k2" (K₂/J, which is j₁₃/j_MF), or by its subset, as in "1,3".
    """

    chain: Chain
    j_mf: float
    temperature: float = 1.0

    def __post_init__(self) -> None:
        finite_number(self.j_mf, "j_mf")
        if finite_number(self.temperature, "The temperature") <= 0:
            raise IsingError(f"The temperature is {self.temperature:g}; give a positive one.")
        if self.chain.period != 1 or self.chain.range > MAX_RANGE:
            raise IsingError(
                f"Phases are computed for chains of period 1 and range at most {MAX_RANGE}; "
                "use `branches` for any other."
            )

    @cached_property
    def symmetric(self) -> bool:
        """Whether m and −m are equivalent."""
        return symmetry(self.chain) is not None

    def in_kardar_units(self) -> Model:
        """The same state with J = 2 j_MF as the unit of energy."""
        if self.j_mf <= 0:
            raise IsingError("Kardar's unit of energy is J = 2 j_MF; make j_MF positive.")
        unit = 2 * self.j_mf
        return Model(self.chain.scaled(1 / unit), 0.5, self.temperature / unit)

    def coupling(self, *subset: int) -> float:
        return self.chain.couplings.get(subset, 0.0)

    def value(self, name: str) -> float:
        """A parameter, by name."""
        varies = meaning(name)
        value = getattr(self, name) if isinstance(varies, str) else self.coupling(*varies)
        return float(value / self.j_mf if name in _OVER_J_MF else value)

    def moved(self, values: Mapping[str, float]) -> Model:
        """The model with these parameters set."""
        couplings, j_mf, temperature = self._with({n: float(x) for n, x in values.items()})
        return Model(Chain({**self.chain.couplings, **couplings}), j_mf, temperature)

    def landscape(self) -> Landscape:
        return Landscape(self.chain.scaled(1 / self.temperature), self.j_mf / self.temperature)

    def energy(self, branch: Branch) -> float:
        """The energy per spin of a branch of `landscape`, with bonds counted as −j (s s' − 1)."""
        entropy = self.varied({}).at(branch.m).entropy[0]
        return float(self.temperature * (branch.free_energy + entropy) + self.coupling(1, 2))

    def varied(
        self, values: Mapping[str, ArrayLike], tick: Callable[[], None] | None = None
    ) -> Systems:
        """One system for each entry of `values`, with the other parameters as they are here.

        `tick` is called between pieces of work on them.
        """
        couplings, j_mf, temperature = self._with({n: np.atleast_1d(x) for n, x in values.items()})
        table, operators, shared = _tables(self.chain, tuple(couplings))
        for strengths, spins in zip(couplings.values(), operators, strict=True):
            table = table + strengths[:, None] * spins
        temperature = np.atleast_1d(temperature)
        table, j_mf = np.broadcast_arrays(
            table / temperature[:, None], (j_mf / temperature)[:, None]
        )
        return Systems(table, j_mf[:, 0], shared, tick)

    def _with(self, values: dict[str, Any]) -> tuple[dict[Subset, Any], Any, Any]:
        """The couplings that `values` sets, then j_MF and the temperature."""
        j_mf = values.pop("j_mf", self.j_mf)
        temperature = values.pop("temperature", self.temperature)
        couplings = {_subset(n): x * j_mf if n in _OVER_J_MF else x for n, x in values.items()}
        return couplings, j_mf, temperature


def meaning(name: str) -> Subset | str:
    """What a parameter varies, so that two names for one thing can be recognised."""
    return name if name in ("j_mf", "temperature") else _subset(name)


def _subset(name: str) -> Subset:
    subset = _NAMED.get(name) or subsets.parse(name)
    if subset[-1] > MAX_RANGE:
        raise IsingError(f"Vary a coupling of range at most {MAX_RANGE}.")
    return subset


@lru_cache(maxsize=64)
def _tables(chain: Chain, varied: tuple[Subset, ...]) -> tuple[Array, list[Array], Symmetry | None]:
    """The log-weights that stay, the operators that vary, and the symmetry of all their values."""
    kept = Chain({s: j for s, j in chain.couplings.items() if s not in varied})
    table = kept.log_weights(max(2, kept.range, *(subset[-1] for subset in varied)))
    operators = [walsh.operator(subsets.mask(subset), np.arange(len(table))) for subset in varied]
    unrelated = {subset: np.pi + index for index, subset in enumerate(varied)}
    return table, operators, symmetry(kept.plus(unrelated))
