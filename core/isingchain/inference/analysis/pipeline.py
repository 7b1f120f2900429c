"""From a sample to its analysis: choose the window, fit the model, check it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import IsingError, Question, check_progress
from ...exact import inversion, subsets
from ...forward.chain import Chain
from ...progress import Progress, no_progress, stage
from .. import diagnostics, selection
from ..counting import GAP, count_windows, stretches
from ..lattices import lattice_warning
from ..partial import invert
from ..snapshots import sitewise
from ..snapshots.fitted import NAMES
from ..snapshots.rows import weight_warnings
from ..snapshots.sweeps import Scatter
from ..stationary import never_left, stationary_distribution
from . import checks, windows
from .checks import HALVES, Check
from .design import Design
from .design import choose as choose_design
from .from_snapshots import analyse_snapshots, analyse_subjects
from .labels import from_labels
from .lattices import sample_likeness
from .models import fit_by_site, fit_model, marked, spin_model
from .result import Analysis
from .sample import MAX_PATTERNS, FitOptions, Sample, spin_symbols
from .subject_checks import SubjectChecks

FEW = 10  # values that differ from the rest, or windows for each pattern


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
    design: str = "auto",
    weights: Any = None,
    progress: Progress | None = None,
) -> Analysis:
    """Find the chain that describes a sequence of any symbols, and check whether to believe it.

    Unlike `fit`, it chooses the window and, for snapshots, the boundary. For a file, use
    `isingchain_dashboard.fit_file`.

    Parameters
    ----------
    data : sequence of labels, str, table of shape (snapshots, sites), list of sequences, or mapping
        One sequence, as a list, array, pandas column or string of one-letter labels; several, as a
        list of those or as the rows of a table; or counts of windows, such as
        ``{("wet", "dry"): 204}``. Sequences of one length are snapshots. None and NaN are gaps,
        which no window crosses.
    window : int, optional
        The number of consecutive sites within which symbols are coupled, which is the Markov order
        plus 1. By default BIC chooses it.
    up : label or list of labels, optional
        The labels that become +1; all others become −1. Without it, the larger of two numbers is
        up, and ``result.labels[0]`` says which label was.
    missing : label or list of labels, optional
        Labels that are gaps too.
    model : {"potts", "beg", "spins"}, default "potts"
        For more than two symbols: a Potts chain, a Blume–Emery–Griffiths chain of three states, or
        an Ising chain in which a cell of spins spells each symbol.
    smoothing : float, default 0
        A count that is added to that of every pattern. It keeps the couplings finite where a
        pattern never occurs, but biases them.
    by_site : bool, default False
        For snapshots of two symbols, also fit each site's own couplings, as ``result.by_site``.
    pairs_only : bool, default False
        Do that with fields and pair couplings alone.
    boundary : {"auto", "stretch", "ring", "open"}, default "auto"
        Whether each snapshot is a piece of an infinite chain, a whole ring, or a whole chain with
        free ends. With "auto", BIC chooses.
    design : {"auto", "subjects", "snapshots", "sweeps"}, default "auto"
        What several sequences are. Subjects are followed through time: their transitions are those
        seen, and their order changes nothing. Snapshots are independent copies of one system.
        Sweeps are successive states of it, and the errors allow for their correlation.
        ``result.design`` and ``result.design_reason`` say what "auto" took them for.
    weights : sequence of float, optional
        How often each snapshot was seen.
    progress : callable, optional
        It is called with the fraction done, and may raise to stop the work.

    Returns
    -------
    Analysis
        Print it for a report. ``couplings`` and their standard ``errors`` are in units of the
        temperature, by subset: (1,) is h and (1, 2) is j. ``window`` and ``boundary`` are those in
        use, ``transitions`` are the Markov chain's probabilities, and ``checks`` and ``warnings``
        say whether to believe it all. help() on the result lists the rest.

    Examples
    --------
    >>> import isingchain as ic
    >>> spins = ic.Chain({(1, 2): 0.5}).solve().sample(20_000, seed=1)
    >>> result = ic.analyse(["wet" if spin > 0 else "dry" for spin in spins])
    >>> result.window, result.labels
    (2, ('wet', 'dry'))
    >>> print(f"j = {result.couplings[1, 2]:.1f} ± {result.errors[1, 2]:.2f}")
    j = 0.5 ± 0.01
    >>> round(result.transitions["wet", "dry"], 1)  # that dry follows wet
    0.3
    """
    window = 0 if window is None else window
    check_progress(progress)
    options = FitOptions(
        model, window, smoothing, by_site, boundary=boundary, pairs_only=pairs_only, design=design
    ).checked()
    sample = from_labels(data, up, missing, weights, options.needs_snapshots)
    if found := sample_likeness(sample, options):
        sample.notes.warn(lattice_warning(found))
    return analyse_sample(sample, options, progress or no_progress)


def analyse_sample(
    sample: Sample, options: FitOptions, progress: Progress = no_progress
) -> Analysis:
    """Analyse data that are already coded, with options that are already checked."""
    design = choose_design(sample, options)
    analysis = _fit(design, options, stage(progress, 0, 0.7))
    if analysis.is_counted:
        analysis.warnings += _warnings(analysis, options)
    if analysis.scores and not options.window:
        _add_runner_up(analysis, design, options, stage(progress, 0.7, 0.9))
    if options.by_site or options.pairs_only:
        _add_by_site(analysis, options, stage(progress, 0.9, 1))
    analysis.warnings = sample.notes.warnings + weight_warnings(sample.weights) + analysis.warnings
    return analysis


def _add_runner_up(
    analysis: Analysis, design: Design, options: FitOptions, progress: Progress
) -> None:
    """If another window is nearly as good, warn of it and fit that too."""
    rival = windows.runner_up(analysis.scores)
    if rival is None:
        return
    analysis.warnings.append(windows.doubt(analysis.scores, rival, analysis.legs))
    boundary = analysis.boundary if analysis.choice else options.boundary
    other = replace(options, window=rival.window * analysis.legs, boundary=boundary)
    with suppress(IsingError):  # its model may be too large
        analysis.runner_up = _fit(design, other, progress)


def _add_by_site(analysis: Analysis, options: FitOptions, progress: Progress) -> None:
    """Fit each site's own couplings too."""
    scatter, steps = analysis.scatter, analysis.steps
    if scatter is None and (rows := analysis.sample.snapshots):
        scatter = Scatter(rows)  # they are too few to show a correlation
    if not options.window:
        # Bonds that differ can cancel in the pooled fit, which then sees no memory.
        steps = min(max(steps, 2), analysis.sample.sites)
    is_panel_of_spins = analysis.design == "subjects" and len(analysis.symbols) == 2
    if scatter and is_panel_of_spins and not options.window:
        # Waves that differ also look like a longer memory, until each has couplings of its own.
        steps = sitewise.best_window(scatter.snapshots, steps)
    found, warnings = fit_by_site(scatter, steps, analysis.boundary, options, progress)
    analysis.by_site += found
    analysis.warnings += warnings


