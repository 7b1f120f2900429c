"""Your data: which chain describes my sequence?"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from isingchain import IsingError
from isingchain.errors import Question
from isingchain.inference.analysis.result import Analysis
from isingchain.inference.snapshots.fitted import NAMES
from isingchain.lattice.analysis import LatticeAnalysis
from isingchain.progress import Progress
from isingchain.wording import shown

from ... import assets
from ...plots.style.text import literal
from ...reading.apply.roles import chosen_sites
from ...reading.examples import EXAMPLES
from ...reading.lattices.choices import DETECT
from ...reading.options import Options
from ...reports import lattice_report, tables
from ...reports.json_report import as_json
from ...settings.data import OPTIONS, OWN_FILE, as_settings, options_of
from ...ui import export
from ...ui.card import Card, Markup
from ...ui.component import TooSoonError, explain
from ...ui.controls import Button, Controls, Heading, Menu
from ...ui.job import CANCELLED, Job
from ...ui.layout import Layout, Row
from ...ui.scheduler import OverLimitError
from ...ui.session import Session
from ..page import Page
from . import lattice, plots, sidebar, texts
from .budget import Claim, NoRoomError, free_when_closed
from .handover import explore_settings
from .inputs import PASTED, Answers, Upload
from .own_files import OwnFile, OwnFiles
from .preview import Preview
from .script import script
from .source import TRY_AGAIN, Outcome, Source

# A smaller file is refitted before the eye can tell, and blanking the plots would only flicker.
_QUICK_BYTES = 100_000
_TALL, _SHORT = 18.5, 16  # heights of plots, in units of the type size
_NO_FILE = (
    "A link or a reload keeps the options but not the file itself. Drop, choose or paste it "
    "again, or open an example."
)
_INHERITED = "This file is read with the options of the link, or of the last file of its name."
_NOT_KEPT = "The file of that step is no longer kept. Its options now apply to the file on show."
_AFRESH = "Read it afresh"
_TRANSITIONS, _NEIGHBOURHOODS = "Transition probabilities (CSV)", "Neighbourhoods (CSV)"


class DataPage(Page):
    """Shows an example or a file of the user's: how it was read, its fit, and the checks."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.outcome = Outcome()
        self._source: Source | None = None  # the one on show
        self._files = OwnFiles()
        self._inherited: Options | None = None  # options that were chosen before the file came
        self.job, self.reading = Job(session), Job(session)
        self.upload = Upload(session, self.open_file)
        self.earlier, self.answers = Answers(session), Answers(session)
        self.controls = self._make_controls()
        self.layout = Layout(
            [self.upload, self.earlier, self.reading, self.controls, self.job], self._make_cards()
        )
        self.follow(self._fit, ("example", *OPTIONS))
        self.follow(self._arrange, ("data_more",))
        session.param.watch(self._follow_history, "own_file")
        free_when_closed(session)

    def _make_controls(self) -> Controls:
        examples = {e.title: partial(self._open_example, name) for name, e in EXAMPLES.items()}
        downloads = {
            "Couplings (CSV)": self._save_couplings,
            _TRANSITIONS: self._save_transitions,
            _NEIGHBOURHOODS: self._save_neighbourhoods,
            "Everything (JSON)": self._save_json,
        }
        self._downloads = list(downloads)
        controls = Controls(
            self.session,
            Menu("Examples", examples),
            Button(sidebar.BACK, lambda: self._go_back(self._files.latest)),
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
            "data_lattice",
            "data_terms",
            "data_periodic",
            Button(sidebar.AS_CHAIN, partial(self._answer, {"lattice": ""})),
            "data_model",
            "data_window",
            "data_smoothing",
            "data_design",
            "data_boundary",
            "data_by_site",
            "data_pairs_only",
            Button(sidebar.AS_LATTICE, partial(self._answer, {"lattice": DETECT})),
            Heading("Take it away"),
            Button(sidebar.EXPLORE, lambda: self.session.apply(explore_settings(self.analysis))),
            Menu("Download", downloads),
        )
        controls.redescribe("data_lattice", placeholder=DETECT)
        controls.redescribe("data_missing", placeholder="such as -999")
        controls.redescribe("data_recode", placeholder="such as T=0")
        controls.redescribe("data_where", placeholder="such as T=1.5")
        controls.redescribe("data_ignore", placeholder="such as Step")
        for name in ("time", "sites", "weights", "lines", "encoding", "sheet"):
            controls.redescribe(f"data_{name}", placeholder="detected")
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
        self.window = drawn(
            plots.windows, "Which window?", "window", _SHORT, on_point=self._choose_window
        )
        self.sites = drawn(plots.by_site, "Site by site", "sites", _SHORT)
        self.beyond = drawn(plots.beyond_window, "Correlation beyond the window", "checks", _SHORT)
        self.halves = drawn(plots.halves, "Half against half", "checks", _SHORT)
        self.name_cards(understood=understood, chain=self.summary, advice=self.advice)
        self.name_cards(preview=self.preview, sites=self.sites, couplings=self.couplings)
        self.name_cards(transitions=self.diagram, window=self.window, beyond=self.beyond)
        self.name_cards(halves=self.halves, checks=self.checks, coupling_table=couplings)
        self.name_cards(transition_table=transitions, window_table=self.scores)
        self.lattice = lattice.LatticeCards(session)
        self.name_cards(lattice=self.lattice.summary, lattice_picture=self.lattice.picture)
        self.name_cards(lattice_couplings=self.lattice.couplings, lattice_check=self.lattice.check)
        return [
            Row(understood, self.summary, self.lattice.summary, widths=(1.35, 1, 1), height=0),
            Row(self.advice, height=0),
            self.lattice.row,
            Row(self.preview, height=0),
            Row(self.sites, height=0),
            Row(self.couplings, self.diagram, widths=(1.35, 1), height=0),
            Row(self.window, self.beyond, self.halves, widths=(1, 1.3, 1), height=0),
            Row(self.checks, height=0),
            *(Row(table, height=0) for table in (couplings, transitions, self.scores)),
        ]

    @property
    def result(self) -> Analysis | LatticeAnalysis:
        """The result on show. Without one, this raises an IsingError that says why."""
        if self.outcome.problem and not self.job.running:
            raise IsingError(f"There is no fit yet. {self.outcome.problem}")
        if self.outcome.result is None or self.job.running:
            raise TooSoonError("There is no fit yet. Wait for it to end.")
        return self.outcome.result

    @property
    def analysis(self) -> Analysis:
        """The chain on show. Without one, this raises an IsingError that says why."""
        if isinstance(result := self.result, LatticeAnalysis):
            raise IsingError("This needs a chain, and the fit on show is of a lattice.")
        return result

    @property
    def options(self) -> Options:
        """The settings as options, with whatever else the example on show needs."""
        options = options_of(self.settings)
        example = EXAMPLES.get(self.settings.example)
        return example.complete(options) if example else options

    def script(self) -> str:
        """Write the fit on show, with its data and its plots, as a Python program."""
        if isinstance(result := self.result, LatticeAnalysis):
            return lattice.script(result, has_check=not self.lattice.check.notice)
        drawn = [self._functions[card] for card in self.plots() if card.present()]
        return script(self.analysis, self.options, drawn)

    def unsaved_work(self) -> list[str]:
        """Name what a lost connection would cost: a link cannot bring back a file."""
        has_file = self._files.latest is not None or self.upload.receiving or self.reading.running
        return ["file"] if has_file else []

    def subject(self) -> str:
        """Name the data and the window, for an export."""
        if self._source and (fitted := self.outcome.lattice):
            return literal(f"Data: {shown(self._source.name)}, {fitted.understood['Lattice']}.")
        if not (self._source and (analysis := self.outcome.analysis)):
            return ""
        length = analysis.sample.notes.facts.get("Length")
        parts = [shown(self._source.name), length, f"fitted with a window of {analysis.window}"]
        return literal(f"Data: {', '.join(filter(None, parts))}.")

    def twin(self, session: Session) -> Page:
        """Build this page in another session, with the same file."""
        twin = DataPage(session)
        twin._files.latest = self._files.latest and replace(self._files.latest)
        return twin

    def open_file(self, name: str, data: bytes, given: Options | None = None) -> None:
        """Read a file and, if it can be read, show it. The one before stays a click away."""
        source = Source(name, data, claim=Claim(self.session, name, len(data)))
        waiting = self._options_waiting_for(name) if given is None else None

        def read(progress: Progress) -> Options:
            if waiting and _suit(waiting, source, progress):
                return waiting
            options = given or Options()
            with suppress(Question):  # it is asked once the file is on show
                table, _ = source.read(options, progress)
                if given is None and (size := source.lattice_option(table)):
                    return Options(lattice=size)
            return options

        def adopt(options: Options) -> None:
            self._inherited = options if options is waiting else None
            self._open(OwnFile(source, {"example": OWN_FILE} | as_settings(vars(options))))

        def refuse(message: str) -> None:
            self.session.refuse([f"{shown(name)} was not opened. {message}"])

        self.reading.start("Reading the file", read, adopt, refuse)

    def _options_waiting_for(self, name: str) -> Options | None:
        """Give the options of a link that lacks its file, or of a file that is sent again."""
        latest = self._files.latest
        is_sent_again = latest is not None and latest.source.name == name != PASTED
        is_awaited = self.settings.example == OWN_FILE and (latest is None or is_sent_again)
        return self.options if is_awaited and self.options != Options() else None

    def _open(self, file: OwnFile) -> None:
        self._files.make_latest(file)
        self.session.own_file = file.key
        self.session.apply(file.settings)
        if self._source is not file.source:  # no setting has changed, so nothing has followed
            self._fit()
        self.earlier.offer(self._ways_back())

    def _follow_history(self, *_: object) -> None:
        """Bring back the file that was open in the state to which Undo or Redo has gone."""
        file = self._files.find(self.session.own_file)
        shows_own = self.settings.example == OWN_FILE
        if file is None and self.session.own_file and shows_own:
            self.session.warn(_NOT_KEPT)
        if file is None or file is self._files.latest:
            return
        self._files.make_latest(file)
        self.earlier.offer(self._ways_back())
        if shows_own:
            self._fit()

    def _go_back(self, file: OwnFile | None) -> None:
        if file:
            self._inherited = None
            self._open(file)

    def _ways_back(self) -> dict[str, Callable[[], object]]:
        labelled = self._files.labelled()
        return {label: partial(self._go_back, file) for label, file in labelled.items()}

    def _open_example(self, name: str) -> None:
        self.session.apply({"example": name} | as_settings(EXAMPLES[name].needs), reset=OPTIONS)
        if self.outcome.problem == CANCELLED and not self.job.running:  # no setting has changed
            self._fit()

    def _fit(self) -> None:
        """Start the fit of whatever the settings name."""
        own = self._files.latest if self.settings.example == OWN_FILE else None
        if own:
            own.settings = {name: getattr(self.settings, name) for name in ("example", *OPTIONS)}
        shows_nothing = not (self.outcome.result or self.outcome.problem)
        source = own.source if own else self._example_source()
        self._switch_to(source)
        if source is None:
            self.job.stop()
            self._show(Outcome(problem=_NO_FILE))
            return
        slow = len(source.data) > _QUICK_BYTES or source.is_packed
        if slow or shows_nothing:
            self._show_cards(Outcome())

        def done(outcome: Outcome) -> None:
            if own and outcome.result:
                own.was_fitted = True
            if outcome.result or outcome.problem:
                self._show(outcome)
            elif slow:
                self._show_cards(outcome)

        def failed(message: str) -> None:
            self._show(Outcome(problem=message, answers=[TRY_AGAIN]))

        self.job.start("Fitting", partial(source.fit, self.options), done, failed)

    def _example_source(self) -> Source | None:
        example = EXAMPLES.get(self.settings.example)
        if example is None:
            return None
        if self._source and not self._source.claim and self._source.name == example.title:
            return self._source
        return Source(example.title, example.text.encode(), example.credit)

    def _switch_to(self, source: Source | None) -> None:
        """Make this the source on show, and let go of the table and the result of the last."""
        if source is self._source:
            return
        if self._source:
            self._source.forget_table()
        if self._source and self._source.claim:
            self.outcome = Outcome()
        self._source = source
        self.preview.visible = False
        self.upload.files_shown += 1

    def _show(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self._show_cards(outcome)
        self._arrange()

    def _show_cards(self, outcome: Outcome) -> None:
        source = self._source
        self.texts["understood"].html = (
            texts.understood(source, outcome) if source else "No file yet."
        )
        self._show_advice(outcome)
        self._show_preview(outcome)
        self._show_results(outcome)

    def _show_advice(self, outcome: Outcome) -> None:
        """Show the problem or the warnings, and buttons for what the user may do about them."""
        if outcome.problem:
            is_question = outcome.answers and outcome.answers != [TRY_AGAIN]
            title = "A question" if is_question else "No result"
            advice, answers = texts.warnings([outcome.problem], "alert"), outcome.answers
        else:
            title = "Before you trust it"
            advice = texts.warnings(list(outcome.result.warnings) if outcome.result else [])
            answers = self._next_steps(outcome)
        actions: dict[str, Callable[[], object]] = {
            label: partial(self._answer, changes) for label, changes in answers
        }
        is_own = self.settings.example == OWN_FILE
        if is_own and self._inherited == self.options:
            advice += texts.warnings([_INHERITED])
            actions[_AFRESH] = partial(self.session.apply, {}, reset=OPTIONS)
        if is_own and outcome.problem and not outcome.answers:
            actions |= self._ways_back()
        self.texts["advice"].html = advice
        self.answers.offer(actions, outcome.previews)
        self.advice.param.update(title=title, visible=bool(advice or actions))

    def _answer(self, changes: dict[str, Any]) -> None:
        if changes:
            self.session.apply(as_settings(changes))
        else:
            self._fit()

    def _show_results(self, outcome: Outcome) -> None:
        analysis = outcome.analysis
        absent = {
            self.sites: not (analysis and analysis.by_site),
            self.scores: analysis and not analysis.scores,
            self.checks: analysis and not analysis.checks,
        }
        is_lattice = bool(self.options.lattice)
        self.lattice.show(outcome.lattice, visible=is_lattice and not outcome.problem)
        for card, show in self._results.items():
            card.visible = not (outcome.problem or is_lattice or absent.get(card))
            notice = "" if analysis else outcome.problem or "Working…"
            if isinstance(card, plots.AnalysisCard):
                card.forget_analysis()
            if analysis and card.visible:
                try:
                    show(analysis)
                except Exception as error:
                    notice = explain(error)
            card.notice = notice

    def _choose_window(self, x: float, y: float) -> None:
        """Use the window nearest to a click on the plot of the windows."""
        if self.outcome.analysis and not self.window.notice:
            compared = tables.score_columns(self.outcome.analysis)["window"]
            self.session.apply({"data_window": min(compared, key=lambda window: abs(window - x))})

    def _show_preview(self, outcome: Outcome) -> None:
        """Show the first rows with a problem, or if a user's file has columns to choose from."""
        table, roles = outcome.table, outcome.roles
        choice = table and len(table.columns) > 1 and self.settings.example == OWN_FILE
        choice = choice and not self.options.lattice
        if table and (outcome.problem or choice):
            named = None if roles.fixed else roles.by_name()
            self.roles.show(table, named, self.options, 6 if outcome.problem else 3)
        # While a large file is refitted, the choices stay where the user is making them.
        if table or outcome.problem:
            self.preview.visible = bool(table and (outcome.problem or choice))

    def _next_steps(self, outcome: Outcome) -> list[tuple[str, dict[str, Any]]]:
        """List what an outcome suggests. The lattice that a chain looks like comes first."""
        if outcome.lattice:
            return lattice.next_steps(outcome.lattice)
        if not outcome.analysis:
            return []
        size = outcome.roles.lattice
        label = "Fit the lattice" + ("" if size == DETECT else f" of {size.replace('x', ' × ')}")
        as_lattice = [(label, {"lattice": size})] if size else []
        return [*as_lattice, *self._offers(outcome.analysis)]

    def _offers(self, analysis: Analysis) -> list[tuple[str, dict[str, Any]]]:
        """List the next steps that a result suggests, each as a label and a change of options."""
        offers: list[tuple[str, dict[str, Any]]] = []
        differ = any(c.name == "sites" and c.verdict == "failed" for c in analysis.checks)
        if differ and not analysis.by_site and len(analysis.symbols) == 2:
            window = {"window": 2} if self.options.window == 1 else {}
            offers.append(("The sites differ: fit each site", {"by_site": True} | window))
        if analysis.design == "sweeps" and self.options.design == "auto":
            offers.append(("The rows are subjects, in any order", {"design": "subjects"}))
        if other := analysis.runner_up:
            offers.append((f"Use window {other.window}", {"window": other.window}))
        if analysis.choice:
            offers += [(f"Fit {NAMES[b]}", {"boundary": b}) for b in analysis.choice.better]
        if analysis.is_counted and not analysis.table.all() and not self.options.smoothing:
            offers.append(("Add 0.5 to every count", {"smoothing": 0.5}))
        return offers

    def _arrange(self) -> None:
        away = self._files.latest is not None and self.settings.example != OWN_FILE
        example, table = EXAMPLES.get(self.settings.example), self.outcome.table
        is_lattice = (example and "lattice" in example.needs) or (table and table.grid.stack)
        more = self.settings.data_more
        sidebar.arrange(self.controls, self.outcome, self.options, more, away, not is_lattice)
        absent = _TRANSITIONS if self.options.lattice else _NEIGHBOURHOODS
        self.controls.redescribe("Download", entries=[e for e in self._downloads if e != absent])

    def _save(self, ending: str, text: str) -> None:
        assert self._source is not None
        stem = export.file_name(self._source.name.rpartition(".")[0] or self._source.name)
        self.session.download(f"{stem}-{ending}", text)

    def _save_couplings(self) -> None:
        if isinstance(result := self.result, LatticeAnalysis):
            columns = lattice_report.coupling_columns(result)
        else:
            columns = tables.coupling_columns(result.by_site or result.model.couplings)
        self._save("couplings.csv", export.csv_text(columns))

    def _save_neighbourhoods(self) -> None:
        if isinstance(result := self.result, LatticeAnalysis):
            columns = lattice_report.neighbourhood_columns(result)
            self._save("neighbourhoods.csv", export.csv_text(columns))

    def _save_transitions(self) -> None:
        self._save("transitions.csv", export.csv_text(tables.transition_columns(self.analysis)))

    def _save_json(self) -> None:
        result = self.result
        assert self._source is not None
        if isinstance(result, LatticeAnalysis):
            self._save("fit.json", lattice_report.as_json(result, self._source.name))
        else:
            self._save("fit.json", as_json(result, self._source.name))


def _suit(options: Options, source: Source, progress: Progress) -> bool:
    """Say whether options may be meant for a file: it can be read so, and has their columns."""
    try:
        table, _ = source.read(options, progress)
        table.chosen(*options.columns, *options.by, options.time, options.weights)
        if options.sites:
            chosen_sites(table, options.sites)
    except (NoRoomError, OverLimitError):
        raise
    except IsingError as error:
        # Which sheet to read is a question that the options may simply not have answered yet.
        return isinstance(error, Question) and bool(error.answers) and not options.sheet
    return True


VIEWS = (DataPage,)
