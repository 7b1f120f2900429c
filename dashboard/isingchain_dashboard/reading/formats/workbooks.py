"""Spreadsheets in the xlsx format."""

import io
import itertools
import warnings
from collections.abc import Iterator
from typing import Any

from isingchain.errors import IsingError
from isingchain.wording import counted, shown

from ..cells.decoding import name_key
from ..options import Context, Options
from ..table.grid import Cell, Grid, grid_from_rows
from .archives import choose_part, open_zip
from .json_fasta import as_cell

PEEKED_ROWS = 20
SHEET_ROWS = 1 << 20  # the most a spreadsheet can have
_UNREADABLE = (
    "The file is a zip archive but not a readable xlsx workbook. Unpack it, or save the "
    "data as xlsx, CSV or a single .npy array."
)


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
        raise IsingError(_UNREADABLE) from None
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
                yield number, [as_cell(value) for value in row]

    comments: list[int] = []
    grid = grid_from_rows(rows(), context.limits)
    if comments:
        context.state("Skipped", counted(len(comments), "comment row"))
    return grid


def _sheet_rows(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # many programs declare a wrong size
    try:
        for row in itertools.islice(sheet.iter_rows(values_only=True), SHEET_ROWS):
            yield list(row)
    except Exception:  # openpyxl passes on the errors of zlib and of its XML parser
        raise IsingError(_UNREADABLE) from None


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
