"""Each file format, read into a grid of cells. `detect` chooses among them."""
