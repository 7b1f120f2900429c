"""Formulas that a workbook holds without their values, as programs write them.

openpyxl gives such a cell as empty, so they are looked for in the sheet's XML.
"""

import re
from collections.abc import Iterator

from isingchain.progress import give_way
from isingchain.wording import counted

from ..pacing import PIECE

_LONGEST_CELL = 1 << 16  # bytes of XML; a formula has at most 8,192 characters
_FORMULA_CELL = re.compile(
    rb"<(?:\w+:)?c(?P<attributes> [^<>]*)?>\s*+"
    rb"<(?:\w+:)?f\b[^<>]*?(?:/>|>[^<]*+</[^<>]*>)\s*+"
    rb"(?:<(?:\w+:)?v(?: [^<>/]*)?>(?P<value>[^<]*))?"
)
_ADDRESS = re.compile(rb'\br="([A-Z]{1,3}\d{1,7})"')
_CURE = "Open the workbook in Excel or LibreOffice and save it, which calculates them."


def unsaved_formulas(sheet: bytes, asks_to_calculate: bool) -> str:
    """Describe the formulas without a saved value in a sheet's XML; empty if there are none.

    `asks_to_calculate` says that the workbook is marked to be calculated when it is opened. The
    programs that mark it so may save 0 for every formula.
    """
    formulas = zeros = unsaved = 0
    where = ""
    for cell in _formula_cells(sheet):
        attributes, value = cell["attributes"] or b"", cell["value"]
        formulas += 1
        zeros += value == b"0"
        is_text = b't="str"' in attributes or b't="inlineStr"' in attributes  # which may be empty
        if not value and not is_text:
            unsaved += 1
            if not where and (address := _ADDRESS.search(attributes)):
                where = f", from cell {address[1].decode()} on"
    if unsaved:
        return f"The sheet has {counted(unsaved, 'formula')} with no saved value{where}. {_CURE}"
    if asks_to_calculate and 0 < zeros == formulas:
        return f"The sheet's formulas were never calculated, and all have 0 as their value. {_CURE}"
    return ""


def _formula_cells(sheet: bytes) -> Iterator[re.Match[bytes]]:
    for start in range(0, len(sheet), PIECE):
        give_way()
        end = start + PIECE
        if sheet.find(b"f>", start, end + _LONGEST_CELL) < 0 and b"<f " not in sheet[start:end]:
            continue
        for cell in _FORMULA_CELL.finditer(sheet, start, end + _LONGEST_CELL):
            if cell.start() < end:
                yield cell
