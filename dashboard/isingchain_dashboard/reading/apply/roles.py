"""The columns that the options name for each role: value, site, group, time and weight."""

from dataclasses import dataclass, field

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.wording import shown

from ..options import NONE, ROW_LAYOUTS, Context, Options
from ..table.columns import Column
from ..table.table import Table
from .keys import Keys, grouped_keys


@dataclass
class Roles:
    """What the columns of a table are used for."""

    values: list[Column] = field(default_factory=list)
    along_rows: bool = False  # the values are sites, or one column of whole sequences
    weights: Column | None = None
    keys: Keys = field(default_factory=lambda: Keys(np.zeros(0, int)))
    fixed: bool = False  # a table of transitions or correlations has a form of its own
    table: Table | None = None  # whose columns these are, once the options have been applied
    lattice: str = ""  # the option that would fit them as the lattice that they look like

    def by_name(self) -> dict[str, str]:
        """Give the role of each column that has one, in the words of the preview."""
        value = "site" if self.along_rows and len(self.values) > 1 else "value"
        return (
            {column.name: "time" for column in self.keys.columns}
            | {column.name: "group" for column in self.keys.groups}
            | {column.name: value for column in self.values}
            | ({self.weights.name: "weight"} if self.weights else {})
        )


def resolve(table: Table, roles: Roles, context: Context) -> None:
    """Fill in `roles` with the columns that complete options name."""
    roles.table, values = table, given_values(table, context)
    roles.along_rows = context.layout in ROW_LAYOUTS
    roles.weights = next(iter(table.chosen(context.weights)), None)
    taken = table.chosen(*context.by, context.time, context.weights)
    if not (values or is_binned(context)):
        values = [c for c in table.columns if c not in taken and c.name not in table.selectors]
        if not values:
            raise IsingError("No column is left to hold the values. Choose fewer groups.")
    roles.values = values
    check_direction(table, roles.along_rows, context)
    if roles.along_rows:
        roles.keys = Keys(np.zeros(0, int))
        return
    roles.keys = grouped_keys(table, context)
    for column in table.chosen(context.time):
        roles.keys.time_by(column, table, values, context)


def is_binned(options: Options) -> bool:
    """Say whether the options take the data for times of events."""
    return bool(options.bin) and options.durations in ("", NONE)


def given_values(table: Table, options: Options) -> list[Column]:
    """Find the columns or sites that the options name, and refuse roles that conflict."""
    chosen = [table.find(name) for name in options.columns]
    if len(set(chosen)) < len(chosen):
        raise IsingError("A column was chosen twice. Choose each leg of the ladder once.")
    if options.sites and chosen:
        raise Question(
            "Sites run along the rows and a column runs down them. Choose only one of the two.",
            [("Use the sites", {"columns": ()}), ("Use the column", {"sites": ""})],
        )
    values = chosen_sites(table, options.sites) if options.sites else chosen
    if is_binned(options):
        if options.sites or table.chosen(options.weights):
            raise IsingError("Bins take a column of times. Leave out the sites and weights.")
        return values
    taken = table.chosen(*options.by, options.time, options.weights)
    for column in taken:
        if taken.count(column) > 1 or column in values:
            raise IsingError(f"{shown(column.name)} was given two roles. Choose one.")
    return values


def check_direction(table: Table, along_rows: bool, options: Options) -> None:
    """Refuse groups and durations for sequences along the rows, and weights for any others."""
    if along_rows and table.chosen(*options.by):
        raise Question(
            "Each row is a sequence already, so the rows cannot be grouped into sequences.",
            [("Do not group them", {"by": ()})],
        )
    if along_rows and options.durations not in ("", NONE):
        raise Question(
            "Each row is a sequence already, so it cannot also be one bout with a duration.",
            [("Do not use durations", {"durations": ""})],
        )
    if not along_rows and table.chosen(options.weights):
        raise Question(
            "Weights count whole rows, each of which is a sequence. Choose the first and last "
            "site, or a column of strings.",
            [("Do not use weights", {"weights": ""})],
        )


def chosen_sites(table: Table, sites: str) -> list[Column]:
    """The columns FIRST:LAST. An end that is left out is that of the table."""
    splits = [(sites[:at], sites[at + 1 :]) for at, sign in enumerate(sites) if sign == ":"]
    if not splits:
        raise IsingError(
            f"Give the sites as FIRST:LAST, such as Jan:Jun or 2:6, not {shown(sites)}."
        )
    names = {column.name for column in table.columns}
    ends = [end.strip() for end in max(splits, key=lambda pair: len(names.intersection(pair)))]
    # With numbers for names, 2:6 must not be one name and one position.
    by_place = all(map(str.isdecimal, ends)) and not names.issuperset(ends)
    if by_place and all(1 <= int(end[:9]) <= len(table.columns) for end in ends):
        first, last = (int(end) - 1 for end in ends)
    else:
        first, last = (
            table.columns.index(table.find(end, False)) if end else default
            for end, default in zip(ends, (0, len(table.columns) - 1), strict=True)
        )
    if first >= last:
        raise IsingError("The last site must lie to the right of the first. Choose both ends.")
    return table.columns[first : last + 1]


def site_range(columns: list[Column]) -> str:
    """Write neighbouring columns as FIRST:LAST."""
    return f"{columns[0].name}:{columns[-1].name}"
