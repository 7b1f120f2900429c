"""Tables of counts: of patterns, or of transitions."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.alphabet import MAX_SYMBOLS
from isingchain.inference.analysis.labels import LISTED_TWICE, coded_patterns, from_counts
from isingchain.inference.analysis.sample import MAX_PATTERNS, Notes, Sample
from isingchain.progress import no_progress
from isingchain.wording import shown

from ..cells.column_names import is_count_name
from ..cells.decoding import name_key
from ..cells.joined_symbols import joiner
from ..cells.spelling import assign_codes, recoded
from ..cells.strings import bare_bits, looks_like_strings, signs_of_ones
from ..guess.roles import Roles
from ..options import Context, Limits
from ..pacing import with_pauses
from ..table.columns import SAMPLE, Column
from ..table.numeric_columns import read_numbers
from ..table.table import Table, numbers_rows
from .counted import check_counts, weigh

_WINDOW_NAMES = {"window", "kmer", "k-mer", "ngram", "n-gram"}
PATTERN_NAMES = {"pattern", "patterns", "word", *_WINDOW_NAMES}
_MARGINS = {"total", "totals", "sum", "all"}


def holds_counts(table: Table, limits: Limits) -> bool:
    """Say whether a table counts patterns or transitions, rather than lists data."""
    if _square(table) or named_columns(table, PATTERN_NAMES.__contains__, is_count_name):
        return True
    if not 2 <= len(table.columns) <= 20 or len(table.cells) > MAX_PATTERNS:
        return False
    *keys, last = _count_last(table)
    if not last.is_numeric or any(key in table.clocks for key in keys):
        return False
    if len(keys) == 1 and name_key(keys[0].name) in PATTERN_NAMES and not keys[0].repeats:
        return True
    if any(map(numbers_rows, keys)) or (len(keys) > 1 and not _alike(keys)):
        return False
    limits.reserve(_memory_of_patterns(keys, per_character=9))
    patterns = _patterns(keys)
    bits = len(keys) == 1 and all(set(pattern) <= {"0", "1"} for pattern in with_pauses(patterns))
    are_listed_once = len(set(patterns)) == len(patterns) > 2
    if not are_listed_once:
        return False
    if bits and is_count_name(last.name):
        return True  # also where a spreadsheet has dropped the leading zeros
    return _are_counted_windows(patterns, keys, last)


def _are_counted_windows(patterns: list[tuple[str, ...]], keys: list[Column], last: Column) -> bool:
    """Say whether the distinct `patterns` in the `keys` are windows, and `last` their counts."""
    alphabet = {symbol for pattern in with_pauses(patterns) for symbol in pattern}
    length = len(patterns[0])
    have_one_length = {len(pattern) for pattern in patterns} == {length}
    if not have_one_length or not 1 < length <= 20:
        return False
    share_symbols = len(alphabet) < len(patterns)
    are_ordinary_numbers = len(alphabet) > 4 and keys[0].is_numeric
    if not share_symbols or are_ordinary_numbers:
        return False
    if is_count_name(last.name):
        return True
    # In a matrix of snapshots, the last column holds the same symbols as the others.
    last_is_like_counts = len(keys) == 1 or len(set(last.sample) - alphabet) > 1
    many_possible_are_listed = len(alphabet) <= 4 and len(alphabet) ** length <= 8 * len(patterns)
    return last_is_like_counts and many_possible_are_listed


def _alike(keys: list[Column]) -> bool:
    """Whether each column shares a symbol with another, as sites do and an energy does not."""
    symbols = [set(key.sample) for key in keys]
    shared = Counter(symbol for found in symbols for symbol in found)
    own = [sum(shared[symbol] == 1 for symbol in found) for found in symbols]
    return len(keys) == 2 or max(own) < 2 or min(own) > 0


def ask_if_transitions(table: Table) -> None:
    """Raise a question if a square of numbers without labels may count transitions."""
    if _is_bare_square(table) and table.block(table.columns[0], table.columns[-1]).levels > max(
        3, 1.5 * len(table.cells)
    ):
        size = len(table.cells)
        raise Question(
            f"This is a {size}×{size} table of whole numbers that hardly repeat. If they count "
            "transitions, from the row's symbol to the column's, choose the layout of counts.",
            [("Counts of transitions", {"layout": "counts"})],
        )


def read_counts(table: Table, roles: Roles, context: Context) -> Sample:
    """Read a square of transitions, or a list of patterns with their counts."""
    if len(table.columns) < 2:
        raise IsingError("A table of counts needs a column of patterns and one of counts.")

    def code(labels: list[str], counts: np.ndarray) -> tuple[tuple[str, ...], np.ndarray]:
        return assign_codes([*recoded(labels, context)], counts, context)

    if square := _square(table):
        first, *others = square
        starts, ends = key_texts(first), [column.name for column in others]
    elif _is_bare_square(table):
        others = table.columns
        starts = ends = [c.name if table.headers else str(n) for n, c in enumerate(others, 1)]
        context.state(
            "Header", "the symbols are " + ("the columns'" if table.headers else "numbered from 1")
        )
    else:
        named = named_columns(table, PATTERN_NAMES.__contains__, is_count_name)
        *keys, last = named or _count_last(table)
        roles.values, roles.along_rows, roles.weights = keys, True, last
        context.limits.reserve(_memory_of_patterns(keys, per_character=45))
        patterns, numbers = _patterns(keys, context.coding), counts_in(last, context)
        if context.order == "reversed":
            patterns = [pattern[::-1] for pattern in patterns]
            context.state("Order", "right to left")
        windows = context.layout == "counts" or name_key(keys[0].name) in _WINDOW_NAMES
        if (
            (windows and not context.needs_snapshots)
            or len(set(map(len, patterns))) > 1
            or not patterns[0]
        ):
            context.state("Layout", "a table of window counts")
            return from_counts(patterns, numbers, context.notes, code)
        check_counts(numbers, last)
        patterns, numbers = list(compress(patterns, numbers)), numbers[numbers > 0]
        if len(set(patterns)) < len(patterns):
            context.warn(LISTED_TWICE)
        return weigh(*coded_patterns(patterns, numbers, code), numbers, context)
    roles.fixed = True
    numbers = np.concatenate([counts_in(column, context) for column in others])
    context.state("Layout", "counts of transitions, from the row's symbol to the column's")
    return from_counts(
        [(start, end) for end in ends for start in starts], numbers, context.notes, code
    )


def _is_bare_square(table: Table) -> bool:
    """Whether it is a square of counts without labels on its rows, rather than of patterns."""
    size = len(table.cells)
    if not 1 < size == len(table.columns) <= MAX_SYMBOLS or is_count_name(table.columns[-1].name):
        return False
    texts = [column.head() for column in table.columns]
    numbers = all(
        re.fullmatch(r"0|[1-9][\d,]*|\d*\.\d+(e[-+]\d+)?", t) for column in texts for t in column
    )
    symbols = {text for column in texts[:-1] for text in column}
    return numbers and (len(symbols) > 2 if size > 2 else not looks_like_strings(texts[0]))


def named_columns(table: Table, *roles: Callable[[str], object]) -> list[Column]:
    """One column for each test of a name, wherever it stands; none unless all are there."""
    by_name = {name_key(column.name): column for column in table.columns[:20]}
    found = [[by_name[name] for name in by_name if fits(name)] for fits in roles]
    return [columns[0] for columns in found] if all(found) else []


def counts_in(column: Column, context: Context) -> np.ndarray:
    """Read each row's count."""
    # Counts are whole, so the mark in 1,104 or 1.104 sets off thousands.
    for mark, decimal in ((",", "point"), (r"\.", "comma")):
        grouped = re.compile(rf"[1-9]\d{{0,2}}({mark}\d{{3}})*")
        whole = (grouped.fullmatch(text) or text.isdecimal() for text in column.sample)
        if context.decimal == "auto" and all(whole):
            return numbers_in(column, replace(context, decimal=decimal, notes=Notes()))
    return numbers_in(column, context)


