"""A tree: its states on the entropy map, and its m(T) beside mean field's and the plane's."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np

from isingchain.phases.meanfield import Branch
from isingchain.tree import ordering

from ..engine.drawing import Drawing
from ..engine.layers import Layers, key_symbol, layer
from ..engine.marks import NOW, XY
from ..style import palette
from ..style.axes import M
from . import entropy_map

SQUARE = 4  # neighbours on the square lattice
_TEMPERATURE = hv.Dimension("temperature", label="temperature T/j")
_PRESENT = key_symbol("|", "present T/j", palette.MUTED)
_MEAN_FIELD, _BETHE, _ONSAGER = (
    layer(hv.Path, "ordering", label, color=colour, line_dash=dash, line_width=2.6, hover=XY)
    for label, colour, dash in (
        ("mean field", palette.AMBER, "dashed"),
        ("tree (Bethe)", palette.STATE, "solid"),
        ("square lattice (Onsager)", palette.BLUE, "dashdot"),
    )
)


def entropy(branches: Sequence[Branch], z: float) -> Drawing:
    """Draw the states of a tree on its entropy map, with the part that is not concave."""
    drawing = entropy_map.branches_on_map(branches, every_kind=True, z=z)
    # The free energy's key names the other kinds of state. This one holds still as z passes 2.
    state, *others = drawing.key
    shadings = [entropy_map.NOT_CONCAVE, entropy_map.NEGATIVE]
    if all(branch.kind == "unstable" for branch in branches):  # alternate sites order oppositely
        return drawing.but(key=[*(part for part in others if part.label == "unstable"), *shadings])
    return drawing.but(key=[state, *shadings], key_alone=others)


def magnetisation(z: float, j: float) -> Drawing:
    """Draw m(T) at h = 0 for z neighbours. A line marks the coupling `j`, if that is positive."""
    hottest = 1.15 * z
    curves = {_MEAN_FIELD: ordering.mean_field(z), _BETHE: ordering.bethe(z)}
    if z == SQUARE:
        curves[_ONSAGER] = ordering.square_lattice()
    layers: Layers = {NOW: ([1 / j] if j > 0 else [],)}
    for part, curve in curves.items():
        layers[part] = [(np.append(curve.temperatures, hottest), np.append(curve.m, 0))]
    axes = {"xlim": (-0.02 * hottest, hottest), "ylim": (-0.05, 1.05)}
    key = [*curves, _PRESENT] if j * hottest > 1 else [*curves]
    return Drawing("Order at h = 0", _TEMPERATURE, M, layers, key, **axes)
