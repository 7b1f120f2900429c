"""What heating does to the chain: m(T) on every branch, and the path across s(m, g)."""

from collections.abc import Callable

import numpy as np
from bokeh.models import GlyphRenderer

from isingchain.phases.ensembles import States
from isingchain.phases.meanfield import KINDS, Kind
from isingchain.phases.thermal import ThermalBranches

from ... import assets
from ...ui import palette
from ...ui.entropy_map import EntropyMap
from ...ui.landscape_plot import LandscapePlot
from ...ui.plot import Plot, Span
from ...ui.session import Session
from ...ui.text import number
from . import captions
from .situation import Situation

_LINE_KEY = [
    (symbol, palette.KIND_COLOUR[kind], kind) for symbol, kind in zip("━╍┈", KINDS, strict=True)
]
Arcs = list[tuple[Kind, States]]


def arcs_of(thermal: ThermalBranches | None) -> Arcs:
    """The curves by kind, for both signs of m."""
    if not thermal:
        return []
    arcs = [(kind, _thinned(states)) for kind, states in thermal.arcs()]
    if thermal.model.symmetric:
        arcs += [(kind, states._replace(m=-states.m)) for kind, states in arcs if states.m.any()]
    return arcs


def _thinned(states: States) -> States:
    """An arc at m = 0 is straight in both plots: its ends, and those of g, are enough."""
    if states.m.any():
        return states
    return states.select(np.unique([0, len(states.g) - 1, states.g.argmin(), states.g.argmax()]))


def _add_arcs(plot: Plot) -> dict[Kind, GlyphRenderer]:
    hover = [("", "$name"), ("at", "$snap_x{0.000}, $snap_y{0.000}")]
    return {
        kind: plot.add(
            "multi_line",
            kind,
            hover,
            line_width=2.8,
            line_color=palette.KIND_COLOUR[kind],
            line_dash={"value": dash},
        )
        for kind, dash in zip(KINDS[::-1], ([3, 4], [8, 4], []), strict=True)
    }


def _fill_arcs(layers: dict[Kind, GlyphRenderer], arcs: Arcs, x: str, y: str) -> None:
    for kind, layer in layers.items():
        chosen = [states for its_kind, states in arcs if its_kind == kind]
        # Arrays would each travel as two frames of their own, and there are dozens.
        xs, ys = ([getattr(s, name).round(4).tolist() for s in chosen] for name in (x, y))
        Plot.fill(layer, xs=xs, ys=ys)


class MagnetisationCard(LandscapePlot):
    def __init__(self, session: Session, on_point: Callable[[float, float], None]) -> None:
        help_text = assets.text("help/phase-heating.md")
        super().__init__(session, "Magnetisation m(T)", help=help_text, on_point=on_point)
        self._arcs = _add_arcs(self)
        self._now = self.add("vspan", x="x", line_color=palette.MUTED, level="underlay")

    def show_curves(
        self, thermal: ThermalBranches | None, arcs: Arcs, per: str, span: Span
    ) -> None:
        self.label(f"temperature T{per}", "magnetisation m")
        self.fit(x=span, y=(-1.1, 1.1), at_once=True)
        _fill_arcs(self._arcs, arcs, "temperature", "m")
        self.caption = captions.transitions(thermal, per) if thermal else "Computing…"

    def show_state(self, now: Situation) -> None:
        temperature = now.model.temperature
        self.fill(self._now, x=[temperature])
        self.mark(now.branches, [temperature] * len(now.branches), [b.m for b in now.branches])


class PathCard(EntropyMap):
    def __init__(self, session: Session) -> None:
        help_text = assets.text("help/phase-heating.md")
        super().__init__(
            session,
            "Path on s(m, g)",
            help=help_text,
            key=[("●", palette.STATE, "state"), *_LINE_KEY],
        )
        self._arcs = _add_arcs(self)
        self._state = self.add(
            "scatter",
            "state",
            **palette.STATE_DOT,
        )

    def show_curves(self, thermal: ThermalBranches | None, arcs: Arcs) -> None:
        _fill_arcs(self._arcs, arcs, "m", "g")
        self.caption = captions.path(thermal) if thermal else "Computing…"

    def show_state(self, now: Situation) -> None:
        states = now.coexisting
        self.fill(self._state, x=[b.m for b in states], y=[b.g for b in states])
        self.description = (
            f"The state is at m = {number(states[-1].m)}, g = {number(states[-1].g)}."
        )
