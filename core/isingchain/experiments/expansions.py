"""Approximate inversions for pair couplings, for any set of spins.

Each formula takes the magnetisations m, shape (n,), the connected correlations C, shape (n, n),
and the first row of C⁻¹. It returns the couplings of spin 0 with the spins in `partners`.
With c = C_0j and L_i = 1 − m_i², the order of a formula is that of its error in c.
"""

from dataclasses import dataclass

import numpy as np

from ..errors import IsingError


class Breakdown(IsingError):
    """An approximate method has no answer for these data. The message says why.

    That happens if the correlation matrix, cut at the reach, is not positive definite; if a formula
    has no real or finite value; or if |m| > 0.1 in a series that assumes m = 0.

    Examples
    --------
    >>> import isingchain as ic
    >>> try:
    ...     ic.rivals.reconstruct(ic.Chain({(1,): 1}).solve(), "third-order")
    ... except ic.rivals.Breakdown as failure:
    ...     print(failure)
    It assumes m = 0, but m = 0.76.
    """


@dataclass(frozen=True)
class Moments:
    """What the formulas take: m, C, the first row of C⁻¹, and the partners of spin 0."""

    m: np.ndarray
    connected: np.ndarray
    inverse_row: np.ndarray
    partners: np.ndarray

    @property
    def c(self) -> np.ndarray:
        """The connected correlation of spin 0 with each partner."""
        return self.connected[0, self.partners]


def mean_field(moments: Moments) -> np.ndarray:
    """Naive mean field: J = −(C⁻¹)_0j. Order 2; 3 at m = 0."""
    return -moments.inverse_row[moments.partners]


def tap(moments: Moments) -> np.ndarray:
    """Thouless, Anderson and Palmer: the root of J + 2 m_0 m_j J² = −(C⁻¹)_0j. Order 3."""
    naive = mean_field(moments)
    discriminant = 1 + 8 * moments.m[0] * moments.m[moments.partners] * naive
    if (discriminant < 0).any():
        raise Breakdown("Its equation for the couplings has no real root.")
    return 2 * naive / (1 + np.sqrt(discriminant))


def pair_log_probabilities(moments: Moments) -> np.ndarray:
    """Compute ln p(++), ln p(+−), ln p(−+) and ln p(−−) of spin 0 and each partner, as rows."""
    m, other = moments.m[0], moments.m[moments.partners]
    p = np.array(
        [(1 + a * m) * (1 + b * other) + a * b * moments.c for a in (1, -1) for b in (1, -1)]
    )
    # Below this, p is the rounding error of the sum above.
    if (p < 1e-14).any():
        raise Breakdown("Some pair of spins never takes one of its four states.")
    return np.log(p / 4)


def independent_pair(moments: Moments) -> np.ndarray:
    """Independent pairs: J = ¼ ln[p(++) p(−−) / (p(+−) p(−+))], exact for two spins. Order 2."""
    return np.array([1, -1, -1, 1]) @ pair_log_probabilities(moments) / 4


def sessak_monasson(moments: Moments) -> np.ndarray:
    """Loops and pairs resummed, less what both count: c / (L_0 L_j − c²). Order 4; 5 at m = 0."""
    pair, c = independent_pair(moments), moments.c
    variance = 1 - moments.m**2
    return mean_field(moments) + pair - c / (variance[0] * variance[moments.partners] - c**2)


def third_order(moments: Moments) -> np.ndarray:
    """Sessak and Monasson's series at m = 0, to third order with all loops. Order 5."""
    return mean_field(moments) - 2 / 3 * moments.c**3


def seventh_order(moments: Moments) -> np.ndarray:
    """Sessak and Monasson's series at m = 0, to seventh order with all loops. Order 8."""
    off_diagonal = moments.connected - np.diag(np.diag(moments.connected))
    squared = off_diagonal**2
    # x = C_0j, y = C_0k and z = C_jk, with axes [j, k]. The zeros keep all indices distinct.
    k = np.arange(len(squared))
    x = moments.c[:, None]
    y = np.where(k == moments.partners[:, None], 0, off_diagonal[0])
    z = np.where(k == 0, 0, off_diagonal[moments.partners])
    three_spins = (
        2 * x * y**2 * z**2
        - 4 * x**2 * y * z * (y**2 + z**2)
        - 4 / 3 * y**3 * z**3
        + 2 * x**3 * (y**4 + z**4)
        + 16 * x**3 * y**2 * z**2
        + 8 * x * y**2 * z**2 * (y**2 + z**2)
    )
    four_spins = (
        2 * x * (z**2 @ squared) * y**2
        + 4 * x * ((y * z) @ squared) * y * z
        + 4 * ((y**2 * z) @ off_diagonal) * z**2 * y
    )
    two_spins = 4 / 5 * moments.c**5 + 6 / 7 * moments.c**7
    return third_order(moments) - two_spins + (three_spins - four_spins).sum(axis=1)
