"""A chain: its couplings and its period."""

from collections.abc import Mapping
from typing import Any

from ..errors import IsingError
from ..exact import subsets, walsh
from ..exact.mappings import SparseSubsetMap, period_of
from ..exact.walsh import Array
from . import matrix
from .state import State
from .transfer import solve

MAX_COUPLING = 1e6


class Chain:
    """An infinite Ising chain with the weight exp(Σ j_μ O_μ), summed over cells of `period` spins.

    `couplings` maps subsets of 1-based sites to j_μ, with the temperature absorbed; any translate
    by whole cells names the same subset. With the period equal to the range, the cells do not
    interact, and each is a finite system with any couplings at all. The period defaults to
    that of the couplings if they come from an inversion, and otherwise to 1.
    """

    def __init__(self, couplings: Mapping[Any, float], period: int | None = None) -> None:
        self._period = period_of(couplings, period)
        self._couplings = subsets.parse_values(couplings, self._period, "coupling")
        for subset, value in self._couplings.items():
            if abs(value) > MAX_COUPLING:
                raise IsingError(
                    f"The coupling of {subsets.braced(subset)} is {value:g}, past the limit "
                    f"of ±{MAX_COUPLING:g}; raise the temperature."
                )
        self._active = {subset: value for subset, value in self._couplings.items() if value}

    @property
    def couplings(self) -> SparseSubsetMap:
        return SparseSubsetMap(self._couplings, self._period)

    @property
    def period(self) -> int:
        return self._period

    @property
    def range(self) -> int:
        """R, the smallest window that holds one cell and every coupling that is not zero."""
        return max([self.period, *(subset[-1] for subset in self._active)])

    @property
    def is_even(self) -> bool:
        """Whether flipping every spin leaves the weight as it is."""
        return all(len(subset) % 2 == 0 for subset in self._active)

    def scaled(self, factor: float) -> "Chain":
        """The chain at 1/`factor` times the temperature."""
        return Chain({subset: factor * j for subset, j in self._couplings.items()}, self.period)

    def plus(self, couplings: Mapping[Any, float]) -> "Chain":
        """The chain with these couplings added to its own."""
        total = dict(self._couplings)
        for subset, value in subsets.parse_values(couplings, self.period, "coupling").items():
            total[subset] = total.get(subset, 0.0) + value
        return Chain(total, self.period)

    def log_weights(self, window: int | None = None) -> Array:
        """Σ_μ j_μ O_μ(τ), one cell's share of the exponent, for each pattern τ of the window."""
        window = self.range if window is None else subsets.check_window(window, self.range)
        return walsh.transform(subsets.by_mask(self._active, window))

    def solve(self) -> State["Chain"]:
        """The equilibrium state."""
        return State(self, solve(subsets.by_mask(self._active, self.range), self.period))

    def transfer_matrix(self) -> Array:
        """Write out the transfer matrix, whose n-th power has the trace Z of a ring of n cells.

        A row is a pattern of R − period spins (at least one), and a column the pattern one cell
        further on, both in the order ++, +−, −+, −−. An entry is the weight of that step, or 0
        where the two disagree. Each coupling is shared equally among the places where it fits.

        Returns
        -------
        ndarray of shape (n, n)
            With at most 1,024 rows. For nearest neighbours it is exp(j s s′ + h (s + s′)/2).

        Examples
        --------
        >>> import isingchain as ic
        >>> ic.Chain({(1, 2): 0.5}).transfer_matrix().round(3).tolist()
        [[1.649, 0.607], [0.607, 1.649]]
        """
        logarithms = matrix.log_matrix(self._active, self.period)
        return matrix.exponential(logarithms, "An entry of the transfer matrix")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Chain):
            return NotImplemented
        return (self.period, self._active) == (other.period, other._active)

    def __hash__(self) -> int:
        return hash((self.period, frozenset(self._active.items())))

    def __repr__(self) -> str:
        return f"Chain({self.couplings}, period={self.period})"


def check_chain(chain: object) -> None:
    if not isinstance(chain, Chain):
        raise IsingError(f"{chain!r} is not a chain; build one as in Chain({{(1, 2): 0.5}}).")
