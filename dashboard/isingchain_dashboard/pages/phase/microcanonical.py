"""The chain against its energy: the entropy s(e) and the caloric curve T(e)."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from bokeh.models import BasicTicker, BasicTickFormatter

from isingchain.phases.ensembles import Jump, States
from isingchain.phases.thermal import ThermalBranches

from ... import assets
from ...ui import palette
from ...ui.controls import Controls
from ...ui.plot import Plot, Span, padded
from ...ui.session import Session
from . import captions
from .diagram import DASHES, MICRO

_HOVER = [("at", "$snap_x{0.0000}, $snap_y{0.00000}")]


@dataclass(frozen=True)
class Isolated:
    """The chain at one energy, and the part of its curves that the plots show."""

    thermal: ThermalBranches
    energy: float
    state: States | None
    hottest: float
    per: str

    @property
    def jump(self) -> Jump | None:
        """The canonical first-order transition that the plots zoom in on."""
        jumps = [j for j in self.thermal.canonical.jumps if j.above.energy - j.below.energy > 1e-4]
        return min(
            jumps,
            key=lambda jump: max(jump.below.energy - self.energy, self.energy - jump.above.energy),
            default=None,
        )

    @property
    def span(self) -> Span:
        """Around the latent heat if there is one, or from the ground state to `hottest`."""
        if jump := self.jump:
            return padded([jump.below.energy, jump.above.energy], share=0.3, least=0)
        states = self.thermal.canonical.states
        return padded(states.energy[states.temperature <= self.hottest], share=0.04, least=0.1)

    @property
    def sentence(self) -> str:
        if self.state is None:
            return captions.no_state(self.thermal, self.energy, self.per)
        return captions.isolated_state(self.thermal, self.state, self.energy, self.per)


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
        self,
        energies: np.ndarray,
        values: np.ndarray,
        span: Span,
        jump: Jump | None,
        ceiling: float = np.inf,
    ) -> None:
        """Fits the axes to the curve across `jump` or `span`, as far as it is below `ceiling`."""
        ends = (float(jump.below.energy), float(jump.above.energy)) if jump else span
        inside = values[(energies >= ends[0]) & (energies <= ends[1])]
        shown = np.minimum([*inside, *np.interp(ends, energies, values)], ceiling)
        heights = padded(shown, share=0.25 if jump else 0.06, least=1e-9 if jump else 0.01)
        # The axes wait for the end of a drag, unless the curve would be lost from view.
        lost = any(
            not 0.4 < (high - low) / (np.ptp(self.fitted(axis)) or 1) < 1.5
            or not self.fitted(axis)[0] < (low + high) / 2 < self.fitted(axis)[1]
            for axis, (low, high) in (("x", span), ("y", heights))
        )
        self.fit(x=span, y=heights, at_once=lost)

    def _mark(self, energy: float, values: list[float]) -> None:
        self.fill(self._now, x=[energy])
        self.fill(self._dot, x=[energy] * len(values), y=values)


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

    def show(self, chain: Isolated) -> None:
        thermal, jump, span, per = chain.thermal, chain.jump, chain.span, chain.per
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
        self._frame(energies, heights, span, tangent)
        state = chain.state
        self._mark(chain.energy, [float(height(state.energy, state.entropy))] if state else [])
        text = captions.concavity(thermal, jump)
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

    def show(self, chain: Isolated) -> None:
        thermal, per = chain.thermal, chain.per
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
        here = [float(chain.state.temperature)] if chain.state else []
        ceiling = np.inf if chain.jump else max([chain.hottest, *here])
        self._frame(states.energy, states.temperature, chain.span, chain.jump, ceiling)
        self._mark(chain.energy, here)
        text = captions.caloric(thermal, per)
        self.param.update(
            caption=text if here else chain.sentence, description=f"{chain.sentence} {text}"
        )