def _fit(design: Design, options: FitOptions, progress: Progress) -> Analysis:
    """Fit and check one window, in the way that suits the kind of sample."""
    sample, is_finite = design.sample, options.boundary in ("ring", "open")
    are_subjects = design.name == "subjects"
    if design.scatter:
        analyse_rows = analyse_subjects if are_subjects else analyse_snapshots
        analysis = analyse_rows(sample, design.scatter, options, progress)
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
        analysis = _from_codes(sample, sample.codes, are_subjects, options, progress)
    analysis.design, analysis.design_reason = design.name, design.reason
    _add_long_run(analysis)
    return analysis


def _add_long_run(analysis: Analysis) -> None:
    """Find the stationary distribution, which must not lose what enters an absorbing state."""
    symbols = len(analysis.symbols)
    analysis.shares = stationary_distribution(analysis.frequencies, symbols)
    if analysis.boundary != "stretch" or not analysis.is_counted:
        return
    entered = never_left(_pairs(analysis), symbols)
    # One long sequence has to end somewhere, so a single entry shows nothing.
    final = np.flatnonzero(entered >= (1 if analysis.design == "subjects" else 2))
    analysis.absorbing = tuple(analysis.labels[code] for code in final)
    if len(final) > 1 or (len(final) == 1 and analysis.shares[final[0]] < 1 - 1e-9):
        analysis.shares = np.full(symbols, np.nan)


def _pairs(analysis: Analysis) -> np.ndarray:
    """Count the pairs of neighbours, or get them from the counts of a longer window."""
    sample, symbols = analysis.sample, len(analysis.symbols)
    if analysis.scatter:
        return analysis.scatter.snapshots.counts(2)
    if sample.codes is not None and (analysis.steps == 1 or analysis.design == "subjects"):
        return count_windows(sample.codes, 2, symbols)
    table = analysis.table if sample.counts is None else sample.counts
    places = range(selection.window_length(table, symbols) - 1)
    at_places = [table.reshape(-1, symbols**2, symbols**k).sum(axis=(0, 2)) for k in places]
    return np.max([np.zeros(symbols**2), *at_places], axis=0)


