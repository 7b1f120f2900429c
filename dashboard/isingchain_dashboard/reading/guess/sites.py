"""Which neighbouring columns are the sites of a sequence in each row, and which counts the rows."""

import re
from collections import Counter
from itertools import groupby

import numpy as np

from isingchain.errors import Question
from isingchain.wording import listed, shown

from ..apply.coding import FEW_LEVELS
from ..apply.columns import MAX_LEGS
from ..apply.roles import site_range
from ..cells.column_names import (
    is_count_name,
    is_parameter_name,
    is_subject_name,
    names_part_of_time,
    stem,
    time_unit,
)
from ..cells.numbers import is_missing, plain_number
from ..options import NONE, ROW_LAYOUTS, Answer, Options
from ..table.columns import Column
from ..table.dates import is_calendar
from ..table.grid import BLANK
from ..table.table import JUDGED_COLUMNS, Table, numbers_rows

_YEAR = re.compile(r"[xX]?(1[6-9]|20)\d\d")
_MOST_WORDS = 30
_JUDGED_ROWS = 300
_ANY_COLUMN = re.compile(r"(v|x|var|col(umn)?)?[ _.]?#")  # names that a program made up


def find_sites(table: Table, columns: list[Column], options: Options) -> list[Column]:
    """Find the sites among these columns; none if the sequences do not seem to run along rows."""
    told = options.layout in ROW_LAYOUTS or bool(options.weights)
    if len(table.cells) == 1:
        return columns if told or not table.headers or len(columns) > FEW_LEVELS else []
    numbered = _longest([(stem(c.name), c) for c in columns if "#" in stem(c.name)], columns)
    named = bool(table.headers) and len(numbered) < 3
    judged = [c for c in columns if not is_count_name(c.name)] if named else numbered
    if len(judged) < 2:
        return []
    run = _Run(table, judged, named)
    sites = run.sites
    too_many_for_legs = len(sites) > MAX_LEGS and not named
    if len(sites) < 2 or not (run.holds_symbols or told or too_many_for_legs):
        return judged if told and options.layout != "joined" else []
    if not told and len(sites) == 2 and not all(map(counts_rows, set(columns) - set(sites))):
        return []
    if not told and (named or any(map(is_calendar, table.clocks))):
        return _unless_series(table, columns, sites)
    run.ask_about_ends()
    run.ask_about_middle()
    return sites


class _Run:
    """The longest run of columns that share their symbols, and the odd columns around it."""

    def __init__(self, table: Table, judged: list[Column], named: bool) -> None:
        self.judged = judged
        # Names such as s1 or 2015 were given on purpose, and vouch for their columns.
        first = judged[0].name
        is_anonymous = _ANY_COLUMN.fullmatch(stem(first)) and not _YEAR.fullmatch(first)
        by_values = named or bool(is_anonymous)
        self.strangeness, self.holds_symbols = _strangeness(judged)
        ragged = not table.headers and np.mean(table.cells[:, -1] == BLANK) > 0.1
        self.odd = {c for c, share in self.strangeness.items() if by_values and share > 0.5}
        if by_values:
            self.odd |= _written_as_fractions(judged)
        if ragged:
            self.odd -= set(judged[2:])
        if named:  # small numbers of subjects and waves overlap with the symbols
            self.odd |= {
                c for c in judged if is_subject_name(c.name) or time_unit(c.name) == "wave"
            }
        self.sites = _longest([("", c) for c in judged if c not in self.odd], judged)
        self.has_doubtful_ends = by_values and not ragged and len(table.cells) >= 8

    def ask_about_ends(self) -> None:
        """Ask if the outermost sites are somewhat unlike the others."""
        if not self.has_doubtful_ends:
            return
        limit = 0.05 + 4 * np.median(list(self.strangeness.values()))
        inner = list(self.sites)
        for end in (0, -1):
            while len(inner) > 2 and self.strangeness.get(inner[end], 0) > limit:
                if not inner[end].is_numeric:
                    break
                inner.pop(end)
        if inner != self.sites:
            sure = set(inner)
            doubted = listed(shown(column.name) for column in self.sites if column not in sure)
            raise Question(
                f"The values in {doubted} differ from those of the neighbouring columns. Say which "
                "columns are sites.",
                [along(inner), along(self.sites)],
            )

    def ask_about_middle(self) -> None:
        """Ask if odd columns cut off others that are like the sites."""
        if len(set(self.judged) - self.odd - set(self.sites)) > 1:
            odd = listed(shown(column.name) for column in self.judged if column in self.odd)
            raise Question(
                f"The values in {odd} differ in kind from those on either side. Say which columns "
                "are sites.",
                [along(self.sites), along(self.judged)],
            )


