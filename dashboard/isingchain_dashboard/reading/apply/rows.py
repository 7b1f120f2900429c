"""Sequences that run along the rows: strings, lists, paths such as a > b > a, and sites."""

import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis import design
from isingchain.inference.analysis.sample import Notes, Sample
from isingchain.inference.counting import join
from isingchain.progress import give_way, paced
from isingchain.wording import counted, listed, shown

from ..cells.joined_symbols import between_symbols
from ..cells.numbers import is_missing, parse_number
from ..cells.strings import bare_bits, in_binary, signs_of_ones, without_label
from ..options import PAGE_LIMITS, Context
from ..pacing import PIECE, with_pauses
from ..table.columns import Column
from ..table.grid import BLANK, grid_from_rows
from ..table.packed_times import unpacked
from ..table.site_names import in_numeric_order, numbers_in_names
from ..table.table import Table
from .coding import code_column, code_strings
from .counted import check_counts, weigh
from .roles import Roles
from .tabulated import counts_in

NO_BREAKS = np.zeros(0, int)
_MEMORY_PER_STRING = 130  # beside its characters: two copies at a time, and its place in lists
_MOST_COMPARED = 1_000_000  # symbols in strings of unequal length
_AS_STRINGS = ("letters", "bits")
_TURNED, _JOINED = ("transposed", "stacked"), ("joined", "stacked")


def read_rows(table: Table, roles: Roles, context: Context) -> Sample:
    """Read a sequence from each row: from its sites, its string, its list or its path."""
    cells, sites = _cells_of_sites(table, roles, context)
    counts = None
    if roles.weights:
        cells, counts = _counted_rows(cells, roles.weights, context)
    if context.split in _AS_STRINGS:
        sample = _from_strings(cells, counts, context)
    elif context.split in ("auto", "none"):
        has_names = table.headers and len(sites) == cells.cells.shape[1] > 1
        has_skips = has_names and context.layout in ("rows", "counts")
        skips = _skipped_sites(sites, context.notes) if has_skips else NO_BREAKS
        sample = _from_matrix(cells, skips, counts, context)
    else:
        matrix = _spread(cells, context.during(0, 0.5))
        sample = _from_matrix(matrix, NO_BREAKS, counts, context.during(0.5, 1))
    if _is_cut(context):
        sample = _cut(sample, context)
    context.state("Order", "right to left" if context.order == "reversed" else "left to right")
    return sample if counts is None else weigh(sample, counts, context)


def _is_cut(context: Context) -> bool:
    """Say whether the rows are joined only to be cut anew, into snapshots of the given width."""
    return context.layout in _JOINED and context.width > 0 and context.split != "bits"


def _cut(sample: Sample, context: Context) -> Sample:
    """Cut one sequence into snapshots of the given width."""
    assert sample.codes is not None
    symbols = sample.codes[:-1]  # without the gap that ends it
    if len(symbols) % context.width:
        raise IsingError(
            f"Joined, the rows hold {counted(len(symbols), 'value')}, which do not make whole "
            f"snapshots of {context.width:,}. Check the width."
        )
    rows = symbols.reshape(-1, context.width)
    context.state("Layout", f"cut into {counted(len(rows), 'snapshot')} of {context.width:,} sites")
    return replace(sample, codes=join(rows), sites=context.width)


def row_lengths(table: Table, roles: Roles, context: Context) -> list[int]:
    """Count the symbols in each row of sites or of strings."""
    cells, _ = _cells_of_sites(table, roles, context)
    if context.split in _AS_STRINGS:
        return list(map(len, _strings(cells, context)))
    return list(_filled_lengths(cells.cells).tolist())


