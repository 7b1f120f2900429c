"""A ring of N sites with the weight exp(Σ j_μ O_μ + j_MF M²/N), where M is the total spin.

Every term wraps round. The sum over the rings with k spins up is the coefficient of z^k in the
trace of T(z)^N. It is built a site at a time on logarithms and subtracts nothing, so the far tails
are as accurate as the peak. A uniform field and j_MF only reweigh the values of k.
"""

from dataclasses import dataclass

import numpy as np

from ..caching import cached_property
from ..errors import IsingError, check_progress, finite_number, whole_number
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
_UP, _DOWN = 0, 1  # the bit of a spin


@dataclass(frozen=True, repr=False, eq=False)
class Ring(Tabular):
    """The exact distribution of the magnetisation on a finite ring: what `ring` returns.

    `m`, `probabilities` and `log_probabilities` are arrays of shape (sites + 1,), for 0, 1, ...
    spins up. `log_partition` is ln Z.

    Attributes
    ----------
    chain : Chain
        The couplings.
    sites : int
        The number of spins, N.
    j_mf : float
        The mean-field coupling, in units of the temperature.
    """

    chain: Chain
    sites: int
    j_mf: float
    _bare_sums: Array  # logarithms, without the uniform field and j_MF

    @property
    def m(self) -> Array:
        """The magnetisation per spin for 0 to N spins up: an array from −1 to 1."""
        return (2 * np.arange(self.sites + 1) - self.sites) / self.sites

    @property
    def log_partition(self) -> float:
        """The logarithm of the partition function of the whole ring, ln Z."""
        return float(np.logaddexp.reduce(self._log_sums()))

    @property
    def log_probabilities(self) -> Array:
        """The logarithms of `probabilities`, which stay accurate in the far tails."""
        relative = self._log_sums() - self._log_sums().max()
        return relative - np.log(np.exp(relative).sum())

    @property
    def probabilities(self) -> Array:
        """The probability of each value of `m`. They add up to 1."""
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
        """Compute ln of the total weight of the rings with each m."""
        m, h = self.m, _uniform_field(self.chain)
        return self._bare_sums + self.sites * m * (h + self.j_mf * m)

    def _columns(self) -> Columns:
        return {
            "m": self.m.tolist(),
            "probability": self.probabilities.tolist(),
            "log_probability": self.log_probabilities.tolist(),
        }

    def _title(self) -> str:
        return f"A ring of {self.sites:,} sites: ln Z = {self.log_partition:.10g}"


def ring(chain: Chain, sites: int, j_mf: float = 0.0, *, progress: Progress | None = None) -> Ring:
    """Compute ln Z and the whole distribution of m, for a chain that is closed into a ring.

    The weight is exp(Σ j_μ O_μ + j_mf M²/N), for N spins whose sum is M. To go the other way, from
    snapshots of a ring to its couplings, use ``fit(snapshots, window, boundary="ring")``.
    `simulate` makes such snapshots.

    Parameters
    ----------
    chain : Chain
        The couplings, of range up to 12. Every term wraps round the ring.
    sites : int
        The number of spins N, a multiple of the period. The limit is 10,000, or
        64,000 / 2^(range − 1) if that is less.
    j_mf : float, default 0
        The mean-field coupling, in units of the temperature.
    progress : callable, optional
        It is called with the fraction done, and may raise to stop the work.

    Returns
    -------
    Ring
        ``log_partition`` is ln Z. ``m``, ``probabilities`` and ``log_probabilities`` are arrays of
        shape (sites + 1,), for 0 to N spins up.

    Examples
    --------
    >>> import isingchain as ic
    >>> found = ic.ring(ic.Chain({(1, 2): 0.5}), sites=4)
    >>> found.m.tolist()
    [-1.0, -0.5, 0.0, 0.5, 1.0]
    >>> found.probabilities.round(3).tolist()
    [0.273, 0.148, 0.158, 0.148, 0.273]
    """
    check_chain(chain)
    check_progress(progress)
    sites = whole_number(sites, "The number of sites", 1, MAX_SITES)
    j_mf = _checked_j_mf(j_mf)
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
    bare_sums = _log_sums(_without_field(chain), sites, progress or no_progress)
    return Ring(chain, sites, j_mf, bare_sums)


