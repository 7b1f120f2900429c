"""What counts as equal, and as symmetric. Every verdict on ties in this folder comes from here.

Round values put a chain exactly on a tie or a symmetry, where rounding must not pick a side.
"""

from typing import NamedTuple, TypeVar

from ..exact.walsh import Array
from ..forward.chain import Chain

Size = TypeVar("Size", float, Array)

FLAT = 1e-9  # a smaller curvature of f(m), or term of its expansion, is zero
SMALLEST_JUMP = 0.004  # in m; closer minima are one, unless symmetry tells them apart

_RELATIVE = 1e-13


class Symmetry(NamedTuple):
    """Flipping every spin, while site i moves to `sense`·i + `shift`."""

    sense: int
    shift: int


def tolerance(strength: Size) -> Size:
    """The least difference in a coupling or in f that counts, among couplings of this size."""
    return _RELATIVE * (1 + strength)


def strength(chain: Chain) -> float:
    return sum(len(subset) * abs(value) for subset, value in chain.couplings.items())


def symmetry(chain: Chain) -> Symmetry | None:
    """The operation that turns m into −m and leaves the chain as it is, if there is one.

    Only the plain flip makes the odd correlations vanish. With j₁₂₄ = −j₁₃₄ it takes a mirror too.
    """
    couplings, period, least = chain.couplings, chain.period, tolerance(strength(chain))

    def image(subset: tuple[int, ...], sense: int, shift: int) -> tuple[int, ...]:
        sites = sorted(sense * site + shift for site in subset)
        return tuple(site - (sites[0] - 1) // period * period for site in sites)

    for move in (Symmetry(sense, shift) for sense in (1, -1) for shift in range(period)):
        if all(
            abs(couplings.get(image(subset, *move), 0.0) - (-1) ** len(subset) * value) <= least
            for subset, value in couplings.items()
        ):
            return move
    return None
