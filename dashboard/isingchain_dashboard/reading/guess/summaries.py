"""Tables that summarise the data: correlations, transitions, or patterns with their counts."""

import re
from collections import Counter

import numpy as np

from isingchain.errors import Question
from isingchain.inference.analysis.alphabet import MAX_SYMBOLS
from isingchain.inference.analysis.sample import MAX_PATTERNS, Sample
from isingchain.inference.counting import GAP
from isingchain.inference.snapshots.overlap import table_kind

from ..apply.coding import FEW_LEVELS
from ..apply.correlations import HEADINGS, SUBSET_NAMES, sites_in
from ..apply.tabulated import MOST_STATES, key_texts, named_columns, without_margins
from ..cells.column_names import is_count_name, is_outcome_name
from ..cells.decoding import name_key
from ..cells.joined_symbols import between_symbols
from ..cells.strings import bare_bits, looks_like_strings, signs_of_ones
from ..options import Context, Options
from ..pacing import with_pauses
from ..table.columns import Column
from ..table.table import Table, numbers_rows
from .splitting import are_integers, pattern_split

WINDOW_NAMES = {"window", "kmer", "k-mer", "ngram", "n-gram"}
_PATTERN_NAMES = {"pattern", "patterns", "word", *WINDOW_NAMES}


def holds_correlations(table: Table) -> bool:
    """Say whether a table lists subsets of sites, each with its correlation."""
    if named_columns(table, *HEADINGS):
        return True
    most = 2 if table.headers else 3
    if not 2 <= len(table.columns) <= most or not table.columns[1].is_numeric:
        return False
    keys = table.columns[0]
    if name_key(keys.name) in SUBSET_NAMES:
        return True
    sites = [sites_in(text) for text in keys.sample]
    are_distinct = len(keys.distinct[0]) == len(keys.cells)
    are_subsets = all(subset and subset == sorted(set(subset)) for subset in sites)
    has_first_subsets = [1, 2] in sites and ([1] in sites or name_key(keys.name) == "key")
    return are_distinct and are_subsets and has_first_subsets


def holds_transitions(table: Table, options: Options) -> bool:
    """Say whether the rows and the columns of a table are labelled with the same symbols."""
    if len(table.cells) > MOST_STATES or len(table.columns) < 2:
        return False
    first, *others = without_margins(table)
    starts, ends = set(key_texts(first)), {column.name for column in others}
    if len(starts) == len(first.cells) and len(ends) > 1:
        # A state that is never left may lack its row, and one never entered its column.
        is_part = bool(starts) and (starts <= ends or ends <= starts)
        may_be_subjects = first.is_numeric and not first.name.casefold().startswith("from")
        is_told = options.layout == "counts"
        are_counts = all(column.is_numeric for column in others)
        if starts == ends or (is_part and are_counts and (is_told or not may_be_subjects)):
            return True
    return options.layout == "counts" and _is_bare_square(table)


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


def pattern_columns(table: Table) -> list[Column]:
    """List the columns of the patterns in a table of counts, and last that of the counts."""
    return named_columns(table, _PATTERN_NAMES.__contains__, is_count_name) or _count_last(table)


def _count_last(table: Table) -> list[Column]:
    """The columns with that of the counts last, though `uniq -c` puts it first."""
    columns = [column for column in table.columns if column.name not in table.selectors]
    if len(columns) < 2:
        return columns
    first, *rest = columns
    if is_count_name(first.name) and not is_count_name(rest[-1].name):
        return [*rest, first]
    unnamed_pair = len(rest) == 1 and not table.headers and first in table.candidates
    numbers_first = unnamed_pair and first.is_numeric and not looks_like_strings(first.sample)
    return [*rest, first] if numbers_first and looks_like_strings(rest[0].sample) else columns


