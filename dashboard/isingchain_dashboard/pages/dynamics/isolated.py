"""The ring at fixed energy, in the units of the Phase diagram page."""

import numpy as np

from isingchain.phases.model import Model
from isingchain.phases.resolution import strength
from isingchain.phases.shell import NO_SHELL

from ...plots import rings
from ...plots.phases.microcanonical import gaps_between
from ...plots.style.axes import Span, rounded_up
from ...ui.calculator import COMPUTING
from ...ui.text import number
from ..phase import captions
from ..phase.situation import Situation, situation_of
from ..tasks import energy_shell, heating
from . import setups
from .setups import Setup
from .views import View

_ZERO = "In e, a bond j between like spins counts as 0."


class Isolated(View):
    """One ring with a demon, which keeps their total energy and reads the temperature."""

    shown = ("picture", "shell", "trace", "demon")
    energies: Span | None = None  # that the chain can have at a positive temperature

    @property
    def controls(self) -> tuple[str, ...]:  # type: ignore[override]
        held, on_branch = self.settings.hold_energy, self.settings.ring_start == "branch"
        names = ["ensemble", "hold_energy", "ring_speed", "ring_sites", "ring_start", "h"]
        if held:
            names.append("energy")
        if on_branch or not held:  # the temperature then sets the start, or the energy
            names.append("temperature")
        return tuple(names)

    def python(self) -> tuple[str, list[str]]:
        now = self.situation()
        model, energy = now.model, self._energy(now)
        numbers = (
            f"unit = {now.unit!r}  # of the energy and the temperature on the plots\n"
            "model = ic.phases.Model(ic.Chain(energies).scaled(1 / unit), j_mf / unit)\n"
            f"curves = ic.phases.thermal_branches(model, *{_temperatures(model)!r})\n"
            f"print(curves.isolated({energy!r}))\n"
        )
        return numbers, [f"plots.entropy_at_energy(model, {energy!r})"]

    def situation(self) -> Situation:
        return situation_of(self.settings, self.calculator)

    def show(self, now: Situation, span: Span) -> Setup:
        energy = self._energy(now)
        setup = self.one_ring(now, span, energy)
        setup["heights"] = self._show_shell(now, energy, span)
        return setup | {"thermometer": self._show_demon(now, energy), "per": now.per}

    def _energy(self, now: Situation) -> float:
        return float(self.settings.energy if self.settings.hold_energy else now.energy)

    def _show_demon(self, now: Situation, energy: float) -> Setup:
        told, m, temperature = self._exact_reading(now, energy)
        guess = rounded_up(temperature or _temperatures(now.model)[1] / 3)
        plan = setups.thermometer(now.model, m, guess)
        self.cards.demon.show(rings.thermometer(plan["bins"] * plan["width"], temperature, now.per))
        self.cards.demon.assign(caption=told, description=told)
        return plan

    def _exact_reading(self, now: Situation, energy: float) -> tuple[str, float, float | None]:
        """What the thermometer should find: a sentence, m, and T if the energy fixes it."""
        curves = heating(self.calculator, now.model, *_temperatures(now.model))
        thermal = curves.answer
        if curves.trouble:
            return f"{curves.trouble} The exact temperature is missing.", 0.0, None
        if not thermal:
            return "The exact temperature is on its way.", 0.0, None
        energies = thermal.microcanonical.states.energy
        self.energies = float(energies.min()), float(energies.max())
        state = thermal.isolated(energy)
        if not state:
            return captions.no_state(thermal, energy, now.per), 0.0, None

        m, shell = float(state.m), energy_shell(self.calculator, now.model, energy).answer
        stretches, _ = shell or NO_SHELL
        if shell and not stretches:
            return "A frozen chain gives the demon nothing to read.", m, None
        if thermal.temperatures_at(energy).size > 1:
            return captions.isolated_state(thermal, state, energy, now.per), m, None
        temperature, symbol = float(state.temperature), "|m|" if now.model.symmetric else "m"
        told = f"Exactly, T{now.per} = {number(temperature)} at {symbol} = {number(m, 2)}."
        if len(stretches) > 1:
            told += " A ring trapped elsewhere differs."
        return told, m, temperature

    def _show_shell(self, now: Situation, energy: float, span: Span) -> list[float] | None:
        """Returns s for each number of spins up, on which the ball rolls."""
        card, trace, at = self.cards.shell, self.cards.trace, f"e{now.per} = {number(energy)}"
        shell = energy_shell(self.calculator, now.model, energy)
        stretches, best = shell.answer or NO_SHELL
        trace.show(rings.isolated_trace(span, stretches, best[0]))
        if not stretches:
            waiting = f"{shell.trouble} The curve is missing." if shell.trouble else COMPUTING
            frozen = f"At {at} the chain is frozen, or has no state. {_ZERO}"
            card.notice = frozen if shell.answer else waiting
            trace.assign(caption="", description=card.notice)
            return None
        card.show(rings.shell(stretches, best))
        told = captions.gaps(gaps_between(stretches), at)
        card.assign(notice="", description=told)
        trace.assign(caption=told, description=told)
        m = np.linspace(-1, 1, self.settings.ring_sites + 1)
        return np.interp(m, *np.concatenate(stretches, axis=1)).round(7).tolist()


def _temperatures(model: Model) -> Span:
    """Those over which the chain does most of its changing."""
    scale = strength(model.chain) + 2 * abs(model.j_mf) or 1.0
    return scale / 50, scale
