"""Sequences written in one cell with a sign between the symbols: ad > mail > shop, A-B-B."""

import re
from collections import defaultdict

from isingchain.progress import give_way

from .numbers import is_missing, parse_number
from .strings import NUCLEOTIDES, signs_of_ones

_ARROW = re.compile(r" ?(?:-+>|=>|[→⇒»]|>+) ?")
_WORD = re.compile(r"\w[\w.']*|\*")
_MOST_SYMBOLS = 200
_BETWEEN_WORDS = re.compile(r"""[\s,;|\[\](){}'"]+""")
# What Python prints around the items of a list, as in array([np.int64(1)], dtype=int8).
_BETWEEN_PRINTED = re.compile(
    rf"(?:(?:np\.\w{{1,12}}|array|tensor)\(|dtype=[\w.]++|{_BETWEEN_WORDS.pattern}+)++"
)
_SIGNS = {"dashes": "-", "slashes": "/"}


def between_symbols(split: str, sample: list[str]) -> re.Pattern[str]:
    """Give what stands between the symbols of these cells, for a value of the option `split`."""
    if split == "words":
        return _BETWEEN_PRINTED if any("(" in text for text in sample) else _BETWEEN_WORDS
    if split == "arrows":
        return _ARROW
    spaced = f" {_SIGNS[split]} "
    return re.compile(spaced if any(spaced in text for text in sample) else _SIGNS[split])


def words_in(text: str) -> list[str]:
    """Split a list such as [1, -1] or "up down" into its items."""
    return [word for word in _BETWEEN_WORDS.split(text) if word]


def joiner(sample: list[str]) -> str:
    """Name the signs between the symbols, as `split` does; empty unless the cells have such."""
    heads = [text[:2000] for text in sample]
    if not heads or signs_of_ones(heads):
        return ""
    paths = [_ARROW.split(head) for head in heads]
    if _repeats(paths) and all(re.search(r"[\w+↑↓-]", step) for step in _steps(paths)):
        return "arrows"
    for split, sign in _SIGNS.items():
        if _joins_symbols(f" {sign} ", heads) or _joins_symbols(sign, heads):
            return split
    return ""


def _joins_symbols(sign: str, cells: list[str]) -> bool:
    """Say whether a dash or slash joins symbols, and is not part of a label, date or number."""
    paths = [cell.split(sign) for cell in cells]
    if not _repeats(paths) or max(map(len, paths)) <= 2:
        return False
    steps = _steps(paths)
    words = list(steps)
    if " " in sign:  # then a step may have several words
        words = [word for step in steps for word in step.split(" ")]
    are_words = all(_WORD.fullmatch(word) or is_missing(word or "-") for word in words)
    are_bases = set("".join(steps)) <= NUCLEOTIDES | {"N"}
    is_alignment = are_bases and max(map(len, steps), default=0) > 1
    has_numbers = any(len(step) > 2 and parse_number(step) for step in steps)
    are_dates = all(len(path) == 3 and len(path[-1]) == 2 and path[-1].isdigit() for path in paths)
    return are_words and not (is_alignment or has_numbers or are_dates)


def _steps(paths: list[list[str]]) -> set[str]:
    """Collect the symbols that occur in the paths."""
    steps: set[str] = set()
    for path in paths:
        may_end_in_cut_symbol = len(path) > 50
        steps.update(path[:-1] if may_end_in_cut_symbol else path)
    return steps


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
