"""Which columns hold times, and those times as numbers."""

import datetime
import re
import warnings
from dataclasses import dataclass

import numpy as np

from isingchain.progress import Progress, paced, stage
from isingchain.wording import listed, shown

from ..cells.column_names import MONTHS, stem, time_unit
from ..cells.numbers import is_missing, parse_number, plain_number
from .columns import Column
from .packed_times import unpacked

DAY = 86_400.0
_BATCH = 1000
_MONTH = r"[^\W\d_]{3,9}\.?"
_DATE = re.compile(
    r"(?:[^\W\d_]{2,9},? )?(?:"
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d{4}[-/]\d\d|\d\d?/\d{4}|\d{4}-?Q[1-4]"
    r"|(?P<either>\d\d?(?P<mark>[-/.]) ?\d\d?(?P=mark) ?(?:\d{4}|\d\d))"
    rf"|\d\d?(?:st|nd|rd|th|\.)?[- /]?{_MONTH}[- /,]*\d{{2,4}}"
    rf"|{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}}"
    rf"|(?:jan|feb|ma|apr|ju|aug|sep|oct|nov|dec)\w*[- ]\d{{4}}|(?:{'|'.join(MONTHS)})-\d\d"
    r"|\d{4}年\d\d?月\d\d?日"
    r")(?:[T ,]+\d\d?:\d\d.{0,25})?|\d\d?:\d\d(?::\d\d(?:\.\d+)?)?",
    re.IGNORECASE,
)
_DATE_NAME = re.compile(r"(?i:(?<![a-z])(date|datum|fecha|timestamp|дата|日期|日付))|Date")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?")
# Time since a start: 25:30:00 as spreadsheets write it, or 1 day, 1:30:00 as Python and pandas do.
_DURATION = re.compile(r"(-?)(?:(\d{1,5}) days?,? \+?)?(\d{1,6}):([0-5]\d)(?::(\d\d(?:\.\d+)?))?")
_CENTURY = 36_525 * DAY
_YEARS_AHEAD = 10  # how far into the future a year of two digits may lie
_NUMERIC_DATE = re.compile(r"(?<![\d/.-])(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)")
_SHORT_YEAR = re.compile(r"(?<=[^\W\d_]{3})\.?[- /,]*(\d\d)(?=$|[T ,]+\d\d?:)")
# Columns that hold a part of the time: the months and seconds in its unit, and its numbers.
_UNITS = {
    "quarter": (3, 0.0, range(1, 5)),
    "month": (1, 0.0, range(1, 13)),
    "week": (0, 7 * DAY, range(54)),
    "doy": (0, DAY, range(1, 367)),
    "day": (0, DAY, range(1, 367)),
    "hour": (0, 3600.0, range(25)),
    "minute": (0, 60.0, range(60)),
    "time": (0, 0.0, range(0)),
}
_PARTS_OF_YEAR = (["doy"], ["month", "day"], ["week"], ["day"], ["quarter"])


def is_date(text: str) -> bool:
    """Say whether a text is spelled like a date, a time of day or a duration."""
    if len(text) >= 60:
        return False
    duration = _DURATION.fullmatch(text)
    return bool(_DATE.fullmatch(text) or (duration and duration[5]))


def holds_dates(column: Column) -> bool:
    """Say whether nearly all cells of a column are spelled like dates."""
    return sum(map(is_date, column.sample)) > 0.9 * len(column.sample)


def holds_times(column: Column) -> bool:
    """Whether it holds dates in any spelling, or numbers named like a time that mostly run on."""
    if not column.sample:
        return False
    if holds_dates(column) or _is_compact(column) or _is_year_and_month(column):
        return True
    levels, unit = len(set(column.sample)), time_unit(column.name)
    if _DATE_NAME.search(column.name):
        return levels > 3
    if unit == "month" and all(text[:3].lower() in MONTHS for text in column.sample):
        return levels > 1 and len(column.cells) > 5 * int(np.count_nonzero(np.diff(column.cells)))
    if not (unit and column.is_numeric and levels > (3 if unit in ("time", "step") else 1)):
        return False
    steps = np.diff([plain_number(text) for text in column.head(_BATCH)])
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(min(rises, falls) <= 0.2 * (rises + falls)) or column.in_turns