def _cells_of_sites(table: Table, roles: Roles, context: Context) -> tuple[Column, list[Column]]:
    """Give the cells of the values as a matrix, and its columns in their order."""
    sites = roles.values
    if len(sites) == 1:
        return replace(sites[0], cells=sites[0].cells[:, None]), sites
    # An empty column between the others is a missing site, which no window may cross.
    matrix = table.block(sites[0], sites[-1])
    if not context.columns and len(sites) == matrix.cells.shape[1] and context.order != "file":
        sites = in_numeric_order(sites)
    if sites != roles.values:
        context.state(
            "Order", "the sites were sorted as text, and are put in the order of their numbers"
        )
    if sites != roles.values or context.columns:
        matrix = replace(matrix, cells=np.stack([site.cells for site in sites], axis=1))
    return matrix, sites


def _counted_rows(cells: Column, weights: Column, context: Context) -> tuple[Column, np.ndarray]:
    """Give the rows that count, and how often each was seen."""
    if context.layout not in ("rows", "counts"):
        raise IsingError("Rows that have counts cannot be joined. Leave out one of the two.")
    if cells.cells.shape[1] == 1:
        values, index = cells.distinct
        present = np.array([not is_missing(text) for text in values])[index[:, 0]]
        cells, weights = cells.rows(present), weights.rows(present)
    counts = counts_in(weights, context)
    check_counts(counts, weights, whole=context.layout == "counts")
    context.state("Weights", shown(weights.name))
    if context.layout == "counts":
        return cells, counts
    # A snapshot that was never seen must not add its symbols.
    return cells.rows(counts > 0), counts[counts > 0]


def _skipped_sites(sites: list[Column], notes: Notes) -> np.ndarray:
    """Where the numbers in the names jump, as from wave 2 to wave 4."""
    if not (numbers := numbers_in_names(sites)):
        return NO_BREAKS
    steps = np.diff(unpacked(np.array(numbers, float), may_be_time_of_day=True))
    if np.all(steps < 0):
        steps = -steps
    if np.any(steps <= 0) or len(numbers[0]) > 5:  # as in Dec.20 or 202012, which do not count
        return NO_BREAKS
    skips = np.flatnonzero(steps > 1.5 * np.quantile(steps, 0.5, method="lower")) + 1
    if len(skips):
        notes.state(
            "Gaps", f"sites are skipped before {listed(shown(sites[n].name) for n in skips)}"
        )
    return skips


def _row_texts(matrix: Column, between: str) -> list[str]:
    """List the text of each row, with `between` put between its cells."""
    columns = [replace(matrix, cells=cells).head() for cells in matrix.cells.T]
    if len(columns) == 1:
        return columns[0]
    return [between.join(row) for row in with_pauses(zip(*columns, strict=True))]


def _spread(column: Column, context: Context) -> Column:
    """Turn a column of paths or lists into a matrix, with a cell for each step."""
    between = between_symbols(context.split, column.sample)

    def steps(path: str) -> Iterable[str]:
        parts = between.split(path) if len(path) < PIECE else _split_lazily(path, between)
        return filter(None, parts) if context.split == "words" else parts

    context.state("Spelling", "the signs between the symbols are dropped")
    texts = paced(_row_texts(column, " "), context.progress)
    paths = zip(column.lines.data, map(steps, texts), strict=True)
    limits = replace(PAGE_LIMITS, cells=4 * PAGE_LIMITS.cells, reserve=context.limits.reserve)
    grid = grid_from_rows(paths, limits)
    if not grid.cells.size:
        raise IsingError("Every value is missing. Choose another column, or check the data.")
    return Column("the rows", grid, grid.cells, grid.lines)


def _split_lazily(text: str, between: re.Pattern[str]) -> Iterator[str]:
    start = 0
    for sign in between.finditer(text):
        yield text[start : sign.start()]
        start = sign.end()
    yield text[start:]


