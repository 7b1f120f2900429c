"""All zeros of a polynomial with positive coefficients, each with a checked error.

Aberth's iteration improves a guess at every zero at once. But near a zero the terms cancel, often
by more digits than double precision has. Then the polynomial is evaluated at the guesses in
decimal arithmetic, and rewritten as the interpolation through those values. That form cancels
far less near the guesses, so the iteration can go on in double precision.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from functools import partial

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from ..progress import give_way
from .spectrum import Complex

_WORD = 19  # decimal digits in a machine word
_DIGITS = (38, 76, 152, 285)  # whole words; a float holds no smaller share of a term
_MOST_ROUNDS = 40  # of rewriting, at one precision
_MOST_STEPS = 100  # of the iteration, in one round
_ROUNDING = 2e-16
_LARGEST_LOG_RADIUS = 600
_MODERATE_SPREAD = 200  # of the logarithms of coefficients that a companion matrix can take
_GOLDEN_ANGLE = 2.399963


# Gives p(z), z p′(z) and a bound on the rounding in p(z). At each z they may share any factor.
Evaluation = Callable[[Complex], tuple[Complex, Complex, Array]]


def digits(count: int) -> AbstractContextManager[Context]:
    """Decimal arithmetic with so many digits, and exponents that do not overflow."""
    return localcontext(Context(prec=count, Emax=MAX_EMAX, Emin=MIN_EMIN))


def zeros(
    log_coefficients: Array, precise: Callable[[int], np.ndarray], tolerance: float
) -> Complex:
    """Find the zeros of Σ aₖ zᵏ, each within `tolerance` of its modulus, or refuse.

    `log_coefficients` are ln a₀, ln a₁, …. `precise(digits)` gives the aₖ as `Decimal`s, and is
    called only if double precision is not enough.
    """
    z = _first_guess(log_coefficients)
    in_floats = partial(_in_floats, log_coefficients)
    z = _iterated(z, np.arange(len(z)), in_floats)
    values, _, noise = in_floats(z)
    errors = _relative_errors(z, log_coefficients, np.abs(values) + noise)
    for count in _DIGITS:
        if errors.max() > tolerance:
            z, errors = _refined(z, log_coefficients, precise(count), count, tolerance)
    if not errors.max() <= tolerance:
        raise IsingError("The zeros lie too close together to be resolved; choose a smaller ring.")
    return np.where(np.abs(z.imag) <= errors * np.abs(z), z.real, z)


def check_log_radii(log_radii: Array) -> None:
    """Refuse zeros with these values of ln |z| if complex numbers cannot hold them."""
    if np.abs(log_radii).max() > _LARGEST_LOG_RADIUS:
        raise IsingError(
            "The zeros are too large or too small for floating-point numbers; "
            "raise the temperature."
        )


def _iterated(z: Complex, moving: np.ndarray, evaluate: Evaluation) -> Complex:
    """Move the guesses with these indices by Aberth's steps, until rounding stops each."""
    z = z.copy()
    for _ in range(_MOST_STEPS):
        give_way()
        values, slopes, noise = evaluate(z[moving])
        is_telling = np.abs(values) > noise + _ROUNDING * np.abs(slopes)
        moving = moving[is_telling]
        if not moving.size:
            break
        # Newton's step, for the polynomial with the other guesses divided out.
        repulsion = (z[moving, None] / _separations(z, moving)).sum(axis=1)
        z[moving] *= 1 - 1 / (slopes[is_telling] / values[is_telling] - repulsion)
    return z


def _refined(
    z: Complex, log_coefficients: Array, coefficients: np.ndarray, count: int, tolerance: float
) -> tuple[Complex, Array]:
    """Improve the guesses as far as `count` digits allow. Return their relative errors too."""
    noise = 10.0 ** (2 - count) * _growth(log_coefficients)
    for _ in range(_MOST_ROUNDS):
        values = _in_decimals(log_coefficients, coefficients, count, z)
        errors = _relative_errors(z, log_coefficients, np.abs(values) + noise)
        moving = np.flatnonzero(errors > tolerance)
        if not moving.size or np.abs(values[moving]).min() < 10 * noise:
            return z, errors
        nodes, weights = z, values * np.exp(_log_weight_per_value(z, log_coefficients))
        # The interpolation has a pole at each node, so Aberth's first step is written out.
        z = nodes.copy()
        z[moving] -= weights[moving] / (1 + (weights / _separations(nodes, moving)).sum(axis=1))
        z = _iterated(z, moving[z[moving] != nodes[moving]], partial(_interpolated, nodes, weights))
    return z, np.full(len(z), np.inf)


def _separations(z: Complex, rows: np.ndarray) -> Complex:
    """Compute zᵢ − zⱼ for each i of `rows`, with ∞ for j = i so that it drops out of a sum."""
    separations = z[rows, None] - z
    separations[np.arange(len(rows)), rows] = np.inf
    return separations


