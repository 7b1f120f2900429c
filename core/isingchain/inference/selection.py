"""How much memory a sequence has: the window by BIC, the entropy rate and the excess entropy.

All of it follows from a table of window counts over any alphabet (see `counting`). A table
reshapes to [last symbol, prefix] and to [suffix, first symbol].
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from ..errors import IsingError
from ..exact.walsh import Array
from .counting import FEW_COUNTS


@dataclass(frozen=True)
class Score:
    """How well the Markov chain of order `window` − 1 describes the counts."""

    window: int
    log_likelihood: float
    parameters: int
    bic: float  # −2 ln L + parameters × ln(symbols compared); the smallest is the best
    compared: float  # the symbols on which it was compared with the window before
    statistic: float  # G², twice the gain in ln L over the window before
    freedom: int
    p: float  # of the likelihood-ratio test; nan if the counts are too few for it


class Step(NamedTuple):
    """What one more symbol of memory gains, and costs."""

    gain: float  # in ln L
    parameters: int
    compared: float
    design_effect: float = 1.0  # by which correlated data inflate the gain
    draws: float = math.inf  # from which that was measured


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


def log_shifts(counts: np.ndarray, noise: Array, symbols: int) -> Array:
    """[draw, pattern]: how `noise[draw]` in the counts moves ln P(last symbol | prefix)."""
    table, moves = counts.reshape(symbols, -1), noise.reshape(len(noise), symbols, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        shifts = moves / table - moves.sum(axis=1, keepdims=True) / table.sum(axis=0)
    return np.where(table > 0, shifts, 0).reshape(len(noise), -1)


def compare_windows(counts: np.ndarray, symbols: int) -> list[Score]:
    """The score of every window up to that of the table (Schwarz's criterion).

    All predict the same symbols, the last of each counted window, so their likelihoods compare.
    """
    if not counts.any():
        raise IsingError("No window was counted; give a longer sequence or a shorter window.")
    windows = range(1, window_length(counts, symbols) + 1)
    return accumulate([step(shorten(counts, window, symbols), symbols) for window in windows])


def step(counts: np.ndarray, symbols: int) -> Step:
    """The window of the table against the next shorter, on the symbols that it predicts.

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
    """The scores of windows 1, 2, ... Each step may rest on its own number of symbols."""
    scores = []
    likelihood, parameters, bic = 0.0, 0, 0.0
    for window, (gain, added, compared, design_effect, draws) in enumerate(steps, 1):
        likelihood, parameters = min(likelihood + gain, 0.0), parameters + added
        statistic = 2 * gain / (design_effect if window > 1 else 1)
        bic += added * math.log(max(compared, 1)) - statistic
        statistic, freedom, p = max(statistic, 0) if window > 1 else math.nan, added, math.nan
        if window > 1 and added > 0 and compared >= 2 * FEW_COUNTS * parameters:
            p = float(scipy.special.fdtrc(added, min(added * draws, 1e9), statistic / added))
        freedom *= window > 1
        scores.append(Score(window, likelihood, parameters, bic, compared, statistic, freedom, p))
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
