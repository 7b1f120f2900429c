"""The plots of a fit: couplings, the choice of window, and the evidence of the checks."""

from typing import Any

import numpy as np
from bokeh.models import FixedTicker

from isingchain import IsingError
from isingchain.exact import subsets
from isingchain.inference.analysis.models import Coupling
from isingchain.inference.analysis.result import Analysis

from ... import assets
from ...reports import tables
from ...ui import palette
from ...ui.couplings_plot import INTERVAL, CouplingsPlot
from ...ui.plot import Plot, padded
from ...ui.session import Session
from ...ui.text import number
from .texts import cut, signs

MOST_COUPLINGS = 8
MOST_WRITTEN = 4  # with more, the values above the points collide
MOST_POINTS = 300
FITTED = palette.RECONSTRUCTED


class FittedCouplings(CouplingsPlot):
    def __init__(self, session: Session, **card: Any) -> None:
        super().__init__(
            session, "Couplings", "coupling", help=assets.text("help/data-couplings.md"), **card
        )
        above: dict[str, Any] = {
            "y_offset": -10,
            "text_align": "center",
            "text_baseline": "bottom",
            "text_color": palette.INK,
            "background_fill_color": palette.PAPER,
        }
        self._values = self.add("text", text={"field": "text"}, **above)

    def show_analysis(self, analysis: Analysis) -> None:
        every = analysis.model.couplings
        rows = tables.strongest(every, MOST_COUPLINGS)
        names = [self._name(row, analysis) for row in rows]
        labels = [
            f"{subsets.dots(row.subset)}\n{name}{' *' * row.significant}"
            for row, name in zip(rows, names, strict=True)
        ]
        scale = INTERVAL if analysis.has_standard_errors else 1
        self.show(labels, None, [row.value for row in rows], [scale * row.error for row in rows])
        written = [(x, row.value) for x, row in enumerate(rows) if np.isfinite(row.value)]
        written = written if len(rows) <= MOST_WRITTEN else []
        self.fill(
            self._values,
            x=[x for x, _ in written],
            y=[value for _, value in written],
            text=[number(value) for _, value in written],
        )
        self.table = lambda: tables.coupling_columns(every)
        key = [("●", FITTED, "with 95% interval"), ("*", palette.INK, "stands out from the noise")]
        if any(np.isnan(row.value) for row in rows):
            key.append(("?", FITTED, "not determined"))
        self.param.update(
            key=key if analysis.has_standard_errors else key[2:],
            caption=f"The {len(rows)} clearest of {len(every):,}." * (len(rows) < len(every)),
            description="; ".join(
                f"{name}: {tables.estimate(row.value, row.error)}"
                for row, name in zip(rows, names, strict=True)
            ),
        )

    @staticmethod
    def _name(row: Coupling, analysis: Analysis) -> str:
        if analysis.model.spins and analysis.model.period == 1:
            return {"1": "h", "1,2": "j"}.get(row.name, row.name)
        return cut(row.short, 14)


