"""Formats that carry their own structure: JSON, xlsx and FASTA."""

import datetime
import io
import itertools
import json
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from isingchain.errors import IsingError
from isingchain.progress import paced
from isingchain.wording import counted, shown

from .archives import choose_part, open_zip
from .decoding import name_key
from .grid import Cell, Grid, Values, cell_text, grid_from_rows
from .names import is_count_name
from .options import Context, Limits, Options

PEEKED_ROWS = 20
SHEET_ROWS = 1 << 20  # the most a spreadsheet can have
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


def read_xlsx(data: bytes, context: Context) -> Grid:
    import openpyxl  # slow to import, and seldom needed

    try:
        # zipfile never unpacks more than the size that the archive declares.
        unpacked = sum(member.file_size for member in open_zip(data).infolist())
        context.limits.check_size(unpacked, "Unpacked, the spreadsheet is")
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheet = _choose_sheet(book, context)
    except IsingError:
        raise
    except Exception:
        raise _not_a_workbook() from None
    context.state("File", f"spreadsheet, sheet {shown(sheet.title)}")

    def rows() -> Iterator[tuple[int, list[Cell]]]:
        for number, row in enumerate(_sheet_rows(sheet), 1):
            if number % 512 == 0:
                context.progress(min(0.9, number * (len(row) + 1) * 30 / unpacked))
            while row and row[-1] is None:
                row.pop()
            marked = len(row) == 1 and isinstance(row[0], str) and row[0].startswith("# ")
            if marked and context.comments != "keep":
                comments.append(number)
            elif number > context.skip:
                yield number, [_cell(value) for value in row]

    comments: list[int] = []
    grid = grid_from_rows(rows(), context.limits)
    if comments:
        context.state("Skipped", counted(len(comments), "comment row"))
    return grid


def _not_a_workbook() -> IsingError:
    return IsingError(
        "The file is a zip archive but not a readable xlsx workbook. Unpack it, or save the "
        "data as xlsx, CSV or a single .npy array."
    )


def _sheet_rows(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # many programs declare a wrong size
    try:
        for row in itertools.islice(sheet.iter_rows(values_only=True), SHEET_ROWS):
            yield list(row)
    except Exception:  # openpyxl passes on the errors of zlib and of its XML parser
        raise _not_a_workbook() from None


def _choose_sheet(book: Any, options: Options) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    titles = list(sheets)
    if not options.sheet:
        tops = {
            title: [
                name_key(str(value))
                for row in itertools.islice(_sheet_rows(sheet), PEEKED_ROWS)
                for value in row
                if value is not None
            ]
            for title, sheet in sheets.items()
        }
        # A sheet of a few cells beside a full one holds notes.
        enough = min(PEEKED_ROWS // 2, max(map(len, tops.values())))
        titles = [title for title, top in tops.items() if len(top) >= enough]
        wanted = set(map(name_key, options.columns))
        titles = [title for title in titles if wanted <= set(tops[title])] or titles
    return sheets[choose_part(titles, options.sheet, "sheet")]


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
        return _json_grid(content, context)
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


def _json_grid(content: Any, context: Context) -> Grid:
    if not isinstance(content, dict):
        items = content if isinstance(content, list) else [content]
        if items and all(isinstance(item, dict) for item in items):
            names = list(dict.fromkeys(name for item in items for name in item))
            context.limits.check_cells(len(names) * len(items))
            return grid_from_lists(
                [[item.get(name) for name in names] for item in items], context, names
            )
        return grid_from_lists(
            [item if isinstance(item, list) else [item] for item in items], context
        )

    nested = {key: value for key, value in content.items() if isinstance(value, list | dict)}
    if not nested:
        longest = max(content, key=lambda key: len(str(content[key])), default="")
        if isinstance(content.get(longest), str) and len(content[longest]) >= 20:
            return grid_from_lists([[content[longest]]], context, [longest])
        return grid_from_lists(
            [[key, value] for key, value in content.items()], context, ["key", "value"]
        )
    if isinstance(nested.get("columns"), list) and isinstance(nested.get("data"), list):
        rows = [row if isinstance(row, list) else [row] for row in nested["data"]]
        return grid_from_lists(rows, context, [str(name) for name in nested["columns"]])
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
                return grid_from_lists(rows, context, ["key", *keys])
            columns = [keys, *([item.get(key) for key in keys] for item in keyed)]
            names = ["key", *names]
        context.limits.check_cells(len(nested[largest]) * len(names))
        return grid_from_lists(list(itertools.zip_longest(*columns)), context, names)
    counts = [key for key in nested if is_count_name(key) and isinstance(nested[key], list)]
    for key, entry in nested.items() if counts else []:
        if len(entry) == len(nested[counts[0]]) and all(isinstance(row, list) for row in entry):
            context.state("File", f"entries {shown(key)} and {shown(counts[0])}")
            records = [
                {key: row, counts[0]: n} for row, n in zip(entry, nested[counts[0]], strict=True)
            ]
            return _json_grid(records, context)
    context.state("File", f"entry {shown(largest)}")
    return _json_grid(nested[largest], context)


def grid_from_lists(rows: list[Any], context: Context, names: list[str] | None = None) -> Grid:
    # A null is a missing value, never a blank row to be skipped.
    cells = (
        ["NA" if value is None else _cell(value) for value in row]
        for row in paced(rows, context.progress)
    )
    grid = grid_from_rows(enumerate(cells, 1), context.limits)
    grid.names = names
    # Only a list of lists can begin with a row of names.
    grid.headerless = grid.cells.shape[1] == 1
    return grid


def _cell(value: Any) -> Cell:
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
        return " ".join(cell_text(_cell(item)) or "?" for item in items)
    return value.isoformat() if isinstance(value, datetime.date) else str(value)
