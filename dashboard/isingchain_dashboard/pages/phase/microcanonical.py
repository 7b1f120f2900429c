"""The chain against its energy: the entropy s(e) and the caloric curve T(e)."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from bokeh.models import BasicTicker, BasicTickFormatter

from isingchain.phases.ensembles import Jump, ThermalBranches

from ... import assets
from ...ui import palette
from ...ui.controls import Controls
from ...ui.plot import Plot, Span, padded
from ...ui.session import Session
from ...ui.text import number, scientific
from .diagram import DASHES, MICRO

_HOVER = [("at", "$snap_x{0.0000}, $snap_y{0.00000}")]


def nearest_jump(thermal: ThermalBranches, temperature: float) -> Jump | None:
    """The canonical first-order transition that the plots zoom in on. It must have latent heat."""
    jumps = [j for j in thermal.canonical.jumps if j.above.energy - j.below.energy > 1e-6]
    return min(jumps, key=lambda jump: abs(jump.below.temperature - temperature), default=None)


def energy_span(thermal: ThermalBranches, jump: Jump | None, hottest: float) -> Span:
    """Around the latent heat if there is one, and otherwise from the ground state to `hottest`."""
    if jump:
        return padded([jump.below.energy, jump.above.energy], share=0.3, least=0)
    states = thermal.canonical.states
    return padded(states.energy[states.temperature <= hottest], share=0.04)


class _EnergyPlot(Plot):
    """A function of the energy, with the chosen energy marked on it."""

    def __init__(
        self, session: Session, title: str, on_energy: Callable[[float], None], **card: Any
    ) -> None:
        super().__init__(session, title, "", "", on_point=lambda e, _: on_energy(e), **card)
        self.figure.axis.ticker = BasicTicker(desired_num_ticks=4)
        self.figure.axis.formatter = BasicTickFormatter(use_scientific=False)
        self._now = self.add("vspan", x="x", line_color=palette.MUTED, level="underlay")
        self._canonical = self.add(
            "multi_line", "canonical", line_color=palette.INK, line_width=2, line_dash=DASHES
        )
        self._dot = self.add("scatter", "state", level="annotation", **palette.STATE_DOT)

    def clear(self) -> None:
        for layer in self.figure.renderers:
            self.fill(layer)
        self.param.update(caption="Computing…", description="")

    def _frame(
        self, energies: np.ndarray, values: np.ndarray, span: Span, jump: Jump | None, energy: float
    ) -> float:
        """Fits the axes to the curve across `jump` or `span`; marks and returns its value there."""
        ends = (float(jump.below.energy), float(jump.above.energy)) if jump else span
        inside = values[(energies >= ends[0]) & (energies <= ends[1])]
        shown = [*inside, *np.interp(ends, energies, values)]
        heights = padded(shown, share=0.25 if jump else 0.06, least=1e-9)
        # The axes wait for the end of a drag, unless the curve would be lost from view.
        lost = any(
            not 0.4 < (high - low) / (np.ptp(self.fitted(axis)) or 1) < 1.5
            or not self.fitted(axis)[0] < (low + high) / 2 < self.fitted(axis)[1]
            for axis, (low, high) in (("x", span), ("y", heights))
        )
        self.fit(x=span, y=heights, at_once=lost)
        nudged = energy + 1e-9 * (abs(energy) + 1) * (energy < energies[0])  # rounding, when frozen
        value = float(np.interp(nudged, energies, values, left=np.nan, right=np.nan))
        known = int(np.isfinite(value))
        self.fill(self._now, x=[energy])
        self.fill(self._dot, x=[energy] * known, y=[value] * known)
        return value


class EntropyCurveCard(_EnergyPlot):
    def __init__(self, session: Session, on_energy: Callable[[float], None]) -> None:
        super().__init__(
            session,
            "Entropy s(e)",
            on_energy,
            help=assets.text("help/phase-ensembles.md"),
            tools=[Controls(session, "tilted", inline=True)],
            key=[("━", MICRO, "s(e)"), ("╍", palette.INK, "concave envelope")],
        )
        self._curve = self.add("line", "microcanonical", _HOVER, color=MICRO, line_width=3)

    def show(
        self, thermal: ThermalBranches, jump: Jump | None, span: Span, energy: float, per: str
    ) -> None:
        states = thermal.microcanonical.states
        tangent = jump if self._session.settings.tilted else None

        def height(energies: np.ndarray, entropies: np.ndarray) -> np.ndarray:
            return entropies - tangent.tangent(energies) if tangent else entropies

        if jump and not tangent:
            span = padded([states.energy[0], span[1]], share=0.04)
        self.label(f"energy e{per}", "s − tangent" if tangent else "entropy s")
        between = np.clip(np.linspace(*span, 120), states.energy[0], states.energy[-1])
        energies = np.union1d(states.energy, between)
        heights = height(energies, thermal.microcanonical.entropy_at(energies))
        envelope = height(energies, thermal.canonical.entropy_at(energies))
        self.fill(self._curve, x=energies, y=heights)
        self.fill(self._canonical, xs=[energies], ys=[envelope])
        self._frame(energies, heights, span, tangent, energy)
        text = "s(e) is concave: the ensembles agree."
        if jump:
            depth = float((envelope - heights)[jump.spans(energies)].max(initial=0))
            text = f"s(e) dips {scientific(depth)} below its envelope."
        self.param.update(caption=text, description=text)


class CaloricCard(_EnergyPlot):
    def __init__(self, session: Session, on_energy: Callable[[float], None]) -> None:
        key = [
            ("━", MICRO, "T(e)"),
            ("▬", palette.BLUE, "specific heat < 0"),
            ("╍", palette.INK, "Maxwell line"),
        ]
        help_text = assets.text("help/phase-ensembles.md")
        super().__init__(session, "Caloric curve T(e)", on_energy, help=help_text, key=key)
        self._pieces = {
            1: self.add("multi_line", "microcanonical", _HOVER, line_color=MICRO, line_width=3),
            -1: self.add(
                "multi_line",
                "negative specific heat",
                _HOVER,
                line_color=palette.BLUE,
                line_width=6,
            ),
            0: self.add(
                "multi_line", "jump", line_color=MICRO, line_width=2, line_dash={"value": [3, 4]}
            ),
        }

    def show(
        self, thermal: ThermalBranches, jump: Jump | None, span: Span, energy: float, per: str
    ) -> None:
        micro, canonical = thermal.microcanonical, thermal.canonical.states
        states, signs = micro.states, micro.heat_signs()
        self.label(f"energy e{per}", f"temperature T{per}")
        self.fill(self._canonical, xs=[canonical.energy], ys=[canonical.temperature])
        bounds = [0, *(np.flatnonzero(np.diff(signs)) + 1), len(signs)]
        for sign, layer in self._pieces.items():
            runs = [slice(a, b + 1) for a, b in pairwise(bounds) if signs[a] == sign]
            self.fill(
                layer, xs=[states.energy[r] for r in runs], ys=[states.temperature[r] for r in runs]
            )
        temperature = self._frame(states.energy, states.temperature, span, jump, energy)
        parts = [
            f"T{per} jumps from {number(float(below.temperature))} to "
            f"{number(float(above.temperature))} at e{per} = {number(float(below.energy))}."
            for below, above in micro.jumps
        ]
        if not parts:
            falls = (signs < 0).any()
            parts = [
                "T falls as e rises, but does not jump." if falls else "T rises with e everywhere."
            ]
        self.caption = " ".join(parts)
        here = f"At e{per} = {number(energy)}, T{per} is {number(temperature)}."
        if np.isnan(temperature):
            here = self.caption = f"No state of positive temperature has e{per} = {number(energy)}."
        self.description = " ".join([here, *parts])
