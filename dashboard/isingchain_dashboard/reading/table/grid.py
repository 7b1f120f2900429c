"""The one form into which every file format is read."""

import re
import sys
from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from isingchain.caching import cached_property
from isingchain.errors import IsingError
from isingchain.progress import give_way

from ..cells.decoding import clean, memory_to_clean
from ..cells.numbers import spell
from ..options import Changes, Limits
from ..pacing import BATCH, with_pauses

# A format that knows a cell to be a number keeps it one, so no decimal mark is guessed for it.
Cell = str | float
BLANK = 0
NAMED_COLUMNS = 20_000  # in a wider grid, the rest can only be sites of sequences in rows
LISTED = 20_000  # past this many distinct values, further numbers are packed into an array
MEMORY_PER_VALUE = 160  # bytes for a short text or a number, or for its entry in a growing dict
_LONG_TEXT = 100  # characters; a batch of shorter cells cannot grow by much when it is cleaned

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
    holes_per_value: int = 80  # bytes that reading has freed between the listed objects

    def __len__(self) -> int:
        return len(self.listed) + len(self.packed)

    def __iter__(self) -> Iterator[str]:
        return map(self.text, range(len(self)))

    def text(self, position: int) -> str:
        """Give the text of the value at this position."""
        give_way()
        if 0 <= position < len(self.listed):
            return cell_text(self.listed[position])
        place = ~position if position < 0 else position - len(self.listed)
        number, mark = float(self.packed[place]), self.marks[place]
        text = f"{number:.3f}" if mark >= DOUBTFUL_POINT else spell(number)
        if mark in (POINT, COMMA):  # spelled so that it stays in no doubt
            text = repr(number)
            if re.search(r"\.\d{3}$", text):
                text += "0"
        return text.replace(".", ",") if mark in (COMMA, DOUBTFUL_COMMA) else text

    @cached_property
    def memory(self) -> int:
        """The bytes that the values take, with the holes that reading has left between them."""
        objects = sum(map(sys.getsizeof, with_pauses(self.listed)))
        holes = self.holes_per_value * len(self.listed)
        return objects + holes + self.listed.nbytes + self.packed.nbytes + self.marks.nbytes

    def kinds(self) -> list[int]:
        """List the position of one packed number for each way in which they are written."""
        present = [mark for mark in _MARKS.values() if mark in self.marks]
        return [len(self.listed) + int(np.argmax(self.marks == mark)) for mark in present]

    def grouped(self, decimal: str) -> np.ndarray:
        """Tell which packed numbers have a mark that sets off thousands, given the decimal mark."""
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
    defect: str = ""  # a sentence on what the file lacks, which may explain any later refusal
    settled: Changes = field(default_factory=dict)  # the options that its reader has detected
    ignored_lines: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    labels: dict[int, str] = field(default_factory=dict)  # the first skipped lines, by number
    stack: tuple[int, ...] | None = None  # the three dimensions of cells that are pictures
    is_column_major: bool = False  # whether its format counts pictures along the last axis

    def text(self, cell: int) -> str:
        """Give the text of a cell, which is one of the entries of `cells`."""
        return self.values.text(cell)

    def row(self, row: int) -> list[str]:
        """List the texts of a row, as far as its columns can have names."""
        return [self.text(cell) for cell in self.cells[row, :NAMED_COLUMNS].tolist()]

    @contextmanager
    def naming_defect(self) -> Iterator[None]:
        """Add the file's defect, if it has one, to the message of any refusal."""
        try:
            yield
        except IsingError as error:
            if self.defect and self.defect not in str(error):
                error.args = (f"{error} {self.defect}",)
            raise


def cell_text(value: Cell) -> str:
    """Give a cell's value as text."""
    return value if isinstance(value, str) else spell(value)


