"""The order of the rows in time, and the places where rows are absent."""

import numpy as np

from isingchain.errors import Question
from isingchain.inference.analysis.sample import Notes
from isingchain.wording import counted, shown

from ..cells.column_names import time_unit
from ..options import NONE, Context
from ..table.dates import DAY, Clock, direction
from .keys import Keys

WHICH_WAY = [("Oldest row first", {"order": "file"}), ("Newest row first", {"order": "reversed"})]
_LONGEST_HOLIDAY = 14 * DAY
_PERIODS = {"quarter": 4, "month": 12, "week": 52, "doy": 365, "hour": 24, "minute": 60}
_NOWHERE = np.zeros(0, int)


# The rows, series after series and each oldest first; and the positions among them before which
# some time is unaccounted for.
Timeline = tuple[np.ndarray | slice, np.ndarray]


def timeline(keys: Keys, context: Context) -> Timeline:
    """Put the rows in order of sequence and time, and find where a sequence breaks."""
    grouped = np.argsort(keys.series, kind="stable") if keys.series.any() else slice(None)
    series = keys.series[grouped]
    rows: np.ndarray | slice
    if context.order == "reversed":
        context.state("Order", "last row first, as chosen")
        rows, breaks = slice(None, None, -1), _NOWHERE
    elif context.order == "file" or not keys.clock or len(series) < 2:
        context.state("Order", "as in the file")
        rows, breaks = slice(None), _NOWHERE
    else:
        readings = {name: times[grouped] for name, times in keys.clock.readings.items()}
        rows, breaks = _by_time(keys.clock, readings, series, context)
    ends = np.flatnonzero(np.diff(series[rows])) + 1
    return rows if isinstance(grouped, slice) else grouped[rows], np.union1d(breaks, ends)


def _by_time(
    clock: Clock, readings: dict[str, np.ndarray], series: np.ndarray, context: Context
) -> Timeline:
    within, main, by = np.diff(series) == 0, clock.columns[0], clock.name
    if not any(direction(times, within) for times in readings.values()) and readings:
        name = min(readings, key=lambda name: np.abs(np.diff(readings[name])).sum())
        if restarted := _restarted(clock, readings[name], series, context):
            readings, series = {name: restarted[0]}, restarted[1]
    ends, within = np.flatnonzero(np.diff(series)) + 1, np.diff(series) == 0
    ordered = {name: times for name, times in readings.items() if direction(times, within)}
    # Numbers in no order may be dates in a spelling that we do not know, such as 31012024.
    are_surely_times = clock.calendar or time_unit(main.name) or context.time
    can_be_sorted = readings and are_surely_times
    if not ordered and not can_be_sorted:
        raise Question(
            f"Not every date in {shown(main.name)} can be read, so the order of the rows is "
            "unknown. Write them like 2024-01-31, or say which way the rows run.",
            WHICH_WAY,
        )
    if len(readings) > 1 and len({direction(times, within) for times in ordered.values()}) != 1:
        raise Question(
            f"Dates like {shown(main.sample[0])} in {shown(main.name)} may have the day or the "
            "month first, and the order of the rows depends on it. Choose one.",
            [("Day first", {"order": "day-first"}), ("Month first", {"order": "month-first"})],
        )
    # Of two readings that agree on the order, the more evenly spaced is the one meant.
    spelling, times = min(
        (ordered or readings).items(),
        key=lambda item: np.ptp(np.diff(item[1])[within].tolist() or 0),
    )
    by += f" ({spelling})" if spelling else ""
    way, in_order = direction(times, within), np.lexsort((times, series))
    repeats = int(np.count_nonzero(np.diff(times[in_order])[within] == 0))
    if way < 1 and 2 * repeats >= len(series):
        raise Question(
            f"{by} {'runs newest first' if way else 'is in no order'}, and most rows share their "
            "time with others, which may run either way. Sort the rows, group them by the column "
            "that tells them apart, or say which way they run.",
            WHICH_WAY,
        )
    if 2 * repeats >= len(series) and time_unit(main.name) == "wave" and not context.by:
        raise Question(
            f"Most rows share their {by} with others, but no column says whose they are. Export "
            "the subject too. If the rows do follow one another, choose the order of the file."
        )
    if repeats:
        context.warn(
            f"{shown(main.name)} repeats a time in {counted(repeats, 'row')}; these were taken one "
            "after another. If the file holds several series, group by the column that names them."
        )
    rows = slice(None, None, way) if way else in_order
    if not way:
        context.warn(f"The rows are not in order of time, and were sorted by {by}.")
    how = {1: "oldest first by {}", -1: "reversed, since {} runs newest first", 0: "sorted by {}"}
    context.state("Order", how[way].format(by))
    skips = _skips(times[rows], np.diff(series[rows]) == 0, clock, context.notes)
    return rows, np.union1d(skips, len(series) - ends if way < 0 else ends)


