"""Subsets of sites and patterns of spins, and their names.

Site i is bit i − 1 of a subset's *mask*. In a pattern's *index*, bit i − 1 is set when spin i
is down. An array over the patterns of a window therefore reshapes to [last cell, prefix] and to
[suffix, first cell], where the *prefix* is the window without its last cell and the *suffix* is
the window without its first.

Subsets that differ by a shift of whole cells form a *translation class*, and share one coupling.
The subset that stands for a class is the one that starts in the first cell.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import IsingError, described, finite_number, is_iterable, whole_number
from ..wording import listed
from .walsh import Array

Subset = tuple[int, ...]

MAX_WINDOW = 22


def check_window(window: object, period: int = 1) -> int:
    """Return the window as an int, if it holds a cell and is within the limit."""
    return whole_number(window, "The window", period, MAX_WINDOW)


def check_period(period: object) -> int:
    """Return the period as an int, if it is within the limit."""
    return whole_number(period, "The period", 1, MAX_WINDOW)


def parse(key: Any, period: int = 1) -> Subset:
    """Find the subset that stands for the class of `key`, a tuple of sites or text like "1,2,4"."""
    sites: list[Any] = []
    if isinstance(key, str):
        parts = [part.strip() for part in key.split(",")]
        if all(part.isdecimal() and len(part) < 19 for part in parts):
            sites = [int(part) for part in parts]
    elif isinstance(key, tuple) or (is_iterable(key) and not isinstance(key, bytes)):
        sites = list(key)
    if not sites or any(isinstance(s, bool) or not isinstance(s, Integral) for s in sites):
        raise IsingError(
            f'{key!r} is not a subset; list its sites as in (1,), (1, 2, 4) or "1,2,4".'
        )
    if min(sites) < 1:
        raise IsingError(f"Subset {key!r} has site {min(sites)}; sites are counted from 1.")
    if len(set(sites)) < len(sites):
        raise IsingError(f"Subset {key!r} repeats a site; list each site once.")
    shift = (min(sites) - 1) // period * period
    return tuple(sorted(int(site - shift) for site in sites))


def parse_values(values: object, period: int, kind: str) -> dict[Subset, float]:
    """Check a user's mapping of subsets to numbers, and key it by translation class.

    `kind` is what messages call one of the numbers, such as "coupling".
    """
    if not isinstance(values, Mapping):
        raise IsingError(
            f"Give the {kind}s as a mapping, such as {{(1,): 0.1, (1, 2): 0.5}}, "
            f"not {described(values)}."
        )
    parsed: dict[Subset, float] = {}
    spelled: dict[Subset, object] = {}
    for key, value in values.items():
        subset = parse(key, period)
        if subset[-1] > MAX_WINDOW:
            raise IsingError(
                f"Subset {key!r} needs a window of {subset[-1]}, past the limit of {MAX_WINDOW}."
            )
        if subset in parsed:
            raise IsingError(
                f"{spelled[subset]!r} and {key!r} are translates of each other at period "
                f"{period}; give one {kind} for the two."
            )
        parsed[subset] = finite_number(value, f"The {kind} of {braced(subset)}")
        spelled[subset] = key
    return parsed


def name(subset: Subset) -> str:
    """Write (1, 2, 4) as "1,2,4"."""
    return ",".join(map(str, subset))


def braced(*chosen: Subset) -> str:
    """Write subsets as messages name them, "{1,2}, {1,3}"; of many, only the first few."""
    return listed((f"{{{name(subset)}}}" for subset in chosen), 6, len(chosen))


def dots(subset: Subset) -> str:
    """Write (1, 2, 4) as "●●○●"."""
    return "".join("●" if site in subset else "○" for site in range(1, subset[-1] + 1))


def mask(subset: Subset) -> int:
    """Return the subset's place in an array over masks: bit i − 1 is set for site i."""
    return sum(1 << (site - 1) for site in subset)


def by_mask(values: Mapping[Subset, float], window: int, others: float = 0.0) -> Array:
    """Put values by subset into an array over masks, whose other entries are `others`."""
    array = np.full(1 << window, others)
    array[list(map(mask, values))] = list(values.values())
    return array


def pattern(index: int, window: int) -> str:
    """Write the pattern with this index, as in "+-+"."""
    return "".join("-" if index >> bit & 1 else "+" for bit in range(window))


def pattern_index(spins: str) -> int:
    """Return the index of a pattern such as "+-+"."""
    return sum(1 << bit for bit, spin in enumerate(spins) if spin == "-")


def cells_covering(sites: int, period: int) -> int:
    """Count the cells that are needed to hold so many sites."""
    return (sites + period - 1) // period


def classes(window: int, period: int = 1) -> Iterator[Subset]:
    """Yield one subset for each translation class in the window, by size and then by sites."""
    for size in range(1, window + 1):
        for subset in combinations(range(1, window + 1), size):
            if subset[0] > period:
                break
            yield subset


def class_count(window: int, period: int) -> int:
    """Count the translation classes in a window."""
    return (1 << window) - (1 << max(window - period, 0))


def window_of(table: Array) -> int:
    """Find the number of sites of an array whose last axis runs over masks or patterns."""
    return int(table.shape[-1]).bit_length() - 1


def spread(by_class: Array, period: int) -> Array:
    """Copy an array over masks, and give every translate the value of its class."""
    window, full = window_of(by_class), by_class.copy()
    for width in range(window % period + period, window + 1, period):
        # Moving a subset on by one cell multiplies its mask by 2^period.
        full[..., : 1 << width : 1 << period] = full[..., : 1 << (width - period)].copy()
    return full


def fold(table: Array, period: int) -> Array:
    """Sum an array over masks within each translation class. The other entries become zero."""
    total = table.copy()
    for width in range(window_of(total), period - 1, -period):
        # The subsets that leave the first cell empty hand their values back by one cell.
        translates = total[..., : 1 << width : 1 << period]
        moved = translates.copy()
        translates[...] = 0
        total[..., : 1 << (width - period)] += moved
    total[..., 0] = 0
    return total
