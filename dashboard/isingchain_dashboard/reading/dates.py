"""The order of the rows in time, and the places where rows are absent."""

import re
import warnings
from dataclasses import dataclass

import numpy as np

from isingchain.errors import Question
from isingchain.inference.analysis.sample import Notes
from isingchain.progress import Progress, paced
from isingchain.wording import counted, listed, shown

from .columns import Column
from .decoding import name_key
from .grid import cell_text
from .numbers import is_missing, parse_number
from .options import Options

DAY = 86_400.0
_BATCH = 1000
_MONTH = r"[^\W\d_]{3,9}\.?"
_DATE = re.compile(
    r"(?:[^\W\d_]{2,9},? )?(?:"
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d{4}[-/]\d\d|\d\d?/\d{4}|\d{4}-?Q[1-4]"
    r"|(?P<either>\d\d?(?P<mark>[-/.]) ?\d\d?(?P=mark) ?(?:\d{4}|\d\d))"
    rf"|\d\d?(?:st|nd|rd|th|\.)?[- /]?{_MONTH}[- /,]*\d{{2,4}}"
    rf"|{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}}"
    rf"|(?:jan|feb|ma|apr|ju|aug|sep|oct|nov|dec)\w*[- ]\d{{4}}"
    r"|\d{4}年\d\d?月\d\d?日"
    r")(?:[T ,]+\d\d?:\d\d.{0,25})?|\d\d?:\d\d(?::\d\d(?:\.\d+)?)?",
    re.IGNORECASE,
)
_DATE_NAME = re.compile(r"(?i:(?<![a-z])(date|datum|fecha|timestamp|дата|日期|日付))|Date")
_TIME_NAME = re.compile(r"t|time(\W.*|step)?|year|day|step|sweep|frame|epoch|data|jahr|zeit")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?")
_LONGEST_HOLIDAY = 14 * DAY
# Columns that hold a part of the time: the seconds in its unit, and the numbers it can take.
_UNITS = {
    "month": (np.nan, range(1, 13)),
    "day": (DAY, range(1, 32)),
    "hour": (3600.0, range(25)),
    "minute": (60.0, range(60)),
    "time": (np.nan, range(0)),
}
_WHICH_WAY = [("Oldest row first", {"order": "file"}), ("Newest row first", {"order": "reversed"})]


@dataclass
class Timeline:
    rows: np.ndarray  # row numbers, oldest first
    breaks: np.ndarray  # positions in `rows` before which some time is unaccounted for


def is_date(text: str) -> bool:
    return len(text) < 60 and _DATE.fullmatch(text) is not None


def holds_dates(column: Column) -> bool:
    return sum(map(is_date, column.sample)) > 0.9 * len(column.sample)


def holds_times(column: Column) -> bool:
    """Whether it holds dates in any spelling, or numbers named like a time that run one way."""
    if not column.sample:
        return False
    if holds_dates(column) or _is_compact(column):
        return True
    varied = len(set(column.sample)) > 3
    if _DATE_NAME.search(column.name):
        return varied
    if not (varied and column.is_numeric and _TIME_NAME.fullmatch(name_key(column.name))):
        return False
    return bool(_direction(np.array([_plain(text) for text in column.sample])))


def refuse_countdown(numbering: Column) -> None:
    """Row numbers that count down suggest a file sorted newest first, but do not prove it."""
    if _direction(np.array([_plain(text) for text in numbering.sample])) == -1:
        raise Question(
            f"The row numbers in {shown(numbering.name)} count down. Say which way the rows run.",
            _WHICH_WAY,
        )


def timeline(
    columns: list[Column],
    clocks: list[Column],
    series: np.ndarray,
    options: Options,
    notes: Notes,
    progress: Progress,
) -> Timeline:
    """Order the rows by the best of the `clocks`, helped by the other `columns` where it repeats.

    `series` numbers the sequence of each row. Each is ordered by itself, and a break follows it.
    """
    line = _order(columns, clocks, series, options, notes, progress)
    return Timeline(
        line.rows, np.union1d(line.breaks, np.flatnonzero(np.diff(series[line.rows])) + 1)
    )


