"""Sequences that run along the rows: strings, paths such as a > b > a, and columns of sites."""

import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from isingchain.errors import IsingError
from isingchain.inference.analysis import design
from isingchain.inference.analysis.sample import Notes, Sample
from isingchain.inference.counting import join
from isingchain.progress import give_way, paced
from isingchain.wording import counted, listed, shown

from ..cells.column_names import stem
from ..cells.joined_symbols import joiner
from ..cells.numbers import is_missing, parse_number
from ..cells.strings import bare_bits, signs_of_ones, without_label
from ..guess.coding import code_column, code_strings
from ..guess.roles import Roles
from ..options import PAGE_LIMITS, Context
from ..pacing import PIECE, with_pauses
from ..table.columns import Column
from ..table.grid import BLANK, Grid, grid_from_rows
from ..table.table import Table
from .counted import check_counts, weigh
from .tabulated import counts_in

NARROWEST_WRAP = 10
NO_BREAKS = np.zeros(0, int)
_MEMORY_PER_STRING = 130  # beside its characters: two copies at a time, and its place in lists


def read_rows(table: Table, roles: Roles, context: Context) -> Sample:
    """Read a sequence from each row: from its sites, its string or its path."""
    first, weights, layout = roles.values[0], roles.weights, context.layout
    sites = roles.values
    if len(sites) > 1:
        # An empty column between the others is a missing site, which no window may cross.
        matrix = table.block(first, roles.values[-1])
        if not context.columns and len(sites) == matrix.cells.shape[1]:
            sites = _in_numeric_order(sites, context.notes)
        if sites != roles.values or (context.columns and not context.sites):
            matrix = replace(matrix, cells=np.stack([c.cells for c in sites], axis=1))
        # Under a row of names, a short last row is a snapshot cut short.
        layout = "rows" if layout == "auto" and table.headers else layout
    else:
        matrix = first
        if weights:
            present = np.array([not is_missing(text) for text in first.distinct[0]])
            rows = present[first.distinct[1]]
            matrix, weights = first.rows(rows), weights.rows(rows)
        if between := joiner(first.sample):
            matrix = _spread(matrix, between, context.during(0, 0.5))
            layout = "rows" if layout == "auto" else layout
            context = replace(context.during(0.5, 1), layout=layout)
            context.state("Spelling", "the signs between the symbols are dropped")
    if weights and layout == "joined":
        raise IsingError("Rows that have counts cannot be joined. Leave out one of the two.")
    if weights:
        layout, numbers = "weighed", counts_in(weights, context)
        check_counts(numbers, weights, whole=not context.weights)
        # A row that was never seen must not add its symbols.
        matrix, numbers = matrix.rows(numbers > 0), numbers[numbers > 0]
    if matrix.cells.ndim == 1:
        sample = _from_strings(matrix, layout, context)
    else:
        whole = table.headers and len(roles.values) == matrix.cells.shape[1] and layout != "joined"
        skips = _skipped_sites(sites, context.notes) if whole else NO_BREAKS
        sample = _from_rows(matrix, skips, layout, context)
    if not weights:
        return sample
    context.state("Weights", shown(weights.name))
    assert sample.snapshots is not None
    return weigh(sample.symbols, sample.snapshots.codes, numbers, context, bool(context.weights))


def _numbers_in_names(sites: list[Column]) -> list[str]:
    """The number of each site, if their names differ in nothing else."""
    found = [re.findall(r"\d{1,9}", column.name) for column in with_pauses(sites)]
    if len({stem(column.name) for column in sites}) > 1 or {len(n) for n in found} != {1}:
        return []
    return [number for (number,) in found]


