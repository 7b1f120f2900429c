"""From a sample to its analysis: choose the window, fit the model, check it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import IsingError, Question
from ...exact import inversion, subsets
from ...forward.chain import Chain
from ...progress import Progress, no_progress, stage
from .. import diagnostics, selection
from ..counting import count_windows, stretches
from ..partial import invert
from ..snapshots import sweeps
from ..snapshots.fitted import NAMES
from ..snapshots.rows import weight_warnings
from ..stationary import stationary_distribution
from . import checks, windows
from .checks import Check
from .from_snapshots import analyse_snapshots
from .labels import from_labels
from .models import fit_by_site, fit_model, marked, spin_model
from .result import Analysis
from .sample import MAX_PATTERNS, FitOptions, Sample, spin_symbols

FEW = 10


def analyse(
    data: Any,
    window: int | None = None,
    *,
    up: Any = None,
    missing: Any = None,
    model: str = "potts",
    smoothing: float = 0.0,
    by_site: bool = False,
    pairs_only: bool = False,
    boundary: str = "auto",
    weights: Any = None,
    progress: Progress | None = None,
) -> Analysis:
    """The chain that describes a sequence of labels, and whether to believe it.

    `data` is a list, array or pandas column of labels, or a string of one-letter ones; several
    sequences, as a list of those or the rows of a table; or counts of windows, such as
    {("wet", "dry"): 204}. None, NaN and the labels in `missing` are gaps, which no window crosses.

    BIC chooses the `window` unless it is given. The labels in `up` become +1 and the others −1.
    More than two symbols are fitted by the `model` "potts", "beg" or "spins". `smoothing` is added
    to every count.

    Sequences of one length are snapshots, each seen `weights` times. Their `boundary` is chosen
    unless it is "stretch", "ring" or "open". `by_site` also fits each site's own couplings, and
    `pairs_only` just its field and pairs.
    """
    window = 0 if window is None else window
    options = FitOptions(model, window, smoothing, by_site, 1, boundary, pairs_only).checked()
    sample = from_labels(data, up, missing, weights, options.needs_snapshots)
    return analyse_sample(sample, options, progress or no_progress)


def analyse_sample(
    sample: Sample, options: FitOptions, progress: Progress = no_progress
) -> Analysis:
    by_site = options.by_site or options.pairs_only
    analysis = _fit(sample, options, stage(progress, 0, 0.7))
    if analysis.is_counted:
        analysis.warnings += _warnings(analysis, options)
    if analysis.scores and not options.window and (rival := windows.runner_up(analysis.scores)):
        analysis.warnings.append(windows.doubt(analysis.scores, rival, analysis.legs))
        with suppress(IsingError):  # its model may be too large
            boundary = analysis.boundary if analysis.choice else options.boundary
            other = replace(options, window=rival.window * analysis.legs, boundary=boundary)
            analysis.runner_up = _fit(sample, other, stage(progress, 0.7, 0.9))
    if by_site:
        rows = sample.snapshots
        scatter = analysis.scatter or (sweeps.measure(rows) if rows else None)
        # Bonds that differ can cancel in the pooled fit, which then sees no memory.
        steps = analysis.steps if options.window else min(max(analysis.steps, 2), sample.sites)
        found, warnings = fit_by_site(
            scatter, steps, analysis.boundary, options, stage(progress, 0.9, 1)
        )
        analysis.by_site += found
        analysis.warnings += warnings
    analysis.warnings[:0] = sample.notes.warnings + weight_warnings(sample.weights)
    return analysis


def _fit(sample: Sample, options: FitOptions, progress: Progress) -> Analysis:
    rows, is_finite = sample.snapshots, options.boundary in ("ring", "open")
    if rows and (is_finite or rows.weights is not None or rows.total >= sweeps.FEWEST_ROWS):
        analysis = analyse_snapshots(sample, sweeps.measure(rows), options, progress)
    elif is_finite:
        raise Question(
            f"{NAMES[options.boundary].capitalize()} is fitted to several whole snapshots of one "
            "length, and these data are not such.",
            [("Fit a stretch of an infinite chain", {"boundary": "auto"})],
        )
    elif sample.correlations is not None:
        analysis = _from_correlations(sample, options, progress)
    elif sample.counts is not None:
        analysis = _from_counts(sample, sample.counts, options, progress)
    else:
        assert sample.codes is not None
        analysis = _from_codes(sample, sample.codes, options, progress)
    analysis.shares = stationary_distribution(analysis.frequencies, len(analysis.symbols))
    return analysis


def _from_codes(
    sample: Sample, codes: np.ndarray, options: FitOptions, progress: Progress
) -> Analysis:
    symbols, runs = len(sample.symbols), stretches(codes)[1]
    longest = int(runs.max())
    steps = windows.chosen_steps(
        sample, options, longest, f"the longest stretch without a gap has length {longest:,}"
    )
    scores = windows.compare(
        lambda window: count_windows(codes, window, symbols, progress=stage(progress, 0, 0.15)),
        lambda window: np.maximum(runs - window + 1, 0).sum(),
        symbols,
        steps,
    )
    steps = steps or selection.best_window(scores)

    middle = len(codes) // 2
    halves = np.array(
        [
            count_windows(half, steps, symbols, progress=stage(progress, start, start + 0.1))
            for half, start in ((codes[: middle + steps - 1], 0.15), (codes[middle:], 0.25))
        ]
    )
    counts = halves.sum(axis=0)
    model = fit_model(sample, counts, options, stage(progress, 0.35, 0.45))
    analysis = Analysis(sample, sample.symbols, steps, counts, model, len(sample.legs) or 1)
    analysis.scores += scores

    beyond, analysis.correlations = checks.beyond_window(
        codes, counts, symbols, longest, stage(progress, 0.45, 0.8)
    )
    mirrored = counts
    if steps < (least := checks.shortest_irreversible(symbols)):
        mirrored = count_windows(codes, least, symbols, progress=stage(progress, 0.8, 0.9))
    analysis.halves = np.array([selection.transitions(half, symbols) for half in halves])
    analysis.checks += [beyond, checks.stationarity(diagnostics.homogeneity(halves, symbols))]
    if sample.sites:
        analysis.checks.append(checks.same_sites(diagnostics.ChiSquare.of(0, 0)))
    analysis.checks.append(checks.reversibility(mirrored, symbols, len(runs)))
    return analysis


def _from_counts(
    sample: Sample, widest: np.ndarray, options: FitOptions, progress: Progress
) -> Analysis:
    symbols = len(sample.symbols)
    longest = selection.window_length(widest, symbols)
    steps = windows.chosen_steps(sample, options, longest, f"the table counts windows of {longest}")
    scores = selection.compare_windows(widest, symbols)
    steps = steps or selection.best_window(scores)
    counts = selection.shorten(widest, steps, symbols)
    tested = min(longest, max(steps, checks.shortest_irreversible(symbols)))
    needs_sequence = "This needs the sequence itself, not only its counts."
    model = fit_model(sample, counts, options, progress)
    analysis = Analysis(sample, sample.symbols, steps, counts, model)
    analysis.scores += scores
    analysis.checks += [
        Check("correlations", "untested", needs_sequence),
        Check("stationarity", "untested", needs_sequence),
        checks.reversibility(selection.shorten(widest, tested, symbols), symbols, 1),
    ]
    return analysis


def _from_correlations(sample: Sample, options: FitOptions, progress: Progress) -> Analysis:
    assert sample.correlations is not None
    period = options.period
    window = max(period, *(subset[-1] for subset in sample.correlations))
    if options.window > window or 1 << (options.window or window) > MAX_PATTERNS:
        raise Question(
            f"The correlations span {window} sites. Choose a window up to "
            f"{min(window, windows.longest_table(2))}.",
            [("Use all of the correlations", {"window": 0})] if options.window else [],
        )
    window = options.window or window
    given = {subset: g for subset, g in sample.correlations.items() if subset[-1] <= window}
    if not given:
        raise IsingError(f"No correlation of the table fits in a window of {window}. Widen it.")
    window = max(period, *(subset[-1] for subset in given))
    absent = subsets.class_count(window, period) - len(given)
    warnings = []
    if sample.errors is None:
        warnings.append("The errors bound rounding only: the table does not say how precise it is.")
    if absent:
        warnings.append(
            f"The table lacks {absent:,} of the correlations within {window} sites; their "
            "couplings were held at zero."
        )
    result = invert(given, period, others=0.0 if absent else None, errors=sample.errors)
    steps = -(-window // period)
    # Measured correlations may have been moved, so their probabilities come from the chain too.
    if absent or window % period or (sample.errors and np.isfinite(result.couplings.array).all()):
        if not np.isfinite(result.couplings.array).all():
            raise IsingError(
                f"These correlations forbid some patterns. Give all of those within "
                f"{steps * period} sites, so that the probabilities follow from them."
            )
        table = Chain(dict(result.couplings), period).solve().probabilities(steps * period).array
    else:
        table = inversion.window_probabilities(inversion.complete_table(given, period))
        table[table <= inversion.ROUNDING] = 0
    model = spin_model(result, subsets.by_mask(given, window, np.nan), (), progress)
    if sample.errors:
        model = replace(model, couplings=marked(model.couplings))
    warnings += result.warnings
    return Analysis(sample, spin_symbols(period), steps, table, model, period, warnings=warnings)


def _warnings(analysis: Analysis, options: FitOptions) -> list[str]:
    counts, symbols = analysis.table, analysis.symbols
    if analysis.boundary == "ring" and analysis.scatter:
        counts = analysis.scatter.snapshots.counts(analysis.steps, around=True)
    is_finite = all(np.isfinite(row.value) for row in analysis.model.couplings)
    is_stretch = analysis.boundary == "stretch"
    warnings = checks.absent_patterns(counts, symbols, options.smoothing, is_stretch, is_finite)
    tallies = selection.shorten(counts, 1, len(symbols))
    others = int(tallies.sum() - tallies.max())
    if others < FEW and others < 0.05 * tallies.sum():
        warnings.insert(
            0,
            f"The sequence is nearly constant: all but {others} of {tallies.sum():,.0f} values are "
            "the same. The couplings rest on those few.",
        )
    elif counts.sum() < FEW * len(counts):
        warnings.append(
            f"{counts.sum():,.0f} windows are few for {len(counts):,} patterns. Errors are rough "
            "and the entropy rate is too low."
        )
    if options.period not in (1, analysis.model.period):
        warnings.append(
            f"The period {options.period} was not used: it belongs to a table of correlations. "
            "For a ladder, give each leg a column and choose them all."
        )
    compared = len(analysis.scores)
    if selection.best_window(analysis.scores) == compared and not options.window:
        warnings.append(
            f"Window {compared * analysis.legs} is the longest that could be compared, so the "
            "memory may reach further."
        )
    return warnings
