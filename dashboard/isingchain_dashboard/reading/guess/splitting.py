"""Whether each cell of a column is one value or a whole sequence, and how that splits."""

import re

import numpy as np

from isingchain.errors import Question
from isingchain.inference.analysis.alphabet import MAX_SYMBOLS
from isingchain.wording import shown

from ..cells.joined_symbols import joiner, words_in
from ..cells.numbers import is_missing, parse_number
from ..cells.strings import looks_like_strings, signs_of_ones
from ..options import NONE, ROW_LAYOUTS, Changes, Options
from ..table.columns import Column

_LIST = re.compile(r"[\[({].*[\s,;].*[\])}]")
_INTERVAL = re.compile(r"[\[(][^,]+, ?[^,]+[\])]")  # a label of pandas.cut or R's cut
_SHORT_NUMBER = re.compile(r"[-+]?(0|[1-9]\d?|\d*\.\d+(e[-+]?\d+)?)")
_MOST_WORDS = 15
_ROMAN = re.compile(r"X{0,2}(IX|IV|V?I{0,3})", re.IGNORECASE)
_GRADE = re.compile(r"(\D)\1{0,2}[-+]?")  # as in BBB, AA- or ++
_HEXADECIMAL = re.compile(r"0x[0-9a-fA-F]{1,64}")


def guess_split(column: Column, options: Options) -> str:
    """Give the option `split` for a column of values: the user's, or else what its cells show."""
    if options.split != "auto":
        return options.split
    if column.grid.fasta or column.grid.separator == "picture" or options.width:
        return "letters"
    if options.layout in ROW_LAYOUTS or options.weights not in ("", NONE):
        is_long = any(len(text) > 1 for text in column.sample) and not column.is_numeric
        return _how_joined(column.sample) or ("letters" if is_long else "none")
    can_be_symbols = options.coding == "symbols" and column.levels <= MAX_SYMBOLS
    if can_be_symbols and column.repeats:
        return "none"
    return detect_split(column)


def detect_split(column: Column) -> str:
    """Tell from its cells alone how a column splits; "none" if each is one value."""
    sample = column.sample
    is_scale = all(map(_ROMAN.fullmatch, sample)) or all(map(_GRADE.fullmatch, sample))
    if is_scale and len(set(map(len, sample))) > 1 and column.repeats:
        return "none"
    return _how_joined(sample) or "none"


def _how_joined(sample: list[str]) -> str:
    """Name the way in which these cells hold sequences; empty if they do not seem to."""
    if are_lists(sample):
        return "words"
    if split := joiner(sample):
        return split
    if _are_sentences(sample):
        return "words"
    return "letters" if looks_like_strings(sample) else ""


def are_lists(sample: list[str]) -> bool:
    """Say whether cells are lists in brackets, or of numbers that are not single digits."""
    ends = [text if len(text) < 400 else text[:200] + text[-1] for text in sample]
    if sum(bool(_LIST.fullmatch(text)) for text in ends) > 0.5 * len(ends):
        return not all(map(_INTERVAL.fullmatch, ends))
    heads = [text[:200] for text in sample[:50]]
    if not heads or any(map(parse_number, heads)):
        return False
    lists = [words_in(head)[:20] for head in heads]
    words = {word for items in lists for word in items if not is_missing(word)}
    if 2 * sum(len(items) > 2 for items in lists) <= len(lists):
        return False
    # Without their spaces these are plain strings, which are quicker to read.
    bare = [head.replace(" ", "").rstrip("-+") for head in heads]
    are_strings = all(map(str.isdecimal, bare)) and max(map(len, words), default=0) == 1
    if (are_strings or signs_of_ones(bare)) and looks_like_strings(sample):
        return False
    return all(map(_SHORT_NUMBER.fullmatch, words))


def _are_sentences(sample: list[str]) -> bool:
    """Say whether cells arrange a few words in many ways, as in "up down down up"."""
    lists = [words_in(text[:2000])[:20] for text in sample if " " in text[:20] or len(text) < 20]
    words = {word for items in lists for word in items}
    if 2 * sum(len(items) > 3 for items in lists) <= len(lists) or len(words) > _MOST_WORDS:
        return False
    # Single characters, signed ones and registers of bits are strings with spaces in them.
    are_strings = all(len(word) == 1 or word.lstrip("+-").isdecimal() for word in words)
    if are_strings and looks_like_strings(sample):
        return False
    are_repeated = all(2 * len(set(items)) <= len(items) for items in lists if len(items) > 3)
    return len(set(sample)) > 2 * len(words) or (
        are_repeated and 2 * len(set(sample)) > len(sample)
    )


def pattern_split(keys: list[Column], options: Options) -> str:
    """Give the option `split` for the columns that hold the patterns of a table of counts."""
    if options.split != "auto":
        return options.split
    sample = [text for key in keys for text in key.sample]
    if len(keys) == 1 and (split := joiner(sample)):
        return split
    words = {word for text in sample for word in words_in(text[:2000])}
    are_bits = all(set(word) <= {"0", "1"} for word in words)
    are_registers = are_bits and any(re.match("0.", word) for word in words)
    if are_registers and options.coding == "auto":
        return "letters"
    if len(keys) > 1:
        return "none"
    return "words" if any(re.search("[ ,]", text) for text in sample) else "letters"


def are_integers(column: Column) -> bool:
    """Say whether a column holds whole numbers from 0 up, in base ten or sixteen."""
    whole = (
        _HEXADECIMAL.fullmatch(t) or re.fullmatch(r"0|[1-9]\d{0,30}", t) for t in column.sample
    )
    return bool(column.sample) and all(whole)


def are_hexadecimal(column: Column) -> bool:
    """Say whether a column holds numbers such as 0x1f, and more than just 0x0 and 0x1."""
    return all(map(_HEXADECIMAL.fullmatch, column.sample)) and len(set(column.sample)) > 2


def ask_for_bits(column: Column, counts: Column | None = None) -> Question:
    """Make the question of how many bits the numbers in a column stand for."""
    is_hexadecimal = column.sample[0].startswith("0x")
    texts = [text for text in column.distinct[0] if re.fullmatch(r"0x[\da-fA-F]+|\d{1,99}", text)]
    width = max(int(text, 16 if "x" in text else 10) for text in texts).bit_length()
    bits: Changes = {"columns": (column.name,)}
    if counts:
        bits["weights"] = counts.name
    bits |= {"split": "bits", "layout": "rows", "width": width}
    answers = [(f"Snapshots of {width} bits", bits)]
    if not counts:
        answers.append(("Each is one symbol", {"split": "none"}))
    elif np.all(np.diff(column.plain) > 0):  # then the numbers may be times
        answers.append((f"{shown(counts.name)} is the sequence", {"columns": (counts.name,)}))
    return Question(
        f"{shown(column.name)} holds {'hexadecimal' if is_hexadecimal else 'whole'} numbers"
        f"{', each with a count' if counts else ''}. They may stand for bit strings; the largest "
        f"needs {width} bits. If there were more sites, give that width.",
        answers,
    )
