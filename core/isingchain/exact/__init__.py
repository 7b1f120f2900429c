"""The paper's formulas: entropy and couplings as closed forms of the correlations in a window.

In reading order:

- `subsets`: subsets of sites and patterns of spins, their names, and their places in arrays.
- `walsh`: the transform between arrays over patterns and arrays over subsets.
- `inversion`: the entropy and the couplings, from all the correlations of a window.
- `nearest`: the same written out for nearest neighbours, for whole arrays of m and g.
- `mappings`: the read-only mappings in which a user gets values by subset or by pattern.
- `tabular`: `to_frame()` and the display of every result that is a table.

It imports no other folder.
"""
