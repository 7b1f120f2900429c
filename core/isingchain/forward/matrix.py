"""The transfer matrix written out, as a textbook prints it.

A row is a pattern of R − ρ spins, and a column the pattern one cell further on. Each coupling is
shared equally among the places where it fits in the window. The eigenvalues do not depend on that
choice, and for nearest neighbours it gives the symmetric matrix exp(j s s′ + h (s + s′)/2).
"""

from collections.abc import Mapping

import numpy as np

from ..errors import IsingError
from ..exact import subsets, walsh
from ..exact.subsets import Subset
from ..exact.walsh import Array
from . import markov

MAX_ROWS = 1024
LARGEST_EXPONENT = 709  # of a number that double precision holds


def log_matrix(couplings: Mapping[Subset, float], period: int) -> Array:
    """Compute the logarithm of each entry; −inf where the row's and column's spins disagree.

    Patterns are in the order ++, +−, −+, −−. Independent cells still get one spin a row.
    """
    active = {subset: j for subset, j in couplings.items() if j}
    window = max([period + 1, *(subset[-1] for subset in active)])
    spins = window - period
    check_rows(1 << spins)

    shared = np.zeros(1 << window)
    for subset, j in active.items():
        shifts = range(0, window - subset[-1] + 1, period)
        for shift in shifts:
            shared[subsets.mask(subset) << shift] += j / len(shifts)

    # In a long cell some spins are in neither pattern, and are summed over.
    entries = np.full((1 << spins, 1 << spins), -np.inf)
    np.logaddexp.at(entries, markov.ends(1 << window, period), walsh.transform(shared))

    # An index has the first spin as its lowest bit, and the order of the rows as its highest.
    order = np.arange(1 << spins).reshape((2,) * spins).T.ravel()
    return entries[np.ix_(order, order)]


def check_rows(rows: int) -> None:
    """Refuse a matrix that is too large to be written out."""
    if rows > MAX_ROWS:
        raise IsingError(
            f"The transfer matrix has {rows:,} rows, past the limit of {MAX_ROWS:,}; "
            "shorten the range."
        )


def exponential(logarithms: Array | float, name: str) -> Array:
    """Compute exp, or refuse by `name` what would overflow."""
    if np.max(logarithms) > LARGEST_EXPONENT:
        raise IsingError(
            f"{name} is exp({np.max(logarithms):.6g}), too large for a floating-point number; "
            "raise the temperature."
        )
    return np.asarray(np.exp(logarithms))
