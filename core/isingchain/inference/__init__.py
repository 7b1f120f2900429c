"""From data, or from partial information, to couplings with errors.

`counting`, `observations`, `fitting`, `partial` and `significance` serve spins. The other modules
take any symbols, and `analysis` joins them into one result. Imports `forward` and `exact`.
"""
