"""The square lattice: couplings from pictures of spins, and pictures from couplings.

A plane has no closed entropy, but the probability of a spin given all the others is exact:

    P(s₀ | the rest) = 1 / (1 + exp(−2 s₀ Σ_a j_a X_a))

where s₀ X_a is the sum of the translates of term a that contain site 0. A *term* is "h", "j" (the
bonds along both axes), "jx" (along a row), "jy" (down a column), "diagonal" (both diagonals),
"plaquette" (the four spins of a square), or a tuple of (row, column) offsets. Couplings are in
units of the temperature.

Examples
--------
>>> import isingchain as ic
>>> pictures = ic.lattice.sample({"j": 0.3}, (32, 32), count=4, seed=1)
>>> fitted = ic.lattice.fit(pictures)
>>> abs(fitted.couplings["j"] - 0.3) < 3 * fitted.errors["j"]
True

Notes
-----
In reading order: `terms`; `neighbourhoods` counts; `conditionals` finds the couplings; `noise`
gives their errors; `checking` tests the model; `fitting` joins these. `sampling` draws pictures,
`recognising` says whether rows of spins look like a lattice, and `analysis` has a file's result.
"""

from .fitting import fit
from .sampling import sample

__all__ = ["fit", "sample"]
