"""The ring at fixed energy, in the units of the Phase diagram page."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from isingchain.experiments.isolated_ring import hottest_energy, is_barred
from isingchain.phases.model import Model
from isingchain.phases.resolution import strength
from isingchain.phases.shell import NO_SHELL, Stretches
from isingchain.phases.thermal import ThermalBranches

from ...plots import rings
from ...plots.phases.microcanonical import gaps_between
from ...plots.style.axes import Span, rounded_up
from ...settings.combined import PARAMETERS
from ...ui.calculator import COMPUTING, Outcome
from ...ui.text import number
from ..phase import captions
from ..phase.situation import Situation, situation_of
from ..tasks import energy_shell, heating
from . import setups
from .setups import Setup
from .views import View

_ZERO = "In the energy e, a bond j between like spins counts as 0."
_STARTS = {name: label for label, name in PARAMETERS["ring_start"].get_range().items()}
_ROUNDING = 1e-9  # of an energy per spin


class AtFixedEnergy(View):
    """An experiment with rings that each keep their energy."""

    def situation(self) -> Situation:
        return situation_of(self.settings, self.calculator)

    def energy(self, now: Situation) -> float:
        """The energy per spin: the chosen one, or else that in a heat bath."""
        return float(self.settings.energy if self.settings.hold_energy else now.energy)

    def energy_controls(self) -> tuple[str, ...]:
        """The settings that decide the energy."""
        return "hold_energy", "energy" if self.settings.hold_energy else "temperature"

    def curves(self, now: Situation) -> Outcome[ThermalBranches]:
        """Ask for the infinite chain's states at all temperatures."""
        return heating(self.calculator, now.model, *temperatures(now.model))

    def energies(self, now: Situation) -> Span | None:
        """The energies that the chain can have at a positive temperature, once they are known."""
        if thermal := self.curves(now).answer:
            energies = thermal.microcanonical.states.energy
            return float(energies.min()), float(energies.max())
        return None

    def model_in_python(self, now: Situation) -> str:
        """Write the lines of a script that define `model`."""
        return (
            f"unit = {now.unit!r}  # of the energy and the temperature on the plots\n"
            "model = ic.phases.Model(ic.Chain(energies).scaled(1 / unit), j_mf / unit)\n"
        )

    def curves_in_python(self, now: Situation) -> str:
        """Write the lines of a script that define `model` and `curves`."""
        curves = f"curves = ic.phases.thermal_branches(model, *{temperatures(now.model)!r})\n"
        return self.model_in_python(now) + curves


