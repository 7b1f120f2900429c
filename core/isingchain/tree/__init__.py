"""A tree in which each site has z neighbours, deep inside it: the Bethe lattice.

With s₂ the entropy of a bond and s₁ that of a site, the entropy and the free energy per site are

    s(m, g) = (z/2) s₂ − (z − 1) s₁        f = −h m − (z/2) j g − s

The chain is z = 2. For z > 2 the surface is not concave, so the tree orders, at tanh j = 1/(z − 1).
For a lattice with loops these formulas are Bethe's approximation. Couplings are in units of the
temperature.

Examples
--------
>>> import isingchain as ic
>>> state = ic.tree.branches(h=0, j=0.8, z=3)[-1]
>>> round(state.m, 4)
0.9607
>>> round(ic.tree.invert(state.m, state.g, z=3).couplings[1, 2], 9)
0.8

Notes
-----
`surface` has the entropy and its slopes, `states` the stationary states and f(m), and `ordering`
m(T) beside that of mean field and of the square lattice.
"""

from .states import branches
from .surface import entropy, invert

__all__ = ["branches", "entropy", "invert"]
