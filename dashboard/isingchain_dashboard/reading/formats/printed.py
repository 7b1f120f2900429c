"""Lines as simulation programs print them: with labels, in fixed widths, or as a picture."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from isingchain.errors import IsingError
from isingchain.inference.analysis.alphabet import MAX_SYMBOLS
from isingchain.progress import give_way

from ..cells.joined_symbols import words_in
from ..cells.numbers import is_missing
from ..cells.strings import SPACE
from ..pacing import pieces

NUMBERS = "numbers"  # for the option `ignore`: lines of one to three numbers
_FEW_NUMBERS = re.compile(r"(?:-?(?:0|[1-9]\d{0,8})(?:\.\d+)?(?:[\s,;]++|$)){1,3}")
_NUMBER = re.compile(r"[-+]?\d*\.?\d+(?:[eE][-+]?\d+)?|[-+]")
_WORD = re.compile(r"\w{1,8}|[↑↓]")
_BEFORE_NUMBER = re.compile(r"[^\W\d]+|[^\w\s]{2,3}")
_SEPARATOR = re.compile("[,;\t]")
# Digits in two places each, or spins after the number of their step.
_GLUED = re.compile(r"(?:[\d.]+ +){0,3}(?:[-+]?[1-9](?:[ +-][1-9]| 0)+|\d+(?:[ +-]1| 0){4,})")
_GLUED_SIGN = re.compile(r"(?<=\d)(?=[-+])")
# In square brackets, or in round or curly ones if it is long and has commas.
_LIST_IN_LINE = re.compile(
    r"(?:\[++|[({](?=(?: ?[-+\w.']{1,20},){3}))(?P<items>[^\[\](){}]*+)(?P<end>[\])}]*)"
)
_WRAPPED_WIDTH = 200
_AFTER_LABEL = re.compile(r"([^\W\d][^,;\t]{0,60}[:=]) *([^\s:=,;]{4,})")
_FEWEST_SITES = 4
_RULER = re.compile(r"([-=_~*])\1+")
# Above each block of a wide matrix, MATLAB and R print the number of its first column.
_COLUMNS_TITLE = re.compile(
    r"(?m)^ *(?:Columns? |\[,)(\d+)(?: (?:through|and) \d+|\][][, \d]*+)?:? *$"
)
_ROW_INDEX = re.compile(r"(?m)^ *\[\d+,\]")


def printed_separator(sample: list[str]) -> str:
    """Name the separator of lines that no ordinary one splits rightly; empty for other lines."""
    lines = [line.strip() for line in sample]
    drawn = list(map(_unframed, lines))
    characters = set("".join(drawn))
    if len(lines) > 2 and len(characters) == 2 and " " in characters:
        (ink,) = characters - {" "}
        if any(2 * ink in line for line in drawn):
            return "picture"
    body = lines[len(lines) // 2 :]  # titles sit at the top
    if body and all(map(_is_glued, body)) and any(" " in line for line in body):
        return "signs" if any(map(_GLUED_SIGN.search, lines)) else ""
    return "label" if have_labels(lines) else ""


def _is_glued(line: str) -> bool:
    return _GLUED.fullmatch(line.rstrip(" +-")) is not None


def have_labels(lines: list[str]) -> bool:
    """Say whether each line is a sequence beside a label, as in Step 3: [1 -1 1] or q(0)=0110."""
    if len(lines) < 2 or any('"' in line or "\t" in line for line in lines):
        return False
    if all(matches := list(map(_AFTER_LABEL.fullmatch, lines))):
        strings = [match[2] for match in matches if match]
        is_long = max(map(len, strings)) > 6 or len(set(map(len, strings))) == 1
        return is_long and len(set("".join(strings))) <= 4
    lists = []
    is_open = False  # NumPy wraps a long array, so that the next lines go on with it
    for number, line in enumerate(lines):
        if is_open:
            is_open = "]" not in line
        elif match := _LIST_IN_LINE.search(line):
            lists.append((match["items"], line[: match.start()] + line[match.end() :]))
            is_open = not match["end"] and len(line) < _WRAPPED_WIDTH
        elif number:  # the first line may be a header
            return False
    are_labelled = all(re.search(r"\w", label) and "[" not in label for _, label in lists)
    words = [words_in(items[:200]) for items, _ in lists]
    are_lists = all(len(items) > 2 for items in words)
    are_symbols = len({word for items in words for word in items[:-1]}) <= MAX_SYMBOLS
    return len(lists) > 1 and are_labelled and are_lists and are_symbols


def labelled_rows(lines: Iterable[str]) -> Iterator[list[str]]:
    """Split lines into the words of their labels, and one cell for the sequence."""
    remaining = iter(lines)
    place = None  # of the sequence, which stays in one column however long a label is
    for line in remaining:
        if match := _LIST_IN_LINE.search(line):
            before, after = line[: match.start()], line[match.end() :]
            items = match["items"]
            if not match["end"]:
                items, after = _rest_of_list(items, remaining)
            sequence = f"[{items}]"
        elif end := max(line.rfind(":"), line.rfind("=")) + 1:
            before, sequence, after = line[:end], line[end:], ""
        else:
            yield _label_words(line)
            continue
        words = _label_words(before)
        place = len(words) if place is None else place
        yield [*(words + [""] * place)[:place], sequence, *_label_words(after)]


def _rest_of_list(start: str, lines: Iterator[str]) -> tuple[str, str]:
    """Take lines until a bracket closes. Give the items, and the text after the bracket."""
    parts = [start]
    for line in lines:
        items, bracket, after = line.partition("]")
        parts.append(items)
        if bracket:
            return " ".join(parts), after
    raise IsingError("A bracket is never closed. Check that the file is complete.")


def _label_words(label: str) -> list[str]:
    return re.findall(r"[^\s,;:=\[\]]+", label[:1000])


def signed_words(line: str) -> Iterator[str]:
    """Split a line at its spaces and before each sign, as Fortran's 1-1-1 1 needs."""
    for piece in pieces(line, r"\s|\d(?=[-+])"):
        yield from _GLUED_SIGN.sub(" ", piece).split()


