"""From a grid to a table: the names and the rows of data that the options point out."""

import re
from collections import Counter

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.progress import give_way
from isingchain.wording import counted, listed, shown

from ..cells.decoding import clean
from ..cells.numbers import plain_number
from ..options import NONE, Context
from ..table.columns import Column
from ..table.dates import is_typed
from ..table.grid import BLANK, NAMED_COLUMNS, Grid
from ..table.table import Table, numbers_rows

_MOST_ROWS_OF_UNITS = 3


def filled_rows(grid: Grid, context: Context) -> np.ndarray:
    """List the positions of the rows that are not blank, and refuse a grid without any."""
    height, width = grid.cells.shape
    # Masks of the cells, lists of the rows, and the texts of the top rows.
    context.limits.reserve(7 * height * width + 40 * height + 1000 * min(width, NAMED_COLUMNS))
    rows = np.flatnonzero((grid.cells != BLANK).any(axis=1))
    if not len(rows):
        raise IsingError("The file holds no data. Check that it was saved or pasted completely.")
    return rows


def line_range(lines: str) -> tuple[int, float]:
    """Read FIRST:LAST. An end that is left out is that of the file."""
    match = re.fullmatch(r" *([0-9]{0,9}) *: *([0-9]{0,9}) *", lines or ":")
    if not match:
        raise IsingError(f"Give the lines as FIRST:LAST, such as 2:40 or 5:, not {shown(lines)}.")
    return int(match[1] or 1), float(match[2] or "inf")


def tidy(grid: Grid, rows: np.ndarray, context: Context) -> Table:
    """Make a table of the data among these rows, under the names that stand above them."""
    header = _header_position(grid, rows, context)
    start, end = _data_span(grid, rows, header, context)
    headers = [[clean(name) for name in grid.names]] if grid.names else []
    if header is not None:
        headers = _names_around(grid, rows[:start], header)
        context.state("Header", f"row {grid.lines[rows[header]]}")
    _state_skipped(grid, rows, start - (header is not None), end, context)
    data = rows[start:end]
    again = data[:0] if header is None else data[_repeats_header(grid, rows[header])[data]]
    if len(again) == len(data):
        raise IsingError("The file has a header but no rows of data below it. Export it again.")

    give_way()
    data = _with_blank_rows(data, context)
    if len(again):
        data = data[~np.isin(data, again)]
        context.state("Skipped", f"the header, repeated at {counted(len(again), 'place')}")
    return _table_of(grid, data, headers, again)


def _header_position(grid: Grid, rows: np.ndarray, context: Context) -> int | None:
    """Find the header's position among the rows; None if no row holds the names."""
    if grid.names or context.header == "no":
        return None
    if not context.header_line:
        return 0 if context.header == "yes" and len(rows) > 1 and not grid.headerless else None
    found = np.flatnonzero(grid.lines[rows] == context.header_line)
    if not len(found):
        raise IsingError(f"Line {context.header_line} holds no names. Choose another for them.")
    return int(found[0])


def _data_span(
    grid: Grid, rows: np.ndarray, header: int | None, context: Context
) -> tuple[int, int]:
    """Find where among the rows the data start, and where they have ended."""
    below_header = 0 if header is None else header + 1
    if not context.lines:
        return below_header, len(rows)
    first, last = line_range(context.lines)
    lines = grid.lines[rows]
    start = max(below_header, int(np.searchsorted(lines, first)))
    end = int(np.searchsorted(lines, last, "right"))
    if start >= end and header is None:
        raise IsingError(
            f"There are no rows of data in lines {context.lines}. The file ends at {lines[-1]}."
        )
    return start, end


def _names_around(grid: Grid, above: np.ndarray, header: int) -> list[list[str]]:
    """List the header, then the rows next to it, which may give further names or units."""
    others = list(above[header + 1 :]) if len(above) - header <= _MOST_ROWS_OF_UNITS + 1 else []
    if header and above[header] - above[header - 1] == 1:
        others.insert(0, above[header - 1])
    return [grid.row(row) for row in (above[header], *others)]


def _state_skipped(grid: Grid, rows: np.ndarray, above: int, end: int, context: Context) -> None:
    """Note how many rows are left out `above` the data, and which from position `end` on."""
    if above:
        context.state("Skipped", f"{counted(above, 'row')} above the data")
    if end < len(rows):
        first = next(text for text in grid.row(rows[end]) if text)
        below = counted(len(rows) - end, "row")
        context.state("Skipped", f"{below} below the data, from {shown(first)}")


def _repeats_header(grid: Grid, header: int) -> np.ndarray:
    """Tell which rows repeat the header, as where files were put end to end."""
    if all(not name or is_typed(name) for name in grid.row(header)):
        return np.zeros(len(grid.cells), bool)
    return np.asarray((grid.cells == grid.cells[header]).all(axis=1))


def _with_blank_rows(rows: np.ndarray, context: Context) -> np.ndarray:
    """Put the blank rows back between these rows, if they are to be gaps."""
    blank = rows[-1] - rows[0] + 1 - len(rows)
    if blank and context.blank_rows == "gap":
        return np.arange(rows[0], rows[-1] + 1)
    if blank:
        context.state("Skipped", counted(blank, "blank row"))
    return rows