def _order(
    columns: list[Column],
    clocks: list[Column],
    series: np.ndarray,
    options: Options,
    notes: Notes,
    progress: Progress,
) -> Timeline:
    length, within = len(series), np.diff(series) == 0
    as_filed = Timeline(np.arange(length), np.zeros(0, int))
    if options.order == "reversed":
        notes.state("Order", "last row first, as chosen")
        return Timeline(as_filed.rows[::-1], as_filed.breaks)
    if options.order == "file" or not clocks or length < 2:
        notes.state("Order", "as in the file")
        return as_filed

    # A column of dates outranks one of years, or of hours alone.
    clock = max(
        clocks,
        key=lambda c: (
            not _is_time_of_day(c),
            holds_dates(c),
            len(c.sample[0]) > 8,
            len(c.distinct[0]),
        ),
    )
    readings = _readings(clock, options.order, progress)
    calendar, by = _is_calendar(clock), shown(clock.name)
    for name, times in readings.items():
        readings[name], finer = _refined(times, clock, columns, progress)
        by = listed(shown(column.name) for column in (clock, *finer))
        calendar = calendar or bool(finer)
    ordered = {name: times for name, times in readings.items() if _direction(times, within)}
    # Numbers in no order may be dates in a spelling that we do not know, such as 31012024.
    if not (ordered or (readings and calendar)):
        raise Question(
            f"Not every date in {shown(clock.name)} can be read, so the order of the rows is "
            "unknown. Write them like 2024-01-31, or say which way the rows run.",
            _WHICH_WAY,
        )
    if len(readings) > 1 and len({_direction(times, within) for times in ordered.values()}) != 1:
        raise Question(
            f"Dates like {shown(clock.sample[0])} in {shown(clock.name)} may have the day or the "
            "month first, and the order of the rows depends on it. Choose one.",
            [("Day first", {"order": "day-first"}), ("Month first", {"order": "month-first"})],
        )
    # Of two readings that agree on the order, the more evenly spaced is the one meant.
    spelling, times = min((ordered or readings).items(), key=lambda item: np.ptp(np.diff(item[1])))
    by += f" ({spelling})" if spelling else ""
    direction, in_order = _direction(times, within), np.lexsort((times, series))
    repeats = int(np.count_nonzero(np.diff(times[in_order])[within] == 0))
    if direction == -1 and 2 * repeats >= length:
        raise Question(
            f"{by} runs newest first, but most rows share their time with others, which may run "
            "either way. Sort the rows, or say which way they run.",
            _WHICH_WAY,
        )
    if repeats:
        notes.warn(
            f"{counted(repeats, 'row')} repeat a time in {shown(clock.name)}. If the file holds "
            "several series, give each its own column."
        )
    if not direction and repeats:
        notes.state("Order", f"as in the file, since {by} repeats and is not in order")
        return as_filed
    rows = as_filed.rows[::direction] if direction else in_order
    if not direction:
        notes.warn(f"The rows are not in order of time, and were sorted by {by}.")
    how = {1: "oldest first by {}", -1: "reversed, since {} runs newest first", 0: "sorted by {}"}
    notes.state("Order", how[direction].format(by))
    return Timeline(rows, _breaks(times[rows], np.diff(series[rows]) == 0, calendar, notes))


def _is_time_of_day(column: Column) -> bool:
    return bool(column.sample) and all(map(_TIME_OF_DAY.fullmatch, column.sample))


def _refined(
    times: np.ndarray, clock: Column, columns: list[Column], progress: Progress
) -> tuple[np.ndarray, list[Column]]:
    """Years with the months and days beside them, or dates with the hours; and those columns."""
    if _is_time_of_day(clock):
        past_midnight = np.unwrap(times, period=DAY)
        return past_midnight if _direction(past_midnight) else times, []
    named = {name_key(column.name): column for column in columns}
    by_month = name_key(clock.name) == "year" and "month" in named
    whole_days = _is_calendar(clock) and not np.any(times % DAY)
    if not (by_month or whole_days) or len(np.unique(times)) == len(times):
        return times, []
    used: list[Column] = []
    for name in filter(named.__contains__, list(_UNITS)[0 if by_month else 2 :]):
        seconds, allowed = _UNITS[name]
        values = _readings(named[name], "auto", progress).get("")
        if values is not None and _is_time_of_day(named[name]):
            return times + values % DAY, [*used, named[name]]
        if values is None or not np.isin(values, allowed).all():
            break
        if name == "month":
            months = (12 * (times - 1970) + values - 1).astype(np.int64).astype("datetime64[M]")
            times = months.astype("datetime64[s]").astype(float)
        else:
            times = times + (values - allowed[0]) * seconds
        used.append(named[name])
    return times, used


def _plain(text: str) -> float:
    number = parse_number(text)
    return np.nan if number is None else number.comma if np.isnan(number.point) else number.point


