"""Spreadsheets in the xlsx format."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from isingchain.errors import IsingError
from isingchain.progress import give_way
from isingchain.wording import counted, shown

from ..cells.decoding import name_key
from ..options import Context, Limits, Options
from ..pacing import BATCH, PIECE, give_way_in_libraries
from ..table.grid import Cell, Grid, grid_from_rows
from .archives import Archive, choose_part
from .formulas import unsaved_formulas
from .json_tables import as_cell

PEEKED_ROWS = 20
SHEET_ROWS = 1 << 20  # the most a spreadsheet can have
_BYTES_PER_CELL = 30  # of a sheet's XML, roughly; only the progress bar depends on it
_MEMORY_PER_ELEMENT = 300  # while openpyxl works on it
_MEMORY_PER_RECORD = 100  # what stays of a row or a shared string
_CALCULATE_ON_OPENING = re.compile(rb'fullCalcOnLoad="(1|true)"')
_LONGEST_DURATION = 366  # days, in a cell that is formatted as a time of day


def read_xlsx(archive: Archive, context: Context) -> Grid:
    """Read the chosen sheet of a workbook, or the only one with data."""
    import openpyxl  # slow to import, and seldom needed

    size = archive.size(archive.names)
    context.limits.check_size(size, "Unpacked, the spreadsheet is")
    with _refusing_damage():
        source, defects = _unpacked(archive, context.limits)
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(source, read_only=True, data_only=True)
        sheet = _choose_sheet(book, context, defects)
    context.state("File", f"spreadsheet, sheet {shown(sheet.title)}")
    defect = defects.get(sheet._worksheet_path, "")
    if defect:
        context.warn(defect)
    cells = _Cells(book.epoch)
    comments = 0

    def rows() -> Iterator[tuple[int, Iterable[Cell]]]:
        nonlocal comments
        for number, row in enumerate(_sheet_rows(sheet), 1):
            if number % 512 == 0:
                context.progress(min(0.9, number * (len(row) + 1) * _BYTES_PER_CELL / size))
            is_comment = len(row) == 1 and isinstance(row[0], str) and row[0].startswith("# ")
            if is_comment and context.comments != "keep":
                comments += 1
            elif number > context.skip:
                yield number, itertools.starmap(cells.convert, enumerate(row))

    try:
        grid = grid_from_rows(rows(), context.limits)
    finally:
        give_way_in_libraries(False)
        source.close()  # a workbook is full of cycles, which would keep its bytes for long
        context.limits.leave_behind(source.reserved // 3)
    if comments:
        context.state("Skipped", counted(comments, "comment row"))
    grid.defect = defect
    return grid


class _Cells:
    """Turns a sheet's values into cells, row after row. A duration is written as 25:30:00."""

    def __init__(self, epoch: datetime.datetime) -> None:
        self._epoch = epoch
        self._columns_of_times: set[int] = set()

    def convert(self, column: int, value: Any) -> Cell:
        if isinstance(value, datetime.time):
            self._columns_of_times.add(column)
        elif isinstance(value, datetime.datetime) and column in self._columns_of_times:
            from openpyxl.utils.datetime import to_excel

            # Past 24 hours, a time of day comes as a date in the calendar's first year.
            if 0 < (days := to_excel(value, self._epoch)) < _LONGEST_DURATION:
                value = datetime.timedelta(days)
        return _as_hours(value) if isinstance(value, datetime.timedelta) else as_cell(value)


def _as_hours(duration: datetime.timedelta) -> str:
    milliseconds = round(1000 * duration.total_seconds())
    seconds, fraction = divmod(abs(milliseconds), 1000)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    sign = "-" if milliseconds < 0 else ""
    return f"{sign}{hours}:{minutes:02}:{seconds:02}" + (f".{fraction:03}" if fraction else "")


