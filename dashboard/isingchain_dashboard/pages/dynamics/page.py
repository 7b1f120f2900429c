"""Dynamics: how does a finite ring move, and does it find the exact answer?"""

import math
import secrets
from collections.abc import Callable
from functools import partial
from typing import Any

from isingchain import IsingError

from ...plots.style.axes import rounded_up
from ...settings.combined import names_of
from ...settings.dynamics import DynamicsSettings
from ...settings.formats import presets
from ...settings.shared import CHAIN
from ...ui.controls import Heading, Menu
from ...ui.layout import Layout, Row
from ...ui.session import Session
from ...ui.text import number
from ..page import Page
from ..phase.controls import PhaseControls
from ..phase.situation import Situation, situation_of
from . import handover
from .caloric import CaloricCurve
from .escapes import BathEscapes, Escapes, IsolatedEscapes
from .isolated import AtFixedEnergy, Isolated
from .live import LOOKS, Runner
from .views import Bath, Cards, Hysteresis, View

_ENERGY = ("ensemble", "hold_energy", "energy")
_ENSEMBLES = ("ensemble", "escape_ensemble")
_UNITS = ("plane", "diagram_x", "diagram_y")  # these choose the unit of `energy`
# A change of these starts the ring afresh; the others act on it as it runs.
_RUN = ("ring_view", "ring_sites", "ring_start", "ring_branch", "seed", "lesson", "step")
_LAW = (*CHAIN, *_ENERGY, *_UNITS, "ring_runs", "ring_rate", "escape_ensemble", "caloric_sites")
_OPTIONAL = (
    *("ring_speed", "ring_sites", "ring_start", "ring_branch", "ring_runs", "ring_rate"),
    *("h", "temperature", *_ENERGY, "escape_ensemble", "caloric_sites"),
)
_RESULTS = ("trouble", "times", "stuck", "readings", "done")  # see scenes.js
_COLUMNS = 300  # moments that the picture holds
_FRAME_RATE = 60
_UPDATES_A_SECOND = 3e7  # about what a browser makes; the time axis allows for no more


