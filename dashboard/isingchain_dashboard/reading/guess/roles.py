"""The role of each column: the values, a group, the time, a site or the weight."""

from dataclasses import dataclass, field

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes
from isingchain.wording import listed, shown

from ..cells.column_names import is_count_name, is_subject_name, names_end_of_study
from ..cells.joined_symbols import joiner
from ..cells.numbers import plain_number
from ..cells.strings import looks_like_strings
from ..options import NONE, Context, Options
from ..pacing import with_pauses
from ..table.columns import Column
from ..table.dates import direction, read_clock
from ..table.table import JUDGED_COLUMNS, Table, numbers_rows
from .coding import FEW_LEVELS
from .events import ask_for_bins, times_along_rows
from .grouping import Keys, each_of, find_keys
from .sites import chosen_sites, counts_rows, find_sites, find_weights
from .timeline import WHICH_WAY


@dataclass
class Roles:
    """What the columns of a table are used for."""

    values: list[Column] = field(default_factory=list)
    along_rows: bool = False  # the values are sites, or one column of whole sequences
    weights: Column | None = None
    keys: Keys = field(default_factory=lambda: Keys(np.zeros(0, int)))
    fixed: bool = False  # a table of transitions or correlations has a form of its own

    def by_name(self) -> dict[str, str]:
        """Give the role of each column that has one, in the words of the preview."""
        value = "site" if self.along_rows and len(self.values) > 1 else "value"
        return (
            {column.name: "time" for column in self.keys.columns}
            | {column.name: "group" for column in self.keys.groups}
            | {column.name: value for column in self.values}
            | ({self.weights.name: "weight"} if self.weights else {})
        )


def assign_roles(table: Table, roles: Roles, context: Context) -> None:
    """Fills in `roles` step by step, so that a question leaves those found so far."""
    chosen = [table.find(name) for name in context.columns]
    if len(set(chosen)) < len(chosen):
        raise IsingError("A column was chosen twice. Choose each leg of the ladder once.")
    if context.sites and chosen:
        raise Question(
            "Sites run along the rows and a column runs down them. Choose only one of the two.",
            [("Use the sites", {"columns": ()}), ("Use the column", {"sites": ""})],
        )
    sites = chosen_sites(table, context.sites) if context.sites else []
    taken = table.chosen(*context.by, context.time, context.weights)
    for column in taken:
        has_two_roles = taken.count(column) > 1 or column in chosen + sites
        if has_two_roles and not context.bin:
            raise IsingError(f"{shown(column.name)} was given two roles. Choose one.")
    if context.bin:
        if sites or table.chosen(context.weights):
            raise IsingError("Bins take a column of times. Leave out the sites and weights.")
        roles.keys = _event_keys(table, chosen, context)
        return

    free = [column for column in table.candidates or table.columns if column not in taken]
    roles.values = sites or _along_rows(table, chosen, free, context)
    if roles.values:
        roles.along_rows = True
        if table.chosen(*context.by):
            raise Question(
                "Each row is a sequence already, so the rows cannot be grouped into sequences.",
                [("Do not group them", {"by": ()})],
            )
        roles.weights = find_weights(table, roles.values, context)
        _state_sites(table, roles, context.notes)
        return
    if table.chosen(context.weights):
        raise Question(
            "Weights count whole rows, each of which is a sequence. Choose the first and last "
            "site, or a column of strings.",
            [("Do not use weights", {"weights": ""})],
        )
    roles.values = chosen
    roles.keys = keys = find_keys(table, chosen, context)
    free = [column for column in table.candidates if column not in keys.columns]
    if not free and context.coding != "auto":  # such as a position that mostly rises
        free = [c for c in table.clocks if c.is_numeric and c not in keys.columns]
    if keys.clock and not (chosen or free):
        raise ask_for_bins(keys.clock.columns[0].name, keys.clock.times * 1.0, keys.clock.calendar)
    free = free or [column for column in table.columns if column not in keys.columns]
    if not (chosen or free):
        raise IsingError("No column is left to hold the values. Choose fewer groups.")
    if not chosen and context.layout == "columns":
        chosen = free
    if not chosen:
        free = [column for column in free if not keys.describes_groups(column)] or free
    roles.values = chosen or [_only_sensible(table, free, context)]
    if not chosen and context.layout == "auto" and _holds_sequences(roles.values[0], "auto"):
        roles.along_rows = True
    first = table.columns[0]
    numbering = first not in (*roles.values, *keys.columns) and numbers_rows(first)
    if context.order == "auto" and not keys.clock and numbering:
        _refuse_countdown(first)


