"""The data of a reconstruction: exact correlations, exact samples or a Monte Carlo run.

The three classes have one interface:

state      the exact state of the chain, as it is cut
true       the couplings of whatever made the data, by subset
observed   the data, as `rivals.reconstruct` takes them
size       the number of spins, which is 0 for exact correlations
infer      the couplings within a window
first      the first so many spins, as data of the same kind (not for exact correlations)

The programs of Copy as Python hold this very code: see `reconstruction`.
"""

import math
from typing import Any

import numpy as np

from ..exact.inversion import Inversion
from ..forward.state import State
from ..inference.fitting import fit
from ..inference.partial import invert
from ..progress import Progress, no_progress
from .comparison import true_couplings
from .longrange import LongRange
from .montecarlo import Run

PIECE = 50_000  # the most spins that are sampled at one go


class ExactData:
    """The exact correlations of a solved chain."""

    def __init__(self, state: State) -> None:
        self.state, self.true = state, dict(state.chain.couplings)
        self.observed, self.size = state, 0

    def infer(self, window: int, only: Any = None, known: Any = None, **_: Any) -> Inversion:
        """Invert a window's correlations. `only` and `known` are as for `fit`."""
        correlations = self.state.correlations(window)
        if only is None:
            return invert(correlations)
        zeros = {subset: 0.0 for subset in correlations if subset not in only}
        return invert(correlations, known=zeros | known)

    def __str__(self) -> str:
        return "Exact correlations"


class SampledData:
    """Exact samples of a solved chain. Each row of `pieces` is independent of the others."""

    def __init__(self, state: State, pieces: np.ndarray) -> None:
        self.state, self.true = state, dict(state.chain.couplings)
        self.observed, self.size = pieces, pieces.size

    def infer(self, window: int, **options: Any) -> Inversion:
        """Fit the pieces as separate sequences."""
        # With an empty one among them, `fit` spares its slow tests for snapshots of one length.
        return fit([*self.observed, []], window, self.state.chain.period, **options)

    def first(self, size: int) -> "SampledData":
        """Take about the first `size` spins."""
        count = max(round(size / self.observed.shape[1]), 1)
        return SampledData(self.state, self.observed[:count, :size])

    def __str__(self) -> str:
        return f"{self.size:,} spins, sampled exactly"


class SimulatedData:
    """A Monte Carlo run of a model with its whole tail. `state` is that of the model as cut."""

    def __init__(self, state: State, model: LongRange, run: Run) -> None:
        self.state, self.model, self.true = state, model, true_couplings(model)
        self.observed, self.size = run, run.spins.size

    def infer(self, window: int, **options: Any) -> Inversion:
        """Fit the run, with errors that allow for its autocorrelation."""
        return self.observed.fit(window, **options)

    def first(self, size: int) -> "SimulatedData":
        """Take about the first `size` spins."""
        return SimulatedData(self.state, self.model, self.observed.first(size))

    def __str__(self) -> str:
        time = self.observed.autocorrelation_time
        return f"{self.size:,} spins by Monte Carlo, autocorrelation time {time:.1f} sweeps"


NoisyData = SampledData | SimulatedData
Data = ExactData | NoisyData


def draw_samples(
    state: State, spins: int, seed: int, progress: Progress = no_progress
) -> SampledData:
    """Sample at least so many spins, in independent pieces of one length."""
    random = np.random.default_rng(seed)
    count = math.ceil(spins / PIECE)
    pieces = np.empty((count, math.ceil(spins / count)), dtype=np.int8)
    for done, piece in enumerate(pieces, 1):
        piece[:] = state.sample(len(piece), random)
        progress(done / count)
    return SampledData(state, pieces)
