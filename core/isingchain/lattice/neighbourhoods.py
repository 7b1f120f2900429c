"""The histogram of neighbourhoods, whose size does not depend on that of the pictures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..exact.walsh import Array
from ..optional import scipy
from ..progress import give_way
from .terms import Offset, Term, neighbours, partners, reach

LEFT_OUT = 0  # the kind of a site that is missing, or has a missing neighbour
_PIECE = 1 << 16
_MOST_PAIRS = 1 << 20  # past this, the table of pairs of kinds is sparse
_MOST_CODES = 1 << 16  # past this, codes are renumbered by those that occur


@dataclass(frozen=True)
class Pictures:
    """Spins [picture, row, column] of ±1, with 0 where one is missing, and each picture's count."""

    spins: np.ndarray
    periodic: bool = False
    weights: Array | None = None

    def site_weights(self, shape: tuple[int, ...]) -> Array | None:
        """Repeat each picture's weight for its sites, as one flat array."""
        return None if self.weights is None else np.repeat(self.weights, shape[1] * shape[2])


class Neighbourhoods:
    """The sites of some pictures, sorted into kinds by their spin s₀ and their sums X_a.

    Attributes
    ----------
    kinds : array [picture, row, column]
        The kind of each site. Pictures that do not wrap round have gained a border of `LEFT_OUT`.
    spins, counts : arrays [kind]
        The spin s₀, and the number of such sites. Both are 0 for `LEFT_OUT`.
    sums : array [kind, term]
        X_a: over the translates of the term that contain the site, the product of the other spins.
    """

    def __init__(self, pictures: Pictures, terms: Sequence[Term]) -> None:
        self.pictures, self.terms = pictures, terms
        spins = pictures.spins
        if not pictures.periodic:  # an open picture is a torus with a border of missing sites
            down, across = reach(terms)
            spins = np.pad(spins, [(0, 0), (0, down), (0, across)])
        around = {offset: _shifted(spins, offset) for offset in neighbours(terms)}
        is_whole = spins != 0
        for neighbour in around.values():
            is_whole &= neighbour != 0
        sums = [_sum_of_products(term, around, spins.shape) for term in terms]

        self.kinds, values, self.counts = _sort_into_kinds([spins, *sums], is_whole)
        if pictures.weights is not None:
            weights = pictures.site_weights(spins.shape)
            self.counts = np.bincount(self.kinds.ravel(), weights).astype(float)
        values[LEFT_OUT] = self.counts[LEFT_OUT] = 0
        self.spins, self.sums = values[:, 0], values[:, 1:]

    def pairs(self, offset: Offset) -> Any:
        """Count the pairs of sites at this offset, as a matrix [kind, kind] that may be sparse."""
        here, there = self.kinds.ravel(), _shifted(self.kinds, offset).ravel()
        size = len(self.counts)
        weights = self.pictures.site_weights(self.kinds.shape)
        if weights is None and size**2 <= _MOST_PAIRS:
            codes = here.astype(np.min_scalar_type(size**2)) * size + there
            return _tally(codes, size**2).reshape(size, size)
        if weights is None:
            weights = np.ones(len(here))
        return scipy.sparse.coo_array((weights, (here, there)), shape=(size, size))

    def scores(self, fields: Array) -> Array:
        """Compute ∂ ln P(s₀ | the rest)/∂j_a, as [kind, term], from each kind's local field."""
        return self.sums * (self.spins - np.tanh(fields))[:, None]

    def information(self, fields: Array) -> Array:
        """Compute minus the second derivatives of Σ ln P(s₀ | the rest), as [term, term]."""
        return (self.sums.T * self.counts * (1 - np.tanh(fields) ** 2)) @ self.sums


def _shifted(values: np.ndarray, offset: Offset) -> np.ndarray:
    """Give each site of [picture, row, column] the value at this offset from it, on a torus."""
    return np.roll(values, (-offset[0], -offset[1]), axis=(1, 2))


def _sum_of_products(
    term: Term, around: dict[Offset, np.ndarray], shape: tuple[int, ...]
) -> np.ndarray:
    give_way()
    total = np.zeros(shape, np.int8)
    for others in partners(term):
        product = np.ones(shape, np.int8)
        for offset in others:
            product *= around[offset]
        total += product
    return total


def _sort_into_kinds(
    columns: list[np.ndarray], is_whole: np.ndarray
) -> tuple[np.ndarray, Array, Array]:
    """Number the combinations of values that occur, with `LEFT_OUT` for the sites not whole.

    Return each site's number, the values [number, column], and the count of each number.
    """
    kinds, values = is_whole.ravel().view(np.uint8), np.zeros((2, 0))
    waiting = list(columns)
    while waiting:
        give_way()
        # Each column adds a digit to the sites' codes, for as long as the codes stay few.
        codes, bases = kinds, [len(values)]
        lowest: list[int] = []
        while waiting and (not lowest or math.prod(bases) < _MOST_CODES):
            column = waiting.pop(0).ravel()
            lowest.append(int(column.min()))
            bases.append(int(column.max()) - lowest[-1] + 1)
            codes = codes.astype(np.min_scalar_type(math.prod(bases)))  # small types are quicker
            codes *= bases[-1]
            codes += (column - lowest[-1]).view(np.uint8)
        codes[~is_whole.ravel()] = LEFT_OUT

        counts = _tally(codes, math.prod(bases))
        occurs = counts > 0
        occurs[LEFT_OUT] = True
        earlier, *digits = np.unravel_index(np.flatnonzero(occurs), bases)
        values = np.column_stack([values[earlier], np.transpose(digits) + lowest])
        numbers = (np.cumsum(occurs) - 1).astype(np.min_scalar_type(len(values)))
        kinds = np.concatenate([numbers.take(piece) for piece in _pieces(codes)])
    return kinds.reshape(is_whole.shape), values, counts[occurs]


def _tally(codes: np.ndarray, size: int) -> Array:
    """Count how often each code below `size` occurs."""
    counts = np.zeros(size)
    for piece in _pieces(codes, max(size, _PIECE)):
        counts += np.bincount(piece, minlength=size)
    return counts


def _pieces(codes: np.ndarray, length: int = _PIECE) -> list[np.ndarray]:
    """Cut codes into pieces. NumPy widens indices to 64 bits, which is quick within the cache."""
    return np.split(codes, range(length, len(codes), length))
