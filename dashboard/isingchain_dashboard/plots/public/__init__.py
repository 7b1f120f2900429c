"""The public plot functions. Each checks its input, and returns the overlay of a drawing.

The example in each docstring calls `plots.NAME`. The tests draw that call with both back ends, and
try wrong types in place of each of its arguments.
"""
