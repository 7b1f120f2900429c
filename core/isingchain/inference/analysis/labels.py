"""Labels as Python holds them, in lists, strings, arrays or pandas, as a `Sample`."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from ...errors import IsingError, finite_number
from ...wording import counted, listed, shown
from ..counting import GAP
from ..snapshots.overlap import table_kind
from ..snapshots.rows import check_weights
from .alphabet import encode
from .sample import MAX_PATTERNS, Notes, Sample

Names = tuple[str, ...]
Coder = Callable[[list[str], np.ndarray], tuple[tuple[str, ...], np.ndarray]]  # as `encode`

LISTED_TWICE = "Some patterns are listed more than once; their counts were added."

_FORMS = (
    "Give a list, string, array or pandas column of labels, a list of several, or counts of "
    'windows such as {("wet", "dry"): 204}. For a file, use isingchain_dashboard.fit_file.'
)
_MIXED = f"The data mix labels and sequences, or nest too deeply. {_FORMS}"
_FILE_NAME = re.compile(
    r".+\.(csv|tsv|txt|dat|jsonl?|xlsx?|np[yz]|mat|fa|fasta|gz|bz2|xz|zip)", re.IGNORECASE
)
_FEW = 8  # a series of labels seldom has a larger number, and fewer rows show no pattern


def label_text(label: Any) -> str:
    """A label's name: 1 and 1.0 are both "1". It is empty for a missing value."""
    try:
        if label is None or label != label:
            return ""
    except TypeError:  # pandas' NA is neither equal nor unequal
        return ""
    if isinstance(label, float | np.floating):
        return str(label + 0).removesuffix(".0")
    return label.decode(errors="replace") if isinstance(label, bytes) else str(label)


def is_sequence(item: object) -> bool:
    return isinstance(item, Iterable) and not isinstance(item, str | bytes)


def label_texts(given: Any) -> tuple[str, ...]:
    """The names of one label, of several, or of none."""
    return tuple(filter(None, map(label_text, given if is_sequence(given) else [given])))


def from_labels(
    data: Any, up: Any = None, missing: Any = None, weights: Any = None, as_snapshots: bool = False
) -> Sample:
    notes = Notes()
    is_name = isinstance(data, str) and _FILE_NAME.fullmatch(data[-99:])
    if is_name or isinstance(data, os.PathLike):
        raise IsingError(
            f"{shown(str(data))} is the name of a file. Read it with isingchain_dashboard.fit_file."
        )
    if _is_series_of_counts(data):
        data = dict(data.items())
    dtype: Any = getattr(data, "dtype", None)
    # As with numbers, the highest of pandas' ordered categories comes first.
    ranked = label_texts(dtype.categories)[::-1] if getattr(dtype, "ordered", False) else ()
    code = partial(_encode, notes, label_texts(up), label_texts(missing), ranked)
    if isinstance(data, Mapping):
        patterns = [tuple(map(label_text, _items(key))) for key in data]
        numbers = [finite_number(count, f"The count of {key!r}") for key, count in data.items()]
        if weights is not None:
            raise IsingError("A table of counts already has its weights. Leave out `weights`.")
        if not _holds_snapshots(dict(zip(patterns, numbers, strict=True)), as_snapshots, notes):
            return from_counts(patterns, np.array(numbers), notes, code)
        data, weights = patterns, numbers

    values, lengths = _flattened(data)
    labels, index = _distinct(values)
    if hasattr(data, "columns") and len(lengths) >= _FEW:
        _refuse_unlike_columns(list(data.columns), labels, index.reshape(len(lengths), -1))
    if weights is not None:
        if len(lengths) == 1 and np.size(weights) != 1:
            raise IsingError("Weights belong to snapshots: give several sequences, a weight each.")
        weights = check_weights(weights, len(lengths))
    tallies = np.bincount(index, None if weights is None else weights.repeat(lengths))
    # A row that was never seen must not add its symbols.
    labels = [label if tally else "" for label, tally in zip(labels, tallies, strict=True)]
    symbols, lookup = code(labels, tallies)
    sites = lengths[0] if len(lengths) > 1 and len(set(lengths)) == 1 else 0
    if len(lengths) > 1:
        notes.state("Layout", f"{len(lengths):,} separate sequences")
    if hasattr(data, "columns") and 0 < sites <= 4:
        notes.warn(
            f"Each row was read as a snapshot of {sites} sites. If the columns are series in "
            "time, give one of them."
        )
    codes = np.insert(lookup[index], np.cumsum(lengths), GAP) if len(lengths) > 1 else lookup[index]
    if weights is not None:
        sites = max(lengths)
        rows = np.full((len(lengths), sites + 1), GAP, np.uint8)
        rows[np.arange(sites + 1) < np.array(lengths)[:, None]] = lookup[index]
        codes = rows.ravel()
        notes.state("Layout", f"seen {weights.sum():,.10g} times in all")
    sample = Sample(notes, symbols, codes, sites=sites, weights=weights)
    sample.describe()
    return sample


