"""How a plot is described, and how it becomes a HoloViews object or a file. In reading order:

layers              the look of one kind of mark, made once
marks               the layers that many plots share: a zero line, the state, error bars
drawing             a plot at one moment: its axes, and the data of each layer
overlay             a drawing as a HoloViews overlay, with options for both back ends
matplotlib_options  Matplotlib's options, derived from Bokeh's
display             the overlay as a public function returns it, ready for a notebook
saving              overlays as SVG and PDF
pinned              earlier drawings, faint behind later ones
lettering           where the letter of each pinned drawing is written
back_end            loads HoloViews' Bokeh back end quickly
"""
