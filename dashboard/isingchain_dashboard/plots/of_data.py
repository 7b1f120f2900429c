"""The public plots of what `analyse` and `fit_file` return."""

import holoviews as hv

from isingchain.inference.analysis.result import Analysis

from . import evidence
from .automaton import Automaton
from .notebook import displayed, require


def state_diagram(analysis: Analysis) -> hv.Overlay:
    """The transition probabilities as arrows between states."""
    return displayed(Automaton(_checked(analysis)).drawing())


def windows(analysis: Analysis) -> hv.Overlay:
    """Each window's BIC above the best."""
    return displayed(evidence.windows(_checked(analysis)))


def beyond_window(analysis: Analysis) -> hv.Overlay:
    """The correlation at each distance, observed and as the fitted chain predicts it."""
    return displayed(evidence.beyond(_checked(analysis)))


def halves(analysis: Analysis) -> hv.Overlay:
    """The transition probabilities of the second half of the data, against those of the first."""
    return displayed(evidence.halves(_checked(analysis)))


def by_site(analysis: Analysis) -> hv.Overlay:
    """The field and the bond at each site, of snapshots analysed with `by_site=True`."""
    return displayed(evidence.sites(_checked(analysis)))


def _checked(analysis: Analysis) -> Analysis:
    require(analysis, Analysis, "the result of analyse or fit_file")
    return analysis
