"""`analyse`: a sequence of any symbols, with its window chosen, its couplings and its checks.

    labels --labels, alphabet--> Sample --pipeline, models, checks--> Analysis (in result)

The dashboard's readers make a `Sample` from a file, and join at that point.
"""
