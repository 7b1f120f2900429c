"""All zeros of a polynomial with positive coefficients, each with a checked error.

Near a zero the terms cancel, often by more digits than double precision has. So Aberth's iteration
starts in double precision, and goes on in ever longer decimal arithmetic. Only the polynomial's
values need those digits; the zeros themselves stay ordinary complex numbers.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from functools import partial
from typing import NamedTuple

import numpy as np

from ..errors import IsingError
from ..exact.walsh import Array
from ..progress import give_way
from .spectrum import Complex

_WORD = 19  # decimal digits in a machine word
_DIGITS = (38, 76, 152, 285)  # whole words; a float holds no smaller share of a term
_MOST_STEPS = 300  # at one precision
_LARGEST_LOG_RADIUS = 600
_MODERATE_SPREAD = 200  # of the logarithms of coefficients that a companion matrix can take
_GOLDEN_ANGLE = 2.399963


class _Arithmetic(NamedTuple):
    """A way to compute p(z) and z p′(z), both as shares of the polynomial's largest term at z."""

    evaluate: Callable[[Complex], tuple[Complex, Complex]]
    noise: float  # a bound on the rounding in p(z), as such a share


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
    for arithmetic in _ever_more_precise(log_coefficients, precise):
        z, errors = _refined(z, log_coefficients, arithmetic, tolerance)
        if errors.max() <= tolerance:
            return np.where(np.abs(z.imag) <= errors * np.abs(z), z.real, z)
    raise IsingError("The zeros lie too close together to be resolved; choose a smaller ring.")


def check_log_radii(log_radii: Array) -> None:
    """Refuse zeros with these values of ln |z| if complex numbers cannot hold them."""
    if np.abs(log_radii).max() > _LARGEST_LOG_RADIUS:
        raise IsingError(
            "The zeros are too large or too small for floating-point numbers; "
            "raise the temperature."
        )


def _ever_more_precise(
    log_coefficients: Array, precise: Callable[[int], np.ndarray]
) -> Iterator[_Arithmetic]:
    degree = len(log_coefficients) - 1
    # Rounding adds up over the terms, and a logarithm's is in proportion to its size.
    growth = degree * (degree + float(np.abs(log_coefficients).max()))
    yield _Arithmetic(partial(_in_floats, log_coefficients), 2e-16 * growth)
    for count in _DIGITS:
        evaluate = partial(_in_decimals, log_coefficients, precise(count), count)
        yield _Arithmetic(evaluate, 10.0 ** (2 - count) * growth)


def _refined(
    z: Complex, log_coefficients: Array, arithmetic: _Arithmetic, tolerance: float
) -> tuple[Complex, Array]:
    """Move each guess until it is good enough, or its value is noise. Return the errors too."""
    z = z.copy()
    value, slope = arithmetic.evaluate(z)
    for _ in range(_MOST_STEPS):
        give_way()
        errors = _relative_errors(z, log_coefficients, np.abs(value) + arithmetic.noise)
        moving = np.flatnonzero((errors > tolerance) & (np.abs(value) > arithmetic.noise))
        if not moving.size:
            return z, errors
        # Newton's step, for the polynomial with the other guesses divided out.
        separations = z[moving, None] - z
        separations[np.arange(len(moving)), moving] = np.inf
        repulsion = (z[moving, None] / separations).sum(axis=1)
        z[moving] *= 1 - 1 / (slope[moving] / value[moving] - repulsion)
        value[moving], slope[moving] = arithmetic.evaluate(z[moving])
    return z, np.full(len(z), np.inf)


def _relative_errors(z: Complex, log_coefficients: Array, residuals: Array) -> Array:
    """Bound the distance from each guess to its zero, as a share of the guess's modulus.

    By Gerschgorin's theorem the discs of radius N |p(zᵢ)| / |a_N Π (zᵢ − zⱼ)| hold all N zeros,
    and k discs that overlap hold k of them.
    """
    distances = np.abs(z[:, None] - z)
    np.fill_diagonal(distances, np.abs(z))  # which makes the radius relative
    log_values = np.log(residuals) + _log_terms(log_coefficients, z).max(axis=1)
    log_radii = log_values - log_coefficients[-1] - np.log(distances).sum(axis=1)
    return len(z) * np.exp(np.minimum(log_radii, 0))


def _log_terms(log_coefficients: Array, z: Complex) -> Array:
    """Compute ln |aₖ zᵏ| as [z, k]."""
    return log_coefficients + np.outer(np.log(np.abs(z)), np.arange(len(log_coefficients)))


def _in_floats(log_coefficients: Array, z: Complex) -> tuple[Complex, Complex]:
    powers, sizes = np.arange(len(log_coefficients)), _log_terms(log_coefficients, z)
    terms = np.exp(sizes - sizes.max(axis=1, keepdims=True) + 1j * np.outer(np.angle(z), powers))
    return terms.sum(axis=1), terms @ powers


def _in_decimals(
    log_coefficients: Array, coefficients: np.ndarray, count: int, z: Complex
) -> tuple[Complex, Complex]:
    """Apply Horner's rule to p and z p′ together, with real and imaginary parts kept apart."""
    with digits(_WORD):  # more than z itself has, and quick to multiply by
        x, y = (np.array([+Decimal(part) for part in parts]) for parts in (z.real, z.imag))
    with digits(count):
        both = np.stack([coefficients, coefficients * np.arange(len(coefficients))], axis=1)
        real = imaginary = np.zeros((2, len(z)), dtype=object)
        for added in both[::-1, :, None]:
            give_way()
            real, imaginary = real * x - imaginary * y + added, real * y + imaginary * x

    # Divide by the largest term: by its power of ten first, so that a float holds the rest.
    log_largest = _log_terms(log_coefficients, z).max(axis=1) / np.log(10)
    exponents, fractions = np.divmod(log_largest, 1)
    with digits(_WORD):
        scale = np.array([Decimal(f"1e{-exponent:.0f}") for exponent in exponents])
        scaled = (real * scale).astype(float) + 1j * (imaginary * scale).astype(float)
    value, slope = scaled / 10**fractions
    return value, slope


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
