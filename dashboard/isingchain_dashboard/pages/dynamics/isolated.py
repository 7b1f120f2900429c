"""The ring at fixed energy, in the units of the Phase diagram page."""

from collections.abc import Callable

import numpy as np

from isingchain.phases.model import Model
from isingchain.phases.resolution import strength
from isingchain.phases.shell import NO_SHELL, shell_with_summits
from isingchain.phases.thermal import thermal_branches

from ...plots import rings
from ...plots.phases.microcanonical import gaps_between
from ...plots.style.axes import Span, rounded_up
from ...ui.session import Session
from ...ui.text import number
from ..phase import captions
from ..phase.situation import Situation, situation_of
from ..phase.solver import Solver
from . import setups
from .setups import Setup
from .views import Cards, View

_ZERO = "In e, a bond j between like spins counts as 0."


class Isolated(View):
    shown = ("picture", "shell", "trace", "demon")

    def __init__(self, session: Session, cards: Cards, on_change: Callable[[], None]) -> None:
        super().__init__(session, cards, on_change)
        self.thermal = Solver(session, "Heating the chain…", thermal_branches, on_change)
        self.shell = Solver(session, "s(m) at this energy…", shell_with_summits, on_change)
        self.energies: Span | None = None  # that the chain can have at a positive temperature

    @property
    def controls(self) -> tuple[str, ...]:  # type: ignore[override]
        held, on_branch = self.settings.hold_energy, self.settings.ring_start == "branch"
        usual = ("ensemble", "hold_energy", "ring_speed", "ring_sites", "ring_start", "h")
        return usual + ("energy",) * held + ("temperature",) * (on_branch or not held)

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
        return situation_of(self.settings)

    def show(self, now: Situation, span: Span) -> Setup:
        energy = self._energy(now)
        setup = self.one_ring(now, span, energy)
        setup["heights"] = self._show_shell(now, energy, span)
        return setup | {"thermometer": self._show_demon(now, energy), "per": now.per}

    def forget(self) -> None:
        self.thermal.forget()
        self.shell.forget()

    def is_stopped(self) -> bool:
        return bool(self.thermal.trouble or self.shell.trouble)

    def _energy(self, now: Situation) -> float:
        return float(self.settings.energy if self.settings.hold_energy else now.energy)

    def _show_demon(self, now: Situation, energy: float) -> Setup:
        self.thermal.ask(now.model, *_temperatures(now.model))
        thermal, shell, m, temperature = self.thermal.answer, self.shell.answer, 0.0, None
        trouble = self.thermal.trouble
        told = (
            f"{trouble} The exact temperature is {'missing' if trouble else 'on its way'}.".strip()
        )
        if thermal:
            energies = thermal.microcanonical.states.energy
            self.energies = float(energies.min()), float(energies.max())
            if state := thermal.isolated(energy):
                told = captions.isolated_state(thermal, state, energy, now.per)
                m = float(state.m)
                if shell and not shell[0]:
                    told = "A frozen chain gives the demon nothing to read."
                elif thermal.temperatures_at(energy).size <= 1:
                    temperature = float(state.temperature)
                    at = f"|m| = {number(m, 2)}" if now.model.symmetric else f"m = {number(m, 2)}"
                    told = f"Exactly, T{now.per} = {number(temperature)} at {at}."
                    if shell and len(shell[0]) > 1:
                        told += " A ring trapped elsewhere differs."
            else:
                told = captions.no_state(thermal, energy, now.per)
        guess = rounded_up(temperature or _temperatures(now.model)[1] / 3)
        plan = setups.thermometer(now.model, m, guess)
        self.cards.demon.show(rings.thermometer(plan["bins"] * plan["width"], temperature, now.per))
        self.cards.demon.assign(caption=told, description=told)
        return plan

    def _show_shell(self, now: Situation, energy: float, span: Span) -> list[float] | None:
        """Returns s for each number of spins up, on which the ball rolls."""
        card, trace, at = self.cards.shell, self.cards.trace, f"e{now.per} = {number(energy)}"
        self.shell.ask(now.model, energy)
        stretches, best = self.shell.answer or NO_SHELL
        trace.show(rings.isolated_trace(span, stretches, best[0]))
        if not stretches:
            trouble = self.shell.trouble
            waiting = f"{trouble} The curve is missing." if trouble else "Computing…"
            frozen = f"At {at} the chain is frozen, or has no state. {_ZERO}"
            card.notice = frozen if self.shell.answer else waiting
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