def has_column_titles(text: str) -> bool:
    """Say whether a text begins with a matrix in blocks, as under "Columns 1 through 8"."""
    title = _COLUMNS_TITLE.search(text[:1000])
    return title is not None and title[1] == "1"


def without_column_titles(text: str) -> str:
    """Put side by side the blocks in which MATLAB or R has printed a wide matrix."""
    _, *parts = _COLUMNS_TITLE.split(_ROW_INDEX.sub("", text))
    matrices: list[list[list[str]]] = []
    for first_column, block in zip(parts[::2], parts[1::2], strict=True):
        give_way()
        if first_column == "1":
            matrices.append([])
        matrices[-1].append(block.strip("\n").partition("\n\n")[0].split("\n"))
    if any(len(set(map(len, blocks))) > 1 for blocks in matrices):
        raise IsingError("The blocks of the printed matrix differ in height. Save it to a file.")
    return "\n".join(" ".join(row) for blocks in matrices for row in zip(*blocks, strict=True))


def picture_row(line: str, width: int) -> list[str]:
    """Make one cell of a line of a picture, with its spaces made visible."""
    return [_unframed(line.ljust(width)).replace(" ", SPACE)] if line else []


def _unframed(line: str) -> str:
    """Take off the bars that show where a line of a picture begins and ends."""
    is_framed = len(line) > 2 and line[0] == line[-1] == "|"
    return line[1:-1] if is_framed else line


def is_ignored(line: str, ignore: tuple[str, ...]) -> bool:
    """Say whether a line begins with one of the texts to `ignore`, or is the `NUMBERS` there."""
    line = line[:200].strip()
    return line.startswith(ignore) or (NUMBERS in ignore and bool(_FEW_NUMBERS.fullmatch(line)))


