"""What a table holds, as the options with which `apply` reads it."""

from dataclasses import replace

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import MAX_PATTERNS

from ..apply.coding import FEW_LEVELS
from ..apply.columns import timed_rows
from ..apply.counted import check_counts
from ..apply.roles import Roles, given_values, is_binned, site_range
from ..apply.rows import read_rows, row_lengths
from ..apply.tabulated import counts_in
from ..apply.timeline import timeline
from ..cells.column_names import time_unit
from ..cells.decoding import name_key
from ..cells.joined_symbols import words_in
from ..options import NONE, ROW_LAYOUTS, Changes, Context
from ..table.grid import BLANK
from ..table.table import Table
from . import summaries
from .grouping import count_repeats
from .roles import guess_events, guess_roles
from .splitting import are_hexadecimal, ask_for_bits, guess_split, pattern_split

NARROWEST_WRAP = 10
_LONGEST_WINDOW = 16


def complete(table: Table, roles: Roles, context: Context) -> Changes:
    """Find the options that the user has left open. `roles` is told each as it is found."""
    if is_binned(context):
        return guess_events(table, roles, context)
    if context.layout in ("correlations", "transitions"):
        return {}
    if found := _summary(table, roles, context):
        return found
    guess_roles(table, roles, context)
    if (timed := timed_rows(table, roles, context.silent())) is not table:
        table = timed
        guess_roles(table, roles, context)
    is_open = context.split == context.coding == context.layout == "auto" and not roles.weights
    if is_open and len(roles.values) == 1 and are_hexadecimal(roles.values[0]):
        raise ask_for_bits(roles.values[0])
    if roles.along_rows:
        split = guess_split(roles.values[0], context) if len(roles.values) == 1 else context.split
        return _along_rows(table, roles, split, context)
    return _down_columns(roles, context)


def _summary(table: Table, roles: Roles, context: Context) -> Changes:
    """Find the options for a table that summarises the data; none for any other table."""
    layout = context.layout
    if layout == "counts" and not (context.sites or context.weights):
        if summaries.holds_transitions(table, context):
            return {"layout": "transitions"}
        return _counted_patterns(table, roles, context)
    names_columns = context.columns or context.sites or context.weights or context.by
    if names_columns or context.by_rule or context.durations or layout not in ("auto", "rows"):
        return {}
    if layout == "auto" and summaries.holds_correlations(table):
        return {"layout": "correlations"}
    if layout == "auto" and summaries.holds_transitions(table, context):
        return {"layout": "transitions"}
    if summaries.holds_counted_integers(table):
        if context.split == "auto":
            raise ask_for_bits(*summaries.pattern_columns(table))
        return _counted_patterns(table, roles, context)
    if summaries.holds_counts(table, context):
        return _counted_patterns(table, roles, context)
    if layout == "auto":
        summaries.ask_if_transitions(table)
    return {}


def _counted_patterns(table: Table, roles: Roles, context: Context) -> Changes:
    """Find the options for a list of patterns with their counts."""
    *keys, counts = summaries.pattern_columns(table)
    if not keys:
        raise IsingError("A table of counts needs a column of patterns and one of counts.")
    given = given_values(table, context)
    keys = given if given and counts not in given else keys
    roles.values, roles.along_rows, roles.weights = keys, True, counts
    split = pattern_split(keys, context)
    found: Changes = {}
    symbols = {word for key in keys for text in key.sample for word in words_in(text[:2000])}
    if split != "letters" and len(symbols) > FEW_LEVELS and context.coding == "auto":
        found["coding"] = "symbols"  # what is counted is no measurement
    context = replace(context, **found)
    if context.layout == "auto" and _must_be_windows(table, roles, replace(context, split=split)):
        context = replace(context, layout="counts")
    return found | _along_rows(table, roles, split, context)


def _must_be_windows(table: Table, roles: Roles, context: Context) -> bool:
    """Say whether patterns are named as windows, or are uneven and so should be refused as such."""
    if name_key(roles.values[0].name) in summaries.WINDOW_NAMES:
        return True
    are_strings = context.split == "letters" and len(table.cells) <= MAX_PATTERNS
    return are_strings and len(set(row_lengths(table, roles, context.silent()))) > 1