class _WatchedWorkbook(io.BytesIO):
    """An uncompressed workbook, which gives way and reserves memory as openpyxl reads its XML.

    openpyxl takes rows and shared strings one such record at a time, and other parts whole. It
    builds every element of a record or part before it works on them, and reads nothing meanwhile.
    """

    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self._limits = limits
        self._pending = 0  # the elements read since a record last ended
        self._most_pending = 0
        self.reserved = 0

    def read(self, size: int | None = -1, /) -> bytes:
        give_way()
        xml = super().read(size)
        elements = xml.count(b"<") - xml.count(b"</") + xml.count(b"PK\x01\x02")
        records = xml.count(b"row>") + xml.count(b"si>")
        self._pending += elements
        more = max(self._pending - self._most_pending, 0)
        self._most_pending += more
        memory = _MEMORY_PER_ELEMENT * more + _MEMORY_PER_RECORD * records
        self._limits.reserve(memory)
        self.reserved += memory
        is_whole_part = len(xml) > PIECE
        ends_long_record = records > 0 and self._pending > 8 * BATCH
        give_way_in_libraries(is_whole_part or ends_long_record)
        if records and not is_whole_part:
            self._pending = elements
        return xml


def _unpacked(archive: Archive, limits: Limits) -> tuple[_WatchedWorkbook, dict[str, str]]:
    """Copy a workbook without its compression, so that only our bounded codecs ever unpack it.

    Also give a sentence about the formulas without values, for each sheet's path in the archive.
    """
    source, defects = _WatchedWorkbook(limits), {}
    asks_to_calculate = False
    # The sheets come last, after the part that says whether to calculate.
    names = sorted(dict.fromkeys(archive.names), key=lambda name: "/worksheets/" in name)
    with zipfile.ZipFile(source, "w") as plain:
        for name in names:
            xml = archive.read(name)
            plain.writestr(name, xml)
            if name == "xl/workbook.xml":
                asks_to_calculate = _CALCULATE_ON_OPENING.search(xml) is not None
            elif "/worksheets/" in name:
                defects[name] = unsaved_formulas(xml, asks_to_calculate)
        give_way_in_libraries(len(archive.names) > BATCH)  # while their directory is written
    return source, defects


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except IsingError:
        raise
    except Exception as error:  # openpyxl passes on the errors of its XML parser, among others
        if isinstance(error.__cause__, IsingError):  # our own, which it has wrapped
            raise error.__cause__ from None
        raise IsingError(
            "The file is a zip archive but not a readable xlsx workbook. Unpack it, or save the "
            "data as xlsx, CSV or a single .npy array."
        ) from None


def _sheet_rows(sheet: Any) -> Iterator[Sequence[Any]]:
    """Yield each row's values, without the empty cells at its end."""
    sheet.reset_dimensions()  # many programs declare a wrong size
    with _refusing_damage():
        for row in itertools.islice(sheet.iter_rows(values_only=True), SHEET_ROWS):
            give_way()
            values = list(row)
            while values and values[-1] is None:
                values.pop()
            yield values


def _choose_sheet(book: Any, options: Options, defects: dict[str, str]) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    titles = list(sheets)
    if not options.sheet and len(titles) != 1:
        tops = {title: _top_cells(sheet) for title, sheet in sheets.items()}
        # A sheet of a few cells beside a full one holds notes.
        enough = min(PEEKED_ROWS // 2, max(map(len, tops.values())))
        titles = [title for title, top in tops.items() if len(top) >= enough]
        # A sheet that looks empty may be all formulas. It is offered if no other has data.
        if enough < PEEKED_ROWS // 2:
            titles = [t for t in sheets if t in titles or defects.get(sheets[t]._worksheet_path)]
        wanted = set(map(name_key, options.columns))
        titles = [title for title in titles if wanted <= set(tops[title])] or titles
    return sheets[choose_part(titles, options.sheet, "sheet")]


def _top_cells(sheet: Any) -> list[str]:
    """List the filled cells of a sheet's first rows, in the form in which names are compared."""
    rows = itertools.islice(_sheet_rows(sheet), PEEKED_ROWS)
    return [name_key(str(value)) for row in rows for value in row if value is not None]
