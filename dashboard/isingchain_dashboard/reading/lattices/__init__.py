"""A table as pictures of a square lattice, and the warning where it is read as a chain instead.

`pictures` reads them. `site_lists` finds those that are listed site by site, `shapes` cuts rows or
arrays into pictures, `choices` parses the options, `drift` compares the first pictures with the
last, and `offers` has the warning.
"""
