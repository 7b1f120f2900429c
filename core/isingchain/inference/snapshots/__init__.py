"""Many short sequences of one length: rings, open chains, shots and panels.

`rows` holds and counts them, and `sweeps` finds whether they are independent. `uniform` and
`sitewise` are the exact likelihoods, and `boundaries` compares a ring, an open chain and a stretch.
"""
