"""The terms of a model on the square lattice, and the sites that each one joins."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

from ..errors import IsingError, described, is_iterable, wrong_type

Offset = tuple[int, int]  # rows down, and columns to the right
Shape = tuple[Offset, ...]  # the sites whose spins are multiplied
Term = str | Shape

WIDEST = 5  # sites that a term may span along either axis
MOST_TERMS = 12

_ACROSS, _DOWN = ((0, 0), (0, 1)), ((0, 0), (1, 0))
_NAMED: dict[str, tuple[Shape, ...]] = {
    "h": (((0, 0),),),
    "j": (_ACROSS, _DOWN),
    "jx": (_ACROSS,),
    "jy": (_DOWN,),
    "diagonal": (((0, 0), (1, 1)), ((0, 1), (1, 0))),
    "plaquette": (((0, 0), (0, 1), (1, 0), (1, 1)),),
}


def parse(given: Any) -> list[Term]:
    """Read a user's terms. One name alone stands for a list of one."""
    if isinstance(given, str):
        given = [given]
    if not is_iterable(given):
        raise wrong_type(given, "terms", 'a list of terms, such as ("h", "j")')
    terms = [_parse_one(term) for term in given]
    if not 1 <= len(terms) <= MOST_TERMS:
        raise IsingError(f"There are {len(terms)} terms; give from 1 to {MOST_TERMS}.")
    for term in terms:
        if terms.count(term) > 1:
            raise IsingError(f"The term {name(term)} is given twice.")
    return terms


def _parse_one(given: Any) -> Term:
    if isinstance(given, str) and given in _NAMED:
        return given
    if not (isinstance(given, tuple | list) and given and all(map(_is_offset, given))):
        raise IsingError(
            f"A term is {described(given)}; choose from {', '.join(_NAMED)}, or give (row, column) "
            "offsets, such as ((0, 0), (0, 2))."
        )
    shape = tuple((int(row), int(column)) for row, column in given)
    if len(set(shape)) < len(shape):
        raise IsingError(f"The term {name(shape)} has a site twice.")
    if max(reach([shape])) >= WIDEST:
        raise IsingError(f"The term {name(shape)} does not fit in {WIDEST} × {WIDEST} sites.")
    return shape


def _is_offset(given: Any) -> bool:
    is_pair = isinstance(given, tuple | list) and len(given) == 2
    return is_pair and all(isinstance(step, Integral) for step in given)


def name(term: Term) -> str:
    """Write a term as text: its name, or its offsets, as in "(0,0)(0,2)"."""
    return term if isinstance(term, str) else "".join(f"({row},{column})" for row, column in term)


def shapes(term: Term) -> tuple[Shape, ...]:
    """List the products of spins that share the term's coupling, one of each orientation."""
    return _NAMED[term] if isinstance(term, str) else (term,)


def partners(term: Term) -> list[Shape]:
    """List, for each translate of a term that contains site (0, 0), its other sites."""
    return [
        tuple((row - at[0], column - at[1]) for row, column in shape if (row, column) != at)
        for shape in shapes(term)
        for at in shape
    ]


def neighbours(terms: Iterable[Term]) -> set[Offset]:
    """Collect the sites that share any of the terms with site (0, 0)."""
    return {offset for term in terms for others in partners(term) for offset in others}


def reach(terms: Iterable[Term]) -> Offset:
    """Find how many rows and how many columns away the farthest neighbours are."""
    rows, columns = zip((0, 0), *neighbours(terms), strict=True)
    return max(rows), max(columns)


def check_torus(terms: Iterable[Term], rows: int, columns: int) -> None:
    """Refuse a torus so small that a term would wrap round onto itself."""
    down, across = reach(terms)
    if rows <= down or columns <= across:
        raise IsingError(
            f"A picture of {rows} × {columns} is too small for these terms, which span "
            f"{down + 1} × {across + 1} sites."
        )
