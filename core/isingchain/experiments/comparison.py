"""Measures by which a reconstruction is compared with the truth."""

from collections.abc import Mapping

import numpy as np

from ..exact.inversion import Inversion
from ..exact.subsets import Subset
from ..forward.state import State
from .longrange import LongRange

_LONGEST_DISTANCE = 1000


def true_couplings(model: LongRange) -> dict[Subset, float]:
    """Every coupling of a chain, as far as any matters."""
    couplings = dict(model.chain.couplings)
    distances = range(1, _LONGEST_DISTANCE if model.j0 else 1)
    for distance, value in zip(distances, model.tail(distances).tolist(), strict=True):
        for site in range(1, model.period + 1):
            couplings[site, site + distance] = couplings.get((site, site + distance), 0) + value
    return couplings


def total_error(found: Mapping[Subset, float], true: Mapping[Subset, float]) -> float:
    """√Σ (j − j_true)² over all subsets: a coupling that one of the two lacks counts as zero.

    It is nan if any coupling found is not finite.
    """
    differences = [found.get(key, 0.0) - true.get(key, 0.0) for key in {*found, *true}]
    return float(np.linalg.norm(differences)) if np.isfinite(differences).all() else np.nan


def error_budget(
    found: Inversion, noiseless: Inversion, true: Mapping[Subset, float]
) -> list[float]:
    """In all, of the window alone, of sampling alone, and as the error bars predict."""
    return [
        total_error(found.couplings, true),
        total_error(noiseless.couplings, true),
        total_error(found.couplings, noiseless.couplings),
        total_error(found.errors, {}),
    ]


def response(state: State) -> tuple[float, float]:
    """1/χ and the specific heat."""
    return 1 / max(state.susceptibility, 1e-300), state.specific_heat