def holds_counted_integers(table: Table) -> bool:
    """Say whether a table counts whole numbers, as some programs give the shots of a circuit."""
    if len(table.columns) != 2:
        return False
    keys, counts = _count_last(table) if not table.selectors else table.columns
    is_named = is_count_name(counts.name) and (
        is_outcome_name(keys.name) or keys.name in ("key", "value")
    )
    is_object = (keys.name, counts.name) == ("key", "value")
    if not ((is_named or is_object) and are_integers(keys) and are_integers(counts)):
        return False
    if keys.levels < len(keys.cells) or set("".join(keys.sample)) <= {"0", "1"}:
        return False
    if keys.sample[0].startswith("0x"):
        return True
    # A series that is keyed by its index or its year has keys that rise, mostly by one step.
    steps = np.diff(keys.plain)
    if is_named or not np.all(steps > 0):
        return True
    are_even = len(set(steps)) == 1
    if counts.levels <= FEW_LEVELS:
        return not are_even and counts.levels > 3 and "0" not in counts.sample
    is_every_pattern = keys.sample[0] == "0" and len(keys.cells).bit_count() == 1
    return is_every_pattern or not (are_even or keys.plain[0] > 1000)


def holds_counts(table: Table, context: Context) -> bool:
    """Say whether a table counts patterns, rather than lists data."""
    if named_columns(table, _PATTERN_NAMES.__contains__, is_count_name):
        return True
    if not 2 <= len(table.columns) - len(table.selectors) <= 20 or len(table.cells) > MAX_PATTERNS:
        return False
    *keys, last = _count_last(table)
    if not last.is_numeric or any(key in table.clocks for key in keys):
        return False
    if len(keys) == 1 and name_key(keys[0].name) in _PATTERN_NAMES and not keys[0].repeats:
        return True
    if any(map(numbers_rows, keys)) or (len(keys) > 1 and not _alike(keys)):
        return False
    patterns = _patterns(keys, context)
    bits = len(keys) == 1 and all(set(pattern) <= {"0", "1"} for pattern in with_pauses(patterns))
    are_listed_once = len(set(patterns)) == len(patterns) > 2
    if not are_listed_once:
        return False
    if bits and is_count_name(last.name):
        return True  # also where a spreadsheet has dropped the leading zeros
    return _are_counted_windows(patterns, keys, last)


def _patterns(keys: list[Column], context: Context) -> list[tuple[str, ...]]:
    """List each row's symbols."""
    characters = sum(len(text) for key in keys for text in with_pauses(key.head()))
    context.limits.reserve(9 * characters + 300 * len(keys[0].cells))
    split = pattern_split(keys, Options())
    rows = with_pauses(zip(*map(key_texts, keys), strict=True))
    if split == "none":
        return list(rows)
    texts = ["".join(row) for row in rows]
    if split == "letters":
        texts = [text.replace(" ", "") for text in with_pauses(bare_bits(texts))]
        return [tuple(text) for text in with_pauses(signs_of_ones(texts) or texts)]
    between = between_symbols(split, keys[0].sample)
    return [tuple(filter(None, between.split(text))) for text in with_pauses(texts)]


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


def layout_of_counted(snapshots: Sample, are_weights_given: bool) -> str:
    """Say whether weighted rows are overlapping windows ("counts") or whole snapshots ("rows")."""
    assert snapshots.codes is not None
    sites = snapshots.sites
    if sites == 1:
        return "counts"
    if snapshots.weights is None:
        return "rows"
    codes = snapshots.codes.reshape(-1, sites + 1)[:, :-1]
    table: Counter[bytes] = Counter()
    for row, count in zip(codes, snapshots.weights.tolist(), strict=True):
        table[row.tobytes()] += count
    kind = table_kind(table)
    if kind == "windows":
        return "counts"
    if are_weights_given:
        return "rows"
    if sites == 2 or form_one_sequence(table):
        return "counts"
    if kind == "snapshots" or np.any(codes == GAP):
        return "rows"
    raise Question(
        f"These counts may be of whole snapshots of {sites} sites, such as shots or "
        "subjects, or of overlapping windows of longer sequences. The errors depend on it.",
        [("Whole snapshots", {"layout": "rows"}), ("Overlapping windows", {"layout": "counts"})],
    )


def form_one_sequence(table: Counter[bytes]) -> bool:
    """Whether the windows can be laid end to end: all are linked, and at most two are loose."""
    loose: Counter[bytes] = Counter()
    linked: dict[bytes, set[bytes]] = {}
    for pattern, count in table.items():
        start, end = pattern[:-1], pattern[1:]
        loose[start] += count
        loose[end] -= count
        linked.setdefault(start, set()).add(end)
        linked.setdefault(end, set()).add(start)
    waiting = [next(iter(linked))]
    while waiting:
        waiting += linked.pop(waiting.pop(), ())
    return not linked and sum(map(abs, loose.values())) <= 2
