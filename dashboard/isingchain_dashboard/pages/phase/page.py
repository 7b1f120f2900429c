"""Phase diagram: where does the chain order, how, and do the ensembles agree?"""

import math

from isingchain import IsingError
from isingchain.caching import cached_property
from isingchain.phases.meanfield import Branch, Landscape
from isingchain.phases.thermal import thermal_branches

from ...plots.phases.microcanonical import Isolated
from ...plots.style.axes import Span, rounded_up
from ...settings.combined import names_of
from ...settings.phase import PhaseSettings
from ...settings.shared import CHAIN
from ...ui.card import Card
from ...ui.controls import Button, Controls
from ...ui.landscape_card import LandscapeCard
from ...ui.layout import Layout, Row
from ...ui.session import Session
from ...ui.text import number
from ..page import Page
from . import captions, inverse
from .diagram import DiagramCard
from .heating import Heating
from .hysteresis import HysteresisCard
from .microcanonical import CaloricCard, EntropyCurveCard, sentence
from .planes import Plane, field_plane, main_plane, sliders_at, within_sliders
from .script import script
from .shapes import exact_shapes
from .shell import ShellCard
from .situation import Situation, situation_of
from .solver import Solver

_OWN = names_of(PhaseSettings)
_AXES = ("diagram_x", "diagram_y")
_STATE = (*CHAIN, "plane", *_AXES, "zoomed", "ensemble", "phase_view")
_ENERGY = (*_STATE, "hold_energy", "energy", "tilted")
_MEASUREMENT = ("given", "measured_m", "measured_g", "measured_energy")
_TAKE_STATE, _AGAIN = "Measure the state", "Compute again"


