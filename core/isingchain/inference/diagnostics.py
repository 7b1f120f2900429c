"""Whether to believe a fitted chain: reversibility, homogeneity and correlations it did not see.

Sequences and tables of counts are those of `counting`, over any alphabet.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..exact.walsh import Array
from ..optional import scipy
from ..progress import Progress, give_way, no_progress
from . import selection
from .counting import FEW_COUNTS, GAP

BLOCKS = 40
_LONGEST_BLOCK = 1 << 19


@dataclass(frozen=True)
class ChiSquare:
    """A test statistic. With no degrees of freedom there was nothing to test, and p is nan.

    If p is not simply that of the statistic as a χ², `adjusted_for` says what it allows for.
    """

    statistic: float
    freedom: int
    p: float
    adjusted_for: str = ""

    @classmethod
    def of(cls, statistic: float, freedom: int, allowance: float = 0.0) -> "ChiSquare":
        """Test a statistic against χ², with an `allowance` of degrees of freedom for loose ends."""
        statistic = max(0.0, float(statistic))
        p = scipy.special.chdtrc(freedom + allowance, statistic) if freedom else np.nan
        return cls(statistic, int(freedom), float(p), "the ends of sequences" if allowance else "")

    @classmethod
    def calibrated(
        cls, residuals: Array, noise: Array, freedom: int, cautious: bool = False
    ) -> "ChiSquare":
        """Test Σ residuals², whatever their covariance, from draws of their noise.

        The sum is nearly a multiple of some χ² (Satterthwaite), whose mean and variance the draws
        give. The statistic is scaled to the mean that independent counts would give it.

        A few draws often overstate the degrees of freedom of that χ², and so thin its tail. If
        `cautious`, they are those of the draws' own covariance, which errs the other way.
        """
        products = noise @ noise.T
        squares = np.diag(products)
        if not freedom or len(noise) < 2 or squares.mean() < 1e-12:
            return cls(0.0, 0, np.nan)
        if cautious:
            effective_freedom = squares.sum() ** 2 / np.sum(products**2)
        else:
            different = ~np.eye(len(noise), dtype=bool)
            overlap = max(np.mean(products[different] ** 2), 1e-300)
            effective_freedom = np.outer(squares, squares)[different].mean() / overlap
        effective_freedom = np.clip(effective_freedom, 1, len(residuals))
        ratio = residuals @ residuals / squares.mean()
        p = scipy.special.fdtrc(effective_freedom, effective_freedom * len(noise), ratio)
        return cls(float(ratio * freedom), int(freedom), float(p), "the scatter between rows")


def reversed_patterns(window: int, symbols: int) -> np.ndarray:
    """Return, for each pattern, the index of the same pattern read backwards."""
    return np.arange(symbols**window).reshape((symbols,) * window).T.ravel()


def reversibility(
    counts: np.ndarray, symbols: int, sequences: float = 1, noise: Array | None = None
) -> ChiSquare:
    """Test a chain that looks the same backwards against any chain, by their likelihood ratio.

    The reversible fit is that of n(τ) + n(τ reversed). Each pair of mirror patterns could differ,
    but as many windows leave a prefix as enter it, which ties the differences together: the
    degrees of freedom are the independent cycles in the graph of the pairs that occur. Two
    symbols have none below window 4. The ends of the `sequences` loosen the ties, and p allows
    for that. With draws of the `noise` in the counts, the differences are tested against those.
    """
    window = selection.window_length(counts, symbols)
    mirror = reversed_patterns(window, symbols)
    both_ways = counts + counts[mirror]
    pairs = np.flatnonzero((both_ways > 0) & (np.arange(len(counts)) < mirror))
    states = len(counts) // symbols
    node = np.minimum(np.arange(states), reversed_patterns(window - 1, symbols))
    edges = (np.ones(len(pairs)), (node[pairs % states], node[pairs // symbols]))
    graph = scipy.sparse.coo_array(edges, (states, states))
    ties = states - scipy.sparse.csgraph.connected_components(graph)[0]

    if noise is not None:
        tables = np.vstack([counts, noise])
        residuals = (tables[:, pairs] - tables[:, mirror[pairs]]) / np.sqrt(both_ways[pairs])
        return ChiSquare.calibrated(residuals[0], residuals[1:], len(pairs) - ties)
    seen = counts > 0
    reversible = selection.transitions(both_ways, symbols)[0].T.ravel()
    gain = selection.log_likelihood(counts, symbols) - counts[seen] @ np.log(reversible[seen])
    return ChiSquare.of(2 * gain, len(pairs) - ties, ties * min(1.0, sequences / counts.sum()))


def homogeneity(counts: np.ndarray, symbols: int) -> ChiSquare:
    """Test whether the groups of `counts[group, window]` share their transitions (Pearson's χ²).

    Each prefix gives a table of group against next symbol (Anderson and Goodman's test). Only the
    groups and symbols that occur with it add degrees of freedom, and a table too sparse for the
    χ² distribution is left out.
    """
    (residuals,), freedom = group_residuals(counts, counts[None], symbols)
    return ChiSquare.of(residuals @ residuals, freedom)


def group_residuals(counts: np.ndarray, tables: np.ndarray, symbols: int) -> tuple[Array, int]:
    """Compute the residuals [table, cell] of `homogeneity`, and its degrees of freedom.

    They are linear in `tables[table, group, window]`, which may be the counts or draws of noise.
    """
    table = counts.reshape(len(counts), symbols, -1).astype(float)  # [group, next, prefix]
    by_group, by_next = table.sum(axis=1, keepdims=True), table.sum(axis=0, keepdims=True)
    give_way()
    totals = table.sum(axis=(0, 1))
    groups, outcomes = np.count_nonzero(by_group, axis=(0, 1)), np.count_nonzero(by_next[0], axis=0)
    give_way()
    tested = (totals > 0) & (totals >= FEW_COUNTS * groups * outcomes)
    shares = by_group[..., tested] / totals[tested]
    transitions = by_next[..., tested] / totals[tested]
    excess = tables.reshape(len(tables), *table.shape)[..., tested]
    give_way()
    excess = excess - excess.sum(axis=2, keepdims=True) * transitions
    excess -= excess.sum(axis=1, keepdims=True) * shares
    give_way()
    expected = shares * transitions * totals[tested]
    residuals = excess[:, expected > 0] / np.sqrt(expected[expected > 0])
    return residuals, int(np.sum(((groups - 1) * (outcomes - 1))[tested]))


def agreements(codes: np.ndarray, starts: int, distance: int, count: Callable) -> Array:
    """Count the pairs at each distance r, and those of them that agree, as [pairs or those, r − 1].

    A pair begins on one of the first `starts` sites, and spans no gap. `count` adds up an array of
    marks, so that rows may have weights.
    """
    found, present = np.zeros((2, distance)), codes != GAP
    unbroken = present[..., :starts]
    for r in range(1, min(distance + 1, codes.shape[-1])):
        give_way()
        size = min(starts, codes.shape[-1] - r)
        unbroken = unbroken[..., :size] & present[..., r : r + size]
        same = unbroken & (codes[..., :size] == codes[..., r : r + size])
        found[:, r - 1] = count(unbroken), count(same)
    return found


def observed_correlation(
    codes: np.ndarray, symbols: int, distance: int, progress: Progress = no_progress
) -> tuple[Array, Array]:
    """Measure C(r) for r = 1, ..., `distance`, with errors from the scatter between blocks.

    C(r) = q/(q − 1) [P(symbols r apart agree) − Σ p_a²] for q symbols, which for spins is
    ⟨s_i s_(i+r)⟩ − m². No pair spans a gap. Both are nan where too few blocks hold a pair.
    """
    length = min(max(len(codes) // BLOCKS, 1), _LONGEST_BLOCK)
    starts = range(0, len(codes), length)
    pairs, agreeing = np.zeros((2, len(starts), distance))
    tallies = np.zeros((len(starts), symbols))
    for block, start in enumerate(starts):
        stretch = codes[start : start + length + distance]
        tallies[block] = np.bincount(stretch[:length], minlength=symbols)[:symbols]
        pairs[block], agreeing[block] = agreements(stretch, length, distance, np.count_nonzero)
        progress((block + 1) / len(starts))

    frequencies = tallies.sum(axis=0) / tallies.sum()
    chance = frequencies @ frequencies
    total = np.where(np.count_nonzero(pairs, axis=0) >= BLOCKS // 4, pairs.sum(axis=0), np.nan)
    agreement = agreeing.sum(axis=0) / total
    # Each block's pull on C, through its pairs and through its share in Σ p_a².
    on_chance = 2 * (tallies @ frequencies - chance * tallies.sum(axis=1)) / tallies.sum()
    pull = (agreeing - agreement * pairs) / total - on_chance[:, None]
    # A periodic sequence has no scatter, yet its ends still shift C by a few pairs.
    errors = np.sqrt(np.sum(pull**2, axis=0) + (2 / total) ** 2)
    scale = symbols / (symbols - 1)
    return scale * (agreement - chance), scale * errors


def predicted_correlation(counts: np.ndarray, symbols: int, distance: int) -> Array:
    """Predict the C(r) of `observed_correlation`, from the Markov chain fitted to the counts."""
    if len(counts) == symbols:
        return np.zeros(distance)
    step = np.nan_to_num(selection.transitions(counts, symbols)[0]).T  # [next, prefix]
    prefixes = counts.reshape(symbols, -1).sum(axis=0) / counts.sum()
    newest = np.arange(len(prefixes)) // (len(prefixes) // symbols)
    joint = np.where(newest == np.arange(symbols)[:, None], prefixes, 0)  # [symbol at 0, prefix]
    correlations = np.full(distance, np.nan)
    for r in range(distance):
        # [symbol at 0, next, prefix without its oldest symbol]
        moved = np.einsum(
            "amo,nmo->anm", joint.reshape(symbols, -1, symbols), step.reshape(symbols, -1, symbols)
        )
        if not moved.any():  # every path has run into a prefix with no known successor
            break
        pair = moved.sum(axis=2) / moved.sum()
        correlations[r] = np.trace(pair) - pair.sum(axis=0) @ pair.sum(axis=1)
        joint = moved.reshape(symbols, -1)
    return correlations * symbols / (symbols - 1)


def departs(differences: Array, errors: Array, level: float, draws: int = BLOCKS - 1) -> np.ndarray:
    """Mark the differences that exceed their errors, with `level` shared among those tested."""
    tested = max(1, int(np.isfinite(differences + errors).sum()))
    return np.abs(differences) > -scipy.special.stdtrit(draws, level / 2 / tested) * errors
