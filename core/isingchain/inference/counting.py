"""Counting the windows of a long sequence of symbols.

A sequence is a uint8 array of codes 0, 1, ..., with `GAP` for a missing value or a break between
sequences. The window (c_1, ..., c_R) has the index Σ c_i symbols^(i−1). For spins, code 0 is up
and code 1 is down, so the index is that of the pattern everywhere else in the package.
"""

from collections.abc import Sequence

import numpy as np

from ..errors import IsingError, whole_number
from ..progress import Progress, give_way, no_progress

GAP = 255
MAX_PATTERNS = 2**24
# Below this, a count and its logarithm are far from normal, and errors and χ² tests are rough.
FEW_COUNTS = 5

# Small enough to stay in the processor's cache.
_CHUNK = 2**18
# Up to here, a byte of window starts and the spins they reach fit in sixteen bits.
_MAX_PACKED_WINDOW = 9


def count_windows(
    codes: np.ndarray,
    window: int,
    symbols: int = 2,
    period: int = 1,
    progress: Progress = no_progress,
) -> np.ndarray:
    """Count how often each window occurs, as an int64 array of length symbols**window.

    Windows start at multiples of `period`, and those that hold a `GAP` are left out.
    """
    counts = np.zeros(table_size(window, symbols), dtype=np.int64)
    period = whole_number(period, "The period", 1, MAX_PATTERNS)
    if not isinstance(codes, np.ndarray) or codes.dtype != np.uint8 or codes.ndim != 1:
        raise IsingError("The codes must be a one-dimensional array of type uint8.")
    packable = symbols == 2 and window <= _MAX_PACKED_WINDOW and 8 % period == 0
    starts = len(codes) - window + 1
    step = max(_CHUNK // period, 1) * period
    for first in range(0, starts, step):
        chunk = codes[first : first + step + window - 1]
        has_gaps = _has_gaps(chunk, symbols)
        if packable and not has_gaps:
            chunk = chunk[_add_packed(counts, chunk, window, period) :]
        _add_one_by_one(counts, chunk, window, symbols, period, has_gaps)
        progress(min(1.0, (first + step) / starts))
        give_way()  # also for a caller that follows no progress
    return counts


def table_size(window: int, symbols: int = 2) -> int:
    """Count the possible windows, and refuse them if their table would not fit in memory."""
    window = whole_number(window, "The window", 1, MAX_PATTERNS)
    symbols = whole_number(symbols, "The number of symbols", 1, GAP - 1)
    # The first test spares an absurd window its power.
    if window > MAX_PATTERNS.bit_length() or symbols**window > MAX_PATTERNS:
        raise IsingError(
            f"A window of {window} with {symbols} symbols has more than {MAX_PATTERNS:,} "
            "patterns. Choose a shorter window or fewer symbols."
        )
    return symbols**window


def join(sequences: np.ndarray | Sequence[np.ndarray], period: int = 1) -> np.ndarray:
    """Join code sequences into one, with gaps such that each starts at a multiple of `period`."""
    if isinstance(sequences, np.ndarray):
        rows, length = sequences.shape
        joined = np.full((rows, (length // period + 1) * period), GAP, dtype=np.uint8)
        joined[:, :length] = sequences
        return joined.ravel()
    gaps = np.full(period, GAP, dtype=np.uint8)
    parts = []
    for row in sequences:
        parts += [row, gaps[len(row) % period :]]
    return np.concatenate(parts)


def padded(codes: np.ndarray, lengths: np.ndarray, width: int) -> np.ndarray:
    """Cut codes into rows of these lengths, and fill each row up to `width` with gaps."""
    rows = np.full((len(lengths), width), GAP, np.uint8)
    rows[np.arange(width) < lengths[:, None]] = codes
    return rows


def stretches(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Find where each stretch without a gap starts, and its length."""
    edges = np.flatnonzero(np.diff(codes != GAP, prepend=False, append=False))
    starts, ends = edges[::2], edges[1::2]
    return starts, ends - starts


def _has_gaps(chunk: np.ndarray, symbols: int) -> bool:
    """Whether the codes hold a gap. A code that is neither a symbol nor a gap is refused."""
    if chunk.max() < symbols:
        return False
    # Adding one wraps a gap round to zero.
    largest = int((chunk + np.uint8(1)).max()) - 1
    if largest >= symbols:
        raise IsingError(f"Code {largest} is not one of the {symbols} symbols, nor a gap ({GAP}).")
    return True


def _add_one_by_one(
    counts: np.ndarray, chunk: np.ndarray, window: int, symbols: int, period: int, has_gaps: bool
) -> None:
    """Add the windows of a chunk to the counts, for any alphabet and with any gaps."""
    starts = len(chunk) - window + 1
    if starts <= 0:
        return
    index = chunk[window - 1 :: period].astype(np.min_scalar_type(len(counts)))
    for site in reversed(range(window - 1)):
        index *= int(symbols)
        index += chunk[site : site + starts : period]
    if has_gaps:
        is_gap = chunk == GAP
        broken = np.zeros(len(index), dtype=bool)
        for site in range(window):
            broken |= is_gap[site : site + starts : period]
        index = index[~broken]
    if len(counts) <= len(index):
        counts += np.bincount(index, minlength=len(counts))
    else:
        np.add.at(counts, index, 1)


def _add_packed(counts: np.ndarray, chunk: np.ndarray, window: int, period: int) -> int:
    """Count binary windows eight starts at a time, and return the first start not yet counted.

    Tallying is the slow step. So tally the stretches of window + 7 spins that begin on a byte,
    and read the eight windows in each from that much smaller table.
    """
    packed = np.packbits(chunk[: len(chunk) // 8 * 8], bitorder="little")
    stretches = 2 ** (window + 7)
    if len(packed) < stretches // 4:
        return 0
    index = (packed[:-1] | packed[1:].astype(np.uint16) << 8) & (stretches - 1)
    table = np.bincount(index, minlength=stretches)
    for start in range(8):
        if start % period == 0:
            counts += table.reshape(-1, len(counts)).sum(axis=0)
        table = table[0::2] + table[1::2]
    return 8 * len(index)
