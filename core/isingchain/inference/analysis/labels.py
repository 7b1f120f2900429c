"""Labels as Python holds them, in lists, strings, arrays or pandas, as a `Sample`."""

import os
import re
from collections.abc import Callable, Mapping, Sequence, Set
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from ...errors import IsingError, described, finite_number, is_iterable
from ...wording import counted, listed, shown
from ..counting import GAP, padded
from ..snapshots.overlap import table_kind
from ..snapshots.rows import check_weights
from . import design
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
    """Name a label: 1 and 1.0 are both "1". The name of a missing value is empty."""
    try:
        if label is None or label != label:
            return ""
    except TypeError:  # pandas' NA is neither equal nor unequal
        return ""
    except ValueError:
        raise IsingError(f"A label is {described(label)}; give a text or a number.") from None
    if isinstance(label, float | np.floating):
        return str(label + 0).removesuffix(".0")  # adding 0 turns −0.0 into 0.0
    return label.decode(errors="replace") if isinstance(label, bytes) else str(label)


def is_sequence(item: object) -> bool:
    """Whether this holds several labels, rather than being one."""
    return is_iterable(item) and not isinstance(item, str | bytes)


def label_texts(given: Any) -> tuple[str, ...]:
    """Name one label, several or none, and leave out the missing ones."""
    labels = given if is_sequence(given) else [given]
    return tuple(text for text in map(label_text, labels) if text)


def from_labels(
    data: Any, up: Any = None, missing: Any = None, weights: Any = None, as_snapshots: bool = False
) -> Sample:
    """Make a sample from the arguments of `analyse`.

    With `as_snapshots`, a table counts whole snapshots, even if it looks like one of windows.
    """
    is_file_name = isinstance(data, str) and _FILE_NAME.fullmatch(data[-99:])
    if is_file_name or isinstance(data, os.PathLike):
        raise IsingError(
            f"{shown(str(data))} is the name of a file. Read it with isingchain_dashboard.fit_file."
        )
    if _is_series_of_counts(data):
        data = dict(data.items())
    notes = Notes()
    code = partial(_encode, notes, label_texts(up), label_texts(missing), _ranked_categories(data))
    if not isinstance(data, Mapping):
        return _from_sequences(data, weights, notes, code)
    patterns = [tuple(map(label_text, _items(key))) for key in data]
    numbers = [finite_number(count, f"The count of {key!r}") for key, count in data.items()]
    if weights is not None:
        raise IsingError("A table of counts already has its weights. Leave out `weights`.")
    if _holds_snapshots(dict(zip(patterns, numbers, strict=True)), as_snapshots, notes):
        return _from_sequences(patterns, numbers, notes, code)
    return from_counts(patterns, np.array(numbers), notes, code)


def _ranked_categories(data: Any) -> Names:
    """List pandas' ordered categories, if the data have any. As with numbers, the highest leads."""
    dtype: Any = getattr(data, "dtype", None)
    return label_texts(dtype.categories)[::-1] if getattr(dtype, "ordered", False) else ()


def _from_sequences(data: Any, weights: Any, notes: Notes, code: Coder) -> Sample:
    """Make a sample from one sequence of labels, or from several, which may have weights."""
    values, lengths = _flattened(data)
    labels, index = _distinct(values)
    is_frame, are_several = hasattr(data, "columns"), len(lengths) > 1
    if is_frame and len(lengths) >= _FEW:
        _refuse_unlike_columns(list(data.columns), labels, index.reshape(len(lengths), -1))
    if weights is not None:
        if not are_several and np.asarray(weights, dtype=object).size != 1:
            raise IsingError("Weights belong to snapshots: give several sequences, a weight each.")
        weights = check_weights(weights, len(lengths))
    tallies = np.bincount(index, None if weights is None else weights.repeat(lengths))
    # A row that was never seen must not add its symbols.
    labels = [label if tally else "" for label, tally in zip(labels, tallies, strict=True)]
    symbols, lookup = code(labels, tallies)

    sites = lengths[0] if are_several and len(set(lengths)) == 1 else 0
    if are_several:
        notes.state("Layout", f"{len(lengths):,} separate sequences")
    if is_frame and 0 < sites <= 4:
        notes.warn(
            f"Each row was read as a snapshot of {sites} sites. If the columns are series in "
            "time, give one of them."
        )
    codes = lookup[index]
    if weights is not None:
        sites = max(lengths)
        codes = padded(codes, np.array(lengths), sites + 1).ravel()
        notes.state("Layout", f"seen {weights.sum():,.10g} times in all")
    elif are_several:
        codes = np.insert(codes, np.cumsum(lengths), GAP)
    sample = Sample(notes, symbols, codes, sites=sites, weights=weights)
    if is_frame and are_several:
        sample.why_subjects = design.signs_of_subjects(list(map(str, data.columns)), [])
    if are_several and not sites:
        sizes = np.array(lengths)
        design.add_sequences(sample, sizes, design.panel_of(codes, sizes))
    sample.describe()
    return sample


