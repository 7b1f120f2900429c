"""The cards that plot a fit. Each is filled by the namesake of its public plot function."""

import numpy as np

from isingchain.inference.analysis.result import Analysis

from ...plots.fits import checks
from ...plots.fits.state_diagram import StateDiagram
from ...reports import tables
from ...ui.plot_card import PlotCard


class AnalysisCard(PlotCard):
    def holds(self, *_: object) -> bool:
        return False


def couplings(card: PlotCard, analysis: Analysis) -> None:
    every, named = analysis.model.couplings, checks.clearest(analysis)
    card.show(checks.couplings(analysis))
    card.table = lambda: tables.coupling_columns(every)
    card.assign(
        caption=f"The {len(named)} clearest of {len(every):,}." * (len(named) < len(every)),
        description="; ".join(f"{n}: {tables.estimate(r.value, r.error)}" for n, r in named),
    )


def state_diagram(card: PlotCard, analysis: Analysis) -> None:
    chain = StateDiagram(analysis)
    card.hint = "point at an arrow" * chain.crowded
    card.show(chain.drawing())
    card.table = lambda: tables.transition_columns(analysis)
    start, end, p = max(chain.arrows, key=lambda arrow: arrow.p)[:3]
    card.assign(
        caption="Width is probability." * chain.crowded,
        description=f"{len(chain.places)} states and {len(chain.arrows)} transitions. "
        f"The likeliest is from {start} to {end}, {p:.2f}.",
    )


def windows(card: PlotCard, analysis: Analysis) -> None:
    scores = tables.score_columns(analysis)
    compared = scores["window"]
    card.show(checks.windows(analysis))
    card.table = lambda: scores
    card.description = (
        f"Of windows {compared[0]} to {compared[-1]}, BIC prefers "
        f"{analysis.best_window}. Window {analysis.window} is in use."
    )


def beyond_window(card: PlotCard, analysis: Analysis) -> None:
    card.show(checks.beyond(analysis))
    card.table = lambda: tables.correlation_columns(analysis)
    card.description = checks.verdict(analysis, "correlations")


def halves(card: PlotCard, analysis: Analysis) -> None:
    card.show(checks.halves(analysis))
    card.description = checks.verdict(analysis, "stationarity")


def by_site(card: PlotCard, analysis: Analysis) -> None:
    card.show(checks.sites(analysis))
    card.table = lambda: tables.coupling_columns(analysis.by_site)
    fields, bonds = checks.fields_and_bonds(analysis)
    drawn = [row.value for row in fields + bonds if np.isfinite(row.value)]
    lost = len(fields + bonds) - len(drawn)
    notes = [
        f"{lost:,} diverge or are not determined, and are not drawn." * bool(lost),
        "A window of 1 has no bonds; choose 2 to see them." * (not bonds),
        "The last bond closes the ring." * (analysis.boundary == "ring" and bool(bonds)),
    ]
    card.assign(
        caption=" ".join(notes).strip(),
        description=f"Fields and bonds of {analysis.sample.sites:,} sites, "
        f"from {min(drawn, default=0):.2f} to {max(drawn, default=0):.2f}.",
    )
