"""What a table holds: a sequence, a ladder, snapshots, strings, or a summary of one."""

import re
from dataclasses import replace

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes, Sample, spin_symbols
from isingchain.inference.counting import GAP, join
from isingchain.progress import Progress, stage
from isingchain.wording import counted, listed, shown

from . import tabulated
from .coding import FEW_LEVELS, code_column, code_strings
from .columns import Column
from .dates import refuse_countdown, timeline
from .grid import BLANK, Grid, cell_text
from .numbers import is_missing, parse_number
from .options import Limits, Options
from .readers import read_grid
from .strings import looks_like_strings, signs_of_ones, without_label
from .table import Table
from .tidying import tidy

MAX_LEGS = 6
NARROWEST_WRAP = 10
NO_BREAKS = np.zeros(0, int)


def read_table(
    data: bytes, options: Options, limits: Limits, notes: Notes, progress: Progress
) -> Table:
    return tidy(read_grid(data, options, limits, notes, stage(progress, 0, 0.9)), options, notes)


def understand(table: Table, options: Options, notes: Notes, progress: Progress) -> Sample:
    """The sample that a table holds. `notes` is told each decision as it is taken."""
    layout = options.layout
    if layout == "auto" and not options.columns and options.coding in ("auto", "symbols"):
        if tabulated.holds_correlations(table):
            layout = "correlations"
        elif tabulated.holds_counts(table):
            layout = "counts"
    if layout == "correlations":
        return tabulated.read_correlations(table, options, notes)
    if layout == "counts":
        return tabulated.read_counts(table, options, notes)

    chosen = [table.find(name) for name in options.columns]
    if len(set(chosen)) < len(chosen):
        raise IsingError("A column was chosen twice. Choose each leg of the ladder once.")
    if not (chosen or table.candidates) and table.clocks:
        raise IsingError("The file holds times but no values beside them. Export it again.")
    columns = chosen or table.candidates or table.columns
    if not chosen and len(columns) > 2 and _names_rows(columns[0]):
        columns = columns[1:]
    if layout == "auto" and not chosen and len(columns) > 1:
        if _is_matrix(table, columns):
            layout = "rows"
        else:
            columns = [_only_sensible(table, columns, options, notes)]
    if len(columns) == 1 and layout != "columns" and _holds_strings(columns[0], layout):
        sample = _from_strings(columns[0], layout, options, notes, progress)
    elif layout in ("rows", "joined") and len(columns) > 1:
        # An empty column between the others is a missing site, which no window may cross.
        matrix = table.block(columns[0], columns[-1])
        if chosen:
            matrix = replace(matrix, cells=np.stack([column.cells for column in chosen], axis=1))
        # Under a row of names, a short last row is a snapshot cut short.
        layout = layout if table.headers else options.layout
        sample = _from_rows(matrix, layout, options, notes, progress)
    else:
        sample = _from_columns(table, columns, options, notes, progress)
    sample.describe()
    return sample


def _names_rows(column: Column) -> bool:
    words = not column.is_numeric and min(map(len, column.sample), default=0) > 2
    distinct = 2 < len(column.cells) == len(column.distinct[0])
    return words and distinct and not looks_like_strings(column.sample)


def _is_matrix(table: Table, columns: list[Column]) -> bool:
    """Whether the columns are the sites of snapshots: unnamed or numbered, and all alike."""
    if len(table.cells) == 1:
        return not table.headers or len(columns) > FEW_LEVELS
    stems = {re.sub(r"\d+", "", column.name) for column in columns}
    if table.clocks or (table.headers and (len(stems) > 1 or len(columns) < 3)):
        return False
    together = table.block(columns[0], columns[-1])
    if len(together.distinct[0]) > (FEW_LEVELS if together.is_numeric else 30):
        return len(columns) > MAX_LEGS
    first, second = (set(column.sample) for column in columns[:2])
    return bool(first & second) or len(table.cells) < 10 or len(columns) > MAX_LEGS


