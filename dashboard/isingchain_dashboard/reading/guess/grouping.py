"""In a table with a value a row: which columns name the sequences, and which holds the time."""

from itertools import combinations
from typing import Any

import numpy as np

from isingchain.errors import Question
from isingchain.progress import give_way
from isingchain.wording import shown

from ..apply.bouts import duration_columns
from ..apply.keys import Keys, grouped_keys, labels_of, paired
from ..cells.column_names import (
    MONTHS,
    TIME_UNITS,
    is_occasion_name,
    is_subject_name,
    may_name_subject,
    stem,
    time_unit,
)
from ..options import NONE, Answer, Context
from ..table.columns import Column
from ..table.dates import Clock, direction, is_calendar, is_time_of_day
from ..table.table import Table

_DAYS_IN_LONGEST_MONTH = 31
_CALENDAR = {"quarter", "month", "week", "doy", "day", "hour"}
ONE_SEQUENCE: Answer = ("All rows are one sequence", {"by": (NONE,)})


def find_keys(table: Table, values: list[Column], context: Context) -> Keys:
    """Complete the user's groups and time by what the columns other than `values` show."""
    search = _Search(table, values, context)
    keys = search.keys
    finds_groups = not context.by and context.layout != "joined"
    if finds_groups:
        search.group_by_names()
    search.find_clock()
    if finds_groups and not context.bin:
        search.group_by_content()
    if keys.groups and not keys.clock and not context.time:
        counters = (column for column in search.spare() if _counts_within(keys.series, column))
        if counter := next(counters, None):
            search.time_by(counter)
    return keys


class _Search:
    """The keys found so far, and the columns among which further ones may be."""

    def __init__(self, table: Table, values: list[Column], context: Context) -> None:
        self.table, self.values, self.context = table, values, context
        self.keys = grouped_keys(table, context)
        self.clocks = table.chosen(context.time)
        self._given = {*self.clocks, *duration_columns(table, context)}
        taken = {*values, *self.keys.groups, *self._given}
        self.others = [column for column in table.judged if column.sample and column not in taken]

    def is_spare(self, column: Column) -> bool:
        """Say whether a column repeats, and is not needed to hold the values."""
        if column in self.keys.columns:
            return False
        rest = set(self.table.candidates) - {column, *self.keys.columns, *self._given}
        may_be_events = self.context.bin or (self.table.clocks and column.in_blocks)
        return bool(self.values or rest or may_be_events) and column.repeats

    def spare(self) -> list[Column]:
        """List the columns that may yet be groups."""
        return list(filter(self.is_spare, self.others))

    def time_by(self, column: Column) -> None:
        """Take this column as the time."""
        self.keys.time_by(column, self.table, self.values, self.context)

    def group_by_names(self) -> None:
        """Group by the columns that are named like subjects, and behave so."""
        named = [c for c in self.others if may_name_subject(c.name) and c not in self.table.clocks]
        occasions = [column for column in named if is_occasion_name(column.name)]
        for column in sorted(named, key=occasions.__contains__):
            sure = is_subject_name(column.name) or column.in_blocks
            sure = sure or any(_are_crossed(column, occasion) for occasion in occasions)
            if self.is_spare(column) and _divides(self.keys, column, alone=sure):
                self.keys.group_by(column)

    def find_clock(self) -> None:
        """Take the best of the columns of times, unless the user has chosen."""
        if not self.context.time:
            self.clocks = _clocks(self.table, self.keys, self.others)
        if not self.clocks:
            return
        best = _best_clock(self.clocks, self.keys)
        if self.context.bin and not is_calendar(best):  # events have times of their own
            best = max(self.clocks, key=lambda clock: clock.levels)
        self.time_by(best)

    def group_by_content(self) -> None:
        """Group by a column that tells repeated times apart, or else by one with a pattern."""
        if self.keys.clock:
            _explain_repeats(self)
        elif self.keys.groups:
            _explain_groups(self.keys, self.spare())
        else:
            _explain_pattern(self.keys, self.spare(), bool(self.table.headers))


