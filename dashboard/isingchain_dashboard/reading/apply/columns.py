"""Sequences that run down the columns: one column, or several as the legs of a ladder."""

from dataclasses import replace

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Sample, spin_symbols
from isingchain.inference.counting import GAP
from isingchain.wording import listed, shown

from ..cells.numbers import is_missing
from ..options import Context
from ..table.table import Table
from .bouts import duration_columns, epochs
from .coding import code_column
from .panels import note_groups
from .roles import Roles
from .timeline import timeline

MAX_LEGS = 6


def timed_rows(table: Table, roles: Roles, context: Context) -> Table:
    """Give the table without a few rows that have no place, since their time is missing."""
    clock = roles.keys.clock
    if not clock or roles.along_rows or context.order in ("file", "reversed"):
        return table
    untimed = np.zeros(len(table.cells), bool)
    for column in {*clock.columns, *table.clocks} - set(roles.values):
        values, index = column.distinct
        missing = [place for place in range(len(values.listed)) if is_missing(values.text(place))]
        untimed |= np.isin(index, missing)
    if not 0 < untimed.mean() <= 0.1:
        return table
    rows = listed(map(str, table.lines[untimed]), 5, int(untimed.sum()))
    context.warn(f"Left out for lack of a time: row {rows}. To keep them, choose the file's order.")
    return table.rows(np.flatnonzero(~untimed))


def read_columns(table: Table, roles: Roles, context: Context) -> Sample:
    """Read the columns of values, with their rows in order of group and time."""
    columns, legs = roles.values, len(roles.values)
    if legs > MAX_LEGS:
        raise Question(
            f"A ladder has at most {MAX_LEGS} legs, not {legs:,}. Choose fewer columns.",
            [("Read each row as a snapshot", {"layout": "rows"})],
        )
    names = tuple(column.name for column in columns)
    if table.headers or len(table.columns) > 1:
        ladder = f", as a ladder of {legs} legs" if legs > 1 else ""
        context.state("Column", listed(map(shown, names)) + ladder)
    keys = roles.keys
    if len(table.restarts) and not (context.by or keys.clock):
        keys.series = np.searchsorted(table.restarts, np.arange(len(table.cells)), "right")
        count = keys.series[-1] + 1
        context.state("Layout", f"{count:,} separate sequences, one under each header")
    if duration_columns(table, context):
        rows, breaks = epochs(table, keys, context)
    else:
        rows, breaks = timeline(keys, context)
    coded = [
        code_column(column.rows(rows), breaks, context.during(n / legs, (n + 1) / legs))
        for n, column in enumerate(columns)
    ]
    if legs == 1:
        sample = Sample(context.notes, *coded[0])
        if context.needs_snapshots:
            sample = _as_snapshots(sample, breaks)
    else:
        sample = _ladder(coded, names, context)
    note_groups(sample, keys, rows, breaks, context.limits)
    return sample


def _ladder(
    coded: list[tuple[tuple[str, ...], np.ndarray]], names: tuple[str, ...], context: Context
) -> Sample:
    """Make one sample of the symbols and codes of each leg."""
    rungs = np.zeros(len(coded[0][1]), np.uint8)
    for leg, (symbols, codes) in enumerate(coded):
        if len(symbols) > 2:
            raise IsingError(
                f"{shown(names[leg])} has {len(symbols)} symbols, but a ladder's legs are spins. "
                "Choose which symbols are up, or a threshold."
            )
        rungs |= np.where(codes == GAP, codes, codes << leg)
    return Sample(context.notes, spin_symbols(len(names)), rungs, legs=names)


def _as_snapshots(sample: Sample, breaks: np.ndarray) -> Sample:
    """Sequences one below another are snapshots too, if they are equally long."""
    assert sample.codes is not None
    if len(breaks) and not np.any(np.diff(breaks, prepend=0) - breaks[0]):
        codes = np.append(sample.codes, np.uint8(GAP))
        if len(codes) % (len(breaks) + 1) == 0:
            rows = codes.reshape(len(breaks) + 1, -1)
            if np.all(rows[:, -1] == GAP):
                return replace(sample, codes=codes, sites=rows.shape[1] - 1)
    return sample
