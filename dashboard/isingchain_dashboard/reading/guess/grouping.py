"""In a table with a value a row: to which sequence each row belongs, and when it was seen."""

from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np

from isingchain.errors import Question
from isingchain.inference.analysis.sample import Notes
from isingchain.progress import give_way
from isingchain.wording import listed, shown

from ..cells.column_names import (
    TIME_UNITS,
    is_occasion_name,
    is_subject_name,
    may_name_subject,
    stem,
    time_unit,
)
from ..options import NONE, Context
from ..table.columns import Column
from ..table.dates import Clock, direction, is_calendar, is_time_of_day, read_clock
from ..table.grid import BLANK
from ..table.table import JUDGED_COLUMNS, Table

_MEMORY_PER_ROW = 100  # to sort the rows by group and by time
_DAYS_IN_LONGEST_MONTH = 31
_CALENDAR = {"quarter", "month", "week", "doy", "day", "hour"}
Answer = tuple[str, dict[str, Any]]
ONE_SEQUENCE: Answer = ("All rows are one sequence", {"by": (NONE,)})


@dataclass
class Keys:
    """What places each row of a table: the columns of its group, and its time."""

    series: np.ndarray  # each row's sequence, numbered in the order of their first rows
    groups: list[Column] = field(default_factory=list)
    clock: Clock | None = None

    @property
    def columns(self) -> list[Column]:
        """The columns that hold the groups and the time."""
        return self.groups + (self.clock.columns if self.clock else [])

    def describes_groups(self, column: Column) -> bool:
        """Whether it is constant within each sequence, as a subject's sex is."""
        if not self.groups or column.is_varied:
            return False
        return bool(_paired(self.series, column.distinct[1]).max() == self.series.max())

    def group_by(self, column: Column) -> None:
        """Split each sequence by the values of one more column."""
        self.groups.append(column)
        self.series = _paired(self.series, _labels(column))


def find_keys(table: Table, values: list[Column], context: Context) -> Keys:
    """The user's choices, completed by what the columns other than `values` show."""
    if len(table.columns) > 1:
        context.limits.reserve(_MEMORY_PER_ROW * len(table.cells))
    keys = Keys(np.zeros(len(table.cells), np.int8))
    for column in table.chosen(*context.by):
        keys.group_by(column)
    timed = table.chosen(context.time)
    others = [
        column
        for column in table.columns[:JUDGED_COLUMNS]
        if column.sample and column not in (*values, *keys.groups, *timed)
    ]

    def spare(column: Column) -> bool:
        """Say whether a column repeats, and is not needed to hold the values."""
        if column in keys.columns:
            return False
        rest = set(table.candidates) - {column, *keys.columns, *timed}
        may_be_events = context.bin or (table.clocks and column.in_blocks)
        return bool(values or rest or may_be_events) and column.repeats

    guessing = not context.by and context.layout != "joined"
    if guessing:
        named = [c for c in others if may_name_subject(c.name) and c not in table.clocks]
        occasions = [column for column in named if is_occasion_name(column.name)]
        for column in sorted(named, key=occasions.__contains__):
            sure = is_subject_name(column.name) or column.in_blocks
            sure = sure or any(_are_crossed(column, occasion) for occasion in occasions)
            if spare(column) and _divides(keys, column, alone=sure):
                keys.group_by(column)
    clocks = timed or ([] if context.time else _clocks(table, keys, others))
    if clocks:
        best = _best_clock(clocks, keys)
        if context.bin and not is_calendar(best):  # events have times of their own
            best = max(clocks, key=lambda clock: clock.levels)
        keys.clock = read_clock(best, others, context.order, context.progress)
    if guessing and not context.bin:
        if keys.clock:
            _explain_repeats(keys, list(filter(spare, others)), clocks, context)
        elif not keys.groups:
            _explain_pattern(keys, list(filter(spare, others)), bool(table.headers), context.notes)
        else:
            _explain_groups(keys, list(filter(spare, others)))
    if keys.groups and not keys.clock and not context.time:
        for column in filter(spare, others):
            if not keys.clock and _counts_within(keys.series, column):
                keys.clock = read_clock(column, [], context.order, context.progress)
    if keys.groups:
        by = listed(shown(column.name) for column in keys.groups)
        context.state("Layout", f"{keys.series.max() + 1:,} separate sequences, one for each {by}")
        sizes = np.bincount(keys.series)
        if np.median(sizes) > 5 and (alone := np.flatnonzero(sizes[keys.series] == 1)).size:
            context.warn(
                f"Alone in its group, so perhaps misspelt in {by}: row "
                f"{listed(map(str, table.lines[alone]), 5, len(alone))}."
            )
    elif len(table.restarts) and guessing and not keys.clock:
        keys.series = np.searchsorted(table.restarts, np.arange(len(table.cells)), "right")
        context.state(
            "Layout", f"{keys.series[-1] + 1:,} separate sequences, one under each header"
        )
    elif guessing and values and not context.bin:
        for column in filter(spare, others):
            if may_name_subject(column.name):
                context.warn(
                    f"The rows were read as one sequence. If {shown(column.name)} names separate "
                    "ones, group by it."
                )
    return keys


