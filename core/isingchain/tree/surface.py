"""The entropy s(m, g) of a tree, whose slopes are its couplings. It follows from the chain's."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import IsingError, finite_number
from ..exact import inversion, nearest, subsets
from ..exact.inversion import ROUNDING, Inversion
from ..exact.mappings import SubsetMap
from ..exact.walsh import Array

MOST_NEIGHBOURS = 1e6  # rounding moves the entropy by about z × 1e-16


def entropy(m: float, g: float, z: float) -> float:
    """Compute the entropy of a tree from its magnetisation and its neighbours' correlation.

    Parameters
    ----------
    m, g : float
        The mean spin, and the mean product of two neighbours: 2|m| − 1 ≤ g ≤ 1.
    z : float
        The number of neighbours of a site, from 1 to a million. It need not be whole.

    Returns
    -------
    float
        The entropy per site, in nats. For z > 2 it is negative near g = ±1 at small m, where no
        uniform state exists: the spins would form large domains, or two sublattices.

    Examples
    --------
    >>> import isingchain as ic
    >>> [round(ic.tree.entropy(0.2, 0.4, z), 4) for z in (2, 3)]
    [0.602, 0.5665]
    """
    return float(heights(*_checked_point(m, g), checked_z(z)))


def invert(m: float, g: float, z: float) -> Inversion:
    """Find the couplings of a tree from its magnetisation and its neighbours' correlation.

    j is that of the chain with the same m and g, and h = (z/2) h_chain + (1 − z/2) atanh m. The
    point is then one of the `branches` of these couplings, but not always the stable one.

    Parameters
    ----------
    m, g : float
        The mean spin, and the mean product of two neighbours: 2|m| − 1 ≤ g ≤ 1.
    z : float
        The number of neighbours of a site, from 1 to a million. It need not be whole.

    Returns
    -------
    Inversion
        ``couplings[1,]`` is h and ``couplings[1, 2]`` is j, in units of the temperature. The
        `errors` bound the effect of rounding. The `warnings` say if the point is unstable.

    Examples
    --------
    >>> import isingchain as ic
    >>> found = ic.tree.invert(m=0.5, g=0.4, z=4)
    >>> round(found.couplings[1,], 4), round(found.couplings[1, 2], 4)
    (0.1438, 0.2452)
    """
    (m, g), z = _checked_point(m, g), checked_z(z)
    chain = inversion.invert_complete({(1,): m, (1, 2): g})
    couplings, errors = chain.couplings.array.copy(), chain.errors.array.copy()
    field = subsets.mask((1,))
    couplings[field] = _field(couplings[field], m, z)
    errors[field] *= z / 2
    if abs(m) < 1:
        errors[field] += abs(1 - z / 2) * ROUNDING / (1 - m**2)
    errors[~np.isfinite(couplings)] = np.inf

    warnings = list(chain.warnings)
    passed_on = (z - 1) * (g - m**2)  # to the next generation, of a disturbance of 1 − m²
    if passed_on > 1 - m**2 + ROUNDING:
        warnings.append("The entropy is not concave here, so this state is unstable.")
    elif -passed_on > 1 - m**2 + ROUNDING:
        warnings.append("This state is unstable: two sublattices would take different m.")
    return Inversion(SubsetMap(couplings, 1), SubsetMap(errors, 1), tuple(warnings))


def heights(m: ArrayLike, g: ArrayLike, z: float) -> Array:
    """Compute s(m, g) for arrays. The chain's is s₂ − s₁, and at g = m² it is s₁."""
    return z / 2 * nearest.entropy(m, g) + (1 - z / 2) * nearest.entropy(m, np.square(m))


def couplings(m: ArrayLike, g: ArrayLike, z: float) -> tuple[Array, Array]:
    """Compute h and j for arrays of points inside the triangle."""
    h, j = nearest.couplings(m, g)
    return _field(h, m, z), j


def spinodal(m: Array, z: float) -> Array:
    """Compute the g above which the surface is not concave, for z ≥ 2.

    There a site passes on to its z − 1 further neighbours more of a disturbance than it received.
    """
    return m**2 + (1 - m**2) / (z - 1)


def checked_z(z: object) -> float:
    """Return the number of neighbours as a float, or refuse it."""
    number = finite_number(z, "z")
    if not 1 <= number <= MOST_NEIGHBOURS:
        raise IsingError(f"z is {number:g}; give from 1 to {MOST_NEIGHBOURS:,.0f} neighbours.")
    return number


def _checked_point(m: object, g: object) -> tuple[float, float]:
    m, g = finite_number(m, "m"), finite_number(g, "g")
    if not 2 * abs(m) - 1 - ROUNDING <= g <= 1 + ROUNDING:
        raise IsingError(f"No spins have m = {m:g} and g = {g:g}: g lies between 2|m| − 1 and 1.")
    return m, g


def _field(of_chain: Array, m: ArrayLike, z: float) -> Array:
    """Turn the field of the chain that has the same m and g into that of the tree."""
    if z == 2:  # even where atanh m is infinite
        return of_chain
    with np.errstate(divide="ignore", invalid="ignore"):
        return z / 2 * of_chain + (1 - z / 2) * np.arctanh(m)
