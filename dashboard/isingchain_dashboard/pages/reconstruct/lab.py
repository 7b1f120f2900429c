"""The data of an experiment: exact correlations, exact samples or a Monte Carlo run."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from isingchain import Chain, Inversion, IsingError, State, invert
from isingchain.exact.mappings import PatternMap, SubsetMap
from isingchain.exact.subsets import Subset
from isingchain.experiments import montecarlo
from isingchain.experiments.comparison import true_couplings
from isingchain.experiments.longrange import LongRange
from isingchain.inference.fitting import fit_counts, measured_correlations
from isingchain.inference.observations import observed_counts

from ...settings.combined import Settings
from ...settings.shared import MAX_RANGE

PIECE = 50_000  # exact samples come in independent pieces, so that drawing them can be cancelled
_QUICK_SECONDS = 0.06
_QUICK_SPINS, _QUICK_TO_COUNT = 200_000, 1_100_000
_QUICK_RANGE, _QUICK_STRENGTH = 12, 2
_LONGEST_CORRELATION = 8  # beyond it, solving a longer range takes many seconds without a pause


class TooSlowError(Exception):
    """The work does not fit between two moves of a slider."""


@dataclass(frozen=True)
class Pace:
    """Reports progress to a job. Without one, it stops work that is too slow to do at once."""

    report: Callable[..., None] | None = None
    low: float = 0.0
    high: float = 1.0
    started: float = field(default_factory=time.monotonic)

    def __call__(self, fraction: float, early: Any = None) -> None:
        if self.report:
            self.report(self.low + fraction * (self.high - self.low), early)
        elif time.monotonic() - self.started > _QUICK_SECONDS:
            raise TooSlowError

    def expect_slow(self) -> None:
        if not self.report:
            raise TooSlowError

    def part(self, index: int, count: int) -> "Pace":
        """The pace of one of `count` equal parts of this work."""
        share = (self.high - self.low) / count
        return replace(self, low=self.low + index * share, high=self.low + (index + 1) * share)


class Data:
    """Exact correlations. `truth` holds the couplings of whatever made the data."""

    size = 0

    def __init__(self, state: State, truth: dict[Subset, float]) -> None:
        self.state, self.truth, self.period = state, truth, state.chain.period

    def probabilities(self, window: int) -> PatternMap:
        return self.state.probabilities(window)

    def correlations(self, window: int) -> SubsetMap:
        return self.state.correlations(window)

    def infer(self, window: int, smoothing: float = 0, **partial: Any) -> Inversion:
        """`partial` holds `only`, `known` and `progress` as `fit` takes them, or nothing."""
        g = self.correlations(window)
        if not partial:
            return invert(g, self.period)
        known = {subset: 0.0 for subset in g if subset not in partial["only"]} | partial["known"]
        return invert(g, self.period, known=known)

    def first(self, size: int) -> "Data":
        """About the first `size` spins."""
        return self

    def __str__(self) -> str:
        return "Exact correlations"


class Sample(Data):
    def __init__(self, state: State, truth: dict[Subset, float], pieces: np.ndarray) -> None:
        super().__init__(state, truth)
        self._pieces, self.size = pieces, pieces.size

    def counts(self, window: int) -> np.ndarray:
        return np.asarray(sum(observed_counts(row, window, self.period) for row in self._pieces))

    def probabilities(self, window: int) -> PatternMap:
        counts = self.counts(window)
        return PatternMap(counts / counts.sum())

    def correlations(self, window: int) -> SubsetMap:
        return measured_correlations(self.probabilities(window).array, self.period)

    def infer(self, window: int, smoothing: float = 0, **partial: Any) -> Inversion:
        return fit_counts(self.counts(window), self.period, smoothing=smoothing, **partial)

    def first(self, size: int) -> Data:
        rows = max(round(size / self._pieces.shape[1]), 1)
        return Sample(self.state, self.truth, self._pieces[:rows, :size])

    def __str__(self) -> str:
        return f"{self.size:,} spins, sampled exactly"


class Simulation(Sample):
    def __init__(self, state: State, truth: dict[Subset, float], run: montecarlo.Run) -> None:
        super().__init__(state, truth, run.spins)
        self._run = run

    def counts(self, window: int) -> np.ndarray:
        return self._run.counts(window)

    def probabilities(self, window: int) -> PatternMap:
        return self._run.probabilities(window)

    def first(self, size: int) -> Data:
        return Simulation(self.state, self.truth, self._run.first(size))

    def __str__(self) -> str:
        time = self._run.autocorrelation_time
        return f"{self.size:,} spins by Monte Carlo, autocorrelation time {time:.1f} sweeps"


class Lab:
    """Keeps the last data, so that another window or method is tried on the same spins."""

    def __init__(self) -> None:
        self._last: tuple[object, Data] | None = None

    def last(self, model: LongRange, settings: Settings) -> Data | None:
        """The data for these settings, if they are at hand."""
        last = self._last
        return last[1] if last and last[0] == _request(model, settings) else None

    def observe(self, model: LongRange, settings: Settings, pace: Pace) -> Data:
        data = self.last(model, settings) or observe(model, settings, pace)
        self._last = _request(model, settings), data
        if data.size > _QUICK_TO_COUNT:
            pace.expect_slow()
        return data


def _request(model: LongRange, settings: Settings) -> object:
    drawn = (settings.spins, settings.seed) if settings.source != "exact" else ()
    return model, settings.cut, settings.source, drawn


def observe(model: LongRange, settings: Settings, pace: Pace) -> Data:
    chain = model.cut(settings.cut)
    many = settings.source == "sample" and settings.spins > _QUICK_SPINS
    cold = chain.range > MAX_RANGE and sum(map(abs, chain.couplings.values())) > _QUICK_STRENGTH
    if many or cold or settings.source == "monte-carlo" or chain.range > _QUICK_RANGE:
        pace.expect_slow()
    state = solve(chain)
    pace(0)
    if settings.source == "exact":
        return Data(state, dict(chain.couplings))
    if settings.source == "monte-carlo":
        run = montecarlo.simulate(model, settings.spins, settings.seed, pace)
        return Simulation(state, true_couplings(model), run)
    random = np.random.default_rng(settings.seed)
    pieces = np.empty(piece_shape(settings.spins), dtype=np.int8)
    for done, piece in enumerate(pieces, 1):
        piece[:] = state.sample(len(piece), random)
        pace(done / len(pieces))
    return Sample(state, dict(chain.couplings), pieces)


def piece_shape(spins: int) -> tuple[int, int]:
    count = -(-spins // PIECE)
    return count, -(-spins // count)


def solve(chain: Chain) -> State:
    """`chain.solve()`, unless that would hold up the server for long."""
    return chain.solve() if chain.range <= _QUICK_RANGE else _solve_long(chain)


@lru_cache(maxsize=3)  # a class asks for the same figure at the same time
def _solve_long(chain: Chain) -> State:
    near = Chain({subset: j for subset, j in chain.couplings.items() if subset[-1] <= 8})
    # Flipping all spins is the slowest motion, and an even chain has no need of it.
    if near.solve().correlation_length > _LONGEST_CORRELATION * (5 if chain.is_even else 1):
        raise IsingError(
            f"This chain is too cold to solve exactly when cut at {chain.range}. Weaken its "
            f"couplings, or cut it at {_QUICK_RANGE} or less."
        )
    return chain.solve()
