"""What a table holds: a sequence, a ladder, snapshots, strings, or a summary of one."""

from dataclasses import replace

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes, Sample, spin_symbols
from isingchain.inference.counting import GAP
from isingchain.progress import Progress
from isingchain.wording import listed, shown

from ..cells.numbers import is_missing
from ..formats.detect import read_grid
from ..guess.coding import code_column
from ..guess.events import bin_events
from ..guess.roles import Roles, assign_roles
from ..guess.sites import MAX_LEGS
from ..guess.timeline import timeline
from ..options import COMMAND_LIMITS, Context, Limits, Options
from ..pacing import reporting_to
from ..table.headers import tidy
from ..table.table import Table
from . import correlations, panels, tabulated
from .rows import read_rows

_MEMORY_PER_CELL = 4  # as columns are compared; each step that takes more reserves it


def read_table(
    data: bytes, options: Options, limits: Limits, notes: Notes, progress: Progress
) -> Table:
    """Read a file's bytes as a table. `notes` is told each decision as it is taken."""
    with reporting_to(progress) as report:
        context = Context(**vars(options), notes=notes, progress=report, limits=limits)
        grid = read_grid(data, context.during(0, 0.9))
        with grid.naming_defect():
            return tidy(grid, context)


def understand(
    table: Table,
    options: Options,
    notes: Notes,
    progress: Progress,
    roles: Roles | None = None,
    limits: Limits = COMMAND_LIMITS,
) -> Sample:
    """Find the sample that a table holds. `notes` and `roles` are told each decision."""
    with reporting_to(progress) as report, table.grid.naming_defect():
        context = Context(**vars(options), notes=notes, progress=report, limits=limits)
        limits.reserve(_MEMORY_PER_CELL * table.cells.size)
        return _sample_in(table, roles or Roles(), context)


def _sample_in(table: Table, roles: Roles, context: Context) -> Sample:
    layout = context.layout
    names_columns = context.columns or context.sites or context.weights or context.by
    says_how_to_code = context.bin or context.by_rule
    if not names_columns and not says_how_to_code and layout != "correlations":
        if layout == "auto" and correlations.holds_correlations(table):
            layout = "correlations"
        elif layout in ("auto", "rows") and tabulated.holds_counts(table, context.limits):
            layout = "counts"
        elif layout == "auto":
            tabulated.ask_if_transitions(table)
    if layout == "correlations":
        roles.fixed = True
        return correlations.read_correlations(table, context)
    if layout == "counts" and not (context.sites or context.weights):
        sample = tabulated.read_counts(table, roles, context)
    else:
        sample = _by_roles(table, roles, context)
    if sample.codes is not None:
        sample.describe()
    return sample


def _by_roles(table: Table, roles: Roles, context: Context) -> Sample:
    notes = context.notes
    facts = dict(notes.facts)
    assign_roles(table, roles, context.during(0, 0.4))
    if (timed := _timed_rows(table, roles, context)) is not table:
        table, notes.facts = timed, facts
        assign_roles(table, roles, context.during(0.4, 0.4))
    context = context.during(0.4, 1)
    if roles.along_rows:
        sample = read_rows(table, roles, context)
        panels.note_names(sample, table, roles.values)
        return sample
    if context.bin:
        return bin_events(roles.keys, context)
    return _from_columns(table, roles, context)


def _timed_rows(table: Table, roles: Roles, context: Context) -> Table:
    """The table without a few rows whose time is missing, and which therefore have no place."""
    clock = roles.keys.clock
    if not clock or roles.along_rows or context.order in ("file", "reversed"):
        return table
    if len(clock.times) != len(table.cells):  # events along the rows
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
    return Table(table.grid, table.cells[~untimed], table.lines[~untimed], table.headers)


def _from_columns(table: Table, roles: Roles, context: Context) -> Sample:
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
    rows, breaks = timeline(roles.keys, context)
    coded = [
        code_column(column.rows(rows), breaks, context.during(n / legs, (n + 1) / legs))
        for n, column in enumerate(columns)
    ]
    if legs == 1:
        sample = Sample(context.notes, *coded[0])
        if context.needs_snapshots:
            sample = _as_snapshots(sample, breaks)
        panels.note_groups(sample, roles.keys, rows, breaks, context.limits)
        return sample
    rungs = np.zeros(len(coded[0][1]), np.uint8)
    for leg, (symbols, codes) in enumerate(coded):
        if len(symbols) > 2:
            raise IsingError(
                f"{shown(names[leg])} has {len(symbols)} symbols, but a ladder's legs are spins. "
                "Choose which symbols are up, or a threshold."
            )
        rungs |= np.where(codes == GAP, codes, codes << leg)
    sample = Sample(context.notes, spin_symbols(legs), rungs, legs=names)
    panels.note_groups(sample, roles.keys, rows, breaks, context.limits)
    return sample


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
