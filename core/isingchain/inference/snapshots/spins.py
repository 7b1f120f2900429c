"""The part of `fit` that is for snapshots: rings and open chains, and doubts about a stretch."""

import numpy as np

from ...errors import IsingError
from ...exact import subsets
from ...exact.inversion import Inversion
from ...exact.mappings import SubsetMap
from ..rare import pattern_warnings
from ..restricted import Request, Restriction
from . import fitted
from .boundaries import Candidates
from .fitted import NAMES, UniformFit
from .sweeps import Scatter
from .uniform import Terms

_LONGEST_DOUBTED = 4  # spins: enough to tell the boundaries apart, and quick
_LARGEST_CELL = 7  # spins: a cell is one code


def fit_system(scatter: Scatter, boundary: str, request: Request) -> Inversion:
    """Fit a ring or an open chain of spins to whole snapshots of it."""
    window, period, smoothing, restriction, progress = request
    sites = scatter.snapshots.sites
    cells = subsets.cells_covering(restriction.reach if restriction else window, period)
    _check_size(sites, cells, boundary, request)
    chosen = restriction or Restriction.of(None, None, window, period)
    scatter, warnings = fitted.complete(scatter, boundary)
    estimate = None
    if chosen.free:
        terms = Terms.of_spins([*chosen.free, *chosen.acting], period)
        held = list(chosen.acting.values())
        found = UniformFit.of(scatter.in_cells(period), terms, boundary, smoothing, held, progress)
        estimate = found.estimate
    couplings, errors = chosen.by_mask(window, estimate)

    is_ring = boundary == "ring"
    if is_ring and np.isnan(couplings).any():
        warnings += fitted.short_ring(sites // period, cells)
    counts = scatter.snapshots.counts(max(chosen.reach, period), period, around=is_ring)
    warnings += pattern_warnings(counts, couplings, request)
    if not warnings and not np.isfinite(couplings).all():
        warnings = ["The snapshots leave some couplings infinite or open. Try more, or smoothing."]
    return Inversion(SubsetMap(couplings, period), SubsetMap(errors, period), tuple(warnings))


def _check_size(sites: int, cells: int, boundary: str, request: Request) -> None:
    """Refuse snapshots that are too short, and terms over more `cells` than can be fitted."""
    window, period, restriction = request.window, request.period, request.restriction
    if sites % period or sites < max(window, 2 * period):
        raise IsingError(
            f"The snapshots have {sites} sites, but {NAMES[boundary]} needs a whole window of "
            f"{window}, and two or more whole cells of {period}. Each row is one snapshot."
        )
    if restriction:
        terms = len(restriction.free) + len(restriction.acting)
    else:
        terms = subsets.class_count(window, period)
    if period > _LARGEST_CELL or not fitted.is_feasible(max(terms, 1), 1 << period, cells):
        raise IsingError(
            f"The exact fit of {NAMES[boundary]} takes every coupling of a window up to 8, or a "
            "few up to 9. Choose a shorter window or period, or fit a stretch."
        )


def doubts(scatter: Scatter, window: int, period: int) -> list[str]:
    """Warn if the snapshots are clearly not stretches of an infinite chain."""
    if window <= period:  # without bonds, the boundaries are one model
        return []
    whole = scatter.snapshots.complete()
    if whole.sites % period or period > _LONGEST_DOUBTED // 2 or not whole.total:
        return []
    candidates = Candidates(scatter.of(whole).in_cells(period))
    choice = candidates.compare(subsets.cells_covering(min(window, _LONGEST_DOUBTED), period))
    if choice.boundary == "stretch":
        return []
    return [
        f"These snapshots look like {NAMES[choice.boundary]}, which beats the stretch of an "
        f"infinite chain that was fitted by {choice.above_best['stretch']:,.0f} in BIC. The "
        f'couplings may be biased: pass boundary="{choice.boundary}".'
    ]