@dataclass
class Clock:
    """The time of each row, under each spelling of the dates that fits all of them."""

    columns: list[Column]  # the main one, and any that refine it
    readings: dict[str, np.ndarray]  # none if some row cannot be read
    calendar: bool  # the times are seconds since 1970

    @property
    def name(self) -> str:
        """The names of its columns, as messages give them."""
        return listed(shown(column.name) for column in self.columns)

    @property
    def times(self) -> np.ndarray:
        """Numbers that are equal just where the times are."""
        return next(iter(self.readings.values()), self.columns[0].cells)


def read_clock(main: Column, others: list[Column], order: str, progress: Progress) -> Clock:
    """Read the times in column `main`, refined by any of the `others`, such as the hours."""
    clock = Clock([main], _readings(main, order, progress), is_calendar(main))
    for name, times in clock.readings.items():
        clock.readings[name], finer = _refined(times, main, others, progress)
        clock.columns, clock.calendar = [main, *finer], clock.calendar or bool(finer)
    return clock


def direction(times: np.ndarray, within: np.ndarray | slice = slice(None)) -> int:
    """Give 1 if the steps `within` never go back, -1 if never forward, and otherwise 0."""
    steps = np.diff(times)[within]
    if np.all(steps >= 0):
        return 1
    if np.all(steps <= 0):
        return -1
    return 0


def is_time_of_day(column: Column) -> bool:
    """Say whether a column holds times such as 14:30, without dates."""
    return bool(column.sample) and all(map(_TIME_OF_DAY.fullmatch, column.sample))


def _refined(
    times: np.ndarray, clock: Column, columns: list[Column], progress: Progress
) -> tuple[np.ndarray, list[Column]]:
    """Years with the months and days beside them, or dates with the hours; and those columns."""
    if is_time_of_day(clock):
        if np.ptp(times) >= DAY:  # hours that count on past 24
            return times, []
        past_midnight = np.unwrap(times, period=DAY)
        return past_midnight if direction(past_midnight) else times, []
    named = {time_unit(column.name): column for column in columns}
    for column in filter(is_time_of_day, columns):
        named["time"] = column
    unit = "" if is_calendar(clock) else time_unit(clock.name)
    if unit == "month" and "day" in named and 5 * np.mean(np.diff(times) < 0) < 1:
        # The year is unknown: one is made up that has a 29 February if the file does.
        years = np.r_[0, np.cumsum(np.diff(times) < 0)]
        leap = years[(times == 2) & (named["day"].plain == 29)]
        years = years + (2000.0 - leap[0] if len(leap) else 2001.0)
        refined, used = _completed(years, True, named | {"month": clock}, progress)
        return (refined, used[1:]) if len(used) > 1 and used[0] is clock else (times, [])
    if unit in ("day", "doy") and "hour" in named:
        refined, used = _completed(times * DAY, False, named, progress)
        return (refined if used else times), used
    by_year = unit == "year"
    whole_days = is_calendar(clock) and not np.any(times % DAY)
    if not (by_year or whole_days) or len(np.unique(times)) == len(times):
        return times, []
    return _completed(times, by_year, named, progress)