def _halves(codes: np.ndarray, window: int, each: bool) -> tuple[np.ndarray, np.ndarray]:
    """Split the codes, or `each` of their stretches, into halves. Every window is in just one."""
    if not each:
        middle = len(codes) // 2
        return codes[: middle + window - 1], codes[middle:]
    gap = bytes([GAP])
    pieces = [piece for piece in codes.tobytes().split(gap) if len(piece) >= window]
    early_windows = [(len(piece) - window + 2) // 2 for piece in pieces]
    early = gap.join(p[: n + window - 1] for p, n in zip(pieces, early_windows, strict=True))
    late = gap.join(p[n:] for p, n in zip(pieces, early_windows, strict=True))
    return np.frombuffer(early + gap, np.uint8), np.frombuffer(late + gap, np.uint8)


def _from_codes(
    sample: Sample, codes: np.ndarray, are_subjects: bool, options: FitOptions, progress: Progress
) -> Analysis:
    """Analyse one long sequence, which may have gaps, or subjects that are few or very unequal."""
    symbols = len(sample.symbols)
    _, lengths = stretches(codes)
    longest = int(lengths.max())
    steps = windows.chosen_steps(
        sample, options, longest, f"the longest stretch without a gap has length {longest:,}"
    )
    scores = windows.compare(
        lambda window: count_windows(codes, window, symbols, progress=stage(progress, 0, 0.15)),
        lambda window: np.maximum(lengths - window + 1, 0).sum(),
        symbols,
        steps,
    )
    steps = steps or selection.best_window(scores)

    panel = sample.waves if are_subjects else None
    early, late = _halves(codes, steps, each=are_subjects and panel is None)
    halves = np.array(
        [
            count_windows(early, steps, symbols, progress=stage(progress, 0.15, 0.25)),
            count_windows(late, steps, symbols, progress=stage(progress, 0.25, 0.35)),
        ]
    )
    counts = halves.sum(axis=0)
    model = fit_model(sample, counts, options, stage(progress, 0.35, 0.45))
    analysis = Analysis(sample, sample.symbols, steps, counts, model, len(sample.legs) or 1)
    analysis.scores += scores

    beyond, analysis.correlations = checks.beyond_window(
        codes, counts, symbols, longest, stage(progress, 0.45, 0.8)
    )
    for_reversal = counts
    if steps < (least := checks.shortest_irreversible(symbols)):
        for_reversal = count_windows(codes, least, symbols, progress=stage(progress, 0.8, 0.9))
    analysis.checks.append(beyond)
    if panel:
        found, analysis.halves = SubjectChecks(Scatter(panel), steps, None).compare_parts()
        analysis.checks += found
    else:
        analysis.halves = np.array([selection.transitions(half, symbols) for half in halves])
        compared = "first and second halves of the subjects' series" if are_subjects else HALVES
        test = diagnostics.homogeneity(halves, symbols)
        analysis.checks.append(checks.stationarity(test, compared))
    if sample.sites and not panel:
        analysis.checks.append(checks.same_sites(diagnostics.ChiSquare.of(0, 0)))
    analysis.checks.append(checks.reversibility(for_reversal, symbols, len(lengths)))
    return analysis


def _from_counts(
    sample: Sample, widest: np.ndarray, options: FitOptions, progress: Progress
) -> Analysis:
    """Analyse a table of counts, in its own window or a shorter one."""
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
    """Invert a table of correlations. The couplings of those that it lacks are held at zero."""
    assert sample.correlations is not None
    period = options.period
    given = _within_window(sample.correlations, options)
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
    steps = subsets.cells_covering(window, period)
    is_complete = not absent and window == steps * period
    is_finite = np.isfinite(result.couplings.array).all()
    # Measured correlations may have been moved, so their probabilities come from the chain too.
    if is_finite and (sample.errors or not is_complete):
        table = Chain(dict(result.couplings), period).solve().probabilities(steps * period).array
    elif is_complete:
        table = inversion.window_probabilities(inversion.complete_table(given, period))
        table[table <= inversion.ROUNDING] = 0
    else:
        raise IsingError(
            f"These correlations forbid some patterns. Give all of those within "
            f"{steps * period} sites, so that the probabilities follow from them."
        )
    model = spin_model(result, subsets.by_mask(given, window, np.nan), (), progress)
    if sample.errors:
        model = replace(model, couplings=marked(model.couplings))
    warnings += result.warnings
    return Analysis(sample, spin_symbols(period), steps, table, model, period, warnings=warnings)


def _within_window(
    correlations: dict[subsets.Subset, float], options: FitOptions
) -> dict[subsets.Subset, float]:
    """Keep the correlations that fit in the user's window, if one was chosen."""
    span = max(options.period, *(subset[-1] for subset in correlations))
    window = options.window or span
    if window > span or 1 << window > MAX_PATTERNS:
        raise Question(
            f"The correlations span {span} sites. Choose a window up to "
            f"{min(span, windows.longest_table(2))}.",
            [("Use all of the correlations", {"window": 0})] if options.window else [],
        )
    given = {subset: g for subset, g in correlations.items() if subset[-1] <= window}
    if not given:
        raise IsingError(f"No correlation of the table fits in a window of {window}. Widen it.")
    return given


def _warnings(analysis: Analysis, options: FitOptions) -> list[str]:
    """Warn of absent patterns, of too few data, and of options that had no effect."""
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