def _restarted(
    clock: Clock, times: np.ndarray, series: np.ndarray, context: Context
) -> tuple[np.ndarray, np.ndarray] | None:
    """The times and series, if the time runs one way but now and then begins again."""
    steps = np.where(np.diff(series) == 0, np.diff(times), 0)
    way = 1 if np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0) else -1
    back = way * steps < 0
    restarts, onward = int(np.count_nonzero(back)), np.count_nonzero(way * steps > 0)
    # Files put together in the wrong order also jump back, but they share no stretch of time.
    starts = np.flatnonzero(np.r_[True, back | (np.diff(series) != 0)])
    low, high = np.minimum.reduceat(times, starts), np.maximum.reduceat(times, starts)
    order = np.lexsort((low, series[starts]))
    overlap = (low[order][1:] <= high[order][:-1]) & (np.diff(series[starts][order]) == 0)
    if 2 * restarts > onward and not clock.columns[0].in_turns:
        return None
    period = _PERIODS.get(time_unit(clock.columns[0].name), 0)
    are_unsorted = _are_only_unsorted(clock, times, series)
    if are_unsorted and restarts > series.max() + 1:  # Nov, Dec, Jan would restart only once
        return None
    if period and way > 0 and not clock.calendar and np.ptp(times) <= period:
        context.state(
            "Order", f"{clock.name} begins again {counted(restarts, 'time')}, and runs on"
        )
        turn = np.where(back, np.maximum(period, 1 - steps), 0)
        return times + np.r_[0, np.cumsum(turn)], series
    if not overlap.any() or are_unsorted:
        return None
    if context.layout == "joined" or context.by == (NONE,):
        return np.arange(len(times), dtype=float), series
    context.state(
        "Layout", f"a new sequence at each of {counted(restarts, 'restart')} of {clock.name}"
    )
    return times, np.r_[0, np.cumsum(back | (np.diff(series) != 0))]


def _are_only_unsorted(clock: Clock, times: np.ndarray, series: np.ndarray) -> bool:
    """Say whether no series has a time twice, as with dates or with 1, 10, 11, 2 sorted as text."""
    order = np.lexsort((times, series))
    steps = np.diff(times[order])[np.diff(series[order]) == 0]
    return bool(steps.min() > 0 and (clock.calendar or np.mean(steps == steps.min()) > 0.5))


def _skips(times: np.ndarray, within: np.ndarray, clock: Clock, notes: Notes) -> np.ndarray:
    """Where time is skipped. Only the steps `within` a series count."""
    steps = np.diff(times)
    moves = steps[within & (steps > 0)]
    if not len(moves):
        return _NOWHERE
    usual = np.quantile(moves, 0.5, method="lower")
    numbered = time_unit(clock.columns[0].name) in ("wave", "year") and not clock.calendar
    usual = moves.min() if numbered and 5 * np.mean(moves == moves.min()) >= 1 else usual
    long = within & (steps > 1.5 * usual)
    if not long.any():
        return _NOWHERE
    weekdays = (np.floor(times / DAY + 0.2) + 3) % 7  # 1970 began on a Thursday
    if clock.calendar and usual == DAY and np.all(weekdays < 5):
        notes.state("Order", "working days only, taken as consecutive")
        long &= steps > _LONGEST_HOLIDAY
    elif not numbered and np.mean(np.abs(moves - usual) < 0.15 * usual) < 0.5:
        notes.state("Order", "unevenly spaced, taken as consecutive")
        long &= steps > 10 * np.quantile(moves, 0.9, method="lower")  # such as between seasons
    if long.any():
        notes.state("Gaps", f"times are skipped at {counted(long.sum(), 'place')}")
    return np.flatnonzero(long) + 1
