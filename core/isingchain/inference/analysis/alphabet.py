"""In what order symbols come, and which of two is up."""

import re
from collections.abc import Sequence

import numpy as np

from ...errors import IsingError, Question
from ...wording import listed, shown
from ..counting import GAP
from .sample import Notes

MAX_SYMBOLS = 40
# Of two symbols, one of these is up; failing that, the later one in alphabetical order.
UP = {"+", "↑", "⬆", "▲", "⇑", "→", "^", "#", "true", "up", "u", "yes", "y", "ja", "oui", "sí"}
UP |= {"on", "high", "h", "heads", "wahr", "vrai", "open", "positive", "win", "rain"}
UP |= {"head", "gain", "long", "above", "active", "alive", "hit", "correct", "buy", "rainy"}
_LEADING_NUMBER = re.compile(r"[<>≤≥]?=? ?([-+]?\d+\.?\d*(e[-+]?\d\d?)?)")


def encode(
    labels: list[str | None],
    counts: np.ndarray,
    notes: Notes,
    up: Sequence[str] = (),
    order: Sequence[str] = (),
) -> tuple[tuple[str, ...], np.ndarray]:
    """Find the symbols, and the code of each label, and note how they were chosen.

    A label of None is missing, and `counts` say how often each occurs. Two symbols, or two groups
    of which one is `up`, become the spins + and -. More keep their names, in the `order` if given.
    """
    tally = _tally(labels, counts)
    symbols = [label for label in order if label in tally] or _ordered(list(tally))
    notes.labels = list(dict.fromkeys(notes.labels + symbols))
    code = {symbol: position for position, symbol in enumerate(symbols)}
    if up:
        ups, downs = _groups(symbols, up)
        code = dict.fromkeys(ups, 0) | dict.fromkeys(downs, 1)
        notes.state("Coding", f"up is {listed(ups)}; down is {listed(downs)}")
        notes.spin_labels = (*ups, *downs) if len(symbols) == 2 else ()
        symbols = ["+", "-"]
    elif len(symbols) == 2:
        notes.state("Coding", f"{shown(symbols[0])} is up, {shown(symbols[1])} is down")
        notes.spin_labels = tuple(symbols)
        symbols = ["+", "-"]
    else:
        _note_many(symbols, tally, notes)
    return tuple(symbols), np.array([GAP if s is None else code[s] for s in labels], np.uint8)


def _tally(labels: list[str | None], counts: np.ndarray) -> dict[str, float]:
    """Add up the counts of each label, and refuse labels that hold nothing to fit."""
    tally: dict[str, float] = {}
    for label, count in zip(labels, counts, strict=True):
        if label is not None:
            tally[label] = tally.get(label, 0) + count
    if not tally:
        raise IsingError("Every value is missing. Choose another column, or check the data.")
    if len(tally) == 1:
        raise IsingError(
            f"Every value is {shown(next(iter(tally)))}. A constant sequence determines no "
            "couplings; choose another column."
        )
    if max(tally.values()) == 1:
        raise IsingError(
            f"No value occurs twice among {listed(map(shown, tally), 3)}, so there is nothing to "
            "count. Check that there are rows of data, and that this is the right column."
        )
    return tally


def _note_many(symbols: list[str], tally: dict[str, float], notes: Notes) -> None:
    """Note an alphabet of more than two symbols, with any that may be slips. Refuse too many."""
    if len(symbols) > MAX_SYMBOLS:
        raise Question(
            f"There are {len(symbols):,} different values, such as {listed(map(shown, symbols), 3)}"
            f", and at most {MAX_SYMBOLS} symbols can be fitted. Choose another column, group "
            "the symbols into two, or code numbers as spins."
        )
    notes.state("Coding", f"{len(symbols)} symbols: {listed(symbols, MAX_SYMBOLS)}")
    rare = [symbol for symbol in symbols if tally[symbol] <= 2]
    if rare and sum(tally.values()) > 20 * len(symbols):
        notes.warn(
            f"Seen only once or twice: {listed(map(shown, rare))}. If that is a slip, a "
            "heading or a mark for a missing value, declare it missing."
        )


def _ordered(symbols: list[str]) -> list[str]:
    """Sort numbers from the largest down and words alphabetically; of two words, up first."""
    numbers = {s: float(match[1]) for s in symbols if (match := _LEADING_NUMBER.match(s))}
    if len(numbers) == len(symbols):
        return sorted(symbols, key=lambda s: (numbers[s], s[0] != "<", s), reverse=True)
    if set(symbols) == {"+", "0", "-"}:
        return ["+", "0", "-"]
    if len(symbols) == 2:
        return sorted(symbols, key=lambda s: (s.casefold() in UP, s.casefold()), reverse=True)
    return sorted(symbols, key=str.casefold)


def _groups(symbols: list[str], up: Sequence[str]) -> tuple[list[str], list[str]]:
    """Split the symbols into those that the user named as up, and the others."""
    chosen: set[str] = set()
    for name in up:
        # "A,G" and "AG" both name two symbols, unless one symbol is spelled so.
        spellings = ([name], [part.strip() for part in name.split(",")], list(name))
        for parts in spellings:
            matches = [_matching(part, symbols) for part in parts]
            if all(matches):
                chosen.update(match[0] for match in matches)
                break
        else:
            raise Question(
                f"{shown(name)} is not among the symbols, which are {listed(map(shown, symbols))}."
                " Choose which of these are up.",
                [("Do not group them", {"up": ()})],
            )
    if len(chosen) == len(symbols):
        raise IsingError("Every symbol was chosen as up. Leave at least one to be down.")
    return [s for s in symbols if s in chosen], [s for s in symbols if s not in chosen]


def _matching(name: str, symbols: list[str]) -> list[str]:
    """Find the symbols that a name means: itself, or else any that differ in case or by a +."""
    if name in symbols:
        return [name]
    return [s for s in symbols if s.casefold() in (name.casefold(), name.removeprefix("+"))]
