"""The tests of a fit, each with a verdict and a sentence; and absent patterns in words."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...progress import Progress
from ...wording import counted, listed, shown
from .. import diagnostics, selection
from ..counting import FEW_COUNTS
from ..diagnostics import ChiSquare
from .sample import pattern_name
from .windows import p_value, statistic_text

# Strict, since several checks run on every file and a false alarm costs trust.
LEVEL = 0.01
HALVES = "first and second halves"


@dataclass(frozen=True)
class Check:
    """The outcome of one test of a fit: an entry of `Analysis.checks`.

    Attributes
    ----------
    name : str
        What was tested: "correlations" beyond the window, "stationarity" between the halves of the
        data, "reversibility", and for snapshots that all "sites" are alike and the rows'
        "independence".
    verdict : {"passed", "failed", "untested"}
        A check fails at the level of 1%.
    sentence : str
        The outcome in words, or why there is none.
    test : object or None
        For a χ² test, its `statistic`, degrees of `freedom` and `p`. Where p is not simply that
        of the statistic, `adjusted_for` says what it allows for.
    """

    name: str
    verdict: Literal["passed", "failed", "untested"]
    sentence: str
    test: ChiSquare | None = None

    @property
    def p(self) -> float:
        """The p-value of a χ² test; nan for any other check."""
        return self.test.p if self.test else np.nan


@dataclass(frozen=True)
class Correlations:
    """The observed and the predicted C(r) from r = 1, and where they depart from each other.

    Those with r below the window went into the fit.
    """

    observed: np.ndarray
    errors: np.ndarray
    predicted: np.ndarray
    departs: np.ndarray


def _judged(name: str, test: ChiSquare, passed: str, failed: str, untested: str) -> Check:
    """Give a χ² test its verdict, and the one of three sentences that goes with it."""
    if not test.freedom:
        return Check(name, "untested", untested)
    p = p_value(test.p)
    if p != p_value(ChiSquare.of(test.statistic, test.freedom).p):
        p += f", adjusted for {test.adjusted_for}"
    freedom = f"{counted(test.freedom, 'degree')} of freedom"
    figures = f"(χ² = {statistic_text(test.statistic)}, {freedom}, {p})."
    if test.p < LEVEL:
        return Check(name, "failed", f"{failed} {figures}", test)
    return Check(name, "passed", f"{passed} {figures}", test)


def shortest_irreversible(symbols: int) -> int:
    """Return the shortest window in which a stationary chain can show an arrow of time."""
    return 4 if symbols == 2 else 2


def reversibility(
    counts: np.ndarray, symbols: int, sequences: float, noise: np.ndarray | None = None
) -> Check:
    """Check that the counted windows follow the same rules when read backwards."""
    name, window = "reversibility", selection.window_length(counts, symbols)
    if window < (least := shortest_irreversible(symbols)):
        return Check(
            name, "untested", f"An arrow of time shows only in windows of {least} or more."
        )
    if not counts.any() or counts.sum() < FEW_COUNTS * np.count_nonzero(counts):
        return Check(name, "untested", f"There are too few windows of {window} for this test.")
    return _judged(
        name,
        diagnostics.reversibility(counts, symbols, sequences, noise),
        f"No arrow of time is seen in windows of {window}",
        f"Read backwards, windows of {window} follow other rules: the chain is not reversible",
        f"The windows of {window} that occur can only balance their mirror images.",
    )


def stationarity(test: ChiSquare, halves: str = HALVES) -> Check:
    """Judge the test that two parts of the data, called `halves`, have the same transitions."""
    return _judged(
        "stationarity",
        test,
        f"The {halves} have the same transition probabilities, within errors",
        f"The {halves} differ, so the couplings are an average over a changing process",
        "The halves have too little in common to be compared.",
    )


def same_sites(test: ChiSquare) -> Check:
    """Judge the test that all sites of the snapshots have the same transitions."""
    return _judged(
        "sites",
        test,
        "All sites follow the same rules, within errors",
        "The sites differ, so one set of couplings is only their average; fit each site instead",
        "There are too few snapshots, for their length, to compare the sites.",
    )


TOO_SHORT = Check(
    "correlations", "untested", "The sequences are too short to look beyond the window."
)


def beyond_window(
    codes: np.ndarray, counts: np.ndarray, symbols: int, longest: int, progress: Progress
) -> tuple[Check, Correlations | None]:
    """Check the fitted chain's correlations at distances that it was not fitted to."""
    window = selection.window_length(counts, symbols)
    distance = min(max(20, 2 * window), longest - 1)
    if distance < 1 or counts.sum() < diagnostics.BLOCKS:
        return TOO_SHORT, None
    observed, errors = diagnostics.observed_correlation(codes, symbols, distance, progress)
    predicted = diagnostics.predicted_correlation(counts, symbols, distance)
    return judge_correlations(observed, errors, predicted, window, errors, diagnostics.BLOCKS - 1)


