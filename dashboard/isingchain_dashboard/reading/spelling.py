"""Which of a file's labels are the same symbol, and which are missing."""

import numpy as np

from isingchain.inference.analysis.alphabet import encode
from isingchain.inference.analysis.sample import Notes
from isingchain.wording import listed

from .decoding import clean
from .options import Options


def assign_codes(
    labels: list[str | None], counts: np.ndarray, options: Options, notes: Notes
) -> tuple[tuple[str, ...], np.ndarray]:
    """`encode`, for labels as people type them."""
    declared = {clean(text).casefold() for text in options.missing}
    labels = [None if label is None or label.casefold() in declared else label for label in labels]
    up = [clean(text) for text in options.up]
    return encode(_merge_spellings(labels, counts, notes), counts, notes, up)


def _merge_spellings(
    labels: list[str | None], counts: np.ndarray, notes: Notes
) -> list[str | None]:
    """Rain, rain and "rain." are one symbol, unless case is all that tells the symbols apart."""

    def key(label: str) -> str:
        return label.casefold().removesuffix(".") or label

    commonest: dict[str, str] = {}
    for position in np.argsort(-counts, kind="stable"):
        if (label := labels[position]) is not None:
            commonest.setdefault(key(label), label)
    if len(commonest) < 2:
        return labels
    merged = [label and commonest[key(label)] for label in labels]
    changes = {f"{old} as {new}" for old, new in zip(labels, merged, strict=True) if old != new}
    if changes:
        notes.state("Spelling", f"read {listed(sorted(changes), 5)}")
    return merged