def retuned(known: Ring, chain: Chain, sites: int, j_mf: float) -> Ring | None:
    """Reweigh a `known` ring if only its uniform field and j_MF differ; else return None."""
    if sites != known.sites or _without_field(chain) != _without_field(known.chain):
        return None
    return Ring(chain, sites, _checked_j_mf(j_mf), known._bare_sums)


def zeros_within(known: Ring, tolerance: float) -> Complex:
    """Find a ring's Lee–Yang zeros to a relative `tolerance`. A plot's needs fewer digits."""
    bare, h = _without_field(known.chain), _uniform_field(known.chain)
    return lee_yang.zeros(bare, h, known.j_mf, known._bare_sums, tolerance)


def work(chain: Chain, sites: int) -> int:
    """Count the additions that `ring` makes."""
    return (_states(chain) * sites) ** 2 // 2


def _checked_j_mf(j_mf: float) -> float:
    if abs(j_mf := finite_number(j_mf, "j_mf")) > MAX_COUPLING:
        raise IsingError(
            f"j_mf is {j_mf:g}, past the limit of ±{MAX_COUPLING:g}; raise the temperature."
        )
    return j_mf


def _states(chain: Chain) -> int:
    """Count the patterns of R − 1 spins, which are the rows of the transfer matrix."""
    return 1 << max(chain.range - 1, 1)


def _uniform_field(chain: Chain) -> float:
    """Average the field over the sites of a cell."""
    fields = (chain.couplings.get((site,), 0.0) for site in range(1, chain.period + 1))
    return sum(fields) / chain.period


def _without_field(chain: Chain) -> Chain:
    """Take the uniform field out of a chain."""
    h = _uniform_field(chain)
    return chain.plus({(site,): -h for site in range(1, chain.period + 1)})


def _log_sums(chain: Chain, sites: int, progress: Progress) -> Array:
    """Compute ln of the total weight of the rings with 0 to N spins up."""
    states = _states(chain)
    log_weights = chain.log_weights(max(chain.range, 2))
    batch = max(_BLOCK // (states * sites), 1)
    closed = []
    for first in range(0, states, batch):
        last = min(first + batch, states)
        report = stage(progress, first / states, last / states)
        starts = np.arange(first, last)
        closed.append(_closed_walks(log_weights, chain.period, sites, starts, report))
    return np.logaddexp.reduce(np.concatenate(closed), axis=0)


def _closed_walks(
    log_weights: Array, period: int, sites: int, starts: np.ndarray, progress: Progress
) -> Array:
    """Sum the rings that begin with each of the `starts`, a pattern of R − 1 spins.

    A ring is a walk that adds N spins and ends on the pattern with which it began. The result is
    ln of their weight, as [start, spins up].
    """
    count, states = len(starts), len(log_weights) // 2
    table = log_weights.reshape(2, states // 2, 2, 1)  # [new spin, shared spins, oldest spin]
    no_terms = np.zeros_like(table)
    walks = np.full((count, states, 1), _NEVER)  # [start, last R − 1 spins, spins up]
    walks[np.arange(count), starts] = 0
    for site in range(sites):
        if site % 32 == 0:
            progress((site / sites) ** 2)
        step = table if site % period == 0 else no_terms  # a cell's terms count once
        before = walks.reshape(count, 1, states // 2, 2, -1)
        summed = _log_add(  # over the oldest spin, which leaves the window
            before[..., _UP, :] + step[:, :, _UP], before[..., _DOWN, :] + step[:, :, _DOWN]
        )
        # A new spin that is up raises the number of spins up by one.
        after = np.empty((count, 2, states // 2, site + 2))
        after[:, _UP, :, 1:], after[:, _UP, :, 0] = summed[:, _UP], _NEVER
        after[:, _DOWN, :, :-1], after[:, _DOWN, :, -1] = summed[:, _DOWN], _NEVER
        walks = after.reshape(count, states, -1)
    return walks[np.arange(count), starts]


def _log_add(a: Array, b: Array) -> Array:
    """Compute ln(e^a + e^b), several times faster than `np.logaddexp`. It overwrites `a`."""
    larger = np.maximum(a, b)
    np.minimum(a, b, out=a)
    a -= larger
    np.exp(np.maximum(a, -40, out=a), out=a)
    a += 1
    larger += np.log(a, out=a)
    return larger
