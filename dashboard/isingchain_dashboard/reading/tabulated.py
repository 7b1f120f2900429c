"""Tables that summarise a sequence: counts of windows, or correlations by subset."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from isingchain.errors import IsingError
from isingchain.exact import subsets
from isingchain.inference.analysis.labels import from_counts
from isingchain.inference.analysis.sample import MAX_PATTERNS, Notes, Sample
from isingchain.wording import counted, shown

from .columns import Column
from .decoding import name_key
from .grid import cell_text
from .options import Options
from .spelling import assign_codes
from .strings import looks_like_strings, signs_of_ones
from .table import Table

COUNT_NAMES = {"count", "counts", "n", "frequency", "freq", "occurrences", "times"}
PATTERN_NAMES = {"pattern", "patterns", "window", "word", "kmer", "k-mer", "ngram", "n-gram"}
CORRELATION_NAMES = {"correlation", "correlations", "g", "value"}
SUBSET_NAMES = {"subset", "subsets", "sites"}
_MARGINS = {"total", "totals", "sum", "all"}
_SUBSET = re.compile(r"(?:g_?)?[{(\[]? ?(\d{1,3}(?:(?:[,;] ?|[ _-])\d{1,3})*),? ?[})\]]?")


def holds_correlations(table: Table) -> bool:
    if _named(table, SUBSET_NAMES, CORRELATION_NAMES):
        return True
    if len(table.columns) != 2 or not table.columns[1].is_numeric:
        return False
    keys = table.columns[0]
    if name_key(keys.name) in SUBSET_NAMES:
        return True
    sites = [_sites(text) for text in keys.sample]
    return (
        len(keys.distinct[0]) == len(keys.cells)
        and all(subset and subset == sorted(set(subset)) for subset in sites)
        and [1, 2] in sites
        and ([1] in sites or name_key(keys.name) == "key")
    )


def holds_counts(table: Table) -> bool:
    if _square(table) or _named(table, PATTERN_NAMES, COUNT_NAMES):
        return True
    if not 2 <= len(table.columns) <= 20 or len(table.cells) > MAX_PATTERNS:
        return False
    *keys, last = _count_last(table)
    if not last.is_numeric or any(key in table.clocks for key in keys):
        return False
    if len(keys) == 1 and name_key(keys[0].name) in PATTERN_NAMES:
        return True
    patterns = _patterns(keys)
    alphabet = {symbol for pattern in patterns for symbol in pattern}
    length = len(patterns[0])
    # In a matrix of snapshots, the last column holds the same symbols as the others.
    like_counts = len(keys) == 1 or len(set(last.sample) - alphabet) > 1
    # Each pattern is listed once, and a fair share of the possible ones is there.
    return (
        len(set(patterns)) == len(patterns) > 2
        and {len(pattern) for pattern in patterns} == {length}
        and 1 < length <= 20
        and len(alphabet) < len(patterns)
        and (
            name_key(last.name) in COUNT_NAMES
            or (like_counts and len(alphabet) <= 4 and len(alphabet) ** length <= 8 * len(patterns))
        )
        and not (len(alphabet) > 4 and keys[0].is_numeric)
    )


def read_correlations(table: Table, options: Options, notes: Notes) -> Sample:
    columns = _named(table, SUBSET_NAMES, CORRELATION_NAMES) or table.columns
    if len(columns) != 2:
        raise IsingError(
            'A table of correlations has two columns: the subset, such as "1,2" in quotes, and '
            f"its correlation. This one has {len(table.columns)}."
        )
    keys, values = columns
    correlations: dict[subsets.Subset, float] = {}
    for text, value, line in zip(
        _texts(keys), _numbers(values, options, notes), table.lines, strict=True
    ):
        sites = _sites(text)
        if not sites:
            raise IsingError(f'{shown(text)} (row {line}) is no subset; write it like "1,2,4".')
        subset = subsets.parse(sites, options.period)
        if subset in correlations:
            raise IsingError(
                f"{shown(text)} (row {line}) repeats an earlier subset or a translate of it. "
                "Give each once; for a ladder, set the period to its number of legs."
            )
        correlations[subset] = float(value)
    notes.state("Layout", f"a table of {counted(len(correlations), 'correlation')}")
    if options.period > 1:
        notes.state("Layout", f"period {options.period}")
    return Sample(notes, ("+", "-"), correlations=correlations)


def read_counts(table: Table, options: Options, notes: Notes) -> Sample:
    if len(table.columns) < 2:
        raise IsingError("A table of counts needs a column of patterns and one of counts.")
    patterns: list[tuple[str, ...]]
    if square := _square(table):
        first, *others = square
        patterns = [(start, end.name) for end in others for start in _texts(first)]
        numbers = np.concatenate([_counts(column, options, notes) for column in others])
        notes.state("Layout", "counts of transitions, from the row's symbol to the column's")
    else:
        *keys, last = _named(table, PATTERN_NAMES, COUNT_NAMES) or _count_last(table)
        patterns, numbers = _patterns(keys), _counts(last, options, notes)
        notes.state("Layout", "a table of window counts")
    return from_counts(patterns, numbers, notes, partial(assign_codes, options=options))


def _named(table: Table, *roles: set[str]) -> list[Column]:
    """One column for each set of names, wherever it stands; none unless all are there."""
    by_name = {name_key(column.name): column for column in table.columns[:20]}
    found = [[by_name[name] for name in by_name if name in names] for names in roles]
    return [columns[0] for columns in found] if all(found) else []


def _counts(column: Column, options: Options, notes: Notes) -> np.ndarray:
    # Counts are whole, so the mark in 1,104 or 1.104 sets off thousands.
    for mark, decimal in ((",", "point"), (r"\.", "comma")):
        grouped = re.compile(rf"[1-9]\d{{0,2}}({mark}\d{{3}})*")
        whole = (grouped.fullmatch(text) or text.isdecimal() for text in column.sample)
        if options.decimal == "auto" and all(whole):
            return _numbers(column, replace(options, decimal=decimal), Notes())
    return _numbers(column, options, notes)


def _count_last(table: Table) -> list[Column]:
    """The columns with that of the counts last, though `uniq -c` puts it first."""
    first, *rest = table.columns
    if name_key(first.name) in COUNT_NAMES and name_key(rest[-1].name) not in COUNT_NAMES:
        return [*rest, first]
    unnamed_pair = len(rest) == 1 and not table.headers and first in table.candidates
    numbers_first = unnamed_pair and first.is_numeric and not looks_like_strings(first.sample)
    return [*rest, first] if numbers_first and looks_like_strings(rest[0].sample) else table.columns


def _square(table: Table) -> list[Column]:
    """The columns of a matrix of transitions, without its totals; none for any other table."""
    if len(table.cells) > 64:
        return []
    first, *others = table.columns
    rows = [text.casefold() not in _MARGINS for text in _texts(first)]
    first, *others = (
        replace(column, cells=column.cells[rows], lines=column.lines[rows])
        for column in (first, *(c for c in others[:65] if c.name.casefold() not in _MARGINS))
    )
    labelled_alike = set(_texts(first)) == {column.name for column in others}
    return [first, *others] if labelled_alike and len(others) == len(first.cells) > 1 else []


def _texts(column: Column) -> list[str]:
    # An apostrophe keeps a spreadsheet from taking +-+ for a formula.
    return [cell_text(value).removeprefix("'") for value in column.grid.values[column.cells]]


def _numbers(column: Column, options: Options, notes: Notes) -> np.ndarray:
    numbers = column.numbers(options, notes)[column.distinct[1]]
    for row in np.flatnonzero(np.isnan(numbers))[:1]:
        raise IsingError(
            f"Row {column.lines[row]} has no number in {shown(column.name)}. Fill it in, or "
            "remove the row."
        )
    return numbers


def _patterns(keys: list[Column]) -> list[tuple[str, ...]]:
    """Each row's symbols: one a column, or apart by spaces or commas, or one a character."""
    if len(keys) > 1:
        return list(zip(*map(_texts, keys), strict=True))
    texts = _texts(keys[0])
    if any(re.search("[ ,]", text) for text in texts):
        return [tuple(re.findall(r"[^ ,()\[\]]+", text)) for text in texts]
    return [tuple(text) for text in signs_of_ones(texts) or texts]


def _sites(text: str) -> list[int]:
    match = _SUBSET.fullmatch(text.removeprefix("'"))
    return [int(site) for site in re.findall(r"\d+", match[1])] if match else []
