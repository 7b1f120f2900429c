"""The caloric curve T(e), measured by the demons of several isolated rings."""

import math
from dataclasses import replace
from pprint import pformat

from isingchain.experiments import isolated_ring

from ...plots import rings
from ...plots.style.axes import Span
from ...ui.text import number
from ..phase.situation import Situation
from . import setups
from .isolated import AtFixedEnergy, temperatures
from .setups import Setup
from .views import with_error


class CaloricCurve(AtFixedEnergy):
    """A ring at each of several energies, beside the T(e) of the infinite chain."""

    shown = ("caloric",)
    controls = ("caloric_sites", "h")

    def show(self, now: Situation, span: Span) -> Setup:
        model = replace(now.model, temperature=1.0)  # which plays no part
        self._plan = self.calculator.value(isolated_ring.caloric_plan, model, *temperatures(model))
        self._per = now.per
        states = tuple(
            (float(state.energy), float(state.temperature), float(state.m))
            for state in self._plan.states
        )
        sites, seed = self.settings.caloric_sites, self.settings.seed
        return {
            "tables": setups.tables(now.model, sites, energy=0.0),  # each ring has its own energy
            "readings": self.calculator.value(setups.readings, now.model, states, sites, seed),
        }

    def show_results(self) -> None:
        card, readings = self.cards.caloric, self._readings()
        card.show(rings.measured_temperatures(self._plan.curve, readings, self._per))
        count, sites = len(self._plan.states), self.settings.caloric_sites
        told = f"{count} rings of {sites:,} spins, each at its own energy. {self._finding()}"
        told += " The error bars leave out a finite-size shift of order 1/N."
        if self.results.get("done") and len(readings) < count:
            told += f" {count - len(readings)} gave too few independent data to measure T."
        card.assign(caption=told, description=told)

    def python(self) -> tuple[str, list[str]]:
        numbers = self.curves_in_python(self.situation())
        if self.cards.caloric.notice or not self._readings():
            return numbers, ["plots.caloric_curve(curves)"]
        numbers += (
            "# By energy, the temperature that the page measured and its standard error.\n"
            f"readings = {pformat(self._readings())}\n"
            "for energy, (measured, error) in readings.items():\n"
            "    exact = curves.isolated(energy).temperature\n"
            '    print(f"{energy:.4f}: T = {measured:.4f} ± {error:.2g}, exact {exact:.4f}")\n'
        )
        return numbers, ["plots.measured_temperatures(curves, readings)"]

    def _energies(self) -> list[float]:
        return [float(state.energy) for state in self._plan.states]

    def _readings(self) -> dict[float, tuple[float, float]]:
        """The temperature and its error, for each energy that has them so far."""
        reported = zip(self._energies(), self.results.get("readings", ()), strict=False)
        return {energy: tuple(reading) for energy, reading in reported if reading}

    def _finding(self) -> str:
        """Say whether T falls as the energy rises, and by how much the rings find it to."""
        if not self._plan.falling:
            return "No negative specific heat was found in the infinite chain."
        first, last = (self._plan.states[place] for place in self._plan.falling)
        per, readings = self._per, self._readings()
        lower, higher = float(first.energy), float(last.energy)
        told = f"As e{per} rises from {number(lower)} to {number(higher)}, "
        exact = float(first.temperature - last.temperature)
        ends = readings.get(lower), readings.get(higher)
        if not (ends[0] and ends[1]):
            return f"{told}T{per} should fall by {exact:.2g}: the specific heat is negative."
        (before, error_before), (after, error_after) = ends[0], ends[1]
        change, _ = with_error(abs(after - before), math.hypot(error_before, error_after))
        verb = "falls" if after < before else "rises"
        return (
            f"{told}their T{per} {verb} by {change}. In the infinite chain it falls by "
            f"{exact:.2g}: the specific heat is negative."
        )
