"""Named columns, and which of them may hold the data."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from isingchain.caching import cached_property
from isingchain.errors import Question
from isingchain.wording import listed, shown

from ..cells.decoding import clean, name_key
from ..cells.numbers import plain_number
from ..options import NONE, Changes
from ..pacing import with_pauses
from .columns import SAMPLE, Column
from .dates import holds_times
from .grid import NAMED_COLUMNS, Grid

TOP_ROWS = 100  # how far down a header may sit
JUDGED_COLUMNS = 40
_MEMORY_PER_COLUMN, _MEMORY_PER_TEXT = 2000, 80
_ROW_NUMBER_NAMES = {"rownames", "row.names", "index", "unnamed:0", "id", "row", "#"}


@dataclass
class Table:
    """The rows of a grid that hold data, under the names of their columns."""

    grid: Grid
    cells: np.ndarray  # the data alone, [row, column]
    lines: np.ndarray
    headers: list[list[str]]  # the rows of names, the main one first
    restarts: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # under a new header
    blocks: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # under a blank row
    settled: Changes = field(default_factory=dict)  # the options that were detected to make it
    source: bytes = field(default=b"", repr=False)  # a small file, to try other options on
    selectors: tuple[str, ...] = ()  # the columns by whose one value its rows were picked

    def rows(self, rows: np.ndarray) -> "Table":
        """Make a table of the rows at these positions, which must rise."""

        def moved(starts: np.ndarray) -> np.ndarray:
            starts = np.unique(np.searchsorted(rows, starts))
            return starts[(starts > 0) & (starts < len(rows))]

        cells, lines = self.cells[rows], self.lines[rows]
        restarts, blocks = moved(self.restarts), moved(self.blocks)
        return replace(self, cells=cells, lines=lines, restarts=restarts, blocks=blocks)

    @cached_property
    def columns(self) -> list[Column]:
        """The columns, as many as can have names. A name that comes again is numbered."""
        columns = []
        taken: Counter[str] = Counter()
        for position in with_pauses(range(min(self.cells.shape[1], NAMED_COLUMNS))):
            names = [row[position] for row in self.headers if position < len(row)]
            name = next(filter(None, names), f"column {position + 1}")
            taken[name] += 1
            aliases = tuple(row[position] for row in self.headers[1:] if position < len(row))
            name += f" ({taken[name]})" if taken[name] > 1 else ""
            columns.append(Column(name, self.grid, self.cells[:, position], self.lines, aliases))
        return columns

    @property
    def judged(self) -> list[Column]:
        """The first columns, which are all that are searched for times, groups and the like."""
        return [c for c in self.columns[:JUDGED_COLUMNS] if c.name not in self.selectors]

    @cached_property
    def clocks(self) -> list[Column]:
        """The columns that hold times."""
        return list(filter(holds_times, self.judged))

    @cached_property
    def candidates(self) -> list[Column]:
        """The columns that may be the data: not times, numbers of rows, or empty."""
        judged = [
            column
            for column in self.judged
            if column.sample and column not in self.clocks and not numbers_rows(column)
        ]
        return judged + [c for c in self.columns[JUDGED_COLUMNS:] if c.name not in self.selectors]

    @property
    def memory_of_columns(self) -> int:
        """The most bytes that the columns come to keep: their distinct values and their samples."""
        height, width = self.cells.shape
        named = min(width, NAMED_COLUMNS)
        values = self.grid.values
        distinct = 4 * height * named + 9 * min(len(values), height * named)
        return distinct + named * (_MEMORY_PER_COLUMN + _MEMORY_PER_TEXT * min(height, SAMPLE))

    def block(self, first: Column, last: Column) -> Column:
        """These two columns and all between them, as one matrix."""
        end = None if last is self.columns[-1] else self.columns.index(last) + 1
        cells = self.cells[:, self.columns.index(first) : end]
        return Column("the rows", self.grid, cells, self.lines)

    def find(self, name: str, is_value: bool = True) -> Column:
        """The column with this name, or else at this position, counted from 1."""
        exact = [column for column in self.columns if column.name == clean(name)]
        if found := exact or [column for column in self.columns if column.answers_to(name)]:
            return found[0]
        if re.fullmatch(r"[0-9]{1,6}", name) and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        problem = f"There is no column {shown(name)}."
        if is_value:
            raise self.which_column(problem)
        names = [shown(column.name) for column in self.columns]
        raise Question(f"{problem} The columns are {listed(names, 12)}.")

    def has(self, name: str) -> bool:
        """Say whether one of the first columns answers to this name."""
        return any(column.answers_to(name) for column in self.columns[:JUDGED_COLUMNS])

    def chosen(self, *names: str) -> list[Column]:
        """The columns given for a role; none for a name that is empty or `NONE`."""
        return [self.find(n, False) for n in names if n and (n != NONE or self.has(n))]

    def which_column(self, problem: str, among: list[Column] | None = None) -> Question:
        """Make the question of which column to use, after a sentence that says why."""
        names = [column.name for column in among or self.candidates or self.columns]
        return Question(
            f"{problem} Choose from {listed(map(shown, names))}.",
            [(name, {"columns": (name,)}) for name in names[:12]],
        )


def numbers_rows(column: Column) -> bool:
    """Whether a column only numbers or names the rows."""
    if len(column.cells) < 3:
        return False
    numbers = np.array([plain_number(text) for text in column.head(TOP_ROWS)])
    steps, whole = set(np.diff(numbers)), numbers[0].is_integer()
    named = name_key(column.name) in _ROW_NUMBER_NAMES
    return (named or (whole and steps in ({1}, {-1}))) and column.levels == len(column.cells)
