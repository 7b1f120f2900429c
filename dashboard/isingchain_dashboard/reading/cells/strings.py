"""Sequences written as strings, one character a symbol: ACGT…, 0110…, ↑↓↓↑…"""

import re

import numpy as np

from isingchain.errors import IsingError
from isingchain.progress import Progress, give_way
from isingchain.wording import shown

from ..pacing import pieces, with_pauses
from .numbers import parse_number

SPACE = "␣"  # a space that is a symbol, as in a picture
END = "\n"  # between two sequences; cleaned cells never contain it
CHUNK = 1 << 18
NUCLEOTIDES = set("ACGTU")
AMINO_ACIDS = set("ACDEFGHIKLMNPQRSTVWY")
_WORDS = re.compile(r"up|down|on|off|yes|no|true|false|[-+]?1|--?", re.IGNORECASE)
_LABEL = re.compile(r"[^\W\d][\w ]{0,30}(?::|=|<-)\s*(?=[^:=]{10})")
_WRAPPED_BITS = re.compile(r"\|[01]+[>⟩]|(0b|')[01]+")
_WHOLE = re.compile(r"[0-9]{1,1000}|0x[0-9a-fA-F]{1,1000}")
_ONES = re.compile(r"(?:[-+]?1)++")


def looks_like_strings(sample: list[str]) -> bool:
    """Whether each of these cells is a whole sequence rather than one value."""
    give_way()
    if sample and all(map(_WRAPPED_BITS.fullmatch, sample)):
        return True
    heads = [text[:2000].replace(" ", "") for text in sample]
    lengths = [len(head) for head in heads]
    if max(lengths, default=0) < 2 or all(map(_WORDS.fullmatch, heads)):
        return False
    alphabet = set("".join(heads).upper()) - {"?"}
    if len(heads) == 1:
        return len(alphabet) < lengths[0] and not re.search(r"\d[.,]\d", heads[0])
    # Many arrangements of a few characters, all of one length, are not words.
    are_shots = len(set(lengths)) == 1 and lengths[0] >= 4 and len(alphabet) <= 4
    are_shots = are_shots and len(set(heads)) > 2 * len(alphabet)
    if alphabet <= set("0123456789"):
        padded = any(len(head) > 1 and head[0] == "0" for head in heads)
        few_digits = len(alphabet) <= 2 and (padded or np.median(lengths) >= 5)
        return bool(few_digits or (are_shots and padded) or np.median(lengths) > 20)
    if any(parse_number(text) for text in sample) or re.search(r"\d[-/:.]\d", heads[0]):
        return False
    if np.median(lengths) > 20 and all(" " not in text[:10] for text in sample):
        return len(set(heads)) > len(heads) / 2 or len(alphabet) <= 5
    # Words repeat and use many letters; short sequences vary and use few.
    few_letters = len(alphabet) <= 2 or alphabet <= NUCLEOTIDES | {"N", "."} or are_shots
    return few_letters and (len(set(heads)) > len(alphabet) or max(lengths) > 3)


def without_label(text: str) -> str:
    """The data in "spins: 0110…" or "s = [1, -1, …]"."""
    label = _LABEL.match(text)
    return text[label.end() :] if label else text


def bare_bits(strings: list[str]) -> list[str]:
    """Bit strings without the wrapping of |0110> or 0b0110."""
    if all(re.fullmatch(r"0x[0-9a-fA-F]+", string) for string in with_pauses(strings)) and strings:
        raise IsingError(
            "The patterns are hexadecimal numbers, which do not say how many bits there are. "
            "Write them as bit strings, such as 0110, or split them into bits."
        )
    if all(_WRAPPED_BITS.fullmatch(string) for string in with_pauses(strings)):
        return [string.removeprefix("0b").strip("|>⟩'") for string in with_pauses(strings)]
    return strings


def in_binary(numbers: list[str]) -> list[str]:
    """Write whole numbers, in base ten or after 0x in base sixteen, as bit strings."""
    for number in with_pauses(numbers):
        if not _WHOLE.fullmatch(number):
            raise IsingError(f"{shown(number)} is no whole number from 0 up, so it has no bits.")
    return [f"{int(number, 16 if 'x' in number else 10):b}" for number in with_pauses(numbers)]


def signs_of_ones(strings: list[str]) -> list[str]:
    """Strings of ±1 run together, as 1-1-11, in signs: +--+. Empty if they are anything else."""
    if not any("-1" in string for string in with_pauses(strings)):
        return []
    parts = (piece for string in strings for piece in pieces(string, "1"))
    if not (all(strings) and all(map(_ONES.fullmatch, parts))):
        return []
    return ["".join(map(_as_signs, pieces(string, "1"))) for string in strings]


def _as_signs(ones: str) -> str:
    return ones.replace("-1", "-").replace("+1", "+").replace("1", "+")


def characters(text: str, progress: Progress) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The distinct characters, how often each occurs, and each position's index among them."""
    index = np.empty(len(text), np.uint8)
    found: dict[int, int] = {}
    counts = np.zeros(256, np.int64)
    for start in range(0, len(text), CHUNK):
        progress(start / len(text))
        chunk = text[start : start + CHUNK]
        if chunk.isascii():
            points = np.frombuffer(chunk.encode(), np.uint8)
        else:
            points = np.frombuffer(chunk.encode("utf-32-le"), np.uint32)
        tally = np.bincount(points)
        present = np.flatnonzero(tally)
        positions = [found.setdefault(int(point), len(found)) for point in present]
        if len(found) > len(counts):
            raise IsingError(
                "The text has hundreds of different characters, too many for a sequence of "
                "symbols. Check that this is the right file."
            )
        lookup = np.zeros(len(tally), np.uint8)
        lookup[present] = positions
        counts[positions] += tally[present]
        index[start : start + CHUNK] = lookup[points]
    return [chr(point) for point in found], counts[: len(found)], index


def unknown_letters(letters: list[str], counts: np.ndarray, fasta: bool) -> set[str]:
    """The characters that stand for an unknown symbol: N in DNA, X in a protein, ? anywhere."""
    tally = {letter: count for letter, count in zip(letters, counts, strict=True) if letter != END}
    bases = {letter: count for letter, count in tally.items() if letter.upper() in NUCLEOTIDES}
    known = sum(count for letter, count in tally.items() if letter not in "Nn-")
    if sum(bases.values()) > 0.9 * known and len({base.upper() for base in bases}) >= 3:
        return set(tally) - set(bases)
    if len({base.upper() for base in bases}) == 2 and set(tally) - {*bases, "?"} == {"."}:
        return {".", "?"}  # reads of methylation, in C and T
    if fasta and len(AMINO_ACIDS & set(map(str.upper, tally))) > 10:
        return {letter for letter in tally if letter.upper() not in AMINO_ACIDS}
    return {"?"}
