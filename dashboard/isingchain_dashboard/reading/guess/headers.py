"""Which rows of a grid are data, and which are titles, names, units, totals and footnotes."""

import re
from functools import cache

import numpy as np

from ..apply.tidying import line_range
from ..cells.joined_symbols import between_symbols, joiner
from ..cells.numbers import NO_NUMBER, is_missing, parse_number
from ..cells.strings import looks_like_strings
from ..options import Changes, Context
from ..table.columns import are_numbers
from ..table.dates import is_date, is_typed
from ..table.grid import BLANK, Grid
from ..table.numeric_columns import TRACE
from ..table.table import JUDGED_COLUMNS, TOP_ROWS
from .splitting import are_lists

FOOT_ROWS = 10
_LONE_NAMES = "xysvXY0"  # what programs and people call their only column
_TOTAL = re.compile(
    r"(grand |sub)?(totals?|sum|summe|gesamt|totale|mean|average|median|合计|合計|итого):?",
    re.IGNORECASE,
)


def guess_frame(grid: Grid, rows: np.ndarray, context: Context) -> Changes:
    """Find the options `header`, `header_line` and `lines`, given the rows that are not blank."""
    if grid.names or grid.headerless or len(rows) == 1:
        return {}
    if context.header_line:
        return {} if context.lines else _lines_under_header(grid, rows, context.header_line)
    preamble = _preamble(grid, rows) if context.header != "no" else 0
    profile = _Profile(grid, rows[preamble:])
    named = len(profile.rows_above_data("yes" if preamble else context.header))
    start, below = preamble + named, profile.rows_below_data(named)
    if context.lines and context.header != "yes":
        start = min(start, int(np.searchsorted(grid.lines[rows], line_range(context.lines)[0])))
    found: Changes = {"header": "no"}
    plain_start = 0  # where the data would begin if no lines were given
    if start > preamble:
        header = _header_row(grid, rows[:start], preamble)
        names = re.findall(r"[^|,;]+", "|".join(grid.row(header)))
        if context.header == "yes" or 2 * len(names) >= profile.width:
            plain_start = int(np.searchsorted(rows, header)) + 1
            found = {"header": "yes"}
            if plain_start > 1:
                found["header_line"] = int(grid.lines[header])
    if not context.lines and (start != plain_start or below):
        found["lines"] = _lines(grid, rows, start, below)
    return found


def _lines_under_header(grid: Grid, rows: np.ndarray, header_line: int) -> Changes:
    """Find the option `lines` below a header that the user has pointed out."""
    rows = rows[grid.lines[rows] >= header_line]
    below = _Profile(grid, rows).rows_below_data(1) if len(rows) > 1 else 0
    return {"lines": _lines(grid, rows, 1, below)} if below else {}


def _lines(grid: Grid, rows: np.ndarray, start: int, below: int) -> str:
    """Write FIRST:LAST for the rows from position `start` on, without the last few."""
    first = grid.lines[rows[start]] if start < len(rows) else grid.lines[-1] + 1
    return f"{first}:{grid.lines[rows[-below - 1]] if below else ''}"


def _preamble(grid: Grid, rows: np.ndarray) -> int:
    """How many rows of settings stand above a row of names, narrower or set off by a blank row."""
    top = grid.cells[rows[: 2 * TOP_ROWS], :JUDGED_COLUMNS]
    widths = np.count_nonzero(top, axis=1)
    for row in range(1, min(len(top) - 2, TOP_ROWS)):
        names, under = top[row], top[row + 1 :]
        narrower = widths[:row].max() < widths[row]
        set_off = rows[row] - rows[row - 1] > 1 and len(set(top[:row, 0])) == row
        if not (narrower or (set_off and (row > 1 or widths[0] < widths[row]))):
            continue
        names_every_column = widths[row] >= max(2, widths[row:].max() - 1)
        names_differ = len(set(names) - {BLANK}) == widths[row]
        rows_under_are_full = 2 * np.median(widths[row + 1 :]) > widths[row]
        if not (names_every_column and names_differ and rows_under_are_full):
            continue
        labels = [*names, *top[:row, 0]] if set_off else names
        all_are_words = not any(is_typed(grid.text(cell)) for cell in labels)
        names_recur = np.any((under == names)[:, names != BLANK])
        data_follow = any(
            len(set(column)) < len(column) or is_typed(grid.text(column[-1])) for column in under.T
        )
        if all_are_words and not names_recur and data_follow:
            return row
    return 0


