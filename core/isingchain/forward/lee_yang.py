"""The Lee–Yang zeros of a ring: where its partition function vanishes, for a complex field.

A further field h multiplies the weight of a ring with k spins down by e^(Nh) zᵏ, with z = e^(−2h).
So Z is a polynomial in z, whose coefficients are the total weights for each k.
"""

from decimal import Decimal
from functools import lru_cache, partial

import numpy as np

from ..errors import IsingError, whole_number
from ..exact import subsets, walsh
from ..exact.walsh import Array
from ..progress import give_way
from . import polynomial
from .chain import Chain
from .spectrum import Complex

MAX_SITES = 256
TOLERANCE = 1e-9

_MOST_SITES_TIMES_STATES = 4096  # the work in decimal arithmetic is the square of this
_UP, _DOWN = 0, 1  # the bit of a spin


def zeros(chain: Chain, h: float, j_mf: float, log_sums: Array, tolerance: float) -> Complex:
    """Find the zeros in z, in order of their real and then their imaginary parts.

    The ring is the `chain` with the uniform field `h` and the mean field `j_mf` added. `log_sums`
    are ln of the total weights, without those two, of the rings with 0 to N spins up. Each zero is
    within `tolerance` of its modulus.
    """
    check_sites(len(log_sums) - 1)
    found = _unscaled_zeros(chain, j_mf, log_sums, tolerance)
    polynomial.check_log_radii(np.array([2 * h, *(np.log(np.abs(found)) + 2 * h)]))
    return found * np.exp(2 * h)  # the field only scales them


def check_sites(sites: object) -> int:
    """Return the size of a ring as an int, or refuse it if its zeros would take too long."""
    return whole_number(sites, "The number of sites of a ring with zeros", 1, MAX_SITES)


def _unscaled_zeros(chain: Chain, j_mf: float, log_sums: Array, tolerance: float) -> Complex:
    """Find the zeros of the ring without its uniform field."""
    sites = len(log_sums) - 1
    if chain.range == chain.period and sites > chain.period and j_mf == 0:
        return np.repeat(_of_one_cell(chain, tolerance), sites // chain.period)

    total_spins = sites - 2 * np.arange(sites + 1)
    log_coefficients = log_sums[::-1] + j_mf * total_spins**2 / sites
    found = polynomial.zeros(log_coefficients, partial(_precise, chain, sites, j_mf), tolerance)
    # Rounded, so that the two of a conjugate pair count as level.
    return found[np.lexsort([found.imag, found.real.round(7)])]


def _of_one_cell(chain: Chain, tolerance: float) -> Complex:
    """Find the zeros of a cell that feels no other. Those of the ring are their repeats."""
    spins_up = chain.period - np.bitwise_count(np.arange(1 << chain.period))
    log_sums = np.full(chain.period + 1, -np.inf)
    np.logaddexp.at(log_sums, spins_up, chain.log_weights())
    return _unscaled_zeros(chain, 0, log_sums, tolerance)


def _precise(chain: Chain, sites: int, j_mf: float, digits: int) -> np.ndarray:
    """Compute the polynomial's coefficients as `Decimal`s, for 0 to N spins down."""
    sums = _precise_sums(chain, sites, digits)
    if j_mf == 0:
        return sums
    with polynomial.digits(digits):
        base = (Decimal(j_mf) / sites).exp()
        return sums * [base ** ((sites - 2 * down) ** 2) for down in range(sites + 1)]


@lru_cache(maxsize=32)
def _precise_sums(chain: Chain, sites: int, digits: int) -> np.ndarray:
    """Sum the weights of the rings with 0 to N spins down, by the same walks as `ring` takes."""
    window = max(chain.range, 2)
    states = 1 << (window - 1)
    if states * sites > _MOST_SITES_TIMES_STATES:
        raise IsingError(
            f"These zeros need extra digits, which at range {chain.range} are limited to rings of "
            f"{_MOST_SITES_TIMES_STATES // states} sites; choose a smaller one."
        )
    with polynomial.digits(digits):
        weights = _precise_weights(chain, window).reshape(2, states // 2, 2, 1)
        closed = [_closed_walks(weights, chain.period, sites, start) for start in range(states)]
        return np.sum(closed, axis=0)


def _precise_weights(chain: Chain, window: int) -> np.ndarray:
    weights = np.full(1 << window, Decimal(1))
    for subset, j in chain.couplings.items():
        if j:
            factor = Decimal(j).exp()
            product = walsh.operator(subsets.mask(subset), np.arange(1 << window))
            weights *= np.where(product > 0, np.array(factor), np.array(1 / factor))
    return weights


def _closed_walks(weights: np.ndarray, period: int, sites: int, start: int) -> np.ndarray:
    """Sum, by spins down, the walks that return to the pattern `start` of R − 1 spins.

    `weights` is [new spin, shared spins, oldest spin, 1].
    """
    shared = weights.shape[1]
    walks = np.zeros((2 * shared, 1), dtype=object)  # [last R − 1 spins, spins down]
    walks[start] = 1
    for site in range(sites):
        give_way()
        step = weights if site % period == 0 else np.ones_like(weights)  # a cell's terms count once
        before = walks.reshape(shared, 2, -1)
        summed = before[:, _UP] * step[:, :, _UP] + before[:, _DOWN] * step[:, :, _DOWN]
        after = np.zeros((2, shared, site + 2), dtype=object)
        after[_UP, :, :-1], after[_DOWN, :, 1:] = summed[_UP], summed[_DOWN]
        walks = after.reshape(2 * shared, -1)
    return walks[start]
