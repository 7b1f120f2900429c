"""Rows that each last for a while, such as bouts of sleep, cut into epochs of equal length."""

import numpy as np

from isingchain.errors import IsingError
from isingchain.wording import counted, listed, shown

from ..options import Context, Options
from ..table.columns import Column
from ..table.table import Table
from .keys import Keys
from .tabulated import numbers_in
from .timeline import Timeline, timeline

MOST_EPOCHS = 10_000_000
_MEMORY_PER_EPOCH = 20


def duration_columns(table: Table, options: Options) -> list[Column]:
    """Find the column of durations that the options name, or the two of START:END."""
    start, colon, end = options.durations.partition(":")
    if colon and not table.has(options.durations):
        return [table.find(start, False), table.find(end, False)]
    return table.chosen(options.durations)


def epochs(table: Table, keys: Keys, context: Context) -> Timeline:
    """Repeat each row once for each epoch whose middle it covers. The option `bin` is an epoch."""
    columns, width = duration_columns(table, context), context.bin or 1.0
    numbers = [numbers_in(column, context) for column in columns]
    names = listed(shown(column.name) for column in columns)
    starts, durations = None, numbers[0]
    if len(columns) == 2:
        starts, durations = numbers[0], numbers[1] - numbers[0]
    elif keys.clock and keys.clock.readings:
        starts = keys.clock.times
    if np.any(durations < 0):
        line = table.lines[np.argmax(durations < 0)]
        raise IsingError(f"The duration in row {line} of {names} is negative. Mend that row.")
    if not durations.sum() / width <= MOST_EPOCHS:
        raise IsingError(f"Epochs of {width:g} are more than {MOST_EPOCHS:,}. Widen the bins.")

    rows = np.arange(len(table.cells))[timeline(keys, context.silent())[0]]
    is_break = np.diff(keys.series[rows]) != 0
    if starts is not None and context.order != "reversed":
        pauses = np.diff(starts[rows]) - durations[rows][:-1]
        # A time that seldom fits the durations is in another unit, or only numbers the rows.
        if len(columns) == 2 or 2 * np.count_nonzero(np.abs(pauses) < width / 2) >= len(pauses):
            is_break |= np.abs(pauses) > width / 2
    ends = np.floor(np.cumsum(durations[rows]) / width + 0.5).astype(int)
    lengths = np.diff(ends, prepend=0)
    context.limits.reserve(_MEMORY_PER_EPOCH * int(ends[-1]))
    context.state("Layout", f"{counted(int(ends[-1]), 'epoch')} of {width:g}, by {names}")
    if lost := np.count_nonzero(lengths == 0):
        context.state("Skipped", f"{counted(int(lost), 'row')} shorter than an epoch")
    return np.repeat(rows, lengths), np.unique(ends[:-1][is_break])
