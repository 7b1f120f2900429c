"""A named column of a table, and what its cells are like."""

import re
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from isingchain.caching import cached_property
from isingchain.progress import give_way
from isingchain.wording import shown

from ..cells.decoding import clean, name_key
from ..cells.numbers import NO_NUMBER, is_missing, parse_number, plain_number
from ..cells.spelling import recoded
from ..options import Context
from ..pacing import with_pauses
from .grid import Grid, Values, cell_text

SAMPLE = 400


def are_numbers(sample: list[str]) -> bool:
    """Say whether these cells are numbers, a few stray words allowed."""
    numbers = [text for text in sample if parse_number(text)]
    words = [text for text in sample if not (parse_number(text) or text.lower() in NO_NUMBER)]
    # However frequent, a word or two among measurements are marks and not symbols.
    measured = len(set(numbers)) > 8 or any(re.search(r"[.,]\d*[1-9]", t) for t in numbers)
    marked = measured and 3 >= len(set(words)) < len(set(numbers)) - 1
    return len(numbers) > 9 * len(words) or marked


def _listed_among(
    cells: np.ndarray, packed: np.ndarray, listed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Find the listed values that occur in the cells, and each cell's position among them.

    The positions of the cells that are `packed` mean nothing.
    """
    if 100 * cells.size < len(listed):  # one column of many should not go through all the values
        occurring = np.unique(cells[~packed])
        return listed[occurring], np.searchsorted(occurring, cells).astype(np.int32)
    if packed.any():
        cells = np.where(packed, len(listed), cells)
    occurs = np.zeros(len(listed) + 1, bool)
    occurs[cells] = True
    give_way()
    return listed[occurs[:-1]], (np.cumsum(occurs, dtype=np.int32) - 1)[cells]


@dataclass(eq=False)
class Column:
    """Cells that are read alike: one column, or all the cells of a matrix."""

    name: str
    grid: Grid
    cells: np.ndarray  # positions in grid.values; the first axis runs over rows
    lines: np.ndarray
    aliases: tuple[str, ...] = ()  # other names that select it

    @cached_property
    def distinct(self) -> tuple[Values, np.ndarray]:
        """The values that occur, and each cell's position among them."""
        give_way()
        values, packed = self.grid.values, self.cells < 0
        listed, index = _listed_among(self.cells, packed, values.listed)
        give_way()
        places = ~self.cells[packed]
        numbers, marks = values.packed[places], values.marks[places]
        del places
        give_way()
        probe = numbers[:: len(numbers) // 2000 + 1], numbers[:2000]
        # Sorting millions of measurements would find nothing to merge.
        if marks.any() and all(len(np.unique(part)) > 0.9 * len(part) > 1000 for part in probe):
            index[packed] = np.arange(len(listed), len(listed) + len(numbers), dtype=np.int32)
        else:
            numbers, first, inverse = np.unique(numbers, return_index=True, return_inverse=True)
            index[packed], marks = len(listed) + inverse, marks[first]
        give_way()
        return Values(listed, numbers, marks), index

    @property
    def levels(self) -> int:
        """The number of distinct values."""
        return len(self.distinct[0])

    @cached_property
    def is_varied(self) -> bool:
        """Whether hardly any value repeats. A sample tells, which is quick and holds nothing."""
        return min(len(set(self.sample)), len(set(self.head(SAMPLE)))) > 0.9 * SAMPLE

    def head(self, rows: int | None = None) -> list[str]:
        """List the texts of the first cells, or of all."""
        return [self.grid.text(cell) for cell in self.cells[:rows].data]

    @property
    def plain(self) -> np.ndarray:
        """Each cell as a number, with whichever decimal mark it has; nan for anything else."""
        values, index = self.distinct
        listed = [plain_number(values.text(place)) for place in range(len(values.listed))]
        return np.concatenate([listed, values.packed])[index]

    @property
    def repeats(self) -> bool:
        """Whether it has several values, each on two rows or more on average."""
        if self.is_varied and any(re.search(r"\d[.,]\d", text) for text in self.sample[:20]):
            return False
        return 1 < self.levels <= len(self.cells) / 2

    @property
    def in_blocks(self) -> bool:
        """Whether each value has its own stretch of rows, as subjects one below another do."""
        return self.repeats and self.levels == 1 + np.count_nonzero(np.diff(self.distinct[1]))

    @property
    def is_balanced(self) -> bool:
        """Whether all its values fill equally many rows, and several, as in a designed scan."""
        sizes = np.bincount(self.distinct[1])
        return bool(sizes.min() == sizes.max() > 2)

    @property
    def in_turns(self) -> bool:
        """Whether the values come round and round in one order, as waves or as subjects do."""
        if len(self.cells) < 12 or not self.repeats:
            return False
        index = self.distinct[1]
        if np.array_equal(index[self.levels :], index[: -self.levels]):
            return True
        steps = np.diff(self.plain) if self.is_numeric else np.zeros(1)
        return bool(self.levels > 3 and np.mean(steps == 1) > 0.65 and np.all(steps != 0))

    def rows(self, rows: np.ndarray | slice) -> "Column":
        """Make a column of these rows alone."""
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def recoded(self, context: Context) -> "Column":
        """Make a column in which the context's recodings are applied."""
        if not context.recode:
            return self
        values, index = self.distinct
        # The packed numbers that a rule names join the listed values, where they can be replaced.
        olds = [plain_number(clean(rule.rpartition("=")[0])) for rule in context.recode]
        named, size = np.flatnonzero(np.isin(values.packed, olds)), len(values.listed)
        places = np.r_[np.arange(size), ~np.arange(len(values.packed))].astype(np.int32)
        places[size + named] = size + np.arange(len(named))
        listed = [*values.listed, *values.packed[named].tolist()]
        texts = list(map(cell_text, with_pauses(listed)))
        changes = with_pauses(zip(listed, texts, recoded(texts, context), strict=True))
        kept = np.array([value if new == old else new for value, old, new in changes], object)
        grid = replace(self.grid, values=replace(values, listed=kept))
        return replace(self, grid=grid, cells=places[index])

    @cached_property
    def sample(self) -> list[str]:
        """The text of some cells from all over the column, missing ones left out."""
        size = self.cells.size
        chosen = self.cells.flat[np.linspace(0, size - 1, min(size, SAMPLE)).astype(int)]
        texts = [text for text in map(self.grid.text, chosen) if not is_missing(text)]
        return texts or [text for text in islice(self.distinct[0], SAMPLE) if not is_missing(text)]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it holds numbers, a few stray words allowed."""
        return are_numbers(self.sample)

    def answers_to(self, name: str) -> bool:
        """Say whether a name selects this column, whatever its case and spacing."""
        return name_key(name) in map(name_key, (self.name, *self.aliases))

    def place(self, value: int) -> str:
        """Where a distinct value first occurs, as messages give it."""
        row = np.argwhere(self.distinct[1] == value)[0][0]
        return f"{shown(self.distinct[0].text(value))} (row {self.lines[row]})"