def _along_rows(table: Table, roles: Roles, split: str, context: Context) -> Changes:
    """Find the options for sequences that run along the rows."""
    values, weights = roles.values, roles.weights
    found: Changes = {"split": "none" if split == "auto" else split}
    if len(values) == 1 and not context.sites:
        found["columns"] = (values[0].name,)
    elif not (context.columns or context.sites):
        found["sites"] = site_range(values)
    if weights:
        found["weights"] = weights.name
        found["layout"] = _weighted_layout(table, roles, replace(context, **found), context)
    elif context.layout in ROW_LAYOUTS:
        found["layout"] = context.layout
    else:
        is_wrapped = _is_wrapped(table, roles, replace(context, **found))
        found["layout"] = "joined" if is_wrapped else "rows"
    return found


def _weighted_layout(table: Table, roles: Roles, context: Context, given: Context) -> str:
    """Tell whether rows with counts are snapshots or windows, by reading them as snapshots."""
    assert roles.weights
    trial = replace(context.silent(), layout="rows")
    if not given.weights:  # only the user can say that fractions are weights
        check_counts(counts_in(roles.weights, trial), roles.weights)
    if context.layout in ("auto", "counts") and context.needs_snapshots:
        return "rows"
    if context.layout != "auto":
        return context.layout
    first_rows = replace(roles, values=[column.rows(slice(3)) for column in roles.values[:20]])
    is_long = len(roles.values) > _LONGEST_WINDOW
    if len(roles.values) == 1 and context.split == "letters":
        is_long = max(row_lengths(table, first_rows, trial), default=0) > _LONGEST_WINDOW
    if is_long or len(table.cells) > MAX_PATTERNS:
        return "rows"
    return summaries.layout_of_counted(read_rows(table, roles, trial), bool(given.weights))


def _is_wrapped(table: Table, roles: Roles, context: Context) -> bool:
    """Say whether the rows are one sequence, wrapped into lines that are full but for the last."""
    if not table.grid.separator or len(table.cells) < 3:  # only plain text is ever wrapped
        return False
    if len(roles.values) > 1:
        # Under a row of names, a short last row is a snapshot cut short.
        if table.headers or roles.values[-1].cells[-1] != BLANK:
            return False
    elif context.split != "letters" or context.width:
        return False
    else:
        ends = replace(
            roles, values=[roles.values[0].rows(np.r_[: min(len(table.cells) - 1, 20), -1])]
        )
        if not _are_full_but_last(row_lengths(table, ends, context.silent())):
            return False
    return _are_full_but_last(row_lengths(table, roles, context.silent()))


def _are_full_but_last(lengths: list[int]) -> bool:
    if len(lengths) < 3:
        return False
    *full, last_length = lengths
    return len(set(full)) == 1 and full[0] >= max(NARROWEST_WRAP, last_length + 1)


def _down_columns(roles: Roles, context: Context) -> Changes:
    """Give the options for sequences that run down the columns."""
    keys = roles.keys
    if context.split not in ("auto", "none"):
        raise Question(
            "Cells that split hold a sequence each, which cannot also run down a column.",
            [("Do not split the cells", {"split": "none"})],
        )
    found: Changes = {"layout": "columns", "sites": "", "split": "none"}
    found["columns"] = tuple(column.name for column in roles.values)
    if not context.by:
        is_joined = context.layout == "joined"
        found["by"] = (NONE,) if is_joined else tuple(column.name for column in keys.groups)
    if keys.clock:
        main = keys.clock.columns[0]
        found["time"] = main.name
        unit = time_unit(main.name)
        is_doubtful = not (unit or keys.clock.calendar)
        if unit == "wave" and keys.groups:
            is_doubtful = count_repeats(keys.series, keys.clock.times) > 0
        if is_doubtful:  # this asks, where a time and groups that were given would be trusted
            timeline(keys, context.silent())
    return found
