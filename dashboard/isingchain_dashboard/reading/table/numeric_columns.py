"""A column's values as numbers: the decimal mark, units, stray words and codes for absence."""

import re

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.sample import Notes
from isingchain.progress import give_way, paced
from isingchain.wording import listed, shown

from ..cells.decoding import clean
from ..cells.numbers import NO_NUMBER, Number, is_missing, parse_number, plain_number, spell
from ..options import Context, Options
from .columns import SAMPLE, Column

_MISSING_CODE = re.compile(r"-9+(\.9+)?|99+(\.9+)?|-?3276[78]|-?1e\+[23]0")
TRACE = re.compile(r"t|tr\.?|trace|< ?0?[.,]\d+", re.IGNORECASE)


def read_numbers(column: Column, context: Context) -> np.ndarray:
    """Each distinct value as a number, nan where it is missing."""
    declared = {clean(text).casefold() for text in context.missing}
    numbers = _parse(column, declared, context)
    for position in np.flatnonzero(np.isinf(numbers)):
        if spell(numbers[position]) not in declared:
            raise _not_numbers(column, [int(position)], context)
        numbers[position] = np.nan
    for text in declared:
        if number := parse_number(text):
            numbers[np.isin(numbers, number[:2])] = np.nan
    return numbers


def read_measurements(column: Column, context: Context) -> np.ndarray:
    """`read_numbers`, without codes such as -999 or 99.99 that lie far from all the others."""
    numbers = read_numbers(column, context)
    meant = {plain_number(clean(rule.rpartition("=")[2])) for rule in context.recode}
    for _ in range(2):  # a file may have a code for each kind of absence
        for extreme in (np.fmin.reduce, np.fmax.reduce):
            give_way()
            code = spell(end := extreme(numbers))
            if end in meant or not _MISSING_CODE.fullmatch(code):
                continue
            others = np.where(numbers == end, np.nan, numbers)
            nearest, short = extreme(others), len(code.lstrip("-")) < 3
            far = abs(end) > (5 if short else 2) * abs(nearest) or (end < -9 and nearest >= 0)
            if not (far and np.nanmin(others) < np.nanmax(others) and (end != -9 or nearest >= 0)):
                continue
            if _may_be_real(end, numbers, column):
                _warn_kept(column, code, context.notes)
                continue
            numbers = others
            context.warn(
                f"{shown(column.name)} holds {code}, far from its other values and a common "
                f"code for a missing one, so it was read as missing. If it is a real "
                f"value, recode {code}={code}."
            )
    if -1 not in meant and _are_amounts_but_for_minus_one(numbers, column):
        _warn_kept(column, "-1", context.notes)
    return numbers


def _are_amounts_but_for_minus_one(numbers: np.ndarray, column: Column) -> bool:
    """Say whether -1 stands among amounts such as rain, which are often zero and never negative."""
    is_only_negative = np.fmin.reduce(numbers) == -1 and np.all(numbers[numbers < 0] == -1)
    if not is_only_negative:
        return False
    has_many_amounts = np.count_nonzero(numbers > 0) > 8
    return bool(has_many_amounts and np.mean((numbers == 0)[column.distinct[1]]) > 0.2)


def _may_be_real(end: float, numbers: np.ndarray, column: Column) -> bool:
    """Whether it is one of three levels about zero, or the lone end of a long tail."""
    sizes = numbers[(numbers > 0) & (numbers < abs(end))]
    if not len(sizes):
        return -end in numbers
    if end < 0 or end != round(end) or np.count_nonzero((numbers == end)[column.distinct[1]]) > 1:
        return False
    return bool(end / sizes.max() < sizes.max() / np.median(sizes))


def _warn_kept(column: Column, code: str, notes: Notes) -> None:
    notes.warn(
        f"{shown(column.name)} holds {code}, which was read as a real value. If it is a code for "
        "a missing one, declare it missing."
    )


