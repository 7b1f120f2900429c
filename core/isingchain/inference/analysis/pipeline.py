"""From a sample to its analysis: choose the window, fit the model, check it."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import IsingError, Question
from ...exact import inversion, subsets
from ...forward.chain import Chain
from ...progress import Progress, no_progress, stage
from .. import selection
from ..counting import GAP, count_windows
from ..partial import invert
from ..stationary import stationary_distribution
from . import checks
from .checks import Check
from .labels import from_labels
from .models import fit_by_site, fit_model, spin_model
from .result import Analysis
from .sample import MAX_PATTERNS, FitOptions, Sample, spin_symbols

LONGEST_COMPARED = 12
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
    progress: Progress | None = None,
) -> Analysis:
    """The chain that describes a sequence of labels, and whether to believe it.

    `data` is a list, array or pandas column of labels, or a string of one-letter ones; several
    sequences, as a list of those or the rows of a table; or counts of windows, such as
    {("wet", "dry"): 204}. None, NaN and the labels in `missing` are gaps, which no window crosses.

    BIC chooses the `window` unless it is given. The labels in `up` become +1 and the others −1.
    More than two symbols are fitted by the `model` "potts", "beg" or "spins". `smoothing` is added
    to every count, and `by_site` also fits each site of snapshots.
    """
    options = FitOptions(model, 0 if window is None else window, smoothing, by_site).checked()
    return analyse_sample(from_labels(data, up, missing), options, progress or no_progress)


def analyse_sample(
    sample: Sample, options: FitOptions, progress: Progress = no_progress
) -> Analysis:
    if options.boundary in ("ring", "open") or options.pairs_only:
        raise IsingError("Only a stretch of an infinite chain can be fitted.")
    if sample.weights is not None and sample.codes is not None:
        rows = sample.codes.reshape(len(sample.weights), -1).repeat(sample.weights.astype(int), 0)
        sample = replace(sample, codes=np.random.default_rng(0).permutation(rows).ravel())
    if sample.correlations is not None:
        analysis = _from_correlations(sample, options, stage(progress, 0, 0.9))
    else:
        if sample.counts is not None:
            analysis = _from_counts(sample, sample.counts, options, stage(progress, 0, 0.9))
        else:
            assert sample.codes is not None
            analysis = _from_codes(sample, sample.codes, options, progress)
        analysis.warnings += _warnings(analysis, options)
    if options.by_site:
        analysis.by_site += fit_by_site(sample, analysis.steps, options, stage(progress, 0.9, 1))
    analysis.shares = stationary_distribution(analysis.table, len(analysis.symbols))
    analysis.warnings[:0] = sample.notes.warnings
    return analysis


def _chosen_steps(sample: Sample, options: FitOptions, longest: int, limit: str) -> int:
    """The user's window in steps, or 0; `limit` says why none can be longer than `longest`."""
    legs, symbols = len(sample.legs) or 1, len(sample.symbols)
    steps, by_bic = options.window // legs, ("Let BIC choose the window", {"window": 0})
    if options.window % legs:
        raise Question(
            f"A window of this ladder holds whole rows of {legs} sites, so it cannot be "
            f"{options.window}.",
            [(f"Window {(steps + 1) * legs}", {"window": (steps + 1) * legs}), by_bic],
        )
    if steps > longest:
        raise Question(f"A window of {options.window} does not fit: {limit}.", [by_bic])
    if steps > _longest_table(symbols):
        raise Question(
            f"A window of {options.window} has {symbols}^{steps} patterns, past the limit of "
            f"{MAX_PATTERNS:,}. Choose {_longest_table(symbols) * legs} or less, or fewer symbols.",
            [by_bic],
        )
    return steps


def _longest_table(symbols: int, patterns: float = MAX_PATTERNS) -> int:
    return int(np.log(patterns) / np.log(symbols) + 1e-9)


def _from_codes(
    sample: Sample, codes: np.ndarray, options: FitOptions, progress: Progress
) -> Analysis:
    symbols = len(sample.symbols)
    edges = np.flatnonzero(np.diff(codes != GAP, prepend=False, append=False))
    runs = edges[1::2] - edges[::2]
    longest = int(runs.max())
    steps = _chosen_steps(
        sample, options, longest, f"the longest stretch without a gap has length {longest:,}"
    )

    # Compare as far as the data can tell: no more patterns than symbols, and without giving up
    # most of many short sequences.
    total = int(runs.sum())
    compared = min(LONGEST_COMPARED, max(2, _longest_table(symbols, min(total, MAX_PATTERNS))))
    while 3 * np.maximum(runs - compared + 1, 0).sum() < total:
        compared -= 1
    compared = max(compared, steps)
    widest = count_windows(codes, compared, symbols, progress=stage(progress, 0, 0.15))
    scores = selection.compare_windows(widest, symbols)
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
    analysis.halves = halves
    analysis.checks += [beyond, checks.stationarity(halves, symbols)]
    if sample.snapshots is not None:
        analysis.checks.append(checks.same_sites(sample.snapshots, steps, symbols))
    analysis.checks.append(checks.reversibility(mirrored, symbols, len(runs)))
    return analysis


def _from_counts(
    sample: Sample, widest: np.ndarray, options: FitOptions, progress: Progress
) -> Analysis:
    symbols = len(sample.symbols)
    longest = selection.window_length(widest, symbols)
    steps = _chosen_steps(sample, options, longest, f"the table counts windows of {longest}")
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
            f"{min(window, _longest_table(2))}.",
            [("Use all of the correlations", {"window": 0})] if options.window else [],
        )
    window = options.window or window
    given = {subset: g for subset, g in sample.correlations.items() if subset[-1] <= window}
    if not given:
        raise IsingError(f"No correlation of the table fits in a window of {window}. Widen it.")
    window = max(period, *(subset[-1] for subset in given))
    absent = (1 << window) - (1 << (window - period)) - len(given)
    warnings = ["The errors bound rounding only: the table does not say how precise it is."]
    if absent:
        warnings.append(
            f"The table lacks {absent:,} of the correlations within {window} sites; their "
            "couplings were held at zero."
        )
    result = invert(given, period, others=0.0 if absent else None)
    steps = -(-window // period)
    if absent or window % period:
        if not np.isfinite(result.couplings.array).all():
            raise IsingError(
                f"These correlations forbid some patterns. Give all of those within "
                f"{steps * period} sites, so that the probabilities follow from them."
            )
        table = Chain(dict(result.couplings), period).solve().probabilities(steps * period).array
    else:
        table = inversion.window_probabilities(inversion.complete_table(given, period))
        table[table <= inversion.ROUNDING] = 0
    by_mask = np.full(1 << window, np.nan)
    by_mask[list(map(subsets.mask, given))] = list(given.values())
    model = spin_model(result, by_mask, (), progress)
    warnings += result.warnings
    return Analysis(sample, spin_symbols(period), steps, table, model, period, warnings=warnings)


def _warnings(analysis: Analysis, options: FitOptions) -> list[str]:
    counts, symbols = analysis.table, analysis.symbols
    warnings = checks.absent_patterns(counts, symbols, options.smoothing)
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
