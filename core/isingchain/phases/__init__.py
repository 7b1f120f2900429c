"""Phase transitions of a chain with a mean-field term, in both ensembles."""

from .boundaries import multicritical_point, transitions
from .diagram import phase_diagram
from .model import Model
from .thermal import thermal_branches

__all__ = ["Model", "multicritical_point", "phase_diagram", "thermal_branches", "transitions"]