def _table_of(grid: Grid, rows: np.ndarray, headers: list[list[str]], again: np.ndarray) -> Table:
    """Make the table of these rows, without empty columns at its sides."""
    # A slice shares the grid's memory.
    kept = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] + 1 == len(rows) else rows
    cells, lines = grid.cells[kept], grid.lines[kept]
    used = np.asarray(cells.any(axis=0))
    if not headers and len(grid.comment) == cells.shape[1] > 1:
        headers = [grid.comment]
    if headers and grid.separator:
        headers = _aligned(headers, Column("", grid, cells, lines), used)
    for row in headers[:1]:
        used[: len(row)] |= np.array([bool(name) for name in row[: len(used)]], bool)
    first, last = np.flatnonzero(used)[[0, -1]]
    headers = [row[first : last + 1] for row in headers]
    restarts = np.searchsorted(rows, again)
    if len(grid.ignored_lines):
        restarts = np.union1d(restarts, np.searchsorted(lines, grid.ignored_lines))
        restarts = restarts[(restarts > 0) & (restarts < len(rows))]
    blocks = np.zeros(0, int)
    if isinstance(kept, np.ndarray):
        skips = np.flatnonzero(np.diff(rows) > 1)
        blocks = skips[~np.isin(rows[skips] + 1, again)] + 1
    return Table(grid, cells[:, first : last + 1], lines, headers, restarts, blocks)


def _aligned(headers: list[list[str]], data: Column, used: np.ndarray) -> list[list[str]]:
    """Put each name above its column, and refuse rows with more cells than there are names."""
    separator = data.grid.separator
    width = int(np.flatnonzero(used)[-1]) + 1
    named = max(place + 1 for row in headers for place, name in enumerate(row) if name or not place)
    if named != width:  # the names may have a separator of their own
        names = re.split(r" ?[|,;] ?", " ".join(headers[0]).strip(" |"))
        if len(names) == width > 1:
            return [names]
    if width <= named or named in (1, NAMED_COLUMNS):
        return headers
    beyond = data.cells[:, named:].any(axis=1)
    first = Column("", data.grid, data.cells[:, 0], data.lines)
    one_more = named == width - 1 and beyond.mean() > 0.9
    is_index = first.levels == len(first.cells) and all(map(str.isdecimal, first.sample))
    # Between commas, the extra cell may as well be half of a number.
    if one_more and separator != "comma" and (is_index or numbers_rows(first)):
        return [["", *row] for row in headers]  # R and pandas give their row names no heading
    if "..." in headers[0] or {"..", "..."} & set(first.head(100)):
        raise IsingError(
            'The table was shortened with "..." when it was printed. Save all of it to a file.'
        )
    raise IsingError(
        f"Row {data.lines[beyond.argmax()]} has more cells than the header has names "
        f"({named}). Name every column, and put quotes around values that contain a {separator}."
    )


def selected(table: Table, context: Context) -> Table:
    """Keep the rows that the option `where` picks. Several values for one column all count."""
    wanted: dict[Column, np.ndarray] = {}
    rules_for: Counter[Column] = Counter()
    for rule in dict.fromkeys(context.where):
        if rule != NONE:
            column, matches = _matching_rows(table, rule, context)
            wanted[column] = matches | wanted.get(column, False)
            rules_for[column] += 1
    if not wanted:
        return table
    rules = listed(rule for rule in context.where if rule != NONE)
    rows = np.flatnonzero(np.all(list(wanted.values()), axis=0))
    if not len(rows):
        raise IsingError(f"No row has all of {rules}. Leave out one of them.")
    context.limits.reserve(4 * len(rows) * (table.cells.shape[1] + 4))
    context.state("Picked", f"the {len(rows):,} of {len(table.cells):,} rows with {rules}")
    picked = table.rows(rows)
    # A column of which several values are kept may still name the sequences.
    picked.selectors = tuple(column.name for column in wanted if rules_for[column] == 1)
    return picked


def _matching_rows(table: Table, rule: str, context: Context) -> tuple[Column, np.ndarray]:
    """Find the column of a rule COLUMN=VALUE, and tell which rows have the value."""
    splits = [(rule[:at], rule[at + 1 :]) for at, sign in enumerate(rule[:200]) if sign == "="]
    if not splits:
        raise IsingError(f"{shown(rule)} picks no rows. Write it as COLUMN=VALUE, such as T=1.5.")
    name, value = next((pair for pair in splits if table.has(pair[0])), splits[0])
    column, value = table.find(name.strip(), False), clean(value)
    values, index = column.distinct
    texts = [values.text(place) for place in range(len(values.listed))]
    same = [place for place, text in enumerate(texts) if text == value]
    same = same or [n for n, text in enumerate(texts) if text.casefold() == value.casefold()]
    matches = np.isin(index, same)
    if column.is_numeric:
        matches |= column.plain == plain_number(value)
    if not matches.any():
        others = tuple(other for other in context.where if other != rule)
        present = [f"{column.name}={text}" for text in list(dict.fromkeys(column.sample))[:12]]
        raise Question(
            f"No row has {shown(value)} in {shown(column.name)}. Choose one of its values.",
            [(f"Only {choice}", {"where": (*others, choice)}) for choice in present],
        )
    return column, matches
