"""Sequences written in one cell with a sign between the symbols: ad > mail > shop, A-B-B."""

import re
from collections import defaultdict

from isingchain.progress import give_way

from .numbers import is_missing, parse_number
from .strings import NUCLEOTIDES, signs_of_ones

_ARROW = re.compile(r" ?(?:-+>|=>|[→⇒»]|>+) ?")
_WORD = re.compile(r"\w[\w.']*|\*")
_MOST_SYMBOLS = 200


def joiner(sample: list[str]) -> re.Pattern[str] | None:
    """What stands between the symbols, if each of these cells is such a sequence."""
    heads = [text[:2000] for text in sample]
    if not heads or signs_of_ones(heads):
        return None
    paths = [_ARROW.split(head) for head in heads]
    if _repeats(paths) and all(re.search(r"[\w+↑↓-]", step) for step in _steps(paths)):
        return _ARROW
    # Dashes, slashes and spaces also turn up inside a single label, date or number.
    for sign in (" - ", "-", " / ", "/"):
        paths = [head.split(sign) for head in heads]
        steps = _steps(paths)
        words = [word for step in steps for word in (step.split(" ") if " " in sign else [step])]
        aligned = set("".join(steps)) <= NUCLEOTIDES | {"N"} and max(map(len, steps), default=0) > 1
        numbers = any(len(step) > 2 and parse_number(step) for step in steps)
        dates = all(len(path) == 3 and len(path[-1]) == 2 and path[-1].isdigit() for path in paths)
        if (
            _repeats(paths)
            and max(map(len, paths)) > 2
            and all(_WORD.fullmatch(word) or is_missing(word or "-") for word in words)
            and not (aligned or numbers or dates)
        ):
            return re.compile(sign)
    return None


def _steps(paths: list[list[str]]) -> set[str]:
    """The symbols. The last of a very long path may have been cut."""
    return {step for path in paths for step in (path[:-1] if len(path) > 50 else path)}


def _repeats(paths: list[list[str]]) -> bool:
    """Whether most cells have several steps, and a step comes at more than one place."""
    places = defaultdict(set)
    for path in paths:
        give_way()
        for place, step in enumerate(path):
            places[step].add(place)
    return (
        3 * sum(len(path) > 1 for path in paths) > len(paths)
        and len(places) <= _MOST_SYMBOLS
        and 2 * sum(len(found) > 1 for found in places.values()) >= min(4, len(places))
    )
