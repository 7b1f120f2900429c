"""The one form into which every file format is read."""

import itertools
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from isingchain.progress import Progress, paced

from .decoding import clean
from .numbers import spell
from .options import Limits

# A format that knows a cell to be a number keeps it one, so no decimal mark is guessed for it.
Cell = str | float
BLANK = 0
NAMED_COLUMNS = 20_000  # in a wider grid, the rest can only be sites of sequences in rows


@dataclass
class Grid:
    """A rectangle of cells. Each distinct value is stored, and later parsed, only once."""

    cells: np.ndarray  # [row, column] -> position in `values`
    values: np.ndarray  # Cell objects, or floats; values[BLANK] is the empty cell
    lines: np.ndarray  # [row] -> its line in the file, for messages
    names: list[str] | None = None  # where the format itself names the columns
    headerless: bool = False  # where the format says that every row is data
    comment: list[str] = field(default_factory=list)  # the last comment above the data, split
    separator: str = ""
    fasta: bool = False

    def text(self, cell: int) -> str:
        return cell_text(self.values[cell])

    def row(self, row: int) -> list[str]:
        return [self.text(cell) for cell in self.cells[row, :NAMED_COLUMNS]]


def cell_text(value: Cell) -> str:
    return value if isinstance(value, str) else spell(value)


def grid_from_rows(
    rows: Iterable[tuple[int, Sequence[Cell]]], limits: Limits, progress: Progress
) -> Grid:
    """A grid from (line number, cells) pairs. Short rows are padded with blanks.

    `progress` is that of the work left once all rows are in.
    """
    positions: dict[Cell, int] = defaultdict(itertools.count(BLANK + 1).__next__, {"": BLANK})
    flat, lengths, lines = array("i"), array("i"), array("i")
    for line, row in rows:
        flat.extend(map(positions.__getitem__, row))
        lengths.append(len(row))
        lines.append(line)
        if len(flat) > limits.cells:
            limits.check_cells(len(flat))
    width = max(lengths, default=0)
    limits.check_cells(width * len(lengths))

    merged: dict[Cell, int] = {}
    cleaned = (
        clean(value) if isinstance(value, str) else value for value in paced(positions, progress)
    )
    renumbered = np.array([merged.setdefault(value, len(merged)) for value in cleaned], np.int32)
    cells = np.full((len(lengths), width), BLANK, np.int32)
    cells[np.arange(width) < np.asarray(lengths)[:, None]] = renumbered[np.asarray(flat)]
    return Grid(cells, np.array(list(merged), object), np.asarray(lines))
