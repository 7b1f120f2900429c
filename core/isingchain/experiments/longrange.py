"""Chains whose pair couplings never end: section V of Gori and Trombettoni (2011)."""

import math
from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..errors import IsingError, finite_number, wrong_type
from ..exact import subsets
from ..exact.subsets import Subset
from ..exact.walsh import Array
from ..forward.chain import Chain


@dataclass(frozen=True)
class LongRange:
    """A chain in which every two spins at a distance r are coupled by j0 e^(−r/ξ) / r^α.

    It cannot be solved as it is: `cut` it, or `simulate` it. The parameters are its attributes too.

    Parameters
    ----------
    j0 : float, optional
        The strength of this tail of couplings, in units of T.
    xi : float, optional
        The decay length ξ in sites, for an exponential tail.
    alpha : float, optional
        The exponent α, for a power law. Without a decay length it must be above 1.
    chain : Chain, optional
        Further couplings, such as a field or multispin terms, to which the tail is added.

    Examples
    --------
    >>> import isingchain as ic
    >>> model = ic.LongRange(0.4, alpha=3, chain=ic.Chain({(1,): 0.1}))
    >>> round(model.coupling((1, 3)), 3)  # 0.4 / 2³
    0.05
    """

    j0: float = 0.0
    xi: float = math.inf
    alpha: float = 0.0
    chain: Chain = field(default_factory=lambda: Chain({}))

    def __post_init__(self) -> None:
        finite_number(self.j0, "j0")
        is_endless = isinstance(self.xi, Real) and self.xi == math.inf
        if not is_endless and finite_number(self.xi, "xi") <= 0:
            raise IsingError(f"xi is {self.xi}; give a decay length above 0.")
        if finite_number(self.alpha, "alpha") <= 1 and self.j0 and is_endless:
            raise IsingError(
                "These couplings add up to infinity; give a decay length xi, or alpha above 1."
            )
        if not isinstance(self.chain, Chain):
            raise IsingError("Give the short-range part as a Chain, such as Chain({(1,): 0.1}).")

    @property
    def period(self) -> int:
        """The number of sites in a cell, which is that of `chain`."""
        return self.chain.period

    def tail(self, distances: ArrayLike) -> Array:
        """Compute the tail's couplings j0 e^(−r/ξ) / r^α, without those of `chain`.

        Parameters
        ----------
        distances : float or array
            The distances r in sites, of 1 or more.

        Returns
        -------
        ndarray
            The couplings in units of T, in the shape of `distances`.
        """
        try:
            r = np.asarray(distances, dtype=float)
        except (TypeError, ValueError):
            raise wrong_type(distances, "distances", "a number or a list of numbers") from None
        return self.j0 * np.exp(-r / self.xi - self.alpha * np.log(r))

    def coupling(self, subset: Subset | str) -> float:
        """Give the true coupling of any subset: that of `chain`, and for a pair the tail's too.

        Parameters
        ----------
        subset : tuple of int, or str
            Its sites, counted from 1, as in (1, 3) or "1,3".

        Returns
        -------
        float
            In units of T.
        """
        sites = subsets.parse(subset, self.period)
        tail = float(self.tail(sites[1] - sites[0])) if len(sites) == 2 else 0.0
        return self.chain.couplings.get(sites, 0.0) + tail

    def cut(self, window: int) -> Chain:
        """Make a chain that can be solved, by dropping the pairs that do not fit in a window.

        Parameters
        ----------
        window : int
            In sites. The longest pair that is kept has the distance `window` − 1. The couplings of
            `chain` are all kept.

        Returns
        -------
        Chain

        Examples
        --------
        >>> import isingchain as ic
        >>> ic.LongRange(0.3, xi=1.6).cut(4).range
        4
        """
        window = subsets.check_window(window, self.period)
        pairs = [(a, b) for a in range(1, self.period + 1) for b in range(a + 1, window + 1)]
        return self.chain.plus({(a, b): float(self.tail(b - a)) for a, b in pairs if self.j0})

    def scaled(self, factor: float) -> "LongRange":
        """Multiply every coupling by a factor, which divides the temperature by it.

        Parameters
        ----------
        factor : float

        Returns
        -------
        LongRange
        """
        try:
            j0 = factor * self.j0
        except TypeError:
            raise wrong_type(factor, "factor", "a number") from None
        return replace(self, j0=j0, chain=self.chain.scaled(factor))
