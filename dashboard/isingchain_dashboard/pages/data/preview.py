"""The first rows of the file, under a choice of role for each column."""

from typing import Any

import param

from isingchain import IsingError
from isingchain.wording import counted

from ...reading.options import NONE, Options
from ...reading.table.table import Table
from ...settings.data import as_settings
from ...ui.component import Component, script, styles
from ...ui.session import Session
from .texts import cut

UNUSED = "not used"
ROLES = ("value", "group", "time", "site", "weight", UNUSED)
# The roles that no other column may keep when one takes this role.
_EXCLUDED = {
    "value": ("site",),
    "site": ("value", "group", "time"),
    "group": ("site", "weight"),
    "time": ("time",),
    "weight": ("weight",),
}
_FIRST_COLUMNS, _LAST_COLUMNS = 24, 6
# Links hold the names key and value, but alone those read like roles.
_JSON_HEADINGS = ("pattern (JSON key)", "count (JSON value)")


class Preview(Component):
    """The first and last columns of a table, each with a menu that sets its role."""

    columns = param.List(doc="The name, role and first cells of each column on show.")
    roles = param.List(list(ROLES))
    note = param.String()

    _esm = script("ui/pages/data/preview.js")
    _stylesheets = styles("ui/pages/data/preview.css")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._names: list[str] = []
        self._roles: dict[str, str] = {}
        self._options = Options()

    def show(self, table: Table, roles: dict[str, str] | None, options: Options, rows: int) -> None:
        """Show the first `rows` of a table, with the `roles` that were found, by column name.

        Without `roles`, as for a table of transitions, there is nothing to choose.
        """
        self._names = [column.name for column in table.columns]
        self._roles, self._options = _with_choices(table, roles or {}, options), options
        places = range(len(self._names))
        shown = sorted({*places[:_FIRST_COLUMNS], *places[-_LAST_COLUMNS:]})
        height, width = table.cells.shape
        note = f"{counted(height, 'row')} and {counted(width, 'column')}."
        if roles is not None:
            note += " Pick one value to follow down the rows, or the first and last site of a row."
        counts = self._names == ["key", "value"] and roles == {"key": "value", "value": "weight"}
        headings = _JSON_HEADINGS if counts else self._names
        columns = [
            {
                "place": place,
                "name": cut(headings[place]),
                "role": None if roles is None else self._roles.get(self._names[place], UNUSED),
                "cells": [cut(text) for text in table.columns[place].head(rows)],
            }
            for place in shown
        ]
        self.param.update(columns=columns, note=note)

    def receive(self, request: dict[str, Any]) -> None:
        """Turn the roles that were picked, by the places of their columns, into options."""
        changes: dict[str, Any] = {}
        for place, role in request.items():
            if role not in ROLES or not place.isdecimal() or int(place) >= len(self._names):
                raise IsingError("That column or role is no longer on show. Choose again.")
            before, name = self._roles, self._names[int(place)]
            # A value that was only detected gives way; one that was chosen gains a second leg.
            replaced = "value" if role == "value" and not self._options.columns else ""
            kept = {other: was for other, was in before.items() if was != replaced}
            self._roles = assigned(self._names, kept, name, role)
            changes |= as_options(before, self._roles, self._options)
        self._session.apply(as_settings(changes))


def assigned(names: list[str], roles: dict[str, str], name: str, role: str) -> dict[str, str]:
    """Give the roles after column `name` takes `role`. Those that cannot stand beside it end."""
    gone = set(_EXCLUDED.get(role, ()))
    if role == "value" and "site" in roles.values():
        gone.add("weight")
    sites = [place for place, other in enumerate(names) if roles.get(other) == "site"]
    place = names.index(name)
    result = {other: was for other, was in roles.items() if was not in {*gone, "site"}}
    if role == "site":
        sites.append(place)
    elif place in sites:  # the sites stay side by side, so the longer part is kept
        sites = max([p for p in sites if p < place], [p for p in sites if p > place], key=len)
    if sites and "site" not in gone:
        result |= dict.fromkeys(names[min(sites) : max(sites) + 1], "site")
    result[name] = role
    return {other: result[other] for other in result if result[other] != UNUSED}


def as_options(before: dict[str, str], after: dict[str, str], options: Options) -> dict[str, Any]:
    """Give the options that turn the roles `before` into those `after`, and fix the values."""
    sites, old_sites = _having("site", after), _having("site", before)
    changes: dict[str, Any] = {
        "columns": tuple(_having("value", after)),
        "sites": f"{sites[0]}:{sites[-1]}" if sites else "",
    }
    # New sites switch the groups and the time off by themselves; a lone removal must say so.
    without = [NONE] if sites == old_sites else []
    groups, times, weights = (_having(role, after) for role in ("group", "time", "weight"))
    if groups != _having("group", before):
        changes["by"] = tuple(groups or without)
    if times != _having("time", before):
        changes["time"] = next(iter(times or without), "")
    # Once the values are chosen, a count without a telling name is no longer detected.
    if weights or _having("weight", before):
        changes["weights"] = weights[0] if weights else NONE
    if bool(sites) != bool(old_sites) and options.layout in ("rows", "columns"):
        changes["layout"] = "auto"
    return changes


def _having(role: str, roles: dict[str, str]) -> list[str]:
    return [name for name, found in roles.items() if found == role]


def _with_choices(table: Table, roles: dict[str, str], options: Options) -> dict[str, str]:
    """Add the chosen roles to those found: reading may have stopped before it came to them."""
    names = [column.name for column in table.columns]
    given = {"value": options.columns, "group": options.by, "time": [options.time]}
    given |= {"weight": [options.weights]}
    chosen = {name: role for role, some in given.items() for name in some if name in names}
    lone = [name for name in names if options.sites == f"{name}:{name}"]
    return roles | chosen | dict.fromkeys(lone, "site")
