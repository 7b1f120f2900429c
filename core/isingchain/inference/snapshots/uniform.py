"""A ring or an open chain with the same couplings everywhere, exactly.

A snapshot of N cells has the weight exp Σ_k θ_k T_k, where T_k sums term k over every place where
it fits. With M the transfer matrix between prefixes,

    Z = tr(Mⁿ E B):   ring  n = N − 1, E = M, B = 1;   open  n = N − W, B = all ones,

and the open chain's E also holds the terms that start inside its last window of W cells. Powers
are taken by squaring, with their derivatives, so the cost grows as ln N and nothing is subtracted.
Tables run over the patterns of a window, as in `counting`; a cell of ρ spins is one of 2^ρ symbols.

A *jet* is an array whose entry 0 is a value, and whose entry k + 1 is its derivative in θ_k.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...caching import cached_property
from ...exact import subsets, walsh
from ...exact.subsets import Subset
from ...exact.walsh import Array
from ...forward.markov import dense_matrix, ends
from ...optional import scipy
from . import infinite
from .rows import Snapshots

LARGEST_WORK = 1 << 28  # terms × prefixes³: every coupling of a window of 8 spins


@dataclass(frozen=True)
class Terms:
    """Functions of a window of two or more cells, each starting in its first cell."""

    tables: Array  # [term, pattern]
    spans: np.ndarray  # the cells that each covers
    symbols: int
    window: int

    @classmethod
    def of_spins(cls, chosen: Sequence[Subset], period: int = 1) -> "Terms":
        """Make the products of spins on the chosen subsets, with each cell as one symbol."""
        spans = np.array([subsets.cells_covering(subset[-1], period) for subset in chosen], int)
        window = int(spans.max(initial=2))
        masks = np.array([subsets.mask(subset) for subset in chosen], dtype=int)
        tables = walsh.operator(masks[:, None], np.arange(1 << period * window))
        return cls(tables, spans, 1 << period, window)

    @classmethod
    def of_symbols(cls, on_site: Array, span: int) -> "Terms":
        """Make every product within `span` cells of the functions `on_site[function, symbol]`.

        The first function is 1. Terms of a shorter span come first.
        """
        symbols, window = len(on_site), max(span, 2)
        digits = np.arange(symbols**window)[:, None] // symbols ** np.arange(window) % symbols
        # The digits of a pattern are its symbols; those of a term say which function each site has.
        within_span = digits[: symbols**span]
        functions = within_span[within_span[:, 0] > 0]  # [term, site], never 1 on the first site
        tables = np.ones((len(functions), len(digits)))
        for site in range(window):
            tables *= on_site[functions[:, site, None], digits[:, site]]
        unused_at_end = (functions > 0)[:, ::-1].argmax(axis=1)
        return cls(tables, window - unused_at_end, symbols, window)

    @cached_property
    def at_end(self) -> Array:
        """The tables summed over every place within one window."""
        patterns = np.arange(self.tables.shape[1])
        total = np.zeros_like(self.tables)
        for shift in range(self.window):
            fits = self.spans + shift <= self.window
            total[fits] += self.tables[fits][:, patterns // self.symbols**shift]
        return total


def zero_sum_functions(symbols: int) -> Array:
    """Make the functions for `Terms.of_symbols`: 1, and others that sum to zero, like a spin."""
    return scipy.linalg.helmert(symbols, full=True) * np.sqrt(symbols)


@dataclass(frozen=True)
class System:
    """A ring or an open chain of so many cells, with these terms."""

    terms: Terms
    cells: int
    is_ring: bool

    @property
    def last(self) -> Array:
        """The tables of the last window."""
        return self.terms.tables if self.is_ring else self.terms.at_end

    @property
    def places(self) -> int:
        """The number of places at which a whole window fits."""
        return self.cells if self.is_ring else self.cells - self.terms.window + 1

    def totals(self, snapshots: Snapshots) -> Array:
        """Sum the T_k over the snapshots."""
        window = self.terms.window
        found: Array = self.terms.tables @ snapshots.counts(window, around=self.is_ring)
        if not self.is_ring:
            found += (self.last - self.terms.tables) @ snapshots.last(window).counts(window)
        return found

    def moments(self, couplings: Array) -> tuple[float, Array, Array]:
        """Compute ln Z, and the mean and covariance of the T_k."""
        symbols, tables, n = self.terms.symbols, self.terms.tables, self.places - 1
        bulk, log_bulk = _weight_jet(couplings, tables)
        end, log_end = _weight_jet(couplings, self.last)
        step, closing = dense_matrix(bulk, 1, symbols), dense_matrix(end, 1, symbols)  # M, E
        if not self.is_ring:  # E B
            closing = closing.sum(axis=2, keepdims=True) * np.ones(closing.shape[2])
        power, around, log_scale = _power(step, closing, n)
        z = np.sum(power[0] * closing[0].T)
        if not self.is_ring:  # B Mⁿ
            power = power.sum(axis=1, keepdims=True) * np.ones((power.shape[1], 1))
        prefix, suffix = ends(tables.shape[1], 1, symbols)
        # The expected counts of windows, with their derivatives, times Z.
        in_bulk = _product(bulk, around[:, suffix, prefix], np.multiply)
        at_end = _product(end, power[:, suffix, prefix], np.multiply)
        sums = (in_bulk @ tables.T + at_end @ self.last.T) / z
        mean, second_moments = sums[0], sums[1:]
        log_z = float(np.log(z)) + log_scale + n * log_bulk + log_end
        return log_z, mean, second_moments - np.outer(mean, mean)

    def transitions(self, couplings: Array) -> tuple[Array, Array]:
        """Write an open chain as a Markov chain whose rules change from place to place.

        Returns p(first prefix), and P(last cell | prefix) as [place, last cell, prefix].
        """
        symbols = self.terms.symbols
        bulk, _ = _weights(couplings, self.terms.tables)
        end, _ = _weights(couplings, self.last)
        _, suffix = ends(len(bulk), 1, symbols)
        found = np.empty((self.places, symbols, len(bulk) // symbols))
        table = end.reshape(symbols, -1)
        for place in reversed(range(self.places)):
            onward = np.maximum(table.sum(axis=0), 1e-300)
            found[place] = table / onward
            table = (bulk * onward[suffix] / onward.max()).reshape(symbols, -1)
        return onward / onward.sum(), found

    def pairs(self, couplings: Array, distance: int) -> Array:
        """Compute the probability [r, a, b] that a has b at r = 0, ..., `distance` cells after it.

        Pairs across the seam of a ring are not counted, though they would give the same.
        """
        symbols = self.terms.symbols
        prefixes = np.arange(symbols ** (self.terms.window - 1))
        begins_with = prefixes % symbols == np.arange(symbols)[:, None]  # [symbol, prefix]
        weigh_pairs = self._pairs_on_ring if self.is_ring else self._pairs_on_open_chain
        found = weigh_pairs(couplings, distance, begins_with)
        return found / found.sum(axis=(1, 2), keepdims=True)

    def _pairs_on_ring(self, couplings: Array, distance: int, begins_with: np.ndarray) -> Array:
        """Weigh the pairs by M^r from the first cell to the second, and M^(N − r) on round."""
        weights, _ = _weights(couplings, self.terms.tables)
        step = dense_matrix(weights, 1, self.terms.symbols)

        def powers_from(matrix: Array) -> Array:
            powers = [matrix]
            for _ in range(distance):
                moved = powers[-1] @ step
                powers.append(moved / moved.max())
            return np.array(powers)

        between = powers_from(np.eye(len(step)))
        on_round = powers_from(infinite.scaled_power(step, self.cells - distance))[::-1]
        return begins_with @ (between * on_round.mT) @ begins_with.T

    def _pairs_on_open_chain(
        self, couplings: Array, distance: int, begins_with: np.ndarray
    ) -> Array:
        """Sum the probabilities of the pairs over every place at which they fit."""
        symbols, states = begins_with.shape
        first, table = self.transitions(couplings)
        # Free cells past the end let every real cell be the first of a prefix.
        spare = np.full((self.terms.window - 1, symbols, states), 1 / symbols)
        steps = dense_matrix(np.r_[table, spare].reshape(self.cells, -1), 1, symbols)
        marginals = [first]
        for step in steps[:-1]:
            marginals.append(marginals[-1] @ step)
        joint = np.array(marginals)[:, None] * begins_with  # [place, cell there, prefix r later]
        found = np.empty((distance + 1, symbols, symbols))
        for r in range(distance + 1):
            found[r] = joint.sum(axis=0) @ begins_with.T
            joint = joint[:-1] @ steps[r:-1]
        return found


def _weights(couplings: Array, tables: Array) -> tuple[Array, float]:
    """Compute the weights of the patterns divided by the largest, and ln of that largest."""
    logs = couplings @ tables
    return np.exp(logs - logs.max()), float(logs.max())


def _weight_jet(couplings: Array, tables: Array) -> tuple[Array, float]:
    """Compute the same as `_weights`, with the weights as a jet."""
    weights, log_scale = _weights(couplings, tables)
    return np.vstack([weights, tables * weights]), log_scale


def _product(a: Array, b: Array, times: np.ufunc = np.matmul) -> Array:
    """Multiply two jets by the product rule, as matrices or with another kind of `times`."""
    result: Array = times(a[0], b)
    result[1:] += times(a[1:], b[0])
    return result


def _power(step: Array, closing: Array, n: int) -> tuple[Array, Array, float]:
    """Compute the jets Mⁿ and Σ_d M^d C M^(n−1−d), both divided by e^scale, and that scale."""
    power, around, log_scale = np.zeros_like(step), np.zeros_like(step), 0.0
    power[0] = np.eye(step.shape[1])
    for position, bit in enumerate(f"{n:b}"):
        if position:
            around = _product(power, around) + _product(around, power)
            power, log_scale = _product(power, power), 2 * log_scale
        if bit == "1":
            around = _product(power, closing) + _product(around, step)
            power = _product(power, step)
        largest = power[0].max()
        power, around, log_scale = power / largest, around / largest, log_scale + np.log(largest)
    return power, around, float(log_scale)
