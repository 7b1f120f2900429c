"""Many short sequences of one length: rings, open chains, shots and panels.

In reading order:

- `rows`: `Snapshots`, which holds the rows and counts their windows.
- `sweeps`: whether successive rows are correlated, and the noise in their sums if they are.
- `uniform`: ln Z and its derivatives, for a ring or an open chain with one set of couplings.
- `fitted`: such a system, fitted to the rows.
- `infinite`: the infinite chain of any alphabet, with which a finite system is compared.
- `boundaries`: the choice between a ring, an open chain and a stretch of an infinite chain.
- `seam`: whether snapshots whose sites differ close into a ring.
- `spins`: the part of `fit` that uses these.
- `sitewise`: a fit in which every site has couplings of its own.
- `overlap`: whether a table counts whole snapshots, or the windows of long sequences.
"""
