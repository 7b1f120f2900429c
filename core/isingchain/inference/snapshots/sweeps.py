"""Whether successive snapshots are correlated, and the noise of their sums if they are.

A sum over the rows scatters as their slowest cosine components do, as long as those are slow
beside the autocorrelation time. So B such components of any statistic are B independent draws of
its noise, which give an error with B degrees of freedom, and calibrate a test.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ...caching import cached_property
from ...exact.walsh import Array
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

    @property
    def is_correlated(self) -> bool:
        return self.p < LEVEL

    def of(self, snapshots: Snapshots) -> "Scatter":
        """The same correlation, for a part of the snapshots or another coding of them."""
        return self if snapshots is self.snapshots else replace(self, snapshots=snapshots)

    def in_cells(self, period: int) -> "Scatter":
        return self.of(self.snapshots.in_cells(period))

    @cached_property
    def blocks(self) -> list[Snapshots]:
        return list(self.snapshots.blocks(_BLOCKS))

    @cached_property
    def draws(self) -> int:
        slow = _DRAWS_PER_TIME * self.snapshots.total / self.time if self.is_correlated else np.inf
        return int(min(max(slow, FEWEST_DRAWS), _MOST_DRAWS, len(self.blocks) - 1))

    @property
    def independent(self) -> float:
        """The independent snapshots that these are worth, for their slowest feature."""
        return max(self.snapshots.total / (2 * self.time), 1)

    @property
    def design_draws(self) -> float:
        """The draws behind a design effect, which for independent rows is known."""
        return self.draws if self.is_correlated else np.inf

    @cached_property
    def contrasts(self) -> Array:
        """[draw, block]: cosines made orthogonal to a constant, with a mean square of 1.

        For correlated rows they are larger, by what the spectrum has fallen at their frequencies.
        """
        shares = np.array([block.total for block in self.blocks]) / self.snapshots.total
        middles = (np.arange(len(shares)) + 0.5) / len(shares)
        waves = np.cos(np.pi * np.outer(middles, np.arange(self.draws + 1)))
        found: Array = np.linalg.qr(waves * np.sqrt(shares)[:, None])[0].T[1:] / np.sqrt(shares)
        if self.is_correlated:
            frequencies = np.pi * np.arange(1, self.draws + 1) / self.snapshots.total
            found /= np.sqrt(np.mean(1 / (1 + (frequencies * self.time) ** 2)))
        return found

    def noise(self, statistic: Callable[[Snapshots], np.ndarray]) -> Array:
        """[draw, ...]: draws of the noise in a statistic that is a sum over the rows."""
        return np.tensordot(self.contrasts, [statistic(block) for block in self.blocks], 1)

    def widening(self, statistic: Callable[[Snapshots], np.ndarray]) -> Array | None:
        """`noise` for errors, such that 1.96 of them make Student's 95% interval.

        None for independent rows, whose errors the model gives.
        """
        return self.noise(statistic) * self.student if self.is_correlated else None

    @property
    def student(self) -> float:
        return float(scipy.special.stdtrit(self.draws, 0.975) / scipy.special.ndtri(0.975))

    def credited(self, design_effect: float, freedom: int) -> float:
        """The measured inflation of a χ², or 1 if the noise of its measurement explains it."""
        terms = max(freedom, 1) * self.draws
        is_real = design_effect * terms > scipy.special.chdtri(terms, 0.1)
        return float(design_effect) if is_real else 1.0

    def sentence(self) -> str:
        """What correlated rows mean for the result."""
        text = (
            "Successive snapshots are correlated, as Monte Carlo sweeps are: the "
            f"{self.snapshots.total:,.0f} are worth about "
            f"{counted(round(self.independent), 'independent one')}. "
            "The errors and the checks are widened to allow for it."
        )
        if self.independent < _SHORT_RUN:
            text += " The run is too short to measure that well; a longer one would be safer."
        return text


def measure(snapshots: Snapshots) -> Scatter:
    """Tests the rows for correlation, and times it."""
    if snapshots.weights is not None:
        return Scatter(snapshots)
    if len(snapshots.codes) < FEWEST_ROWS:
        return Scatter(snapshots, is_ordered=True)
    sites, sums = _series(snapshots)
    p = _independence(sites, sums)
    if not p < LEVEL:
        return Scatter(snapshots, p, is_ordered=True)
    if _is_sorted(snapshots.codes):
        return Scatter(Snapshots(snapshots.codes, snapshots.symbols, np.ones(len(snapshots.codes))))
    site_time = _time(sites)
    return Scatter(snapshots, p, max(site_time, *(_time(s[None]) for s in sums)), site_time, True)


def _series(snapshots: Snapshots) -> tuple[Array, Array]:
    """[series, row], centred: some single sites; and the plain, staggered and bond sums."""
    codes = snapshots.codes[:, :_LONGEST_ROW]
    codes = np.ascontiguousarray(codes[: _MOST_CELLS // codes.shape[1]].T)
    sample = codes.ravel()[:: codes.size // 4096 | 1]
    commonest = np.bincount(sample[sample != GAP], minlength=1).argmax()
    present = None if codes.max() < GAP else codes != GAP
    marked = _centred(codes == commonest, present)
    bonds = _centred(
        codes[1:] == codes[:-1], None if present is None else present[1:] & present[:-1]
    )
    even, odd = marked[0::2].sum(axis=0), marked[1::2].sum(axis=0)
    sums = np.array([even + odd, even - odd, bonds.sum(axis=0)], dtype=float)
    return marked[:: -(-len(marked) // _MOST_SITES)], sums - sums.mean(axis=1, keepdims=True)


def _centred(marks: np.ndarray, present: np.ndarray | None) -> np.ndarray:
    values = marks.astype(np.float32)
    if present is None:
        values -= values.mean(axis=1, keepdims=True)
        return values
    means = (marks & present).sum(axis=1) / np.maximum(present.sum(axis=1), 1)
    return np.where(present, values - means[:, None].astype(np.float32), 0)


def _independence(sites: Array, sums: Array) -> float:
    """The p of the clearest of several signs, allowing for their number.

    A row resembles the last, or the last but one if sweeps flip most spins; or a sum has more of
    its variance than it should in its slowest components.
    """
    length = sums.shape[1]
    sums = sums[np.einsum("st,st->s", sums, sums) > 1e-6]
    chances = []
    for series, lag in ((sites, 1), (sites, 2), *((each[None], 1) for each in sums)):
        # Centring makes independent rows slightly anticorrelated.
        covariance = (series @ series.T).astype(float) / length
        offset = np.trace(covariance) / (length - 1)
        products = np.einsum("st,st->t", series[:, lag:], series[:, :-lag]).astype(float) + offset
        # Rare events can leave either measure of the variance far too small.
        variance = max(products @ products, length * np.sum(covariance**2))
        if variance > 0:
            chances.append(scipy.special.ndtr(-products.sum() / np.sqrt(variance)))
    if length >= 20 * _SLOW_COMPONENTS:
        size = length // (4 * _SLOW_COMPONENTS)
        kept = sums[:, : length // size * size].reshape(len(sums), length // size, size)
        slow = scipy.fft.dct(kept.sum(axis=2), norm="ortho")[:, 1 : _SLOW_COMPONENTS + 1]
        statistics = (slow**2).sum(axis=1) / size / sums.var(axis=1)
        chances += list(scipy.special.chdtrc(_SLOW_COMPONENTS, statistics))
    return float(min(1.0, min(chances) * len(chances))) if chances else np.nan


def _time(series: Array) -> float:
    """½ + Σ_t ρ(t) of centred `series[series, row]`, by pairs of lags while they are positive."""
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
    starts = np.r_[True, (codes[1:] != codes[:-1]).any(axis=1)]
    runs = codes[starts]
    _, rank = np.unique(np.ascontiguousarray(runs).view(f"V{codes.shape[1]}"), return_inverse=True)
    steps = np.diff(rank.ravel())
    # A few rows of a nearly frozen run can be in order by chance, unless they are all there are.
    in_order = len(runs) >= min(8, 1 << codes.shape[1]) and ((steps > 0).all() or (steps < 0).all())
    # A slow run also repeats its rows, but it comes back to some, or has too many to choose from.
    never_back = rank.max() + 1 == len(runs) and 8 <= len(runs) <= len(codes) / 2
    return bool(in_order or (never_back and codes.shape[1] <= 16))