def judge_correlations(
    observed: np.ndarray,
    errors: np.ndarray,
    predicted: np.ndarray,
    window: int,
    misfit: np.ndarray,
    draws: int,
) -> tuple[Check, Correlations]:
    """Judge predicted correlations against the observed ones, beyond the window.

    `misfit` holds the errors of observed − predicted, each measured from so many `draws`.
    """
    name, differences = "correlations", observed - predicted
    differences[: window - 1] = np.nan
    departs = diagnostics.departs(differences, misfit, LEVEL, draws)
    found = Correlations(observed, errors, predicted, departs)
    tested = np.flatnonzero(np.isfinite(differences)) + 1
    if not len(tested):
        return TOO_SHORT, found
    if found.departs.any():
        where = listed(map(str, np.flatnonzero(found.departs) + 1), 5)
        sentence = (
            f"The chain misses the correlation at distance {where}: the data have a longer "
            "memory, a trend or a period."
        )
        return Check(name, "failed", sentence), found
    sentence = f"The chain predicts the correlations at distances {tested[0]} to {tested[-1]}"
    if len(tested) == 1:
        sentence = f"The chain predicts the correlation at distance {tested[0]}"
    return Check(name, "passed", f"{sentence}, which it was not fitted to."), found


def absent_patterns(
    counts: np.ndarray,
    symbols: tuple[str, ...],
    smoothing: float,
    is_stretch: bool,
    is_finite: bool,
) -> list[str]:
    """Write sentences on the shortest patterns that never occur, and on those that are rare.

    A ring or an open chain can have finite couplings without every pattern, and has no loose ends.
    """
    size, window = len(symbols), selection.window_length(counts, len(symbols))
    sentences = []
    absence_matters = is_stretch or smoothing > 0 or not is_finite
    if absence_matters and not counts.all():
        sentences.append(_explain_absence(counts, symbols, smoothing))
    if window > 1 and is_stretch:
        as_suffix = counts.reshape(-1, size).sum(axis=1)
        as_prefix = counts.reshape(size, -1).sum(axis=0)
        dead_ends = np.flatnonzero((as_suffix > 0) & (as_prefix == 0))
        if len(dead_ends):
            names = _names(dead_ends, window - 1, symbols)
            sentences.append(f"Seen only at an end, so what follows is unknown: {names}.")
    rare = np.flatnonzero((counts > 0) & (counts < FEW_COUNTS))
    if len(rare):
        names = _names(rare, window, symbols)
        sentences.append(f"Seen fewer than {FEW_COUNTS} times, so errors are rough: {names}.")
    if smoothing:
        sentences.append(
            f"Smoothing added {smoothing:g} to every count before the couplings were fitted, which "
            "biases them. Probabilities, entropies and checks use the counts as they are."
        )
    return sentences


def _names(patterns: np.ndarray, window: int, symbols: tuple[str, ...]) -> str:
    names = (shown(pattern_name(index, window, symbols)) for index in patterns)
    return listed(names, 4, len(patterns))


def _explain_absence(counts: np.ndarray, symbols: tuple[str, ...], smoothing: float) -> str:
    """Name the shortest patterns that never occur, and say what that does to the couplings."""
    length, table = _shortest_with_absence(counts, len(symbols))
    absent = np.flatnonzero(table == 0)
    names = _names(absent, length, symbols)
    if len(absent) > 1:
        text = f"The patterns {names} never occur"
    else:
        text = f"The pattern {names} never occurs"
        if length > 1:
            text += f": {_never_followed(int(absent[0]), length, table, symbols)}"
    if smoothing:
        return f"{text}. The couplings that depend on this reflect the smoothing, not the data."
    return (
        f"{text}. Only infinite couplings forbid a pattern, so those that depend on it diverge or "
        "are not determined. The transition probabilities still hold; smoothing makes the "
        "couplings finite."
    )


def _shortest_with_absence(counts: np.ndarray, size: int) -> tuple[int, np.ndarray]:
    """Find the least length at which a pattern never occurs, and the counts of that length."""
    window = selection.window_length(counts, size)
    for length in range(1, window + 1):
        # A pattern may occur at any place in the window, the first and last of the data included.
        places = [counts.reshape(-1, size**length, size**k) for k in range(window - length + 1)]
        table = np.max([place.sum(axis=(0, 2)) for place in places], axis=0)
        if not table.all():
            break
    return length, table


def _never_followed(absent: int, length: int, table: np.ndarray, symbols: tuple[str, ...]) -> str:
    """Put an absent pattern into words, with how often its parts would make it by chance."""
    size = len(symbols)
    words = ("up", "down") if size == 2 else tuple(map(shown, symbols))
    *before, last = (words[absent // size**site % size] for site in range(length))
    text = f"{', '.join(before)} is never followed by {last}"
    by_last = table.reshape(size, -1, size).astype(float)  # [last, middle, first]
    newest, middle, oldest = np.unravel_index(absent, by_last.shape)
    with_middle = max(by_last[:, middle].sum(), 1)
    expected = by_last[newest, middle].sum() * by_last[:, middle, oldest].sum() / with_middle
    if expected < FEW_COUNTS:
        return f"{text}, which in so few data may be chance"
    return f"{text}, where chance alone would give about {expected:,.0f} cases"
