"""The public plots of the transfer matrix, and of what follows from it."""

import holoviews as hv

from isingchain import Chain, IsingError, State
from isingchain.errors import whole_number
from isingchain.experiments.closing_zeros import zeros_by_size
from isingchain.forward import spectrum
from isingchain.forward.chain import check_chain
from isingchain.forward.matrix import log_matrix
from isingchain.forward.state import MAX_DISTANCE

from ..chain import lee_yang
from ..chain import transfer_matrix as drawings
from ..engine.display import displayed
from .checking import solved


def transfer_matrix(chain: Chain) -> hv.Overlay:
    """Plot `Chain.transfer_matrix` as shaded cells, with their numbers while these fit.

    Parameters
    ----------
    chain : Chain
        The couplings, in units of the temperature.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> figure = plots.transfer_matrix(ic.Chain({(1, 2): 0.8, (1, 3): -0.5}))
    """
    check_chain(chain)
    drawing = drawings.matrix(log_matrix(chain.couplings, chain.period))
    return displayed(drawing if chain.period == 1 else drawing.but(xlabel="one cell on"))


def eigenvalues(state: State | Chain) -> hv.Overlay:
    """Plot the eigenvalues of the transfer matrix in the complex plane, divided by the largest.

    Parameters
    ----------
    state : State or Chain

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> figure = plots.eigenvalues(ic.Chain({(1, 2): 0.8, (1, 3): -0.5}))
    """
    return displayed(drawings.eigenvalues(spectrum.relative_eigenvalues(solved(state))))


def correlation_decay(state: State | Chain, distance: int = 30) -> hv.Overlay:
    """Plot |G(r)| / G(0) on a log axis beside exp(−r/ξ), where G(r) = ⟨s₀ s_r⟩ − m².

    Parameters
    ----------
    state : State or Chain
        With a period above 1, G is the mean over the sites of a cell.
    distance : int, default 30
        The largest r, in sites.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> figure = plots.correlation_decay(ic.Chain({(1, 2): 0.8, (1, 3): -0.5}))
    """
    state, distance = solved(state), whole_number(distance, "The distance", 1, MAX_DISTANCE)
    connected = spectrum.connected_correlation(state, distance)
    return displayed(drawings.decay(connected, spectrum.spectrum_of(state)))


def structure_factor(state: State | Chain) -> hv.Overlay:
    """Plot `State.structure_factor` for q from 0 to π, with a line at the angle of λ₂.

    Parameters
    ----------
    state : State or Chain
        With a period above 1 there is no such line.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> figure = plots.structure_factor(ic.Chain({(1, 2): 0.8, (1, 3): -0.5}))
    """
    state = solved(state)
    found = spectrum.spectrum_of(state)
    q, values = spectrum.sampled_structure_factor(state, found)
    return displayed(drawings.structure_factor(q, values, found.wavenumber))


def lee_yang_zeros(chain: Chain, sites: int = 24, j_mf: float = 0.0) -> hv.Layout:
    """Plot a ring's zeros in z = exp(−2h), and the angle of the nearest against 1/N.

    Here h is the whole uniform field, and the chain's own is marked on the real axis.

    Parameters
    ----------
    chain : Chain
        The couplings, in units of the temperature; of period 1.
    sites : int, default 24
        The number of spins, up to 256. The second plot adds two smaller rings.
    j_mf : float, default 0
        The mean-field coupling, in units of the temperature.

    Returns
    -------
    holoviews.Layout

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> figure = plots.lee_yang_zeros(ic.Chain({}), sites=24, j_mf=0.75)
    """
    check_chain(chain)
    if chain.period > 1:
        raise IsingError("This plot is for chains of period 1; use ring(chain, sites).zeros.")
    h = chain.couplings.get((1,), 0.0)
    by_size = zeros_by_size(chain.plus({(1,): -h}), sites, j_mf)
    in_plane = lee_yang.zeros_in_plane(by_size[max(by_size)], h)
    return hv.Layout([displayed(in_plane), displayed(lee_yang.gap_against_size(by_size))])
