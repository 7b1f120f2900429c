"""Formats that carry their own structure: JSON and FASTA."""

import datetime
import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from isingchain.errors import IsingError
from isingchain.progress import paced
from isingchain.wording import counted, shown

from ..cells.column_names import is_count_name
from ..options import Context, Limits
from ..table.grid import Cell, Grid, Values, cell_text, grid_from_rows

DEEPEST_JSON = 30
_JSON_STRING = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?')
_NO_BRACKET = bytes(set(range(256)) - set(b"[]{}"))


def read_fasta(text: str, context: Context) -> Grid:
    """One row a record, holding its sequence: in capitals, unless case is kept."""
    records = []
    start = text.index(">")
    context.limits.check_cells(text.count("\n>"))
    while start < len(text):
        end = text.find("\n>", start) + 1 or len(text)
        body = text[text.find("\n", start, end) + 1 or end : end]
        if ";" in body or "`" in body:
            body = re.sub(r"(?m)^(;|```).*", "", body)
        record = body.encode(errors="replace").translate(None, b" \t\n")
        record = record if context.case == "keep" else record.upper()
        # Among letters, digits number the lines; without any, they are the symbols.
        lettered = record[:1000].upper().isupper()
        records.append(record.translate(None, b"0123456789") if lettered else record)
        if len(records) % 4096 == 1:
            context.progress(end / len(text))
        start = end
    context.state("File", f"FASTA, {counted(len(records), 'record')}")
    values = np.array(["", *(record.decode() for record in records)], object)
    rows = np.flatnonzero(values != "")
    return Grid(rows[:, None], Values(values), rows, names=["sequence"], fasta=True)


def read_json(text: str, context: Context) -> Grid:
    """Raises json.JSONDecodeError for text that is neither JSON nor JSON Lines."""
    context.limits.check_cells(text.count(","))
    _check_nesting(text, context.limits)
    try:
        try:
            content = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            content = list(_json_lines(text))
        context.state("File", "JSON")
        rows, names = _json_table(content, context)
        return grid_from_lists(rows, context, names)
    except (json.JSONDecodeError, IsingError):
        raise
    except ValueError:
        raise IsingError(
            "The JSON holds a number with too many digits. Put it in quotes."
        ) from None


def _json_lines(text: str) -> Iterator[Any]:
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip():
                yield json.loads(line)
        except json.JSONDecodeError as error:
            error.lineno = number
            raise


def _check_nesting(text: str, limits: Limits) -> None:
    """Counts the brackets, since each list costs far more memory than its two characters."""
    if text.count("[") + text.count("{") <= DEEPEST_JSON:
        return
    bare = _JSON_STRING.sub("", text).encode(errors="replace").translate(None, _NO_BRACKET)
    brackets, depth = np.frombuffer(bare, np.uint8), 0
    for chunk in np.array_split(brackets, len(brackets) // (1 << 18) + 1):
        depths = depth + np.cumsum(np.where(np.isin(chunk, list(b"[{")), 1, -1))
        if depths.max(initial=0) > DEEPEST_JSON:
            raise IsingError("The JSON is nested too deeply. Give a list or a table.")
        depth = depths[-1] if len(depths) else depth
    # A table has a list or record for each row; lists of lists of lists hold no cells at all.
    limits.check_cells(len(bare) // 2)
    if len(bare) // 2 > 2 * (text.count(",") + text.count("\n")) + 10 * DEEPEST_JSON:
        raise IsingError("The JSON is nested too deeply. Give a list or a table.")


def _json_table(content: Any, context: Context) -> tuple[list[Any], list[str] | None]:
    """The rows, and the names of the columns if it has any."""
    if not isinstance(content, dict):
        items = content if isinstance(content, list) else [content]
        if items and all(isinstance(item, dict) for item in items):
            names = list(dict.fromkeys(name for item in items for name in item))
            context.limits.check_cells(len(names) * len(items))
            return [[item.get(name) for name in names] for item in items], names
        return [item if isinstance(item, list) else [item] for item in items], None

    nested = {key: value for key, value in content.items() if isinstance(value, list | dict)}
    if not nested:
        longest = max(content, key=lambda key: len(str(content[key])), default="")
        if isinstance(content.get(longest), str) and len(content[longest]) >= 20:
            return [[content[longest]]], [longest]
        return [[key, value] for key, value in content.items()], ["key", "value"]
    if isinstance(nested.get("columns"), list) and isinstance(nested.get("data"), list):
        rows = [row if isinstance(row, list) else [row] for row in nested["data"]]
        return rows, [str(name) for name in nested["columns"]]
    largest = max(nested, key=lambda key: len(nested[key]))
    columns = [list(item.values()) if isinstance(item, dict) else item for item in nested.values()]
    flat = not any(isinstance(item, list | dict) for column in columns for item in column)
    if flat and (len(nested) > 1 or isinstance(nested[largest], list)):
        names = list(nested)
        keyed = [item for item in nested.values() if isinstance(item, dict)]
        if len(keyed) == len(nested):  # columns that share row keys
            keys = list(dict.fromkeys(key for item in keyed for key in item))
            context.limits.check_cells(len(keys) * len(names))
            if set(keys) == set(names) or (len(names) > len(keys) and "".join(names).isdecimal()):
                # Transitions from each symbol, or numbered records: the entries are the rows.
                rows = [
                    [name, *map(item.get, keys)] for name, item in zip(names, keyed, strict=True)
                ]
                return rows, ["key", *keys]
            columns = [keys, *([item.get(key) for key in keys] for item in keyed)]
            names = ["key", *names]
        context.limits.check_cells(len(nested[largest]) * len(names))
        return list(itertools.zip_longest(*columns)), names
    counts = [key for key in nested if is_count_name(key) and isinstance(nested[key], list)]
    for key, entry in nested.items() if counts else []:
        if len(entry) == len(nested[counts[0]]) and all(isinstance(row, list) for row in entry):
            context.state("File", f"entries {shown(key)} and {shown(counts[0])}")
            records = [
                {key: row, counts[0]: n} for row, n in zip(entry, nested[counts[0]], strict=True)
            ]
            return _json_table(records, context)
    context.state("File", f"entry {shown(largest)}")
    return _json_table(nested[largest], context)


def grid_from_lists(rows: list[Any], context: Context, names: list[str] | None = None) -> Grid:
    # A null is a missing value, never a blank row to be skipped.
    cells = (
        ["NA" if value is None else as_cell(value) for value in row]
        for row in paced(rows, context.progress)
    )
    grid = grid_from_rows(enumerate(cells, 1), context.limits)
    grid.names = names
    # Only a list of lists can begin with a row of names.
    grid.headerless = grid.cells.shape[1] == 1
    return grid


def as_cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return float(value) if abs(value) < 1e300 else str(value)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, list | dict):
        items = value.values() if isinstance(value, dict) else value
        return " ".join(cell_text(as_cell(item)) or "?" for item in items)
    return value.isoformat() if isinstance(value, datetime.date) else str(value)
