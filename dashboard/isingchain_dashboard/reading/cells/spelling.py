"""Which of a file's labels are the same symbol, and which are missing."""

import re
from collections import Counter

import numpy as np

from isingchain.errors import IsingError, Question
from isingchain.inference.analysis.alphabet import encode
from isingchain.inference.analysis.sample import Notes
from isingchain.wording import listed, shown

from ..options import Context
from ..pacing import with_pauses
from .decoding import clean
from .numbers import parse_number, plain_number
from .strings import NUCLEOTIDES, SPACE

_CHORD = re.compile(r"[#b♭♯]?(i{1,3}|iv|vi{0,2})(\W|o|dim|maj)?\d*", re.IGNORECASE)


def recoded(labels: list[str], context: Context) -> list[str]:
    """The labels with each OLD replaced by its NEW, all at once. Numbers match by value."""

    def key(text: str) -> object:
        if (number := parse_number(text)) and not number.unit:
            return plain_number(text)
        return text if context.case == "keep" else text.casefold()

    keys, result = list(map(key, labels)) if context.recode else [], list(labels)
    for rule in context.recode:
        old, equals, new = map(clean, rule.rpartition("="))
        if not equals:
            raise IsingError(f"{shown(rule)} is no recoding. Write it as OLD=NEW, such as T=0.")
        wanted = key(old)
        places = [place for place, found in enumerate(keys) if found == wanted]
        for place in places:
            result[place] = new
        if places:
            context.state("Recoded", f"{shown(old)} as {shown(new) if new else 'missing'}")
        else:
            context.state("Recoded", f"no {shown(old)} was found")
    return result


def assign_codes(
    labels: list[str | None], counts: np.ndarray, context: Context
) -> tuple[tuple[str, ...], np.ndarray]:
    """`encode`, for labels as people type them."""
    fold = str if context.case == "keep" else str.casefold
    declared = {fold(clean(text)) for text in context.missing}
    labels = [
        None if not label or fold(label) in declared else label for label in with_pauses(labels)
    ]
    up = [clean(text) for text in context.up]
    drawn = [label for label in labels if label and label != SPACE] if SPACE in labels else []
    if len(drawn) == 1 and not up:
        up = drawn  # in a picture, a space is down
    return encode(
        _merge_spellings(labels, counts, context.case, context.notes), counts, context.notes, up
    )


def _merge_spellings(
    labels: list[str | None], counts: np.ndarray, case: str, notes: Notes
) -> list[str | None]:
    """Rain, rain and "rain." are one symbol, unless case is all that tells the symbols apart."""

    def key(label: str) -> str:
        return (label if case == "keep" else label.casefold()).removesuffix(".") or label

    tally: Counter[str] = Counter()
    for label, count in with_pauses(zip(labels, counts, strict=True)):
        if label is not None:
            tally[label] += count
    commonest: dict[str, str] = {}
    for label, _ in with_pauses(tally.most_common()):
        commonest.setdefault(key(label), label)
    if len(commonest) < 2:
        return labels
    if case == "auto" and len(commonest) < len(tally) and all(map(_CHORD.fullmatch, tally)):
        notes.state("Spelling", "letter case is kept, as it tells major from minor")
        return labels
    if case == "auto" and not set(map(str.upper, commonest)) <= NUCLEOTIDES:
        _ask_about_case({label: commonest[key(label)] for label in with_pauses(tally)}, tally)
    merged = [label and commonest[key(label)] for label in with_pauses(labels)]
    changes = {f"{old} as {new}" for old, new in zip(labels, merged, strict=True) if old != new}
    if changes:
        notes.state("Spelling", f"read {listed(sorted(changes), 5)}")
    return merged


def _ask_about_case(merged: dict[str, str], tally: Counter[str]) -> None:
    """Careless typing touches every symbol alike; a notation has both cases for only some."""
    both = [
        (main, label)
        for label, main in with_pauses(merged.items())
        if label.removesuffix(".") != main.removesuffix(".")
        and (len(label) <= 2 or _CHORD.fullmatch(label))
        and tally[label] >= max(3, 0.1 * tally[main])
    ]
    spellings = Counter(merged.values())
    single = any(spellings[main] == 1 and tally[main] >= 5 for main in spellings)
    if both and single:
        raise Question(
            f"{' and '.join(map(shown, both[0]))} differ only in case, and both are common. Say "
            "whether they are different symbols.",
            [("Keep them apart", {"case": "keep"}), ("They are the same", {"case": "merge"})],
        )
