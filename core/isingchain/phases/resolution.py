"""What counts as equal, and as symmetric. Every verdict on ties in this folder comes from here.

Round values put a chain exactly on a tie or a symmetry, where rounding must not pick a side.
"""

from itertools import product
from typing import NamedTuple, TypeVar

from ..exact.subsets import Subset
from ..exact.walsh import Array
from ..forward.chain import Chain

Size = TypeVar("Size", float, Array)

FLAT = 1e-9  # a smaller curvature of f(m), or term of its expansion, is zero
SMALLEST_JUMP = 0.004  # in m; closer minima are one, unless symmetry tells them apart
M_UNIT = 0.02  # along a line of a diagram, the step in m that counts as much as one cell

_RELATIVE = 1e-13


class Symmetry(NamedTuple):
    """The operation that flips every spin, while site i moves to `sense`·i + `shift`."""

    sense: int
    shift: int

    def image(self, subset: Subset, period: int) -> Subset:
        """The subset that these sites move to, translated so that it starts in the first cell."""
        sites = sorted(self.sense * site + self.shift for site in subset)
        translation = (sites[0] - 1) // period * period
        return tuple(site - translation for site in sites)


def tolerance(strength: Size) -> Size:
    """The least difference in a coupling or in f that counts, among couplings of this size."""
    return _RELATIVE * (1 + strength)


def strength(chain: Chain) -> float:
    """The size of a chain's couplings: a bound on the field that they can exert on a spin."""
    return sum(len(subset) * abs(value) for subset, value in chain.couplings.items())


def symmetry(chain: Chain) -> Symmetry | None:
    """The operation that turns m into −m and leaves the chain as it is, if there is one.

    Only the plain flip makes the odd correlations vanish. With j₁₂₄ = −j₁₃₄ it takes a mirror too.
    """
    couplings, least = chain.couplings, tolerance(strength(chain))

    def preserves(operation: Symmetry, subset: Subset) -> bool:
        flipped = (-1) ** len(subset) * couplings[subset]
        return abs(couplings.get(operation.image(subset, chain.period), 0.0) - flipped) <= least

    for sense, shift in product((1, -1), range(chain.period)):
        operation = Symmetry(sense, shift)
        if all(preserves(operation, subset) for subset in couplings):
            return operation
    return None
