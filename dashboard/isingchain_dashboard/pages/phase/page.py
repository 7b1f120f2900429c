"""Phase diagram: where does the chain order, how, and do the ensembles agree?"""

import math
from contextlib import suppress
from functools import partial

from isingchain import IsingError
from isingchain.phases.isolated import IsolatedPoint
from isingchain.phases.meanfield import Branch
from isingchain.phases.model import ENERGY
from isingchain.phases.patterns import ground_state
from isingchain.phases.thermal import ThermalBranches

from ...plots.phases.microcanonical import Isolated
from ...plots.style.axes import Span, rounded_up
from ...settings.combined import PARAMETERS, defaults, names_of, within_sliders
from ...settings.phase import PhaseSettings
from ...settings.shared import CHAIN
from ...ui.calculator import NotReadyError, Outcome
from ...ui.card import Card
from ...ui.controls import Box, Button, Heading
from ...ui.landscape_card import LandscapeCard
from ...ui.layout import Layout, Row
from ...ui.session import Session
from ...ui.text import number
from ..page import Page
from ..tasks import heating
from . import captions, inverse, windows
from .controls import PhaseControls
from .diagram import DiagramCard, Look
from .heating import Heating
from .hysteresis import HysteresisCard
from .microcanonical import CaloricCard, EntropyCurveCard, sentence
from .planes import Plane, Point, Window, check_axes, field_plane, main_plane, sliders_at
from .script import script
from .shapes import KARDARS_JUMPS, exact_shapes
from .shell import ShellCard
from .situation import KARDAR_PLANES, Situation, situation_of
from .windows import RANGES

_OWN = names_of(PhaseSettings)
_AXES = ("diagram_x", "diagram_y")
_STATE = (*CHAIN, "plane", *_AXES, "ensemble", "phase_view")
_ENERGY = (*_STATE, "hold_energy", "energy", "tilted")
_DIAGRAM = (*_ENERGY, "zoomed", *RANGES, "shade", "ground_states")
_MEASUREMENT = ("given", "measured_m", "measured_g", "measured_energy")
_TAKE_STATE = "Measure the state"
_RATIOS = {"k": "K/J", "k2": "K₂/J"}
_ZOOM = 2.5  # of one step in or out


