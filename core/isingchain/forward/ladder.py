"""Ladders as chains: read rung by rung, a ladder of n legs is a chain of period n.

A spin is written by its leg and its rung: "B3" is on the second leg and the third rung, and is
site 2 n + 2 of the chain. A coupling lists its spins, as in "A1,B1", or as (leg, rung) pairs
counted from 1. Moving it along the ladder gives the same coupling.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from string import ascii_uppercase
from typing import Any

import numpy as np

from ..errors import IsingError, whole_number
from ..exact import subsets
from ..exact.subsets import MAX_WINDOW, Subset
from .chain import Chain

__all__ = ["chain", "couplings", "interleave", "name", "subset"]


def chain(couplings: Mapping[Any, float], legs: int = 2) -> Chain:
    """The chain of a ladder whose couplings are given by leg and rung: {"A1,B1": 0.4, ...}."""
    if not isinstance(couplings, Mapping):
        raise IsingError('Give the couplings as a mapping, such as {"A1,B1": 0.4, "A1,A2": 0.2}.')
    spelled: dict[Subset, Any] = {}
    for key in couplings:
        if (first := spelled.setdefault(subset(key, legs), key)) != key:
            raise IsingError(f"{first!r} and {key!r} are the same coupling; give only one.")
    return Chain({sites: couplings[key] for sites, key in spelled.items()}, legs)


def couplings(values: Mapping[Any, float], legs: int = 2) -> dict[str, float]:
    """A chain's couplings, or any other values by subset, keyed by leg and rung."""
    return {name(key, legs): value for key, value in values.items()}


def subset(spins: Any, legs: int = 2) -> Subset:
    """The subset of the chain for these spins of the ladder: "A1,B2" is (1, 4) with two legs."""
    legs = _check_legs(legs)
    try:
        pairs = [_parse_spin(s) for s in spins.split(",")] if isinstance(spins, str) else spins
        pairs = [(leg, rung) for leg, rung in pairs]
    except (TypeError, ValueError):
        raise IsingError(
            f'{spins!r} names no spins of a ladder; write them as in "A1,B2" or [(1, 1), (2, 2)].'
        ) from None
    sites = [
        whole_number(leg, f"A leg of {spins!r}", 1, legs)
        + legs * (whole_number(rung, f"A rung of {spins!r}", 1, 10**9) - 1)
        for leg, rung in pairs
    ]
    if len(set(sites)) < len(sites):
        raise IsingError(f"{spins!r} repeats a spin; list each spin once.")
    return subsets.parse(sites, legs)


def positions(sites: Any, legs: int = 2) -> list[tuple[int, int]]:
    """The (leg, rung) of each site of a subset of the chain."""
    chosen = subsets.parse(sites, _check_legs(legs))
    return [((site - 1) % legs + 1, (site - 1) // legs + 1) for site in chosen]


def name(sites: Any, legs: int = 2) -> str:
    """A subset of the chain by leg and rung: (1, 4) is "A1,B2" with two legs."""
    return ",".join(f"{ascii_uppercase[leg - 1]}{rung}" for leg, rung in positions(sites, legs))


def kind(sites: Any, legs: int = 2) -> str:
    """What a coupling is on the ladder: field, rung, leg, diagonal, plaquette or multispin."""
    spins = positions(sites, legs)
    shape = len(spins), len({leg for leg, _ in spins}), len({rung for _, rung in spins})
    kinds = {
        (1, 1, 1): "field",
        (2, 2, 1): "rung",
        (2, 1, 2): "leg",
        (2, 2, 2): "diagonal",
        (4, 2, 2): "plaquette",
    }
    return kinds.get(shape, "multispin")


def figure_two(legs: int = 2) -> list[list[str]]:
    """The spins that j1 to j6 multiply in figure 2 of Gori and Trombettoni (2011).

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
    """The sequences of the legs, all of one length, as the one sequence of their chain."""
    if len({np.shape(leg) for leg in legs}) != 1 or np.ndim(legs[0]) != 1:
        raise IsingError("Give one sequence for each leg, all of the same length.")
    return np.stack(list(legs), axis=1).ravel()


def _check_legs(legs: object) -> int:
    return whole_number(legs, "The number of legs", 1, MAX_WINDOW)


def _parse_spin(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([A-Z])([0-9]{1,9})", text.strip().upper())):
        raise ValueError(text)
    return ascii_uppercase.index(match[1]) + 1, int(match[2])