class PhasePage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        menu = self.presets("phase", *_OWN)
        self.controls = Controls(
            session,
            menu,
            Button("Kardar's model", next(iter(menu.entries.values()))),
            "ensemble",
            "phase_view",
            *_AXES,
            "zoomed",
            "hold_energy",
            "energy",
            *_MEASUREMENT,
            Button(_TAKE_STATE, self._measure_state),
            *CHAIN,
            Button(_AGAIN, self._compute_again),
        )
        self._make_cards(session)
        self.thermal = Solver(session, "Heating the chain…", thermal_branches, self._heated)
        self.jobs = [self.diagram.job, self.wings.job, self.thermal.job, self.shell.solver.job]

        upper = [self.landscape, self.caloric, self.measurement]
        lower = [self.magnetisation, self.path, self.wings, self.hysteresis]
        lower += [self.entropy, self.shell, self.answer, self.answer_landscape]
        self.layout = Layout(
            [self.controls, *self.jobs],
            [Row(self.diagram, *upper, widths=[1.55, 1, 1, 1], height=1.3), Row(*lower)],
        )
        self.name_cards(diagram=self.diagram, energy=self.landscape, path=self.path)
        self.name_cards(magnetisation=self.magnetisation, wings=self.wings, shell=self.shell)
        self.name_cards(hysteresis=self.hysteresis, entropy=self.entropy, caloric=self.caloric)
        self.name_cards(measurement=self.measurement, answer=self.answer)
        self.name_cards(inferred_energy=self.answer_landscape)
        self._isolated: Isolated | None = None

        heating, inferred = [self.magnetisation, self.path], [self.answer, self.answer_landscape]
        self.follow(self._arrange, _STATE)
        self.follow(self._show_landscape, _STATE, [self.landscape])
        self.follow(self._show_thermal, _ENERGY, [*heating, self.entropy, self.caloric])
        self.follow(self._show_diagram, _ENERGY, [self.diagram])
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
            help="phase-diagram",
            tools=[Controls(session, "plane", inline=True)],
        )
        self.landscape = LandscapeCard(session, "Free energy f(m)", help="phase-landscape")
        self._heating = Heating(session, lambda t, _: self._set(temperature=t))
        self.magnetisation, self.path = self._heating.magnetisation, self._heating.path
        self.wings = DiagramCard(
            session,
            "Wings",
            lambda h, t: self._set(h=h, temperature=t),
            self._offer_controls,
            help="phase-field",
        )
        self.hysteresis = HysteresisCard(session, self._show_frame)
        self.entropy = EntropyCurveCard(session, self._hold_energy)
        self.caloric = CaloricCard(session, self._hold_energy)
        self.shell = ShellCard(session, self._offer_controls)
        self.measurement = inverse.MeasurementCard(session)
        self.answer = inverse.AnswerCard(session)
        self.answer_landscape = LandscapeCard(session, "Inferred free energy", help="phase-inverse")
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

    @cached_property
    def now(self) -> Situation:
        return situation_of(self.settings)

    @cached_property
    def plane(self) -> Plane:
        return main_plane(self.settings)

    @property
    def energy(self) -> float:
        return float(self.settings.energy) if self.holds_energy else self.now.energy

    @property
    def holds_energy(self) -> bool:
        return self.view == "microcanonical" and self.settings.hold_energy

    def script(self) -> str:
        span, has_shell = self._solved_span(), self.shell.has_curve
        return script(self.settings, self.now, span, self.diagram, self.wings, has_shell)

    def leave(self) -> None:
        self.hysteresis.pause()
        for unfinished in (self.diagram, self.wings, self.shell.solver, self.thermal):
            unfinished.forget()
        for follower in self._followers:
            follower.stale = True

    # What the user's clicks set.

    def _move_state(self, x: float, y: float) -> None:
        special = self.diagram.special_point_near((x, y))
        moved = sliders_at(self.settings, self._plane(), special or (x, y), exact=bool(special))
        self.settings.param.update(moved | {"hold_energy": False})

    def _set(self, **plotted: float) -> None:
        on_sliders = {name: value * self.now.unit for name, value in plotted.items()}
        self.settings.param.update(within_sliders(**on_sliders))

    def _hold_energy(self, energy: float) -> None:
        self.session.apply({"energy": float(f"{energy:.5g}"), "hold_energy": True})

    def _measure_state(self) -> None:
        state = self.now.coexisting[-1]
        energy = self.now.energy * self.now.unit
        self.session.apply(
            {"measured_m": state.m, "measured_g": state.g, "measured_energy": energy}
        )

    def _compute_again(self) -> None:
        self.leave()
        self.refresh()

    # What follows the settings.

    def _arrange(self) -> None:
        for cached in ("now", "plane"):
            vars(self).pop(cached, None)
        for card in {card for cards in self._cards.values() for card in cards}:
            card.assign(visible=card in self._cards[self.view])
        if self.view != "field":
            self.hysteresis.pause()
            self.wings.forget()

    def _offer_controls(self) -> None:
        settings, micro = self.settings, self.view == "microcanonical"
        heated = self.view in ("temperature", "microcanonical")
        no_curves = (heated and self.thermal.trouble) or (micro and self.shell.solver.trouble)
        shown = {
            "phase_view": not micro,
            "hold_energy": micro,
            "energy": self.holds_energy,
            "temperature": not self.holds_energy,  # the energy then sets it
            "zoomed": settings.plane == "kardar",
            _AGAIN: bool(no_curves or self.diagram.trouble or self.wings.trouble),
            **dict.fromkeys(_AXES, settings.plane == "chosen"),
            **dict.fromkeys((*_MEASUREMENT, _TAKE_STATE), self.view == "inverse"),
        }
        shown["measured_energy"] &= settings.given == "energy"
        self.controls.hidden = [name for name, wanted in shown.items() if not wanted]

    def _plane(self) -> Plane:
        state = self._isolated.state if self._isolated and self.holds_energy else None
        return main_plane(self.settings, float(state.temperature)) if state else self.plane

    def _show_diagram(self) -> None:
        plane, now, micro = self._plane(), self.now, self.view == "microcanonical"
        if plane.names[0] == plane.names[1]:
            self.diagram.forget()
            raise IsingError("Both axes show the same parameter. Choose another for one of them.")
        placed = self.settings.j_mf > 0 or self.settings.plane != "kardar"
        point = plane.place(now.model) if placed else None
        self.diagram.show_plane(
            plane, point, exact_shapes(plane, micro, self.view == "field"), micro
        )
        if not point and self.holds_energy and self._isolated:
            where = sentence(self._isolated)
        elif not point:
            where = "There is no J without j_{MF} > 0: a click sets j_{MF} = 0.5."
        elif not self.holds_energy:
            where = f"{captions.place(plane, point)}: {captions.bath_state(now)}."
        elif self._isolated and (state := self._isolated.state):
            point = plane.place(now.model.moved({"temperature": float(state.temperature)}))
            where = sentence(self._isolated)
        else:
            waiting = "" if self.thermal.trouble else "Finding the temperature of this energy…"
            point, where = None, sentence(self._isolated) if self._isolated else waiting
        self.diagram.mark(point, where)

    def _show_landscape(self) -> None:
        if self.landscape.visible:
            now = self.now
            self.landscape.show_landscape(now.landscape, now.branches)
            self.landscape.caption = captions.minima(now)

    def _show_frame(self, frame: Situation, followed: Branch) -> None:
        field = f"h{frame.per} = {number(frame.model.coupling(1))}"
        self.landscape.caption = f"At {field} the ringed state is {followed.kind}."
        self.landscape.show_landscape(frame.landscape, frame.branches, followed)
        self._show_wings(frame, reach=self.hysteresis.reach)

    def _temperature_span(self) -> Span:
        settings, now, plane = self.settings, self.now, self.plane
        if now.per and "temperature" in plane.names:
            window = self.diagram.window_for(plane, plane.place(now.model))
            low, high = window[plane.names.index("temperature")]
            if low <= now.model.temperature <= high + 1e-4:
                return low, high
            return 0, max(high, rounded_up(now.model.temperature))
        ordering = 2.5 * max(settings.j_mf, 0) + 2 * sum(map(abs, settings.energies().values()))
        return 0, rounded_up(max(min(ordering, 15), 1.05 * settings.temperature) / now.unit)

    def _solved_span(self) -> Span:
        low, high = self._temperature_span()
        return max(low, high / 200), high

    def _show_thermal(self) -> None:
        if self.view in ("temperature", "microcanonical"):
            self.thermal.ask(self.now.model, *self._solved_span())
            self._draw_thermal()

    def _heated(self) -> None:
        self._draw_thermal()
        if self.holds_energy and not self.diagram.notice:
            self._show_diagram()

    def _draw_thermal(self) -> None:
        thermal, now, self._isolated = self.thermal.answer, self.now, None
        if self.view == "temperature":
            self._heating.show(thermal, now, self._temperature_span())
        elif self.view == "microcanonical" and thermal:
            state = thermal.isolated(self.energy) if self.holds_energy else now.state
            chain = Isolated(thermal, self.energy, state, self._temperature_span()[1], now.per)
            self._isolated = chain
            self._fit_energy_slider(*chain.span)
            self.entropy.show_chain(chain)
            self.caloric.show_chain(chain)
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
        if self.shell.visible:
            self.shell.show_shell(self.now, self.energy)
        else:
            self.shell.solver.forget()

    def _show_field(self) -> None:
        if self.view == "field":
            self._show_wings(self.now)
            self.hysteresis.show_loop(self.now)

    def _show_wings(self, now: Situation, reach: float | None = None) -> None:
        """While the loop plays, the picture holds all its fields, up to `reach`."""
        plane = field_plane(now)
        h, temperature = plane.place(now.model)
        bond = (
            f"K/J = {number(now.model.value('k'))}" if now.per else f"j = {number(self.settings.j)}"
        )
        self.wings.show_plane(plane, (reach or h, temperature))
        self.wings.mark((h, temperature), f"The cut at {bond}.")

    def _show_inverse(self) -> None:
        if self.view != "inverse":
            return
        self.measurement.show_measurement()
        answer = inverse.solve(self.settings)
        landscape = Landscape(
            answer.chain, answer.mean_field["j_mf"], answer.slack * answer.resolved
        )
        branches = landscape.branches()
        measured = min(branches, key=lambda branch: abs(branch.m - self.settings.measured_m))
        self.answer.show(answer)
        kind = answer.kind if answer.ensemble == "canonical" else f"{measured.kind} in a bath"
        verdict = f": {kind}" * answer.resolved
        self.answer_landscape.caption = f"The ringed state is the measured one{verdict}."
        self.answer_landscape.show_landscape(landscape, branches, measured)


VIEWS = (PhasePage,)
