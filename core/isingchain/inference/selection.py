"""How much memory a sequence has: the window by BIC, the entropy rate and the excess entropy.

All of it follows from a table of window counts over any alphabet (see `counting`). A table
reshapes to [last symbol, prefix] and to [suffix, first symbol].
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from ..errors import IsingError
from ..exact.walsh import Array


@dataclass(frozen=True)
class Score:
    """How well the Markov chain of order `window` − 1 describes the counts."""

    window: int
    log_likelihood: float
    parameters: int
    bic: float  # −2 ln L + parameters × ln(windows counted); the smallest is the best


def window_length(counts: np.ndarray, symbols: int) -> int:
    return round(math.log(counts.shape[-1], symbols))


def shorten(counts: np.ndarray, window: int, symbols: int) -> np.ndarray:
    """The counts of the last `window` symbols of each window."""
    return counts.reshape(symbols**window, -1).sum(axis=1)


def transitions(counts: np.ndarray, symbols: int) -> tuple[Array, Array]:
    """P(next symbol | prefix) as [prefix, symbol], and its standard error √(P(1 − P)/n).

    Both are nan after a prefix that was never followed by anything.
    """
    table = counts.reshape(symbols, -1).T
    totals = table.sum(axis=1, keepdims=True).astype(float)
    totals[totals == 0] = np.nan
    probabilities = table / totals
    return probabilities, np.sqrt(probabilities * (1 - probabilities) / totals)


def log_likelihood(counts: np.ndarray, symbols: int) -> float:
    """Σ n(window) ln[n(window) / n(prefix)]: that of each last symbol, given its prefix."""
    prefixes = counts.reshape(symbols, -1).sum(axis=0)
    return float(
        scipy.special.xlogy(counts, counts).sum() - scipy.special.xlogy(prefixes, prefixes).sum()
    )


def compare_windows(counts: np.ndarray, symbols: int) -> list[Score]:
    """The score of every window up to that of the table (Schwarz's criterion).

    All predict the same symbols, the last of each counted window, so their likelihoods compare.
    A prefix that never occurs has no parameters, and nor has a symbol that is never predicted.
    Every other prefix has a full set: were unseen successors free of charge, a window so long
    that no prefix repeats would fit perfectly at no cost, and win.
    """
    total = counts.sum()
    if not total:
        raise IsingError("No window was counted; give a longer sequence or a shorter window.")
    outcomes = np.count_nonzero(shorten(counts, 1, symbols))
    scores = []
    for window in range(1, window_length(counts, symbols) + 1):
        table = shorten(counts, window, symbols)
        parameters = int(np.count_nonzero(table.reshape(symbols, -1).sum(axis=0)) * (outcomes - 1))
        likelihood = log_likelihood(table, symbols)
        bic = parameters * math.log(total) - 2 * likelihood
        scores.append(Score(window, likelihood, parameters, bic))
    return scores


def best_window(scores: list[Score]) -> int:
    return min(scores, key=lambda score: score.bic).window


def entropies(counts: np.ndarray, symbols: int) -> tuple[float, float]:
    """The entropy rate h per symbol and the excess entropy E, in nats; weights do as counts.

    With h_w the entropy of a symbol given the w − 1 before it, h = h_R and E = Σ_w (h_w − h),
    the information that the past holds about the future.
    """
    conditional = [
        -log_likelihood(shorten(counts, window, symbols), symbols) / counts.sum()
        for window in range(1, window_length(counts, symbols) + 1)
    ]
    rate = conditional[-1]
    return max(0.0, float(rate)), max(0.0, float(sum(each - rate for each in conditional)))