def _parse(column: Column, declared: set[str], context: Context) -> np.ndarray:
    values = column.distinct[0]
    absent = Number(np.nan, np.nan)
    parsed, words = [], []
    for position, value in enumerate(paced(values.listed, context.progress)):
        if not isinstance(value, str):
            parsed.append(Number(value, value))
        elif declared and value.casefold() in declared:
            parsed.append(absent)
        else:
            number = parse_number(value)
            parsed.append(number or absent)
            if not (number or is_missing(value) or value.lower() in NO_NUMBER):
                words.append(position)
    if words:
        raise _not_numbers(column, words, context)
    units = {number.unit: position for position, number in enumerate(parsed) if number.unit}
    if len(units) > 1:
        raise IsingError(
            f"{shown(column.name)} mixes units: {listed(map(column.place, units.values()), 3)}. "
            "Convert the values to one unit."
        )
    for unit in units:
        context.state("Numbers", f"the unit {shown(unit)} is dropped")
    # One packed number of each spelling speaks for the rest.
    places = [*range(len(parsed)), *values.kinds()]
    parsed += [parse_number(values.text(place)) or absent for place in places[len(parsed) :]]
    point = np.array([number.point for number in parsed])
    comma = np.array([number.comma for number in parsed])
    mark = (
        _decimal_mark(column, point, comma, places)
        if context.decimal == "auto"
        else context.decimal
    )
    chosen, other = (point, comma) if mark == "point" else (comma, point)
    needs_other_mark = np.isnan(chosen) & ~np.isnan(other)
    if needs_other_mark.any():
        position = needs_other_mark.argmax()
        raise IsingError(
            f"{column.place(places[position])} in {shown(column.name)} is no number with a decimal "
            f"{mark}. Use one decimal mark in the whole column, and choose that one."
        )
    if mark == "comma":
        context.state("Numbers", "decimal comma")
    numbers = np.concatenate([chosen[: len(values.listed)], values.packed])
    packed, grouped = numbers[len(values.listed) :], values.grouped(mark)
    packed[grouped] = np.round(1000 * packed[grouped])
    return numbers


def _decimal_mark(column: Column, point: np.ndarray, comma: np.ndarray, places: list[int]) -> str:
    only_point = np.sum(np.isnan(comma) & ~np.isnan(point))
    only_comma = np.sum(np.isnan(point) & ~np.isnan(comma))
    if only_point or only_comma:
        return "point" if only_point >= only_comma else "comma"
    doubtful = np.flatnonzero((point != comma) & ~np.isnan(point))
    if not len(doubtful):
        return "point"
    # Values like 1,234 or 1.234: the rest of the file may settle it.
    others = (
        parse_number(v) for v in column.grid.values.listed[: 10 * SAMPLE] if isinstance(v, str)
    )
    marks = {
        "point" if np.isnan(number.comma) else "comma"
        for number in others
        if number and np.isnan(number[:2]).any()
    }
    if len(marks) == 1:
        return marks.pop()
    has_points = np.all(np.abs(point[doubtful]) < np.abs(comma[doubtful]))
    hundreds = np.any((point == comma) & (np.abs(point) >= 100))
    if has_points and not hundreds and column.grid.separator != "semicolon":
        return "point"
    first = int(doubtful[0])
    raise Question(
        f"{column.place(places[first])} in {shown(column.name)} may mean {point[first]:g} or "
        f"{comma[first]:g}. Choose the decimal mark.",
        [
            (f"It is {point[first]:g}", {"decimal": "point"}),
            (f"It is {comma[first]:g}", {"decimal": "comma"}),
        ],
    )


def _not_numbers(column: Column, words: list[int], options: Options) -> IsingError:
    texts = tuple(column.distinct[0].text(position) for position in words)
    problem = f"{column.place(words[0])} in {shown(column.name)} is not a finite number."
    as_symbols = ("Read the values as symbols", {"coding": "symbols"})
    if not column.is_numeric or len(words) > 5:
        return Question(f"{problem} Choose a column of numbers, or symbols.", [as_symbols])
    if traces := [text for text in texts if TRACE.fullmatch(text)]:
        problem = (
            f"{column.place(words[texts.index(traces[0])])} in {shown(column.name)} is no number."
        )
        recode = options.recode + tuple(f"{text}=0" for text in traces)
        return Question(
            f"{problem} It often marks a trace, too small to measure. Recode it as a number.",
            [(f"Read {listed(map(shown, traces))} as 0", {"recode": recode})],
        )
    if texts[0].endswith("]") and column.grid.separator == "space":
        listed_row = ("Read the list on each line", {"separator": "label"})
        return Question(f"{problem} It may end a list.", [listed_row])
    return Question(
        f"{problem} Mend it, recode it, or declare it a missing value.",
        [
            (
                f"Treat {listed(map(shown, texts))} as missing",
                {"missing": options.missing + texts},
            )
        ],
    )
