"""An analysis written out, for the command and for the page's tables and downloads.

Imports the core only.
"""
