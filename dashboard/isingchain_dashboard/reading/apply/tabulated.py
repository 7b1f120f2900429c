"""A table of transitions, and the numbers and keys of any table that summarises the data."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from isingchain.errors import IsingError
from isingchain.inference.analysis.labels import from_counts
from isingchain.inference.analysis.sample import Notes, Sample
from isingchain.progress import no_progress
from isingchain.wording import shown

from ..cells.decoding import name_key
from ..cells.spelling import assign_codes, recoded
from ..options import Context
from ..table.columns import Column
from ..table.numeric_columns import read_numbers
from ..table.table import Table

_MARGINS = {"total", "totals", "sum", "all"}
MOST_STATES = 64


def read_transitions(table: Table, context: Context) -> Sample:
    """Read counts of transitions, from each row's symbol to each column's."""
    if len(table.cells) > MOST_STATES or not 1 < len(table.columns) <= MOST_STATES + 1:
        raise IsingError(
            f"A table of transitions has 2 to {MOST_STATES} rows and columns. Choose another "
            "layout."
        )
    first, *others = without_margins(table)
    starts, ends = key_texts(first), [column.name for column in others]
    is_labelled = set(starts) <= set(ends) or set(ends) <= set(starts)
    if not is_labelled and len(table.cells) == len(table.columns):
        others = table.columns
        starts = ends = [c.name if table.headers else str(n) for n, c in enumerate(others, 1)]
        context.state(
            "Header", "the symbols are " + ("the columns'" if table.headers else "numbered from 1")
        )
    elif set(starts).isdisjoint(ends):
        raise IsingError("The rows and the columns of transitions must name the same symbols.")

    def code(labels: list[str], counts: np.ndarray) -> tuple[tuple[str, ...], np.ndarray]:
        return assign_codes([*recoded(labels, context)], counts, context)

    numbers = np.concatenate([counts_in(column, context) for column in others])
    context.state("Layout", "counts of transitions, from the row's symbol to the column's")
    return from_counts(
        [(start, end) for end in ends for start in starts], numbers, context.notes, code
    )


def without_margins(table: Table) -> list[Column]:
    """List the columns of a small table, without the row and the column of its totals."""
    first, *others = table.columns[: MOST_STATES + 2]
    rows = np.array([text.casefold() not in _MARGINS for text in key_texts(first)])
    kept = [first, *(column for column in others if column.name.casefold() not in _MARGINS)]
    return [column.rows(rows) for column in kept]


def named_columns(table: Table, *roles: Callable[[str], object]) -> list[Column]:
    """One column for each test of a name, wherever it stands; none unless all are there."""
    by_name = {name_key(column.name): column for column in table.columns[:20]}
    found = [[by_name[name] for name in by_name if fits(name)] for fits in roles]
    return [columns[0] for columns in found] if all(found) else []


def counts_in(column: Column, context: Context) -> np.ndarray:
    """Read each row's count."""
    # Counts are whole, so the mark in 1,104 or 1.104 sets off thousands.
    for mark, decimal in ((",", "point"), (r"\.", "comma")):
        grouped = re.compile(rf"[1-9]\d{{0,2}}({mark}\d{{3}})*")
        whole = (grouped.fullmatch(text) or text.isdecimal() for text in column.sample)
        if context.decimal == "auto" and all(whole):
            return numbers_in(column, replace(context, decimal=decimal, notes=Notes()))
    return numbers_in(column, context)


def key_texts(column: Column) -> list[str]:
    """List the texts of a column of patterns or subsets."""
    # An apostrophe keeps a spreadsheet from taking +-+ for a formula.
    return [text.removeprefix("'") for text in column.head()]


def numbers_in(column: Column, context: Context) -> np.ndarray:
    """Read each row's number, and refuse a row that has none."""
    numbers = read_numbers(column, replace(context, progress=no_progress))[column.distinct[1]]
    if np.isnan(numbers).any():
        row = np.isnan(numbers).argmax()
        raise IsingError(
            f"Row {column.lines[row]} has no number in {shown(column.name)}. Fill it in, or "
            "remove the row."
        )
    return numbers
