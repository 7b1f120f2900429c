"""Formats that carry their own structure: JSON, .npy, xlsx and FASTA."""

import datetime
import io
import itertools
import json
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes
from isingchain.progress import Progress, paced, stage
from isingchain.wording import counted, listed, shown

from .decoding import name_key
from .grid import BLANK, Cell, Grid, grid_from_rows
from .options import Limits, Options

PEEKED_ROWS = 20
SHEET_ROWS = 1 << 20  # the most a spreadsheet can have


def read_fasta(text: str, limits: Limits, notes: Notes, progress: Progress) -> Grid:
    """One row a record, holding its sequence in capitals."""
    records = []
    start = text.index(">")
    limits.check_cells(text.count("\n>"))
    while start < len(text):
        end = text.find("\n>", start) + 1 or len(text)
        body = text[text.find("\n", start, end) + 1 or end : end]
        if ";" in body or "`" in body:
            body = re.sub(r"(?m)^(;|```).*", "", body)
        record = body.encode(errors="replace").translate(None, b" \t\n").upper()
        # Among letters, digits number the lines; without any, they are the symbols.
        records.append(record.translate(None, b"0123456789") if record.isupper() else record)
        if len(records) % 4096 == 1:
            progress(end / len(text))
        start = end
    notes.state("File", f"FASTA, {counted(len(records), 'record')}")
    values = np.array(["", *(record.decode() for record in records)], object)
    rows = np.flatnonzero(values != "")
    return Grid(rows[:, None], values, rows, names=["sequence"], fasta=True)


def read_npy(data: bytes, limits: Limits, notes: Notes, progress: Progress) -> Grid:
    stream = io.BytesIO(data)
    try:
        version = np.lib.format.read_magic(stream)
        read_header = getattr(np.lib.format, f"read_array_header_{min(version[0], 2)}_0")
        shape, fortran_order, dtype = read_header(stream)
    except Exception:  # NumPy passes on whatever its parser of the header raises
        raise IsingError("The .npy file is damaged. Save it again with numpy.save.") from None
    if dtype.hasobject:
        raise IsingError(
            "The .npy file holds pickled Python objects, which are never loaded. "
            "Save an array of numbers or strings."
        )
    size = math.prod(shape)
    limits.check_cells(size * len(dtype.names or "1"))
    if min(shape, default=0) < 0 or not 0 < size * dtype.itemsize <= len(data) - stream.tell():
        raise IsingError("The .npy file is empty or cut short. Save it again with numpy.save.")
    array = np.frombuffer(data, dtype, size, stream.tell())
    array = np.atleast_1d(array.reshape(shape, order="F" if fortran_order else "C").squeeze())
    if array.ndim > 2 or not (dtype.kind in "biufUS" or (dtype.names and array.ndim == 1)):
        raise IsingError(
            f"The array has shape {shape} and type {dtype}. "
            "Save real numbers or strings, as one sequence or with one snapshot a row."
        )
    notes.state("File", f"NumPy array of shape {shape}")
    if dtype.names:
        return _grid(array.tolist(), limits, progress, names=list(dtype.names))
    array = array.reshape(len(array), -1)
    if dtype.kind in "US":
        return _grid(array.tolist(), limits, progress)
    distinct = np.unique(array)
    cells = np.searchsorted(distinct, array).astype(np.int32) + (BLANK + 1)
    # Through text, float32 0.1 stays 0.1 and so ties with a threshold of 0.1.
    exact = distinct.astype(str) if dtype.kind == "f" and dtype.itemsize < 8 else distinct
    values = np.concatenate([[np.nan], exact.astype(float)])
    return Grid(cells, values, np.arange(1, len(array) + 1), headerless=True)


def read_xlsx(
    data: bytes, options: Options, limits: Limits, notes: Notes, progress: Progress
) -> Grid:
    import openpyxl  # slow to import, and seldom needed

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than the size that the archive declares.
            unpacked = sum(member.file_size for member in archive.infolist())
        limits.check_size(unpacked, "Unpacked, the spreadsheet is")
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheet = _choose_sheet(book, options)
    except IsingError:
        raise
    except Exception:
        raise _not_a_workbook() from None
    notes.state("File", f"spreadsheet, sheet {shown(sheet.title)}")

    def rows() -> Iterator[tuple[int, list[Cell]]]:
        for number, row in enumerate(_sheet_rows(sheet), 1):
            if number % 512 == 0:
                progress(min(0.9, number * (len(row) + 1) * 30 / unpacked))
            while row and row[-1] is None:
                row.pop()
            if not (row and isinstance(row[0], str) and row[0].startswith("# ")):
                yield number, [_cell(value) for value in row]

    return grid_from_rows(rows(), limits, stage(progress, 0.9, 1))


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
    if options.sheet:
        titles = [title for title in sheets if name_key(title) == name_key(options.sheet)]
        problem = f"There is no sheet {shown(options.sheet)}."
    else:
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
        problem = "Several sheets hold data."
    if len(titles) == 1:
        return sheets[titles[0]]
    titles = titles or list(sheets)
    raise Question(
        f"{problem} Choose one of {listed(map(shown, titles))}.",
        [(title, {"sheet": title}) for title in titles],
    )


