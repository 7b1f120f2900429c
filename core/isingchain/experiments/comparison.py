"""Measures by which a reconstruction is compared with the truth.

The programs of Copy as Python hold the source of some of these: see `reconstruction`.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..errors import IsingError
from ..exact.inversion import Inversion
from ..exact.mappings import SubsetMap
from ..exact.subsets import Subset
from ..forward.state import State
from ..inference.fitting import measured_correlations
from ..inference.observations import observed_counts
from .longrange import LongRange
from .montecarlo import Run

LONGEST_DISTANCE = 999  # at which a pair coupling is counted


def true_couplings(model: LongRange) -> dict[Subset, float]:
    """List every coupling of a long-range chain, as far as any matters."""
    couplings = dict(model.chain.couplings)
    if model.j0:
        distances = range(1, LONGEST_DISTANCE + 1)
        for distance, value in zip(distances, model.tail(distances).tolist(), strict=True):
            for site in range(1, model.period + 1):
                pair = (site, site + distance)
                couplings[pair] = couplings.get(pair, 0) + value
    return couplings


def total_error(found: Mapping[Subset, float], true: Mapping[Subset, float]) -> float:
    """Compute √Σ (j − true j)² over all subsets, or nan if a coupling is not finite.

    A coupling that one of the two lacks counts as zero.
    """
    differences = [found.get(key, 0.0) - true.get(key, 0.0) for key in {*found, *true}]
    return float(np.linalg.norm(differences)) if np.isfinite(differences).all() else np.nan


class ErrorBudget(NamedTuple):
    """The error of a fit's couplings, and its two causes."""

    total: float
    window: float  # that of the window alone, with exact correlations
    sampling: float  # that of sampling alone
    predicted: float  # that of sampling, as the error bars predict it


def error_budget(
    found: Inversion, noiseless: Inversion, true: Mapping[Subset, float]
) -> ErrorBudget:
    """Split a fit's error, by the inversion of exact correlations in the same window."""
    return ErrorBudget(
        total=total_error(found.couplings, true),
        window=total_error(noiseless.couplings, true),
        sampling=total_error(found.couplings, noiseless.couplings),
        predicted=total_error(found.errors, {}),
    )


def response(state: State | None) -> tuple[float, float]:
    """Give 1/(Tχ) and the specific heat, or nan if there is no state or it is all but frozen."""
    if state is None:
        return np.nan, np.nan
    try:
        return 1 / max(state.susceptibility, 1e-300), state.specific_heat
    except IsingError:
        return np.nan, np.nan


def observed_correlations(data: Any, window: int, period: int) -> SubsetMap:
    """Measure the correlations of a window in a Monte Carlo run, or in spins as `fit` takes."""
    if isinstance(data, Run):
        return measured_correlations(data.probabilities(window).array, period)
    counts = observed_counts(data, window, period)
    if not counts.any():
        raise IsingError(f"The data hold no {window} spins in a row.")
    return measured_correlations(counts / counts.sum(), period)
