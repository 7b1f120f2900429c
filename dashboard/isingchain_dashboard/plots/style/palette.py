"""One colour for each quantity, after Okabe and Ito's palette for colour-blind readers.

They are chosen for white paper; the dark theme inverts the lightness of a whole plot.
"""

INK = "#1b2430"
MUTED = "#66707e"
GRID = "#e7eaef"
PAPER = "#ffffff"

BLUE = "#0068a8"
VERMILION = "#d0500a"
GREEN = "#00805e"
AMBER = "#b47a00"
PURPLE = "#a84f88"
SKY = "#3d9bd1"
SERIES = (BLUE, VERMILION, GREEN, AMBER, PURPLE, SKY, INK)

TRUE = BLUE
RECONSTRUCTED = VERMILION
STATE = GREEN
MICRO = VERMILION  # the microcanonical ensemble
UP, DOWN = "#174a78", "#d9962b"
# Of several pinned states, by letter. None is that of a stable, metastable or unstable state.
PINS = {"A": "#4d5663", "B": "#6a4fd0", "C": "#80502c", "D": "#1478a8"}

NO_VALUE = "#cfcfcf"  # in a shaded map

# From none to much, for filled maps.
RAMP = ("#f7fafd", "#e4eef8", "#cfe1f2", "#b6d2ea", "#9ac1e1", "#7eaed6", "#639bca")
