"""Lattices that are listed site by site, in rows of x, y and spin."""

from dataclasses import dataclass

import numpy as np

from isingchain.errors import IsingError
from isingchain.inference.counting import GAP
from isingchain.progress import give_way
from isingchain.wording import shown

from ..cells.decoding import name_key
from ..cells.numbers import plain_number
from ..options import MOST_UNTRIMMED, Context
from ..table.columns import Column
from ..table.table import Table

# The names of the coordinate that counts the columns, and of that which counts the rows.
_NAMES = (("x", "y"), ("ix", "iy"), ("j", "i"), ("col", "row"), ("column", "row"))
_SPIN_NAMES = ("s", "spin", "spins", "sigma", "σ", "sz", "state", "value")
_MOST_COLUMNS = 8
_FEWEST_ROWS = 9
_MEMORY_PER_ROW = 110
_OFF_GRID = 0.01  # of the spacing


@dataclass
class SiteList:
    """The columns of the coordinates and of the spin, and whether their names tell them."""

    x: Column
    y: Column
    spin: Column
    is_named: bool


def find_site_list(table: Table, chosen: tuple[str, ...] = ()) -> SiteList | None:
    """Find the columns of a list of sites, from a sample of the rows. `chosen` may name the spin.

    Without their usual names, the coordinates are the two columns before the spin.
    """
    height, width = table.cells.shape
    if not 3 <= width <= _MOST_COLUMNS or height < _FEWEST_ROWS:
        return None
    columns = table.columns
    named = {name_key(column.name): column for column in columns}
    spins = table.chosen(*chosen) or [named[name] for name in _SPIN_NAMES if name in named]
    for x, y in _NAMES:
        if x in named and y in named and _is_coordinate(named[x]) and _is_coordinate(named[y]):
            others = [column for column in columns if column not in (named[x], named[y])]
            two_valued = [column for column in others if len(set(column.sample)) <= 2]
            return SiteList(named[x], named[y], (spins or two_valued or others)[-1], True)
    spin = spins[0] if spins else columns[-1]
    before = columns[: columns.index(spin)][-2:]
    if len(before) == 2 and all(map(_is_coordinate, before)) and len(set(spin.sample)) <= 3:
        return SiteList(before[0], before[1], spin, False)
    return None


def _is_coordinate(column: Column) -> bool:
    """Say whether a column holds numbers, and more of them than spins and a mark would be."""
    # An evenly spaced sample may meet the same few places of every row.
    numbers = {plain_number(text) for text in {*column.sample, *column.head(100)} - {""}}
    return bool(np.isfinite(list(numbers)).all()) and len(numbers - {-1}) > 2


def laid_out(sites: SiteList, codes: np.ndarray, table: Table, context: Context) -> np.ndarray:
    """Put the code of each row in its place [picture, row, column]. Unlisted sites are gaps."""
    context.limits.reserve(_MEMORY_PER_ROW * len(codes))
    context.limits.leave_behind(min(_MEMORY_PER_ROW // 3 * len(codes), MOST_UNTRIMMED))
    rows, columns = _places(sites.y, context), _places(sites.x, context)
    height, width = int(rows.max()) + 1, int(columns.max()) + 1
    context.limits.check_cells(height * width)
    places = rows * width + columns
    frames = _frames(places, table, sites)
    count = int(frames.max()) + 1
    context.limits.check_cells(count * height * width)
    context.limits.reserve(count * height * width)
    pictures = np.full((count, height * width), GAP, np.uint8)
    pictures[frames, places] = codes
    context.state(
        "Layout",
        f"a site a row: {shown(sites.x.name)} runs along a row of the picture, "
        f"{shown(sites.y.name)} down a column, and {shown(sites.spin.name)} is the spin",
    )
    return pictures.reshape(count, height, width)


def _places(column: Column, context: Context) -> np.ndarray:
    """Number a coordinate from 0, in steps of its smallest spacing."""
    give_way()
    numbers = column.plain
    if not np.isfinite(numbers).all():
        line = column.lines[np.argmin(np.isfinite(numbers))]
        raise IsingError(f"Row {line} has no number in {shown(column.name)}. Mend or delete it.")
    levels = np.unique(numbers)
    steps = (numbers - levels[0]) / np.diff(levels).min()
    if np.abs(steps - steps.round()).max() > _OFF_GRID or steps.max() > context.limits.cells:
        raise IsingError(
            f"The values of {shown(column.name)} are not evenly spaced, so they are no places on "
            "a square lattice. Number the rows and the columns 0, 1, 2, …"
        )
    return np.asarray(steps.round(), np.int64)


def _frames(places: np.ndarray, table: Table, sites: SiteList) -> np.ndarray:
    """Number the picture of each row: as the sites come again, or by a column such as the step."""
    give_way()
    order = np.argsort(places, kind="stable")
    is_again = np.r_[False, np.diff(places[order]) == 0]
    give_way()
    positions = np.arange(len(places))
    visits = np.empty_like(positions)
    visits[order] = positions - np.maximum.accumulate(np.where(is_again, 0, positions))
    sizes = np.bincount(visits)
    if sizes[0] == sizes[-1]:  # every site is listed equally often
        return visits
    for column in table.columns:
        if column in (sites.x, sites.y, sites.spin) or not column.in_blocks:
            continue
        frames = np.r_[0, np.cumsum(np.diff(column.distinct[1]) != 0)]
        if np.all(np.diff(frames[order])[is_again[1:]] > 0):
            return np.asarray(frames)
    is_only_cut_short = len(set(sizes[:-1])) == 1 and np.all(np.diff(visits) >= 0)
    if not is_only_cut_short:
        raise IsingError(
            "Some sites are listed more often than others, so the pictures cannot be told apart. "
            "Add a column that numbers them, or list every site in each."
        )
    return visits
