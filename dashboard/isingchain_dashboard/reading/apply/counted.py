"""Patterns with counts: overlapping windows of a long sequence, or whole snapshots."""

from dataclasses import replace

import numpy as np

from isingchain.errors import IsingError
from isingchain.inference.analysis.labels import from_counts
from isingchain.inference.analysis.sample import Sample
from isingchain.wording import counted, shown

from ..options import Context
from ..pacing import with_pauses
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


def weigh(rows: Sample, counts: np.ndarray, context: Context) -> Sample:
    """Make the sample of equally long rows, each seen `counts` times, as windows or snapshots."""
    assert rows.codes is not None
    if context.layout != "counts":
        found = f"{counted(counts.sum(), 'snapshot')} of {counted(rows.sites, 'site')}"
        context.state("Layout", f"{found}, from counts")
        # Rows that each count once keep their order, in which they may be correlated.
        return replace(rows, weights=None if np.all(counts == 1) else counts)
    context.state("Layout", "a table of window counts")
    codes = rows.codes.reshape(-1, rows.sites + 1)[:, :-1]
    context.limits.reserve(45 * codes.size + 300 * len(codes))
    codes, alike = np.unique(codes, axis=0, return_inverse=True)  # coding may have merged some
    patterns = [tuple(map(str, row)) for row in with_pauses(codes.tolist())]

    def code(labels: list[str], _: np.ndarray) -> tuple[tuple[str, ...], np.ndarray]:
        return rows.symbols, np.array(labels, np.uint8)

    return from_counts(patterns, np.bincount(alike.ravel(), counts), context.notes, code)
