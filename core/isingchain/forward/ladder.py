"""Ladders as chains: read rung by rung, a ladder of n legs is a chain of period n.

A spin is written by its leg and its rung: "B3" is on the second leg and the third rung, and is
site 2 n + 2 of the chain. A coupling lists its spins, as in "A1,B1", or as (leg, rung) pairs
counted from 1. Moving it along the ladder gives the same coupling.

`chain` builds the chain, and `couplings` names a result's values by leg and rung again. `subset`
and `name` do the same for one subset. `interleave` makes one sequence of the legs' data, to fit.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from string import ascii_uppercase
from typing import Any

import numpy as np

from ..errors import IsingError, is_iterable, whole_number, wrong_type
from ..exact import subsets
from ..exact.subsets import MAX_WINDOW, Subset
from .chain import Chain

__all__ = ["chain", "couplings", "interleave", "name", "subset"]


def chain(couplings: Mapping[Any, float], legs: int = 2) -> Chain:
    """Build the chain of a ladder, from couplings that are given by leg and rung.

    Parameters
    ----------
    couplings : mapping from str to float
        The couplings in units of the temperature. "A1" is a field on the first leg, "A1,B1" a rung,
        and "A1,A2" a bond along a leg. A key may also be a tuple of (leg, rung) pairs.
    legs : int, default 2
        The number of legs.

    Returns
    -------
    Chain
        The same system as a chain of period `legs`, whose unit cell is a rung.

    Examples
    --------
    >>> import isingchain as ic
    >>> ic.ladder.chain({"A1,B1": 0.4, "A1,A2": 0.2})
    Chain({(1, 2): 0.4, (1, 3): 0.2}, period=2)
    """
    if not isinstance(couplings, Mapping):
        raise IsingError('Give the couplings as a mapping, such as {"A1,B1": 0.4, "A1,A2": 0.2}.')
    spelled: dict[Subset, Any] = {}
    for key in couplings:
        if (first := spelled.setdefault(subset(key, legs), key)) != key:
            raise IsingError(f"{first!r} and {key!r} are the same coupling; give only one.")
    return Chain({sites: couplings[key] for sites, key in spelled.items()}, legs)


def couplings(values: Mapping[Any, float], legs: int = 2) -> dict[str, float]:
    """Name a chain's couplings, or any other values by subset, by leg and rung.

    Parameters
    ----------
    values : mapping from subset to float
        Couplings, errors or correlations of a chain of period `legs`.
    legs : int, default 2
        The number of legs.

    Returns
    -------
    dict from str to float
        The same values, under names such as "A1,B2".

    Examples
    --------
    >>> import isingchain as ic
    >>> ic.ladder.couplings({(1, 2): 0.4, (2, 4): 0.2})
    {'A1,B1': 0.4, 'B1,B2': 0.2}
    """
    if not hasattr(values, "items"):  # a pandas column will do
        raise wrong_type(values, "values", "a mapping by subset, such as a chain's couplings")
    return {name(key, legs): value for key, value in values.items()}


def subset(spins: Any, legs: int = 2) -> Subset:
    """Find the sites of the chain for some spins of the ladder.

    Parameters
    ----------
    spins : str, or sequence of (leg, rung) pairs
        Such as "A1,B2" or [(1, 1), (2, 2)].
    legs : int, default 2
        The number of legs.

    Returns
    -------
    tuple of int
        The sites, counted from 1, moved so that they start on the first rung.

    Examples
    --------
    >>> import isingchain as ic
    >>> ic.ladder.subset("A1,B2")
    (1, 4)
    """
    legs = _check_legs(legs)
    try:
        pairs = [_parse_spin(s) for s in spins.split(",")] if isinstance(spins, str) else spins
        pairs = [(leg, rung) for leg, rung in pairs]
    except (TypeError, ValueError):
        raise IsingError(
            f'{spins!r} names no spins of a ladder; write them as in "A1,B2" or [(1, 1), (2, 2)].'
        ) from None
    sites = []
    for leg, rung in pairs:
        leg = whole_number(leg, f"A leg of {spins!r}", 1, legs)
        rung = whole_number(rung, f"A rung of {spins!r}", 1, 10**9)
        sites.append(leg + legs * (rung - 1))
    if len(set(sites)) < len(sites):
        raise IsingError(f"{spins!r} repeats a spin; list each spin once.")
    return subsets.parse(sites, legs)


def positions(sites: Any, legs: int = 2) -> list[tuple[int, int]]:
    """Find the (leg, rung) of each site of a subset of the chain."""
    chosen = subsets.parse(sites, _check_legs(legs))
    return [((site - 1) % legs + 1, (site - 1) // legs + 1) for site in chosen]


def name(sites: Any, legs: int = 2) -> str:
    """Name a subset of the chain by leg and rung.

    Parameters
    ----------
    sites : tuple of int, or str
        The sites of the chain, counted from 1.
    legs : int, default 2
        The number of legs.

    Returns
    -------
    str
        The spins of the ladder, moved so that they start on the first rung.

    Examples
    --------
    >>> import isingchain as ic
    >>> ic.ladder.name((1, 4))
    'A1,B2'
    """
    return ",".join(f"{ascii_uppercase[leg - 1]}{rung}" for leg, rung in positions(sites, legs))


def kind(sites: Any, legs: int = 2) -> str:
    """Say what a coupling is on the ladder: field, rung, leg, diagonal, plaquette or multispin."""
    spins = positions(sites, legs)
    shape = len(spins), len({leg for leg, _ in spins}), len({rung for _, rung in spins})
    kinds = {  # by the numbers of spins, legs and rungs
        (1, 1, 1): "field",
        (2, 2, 1): "rung",
        (2, 1, 2): "leg",
        (2, 2, 2): "diagonal",
        (4, 2, 2): "plaquette",
    }
    return kinds.get(shape, "multispin")


def figure_two(legs: int = 2) -> list[list[str]]:
    """List the spins that j1 to j6 multiply in figure 2 of Gori and Trombettoni (2011).

    With more than two legs, all neighbouring legs are joined alike, and j2 and j5 take turns.
    """
    names = ascii_uppercase[: _check_legs(legs)]
    neighbours = list(pairwise(names))
    return [
        [f"{a}1,{b}1" for a, b in neighbours],
        [f"{a}1,{a}2" for a in names[0::2]],
        [f"{a}1,{b}2" for a, b in neighbours],
        [f"{b}1,{a}2" for a, b in neighbours],
        [f"{a}1,{a}2" for a in names[1::2]],
        [f"{a}1,{b}1,{a}2,{b}2" for a, b in neighbours],
    ]


def interleave(legs: Sequence[Any] | np.ndarray) -> np.ndarray:
    """Merge the sequences of the legs into the one sequence of their chain.

    Parameters
    ----------
    legs : list of sequences, or array of shape (legs, rungs)
        The spins along each leg.

    Returns
    -------
    ndarray of shape (legs * rungs,)
        The spins rung by rung. Fit them with the number of legs as the `period`.

    Examples
    --------
    >>> import isingchain as ic
    >>> ic.ladder.interleave([[1, 1, 1], [-1, -1, 1]]).tolist()
    [1, -1, 1, -1, 1, 1]
    """
    if not is_iterable(legs):
        raise wrong_type(legs, "legs", "one sequence for each leg")
    rows = list(legs)
    try:
        shapes = {np.shape(leg) for leg in rows}
    except ValueError:  # a leg is itself ragged
        shapes = set()
    if len(shapes) != 1 or np.ndim(rows[0]) != 1:
        raise IsingError("Give one sequence for each leg, all of the same length.")
    return np.stack(rows, axis=1).ravel()


def _check_legs(legs: object) -> int:
    return whole_number(legs, "The number of legs", 1, MAX_WINDOW)


def _parse_spin(text: str) -> tuple[int, int]:
    """Read "B3" as the leg 2 and the rung 3."""
    if not (match := re.fullmatch(r"([A-Z])([0-9]{1,9})", text.strip().upper())):
        raise ValueError(text)
    return ascii_uppercase.index(match[1]) + 1, int(match[2])
