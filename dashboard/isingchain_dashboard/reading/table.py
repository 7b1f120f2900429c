"""Named columns, and which of them hold times, series or data."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isingchain.errors import Question
from isingchain.wording import listed, shown

from .columns import Column
from .dates import holds_times
from .decoding import clean, name_key
from .grid import NAMED_COLUMNS, Grid
from .numbers import parse_number

TOP_ROWS = 100  # how far down a header may sit
JUDGED_COLUMNS = 40
_ROW_NUMBER_NAMES = {"rownames", "row.names", "index", "unnamed:0", "id", "row", "#"}
_SERIES_NAME = re.compile(
    r"(?i:(.*[ _.])?id|run|replica|chain|series|trajectory|session|subject|participant|patient"
    r"|individual|station|ticker)|.*[a-z]I[Dd]"
)


@dataclass
class Table:
    grid: Grid
    cells: np.ndarray  # the data alone, [row, column]
    lines: np.ndarray
    headers: list[list[str]]  # the rows of names, the main one first

    def name(self, position: int) -> str:
        names = [row[position] for row in self.headers if position < len(row) and row[position]]
        return names[0] if names else f"column {position + 1}"

    @cached_property
    def columns(self) -> list[Column]:
        columns = []
        taken: Counter[str] = Counter()
        for position in range(min(self.cells.shape[1], NAMED_COLUMNS)):
            name = self.name(position)
            taken[name] += 1
            aliases = tuple(row[position] for row in self.headers[1:] if position < len(row))
            name += f" ({taken[name]})" if taken[name] > 1 else ""
            columns.append(Column(name, self.grid, self.cells[:, position], self.lines, aliases))
        return columns

    @cached_property
    def clocks(self) -> list[Column]:
        """The columns that hold times."""
        return [column for column in self.columns[:JUDGED_COLUMNS] if holds_times(column)]

    @cached_property
    def series(self) -> Column | None:
        """The column that says to which of several sequences, one below another, a row belongs."""
        for column in self.columns[:JUDGED_COLUMNS]:
            if _SERIES_NAME.fullmatch(column.name):
                blocks = 1 + np.count_nonzero(np.diff(column.cells))
                if 1 < blocks == len(column.distinct[0]) <= len(column.cells) / 2:
                    return column
        return None

    @cached_property
    def candidates(self) -> list[Column]:
        """The columns that may be the data: not times, numbers of rows or series, or empty."""
        judged = [
            column
            for column in self.columns[:JUDGED_COLUMNS]
            if column.sample
            and column not in (*self.clocks, self.series)
            and not numbers_rows(column)
        ]
        return judged + self.columns[JUDGED_COLUMNS:]

    def block(self, first: Column, last: Column) -> Column:
        """These two columns and all between them, as one matrix."""
        end = None if last is self.columns[-1] else self.columns.index(last) + 1
        cells = self.cells[:, self.columns.index(first) : end]
        return Column("the rows", self.grid, cells, self.lines)

    def find(self, name: str) -> Column:
        """The column with this name, or else at this position, counted from 1."""
        exact = [column for column in self.columns if column.name == clean(name)]
        for column in exact or [column for column in self.columns if column.answers_to(name)]:
            return column
        if re.fullmatch(r"[0-9]{1,6}", name) and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        raise self.which_column(f"There is no column {shown(name)}.")

    def which_column(self, problem: str) -> Question:
        names = [column.name for column in self.candidates or self.columns]
        return Question(
            f"{problem} Choose from {listed(map(shown, names))}.",
            [(name, {"columns": (name,)}) for name in names[:12]],
        )


def numbers_rows(column: Column) -> bool:
    """Whether a column only numbers or names the rows."""
    if len(column.cells) < 3 or len(column.distinct[0]) < len(column.cells):
        return False
    if name_key(column.name) in _ROW_NUMBER_NAMES:
        return True
    numbers = [parse_number(column.grid.text(cell)) for cell in column.cells[:TOP_ROWS]]
    steps = set(np.diff([number.point if number else np.nan for number in numbers]))
    return steps in ({1}, {-1})
