"""Doubts about how a reading has put the cells together: its groups, rows, strings and gaps."""

import re
from collections.abc import Iterator

import numpy as np

from isingchain.inference.analysis.design import is_named_like_time
from isingchain.inference.analysis.labels import LISTED_TWICE
from isingchain.inference.analysis.sample import MAX_PATTERNS
from isingchain.inference.counting import GAP, stretches
from isingchain.wording import counted, listed, shown

from ..cells.column_names import is_state_name, may_name_subject
from ..cells.decoding import name_key
from ..guess.summaries import WINDOW_NAMES
from ..options import NONE, Answer
from ..table.dates import is_calendar, is_date
from ..table.site_names import in_numeric_order, steps_between
from .doubts import Doubt, Reading

_SITE_LABEL = re.compile(r"(q|qubit|site|spin|atom|ion)[ _(\[]?\d+[)\]]?[:=]?", re.IGNORECASE)
_MOST_LABELS = 8
_NARROWEST_WRAP = 50  # of full lines that may be one sequence


def groups(reading: Reading) -> Iterator[Doubt]:
    """Doubt groups that may be the data themselves, or misspelt."""
    keys, given, table = reading.roles.keys, reading.given, reading.table
    if not keys.groups:
        return
    sizes = np.bincount(keys.series)
    by = listed(shown(column.name) for column in keys.groups)
    if np.median(sizes) > 5 and (alone := np.flatnonzero(sizes[keys.series] == 1)).size:
        rows = listed(map(str, keys.groups[0].lines[alone]), 5, len(alone))
        yield Doubt(f"Alone in its group, so perhaps misspelt in {by}: row {rows}.")
    group, *more = keys.groups
    if more or given.by or given.columns or given.bin or not table.headers:
        return
    # A time that begins again with each group, or groups of one size, show a design.
    if may_name_subject(group.name) or not group.in_blocks or keys.clock or not np.ptp(sizes):
        return
    value = reading.roles.values[0].name
    if is_state_name(group.name) and not is_state_name(value):
        yield Doubt(
            f"{by} may be the sequence, or may name separate sequences of {shown(value)}. Choose "
            "the column to fit.",
            [
                (group.name, {"columns": (group.name,)}),
                (f"{value}, as one sequence", {"columns": (value,), "by": (NONE,)}),
                (f"{value}, for each {group.name}", {"columns": (value,), "by": (group.name,)}),
            ],
        )
    elif not group.is_numeric and len(sizes) <= _MOST_LABELS:
        yield Doubt(
            f"{by} was taken to name separate sequences. If it is the sequence itself, choose it."
        )


def missed_groups(reading: Reading) -> Iterator[Doubt]:
    """Doubt one long sequence, where a column may name several."""
    keys, given = reading.roles.keys, reading.given
    is_open = not (given.by or given.bin or given.layout == "joined")
    if reading.roles.along_rows or keys.series.any() or not is_open:
        return
    for column in reading.unused:
        name = shown(column.name)
        if may_name_subject(column.name) and given.columns and column.repeats:
            yield Doubt(
                f"The rows were read as one sequence. If {name} names separate ones, group by it."
            )
        elif not keys.clock and column.is_numeric and column.in_turns:
            yield Doubt(
                f"The rows were read as one sequence, though {name} begins again and again. If it "
                "names subjects, group by it; if it is a time, choose it as the time."
            )


def rows(reading: Reading) -> Iterator[Doubt]:
    """Doubt that each row is a sequence: the rows may be sites, series, or parts of one line."""
    table, sample, options = reading.table, reading.sample, reading.options
    if reading.sites and options.layout == "joined" and reading.given.layout == "auto":
        yield Doubt(
            "The lines were joined into one sequence, since only the last is short. If they are "
            "snapshots and the last was cut off, choose the layout with a sequence a row."
        )
    if reading.given.layout == "rows" and options.layout == "columns":
        yield Doubt("Each row holds only one value, so the sequence was read down the column.")
    if options.layout != "rows" or reading.given.layout != "auto" or reading.roles.weights:
        return
    if len(table.cells) < 2 or sample.codes is None or options.bin:
        return
    if _rows_are_labelled_as_sites(reading):
        yield Doubt(
            "The rows are labelled like sites, so the chain may run down them. Say which way it "
            "runs.",
            [("Down the rows", {"layout": "transposed"}), ("Along each row", {"layout": "rows"})],
        )
    if _may_be_wrapped(reading):
        yield Doubt(
            "Each line was read as a sequence of its own. If they are one sequence wrapped into "
            "lines, choose the layout that joins them."
        )
    if 1 < len(reading.sites) <= 4 < len(table.cells) and not reading.given.sites:
        yield Doubt(
            f"Each row was read as a snapshot of {len(reading.sites)} sites. If the columns are "
            "series in time, choose one of them, or several for a ladder."
        )


