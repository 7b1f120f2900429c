"""The time that rings of several sizes take to leave a state: in a bath, and at fixed energy."""

from collections.abc import Sequence
from dataclasses import replace
from pprint import pformat

import numpy as np

from isingchain.experiments import dynamics, isolated_ring
from isingchain.experiments.isolated_ring import Extremum, IsolatedEscape
from isingchain.phases.meanfield import Branch

from ...plots import rings
from ...plots.chain import free_energy
from ...plots.style.axes import Span
from ...ui.calculator import COMPUTING, NotReadyError
from ...ui.text import number
from ..phase.situation import Situation
from ..tasks import energy_shell
from . import setups
from .isolated import AtFixedEnergy, heights_on
from .setups import Setup
from .views import BRANCHES, View, with_error

_BALL = "The ball marks m of the largest ring."


class Escapes(View):
    """What the escapes of both ensembles share: the plot of their times, and its caption."""

    _escape: dynamics.Escape | IsolatedEscape
    title: str  # of the card
    barrier_symbol: str

    def times(self) -> dict[int, list[float]]:
        """The times that the browser has reported, by the number of sites."""
        return {int(sites): times for sites, times in self.results.get("times", {}).items()}

    def times_in_python(self) -> str:
        """Write the line of a script that defines `times`, or nothing if there are too few."""
        times = {n: t for n, t in self.times().items() if len(t) >= dynamics.FEWEST_ESCAPES}
        if not times or self.cards.escape.notice:
            return ""
        return f"\ntimes = {pformat(times, compact=True)}  # as the page measured them\n"

    def show_results(self) -> None:
        growth = self._escape.growth(self.times())
        told = self._progress()
        if np.isfinite(growth.slope):
            told += f" {self._law(growth)}"
        self.cards.escape.show(rings.escape_times(self._escape, growth, self._escape.sizes()))
        self.cards.escape.assign(caption=told, description=told)

    def _progress(self) -> str:
        stuck = self.results.get("stuck", [])
        timed = sum(map(len, self.times().values()))
        wanted = self.settings.ring_runs * (len(self._escape.sizes()) - len(stuck))
        told = f"{timed:,}" + (" escapes timed." if timed == wanted else f" of {wanted:,} escapes.")
        if stuck:
            sizes = ", ".join(map(str, stuck))
            told += f" For N = {sizes} no start was found that has this energy and can flip a spin."
        return told

    def _law(self, growth: dynamics.Growth) -> str:
        """Say how the time grows with N."""
        slope, decimals = with_error(growth.slope, growth.slope_error)
        if self._escape.start.kind == "unstable":
            return f"The time grows only as a + b ln N, with b = {slope} sweeps."
        barrier = f"{self.barrier_symbol} = {number(self._escape.barrier, decimals)}"
        return f"The slope of ln(time) against N is {slope}; theory gives {barrier}."


class BathEscapes(Escapes):
    """Escapes from a minimum of f(m), in a heat bath."""

    shown = ("escape", "landscape")
    controls = ("escape_ensemble", "ring_branch", "ring_runs", "h", "temperature")
    title, barrier_symbol = "Escape time in a heat bath", "Δf"

    def starts(self, now: Situation) -> Sequence[Branch]:
        return dynamics.wells(now.branches)

    def show(self, now: Situation, span: Span) -> Setup:
        settings = self.settings
        self._escape = escape = dynamics.escape(now.branches, settings.ring_branch)
        plans = self.calculator.value(
            setups.escapes, now.model, escape, settings.ring_runs, settings.seed
        )
        drawing = free_energy.free_energy(now.landscape, now.branches, escape.start)
        heights = self.ball_on(now, rings.escape_route(drawing, escape), escape.sizes()[-1])
        self.cards.landscape.caption = (
            f"From m = {number(escape.start.m, 2)} the barrier is Δf = {escape.barrier:.3g} per "
            f"spin, in units of T. {_BALL}"
        )
        return {"escapes": plans, "heights": heights}

    def python(self) -> tuple[str, list[str]]:
        m = round(self.chosen(self.situation()).m, 6)
        figures = [f"plots.free_energy(chain, j_mf / temperature, ringed={m})"]
        if times := self.times_in_python():
            figures.insert(0, f"plots.escape_times(chain, j_mf / temperature, times, m={m})")
        return BRANCHES + times, figures


class IsolatedEscapes(Escapes, AtFixedEnergy):
    """Escapes from a maximum or a minimum of s(m), at fixed energy."""

    shown = ("escape", "shell")
    title, barrier_symbol = "Escape time at fixed energy", "Δs"

    @property
    def controls(self) -> tuple[str, ...]:  # type: ignore[override]
        return "escape_ensemble", "ring_branch", "ring_runs", "h", *self.energy_controls()

    def starts(self, now: Situation) -> Sequence[Extremum]:
        return [escape.start for escape in self._escapes(now)]

    def show(self, now: Situation, span: Span) -> Setup:
        settings, energy, card = self.settings, self.energy(now), self.cards.shell
        escape = isolated_ring.nearest_escape(self._escapes(now), settings.ring_branch)
        self._escape = escape
        plans = self.calculator.value(
            setups.isolated_escapes, now.model, energy, escape, settings.ring_runs, settings.seed
        )
        shell = energy_shell(self.calculator, now.model, energy)
        if not shell.answer:
            raise NotReadyError(shell.trouble or COMPUTING)
        stretches, summits = shell.answer
        card.show(rings.isolated_escape_route(stretches, summits, escape))
        told = f"At e{now.per} = {number(energy)}, m = {number(escape.start.m, 2)} is "
        if escape.is_unstable:
            told += "unstable: s(m) rises on both sides."
        else:
            told += f"{escape.start.kind}: the way out crosses a dip of Δs = {escape.barrier:.3g}."
        card.assign(notice="", caption=f"{told} {_BALL}", description=told)
        return {"escapes": plans, "heights": heights_on(stretches, escape.sizes()[-1])}

    def python(self) -> tuple[str, list[str]]:
        now = self.situation()
        energy, m = self.energy(now), round(self.chosen(now).m, 6)
        figures = [f"plots.entropy_at_energy(model, {energy!r})"]
        if times := self.times_in_python():
            figures.insert(0, f"plots.isolated_escape_times(model, {energy!r}, times, m={m})")
        return self.model_in_python(now) + times, figures

    def _escapes(self, now: Situation) -> list[IsolatedEscape]:
        model = replace(now.model, temperature=1.0)  # which plays no part
        return self.calculator.value(isolated_ring.escapes, model, self.energy(now))
