"""Read-only mappings from subsets, or from patterns, to numbers."""

from collections.abc import Collection, Iterator, Mapping
from itertools import islice, product
from typing import Any, TypeVar

import numpy as np

from ..errors import IsingError
from .subsets import Subset, check_period, class_count, classes, dots, mask, name, parse, window_of
from .tabular import Columns, Tabular, cell
from .walsh import Array

Key = TypeVar("Key")


class ValueMap(Mapping[Key, float], Tabular):
    """A number for every key of a kind, in a fixed order."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """The values in the order of the keys. Without it, NumPy and pandas would take the keys."""
        return np.array(list(self.values()), dtype)

    def __repr__(self) -> str:
        shown = [f"{key!r}: {cell(self[key])}" for key in islice(self, 16)]
        rest = [f"... {len(self) - 16:,} more"] if len(self) > 16 else []
        return "{" + ", ".join(shown + rest) + "}"


class _ArrayMap(ValueMap[Key]):
    def __init__(self, array: Array) -> None:
        self.array = array.view()
        self.array.flags.writeable = False
        self.window = window_of(array)


class SubsetMap(_ArrayMap[Subset]):
    """A value for each translation class in a window, over an `array` indexed by mask."""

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
    """A value for each pattern such as "+-+", over an `array` indexed by pattern."""

    _index = ("pattern",)

    def __getitem__(self, key: str) -> float:
        if not isinstance(key, str) or len(key) != self.window or set(key) - set("+-"):
            raise KeyError(key)
        return float(self.array[sum(1 << bit for bit, spin in enumerate(key) if spin == "-")])

    def __iter__(self) -> Iterator[str]:
        return map("".join, product("+-", repeat=self.window))

    def __len__(self) -> int:
        return len(self.array)

    def _columns(self) -> Columns:
        return {"pattern": self, "probability": self.values()}


class SparseSubsetMap(ValueMap[Subset]):
    """Values of just some translation classes, over a dict with their standard keys."""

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
    """The columns of a table with a row for each subset."""
    named = {heading: map(column.__getitem__, keys) for heading, column in values.items()}
    return {"subset": map(name, keys), "spins": map(dots, keys), **named}


def period_of(values: Mapping[Any, float], period: int | None) -> int:
    """The period given, or else that of a result, or else 1."""
    if period is None:
        return values.period if isinstance(values, SubsetMap) else 1
    return check_period(period)