def _written_as_fractions(columns: list[Column]) -> set[Column]:
    """Find the outer columns that have a decimal point throughout, where the middle has none."""
    if len(columns) < 4 or any("." in text for text in columns[len(columns) // 2].sample):
        return set()
    return {
        column
        for column in columns[:3] + columns[-3:]
        if column.is_numeric and all("." in text for text in column.sample)
    }


def _unless_series(table: Table, columns: list[Column], sites: list[Column]) -> list[Column]:
    """Give the sites if each row is plainly a whole, and otherwise ask which way to read."""
    if len(sites) < 3:
        return []
    # A count or a subject's name beside them says that each row is a whole.
    beside = [column for column in table.judged if column not in sites]
    wholes = (is_subject_name(c.name) and not c.repeats for c in beside if len(c.sample) > 1)
    if any(is_count_name(c.name) for c in columns) or (any(wholes) and not table.clocks):
        return sites
    raise Question(
        f"The columns {shown(sites[0].name)} to {shown(sites[-1].name)} hold the same kind of "
        "value. Each row may be a sequence along them, or each column a series in time.",
        [along(sites), *(joinings(sites) if table.clocks else []), *single_columns(sites)],
    )


def find_weights(table: Table, sites: list[Column], options: Options) -> Column | None:
    """The column that says how often each row was seen, if there is one."""
    if options.weights:
        return next(iter(table.chosen(options.weights)), None)
    taken = set(sites)
    others = [c for c in table.columns if c not in taken and c.name not in table.selectors]
    others = [column for column in others if column.sample and column.is_numeric]
    for column in others:
        if is_count_name(column.name):
            return column
    others = [c for c in others[:JUDGED_COLUMNS] if not counts_rows(c) and c not in table.clocks]
    if not others or len(table.cells) < 2 or table.grid.separator == "label":
        return None
    # A table of counts lists each pattern once.
    cells = table.block(sites[0], sites[-1]).cells
    once = len({row.tobytes() for row in cells[:10_000]}) == len(cells[:10_000])
    for column in reversed(others):
        numbers, weighty = column.plain, re.search("(?i)weight|^w$|^p(rob.*)?$", column.name)
        whole = np.all(numbers == np.round(numbers))
        # Named columns before the sites describe the subject, as an age does.
        placed = not table.headers or table.columns.index(column) > table.columns.index(sites[0])
        like_counts = once and placed and (whole or abs(numbers.sum() - 1) < 0.01)
        like_counts = like_counts and not _is_setting(column)
        if not (np.all(numbers >= 0) and (weighty or like_counts)):
            continue
        if (
            len(sites) == 1
            and len(table.columns) == 2
            and column.name in ("value", "column 1", "column 2")
        ):
            return column
        raise Question(
            f"{shown(column.name)} may say how often each row was seen. Say whether it does.",
            [
                (f"{shown(column.name)} counts the rows", {"weights": column.name}),
                ("Each row counts once", {"weights": NONE}),
            ],
        )
    return None


def _is_setting(column: Column) -> bool:
    """Say whether a column is named like a parameter, or scans values such as 1.0 and 2.0."""
    is_scan = "." in column.sample[0] and column.is_balanced
    return is_parameter_name(column.name) or (is_scan and column.name.startswith("column "))


def along(sites: list[Column]) -> Answer:
    """Make the answer that reads a sequence from each row of these columns."""
    label = f"A sequence a row, {shown(sites[0].name)} to {shown(sites[-1].name)}"
    return label, {"sites": site_range(sites)}


def joinings(sites: list[Column]) -> list[Answer]:
    """Make the answers that read these columns as one sequence, where their names count time."""
    if not all(names_part_of_time(column.name) for column in sites[:JUDGED_COLUMNS]):
        return []
    block = {"sites": site_range(sites)}
    return [
        ("One sequence, column after column", block | {"layout": "stacked"}),
        ("One sequence, row after row", block | {"layout": "joined"}),
    ]


def single_columns(sites: list[Column]) -> list[Answer]:
    """Make the answers that each follow one of these columns down the rows."""
    return [(f"Only {column.name}", {"columns": (column.name,)}) for column in sites[:12]]


def _longest(marked: list[tuple[str, Column]], among: list[Column]) -> list[Column]:
    """The longest run of neighbours in `among` that have the same mark."""
    marks = {column: mark for mark, column in marked}
    runs = [list(run) for mark, run in groupby(among, marks.get) if mark is not None]
    return max(runs, key=len, default=[])


def counts_rows(column: Column) -> bool:
    """Whether it steps evenly down the rows, as a number of row or sweep does."""
    steps = np.diff([plain_number(text) for text in column.head(20)])
    even = len(steps) > 2 and steps[0] != 0 and np.allclose(steps, steps[0], rtol=1e-3, atol=0)
    return bool(even) or numbers_rows(column)


def _strangeness(columns: list[Column]) -> tuple[dict[Column, float], bool]:
    """The share of each column's cells that its neighbours lack, and whether they are symbols.

    Of a very wide table, the ends are judged.
    """
    ends = dict.fromkeys(columns[:JUDGED_COLUMNS] + columns[-JUDGED_COLUMNS:])
    step = len(columns[0].cells) // _JUDGED_ROWS + 1
    cells = {column: Counter[object]() for column in ends}
    for column, tally in cells.items():
        for text, count in Counter(column.rows(slice(None, None, step)).head()).items():
            if not is_missing(text):
                number = plain_number(text)
                tally[text.casefold() if np.isnan(number) else number] += count

    def places_rows(column: Column) -> bool:
        """Say whether a column numbers the rows, or their subjects or times."""
        if counts_rows(column):
            return True
        has_many_numbers = len(cells[column]) > 3 and column.is_numeric
        return has_many_numbers and (column.in_blocks or column.in_turns)

    keys = set(filter(places_rows, ends))
    support = Counter(value for column in ends if column not in keys for value in cells[column])
    least = max(2, max(support.values(), default=0) / 3)
    shared = {value for value, count in support.items() if count >= least}
    strangeness = {
        column: 1.0
        if column in keys
        else sum(n for v, n in tally.items() if v not in shared) / max(1, tally.total())
        for column, tally in cells.items()
    }
    alike = [column for column in ends if strangeness[column] <= 0.5]
    symbols = shared.intersection(value for column in alike for value in cells[column])
    numeric = all(isinstance(value, float) for value in symbols)
    levels = np.median([len(cells[column]) for column in alike]) if alike else np.inf
    if 2 * len(alike) >= len(ends) - len(keys) - 2 and levels <= (
        FEW_LEVELS if numeric else _MOST_WORDS
    ):
        return strangeness, True
    return {column: float(column in keys) for column in ends}, False