def _only_sensible(table: Table, columns: list[Column], options: Options, notes: Notes) -> Column:
    """The column to use when none was chosen, if there is no real choice."""
    by_rule = options.coding not in ("auto", "symbols")
    if by_rule:
        usable = [column for column in columns if column.is_numeric]
    else:  # leave out names and remarks
        usable = [
            column
            for column in columns
            if column.is_numeric
            or len(column.distinct[0]) < len(column.cells)
            or looks_like_strings(column.sample)
        ]
    if len(usable) == 2 and not by_rule:
        first, second = (column.distinct[1].astype(np.int64) for column in usable)
        pairs = len(np.unique(first * (second.max() + 1) + second))
        words = [column for column in usable if not column.is_numeric]
        if pairs == first.max() + 1 == second.max() + 1 <= FEW_LEVELS and len(words) == 1:
            notes.state("Skipped", "a column that numbers the same symbols")
            return words[0]
    if len(usable) == 1:
        return usable[0]
    question = table.which_column("The file has several columns.")
    if not table.headers and len(columns) == 2 and table.grid.separator == "comma":
        question.answers.append(("One column with decimal commas", {"separator": "none"}))
    raise question


def _holds_strings(column: Column, layout: str) -> bool:
    if column.grid.fasta or looks_like_strings(column.sample):
        return True
    return (
        layout != "auto" and any(len(text) > 1 for text in column.sample) and not column.is_numeric
    )


def _from_strings(
    column: Column, layout: str, options: Options, notes: Notes, progress: Progress
) -> Sample:
    fasta = column.grid.fasta
    texts = map(cell_text, column.grid.values[column.cells])
    strings = [without_label(t).replace(" ", "") for t in texts if fasta or not is_missing(t)]
    if signs := signs_of_ones(strings):
        strings = signs
        notes.state("Spelling", "read 1 as + and -1 as -")
    lengths = [len(string) for string in strings]
    if _joins(lengths, "record" if fasta else "line", column.grid, layout, notes):
        strings = ["".join(strings)]
    if options.order == "reversed":
        strings = [string[::-1] for string in reversed(strings)]
    notes.state("Order", "right to left" if options.order == "reversed" else "left to right")
    symbols, codes = code_strings(strings, fasta, options, notes, progress)
    alike = len(strings) > 1 and len(set(lengths)) == 1
    return Sample(notes, symbols, codes, sites=lengths[0] if alike else 0)


def _joins(lengths: list[int], unit: str, grid: Grid, layout: str, notes: Notes) -> bool:
    """Whether lines of these lengths are one wrapped sequence. The decision is stated."""
    lines, width = len(lengths), lengths[0] if lengths else 0
    guessing = layout == "auto" and bool(grid.separator)  # only plain text is ever wrapped
    wrapped = guessing and lines > 2 and len(set(lengths[:-1])) == 1 and lengths[-1] < width
    if lines == 1:
        notes.state("Layout", "one sequence")
    elif layout == "joined" or (wrapped and width >= NARROWEST_WRAP):
        why = ", all full but the last" if wrapped else ""
        notes.state("Layout", f"one sequence, joined from {counted(lines, unit)}{why}")
        return True
    elif len(set(lengths)) > 1:
        notes.state("Layout", f"{lines:,} separate sequences, one a {unit}")
    else:
        notes.state("Layout", f"{lines:,} snapshots of {counted(width, 'site')}, one a {unit}")
        wrapped = guessing and unit == "line" and width >= 50
    if wrapped:
        notes.warn(
            f"Each {unit} was read as a sequence of its own. If they are one sequence wrapped "
            "into lines, choose the layout that joins them."
        )
    return False


