"""s(m) among the states of one energy, for a nearest-neighbour chain with a mean-field term.

The energy e = −j_MF m² − h m − j (g − 1) fixes g for each m. Where that g leaves the triangle of
possible states there is no state at all, and a dynamics that conserves energy cannot cross.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from .. import nearest
from ..errors import IsingError, finite_number
from ..walsh import Array
from .model import Model


def entropy_on_shell(model: Model, energy: float) -> list[tuple[Array, Array]]:
    """m and s(m) on each connected stretch of m that has states of this energy."""
    if model.chain.range > 2:
        raise IsingError(
            "s(m) at fixed energy is computed for nearest-neighbour chains; "
            "set the multispin couplings to zero."
        )
    h, j = model.coupling(1), model.coupling(1, 2)
    walls = np.array([model.j_mf, h, finite_number(energy, "The energy")])  # j (1 − g), in m
    if abs(j) < 1e-9:  # the energy fixes m itself, and the spins are independent
        return [(m, nearest.entropy(m, m**2)) for m in _real_roots(walls)[:, None]]

    edges = [walls - j * np.array(side) for side in ([0, 0, 0], [0, -2, 2], [0, 2, 2])]
    limits = np.unique(np.concatenate([[-1, 1], *map(_real_roots, edges)]))

    def entropy(m: Array) -> Array:
        return nearest.entropy(m, 1 - np.polyval(walls, m) / j)

    stretches: list[tuple[Array, Array]] = []
    for low, high in pairwise(limits):
        # s has an infinite slope at the edge of the triangle, so the points crowd there.
        m = (low + high) / 2 - (high - low) / 2 * np.cos(np.linspace(0, np.pi, 121)) * (1 - 1e-9)
        if np.isnan(entropy(m[60])):
            continue
        if stretches and low - stretches[-1][0][-1] < 1e-8:
            m = np.concatenate([stretches.pop()[0], m])
        m = m[~np.isnan(entropy(m))]
        stretches.append((m, entropy(m)))
    return stretches


def _real_roots(polynomial: Array) -> Array:
    roots = np.roots(polynomial)
    return np.sort(roots.real[(roots.imag == 0) & (np.abs(roots) <= 1)])
