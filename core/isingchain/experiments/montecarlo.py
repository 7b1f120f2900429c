"""Heat-bath Monte Carlo on rings, with every pair of a ring interacting.

Many independent rings run side by side, so one NumPy call updates the same site of them all.
Successive sweeps of a ring are correlated, but the rings are not: their scatter gives errors that
hold whatever the autocorrelation.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..errors import IsingError, check_progress, described, whole_number
from ..exact.inversion import Inversion
from ..exact.mappings import PatternMap
from ..exact.walsh import Array
from ..forward.chain import Chain
from ..forward.sampling import Seed, generator
from ..inference.fitting import fit_counts
from ..inference.snapshots.rows import Snapshots
from ..progress import Progress
from .longrange import LongRange

RINGS = 64
SITES = 240  # a multiple of 1 to 6, so that no short ground state is frustrated by the ring
MAX_SPINS = 10**8
MAX_WINDOW = 17

_FIRST_WARM_UP, _LONGEST_WARM_UP = 48, 1536  # sweeps
_WARM_UP_TIMES = 24  # autocorrelation times


@dataclass(frozen=True, eq=False)
class Run:
    """The spins of a Monte Carlo run, as `simulate` returns them.

    Attributes
    ----------
    spins : ndarray of ±1, shape (sweeps, rings, sites)
        Read-only. The rings are independent of each other, but their sweeps are not.
    period : int
        The number of sites in a cell of the model.
    autocorrelation_time : float
        In sweeps: the longest of those of m and of the correlations at distances 1 and 2. It is ½
        if successive sweeps are independent.
    warm_up : int
        The number of sweeps that were thrown away before the first.
    """

    spins: np.ndarray = field(repr=False)
    period: int
    autocorrelation_time: float
    warm_up: int

    def probabilities(self, window: int) -> PatternMap:
        """Measure the frequency of each pattern, over all sweeps and rings.

        Parameters
        ----------
        window : int
            The length of the patterns, from 1 to 17 sites.

        Returns
        -------
        mapping
            By pattern, such as "+-+". The frequencies add up to 1.
        """
        counts = self._count(self.spins, window)
        return PatternMap(counts / counts.sum())

    def counts(self, window: int) -> np.ndarray:
        """Count how often each pattern occurs in each ring.

        Parameters
        ----------
        window : int
            The length of the patterns, from 1 to 17 sites.

        Returns
        -------
        ndarray, shape (rings, 2**window)
            Bit k of a pattern's index is set if its spin k, counted from 0, is down.
        """
        return np.array([self._count(ring, window) for ring in self.spins.swapaxes(0, 1)])

    def fit(self, window: int, **options: Any) -> Inversion:
        """Infer the couplings, with standard errors that allow for the autocorrelation.

        The errors come from the scatter between the rings. `isingchain.fit` on the same spins
        would not know which of them are correlated.

        Parameters
        ----------
        window : int
            The number of sites that a coupling may span.
        **options
            `smoothing`, `only`, `known` and `progress`, as for `isingchain.fit`.

        Returns
        -------
        Inversion
        """
        return fit_counts(self.counts(window), self.period, **options)

    def first(self, spins: int) -> "Run":
        """Take the start of the run, to see what fewer spins would have given.

        Parameters
        ----------
        spins : int
            About how many to keep. It is rounded to whole sweeps of all the rings, at least one.

        Returns
        -------
        Run
        """
        sweeps = round(whole_number(spins, "The number of spins", 1, 10**18) / self.spins[0].size)
        return replace(self, spins=self.spins[: max(sweeps, 1)])

    def _count(self, rings: np.ndarray, window: int) -> np.ndarray:
        window = whole_number(window, "The window", 1, MAX_WINDOW)
        codes = (rings < 0).view(np.uint8).reshape(-1, rings.shape[-1])
        return Snapshots(codes).counts(window, self.period, around=True)


def simulate(
    model: LongRange | Chain,
    spins: int,
    seed: Seed = None,
    progress: Progress | None = None,
) -> Run:
    """Simulate a chain by heat-bath Monte Carlo, on 64 independent rings of about 240 spins.

    The rings have no pair beyond half their length. Their warm-up is doubled until it lasts 24
    autocorrelation times.

    Parameters
    ----------
    model : LongRange or Chain
        With its couplings in units of T.
    spins : int
        How many spins to record, up to 10⁸. It is rounded up to whole sweeps of all the rings.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same run.
    progress : callable, optional
        Called with the fraction that is done. It may raise to stop the run.

    Returns
    -------
    Run
        It has `spins` of shape (sweeps, rings, sites), `autocorrelation_time` and `warm_up` in
        sweeps, and the methods `fit(window)`, `probabilities(window)` and `first(spins)`.

    Raises
    ------
    IsingError
        If the rings are not in equilibrium after 1,536 sweeps.

    Examples
    --------
    >>> import isingchain as ic
    >>> run = ic.simulate(ic.Chain({(1, 2): 0.3}), 50_000, seed=1)
    >>> run.spins.shape
    (4, 64, 240)
    >>> round(run.fit(window=2).couplings[1, 2], 1)
    0.3

    The same run as snapshots of a ring, one a row:

    >>> snapshots = run.spins.reshape(-1, run.spins.shape[-1])
    >>> round(ic.fit(snapshots, window=2, boundary="ring").couplings[1, 2], 1)
    0.3
    """
    if not isinstance(model, LongRange | Chain):
        raise IsingError(f"Give the model as a Chain or a LongRange, not {described(model)}.")
    check_progress(progress)
    spins = whole_number(spins, "The number of spins", 1, MAX_SPINS)
    random = generator(seed)
    rings = _Rings(model if isinstance(model, LongRange) else LongRange(chain=model), random)
    sweeps = math.ceil(spins / (RINGS * rings.sites))
    history: list[Array] = []
    warm_up, shown = _FIRST_WARM_UP, 0.0

    def sweep() -> None:
        nonlocal shown
        rings.sweep()
        history.append(rings.observables())
        shown = max(shown, len(history) / (warm_up + sweeps))  # it must not run backwards
        if progress:
            progress(shown)

    while True:
        while len(history) < warm_up:
            sweep()
        if warm_up >= _WARM_UP_TIMES * _slowest_time(history[warm_up // 2 :]):
            break
        if warm_up >= _LONGEST_WARM_UP:
            raise IsingError(
                f"The rings are not in equilibrium after {warm_up:,} sweeps: their "
                f"autocorrelation time is over {warm_up // _WARM_UP_TIMES} sweeps. "
                "Weaken the couplings, or use exact samples."
            )
        warm_up *= 2
    kept = np.empty((sweeps, RINGS, rings.sites), dtype=np.int8)
    for snapshot in kept:
        sweep()
        snapshot[...] = rings.spins.T
    kept.flags.writeable = False
    return Run(kept, model.period, _slowest_time(history[warm_up // 2 :]), warm_up)


def autocorrelation_time(series: Array) -> float:
    """Estimate τ = ½ + Σ_t ρ(t) from `series[time, run]`, summed until t reaches 5 τ.

    The mean is taken over all runs, so runs that are stuck apart give a long time, not a short one.
    """
    length = len(series)
    spectrum = np.fft.rfft(series - series.mean(), 2 * length, axis=0)
    sums = np.fft.irfft((np.abs(spectrum) ** 2).sum(axis=1))[:length]
    if sums[0] == 0:
        return 0.5
    covariances = sums / np.arange(length, 0, -1)
    times = np.maximum(np.cumsum(covariances / covariances[0]) - 0.5, 0.5)
    long_enough = np.flatnonzero(np.arange(length) >= 5 * times)
    return float(times[long_enough[0] if len(long_enough) else -1])


def _slowest_time(history: list[Array]) -> float:
    return max(autocorrelation_time(series) for series in np.stack(history, axis=1))


class _Rings:
    """The spins [site, ring] of a simulation, and the couplings as each site feels them."""

    def __init__(self, model: LongRange, random: np.random.Generator) -> None:
        self.random = random
        self.sites = sites = math.ceil(SITES / model.period) * model.period
        # A last row of ones stands in for the missing spins of fields and of shorter products.
        self._padded = np.ones((sites + 1, RINGS), dtype=np.float32)
        self.spins, row_of_ones = self._padded[:sites], sites
        self.spins[...] = random.choice([-1, 1], self.spins.shape)

        apart = np.abs(np.arange(sites) - np.arange(sites)[:, None])
        distance = np.minimum(apart, sites - apart)
        self._linear = np.zeros((sites, sites + 1), dtype=np.float32)
        self._linear[:, :sites] = np.where(distance > 0, model.tail(np.maximum(distance, 1)), 0)
        products: list[list[tuple[float, list[int]]]] = [[] for _ in range(sites)]
        for site, value, partners in _terms(model.chain, sites):
            if len(partners) > 1:
                products[site].append((value, partners))
            else:
                self._linear[site, partners[0] if partners else row_of_ones] += value
        self._products = [_pad(terms, row_of_ones) for terms in products]

    def sweep(self) -> None:
        """Draw each spin afresh, site by site: up with probability (1 + tanh field)/2."""
        uniform = self.random.uniform(-1 + 1e-16, 1, self.spins.shape)
        thresholds = np.arctanh(uniform).astype(np.float32)
        one = np.float32(1)
        for site, spin in enumerate(self.spins):
            felt = self._linear[site] @ self._padded
            values, partners = self._products[site]
            if len(values):
                felt += values @ self._padded[partners].prod(axis=1)
            felt -= thresholds[site]
            np.copysign(one, felt, out=spin)

    def observables(self) -> Array:
        """Measure m and the correlations at distances 1 and 2, as [observable, ring]."""
        pairs = [(self.spins * np.roll(self.spins, distance, axis=0)) for distance in (1, 2)]
        return np.array([x.mean(axis=0) for x in (self.spins, *pairs)], dtype=float)


def _terms(chain: Chain, sites: int) -> Iterator[tuple[int, float, list[int]]]:
    """Yield each term that a site of a ring feels: the site, the coupling and the other sites."""
    for subset, value in chain.couplings.items():
        if not value:
            continue
        for shift in range(0, sites, chain.period):
            members = [(site - 1 + shift) % sites for site in subset]
            for site in members:
                yield site, value, [other for other in members if other != site]


def _pad(terms: list[tuple[float, list[int]]], filler: int) -> tuple[np.ndarray, np.ndarray]:
    """Make arrays of a site's couplings and of their partners, short rows filled with `filler`."""
    width = max((len(rest) for _, rest in terms), default=0)
    partners = [rest + [filler] * (width - len(rest)) for _, rest in terms]
    return np.array([value for value, _ in terms], dtype=np.float32), np.array(partners)