class WindowPlot(Plot):
    """BIC above the best. Its range is wide and starts at zero, so the scale is ln(1 + x)."""

    def __init__(self, session: Session, **card: Any) -> None:
        super().__init__(
            session,
            "Which window?",
            "window (sites)",
            "BIC − best",
            on_point=self._choose,
            help=assets.text("help/data-window.md"),
            key=[("★", palette.STATE, "best"), ("◯", FITTED, "in use")],
            **card,
        )
        self.figure.xaxis.ticker, self.figure.yaxis.ticker = FixedTicker(), FixedTicker()
        # Labels that outgrow the margin before it widens leave a trace at the canvas's edge.
        self.figure.min_border_left = 96
        hover = [("window", "@x"), ("BIC above the best", "@above{0,0.0}"), ("parameters", "@k")]
        hover += [("G² against the last", "@test"), ("p", "@p")]
        self._line = self.add("line", color=palette.MUTED, line_width=1.5)
        self._points = self.add("scatter", "scores", hover, color=palette.INK, size=7)
        self._best = self.add("scatter", marker="star", color=palette.STATE, size=17)
        self._used = self.add("scatter", fill_color=None, line_color=FITTED, line_width=2, size=23)
        self._windows: list[int] = []

    def show(self, analysis: Analysis) -> None:
        self._windows = []
        if not analysis.scores:
            raise IsingError(
                "Correlations come with no sample size, so BIC cannot choose a window."
            )
        scores = tables.score_columns(analysis)
        self._windows = x = scores["window"]
        y = np.log1p(scores["above_best"])
        self.fill(self._line, x=x, y=y)
        written = tables.score_texts(analysis)
        tests = {"test": written["G²"], "p": written["p"]}
        self.fill(
            self._points, x=x, y=y, above=scores["above_best"], k=scores["parameters"], **tests
        )
        for layer, window in ((self._best, analysis.best_window), (self._used, analysis.window)):
            self.fill(layer, x=[window], y=[y[x.index(window)]])
        top = max(y.max(), np.log1p(10))
        marks = [0] + [10**power for power in range(1, 10) if 10**power < 3 * np.exp(top)]
        heights = np.log1p(marks).tolist()
        self.figure.xaxis.ticker.ticks = x if len(x) <= 8 else x[1::2]
        self.figure.yaxis.ticker.ticks = heights
        self.figure.yaxis.major_label_overrides = {
            height: f"{mark:,}" for height, mark in zip(heights, marks, strict=True)
        }
        self.fit(
            x=(x[0] - 0.7 * x[0], x[-1] + 0.7 * x[0]), y=(-0.14 * top, 1.14 * top), at_once=True
        )
        self.table = lambda: scores
        self.description = (
            f"Of windows {x[0]} to {x[-1]}, BIC prefers {analysis.best_window}. "
            f"Window {analysis.window} is in use."
        )

    def _choose(self, x: float, y: float) -> None:
        if self._windows and not self.notice:
            self._session.apply({"data_window": min(self._windows, key=lambda w: abs(w - x))})


def _sentence(analysis: Analysis, name: str) -> str:
    """What a check says."""
    sentences = [check.sentence for check in analysis.checks if check.name == name]
    return sentences[0] if sentences else "This needs the sequence itself."


class BeyondPlot(Plot):
    def __init__(self, session: Session, **card: Any) -> None:
        super().__init__(
            session,
            "Correlation beyond the window",
            "distance r",
            "C(r)",
            help=assets.text("help/data-checks.md"),
            **card,
        )
        self.figure.xaxis.ticker.min_interval = 1
        self.figure.yaxis.ticker.desired_num_ticks = 4
        self._inside = self.add("vstrip", x0="x0", x1="x1", color=palette.RAMP[1])
        self.figure.hspan(y=[0], line_color=palette.MUTED)
        self._predicted = self.add("line", "predicted", color=FITTED, line_width=2.5)
        self._errors = self.add("segment", x0="x", x1="x", y0="y0", y1="y1", color=palette.INK)
        hover = [("r", "@x"), ("observed", "@y{0.0000}"), ("predicted", "@predicted{0.0000}")]
        self._observed = self.add(
            "scatter", "observed", hover, color=palette.INK, size=7, marker={"field": "marker"}
        )

    def show(self, analysis: Analysis) -> None:
        found, sentence = analysis.correlations, _sentence(analysis, "correlations")
        if found is None or np.isnan(found.observed).all():
            raise IsingError(sentence)
        x, y = np.arange(1, len(found.observed) + 1), found.observed
        low, high = y - INTERVAL * found.errors, y + INTERVAL * found.errors
        markers = np.where(found.departs, "triangle", "circle").tolist()
        self.fill(self._inside, x0=[0], x1=[analysis.steps - 0.5])
        self.fill(self._predicted, x=x, y=found.predicted)
        self.fill(self._errors, x=x, y0=low, y1=high)
        self.fill(self._observed, x=x, y=y, predicted=found.predicted, marker=markers)
        self.fit(x=(0.5, len(x) + 0.5), y=padded([*low, *high, *found.predicted, 0]))
        self.table = lambda: tables.correlation_columns(analysis)
        key = [("●", palette.INK, "observed"), ("━", FITTED, "predicted")]
        key += [("▲", palette.INK, "missed")] * bool(found.departs.any())
        key += [("■", palette.RAMP[3], "fitted")] * (analysis.steps > 1)
        self.param.update(key=key, description=sentence)