def _in_numeric_order(sites: list[Column], notes: Notes) -> list[Column]:
    """Undoes the order s1, s10, s2 that comes from sorting names as text, as a pivot does."""
    numbers = _numbers_in_names(sites)
    order = np.argsort(list(map(int, numbers)), kind="stable")
    if numbers != sorted(numbers) or np.all(np.diff(order) > 0):
        return sites
    notes.state("Order", "the sites were sorted as text, and are put in the order of their numbers")
    return [sites[place] for place in order]


def _skipped_sites(sites: list[Column], notes: Notes) -> np.ndarray:
    """Where the numbers in the names jump, as from wave 2 to wave 4."""
    if not (numbers := _numbers_in_names(sites)):
        return NO_BREAKS
    steps = np.diff(list(map(int, numbers)))
    if np.any(steps < 0):
        notes.warn(
            "The numbers in the sites' names do not rise from left to right. If the columns are "
            "out of order, sort them, or choose the reversed order."
        )
        return NO_BREAKS
    if np.any(steps == 0) or len(numbers[0]) > 5:  # as in Dec.20 or 202012, which do not count
        return NO_BREAKS
    skips = np.flatnonzero(steps > 1.5 * np.quantile(steps, 0.5, method="lower")) + 1
    if len(skips):
        notes.state(
            "Gaps", f"sites are skipped before {listed(shown(sites[n].name) for n in skips)}"
        )
    return skips


def _spread(column: Column, between: re.Pattern[str], context: Context) -> Column:
    """Turn a column of paths into a matrix, with a cell for each step."""

    def steps(path: str) -> Iterable[str]:
        return between.split(path) if len(path) < PIECE else _split_lazily(path, between)

    texts = paced(column.head(), context.progress)
    paths = zip(column.lines.data, map(steps, texts), strict=True)
    limits = replace(PAGE_LIMITS, cells=4 * PAGE_LIMITS.cells, reserve=context.limits.reserve)
    grid = grid_from_rows(paths, limits)
    return Column("the rows", grid, grid.cells, grid.lines)


def _split_lazily(text: str, between: re.Pattern[str]) -> Iterator[str]:
    start = 0
    for sign in between.finditer(text):
        yield text[start : sign.start()]
        start = sign.end()
    yield text[start:]


def _from_strings(column: Column, layout: str, context: Context) -> Sample:
    fasta = column.grid.fasta
    texts = [text for text in with_pauses(column.head()) if fasta or not is_missing(text)]
    # Each row counts, though rows that are alike have so far shared their text.
    characters_size = sum(map(sys.getsizeof, with_pauses(texts))) - sys.getsizeof("") * len(texts)
    context.limits.reserve(4 * characters_size + _MEMORY_PER_STRING * len(texts))
    strings = [without_label(text).replace(" ", "") for text in with_pauses(bare_bits(texts))]
    if signs := signs_of_ones(strings):
        strings = signs
        context.state("Spelling", "read 1 as + and -1 as -")
    lengths = [len(string) for string in with_pauses(strings)]
    if _joins(lengths, "record" if fasta else "line", column.grid, layout, context.notes):
        strings = ["".join(strings)]
    if context.order == "reversed":
        strings = [string[::-1] for string in with_pauses(strings)]
        if layout != "weighed":  # or the rows would part from their counts
            strings.reverse()
    if layout == "weighed" and len(set(lengths)) > 1:
        if column.is_numeric:
            raise IsingError(
                f"The patterns in {shown(column.name)} differ in length. Give each in full; a "
                "spreadsheet drops leading zeros unless cells are text."
            )
        longest = max(lengths)
        PAGE_LIMITS.check_size(len(strings) * longest, "Padded to one length, the rows are")
        context.limits.reserve(5 * len(strings) * longest)
        strings, lengths = (
            [string.ljust(longest, "?") for string in with_pauses(strings)],
            [longest],
        )
    context.state("Order", "right to left" if context.order == "reversed" else "left to right")
    symbols, codes = code_strings(strings, fasta, context)
    alike = layout == "weighed" or (len(strings) > 1 and len(set(lengths)) == 1)
    sample = Sample(context.notes, symbols, codes, sites=lengths[0] if alike else 0)
    if len(strings) > 1 and not alike:
        sizes = np.array([len(string) for string in with_pauses(strings)])
        # Unequal records are not aligned, so comparing them site by site would only take time.
        are_aligned = not fasta or context.needs_snapshots
        design.add_sequences(sample, sizes, design.panel_of(codes, sizes) if are_aligned else None)
    return sample


