"""Read-only mappings from subsets, or from patterns, to numbers."""

from collections.abc import Collection, Iterator, Mapping
from itertools import islice, product
from typing import Any, TypeVar

import numpy as np

from ..errors import IsingError
from .subsets import (
    Subset,
    check_period,
    class_count,
    classes,
    dots,
    mask,
    name,
    parse,
    pattern_index,
    window_of,
)
from .tabular import Columns, Tabular, cell
from .walsh import Array

Key = TypeVar("Key")

_SHOWN_ITEMS = 16


class ValueMap(Mapping[Key, float], Tabular):
    """A read-only mapping to numbers, in a fixed order, that is also a table."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """Give NumPy and pandas the values, in order. Otherwise they would take the keys."""
        return np.array(list(self.values()), dtype)

    def __repr__(self) -> str:
        shown = [f"{key!r}: {cell(self[key])}" for key in islice(self, _SHOWN_ITEMS)]
        if len(self) > _SHOWN_ITEMS:
            shown.append(f"... {len(self) - _SHOWN_ITEMS:,} more")
        return "{" + ", ".join(shown) + "}"


class _ArrayMap(ValueMap[Key]):
    """A mapping whose values are in a read-only array of length 2^window."""

    def __init__(self, array: Array) -> None:
        self.array = array.view()
        self.array.flags.writeable = False
        self.window = window_of(array)


class SubsetMap(_ArrayMap[Subset]):
    """A read-only mapping with a value for every subset of a window, such as its correlations.

    A key is a tuple of sites counted from 1, or text such as "1,2,4". Subsets that differ by whole
    cells share one value, which is listed under the one that starts in the first cell.

    Attributes
    ----------
    window : int
        The number of sites.
    period : int
        The number of spins in a unit cell.
    array : ndarray of shape (2**window,)
        The values; that of a subset is at the index Σ 2^(site − 1).

    Examples
    --------
    >>> import isingchain as ic
    >>> g = ic.Chain({(1, 2): 0.5}).solve().correlations(2)
    >>> g
    {(1,): 0, (1, 2): 0.462117}
    >>> g[1, 2] == g["1,2"] == g[4, 5]
    True
    """

    _index = ("subset",)

    def __init__(self, array: Array, period: int = 1) -> None:
        super().__init__(array)
        self.period = period

    def __getitem__(self, key: Subset | str) -> float:
        subset = parse(key, self.period)
        if subset[-1] > self.window:
            raise KeyError(key)
        return self.array.item(mask(subset))

    def __iter__(self) -> Iterator[Subset]:
        return classes(self.window, self.period)

    def __len__(self) -> int:
        return class_count(self.window, self.period)

    def _columns(self) -> Columns:
        return subset_columns(self, value=self)


class PatternMap(_ArrayMap[str]):
    """A read-only mapping with a probability for every pattern of a window, such as "+-+".

    Attributes
    ----------
    window : int
        The number of spins in a pattern.
    array : ndarray of shape (2**window,)
        The values; that of a pattern is at the index Σ 2^(site − 1) over its spins that are down.

    Examples
    --------
    >>> import isingchain as ic
    >>> round(ic.Chain({(1, 2): 0.5}).solve().probabilities(2)["+-"], 4)
    0.1345
    """

    _index = ("pattern",)

    def __getitem__(self, key: str) -> float:
        if not isinstance(key, str) or len(key) != self.window or set(key) - set("+-"):
            raise KeyError(key)
        return float(self.array[pattern_index(key)])

    def __iter__(self) -> Iterator[str]:
        return map("".join, product("+-", repeat=self.window))

    def __len__(self) -> int:
        return len(self.array)

    def _columns(self) -> Columns:
        return {"pattern": self, "probability": self.values()}


class SparseSubsetMap(ValueMap[Subset]):
    """A read-only mapping with values for just some subsets, such as the couplings of a chain.

    A key is a tuple of sites counted from 1, or text such as "1,2,4". Subsets that differ by whole
    cells share one value.

    Attributes
    ----------
    period : int
        The number of spins in a unit cell.
    """

    _index = ("subset",)

    def __init__(self, values: dict[Subset, float], period: int = 1) -> None:
        self._values, self.period = values, period

    def __getitem__(self, key: Any) -> float:
        try:
            return self._values[key if key in self._values else parse(key, self.period)]
        except IsingError:
            raise KeyError(key) from None

    def __iter__(self) -> Iterator[Subset]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def copy(self) -> dict[Subset, float]:
        """Copy the values into a dict, which can be changed.

        Returns
        -------
        dict from tuple of int to float
        """
        return self._values.copy()

    def __or__(self, other: Mapping[Subset, float]) -> dict[Subset, float]:
        return {**self, **other}

    def __ror__(self, other: Mapping[Subset, float]) -> dict[Subset, float]:
        return {**other, **self}

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        # In a frame, the values would stand beside those of other subsets.
        raise IsingError("These values are of some subsets only; to_frame() keeps their labels.")

    def __repr__(self) -> str:
        return repr(self._values) if len(self) <= 64 else super().__repr__()

    def _columns(self) -> Columns:
        return subset_columns(self, value=self)


def subset_columns(keys: Collection[Subset], **values: Mapping[Subset, float]) -> Columns:
    """Make the columns of a table with a row for each subset, from mappings by heading."""
    named = {heading: map(column.__getitem__, keys) for heading, column in values.items()}
    return {"subset": map(name, keys), "spins": map(dots, keys), **named}


def period_of(values: Mapping[Any, float], period: int | None) -> int:
    """Return the period given, or else that of the result that holds the values, or else 1."""
    if period is None:
        return values.period if isinstance(values, SubsetMap) else 1
    return check_period(period)
