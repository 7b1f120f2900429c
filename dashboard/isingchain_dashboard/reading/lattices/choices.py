"""The options of a lattice, from their texts."""

import re

from isingchain.errors import IsingError, Question
from isingchain.lattice import terms
from isingchain.wording import shown

Shape = tuple[int, int]  # rows and columns

DETECT = "auto"  # for the option `lattice`: its size is to be found
DETECT_SIZE = ("Detect the size", {"lattice": DETECT})
_SIZE = re.compile(r"([0-9]{1,8})(?: *[x×*,] *([0-9]{1,8}))?", re.IGNORECASE)
_OFFSET = r"\((-?[0-9]{1,3}),(-?[0-9]{1,3})\)"
_BETWEEN_TERMS = re.compile(r"[,;](?![^(]*\))")


def size_text(shape: Shape) -> str:
    """Write a size as the option `lattice` takes it."""
    return "{}x{}".format(*shape)


def given_shape(text: str) -> Shape | None:
    """Read ROWSxCOLUMNS, or the side of a square. None if the size is to be found."""
    if text.strip() == DETECT:
        return None
    match = _SIZE.fullmatch(text.strip())
    shape = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
    if min(shape) < 2:
        raise Question(
            f"{shown(text)} is no size of a lattice. Write it as ROWSxCOLUMNS, such as 32x32, "
            "with at least 2 of each.",
            [DETECT_SIZE],
        )
    return shape


def given_terms(texts: tuple[str, ...]) -> list[terms.Term]:
    """Read terms such as "h,j" or "(0,0)(0,2)"."""
    names = [name for text in texts for name in _BETWEEN_TERMS.split(text.replace(" ", "")) if name]
    if not names:
        raise IsingError("No term is chosen. Choose at least one, such as j.")
    return terms.parse([_term(name) for name in names])


def _term(name: str) -> terms.Term:
    if not re.fullmatch(f"(?:{_OFFSET})+", name):
        return name
    return tuple((int(row), int(column)) for row, column in re.findall(_OFFSET, name))