class DynamicsPage(Page):
    """`analyse` opens a named file of a ring's snapshots on the Your data page, at a window."""

    def __init__(self, session: Session, analyse: Callable[[str, bytes, int], None]) -> None:
        super().__init__(session)
        self._analyse = analyse
        self.cards = cards = Cards(session)
        self.runner = Runner(session, self._receive)
        parts = session, cards, self.calculator
        self.bath, self.isolated = Bath(*parts), Isolated(*parts)
        self.escapes, self.isolated_escapes = BathEscapes(*parts), IsolatedEscapes(*parts)
        self.hysteresis, self.caloric = Hysteresis(*parts), CaloricCurve(*parts)
        chosen = {name: partial(self._choose, v) for name, v in presets("dynamics").items()}
        self.controls = PhaseControls(
            session,
            Menu("Presets", chosen),
            "ring_view",
            "escape_ensemble",
            "ring_rate",
            "ring_speed",
            "ring_sites",
            "caloric_sites",
            "ring_start",
            "ring_branch",
            "ring_runs",
            Heading("The chain"),
            *_ENERGY,
            "temperature",
            *(name for name in CHAIN if name != "temperature"),
            "seed",
            present_energy=lambda: situation_of(self.settings, self.calculator).energy,
        )
        contacts = [["Heat bath", "canonical"], ["Fixed energy", "microcanonical"]]
        self.controls.redescribe("ensemble", label="", spoken="Ensemble", options=contacts)
        self.controls.redescribe("escape_ensemble", label="", spoken="Ensemble of the escapes")
        self.controls.redescribe("ring_view", label="", spoken="Experiment")
        self.layout = Layout(
            [self.runner, self.controls, self.calculator.job],
            [
                Row(
                    *(cards.picture, cards.escape, cards.loop, cards.caloric),
                    *(cards.landscape, cards.shell),
                    widths=(1.3, 1.5, 2, 2, 1, 1),
                ),
                Row(cards.trace, cards.histogram, cards.demon, widths=(1.3, 1, 1)),
            ],
        )
        self.name_cards(
            ring=cards.picture,
            trace=cards.trace,
            energy=cards.landscape,
            histogram=cards.histogram,
            shell=cards.shell,
            demon=cards.demon,
            escape=cards.escape,
            hysteresis=cards.loop,
            caloric=cards.caloric,
        )
        self._identity = secrets.token_hex(4)  # by which the browser knows a ring it has kept
        self._presets_chosen = 0
        self._token = ""
        self._ring_follower = self.follow(
            self._show, (*_RUN, *_LAW, "ring_speed", "ring_scale"), [*cards.by_name().values()]
        )
        self.follow(
            self._tell_runner,
            (*_RUN, *_ENSEMBLES, "ring_speed", "ring_paused", "projector", "controls"),
        )

    @classmethod
    def built_for(cls, dashboard: Any) -> Page:
        return cls(dashboard.session, dashboard.analyse_ring)

    @property
    def view(self) -> View:
        if self.settings.ring_view == "watch":
            return self.isolated if self.settings.ensemble == "microcanonical" else self.bath
        if self.settings.ring_view == "escape":
            is_isolated = self.settings.escape_ensemble == "microcanonical"
            return self.isolated_escapes if is_isolated else self.escapes
        return self.caloric if self.settings.ring_view == "caloric" else self.hysteresis

    def script(self) -> str:
        return handover.script(self.settings, *self.view.python())

    def unsaved_work(self) -> list[str]:
        return ["ring"] if self.runner.setup.get("run") else []

    def twin(self, session: Session) -> "DynamicsPage":
        return DynamicsPage(session, self._analyse)

    def _choose(self, values: dict[str, Any]) -> None:
        self._presets_chosen += 1
        self._ring_follower.stale = (
            True  # the same preset again changes no setting, yet starts afresh
        )
        self.session.apply(values, reset=(*CHAIN, *_ENERGY, *_UNITS, *names_of(DynamicsSettings)))
        self.refresh()

    def _stride(self) -> int:
        """The sweeps between two columns of the picture."""
        values = self.session.values
        speed = min(values["ring_speed"], _UPDATES_A_SECOND / values["ring_sites"])
        return math.ceil(rounded_up(max(speed / _FRAME_RATE, 1)))

    def _tell_runner(self) -> None:
        cards = self.cards.by_name()
        if not self.settings.ring_paused:
            for card in cards.values():
                card.show_still({})
        self.runner.playing = {
            "paused": self.settings.ring_paused,
            "speed": self.settings.ring_speed,
            "stride": self._stride(),
            "columns": _COLUMNS,
            "figures": {name: cards[name].figure.id for name in self.view.shown},
            "looks": LOOKS,
            "brief": bool(self.settings.lesson and self.settings.controls),
            "type_size": self.cards.picture.type_size(),
        }

    def _show(self) -> None:
        view, values = self.view, self.session.values
        # `run` names one ring from its start, and `token` that ring under its present couplings.
        run = repr([self._identity, self._presets_chosen, *(values[name] for name in _RUN)])
        token = run + repr([values[name] for name in _LAW])
        for name, card in self.cards.by_name().items():
            empty = self.session.unseen and name in ("picture", "escape")
            card.visible = name in view.shown and not empty
            if token != self._token:
                card.show_still({})
        if token != self._token:
            self._token, view.results = token, {}
            self.cards.picture.notice = ""
        if isinstance(view, Escapes):
            self.cards.escape.title = view.title
        setup: dict[str, Any] = {}
        try:
            now, stride = view.situation(), self._stride()
            if isinstance(view, AtFixedEnergy) and "hold_energy" in view.controls:
                self._offer_energies(view, now)
            self._arrange(view, now)
            described = view.show(now, ((0.5 - _COLUMNS) * stride, stride / 2))
            view.show_results()
            setup = {"run": run, "token": token, "seed": self.settings.seed} | described
        finally:
            self.runner.setup = setup  # if there is no answer, no ring runs

    def _arrange(self, view: View, now: Situation) -> None:
        shown = set(view.controls)
        if "ring_start" in shown and self.settings.ring_start == "branch":
            shown.add("ring_branch")
        applies = {name: name in shown for name in _OPTIONAL}
        try:
            if "ring_branch" in shown:
                self._offer_branches(view, now)
        except IsingError:
            applies["ring_branch"] = False  # there are none to offer
            raise
        finally:
            self.controls.show_if(applies)

    def _offer_branches(self, view: View, now: Situation) -> None:
        """The chosen one keeps the setting's own value, so that the menu shows it as chosen."""
        chosen, options = view.chosen(now), {}
        for branch in view.starts(now):
            value = self.settings.ring_branch if branch is chosen else round(branch.m, 4)
            options[f"{branch.kind}, m = {number(branch.m, 2)}"] = value
        self.controls.offer("ring_branch", options)

    def _offer_energies(self, view: AtFixedEnergy, now: Situation) -> None:
        if energies := view.energies(now):
            low, high = energies
            low, high = math.floor(1000 * low) / 1000, math.ceil(1000 * high) / 1000
            label = f"Energy e{now.per}"
            self.controls.redescribe("energy", label=label, low=low, high=high, slider=True)

    def _receive(self, request: dict[str, Any]) -> None:
        if "paused" in request:
            self.session.apply({"ring_paused": request["paused"]})
        if request.get("token") != self._token:  # it tells of a ring that is no more
            return
        if "still" in request:
            for name, card in self.cards.by_name().items():
                card.show_still(request["still"].get(name, {}))
        if results := {name: request[name] for name in _RESULTS if name in request}:
            self.view.results = results
            self.view.show_results()
        if "snapshots" in request:
            self._hand_over(**request["snapshots"])
        if "start" in request:
            self.session.apply({"ring_start": request["start"]})

    def _hand_over(self, rows: list[str], every: int, analyse: bool) -> None:
        text = handover.snapshots_text(rows, int(every), self.settings)
        if not analyse:
            self.session.download(handover.FILE_NAME, text)
            return
        self._analyse(handover.FILE_NAME, text.encode(), self.settings.chain().range)
        tell = self.session.warn if self.settings.j_mf else self.session.say
        tell(handover.what_a_fit_finds(self.settings))


VIEWS = (DynamicsPage,)