def _rows_are_labelled_as_sites(reading: Reading) -> bool:
    """Say whether the cells beside the sequences read q0, q1, … or site 1, site 2, …"""
    heads = [column.head(20) for column in reading.unused[:2]]
    alone = heads[:1]
    together = [list(map("".join, zip(*heads, strict=True)))] if len(heads) == 2 else []
    return any(
        len(set(labels)) == len(labels) and all(map(_SITE_LABEL.fullmatch, labels))
        for labels in alone + together
    )


def _may_be_wrapped(reading: Reading) -> bool:
    """Say whether lines of text are long and full, or equally long but for a shorter last one."""
    table, split, codes = reading.table, reading.options.split, reading.sample.codes
    if codes is None or not table.grid.separator or split not in ("none", "letters"):
        return False
    if reading.sample.sites:
        is_plain = len(table.columns) == 1 and table.grid.separator != "picture"
        return is_plain and reading.sample.sites >= _NARROWEST_WRAP
    if table.headers and reading.sites:
        return False
    if len(codes) > 100_000:  # rows so many and so short are no wrapped text
        return False
    lengths = np.diff(np.flatnonzero(np.r_[True, codes == GAP])) - 1
    lengths = lengths[lengths > 0]
    return len(lengths) > 2 and len(set(lengths[:-1])) == 1 and lengths[-1] < lengths[0]


def wrapped_rows(reading: Reading) -> Iterator[Doubt]:
    """Doubt a sequence a line, where the lines come in like groups, as wrapped snapshots do."""
    table, codes = reading.table, reading.sample.codes
    is_plain_text = table.grid.separator and not table.headers and not reading.roles.weights
    if codes is None or reading.options.layout != "rows" or not is_plain_text:
        return
    if not reading.is_layout_guessed or reading.given.lines or reading.options.bin:
        return
    lengths = stretches(codes[:100_000])[1]
    under_label = np.unique(np.searchsorted(table.lines, table.grid.ignored_lines))
    short = np.flatnonzero(lengths[:-1] < lengths[0])
    ends = short if len(short) else under_label
    spacings = set(np.diff(ends).tolist())
    if len(ends) < 3 or len(spacings) > 1 or (lines := spacings.pop()) < 2:
        return
    width = int(lengths[:lines].sum())
    if len(short) or 2 * lines <= lengths[0]:  # more lines are snapshots, or a lattice
        yield Doubt(
            f"The lines come in groups of {lines}, as when a program wraps a long row. Say what "
            "one sequence is.",
            [
                (f"{lines} lines, with {width:,} sites", {"layout": "joined", "width": width}),
                ("Each line", {"layout": "rows"}),
            ],
        )


def site_order(reading: Reading) -> Iterator[Doubt]:
    """Doubt reading from left to right, where the names of the sites do not rise."""
    sites = reading.sites
    if not (sites and reading.table.headers) or reading.given.order in ("file", "reversed"):
        return
    readings = steps_between(sites if reading.given.columns else in_numeric_order(sites))
    if not readings or any(np.all(steps >= 0) for steps in readings):
        return
    are_times = is_named_like_time(sites[0].name) or is_date(sites[0].name)
    if are_times and not reading.given.columns and any(np.all(steps < 0) for steps in readings):
        yield Doubt(
            f"The columns run back in time, from {shown(sites[0].name)} to "
            f"{shown(sites[-1].name)}. Say which way to read them.",
            [("Earliest first", {"order": "reversed"}), ("As in the file", {"order": "file"})],
        )
    else:
        yield Doubt(
            "The numbers in the sites' names do not rise from left to right. If the columns are "
            "out of order, sort them, or choose the reversed order."
        )


