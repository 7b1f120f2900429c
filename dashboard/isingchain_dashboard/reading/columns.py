"""A named column of a table, and its cells as numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes
from isingchain.progress import Progress, no_progress, paced
from isingchain.wording import listed, shown

from .decoding import clean, name_key
from .grid import Grid, cell_text
from .numbers import NO_NUMBER, Number, is_missing, parse_number
from .options import Options

SAMPLE = 400
MISSING_CODES = (-99, -999, -9999, -99.9, -99.99, -999.9, -9999.9, 9999, 99999, 999.9, 9999.9)


@dataclass(eq=False)
class Column:
    """Cells that are read alike: one column, or all the cells of a matrix."""

    name: str
    grid: Grid
    cells: np.ndarray  # positions in grid.values; the first axis runs over rows
    lines: np.ndarray
    aliases: tuple[str, ...] = ()  # other names that select it

    @cached_property
    def distinct(self) -> tuple[np.ndarray, np.ndarray]:
        """The values that occur, and each cell's position among them."""
        occurs = np.zeros(len(self.grid.values), bool)
        occurs[self.cells] = True
        return self.grid.values[occurs], (np.cumsum(occurs, dtype=np.int32) - 1)[self.cells]

    @cached_property
    def sample(self) -> list[str]:
        """The text of some cells from all over the column, missing ones left out."""
        flat = self.cells.ravel()
        chosen = flat[np.linspace(0, len(flat) - 1, min(len(flat), SAMPLE)).astype(int)]
        texts = [text for text in map(self.grid.text, chosen) if not is_missing(text)]
        return texts or [
            text for text in map(cell_text, self.distinct[0][:SAMPLE]) if not is_missing(text)
        ]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it holds numbers, a few stray words allowed."""
        numbers = [number for text in self.sample if (number := parse_number(text))]
        words = len(self.sample) - len(numbers) - sum(t.lower() in NO_NUMBER for t in self.sample)
        return len(numbers) > 9 * words

    def answers_to(self, name: str) -> bool:
        return name_key(name) in map(name_key, (self.name, *self.aliases))

    def place(self, value: int) -> str:
        """Where a distinct value first occurs, as messages give it."""
        row = np.argwhere(self.distinct[1] == value)[0][0]
        return f"{shown(cell_text(self.distinct[0][value]))} (row {self.lines[row]})"

    def numbers(
        self, options: Options, notes: Notes, progress: Progress = no_progress
    ) -> np.ndarray:
        """Each distinct value as a number, nan where it is missing."""
        values = self.distinct[0]
        declared = {clean(text).casefold() for text in options.missing}
        if values.dtype == object:
            numbers = self._parse(declared, options, notes, progress)
        else:
            numbers = values.copy()
            for position in np.flatnonzero(np.isinf(numbers)):
                if cell_text(numbers[position]) not in declared:
                    raise self._not_numbers([int(position)], options)
                numbers[position] = np.nan
        for text in declared:
            if number := parse_number(text):
                numbers[np.isin(numbers, number[:2])] = np.nan
        known = np.unique(numbers[~np.isnan(numbers)])
        if len(known) > 2:
            for end, nearest in ((known[0], known[1]), (known[-1], known[-2])):
                if end in MISSING_CODES and abs(end) > 2 * abs(nearest):
                    notes.warn(
                        f"{shown(self.name)} holds {end:g}, which often stands for a missing "
                        "value. It was read as a number; if it is none, declare it missing."
                    )
        return numbers

    def _parse(
        self, declared: set[str], options: Options, notes: Notes, progress: Progress
    ) -> np.ndarray:
        values = self.distinct[0]
        absent = Number(np.nan, np.nan)
        parsed, words = [], []
        for position, value in enumerate(paced(values, progress)):
            if not isinstance(value, str):
                parsed.append(Number(value, value))
            elif declared and value.casefold() in declared:
                parsed.append(absent)
            else:
                number = parse_number(value)
                parsed.append(number or absent)
                if not (number or is_missing(value) or value.lower() in NO_NUMBER):
                    words.append(position)
        if words:
            raise self._not_numbers(words, options)
        units = {number.unit: position for position, number in enumerate(parsed) if number.unit}
        if len(units) > 1:
            raise IsingError(
                f"{shown(self.name)} mixes units: {listed(map(self.place, units.values()), 3)}. "
                "Convert the values to one unit."
            )
        for unit in units:
            notes.state("Numbers", f"the unit {shown(unit)} is dropped")
        point = np.array([number.point for number in parsed])
        comma = np.array([number.comma for number in parsed])
        mark = self._decimal_mark(point, comma) if options.decimal == "auto" else options.decimal
        chosen, other = (point, comma) if mark == "point" else (comma, point)
        for position in np.flatnonzero(np.isnan(chosen) & ~np.isnan(other))[:1]:
            raise IsingError(
                f"{self.place(position)} in {shown(self.name)} is no number with a decimal {mark}. "
                "Use one decimal mark in the whole column, and choose that one."
            )
        if mark == "comma":
            notes.state("Numbers", "decimal comma")
        return chosen

    def _decimal_mark(self, point: np.ndarray, comma: np.ndarray) -> str:
        only_point = np.sum(np.isnan(comma) & ~np.isnan(point))
        only_comma = np.sum(np.isnan(point) & ~np.isnan(comma))
        if only_point or only_comma:
            return "point" if only_point >= only_comma else "comma"
        doubtful = np.flatnonzero(np.abs(point - comma) > 0)
        if not len(doubtful):
            return "point"
        # Values like 1,234 or 1.234: the rest of the file may settle it.
        others = (parse_number(v) for v in self.grid.values[: 10 * SAMPLE] if isinstance(v, str))
        marks = {
            "point" if np.isnan(number.comma) else "comma"
            for number in others
            if number and np.isnan(number[:2]).any()
        }
        if len(marks) == 1:
            return marks.pop()
        has_points = np.all(np.abs(point[doubtful]) < np.abs(comma[doubtful]))
        hundreds = np.any((point == comma) & (np.abs(point) >= 100))
        if has_points and not hundreds and self.grid.separator != "semicolon":
            return "point"
        first = int(doubtful[0])
        raise Question(
            f"{self.place(first)} in {shown(self.name)} may mean {point[first]:g} or "
            f"{comma[first]:g}. Choose the decimal mark.",
            [
                (f"It is {point[first]:g}", {"decimal": "point"}),
                (f"It is {comma[first]:g}", {"decimal": "comma"}),
            ],
        )

    def _not_numbers(self, words: list[int], options: Options) -> IsingError:
        texts = tuple(cell_text(self.distinct[0][position]) for position in words)
        problem = f"{self.place(words[0])} in {shown(self.name)} is not a finite number."
        as_symbols = ("Read the values as symbols", {"coding": "symbols"})
        if not self.is_numeric or len(words) > 5:
            return Question(f"{problem} Choose a column of numbers, or symbols.", [as_symbols])
        return Question(
            f"{problem} Mend it, or declare it a missing value.",
            [
                (
                    f"Treat {listed(map(shown, texts))} as missing",
                    {"missing": options.missing + texts},
                )
            ],
        )
