"""Reconstruct: how good is the inversion with finite data and range, and beside its rivals?"""

from collections.abc import Callable
from dataclasses import dataclass, field

from isingchain import IsingError
from isingchain.exact import subsets

from ...plots.fits.errors import coupling_symbol
from ...settings.combined import NAMES, PARAMETERS, Settings, names_of
from ...settings.reconstruct import LADDER, ReconstructSettings
from ...ui.calculator import COMPUTING, Task
from ...ui.controls import Button, Controls, Heading
from ...ui.layout import Layout, Row
from ...ui.session import Session
from ..page import Page
from . import convergence, entropy_check, rivalry
from .by_pattern import by_pattern
from .figures import VIEWS as DISPLAY_ONLY
from .figures import FigureStrip
from .findings import Finding, FindingCard, Findings
from .ladder_card import LadderCard
from .measurement import existing_data
from .models import PARAMETERS_OF, SWEEPS
from .progress import ProgressReporter
from .script import script

_DRAW = "Draw again"
_PARTIAL, _FINE = "Partial information", "Fine points"
_SCALES = ("correlation_scale", "coupling_scale")
_SAMPLING = ("spins", "seed", _DRAW, "smoothing")
_CHAINS = tuple(dict.fromkeys(name for names in PARAMETERS_OF.values() for name in names))
_OWN = [name for name in names_of(ReconstructSettings) if name not in DISPLAY_ONLY]
_INPUTS = (*_OWN, *_CHAINS, "seed")  # all the settings that an experiment reads
_RIVALS = ("Rivals", "rivals", "r_rec")
_UPPER, _LOWER = ("upper left", "upper right"), ("lower left", "lower right")


@dataclass(frozen=True)
class _Experiment:
    run: Callable[[Settings, ProgressReporter], Findings]
    cards: tuple[str, ...]
    controls: tuple[str, ...]  # besides those of the chain


_EXPERIMENTS = {
    "couplings": _Experiment(
        by_pattern,
        ("correlations", "couplings"),
        ("source", *_SAMPLING, "r_max", *_RIVALS, _PARTIAL, "assume", "known", "unmeasured"),
    ),
    "distance": _Experiment(
        convergence.against_distance, _UPPER, ("source", *_SAMPLING, "windows")
    ),
    "errors": _Experiment(
        convergence.against_size_and_window, _UPPER, ("source", *_SAMPLING, "r_max")
    ),
    "temperature": _Experiment(
        rivalry.against_temperature,
        _UPPER + _LOWER,
        ("source", *_SAMPLING, "r_max", *_RIVALS, "coldest"),
    ),
    "reach": _Experiment(
        rivalry.against_reach,
        ("upper left", *_LOWER),
        ("source", "spins", "seed", _DRAW, *_RIVALS, "coldest"),
    ),
    "entropy": _Experiment(entropy_check.entropy_check, _UPPER, ("r_max", "varied")),
}


@dataclass(frozen=True)
class _Inputs:
    """A copy of the settings, for a job must not see later changes. Equal inputs share one job."""

    written: str
    settings: Settings = field(compare=False)

    @classmethod
    def of(cls, settings: Settings) -> "_Inputs":
        values = {name: getattr(settings, name) for name in _INPUTS}
        return cls(repr(values), Settings(**values))


def _run(inputs: _Inputs, progress: Callable[..., None] | None) -> Findings:
    settings = inputs.settings
    return _EXPERIMENTS[settings.experiment].run(settings, ProgressReporter(progress))


def _controls_in_use(settings: Settings) -> set[str]:
    """Name the controls and headings that bear on the chosen experiment, chain and data."""
    used = {"experiment", "model", "Measurement", *PARAMETERS_OF[settings.model]}
    used |= set(_EXPERIMENTS[settings.experiment].controls)
    if settings.source == "exact":
        used -= set(_SAMPLING)
    if settings.model == "ladder":
        used -= {*_RIVALS, "coldest"}
    if settings.experiment in SWEEPS:
        used.discard("temperature")
    if settings.experiment == "entropy":
        used.discard("cut")
    if used & {"smoothing", "cut"}:
        used.add(_FINE)
    return used


class ReconstructPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.controls = Controls(
            session,
            "experiment",
            "model",
            *(name for name in _CHAINS if name != "cut"),
            Heading("Measurement"),
            "source",
            "spins",
            "seed",
            Button(_DRAW, self.draw_again),
            "r_max",
            "windows",
            "varied",
            Heading("Rivals"),
            "coldest",
            "rivals",
            "r_rec",
            Heading(_PARTIAL),
            "assume",
            "known",
            "unmeasured",
            Heading(_FINE),
            "smoothing",
            "cut",
        )
        self.controls.redescribe("known", placeholder="1,3; 1,2,4: 0.02")
        self.controls.redescribe("unmeasured", placeholder="1,4; 1,2,3")

        def tool(name: str) -> Controls:
            return Controls(session, name, inline=True)

        self._ladder_view, self._distance_scale = tool("ladder_view"), tool("coupling_scale")
        self.figures = FigureStrip(session)
        self.ladder = LadderCard(session, tools=[tool("ladder_view")])
        cards = self.cards = {
            "correlations": FindingCard(
                session, tools=[self._ladder_view, tool("correlation_scale")]
            ),
            "couplings": FindingCard(session, tools=[tool("coupling_scale")]),
            "upper left": FindingCard(session, tools=[self._distance_scale]),
            **{slot: FindingCard(session) for slot in ("upper right", *_LOWER)},
        }
        self.name_cards(figures=self.figures, ladder=self.ladder)
        self.name_cards(**{slot.replace(" ", "_"): card for slot, card in cards.items()})
        self.layout = Layout(
            [self.controls, self.calculator.job],
            [
                Row(self.figures, height=0),
                Row(self.ladder, cards["correlations"]),
                Row(cards["couplings"], height=1.5),
                Row(*(cards[slot] for slot in _UPPER), height=1.15),
                Row(*(cards[slot] for slot in _LOWER)),
            ],
        )
        self._titled = ""
        self._data: object = None  # kept, so that `chosen_data` finds the same spins again
        self.follow(self.figures.show, NAMES)
        self.follow(self._arrange, ("experiment", "source", "ladder_view", "model", *_CHAINS))
        self.follow(self._show_ladder, ("model", "legs", "projector", *LADDER), [self.ladder])
        self.follow(self._compute, _INPUTS, list(cards.values()))
        self.follow(self._rescale, _SCALES)

    def script(self) -> str:
        notices = [card.notice for card in self.cards.values() if card.visible]
        if self.settings.experiment == "couplings":  # its program needs the inference
            notices = [self.cards["couplings"].notice]
        if all(notices) and not self.is_busy():
            raise IsingError(f"There is nothing to copy. {notices[0]}")
        return script(self.settings)

    def _arrange(self) -> None:
        settings, experiment = self.settings, _EXPERIMENTS[self.settings.experiment]
        on_ladder = settings.model == "ladder"
        used = _controls_in_use(settings)
        self.controls.show_if({item["name"]: item["name"] in used for item in self.controls.items})
        if settings.experiment == "entropy":
            offered = entropy_check.offered(entropy_check.chain_to_check(settings))
            labels = {coupling_symbol(subset): subsets.name(subset) for subset in offered}
            self.controls.offer("varied", labels)
        self._ladder_view.hidden = [] if on_ladder else ["ladder_view"]
        self._distance_scale.hidden = (
            [] if settings.experiment == "distance" else ["coupling_scale"]
        )
        shown = set(experiment.cards)
        can_show_ladder = on_ladder and "correlations" in shown
        self.ladder.visible = can_show_ladder and settings.ladder_view == "ladder"
        if self.ladder.visible:
            shown.remove("correlations")  # the ladder takes its place
        for slot, card in self.cards.items():
            card.visible = slot in shown

    def _show_ladder(self) -> None:
        if self.settings.model == "ladder":
            self.ladder.redraw()

    def _compute(self) -> None:
        """Show the experiment's findings so far, or why there are none."""
        settings = self.settings
        self._retitle(settings.experiment)
        label = "Monte Carlo" if settings.source == "monte-carlo" else "Computing"
        task = Task(_run, (_Inputs.of(settings),), label, takes_progress=True)
        outcome = self.calculator.ask(task)
        if outcome.answer:
            self._data = existing_data(settings) or self._data
            for slot, finding in outcome.answer.items():
                self.cards[slot].show_finding(finding)
        else:
            for slot in _EXPERIMENTS[settings.experiment].cards:
                self.cards[slot].notice = outcome.trouble or COMPUTING

    def _retitle(self, name: str) -> None:
        """Until its plot arrives, a card must not bear the title of another experiment."""
        if name != self._titled:
            self._titled = name
            label = next(k for k, v in PARAMETERS["experiment"].get_range().items() if v == name)
            for turn, slot in enumerate(_EXPERIMENTS[name].cards):
                title = slot.capitalize() if name == "couplings" else f"{label}, plot {turn + 1}"
                self.cards[slot].show_finding(Finding(title, notice=COMPUTING))

    def _rescale(self) -> None:
        for card in self.cards.values():
            if card.finding.scale:
                card.redraw()


VIEWS = (ReconstructPage,)
