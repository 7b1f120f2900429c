"""Tables and file names for downloads."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping
from itertools import zip_longest
from numbers import Integral, Real

_FORMULA_STARTS = ("=", "+", "-", "@")
_SIGN_OR_NUMBER = re.compile(r"[-+]([0-9]+(\.[0-9]+)?)?")  # which no spreadsheet runs


def csv_text(columns: Mapping[str, Iterable[object]]) -> str:
    """Columns as CSV. Text that a spreadsheet would run gets a leading apostrophe."""
    output = io.StringIO()
    rows = [list(columns), *zip_longest(*columns.values())]
    csv.writer(output).writerows([_cell(value) for value in row] for row in rows)
    return output.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        if math.isinf(value):  # a bare -inf would be read as a formula
            return "inf" if float(value) > 0 else "'-inf"
        return "" if math.isnan(value) else float(value)
    text = "" if value is None else str(value)
    if _SIGN_OR_NUMBER.fullmatch(text):
        return text
    risky = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky else text


def file_name(title: str) -> str:
    """A title as a name that is safe on every file system, without an ending."""
    return "-".join(re.findall(r"[^\W_]+", title.lower()))[:60] or "isingchain"