def _is_series_of_counts(data: Any) -> bool:
    """Whether it is a pandas column of counts by pattern, as `value_counts` gives."""
    if not (hasattr(data, "value_counts") and hasattr(data, "items") and np.ndim(data) == 1):
        return False
    if data.dtype.kind not in "iuf" or not 1 < len(data) <= MAX_PATTERNS or not data.max() > _FEW:
        return False
    keys = list(data.index)
    if not all(isinstance(key, str | tuple) for key in keys) or len(set(keys)) < len(keys):
        return False
    length, *others = set(map(len, keys))
    symbols = len(set(chain.from_iterable(keys)))
    # Unlike dates or names, patterns are a fair share of those that their symbols can form.
    return not others and length > 1 and (symbols <= 4 or symbols**length <= 4 * len(keys))


def _refuse_unlike_columns(names: list[Any], labels: list[str], index: np.ndarray) -> None:
    """The columns of a data frame are sites, so a day or a subject must not be among them."""
    found = [np.unique(column) for column in index.T]
    is_own = (np.bincount(np.concatenate(found)) == 1) & np.array(list(map(bool, labels)))
    own = [np.count_nonzero(is_own[values]) for values in found]
    odd = int(np.argmax(own))
    if own[odd] > 1 and is_own[index[:, odd]].mean() > 0.5:
        raise IsingError(
            f"Each row of a data frame is read as a sequence, but the column "
            f"{shown(str(names[odd]))} holds other values than the rest. Give the one column that "
            "is the sequence, or only the columns that are sites."
        )


def _holds_snapshots(table: dict[tuple[str, ...], float], wanted: bool, notes: Notes) -> bool:
    lengths = set(map(len, table))
    if len(lengths) != 1 or max(lengths) < 2 or min(table.values()) < 0:
        return False
    if wanted:
        return True
    kind = table_kind(table) if max(lengths) > 2 else "windows"
    if kind == "snapshots":
        notes.state("Counts", "of whole snapshots, as they do not overlap as windows would")
    elif kind is None:
        notes.warn(
            "The counts were read as overlapping windows. If they are whole snapshots, give the "
            "patterns as a list and the counts as `weights`."
        )
    return kind == "snapshots"


