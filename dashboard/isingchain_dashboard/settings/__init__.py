"""Every control's value, the pages' too, with the one validator, links, saved files and undo.

Imports `reading` for its options, and neither a page nor Panel.
"""
