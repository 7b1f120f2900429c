"""Snapshots as the rows of an array of codes, each of which may have been seen many times."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ...caching import cached_property
from ...errors import IsingError
from ...exact.walsh import Array
from ...progress import give_way
from ..counting import GAP, count_windows, join, stretches, table_size

MOST_SNAPSHOTS = 1e15
_CHUNK = 1 << 18


@dataclass(frozen=True, eq=False)
class Snapshots:
    """Sequences of one length, with the counts of their windows, each made once."""

    codes: np.ndarray  # [row, site], as in `counting`
    symbols: int = 2
    weights: Array | None = None  # how often each row was seen; the rows then have no order

    @property
    def sites(self) -> int:
        """The length of a snapshot."""
        return int(self.codes.shape[1])

    @cached_property
    def total(self) -> float:
        """The number of snapshots, each counting as often as it was seen."""
        return float(len(self.codes) if self.weights is None else self.weights.sum())

    def weigh(self, marks: np.ndarray) -> float:
        """Count the `marks[row, ...]` that are set, each row as often as it was seen."""
        if self.weights is None:
            return float(np.count_nonzero(marks))
        return float(self.weights @ marks.sum(axis=1))

    def select(self, rows: np.ndarray | slice) -> "Snapshots":
        """Keep some of the rows."""
        weights = None if self.weights is None else self.weights[rows]
        return Snapshots(self.codes[rows], self.symbols, weights)

    def complete(self) -> "Snapshots":
        """Keep the snapshots without a gap."""
        if not self.codes.size or self.codes.max() < GAP:
            return self
        return self.select((self.codes != GAP).all(axis=1))

    def in_cells(self, period: int) -> "Snapshots":
        """Recode complete snapshots of spins, with each cell as one of 2^period symbols."""
        if period == 1:
            return self
        cells = self.codes.reshape(len(self.codes), -1, period)
        packed = np.packbits(cells, axis=2, bitorder="little")[..., 0]
        return replace(self, codes=packed, symbols=1 << period)

    def last(self, window: int) -> "Snapshots":
        """Keep the last `window` sites of each row."""
        return replace(self, codes=self.codes[:, -window:])

    def first(self, window: int) -> "Snapshots":
        """Keep the first `window` sites of each row."""
        return replace(self, codes=self.codes[:, :window])

    def closed(self, window: int) -> "Snapshots":
        """Repeat the start of each row at its end, so that windows run round a ring."""
        return replace(self, codes=np.hstack([self.codes, self.codes[:, : window - 1]]))

    def counts(self, window: int, period: int = 1, around: bool = False) -> np.ndarray:
        """Count the windows that start on a multiple of `period` and hold no gap.

        `around` adds those that cross the seam of a ring. The array is shared, so read-only.
        """
        if (key := (window, period, around)) not in self._counted:
            rows = self.closed(window) if around else self
            if self.weights is None:
                found = count_windows(join(rows.codes, period), window, self.symbols, period)
            else:
                (found,) = rows._tally(window, period, by_site=False)
            found.flags.writeable = False
            self._counted[key] = found
        return self._counted[key]

    @cached_property
    def _counted(self) -> dict[tuple[int, int, bool], np.ndarray]:
        return {}

    def windows(self, window: int) -> float:
        """Count the windows of this length that hold no gap."""
        lengths, weights = self._stretches
        return float(np.maximum(lengths - window + 1, 0) @ weights)

    @property
    def longest(self) -> int:
        """The length of the longest stretch without a gap."""
        lengths, weights = self._stretches
        return int(lengths[weights > 0].max(initial=0))

    @cached_property
    def _stretches(self) -> tuple[np.ndarray, Array]:
        """The length and the weight of each stretch without a gap."""
        starts, lengths = stretches(join(self.codes))
        if self.weights is None:
            return lengths, np.ones(len(lengths))
        return lengths, self.weights[starts // (self.sites + 1)]

    def counts_by_site(self, window: int, around: bool = False) -> Array:
        """Count the windows at each place apart, as [first site, pattern]."""
        rows = self.closed(window) if around else self
        return rows._tally(window, period=1, by_site=True)

    def _tally(self, window: int, period: int, by_site: bool) -> Array:
        """Count weighted windows as [table, pattern]: a table for each place, or one for all."""
        size, places = table_size(window, self.symbols), max(self.sites - window + 1, 0)
        tables = places if by_site else 1
        counts = np.zeros(tables * size)
        if not places:
            return counts.reshape(tables, size)
        table_starts = np.arange(tables) * size
        step = max(_CHUNK, len(counts)) // self.sites + 1
        for start in range(0, len(self.codes), step):
            give_way()
            part = self.select(slice(start, start + step))
            index = np.zeros((len(part.codes), places), np.intp) + table_starts
            whole = np.zeros(index.shape, bool)
            whole[:, ::period] = True
            for site in range(window):
                codes = part.codes[:, site : site + places]
                index += codes.astype(np.intp) * self.symbols**site
                whole &= codes != GAP
            weights = None if part.weights is None else part.weights.repeat(whole.sum(axis=1))
            counts += np.bincount(index[whole], weights, len(counts))
        return counts.reshape(tables, size)

    def blocks(self, most: int) -> Iterator["Snapshots"]:
        """Split the snapshots into at most so many blocks of about one size.

        Rows in order make consecutive blocks. Weighted ones are dealt out at random, in the same
        way every time.
        """
        if self.weights is None:
            edges = np.linspace(0, len(self.codes), min(most, len(self.codes)) + 1).astype(int)
            for start, end in pairwise(edges):
                yield self.select(slice(start, end))
            return
        random = np.random.default_rng(0)
        undealt = np.ceil(self.weights).astype(np.int64)  # copies of each row
        weight_of_copy = self.weights / np.maximum(undealt, 1)
        for blocks_left in range(most, 0, -1):
            dealt = random.binomial(undealt, 1 / blocks_left)
            undealt = undealt - dealt
            if dealt.any():
                yield replace(self, weights=dealt * weight_of_copy).select(dealt > 0)


def check_weights(weights: Any, rows: int) -> Array:
    """Check a user's weights for so many rows, and return them as an array."""
    try:
        found = np.array(weights if hasattr(weights, "__array__") else list(weights), dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise IsingError("Give the weights as numbers: how often each snapshot was seen.") from None
    if found.shape != (rows,):
        raise IsingError(
            f"There are {rows:,} snapshots but {found.size:,} weights. Give a flat list, with one "
            "for each snapshot."
        )
    if (wrong := np.flatnonzero(~np.isfinite(found) | (found < 0))).size:
        raise IsingError(
            f"The weight of snapshot {wrong[0] + 1:,} is {found[wrong[0]]:g}. Give how often it "
            "was seen, from 0 up."
        )
    if not 0 < found.sum() <= MOST_SNAPSHOTS:
        raise IsingError(
            f"The weights add up to {found.sum():g}. Give how often each snapshot was seen, with "
            f"a total above 0 and up to {MOST_SNAPSHOTS:g}."
        )
    return found


def weight_warnings(weights: Array | None) -> list[str]:
    """Warn if the weights are not whole numbers, since they are taken as counts."""
    if weights is None or (weights == np.round(weights)).all():
        return []
    return [
        "The weights are not whole numbers, yet were taken as counts: the errors and checks are "
        f"those of {weights.sum():,.6g} snapshots. Scale the weights to the number really observed."
    ]
