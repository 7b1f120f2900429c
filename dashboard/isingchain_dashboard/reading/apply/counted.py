"""Patterns with counts: overlapping windows of a long sequence, or whole snapshots."""

from collections import Counter

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.labels import from_counts
from isingchain.inference.analysis.sample import MAX_PATTERNS, Sample
from isingchain.inference.counting import GAP, join
from isingchain.inference.snapshots.overlap import table_kind
from isingchain.wording import counted, shown

from ..options import Context
from ..table.columns import Column

_LARGEST_COUNT = 1e15


def check_counts(numbers: np.ndarray, column: Column, whole: bool = True) -> None:
    """Refuse numbers that cannot be counts. Unless they must be `whole`, weights may pass."""
    fractions = numbers != np.round(numbers)
    # Shares that add up to 1 or 100 have lost the number of observations.
    shares = numbers.sum() < 2 or abs(numbers.sum() - 100) < 0.5
    wrong = (numbers < 0) | (numbers > _LARGEST_COUNT) | (fractions & (whole or shares))
    if wrong.any():
        row = wrong.argmax()
        raise IsingError(
            f"The count in row {column.lines[row]} of {shown(column.name)} is {numbers[row]:g}. "
            "Give whole numbers of occurrences, from which the errors follow, rather than "
            "probabilities."
        )
    if not numbers.any():
        raise IsingError("Every count is zero. Give how often each pattern occurs.")


def weigh(
    symbols: tuple[str, ...],
    codes: np.ndarray,
    counts: np.ndarray,
    context: Context,
    snapshots_in_doubt: bool = False,
) -> Sample:
    """The sample of rows of codes, each seen `counts` times."""
    codes, counts = codes[counts > 0], counts[counts > 0]
    windows, why = _are_windows(codes, counts, context, snapshots_in_doubt)
    if windows:
        context.state("Layout", f"a table of window counts{why}")
        codes, alike = np.unique(codes, axis=0, return_inverse=True)  # coding may have merged some
        counts = np.bincount(alike.ravel(), counts)
        patterns = [tuple(map(str, row)) for row in codes.tolist()]
        return from_counts(
            patterns, counts, context.notes, lambda labels, _: (symbols, np.array(labels, np.uint8))
        )
    found = f"{counted(counts.sum(), 'snapshot')} of {counted(codes.shape[1], 'site')}"
    context.state("Layout", f"{found}, from counts{why}")
    # Rows that each count once keep their order, in which they may be correlated.
    weights = None if np.all(counts == 1) else counts
    return Sample(context.notes, symbols, join(codes), sites=codes.shape[1], weights=weights)


def _are_windows(
    codes: np.ndarray, counts: np.ndarray, context: Context, snapshots_in_doubt: bool
) -> tuple[bool, str]:
    """The decision, and its reason if it was not the user's."""
    if context.layout == "rows" or context.needs_snapshots:
        return False, ""
    if context.layout == "counts" or codes.shape[1] == 1:
        return True, ""
    if len(codes) > MAX_PATTERNS or np.all(counts == 1):
        return False, ""
    table: Counter[bytes] = Counter()
    for row, count in zip(codes, counts.tolist(), strict=True):
        table[row.tobytes()] += count
    kind = table_kind(table)
    if kind == "windows" or (not snapshots_in_doubt and _form_one_sequence(table)):
        return True, ", which overlap"
    if codes.shape[1] == 2 and not snapshots_in_doubt:
        context.warn(
            "The pairs were read as transitions of long sequences. If each is a whole system of "
            "two sites, choose the layout with a sequence a row."
        )
        return True, ""
    if kind == "snapshots":
        return False, " that do not overlap as windows do"
    if snapshots_in_doubt or np.any(codes == GAP):
        return False, ""
    raise Question(
        f"These counts may be of whole snapshots of {codes.shape[1]} sites, such as shots or "
        "subjects, or of overlapping windows of longer sequences. The errors depend on it.",
        [("Whole snapshots", {"layout": "rows"}), ("Overlapping windows", {"layout": "counts"})],
    )


def _form_one_sequence(table: Counter[bytes]) -> bool:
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
