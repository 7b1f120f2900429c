"""Doubts about what a reading has left out: parameters, times, durations, counts and sites."""

import re
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from isingchain.wording import counted, listed, shown

from ..apply.roles import site_range
from ..cells.column_names import (
    is_count_name,
    is_duration_name,
    is_observable_name,
    is_parameter_name,
    is_state_name,
    is_subject_name,
    names_end_of_study,
    names_part_of_time,
    stem,
    time_unit,
)
from ..cells.decoding import name_key
from ..cells.numbers import spell
from ..guess.sites import along, counts_rows, joinings, single_columns
from ..options import NONE, Answer
from ..table.columns import Column
from ..table.dates import direction
from ..table.table import Table
from .doubts import Doubt, Reading

_MOST_CHOICES = 12
_CALENDAR_UNITS = ("year", "quarter", "month", "week", "doy", "day", "hour")
_SETTING = re.compile(r"([^\W\d][\w/]*) *[=:]? *([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)(?![\w.])")
_FRACTION = re.compile(r"\s*-?\d+\.\d+\s*")
# Names of the columns of a grid, and the units of rows within which they count.
_FINER_THAN = {
    r"(h|hr|hour)\d+|\d+(h|:00)|0": _CALENDAR_UNITS[:-1],
    r"(d|day)\d+|(mon|tue|wed|thu|fri|sat|sun)[a-z]*": ("year", "quarter", "month", "week"),
    r".*": ("year",),
}
_STARTS, _ENDS = {"start", "begin", "onset", "starttime"}, {"end", "stop", "offset", "endtime"}


def parameters(reading: Reading) -> Iterator[Doubt]:
    """Doubt a reading that pools the rows of several temperatures, fields or the like."""
    given, table, keys = reading.given, reading.table, reading.roles.keys
    if NONE in given.where or reading.options.bin:
        return
    guessed = [
        column for column in keys.columns if column not in table.chosen(*given.by, given.time)
    ]
    for column in (*reading.unused, *guessed):
        if not column.is_numeric or len(set(column.sample)) < 2 or is_observable_name(column.name):
            continue
        has_fractions = any("." in text for text in column.sample)
        label = _label_of(column, table)
        is_named = is_parameter_name(label)
        if keys.clock and column in keys.clock.columns and not has_fractions:
            continue
        if not (is_named or has_fractions or (reading.sites and not table.headers)):
            continue
        name = shown(label)
        if not _is_held_fixed(column, reading):
            is_swept = is_named and reading.roles.along_rows and direction(column.plain)
            if is_swept and has_fractions:
                yield Doubt(f"{name} changes from row to row, but all rows were fitted together.")
            continue
        values = list(dict.fromkeys(column.sample))
        problem = (
            f"{name} takes {column.levels:,} values ({listed(values, 5)}), as a parameter of the "
            "model would, and one fit would mix them."
        )
        if not (is_named or _is_unnamed_scan(column, reading)):
            yield Doubt(f"{problem} If so, pick the rows where it has one value.")
            continue
        answers: list[Answer] = [
            (f"Only {label}={value}", {"where": (*given.where, f"{column.name}={value}")})
            for value in values[:_MOST_CHOICES]
        ]
        answers.append(("Pool all rows", {"where": (*given.where, NONE)}))
        yield Doubt(f"{problem} Choose which rows to fit.", answers)


def _is_unnamed_scan(column: Column, reading: Reading) -> bool:
    """Say whether a column without a name holds fractions, each for equally many rows."""
    if reading.table.headers or not column.is_balanced:
        return False
    has_points = all("." in text for text in column.sample)
    values_have_points = any("." in text for text in reading.roles.values[0].sample)
    return bool(np.any(column.plain % 1)) or (has_points and not values_have_points)


def _label_of(column: Column, table: Table) -> str:
    """Give a column's name, or without a header the word printed before it, as in T = 1.5."""
    place = table.columns.index(column)
    if table.headers or not place:
        return column.name
    before = table.columns[place - 1]
    words = {text.rstrip(":=") for text in before.sample} - {""}
    return words.pop() if len(words) == 1 and not before.is_numeric else column.name


def _is_held_fixed(column: Column, reading: Reading) -> bool:
    """Say whether a column keeps each value for many rows, as a measured quantity does not."""
    if not column.repeats or 3 * column.levels > len(column.cells):
        return False
    is_temperature = re.match(r"T$|(?i:k?temp|beta|β)", column.name) is not None
    if reading.roles.along_rows and is_temperature:
        return True
    stretches = 1 + np.count_nonzero(np.diff(column.distinct[1]))
    # An inner loop of a scan comes round again, in stretches of one length.
    starts = np.flatnonzero(np.diff(column.distinct[1])[:1000])
    is_scanned = 3 * stretches <= len(column.cells) and len(set(np.diff(starts))) == 1
    return bool(column.in_blocks or is_scanned)