def _header_row(grid: Grid, above: np.ndarray, preamble: int) -> int:
    """Find, among the rows above the data, the one that names most columns."""
    block_start = max([0, *(np.flatnonzero(np.diff(above) > 1) + 1)])

    def rank(position: int) -> tuple[int, bool, bool, int]:
        texts = grid.row(above[position])
        names = set(texts) - {""}
        is_detail = texts[0].endswith(":")
        # Units come below the names; in a single column, a title above them is more common.
        nearness = -position if len(names) > 1 else position
        return len(names), position >= block_start, not is_detail, nearness

    return int(above[max(range(preamble, len(above)), key=rank)])


class _Profile:
    """What each column's cells are like, against which the top and bottom rows are judged."""

    def __init__(self, grid: Grid, rows: np.ndarray) -> None:
        self.grid, self.rows = grid, rows
        self.cells = grid.cells[:, :JUDGED_COLUMNS]
        body = rows[min(len(rows) // 2, TOP_ROWS) :][:200]
        self.width = np.median((self.cells[body] != BLANK).sum(axis=1))
        self.occurrences = cache(lambda cell, cells=self.cells: np.count_nonzero(cells == cell))
        self.samples = [
            [text for text in map(grid.text, column) if not is_missing(text)]
            for column in self.cells[body].T
        ]
        self.kinds = [self._column_kind(sample) for sample in self.samples]

    @staticmethod
    def _column_kind(sample: list[str]) -> str:
        if not sample:
            return "empty"
        if are_lists(sample):
            return "lists"
        if joiner(sample):
            return "paths"
        if looks_like_strings(sample) and not (
            len(sample[0]) < 4 and len(sample) == 1 and is_typed(sample[0])
        ):
            return "strings"
        if sum(map(is_typed, sample)) > 0.8 * sum(t.lower() not in NO_NUMBER for t in sample):
            return "typed"
        if are_numbers(sample):
            return "typed"
        return "labels" if len(set(sample)) <= max(2, 0.7 * len(sample)) else "free"

    def _fits(self, cell: int, column: int) -> bool | None:
        """Whether a cell is like its column; None if that cannot be told."""
        text, kind, sample = self.grid.text(cell), self.kinds[column], self.samples[column]
        if len(text) > 100 and looks_like_strings([text]) and " " not in text:
            return True
        if is_missing(text) or kind in ("empty", "free"):
            return None
        if kind == "typed":
            return _fits_typed(text, sample)
        if kind in ("paths", "lists"):
            between = between_symbols("words" if kind == "lists" else joiner(sample), sample)
            return _fits_joined(text, sample, between)
        if kind == "strings":
            known = set("".join(string[:2000] for string in sample).upper())
            head = text[:2000].upper()
            return sum(character in known for character in head) >= 0.8 * len(head)
        if self.occurrences(cell) > 1 or text.casefold() in map(str.casefold, sample):
            return True
        if {len(text)} == set(map(len, sample)) and set(text) <= set("".join(sample)):
            return True  # one more pattern of the same symbols
        # A letter seen once among other capitals is a rare symbol; x above them is a name.
        return (
            len(text) == 1
            and text not in _LONE_NAMES
            and all(
                len(other) == 1
                and (other.isupper(), other.islower()) == (text.isupper(), text.islower())
                for other in sample
            )
        )

    def _verdicts(self, row: int) -> tuple[int, int]:
        verdicts = [self._fits(cell, column) for column, cell in enumerate(self.cells[row])]
        return verdicts.count(True), verdicts.count(False)

    def rows_above_data(self, header: str) -> np.ndarray:
        if header == "no":
            return self.rows[:0]
        top = self.rows[:TOP_ROWS]
        corner, *names = self.grid.row(top[0])
        labels = [self.grid.text(cell) for cell in self.cells[top[1:], 0]]
        are_distinct = len(set(names)) > max(1, len(names) // 2)  # as a row of spins is not
        if are_distinct and not parse_number(corner) and sorted(names) == sorted(labels):
            return top[:1]  # a square table, labelled alike both ways
        verdicts = [self._verdicts(row) for row in top]
        solid = [
            fit > misfit and 2 * np.count_nonzero(self.cells[row]) >= self.width
            for row, (fit, misfit) in zip(top, verdicts, strict=True)
        ]
        if not any(solid):  # nothing repeats and nothing is a number
            return top[:1] if self.width > 1 or header == "yes" else top[:0]
        start = solid.index(True)
        # Rows of mostly missing values just above the first full one are data too.
        while start:
            above = start - 1
            fit, misfit = verdicts[above]
            may_be_header = above == 0 and misfit > 0
            if fit < misfit or may_be_header or self._is_units(top[above], start):
                break
            start = above
        if start > 1 and self._is_spoiled(top[start - 1], top[start - 2]):
            start -= 1
        if not start and (header == "yes" or self._numbers_columns(top[0])):
            start = 1
        elif start < len(top) - 1 and self._counts_along(top[start:]):
            start += 1
        return top[:start]

    def _is_spoiled(self, row: int, before: int) -> bool:
        """Whether a row like "about 3" under the names is data, to be asked about."""
        numbers = [
            text
            for text, kind in zip(self.grid.row(row), self.kinds, strict=False)
            if kind == "typed"
        ]
        under_names = row == before + 1 and np.count_nonzero(self.cells[before]) >= self.width
        return under_names and all(re.search(r"(?<![\w/^-])-?\d", text) for text in numbers or [""])

    def _is_units(self, row: int, start: int) -> bool:
        """Whether a row holds nothing but dashes and blanks, as a row of units may."""
        return start > 1 and set(self.grid.row(row)) <= {"", "-"}

    def _numbers_columns(self, row: int) -> bool:
        """Whether a row reads 0, 1, 2, … as the header that pandas gives an array."""
        names = self.grid.row(row)
        if names in (["0"], ["0", "1"]):  # too short to tell, unless nothing below is a 0
            below = [text for sample in self.samples for text in sample]
            unlike = len(set(below)) <= 8 or all(re.search("[.,]", text) for text in below)
            return len(self.rows) > 10 and unlike and self.occurrences(self.cells[row, 0]) == 1
        labelled = parse_number(names[0]) is None  # above the names or numbers of the rows
        if labelled:
            names = names[1:]
        counting = any(names == [str(n + first) for n in range(len(names))] for first in (0, 1))
        if labelled:
            distinct = len(self.samples[0]) == len(set(self.samples[0]))
            has_blank_corner = not self.cells[row, 0]
            is_telling = len(names) > 2 or (len(names) > 0 and has_blank_corner)
            return counting and distinct and is_telling
        return counting and len(names) > 2 and self.occurrences(self.cells[row, -1]) == 1

    def _counts_along(self, top: np.ndarray) -> bool:
        """Whether the first row alone holds 0, 1, 2 or 2001, 2002, 2003 among other names."""

        def longest_count(row: int) -> int:
            numbers = [
                float(t) if re.fullmatch(r"\d{1,8}(\.0)?", t) else np.nan
                for t in self.grid.row(row)
            ]
            steps = np.diff(numbers)
            even = (steps[1:] == steps[:-1]) & (steps[1:] != 0)
            return int(np.count_nonzero(even))

        names = self.grid.row(top[0])
        unseen = [
            text and text not in sample and (not is_typed(text) or len(set(sample)) <= 8)
            for text, sample in zip(names, self.samples, strict=False)
        ]
        worded = any(name and not is_typed(name) for name in names)
        return (
            len(set(names) - {""}) == sum(map(bool, names))
            and longest_count(top[0]) > 0
            and sum(map(bool, unseen)) >= (2 if worded else 3)
            and not all(longest_count(row) >= longest_count(top[0]) for row in top[1:4])
        )

    def rows_below_data(self, above: int) -> int:
        below = 0
        for count, row in enumerate(self.rows[above + 1 :][::-1][:FOOT_ROWS], 1):
            fit, misfit = self._verdicts(row)
            cell = next((cell for cell in self.cells[row] if cell != BLANK), BLANK)
            text = self.grid.text(cell)
            is_total = _TOTAL.fullmatch(text) and self.occurrences(cell) == 1
            alone = np.count_nonzero(self.cells[row]) < self.width or re.search(
                r": |\w \w+ \w", text
            )
            # Libraries end a printed table with its size, as in [52 rows x 8 columns].
            is_size = text.startswith("[") and "rows" in " ".join(self.grid.row(row))
            is_remark = misfit >= fit and 2 * (fit + misfit) <= self.width
            if not (is_total or is_size or (misfit > 0 and alone and (not fit or is_remark))):
                break
            below = count
        return below


def _fits_typed(text: str, sample: list[str]) -> bool | None:
    """Say whether a cell is like a column of numbers or dates; None if that cannot be told."""
    if is_date(text) and not parse_number(text) and not any(map(is_date, sample[:20])):
        return False  # a date that names a column of numbers
    if TRACE.fullmatch(text) and text in sample:
        return True
    return None if text.lower() in NO_NUMBER else is_typed(text)


def _fits_joined(text: str, sample: list[str], between: re.Pattern[str]) -> bool:
    """Say whether a cell has several steps, or is one of the steps in a column of paths."""
    if len(between.split(text[:2000])) > 1:
        return True
    return any(text in between.split(other[:2000]) for other in sample)
