"""The sample that a table holds under complete options."""

from dataclasses import replace

from isingchain.inference.analysis.sample import Sample
from isingchain.wording import listed, shown

from ..options import Context, Options
from ..pacing import with_pauses
from ..table.table import Table
from .bouts import duration_columns
from .columns import read_columns, timed_rows
from .correlations import read_correlations
from .events import bin_events, keys_of_trains
from .panels import note_names
from .roles import Roles, is_binned, resolve
from .rows import read_rows
from .tabulated import read_transitions


def apply(table: Table, roles: Roles, context: Context) -> Sample:
    """Read a table as the options say, and fill in `roles` with the columns that they name."""
    if context.layout == "auto":
        context = replace(context, layout=_implied_layout(context))
    if context.layout in ("correlations", "transitions"):
        roles.fixed = True
        read = read_correlations if context.layout == "correlations" else read_transitions
        return read(table, context)
    if is_binned(context) and context.layout == "rows":
        roles.keys = keys_of_trains(table, context)
        sample = bin_events(roles.keys, context)
    else:
        sample = _by_roles(table, roles, context)
    if sample.codes is not None:
        sample.describe()
    return sample


def _implied_layout(options: Options) -> str:
    """Give the layout that the other options imply, where none is given and none is guessed."""
    return "rows" if options.sites or options.split not in ("auto", "none") else "columns"


def _by_roles(table: Table, roles: Roles, context: Context) -> Sample:
    resolve(table, roles, context)
    if (timed := timed_rows(table, roles, context)) is not table:
        table = timed
        resolve(table, roles, context)
    _state_roles(table, roles, context)
    if roles.along_rows:
        sample = read_rows(table, roles, context)
        note_names(sample, table, roles.values)
        return sample
    if is_binned(context):
        return bin_events(roles.keys, context)
    return read_columns(table, roles, context)


def _state_roles(table: Table, roles: Roles, context: Context) -> None:
    """Note the groups, and the columns that have no role."""
    if groups := roles.keys.groups:
        by = listed(shown(column.name) for column in groups)
        count = roles.keys.series.max() + 1
        context.state("Layout", f"{count:,} separate sequences, one for each {by}")
    used = {*roles.values, *roles.keys.columns, roles.weights, *duration_columns(table, context)}
    unused = [
        shown(column.name)
        for column in with_pauses(table.columns)
        if column not in used and column.name not in table.selectors and column.cells.any()
    ]
    if roles.along_rows and len(roles.values) > 1 and (unused or table.headers):
        context.state("Sites", f"{shown(roles.values[0].name)} to {shown(roles.values[-1].name)}")
    if unused:
        context.state("Skipped", f"{listed(unused)}, beside the sequences")
