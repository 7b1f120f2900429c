"""Phase diagram: where does the chain order, how, and do the ensembles agree?"""

import math
from functools import partial

from isingchain.phases.meanfield import Branch, Landscape

from ... import assets
from ...settings.combined import names_of
from ...settings.formats import presets
from ...settings.phase import PhaseSettings
from ...settings.shared import CHAIN
from ...ui.card import Card
from ...ui.controls import Button, Controls, Menu
from ...ui.layout import Layout, Row
from ...ui.plot import Span, rounded_up
from ...ui.session import Session
from ...ui.text import number
from ..page import Page
from . import inverse
from .diagram import DiagramCard
from .heating import MagnetisationCard, PathCard, arcs_of
from .hysteresis import HysteresisCard
from .kardar_lines import kardar_shapes
from .microcanonical import CaloricCard, EntropyCurveCard, energy_span, nearest_jump
from .planes import field_plane, main_plane, sliders_at, within_sliders
from .script import script
from .shell import ShellCard
from .situation import Situation, is_kardars, situation_of
from .thermal import Thermal

_OWN = names_of(PhaseSettings)
_STATE = (*CHAIN, "plane", "zoomed", "ensemble", "phase_view")
_ENERGY = (*_STATE, "hold_energy", "energy", "tilted")
_MEASUREMENT = ("given", "measured_m", "measured_g")
_TAKE_STATE, _AGAIN = "Measure the state", "Compute again"