def _direction(times: np.ndarray, within: np.ndarray | slice = slice(None)) -> int:
    steps = np.diff(times)[within]
    return 1 if np.all(steps >= 0) else -1 if np.all(steps <= 0) else 0


def _is_compact(clock: Column) -> bool:
    return all(
        re.fullmatch(r"(1[7-9]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", text)
        for text in clock.sample
    )


def _is_serial(clock: Column) -> bool:
    return bool(_DATE_NAME.search(clock.name)) and all(
        1e4 < _plain(text) < 1e5 for text in clock.sample
    )


def _is_calendar(clock: Column) -> bool:
    return holds_dates(clock) or _is_compact(clock) or _is_serial(clock)


def _readings(clock: Column, order: str, progress: Progress) -> dict[str, np.ndarray]:
    """Each row's time, in seconds for dates, under each spelling that fits all of the rows."""
    values, index = clock.distinct
    texts = [cell_text(value) for value in values]
    if any(map(is_missing, texts)):
        return {}
    if not (holds_dates(clock) or _is_compact(clock)):
        numbers = np.array([_plain(text) for text in texts])
        # A spreadsheet counts days from the end of 1899.
        readings = {"": (numbers - 25_569) * DAY if _is_serial(clock) else numbers}
    elif any((match := _DATE.fullmatch(text)) and match["either"] for text in clock.sample):
        spellings = [order] if order.endswith("first") else ["day-first", "month-first"]
        if not order.endswith("first") and re.match(r"\d\d\D\d\d\D\d\d(?!\d)", texts[0]):
            spellings.append("year-first")
        readings = {name.replace("-", " "): _seconds(texts, name, progress) for name in spellings}
    else:
        readings = {"": _seconds(texts, "", progress)}
    return {name: times[index] for name, times in readings.items() if not np.isnan(times).any()}


def _seconds(texts: list[str], spelling: str, progress: Progress) -> np.ndarray:
    """Seconds since 1970. From the first batch with a date that cannot be read, all are nan."""
    seconds = np.full(len(texts), np.nan)
    for start in paced(range(0, len(texts), _BATCH), progress, 1):
        batch = slice(start, start + _BATCH)
        seconds[batch] = _parse_dates(texts[batch], spelling)
        if np.isnan(seconds[batch]).any():
            break
    return seconds


def _parse_dates(texts: list[str], spelling: str) -> np.ndarray:
    import pandas as pd  # slow to import, and only dates need it

    def year_first(match: re.Match[str]) -> str:
        places = {"month-first": (3, 1, 2), "year-first": (1, 2, 3)}.get(spelling, (3, 2, 1))
        year, month, day = match.group(*places)
        century = "" if len(year) == 4 else "19" if int(year) > 50 else "20"
        return f"{century}{year}-{month:0>2}-{day:0>2}"

    # Parsers swap day and month silently when one order fails, so they get neither to choose.
    texts = [
        re.sub(r"(?<![\d/.-])(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)", year_first, t)
        for t in texts
    ]
    texts = [re.sub(r"(\d+)年(\d+)月(\d+)日", r"\1-\2-\3", text) for text in texts]
    layout = "ISO8601" if spelling and not re.search("[AP]M|,", texts[0].upper()) else "mixed"
    with warnings.catch_warnings(action="ignore"):
        times = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
        if times.isna().any() and layout == "mixed":
            times = pd.to_datetime(texts, format=layout, errors="coerce", utc=True)
    return np.asarray((times - pd.Timestamp(0, tz="UTC").as_unit("s")).total_seconds(), float)


def _breaks(times: np.ndarray, within: np.ndarray, calendar: bool, notes: Notes) -> np.ndarray:
    """Where time is skipped. Only the steps `within` a series count."""
    steps = np.diff(times)
    usual = np.median(steps[within]) if within.any() else 0
    long = within & (steps > 1.5 * usual)
    if not usual or not long.any():
        return np.zeros(0, int)
    weekdays = (np.round(times / DAY) + 3) % 7  # 1970 began on a Thursday
    if calendar and usual == DAY and np.all(weekdays < 5):
        notes.state("Order", "working days only, taken as consecutive")
        long &= steps > _LONGEST_HOLIDAY
    elif np.mean(np.abs(steps[within] - usual) < 0.15 * usual) < 0.7:
        notes.state("Order", "unevenly spaced, taken as consecutive")
        return np.zeros(0, int)
    if long.any():
        notes.state("Gaps", f"times are skipped at {counted(long.sum(), 'place')}")
    return np.flatnonzero(long) + 1
