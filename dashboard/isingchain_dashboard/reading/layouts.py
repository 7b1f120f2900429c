"""What a table holds: a sequence, a ladder, snapshots, strings, or a summary of one."""

from dataclasses import replace

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes, Sample, spin_symbols
from isingchain.inference.counting import GAP
from isingchain.progress import Progress, stage
from isingchain.wording import listed, shown

from . import tabulated
from .coding import code_column
from .events import bin_events
from .numbers import is_missing
from .options import Limits, Options
from .readers import read_grid
from .roles import Roles, assign_roles
from .rows import read_rows
from .sites import MAX_LEGS
from .table import Table
from .tidying import tidy
from .timeline import timeline


def read_table(
    data: bytes, options: Options, limits: Limits, notes: Notes, progress: Progress
) -> Table:
    return tidy(read_grid(data, options, limits, notes, stage(progress, 0, 0.9)), options, notes)


def understand(
    table: Table, options: Options, notes: Notes, progress: Progress, roles: Roles | None = None
) -> Sample:
    """The sample that a table holds. `notes` and `roles` are told each decision as it is taken."""
    layout, roles = options.layout, roles or Roles()
    directed = options.columns or options.sites or options.weights or options.by or options.bin
    if not directed and layout != "correlations" and options.coding in ("auto", "symbols"):
        if layout == "auto" and tabulated.holds_correlations(table):
            layout = "correlations"
        elif layout == "counts" or (layout in ("auto", "rows") and tabulated.holds_counts(table)):
            layout = "counts"
        elif layout == "auto":
            tabulated.ask_if_transitions(table)
    if layout == "correlations":
        roles.fixed = True
        return tabulated.read_correlations(table, options, notes)
    if layout == "counts" and not (options.sites or options.weights):
        return _described(tabulated.read_counts(table, roles, options, notes))

    facts = dict(notes.facts)
    assign_roles(table, roles, options, notes, stage(progress, 0, 0.4))
    if (timed := _timed_rows(table, roles, options, notes)) is not table:
        table, notes.facts = timed, facts
        assign_roles(table, roles, options, notes, stage(progress, 0.4, 0.4))
    progress = stage(progress, 0.4, 1)
    if roles.along_rows:
        sample = read_rows(table, roles, options, notes, progress)
    elif options.bin:
        sample = bin_events(roles.keys, options, notes)
    else:
        sample = _from_columns(table, roles, options, notes, progress)
    return _described(sample)


def _timed_rows(table: Table, roles: Roles, options: Options, notes: Notes) -> Table:
    """The table without a few rows whose time is missing, and which therefore have no place."""
    clock = roles.keys.clock
    if not clock or roles.along_rows or options.order in ("file", "reversed"):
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
    notes.warn(f"Left out for lack of a time: row {rows}. To keep them, choose the file's order.")
    return Table(table.grid, table.cells[~untimed], table.lines[~untimed], table.headers)


def _described(sample: Sample) -> Sample:
    if sample.codes is not None:
        sample.describe()
    return sample


def _from_columns(
    table: Table, roles: Roles, options: Options, notes: Notes, progress: Progress
) -> Sample:
    columns = roles.values
    if len(columns) > MAX_LEGS:
        raise Question(
            f"A ladder has at most {MAX_LEGS} legs, not {len(columns):,}. Choose fewer columns.",
            [("Read each row as a snapshot", {"layout": "rows"})],
        )
    names = tuple(column.name for column in columns)
    if table.headers or len(table.columns) > 1:
        ladder = f", as a ladder of {len(names)} legs" if len(names) > 1 else ""
        notes.state("Column", listed(map(shown, names)) + ladder)
    line = timeline(roles.keys, options, notes)
    coded = [
        code_column(
            column.rows(line.rows),
            line.breaks,
            options,
            notes,
            stage(progress, leg / len(columns), (leg + 1) / len(columns)),
        )
        for leg, column in enumerate(columns)
    ]
    if len(coded) == 1:
        sample = Sample(notes, *coded[0])
        return _as_snapshots(sample, line.breaks) if options.needs_snapshots else sample
    rungs = np.zeros(len(coded[0][1]), np.uint8)
    for leg, (symbols, codes) in enumerate(coded):
        if len(symbols) > 2:
            raise IsingError(
                f"{shown(names[leg])} has {len(symbols)} symbols, but a ladder's legs are spins. "
                "Choose which symbols are up, or a threshold."
            )
        rungs |= np.where(codes == GAP, codes, codes << leg)
    return Sample(notes, spin_symbols(len(coded)), rungs, legs=names)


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
