"""The uniform states of a tree, by the cavity field x: what a site feels with one bond cut.

A bond passes on the field u(x) = atanh(tanh j tanh x), so a state has x = h + (z − 1) u(x). A bond
then has the weights exp(x s + j s s′ + x s′), which give m and g.
"""

import math
from itertools import pairwise

import numpy as np

from ..caching import cached_property
from ..errors import IsingError, finite_number
from ..exact.tabular import Records
from ..exact.walsh import Array
from ..forward.chain import MAX_COUPLING
from ..phases.arcs import Kind
from ..phases.meanfield import Branch
from .surface import checked_z, heights

_CRITICAL_WIDTH = 1e-14  # of (z − 1) tanh j about 1, within which rounding decides
_MOST_HALVINGS = 200
_CURVE_POINTS = 161


def branches(h: float, j: float, z: float) -> list[Branch]:
    """Find every uniform stationary state of a tree.

    Parameters
    ----------
    h, j : float
        The field and the coupling of neighbours, in units of the temperature.
    z : float
        The number of neighbours of a site, from 1 to a million. It need not be whole.

    Returns
    -------
    list of Branch
        One or three, in order of m. The list has ``to_frame()``. Each entry has

        - ``m`` and ``g``: the magnetisation, and the correlation of neighbours;
        - ``free_energy``: per site, in units of the temperature;
        - ``field``: that of all the neighbours, so that m = tanh(h + field);
        - ``kind``: "stable", "metastable" or "unstable".

        For j < 0 there is one. It is "unstable" if two sublattices would take different m, and
        that ordered state is not listed.

    Examples
    --------
    >>> import isingchain as ic
    >>> [(round(b.m, 3), b.kind) for b in ic.tree.branches(h=0.05, j=0.5, z=4)]
    [(-0.91, 'metastable'), (-0.19, 'unstable'), (0.941, 'stable')]
    >>> [b.kind for b in ic.tree.branches(h=0, j=-0.5, z=4)]
    ['unstable']
    """
    return Records(Tree(h, j, z).branches)


class Tree:
    """A tree with the couplings h and j, in units of the temperature, and z neighbours a site."""

    def __init__(self, h: float, j: float, z: float) -> None:
        self.h, self.j, self.z = _coupling(h, "h"), _coupling(j, "j"), checked_z(z)

    @cached_property
    def branches(self) -> list[Branch]:
        """Every stationary state, in order of m."""
        found = []
        for x in self._cavity_fields():
            m, g = self._averages(x)
            f = float(self._free_energy(m, g))
            found.append(Branch(m, g, f, self.z * self._passed_on(x), self._kind(x)))
        return found

    def curve(self) -> tuple[Array, Array]:
        """Compute m from −1 to 1, and the least free energy f(m) of a uniform state."""
        m = np.sin(np.linspace(-1, 1, _CURVE_POINTS) * np.pi / 2)
        m = np.union1d(m, [branch.m for branch in self.branches])
        # The share of each unlike pair solves p(++) p(−−) = exp(4j) p(+−)².
        ratio = math.exp(min(4 * self.j, 600))
        root = np.sqrt(m**2 + ratio * (1 - m**2))
        g = 1 - 2 * (1 - m**2) / (1 + root)
        return m, self._free_energy(m, g)

    def _passed_on(self, x: float) -> float:
        """Compute u(x), the field that a bond passes on."""
        product = math.tanh(self.j) * math.tanh(x)
        if abs(product) < 0.5:
            return math.atanh(product)
        size, strength = abs(x), abs(self.j)
        correction = _log_one_plus_exp(-2 * (size + strength))
        correction -= _log_one_plus_exp(-2 * abs(size - strength))
        return math.copysign(min(size, strength) + correction / 2, product)

    def _field_needed(self, x: float) -> float:
        """Compute x − (z − 1) u(x), in a form that keeps its digits for a cold chain."""
        lost = _log_one_plus_exp(2 * (x - self.j)) - _log_one_plus_exp(-2 * (x + self.j))
        return lost / 2 - (self.z - 2) * self._passed_on(x)

    def _turning_point(self) -> float:
        """Find the |x| within which (z − 1) |u′(x)| > 1, so that a state is unstable; or 0."""
        z, strength = self.z, abs(self.j)
        if (z - 1) * math.tanh(strength) < 1 + _CRITICAL_WIDTH:
            return 0.0
        # cosh 2x = (z − 1) sinh 2|j| − cosh 2j, in logarithms.
        log_cosh = 2 * strength + math.log((z - 2 - z * math.exp(-4 * strength)) / 2)
        log_cosh = max(log_cosh, 0.0)
        return (log_cosh + math.log1p(math.sqrt(-math.expm1(-2 * log_cosh)))) / 2

    def _cavity_fields(self) -> list[float]:
        """Solve for x on each stretch over which the field needed only rises or only falls."""
        reach = abs(self.h) + (self.z - 1) * abs(self.j) + 1
        turn = self._turning_point() if self.j > 0 else 0.0
        if self.h == 0:  # symmetry is kept exactly
            if not turn:
                return [0.0]
            ordered = self._bisect(turn, reach)
            return [-ordered, 0.0, ordered]
        ends = [-reach, -turn, turn, reach] if turn else [-reach, reach]
        found = []
        for stretch in pairwise(ends):
            low, high = sorted(stretch, key=self._field_needed)
            if self._field_needed(low) < self.h < self._field_needed(high):
                found.append(self._bisect(low, high))
        return found

    def _bisect(self, too_little: float, too_much: float) -> float:
        """Find the x that needs the field h, between one that needs less and one more."""
        for _ in range(_MOST_HALVINGS):
            middle = (too_little + too_much) / 2
            if middle in (too_little, too_much):
                break
            if self._field_needed(middle) < self.h:
                too_little = middle
            else:
                too_much = middle
        return middle

    def _kind(self, x: float) -> Kind:
        turn = self._turning_point()
        if abs(x) < turn:
            return "unstable"
        opposes_field = np.sign(x) * np.sign(self.h) < 0
        return "metastable" if self.j > 0 and turn and opposes_field else "stable"

    def _averages(self, x: float) -> tuple[float, float]:
        """Compute m and g from the weights of a bond."""
        logs = np.array([self.j + 2 * x, -self.j, self.j - 2 * x])
        up, unlike, down = np.exp(logs - logs.max()).tolist()
        total = up + down + 2 * unlike
        return (up - down) / total, (up + down - 2 * unlike) / total

    def _free_energy(self, m: Array | float, g: Array | float) -> Array:
        return -self.h * m - self.z / 2 * self.j * g - heights(m, g, self.z)


def _log_one_plus_exp(x: float) -> float:
    return max(x, 0) + math.log1p(math.exp(-abs(x)))


def _coupling(value: object, name: str) -> float:
    number = finite_number(value, name)
    if abs(number) > MAX_COUPLING:
        raise IsingError(f"{name} is {number:g}, past the limit of ±{MAX_COUPLING:g}.")
    return number