class PhasePage(Page):
    """The diagram, and beside it one view of the state: heating, field, inverse or isolated."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        menu = self.presets("phase", *_OWN)
        ratios = [
            Box(label, partial(self._type_ratio, name), (-15, 15), "In units of J = 2 j_MF.")
            for name, label in _RATIOS.items()
        ]
        self.controls = PhaseControls(
            session,
            menu,
            Button("Kardar's model", next(iter(menu.entries.values()))),
            "ensemble",
            "phase_view",
            *_AXES,
            "hold_energy",
            "energy",
            *_MEASUREMENT,
            Button(_TAKE_STATE, lambda: self.calculator.when_ready(self._measure_state)),
            *CHAIN,
            *ratios,
            Heading("Diagram"),
            "shade",
            "ground_states",
            "zoomed",
            Button("Zoom in", partial(self._magnify, _ZOOM)),
            Button("Out", partial(self._magnify, 1 / _ZOOM)),
            Button("Reset", partial(self._choose_window, None)),
            *RANGES,
            present_energy=lambda: self.energy,
        )
        self._make_cards(session)

        upper = [self.landscape, self.caloric, self.measurement]
        lower = [self.magnetisation, self.path, self.wings, self.hysteresis]
        lower += [self.entropy, self.shell, self.answer, self.answer_landscape]
        self.layout = Layout(
            [self.controls, self.diagram.job, self.wings.job, self.calculator.job],
            [
                Row(self.diagram, *upper, widths=[1.55, 1, 1, 1], height=1.3, tall=True),
                Row(*lower, tall=True),
            ],
        )
        self.name_cards(diagram=self.diagram, energy=self.landscape, path=self.path)
        self.name_cards(magnetisation=self.magnetisation, wings=self.wings, shell=self.shell)
        self.name_cards(hysteresis=self.hysteresis, entropy=self.entropy, caloric=self.caloric)
        self.name_cards(measurement=self.measurement, answer=self.answer)
        self.name_cards(inferred_energy=self.answer_landscape)
        self._isolated: Isolated | None = None

        curves = [self.magnetisation, self.path, self.entropy, self.caloric]
        inferred = [self.answer, self.answer_landscape]
        self.follow(self._read_settings, _STATE)
        self.follow(self._arrange, _STATE)
        self.follow(self._show_landscape, _STATE, [self.landscape])
        self.follow(self._show_thermal, _ENERGY, curves)
        self.follow(self._show_diagram, _DIAGRAM, [self.diagram])
        self.follow(self._show_shell, _ENERGY, [self.shell])
        self.follow(self._show_field, _STATE, [self.wings])
        self.follow(self._show_loop, _STATE, [self.hysteresis])
        self.follow(self._show_inverse, (*_STATE, *_MEASUREMENT), inferred)
        self.follow(self._offer_controls, _DIAGRAM)

    def _make_cards(self, session: Session) -> None:
        planes = PhaseControls(session, "plane", present_energy=lambda: self.energy, inline=True)
        self.diagram = DiagramCard(
            session,
            "Phase diagram",
            self._move_state,
            self.compute_again,
            help="phase-diagram",
            tools=[planes],
            on_window=self._choose_window,
        )
        self.landscape = LandscapeCard(session, "Free energy f(m)", help="phase-landscape")
        self._heating = Heating(session, lambda t, _: self._set(temperature=t))
        self.magnetisation, self.path = self._heating.magnetisation, self._heating.path
        self.wings = DiagramCard(
            session,
            "Wings",
            lambda h, t: self._set(h=h, temperature=t),
            self.compute_again,
            help="phase-field",
        )
        self.hysteresis = HysteresisCard(session, self.calculator, self._show_frame)
        self.entropy = EntropyCurveCard(session, self._hold_energy)
        self.caloric = CaloricCard(session, self._hold_energy)
        self.shell = ShellCard(session)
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
        """Which plots are beside the diagram: a value of `phase_view`, or "microcanonical"."""
        canonical = self.settings.ensemble == "canonical"
        return str(self.settings.phase_view) if canonical else "microcanonical"

    @property
    def energy(self) -> float:
        """The energy of the isolated chain: the chosen one, or else that in a heat bath."""
        return float(self.settings.energy) if self.holds_energy else self.now.energy

    @property
    def holds_energy(self) -> bool:
        """Whether the user chooses the energy, and the temperature follows from it."""
        return self.view == "microcanonical" and self.settings.hold_energy

    def script(self) -> str:
        span, has_shell = self._solved_span(), self.shell.has_curve
        return script(self.settings, self.now, span, self.diagram, self.wings, has_shell)

    def leave(self) -> None:
        self.hysteresis.pause()
        self.diagram.forget()
        self.wings.forget()
        super().leave()
        for follower in self._followers:
            follower.stale = True

    # What the user's clicks set.

    def _move_state(self, x: float, y: float) -> None:
        plane, spans = self._plane(), self.diagram.window
        rounded = [
            round(value, windows.decimals_for(span))
            for value, span in zip((x, y), spans, strict=True)
        ]
        target = self.diagram.special_point_near((x, y)) or rounded
        isolated = target if isinstance(target, IsolatedPoint) else None
        place = (target.x, target.y) if isinstance(target, IsolatedPoint) else target
        plotted = dict(zip(plane.names, place, strict=True))
        energy = plotted.pop(ENERGY, None)
        if plane.is_of_couplings:
            plotted["temperature"] = plane.model.temperature
        if isolated:
            energy = isolated.energy
            plotted.setdefault("temperature", isolated.temperature)
        held = {"hold_energy": False} if energy is None else {"hold_energy": True, "energy": energy}
        self.settings.param.update(sliders_at(self.settings, plotted) | held)

    def _type_ratio(self, name: str, value: float) -> None:
        self.settings.param.update(sliders_at(self.settings, {name: value}))

    def _magnify(self, factor: float) -> None:
        self._choose_window(windows.magnified(self.diagram.window, factor, self.diagram.point))

    def _choose_window(self, window: Window | None) -> None:
        """Show this part of the plane; None is the whole."""
        reset = defaults(("zoomed", *RANGES))
        self.session.apply(windows.settings_for(window, self.plane) if window else reset)

    def _set(self, **plotted: float) -> None:
        on_sliders = {name: value * self.now.unit for name, value in plotted.items()}
        self.settings.param.update(within_sliders(on_sliders, digits=4))

    def _hold_energy(self, energy: float) -> None:
        self.session.apply({"energy": float(f"{energy:.5g}"), "hold_energy": True})

    def _measure_state(self) -> None:
        state = self.now.coexisting[-1]
        energy = self.now.energy * self.now.unit
        self.session.apply(
            {"measured_m": state.m, "measured_g": state.g, "measured_energy": energy}
        )

    # What follows the settings.

    def _read_settings(self) -> None:
        self.now: Situation = situation_of(self.settings, self.calculator)
        self.plane: Plane = main_plane(self.settings)

    def _arrange(self) -> None:
        for card in {card for cards in self._cards.values() for card in cards}:
            card.assign(visible=card in self._cards[self.view])
        if self.view != "field":
            self.hysteresis.pause()
            self.wings.forget()

    def _offer_controls(self) -> None:
        settings, micro = self.settings, self.view == "microcanonical"
        shown = {
            "phase_view": not micro,
            "hold_energy": micro,
            "energy": self.holds_energy,
            "temperature": not self.holds_energy,  # the energy then sets it
            "zoomed": settings.plane in KARDAR_PLANES,
            "ground_states": self.plane.is_of_couplings or not settings.ground_states,
            **dict.fromkeys(_RATIOS.values(), bool(self.now.per)),
            **dict.fromkeys(_AXES, settings.plane == "chosen"),
            **dict.fromkeys((*_MEASUREMENT, _TAKE_STATE), self.view == "inverse"),
        }
        shown["measured_energy"] &= settings.given == "energy"
        self.controls.show_if(shown)
        left_out = "susceptibility" if ENERGY in self.plane.names else "temperature"
        shades = PARAMETERS["shade"].get_range().items()
        offered = {
            text: name for text, name in shades if name != left_out or name == settings.shade
        }
        self.controls.offer("shade", offered)
        self.controls.redescribe("energy", label=f"Energy e{self.now.per}")
        for setting, symbol in zip(RANGES, self.plane.symbols, strict=True):
            self.controls.redescribe(
                setting, label=f"{symbol} from, to", short=True, placeholder="automatic"
            )
        if self.now.per:
            ratios = {label: self.now.model.value(name) for name, label in _RATIOS.items()}
            self.controls.show_in_box({label: float(f"{x:.12g}") for label, x in ratios.items()})

    def _plane(self) -> Plane:
        state = self._isolated.state if self._isolated and self.holds_energy else None
        return main_plane(self.settings, float(state.temperature)) if state else self.plane

    def _show_diagram(self) -> None:
        plane, now = self._plane(), self.now
        try:
            look = self._look(plane)
        except IsingError:
            self.diagram.forget()
            raise
        point = None
        if self.settings.j_mf > 0 or self.settings.plane not in KARDAR_PLANES:
            point = plane.place(now.model, self.energy if ENERGY in plane.names else math.nan)
        self.diagram.hint = "" if point else "click to set j_{MF} = 0.5"
        self.diagram.show_plane(plane, point, look)
        aside = ""
        if plane.is_of_couplings and self.settings.ground_states:
            with suppress(NotReadyError):
                aside = captions.ground_state(self.calculator.value(ground_state, now.model))
        held = self.energy if self.holds_energy else None
        self.diagram.mark(*self._state_on(plane, point), held, aside)

    def _look(self, plane: Plane) -> Look:
        settings, micro = self.settings, self.view == "microcanonical"
        exact = exact_shapes(plane, micro, self.view == "field")
        check_axes(plane, micro)
        ranges = windows.typed_ranges(settings, plane)
        on_jumps = settings.zoomed and settings.plane in KARDAR_PLANES
        if on_jumps and exact:
            ranges, on_jumps = windows.with_ranges(KARDARS_JUMPS, ranges), False
        shade = plane.usual_shade() if settings.shade == "auto" else settings.shade
        if shade == "susceptibility" and ENERGY in plane.names:
            raise IsingError("χ is shaded at fixed temperature only. Choose another shade or axis.")
        return Look(exact, micro, shade, settings.ground_states, ranges, on_jumps)

    def _state_on(self, plane: Plane, point: Point | None) -> tuple[Point | None, str]:
        """Where the dot goes, and a sentence on it. `point` is that of the sliders."""
        if point and ENERGY in plane.names:
            return point, self._isolated_sentence()
        if self.holds_energy:
            trouble = self._thermal().trouble  # asked, so that the dot follows the curves
            if self._isolated:
                has_dot = point and self._isolated.state
                return self._isolated_place(plane) if has_dot else None, sentence(self._isolated)
            if point:
                return None, "" if trouble else "Finding the temperature of this energy…"
        if not point:
            return None, "No dot: the axes are divided by J = 2 j_{MF}, which must be positive."
        place = captions.place(plane, point, self.diagram.window)
        try:
            told = f"{place}: {captions.bath_state(self.now)}"
            if self.view == "microcanonical":  # where a temperature may belong to several states
                told += f" in a bath, whose e{self.now.per} = {number(self.energy)} is taken"
            return point, f"{told}."
        except NotReadyError:
            return point, f"{place}."

    def _isolated_sentence(self) -> str:
        """Describe the state at the present energy, whether or not the curves have one."""
        trouble = self._thermal().trouble  # asked, so that the caption follows the curves
        with suppress(NotReadyError):
            if told := captions.beyond_the_curves(
                self.now.energy_limits, self.energy, self.now.per
            ):
                return told
        if self._isolated:
            return sentence(self._isolated)
        return "" if trouble else "Finding the temperature of this energy…"

    def _isolated_place(self, plane: Plane) -> Point:
        assert self._isolated
        assert self._isolated.state
        temperature = float(self._isolated.state.temperature)
        return plane.place(self.now.model.moved({"temperature": temperature}))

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
        """The T axis of the curves: that of the diagram with no zoom, where it has one."""
        settings, now, plane = self.settings, self.now, self.plane
        if now.per and "temperature" in plane.names and ENERGY not in plane.names:
            window = self.diagram.whole_window(plane, plane.place(now.model))
            low, high = window[plane.names.index("temperature")]
            if low <= now.model.temperature <= high + 1e-4:
                return low, high
            return 0, max(high, rounded_up(now.model.temperature))
        # No chain of these couplings orders above this temperature.
        ordering = 2.5 * max(settings.j_mf, 0) + 2 * sum(map(abs, settings.energies().values()))
        return 0, rounded_up(max(min(ordering, 15), 1.05 * settings.temperature) / now.unit)

    def _solved_span(self) -> Span:
        low, high = self._temperature_span()
        return max(low, high / 200), high

    def _thermal(self) -> Outcome[ThermalBranches]:
        return heating(self.calculator, self.now.model, *self._solved_span())

    def _show_thermal(self) -> None:
        self._isolated = None
        if self.view not in ("temperature", "microcanonical"):
            return
        thermal = self._thermal()
        if self.view == "temperature":
            self._heating.show(thermal.answer, self.now, self._temperature_span())
        elif thermal.answer:
            self._show_isolated(thermal.answer)
        else:
            self.entropy.clear()
            self.caloric.clear()
        if thermal.trouble:
            for card in (self.magnetisation, self.path, self.entropy, self.caloric):
                card.caption = f"{thermal.trouble} The curves are missing."

    def _show_isolated(self, thermal: ThermalBranches) -> None:
        now = self.now
        state = now.isolated_state(thermal, self.energy) if self.holds_energy else now.state
        _, hottest = self._temperature_span()
        chain = self._isolated = Isolated(thermal, self.energy, state, hottest, now.per)
        self._fit_energy_slider(*chain.span)
        self.entropy.show_chain(chain)
        self.caloric.show_chain(chain)

    def _fit_energy_slider(self, low: float, high: float) -> None:
        if self.settings.hold_energy:
            step = 10.0 ** math.floor(math.log10((high - low) / 100))
            ends = {"low": round(low / step) * step, "high": round(high / step) * step}
            self.controls.redescribe("energy", slider=True, step=step, **ends)

    def _show_shell(self) -> None:
        if self.shell.visible:
            self.shell.show_shell(self.now, self.energy)

    def _show_field(self) -> None:
        if self.view == "field":
            self._show_wings(self.now)

    def _show_loop(self) -> None:
        if self.view == "field":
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
        measurement = inverse.Measurement.of(self.settings)
        _, answer, landscape, branches = self.calculator.value(inverse.infer, measurement)
        measured = min(branches, key=lambda branch: abs(branch.m - self.settings.measured_m))
        self.answer.show(answer)
        kind = answer.kind if answer.ensemble == "canonical" else f"{measured.kind} in a bath"
        verdict = f": {kind}" if answer.resolved else ""
        self.answer_landscape.caption = f"The ringed state is the measured one{verdict}."
        self.answer_landscape.show_landscape(landscape, branches, measured)


VIEWS = (PhasePage,)