def _joins(lengths: list[int], unit: str, grid: Grid, layout: str, notes: Notes) -> bool:
    """Whether lines of these lengths are one wrapped sequence. The decision is stated."""
    lines, width = len(lengths), lengths[0] if lengths else 0
    guessing = layout == "auto" and bool(grid.separator)  # only plain text is ever wrapped
    wrapped = guessing and lines > 2 and len(set(lengths[:-1])) == 1 and lengths[-1] < width
    if layout == "weighed":  # what the rows are is told once their counts are known
        return False
    if lines == 1:
        notes.state("Layout", "one sequence")
    elif layout == "joined" or (wrapped and width >= NARROWEST_WRAP):
        why = ", all full but the last" if wrapped else ""
        notes.state("Layout", f"one sequence, joined from {counted(lines, unit)}{why}")
        return True
    elif len(set(lengths)) > 1:
        notes.state("Layout", f"{lines:,} separate sequences, one a {unit}")
    else:
        notes.state("Layout", f"{lines:,} snapshots of {counted(width, 'site')}, one a {unit}")
        wrapped = guessing and unit == "line" and width >= 50
    if wrapped:
        notes.warn(
            f"Each {unit} was read as a sequence of its own. If they are one sequence wrapped "
            "into lines, choose the layout that joins them."
        )
    return False


def _without_name(matrix: Column, notes: Notes) -> Column:
    """A single row may begin with its name."""
    cells, first = matrix.cells, matrix.grid.text(matrix.cells[0, 0])
    if len(cells) > 1 or len(first) < 2 or parse_number(first) or is_missing(first):
        return matrix
    if cells.size < 6 or np.count_nonzero(cells == cells[0, 0]) > 1:
        return matrix
    notes.state("Header", f"{shown(first)}, at the start of the row")
    return replace(matrix, name=first, cells=cells[:, 1:])


def _from_rows(matrix: Column, skips: np.ndarray, layout: str, context: Context) -> Sample:
    matrix = _without_name(matrix, context.notes)
    guessed = context.layout == "auto" and layout != "weighed" and not context.sites
    give_way()
    filled = matrix.cells != BLANK
    lengths = filled.shape[1] - filled[:, ::-1].argmax(axis=1)
    if _joins(lengths.tolist(), "row", matrix.grid, layout, context.notes):
        inside = np.arange(filled.shape[1]) < lengths[:, None]
        matrix = replace(matrix, cells=matrix.cells[inside][None], lines=matrix.lines[:1])
    elif guessed and filled.shape[1] <= 4 < len(lengths):
        context.warn(
            f"Each row was read as a snapshot of {filled.shape[1]} sites. If the columns are "
            "series in time, choose one of them, or several for a ladder."
        )
    if context.order == "reversed":
        matrix = replace(matrix, cells=matrix.cells[:, ::-1])
        skips = filled.shape[1] - skips[::-1]
    context.state("Order", "right to left" if context.order == "reversed" else "left to right")
    symbols, codes = code_column(matrix, skips, context)
    alike = layout == "weighed" or (len(codes) > 1 and len(set(lengths)) == 1)
    sample = Sample(context.notes, symbols, join(codes), sites=codes.shape[1] if alike else 0)
    if len(codes) > 1 and not alike:
        is_compact = design.is_compact(len(codes), codes.shape[1], int(lengths.sum()))
        design.add_sequences(sample, lengths, codes if is_compact else None)
    return sample
