"""From a grid of cells to named columns, with their numbers and dates."""