def labelled_parameters(reading: Reading) -> Iterator[Doubt]:
    """Doubt a reading that pools the rows under labels such as "T = 1.5" and "T = 2.0"."""
    if reading.given.lines:
        return
    settings: dict[str, list[tuple[int, str]]] = {}
    for line, label in reading.table.grid.labels.items():
        for name, value in _SETTING.findall(label):
            if is_parameter_name(name) and line < reading.table.lines[-1]:
                settings.setdefault(name, []).append((line, value))
    labels = reading.table.grid.labels
    bare = [(line, label.strip()) for line, label in labels.items() if _FRACTION.fullmatch(label)]
    if 3 * len(bare) <= len(reading.table.cells):  # one for each row is a measurement
        settings["parameter"] = bare
    first, last = reading.table.lines[[0, -1]]
    for name, found in settings.items():
        starts = [next(run) for _, run in groupby(found, lambda setting: setting[1])]
        if len(starts) < 2 or starts[-1][0] < first:
            continue
        subject = "what may be a parameter" if name == "parameter" else name
        problem = (
            f"The lines between the rows give several values of {subject}, which one fit mixes."
        )
        if len(starts) > _MOST_CHOICES or len({value for _, value in starts}) < len(starts):
            yield Doubt(f"{problem} If it is a parameter, choose the lines of one value.")
            continue
        ends = [line for line, _ in starts[1:]] + [last]
        answers: list[Answer] = [
            (f"Only {name}={value}", {"lines": f"{max(line, first)}:{end}"})
            for (line, value), end in zip(starts, ends, strict=True)
        ]
        answers.append(("Pool all rows", {"lines": f"{first}:{last}"}))
        yield Doubt(f"{problem} Choose which rows to fit.", answers)


def calendars(reading: Reading) -> Iterator[Doubt]:
    """Doubt sequences along the rows, where the rows themselves follow a calendar."""
    sites = reading.sites
    if not (sites and reading.is_layout_guessed) or reading.roles.weights:
        return
    clocks = [c for c in reading.unused if time_unit(c.name) in _CALENDAR_UNITS]
    if not clocks or any(is_subject_name(column.name) for column in reading.unused):
        return
    if not any(column in reading.table.clocks for column in clocks):
        return
    names = listed(shown(column.name) for column in clocks)
    problem = f"The rows follow one another in {names}, which a sequence along each row ignores."
    coarser = next(
        units
        for names, units in _FINER_THAN.items()
        if re.fullmatch(names, name_key(sites[0].name))
    )
    runs_along_rows = all(time_unit(column.name) in coarser for column in clocks)
    is_grid = all(names_part_of_time(column.name) for column in sites[:40])
    if is_grid and runs_along_rows:
        yield Doubt(f"{problem} If each row goes on from the last, join all rows.")
    elif is_grid or len(clocks) > 1 or reading.options.by_rule:
        answers = [*joinings(sites), *([] if is_grid else single_columns(sites)), along(sites)]
        yield Doubt(f"{problem} Say which way the sequence runs.", answers)
    else:
        yield Doubt(f"{problem} If each column is a series in time, choose one of them.")


def waves(reading: Reading) -> Iterator[Doubt]:
    """Doubt sequences along the rows, where each of a few rows is a wave."""
    sites, rows = reading.sites, len(reading.table.cells)
    if not reading.is_layout_guessed or reading.roles.weights or not 1 < rows < len(sites):
        return
    for column in reading.unused:
        if time_unit(column.name) == "wave" and column.levels == rows:
            down = {"sites": site_range(sites), "layout": "transposed"}
            yield Doubt(
                f"The rows follow one another in {shown(column.name)}, so each column may be a "
                "subject. Say which way the sequences run.",
                [("A sequence a column", down), along(sites)],
            )


def durations(reading: Reading) -> Iterator[Doubt]:
    """Doubt one step for each row, where the rows say how long they last."""
    options, roles = reading.options, reading.roles
    if roles.along_rows or options.durations or options.by_rule or len(roles.values) != 1:
        return
    numeric = [c for c in (*reading.unused, *roles.keys.columns) if c.is_numeric]
    starts = [c for c in numeric if name_key(c.name) in _STARTS or c in reading.table.clocks]
    ends = [column for column in numeric if name_key(column.name) in _ENDS]
    named = [c for c in numeric if is_duration_name(c.name) or is_count_name(c.name)]
    if named:
        chosen, lengths = named[0].name, named[0].plain
    elif starts and ends:
        chosen, lengths = f"{starts[0].name}:{ends[0].name}", ends[0].plain - starts[0].plain
    else:
        return
    if not np.all(lengths > 0) or np.ptp(lengths) == 0:
        return
    abutting = [c for c in starts if np.mean(np.isclose(np.diff(c.plain), lengths[:-1])) > 0.5]
    always_changes = len(lengths) > 8 and np.all(np.diff(roles.values[0].cells) != 0)
    problem = f"{shown(chosen)} may say how long each row lasts, but each row was read as one step."
    if not (abutting or always_changes):
        if is_state_name(roles.values[0].name) and not is_count_name(chosen):
            yield Doubt(f"{problem} To count equal epochs, choose it as the durations.")
        return
    width = _common_length(lengths)
    epochs = {"durations": chosen, "bin": width} | ({"time": abutting[0].name} if abutting else {})
    in_order = {"order": "file"} if roles.keys.clock and options.order == "auto" else {}
    yield Doubt(
        f"{problem} Say what a step is.",
        [(f"Epochs of {spell(width)}", epochs), ("One step a row", {"durations": NONE} | in_order)],
    )


