"""A column's values as codes: symbols as they are, or numbers as spins."""

from dataclasses import replace
from itertools import islice

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.alphabet import MAX_SYMBOLS
from isingchain.inference.counting import GAP
from isingchain.progress import give_way
from isingchain.wording import counted, shown

from ..cells.column_names import is_outcome_name
from ..cells.decoding import clean
from ..cells.numbers import is_missing, parse_number, spell
from ..cells.spelling import assign_codes, recoded
from ..cells.strings import END, characters, unknown_letters
from ..options import Answer, Context, Options
from ..pacing import with_pauses
from ..table.columns import Column
from ..table.grid import Values
from ..table.numeric_columns import read_measurements, read_numbers
from .events import ask_for_bins, is_rising

UP, DOWN = np.uint8(0), np.uint8(1)
SPINS = ("+", "-")
FEW_LEVELS = 8  # numbers with more levels are symbols only if the user says so
_MEMORY_PER_LEVEL = 400  # for a distinct value as it is parsed, counted and compared
_MOST_WEIGHED = 100_000
TIE_RULES = {
    "down": "counted as down",
    "up": "counted as up",
    "previous": "given the spin before",
    "gap": "treated as gaps",
}


def code_column(
    column: Column, breaks: np.ndarray, context: Context, weights: np.ndarray | None = None
) -> tuple[tuple[str, ...], np.ndarray]:
    """Give the symbols, and codes that run along the last axis, with a gap before each break.

    `weights` say how often each row of a matrix was seen.
    """
    context.limits.reserve(_memory_to_code(column, context))
    column = replace(column.recoded(context))  # a copy, so that its caches do not last
    values, index = column.distinct
    context.limits.reserve(_MEMORY_PER_LEVEL * len(values.listed))
    if context.by_rule:
        name, numbers = column.name, read_measurements(column, context)
        del column, values  # with millions of rows, each is as large as the numbers
        numbers = numbers[index]
        numbers = np.insert(numbers, breaks, np.nan, axis=-1) if len(breaks) else numbers
        return SPINS, _spins(numbers, name, context)

    labels: list[str | None]
    if column.is_numeric and (context.coding == "auto" or _all_numbers(values)):
        read = read_numbers if context.coding == "symbols" else read_measurements
        numbers = read(column, context)
        _refuse_continuous(numbers, index, breaks, column.name, context)
        labels = [spell(number) or None for number in with_pauses(numbers)]
    else:
        context.limits.reserve(_MEMORY_PER_LEVEL * len(values.packed))
        labels = [None if is_missing(text) else text for text in values]
    symbols, codes = assign_codes(labels, _occurrences(index, weights), context)
    give_way()
    return symbols, np.insert(codes[index], breaks, GAP, axis=-1)