def count_repeats(series: np.ndarray, times: np.ndarray) -> int:
    """How many rows have the time of an earlier row of their series."""
    give_way()
    order = np.lexsort((times, series))
    give_way()
    return int(np.count_nonzero((np.diff(times[order]) == 0) & (np.diff(series[order]) == 0)))


def _are_crossed(first: Column, second: Column) -> bool:
    """Whether both repeat but no pair of their values does, as with subjects and times."""
    return (
        first.repeats and second.repeats and not count_repeats(labels_of(first), labels_of(second))
    )


def _divides(keys: Keys, column: Column, alone: bool) -> bool:
    """Whether it splits the series into stretches, as sessions do and the ids of items do not.

    `alone` is the answer while there is only one series.
    """
    if not keys.groups:
        return alone
    parts = paired(keys.series, labels_of(column))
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
        are_months = all(text[:3].lower() in MONTHS for text in column.sample)
        if not (has_company and (has_digits or are_months) and column.repeats):
            return False
        subjects = (c for c in (*keys.groups, *others) if c is not column and c.repeats)
        return any(
            not count_repeats(labels_of(subject), column.distinct[1]) for subject in subjects
        )

    return list(filter(is_clock, others))


def _best_clock(clocks: list[Column], keys: Keys) -> Column:
    """Dates before numbers before hours alone; of numbers that repeat, the coarsest."""

    def rank(clock: Column) -> tuple[bool, bool, bool, int]:
        # A day or month that happens not to repeat still needs its year, and an hour its day.
        whole = time_unit(clock.name) in ("year", "month", "day") and not _CALENDAR.isdisjoint(
            time_unit(other.name) for other in clocks if _fineness(other) > _fineness(clock)
        )
        unrepeated = len(clocks) == 1 or whole or not count_repeats(keys.series, clock.distinct[1])
        return not is_time_of_day(clock), is_calendar(clock), unrepeated, -_fineness(clock)

    return max(clocks, key=rank)


def _fineness(clock: Column) -> int:
    return [*TIME_UNITS, ""].index(time_unit(clock.name))


def _explain_repeats(search: _Search) -> None:
    """Where times repeat, look for the column that tells those rows apart."""
    keys, spare, clocks, context = search.keys, search.spare(), search.clocks, search.context
    assert keys.clock
    clock, rows = keys.clock, len(keys.series)
    repeats = count_repeats(keys.series, clock.times)
    if not repeats:
        return

    def settles(column: Column) -> bool:
        left = count_repeats(paired(keys.series, labels_of(column)), clock.times)
        return 10 * left <= repeats and (5 * repeats >= rows or column.in_blocks)

    found = sorted(filter(settles, spare), key=lambda column: column.levels)
    untimed = [column for column in spare if column not in clocks]
    if not found and 2 * repeats >= rows and _group_by_two(keys, untimed, clock):
        return
    finer = [c for c in clocks if c not in keys.columns and c not in found and not c.repeats]
    finer = [c for c in found if c in clocks] + finer
    dated_sites = clock.calendar and finer and time_unit(finer[0].name) == "site"
    may_be_group = len(clock.columns) == 1 and not context.time
    if finer and may_be_group and not dated_sites and 5 * repeats >= rows:
        keys.group_by(clock.columns[0])  # such as trials, each with times of its own
        search.time_by(finer[0])
        return
    sure = [column for column in found if _surely_names_subjects(column, keys, clock)]
    subjects = sure or found
    # A column that only renames the first is no other reading.
    rivals = [
        c for c in subjects[1:] if paired(labels_of(c), labels_of(subjects[0])).max() >= c.levels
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


def _group_by_two(keys: Keys, columns: list[Column], clock: Clock) -> bool:
    """Group by two columns that together tell repeated times apart, as town and country may."""
    for first, second in combinations(columns[:6], 2):
        both = paired(paired(keys.series, labels_of(first)), labels_of(second))
        are_words = not (first.is_numeric or second.is_numeric)
        if 2 * both.max() < len(both) and are_words and not count_repeats(both, clock.times):
            keys.group_by(first)
            keys.group_by(second)
            return True
    return False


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


def _explain_pattern(keys: Keys, spare: list[Column], named: bool) -> None:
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
    elif turns and (words or not named):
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
        parts = paired(keys.series, labels_of(column)).max() + 1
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
