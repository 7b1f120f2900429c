"""The free-energy card: f(m), or the branches of m and f against h or j_MF."""

import numpy as np

from isingchain.phases.meanfield import KINDS, Arc

from ... import assets
from ...settings.combined import PARAMETERS
from ...ui import palette
from ...ui.controls import Controls
from ...ui.landscape_plot import LandscapePlot
from ...ui.plot import Span, padded, rounded_up
from ...ui.session import Session
from .observation import Observation

_LABELS = {"m": "magnetisation m", "f": "free energy f", "h": "field h", "j_mf": "mean field j_MF"}


class EnergyCard(LandscapePlot):
    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            "Free energy",
            help=assets.text("help/free-energy.md"),
            tools=[Controls(session, "energy_view", inline=True)],
        )
        self._arcs = self.add(
            "multi_line",
            "branches",
            [("", "@kind"), ("at", "$snap_x{0.000}, $snap_y{0.000}")],
            line_width=2.5,
            line_color={"field": "colour"},
            line_dash={"field": "dash"},
        )
        self._now = self.add("vspan", x="x", line_color=palette.MUTED, level="underlay")

    def show_observation(self, seen: Observation) -> None:
        settings = self._session.settings
        if settings.energy_view == "landscape":
            self.fill(self._arcs)
            self.fill(self._now)
            self.show(seen.landscape, seen.branches)
            return
        quantity, swept = settings.energy_view.split("-")
        now, temperature = getattr(settings, swept), settings.temperature
        sweep = seen.landscape.against_field if swept == "h" else seen.landscape.against_j_mf
        self.label(_LABELS[swept], _LABELS[quantity])
        span = PARAMETERS[swept].bounds
        if swept == "h":
            span = _around_loops(sweep(*np.divide(span, temperature)), temperature, now)
        elif now > -0.5:
            span = (-0.5, span[1])
        low, high = self.fitted("x")
        self.fit(x=span, at_once=not low <= now <= high)
        arcs = sweep(*np.divide(self.fitted("x"), temperature))
        arcs.sort(key=lambda arc: -KINDS.index(arc.kind))
        heights = [arc.m if quantity == "m" else arc.free_energy for arc in arcs]
        self.fill(self._curve)
        self.fill(
            self._arcs,
            xs=[arc.parameter * temperature for arc in arcs],
            ys=heights,
            kind=[arc.kind for arc in arcs],
            colour=[palette.KIND_COLOUR[arc.kind] for arc in arcs],
            dash=[palette.KIND_DASH[arc.kind] for arc in arcs],
        )
        self.fill(self._now, x=[now])
        marked = [b.m if quantity == "m" else b.free_energy for b in seen.branches]
        self.mark(seen.branches, [now] * len(marked), marked)
        self.fit(y=(-1.08, 1.08) if quantity == "m" else padded(np.concatenate([*heights, marked])))


def _around_loops(arcs: list[Arc], temperature: float, h: float) -> Span:
    """The whole range of h, or a part of it if that shows a hysteresis loop better."""
    widest = PARAMETERS["h"].bounds[1]
    loops = [np.abs(arc.parameter).max() * temperature for arc in arcs if arc.kind == "unstable"]
    reach = min(widest, rounded_up(max(1.5 * max(loops), 1.1 * abs(h), 0.1))) if loops else widest
    return -reach, reach
