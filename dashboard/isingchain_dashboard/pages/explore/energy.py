"""The free-energy card: f(m), or the branches of m and f against h or j_MF."""

from isingchain.caching import cached_property

from ...plots import rings
from ...plots.chain import free_energy
from ...plots.style.axes import Span
from ...settings.combined import PARAMETERS
from ...ui.controls import Controls
from ...ui.landscape_card import LandscapeCard
from ...ui.ring_job import RingSolver
from ...ui.session import Session
from .observation import Observation


class EnergyCard(LandscapeCard):
    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            "Free energy",
            help="free-energy",
            tools=[Controls(session, "energy_view", inline=True)],
        )
        self._view, self._now = "", 0.0

    def show_observation(self, seen: Observation) -> None:
        settings = self._session.settings
        self._seen, before, self._view = seen, self._view, settings.energy_view
        if self._view == "landscape" and settings.finite_ring:
            self._show_with_ring(seen, settings.ring_sites)
            return
        self.assign(caption="")
        if "solver" in vars(self):
            self.solver.forget()
        if self._view == "landscape":
            self.show_landscape(seen.landscape, seen.branches)
            return
        quantity, swept = self._view.split("-")
        now = self._now = getattr(settings, swept)
        span, temperature = PARAMETERS[swept].bounds, settings.temperature
        if swept == "h":
            span = free_energy.around_loops(seen.landscape, now, span[1], temperature)
        elif now > -0.5:
            span = (-0.5, span[1])
        span = self.held("x", span) if before == self._view else span
        self.show(
            free_energy.sweep(
                seen.landscape, seen.branches, quantity, swept, span, now, temperature
            )
        )
        self.describe(seen.branches)

    @cached_property
    def solver(self) -> RingSolver:
        return RingSolver(self._session, self.redraw)

    def _show_with_ring(self, seen: Observation, sites: int) -> None:
        drawing = free_energy.free_energy(seen.landscape, seen.branches)
        ring = self.solver.ask(seen.chain, sites, seen.landscape.j_mf)
        self.show(rings.with_finite_ring(drawing, ring, seen.branches) if ring else drawing)
        self.assign(caption="" if ring else self.solver.trouble or self.solver.job.status)
        self.describe(seen.branches)

    def holds(self, axis: str, shown: Span, wanted: Span) -> bool:
        return axis == "y" or shown[0] <= self._now <= shown[1]

    def redraw(self) -> None:
        self.show_observation(self._seen)
