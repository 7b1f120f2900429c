"""What a page shows, as files to take away: figures for print, and handouts.

Nothing here knows one page from another. It goes by a page's cards and its visible controls.
"""
