"""Whether successive snapshots are correlated, and the noise of their sums if they are.

A sum over the rows scatters as their slowest cosine components do, as long as those are slow
beside the autocorrelation time. So B such components of any statistic are B independent draws of
its noise, which give an error with B degrees of freedom, and calibrate a test.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...caching import cached_property
from ...exact.walsh import Array
from ...optional import scipy
from ...progress import give_way
from ...wording import counted
from ..counting import GAP
from .rows import Snapshots

LEVEL = 0.01
FEWEST_ROWS = 12
FEWEST_DRAWS = 5  # with fewer, noise is too poorly known for a test
_SHORT_RUN = 15  # independent snapshots
_MOST_DRAWS = 40
_BLOCKS = 80
_DRAWS_PER_TIME = 0.16  # the spectrum has then fallen by a fifth at the last draw
_MOST_SITES = 64
_LONGEST_ROW, _MOST_CELLS = 2048, 1 << 24  # enough of a large file to time it
_SLOW_COMPONENTS = 12


@dataclass(frozen=True, eq=False)
class Scatter:
    """How the statistics of some snapshots would differ in another set of as many."""

    snapshots: Snapshots
    p: float = np.nan  # of the test that the rows are independent
    time: float = 0.5  # the longest autocorrelation time, in rows
    site_time: float = 0.5  # that of a single site
    is_ordered: bool = False  # the order of the rows may be that in which they were taken
    is_overruled: bool = False  # the user says that the rows are independent, whatever `p` is

    @property
    def is_correlated(self) -> bool:
        """Whether successive rows resemble each other more than chance allows."""
        return self.p < LEVEL and not self.is_overruled

    def as_independent(self) -> "Scatter":
        """Take the rows as independent, but keep the outcome of the test."""
        return Scatter(self.snapshots, self.p, is_ordered=self.is_ordered, is_overruled=True)

    def of(self, snapshots: Snapshots) -> "Scatter":
        """Give the same correlation to a part of the snapshots, or to another coding of them."""
        return self if snapshots is self.snapshots else replace(self, snapshots=snapshots)

    def in_cells(self, period: int) -> "Scatter":
        """Recode the snapshots as `Snapshots.in_cells` does."""
        return self.of(self.snapshots.in_cells(period))

    @cached_property
    def blocks(self) -> list[Snapshots]:
        """The blocks of rows, between which the scatter of a statistic is measured."""
        return list(self.snapshots.blocks(_BLOCKS))

    @cached_property
    def draws(self) -> int:
        """The number of independent draws of the noise that the rows can give."""
        slow = _DRAWS_PER_TIME * self.snapshots.total / self.time if self.is_correlated else np.inf
        return int(min(max(slow, FEWEST_DRAWS), _MOST_DRAWS, len(self.blocks) - 1))

    @property
    def independent(self) -> float:
        """The number of independent snapshots that these are worth, for their slowest feature."""
        return max(self.snapshots.total / (2 * self.time), 1)

    @property
    def design_draws(self) -> float:
        """The draws behind a measured inflation of χ²; inf if the rows are independent."""
        return self.draws if self.is_correlated else np.inf

    @cached_property
    def contrasts(self) -> Array:
        """The weights [draw, block] that turn the blocks' statistics into draws of the noise.

        They are cosines, made orthogonal to a constant, with a mean square of 1. For correlated
        rows they are larger, by what the spectrum has fallen at their frequencies.
        """
        shares = np.array([block.total for block in self.blocks]) / self.snapshots.total
        middles = (np.arange(len(shares)) + 0.5) / len(shares)
        waves = np.cos(np.pi * np.outer(middles, np.arange(self.draws + 1)))
        orthonormal, _ = np.linalg.qr(waves * np.sqrt(shares)[:, None])
        found: Array = orthonormal.T[1:] / np.sqrt(shares)  # the first is the constant
        if self.is_correlated:
            frequencies = np.pi * np.arange(1, self.draws + 1) / self.snapshots.total
            found /= np.sqrt(np.mean(1 / (1 + (frequencies * self.time) ** 2)))
        return found

    def noise(self, statistic: Callable[[Snapshots], np.ndarray]) -> Array:
        """Draw the noise, as [draw, ...], in a statistic that is a sum over the rows."""
        return np.tensordot(self.contrasts, [statistic(block) for block in self.blocks], 1)

    def widening(self, statistic: Callable[[Snapshots], np.ndarray]) -> Array | None:
        """Draw the `noise` for errors, scaled so that 1.96 of them make Student's 95% interval.

        It is None for independent rows, whose errors the model gives.
        """
        return self.noise(statistic) * self.student if self.is_correlated else None

    @property
    def student(self) -> float:
        """The factor by which Student's 95% interval for the draws exceeds the normal one."""
        return float(scipy.special.stdtrit(self.draws, 0.975) / scipy.special.ndtri(0.975))

    def credited(self, design_effect: float, freedom: int) -> float:
        """Return the measured inflation of a χ², or 1 if noise in measuring it explains it."""
        terms = max(freedom, 1) * self.draws
        is_real = design_effect * terms > scipy.special.chdtri(terms, 0.1)
        return float(design_effect) if is_real else 1.0

    def sentence(self) -> str:
        """Say what correlated rows mean for the result."""
        text = (
            "Successive snapshots are correlated, as Monte Carlo sweeps are: the "
            f"{self.snapshots.total:,.0f} are worth about "
            f"{counted(round(self.independent), 'independent one')}. "
            "The errors and the checks are widened to allow for it."
        )
        if self.independent < _SHORT_RUN:
            text += " The run is too short to measure that well; a longer one would be safer."
        return text


