"""The cards that plot a fit. Each is filled by the namesake of its public plot function."""

import numpy as np

from isingchain.inference.analysis.result import Analysis

from ...plots.fits import checks
from ...plots.fits.state_diagram import StateDiagram
from ...reports import tables
from ...ui.plot_card import PlotCard


class AnalysisCard(PlotCard):
    """A plot of a fit."""

    def holds(self, *_: object) -> bool:
        """Never hold an axis still: no control of this page changes a fit gradually."""
        return False

    def forget_analysis(self) -> None:
        """Let go of the last analysis, which holds all of its data."""
        self.table = self._drawn_table


def couplings(card: PlotCard, analysis: Analysis) -> None:
    """Show the clearest couplings with their errors."""
    every, named = analysis.model.couplings, checks.clearest(analysis)
    card.show(checks.couplings(analysis))
    card.table = lambda: tables.coupling_columns(every)
    estimates = (f"{name}: {tables.estimate(row.value, row.error)}" for name, row in named)
    card.assign(
        caption=f"The {len(named)} clearest of {len(every):,}." if len(named) < len(every) else "",
        description="; ".join(estimates),
    )


def state_diagram(card: PlotCard, analysis: Analysis) -> None:
    """Show the transition probabilities as arrows between states."""
    chain = StateDiagram(analysis)
    card.hint = "point at an arrow" if chain.crowded else ""
    card.show(chain.drawing())
    card.table = lambda: tables.transition_columns(analysis)
    start, end, p, *_ = max(chain.arrows, key=lambda arrow: arrow.p)
    card.assign(
        caption="Width is probability." if chain.crowded else "",
        description=f"{len(chain.places)} states and {len(chain.arrows)} transitions. "
        f"The likeliest is from {start} to {end}, {p:.2f}.",
    )


def windows(card: PlotCard, analysis: Analysis) -> None:
    """Show the BIC of each window that was compared."""
    scores = tables.score_columns(analysis)
    compared = scores["window"]
    card.show(checks.windows(analysis))
    card.table = lambda: scores
    card.description = (
        f"Of windows {compared[0]} to {compared[-1]}, BIC prefers "
        f"{analysis.best_window}. Window {analysis.window} is in use."
    )


def beyond_window(card: PlotCard, analysis: Analysis) -> None:
    """Show the observed correlations against those that the fit predicts."""
    card.show(checks.beyond(analysis))
    card.table = lambda: tables.correlation_columns(analysis)
    card.description = checks.verdict(analysis, "correlations")


def halves(card: PlotCard, analysis: Analysis) -> None:
    """Show the transitions of the first half against those of the second."""
    card.show(checks.halves(analysis))
    card.description = checks.verdict(analysis, "stationarity")


def by_site(card: PlotCard, analysis: Analysis) -> None:
    """Show each site's own field and bond."""
    card.show(checks.sites(analysis))
    card.table = lambda: tables.coupling_columns(analysis.by_site)
    fields, bonds = checks.fields_and_bonds(analysis)
    drawn = [row.value for row in fields + bonds if np.isfinite(row.value)]
    lost = len(fields + bonds) - len(drawn)
    notes = []
    if lost:
        notes.append(f"{lost:,} diverge or are not determined, and are not drawn.")
    if not bonds:
        notes.append("A window of 1 has no bonds; choose 2 to see them.")
    elif analysis.boundary == "ring":
        notes.append("The last bond closes the ring.")
    card.assign(
        caption=" ".join(notes),
        description=f"Fields and bonds of {analysis.sample.sites:,} sites, "
        f"from {min(drawn, default=0):.2f} to {max(drawn, default=0):.2f}.",
    )
