"""Spins as a user gives them, checked and turned into counts of windows."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ..errors import IsingError, described, finite_number, is_iterable
from ..exact.subsets import pattern_index
from ..exact.walsh import Array
from ..progress import Progress, no_progress
from .counting import GAP, count_windows, join, padded
from .snapshots.rows import Snapshots, check_weights

_FORMS = (
    "Give a sequence of ±1, several (as a list or as the rows of an array), or a table of window "
    'counts such as {"+-+": 104}.'
)


def observed_counts(
    data: Any, window: int, period: int = 1, progress: Progress = no_progress
) -> np.ndarray:
    """Count the patterns in one sequence of ±1, in several, or in a table like {"+-+": 104}."""
    if isinstance(data, Mapping):
        return _table_counts(data, window)
    if _is_list_of_sequences(data):
        codes = join([_codes(row, dimensions=(1,)) for row in data], period)
    else:
        codes = _codes(data, dimensions=(1, 2))
        if codes.ndim == 2:
            codes = join(codes, period)
    return count_windows(codes, window, 2, period, progress)


def spin_snapshots(data: Any, weights: Any = None) -> Snapshots | None:
    """Arrange the data as snapshots, or return None if they are none.

    Snapshots are several sequences of one length, sequences with weights, or a table's patterns.
    """
    if isinstance(data, Mapping):
        if weights is not None:
            raise IsingError("A table of counts already has its weights. Leave out `weights`.")
        return _table_snapshots(data)
    codes = _rows(data, is_weighted=weights is not None)
    if codes is None or not codes.size:
        return None
    return Snapshots(codes, 2, None if weights is None else check_weights(weights, len(codes)))


def _table_snapshots(table: Mapping[Any, Any]) -> Snapshots | None:
    """Make a row of each pattern, with its count as its weight."""
    _table_counts(table, 1)  # checks it
    if not any(table.values()):
        return None
    codes = np.array([[spin == "-" for spin in pattern] for pattern in table], np.uint8)
    return Snapshots(codes, 2, np.array(list(table.values()), dtype=float))


def _rows(data: Any, is_weighted: bool) -> np.ndarray | None:
    """Return the codes [row, site], or None for one sequence or for unweighted, unequal ones."""
    if _is_list_of_sequences(data):
        rows = [_codes(row, dimensions=(1,)) for row in data]
        lengths = np.array([len(row) for row in rows])
        if not is_weighted and lengths.min() < lengths.max():
            return None
        return padded(np.concatenate(rows), lengths, lengths.max())
    is_one_sequence = isinstance(data, list | tuple) or np.ndim(data) < 2
    if is_one_sequence and not is_weighted:
        return None
    codes = _codes(data, dimensions=(1, 2))
    if codes.ndim == 1:
        raise IsingError("Weights belong to snapshots: give the data as rows, with a weight each.")
    return codes


def _is_list_of_sequences(data: Any) -> bool:
    return isinstance(data, list | tuple) and bool(data) and not isinstance(data[0], Real | None)


def _codes(data: Any, dimensions: tuple[int, ...]) -> np.ndarray:
    """Check an array of spins, and code it: 0 for up, 1 for down and `GAP` for NaN."""
    try:
        spins = np.asarray(data)
        if spins.dtype == object:
            spins = spins.astype(float)  # None becomes NaN
    except (TypeError, ValueError):
        raise _not_spins(data) from None
    if spins.dtype == bool:
        raise IsingError("The data are true and false; make spins with np.where(data, 1, -1).")
    if spins.ndim not in dimensions or spins.dtype.kind not in "iuf":
        raise _not_spins(data)
    if np.ma.is_masked(data):
        spins = np.where(data.mask, np.nan, spins)
    down, up = spins == -1, spins == 1
    codes = down.view(np.uint8)
    if np.count_nonzero(down) + np.count_nonzero(up) < spins.size:
        neither = ~(down | up)
        strays = spins[neither & ~np.isnan(spins)]
        if len(strays):
            cure = "For 0 and 1 pass 2 * data - 1" if strays[0] == 0 else "Map the values to ±1"
            raise IsingError(
                f"The data hold {strays[0]:g}, but a spin is +1 or −1. {cure}, and mark a "
                "missing value with NaN."
            )
        codes[neither] = GAP
    return codes


def _not_spins(data: Any) -> IsingError:
    if isinstance(data, np.ndarray) and data.ndim > 2:
        return IsingError(
            f"The data are not spins in rows, but an array of shape {data.shape}. If its last "
            "axis runs over the sites, pass data.reshape(-1, data.shape[-1])."
        )
    given = "" if is_iterable(data) else f", but {described(data)}"
    return IsingError(f"The data are not spins{given}. {_FORMS}")


def _table_counts(table: Mapping[Any, Any], window: int) -> Array:
    """Count the first `window` spins of each pattern. A pattern that is not listed has none."""
    counts = np.zeros(1 << window)
    length = None
    for key, value in table.items():
        if not isinstance(key, str) or not key or set(key) - set("+-"):
            raise IsingError(f'{key!r} is not a pattern; write it with + and -, as in "+-+".')
        length = length or len(key)
        if len(key) != length:
            raise IsingError(f"Pattern {key} does not have {length} spins, as the first one does.")
        if length < window:
            raise IsingError(f"These patterns have {length} spins; choose a window up to {length}.")
        count = finite_number(value, f"The count of {key}")
        if count < 0 or not count.is_integer():
            raise IsingError(f"The count of {key} is {count:g}; give a whole number from 0 up.")
        counts[pattern_index(key[:window])] += count
    return counts
