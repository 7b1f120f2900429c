"""Which windows are compared, on which symbols, and what to say of a close result."""

from collections.abc import Callable

import numpy as np

from ...errors import Question
from .. import diagnostics, selection
from ..selection import Score
from ..snapshots.sweeps import Scatter
from .sample import MAX_PATTERNS, FitOptions, Sample

LONGEST_COMPARED = 12
NEAR_TIE = 2.0  # in BIC
BY_BIC = ("Let BIC choose the window", {"window": 0})  # an answer to a question
_CLEAR = 0.001  # the likelihood-ratio test is repeated for each window, so it must be clear
_MOST_LOST = 0.05


def longest_table(symbols: int, patterns: float = MAX_PATTERNS) -> int:
    """Find the longest window whose table has at most so many patterns."""
    return int(np.log(max(patterns, 1)) / np.log(symbols) + 1e-9)


def chosen_steps(sample: Sample, options: FitOptions, longest: int, limit: str) -> int:
    """Return the user's window in steps, or 0 if BIC is to choose it.

    `limit` says why no window can be longer than `longest`.
    """
    legs, symbols = len(sample.legs) or 1, len(sample.symbols)
    steps = options.window // legs
    if options.window % legs:
        raise Question(
            f"A window of this ladder holds whole rows of {legs} sites, so it cannot be "
            f"{options.window}.",
            [(f"Window {(steps + 1) * legs}", {"window": (steps + 1) * legs}), BY_BIC],
        )
    if steps > longest:
        raise Question(f"A window of {options.window} does not fit: {limit}.", [BY_BIC])
    if steps > longest_table(symbols):
        raise Question(
            f"A window of {options.window} has {symbols}^{steps} patterns, past the limit of "
            f"{MAX_PATTERNS:,}. Choose {longest_table(symbols) * legs} or less, or fewer symbols.",
            [BY_BIC],
        )
    return steps


def compare(
    count: Callable[[int], np.ndarray],
    available: Callable[[int], float],
    symbols: int,
    at_least: int,
    scatter: Scatter | None = None,
) -> list[Score]:
    """Score the windows as far as the data can tell. `available(w)` is the sum of `count(w)`.

    Long sequences lose little to their longest window, and all windows predict the same symbols.
    Short ones would lose most, so each window meets the one before on all that it can predict.
    """
    total = available(1)
    longest = min(LONGEST_COMPARED, max(2, longest_table(symbols, min(total, MAX_PATTERNS))))
    while longest > 2 and available(longest) < symbols**longest / 3:
        longest -= 1
    if longest == 2 and available(2) < 1:
        longest = 1
    longest = max(longest, at_least)
    if scatter and scatter.is_correlated:
        return selection.accumulate([_deflated(scatter, w) for w in range(1, longest + 1)])
    if available(longest) >= (1 - _MOST_LOST) * total:
        return selection.compare_windows(count(longest), symbols)
    return selection.accumulate([selection.step(count(w), symbols) for w in range(1, longest + 1)])


def _deflated(scatter: Scatter, window: int) -> selection.Step:
    """Compare a window with the next shorter one, and measure how correlated rows inflate its gain.

    The gain is nearly Pearson's statistic for groups by the oldest symbol, whose noise is drawn.
    """
    symbols, counts = scatter.snapshots.symbols, scatter.snapshots.counts(window)
    step = selection.step(counts, symbols)
    if window == 1:
        return step
    tables = np.vstack([counts, scatter.noise(lambda rows: rows.counts(window))])
    groups = tables.reshape(len(tables), -1, symbols).swapaxes(1, 2)
    residuals, freedom = diagnostics.group_residuals(groups[0], groups[1:], symbols)
    effect = 2 * scatter.site_time
    if freedom:
        effect = np.sum(residuals**2) / len(residuals) / freedom
    return step._replace(design_effect=scatter.credited(effect, freedom), draws=scatter.draws)


def runner_up(scores: list[Score]) -> Score | None:
    """Find a window that BIC hardly rejects, or the next if the likelihood ratio wants it."""
    best, *others = sorted(scores, key=lambda score: score.bic)
    # A longer window that adds no parameter is the same chain.
    others = [score for score in others if score.parameters != best.parameters]
    if others and others[0].bic - best.bic < NEAR_TIE:
        return others[0]
    return next((s for s in others if s.window == best.window + 1 and s.p < _CLEAR), None)


def doubt(scores: list[Score], rival: Score, legs: int) -> str:
    """Write the warning that a rival window is nearly as good as the best."""
    best = scores[selection.best_window(scores) - 1]
    gap, longer = rival.bic - best.bic, max(best, rival, key=lambda score: score.window)
    winner, loser = (f"window {s.window * legs} (order {s.window - 1})" for s in (best, rival))
    if gap < NEAR_TIE:
        text = f"A near tie: BIC prefers {winner} to {loser} by only {gap:.1f}."
    else:
        text = f"BIC prefers {winner} to {loser} by {gap:,.1f}."
    if longer.p < 0.05:
        adjusted = f", adjusted for {longer.adjusted_for}" if longer.adjusted_for else ""
        figures = f"{statistic_text(longer.statistic)} on {longer.freedom:,}, {p_value(longer.p)}"
        text += (
            f" The likelihood-ratio test rejects window {(longer.window - 1) * legs} "
            f"(G² = {figures}{adjusted})."
        )
    return f"{text} Look at both."


def statistic_text(statistic: float) -> str:
    """Write a χ² or G² with enough digits for its p to be looked up."""
    if statistic < 1:
        return f"{statistic:.3f}"
    return f"{statistic:.2f}" if statistic < 5 else f"{statistic:,.1f}"


def p_value(p: float) -> str:
    """Write a p-value for a sentence."""
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.2g}"
