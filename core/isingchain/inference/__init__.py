"""From data, or from partial information, to couplings with errors.

In reading order. First `fit`, for spins:

- `counting`: sequences as arrays of codes, and the counts of their windows.
- `observations`: a user's spins, checked and turned into codes or counts.
- `fitting`: `fit`. With every coupling free, they follow from the counts in closed form.
- `likelihood`: the search for the largest likelihood, for every fit that has no closed form.
- `restricted`: such a fit, with only some couplings free.
- `rare`: the warnings about patterns that are rare or never occur.
- `significance`: `significant`, which couplings stand out from the noise.
- `snapshots/`: many short sequences, such as rings, open chains and Monte Carlo sweeps.

Then `invert`, for correlations:

- `partial`: `invert`, where some couplings may be known in place of their correlations.
- `measured`: correlations with errors, which may be possible only within those errors.

Then `analyse`, for any symbols:

- `selection`: the window by BIC, transition probabilities and entropies, all from counts.
- `potts`: the couplings of more than two symbols.
- `stationary`: each symbol's share in the long run.
- `diagnostics`: the statistical tests of a fit.
- `analysis/`: `analyse`, which joins all of these into one result.

Three words recur. A *prefix* is a window without its last cell, and so the state of the Markov
chain. A *stretch* is a piece of an infinite chain, unlike a ring or an open chain. *Draws of the
noise* in a statistic are examples of how it would differ in another set of data; they give errors
when the data are correlated (see `snapshots.sweeps`).

It imports `forward` and `exact`.
"""