class PhasePage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        chosen = {
            title: partial(session.apply, values, reset=(*CHAIN, *_OWN))
            for title, values in presets("phase").items()
        }
        self.controls = Controls(
            session,
            Menu("Presets", chosen),
            Button("Kardar's model", next(iter(chosen.values()))),
            "ensemble",
            "phase_view",
            "zoomed",
            "hold_energy",
            "energy",
            *_MEASUREMENT,
            Button(_TAKE_STATE, self._measure_state),
            *CHAIN,
            Button(_AGAIN, self._compute_again),
        )
        self._make_cards(session)
        self.thermal = Thermal(session, self._draw_thermal)
        self.jobs = [self.diagram.job, self.wings.job, self.thermal.job, self.shell.job]

        upper = [self.landscape, self.caloric, self.measurement]
        lower = [self.magnetisation, self.path, self.wings, self.hysteresis]
        lower += [self.entropy, self.shell, self.answer, self.answer_landscape]
        self.layout = Layout(
            [self.controls, *self.jobs],
            [Row(self.diagram, *upper, widths=[1.55, 1, 1, 1], height=1.3), Row(*lower)],
        )
        self._now: Situation | None = None

        heating, inferred = [self.magnetisation, self.path], [self.answer, self.answer_landscape]
        self.follow(self._arrange, _STATE)
        self.follow(self._show_diagram, _STATE, [self.diagram])
        self.follow(self._show_landscape, _STATE, [self.landscape])
        self.follow(self._show_thermal, _ENERGY, [*heating, self.entropy, self.caloric])
        self.follow(self._show_shell, _ENERGY, [self.shell])
        self.follow(self._show_field, _STATE, [self.wings, self.hysteresis])
        self.follow(self._show_inverse, (*_STATE, *_MEASUREMENT), inferred)
        self.follow(self._offer_controls, _ENERGY)

    def _make_cards(self, session: Session) -> None:
        self.diagram = DiagramCard(
            session,
            "Phase diagram",
            self._move_state,
            self._offer_controls,
            help=assets.text("help/phase-diagram.md"),
            tools=[Controls(session, "plane", inline=True)],
        )
        self.landscape = inverse.PinnedLandscape(
            session, "Free energy f(m)", help=assets.text("help/phase-landscape.md")
        )
        self.magnetisation = MagnetisationCard(session, lambda t, _: self._set(temperature=t))
        self.path = PathCard(session)
        self.wings = DiagramCard(
            session,
            "Wings",
            lambda h, t: self._set(h=h, temperature=t),
            self._offer_controls,
            help=assets.text("help/phase-field.md"),
        )
        self.hysteresis = HysteresisCard(session, self._show_frame)
        self.entropy = EntropyCurveCard(session, self._hold_energy)
        self.caloric = CaloricCard(session, self._hold_energy)
        self.shell = ShellCard(session, self._offer_controls)
        self.measurement = inverse.MeasurementCard(session)
        self.answer = inverse.AnswerCard(session)
        self.answer_landscape = inverse.PinnedLandscape(
            session, "Inferred free energy", help=assets.text("help/phase-inverse.md")
        )
        self._cards: dict[str, list[Card]] = {
            "temperature": [self.landscape, self.magnetisation, self.path],
            "field": [self.landscape, self.wings, self.hysteresis],
            "inverse": [self.measurement, self.answer, self.answer_landscape],
            "microcanonical": [self.entropy, self.caloric, self.shell],
        }

    @property
    def view(self) -> str:
        canonical = self.settings.ensemble == "canonical"
        return str(self.settings.phase_view) if canonical else "microcanonical"

    @property
    def now(self) -> Situation:
        self._now = self._now or situation_of(self.settings)
        return self._now

    @property
    def energy(self) -> float:
        return float(self.settings.energy) if self.settings.hold_energy else self.now.energy

    def script(self) -> str:
        return script(self.settings, self.now, self._solved_span())

    def leave(self) -> None:
        self.hysteresis.pause()
        self._drop_unfinished()
        for follower in self._followers:
            follower.stale = True

    # What the user's clicks set.

    def _move_state(self, x: float, y: float) -> None:
        self.settings.param.update(sliders_at(self.settings, x, y) | {"hold_energy": False})

    def _set(self, **plotted: float) -> None:
        on_sliders = {name: value * self.now.unit for name, value in plotted.items()}
        self.settings.param.update(within_sliders(**on_sliders))

    def _hold_energy(self, energy: float) -> None:
        self.session.apply({"energy": float(f"{energy:.5g}"), "hold_energy": True})

    def _measure_state(self) -> None:
        state = self.now.coexisting[-1]
        self.session.apply({"measured_m": round(state.m, 10), "measured_g": round(state.g, 10)})

    def _compute_again(self) -> None:
        self.leave()
        self.refresh()

    # What follows the settings.

    def _arrange(self) -> None:
        self._now = None
        for card in {card for cards in self._cards.values() for card in cards}:
            card.visible = card in self._cards[self.view]
        if self.view != "field":
            self.hysteresis.pause()
            self.wings.forget()

    def _offer_controls(self) -> None:
        settings, micro = self.settings, self.view == "microcanonical"
        heated = self.view in ("temperature", "microcanonical")
        no_curves = heated and bool(self.thermal.trouble)
        shown = {
            "phase_view": not micro,
            "hold_energy": micro,
            "energy": micro and settings.hold_energy,
            "zoomed": settings.plane == "kardar",
            _AGAIN: no_curves
            or any(card.stopped for card in (self.diagram, self.wings, self.shell)),
        } | dict.fromkeys((*_MEASUREMENT, _TAKE_STATE), self.view == "inverse")
        self.controls.hidden = [name for name, wanted in shown.items() if not wanted]

    def _drop_unfinished(self) -> None:
        self.diagram.forget()
        self.wings.forget()
        self.shell.forget()
        self.thermal.forget()

    def _show_diagram(self) -> None:
        settings = self.settings
        plane, point = main_plane(settings)
        exact = None
        if is_kardars(plane.model):
            temperature = settings.temperature if settings.plane == "sliders" else None
            exact = kardar_shapes(temperature, self.view == "microcanonical", self.view == "field")
        where = "There is no J without j_MF > 0: a click sets j_MF = 0.5."
        if point:
            names = ("K/J", "T/J") if settings.plane == "kardar" else ("j", "j_MF")
            place = ", ".join(f"{n} = {number(x)}" for n, x in zip(names, point, strict=True))
            where = f"{place}: |m| = {number(abs(self.now.coexisting[-1].m))}."
            if self.view == "microcanonical":  # the isolated chain may be in another state
                where = f"In a bath at {where}"
        if not exact:
            canonical = "Canonical lines, for" if self.view == "microcanonical" else "For"
            held = ["h"] * bool(settings.h) + ["the multispin couplings"] * (
                plane.model.chain.range > 2
            )
            where += f" {canonical} {' and '.join(held)} as set."
        self.diagram.show(plane, point, where.replace("j_MF", "j_{MF}"), exact)

    def _show_landscape(self) -> None:
        if self.landscape.visible:
            self._show_frame(self.now, None)

    def _show_frame(self, now: Situation, followed: Branch | None) -> None:
        minima = sum(branch.stable for branch in now.branches)
        caption = f"{minima} minima." if minima > 1 else "One minimum."
        if followed:
            field = f"h{now.per} = {number(now.model.coupling(1))}"
            caption = f"At {field} the ringed state is {followed.kind}."
        self.landscape.show_pinned(now.landscape, now.branches, followed, caption)

    def _temperature_span(self) -> Span:
        if self.now.per:
            (low, high), temperature = self.diagram.window[1], self.now.model.temperature
            if low <= temperature <= high + 1e-4:
                return low, high
            return 0, max(high, rounded_up(temperature))
        energies = self.settings.energies().values()
        ordering = 2.5 * max(self.settings.j_mf, 0) + 2 * sum(map(abs, energies))
        return 0, rounded_up(max(min(ordering, 15), 1.05 * self.settings.temperature))

    def _solved_span(self) -> Span:
        low, high = self._temperature_span()
        return max(low, high / 200), high

    def _show_thermal(self) -> None:
        if self.view in ("temperature", "microcanonical"):
            self.thermal.ask(self.now.model, self._solved_span())
            self._draw_thermal()

    def _draw_thermal(self) -> None:
        thermal, now = self.thermal.branches, self.now
        if self.view == "temperature":
            arcs = arcs_of(thermal)
            self.magnetisation.show_curves(thermal, arcs, now.per, self._temperature_span())
            self.magnetisation.show_state(now)
            self.path.show_curves(arcs)
            self.path.show_state(now)
        elif self.view == "microcanonical" and thermal:
            jump = nearest_jump(thermal, now.model.temperature)
            span = energy_span(thermal, jump, self._temperature_span()[1])
            self._fit_energy_slider(*span)
            self.entropy.show(thermal, jump, span, self.energy, now.per)
            self.caloric.show(thermal, jump, span, self.energy, now.per)
        elif self.view == "microcanonical":
            self.entropy.clear()
            self.caloric.clear()
        if self.thermal.trouble:
            for card in (self.magnetisation, self.path, self.entropy, self.caloric):
                card.caption = f"{self.thermal.trouble} The curves are missing."
            self._offer_controls()

    def _fit_energy_slider(self, low: float, high: float) -> None:
        if self.settings.hold_energy:
            step = 10.0 ** math.floor(math.log10((high - low) / 100))
            ends = {"low": round(low / step) * step, "high": round(high / step) * step}
            self.controls.redescribe("energy", slider=True, step=step, **ends)

    def _show_shell(self) -> None:
        self.shell.forget()
        if self.shell.visible:
            self.shell.show(self.now, self.energy)

    def _show_field(self) -> None:
        if self.view == "field":
            now = self.now
            bond = 2 * now.model.coupling(1, 2) if now.per else self.settings.j
            self.wings.show(
                *field_plane(now), f"The cut at {'K/J' if now.per else 'j'} = {number(bond)}."
            )
            self.hysteresis.show(now)

    def _show_inverse(self) -> None:
        if self.view != "inverse":
            return
        self.measurement.show()
        answer = inverse.solve(self.settings)
        landscape = Landscape(answer.chain, answer.mean_field["j_mf"])
        branches = landscape.branches()
        measured = min(branches, key=lambda branch: abs(branch.m - self.settings.measured_m))
        self.answer.show(answer)
        caption = f"The ringed state is the measured one: {answer.kind}."
        self.answer_landscape.show_pinned(landscape, branches, measured, caption)
