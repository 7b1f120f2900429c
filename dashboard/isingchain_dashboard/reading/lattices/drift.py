"""Whether the pictures of a file share their couplings, as one fit of them all assumes."""

import math

import numpy as np

from isingchain import lattice
from isingchain.errors import IsingError
from isingchain.inference.analysis.sample import Notes
from isingchain.lattice import terms

_MOST_SITES = 1 << 16  # at either end of the file
_CLEAR = 4.0  # standard errors


def warn_of_drift(
    spins: np.ma.MaskedArray, chosen: list[terms.Term], periodic: bool, notes: Notes
) -> None:
    """Warn if the first and the last quarter of the pictures give clearly different couplings."""
    count, height, width = spins.shape
    if count < 2:
        return
    taken = max(min(count // 4, _MOST_SITES // (height * width)), 1)
    try:
        first, last = (
            lattice.fit(end, chosen, periodic=periodic) for end in (spins[:taken], spins[-taken:])
        )
    except IsingError:  # no site there has all its neighbours
        return
    for term in chosen:
        early, late = first.couplings[term], last.couplings[term]
        if abs(early - late) > _CLEAR * math.hypot(first.errors[term], last.errors[term]):
            notes.warn(
                f"The pictures do not share one {terms.name(term)}: it is {early:z.2f} at the "
                f"start of the file and {late:z.2f} at its end, and this fit mixes them. Fit one "
                "temperature at a time, and leave out the frames before equilibrium."
            )
            return