def _strings(column: Column, context: Context) -> list[str]:
    """List the rows as strings with one character for each symbol."""
    fasta = column.grid.fasta
    texts = [text for text in with_pauses(_row_texts(column, "")) if fasta or not is_missing(text)]
    # Each row counts, though rows that are alike have so far shared their text.
    characters_size = sum(map(sys.getsizeof, with_pauses(texts))) - sys.getsizeof("") * len(texts)
    context.limits.reserve(4 * characters_size + _MEMORY_PER_STRING * len(texts))
    if context.split == "bits":
        texts = in_binary(texts)
    elif texts and texts[0].startswith("'"):  # it keeps a spreadsheet from taking +-+ for a formula
        texts = [text.removeprefix("'") for text in with_pauses(texts)]
    strings = [without_label(text).replace(" ", "") for text in with_pauses(bare_bits(texts))]
    if signs := signs_of_ones(strings):
        strings = signs
        context.state("Spelling", "read 1 as + and -1 as -")
    if (context.width and not _is_cut(context)) or context.split == "bits":
        strings = _with_leading_zeros(strings, context)
    return strings


def _with_leading_zeros(strings: list[str], context: Context) -> list[str]:
    longest = max(map(len, strings), default=0)
    width = context.width or longest
    if longest > width:
        raise IsingError(
            f"A pattern has {longest} sites, more than the width of {width}. Raise it."
        )
    _reserve_padded(len(strings), width, context)
    context.state("Spelling", f"leading zeros are added, to {counted(width, 'site')}")
    return [string.zfill(width) for string in with_pauses(strings)]


def _reserve_padded(rows: int, width: int, context: Context) -> None:
    PAGE_LIMITS.check_size(rows * width, "Padded to one length, the rows are")
    context.limits.reserve(5 * rows * width)


def _of_one_length(strings: list[str], column: Column, context: Context) -> list[str]:
    """Fill up the shorter strings with missing values."""
    lengths = set(map(len, strings))
    if len(lengths) < 2:
        return strings
    if context.layout in ("rows", "counts") and set("".join(column.sample)) <= {"0", "1"}:
        raise Question(
            f"The patterns in {shown(column.name)} differ in length. Give each in full; a "
            "spreadsheet drops leading zeros unless cells are text.",
            [(f"Restore the zeros, to {max(lengths)} bits", {"width": max(lengths)})],
        )
    if context.layout == "counts":
        raise IsingError(
            f"The patterns have from {min(lengths)} to {max(lengths)} symbols. Give windows of one "
            "length."
        )
    longest = max(lengths)
    _reserve_padded(len(strings), longest, context)
    return [string.ljust(longest, "?") for string in with_pauses(strings)]


def _from_strings(column: Column, counts: np.ndarray | None, context: Context) -> Sample:
    strings = _strings(column, context)
    unit = "record" if column.grid.fasta else "line"
    if counts is not None or context.layout in _TURNED:
        strings = _of_one_length(strings, column, context)
    if context.layout in _TURNED and strings:
        context.limits.reserve(len(strings[0]) * (_MEMORY_PER_STRING + 4 * len(strings)))
        strings = ["".join(place) for place in with_pauses(zip(*strings, strict=True))]
        unit = "position in the strings"
    lengths = [len(string) for string in with_pauses(strings)]
    if counts is None:
        _state_layout(lengths, unit, context)
    if context.layout in _JOINED:
        strings = ["".join(strings)]
    if context.order == "reversed":
        strings = [string[::-1] for string in with_pauses(strings)]
        if counts is None:  # or the rows would part from their counts
            strings.reverse()
    symbols, codes = code_strings(strings, column.grid.fasta, context, counts)
    alike = counts is not None or (len(strings) > 1 and len(set(lengths)) == 1)
    are_bits = set(context.notes.labels) == {"0", "1"} or context.split == "bits"
    is_list = re.fullmatch(r"\S( \S){2,}", column.grid.text(column.cells[0, 0])[:19])
    if are_bits and not is_list and context.layout not in _TURNED:
        _state_bit_order(context)
    sample = Sample(context.notes, symbols, codes, sites=lengths[0] if alike else 0)
    if len(strings) > 1 and not alike:
        sizes = np.array([len(string) for string in with_pauses(strings)])
        # Unequal records are not aligned, so comparing them site by site would only take time.
        are_many = len(codes) > _MOST_COMPARED and not design.are_mostly_full(sizes)
        are_aligned = not (column.grid.fasta or are_many) or context.needs_snapshots
        if are_many and not are_aligned:
            context.state("Layout", "too many and too unequal to be compared site by site")
        design.add_sequences(sample, sizes, design.panel_of(codes, sizes) if are_aligned else None)
    return sample


