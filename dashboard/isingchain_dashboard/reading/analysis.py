"""A sample fitted and checked. `analyse_file` is the whole path from bytes."""

from dataclasses import dataclass, field

import numpy as np

from isingchain.errors import IsingError
from isingchain.exact import inversion, subsets
from isingchain.forward.chain import Chain
from isingchain.inference import selection
from isingchain.inference.counting import GAP, count_windows
from isingchain.inference.partial import invert
from isingchain.inference.selection import Score

from . import checks
from .checks import Check, Correlations
from .couplings import Coupling, Model, fit_by_site, fit_model, spin_model
from .layouts import read_table, understand
from .options import COMMAND_LIMITS, Limits, Notes, Options, Progress, Question, no_progress, stage
from .sample import MAX_PATTERNS, Sample, pattern_name, spin_symbols

LONGEST_COMPARED = 12
FEW = 10


@dataclass
class Analysis:
    """Everything that the page shows and the command prints."""

    sample: Sample
    symbols: tuple[str, ...]
    steps: int  # the window in symbols, or in rows of a ladder
    table: np.ndarray  # counts of windows; probabilities if correlations were given
    model: Model
    legs: int = 1
    scores: list[Score] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    correlations: Correlations | None = None
    halves: np.ndarray | None = None  # [half, pattern]
    by_site: list[Coupling] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def window(self) -> int:
        """R, in sites."""
        return self.steps * self.legs

    @property
    def best_window(self) -> int | None:
        return _best(self.scores) * self.legs if self.scores else None

    @property
    def is_counted(self) -> bool:
        return self.sample.correlations is None

    @property
    def entropies(self) -> tuple[float, float]:
        return selection.entropies(self.table, len(self.symbols))

    @property
    def prefixes(self) -> list[str]:
        states = len(self.table) // len(self.symbols)
        return [pattern_name(index, self.steps - 1, self.symbols) for index in range(states)]

    @property
    def transitions(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Probabilities, errors and counts as [prefix, symbol]; nan for what is not known."""
        probabilities, errors = selection.transitions(self.table, len(self.symbols))
        counts: np.ndarray = self.table.reshape(len(self.symbols), -1).T
        if not self.is_counted:
            errors = counts = np.full(errors.shape, np.nan)
        # √(P(1 − P)/n) = 0 would claim a certainty that no finite count gives.
        return probabilities, np.where(errors == 0, np.nan, errors), counts


def analyse_file(
    data: bytes,
    options: Options,
    limits: Limits = COMMAND_LIMITS,
    progress: Progress = no_progress,
) -> Analysis:
    notes = Notes()
    table = read_table(data, options, limits, notes, stage(progress, 0, 0.3))
    sample = understand(table, options, notes, stage(progress, 0.3, 0.5))
    del table  # as large as the file
    return analyse(sample, options, stage(progress, 0.5, 1))


def analyse(sample: Sample, options: Options, progress: Progress = no_progress) -> Analysis:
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
        analysis.by_site = fit_by_site(sample, analysis.steps, options, stage(progress, 0.9, 1))
    analysis.warnings[:0] = sample.notes.warnings
    return analysis


def _best(scores: list[Score]) -> int:
    return min(scores, key=lambda score: score.bic).window


def _chosen_steps(sample: Sample, options: Options, longest: int, limit: str) -> int:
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
    sample: Sample, codes: np.ndarray, options: Options, progress: Progress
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
    steps = steps or _best(scores)

    middle = len(codes) // 2
    halves = np.array(
        [
            count_windows(half, steps, symbols, progress=stage(progress, start, start + 0.1))
            for half, start in ((codes[: middle + steps - 1], 0.15), (codes[middle:], 0.25))
        ]
    )
    counts = halves.sum(axis=0)
    model = fit_model(sample, counts, options, stage(progress, 0.35, 0.45))
    analysis = Analysis(sample, sample.symbols, steps, counts, model, len(sample.legs) or 1, scores)

    beyond, analysis.correlations = checks.beyond_window(
        codes, counts, symbols, longest, stage(progress, 0.45, 0.8)
    )
    mirrored = counts
    if steps < (least := checks.shortest_irreversible(symbols)):
        mirrored = count_windows(codes, least, symbols, progress=stage(progress, 0.8, 0.9))
    analysis.halves = halves
    analysis.checks = [beyond, checks.stationarity(halves, symbols)]
    if sample.snapshots is not None:
        analysis.checks.append(checks.same_sites(sample.snapshots, steps, symbols))
    analysis.checks.append(checks.reversibility(mirrored, symbols, len(runs)))
    return analysis


def _from_counts(
    sample: Sample, widest: np.ndarray, options: Options, progress: Progress
) -> Analysis:
    symbols = len(sample.symbols)
    longest = selection.window_length(widest, symbols)
    steps = _chosen_steps(sample, options, longest, f"the table counts windows of {longest}")
    scores = selection.compare_windows(widest, symbols)
    steps = steps or _best(scores)
    counts = selection.shorten(widest, steps, symbols)
    tested = min(longest, max(steps, checks.shortest_irreversible(symbols)))
    needs_sequence = "This needs the sequence itself, not only its counts."
    return Analysis(
        sample,
        sample.symbols,
        steps,
        counts,
        fit_model(sample, counts, options, progress),
        scores=scores,
        checks=[
            Check("correlations", "untested", needs_sequence),
            Check("stationarity", "untested", needs_sequence),
            checks.reversibility(selection.shorten(widest, tested, symbols), symbols, 1),
        ],
    )


def _from_correlations(sample: Sample, options: Options, progress: Progress) -> Analysis:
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


def _warnings(analysis: Analysis, options: Options) -> list[str]:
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
    if _best(analysis.scores) == compared and not options.window:
        warnings.append(
            f"Window {compared * analysis.legs} is the longest that could be compared, so the "
            "memory may reach further."
        )
    return warnings
