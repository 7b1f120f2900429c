"""Times written as one whole number, such as 1230 or 200012, whose last digits carry early."""

from collections.abc import Callable
from functools import partial

import numpy as np

_JUDGED = 1000
_YEARS = range(1700, 2200)

# Counts the time in its smallest unit; None if some number cannot be spelled that way.
Spelling = Callable[[np.ndarray], np.ndarray | None]


def unpacked(numbers: np.ndarray, may_be_time_of_day: bool) -> np.ndarray:
    """Count on through the carries, if a spelling fits all numbers and evens out their steps."""
    head = numbers[:_JUDGED]
    if np.any(head % 1 != 0) or not 0 <= head.min() < head.max() < 1e14:
        return numbers
    for spelling in _CALENDARS + (_TIMES_OF_DAY if may_be_time_of_day else []):
        times = spelling(head.astype(np.int64))
        if times is not None and _evenness(times) > _evenness(head):
            is_whole = np.all((numbers % 1 == 0) & (np.abs(numbers) < 1e14))
            times = spelling(numbers.astype(np.int64)) if is_whole else None
            return numbers if times is None else times.astype(float)
    return numbers


def _evenness(times: np.ndarray) -> int:
    """Count how often the commonest step between the distinct times occurs."""
    return int(np.unique(np.diff(np.unique(times)), return_counts=True)[1].max(initial=0))


def _within(numbers: np.ndarray, allowed: range) -> bool:
    return bool(allowed.start <= numbers.min() and numbers.max() < allowed.stop)


def _parts_of_years(base: int, parts: int, numbers: np.ndarray) -> np.ndarray | None:
    """Count months in 200012, or quarters in 20004."""
    years, part = np.divmod(numbers, base)
    fits = _within(years, _YEARS) and _within(part, range(1, parts + 1))
    return parts * years + part if fits else None


def _first_days(years: np.ndarray) -> np.ndarray:
    """Count the days from 1970 to the start of each year."""
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64)


def _weeks(numbers: np.ndarray) -> np.ndarray | None:
    """Count weeks in 200052. The first week of a year holds its 4 January."""
    years, week = np.divmod(numbers, 100)
    fits = _within(years, _YEARS) and _within(week, range(1, 54))
    return (_first_days(years) + 6) // 7 + week if fits else None


def _days_of_years(numbers: np.ndarray) -> np.ndarray | None:
    """Count days in 2000366."""
    years, day = np.divmod(numbers, 1000)
    fits = _within(years, _YEARS) and _within(day, range(1, 367))
    return _first_days(years) + day if fits else None


def _days(numbers: np.ndarray) -> np.ndarray | None:
    """Count days in 20001231."""
    months, day = _parts_of_years(100, 12, numbers // 100), numbers % 100
    if months is None or not _within(day, range(1, 32)):
        return None
    starts = (months - 12 * 1970 - 1).astype("datetime64[M]").astype("datetime64[D]")
    return np.asarray(starts.astype(np.int64) + day)


def _hours(numbers: np.ndarray) -> np.ndarray | None:
    return numbers if _within(numbers, range(25)) else None


def _refined(coarser: Spelling, parts: int, numbers: np.ndarray) -> np.ndarray | None:
    """Count the hours, minutes or seconds in two digits that follow a coarser time."""
    whole, part = coarser(numbers // 100), numbers % 100
    return None if whole is None or part.max() >= max(parts, 25) else parts * whole + part


_DATED_HOURS = partial(_refined, _days, 24)
_DATED_MINUTES = partial(_refined, _DATED_HOURS, 60)
_CALENDARS: list[Spelling] = [
    partial(_parts_of_years, 100, 12),
    partial(_parts_of_years, 10, 4),
    _weeks,
    _days_of_years,
    _DATED_HOURS,
    _DATED_MINUTES,
    partial(_refined, _DATED_MINUTES, 60),
]
_MINUTES = partial(_refined, _hours, 60)
_TIMES_OF_DAY: list[Spelling] = [_MINUTES, partial(_refined, _MINUTES, 60)]
