"""The command line, and `fit_file`, which is `isingchain fit` as a function.

May import every other folder, but only `isingchain serve` loads Panel.
"""