def _state_bit_order(context: Context) -> None:
    if context.order == "reversed":
        order = "site 1 is the last bit of each string, where Qiskit puts qubit 0"
    else:
        order = (
            "site 1 is the first bit of each string. Qiskit puts qubit 0 last: for its strings, "
            "choose the reversed order"
        )
    context.state("Bits", order)


def _state_layout(lengths: list[int], unit: str, context: Context) -> None:
    """Note what the rows are, given how many symbols each holds."""
    count = len(lengths)
    if count == 1:
        layout = "one sequence"
    elif context.layout == "stacked":
        layout = f"one sequence, joined from {counted(count, 'column')}"
    elif context.layout == "joined":
        layout = f"one sequence, joined from {counted(count, unit)}"
    elif len(set(lengths)) != 1:
        layout = f"{count:,} separate sequences, one a {unit}"
    else:
        layout = f"{count:,} snapshots of {counted(lengths[0], 'site')}, one a {unit}"
    context.state("Layout", layout)


def _without_name(matrix: Column, notes: Notes) -> Column:
    """A single row may begin with its name."""
    cells, first = matrix.cells, matrix.grid.text(matrix.cells[0, 0])
    if len(cells) > 1 or len(first) < 2 or parse_number(first) or is_missing(first):
        return matrix
    if cells.size < 6 or np.count_nonzero(cells == cells[0, 0]) > 1:
        return matrix
    notes.state("Header", f"{shown(first)}, at the start of the row")
    return replace(matrix, name=first, cells=cells[:, 1:])


def _filled_lengths(cells: np.ndarray) -> np.ndarray:
    """Count the cells of each row, up to the last that is not blank."""
    give_way()
    return np.asarray(cells.shape[1] - (cells != BLANK)[:, ::-1].argmax(axis=1))


def _turned(matrix: Column, is_stacked: bool) -> Column:
    """Make the columns rows. Stacked ones end at their last value, as February does at the 28th."""
    cells = matrix.cells
    if is_stacked:
        values, index = matrix.distinct
        missing = [place for place in range(len(values.listed)) if is_missing(values.text(place))]
        at_end = np.logical_and.accumulate(np.isin(index, missing)[::-1])[::-1]
        cells = np.where(at_end, BLANK, cells)
    cells = np.ascontiguousarray(cells.T)
    return replace(matrix, cells=cells, lines=np.full(len(cells), matrix.lines[0]))


def _from_matrix(
    matrix: Column, skips: np.ndarray, counts: np.ndarray | None, context: Context
) -> Sample:
    unit = "row"
    if context.layout in _TURNED:
        context.limits.reserve(16 * matrix.cells.size)
        matrix, unit = _turned(matrix, context.layout == "stacked"), "column"
    matrix = _without_name(matrix, context.notes)
    width, lengths = matrix.cells.shape[1], _filled_lengths(matrix.cells)
    if counts is None:
        _state_layout(lengths.tolist(), unit, context)
    if context.layout in _JOINED:
        inside = np.arange(width) < lengths[:, None]
        matrix = replace(matrix, cells=matrix.cells[inside][None], lines=matrix.lines[:1])
    if context.order == "reversed":
        matrix = replace(matrix, cells=matrix.cells[:, ::-1])
        skips = width - skips[::-1]
    symbols, codes = code_column(matrix, skips, context, counts)
    alike = counts is not None or (len(codes) > 1 and len(set(lengths)) == 1)
    sample = Sample(context.notes, symbols, join(codes), sites=codes.shape[1] if alike else 0)
    if len(codes) > 1 and not alike:
        is_compact = design.is_compact(len(codes), codes.shape[1], int(lengths.sum()))
        design.add_sequences(sample, lengths, codes if is_compact else None)
    return sample
