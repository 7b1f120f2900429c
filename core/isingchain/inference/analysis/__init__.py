"""`analyse`: a sequence of any symbols, with its window chosen, its couplings and its checks.

    a user's labels  -->  Sample  -->  Analysis

In reading order:

- `sample`: `Sample`, the data as they were understood, and `FitOptions`, the user's choices.
- `labels`: from lists, strings, arrays and pandas to a sample.
- `alphabet`: the order of the symbols, and which of two is up.
- `pipeline`: `analyse`, which takes a sample through the next four.
- `design`: whether the rows are subjects, snapshots or sweeps.
- `windows`: which windows are compared, and what to say of a near tie.
- `models`: the couplings of the Ising, Potts and Blume–Emery–Griffiths chains, as rows of a table.
- `checks`: the tests of a fit, each with a verdict and a sentence.
- `from_snapshots` and `snapshot_checks`: the pipeline and the checks, for snapshots.
- `subject_checks`: how the checks differ for subjects.
- `result`: `Analysis`, which holds all that was found.

The dashboard's readers make a `Sample` from a file, and join at `pipeline.analyse_sample`.
"""
