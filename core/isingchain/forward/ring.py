"""A ring of N sites with the weight exp(Σ j_μ O_μ + j_MF M²/N), where M is the total spin.

Every term wraps round. The sum over the rings with k spins up is the coefficient of z^k in the
trace of T(z)^N. It is built a site at a time on logarithms and subtracts nothing, so the far tails
are as accurate as the peak. A uniform field and j_MF only reweigh the values of k.
"""

from dataclasses import dataclass

import numpy as np

from ..caching import cached_property
from ..errors import IsingError, finite_number, whole_number
from ..exact.tabular import Columns, Tabular
from ..exact.walsh import Array
from ..progress import Progress, no_progress, stage
from . import lee_yang
from .chain import MAX_COUPLING, Chain, check_chain
from .spectrum import Complex

MAX_SITES = 10_000
MAX_RANGE = 12
_MOST_SITES_TIMES_STATES = 64_000  # the work is the square of this
_BLOCK = 20_000  # numbers that are worked on together, and stay in the processor's cache
_NEVER = -1e300  # ln 0, but safe to subtract from itself


@dataclass(frozen=True, repr=False, eq=False)
class Ring(Tabular):
    """What `ring` returns. The arrays run over 0 to N spins up."""

    chain: Chain
    sites: int
    j_mf: float
    _bare_sums: Array  # logarithms, without the uniform field and j_MF

    @property
    def m(self) -> Array:
        return (2 * np.arange(self.sites + 1) - self.sites) / self.sites

    @property
    def log_partition(self) -> float:
        return float(np.logaddexp.reduce(self._log_sums()))

    @property
    def log_probabilities(self) -> Array:
        relative = self._log_sums() - self._log_sums().max()
        return relative - np.log(np.exp(relative).sum())

    @property
    def probabilities(self) -> Array:
        return np.exp(self.log_probabilities)

    @cached_property
    def zeros(self) -> Complex:
        """The N Lee–Yang zeros of Z, in z = exp(−2h) for a further uniform field h.

        A complex array, in order of the real parts. Each zero is checked to 10⁻⁹ of its modulus,
        with as many digits as that takes. The limit is 256 sites.

        Examples
        --------
        A ferromagnet's zeros lie on the unit circle:

        >>> import isingchain as ic
        >>> abs(ic.ring(ic.Chain({(1, 2): 0.5}), sites=4).zeros).round(6).tolist()
        [1.0, 1.0, 1.0, 1.0]
        """
        return zeros_within(self, lee_yang.TOLERANCE)

    def _log_sums(self) -> Array:
        m = self.m
        return self._bare_sums + self.sites * m * (_split(self.chain)[1] + self.j_mf * m)

    def _columns(self) -> Columns:
        return {
            "m": self.m.tolist(),
            "probability": self.probabilities.tolist(),
            "log_probability": self.log_probabilities.tolist(),
        }

    def _title(self) -> str:
        return f"A ring of {self.sites:,} sites: ln Z = {self.log_partition:.10g}"


def ring(chain: Chain, sites: int, j_mf: float = 0.0, *, progress: Progress | None = None) -> Ring:
    """ln Z and the whole distribution of m, for the chain closed into a ring of `sites` spins."""
    check_chain(chain)
    sites, j_mf = whole_number(sites, "The number of sites", 1, MAX_SITES), _checked(j_mf)
    if sites % chain.period:
        raise IsingError(
            f"{sites} sites do not hold whole cells of {chain.period}; give a multiple of that."
        )
    if chain.range > MAX_RANGE:
        raise IsingError(f"The range is {chain.range}, past a ring's limit of {MAX_RANGE}.")
    if sites > (most := _MOST_SITES_TIMES_STATES // _states(chain)):
        raise IsingError(
            f"The number of sites is {sites:,}, past the limit of {most:,} at range "
            f"{chain.range}; choose a smaller ring."
        )
    return Ring(chain, sites, j_mf, _log_sums(_split(chain)[0], sites, progress or no_progress))


def retuned(known: Ring, chain: Chain, sites: int, j_mf: float) -> Ring | None:
    """The same as `ring` with no work, if only the uniform field and j_MF differ from `known`."""
    if sites != known.sites or _split(chain)[0] != _split(known.chain)[0]:
        return None
    return Ring(chain, sites, _checked(j_mf), known._bare_sums)


def zeros_within(known: Ring, tolerance: float) -> Complex:
    """Find a ring's Lee–Yang zeros to a relative `tolerance`. A plot's needs fewer digits."""
    return lee_yang.zeros(known.chain, known.j_mf, known._bare_sums, tolerance)


def work(chain: Chain, sites: int) -> int:
    """The number of additions that `ring` makes."""
    return (_states(chain) * sites) ** 2 // 2


def _checked(j_mf: float) -> float:
    if abs(j_mf := finite_number(j_mf, "j_mf")) > MAX_COUPLING:
        raise IsingError(
            f"j_mf is {j_mf:g}, past the limit of ±{MAX_COUPLING:g}; raise the temperature."
        )
    return j_mf


def _states(chain: Chain) -> int:
    return 1 << max(chain.range - 1, 1)


def _split(chain: Chain) -> tuple[Chain, float]:
    """The chain without its uniform field, and that field."""
    sites = [(site,) for site in range(1, chain.period + 1)]
    h = sum(chain.couplings.get(site, 0.0) for site in sites) / chain.period
    return chain.plus(dict.fromkeys(sites, -h)), h


def _log_sums(chain: Chain, sites: int, progress: Progress) -> Array:
    """ln of the total weight of the rings with 0 to N spins up."""
    states = _states(chain)
    log_weights = chain.log_weights(max(chain.range, 2))
    batch = max(_BLOCK // (states * sites), 1)
    closed = [
        _closed_walks(
            log_weights,
            chain.period,
            sites,
            np.arange(first, min(first + batch, states)),
            stage(progress, first / states, min(first + batch, states) / states),
        )
        for first in range(0, states, batch)
    ]
    return np.logaddexp.reduce(np.concatenate(closed), axis=0)


def _closed_walks(
    log_weights: Array, period: int, sites: int, starts: np.ndarray, progress: Progress
) -> Array:
    """[start, spins up]: ln of the weight of the walks that return to their first R − 1 spins."""
    count, states = len(starts), len(log_weights) // 2
    table = log_weights.reshape(2, states // 2, 2, 1)  # [new spin, shared spins, oldest spin]
    walks = np.full((count, states, 1), _NEVER)  # [start, last R − 1 spins, spins up]
    walks[np.arange(count), starts] = 0
    for site in range(sites):
        if site % 32 == 0:
            progress((site / sites) ** 2)
        step = table * (site % period == 0)  # a cell's terms count once
        before = walks.reshape(count, 1, states // 2, 2, -1)
        either = _log_add(before[..., 0, :] + step[:, :, 0], before[..., 1, :] + step[:, :, 1])
        after = np.empty((count, 2, states // 2, site + 2))
        after[:, 0, :, 1:], after[:, 0, :, 0] = either[:, 0], _NEVER
        after[:, 1, :, :-1], after[:, 1, :, -1] = either[:, 1], _NEVER
        walks = after.reshape(count, states, -1)
    return walks[np.arange(count), starts]


def _log_add(a: Array, b: Array) -> Array:
    """`np.logaddexp`, which is not vectorised and so several times slower. It overwrites `a`."""
    larger = np.maximum(a, b)
    np.minimum(a, b, out=a)
    a -= larger
    np.exp(np.maximum(a, -40, out=a), out=a)
    a += 1
    larger += np.log(a, out=a)
    return larger
