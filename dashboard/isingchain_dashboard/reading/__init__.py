"""From a file to a fitted chain: the one code path of the Your data page and `isingchain fit`.

    bytes --readers--> Grid --table--> Table --layouts, coding--> Sample --analysis--> Analysis

Nothing here imports Panel.
"""
