"""What the names of the sites say about their order."""

import re

import numpy as np

from isingchain.progress import no_progress

from ..cells.column_names import MONTHS, stem
from ..options import COMMAND_LIMITS
from ..pacing import with_pauses
from .columns import Column
from .dates import is_date, read_clock
from .grid import grid_from_rows

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def numbers_in_names(sites: list[Column]) -> list[str]:
    """List the number of each site, if their names differ in nothing else."""
    found = [re.findall(r"\d{1,9}", column.name) for column in with_pauses(sites)]
    if len({stem(column.name) for column in sites}) > 1 or {len(n) for n in found} != {1}:
        return []
    return [number for (number,) in found]


def in_numeric_order(sites: list[Column]) -> list[Column]:
    """Undo the order s1, s10, s2 or Apr, Feb, Jan, which a pivot makes by sorting names as text."""
    texts = numbers_in_names(sites)
    numbers = list(map(int, texts))
    if places := _places_in_cycle(sites):
        leave_none_out = max(places) - min(places) + 1 == len(places)
        texts, numbers = [site.name for site in sites], places if leave_none_out else []
    if not numbers or texts != sorted(texts):
        return sites
    return [sites[place] for place in np.argsort(numbers, kind="stable")]


def _places_in_cycle(sites: list[Column]) -> list[int]:
    """Give each site's place in the year or the week, if all are named as months or weekdays."""
    if len(sites) > len(MONTHS) or any(stem(site.name) != "#" for site in sites):
        return []
    names = [site.name[:3].casefold() for site in sites]
    for cycle in (MONTHS, _WEEKDAYS):
        if set(names) <= set(cycle):
            return list(map(cycle.index, names))
    return []


def steps_between(sites: list[Column]) -> list[np.ndarray]:
    """Give the steps from each site's name to the next, for each way to read them; none for words.

    The names may be numbered, or be dates, months or weekdays.
    """
    if numbers := numbers_in_names(sites):
        return [np.diff(np.array(numbers, float))]
    if places := _places_in_cycle(sites):
        period = len(MONTHS if sites[0].name[:3].casefold() in MONTHS else _WEEKDAYS)
        around = np.diff(places) % period
        return [np.where(around > period / 2, around - period, around)]
    if not all(is_date(site.name) for site in with_pauses(sites)):
        return []
    grid = grid_from_rows(enumerate([site.name] for site in sites), COMMAND_LIMITS)
    names = Column("", grid, grid.cells[:, 0], grid.lines)
    return list(map(np.diff, read_clock(names, [], "auto", no_progress).readings.values()))
