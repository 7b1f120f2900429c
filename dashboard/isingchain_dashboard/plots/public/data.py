"""The public plots of what `analyse` and `fit_file` return."""

import holoviews as hv

from isingchain.inference.analysis.result import Analysis

from ..engine.display import displayed, require
from ..fits import checks as checks_plots
from ..fits.state_diagram import Automaton


def state_diagram(analysis: Analysis) -> hv.Overlay:
    """The transition probabilities as arrows between states."""
    return displayed(Automaton(_checked(analysis)).drawing())


def windows(analysis: Analysis) -> hv.Overlay:
    """Each window's BIC above the best."""
    return displayed(checks_plots.windows(_checked(analysis)))


def beyond_window(analysis: Analysis) -> hv.Overlay:
    """The correlation at each distance, observed and as the fitted chain predicts it."""
    return displayed(checks_plots.beyond(_checked(analysis)))


def halves(analysis: Analysis) -> hv.Overlay:
    """The transition probabilities of the second half of the data, against those of the first."""
    return displayed(checks_plots.halves(_checked(analysis)))


def by_site(analysis: Analysis) -> hv.Overlay:
    """The field and the bond at each site, of snapshots analysed with `by_site=True`."""
    return displayed(checks_plots.sites(_checked(analysis)))


def _checked(analysis: Analysis) -> Analysis:
    require(analysis, Analysis, "the result of analyse or fit_file")
    return analysis
