"""Numbers as people write them: 1.628,75 €, (3.5), 1 200, 12 mm."""

import math
import re
from typing import NamedTuple

from isingchain.progress import give_way

# Missing in any column. Spreadsheet errors such as #DIV/0! count too.
_MISSING = re.compile(r"|na|n/a|n\.a\.|<na>|nan|nat|null|\?|#(n/a|[a-z/0]+[!?])", re.IGNORECASE)
# Missing among numbers, but possible symbols elsewhere.
NO_NUMBER = {"-", "--", ".", "..", "...", "none", "nil", "missing"}

_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₽₩]|USD|EUR|GBP|CHF|JPY)"
_SPELLING = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])? ?(?P<currency>{_CURRENCY})? ?(?P<inner_sign>[-+])?"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)(?P<exponent>[eEdD][-+]?\d{1,3})?"
    rf"(?P<minus>-)? ?(?P<unit>{_CURRENCY}|%|°?[^\W\d_]{{1,5}}(?:/[^\W\d_]{{1,3}})?|°)?"
    r"(?(open)\))",
)
_DIGITS = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}([, '’]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d+)?"),
}
_TO_PLAIN = {
    "point": str.maketrans("", "", ", '’"),
    "comma": str.maketrans(",", ".", ". '’"),
}
_PLAIN = re.compile(r"[-+]?(?:\d+|\d*\.(?:\d{1,2}|\d{4,})|0\.\d+)(?:[eE][-+]?\d{1,2})?")
LONGEST = 60
LARGEST = 1e300  # so that differences stay finite


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; nan if it cannot be."""

    point: float
    comma: float
    unit: str = ""


def is_missing(text: str) -> bool:
    """Say whether cleaned text marks a missing value in any kind of column."""
    return len(text) < 12 and _MISSING.fullmatch(text) is not None


def parse_number(text: str) -> Number | None:
    """Read cleaned text with either decimal mark; None if it is no finite number."""
    give_way()
    if len(text) > LONGEST:
        return None
    if _PLAIN.fullmatch(text):  # nearly every cell of an ordinary file
        value = float(text)
        return Number(value, math.nan if "." in text else value)
    match = _SPELLING.fullmatch(text)
    if not match:
        return None
    signs = [sign for sign in match.group("open", "sign", "inner_sign", "minus") if sign]
    exponent = "e" + match["exponent"][1:] if match["exponent"] else ""
    point, comma = (
        float(match["digits"].translate(_TO_PLAIN[mark]) + exponent)
        if digits.fullmatch(match["digits"])
        else math.nan
        for mark, digits in _DIGITS.items()
    )
    if len(signs) > 1 or not (abs(point) < LARGEST or abs(comma) < LARGEST):
        return None
    sign = -1 if signs and signs != ["+"] else 1
    return Number(sign * point, sign * comma, (match["currency"] or "") + (match["unit"] or ""))


def plain_number(text: str) -> float:
    """Read a number with whichever decimal mark it has; nan if the text is no number."""
    number = parse_number(text)
    if number is None:
        return math.nan
    return number.comma if math.isnan(number.point) else number.point


def spell(number: float) -> str:
    """Write a number as briefly as possible: 3 for 3.0, and nothing for nan."""
    return "" if math.isnan(number) else f"{number + 0.0:.15g}"