def _log_weight_per_value(z: Complex, log_coefficients: Array) -> Complex:
    """Compute ln of what turns p(zᵢ), as a share of its largest term, into the weight wᵢ.

    The weights wᵢ = p(zᵢ) / (a_N Π (zᵢ − zⱼ)) make p(x) = a_N Π (x − zⱼ) (1 + Σ wⱼ / (x − zⱼ)).
    """
    separations = z[:, None] - z
    np.fill_diagonal(separations, 1)
    log_product = np.log(np.abs(separations)).sum(axis=1) + 1j * np.angle(separations).sum(axis=1)
    return _log_terms(log_coefficients, z).max(axis=1) - log_coefficients[-1] - log_product


def _relative_errors(z: Complex, log_coefficients: Array, residuals: Array) -> Array:
    """Bound the distance from each guess to its zero, as a share of the guess's modulus.

    `residuals` bound |p(zᵢ)|, as a share of its largest term. By Gerschgorin's theorem the discs of
    radius N |wᵢ| hold all N zeros, and k discs that overlap hold k of them.
    """
    log_weights = np.log(residuals) + _log_weight_per_value(z, log_coefficients).real
    return len(z) * np.exp(np.minimum(log_weights - np.log(np.abs(z)), 0))


def _growth(log_coefficients: Array) -> float:
    """Bound how rounding adds up over the terms. A logarithm's is in proportion to its size."""
    degree = len(log_coefficients) - 1
    return degree * (degree + float(np.abs(log_coefficients).max()))


def _log_terms(log_coefficients: Array, z: Complex) -> Array:
    """Compute ln |aₖ zᵏ| as [z, k]."""
    return log_coefficients + np.outer(np.log(np.abs(z)), np.arange(len(log_coefficients)))


def _in_floats(log_coefficients: Array, z: Complex) -> tuple[Complex, Complex, Array]:
    """The `Evaluation` of the sum of powers, as shares of its largest term."""
    powers, sizes = np.arange(len(log_coefficients)), _log_terms(log_coefficients, z)
    terms = np.exp(sizes - sizes.max(axis=1, keepdims=True) + 1j * np.outer(np.angle(z), powers))
    return terms.sum(axis=1), terms @ powers, np.full(len(z), _ROUNDING * _growth(log_coefficients))


def _interpolated(nodes: Complex, weights: Complex, z: Complex) -> tuple[Complex, Complex, Array]:
    """The `Evaluation` of the interpolation through `nodes`, without its factor a_N Π (z − zⱼ)."""
    distances = z[:, None] - nodes
    terms, nearness = weights / distances, z[:, None] / distances
    values = 1 + terms.sum(axis=1)
    slopes = values * nearness.sum(axis=1) - (terms * nearness).sum(axis=1)
    return values, slopes, len(nodes) * _ROUNDING * (1 + np.abs(terms).sum(axis=1))


def _in_decimals(
    log_coefficients: Array, coefficients: np.ndarray, count: int, z: Complex
) -> Complex:
    """Compute p(z) as a share of its largest term, by Horner's rule in `count` digits."""
    with digits(_WORD):  # more than z itself has, and quick to multiply by
        x, y = (np.array([+Decimal(part) for part in parts]) for parts in (z.real, z.imag))
    with digits(count):
        real = imaginary = np.zeros(len(z), dtype=object)
        for coefficient in coefficients[::-1]:
            give_way()
            real, imaginary = real * x - imaginary * y + coefficient, real * y + imaginary * x

    # Divide by the largest term: by its power of ten first, so that a float holds the rest.
    log_largest = _log_terms(log_coefficients, z).max(axis=1) / np.log(10)
    exponents, fractions = np.divmod(log_largest, 1)
    with digits(_WORD):
        scale = np.array([Decimal(f"1e{-exponent:.0f}") for exponent in exponents])
        scaled = (real * scale).astype(float) + 1j * (imaginary * scale).astype(float)
    return scaled / 10**fractions


def _first_guess(log_coefficients: Array) -> Complex:
    log_radii = _log_radii(log_coefficients)
    check_log_radii(log_radii)
    turns = np.arange(1, len(log_coefficients))
    if np.ptp(log_coefficients) < _MODERATE_SPREAD:
        found = np.roots(np.exp(log_coefficients - log_coefficients.max())[::-1])
        if found.all():
            # Guesses that are equal, or exactly real, could never part or leave the axis.
            return found * np.exp(1e-14j * turns)
    return np.exp(log_radii + 1j * _GOLDEN_ANGLE * turns)


def _log_radii(log_coefficients: Array) -> Array:
    """Estimate each ln |z| by Newton's polygon: at a zero, the two largest terms are alike."""
    found: list[float] = []
    corner = 0
    while corner < len(log_coefficients) - 1:
        falls = log_coefficients[corner] - log_coefficients[corner + 1 :]
        slopes = falls / np.arange(1, len(falls) + 1)
        length = int(slopes.argmin()) + 1
        found += [slopes.min()] * length
        corner += length
    return np.array(found)
