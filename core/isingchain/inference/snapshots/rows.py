"""Snapshots as the rows of an array of codes, each of which may have been seen many times."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...caching import cached_property
from ...errors import IsingError
from ...exact.walsh import Array
from ..counting import GAP, count_windows, join, stretches, table_size

MOST_SNAPSHOTS = 1e15
_CHUNK = 1 << 18


@dataclass(frozen=True, eq=False)
class Snapshots:
    codes: np.ndarray  # [row, site], as in `counting`
    symbols: int = 2
    weights: Array | None = None  # how often each row was seen; the rows then have no order

    @property
    def sites(self) -> int:
        return int(self.codes.shape[1])

    @cached_property
    def total(self) -> float:
        return float(len(self.codes) if self.weights is None else self.weights.sum())

    def weigh(self, marks: np.ndarray) -> float:
        """How many of `marks[row, ...]` are set, each row counting as often as it was seen."""
        if self.weights is None:
            return float(np.count_nonzero(marks))
        return float(self.weights @ marks.sum(axis=1))

    def select(self, rows: np.ndarray | slice) -> "Snapshots":
        weights = None if self.weights is None else self.weights[rows]
        return Snapshots(self.codes[rows], self.symbols, weights)

    def complete(self) -> "Snapshots":
        """Those without a gap."""
        if not self.codes.size or self.codes.max() < GAP:
            return self
        return self.select((self.codes != GAP).all(axis=1))

    def in_cells(self, period: int) -> "Snapshots":
        """Complete snapshots of spins, with each cell as one of 2^period symbols."""
        if period == 1:
            return self
        cells = self.codes.reshape(len(self.codes), -1, period)
        packed = np.packbits(cells, axis=2, bitorder="little")[..., 0]
        return replace(self, codes=packed, symbols=1 << period)

    def last(self, window: int) -> "Snapshots":
        return replace(self, codes=self.codes[:, -window:])

    def first(self, window: int) -> "Snapshots":
        return replace(self, codes=self.codes[:, :window])

    def closed(self, window: int) -> "Snapshots":
        """With their starts repeated at their ends, so that windows run round a ring."""
        return replace(self, codes=np.hstack([self.codes, self.codes[:, : window - 1]]))

    def counts(self, window: int, period: int = 1, around: bool = False) -> np.ndarray:
        """How often each window that starts on a multiple of `period` occurs, gaps aside.

        `around` adds those that cross the seam of a ring. The array is shared, so read-only.
        """
        if (key := (window, period, around)) not in self._counted:
            rows = self.closed(window) if around else self
            if self.weights is None:
                found = count_windows(join(rows.codes, period), window, self.symbols, period)
            else:
                found = rows._tally(window, period, apart=False)[0]
            found.flags.writeable = False
            self._counted[key] = found
        return self._counted[key]

    @cached_property
    def _counted(self) -> dict[tuple[int, int, bool], np.ndarray]:
        return {}

    def windows(self, window: int) -> float:
        """How many windows of this length hold no gap."""
        lengths, weights = self._stretches
        return float(np.maximum(lengths - window + 1, 0) @ weights)

    @property
    def longest(self) -> int:
        """The longest stretch without a gap."""
        lengths, weights = self._stretches
        return int(lengths[weights > 0].max(initial=0))

    @cached_property
    def _stretches(self) -> tuple[np.ndarray, Array]:
        starts, lengths = stretches(join(self.codes))
        if self.weights is None:
            return lengths, np.ones(len(lengths))
        return lengths, self.weights[starts // (self.sites + 1)]

    def counts_by_site(self, window: int, around: bool = False) -> Array:
        """[first site, pattern]."""
        return (self.closed(window) if around else self)._tally(window, 1, apart=True)

    def _tally(self, window: int, period: int, apart: bool) -> Array:
        size, places = table_size(window, self.symbols), max(self.sites - window + 1, 0)
        counts = np.zeros((places if apart else 1) * size)
        step = max(_CHUNK, len(counts)) // self.sites + 1
        for start in range(0, len(self.codes) * bool(places), step):
            part = self.select(slice(start, start + step))
            index = np.zeros((len(part.codes), places), np.intp) + np.arange(places) * size * apart
            whole = np.zeros(index.shape, bool)
            whole[:, ::period] = True
            for site in range(window):
                codes = part.codes[:, site : site + places]
                index += codes.astype(np.intp) * self.symbols**site
                whole &= codes != GAP
            weights = None if part.weights is None else part.weights.repeat(whole.sum(axis=1))
            counts += np.bincount(index[whole], weights, len(counts))
        return counts.reshape(-1, size)

    def blocks(self, most: int) -> Iterator["Snapshots"]:
        """Consecutive rows; or weighted ones dealt out at random, the same way every time."""
        if self.weights is None:
            edges = np.linspace(0, len(self.codes), min(most, len(self.codes)) + 1).astype(int)
            yield from map(self.select, map(slice, edges, edges[1:]))
            return
        random, left = np.random.default_rng(0), np.ceil(self.weights).astype(np.int64)
        each = self.weights / np.maximum(left, 1)
        for waiting in range(most, 0, -1):
            dealt = random.binomial(left, 1 / waiting)
            left = left - dealt
            if dealt.any():
                yield replace(self, weights=dealt * each).select(dealt > 0)


def check_weights(weights: Any, rows: int) -> Array:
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
    if weights is None or (weights == np.round(weights)).all():
        return []
    return [
        "The weights are not whole numbers, yet were taken as counts: the errors and checks are "
        f"those of {weights.sum():,.6g} snapshots. Scale the weights to the number really observed."
    ]