def find_labels(sample: list[str]) -> tuple[tuple[str, ...], int]:
    """Find the lines that stand between or above rows of spins, such as "Step 3" or "30 16".

    Returns the option `ignore` for labels that recur, and else how many lines at the top give
    the size.
    """
    lines = [line.strip() for line in sample]
    sites = list(map(_sites_of, lines))
    voters = (row for line, row in zip(lines, sites, strict=True) if not _RULER.fullmatch(line))
    widths = Counter(len(row) for row in voters if len(row) >= _FEWEST_SITES)
    if not widths:
        return (), 0
    width = max(widths, key=lambda width: width * widths[width])
    rows = [line for line, row in zip(lines, sites, strict=True) if len(row) == width]
    tally = Counter(site for row in sites if len(row) == width for site in row)
    symbols = {site for site, count in tally.items() if 50 * count >= tally.total()}
    others = [line for line, row in zip(lines, sites, strict=True) if len(row) != width]
    if not others or len(others) > 4 * len(rows) or len(symbols) > 10:
        return (), 0

    def is_size(line: str) -> bool:
        words = words_in(line)
        is_foreign = not set(_sites_of(line) or words) <= symbols or words == [str(width)]
        return bool(_FEW_NUMBERS.fullmatch(line)) and len(words) < width - 1 and is_foreign

    are_symbols = sum(tally[symbol] for symbol in symbols) > 0.7 * tally.total()
    if are_symbols and others == lines[: len(others)] and all(map(is_size, others)):
        return (), len(others)
    kinds = Counter(_kind_of_label(line, width, symbols) for line in others)
    ignore = tuple(kinds)
    titles = _titles(lines[: lines.index(rows[0])], width, symbols) if are_symbols else set()
    recur = all(kind and (count > 1 or kind in titles) for kind, count in kinds.items())
    recur = recur and len(kinds) <= 4
    if NUMBERS in kinds:
        numbers = [line for line in others if _FEW_NUMBERS.fullmatch(line)]
        recur = recur and are_symbols and 2 * sum(map(is_size, numbers)) >= len(numbers)
    # A row with empty cells has few words too, but as many separators as the others.
    separators = len(_SEPARATOR.findall(rows[0]))
    if separators and any(len(_SEPARATOR.findall(line)) == separators for line in others):
        return (), 0
    if recur and not any(is_ignored(row, ignore) for row in rows):
        return ignore, 0
    return (), 0


def _titles(top: list[str], width: int, symbols: set[str]) -> set[str]:
    """Give the kinds of the lines above the rows, if they are titles and then a numbered label."""
    if len(top) < 2 or not top[-1][-1].isdecimal():
        return set()
    return {_kind_of_label(line, width, symbols) for line in top} - {NUMBERS}


def _sites_of(line: str) -> list[str]:
    """List a line's numbers, short words, or the characters of its one string; else none."""
    give_way()
    head = line[:400]
    is_glued = (" " in head or set(head) == {"-", "1"}) and _is_glued(head)
    words = words_in(_GLUED_SIGN.sub(" ", head) if is_glued else head)
    if len(words) == 1 and len(line) >= 6 and len(set(line)) <= 4:
        return list(line)
    if len(line) > 400:  # the last word may be cut, and all long lines count as equally wide
        words = words[:-1][:15]
    are_numbers = [bool(_NUMBER.fullmatch(word)) for word in words]
    are_labels = not any(are_numbers) and all(map(_WORD.fullmatch, words))
    return words if all(are_numbers) or are_labels else []


def _kind_of_label(line: str, width: int, symbols: set[str]) -> str:
    """Give the value of `ignore` that skips this line; empty if it may be data or a header."""
    if _FEW_NUMBERS.fullmatch(line):
        return NUMBERS
    if _RULER.fullmatch(line) and len(line) > width:
        return line[: width + 1]  # longer than a row of the same sign
    start, words = _BEFORE_NUMBER.match(line), words_in(line)
    is_sentence = re.search("[:=]", line) or len(words) < width - 1
    is_foreign = start and not set(start[0]) <= symbols and not is_missing(start[0])
    holds_data = sum(word in symbols for word in words) >= _FEWEST_SITES or "[" in line
    return start[0] if start and is_sentence and is_foreign and not holds_data else ""
