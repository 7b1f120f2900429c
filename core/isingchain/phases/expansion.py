"""Landau's expansion of the free energy about m = 0: f/T = a₀ + a₁m + a₂m² + … + a₆m⁶.

The slope of f/T is x(m) − h − 2 j_MF m, where x(m) is the field in which the chain alone has the
magnetisation m. The chain's cumulants give m as a power series in x, and inverting that series
gives x(m). So h enters only a₁, and j_MF only a₂.
"""

from dataclasses import replace
from functools import lru_cache
from math import exp, factorial, isfinite

import numpy as np

from ..errors import IsingError, require
from ..exact import nearest
from ..exact.walsh import Array
from ..forward.chain import Chain
from .meanfield import Landscape
from .model import Model
from .resolution import FLAT, symmetry
from .response import derivatives

ORDER = 6

# Beyond nearest neighbours, rounding moves a term by about 1e-13 ξ or 1e-13 / χ of its size.
_LONGEST_CORRELATION = 1e6
_LEAST_SUSCEPTIBILITY = 1e-6
_MOST_STEPS = 12
_UNRESOLVED = "Landau's expansion is not resolved in so cold a chain; raise the temperature."


def landau_terms(model: Model) -> Array:
    """Compute Landau's coefficients in f/T = f₀/T + a₂m² + a₄m⁴ + a₆m⁶ + …, per spin.

    Parameters
    ----------
    model : Model
        One in which m and −m are equivalent, as they are with no field and no odd couplings.

    Returns
    -------
    ndarray of shape (3,)
        a₂, a₄ and a₆, which have no unit. a₂ vanishes at a critical point, and a₄ too at a
        tricritical point.

    Raises
    ------
    IsingError
        If the model is not symmetric, or so cold that rounding hides the coefficients.

    Examples
    --------
    The Curie–Weiss magnet at its critical temperature has m⁴/12 and m⁶/30:

    >>> import isingchain as ic
    >>> ic.phases.landau_terms(ic.phases.Model(ic.Chain({}), j_mf=0.5)).round(4).tolist()
    [0.0, 0.0833, 0.0333]
    """
    require(model, "model", Model, "a phases.Model")
    if not model.symmetric:
        raise IsingError(
            "This model tells m from −m, so its expansion has odd terms too; "
            "set the field and the odd couplings to zero."
        )
    return expansion(model)[2::2]


def expansion(model: Model) -> Array:
    """Compute a₀ to a₆ for any model. The odd ones are exactly zero if it is symmetric."""
    chain = model.chain.scaled(1 / model.temperature)
    h = chain.couplings.get((1,), 0.0)
    terms = _without_field(chain.plus({(1,): -h})).copy()
    if not model.symmetric:
        terms[1] -= h
    terms[2] -= model.j_mf / model.temperature
    return terms


def tidy_expansion(model: Model) -> Array:
    """Compute `expansion`, with zero for a term that is only rounding, as at a critical point.

    A cold ferromagnet's terms are all tiny and yet exact, so the measure is the chain's own a₂.
    """
    terms = expansion(model)
    own_quadratic = expansion(replace(model, j_mf=0.0))[2]
    return np.where(np.abs(terms) < FLAT * min(own_quadratic, 1), 0.0, terms)


@lru_cache(maxsize=64)
def _without_field(chain: Chain) -> Array:
    """a₀ to a₆ of a chain with no field and no mean field, in units of the temperature."""
    if chain.range <= 2:
        j = chain.couplings.get((1, 2), 0.0)
        return _integrated(np.array(_nearest_field(j)), float(nearest.solve(0.0, j)[0]))

    field, cumulants = _unmagnetised(chain)
    state = chain.plus({(1,): field}).solve()
    if state.correlation_length > _LONGEST_CORRELATION:
        raise IsingError(_UNRESOLVED)
    field_series = _inverse_series(_magnetisation_series(cumulants))
    field_series[0] = field
    return _integrated(field_series, state.free_energy)


def _integrated(series: Array, constant: float) -> Array:
    """The power series whose derivative is `series`, and whose value at zero is `constant`."""
    return np.array([constant, *(series / np.arange(1, len(series) + 1))])


def _nearest_field(j: float) -> list[float]:
    """The series of x(m) for nearest neighbours, from sinh x = e^−2j m / √(1 − m²)."""
    try:
        u = exp(-2 * j)
        return [0, u, 0, u / 2 - u**3 / 6, 0, 3 * u / 8 - u**3 / 4 + 3 * u**5 / 40]
    except OverflowError:
        raise IsingError(_UNRESOLVED) from None


def _unmagnetised(chain: Chain) -> tuple[float, Array]:
    """Find the field in which the chain has m = 0, and its cumulants 1 to `ORDER` there."""
    log_weights, flip = chain.log_weights(), symmetry(chain)
    field = 0.0 if flip else Landscape(chain, 0).field_at(0)
    for _ in range(_MOST_STEPS):
        cumulants = derivatives(log_weights, np.array([field]), ORDER, flip)[:, 0]
        if flip:
            cumulants[::2] = 0
        m, susceptibility = cumulants[:2]
        if not isfinite(m) or not susceptibility > _LEAST_SUSCEPTIBILITY:
            break
        step = -m / susceptibility  # Newton's
        if abs(m) < 1e-9 and abs(step) < 1e-9:
            return field + step, cumulants
        field += step
    raise IsingError(_UNRESOLVED)


def _magnetisation_series(cumulants: Array) -> Array:
    """The Taylor coefficients of m in the distance from the field at which m = 0."""
    return np.array([0, *(cumulants[n] / factorial(n) for n in range(1, ORDER))])


def _inverse_series(series: Array) -> Array:
    """Given y as a power series in x with no constant term, find x as one in y.

    By Lagrange's formula, the coefficient of yⁿ is 1/n times that of xⁿ⁻¹ in (x/y)ⁿ.
    """
    y_over_x = series[1:]
    x_over_y = np.zeros(len(y_over_x))
    x_over_y[0] = 1 / y_over_x[0]
    for n in range(1, len(x_over_y)):
        x_over_y[n] = -(y_over_x[n:0:-1] @ x_over_y[:n]) / y_over_x[0]

    inverse, power = np.zeros(len(series)), np.ones(1)
    for n in range(1, len(series)):
        power = np.convolve(power, x_over_y)[: len(x_over_y)]
        inverse[n] = power[n - 1] / n
    return inverse
