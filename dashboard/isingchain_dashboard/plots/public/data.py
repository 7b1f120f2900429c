"""The public plots of what `analyse` and `fit_file` return."""

import holoviews as hv

from isingchain.inference.analysis.result import Analysis

from ..engine.display import displayed, require
from ..fits import checks
from ..fits.state_diagram import StateDiagram


def state_diagram(analysis: Analysis) -> hv.Overlay:
    """Plot the fitted transition probabilities as arrows between states.

    A state is what the chain remembers: the symbols of a window but its last. An arrow's width
    shows its probability, and its colour the symbol that comes next.

    Parameters
    ----------
    analysis : result of `isingchain.analyse` or `isingchain_dashboard.fit_file`
        With at most 16 states, or 9 if their names are longer than three characters.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> plot = plots.state_diagram(ic.analyse("aabcabbcca" * 20, window=2))
    >>> plot.Names.I["Label"].tolist()
    ['a', 'b', 'c']
    """
    return displayed(StateDiagram(_checked(analysis)).drawing())


def windows(analysis: Analysis) -> hv.Overlay:
    """Plot each window's Bayesian information criterion (BIC) above that of the best.

    The best window and the one in use are marked. The y axis is spaced as ln(1 + y).

    Parameters
    ----------
    analysis : result of `isingchain.analyse` or `isingchain_dashboard.fit_file`
        Of sequences or counts. Correlations have no sample size, and so no BIC.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> spins = ic.Chain({(1, 3): 0.5}).solve().sample(2000, seed=1)
    >>> plot = plots.windows(ic.analyse(spins))
    >>> plot.Best.Best["window"].tolist()
    [3]
    """
    return displayed(checks.windows(_checked(analysis)))


def beyond_window(analysis: Analysis) -> hv.Overlay:
    """Plot the correlation at each distance, as observed and as the fitted chain predicts it.

    The distances within the window are shaded. Beyond them, the curve is a test of the fit, and
    the points that it misses are triangles.

    Parameters
    ----------
    analysis : result of `isingchain.analyse` or `isingchain_dashboard.fit_file`
        Of the sequences themselves, and not of counts or correlations.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> spins = ic.Chain({(1, 3): 0.5}).solve().sample(2000, seed=1)
    >>> plot = plots.beyond_window(ic.analyse(spins, window=2))
    >>> 2 in plot.Observed.Missed["r"]  # the window is too short
    True
    """
    return displayed(checks.beyond(_checked(analysis)))


def halves(analysis: Analysis) -> hv.Overlay:
    """Plot the transition probabilities of the data's second half against those of the first.

    If the data are stationary, the points lie on the diagonal within their 95% intervals.

    Parameters
    ----------
    analysis : result of `isingchain.analyse` or `isingchain_dashboard.fit_file`
        Of the sequences themselves, and not of counts or correlations.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> plot = plots.halves(ic.analyse("aab" * 100 + "abb" * 100, window=2))
    """
    return displayed(checks.halves(_checked(analysis)))


def by_site(analysis: Analysis) -> hv.Overlay:
    """Plot the field at each site and the bond to the next, in units of T, with 95% intervals.

    Parameters
    ----------
    analysis : result of `isingchain.analyse` or `isingchain_dashboard.fit_file`
        Of snapshots, analysed with `by_site=True`.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import isingchain as ic
    >>> from isingchain_dashboard import plots
    >>> snapshots = ic.Chain({(1, 2): 0.5}).solve().sample(1200, seed=1).reshape(-1, 4)
    >>> plot = plots.by_site(ic.analyse(snapshots, window=2, by_site=True))
    >>> plot.Sites.Field["site"].tolist()
    [1.0, 2.0, 3.0, 4.0]
    """
    return displayed(checks.sites(_checked(analysis)))


def _checked(analysis: Analysis) -> Analysis:
    require(analysis, Analysis, "the result of analyse or fit_file")
    return analysis