class HalvesPlot(Plot):
    def __init__(self, session: Session, **card: Any) -> None:
        super().__init__(
            session,
            "Half against half",
            "probability, first half",
            "second half",
            help=assets.text("help/data-checks.md"),
            key=[("●", FITTED, "a transition, with 95% intervals")],
            **card,
        )
        for axis in self.figure.axis:
            axis.ticker.desired_num_ticks = 4
        self.figure.line([-1, 2], [-1, 2], color=palette.MUTED, line_dash="dashed")
        self._errors = self.add(
            "segment", x0="x0", x1="x1", y0="y0", y1="y1", color=FITTED, alpha=0.55
        )
        hover = [("transition", "@name"), ("first", "@x{0.000}"), ("second", "@y{0.000}")]
        self._points = self.add("scatter", "transitions", hover, color=FITTED, size=7)

    def show(self, analysis: Analysis) -> None:
        sentence, size = _sentence(analysis, "stationarity"), len(analysis.symbols)
        if analysis.halves is None:
            raise IsingError(sentence)
        kept = 1 if size == 2 else size  # of two symbols, the second only mirrors the first
        rows = tables.commonest_prefixes(analysis, MOST_POINTS // kept)
        (x, across), (y, up) = (half[:, rows, :kept].reshape(2, -1) for half in analysis.halves)
        if np.isnan(x + y).all():
            raise IsingError(sentence)
        prefixes = analysis.prefixes
        names = [
            f"{signs(prefixes[row])} → {signs(symbol)}"
            for row in rows
            for symbol in analysis.symbols[:kept]
        ]
        across, up = INTERVAL * across, INTERVAL * up
        self.fill(self._points, x=x, y=y, name=names)
        self.fill(
            self._errors,
            x0=np.r_[x - across, x],
            x1=np.r_[x + across, x],
            y0=np.r_[y, y - up],
            y1=np.r_[y, y + up],
        )
        span = padded(np.clip([x - across, x + across, y - up, y + up], 0, 1), least=0.1)
        self.fit(x=span, y=span)
        self.description = sentence


class SitesPlot(Plot):
    SERIES = (("field", palette.BLUE, "square", "■"), ("neighbour bond", FITTED, "circle", "●"))

    def __init__(self, session: Session, **card: Any) -> None:
        super().__init__(
            session,
            "Site by site",
            "site",
            "coupling",
            help=assets.text("help/data-sites.md"),
            key=[(symbol, colour, name) for name, colour, _, symbol in self.SERIES],
            **card,
        )
        self.figure.xaxis.ticker.min_interval = 1
        self.figure.hspan(y=[0], line_color=palette.MUTED)
        hover = [("sites", "@name"), ("coupling", "@y{0.000}")]
        self._layers = [
            (
                self.add("segment", x0="x", x1="x", y0="y0", y1="y1", color=colour, line_width=2),
                self.add("scatter", name, hover, color=colour, marker=marker, size=9),
            )
            for name, colour, marker, _ in self.SERIES
        ]

    def show(self, analysis: Analysis) -> None:
        ends, lost, sites = [0.0], 0, analysis.sample.sites
        for span, (bars, points) in enumerate(self._layers):
            wanted = [  # the bond that closes a ring runs from the last site to the first
                row
                for row in analysis.by_site
                if len(row.subset) == span + 1 and (row.subset[-1] - row.subset[0]) % sites == span
            ]
            rows = [row for row in wanted if np.isfinite(row.value)]
            lost += len(wanted) - len(rows)
            x = [row.subset[0] + span / 2 for row in rows]
            y = np.array([row.value for row in rows])
            reach = INTERVAL * np.array([row.error for row in rows])
            self.fill(points, x=x, y=y, name=[row.name for row in rows])
            self.fill(bars, x=x, y0=y - reach, y1=y + reach)
            ends += [*(y - reach), *(y + reach)]
        is_ring = analysis.boundary == "ring"
        self.fit(x=(0.5, sites + 0.5 + is_ring / 2), y=padded(ends))
        self.table = lambda: tables.coupling_columns(analysis.by_site)
        notes = [
            f"{lost:,} diverge or are not determined, and are not drawn." * bool(lost),
            "A window of 1 has no bonds; choose 2 to see them." * (len(analysis.by_site) == sites),
            "The last bond closes the ring." * (is_ring and len(analysis.by_site) > sites),
        ]
        self.param.update(
            caption=" ".join(notes).strip(),
            description=f"Fields and bonds of {sites:,} sites, with intervals "
            f"from {min(ends):.2f} to {max(ends):.2f}.",
        )