def _along_rows(
    table: Table, chosen: list[Column], free: list[Column], options: Options
) -> list[Column]:
    """The sites, or the one column of whole sequences; none if the sequences run downwards."""
    columns, layout = chosen or free, options.layout
    if layout == "columns" or not columns:
        return []
    if len(columns) == 1:
        return columns if _holds_sequences(columns[0], layout) else []
    if chosen:
        return chosen if layout in ("rows", "joined", "counts") or options.weights else []
    if table.chosen(options.time, *options.by):
        return []
    judged = columns[:JUDGED_COLUMNS]
    whole = [column for column in judged if _holds_sequences(column, "auto")]
    rest = [column for column in judged if column not in whole]
    counted = any(is_count_name(column.name) for column in rest)
    # Beside strings that vary, other columns can only describe the rows.
    if len(whole) == 1 and not options.by_rule:
        described = len(columns) == 2 and len(table.cells) > 1 and not whole[0].repeats
        few = len(set("".join(whole[0].sample[:20]))) <= FEW_LEVELS  # unlike a hash or a code
        if options.weights or joiner(whole[0].sample):
            return whole
        if few and (counted or (described and not table.clocks)):
            return whole
    if layout == "joined" and table.headers and len(columns) == 2:
        return []
    return find_sites(table, columns, options)


def _holds_sequences(column: Column, layout: str) -> bool:
    if column.grid.fasta or looks_like_strings(column.sample) or joiner(column.sample):
        return True
    long = any(len(text) > 1 for text in column.sample)
    return layout != "auto" and long and not column.is_numeric


def _state_sites(table: Table, roles: Roles, notes: Notes) -> None:
    used = {*roles.values, roles.weights}
    left_out = [
        shown(c.name) for c in with_pauses(table.columns) if c not in used and c.cells.any()
    ]
    if len(roles.values) > 1 and (left_out or table.headers):
        notes.state("Sites", f"{shown(roles.values[0].name)} to {shown(roles.values[-1].name)}")
    if left_out:
        notes.state("Skipped", f"{listed(left_out)}, beside the sequences")
    if len(roles.values) == 1:
        return
    ends = [c for c in table.columns[:JUDGED_COLUMNS] if names_end_of_study(c.name)]
    for column in ends:
        symbols = {text for site in roles.values[:8] for text in site.sample}
        if column not in used and column.sample and set(column.sample) <= symbols:
            notes.warn(
                f"{shown(column.name)} was left out, though it holds the same values as the "
                "sites. If it is one of them, choose the first and last site."
            )


def _event_keys(table: Table, chosen: list[Column], context: Context) -> Keys:
    times = chosen or table.chosen(context.time)
    if not (times or context.by) and (trains := times_along_rows(table)):
        series, column = trains
        if series[-1]:
            context.state("Layout", f"{series[-1] + 1:,} separate sequences, one a row")
        return Keys(series, clock=read_clock(column, [], context.order, context.progress))
    keys = find_keys(table, chosen, context)
    rest = [column for column in table.columns[:JUDGED_COLUMNS] if column not in keys.columns]
    if not (times or keys.clock):
        times = [column for column in rest if column.is_numeric and not column.repeats]
        times = [column for column in times if not numbers_rows(column)] or times or rest[:1]
    if len(times) > 1:
        raise table.which_column("Bins take one column of times.", times)
    if times:
        keys.clock = read_clock(times[0], [], context.order, context.progress)
    if not keys.clock:
        raise IsingError("No column is left to hold the times. Choose fewer groups.")
    for column in rest:
        if context.by or column in keys.columns or not column.repeats:
            continue
        if column.in_blocks:
            keys.group_by(column)
            context.state("Layout", f"a separate sequence for each {shown(column.name)}")
        elif not keys.describes_groups(column):
            raise Question(
                f"The events differ in {shown(column.name)}. Say whether each of its values is a "
                "separate sequence.",
                [
                    each_of(keys, column),
                    ("Pool them", {"by": tuple(group.name for group in keys.groups) or (NONE,)}),
                ],
            )
    return keys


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
            context.state("Skipped", "a column that numbers the same symbols")
            return words[0]
    if len(usable) == 1:
        return usable[0]
    question = table.which_column("The file has several columns.", usable or columns)
    if not table.headers and len(columns) == 2 and table.grid.separator == "comma":
        question.answers.append(("One column with decimal commas", {"separator": "none"}))
    raise question