def read_json(text: str, limits: Limits, notes: Notes, progress: Progress) -> Grid:
    """Raises json.JSONDecodeError for text that is neither JSON nor JSON Lines."""
    limits.check_cells(text.count(","))
    try:
        try:
            content = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            content = [json.loads(line) for line in text.split("\n") if line.strip()]
        notes.state("File", "JSON")
        return _json_grid(content, limits, notes, progress)
    except RecursionError:
        raise IsingError("The JSON is nested too deeply. Give a list or a table.") from None
    except (json.JSONDecodeError, IsingError):
        raise
    except ValueError:
        raise IsingError(
            "The JSON holds a number with too many digits. Put it in quotes."
        ) from None


def _json_grid(content: Any, limits: Limits, notes: Notes, progress: Progress) -> Grid:
    if not isinstance(content, dict):
        items = content if isinstance(content, list) else [content]
        if items and all(isinstance(item, dict) for item in items):
            names = list(dict.fromkeys(name for item in items for name in item))
            limits.check_cells(len(names) * len(items))
            return _grid(
                [[item.get(name) for name in names] for item in items], limits, progress, names
            )
        return _grid(
            [item if isinstance(item, list) else [item] for item in items], limits, progress
        )

    nested = {key: value for key, value in content.items() if isinstance(value, list | dict)}
    if not nested:
        longest = max(content, key=lambda key: len(str(content[key])), default="")
        if isinstance(content.get(longest), str) and len(content[longest]) >= 20:
            return _grid([[content[longest]]], limits, progress, [longest])
        return _grid(
            [[key, value] for key, value in content.items()], limits, progress, ["key", "value"]
        )
    if isinstance(nested.get("columns"), list) and isinstance(nested.get("data"), list):
        rows = [row if isinstance(row, list) else [row] for row in nested["data"]]
        return _grid(rows, limits, progress, [str(name) for name in nested["columns"]])
    largest = max(nested, key=lambda key: len(nested[key]))
    columns = [list(item.values()) if isinstance(item, dict) else item for item in nested.values()]
    flat = not any(isinstance(item, list | dict) for column in columns for item in column)
    if flat and (len(nested) > 1 or isinstance(nested[largest], list)):
        names = list(nested)
        keyed = [item for item in nested.values() if isinstance(item, dict)]
        if len(keyed) == len(nested):  # columns that share row keys
            keys = list(dict.fromkeys(key for item in keyed for key in item))
            limits.check_cells(len(keys) * len(names))
            if set(keys) == set(names) or (len(names) > len(keys) and "".join(names).isdecimal()):
                # Transitions from each symbol, or numbered records: the entries are the rows.
                rows = [
                    [name, *map(item.get, keys)] for name, item in zip(names, keyed, strict=True)
                ]
                return _grid(rows, limits, progress, ["key", *keys])
            columns = [keys, *([item.get(key) for key in keys] for item in keyed)]
            names = ["key", *names]
        limits.check_cells(len(nested[largest]) * len(names))
        return _grid(list(itertools.zip_longest(*columns)), limits, progress, names)
    notes.state("File", f"entry {shown(largest)}")
    return _json_grid(nested[largest], limits, notes, progress)


def _grid(
    rows: list[Any], limits: Limits, progress: Progress, names: list[str] | None = None
) -> Grid:
    # A null is a missing value, never a blank row to be skipped.
    cells = (
        ["NA" if value is None else _cell(value) for value in row]
        for row in paced(rows, stage(progress, 0, 0.8))
    )
    grid = grid_from_rows(enumerate(cells, 1), limits, stage(progress, 0.8, 1))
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
        return " ".join(str(_cell(item)) for item in value)
    return value.isoformat() if isinstance(value, datetime.date) else str(value)
