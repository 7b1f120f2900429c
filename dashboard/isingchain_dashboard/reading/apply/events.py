"""Times of events as spins: a bin is up if an event falls in it."""

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Sample
from isingchain.inference.counting import GAP
from isingchain.wording import counted, shown

from ..options import Context
from ..table.columns import Column
from ..table.dates import DAY, read_clock
from ..table.grid import BLANK
from ..table.table import Table, numbers_rows
from .keys import Keys

MAX_BINS = 30_000_000
_SHORTEST_TRAIN = 7  # fewer columns may rise from left to right by chance


def is_rising(numbers: np.ndarray, breaks: np.ndarray) -> bool:
    """Say whether numbers rise and never fall, except at the `breaks` between sequences."""
    steps = np.diff(np.insert(numbers, breaks, np.nan, axis=-1))
    return bool(np.any(steps > 0) and not np.any(steps < 0))


def times_along_rows(table: Table) -> tuple[np.ndarray, Column] | None:
    """Each time's row, and the times as one column, if every row is a train of events."""
    if table.headers or table.cells.shape[1] < (2 if len(table.cells) == 1 else _SHORTEST_TRAIN):
        return None
    cells = table.cells[:, 1:] if numbers_rows(table.columns[0]) else table.cells
    rows, places = np.nonzero(cells != BLANK)
    times = Column("the rows", table.grid, cells[rows, places], table.lines[rows])
    if not is_rising(times.plain, np.flatnonzero(np.diff(rows)) + 1):
        return None
    return np.unique(rows, return_inverse=True)[1], times


def keys_of_trains(table: Table, context: Context) -> Keys:
    """Make the keys of the events in a table with a train of them on each row."""
    trains = times_along_rows(table)
    if not trains:
        raise IsingError("The rows are no trains of rising times. Choose the column of the times.")
    series, times = trains
    if series[-1]:
        context.state("Layout", f"{series[-1] + 1:,} separate sequences, one a row")
    return Keys(series, clock=read_clock(times, [], context.order, context.progress))


def ask_for_bins(name: str, times: np.ndarray, calendar: bool = False) -> Question:
    """Make the question of how wide the bins of these times should be, with a round answer."""
    problem = f"{shown(name)} holds times but no values beside them, or numbers that only rise."
    steps = np.diff(times)
    if 4 * np.count_nonzero(steps < 0) > len(steps):  # in no order, rather than series by series
        steps = np.diff(np.sort(times))
    steps = steps[steps > 0]
    if not len(steps):
        return Question(f"{problem} Export it again.")
    # A round width, no more than the usual wait and no less than the times' resolution.
    usual = max(float(np.median(steps)), 1e-300)
    widths = 10 ** np.floor(np.log10(usual)) * np.array([1, 2, 5])
    if calendar and usual >= 60:
        widths = np.array([60, 600, 3600, DAY, 7 * DAY])
    width = float(f"{widths[widths <= usual * 1.001][-1]:.6g}")
    unit = " seconds" if calendar else ""
    return Question(
        f"{problem} If they are times of events, choose a width of bin: each bin is up if an "
        f"event falls in it. The usual wait is {usual:.3g}{unit}.",
        [(f"Bins of {width:g}{unit}", {"bin": width})],
    )


def bin_events(keys: Keys, context: Context) -> Sample:
    """Each series runs from its first event to its last, in bins that start at whole widths."""
    if not keys.clock:
        raise IsingError("Bins take a column of times. Choose it as the time.")
    name, width, readings = keys.clock.name, context.bin, keys.clock.readings
    if context.coding != "auto" or context.up:
        raise IsingError("A bin is up if it holds an event. Leave out the coding, or the bins.")
    if not readings:
        raise IsingError(f"Not every value of {name} is a time. Choose the column of the times.")
    # Of two spellings of the dates, the one meant has the shorter jumps.
    times = min(readings.values(), key=lambda times: np.abs(np.diff(times)).sum())
    with np.errstate(over="ignore", invalid="ignore"):
        places = times / width
        # 0.3 / 0.1 falls just short of 3.
        bins = np.floor(places + 4 * np.spacing(np.abs(places)))
        first, last = np.full((2, keys.series.max() + 1), [[np.inf], [-np.inf]])
        np.minimum.at(first, keys.series, bins)
        np.maximum.at(last, keys.series, bins)
        ends = np.cumsum(last - first + 2)  # with a gap after each series
    if not ends[-1] <= MAX_BINS:
        raise IsingError(f"Bins of {width:g} make more than {MAX_BINS:,} spins. Widen them.")
    context.limits.reserve(5 * int(ends[-1]))
    codes = np.ones(int(ends[-1]), np.uint8)
    codes[((bins - last[keys.series]) + ends[keys.series] - 2).astype(int)] = 0
    codes[ends.astype(int) - 1] = GAP
    if not np.any(codes == 1):
        raise IsingError(f"Every bin of {width:g} holds an event. Choose narrower bins.")
    unit = " seconds" if keys.clock.calendar else ""
    context.state("Coding", f"a bin of {width:g}{unit} is up if it holds an event of {name}")
    shared = len(times) - int(np.count_nonzero(codes == 0))
    context.state("Events", f"{len(times):,}, of which {shared:,} fall in a bin that is already up")
    if shared > 0.3 * len(times):
        context.warn(
            f"{counted(shared, 'event')} share a bin with another. Narrower bins lose less."
        )
    return Sample(context.notes, ("+", "-"), codes[:-1])