def _common_length(lengths: np.ndarray) -> float:
    """Find an epoch that divides these lengths, or else a round one below most of them."""
    thousandths = np.round(1000 * np.minimum(lengths, 1e12)).astype(np.int64)
    divisor = np.gcd.reduce(thousandths) / 1000
    if 1000 * divisor >= np.median(lengths):
        return float(divisor)
    return float(f"{10 ** np.floor(np.log10(np.quantile(lengths, 0.1))):.1g}")


def counts(reading: Reading) -> Iterator[Doubt]:
    """Doubt strings that each count once, where a column without a name seems to count them."""
    roles, table = reading.roles, reading.table
    if not roles.along_rows or reading.sites or reading.options.weights or table.headers:
        return
    last = table.columns[-1]
    if last not in reading.unused or table.grid.separator == "label" or not last.is_numeric:
        return
    numbers = last.plain
    are_counts = np.all((numbers >= 1) & (numbers % 1 == 0)) and 1 == numbers.min() < numbers.max()
    if not are_counts or counts_rows(last) or last.in_blocks:
        return
    problem = f"{shown(last.name)} may say how often each row was seen."
    # Two values may be classes, except beside reads of varied length, which are listed so.
    are_reads = len(table.columns) > 2 and not reading.sample.sites
    if np.mean(numbers == 1) < 0.45 or not (last.levels > 2 or are_reads):
        yield Doubt(f"{problem} If so, choose it as the weights.")
        return
    yield Doubt(
        f"{problem} Say whether it does.",
        [
            (f"{shown(last.name)} counts the rows", {"weights": last.name, "layout": "rows"}),
            ("Each row counts once", {"weights": NONE}),
        ],
    )


def dropped_sites(reading: Reading) -> Iterator[Doubt]:
    """Doubt the ends of the sites, where a column beside them holds the same symbols."""
    sites, columns = reading.sites, reading.table.columns
    if not sites:
        return
    symbols = {text for site in sites[:8] for text in site.sample}
    first, last = columns.index(sites[0]), columns.index(sites[-1])
    beside = [] if reading.given.sites else columns[max(first - 1, 0) : last + 2]
    for column in reading.unused:
        is_next = column in beside[:1] + beside[-1:]
        is_in_series = (
            is_next and reading.table.headers and stem(column.name) == stem(sites[0].name)
        )
        has_symbols = set(column.sample) <= symbols
        name = shown(column.name)
        if is_in_series and not column.is_numeric and 2 * column.levels <= len(column.cells):
            wider = sorted([column, sites[0], sites[-1]], key=columns.index)
            yield Doubt(
                f"{name} is named like the sites, but holds other values. Say whether it is one.",
                [along(wider), (f"Without {name}", {"sites": site_range(sites)})],
            )
        elif is_next and _ends_in_symbol(column, symbols, is_before=column is beside[0]):
            problem = f"{name} was left out, though its cells, like {shown(column.sample[0])}, "
            problem += "hold a symbol beside other text."
            listed_row: Answer = ("Read the list on each line", {"separator": "label"})
            yield Doubt(f"{problem} Say how to read the rows.", [listed_row, along(sites)])
        elif has_symbols and (is_next or names_end_of_study(column.name)):
            yield Doubt(
                f"{name} was left out, though it holds the same values as the sites. If it is one "
                "of them, choose the first and last site."
            )


def _ends_in_symbol(column: Column, symbols: set[str], is_before: bool) -> bool:
    """Say whether a site seems to share its cells with a label or a bracket, as in "[1"."""
    for text in column.sample:
        words = re.split(r"[\[\](){}:=]+ *", text)
        if len(words) < 2 or words[-1 if is_before else 0] not in symbols:
            return False
    return len(set(column.sample)) > 1


def blank_rows(reading: Reading) -> Iterator[Doubt]:
    """Doubt that blank rows in a single column mean nothing."""
    table = reading.table
    if len(table.blocks) and np.count_nonzero(table.cells.any(axis=0)) == 1:
        yield Doubt(
            f"A single column has blank rows at {counted(len(table.blocks), 'place')}, which were "
            "skipped. If they are missing values or separate sequences, read them as gaps."
        )
