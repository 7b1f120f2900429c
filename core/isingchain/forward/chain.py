"""A chain: its couplings and its period."""

from collections.abc import Mapping
from typing import Any

from ..errors import IsingError, described, wrong_type
from ..exact import subsets, walsh
from ..exact.mappings import SparseSubsetMap, period_of
from ..exact.walsh import Array
from . import matrix
from .state import State
from .transfer import solve

MAX_COUPLING = 1e6


class Chain:
    """An infinite Ising chain, given by its couplings. `solve()` finds its equilibrium.

    The weight of a configuration is exp(Σ j_μ O_μ), where O_μ is the product of the spins on the
    subset μ of sites, and each term is repeated in every unit cell. A chain cannot be changed;
    `scaled` and `plus` make new ones.

    Parameters
    ----------
    couplings : mapping from subset to float
        The couplings j_μ, in units of the temperature; those left out are zero. A subset is a tuple
        of sites counted from 1, or text such as "1,2,4": (1,) is the field h, and (1, 2) couples
        neighbours. Moved by whole cells, a subset names the same coupling.
    period : int, optional
        The number of spins in a unit cell. By default it is that of the inversion that the
        couplings came from, or else 1. If it equals the range the cells do not interact, and each
        is a finite system with any couplings at all.

    Examples
    --------
    >>> import isingchain as ic
    >>> chain = ic.Chain({(1,): 0.1, (1, 2): 0.5, "1,2,4": 0.02})
    >>> chain.range, chain.couplings[1, 2]
    (4, 0.5)
    >>> round(ic.Chain({(1, 2): 0.5}).solve().free_energy, 4)  # −ln(2 cosh j)
    -0.8133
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
        """The couplings that were given, as a read-only mapping from subset to j_μ."""
        return SparseSubsetMap(self._couplings, self._period)

    @property
    def period(self) -> int:
        """The number of spins in a unit cell."""
        return self._period

    @property
    def range(self) -> int:
        """The range R in sites: the smallest window that holds a cell and every coupling not 0."""
        return max([self.period, *(subset[-1] for subset in self._active)])

    @property
    def is_even(self) -> bool:
        """Whether flipping every spin leaves the weight as it is."""
        return all(len(subset) % 2 == 0 for subset in self._active)

    def scaled(self, factor: float) -> "Chain":
        """Multiply every coupling by a factor, which is to divide the temperature by it.

        Parameters
        ----------
        factor : float
            For couplings that are energies, 1/T.

        Returns
        -------
        Chain
            A new chain of the same period.

        Examples
        --------
        >>> import isingchain as ic
        >>> ic.Chain({(1, 2): 0.5}).scaled(2)
        Chain({(1, 2): 1.0}, period=1)
        """
        try:
            scaled = {subset: factor * j for subset, j in self._couplings.items()}
        except TypeError:
            raise wrong_type(factor, "factor", "a number") from None
        return Chain(scaled, self.period)

    def plus(self, couplings: Mapping[Any, float]) -> "Chain":
        """Add couplings to those of this chain.

        Parameters
        ----------
        couplings : mapping from subset to float
            What to add, in units of the temperature.

        Returns
        -------
        Chain
            A new chain of the same period.

        Examples
        --------
        >>> import isingchain as ic
        >>> ic.Chain({(1, 2): 0.5}).plus({(1,): 0.1, (1, 2): 0.25})
        Chain({(1, 2): 0.75, (1,): 0.1}, period=1)
        """
        total = dict(self._couplings)
        for subset, value in subsets.parse_values(couplings, self.period, "coupling").items():
            total[subset] = total.get(subset, 0.0) + value
        return Chain(total, self.period)

    def log_weights(self, window: int | None = None) -> Array:
        """Compute Σ_μ j_μ O_μ(τ), one cell's share of the exponent, for each pattern τ.

        Parameters
        ----------
        window : int, optional
            The number of spins in a pattern: the range, or more.

        Returns
        -------
        ndarray of shape (2**window,)
            The value for a pattern is at the index Σ 2^(site − 1) over its spins that are down.

        Examples
        --------
        >>> import isingchain as ic
        >>> ic.Chain({(1, 2): 0.5}).log_weights().tolist()  # ++, -+, +-, --
        [0.5, -0.5, -0.5, 0.5]
        """
        window = self.range if window is None else subsets.check_window(window, self.range)
        return walsh.transform(subsets.by_mask(self._active, window))

    def solve(self) -> State["Chain"]:
        """Find the equilibrium state of the infinite chain, from its transfer matrix.

        Returns
        -------
        State
            Its thermodynamics, its correlations, and exact samples.

        Raises
        ------
        IsingError
            If a chain of long range is so cold that rounding would choose its ground state.

        Examples
        --------
        >>> import isingchain as ic
        >>> round(ic.Chain({(1,): 0.3}).solve().magnetisation, 4)  # tanh h
        0.2913
        """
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
    """Refuse an argument `chain` that is not a `Chain`."""
    if not isinstance(chain, Chain):
        raise IsingError(
            f"chain is {described(chain)}, which is not a chain; build one as in "
            "Chain({(1, 2): 0.5})."
        )
