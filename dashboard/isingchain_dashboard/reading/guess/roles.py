"""The role of each column: the values, a group, the time, a site or the weight."""

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.wording import shown

from ..apply.bouts import duration_columns
from ..apply.coding import FEW_LEVELS
from ..apply.events import ask_for_bins, times_along_rows
from ..apply.keys import Keys
from ..apply.roles import Roles, check_direction, given_values
from ..apply.timeline import WHICH_WAY
from ..cells.column_names import is_count_name, is_subject_name
from ..cells.numbers import plain_number
from ..cells.strings import looks_like_strings
from ..options import NONE, ROW_LAYOUTS, Changes, Context, Options
from ..table.columns import Column
from ..table.dates import direction
from ..table.table import JUDGED_COLUMNS, Table, numbers_rows
from .grouping import each_of, find_keys
from .sites import along, counts_rows, find_sites, find_weights
from .splitting import detect_split, guess_split


def guess_roles(table: Table, roles: Roles, context: Context) -> None:
    """Fill in `roles` step by step, so that a question leaves those found so far."""
    given = given_values(table, context)
    taken = [*table.chosen(*context.by, context.time, context.weights)]
    taken += duration_columns(table, context)
    free = [column for column in table.candidates or table.columns if column not in taken]
    if context.sites and context.layout != "columns":
        roles.values = given
    else:
        roles.values = _along_rows(table, given, free, context)
    roles.along_rows = bool(roles.values)
    check_direction(table, roles.along_rows, context)
    if roles.along_rows:
        roles.weights = find_weights(table, roles.values, context)
        return
    roles.values = given
    roles.keys = keys = find_keys(table, given, context)
    if not given:
        roles.values = _value_columns(table, keys, context)
        may_be_split = context.layout == "auto" or context.split != "auto"
        roles.along_rows = may_be_split and guess_split(roles.values[0], context) != "none"
    first = table.columns[0]
    numbering = first not in (*roles.values, *keys.columns) and numbers_rows(first)
    if context.order == "auto" and not keys.clock and numbering:
        _refuse_countdown(first)


def _value_columns(table: Table, keys: Keys, context: Context) -> list[Column]:
    """Find the column that holds the sequence, or the legs of a ladder, beside the keys."""
    taken = {*keys.columns, *duration_columns(table, context)}
    free = [column for column in table.candidates if column not in taken]
    if not free and context.coding != "auto":  # such as a position that mostly rises
        free = [c for c in table.clocks if c.is_numeric and c not in taken]
    if keys.clock and not free:
        raise ask_for_bins(keys.clock.columns[0].name, keys.clock.times * 1.0, keys.clock.calendar)
    free = free or [column for column in table.columns if column not in taken]
    if not free:
        raise IsingError("No column is left to hold the values. Choose fewer groups.")
    if context.layout == "columns":
        return free
    free = [column for column in free if not keys.describes_groups(column)] or free
    return [_only_sensible(table, free, context)]


def _along_rows(
    table: Table, chosen: list[Column], free: list[Column], options: Options
) -> list[Column]:
    """Find the sites, or the column of whole sequences; none if the sequences run downwards."""
    columns, layout = chosen or free, options.layout
    if layout == "columns" or not columns or duration_columns(table, options):
        return []
    if len(columns) == 1:
        return columns if guess_split(columns[0], options) != "none" else []
    if chosen:
        return chosen if layout in ROW_LAYOUTS or table.chosen(options.weights) else []
    if table.chosen(options.time, *options.by):
        return []
    if whole := _column_of_sequences(table, columns, options):
        return whole
    if layout == "joined" and table.headers and len(columns) == 2:
        return []
    return find_sites(table, columns, options)


def _column_of_sequences(table: Table, columns: list[Column], options: Options) -> list[Column]:
    """Find the column whose cells are sequences, if the others can only describe the rows."""
    if table.grid.separator == "label":
        return [max(table.judged, key=_rank_as_sequence)]
    judged = columns[:JUDGED_COLUMNS]
    splits = {column: detect_split(column) for column in judged}
    whole = [column for column in judged if splits[column] != "none"]
    if len(whole) > 1:
        whole = [column for column in whole if len(set(column.sample)) > 1]
    if len(whole) != 1 or guess_split(whole[0], options) == "none":
        return []
    (column,) = whole
    if splits[column] == "words":
        return whole
    if options.by_rule:
        return []
    if options.weights or splits[column] != "letters":
        return whole
    counted = any(is_count_name(other.name) for other in judged if other is not column)
    described = len(columns) == 2 and len(table.cells) > 1 and not column.repeats
    few = len(set("".join(column.sample[:20]))) <= FEW_LEVELS  # unlike a hash or a code
    return whole if few and (counted or (described and not table.clocks)) else []


