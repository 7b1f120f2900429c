"""Whether a finished reading explains the file.

`doubts` defines what a check is given and what it finds. The checks are in `unused` (what was left
out), `arrangement` (how the cells were put together) and `symbols` (what came out). `verdict` runs
them all, and asks or warns. `choices` tries the answers to any question, whoever has raised it.
"""
