"""The cards that plot a fit."""

from typing import Any

import numpy as np

from isingchain.inference.analysis.result import Analysis

from ... import assets
from ...plots import evidence
from ...plots.automaton import Automaton
from ...reports import tables
from ...ui.plot_card import PlotCard
from ...ui.session import Session


class AnalysisCard(PlotCard):
    TITLE, HELP = "", ""
    PLOT = ""  # the public function that draws the same

    def __init__(self, session: Session, **card: Any) -> None:
        super().__init__(session, self.TITLE, help=assets.text(f"help/data-{self.HELP}.md"), **card)

    def show_analysis(self, analysis: Analysis) -> None:
        raise NotImplementedError

    def holds(self, *_: object) -> bool:
        return False


class FittedCouplings(AnalysisCard):
    TITLE, HELP = "Couplings", "couplings"
    PLOT = "couplings"

    def show_analysis(self, analysis: Analysis) -> None:
        every, named = analysis.model.couplings, evidence.clearest(analysis)
        self.show(evidence.couplings(analysis))
        self.table = lambda: tables.coupling_columns(every)
        self.assign(
            caption=f"The {len(named)} clearest of {len(every):,}." * (len(named) < len(every)),
            description="; ".join(f"{n}: {tables.estimate(r.value, r.error)}" for n, r in named),
        )


class StateDiagram(AnalysisCard):
    TITLE, HELP = "State diagram", "transitions"
    PLOT = "state_diagram"

    def show_analysis(self, analysis: Analysis) -> None:
        chain = Automaton(analysis)
        self.hint = "point at an arrow" * chain.crowded
        self.show(chain.drawing())
        self.table = lambda: tables.transition_columns(analysis)
        start, end, p = max(chain.arrows, key=lambda arrow: arrow.p)[:3]
        self.assign(
            caption="Width is probability." * chain.crowded,
            description=f"{len(chain.places)} states and {len(chain.arrows)} transitions. "
            f"The likeliest is from {start} to {end}, {p:.2f}.",
        )


class WindowPlot(AnalysisCard):
    TITLE, HELP = "Which window?", "window"
    PLOT = "windows"

    def __init__(self, session: Session, **card: Any) -> None:
        super().__init__(session, on_point=self._choose, **card)
        self._windows: list[int] = []

    def show_analysis(self, analysis: Analysis) -> None:
        scores = tables.score_columns(analysis)
        self._windows = scores["window"]
        self.show(evidence.windows(analysis))
        self.table = lambda: scores
        self.description = (
            f"Of windows {self._windows[0]} to {self._windows[-1]}, BIC prefers "
            f"{analysis.best_window}. Window {analysis.window} is in use."
        )

    def _choose(self, x: float, y: float) -> None:
        if self._windows and not self.notice:
            self._session.apply({"data_window": min(self._windows, key=lambda w: abs(w - x))})


class BeyondPlot(AnalysisCard):
    TITLE, HELP = "Correlation beyond the window", "checks"
    PLOT = "beyond_window"

    def show_analysis(self, analysis: Analysis) -> None:
        self.show(evidence.beyond(analysis))
        self.table = lambda: tables.correlation_columns(analysis)
        self.description = evidence.verdict(analysis, "correlations")


class HalvesPlot(AnalysisCard):
    TITLE, HELP = "Half against half", "checks"
    PLOT = "halves"

    def show_analysis(self, analysis: Analysis) -> None:
        self.show(evidence.halves(analysis))
        self.description = evidence.verdict(analysis, "stationarity")


class SitesPlot(AnalysisCard):
    TITLE, HELP = "Site by site", "sites"
    PLOT = "by_site"

    def show_analysis(self, analysis: Analysis) -> None:
        self.show(evidence.sites(analysis))
        self.table = lambda: tables.coupling_columns(analysis.by_site)
        fields, bonds = evidence.fields_and_bonds(analysis)
        drawn = [row.value for row in fields + bonds if np.isfinite(row.value)]
        lost = len(fields + bonds) - len(drawn)
        notes = [
            f"{lost:,} diverge or are not determined, and are not drawn." * bool(lost),
            "A window of 1 has no bonds; choose 2 to see them." * (not bonds),
            "The last bond closes the ring." * (analysis.boundary == "ring" and bool(bonds)),
        ]
        self.assign(
            caption=" ".join(notes).strip(),
            description=f"Fields and bonds of {analysis.sample.sites:,} sites, "
            f"from {min(drawn, default=0):.2f} to {max(drawn, default=0):.2f}.",
        )