def _is_series_of_counts(data: Any) -> bool:
    """Whether it is a pandas column of counts by pattern, as `value_counts` gives."""
    is_series = hasattr(data, "value_counts") and hasattr(data, "items") and np.ndim(data) == 1
    if not is_series or not 1 < len(data) <= MAX_PATTERNS:
        return False
    holds_counts = data.dtype.kind in "iuf" and data.max() > _FEW
    return bool(holds_counts) and _are_patterns(list(data.index))


def _are_patterns(keys: list[Any]) -> bool:
    """Whether the keys are different patterns of one length."""
    if not all(isinstance(key, str | tuple) for key in keys) or len(set(keys)) < len(keys):
        return False
    length = len(keys[0])
    if length < 2 or any(len(key) != length for key in keys):
        return False
    symbols = len(set(chain.from_iterable(keys)))
    # Unlike dates or names, patterns are a fair share of those that their symbols can form.
    return symbols <= 4 or symbols**length <= 4 * len(keys)


def _refuse_unlike_columns(names: list[Any], labels: list[str], index: np.ndarray) -> None:
    """Refuse a data frame with a column, such as a day or a subject, that cannot be a site."""
    by_column = [np.unique(column) for column in index.T]
    is_present = np.array([bool(label) for label in labels])
    in_one_column = (np.bincount(np.concatenate(by_column)) == 1) & is_present  # by label
    own_labels = [np.count_nonzero(in_one_column[values]) for values in by_column]
    odd = int(np.argmax(own_labels))
    if own_labels[odd] > 1 and in_one_column[index[:, odd]].mean() > 0.5:
        raise IsingError(
            f"Each row of a data frame is read as a sequence, but the column "
            f"{shown(str(names[odd]))} holds other values than the rest. Give the one column that "
            "is the sequence, or only the columns that are sites."
        )


def _holds_snapshots(table: dict[tuple[str, ...], float], wanted: bool, notes: Notes) -> bool:
    """Whether a table counts whole snapshots rather than windows. It notes any doubt."""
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
    """Make a sample from how often each pattern of labels occurs."""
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
    """Find the symbols and the codes [pattern, site] of patterns seen so many times."""
    labels, index = np.unique(np.array(patterns, object), return_inverse=True)
    symbols, lookup = code(
        list(labels), np.bincount(index.ravel(), numbers.repeat(len(patterns[0])))
    )
    return symbols, lookup[index].reshape(len(patterns), -1)


def _encode(
    notes: Notes, up: Names, missing: Names, order: Names, labels: list[str], counts: np.ndarray
) -> tuple[tuple[str, ...], np.ndarray]:
    """Code the labels, and warn of those that are blank or differ only in case or spaces."""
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
    """List the entries of a sequence: in an array if that loses nothing, or else in a list."""
    if isinstance(data, bytes):
        data = data.decode(errors="replace")
    if hasattr(data, "__array__") and np.ndim(data):
        return data.tolist() if np.ma.is_masked(data) else np.asarray(data)
    if not is_iterable(data) or isinstance(data, Set | Mapping):
        raise IsingError(f"{shown(repr(data))} is not a sequence. {_FORMS}")
    return list(data)


def _flattened(data: Any) -> tuple[Any, list[int]]:
    """Return all the labels in one row, and the length of each sequence."""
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
    if set(lengths) == {1}:  # a table of one column is one sequence
        lengths = [len(values)]
    return values, lengths


def _distinct(values: Any) -> tuple[list[str], np.ndarray]:
    """Name the different labels, and find each value's place among them."""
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