def _occurrences(index: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    """Count each value. In a large matrix every symbol is common, so its weights are spared."""
    if weights is None or index.size > _MOST_WEIGHED:
        return np.bincount(index.ravel())
    return np.bincount(index.ravel(), np.repeat(weights, index.size // len(weights)))


def _memory_to_code(column: Column, context: Context) -> int:
    """Estimate the bytes for the arrays of `code_column`. Packed numbers have to be sorted."""
    packed = int(np.count_nonzero(column.cells < 0))
    may_be_measured = context.by_rule or len(set(column.sample)) > 2
    per_cell = 40 if may_be_measured and column.is_numeric else 16
    return per_cell * column.cells.size + 30 * packed


def code_strings(
    strings: list[str], fasta: bool, context: Context, weights: np.ndarray | None = None
) -> tuple[tuple[str, ...], np.ndarray]:
    """Give the symbols, and the codes of all the strings with a gap after each.

    `weights` say how often each was seen, if they are equally long.
    """
    if context.by_rule:
        raise Question(
            "The file holds strings of symbols, to which a threshold or a change does not apply.",
            [("Read the symbols as they are", {"coding": "auto"})],
        )
    letters, counts, index = characters(END.join([*strings, ""]), context.progress)
    if weights is not None and index.size <= _MOST_WEIGHED:
        counts = _occurrences(index, weights)
    renamed = recoded(letters, context)
    changed = {old for old, new in zip(letters, renamed, strict=True) if old != new}
    unknown = unknown_letters(letters, counts, fasta) - changed
    if missing := sorted(unknown.intersection(letters)):
        context.state("Gaps", f"{', '.join(missing)} read as unknown")
    labels: list[str | None] = [
        None if old == END or old in unknown or is_missing(new) else new
        for old, new in zip(letters, renamed, strict=True)
    ]
    symbols, codes = assign_codes(labels, counts, context)
    # Indexing would first widen every index to eight bytes.
    table = codes.tobytes().ljust(256, bytes([GAP]))
    return symbols, np.frombuffer(index.tobytes().translate(table), np.uint8)


def _all_numbers(values: Values) -> bool:
    texts = islice(values, 10 * MAX_SYMBOLS)
    return all(is_missing(text) or parse_number(clean(text)) for text in texts)


def _refuse_continuous(
    numbers: np.ndarray, index: np.ndarray, breaks: np.ndarray, name: str, options: Options
) -> None:
    levels = np.unique(numbers[~np.isnan(numbers)])
    whole = np.all(levels == np.round(levels))
    repeated = index.size >= (2 if whole else 10) * len(levels)
    if options.coding == "symbols" or options.up:
        most_levels = MAX_SYMBOLS
    elif repeated:
        most_levels = FEW_LEVELS
    else:
        most_levels = 2
    if len(levels) <= most_levels:
        return
    give_way()
    if len(levels) > FEW_LEVELS and is_rising(numbers[index], breaks):
        raise ask_for_bins(name, numbers[index].ravel())
    raise Question(
        f"{shown(name)} holds {len(levels):,} different numbers, from {levels[0]:g} to "
        f"{levels[-1]:g}: measurements rather than symbols. Choose how they become spins: by a "
        "threshold, by the median or by the sign of the change.",
        _ways_to_code(numbers, index, breaks, levels, name),
    )


def _ways_to_code(
    numbers: np.ndarray, index: np.ndarray, breaks: np.ndarray, levels: np.ndarray, name: str
) -> list[Answer]:
    """List the codings that suit measurements whose distinct values are the sorted `levels`."""
    whole = np.all(levels == np.round(levels))
    answers: list[Answer] = [
        ("Above the median", {"coding": "median"}),
        ("Sign of the change", {"coding": "changes"}),
    ]
    give_way()
    steps = np.abs(np.diff(np.insert(numbers[index], breaks, np.nan, axis=-1)))
    if np.any(steps > 0) and np.nanmean(steps) < 0.02 * levels[0]:
        # Prices and the like: their median would split them into a few long stretches.
        answers = answers[1:]
    if levels[0] <= 0 < levels[-1]:
        answers.insert(0, ("Above zero", {"coding": "above", "threshold": 0.0}))
    if levels[0] == 0 and np.mean(numbers[index] == 0) > 0.3:
        answers = answers[:2]  # amounts such as rain, which often stay at zero
    if len(levels) <= MAX_SYMBOLS and (whole or index.size >= 4 * len(levels)):
        answers.append((f"{len(levels)} separate symbols", {"coding": "symbols"}))
    if whole and index.ndim == 1 and levels[0] >= 0 and levels[-1] < 2**49:
        width = int(levels[-1]).bit_length()
        if is_outcome_name(name) or levels[-1] == 2**width - 1:
            bits = {"columns": (name,), "split": "bits", "width": width}
            answers.append((f"Snapshots of {width} bits", bits))
    return answers


def _spins(numbers: np.ndarray, name: str, context: Context) -> np.ndarray:
    if np.isnan(numbers).all():
        raise IsingError(f"Every value of {shown(name)} is missing. Choose another column.")
    ties, level = context.ties, context.threshold
    if context.coding == "changes":
        compared, level, rule, tie = np.diff(numbers), 0.0, "a rise is up", "zero change"
    elif context.coding == "median":
        compared = numbers
        level = float(np.median(numbers[~np.isnan(numbers)], overwrite_input=True))
        rule, tie = f"above the median ({level:g}) of {shown(name)} is up", "tie"
    else:
        ties = "up" if context.coding == "at-least" else ties
        compared, rule, tie = numbers, f"{context.coding.replace('-', ' ')} {level:g} is up", "tie"

    give_way()
    codes = np.where(compared > level, UP, DOWN)
    codes[np.isnan(compared)] = GAP
    tied = compared == level
    if ties == "previous":
        source = np.maximum.accumulate(np.where(tied, 0, np.arange(codes.shape[-1])), axis=-1)
        codes = np.take_along_axis(np.where(tied, np.uint8(GAP), codes), source, axis=-1)
    else:
        codes[tied] = {"down": DOWN, "up": UP, "gap": GAP}[ties]
    context.state("Coding", rule)
    found = f"{counted(tied.sum(), tie)} in {shown(name)}, {TIE_RULES[ties]}"
    context.state("Ties", found if tied.any() else f"none in {shown(name)}")
    if codes.size and not ((codes == UP).any() and (codes == DOWN).any()):
        raise IsingError(
            f"The spins are all the same when {rule}: {shown(name)} runs from "
            f"{np.nanmin(numbers):g} to {np.nanmax(numbers):g}. A constant sequence determines no "
            "couplings; choose another threshold, coding or rule for ties."
        )
    return codes
