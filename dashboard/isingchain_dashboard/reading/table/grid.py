"""The one form into which every file format is read."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..cells.decoding import clean
from ..cells.numbers import spell
from ..options import Limits

# A format that knows a cell to be a number keeps it one, so no decimal mark is guessed for it.
Cell = str | float
BLANK = 0
NAMED_COLUMNS = 20_000  # in a wider grid, the rest can only be sites of sequences in rows
LISTED = 20_000  # past this many distinct values, further numbers are packed into an array

# How a packed number was written. A mark before just three digits may also set off thousands.
NO_MARK, POINT, COMMA, DOUBTFUL_POINT, DOUBTFUL_COMMA = range(5)
_PACKABLE = re.compile(
    r" *[-+]?(?:0|[1-9]\d{0,14}|[1-9]\d{0,2}(?:(?P<m3>\.)|(?P<m4>,))\d{3}"
    r"|\d{0,15}(?:(?P<m1>\.)|(?P<m2>,))\d{1,25}(?:[eE][-+]?\d\d?)?) *",
    re.ASCII,
)
_MARKS = {None: NO_MARK, "m1": POINT, "m2": COMMA, "m3": DOUBTFUL_POINT, "m4": DOUBTFUL_COMMA}


@dataclass
class Values:
    """Cells' values: some `listed` as objects, and any number of `packed` numbers after them.

    Position ~n is the packed number n, and so is len(listed) + n.
    """

    listed: np.ndarray  # of Cell objects
    packed: np.ndarray = field(default_factory=lambda: np.zeros(0))
    marks: np.ndarray = field(default_factory=lambda: np.zeros(0, np.uint8))

    def __len__(self) -> int:
        return len(self.listed) + len(self.packed)

    def __iter__(self) -> Iterator[str]:
        return map(self.text, range(len(self)))

    def text(self, position: int) -> str:
        if 0 <= position < len(self.listed):
            return cell_text(self.listed[position])
        place = ~position if position < 0 else position - len(self.listed)
        number, mark = float(self.packed[place]), self.marks[place]
        text = f"{number:.3f}" if mark >= DOUBTFUL_POINT else spell(number)
        if mark in (POINT, COMMA):  # spelled so that it stays in no doubt
            text = repr(number)
            text += "0" * bool(re.search(r"\.\d{3}$", text))
        return text.replace(".", ",") if mark in (COMMA, DOUBTFUL_COMMA) else text

    def kinds(self) -> list[int]:
        """The position of one packed number for each way in which they are written."""
        present = [mark for mark in _MARKS.values() if mark in self.marks]
        return [len(self.listed) + int(np.argmax(self.marks == mark)) for mark in present]

    def grouped(self, decimal: str) -> np.ndarray:
        """Which packed numbers have a mark that sets off thousands, given the decimal mark."""
        return self.marks == (DOUBTFUL_COMMA if decimal == "point" else DOUBTFUL_POINT)


@dataclass
class Grid:
    """A rectangle of cells. A listed value is stored, and later parsed, only once."""

    cells: np.ndarray  # [row, column] -> position in `values`, negative if packed
    values: Values  # the one at BLANK is the empty cell
    lines: np.ndarray  # [row] -> its line in the file, for messages
    names: list[str] | None = None  # where the format itself names the columns
    headerless: bool = False  # where the format says that every row is data
    comment: list[str] = field(default_factory=list)  # the last comment above the data, split
    separator: str = ""
    fasta: bool = False

    def text(self, cell: int) -> str:
        return self.values.text(cell)

    def row(self, row: int) -> list[str]:
        return [self.text(cell) for cell in self.cells[row, :NAMED_COLUMNS]]


def cell_text(value: Cell) -> str:
    return value if isinstance(value, str) else spell(value)


class _Positions(dict[Cell, int]):
    """Each value's position, which it is given when first asked for."""

    def __init__(self) -> None:
        self.listed: dict[Cell, int] = {"": BLANK}
        self.packed, self.marks = array("d"), array("B")

    def __missing__(self, value: Cell) -> int:
        if len(self) >= LISTED:
            if not isinstance(value, str):
                return self._pack(value, NO_MARK)
            if match := _PACKABLE.fullmatch(value):
                return self._pack(float(value.replace(",", ".")), _MARKS[match.lastgroup])
        cleaned = clean(value) if isinstance(value, str) else value
        self[value] = position = self.listed.setdefault(cleaned, len(self.listed))
        return position

    def _pack(self, number: float, mark: int) -> int:
        self.packed.append(number)
        self.marks.append(mark)
        return -len(self.packed)


def grid_from_rows(rows: Iterable[tuple[int, Sequence[Cell]]], limits: Limits) -> Grid:
    """A grid from (line number, cells) pairs. Short rows are padded with blanks."""
    positions = _Positions()
    flat, lengths, lines = array("i"), array("i"), array("i")
    for line, row in rows:
        flat.extend(map(positions.__getitem__, row))
        lengths.append(len(row))
        lines.append(line)
        if len(flat) > limits.cells:
            limits.check_cells(len(flat))
    width = max(lengths, default=0)
    limits.check_cells(width * len(lengths))
    if len(flat) == width * len(lengths):
        cells = np.asarray(flat).reshape(len(lengths), width)
    else:
        cells = np.full((len(lengths), width), BLANK, np.int32)
        cells[np.arange(width) < np.asarray(lengths)[:, None]] = flat
    listed = np.array(list(positions.listed), object)
    values = Values(listed, np.asarray(positions.packed), np.asarray(positions.marks))
    return Grid(cells, values, np.asarray(lines))


def grid_from_numbers(matrix: np.ndarray) -> Grid:
    def widened(numbers: np.ndarray) -> np.ndarray:
        # Through text, float32 0.1 stays 0.1 and so ties with a threshold of 0.1.
        narrow = numbers.dtype.kind == "f" and numbers.dtype.itemsize < 8
        chunks = np.array_split(numbers, len(numbers) // LISTED + 1)
        return np.concatenate([(c.astype(str) if narrow else c).astype(float) for c in chunks])

    distinct = np.unique(matrix)
    cells = np.searchsorted(distinct, matrix).astype(np.int32)
    if len(distinct) < LISTED:
        cells += BLANK + 1
        values = Values(np.array(["", *widened(distinct).tolist()], object))
    else:
        cells = ~cells
        values = Values(np.array([""], object), widened(distinct), np.zeros(len(distinct), "B"))
    return Grid(cells, values, np.arange(1, len(matrix) + 1), headerless=True)