class _Positions(dict[Cell, int]):
    """Each value's position, which it is given when first asked for."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self[""] = BLANK
        self.listed: list[Cell] = [""]
        self.text_memory = 0
        self.packed, self.marks = array("d"), array("B")

    def __missing__(self, value: Cell) -> int:
        if len(self) >= LISTED:
            if not isinstance(value, str):
                return self._pack(value, NO_MARK)
            if match := _PACKABLE.fullmatch(value):
                return self._pack(float(value.replace(",", ".")), _MARKS[match.lastgroup])
        if isinstance(value, str) and len(value) > _LONG_TEXT:
            self._limits.reserve(memory_to_clean(value))
        cleaned = clean(value) if isinstance(value, str) else value
        position = self.setdefault(cleaned, len(self.listed))
        if position == len(self.listed):
            self.listed.append(cleaned)
            self.text_memory += sys.getsizeof(cleaned)
        if cleaned is not value:
            self[value] = position
            self.text_memory += sys.getsizeof(value)
        return position

    def memory(self) -> int:
        return self.text_memory + MEMORY_PER_VALUE * len(self) + 10 * len(self.packed)

    def _pack(self, number: float, mark: int) -> int:
        self.packed.append(number)
        self.marks.append(mark)
        return -len(self.packed)


def grid_from_rows(rows: Iterable[tuple[int, Iterable[Cell]]], limits: Limits) -> Grid:
    """Make a grid from (line number, cells) pairs. Short rows are padded with blanks."""
    positions = _Positions(limits)
    flat, lengths, lines = array("i"), array("i"), array("i")
    reserved = 0

    def take_stock() -> None:
        nonlocal reserved
        limits.check_cells(len(flat))
        memory = positions.memory() + 5 * (len(flat) + len(lengths) + len(lines))
        limits.reserve(memory - reserved)
        reserved = memory
        give_way()

    batch_end = BATCH
    for line, row in rows:
        start, remaining = len(flat), map(positions.__getitem__, row)
        flat.extend(islice(remaining, batch_end - start))
        while len(flat) == batch_end:  # a row may be as long as the file
            take_stock()
            batch_end += BATCH
            flat.extend(islice(remaining, BATCH))
        lengths.append(len(flat) - start)
        lines.append(line)
        if len(lines) % BATCH == 0:  # the rows may be empty
            take_stock()
    take_stock()
    cells = _padded(np.asarray(flat), np.asarray(lengths), limits)
    listed = np.fromiter(with_pauses(positions.listed), object, len(positions.listed))
    values = Values(listed, np.asarray(positions.packed), np.asarray(positions.marks))
    return Grid(cells, values, np.asarray(lines))


def _padded(flat: np.ndarray, lengths: np.ndarray, limits: Limits) -> np.ndarray:
    """Lay cells out in rows of these lengths, and fill the shorter ones with blanks."""
    height, width = len(lengths), int(lengths.max(initial=0))
    limits.check_cells(height * width)
    if len(flat) == height * width:
        return flat.reshape(height, width)
    limits.reserve(5 * height * width + 8 * width)
    cells = np.full((height, width), BLANK, np.int32)
    cells[np.arange(width) < lengths[:, None]] = flat
    return cells


def grid_from_numbers(matrix: np.ndarray, limits: Limits) -> Grid:
    """Make a grid without a header from a matrix of numbers."""
    limits.reserve((2 * matrix.itemsize + 6) * matrix.size + 8 * len(matrix))
    distinct = np.unique(matrix)
    limits.reserve(17 * len(distinct) + MEMORY_PER_VALUE * min(len(distinct), LISTED))
    positions = [np.searchsorted(distinct, part).astype(np.int32) for part in _parts(matrix)]
    cells = np.concatenate(positions).reshape(matrix.shape)
    numbers = np.concatenate([_as_double(part) for part in _parts(distinct)])
    if len(distinct) < LISTED:
        cells += BLANK + 1
        values = Values(np.array(["", *numbers.tolist()], object))
    else:
        np.invert(cells, out=cells)
        values = Values(np.array([""], object), numbers, np.zeros(len(numbers), np.uint8))
    return Grid(cells, values, np.arange(1, len(matrix) + 1), headerless=True)


def _parts(numbers: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the numbers of an array, row by row, in short runs, and give way between them."""
    for start in range(0, numbers.size, 4 * BATCH):
        give_way()
        yield numbers.flat[start : start + 4 * BATCH]


def _as_double(numbers: np.ndarray) -> np.ndarray:
    if numbers.dtype.kind == "f" and numbers.dtype.itemsize < 8:
        # Through text, float32 0.1 stays 0.1 and so ties with a threshold of 0.1.
        numbers = numbers.astype(str)
    return numbers.astype(float)