def _completed(
    times: np.ndarray, by_year: bool, named: dict[str, Column], progress: Progress
) -> tuple[np.ndarray, list[Column]]:
    """Years, or else the seconds of whole days, with the parts that are `named` by their unit."""
    units = ["hour", "minute", "time"]
    if by_year:
        parts = next((parts for parts in _PARTS_OF_YEAR if parts[0] in named), None)
        if parts is None:
            return times, []
        units = parts + units
    used: list[Column] = []
    for unit in filter(named.__contains__, units):
        months, seconds, allowed = _UNITS[unit]
        values = _readings(named[unit], "auto", progress).get("")
        if values is not None and is_time_of_day(named[unit]) and (used or not by_year):
            return times + values % DAY, [*used, named[unit]]
        if values is None or not np.isin(values, allowed).all():
            break
        if by_year and not used:
            start = (12 * (times - 1970) + months * (values - 1)).astype(np.int64)
            times = start.astype("datetime64[M]").astype("datetime64[s]").astype(float)
        times = times + (values - allowed[0]) * seconds
        used.append(named[unit])
    return times, used


def _is_compact(clock: Column) -> bool:
    return all(
        re.fullmatch(r"(1[7-9]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", text)
        for text in clock.sample
    )


def _is_year_and_month(clock: Column) -> bool:
    are_months = all(re.fullmatch(r"(1[7-9]|20)\d\d(0[1-9]|1[0-2])", t) for t in clock.sample)
    return are_months and len(set(clock.sample)) > 12


def _is_serial(clock: Column) -> bool:
    return bool(_DATE_NAME.search(clock.name)) and all(
        1e4 < plain_number(text) < 1e5 for text in clock.sample
    )


def is_calendar(clock: Column) -> bool:
    """Say whether a column holds dates: spelled out, as 20240131, or as a spreadsheet's days."""
    return holds_dates(clock) or _is_compact(clock) or _is_serial(clock)


def _readings(clock: Column, order: str, progress: Progress) -> dict[str, np.ndarray]:
    """Each row's time, in seconds for dates, under each spelling that fits all of the rows."""
    values, index = clock.distinct
    if not (holds_dates(clock) or _is_compact(clock)):
        numbers, unit = clock.plain, time_unit(clock.name)
        if unit in ("month", "quarter") and not clock.is_numeric:
            names = MONTHS if unit == "month" else ("q1", "q2", "q3", "q4")
            places = {name: place for place, name in enumerate(names, 1)}
            numbers = np.array([places.get(text[:3].lower(), np.nan) for text in values])[index]
        elif not clock.is_numeric and len({stem(text) for text in clock.sample}) == 1:
            digits = (re.findall(r"\d{1,15}", text) for text in values)  # as in "wave 3"
            numbers = np.array([float(d[0]) if len(d) == 1 else np.nan for d in digits])[index]
        if unit == "year" and np.all((numbers >= 0) & (numbers < 100)) and np.ptp(numbers) > 50:
            numbers = _full_years(set(numbers.astype(int)))[numbers.astype(int)].astype(float)
        numbers = unpacked(numbers, may_be_time_of_day=unit in ("time", "hour"))
        # A spreadsheet counts days from the end of 1899.
        times = (numbers - 25_569) * DAY if _is_serial(clock) else numbers
        return {} if np.isnan(times).any() else {"": times}
    texts = list(values)
    if any(map(is_missing, texts)):
        return {}
    if (elapsed := _durations(texts, progress)) is not None:
        return {"": elapsed[index]}
    if any((match := _DATE.fullmatch(text)) and match["either"] for text in clock.sample):
        spellings = [order] if order.endswith("first") else ["day-first", "month-first"]
        if not order.endswith("first") and re.match(r"\d\d\D\d\d\D\d\d(?!\d)", texts[0]):
            spellings.append("year-first")
        readings = {name.replace("-", " "): _seconds(texts, name, progress) for name in spellings}
    else:
        readings = {"": _seconds(texts, "", progress)}
    return {
        name: _over_centuries(times[index])
        for name, times in readings.items()
        if not np.isnan(times).any()
    }


