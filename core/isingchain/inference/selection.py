"""How much memory a sequence has: the window by BIC, the entropy rate and the excess entropy.

All of it follows from a table of window counts over any alphabet (see `counting`). A table
reshapes to [last symbol, prefix] and to [suffix, first symbol].
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from ..optional import scipy
from .counting import FEW_COUNTS


@dataclass(frozen=True)
class Score:
    """How well one window describes the data: an entry of `Analysis.scores`.

    Attributes
    ----------
    window : int
        The window in symbols, or in rows of a ladder. The Markov order is one less.
    log_likelihood : float
        The largest ln L in this window.
    parameters : int
        The number of free parameters.
    bic : float
        −2 ln L + parameters × ln(symbols compared). The smallest is the best.
    compared : float
        The number of symbols on which this window was compared with the one before.
    statistic : float
        G², twice the gain in ln L over the window before; nan for the first.
    freedom : int
        The degrees of freedom of G².
    p : float
        The p-value of that likelihood-ratio test; nan if the counts are too few for it.
    adjusted_for : str
        What p allows for, if it is not simply that of G² as a χ².
    """

    window: int
    log_likelihood: float
    parameters: int
    bic: float
    compared: float
    statistic: float
    freedom: int
    p: float
    adjusted_for: str = ""


class Step(NamedTuple):
    """What one more symbol of memory gains, and costs."""

    gain: float  # in ln L
    parameters: int
    compared: float
    design_effect: float = 1.0  # by which correlated data inflate the gain
    draws: float = math.inf  # from which that was measured


def window_length(counts: np.ndarray, symbols: int) -> int:
    """Find the window of a table of counts, from its length."""
    return round(math.log(counts.shape[-1], symbols))


def shorten(counts: np.ndarray, window: int, symbols: int) -> np.ndarray:
    """Count just the last `window` symbols of each window of a table."""
    return counts.reshape(symbols**window, -1).sum(axis=1)


def transitions(counts: np.ndarray, symbols: int) -> tuple[Array, Array]:
    """Estimate P(next symbol | prefix) as [prefix, symbol], and its standard error √(P(1 − P)/n).

    Both are nan after a prefix that was never followed by anything.
    """
    table = counts.reshape(symbols, -1).T
    totals = table.sum(axis=1, keepdims=True).astype(float)
    totals[totals == 0] = np.nan
    probabilities = table / totals
    return probabilities, np.sqrt(probabilities * (1 - probabilities) / totals)


def log_likelihood(counts: np.ndarray, symbols: int) -> float:
    """Compute ln L of each last symbol given its prefix: Σ n(window) ln[n(window) / n(prefix)]."""
    prefixes = counts.reshape(symbols, -1).sum(axis=0)
    return float(
        scipy.special.xlogy(counts, counts).sum() - scipy.special.xlogy(prefixes, prefixes).sum()
    )


def log_shifts(counts: np.ndarray, noise: Array, symbols: int) -> Array:
    """Compute how `noise[draw]` in the counts moves ln P(last | prefix), as [draw, pattern]."""
    table, moves = counts.reshape(symbols, -1), noise.reshape(len(noise), symbols, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        shifts = moves / table - moves.sum(axis=1, keepdims=True) / table.sum(axis=0)
    return np.where(table > 0, shifts, 0).reshape(len(noise), -1)


def compare_windows(counts: np.ndarray, symbols: int) -> list[Score]:
    """Score every window up to that of the table, by Schwarz's criterion (BIC).

    All predict the same symbols, the last of each counted window, so their likelihoods compare.
    """
    if not counts.any():
        raise IsingError("No window was counted; give a longer sequence or a shorter window.")
    windows = range(1, window_length(counts, symbols) + 1)
    return accumulate([step(shorten(counts, window, symbols), symbols) for window in windows])


def step(counts: np.ndarray, symbols: int) -> Step:
    """Compare the window of the table with the next shorter, on the symbols that it predicts.

    A prefix that never occurs has no parameters, and nor has a symbol that is never predicted.
    Every other prefix has a full set: were unseen successors free of charge, a window so long
    that no prefix repeats would fit perfectly at no cost, and win.
    """
    outcomes = np.count_nonzero(shorten(counts, 1, symbols))
    gain = log_likelihood(counts, symbols)
    prefixes = np.count_nonzero(counts.reshape(symbols, -1).sum(axis=0))
    if len(counts) > symbols:
        shorter = counts.reshape(-1, symbols).sum(axis=1)
        gain -= log_likelihood(shorter, symbols)
        prefixes -= np.count_nonzero(shorter.reshape(symbols, -1).sum(axis=0))
    return Step(gain, int(prefixes * (outcomes - 1)), float(counts.sum()))


def accumulate(steps: Sequence[Step]) -> list[Score]:
    """Add up the steps to the scores of windows 1, 2, ... Each may rest on its own symbols."""
    scores = []
    likelihood, parameters, bic = 0.0, 0, 0.0
    for window, (gain, added, compared, design_effect, draws) in enumerate(steps, 1):
        likelihood = min(likelihood + gain, 0.0)
        parameters += added
        penalty = added * math.log(max(compared, 1))
        if window == 1:  # there is no shorter one to test it against
            bic += penalty - 2 * gain
            statistic, freedom, p = math.nan, 0, math.nan
        else:
            bic += penalty - 2 * gain / design_effect
            statistic, freedom, p = max(2 * gain / design_effect, 0), added, math.nan
            if added > 0 and compared >= 2 * FEW_COUNTS * parameters:
                p = float(scipy.special.fdtrc(added, min(added * draws, 1e9), statistic / added))
        is_adjusted = math.isfinite(draws) and not math.isnan(p)
        test = (
            statistic,
            freedom,
            p,
            "the uncertain correlation of the rows" if is_adjusted else "",
        )
        scores.append(Score(window, likelihood, parameters, bic, compared, *test))
    return scores


def best_window(scores: list[Score]) -> int:
    """Return the window of least BIC."""
    return min(scores, key=lambda score: score.bic).window


def entropies(counts: np.ndarray, symbols: int) -> tuple[float, float]:
    """Estimate the entropy rate h and the excess entropy E in nats, from counts or weights.

    With h_w the entropy of a symbol given the w − 1 before it, h = h_R and E = Σ_w (h_w − h),
    the information that the past holds about the future.
    """
    conditional = [
        -log_likelihood(shorten(counts, window, symbols), symbols) / counts.sum()
        for window in range(1, window_length(counts, symbols) + 1)
    ]
    rate = conditional[-1]
    return max(0.0, float(rate)), max(0.0, float(sum(each - rate for each in conditional)))