def from_counts(
    patterns: Sequence[tuple[str, ...]], numbers: np.ndarray, notes: Notes, code: Coder
) -> Sample:
    """A sample of how often each pattern of labels occurs."""
    if not patterns:
        raise IsingError(f"The data are empty. {_FORMS}")
    window = len(patterns[0])
    for pattern, number in zip(patterns, numbers, strict=True):
        name = shown(" ".join(pattern))
        if len(pattern) != window or not window:
            raise IsingError(
                f"The pattern {name} has {len(pattern)} symbols, but the first has {window}. Give "
                "windows of one length; a spreadsheet drops leading zeros unless cells are text."
            )
        if number < 0 or number != round(number) or number > 1e15:
            raise IsingError(
                f"The count of {name} is {number:g}. Give whole numbers of occurrences, from "
                "which the errors follow, rather than probabilities."
            )
    if not numbers.any():
        raise IsingError("Every count is zero. Give how often each pattern occurs.")

    symbols, codes = coded_patterns(patterns, numbers, code)
    if len(symbols) ** window > MAX_PATTERNS:
        raise IsingError(
            f"Windows of {window} over {len(symbols)} symbols have more than {MAX_PATTERNS:,} "
            "patterns. Count shorter windows, or group the symbols into two."
        )
    whole = (codes != GAP).all(axis=1)
    positions = codes[whole] @ len(symbols) ** np.arange(window)
    counts = np.bincount(positions, numbers[whole], len(symbols) ** window)
    if len(set(patterns)) < len(patterns):
        notes.warn(LISTED_TWICE)
    notes.state("Length", f"{counted(counts.sum(), 'window')} of {window}")
    return Sample(notes, symbols, counts=counts)


def coded_patterns(
    patterns: Sequence[tuple[str, ...]], numbers: np.ndarray, code: Coder
) -> tuple[tuple[str, ...], np.ndarray]:
    """The symbols, and codes [pattern, site], of patterns of one length seen so many times."""
    labels, index = np.unique(np.array(patterns, object), return_inverse=True)
    symbols, lookup = code(
        list(labels), np.bincount(index.ravel(), numbers.repeat(len(patterns[0])))
    )
    return symbols, lookup[index].reshape(len(patterns), -1)


def _encode(
    notes: Notes, up: Names, missing: Names, order: Names, labels: list[str], counts: np.ndarray
) -> tuple[tuple[str, ...], np.ndarray]:
    present = [label if label and label not in missing else None for label in labels]
    found = encode(present, counts, notes, up, order)
    if up:
        return found
    plain = [label.strip().casefold() for label in notes.labels]
    odd = [
        shown(label)
        for label, key in zip(notes.labels, plain, strict=True)
        if not key or plain.count(key) > 1
    ]
    if odd:
        notes.warn(f"Case and spaces count, so each of these is a symbol: {listed(odd)}.")
    return found


def _items(data: Any) -> Any:
    """The entries of a sequence, as an array if that loses nothing, and else as a list."""
    if isinstance(data, bytes):
        data = data.decode(errors="replace")
    if hasattr(data, "__array__") and np.ndim(data):
        return data.tolist() if np.ma.is_masked(data) else np.asarray(data)
    if not isinstance(data, Iterable) or isinstance(data, Set | Mapping | np.ndarray):
        raise IsingError(f"{shown(repr(data))} is not a sequence. {_FORMS}")
    return list(data)


def _flattened(data: Any) -> tuple[Any, list[int]]:
    """All labels in a row, and the length of each sequence."""
    items = _items(data)
    values: Any
    if isinstance(items, np.ndarray) and items.ndim == 2:
        values, lengths = items.ravel(), [items.shape[1]] * len(items)
    elif len(items) and is_sequence(items[0]):
        if any(isinstance(row, str) for row in items):
            raise IsingError(_MIXED)
        rows = [_items(row) for row in items]
        values, lengths = list(chain.from_iterable(rows)), [len(row) for row in rows]
    else:
        values, lengths = items, [len(items)]
    if not len(values):
        raise IsingError(f"The data are empty. {_FORMS}")
    # A table of one column is one sequence.
    return values, [len(values)] if set(lengths) == {1} else lengths


def _distinct(values: Any) -> tuple[list[str], np.ndarray]:
    """The names of the labels, and each value's place among them."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        found = np.unique(values)
        return list(map(label_text, found)), np.searchsorted(found, values)
    places: dict[Any, int] = {}
    try:
        index = np.array([places.setdefault(value, len(places)) for value in values])
    except TypeError:  # not hashable
        raise IsingError(_MIXED) from None
    if any(map(is_sequence, places)):
        raise IsingError(_MIXED)
    return list(map(label_text, places)), index
