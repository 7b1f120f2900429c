"""The analysis of snapshots: their boundary first, then its window, its fit and its checks."""

import numpy as np

from ...errors import Question
from ...exact.walsh import Array
from ...progress import Progress, stage
from .. import selection
from ..likelihood import widened
from ..snapshots import fitted
from ..snapshots.boundaries import MARGIN, Candidates, Choice
from ..snapshots.fitted import NAMES
from ..snapshots.sweeps import Scatter
from . import models, windows
from .result import Analysis
from .sample import FitOptions, Sample
from .snapshot_checks import SnapshotChecks

_AS_STRETCH = ("Fit a stretch of an infinite chain", {"boundary": "stretch"})


def analyse_snapshots(
    sample: Sample, scatter: Scatter, options: FitOptions, progress: Progress
) -> Analysis:
    """Choose the boundary and the window of snapshots, fit them, and check the fit."""
    rows, symbols = scatter.snapshots, len(sample.symbols)
    limit = f"the longest stretch without a gap has length {rows.longest:,}"
    asked = windows.chosen_steps(sample, options, rows.longest, limit)
    scores = windows.compare(rows.counts, rows.windows, symbols, asked, scatter)
    best = selection.best_window(scores)
    candidates = Candidates(scatter.of(rows.complete()), models.site_functions(sample, options))
    choice, warnings = _choose(sample, candidates, rows.total, best, options, progress)
    if choice.boundary == "stretch":
        analysis = _fit_stretch(sample, scatter, asked or best, options, progress)
        analysis.scores += scores
        unsmoothed = None
    else:
        scatter, dropped = fitted.complete(scatter, choice.boundary)
        warnings += dropped
        analysis = _fit_system(sample, candidates, choice.boundary, asked, options, progress)
        # The probabilities and the checks are of the counts as they are.
        unsmoothed = candidates.fit(choice.boundary, analysis.steps)
        analysis.chain = unsmoothed.chain(analysis.steps)
    if choice.boundary == "ring":
        warnings += fitted.short_ring(rows.sites, analysis.steps)
    if scatter.is_correlated:
        warnings.append(scatter.sentence())
    analysis.legs, analysis.choice, analysis.scatter = len(sample.legs) or 1, choice, scatter
    tester = SnapshotChecks(scatter, analysis.steps, unsmoothed)
    found, analysis.correlations, analysis.halves = tester.run(stage(progress, 0.6, 1))
    analysis.checks += found
    analysis.warnings += warnings
    return analysis


def _fit_stretch(
    sample: Sample, scatter: Scatter, steps: int, options: FitOptions, progress: Progress
) -> Analysis:
    """Fit the snapshots as pieces of an infinite chain, in a window of so many steps."""
    counts = scatter.snapshots.counts(steps)
    noise = scatter.widening(lambda rows: rows.counts(steps))
    model = models.fit_model(sample, counts, options, stage(progress, 0.5, 0.6), noise)
    analysis = Analysis(sample, sample.symbols, steps, counts, model)
    if noise is not None:
        analysis.chain = _widened_chain(counts, noise, len(sample.symbols))
    return analysis


def _fit_system(
    sample: Sample,
    candidates: Candidates,
    boundary: str,
    asked: int,
    options: FitOptions,
    progress: Progress,
) -> Analysis:
    """Fit a ring or an open chain, in the window `asked` for or, if that is 0, in the best."""
    _check_feasible(sample, candidates, boundary, asked, options)
    scores = candidates.scores(boundary, asked or 1, stage(progress, 0.3, 0.5))
    steps = asked or selection.best_window(scores)
    fit = candidates.fit(boundary, steps, options.smoothing, stage(progress, 0.5, 0.6))
    model = models.system_model(sample, fit, steps, options, stage(progress, 0.6, 0.6))
    analysis = Analysis(sample, sample.symbols, steps, candidates.snapshots.counts(steps), model)
    analysis.scores += scores
    return analysis


def _choose(
    sample: Sample,
    candidates: Candidates,
    total: float,
    window: int,
    options: FitOptions,
    progress: Progress,
) -> tuple[Choice, list[str]]:
    """Choose the boundary, or take the user's and warn if the snapshots contradict it."""
    if 2 * candidates.snapshots.total < total:
        found = Choice("stretch", "Most snapshots have gaps, which only a stretch allows.", {})
    elif models.has_spare_cells(sample, options):
        found = Choice("stretch", "Only a stretch allows cells that stand for no symbol.", {})
    else:
        found = candidates.compare(window, stage(progress, 0.1, 0.3))
    if options.boundary == "auto":
        return found, []
    chosen = Choice(options.boundary, "That was asked for.", found.above_best)
    lead = found.above_best.get(options.boundary, np.inf) - found.above_best.get(found.boundary, 0)
    if not found.above_best or lead <= MARGIN:
        return chosen, []
    evidence = f"by {lead:,.1f} in BIC" if np.isfinite(lead) else "at their ends"
    return chosen, [
        f"The snapshots contradict {NAMES[options.boundary]}, so the couplings may be biased: "
        f"{NAMES[found.boundary]} describes them better, {evidence}."
    ]


def _check_feasible(
    sample: Sample, candidates: Candidates, boundary: str, steps: int, options: FitOptions
) -> None:
    """Refuse a ring or an open chain that cannot be fitted, and offer what can."""
    name, symbols = NAMES[boundary], len(sample.symbols)
    if candidates.snapshots.sites < 2:
        raise Question(f"{name.capitalize()} needs two sites or more.", [_AS_STRETCH])
    if models.has_spare_cells(sample, options):
        raise Question(
            f"{symbols} symbols do not fill their cells of spins, so {name} cannot be fitted.",
            [("Fit the Potts model", {"model": "potts"}), _AS_STRETCH],
        )
    if not fitted.is_feasible(candidates.terms(steps or 1), symbols, steps):
        raise Question(
            f"The exact fit of {name} takes windows up to 8 for two symbols, and shorter ones for "
            "more. This one is past that limit.",
            [windows.BY_BIC, _AS_STRETCH] if steps else [_AS_STRETCH],
        )


def _widened_chain(counts: np.ndarray, noise: Array, symbols: int) -> tuple[Array, Array, Array]:
    """Compute `Analysis.chain` from counts, with errors raised to what their noise shows."""
    transitions, errors = (part.T.ravel() for part in selection.transitions(counts, symbols))
    shifts = transitions * selection.log_shifts(counts, noise, symbols)
    return counts / counts.sum(), transitions, widened(errors, shifts)
