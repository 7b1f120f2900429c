"""What all plots look like: the colours, the axes, and text with subscripts."""
