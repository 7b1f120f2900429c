"""A ring or an open chain with the same couplings everywhere, exactly.

A snapshot of N cells has the weight exp Σ_k θ_k T_k, where T_k sums term k over every place where
it fits. With M the transfer matrix between prefixes,

    Z = tr(Mⁿ E B):   ring  n = N − 1, E = M, B = 1;   open  n = N − W, B = all ones,

and the open chain's E also holds the terms that start inside its last window of W cells. Powers
are taken by squaring, with their derivatives, so the cost grows as ln N and nothing is subtracted.
Tables run over the patterns of a window, as in `counting`; a cell of ρ spins is one of 2^ρ symbols.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ...caching import cached_property
from ...exact import subsets, walsh
from ...exact.subsets import Subset
from ...exact.walsh import Array
from ...forward.markov import dense_matrix, ends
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
        spans = np.array([-(-subset[-1] // period) for subset in chosen], dtype=int)
        window = int(spans.max(initial=2))
        masks = np.array([subsets.mask(subset) for subset in chosen], dtype=int)
        tables = walsh.operator(masks[:, None], np.arange(1 << period * window))
        return cls(tables, spans, 1 << period, window)

    @classmethod
    def of_symbols(cls, on_site: Array, span: int) -> "Terms":
        """Every product within `span` cells of the functions `on_site[function, symbol]`.

        The first function is 1. Terms of a shorter span come first.
        """
        symbols, window = len(on_site), max(span, 2)
        digits = np.arange(symbols**window)[:, None] // symbols ** np.arange(window) % symbols
        kept = digits[: symbols**span][digits[: symbols**span, 0] > 0]  # [term, site]
        tables = np.ones((len(kept), len(digits)))
        for site in range(window):
            tables *= on_site[kept[:, site, None], digits[:, site]]
        return cls(tables, window - (kept > 0)[:, ::-1].argmax(axis=1), symbols, window)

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
    """For `Terms.of_symbols`; of two symbols they are 1 and the spin."""
    return scipy.linalg.helmert(symbols, full=True) * np.sqrt(symbols)


@dataclass(frozen=True)
class System:
    terms: Terms
    cells: int
    is_ring: bool

    @property
    def last(self) -> Array:
        """The tables of the last window."""
        return self.terms.tables if self.is_ring else self.terms.at_end

    @property
    def places(self) -> int:
        return self.cells if self.is_ring else self.cells - self.terms.window + 1

    def totals(self, snapshots: Snapshots) -> Array:
        """The T_k, summed over the snapshots."""
        window = self.terms.window
        found: Array = self.terms.tables @ snapshots.counts(window, around=self.is_ring)
        if not self.is_ring:
            found += (self.last - self.terms.tables) @ snapshots.last(window).counts(window)
        return found

    def moments(self, couplings: Array) -> tuple[float, Array, Array]:
        """ln Z, and the mean and covariance of the T_k."""
        symbols, tables, n = self.terms.symbols, self.terms.tables, self.places - 1
        (bulk, log_bulk), (end, log_end) = (_weights(couplings, t) for t in (tables, self.last))
        step, closing = (dense_matrix(jet, 1, symbols) for jet in (bulk, end))
        if not self.is_ring:
            closing = closing.sum(axis=2, keepdims=True) * np.ones(closing.shape[2])
        power, around, log_scale = _power(step, closing, n)
        z = np.sum(power[0] * closing[0].T)
        if not self.is_ring:
            power = power.sum(axis=1, keepdims=True) * np.ones((power.shape[1], 1))
        prefix, suffix = ends(tables.shape[1], 1, symbols)
        # The expected counts of windows, with their derivatives, times Z.
        inner = _product(bulk, around[:, suffix, prefix], np.multiply)
        outer = _product(end, power[:, suffix, prefix], np.multiply)
        sums = (inner @ tables.T + outer @ self.last.T) / z
        log_z = float(np.log(z)) + log_scale + n * log_bulk + log_end
        return log_z, sums[0], sums[1:] - np.outer(sums[0], sums[0])

    def transitions(self, couplings: Array) -> tuple[Array, Array]:
        """Of an open chain: p(first prefix), and P(last cell | prefix) as [place, next, prefix]."""
        symbols = self.terms.symbols
        bulk, end = (_weights(couplings, t)[0][0] for t in (self.terms.tables, self.last))
        suffix = ends(len(bulk), 1, symbols)[1]
        found = np.empty((self.places, symbols, len(bulk) // symbols))
        table = end.reshape(symbols, -1)
        for place in reversed(range(self.places)):
            onward = np.maximum(table.sum(axis=0), 1e-300)
            found[place] = table / onward
            table = (bulk * onward[suffix] / onward.max()).reshape(symbols, -1)
        return onward / onward.sum(), found

    def pairs(self, couplings: Array, distance: int) -> Array:
        """[r, a, b]: how often a has b at r cells after it, for r = 0, ..., `distance`.

        Pairs across the seam of a ring are not counted, though they would give the same.
        """
        symbols, window = self.terms.symbols, self.terms.window
        states = symbols ** (window - 1)
        holds = np.arange(states) % symbols == np.arange(symbols)[:, None]  # [first cell, prefix]
        if self.is_ring:
            step = dense_matrix(_weights(couplings, self.terms.tables)[0][0], 1, symbols)
            powers = [np.eye(states)], [infinite.scaled_power(step, self.cells - distance)]
            for series in powers:
                for _ in range(distance):
                    series.append((moved := series[-1] @ step) / moved.max())
            found = holds @ (np.array(powers[0]) * np.array(powers[1][::-1]).mT) @ holds.T
        else:
            first, table = self.transitions(couplings)
            # Free cells past the end let every real cell be the first of a prefix.
            spare = np.full((window - 1, symbols, states), 1 / symbols)
            steps = dense_matrix(np.r_[table, spare].reshape(self.cells, -1), 1, symbols)
            marginals = [first]
            for step in steps[:-1]:
                marginals.append(marginals[-1] @ step)
            joint = np.array(marginals)[:, None] * holds  # [place, cell there, prefix r later]
            found = np.empty((distance + 1, symbols, symbols))
            for r in range(distance + 1):
                found[r] = joint.sum(axis=0) @ holds.T
                joint = joint[:-1] @ steps[r:-1]
        return found / found.sum(axis=(1, 2), keepdims=True)


def _weights(couplings: Array, tables: Array) -> tuple[Array, float]:
    """A jet, which is a value and then its derivative in each coupling; and its log scale."""
    logs = couplings @ tables
    weights = np.exp(logs - logs.max())
    return np.vstack([weights, tables * weights]), float(logs.max())


def _product(a: Array, b: Array, times: np.ufunc = np.matmul) -> Array:
    """Of two jets."""
    result: Array = times(a[0], b)
    result[1:] += times(a[1:], b[0])
    return result


def _power(step: Array, closing: Array, n: int) -> tuple[Array, Array, float]:
    """The jets Mⁿ and Σ_d M^d C M^(n−1−d), both divided by e^scale; and that scale."""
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