def _without_name(matrix: Column, notes: Notes) -> Column:
    """A single row may begin with its name."""
    cells, first = matrix.cells, matrix.grid.text(matrix.cells[0, 0])
    if len(cells) > 1 or len(first) < 2 or parse_number(first) or is_missing(first):
        return matrix
    if cells.size < 6 or np.count_nonzero(cells == cells[0, 0]) > 1:
        return matrix
    notes.state("Header", f"{shown(first)}, at the start of the row")
    return replace(matrix, name=first, cells=cells[:, 1:])


def _from_rows(
    matrix: Column, layout: str, options: Options, notes: Notes, progress: Progress
) -> Sample:
    matrix = _without_name(matrix, notes)
    filled = matrix.cells != BLANK
    lengths = filled.shape[1] - filled[:, ::-1].argmax(axis=1)
    if _joins(lengths.tolist(), "row", matrix.grid, layout, notes):
        inside = np.arange(filled.shape[1]) < lengths[:, None]
        matrix = replace(matrix, cells=matrix.cells[inside][None], lines=matrix.lines[:1])
    elif options.layout == "auto" and filled.shape[1] <= 4 < len(lengths):
        notes.warn(
            f"Each row was read as a snapshot of {filled.shape[1]} sites. If the columns are "
            "series in time, choose one of them, or several for a ladder."
        )
    if options.order == "reversed":
        matrix = replace(matrix, cells=matrix.cells[:, ::-1])
    notes.state("Order", "right to left" if options.order == "reversed" else "left to right")
    symbols, codes = code_column(matrix, NO_BREAKS, options, notes, progress)
    alike = len(codes) > 1 and len(set(lengths)) == 1
    return Sample(notes, symbols, join(codes), sites=codes.shape[1] if alike else 0)


def _from_columns(
    table: Table, columns: list[Column], options: Options, notes: Notes, progress: Progress
) -> Sample:
    if len(columns) > MAX_LEGS:
        raise Question(
            f"A ladder has at most {MAX_LEGS} legs, not {len(columns):,}. Choose fewer columns.",
            [("Read each row as a snapshot", {"layout": "rows"})],
        )
    names = tuple(column.name for column in columns)
    if table.headers or len(table.columns) > 1:
        ladder = f", as a ladder of {len(names)} legs" if len(names) > 1 else ""
        notes.state("Column", listed(map(shown, names)) + ladder)
    clocks = [clock for clock in table.clocks if clock not in columns]
    first = table.columns[0]
    if (
        options.order == "auto"
        and not clocks
        and first.sample
        and first not in (*table.candidates, *columns, table.series)
    ):
        refuse_countdown(first)
    series = np.zeros(len(table.cells), np.int32)
    if table.series and table.series not in columns and options.layout != "joined":
        series[1:] = np.cumsum(np.diff(table.series.cells) != 0)
        by = shown(table.series.name)
        notes.state("Layout", f"{series[-1] + 1:,} separate sequences, one for each {by}")
    others = [column for column in table.columns if column not in columns]
    times = timeline(others, clocks, series, options, notes, stage(progress, 0, 0.5))
    coded = [
        code_column(
            replace(column, cells=column.cells[times.rows], lines=column.lines[times.rows]),
            times.breaks,
            options,
            notes,
            stage(progress, 0.5 + leg / 2 / len(columns), 0.5 + (leg + 1) / 2 / len(columns)),
        )
        for leg, column in enumerate(columns)
    ]
    if len(coded) == 1:
        return Sample(notes, *coded[0])
    rungs = np.zeros(len(coded[0][1]), np.uint8)
    for leg, (symbols, codes) in enumerate(coded):
        if len(symbols) > 2:
            raise IsingError(
                f"{shown(names[leg])} has {len(symbols)} symbols, but a ladder's legs are spins. "
                "Choose which symbols are up, or a threshold."
            )
        rungs |= np.where(codes == GAP, codes, codes << leg)
    return Sample(notes, spin_symbols(len(coded)), rungs, legs=names)
