"""How the Lee–Yang zeros of a ring close in on the positive real axis as the ring grows."""

import numpy as np

from ..forward import lee_yang
from ..forward.chain import Chain
from ..forward.ring import ring, zeros_within
from ..forward.spectrum import Complex

_TOLERANCE = 1e-5  # enough for a plot, and mostly met in double precision


def zeros_by_size(chain: Chain, sites: int, j_mf: float) -> dict[int, Complex]:
    """Find the zeros of a ring, and of rings about a half and a quarter as large, largest first.

    The smaller rings are even, so that they do not frustrate an antiferromagnet.
    """
    sites = lee_yang.check_sites(sites)
    unit = 2 * chain.period
    smaller = [sites // (part * unit) * unit for part in (2, 4)]
    sizes = [sites, *(size for size in smaller if size)]
    return {size: zeros_within(ring(chain, size, j_mf), _TOLERANCE) for size in sizes}


def gap(zeros: Complex) -> float:
    """The least angle between a zero and the positive real axis, in radians."""
    return float(np.abs(np.angle(zeros)).min())


def on_unit_circle(zeros: Complex) -> bool:
    """Whether every one of the `zeros_by_size` has |z| = 1, as for any ferromagnet."""
    return bool(np.abs(np.abs(zeros) - 1).max() <= _TOLERANCE)
