"""The public plots of a square lattice and of its fit."""

import holoviews as hv
from numpy.typing import ArrayLike

from isingchain import IsingError
from isingchain.lattice.fitting import LatticeFit, read_spins

from ..engine.display import displayed, require
from ..fits import lattice


def lattice_picture(picture: ArrayLike) -> hv.Overlay:
    """Plot the spins of a square lattice, with its first row on top.

    Parameters
    ----------
    picture : array [row, column]
        Spins of ±1, with nan where one is missing. Of several pictures the first is shown, and of
        a large one the top left 400 × 400 sites.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> from isingchain_dashboard import plots
    >>> plot = plots.lattice_picture([[1, 1, -1], [1, -1, -1]])
    >>> plot.Spins.I.range("spin") == (-1, 1)
    True
    """
    first = read_spins(picture)[0]
    if min(first.shape) < 2:
        raise IsingError("A picture needs at least two rows and two columns.")
    return displayed(lattice.picture(first))


def lattice_couplings(fitted: LatticeFit) -> hv.Overlay:
    """Plot the couplings of a square lattice by term, with their 95% intervals.

    Parameters
    ----------
    fitted : result of `isingchain.lattice.fit`

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> fitted = ic.lattice.fit(ic.lattice.sample({"j": 0.3}, (32, 32), seed=1))
    >>> points = plots.lattice_couplings(fitted).Inferred.values()[0]
    >>> points["coupling"].tolist() == list(fitted.couplings.values())
    True
    """
    return displayed(lattice.couplings(_checked(fitted)))


def lattice_check(fitted: LatticeFit) -> hv.Overlay:
    """Plot how often a spin is up against the field of its neighbours, as seen and as predicted.

    Each point is one of the 60 commonest neighbourhoods. If the model explains the pictures, the
    points lie on the curve 1/(1 + exp(−2 field)). Their bars take the sites for independent.

    Parameters
    ----------
    fitted : result of `isingchain.lattice.fit`

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> fitted = ic.lattice.fit(ic.lattice.sample({"j": 0.3}, (32, 32), seed=1))
    >>> len(plots.lattice_check(fitted).get("Seen").values()[0])  # 0 to 4 neighbours are up
    5
    """
    return displayed(lattice.check(_checked(fitted)))


def _checked(fitted: LatticeFit) -> LatticeFit:
    require(fitted, LatticeFit, "the result of lattice.fit")
    return fitted
