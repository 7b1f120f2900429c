"""The public plots of mean field as it is taught."""

import holoviews as hv

from isingchain import Chain
from isingchain.phases.expansion import tidy_expansion
from isingchain.phases.meanfield import Landscape
from isingchain.phases.model import Model

from ..chain import mean_field
from ..engine.display import displayed


def graphical_solution(chain: Chain, j_mf: float) -> hv.Overlay:
    """Plot the chain's own m in the field h + 2 j_MF m against m, with the crossings marked.

    Parameters
    ----------
    chain : Chain
        The finite-range couplings, in units of the temperature.
    j_mf : float
        The mean-field coupling, in units of the temperature.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> figure = plots.graphical_solution(ic.Chain({}), j_mf=0.75)
    """
    landscape = Landscape(chain, j_mf)
    m, response = landscape.self_consistency()
    return displayed(mean_field.graphical_solution(m, response, landscape.branches()))


def landau_expansion(chain: Chain, j_mf: float) -> hv.Overlay:
    """Plot f(m) above its lowest value, with its expansions about m = 0 up to m², m⁴ and m⁶.

    Parameters
    ----------
    chain : Chain
        The finite-range couplings, in units of the temperature; of period 1. With a field or odd
        couplings the expansions have odd terms too.
    j_mf : float
        The mean-field coupling, in units of the temperature.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> figure = plots.landau_expansion(ic.Chain({(1, 2): -0.5}), j_mf=1.25)
    """
    landscape = Landscape(chain, j_mf)
    terms = tidy_expansion(Model(chain, j_mf))
    return displayed(mean_field.landau_expansion(landscape, landscape.branches(), terms))


def landau_coefficients(chain: Chain, j_mf: float) -> hv.Overlay:
    """Plot the coefficients of Landau's expansion of f/T as bars, with their values.

    Parameters
    ----------
    chain : Chain
        The finite-range couplings, in units of the temperature; of period 1.
    j_mf : float
        The mean-field coupling, in units of the temperature.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> figure = plots.landau_coefficients(ic.Chain({(1, 2): -0.5}), j_mf=1.25)
    """
    return displayed(mean_field.landau_coefficients(tidy_expansion(Model(chain, j_mf))))