class Isolated(AtFixedEnergy):
    """One ring with a demon, which keeps their total energy and reads the temperature."""

    shown = ("picture", "shell", "trace", "demon")

    @property
    def controls(self) -> tuple[str, ...]:  # type: ignore[override]
        names = ["ensemble", "ring_speed", "ring_sites", "ring_start", "h", *self.energy_controls()]
        if self.settings.ring_start == "branch":  # the temperature then sets the start
            names.append("temperature")
        return tuple(names)

    def python(self) -> tuple[str, list[str]]:
        now = self.situation()
        energy = self.energy(now)
        numbers = f"{self.curves_in_python(now)}print(curves.isolated({energy!r}))\n"
        return numbers, [f"plots.entropy_at_energy(model, {energy!r})"]

    def show(self, now: Situation, span: Span) -> Setup:
        energy = self.energy(now)
        self._shown_for = now, energy
        setup = self.one_ring(now, span, energy) | {
            "otherStarts": self._other_starts(now),
            "heights": self._show_shell(now, energy, span),
            "thermometer": self._show_demon(now, energy),
            "per": now.per,
        }
        if _is_too_hot(now.model, energy):
            setup["run"] = ""  # so that no ring runs
        return setup

    def show_results(self) -> None:
        """Say, in place of the ring, why it does not run."""
        now, energy = self._shown_for
        notice = ""
        if _is_too_hot(now.model, energy):
            notice = (
                f"No ring is run: even at infinite temperature e{now.per} is only "
                f"{number(hottest_energy(now.model))}, and the ring takes up no more. "
                "Lower the energy."
            )
        elif trouble := self.results.get("trouble"):
            notice = self._explained(trouble, energy, now.per)
        self.cards.picture.notice = notice

    def _explained(self, trouble: Mapping[str, Any], energy: float, per: str) -> str:
        """Word the browser's report on a ring that it could not set going."""
        sites, start = self.settings.ring_sites, _STARTS[self.settings.ring_start]
        at = f"e{per} = {number(energy)}"
        if trouble["kind"] == "frozen":
            told = f"From “{start}” the ring is frozen at {at}: every flip costs too much energy."
        else:
            told = f"From “{start}”, no state of {sites:,} spins with {at} was found."
        if works := trouble["works"]:
            return f"{told} The start “{_STARTS[works['name']]}” works: press its button, by Play."
        if trouble["lowest"] > energy + _ROUNDING:
            # With more digits, and rounded up, it cannot be mistaken for the energy asked for.
            lowest = number(math.ceil(1e4 * (trouble["lowest"] - _ROUNDING)) / 1e4, 4)
            return f"{told} The lowest found from any start is e{per} = {lowest}. Raise the energy."
        return f"{told} No other start gives a ring that moves. Raise the energy."

    def _other_starts(self, now: Situation) -> list[Setup]:
        """List the starts that the browser tries, if the chosen one does not reach the energy."""
        settings = self.settings
        common = now.model, settings.ring_sites, self.chosen(now).m, settings.seed
        return [
            {"name": name, "label": label, "spins": setups.start(name, *common)}
            for name, label in _STARTS.items()
            if name not in (settings.ring_start, "branch")
        ]

    def _show_demon(self, now: Situation, energy: float) -> Setup:
        told, temperature = self._exact_reading(now, energy)
        guess = rounded_up(temperature or temperatures(now.model)[1] / 3)
        plan = setups.thermometer(guess)
        self.cards.demon.show(rings.thermometer(plan["bins"] * plan["width"], temperature, now.per))
        self.cards.demon.assign(caption=told, description=told)
        return plan

    def _exact_reading(self, now: Situation, energy: float) -> tuple[str, float | None]:
        """What the thermometer should find: a sentence, and T if the energy fixes it."""
        curves = self.curves(now)
        thermal = curves.answer
        if curves.trouble:
            return f"{curves.trouble} The exact temperature is missing.", None
        if not thermal:
            return "The exact temperature is on its way.", None
        state = thermal.isolated(energy)
        if not state:
            return captions.no_state(thermal, energy, now.per), None

        m, shell = float(state.m), energy_shell(self.calculator, now.model, energy).answer
        stretches, _ = shell or NO_SHELL
        if shell and not stretches:
            return "No spin can flip, so the demon cannot measure T.", None
        if thermal.temperatures_at(energy).size > 1:
            return captions.isolated_state(thermal, state, energy, now.per), None
        temperature, symbol = float(state.temperature), "|m|" if now.model.symmetric else "m"
        told = f"An infinite ring has T{now.per} = {number(temperature)}"
        if len(stretches) > 1:
            told += f" at {symbol} = {number(m, 2)}. This one is finite, and may be trapped."
        else:
            told += ". With N spins, T is shifted by a term of order 1/N."
        return told, temperature

    def _show_shell(self, now: Situation, energy: float, span: Span) -> list[float] | None:
        """Returns s for each number of spins up, on which the ball rolls."""
        card, trace, at = self.cards.shell, self.cards.trace, f"e{now.per} = {number(energy)}"
        shell = energy_shell(self.calculator, now.model, energy)
        stretches, best = shell.answer or NO_SHELL
        gaps = gaps_between(stretches)
        barred = [gap for gap in gaps if is_barred(now.model, energy, sum(gap) / 2)]
        trace.show(rings.isolated_trace(span, barred, best[0]))
        if not stretches:
            waiting = f"{shell.trouble} The curve is missing." if shell.trouble else COMPUTING
            frozen = f"At {at} the chain is frozen, or has no state. {_ZERO}"
            card.notice = frozen if shell.answer else waiting
            trace.assign(caption="", description=card.notice)
            return None
        card.show(rings.shell(stretches, best, barred))
        told = captions.gaps(barred, at)
        if gaps and not barred:
            told = "The ring can cross the gaps in s(m), by lending energy to its demon."
        card.assign(notice="", caption="", description=told)
        trace.assign(caption=told, description=told)
        return heights_on(stretches, self.settings.ring_sites)


def heights_on(stretches: Stretches, sites: int) -> list[float]:
    """Give s(m) for each number of spins up."""
    m = np.linspace(-1, 1, sites + 1)
    return np.interp(m, *np.concatenate(stretches, axis=1)).round(7).tolist()


def _is_too_hot(model: Model, energy: float) -> bool:
    return energy > hottest_energy(model) + _ROUNDING


def temperatures(model: Model) -> Span:
    """Give the range of temperatures over which the chain does most of its changing."""
    scale = strength(model.chain) + 2 * abs(model.j_mf) or 1.0
    return scale / 50, scale
