"""The approximate inverse methods that the exact one is compared with, on a chain of period 1.

`reconstruct` runs one of `METHODS`, and raises `Breakdown` where it has no answer. Each finds a
field and pair couplings up to the distance `reach`, the paper's R_rec. Correlations beyond that
distance are taken as zero, and the correlation matrix C is inverted by Fourier transform.

====================  ========================================  =============================
`METHODS`             Method                                    Order of the error in weak j
====================  ========================================  =============================
"mean-field"          Naive mean field, J = −C⁻¹                2, or 3 at m = 0
"tap"                 Thouless, Anderson and Palmer             3
"independent-pair"    Each pair as if it were alone             2
"sessak-monasson"     Loops and pairs, resummed                 4, or 5 at m = 0
"third-order"         Sessak and Monasson's series at m = 0     5
"seventh-order"       The same series, taken further            8
"pseudolikelihood"    Each spin predicted from its neighbours   Exact for fields and pairs
====================  ========================================  =============================
"""

from typing import Any

import numpy as np

from ..errors import IsingError, whole_number, wrong_type
from ..exact import subsets
from ..exact.walsh import Array
from ..forward.chain import Chain
from ..inference.fitting import measured_correlations
from ..inference.observations import observed_counts
from . import expansions
from .expansions import Breakdown, Moments
from .longrange import LongRange
from .pseudolikelihood import pseudolikelihood

__all__ = ["METHODS", "Breakdown", "reconstruct"]

_FORMULAS = {
    "mean-field": expansions.mean_field,
    "tap": expansions.tap,
    "independent-pair": expansions.independent_pair,
    "sessak-monasson": expansions.sessak_monasson,
    "third-order": expansions.third_order,
    "seventh-order": expansions.seventh_order,
}
METHODS = (*_FORMULAS, "pseudolikelihood")
MAX_REACH = 16
MAX_PSEUDOLIKELIHOOD_REACH = 8

_LARGEST_NEGLECTED_M = 0.1  # the series for m = 0 leave out terms of relative size m²
_WAVES = 1 << 13


def reconstruct(data: Any, method: str, reach: int = 8) -> Chain:
    """Infer a field and pair couplings by one of the approximate methods.

    Parameters
    ----------
    data : State, result of `isingchain.simulate`, spins or counts
        Of period 1. A state gives exact correlations; spins and counts are as for `isingchain.fit`.
    method : str
        One of `METHODS`, which `help(isingchain.rivals)` describes.
    reach : int, optional
        The longest distance, in sites, at which a correlation is used and a coupling inferred. It
        is at most 16, or 8 for pseudolikelihood.

    Returns
    -------
    Chain
        With the field and the pairs up to `reach`, in units of T. It has no errors.

    Raises
    ------
    Breakdown
        If the method has no answer for these data.

    Examples
    --------
    >>> import isingchain as ic
    >>> state = ic.Chain({(1, 2): 0.4}).solve()
    >>> round(ic.rivals.reconstruct(state, "mean-field").couplings[1, 2], 2)  # ½ sinh 2j
    0.44
    >>> round(ic.rivals.reconstruct(state, "pseudolikelihood", reach=2).couplings[1, 2], 2)
    0.4
    """
    if not isinstance(method, str) or method not in METHODS:
        raise IsingError(f"There is no method {method!r}; choose from {', '.join(METHODS)}.")
    if method == "pseudolikelihood":
        reach = whole_number(reach, "The reach", 1, MAX_PSEUDOLIKELIHOOD_REACH)
        field, *couplings = pseudolikelihood(_probabilities(data, 2 * reach + 1))
    else:
        reach = whole_number(reach, "The reach", 1, MAX_REACH)
        field, *couplings = _from_pairs(_probabilities(data, reach + 1), method)
    # Rounding must not break the symmetry of an even chain.
    field = 0.0 if abs(field) < 1e-13 else field
    return Chain({(1,): field} | {(1, 1 + d): j for d, j in enumerate(couplings, 1)})


def _probabilities(data: Any, window: int) -> Array:
    """Give the probability of each pattern of a window, from any kind of data."""
    if isinstance(data, Chain | LongRange):
        raise wrong_type(data, "data", "a solved chain, as from chain.solve(), or spins")
    if callable(getattr(data, "probabilities", None)):  # a state or a run
        if getattr(data, "chain", data).period != 1:
            raise IsingError("The rival methods are for chains of period 1, not for ladders.")
        return data.probabilities(window).array
    counts = observed_counts(data, window)
    if not counts.any():
        raise IsingError(f"The data hold no {window} spins in a row; choose a shorter reach.")
    return counts / counts.sum()


def _from_pairs(probabilities: Array, method: str) -> list[float]:
    """Infer h, J_1, …, J_reach from the magnetisation and the pair correlations alone."""
    reach = subsets.window_of(probabilities) - 1
    g = measured_correlations(probabilities)
    m = g[1,]
    connected = np.array([1, *(g[1, 1 + d] for d in range(1, reach + 1))]) - m**2
    if connected[0] < 1e-12:
        raise Breakdown("The spins do not fluctuate.")
    needs_zero_m = method in ("third-order", "seventh-order")
    if needs_zero_m and abs(m) > _LARGEST_NEGLECTED_M:
        raise Breakdown(f"It assumes m = 0, but m = {m:.2f}.")

    # The sites that a loop through spin 0 and a partner can visit, with spin 0 first.
    sites = np.roll(np.arange(-reach, 2 * reach + 1), -reach)
    moments = Moments(
        m=np.full(len(sites), m),
        connected=np.pad(connected, (0, 2 * reach))[np.abs(sites - sites[:, None])],
        inverse_row=np.zeros(0) if method == "independent-pair" else _inverse(connected)[sites],
        partners=np.arange(1, reach + 1),
    )
    couplings = _FORMULAS[method](moments)
    return [0.0 if needs_zero_m else _field(moments, couplings, method), *couplings]


def _inverse(connected: Array) -> Array:
    """Compute the row (C⁻¹)_0d for d = 0, 1, …, with negative d at the end."""
    spectrum = 2 * np.fft.rfft(connected, _WAVES).real - connected[0]
    if spectrum.min() > 0:
        inverse = np.fft.irfft(1 / spectrum)
        # A row that has not decayed halfway round belongs to a matrix that is all but singular.
        if np.abs(inverse[_WAVES // 2 - 8 : _WAVES // 2]).max() < 1e-9 * inverse[0]:
            return inverse
    raise Breakdown(
        f"Cut at distance {len(connected) - 1}, the correlation matrix is not positive definite."
    )


def _field(moments: Moments, couplings: Array, method: str) -> float:
    """Infer the field that goes with a method's couplings. A partner counts once on each side."""
    m = moments.m[0]
    alone = np.arctanh(m)
    if method == "independent-pair":
        in_pairs = np.array([1, 1, -1, -1]) @ expansions.pair_log_probabilities(moments) / 4
        return alone + 2 * (in_pairs - alone).sum()
    reaction = 0 if method == "mean-field" else 2 * m * (1 - m**2) * (couplings**2).sum()
    return alone - 2 * m * couplings.sum() + reaction
