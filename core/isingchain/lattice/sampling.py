"""Monte Carlo pictures of a square lattice on a torus.

A sweep draws every spin from its conditional probability (the heat bath). If no term has more than
two spins it also flips clusters, after Swendsen and Wang, which keeps it quick at the critical
point. Trial runs from ordered and from random spins find how many sweeps equilibrium takes.
"""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from ..errors import IsingError, finite_number, require, whole_number, wrong_type
from ..exact.walsh import Array
from ..forward.sampling import Seed, generator
from ..optional import scipy
from ..progress import give_way
from .terms import Offset, Term, check_torus, name, neighbours, parse, partners, reach, shapes

LONGEST_SIDE = 2048
MOST_SITES = 20_000_000
STRONGEST = 100.0
_FEWEST_SWEEPS, _MOST_SWEEPS = 32, 2048
_MOST_TRIAL_UPDATES = 1 << 30
_TRIAL_SITES, _MOST_TRIALS = 2048, 16  # from each start
_BATCH = 1 << 18  # sites that are swept together


def sample(
    couplings: Mapping[Any, float], shape: tuple[int, int], count: int = 1, seed: Seed = None
) -> np.ndarray:
    """Draw pictures of a square lattice that wraps round in both directions, by Monte Carlo.

    Runs from ordered and from random spins are continued until they agree and have stopped
    drifting. Each picture then has a run of its own, as long again. That is good evidence of
    equilibrium, but no proof: in a cold model with frustration or with terms of three or more
    spins, all the runs may miss the same state.

    Parameters
    ----------
    couplings : mapping from term to float
        In units of the temperature, such as ``{"h": 0.1, "j": 0.3}``. The terms are those of `fit`.
    shape : (int, int)
        The rows and columns of a picture, each up to 2,048.
    count : int, default 1
        The number of pictures, with up to 20 million sites in all.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same pictures.

    Returns
    -------
    numpy.ndarray [picture, row, column]
        Spins of ±1.

    Raises
    ------
    IsingError
        If the runs do not come to agree.

    Examples
    --------
    >>> import isingchain as ic
    >>> pictures = ic.lattice.sample({"j": 0.6}, (32, 32), count=5, seed=1)
    >>> pictures.shape
    (5, 32, 32)
    >>> round(float(abs(pictures.mean(axis=(1, 2))).mean()), 1)  # Yang's m is 0.974
    1.0
    """
    values = _read_couplings(couplings)
    if not isinstance(shape, tuple | list) or len(shape) != 2:
        raise wrong_type(shape, "shape", "the rows and columns, such as (32, 32)")
    rows, columns = (whole_number(side, "A side of the shape", 1, LONGEST_SIDE) for side in shape)
    count = whole_number(count, "count", 1, MOST_SITES // (rows * columns))
    check_torus(values, rows, columns)
    torus = Torus(values, rows, columns, generator(seed))

    trials, sweeps = _equilibrate(torus)
    pictures = trials[np.arange(count) % len(trials)]
    if count > len(trials):  # copies must forget each other
        size = max(_BATCH // (rows * columns), 1)
        for start, _ in product(range(0, count, size), range(sweeps)):
            torus.sweep(pictures[start : start + size])
    return pictures.reshape(count, rows, columns).astype(np.int64)


def _read_couplings(couplings: Any) -> dict[Term, float]:
    """Check the user's couplings, and keep those that are not zero."""
    require(couplings, "couplings", Mapping, 'couplings by term, such as {"j": 0.3}')
    values = {}
    for term in parse(couplings) if couplings else ():
        value = finite_number(couplings[term], f"The coupling {name(term)}")
        if abs(value) > STRONGEST:
            raise IsingError(
                f"The coupling {name(term)} is {value:g}, past the limit of ±{STRONGEST:g}."
            )
        if value:
            values[term] = value
    return values


class Torus:
    """A model on a torus, and the moves that update its spins [picture, site] in place."""

    def __init__(
        self, couplings: dict[Term, float], rows: int, columns: int, random: np.random.Generator
    ) -> None:
        self.sites, self.random = rows * columns, random
        self._couplings = couplings
        self._products = [
            (value, shape) for term, value in couplings.items() for shape in shapes(term)
        ]
        sizes = {len(shape) for _, shape in self._products}
        self._has_clusters = max(sizes, default=0) == 2
        self._is_even = all(size % 2 == 0 for size in sizes)
        index = np.arange(self.sites, dtype=np.int32).reshape(rows, columns)
        self._site_at = {
            (down, across): np.roll(index, (-down, -across), axis=(0, 1)).ravel()
            for down, across in {(0, 0), *neighbours(couplings)}
        }
        down, across = reach(couplings)
        self._sublattices = [
            index[np.ix_(some_rows, some_columns)].ravel()
            for some_rows, some_columns in product(_apart(rows, down), _apart(columns, across))
        ]

    def sweep(self, spins: np.ndarray) -> None:
        """Update every spin once."""
        give_way()
        self.heat_bath(spins)
        if self._has_clusters:
            self._flip_clusters(spins)
        elif self._is_even:  # single flips never turn an ordered picture over
            spins[self.random.random(len(spins)) < 0.5] *= -1

    def heat_bath(self, spins: np.ndarray) -> None:
        """Draw each spin given the others, for one set of sites that share no term at a time."""
        for sites in self._sublattices:
            field = np.zeros((len(spins), len(sites)))
            for term, value in self._couplings.items():
                field += value * sum(self._product(spins, sites, at) for at in partners(term))
            spins[:, sites] = self._draw(field)

    def observe(self, spins: np.ndarray) -> Array:
        """Measure |m| and the mean of each product of spins, as [quantity, picture]."""
        found = [np.abs(spins.mean(axis=1))]
        for _, shape in self._products:
            found.append(self._product(spins, slice(None), _from_first(shape)).mean(axis=1))
        return np.array(found)

    def _product(self, spins: np.ndarray, sites: Any, offsets: tuple[Offset, ...]) -> Any:
        """Multiply the spins at these offsets from each of the sites."""
        found = np.int8(1)
        for offset in offsets:
            found = found * spins.take(self._site_at[offset][sites], axis=1)
        return found

    def _draw(self, field: np.ndarray) -> np.ndarray:
        """Draw spins that feel these fields."""
        is_up = self.random.uniform(-1, 1, field.shape) < np.tanh(field)
        return np.where(is_up, np.int8(1), np.int8(-1))

    def _flip_clusters(self, spins: np.ndarray) -> None:
        """Tie satisfied bonds with probability 1 − exp(−2|j|), and turn each cluster as a whole."""
        starts, ends, h = [], [], 0.0
        for value, shape in self._products:
            if len(shape) == 1:
                h += value
                continue
            other = self._site_at[_from_first(shape)[1]]
            is_satisfied = spins * spins.take(other, axis=1) == np.sign(value)
            is_tied = is_satisfied & (self.random.random(spins.shape) > np.exp(-2 * abs(value)))
            picture, site = np.nonzero(is_tied)
            starts.append(picture * self.sites + site)
            ends.append(picture * self.sites + other[site])
        ties = (np.concatenate(starts), np.concatenate(ends))
        graph = scipy.sparse.csr_array((np.ones(len(ties[0])), ties), shape=(spins.size,) * 2)
        _, cluster = scipy.sparse.csgraph.connected_components(graph, directed=False)
        keep_or_flip = self._draw(h * np.bincount(cluster, spins.ravel()))
        spins *= keep_or_flip[cluster].reshape(spins.shape)


def _from_first(shape: tuple[Offset, ...]) -> tuple[Offset, ...]:
    """Move a product of spins so that its first site is (0, 0)."""
    first_row, first_column = shape[0]
    return tuple((row - first_row, column - first_column) for row, column in shape)


def _apart(size: int, distance: int) -> list[np.ndarray]:
    """Split the places round a circle into sets whose members are more than `distance` apart."""
    step = distance + 1
    regular = size - size % step
    left_over = [np.array([place]) for place in range(regular, size)]
    return [np.arange(first, regular, step) for first in range(step)] + left_over


def _equilibrate(torus: Torus) -> tuple[np.ndarray, int]:
    """Run from ordered and from random spins until they agree. Return the spins and the sweeps."""
    each = int(np.clip(_TRIAL_SITES // torus.sites, 1, _MOST_TRIALS))
    spins = np.ones((2 * each, torus.sites), np.int8)
    spins[1::2] = torus.random.choice([-1, 1], (each, torus.sites))
    history: list[Array] = []
    sweeps = _FEWEST_SWEEPS
    while sweeps <= min(_MOST_SWEEPS, _MOST_TRIAL_UPDATES // spins.size):
        while len(history) < sweeps:
            torus.sweep(spins)
            history.append(torus.observe(spins).reshape(-1, each, 2).mean(axis=1))
        if _has_settled(np.array(history)):
            return spins, sweeps
        sweeps *= 2
    raise IsingError(
        f"After {len(history):,} sweeps, runs from ordered and from random spins still differ, so "
        "the pictures would not be in equilibrium. Choose weaker couplings or a smaller shape."
    )


def _has_settled(history: Array) -> bool:
    """Tell whether the last two quarters of [sweep, quantity, start] agree, for both starts."""
    quarters = np.array(np.split(history, 4)[2:])  # [quarter, sweep, quantity, start]
    disagreement = np.ptp(quarters.mean(axis=1), axis=(0, 2))
    fluctuation = np.sqrt(quarters.var(axis=1, ddof=1).mean(axis=(0, 2)))
    return bool((disagreement <= 1.5 * fluctuation + 1e-12).all())
