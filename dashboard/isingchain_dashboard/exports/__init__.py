"""What a page shows, as files to take away: figures for print, and handouts.

Nothing here knows one page from another. It goes by a page's cards and its visible controls.

exporter     answers the browser's requests, and runs each export as a job
conditions   the parameters behind the plots, in words
differences  what tells the pinned states apart, for their labels
figure       one card as an SVG or a PDF
handout      a page and one slider as an HTML file, from the two below
sweep        the page's cards at each step of the slider
recording    one card's drawings as a Bokeh figure, with what changes at each step
"""
