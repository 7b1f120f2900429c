"""Closed forms for the nearest-neighbour chain (R = 2, ρ = 1). All of them broadcast.

Its states fill the triangle g ≤ 1, g ≥ 2|m| − 1, where m = ⟨s₁⟩ and g = ⟨s₁s₂⟩.
"""

import numpy as np
from numpy.typing import ArrayLike

from .walsh import Array


def solve(h: ArrayLike, j: ArrayLike) -> tuple[Array, Array, Array]:
    """Compute f, m and g from λ = e^j cosh h + √(e^2j sinh²h + e^−2j), in logarithms."""
    h, j = np.asarray(h, dtype=float), np.asarray(j, dtype=float)
    log_sinh_term = j + log_sinh(h)
    log_cosh_term = j + np.logaddexp(h, -h) - np.log(2)
    log_root = np.logaddexp(2 * log_sinh_term, -2 * j) / 2
    log_eigenvalue = np.logaddexp(log_cosh_term, log_root)
    m = np.sign(h) * np.exp(log_sinh_term - log_root)
    g = 1 - 2 * np.exp(-2 * j - log_root - log_eigenvalue)
    return -log_eigenvalue, m, g


def magnetisation(h: Array, j: Array) -> Array:
    """Compute m = x/√(1 + x²), with x = e^2j sinh h. It is quicker than `solve`."""
    x = np.exp(np.minimum(2 * j + log_sinh(h), 300))
    return np.sign(h) * x / np.sqrt(1 + x**2)


def log_sinh(x: Array) -> Array:
    """Compute ln sinh |x| without overflow."""
    with np.errstate(divide="ignore"):
        return np.abs(x) + np.log(-np.expm1(-2 * np.abs(x)) / 2)


def pair_probabilities(m: ArrayLike, g: ArrayLike) -> tuple[Array, Array, Array]:
    """Compute p(++), p(+−) = p(−+) and p(−−). Outside the triangle one of them is negative."""
    m, g = np.broadcast_arrays(np.asarray(m, dtype=float), np.asarray(g, dtype=float))
    return (1 + 2 * m + g) / 4, (1 - g) / 4, (1 - 2 * m + g) / 4


def x_log_x(x: Array) -> Array:
    """Compute x ln x for x ≥ 0, which is 0 at x = 0."""
    return x * np.log(np.where(x == 0, 1, x))


def entropy(m: ArrayLike, g: ArrayLike) -> Array:
    """Compute s(m, g), which is finite on the edges of the triangle and nan outside it."""
    pairs = pair_probabilities(m, g)
    up, mixed, down = (np.maximum(p, 0) for p in pairs)
    of_bond = -(x_log_x(up) + 2 * x_log_x(mixed) + x_log_x(down))
    of_site = -(x_log_x(up + mixed) + x_log_x(down + mixed))
    inside = of_bond - of_site
    return np.where(np.minimum.reduce(pairs) < -1e-12, np.nan, np.maximum(inside, 0))


def couplings(m: ArrayLike, g: ArrayLike) -> tuple[Array, Array]:
    """Compute h = −∂s/∂m and j = −∂s/∂g inside the triangle."""
    return couplings_of_pairs(*pair_probabilities(m, g))


def couplings_of_pairs(up: Array, mixed: Array, down: Array) -> tuple[Array, Array]:
    """Compute h and j from p(++), p(+−) and p(−−), which keep digits that m and g lose."""
    with np.errstate(divide="ignore", invalid="ignore"):
        h = (np.log(up / (up + mixed)) - np.log(down / (down + mixed))) / 2
        return h, (np.log(up) + np.log(down) - 2 * np.log(mixed)) / 4