def _count_last(table: Table) -> list[Column]:
    """The columns with that of the counts last, though `uniq -c` puts it first."""
    first, *rest = table.columns
    if is_count_name(first.name) and not is_count_name(rest[-1].name):
        return [*rest, first]
    unnamed_pair = len(rest) == 1 and not table.headers and first in table.candidates
    numbers_first = unnamed_pair and first.is_numeric and not looks_like_strings(first.sample)
    return [*rest, first] if numbers_first and looks_like_strings(rest[0].sample) else table.columns


def _square(table: Table) -> list[Column]:
    """The columns of a matrix of transitions, without its totals; none for any other table."""
    if len(table.cells) > 64:
        return []
    first, *others = table.columns
    rows = np.array([text.casefold() not in _MARGINS for text in key_texts(first)])
    first = first.rows(rows)
    others = [c.rows(rows) for c in others[:65] if c.name.casefold() not in _MARGINS]
    labelled_alike = set(key_texts(first)) == {column.name for column in others}
    return [first, *others] if labelled_alike and len(others) == len(first.cells) > 1 else []


def key_texts(column: Column) -> list[str]:
    """List the texts of a column of patterns or subsets."""
    # An apostrophe keeps a spreadsheet from taking +-+ for a formula.
    return [text.removeprefix("'") for text in column.head()]


def numbers_in(column: Column, context: Context) -> np.ndarray:
    """Read each row's number, and refuse a row that has none."""
    numbers = read_numbers(column, replace(context, progress=no_progress))[column.distinct[1]]
    if np.isnan(numbers).any():
        row = np.isnan(numbers).argmax()
        raise IsingError(
            f"Row {column.lines[row]} has no number in {shown(column.name)}. Fill it in, or "
            "remove the row."
        )
    return numbers


def _memory_of_patterns(keys: list[Column], per_character: int) -> int:
    """Estimate the bytes that the patterns in these columns take, as tuples and as codes."""
    characters = sum(len(text) for key in keys for text in with_pauses(key.head()))
    return per_character * characters + 300 * len(keys[0].cells)


def _patterns(keys: list[Column], coding: str = "auto") -> list[tuple[str, ...]]:
    """Each row's symbols: one a column, apart by spaces, commas or arrows, or one a letter."""
    texts = key_texts(keys[0])
    if len(keys) > 1:
        patterns = list(zip(*map(key_texts, keys), strict=True))
    elif between := joiner(texts[:SAMPLE]):
        patterns = [tuple(between.split(text)) for text in with_pauses(texts)]
    elif any(re.search("[ ,]", text) for text in texts):
        patterns = [tuple(re.findall(r"[^ ,()\[\]']+", text)) for text in with_pauses(texts)]
    else:
        texts = bare_bits(texts)
        return [tuple(text) for text in with_pauses(signs_of_ones(texts) or texts)]
    parts = {part for pattern in with_pauses(patterns) for part in pattern}
    registers = all(re.fullmatch("[01]+", p) for p in parts) and any(
        re.match("0.", p) for p in parts
    )
    return [tuple("".join(p)) for p in patterns] if registers and coding == "auto" else patterns
