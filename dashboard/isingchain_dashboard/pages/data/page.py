"""Your data: which chain describes my sequence?"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn

from isingchain import IsingError
from isingchain.errors import Question
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.snapshots.fitted import NAMES
from isingchain.wording import shown

from ... import assets
from ...plots.style.text import literal
from ...reading.examples import EXAMPLES
from ...reading.options import Options
from ...reports import tables
from ...reports.json_report import as_json
from ...settings.data import OPTIONS, OWN_FILE, as_settings, options_of
from ...ui import export
from ...ui.card import Card, Markup
from ...ui.component import explain
from ...ui.controls import Button, Controls, Heading, Menu
from ...ui.job import Job
from ...ui.layout import Layout, Row
from ...ui.session import Session
from ..page import Page
from . import plots, sidebar, texts
from .budget import Claim, free_when_closed
from .handover import explore_settings
from .inputs import PASTED, Answers, Upload
from .preview import Preview
from .script import script
from .source import Outcome, Source

# A smaller file is refitted before the eye can tell, and blanking the plots would only flicker.
_QUICK_BYTES = 100_000
_TALL, _SHORT = 18.5, 16  # heights of plots, in units of the type size
_NO_FILE = (
    "A link or a reload keeps the options but not the file itself. Drop, choose or paste it "
    "again, or open an example."
)


class DataPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.outcome = Outcome()
        self._source: Source | None = None
        self._own: Source | None = None
        self._own_settings: dict[str, Any] = {}
        self.job, self.reading = Job(session), Job(session)
        self.job.styles = {"position": "sticky", "bottom": "0"}  # in view below a long sidebar
        self.upload = Upload(session, self.open_file)
        self.answers = Answers(session, self._fit)
        self.controls = self._make_controls()
        self.layout = Layout(
            [self.upload, self.reading, self.controls, self.job], self._make_cards()
        )
        self.follow(self._fit, ("example", *OPTIONS))
        self.follow(self._arrange, ("data_more",))
        free_when_closed(session)

    def _make_controls(self) -> Controls:
        examples = {e.title: partial(self._open_example, name) for name, e in EXAMPLES.items()}
        downloads = {
            "Couplings (CSV)": self._save_couplings,
            "Transition probabilities (CSV)": self._save_transitions,
            "Everything (JSON)": self._save_json,
        }
        controls = Controls(
            self.session,
            Menu("Examples", examples),
            Button(sidebar.BACK, lambda: self.session.apply(self._own_settings)),
            Heading("Reading"),
            "data_columns",
            "data_coding",
            "data_threshold",
            "data_ties",
            "data_up",
            "data_period",
            "data_more",
            *sidebar.RARE,
            Heading("Fit"),
            "data_model",
            "data_window",
            "data_smoothing",
            "data_boundary",
            "data_by_site",
            "data_pairs_only",
            Heading("Take it away"),
            Button("Open in Explore", lambda: self.session.apply(explore_settings(self.analysis))),
            Menu("Download", downloads),
        )
        controls.redescribe("data_missing", placeholder="such as -999")
        controls.redescribe("data_recode", placeholder="such as T=0")
        for name in ("data_time", "data_sites", "data_weights", "data_encoding", "data_sheet"):
            controls.redescribe(name, placeholder="detected")
        controls.redescribe("data_period", slider=False)
        return controls

    def _make_cards(self) -> list[Row]:
        session = self.session
        self.texts: dict[str, Markup] = {}
        self._results: dict[Card, Callable[[Analysis], object]] = {}
        self._functions: dict[Card, str] = {}  # the public one that draws the same

        def markup(name: str) -> Markup:
            self.texts[name] = Markup(stylesheets=[assets.text("ui/pages/data/data-text.css")])
            return self.texts[name]

        def written(html: Callable[[Analysis], str], name: str, title: str, topic: str) -> Card:
            card = Card(session, title, markup(name), help=f"data-{topic}")
            self._results[card] = lambda found: self.texts[name].param.update(html=html(found))
            return card

        def drawn(fill: Callable, title: str, topic: str, height: float, **more: Any) -> Card:
            styles = {"height": f"calc({height} * var(--size))"}
            card = plots.AnalysisCard(session, title, help=f"data-{topic}", styles=styles, **more)
            self._results[card], self._functions[card] = partial(fill, card), fill.__name__
            return card

        understood = Card(
            session, "What was understood", markup("understood"), help="data-understood"
        )
        advice = pn.Column(markup("advice"), self.answers, margin=0, sizing_mode="stretch_width")
        self.advice = Card(session, "Before you trust it", advice)
        self.roles = Preview(session)
        self.preview = Card(session, "The first rows, as read", self.roles, help="data-roles")
        self.preview.visible = False
        self.summary = written(texts.summary, "summary", "The chain", "chain")
        self.scores = written(texts.windows, "scores", "The windows compared", "window")
        self.checks = written(texts.checks, "checks", "Whether to believe it", "checks")
        couplings = written(texts.couplings, "couplings", "Table of couplings", "couplings")
        transitions = written(
            texts.transitions, "transitions", "Transition probabilities", "transitions"
        )
        self.couplings = drawn(plots.couplings, "Couplings", "couplings", _TALL)
        self.diagram = drawn(
            plots.state_diagram, "State diagram", "transitions", _TALL, to_scale=True
        )
        self.window = drawn(plots.windows, "Which window?", "window", _SHORT, on_point=self._choose)
        self.sites = drawn(plots.by_site, "Site by site", "sites", _SHORT)
        self.beyond = drawn(plots.beyond_window, "Correlation beyond the window", "checks", _SHORT)
        self.halves = drawn(plots.halves, "Half against half", "checks", _SHORT)
        self.name_cards(understood=understood, chain=self.summary, advice=self.advice)
        self.name_cards(preview=self.preview, sites=self.sites, couplings=self.couplings)
        self.name_cards(transitions=self.diagram, window=self.window, beyond=self.beyond)
        self.name_cards(halves=self.halves, checks=self.checks, coupling_table=couplings)
        self.name_cards(transition_table=transitions, window_table=self.scores)
        return [
            Row(understood, self.summary, widths=(1.35, 1), height=0),
            Row(self.advice, height=0),
            Row(self.preview, height=0),
            Row(self.sites, height=0),
            Row(self.couplings, self.diagram, widths=(1.35, 1), height=0),
            Row(self.window, self.beyond, self.halves, widths=(1, 1.3, 1), height=0),
            Row(self.checks, height=0),
            *(Row(table, height=0) for table in (couplings, transitions, self.scores)),
        ]

    @property
    def analysis(self) -> Analysis:
        if self.outcome.analysis is None or self.job.running:
            raise IsingError(
                f"There is no fit yet. {self.outcome.problem or 'Wait for it to end.'}"
            )
        return self.outcome.analysis

    @property
    def options(self) -> Options:
        options = options_of(self.settings)
        example = EXAMPLES.get(self.settings.example)
        return example.complete(options) if example else options

    def script(self) -> str:
        drawn = [self._functions[card] for card in self.plots() if card.present()]
        return script(self.analysis, self.options, drawn)

    def unsaved_work(self) -> list[str]:
        has_file = self._own is not None or self.upload.receiving or self.reading.running
        return ["file"] if has_file else []

    def subject(self) -> str:
        if not (self._source and (analysis := self.outcome.analysis)):
            return ""
        length = analysis.sample.notes.facts.get("Length")
        parts = [shown(self._source.name), length, f"fitted with a window of {analysis.window}"]
        return literal(f"Data: {', '.join(filter(None, parts))}.")

    def twin(self, session: Session) -> Page:
        twin = DataPage(session)
        twin._own = self._own
        return twin

    def open_file(self, name: str, data: bytes, given: Options | None = None) -> None:
        """Reads a file, which replaces the one on show only if it can be read."""
        source = Source(name, data, claim=Claim(self.session, name, len(data)))
        # The options stay for a file that a link is waiting for, or that was mended and sent again.
        awaited = self._own is None or self._own.name == name != PASTED
        keep = awaited and self.settings.example == OWN_FILE
        options = given or (self.options if keep else Options())

        def read(progress: Callable[[float], None]) -> None:
            with suppress(Question):  # it is asked once the file is on show
                source.read(options, progress)

        def adopt(_: None) -> None:
            self._own = source
            self.session.apply({"example": OWN_FILE} | as_settings(vars(options)))
            if self._source is not source:  # no setting has changed, so nothing has followed
                self._fit()

        def refuse(message: str) -> None:
            self.session.warn(f"{shown(name)} was not opened. {message}")

        self.reading.start("Reading the file", read, adopt, refuse)

    def _open_example(self, name: str) -> None:
        self.session.apply({"example": name} | as_settings(EXAMPLES[name].needs), reset=OPTIONS)

    def _fit(self) -> None:
        if example := EXAMPLES.get(self.settings.example):
            source: Source | None = Source(example.title, example.text.encode(), example.credit)
        else:
            source = self._own
            self._own_settings = {n: getattr(self.settings, n) for n in ("example", *OPTIONS)}
        if source is not self._source:
            self.preview.visible = False
        was_blank, self._source = self.outcome.analysis is None, source
        if source is None:
            self.job.stop()
            self._show(Outcome(problem=_NO_FILE))
            return
        slow = len(source.data) > _QUICK_BYTES or source.is_workbook
        if slow or (was_blank and not self.outcome.problem):
            self._show_cards(Outcome())

        def done(outcome: Outcome) -> None:
            if outcome.analysis or outcome.problem:
                self._show(outcome)
            elif slow:
                self._show_cards(outcome)

        def failed(message: str) -> None:
            self._show(Outcome(problem=message, answers=[("Try again", {})]))

        self.job.start("Fitting", partial(source.fit, self.options), done, failed)

    def _show(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self._show_cards(outcome)
        self._arrange()

    def _show_cards(self, outcome: Outcome) -> None:
        analysis, source = outcome.analysis, self._source
        self.texts["understood"].html = (
            texts.understood(source, outcome) if source else "No file yet."
        )
        if outcome.problem:
            title = "A question" if outcome.answers and outcome.table else "No result"
            advice = texts.warnings([outcome.problem], "alert")
        else:
            title = "Before you trust it"
            advice = texts.warnings(analysis.warnings if analysis else [])
        self.texts["advice"].html = advice
        self.answers.offer(self._offers(analysis) if analysis else outcome.answers)
        self.advice.param.update(title=title, visible=bool(advice or self.answers.labels))
        self._show_preview(outcome)

        absent = {
            self.sites: not (analysis and analysis.by_site),
            self.scores: analysis and not analysis.scores,
            self.checks: analysis and not analysis.checks,
        }
        for card, show in self._results.items():
            card.visible = not (outcome.problem or absent.get(card))
            notice = "" if analysis else outcome.problem or "Working…"
            if analysis and card.visible:
                try:
                    show(analysis)
                except Exception as error:
                    notice = explain(error)
            card.notice = notice

    def _choose(self, x: float, y: float) -> None:
        if self.outcome.analysis and not self.window.notice:
            compared = tables.score_columns(self.outcome.analysis)["window"]
            self.session.apply({"data_window": min(compared, key=lambda window: abs(window - x))})

    def _show_preview(self, outcome: Outcome) -> None:
        """With a question, and wherever a file of the user's has columns to choose from."""
        table, roles = outcome.table, outcome.roles
        choice = table and len(table.columns) > 1 and self.settings.example == OWN_FILE
        if table and (outcome.problem or choice):
            named = None if roles.fixed else roles.by_name()
            self.roles.show(table, named, self.options, 6 if outcome.problem else 3)
        # While a large file is refitted, the choices stay where the user is making them.
        if table or outcome.problem:
            self.preview.visible = bool(table and (outcome.problem or choice))

    def _offers(self, analysis: Analysis) -> list[tuple[str, dict[str, Any]]]:
        """The next steps that a result suggests."""
        offers: list[tuple[str, dict[str, Any]]] = []
        differ = any(c.name == "sites" and c.verdict == "failed" for c in analysis.checks)
        if differ and not analysis.by_site and len(analysis.symbols) == 2:
            window = {"window": 2} if self.options.window == 1 else {}
            offers.append(("The sites differ: fit each site", {"by_site": True} | window))
        if other := analysis.runner_up:
            offers.append((f"Use window {other.window}", {"window": other.window}))
        if analysis.choice:
            offers += [(f"Fit {NAMES[b]}", {"boundary": b}) for b in analysis.choice.better]
        if analysis.is_counted and not analysis.table.all() and not self.options.smoothing:
            offers.append(("Add 0.5 to every count", {"smoothing": 0.5}))
        return offers

    def _arrange(self) -> None:
        away = self._own is not None and self.settings.example != OWN_FILE
        sidebar.arrange(self.controls, self.outcome, self.options, self.settings.data_more, away)

    def _save(self, ending: str, text: str) -> None:
        assert self._source is not None
        stem = export.file_name(self._source.name.rpartition(".")[0] or self._source.name)
        self.session.download(f"{stem}-{ending}", text)

    def _save_couplings(self) -> None:
        rows = self.analysis.by_site or self.analysis.model.couplings
        self._save("couplings.csv", export.csv_text(tables.coupling_columns(rows)))

    def _save_transitions(self) -> None:
        self._save("transitions.csv", export.csv_text(tables.transition_columns(self.analysis)))

    def _save_json(self) -> None:
        analysis = self.analysis
        assert self._source is not None
        self._save("fit.json", as_json(analysis, self._source.name))


VIEWS = (DataPage,)