def counted_rows(reading: Reading) -> Iterator[Doubt]:
    """Doubt a table of counts that lists a pattern twice, or whose pairs may be whole systems."""
    table, roles, sample = reading.table, reading.roles, reading.sample
    if not roles.weights or reading.given.weights or len(table.cells) > MAX_PATTERNS:
        return
    if not reading.unused and (sample.counts is not None or sample.weights is not None):
        cells = np.stack([column.cells for column in roles.values[:100]], axis=1)
        if len(roles.values) <= 100 and len({row.tobytes() for row in cells}) < len(cells):
            yield Doubt(LISTED_TWICE)
    size = len(sample.symbols)
    if sample.counts is None or len(sample.counts) != size**2:
        return
    pairs = sample.counts.reshape(size, size)
    # Along one sequence, each symbol is left as often as it is reached, but for the two ends.
    are_loose = np.abs(pairs.sum(axis=0) - pairs.sum(axis=1)).sum() > 2
    is_named_window = name_key(roles.values[0].name) in WINDOW_NAMES
    if are_loose and reading.given.layout == "auto" and not is_named_window:
        yield Doubt(
            "The pairs were read as transitions of long sequences. If each is a whole system of "
            "two sites, choose the layout with a sequence a row."
        )


def short_strings(reading: Reading) -> Iterator[Doubt]:
    """Doubt that a few short texts, each seen many times, are sequences rather than labels."""
    given, values = reading.given, reading.roles.values
    is_guessed = given.split == "auto" and reading.is_layout_guessed and not given.needs_snapshots
    if reading.options.split != "letters" or not is_guessed or reading.roles.weights:
        return
    if len(values) != 1 or given.width or values[0].grid.fasta:
        return
    lengths = set(map(len, values[0].sample))
    is_dated = any(is_calendar(column) for column in reading.table.clocks if column not in values)
    are_short = max(lengths) <= (4 if len(lengths) > 1 else 3)
    if not are_short or values[0].levels > min(_MOST_LABELS, len(values[0].cells) / 3):
        return
    if _may_lack_zeros(values[0].sample):
        return
    texts = listed(map(shown, dict.fromkeys(values[0].sample)), 4)
    if len(lengths) == 1 and not is_dated:
        # Labels such as genotypes leave out some of the arrangements of their letters.
        arrangements = len(reading.symbols) ** max(lengths)
        if values[0].sample[0].isalpha() and values[0].levels < arrangements:
            yield Doubt(f"{texts} were split into letters. If each is a label, choose symbols.")
    else:
        yield Doubt(
            f"{texts} may be labels, or short sequences of letters. Say which they are.",
            [
                ("Each is one symbol", {"split": "none"}),
                ("Each is a sequence", {"split": "letters"}),
            ],
        )


def lost_zeros(reading: Reading) -> Iterator[Doubt]:
    """Doubt texts of 0 and 1 that differ in length and all begin with 1."""
    given, values = reading.given, reading.roles.values
    if len(values) != 1 or given.width or given.split != "auto" or given.coding != "auto":
        return
    sample, split = values[0].sample, reading.options.split
    if reading.options.layout == "joined" or not _may_lack_zeros(sample):
        return
    width = max(map(len, values[0].distinct[0]))
    if 5 * sum(len(text) == width for text in sample) < len(sample):
        return
    padded: Answer = (f"Restore the zeros, to {width} bits", {"split": "letters", "width": width})
    yield Doubt(
        f"The bits in {shown(values[0].name)} differ in length and never begin with 0, as when a "
        "spreadsheet has dropped their leading zeros. Say whether it has.",
        [padded, ("Read them as they are", {"split": split})],
    )


def _may_lack_zeros(texts: list[str]) -> bool:
    are_bits = all(re.fullmatch("0|1[01]{0,63}", text) for text in texts)
    return are_bits and len(set(map(len, texts))) > 1 and len(set(texts)) > 4


def periodic_gaps(reading: Reading) -> Iterator[Doubt]:
    """Doubt gaps in a numbered time that come at each round number, as at the end of an hour."""
    clock, series = reading.roles.keys.clock, reading.roles.keys.series
    if not clock or clock.calendar or "times are skipped" not in reading.sample.notes.facts["Gaps"]:
        return
    times = np.unique(clock.times[series == 0])
    steps = np.diff(times)
    after_gaps = times[1:][steps > 1.5 * np.median(steps)] if len(steps) else times[:0]
    periods = np.unique(np.round(np.diff(after_gaps), 6))
    if len(after_gaps) > 2 and len(periods) == 1 and np.log10(periods[0]) % 1 == 0:
        yield Doubt(
            f"{clock.name} jumps once in every {periods[0]:g}, which made "
            f"{counted(len(after_gaps), 'gap')}. If only its digits carry there, as from 59 "
            "minutes to the next hour, choose the order of the file."
        )