def measure(snapshots: Snapshots, may_be_sorted: bool = True) -> Scatter:
    """Test the rows for correlation and, if they have any, measure how long it lasts.

    If they `may_be_sorted` and look it, they are taken as independent.
    """
    if snapshots.weights is not None:
        return Scatter(snapshots)
    if len(snapshots.codes) < FEWEST_ROWS:
        return Scatter(snapshots, is_ordered=True)
    sites, sums = _series(snapshots)
    p = _independence(sites, sums)
    if np.isnan(p) or p >= LEVEL:
        return Scatter(snapshots, p, is_ordered=True)
    if may_be_sorted and _is_sorted(snapshots.codes):  # with weights, rows have no order
        return Scatter(replace(snapshots, weights=np.ones(len(snapshots.codes))))
    site_time = _autocorrelation_time(sites)
    time = max(site_time, *(_autocorrelation_time(series[None]) for series in sums))
    return Scatter(snapshots, p, time, site_time, is_ordered=True)


def _series(snapshots: Snapshots) -> tuple[Array, Array]:
    """Follow some features from row to row, as two centred arrays [series, row].

    The first holds single sites, and the second the plain, staggered and bond sums. A site counts
    1 if it holds the commonest symbol, and a bond if its two sites agree.
    """
    codes = snapshots.codes[:, :_LONGEST_ROW]
    codes = np.ascontiguousarray(codes[: _MOST_CELLS // codes.shape[1]].T)
    odd_stride = codes.size // 4096 | 1
    sample = codes.ravel()[::odd_stride]
    commonest = np.bincount(sample[sample != GAP], minlength=1).argmax()
    has_site = has_bond = None
    if codes.max() == GAP:
        has_site = codes != GAP
        has_bond = has_site[1:] & has_site[:-1]
    sites = _centred(codes == commonest, has_site)
    bonds = _centred(codes[1:] == codes[:-1], has_bond)
    even, odd = sites[0::2].sum(axis=0), sites[1::2].sum(axis=0)
    sums = np.array([even + odd, even - odd, bonds.sum(axis=0)], dtype=float)
    spacing = math.ceil(len(sites) / _MOST_SITES)
    return sites[::spacing], sums - sums.mean(axis=1, keepdims=True)


def _centred(marks: np.ndarray, present: np.ndarray | None) -> np.ndarray:
    """Subtract its mean from each series of marks. Where a value is not `present`, it is 0."""
    give_way()
    values = marks.astype(np.float32)
    if present is None:
        values -= values.mean(axis=1, keepdims=True)
        return values
    means = (marks & present).sum(axis=1) / np.maximum(present.sum(axis=1), 1)
    return np.where(present, values - means[:, None].astype(np.float32), 0)


def _independence(sites: Array, sums: Array) -> float:
    """Find the p of the clearest of several signs of correlation, allowing for their number.

    A row resembles the last, or the last but one if sweeps flip most spins; or a sum has more of
    its variance than it should in its slowest components. It is nan if nothing varies.
    """
    varying = sums[np.einsum("st,st->s", sums, sums) > 1e-6]
    resemblances = [_resemblance(sites, lag=1), _resemblance(sites, lag=2)]
    resemblances += [_resemblance(series[None], lag=1) for series in varying]
    chances = [p for p in resemblances if p is not None]
    if sums.shape[1] >= 20 * _SLOW_COMPONENTS:
        chances += list(_slow_excess(varying))
    return float(min(1.0, min(chances) * len(chances))) if chances else np.nan


def _resemblance(series: Array, lag: int) -> float | None:
    """Find the p that independent rows, `lag` apart, are so alike; None if nothing varies."""
    give_way()
    length = series.shape[1]
    covariance = (series @ series.T).astype(float) / length
    # Centring makes independent rows slightly anticorrelated.
    offset = np.trace(covariance) / (length - 1)
    products = np.einsum("st,st->t", series[:, lag:], series[:, :-lag]).astype(float) + offset
    # Rare events can leave either measure of the variance far too small.
    variance = max(products @ products, length * np.sum(covariance**2))
    return scipy.special.ndtr(-products.sum() / np.sqrt(variance)) if variance > 0 else None


def _slow_excess(sums: Array) -> Array:
    """Find, for each sum, the p that independent rows give its slowest cosines so much power."""
    size = sums.shape[1] // (4 * _SLOW_COMPONENTS)
    blocks = sums.shape[1] // size
    by_block = sums[:, : blocks * size].reshape(len(sums), blocks, size).sum(axis=2)
    slow = scipy.fft.dct(by_block, norm="ortho")[:, 1 : _SLOW_COMPONENTS + 1]
    statistics = (slow**2).sum(axis=1) / size / sums.var(axis=1)
    return scipy.special.chdtrc(_SLOW_COMPONENTS, statistics)


def _autocorrelation_time(series: Array) -> float:
    """Estimate ½ + Σ_t ρ(t) for centred series, summing pairs of lags while they are positive."""
    length = series.shape[1]
    size = scipy.fft.next_fast_len(2 * length, real=True)
    power = (np.abs(scipy.fft.rfft(series, size)) ** 2).sum(axis=0)
    sums = scipy.fft.irfft(power, size)[: length // 2 * 2]
    if sums[0] < 1e-6:
        return 0.5
    pairs = sums.reshape(-1, 2).sum(axis=1) / sums[0]
    time = max(float(pairs[np.logical_and.accumulate(pairs > 0)].sum()) - 0.5, 0.5)
    # Centring on the run's own mean hides part of a long time.
    return min(time * (1 + 6 * time / length), length / 2)


def _is_sorted(codes: np.ndarray) -> bool:
    """Whether the rows were sorted, or written out from counts, rather than taken in this order."""
    sites = codes.shape[1]
    differs_from_last = np.r_[True, (codes[1:] != codes[:-1]).any(axis=1)]
    runs = np.ascontiguousarray(codes[differs_from_last])  # one row for each run of equal ones
    distinct, rank = np.unique(runs.view(f"V{sites}"), return_inverse=True)
    steps = np.diff(rank.ravel())

    is_monotonic = (steps > 0).all() or (steps < 0).all()
    # A few rows of a nearly frozen run can be in order by chance, unless they are all there are.
    if is_monotonic and len(runs) >= min(8, 1 << sites):
        return True
    # A slow run also repeats its rows, but it comes back to some, or has too many to choose from.
    repeats_rows = 8 <= len(runs) <= len(codes) / 2
    never_comes_back = len(distinct) == len(runs)
    return repeats_rows and never_comes_back and sites <= 16
