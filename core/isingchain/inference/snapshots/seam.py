"""Whether snapshots close into a ring, in a test that lets every site have couplings of its own.

On a ring of nearest neighbours, a site depends on the others only through the two beside it. So the
first site is told more by the last, across the seam, than by one in the middle. On an open chain
neither tells anything once the second site is known, and if the rows differ both tell as much.
"""

import numpy as np

from ...optional import scipy
from .. import diagnostics, selection
from ..counting import FEW_COUNTS
from .rows import Snapshots
from .sweeps import Scatter

_LEVEL = 1e-4
_CLEARLY = 4  # the factor by which the seam must tell more than the middle
_MOST_CELLS = 1 << 22  # in a table of counts


def closes(scatter: Scatter) -> bool:
    """Say whether the two ends of complete snapshots are tied together as neighbours are."""
    rows = scatter.snapshots
    if rows.sites < 4 or rows.total < FEW_COUNTS * rows.symbols**3:
        return False
    last, middle = rows.sites - 1, rows.sites // 2
    from_each_end = [(0, 1, middle, last), (last, last - 1, last - middle, 0)]
    for end, neighbour, far, other_end in from_each_end:
        seam, freedom = _tells(rows, other_end, end, given=[neighbour, far])
        chord, _ = _tells(rows, far, end, given=[neighbour, other_end])
        if not freedom or scipy.special.chdtrc(freedom, seam / (2 * scatter.time)) > _LEVEL:
            return False
        if seam < _CLEARLY * chord:
            return False
    return True


def sites_differ(scatter: Scatter) -> bool:
    """Say whether the transitions between neighbours clearly differ along the snapshots."""
    rows = scatter.snapshots
    if rows.sites * rows.symbols**2 > _MOST_CELLS:
        return False
    test = diagnostics.homogeneity(rows.counts_by_site(2), rows.symbols)
    deflated = test.statistic / (2 * scatter.site_time)
    return bool(test.freedom and scipy.special.chdtrc(test.freedom, deflated) < 0.01)


def _tells(rows: Snapshots, teller: int, site: int, given: list[int]) -> tuple[float, int]:
    """Compute G², and its degrees of freedom, for what one site tells of another, given others."""
    columns = np.ascontiguousarray(rows.codes[:, [teller, *given, site]])
    counts = Snapshots(columns, rows.symbols, rows.weights).counts(len(given) + 2)
    step = selection.step(counts, rows.symbols)
    return 2 * step.gain, step.parameters
