"""A named column of a table, and its cells as numbers."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes
from isingchain.progress import Progress, no_progress, paced
from isingchain.wording import listed, shown

from .decoding import clean, name_key
from .grid import Grid, Values
from .numbers import NO_NUMBER, Number, is_missing, parse_number, plain_number, spell
from .options import Options
from .spelling import recoded

SAMPLE = 400
_MISSING_CODE = re.compile(r"-9+(\.9+)?|99+(\.9+)?|-?3276[78]|-?1e\+[23]0")
_TRACE = re.compile(r"t|tr\.?|trace|< ?0?[.,]\d+", re.IGNORECASE)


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
        values, packed = self.grid.values, self.cells < 0
        cells = np.where(packed, len(values.listed), self.cells) if packed.any() else self.cells
        occurs = np.zeros(len(values.listed) + 1, bool)
        occurs[cells] = True
        listed = values.listed[occurs[:-1]]
        index = (np.cumsum(occurs, dtype=np.int32) - 1)[cells]
        places = ~self.cells[packed]
        numbers, marks = values.packed[places], values.marks[places]
        del cells, places
        probe = numbers[:: len(numbers) // 2000 + 1], numbers[:2000]
        # Sorting millions of measurements would find nothing to merge.
        if marks.any() and all(len(np.unique(part)) > 0.9 * len(part) > 1000 for part in probe):
            index[packed] = np.arange(len(listed), len(listed) + len(numbers), dtype=np.int32)
        else:
            numbers, first, inverse = np.unique(numbers, return_index=True, return_inverse=True)
            index[packed], marks = len(listed) + inverse, marks[first]
        return Values(listed, numbers, marks), index

    @property
    def levels(self) -> int:
        return len(self.distinct[0])

    @cached_property
    def is_varied(self) -> bool:
        """Whether hardly any value repeats. A sample tells, which is quick and holds nothing."""
        return min(len(set(self.sample)), len(set(self.head(SAMPLE)))) > 0.9 * SAMPLE

    def head(self, rows: int | None = None) -> list[str]:
        return [self.grid.text(cell) for cell in self.cells[:rows].tolist()]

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
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def recoded(self, options: Options, notes: Notes) -> "Column":
        if not options.recode:
            return self
        values, index = self.distinct
        texts = [values.text(position) for position in range(len(values.listed))]
        # A packed number is matched through the first of its kind, which is spelled out.
        olds = [parse_number(clean(rule.rpartition("=")[0])) for rule in options.recode]
        for number in {old.point for old in olds if old and old.point in values.packed}:
            same = np.isin(index, len(values.listed) + np.flatnonzero(values.packed == number))
            texts.append(spell(number))
            index = np.where(same, -len(texts), index)
        extra = len(texts) - len(values.listed)
        index = np.where(
            index < 0, ~index, np.where(index < len(texts) - extra, index, index + extra)
        )
        listed = np.array([*values.listed, *texts[len(values.listed) :]], object)
        for position, (old, new) in enumerate(
            zip(texts, recoded(texts, options, notes), strict=True)
        ):
            listed[position] = listed[position] if new == old else new
        cells = np.where(index < len(listed), index, ~(index - len(listed)))
        grid = replace(self.grid, values=replace(values, listed=listed))
        return replace(self, grid=grid, cells=cells)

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
        numbers = [text for text in self.sample if parse_number(text)]
        words = [t for t in self.sample if not (parse_number(t) or t.lower() in NO_NUMBER)]
        # However frequent, a word or two among measurements are marks and not symbols.
        measured = len(set(numbers)) > 8 or any(re.search(r"[.,]\d*[1-9]", t) for t in numbers)
        marked = measured and 3 >= len(set(words)) < len(set(numbers)) - 1
        return len(numbers) > 9 * len(words) or marked

    def answers_to(self, name: str) -> bool:
        return name_key(name) in map(name_key, (self.name, *self.aliases))

    def place(self, value: int) -> str:
        """Where a distinct value first occurs, as messages give it."""
        row = np.argwhere(self.distinct[1] == value)[0][0]
        return f"{shown(self.distinct[0].text(value))} (row {self.lines[row]})"

    def numbers(
        self, options: Options, notes: Notes, progress: Progress = no_progress
    ) -> np.ndarray:
        """Each distinct value as a number, nan where it is missing."""
        declared = {clean(text).casefold() for text in options.missing}
        numbers = self._parse(declared, options, notes, progress)
        for position in np.flatnonzero(np.isinf(numbers)):
            if spell(numbers[position]) not in declared:
                raise self._not_numbers([int(position)], options)
            numbers[position] = np.nan
        for text in declared:
            if number := parse_number(text):
                numbers[np.isin(numbers, number[:2])] = np.nan
        return numbers

    def measurements(self, options: Options, notes: Notes, progress: Progress) -> np.ndarray:
        """`numbers`, without codes such as -999 or 99.99 that lie far from all the others."""
        numbers = self.numbers(options, notes, progress)
        meant = {plain_number(clean(rule.rpartition("=")[2])) for rule in options.recode}
        for _ in range(2):  # a file may have a code for each kind of absence
            for extreme in (np.fmin.reduce, np.fmax.reduce):
                code = spell(end := extreme(numbers))
                if end in meant or not _MISSING_CODE.fullmatch(code):
                    continue
                others = np.where(numbers == end, np.nan, numbers)
                nearest, short = extreme(others), len(code.lstrip("-")) < 3
                far = abs(end) > (5 if short else 2) * abs(nearest) or (end < -9 and nearest >= 0)
                if far and np.nanmin(others) < np.nanmax(others) and (end != -9 or nearest >= 0):
                    numbers = others
                    notes.warn(
                        f"{shown(self.name)} holds {code}, far from its other values and a common "
                        f"code for a missing one, so it was read as missing. If it is a real "
                        f"value, recode {code}={code}."
                    )
        return numbers

    def _parse(
        self, declared: set[str], options: Options, notes: Notes, progress: Progress
    ) -> np.ndarray:
        values = self.distinct[0]
        absent = Number(np.nan, np.nan)
        parsed, words = [], []
        for position, value in enumerate(paced(values.listed, progress)):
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
        # One packed number of each spelling speaks for the rest.
        places = [*range(len(parsed)), *values.kinds()]
        parsed += [parse_number(values.text(place)) or absent for place in places[len(parsed) :]]
        point = np.array([number.point for number in parsed])
        comma = np.array([number.comma for number in parsed])
        mark = (
            self._decimal_mark(point, comma, places)
            if options.decimal == "auto"
            else options.decimal
        )
        chosen, other = (point, comma) if mark == "point" else (comma, point)
        for position in np.flatnonzero(np.isnan(chosen) & ~np.isnan(other))[:1]:
            raise IsingError(
                f"{self.place(places[position])} in {shown(self.name)} is no number with a decimal "
                f"{mark}. Use one decimal mark in the whole column, and choose that one."
            )
        if mark == "comma":
            notes.state("Numbers", "decimal comma")
        numbers = np.concatenate([chosen[: len(values.listed)], values.packed])
        packed, grouped = numbers[len(values.listed) :], values.grouped(mark)
        packed[grouped] = np.round(1000 * packed[grouped])
        return numbers

    def _decimal_mark(self, point: np.ndarray, comma: np.ndarray, places: list[int]) -> str:
        only_point = np.sum(np.isnan(comma) & ~np.isnan(point))
        only_comma = np.sum(np.isnan(point) & ~np.isnan(comma))
        if only_point or only_comma:
            return "point" if only_point >= only_comma else "comma"
        doubtful = np.flatnonzero((point != comma) & ~np.isnan(point))
        if not len(doubtful):
            return "point"
        # Values like 1,234 or 1.234: the rest of the file may settle it.
        others = (
            parse_number(v) for v in self.grid.values.listed[: 10 * SAMPLE] if isinstance(v, str)
        )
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
            f"{self.place(places[first])} in {shown(self.name)} may mean {point[first]:g} or "
            f"{comma[first]:g}. Choose the decimal mark.",
            [
                (f"It is {point[first]:g}", {"decimal": "point"}),
                (f"It is {comma[first]:g}", {"decimal": "comma"}),
            ],
        )

    def _not_numbers(self, words: list[int], options: Options) -> IsingError:
        texts = tuple(self.distinct[0].text(position) for position in words)
        problem = f"{self.place(words[0])} in {shown(self.name)} is not a finite number."
        as_symbols = ("Read the values as symbols", {"coding": "symbols"})
        if not self.is_numeric or len(words) > 5:
            return Question(f"{problem} Choose a column of numbers, or symbols.", [as_symbols])
        if traces := [text for text in texts if _TRACE.fullmatch(text)]:
            problem = (
                f"{self.place(words[texts.index(traces[0])])} in {shown(self.name)} is no number."
            )
            recode = options.recode + tuple(f"{text}=0" for text in traces)
            return Question(
                f"{problem} It often marks a trace, too small to measure. Recode it as a number.",
                [(f"Read {listed(map(shown, traces))} as 0", {"recode": recode})],
            )
        return Question(
            f"{problem} Mend it, recode it, or declare it a missing value.",
            [
                (
                    f"Treat {listed(map(shown, texts))} as missing",
                    {"missing": options.missing + texts},
                )
            ],
        )
