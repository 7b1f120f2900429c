"""The analysis of rows: their boundary first, then its window, its fit and its checks."""

from dataclasses import replace

import numpy as np

from ...errors import Question
from ...exact.walsh import Array
from ...progress import Progress, stage
from .. import selection
from ..likelihood import widened
from ..selection import Score
from ..snapshots import fitted, seam
from ..snapshots.boundaries import MARGIN, Candidates, Choice
from ..snapshots.fitted import NAMES
from ..snapshots.sweeps import Scatter
from . import models, windows
from .design import ASKED
from .result import Analysis
from .sample import FitOptions, Sample
from .snapshot_checks import SnapshotChecks
from .subject_checks import SubjectChecks

_AS_STRETCH = ("Fit a stretch of an infinite chain", {"boundary": "stretch"})
_ONE_MODEL = (
    "In a window of 1 there are no bonds, so a stretch, a ring and an open chain are one model."
)
_CLOSES = "The last site is tied to the first as to a neighbour, though the sites differ."


def analyse_subjects(
    sample: Sample, scatter: Scatter, options: FitOptions, progress: Progress
) -> Analysis:
    """Choose the window of a panel, fit the transitions that are seen, and check the fit."""
    asked, scores = _windows(sample, scatter, options)
    steps = asked or selection.best_window(scores)
    analysis = _fit_stretch(sample, scatter, steps, options, progress)
    analysis.scores += scores
    analysis.legs, analysis.scatter = len(sample.legs) or 1, scatter
    analysis.choice = Choice("stretch", "Subjects' transitions are those seen.", {})
    tester = SubjectChecks(scatter, steps, None)
    found, analysis.correlations, analysis.halves = tester.run(stage(progress, 0.6, 1))
    analysis.checks += found
    return analysis


def analyse_snapshots(
    sample: Sample, scatter: Scatter, options: FitOptions, progress: Progress
) -> Analysis:
    """Choose the boundary and the window of snapshots, fit them, and check the fit."""
    rows = scatter.snapshots
    asked, scores = _windows(sample, scatter, options)
    best = selection.best_window(scores)
    candidates = Candidates(scatter.of(rows.complete()), models.site_functions(sample, options))
    choice, contradictions = _choose(sample, candidates, rows.total, best, options, progress)
    warnings: list[str] = []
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
    by_site_has_bonds = (options.by_site or options.pairs_only) and not asked
    if analysis.steps == 1 and choice.above_best and not by_site_has_bonds:
        choice = Choice(choice.boundary, _ONE_MODEL, dict.fromkeys(choice.above_best, 0.0))
    else:
        warnings = contradictions + warnings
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


def _windows(sample: Sample, scatter: Scatter, options: FitOptions) -> tuple[int, list[Score]]:
    """Give the user's window in steps, or 0, and the scores of the windows of a stretch."""
    rows = scatter.snapshots
    limit = f"the longest stretch without a gap has length {rows.longest:,}"
    asked = windows.chosen_steps(sample, options, rows.longest, limit)
    return asked, windows.compare(rows.counts, rows.windows, rows.symbols, asked, scatter)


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
    # One set of couplings may suit a ring of unequal bonds worse than it suits a stretch.
    is_in_doubt = found.above_best and found.boundary != "ring"
    if is_in_doubt and seam.closes(candidates.scatter) and seam.sites_differ(candidates.scatter):
        found = Choice("ring", _CLOSES, found.above_best, is_ranked=False)
    if options.boundary == "auto":
        return found, []
    chosen = replace(found, boundary=options.boundary, reason=ASKED)
    if options.boundary == "ring" and is_in_doubt:
        # With a bond of its own at the seam, a ring includes the other two.
        has_own_bond = options.by_site or options.pairs_only
        if has_own_bond or seam.closes(candidates.scatter):
            return replace(chosen, is_ranked=False), []
    lead = found.above_best.get(options.boundary, np.inf) - found.above_best.get(found.boundary, 0)
    if not found.is_ranked:
        lead = 0 if options.boundary == "ring" else np.inf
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
