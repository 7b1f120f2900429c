"""Doubts about the symbols that a reading has found."""

import re
from collections.abc import Iterator

import numpy as np

from isingchain.wording import listed, shown

from ..cells.joined_symbols import words_in
from ..cells.numbers import plain_number
from ..options import Answer
from .doubts import Doubt, Reading

# A bracket without its partner, a list, or spins that have run together.
_UNSPLIT = re.compile(
    r"[\[({][^\])}]*|[^\[({]*[\])}]|.*\d[ ,;]+[-+]?\d+[ ,;].*|-?1(\.0*)?([-+]1(\.0*)?)+"
)
_PLACEHOLDERS = {".", "-", "_", "*", "x", "X"}


def ellipses(reading: Reading) -> Iterator[Doubt]:
    """Doubt cells that hold "...", which libraries print in place of the middle of a long array."""
    values = reading.roles.values
    if reading.roles.along_rows and any(" ..." in text[:400] for text in values[0].head(20)):
        yield Doubt(
            'The lists seem to have been shortened with "..." when they were printed, so only '
            "their ends were read. Save all of them to a file."
        )


def repeat_counts(reading: Reading) -> Iterator[Doubt]:
    """Doubt symbols such as 3*-1, with which Fortran abbreviates equal neighbours."""
    if runs := [symbol for symbol in reading.symbols if re.fullmatch(r"\d+\*-?\d+", symbol)]:
        yield Doubt(
            f"{shown(runs[0])} was read as one symbol, but may stand for a value that repeats. If "
            "so, write the file with a format that prints every value."
        )


def _repeats_symbols(symbol: str, symbols: list[str]) -> bool:
    """Say whether a symbol is a list of others with one of them twice, as "ill ill well" is."""
    words = words_in(symbol)
    return len(set(words)) < len(words) and set(words) <= set(symbols)


def unsplit(reading: Reading) -> Iterator[Doubt]:
    """Doubt symbols that hold brackets or other symbols."""
    given = reading.given
    odd = [symbol for symbol in reading.symbols if len(symbol) > 1 and _UNSPLIT.fullmatch(symbol)]
    lists = [symbol for symbol in reading.symbols if _repeats_symbols(symbol, reading.symbols)]
    if len(lists) > 1:  # one alone may be a label, such as "very very"
        odd += lists
    if not odd or given.coding == "symbols" or given.split != "auto":
        return
    problem = f"Symbols such as {listed(map(shown, odd[:3]))} look like parts of a list."
    if given.separator != "auto" or not reading.table.grid.separator:
        yield Doubt(f"{problem} If so, choose how the cells split.")
        return
    answers: list[Answer] = []
    if any("[" in symbol or "]" in symbol for symbol in odd):
        answers.append(("Read the list on each line", {"separator": "label"}))
    elif any(re.search(r"\d[-+]", symbol) for symbol in odd):
        answers.append(("Split before each sign", {"separator": "signs"}))
    else:
        answers.append(("Split the cells into words", {"split": "words"}))
    answers.append(("They are symbols", {"coding": "symbols"}))
    yield Doubt(f"{problem} Say how to split them.", answers)


def first_row(reading: Reading) -> Iterator[Doubt]:
    """Doubt a number that is seen only in the first row, and lies outside all the others."""
    table, values = reading.table, reading.roles.values
    if table.headers or reading.given.lines or len(reading.symbols) < 3 or len(table.cells) < 10:
        return
    if reading.options.split not in ("auto", "none") or reading.given.coding == "symbols":
        return
    top = {text for column in values[:5] for text in column.head(1)}
    numbers = np.array([plain_number(symbol) for symbol in reading.symbols])
    for text in top:
        others = numbers[numbers != plain_number(text)]
        if not plain_number(text) > 2 * np.abs(others).max() + 1:
            continue
        cell = next(column.cells[0] for column in values if column.head(1) == [text])
        if not np.any(table.cells[1:] == cell):
            first = table.lines[0]
            yield Doubt(
                f"{shown(text)} is seen only in the first row, which may give the size of the "
                "data. Say whether that row is data.",
                [
                    ("Skip the first row", {"lines": f"{first + 1}:{table.lines[-1]}"}),
                    ("It is data", {"lines": f"{first}:{table.lines[-1]}"}),
                ],
            )


def constant_ends(reading: Reading) -> Iterator[Doubt]:
    """Doubt a first or last site without a name that never changes, while the others do."""
    sites, table = reading.sites, reading.table
    if len(sites) < 4 or table.headers or reading.given.sites or len(table.cells) < 20:
        return
    for end, inner in ((sites[0], sites[2]), (sites[-1], sites[-3])):
        _, counts = np.unique(inner.cells, return_counts=True)
        if end.sample and np.all(end.cells == end.cells[0]) and counts.max() < 0.8 * counts.sum():
            yield Doubt(
                f"{shown(end.name)} is {end.sample[0]} in every row, and was read as a site. If "
                "it is a parameter or a label, choose the first and last site."
            )


def placeholders(reading: Reading) -> Iterator[Doubt]:
    """Doubt a symbol that is often written for a missing value."""
    symbols = set(reading.symbols)
    if len(symbols) < 3 or reading.given.coding == "symbols":
        return
    numbers = sorted(map(plain_number, symbols))
    # With only 0 and 1 beside it, -1 is a spin of size one.
    is_unassigned = numbers[0] == -1 and numbers[1] >= 0 and numbers[-1] > 1
    marks = symbols & _PLACEHOLDERS
    is_stray = len(marks) == 1 and all(symbol.isdigit() for symbol in symbols - marks)
    if is_unassigned or is_stray:
        mark = "-1" if is_unassigned else shown(min(marks))
        yield Doubt(
            f"{mark} was read as a symbol, but may mean that a value is missing or unassigned. If "
            "so, declare it missing."
        )
