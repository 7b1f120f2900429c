"""The public plots of a tree."""

import holoviews as hv

from isingchain import IsingError
from isingchain.errors import finite_number
from isingchain.tree.states import Tree
from isingchain.tree.surface import checked_z

from ..chain import free_energy, tree
from ..engine.display import displayed

_MOST_MAPPED = 12  # with more neighbours, the ridge of s(m, g) is too thin for the map's grid


def tree_entropy(h: float, j: float, z: float) -> hv.Overlay:
    """Plot the entropy s(m, g) of a tree as contours, with its stationary states.

    For z > 2 the part that is not concave is marked, and so is that where s < 0.

    Parameters
    ----------
    h : float
        The field, in units of the temperature.
    j : float
        The coupling of neighbours, in units of the temperature.
    z : float
        The number of neighbours of a site, from 2 to 12.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> from isingchain_dashboard import plots
    >>> plots.tree_entropy(h=0, j=0.8, z=3).State.State["m"].round(2).tolist()
    [-0.96, 0.96]
    """
    model = Tree(h, j, z)
    if not 2 <= model.z <= _MOST_MAPPED:
        raise IsingError(f"z is {model.z:g}; the map is drawn for z from 2 to {_MOST_MAPPED}.")
    return displayed(tree.entropy(model.branches, model.z))


def tree_free_energy(h: float, j: float, z: float) -> hv.Overlay:
    """Plot the free energy f(m) of a tree's uniform states, with its stationary points.

    Parameters
    ----------
    h : float
        The field, in units of the temperature.
    j : float
        The coupling of neighbours, in units of the temperature.
    z : float
        The number of neighbours of a site.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> from isingchain_dashboard import plots
    >>> plots.tree_free_energy(h=0, j=0.8, z=3).Stationary.Unstable["m"].tolist()
    [0.0]
    """
    model = Tree(h, j, z)
    return displayed(free_energy.free_energy(model, model.branches))


def tree_magnetisation(z: float, j: float = 0.0) -> hv.Overlay:
    """Plot m against T/j at h = 0, on a tree and in mean field.

    For z = 4 the exact m of the square lattice is drawn too.

    Parameters
    ----------
    z : float
        The number of neighbours of a site.
    j : float, optional
        A coupling in units of the temperature. If it is positive, a line marks its T/j.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> from isingchain_dashboard import plots
    >>> figure = plots.tree_magnetisation(4)
    """
    return displayed(tree.magnetisation(checked_z(z), finite_number(j, "j")))
