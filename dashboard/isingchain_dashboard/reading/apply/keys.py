"""In a table with a value a row: the sequence to which each row belongs, and its time."""

from dataclasses import dataclass, field

import numpy as np

from isingchain.progress import give_way

from ..options import Context
from ..table.columns import Column
from ..table.dates import Clock, read_clock
from ..table.grid import BLANK
from ..table.table import Table

_MEMORY_PER_ROW = 100  # to sort the rows by group and by time


@dataclass
class Keys:
    """What places each row of a table: the columns of its group, and its time."""

    series: np.ndarray  # each row's sequence, numbered in the order of their first rows
    groups: list[Column] = field(default_factory=list)
    clock: Clock | None = None

    @property
    def columns(self) -> list[Column]:
        """The columns that hold the groups and the time."""
        return self.groups + (self.clock.columns if self.clock else [])

    def describes_groups(self, column: Column) -> bool:
        """Whether it is constant within each sequence, as a subject's sex is."""
        if not self.groups or column.is_varied:
            return False
        return bool(paired(self.series, column.distinct[1]).max() == self.series.max())

    def group_by(self, column: Column) -> None:
        """Split each sequence by the values of one more column."""
        self.groups.append(column)
        self.series = paired(self.series, labels_of(column))

    def time_by(self, main: Column, table: Table, values: list[Column], context: Context) -> None:
        """Take the times from column `main`, refined by others such as the month or the hour."""
        taken = {*values, *self.groups} - {main}
        clock = context.memo.get(main)
        if clock is None or not taken.isdisjoint(clock.columns):
            others = [c for c in table.judged if c.sample and c is not main and c not in taken]
            clock = context.memo[main] = read_clock(main, others, context.order, context.progress)
        self.clock = clock


def grouped_keys(table: Table, context: Context) -> Keys:
    """Make keys without a time, from the groups that the option `by` names."""
    if len(table.columns) > 1 and not context.memo.get(Keys):
        context.limits.reserve(_MEMORY_PER_ROW * len(table.cells))
        context.memo[Keys] = True
    keys = Keys(np.zeros(len(table.cells), np.int8))
    for column in table.chosen(*context.by):
        keys.group_by(column)
    return keys


def labels_of(column: Column) -> np.ndarray:
    """Number each row's group. A spreadsheet may name a group on its first row alone."""
    named = np.where(column.cells == BLANK, 0, np.arange(len(column.cells)))
    return column.distinct[1][np.maximum.accumulate(named)]


def paired(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Number the pairs of two arrays of small whole numbers, in the order of first occurrence."""
    give_way()
    pairs = first.astype(np.int64) * (int(second.max()) + 1) + second
    if pairs.max() >= 2 * len(pairs):  # too sparse for a table with a place for each
        pairs = np.unique(pairs, return_inverse=True)[1]
    give_way()
    first_row = np.full(pairs.max() + 1, len(pairs))
    np.minimum.at(first_row, pairs, np.arange(len(pairs)))
    give_way()
    is_first = np.zeros(len(pairs) + 1, bool)
    is_first[first_row] = True
    return np.asarray((np.cumsum(is_first) - 1)[first_row][pairs])
