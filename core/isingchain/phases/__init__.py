"""A chain with a mean-field term: its branches, transitions and diagrams, in both ensembles.

It may import `inference`, `forward` and `exact`. `resolution` says what counts as equal.
"""

from .boundaries import multicritical_point, transitions
from .diagram import phase_diagram
from .model import Model
from .thermal import thermal_branches

__all__ = ["Model", "multicritical_point", "phase_diagram", "thermal_branches", "transitions"]
