"""The spontaneous magnetisation against T/j at h = 0: in mean field, on a tree, and in a plane.

Each curve is closed in some parameter, and runs from (0, 1) to the critical point (T_c/j, 0).
"""

from typing import NamedTuple

import numpy as np

from ..exact.walsh import Array

_M = np.cos(np.linspace(0, np.pi / 2, 101))[1:-1]  # crowded near 1, where the curves are long


class Ordering(NamedTuple):
    """m at each of some temperatures T/j, of which the last is the critical one."""

    temperatures: Array
    m: Array

    @property
    def critical(self) -> float:
        """T_c/j, which is 0 if there is no transition."""
        return float(self.temperatures[-1])


def mean_field(z: float) -> Ordering:
    """Solve m = tanh(z j m/T)."""
    return _with_ends(z * _M / np.arctanh(_M), z)


def bethe(z: float) -> Ordering:
    """Solve m = tanh zu, where a bond passes on u, so that tanh u = tanh(j/T) tanh (z − 1)u."""
    if z <= 2:
        return _with_ends(np.zeros(len(_M)), 0)
    u = np.arctanh(_M) / z
    couplings = np.arctanh(np.tanh(u) / np.tanh((z - 1) * u))
    return _with_ends(1 / couplings, 1 / np.arctanh(1 / (z - 1)))


def square_lattice() -> Ordering:
    """Give Onsager and Yang's m⁸ = 1 − sinh⁻⁴(2j/T)."""
    return _with_ends(2 / np.arcsinh((1 - _M**8) ** -0.25), 2 / np.arcsinh(1))


def _with_ends(temperatures: Array, critical: float) -> Ordering:
    return Ordering(np.r_[0, temperatures, critical], np.r_[1, _M, 0])
