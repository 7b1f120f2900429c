"""The paper: entropy and couplings as closed forms of a window's correlations.

Read `subsets`, `walsh`, `inversion`; `nearest` is the case of two sites. `mappings` and `tabular`
hold results. Imports no other folder.
"""
