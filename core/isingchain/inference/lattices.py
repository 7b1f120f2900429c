"""Whether data that are about to be fitted as a chain look like a square lattice."""

import numpy as np

from ..lattice.recognising import Likeness, ordered_likeness, recognise
from .counting import GAP


def as_spins(codes: np.ndarray) -> np.ndarray:
    """Turn the codes of two symbols into spins of ±1, with 0 for a gap."""
    return (codes == 0).astype(np.int8) - (codes == 1)


def likeness(codes: np.ndarray, are_in_order: bool = True) -> Likeness | None:
    """Say what lattice the codes of two symbols look like; None if they look like none.

    `codes` are rows [row, site], or one sequence. Unless the rows `are_in_order`, as counted ones
    are not, only a whole picture in each of them is looked for.
    """
    if codes.ndim == 1:
        codes = (codes[:-1] if codes[-1] == GAP else codes)[None]
    found = recognise(codes, as_spins) or ordered_likeness(codes, as_spins)
    return found if found and (are_in_order or found.layout == "flattened") else None


def lattice_warning(found: Likeness) -> str:
    """Write the warning for a user of `fit` or `analyse`, with the call that fits the lattice."""
    rows, columns = found.shape
    spins = "numpy.transpose(spins)" if found.layout == "columns" else "spins"
    return (
        f"{found.sentence} To fit the lattice, give their spins of ±1 to "
        f"isingchain.lattice.fit(numpy.reshape({spins}, (-1, {rows}, {columns})))."
    )
