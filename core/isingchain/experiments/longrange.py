"""Chains whose pair couplings never end: section V of Gori and Trombettoni (2011)."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import IsingError, finite_number
from ..exact import subsets
from ..exact.subsets import Subset
from ..exact.walsh import Array
from ..forward.chain import Chain


@dataclass(frozen=True)
class LongRange:
    """Every two spins at a distance r are coupled by j0 e^(−r/ξ) / r^α, on top of `chain`.

    Give `xi` for the exponential chain and `alpha` for the power law. Multispin terms and a
    field go in `chain`.
    """

    j0: float = 0.0
    xi: float = math.inf
    alpha: float = 0.0
    chain: Chain = field(default_factory=lambda: Chain({}))

    def __post_init__(self) -> None:
        finite_number(self.j0, "j0")
        if self.xi != math.inf and finite_number(self.xi, "xi") <= 0:
            raise IsingError(f"xi is {self.xi}; give a decay length above 0.")
        if finite_number(self.alpha, "alpha") <= 1 and self.j0 and self.xi == math.inf:
            raise IsingError(
                "These couplings add up to infinity; give a decay length xi, or alpha above 1."
            )
        if not isinstance(self.chain, Chain):
            raise IsingError("Give the short-range part as a Chain, such as Chain({(1,): 0.1}).")

    @property
    def period(self) -> int:
        return self.chain.period

    def tail(self, distances: ArrayLike) -> Array:
        """j0 e^(−r/ξ) / r^α, for r of 1 or more."""
        r = np.asarray(distances, dtype=float)
        return self.j0 * np.exp(-r / self.xi - self.alpha * np.log(r))

    def coupling(self, subset: Subset | str) -> float:
        """The true coupling of any subset."""
        sites = subsets.parse(subset, self.period)
        tail = float(self.tail(sites[1] - sites[0])) if len(sites) == 2 else 0.0
        return self.chain.couplings.get(sites, 0.0) + tail

    def cut(self, window: int) -> Chain:
        """The chain without the part of the tail that does not fit in `window` sites."""
        window = subsets.check_window(window, self.period)
        pairs = [(a, b) for a in range(1, self.period + 1) for b in range(a + 1, window + 1)]
        return self.chain.plus({(a, b): float(self.tail(b - a)) for a, b in pairs if self.j0})

    def scaled(self, factor: float) -> "LongRange":
        """The same chain at 1/`factor` times the temperature."""
        return replace(self, j0=factor * self.j0, chain=self.chain.scaled(factor))
