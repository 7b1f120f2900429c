"""The public plot functions. Each checks its input, and returns the overlay of a drawing."""