def _rank_as_sequence(column: Column) -> tuple[bool, int]:
    """Rank a column of labelled lines: a list in brackets first, and else the longest text."""
    first = column.head(1)[0]
    return first.startswith("["), len(first) if looks_like_strings(column.sample) else 0


def guess_events(table: Table, roles: Roles, context: Context) -> Changes:
    """Find the column of the times of events and their groups, or that each row is a train."""
    chosen = given_values(table, context)
    times = chosen or table.chosen(context.time)
    may_be_trains = not (times or context.by) and context.layout != "columns"
    if may_be_trains and times_along_rows(table):
        return {"layout": "rows"}
    roles.keys = keys = find_keys(table, chosen, context)
    rest = [column for column in table.judged if column not in keys.columns]
    if not (times or keys.clock):
        times = [column for column in rest if column.is_numeric and not column.repeats]
        times = [column for column in times if not numbers_rows(column)] or times or rest[:1]
    if len(times) > 1:
        raise table.which_column("Bins take one column of times.", times)
    if times:
        keys.time_by(times[0], table, [], context)
    if not keys.clock:
        raise IsingError("No column is left to hold the times. Choose fewer groups.")
    if not context.by:
        _group_events(keys, [c for c in rest if c not in keys.columns and c.repeats])
    by = context.by or tuple(column.name for column in keys.groups)
    return {"layout": "columns", "columns": (), "time": keys.clock.columns[0].name, "by": by}


def _group_events(keys: Keys, repeating: list[Column]) -> None:
    """Group the events by the columns that come in blocks, and ask about any other."""
    for column in repeating:
        if column.in_blocks:
            keys.group_by(column)
        elif not keys.describes_groups(column):
            raise Question(
                f"The events differ in {shown(column.name)}. Say whether each of its values is a "
                "separate sequence.",
                [
                    each_of(keys, column),
                    ("Pool them", {"by": tuple(group.name for group in keys.groups) or (NONE,)}),
                ],
            )


def _refuse_countdown(numbering: Column) -> None:
    """Row numbers that count down suggest a file sorted newest first, but do not prove it."""
    if direction(np.array([plain_number(text) for text in numbering.sample])) == -1:
        raise Question(
            f"The row numbers in {shown(numbering.name)} count down. Say which way the rows run.",
            WHICH_WAY,
        )


def _only_sensible(table: Table, columns: list[Column], context: Context) -> Column:
    """The column to use when none was chosen, if there is no real choice."""
    if len(columns) == 1:
        return columns[0]
    columns = [column for column in columns if len(set(column.sample)) > 1] or columns
    unnamed = [
        column for column in columns if not (is_subject_name(column.name) and column.repeats)
    ]
    columns = (
        [column for column in unnamed if not (len(column.cells) > 10 and counts_rows(column))]
        or unnamed
        or columns
    )
    # pandas leaves its index unnamed, and keeps it when the rows are shuffled or filtered.
    first = columns[0]
    is_index = table.headers and first.name == "column 1" and all(map(str.isdecimal, first.sample))
    if is_index and len(columns) > 1 and first.levels == len(first.cells):
        columns = columns[1:]
    if context.by_rule:
        usable = [column for column in columns if column.is_numeric]
    else:  # leave out names and remarks
        usable = [
            column
            for column in columns
            if column.is_numeric
            or column.levels < len(column.cells)
            or looks_like_strings(column.sample)
        ]
    if len(usable) == 2 and not context.by_rule and not any(column.is_varied for column in usable):
        one, other = (column.distinct[1].astype(np.int64) for column in usable)
        pairs = len(np.unique(one * (other.max() + 1) + other))
        words = [column for column in usable if not column.is_numeric]
        if pairs == one.max() + 1 == other.max() + 1 <= FEW_LEVELS and len(words) == 1:
            return words[0]  # the other column numbers the same symbols
    if len(usable) == 1:
        return usable[0]
    question = table.which_column("The file has several columns.", usable or columns)
    if _may_be_sites(table, usable):
        question.answers.append(along(usable))
    if not table.headers and len(columns) == 2 and table.grid.separator == "comma":
        question.answers.append(("One column with decimal commas", {"separator": "none"}))
    raise question


def _may_be_sites(table: Table, columns: list[Column]) -> bool:
    """Say whether these columns are neighbours with a few symbols in common."""
    if (
        len(columns) < 2
        or table.columns[table.columns.index(columns[0]) :][: len(columns)] != columns
    ):
        return False
    symbols = [set(column.sample) for column in columns[:JUDGED_COLUMNS]]
    return bool(set.intersection(*symbols)) and len(set.union(*symbols)) <= FEW_LEVELS
