"""The table that a JSON file holds: in a list, in records, or in an object of columns."""

import datetime
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest
from typing import Any, NamedTuple

from isingchain.errors import IsingError
from isingchain.wording import shown

from ..cells.column_names import is_count_name, stem
from ..options import Context, Limits
from ..pacing import BATCH, batches, with_pauses
from ..table.grid import MEMORY_PER_VALUE, Cell, Grid, cell_text, grid_from_rows
from .archives import choose_part
from .json_nesting import Path, flattened, is_deep, lists_at, lists_of_records
from .json_parsing import LongList, parse_json

_LIST = (list, LongList)
_NESTED = (list, LongList, dict)
_SHOT = re.compile(r"[01][01 ]+|0x[0-9a-fA-F]+")
_NARROWEST_PICTURE = 3
_SHORTEST_SEQUENCE = 20  # a shorter string among an object's values is a value like any other


class Rows(NamedTuple):
    """Rows of Python values that can be gone through once, their number, and the columns' names."""

    values: Iterable[Iterable[Any]]
    total: int
    names: list[str] | None = None
    stack: tuple[int, ...] | None = None  # the three dimensions, if they are the rows of pictures


def read_json(text: str, context: Context) -> Grid:
    """Read JSON or JSON Lines. Raises json.JSONDecodeError for text that is neither."""
    try:
        content = parse_json(text, context.limits)
        context.limits.leave_behind(len(text) // 2)  # of the objects that it was parsed into
        context.state("File", "JSON")
        return grid_from_values(
            _deep_records(content, context) or _table_in(content, context), context
        )
    except (json.JSONDecodeError, IsingError):
        raise
    except ValueError:
        raise IsingError(
            "The JSON holds a number with too many digits. Put it in quotes."
        ) from None


def grid_from_values(rows: Rows, context: Context) -> Grid:
    """Make a grid from rows of Python values."""

    def cell(value: Any) -> Cell:
        # A null is a missing value, never a blank row to be skipped.
        return "NA" if value is None else as_cell(value)

    def numbered_rows() -> Iterable[tuple[int, Iterable[Cell]]]:
        for index, row in enumerate(rows.values):
            if index % BATCH == 0:
                context.progress(index / rows.total)
            yield index + 1, map(cell, row)

    grid = grid_from_rows(numbered_rows(), context.limits)
    grid.names, grid.stack = rows.names, rows.stack
    # Only a list of lists can begin with a row of names.
    grid.headerless = grid.cells.shape[1] == 1 or rows.stack is not None
    return grid


def as_cell(value: Any) -> Cell:
    """Turn a Python value into a number or a text. A list becomes its items, apart by spaces."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return float(value) if abs(value) < 1e300 else str(value)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, _NESTED):
        items = value.values() if isinstance(value, dict) else value
        return " ".join(" ".join(map(_as_word, batch)) for batch in batches(items))
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def _as_word(value: Any) -> str:
    return cell_text(as_cell(value)) or "?"


def _table_in(content: Any, context: Context) -> Rows:
    if isinstance(content, dict):
        return _table_in_object(content, context)
    items = content if isinstance(content, _LIST) else [content]
    if items and all(isinstance(item, dict) for item in items):
        if _are_shots(next(iter(items))):  # the counts of several circuits
            return _shots_of_one_record([items], "", context)
        return _table_of_records([items], context)
    if stack := _stack_shape(items):
        return Rows(chain.from_iterable(items), stack[0] * stack[1], stack=stack)
    return Rows(map(_as_row, items), len(items))


def _stack_shape(items: Any) -> tuple[int, int, int] | None:
    """Give the three dimensions of a list of pictures of one size; None for any other list."""
    shapes = set()
    for picture in with_pauses(items):
        if not (isinstance(picture, _LIST) and len(picture) >= _NARROWEST_PICTURE):
            return None
        for row in picture:
            if not (isinstance(row, _LIST) and len(row) >= _NARROWEST_PICTURE):
                return None
            shapes.add((len(picture), len(row)))
            if len(shapes) > 1 or isinstance(next(iter(row)), _NESTED):
                return None
    return (len(items), *shapes.pop()) if shapes else None


def _deep_records(content: Any, context: Context) -> Rows | None:
    """Read the records that lie deep inside the content, unless its top is a table already."""
    paths = {".".join(path): path for path in lists_of_records(content)}
    is_plain = len(paths) == 1 and isinstance(content, dict) and len(*paths.values()) == 1
    if not paths or is_plain or _holds_longer_array(content, list(paths.values())):
        return None
    name = choose_part(list(paths), context.sheet if len(paths) > 1 else "", "list")
    context.state("File", f"entry {shown(name, 80)}")
    return _table_of_records(list(lists_at(content, paths[name])), context)


def _holds_longer_array(content: Any, paths: list[Path]) -> bool:
    """Say whether an entry at the top is longer than these lists, which then only describe it."""
    top = content if isinstance(content, dict) else next(iter(content))
    if not isinstance(top, dict):
        return False
    records = sum(map(len, lists_at(content, paths[0])))
    starts = {path[0] for path in paths}
    sized = (top[key] for key in with_pauses(top) if key not in starts)
    return any(isinstance(entry, _NESTED) and len(entry) >= records for entry in sized)


def _table_of_records(lists: list[Any], context: Context) -> Rows:
    """Make a row of each object in these lists. A column `series` tells several lists apart."""
    first = next(iter(lists[0]))
    are_deep = any(map(is_deep, first.values()))
    for name, value in flattened(first).items():
        if _are_shots(value):
            return _shots_of_one_record(lists, name, context)

    def records() -> Iterator[dict[str, Any]]:
        for number, items in enumerate(lists, 1):
            for item in items:
                if isinstance(item, dict):
                    record = flattened(item) if are_deep else item
                    yield {"series": number} | record if len(lists) > 1 else record

    total = sum(map(len, lists))
    names = _keys_in(records(), total, context.limits)
    batched = [name for name, value in next(records()).items() if _is_batch(value)]
    rows = records()
    if len(batched) == 1:
        total = sum(1 for _ in _unbatched(records(), batched[0]))
        context.limits.check_cells(total * len(names))
        rows = _unbatched(rows, batched[0])
    return Rows((map(record.get, names) for record in rows), total, names)


def _is_batch(value: Any) -> bool:
    """Say whether a value is a list of snapshots. A square one is rather the picture of one."""
    return _NARROWEST_PICTURE <= _row_width(value) != len(value)


def _unbatched(records: Iterable[dict[str, Any]], name: str) -> Iterator[dict[str, Any]]:
    """Repeat each record for each of the snapshots that it lists under this name."""
    for record in records:
        for snapshot in with_pauses(_as_row(record.get(name))):
            yield record | {name: snapshot}


def _are_shots(value: Any) -> bool:
    """Say whether a value is an object whose keys are bit strings or hexadecimal numbers."""
    if not isinstance(value, dict) or len(value) < 2:
        return False
    return all(_SHOT.fullmatch(key) for key in islice(value, 100))


def _shots_of_one_record(lists: list[Any], name: str, context: Context) -> Rows:
    """Read the counts of the chosen record, under this name if any. Each is another experiment."""
    context.limits.reserve(MEMORY_PER_VALUE * sum(map(len, lists)))
    parts = [f"{name or 'counts'} {n + 1}" for n in with_pauses(range(sum(map(len, lists))))]
    part = choose_part(parts, context.sheet if len(parts) > 1 else "", "result")
    record = next(islice(chain.from_iterable(lists), parts.index(part), None))
    counts = flattened(record).get(name) if name and isinstance(record, dict) else record
    if not isinstance(counts, dict):
        raise IsingError(f"The result {shown(part)} holds no counts. Choose another.")
    context.state("File", f"entry {shown(part)}")
    return _plain_entries(counts)


def _as_row(item: Any) -> Iterable[Any]:
    return item if isinstance(item, _LIST) else [item]


def _keys_in(objects: Iterable[dict[str, Any]], total: int, limits: Limits) -> list[str]:
    """List the keys of all the objects, which together make a table, in order of appearance."""
    keys: dict[str, Any] = {}
    for entries in objects:
        known = len(keys)
        if len(entries) < BATCH:  # the usual record, for which batches would only cost time
            keys.update(dict.fromkeys(entries))
        else:
            for batch in batches(entries):
                keys.update(dict.fromkeys(batch))
        if len(keys) > known:
            limits.check_cells(len(keys) * total)
            limits.reserve(MEMORY_PER_VALUE * (len(keys) - known))
    return list(keys)


def _table_in_object(content: dict[str, Any], context: Context) -> Rows:
    nested = {
        key: content[key] for key in with_pauses(content) if isinstance(content[key], _NESTED)
    }
    if not nested:
        return _plain_entries(content)
    if isinstance(nested.get("columns"), _LIST) and isinstance(nested.get("data"), _LIST):
        context.limits.reserve(MEMORY_PER_VALUE * len(nested["columns"]))
        names = [str(name) for name in nested["columns"]]  # as pandas writes with orient="split"
        return Rows(map(_as_row, nested["data"]), len(nested["data"]), names)
    largest = max(with_pauses(nested), key=lambda key: len(nested[key]))
    cells = (cell for entry in nested.values() for cell in _values_in(entry))
    is_flat = not any(isinstance(cell, _NESTED) for cell in with_pauses(cells))
    if is_flat and (len(nested) > 1 or isinstance(nested[largest], _LIST)):
        if all(isinstance(entry, dict) for entry in with_pauses(nested.values())):
            return _keyed_both_ways(nested, context.limits)
        height = len(nested[largest])
        context.limits.check_cells(height * len(nested))
        context.limits.reserve(MEMORY_PER_VALUE * len(nested))
        columns = [iter(_values_in(entry)) for entry in with_pauses(nested.values())]
        return Rows(zip_longest(*columns), height, list(nested))
    if counted := _rows_with_counts(nested, context):
        return counted
    name = _chosen_entry(nested, context)
    context.state("File", f"entry {shown(name)}")
    return _table_in(nested[name], replace(context, sheet="") if name == context.sheet else context)


def _chosen_entry(nested: dict[str, Any], context: Context) -> str:
    """Name the entry that the user has chosen, or else the longest; ask among numbered ones."""
    if context.sheet in nested:
        return context.sheet
    widths = {name: _row_width(nested[name]) for name in with_pauses(nested)}
    longest = max(with_pauses(nested), key=lambda name: (len(nested[name]), widths[name]))
    matrices = [name for name in islice(nested, BATCH) if widths[name] > 1]
    alike = [name for name in matrices if stem(name) == stem(longest)]
    if len(alike) > 1:  # such as one for each temperature
        return choose_part(alike, context.sheet, "list")
    size = len(nested[longest]) * widths[longest]
    if rivals := [n for n in matrices if n != longest and len(nested[n]) * widths[n] >= size]:
        context.warn(
            f"{shown(longest)} was read, but {shown(rivals[0])} holds at least as many values. If "
            "those are the data, choose it as the sheet."
        )
    return longest


def _row_width(entry: Any) -> int:
    """Count the values in the first row of a list of lists; 1 for anything else."""
    first = next(iter(entry), None) if isinstance(entry, _LIST) else None
    return len(first) if isinstance(first, _LIST) else 1


def _values_in(entry: Any) -> Iterable[Any]:
    values: Iterable[Any] = entry.values() if isinstance(entry, dict) else entry
    return values


def _plain_entries(content: dict[str, Any]) -> Rows:
    """Read an object of single values: as its one long string, or else as a row for each key."""
    longest = max(with_pauses(content), key=lambda key: len(str(content[key])), default="")
    if isinstance(content.get(longest), str) and len(content[longest]) >= _SHORTEST_SEQUENCE:
        return Rows([[content[longest]]], 1, [longest])
    return Rows(content.items(), len(content), ["key", "value"])


def _keyed_both_ways(objects: dict[str, dict[str, Any]], limits: Limits) -> Rows:
    """Read an object of objects, which are either the table's rows or its columns."""
    outer, inner = list(objects), _keys_in(objects.values(), len(objects), limits)
    are_transitions = len(inner) == len(outer) and set(inner) == set(outer)
    are_numbered_records = len(outer) > len(inner) and "".join(outer).isdecimal()
    if are_transitions or are_numbered_records:
        rows = ([key, *map(objects[key].get, inner)] for key in outer)
        return Rows(rows, len(outer), ["key", *inner])
    rows = ([key, *(column.get(key) for column in objects.values())] for key in inner)
    return Rows(rows, len(inner), ["key", *outer])


def _rows_with_counts(nested: dict[str, Any], context: Context) -> Rows | None:
    """Read a list of lists beside an equally long list of their counts, if there is such a pair."""
    count_names = (key for key in nested if is_count_name(key) and isinstance(nested[key], _LIST))
    count_name = next(count_names, None)
    if count_name is None:
        return None
    counts = nested[count_name]
    for name, entry in with_pauses(nested.items()):
        if len(entry) == len(counts) and all(isinstance(row, _LIST) for row in entry):
            context.state("File", f"entries {shown(name)} and {shown(count_name)}")
            if name == count_name:
                return Rows(zip(counts), len(counts), [name])
            return Rows(zip(entry, counts, strict=True), len(counts), [name, count_name])
    return None