def _labels(column: Column) -> np.ndarray:
    """Each row's group. A spreadsheet may name a group on its first row alone."""
    named = np.where(column.cells == BLANK, 0, np.arange(len(column.cells)))
    return column.distinct[1][np.maximum.accumulate(named)]


def _paired(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A number for each pair of values, in the order in which they first occur."""
    give_way()
    second = np.unique(second, return_inverse=True)[1]
    give_way()
    pairs = first.astype(np.int64) * (second.max() + 1) + second
    _, where, index = np.unique(pairs, return_index=True, return_inverse=True)
    give_way()
    return np.argsort(np.argsort(where))[index]


def _repeats(series: np.ndarray, times: np.ndarray) -> int:
    """How many rows have the time of an earlier row of their series."""
    give_way()
    order = np.lexsort((times, series))
    give_way()
    return int(np.count_nonzero((np.diff(times[order]) == 0) & (np.diff(series[order]) == 0)))


def _are_crossed(first: Column, second: Column) -> bool:
    """Whether both repeat but no pair of their values does, as with subjects and times."""
    return first.repeats and second.repeats and not _repeats(_labels(first), _labels(second))


def _divides(keys: Keys, column: Column, alone: bool) -> bool:
    """Whether it splits the series into stretches, as sessions do and the ids of items do not.

    `alone` is the answer while there is only one series.
    """
    if not keys.groups:
        return alone
    parts = _paired(keys.series, _labels(column))
    in_order = parts[np.argsort(keys.series, kind="stable")]
    stretches = 1 + np.count_nonzero(np.diff(in_order))
    return keys.series.max() + 1 < stretches == parts.max() + 1 <= len(parts) / 2


def _clocks(table: Table, keys: Keys, others: list[Column]) -> list[Column]:
    """The columns of times, with those that are in order or unrepeated only within a subject."""

    def is_clock(column: Column) -> bool:
        if column in table.clocks:
            return True
        if not time_unit(column.name) or column in keys.groups or column.levels < 2:
            return False
        if keys.groups and column.is_numeric and column.levels > 3:
            order = np.argsort(keys.series, kind="stable")
            if direction(column.plain[order], np.diff(keys.series[order]) == 0):
                return True
        has_company = len(others) + len(keys.groups) > 1
        has_digits = column.is_numeric or any(map(str.isdigit, column.sample[0]))
        if not (has_company and has_digits and column.repeats):
            return False
        subjects = (c for c in (*keys.groups, *others) if c is not column and c.repeats)
        return any(not _repeats(_labels(subject), column.distinct[1]) for subject in subjects)

    return list(filter(is_clock, others))


def _best_clock(clocks: list[Column], keys: Keys) -> Column:
    """Dates before numbers before hours alone; of numbers that repeat, the coarsest."""

    def rank(clock: Column) -> tuple[bool, bool, bool, int]:
        # A day or month that happens not to repeat still needs its year, and an hour its day.
        whole = time_unit(clock.name) in ("year", "month", "day") and not _CALENDAR.isdisjoint(
            time_unit(other.name) for other in clocks if _fineness(other) > _fineness(clock)
        )
        unrepeated = len(clocks) == 1 or whole or not _repeats(keys.series, clock.distinct[1])
        return not is_time_of_day(clock), is_calendar(clock), unrepeated, -_fineness(clock)

    return max(clocks, key=rank)


def _fineness(clock: Column) -> int:
    return [*TIME_UNITS, ""].index(time_unit(clock.name))


def _explain_repeats(
    keys: Keys, spare: list[Column], clocks: list[Column], context: Context
) -> None:
    """Where times repeat, looks for the column that tells those rows apart."""
    assert keys.clock
    clock, rows = keys.clock, len(keys.series)
    repeats = _repeats(keys.series, clock.times)
    if not repeats:
        return

    def settles(column: Column) -> bool:
        left = _repeats(_paired(keys.series, _labels(column)), clock.times)
        return 10 * left <= repeats and (5 * repeats >= rows or column.in_blocks)

    found = sorted(filter(settles, spare), key=lambda column: column.levels)
    if not found and 2 * repeats >= rows:
        untimed = [column for column in spare if column not in clocks]
        for first, second in combinations(untimed[:6], 2):
            both = _paired(_paired(keys.series, _labels(first)), _labels(second))
            are_words = not (first.is_numeric or second.is_numeric)
            if 2 * both.max() < rows and are_words and not _repeats(both, clock.times):
                keys.group_by(first)  # such as towns of one name in two countries
                keys.group_by(second)
                return
    finer = [c for c in clocks if c not in keys.columns and c not in found and not c.repeats]
    finer = [c for c in found if c in clocks] + finer
    dated_sites = clock.calendar and finer and time_unit(finer[0].name) == "site"
    if finer and len(clock.columns) == 1 and not dated_sites and 5 * repeats >= rows:
        keys.group_by(clock.columns[0])  # such as trials, each with times of its own
        keys.clock = read_clock(finer[0], [], context.order, context.progress)
        return
    sure = [column for column in found if _surely_names_subjects(column, keys, clock)]
    subjects = sure or found
    # A column that only renames the first is no other reading.
    rivals = [
        c for c in subjects[1:] if _paired(_labels(c), _labels(subjects[0])).max() >= c.levels
    ]
    if sure and not rivals:
        keys.group_by(sure[0])
    elif subjects and (context.order != "auto" or direction(clock.times) >= 0):
        answers = [each_of(keys, column) for column in [subjects[0], *rivals][:4]]
        if not sure:
            answers += [each_of(keys, clock.columns[0], subjects[0]), ONE_SEQUENCE]
        raise Question(
            f"Rows share their time in {clock.name}, and {shown(subjects[0].name)} tells them "
            "apart. Say which column names the separate sequences.",
            answers,
        )


def _surely_names_subjects(column: Column, keys: Keys, clock: Clock) -> bool:
    """Say whether a column that tells rows of one time apart can only name separate sequences.

    Numbers from 1 up may as well count the steps within a year or a day.
    """
    if not column.is_numeric:
        return True
    is_named_as_subject = may_name_subject(column.name) and not is_occasion_name(column.name)
    if is_named_as_subject or _divides(keys, column, alone=column.in_blocks):
        return True
    times_are_waves = time_unit(clock.columns[0].name) == "wave"  # which have no finer steps
    return times_are_waves or bool(np.nanmin(column.plain) > _DAYS_IN_LONGEST_MONTH)


def _explain_pattern(keys: Keys, spare: list[Column], named: bool, notes: Notes) -> None:
    """Without a time, looks for a column whose values come in blocks or take turns."""
    blocks = [c for c in spare if c.in_blocks and (c.levels > 2 or len(c.cells) >= 10)]
    turns = [column for column in spare if column.in_turns]
    # Months and weekdays come round along a single sequence.
    turns = [c for c in turns if c.is_numeric or {stem(text) for text in c.sample} != {"#"}]
    words = [column for column in blocks + turns if not column.is_numeric]
    if blocks and (not turns or words[:1] == blocks[:1]):
        keys.group_by(max(blocks, key=lambda column: column.levels))
    elif blocks and words:
        keys.group_by(words[0])
    elif blocks:
        raise _subject_or_time(keys, blocks[0], turns[0])
    elif turns and named and not words:
        notes.warn(
            f"The rows were read as one sequence, though {shown(turns[0].name)} begins again and "
            "again. If it names subjects, group by it; if it is a time, choose it as the time."
        )
    elif turns:
        column = turns[0]
        answers = [each_of(keys, column), ONE_SEQUENCE]
        if column.is_numeric:
            label = f"{shown(column.name)} is a time that restarts"
            answers.insert(0, (label, {"time": column.name}))
        raise Question(
            f"The values of {shown(column.name)} come round again and again. Say whether they "
            "name sequences whose rows take turns.",
            answers,
        )


def _explain_groups(keys: Keys, spare: list[Column]) -> None:
    """Without a time, looks for a column that the groups found by name do not account for."""
    blocks = 1 + np.count_nonzero(np.diff(keys.series))
    for column in spare:
        # Persons may be numbered afresh in each household.
        parts = _paired(keys.series, _labels(column)).max() + 1
        if column.in_blocks and keys.series.max() + 1 < blocks == parts <= len(keys.series) / 2:
            keys.group_by(column)
            return
    group, *more = keys.groups
    if not more and stem(group.name).startswith("session"):
        for column in spare:
            if _are_crossed(group, column):
                raise _subject_or_time(Keys(keys.series * 0), column, group)


def _subject_or_time(keys: Keys, subject: Column, time: Column) -> Question:
    return Question(
        f"{shown(subject.name)} ({subject.levels:,} values) and {shown(time.name)} "
        f"({time.levels:,}) look like a subject and a time. Say which of them names the separate "
        "sequences.",
        [each_of(keys, subject, time), each_of(keys, time, subject)],
    )


def each_of(keys: Keys, subject: Column, time: Column | None = None) -> Answer:
    """The answer that makes a sequence of each subject."""
    timed: dict[str, Any] = {"time": time.name} if time else {}
    names = tuple(column.name for column in (*keys.groups, subject))
    return f"A sequence for each {shown(subject.name)}", {"by": names} | timed


def _counts_within(series: np.ndarray, column: Column) -> bool:
    """Whether it rises within every series, mostly by the same step, as waves do."""
    if not column.is_numeric:
        return False
    order = np.argsort(series, kind="stable")
    steps = np.diff(column.plain[order])[np.diff(series[order]) == 0]
    return bool(len(steps) > 5 and np.all(steps > 0) and np.mean(steps == steps.min()) >= 0.5)