def _durations(texts: list[str], progress: Progress) -> np.ndarray | None:
    """Read texts as seconds since a start; None unless all are durations, and no times of day."""
    seconds = np.empty(len(texts))
    for place, text in enumerate(paced(texts, stage(progress, 0, 0.1))):
        if not (match := _DURATION.fullmatch(text)):
            return None
        days, hours, minutes, rest = (float(part or 0) for part in match.groups()[1:])
        sign = -1 if match[1] else 1
        clock = 3600 * hours + 60 * minutes + rest
        # Before a number of days, the sign is theirs alone.
        seconds[place] = sign * days * DAY + clock if match[2] else sign * clock
    are_times_of_day = all(map(_TIME_OF_DAY.fullmatch, texts)) and np.all(seconds < DAY)
    return None if are_times_of_day else seconds


def _full_years(short: set[int]) -> np.ndarray:
    """The year that each of 0 to 99 stands for, such that those given lie closest together."""
    years = np.array(sorted(short or {0}))
    last = years[np.argmax(np.diff(years, append=years[0] + 100))]
    last += 100 * ((datetime.date.today().year + _YEARS_AHEAD - last) // 100)
    return np.asarray(last - (last - np.arange(100)) % 100)


def _over_centuries(times: np.ndarray) -> np.ndarray:
    """A series that fills a century comes round to its first year of two digits again."""
    if 0.98 * _CENTURY < np.ptp(times) <= _CENTURY and not direction(times):
        unwrapped = np.unwrap(times, period=_CENTURY)
        return unwrapped if direction(unwrapped) else times
    return times


def _seconds(texts: list[str], spelling: str, progress: Progress) -> np.ndarray:
    """Seconds since 1970. From the first batch with a date that cannot be read, all are nan."""
    seconds = np.full(len(texts), np.nan)
    written = {_year_in(text, spelling) for text in paced(texts, stage(progress, 0, 0.1))}
    years = _full_years({int(year) for year in written if 0 < len(year) < 3})
    for start in paced(range(0, len(texts), _BATCH), stage(progress, 0.1, 1), 1):
        batch = slice(start, start + _BATCH)
        seconds[batch] = _parse_dates(texts[batch], spelling, years)
        if np.isnan(seconds[batch]).any():
            break
    return seconds


def _year_in(date: str, spelling: str) -> str:
    """Find the digits of the year in a date that may shorten it; empty in any other date."""
    if numeric := _NUMERIC_DATE.search(date):
        first, _, last = numeric.groups()
        return first if spelling == "year-first" else last
    if after_month_name := _SHORT_YEAR.search(date):
        return after_month_name[1]
    return ""


def _parse_dates(texts: list[str], spelling: str, years: np.ndarray) -> np.ndarray:
    import pandas as pd  # slow to import, and only dates need it

    def year_first(match: re.Match[str]) -> str:
        places = {"month-first": (3, 1, 2), "year-first": (1, 2, 3)}.get(spelling, (3, 2, 1))
        year, month, day = match.group(*places)
        return f"{year if len(year) == 4 else years[int(year)]}-{month:0>2}-{day:0>2}"

    # Parsers swap day and month silently when one order fails, so they get neither to choose.
    texts = [_NUMERIC_DATE.sub(year_first, text) for text in texts]
    texts = [_SHORT_YEAR.sub(lambda match: f" {years[int(match[1])]}", text) for text in texts]
    texts = [re.sub(r"(\d+)年(\d+)月(\d+)日", r"\1-\2-\3", text) for text in texts]
    layout = "ISO8601" if spelling and not re.search("[AP]M|,", texts[0].upper()) else "mixed"
    with warnings.catch_warnings(action="ignore"):
        times = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
        if times.isna().any() and layout == "mixed":
            times = pd.to_datetime(texts, format=layout, errors="coerce", utc=True)
    return np.asarray((times - pd.Timestamp(0, tz="UTC").as_unit("s")).total_seconds(), float)


def is_typed(text: str) -> bool:
    """Say whether a text is a number or a date, rather than a word."""
    infinite = text.lstrip("+-").lower() in ("inf", "infinity", "∞")
    return infinite or parse_number(text) is not None or is_date(text)
