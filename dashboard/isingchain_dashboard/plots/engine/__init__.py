"""How a plot is described (`layers`, `drawing`) and turned into HoloViews objects and files."""
